"""Python's annotations as core types, and core types as Python spells them."""

from __future__ import annotations

import ast
import re
import typing
from collections.abc import Callable, Hashable, Mapping, Sequence
from enum import Enum, Flag
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

from sagnac.core import types as t
from sagnac.core.layout import stack_type
from sagnac.core.types import Type
from sagnac.languages.indigo import values
from sagnac.languages.indigo.declaring import Record, annotations_of, fields_of, origin_of
from sagnac.languages.indigo.sources import text_of
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

SCALARS: dict[object, Type] = {
    **dict.fromkeys((None, NoneType, values.Unit), t.UNIT),
    **dict.fromkeys((typing.NoReturn, typing.Never), t.NEVER),
    bool: t.BOOL,
    int: t.INT,
    str: t.STRING,
    bytes: t.BYTES,
    values.nat: t.NAT,
    values.mutez: t.MUTEZ,
    values.timestamp: t.TIMESTAMP,
    values.address: t.ADDRESS,
    values.key: t.KEY,
    values.key_hash: t.KEY_HASH,
    values.signature: t.SIGNATURE,
    values.chain_id: t.CHAIN_ID,
    values.Operation: t.OPERATION,
}
# Each with its Michelson name and its number of arguments.
_GENERICS: dict[Any, tuple[str, int]] = {
    list: ("list", 1),
    set: ("set", 1),
    dict: ("map", 2),
    values.BigMap: ("big_map", 2),
    values.ContractRef: ("contract", 1),
    values.Ticket: ("ticket", 1),
}
_SPELLINGS = {name: cls.__name__ for cls, (name, _) in _GENERICS.items()}
_SPELLINGS |= {"unit": "None", "string": "str", "operation": "Operation", "never": "Never"}
_ABILITIES = {
    "comparable": "compared or used as a key",
    "packable": "packed",
    "pushable": "the value of a failure, an event or `unpack`",
    "storable": "stored",
    "passable": "a parameter",
    "viewable": "passed to or from a view",
    "big_map_value": "kept in a `BigMap`",
}
# Python would call these by itself, and the compiled contract would not.
_HOOK = r"__(post_init|init|new|eq|ne|lt|le|gt|ge|bool|len|[gs]etattr|getattribute)__"


def require(ability: str, type_: Type, span: Span | None) -> None:
    if not getattr(stack_type(type_), ability):
        raise Refusal.at(span, f"`{spell(type_)}` cannot be {_ABILITIES[ability]}")


def generic(name: str, args: Sequence[Type], span: Span | None) -> Type:
    """A Michelson type with arguments, if Michelson allows them."""
    if name in ("set", "map", "big_map", "ticket"):
        require("comparable", args[0], span)
    if name == "big_map":
        require("big_map_value", args[1], span)
    if name == "contract":
        require("passable", args[0], span)
    if name == "option" and args[0].name == "option":
        raise Refusal.at(
            span,
            "this could be None for two reasons, which Python cannot tell apart",
            "test with `in` first, or put the inner optional value in a record",
        )
    return t.basic(name, *args)


def packed_arguments(args: Sequence[Type]) -> Type:
    """Michelson's functions take one argument."""
    return t.tuple_type(args) if len(args) > 1 else args[0] if args else t.UNIT


def spell(type_: Type) -> str:
    args = type_.args
    if isinstance(type_, t.Basic):
        if type_.name == "option":
            return f"{'Unit' if args[0] is t.UNIT else spell(args[0])} | None"
        if type_.name == "lambda":
            return f"Callable[[{spell(args[0])}], {spell(args[1])}]"
        name = _SPELLINGS.get(type_.name, type_.name)
        return f"{name}[{', '.join(map(spell, args))}]" if args else name
    if type_.name == "tuple":
        return f"tuple[{', '.join(map(spell, args))}]"
    if "." in type_.names[0]:
        return type_.names[0].partition(".")[0].rstrip("'")
    return " | ".join(type_.names)


def field_names(type_: Type) -> list[str]:
    """Of a record, or the members of an enumeration. A record without fields has none."""
    if isinstance(type_, t.Basic):
        return []
    return [name for qualified in type_.names if (name := qualified.partition(".")[2])]


def is_union(type_: Type) -> bool:
    return type_.name == "variant" and all(arg.name == "record" for arg in type_.args)


@cache
def changeable_parts(type_: Type) -> frozenset[Type]:
    """The types within this one whose values Python changes in place."""
    if type_.name in ("lambda", "contract", "ticket"):
        return frozenset()
    own = type_.name in ("list", "set", "map", "big_map", "record")
    return frozenset([type_] if own else []).union(*map(changeable_parts, type_.args))


def annotation_for(name: str, span: Span | None) -> str:
    """A name on the chain. A trailing underscore only keeps it clear of Python's keywords."""
    if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_.%@]{0,253}", name):
        hint = "use ASCII letters, digits and `_`"
        raise Refusal.at(span, f"`{name}` cannot be a name in Michelson", hint)
    return name.removesuffix("_") or name


def layout_of(cls: type, leaves: list[t.Leaf], span: Span | None) -> t.Layout:
    shape = getattr(cls, "__layout__", "comb")
    if shape not in ("comb", "tree"):
        raise Refusal.at(span, f'`__layout__` is "comb" or "tree", not {shape!r}')
    return t.comb(leaves) if shape == "comb" else t.tree(leaves)


def is_open(annotation: object) -> bool:
    """Whether an annotation leaves the type to be inferred at each call."""
    if isinstance(annotation, list):
        return any(map(is_open, annotation))
    if annotation is Any or annotation is object or isinstance(annotation, typing.TypeVar):
        return True
    return any(map(is_open, get_args(annotation)))


def evaluate(text: str, names: Mapping[str, Any], span: Span | None) -> Any:
    """An annotation's value."""
    try:
        return eval(f"({text})", {}, names)
    except Exception as error:
        raise Refusal.at(span, f"this is not a type: {error}") from None


def class_span(cls: type, member: str | None = None) -> Span | None:
    """Where a class, or one of its annotated names, is written."""
    origin = origin_of(cls)
    text = text_of(origin.file_name, origin.globals) if origin else None
    if origin is None or text is None:
        return None
    for node in text.definitions.get((origin.line, cls.__name__), ()):
        if isinstance(node, ast.ClassDef):
            for item in node.body:
                if isinstance(item, ast.AnnAssign) and ast.unparse(item.target) == member:
                    return text.span(item)
            return text.span(node)
    return None


def refuse_hooks(cls: type, span: Span | None) -> None:
    for base in cls.__mro__:
        if base in (Record, object) or not (origin_of(base) or issubclass(cls, Record)):
            continue
        for name in vars(base):
            if re.fullmatch(_HOOK, name):
                raise Refusal.at(
                    class_span(base) or span,
                    f"a contract would not call `{base.__name__}.{name}`",
                    "give fields and `storage` default values, and call other methods by name",
                )


class Types:
    """The classes that a program has used. A class's name is part of its core type."""

    def __init__(self) -> None:
        self.classes: dict[Type, Any] = {}
        self._types: dict[type, Type] = {}
        self._open: set[type] = set()

    def of(self, annotation: Any, names: Mapping[str, Any], span: Span | None) -> Type:
        if isinstance(annotation, typing.ForwardRef):
            annotation = annotation.__forward_arg__
        if isinstance(annotation, str):
            return self.of(evaluate(annotation, names, span), names, span)
        if type(annotation).__name__ == "TypeAliasType":
            return self.of(annotation.__value__, names, span)
        origin, args = get_origin(annotation), get_args(annotation)
        if origin is None:
            return self._plain(annotation, span)
        if origin in (typing.Annotated, typing.Final):
            return self.of(args[0], names, span)
        if origin in (UnionType, typing.Union):
            members = [self.of(arg, names, span) for arg in args if arg is not NoneType]
            type_ = self._union(members, span) if len(members) > 1 else members[0]
            return generic("option", [type_], span) if NoneType in args else type_
        if origin is Callable and args and isinstance(args[0], list):
            taken = packed_arguments([self.of(arg, names, span) for arg in args[0]])
            return t.function(taken, self.of(args[1], names, span))
        if origin is tuple:
            if len(args) < 2 or ... in args:
                hint = "use a `list` for any number of items"
                raise Refusal.at(span, "a tuple has a fixed number of items, two or more", hint)
            return t.tuple_type([self.of(arg, names, span) for arg in args])
        name, count = _GENERICS.get(origin, ("", -1))
        if count != len(args):
            raise Refusal.at(span, f"`{annotation}` is not a type that Michelson has")
        return generic(name, [self.of(arg, names, span) for arg in args], span)

    def of_member(self, cls: type, name: str, used_at: Span | None) -> Type:
        """The type with which a class, or the nearest of its bases, annotates a name."""
        base = annotations_of(cls)[name]
        origin = origin_of(base)
        assert origin is not None
        try:
            return self.of(base.__annotations__[name], origin.names, None)
        except Refusal as refusal:
            problem = refusal.errors[0]
            span = problem.span or class_span(base, name) or used_at
            raise Refusal.at(span, problem.message, problem.hint) from None

    def _plain(self, annotation: object, span: Span | None) -> Type:
        if isinstance(annotation, Hashable) and annotation in SCALARS:
            return SCALARS[annotation]
        name = getattr(annotation, "__name__", repr(annotation))
        hint = None
        if isinstance(annotation, type):
            if issubclass(annotation, Record | Enum) and not issubclass(annotation, Flag):
                return self.of_class(annotation, span)
            hint = "a class that a contract uses derives from `Record` or `Enum`"
            if annotation in _GENERICS or annotation is tuple:
                hint = f"say what it holds: `{name}[...]`"
            elif annotation is float:
                hint = "Michelson has whole numbers only: count in a smaller unit"
        raise Refusal.at(span, f"`{name}` is not a type that Michelson has", hint)

    def of_class(self, cls: Any, span: Span | None) -> Type:
        if cls in self._types:
            return self._types[cls]
        if cls in self._open:
            hint = "Michelson has no recursive types: keep the parts in a map, by number"
            raise Refusal.at(span, f"`{cls.__name__}` contains itself", hint)
        refuse_hooks(cls, span)
        self._open.add(cls)
        try:
            if issubclass(cls, Enum):
                fields = [member.name for member in cls]
                args: list[Type] = [t.UNIT] * len(fields)
                labels = [name.lower() if name.isupper() else name for name in fields]
            else:
                labels = fields = fields_of(cls)
                args = [self.of_member(cls, name, span) for name in fields]
        finally:
            self._open.discard(cls)
        leaves = [t.Leaf(i, annotation_for(name, span)) for i, name in enumerate(labels)]
        name, args, leaves = cls.__name__, args or [t.UNIT], leaves or [t.Leaf(0)]
        while True:
            names = [f"{name}.{field}" for field in fields or [""]]
            type_: Type
            if issubclass(cls, Enum):
                type_ = t.variant(names, args, t.tree(leaves))
            else:
                type_ = t.record(names, args, layout_of(cls, leaves, span))
            if self.classes.setdefault(type_, cls) is cls:
                self._types[cls] = type_
                return type_
            name += "'"

    def _union(self, members: list[Type], span: Span | None) -> Type:
        """To Python `A | B` is `B | A`, so the order is that in which the classes were defined."""
        if any(member.name != "record" for member in members):
            hint = "wrap each alternative in a `Record` class of its own"
            raise Refusal.at(span, "only records, and `None`, can be joined with `|`", hint)
        members = sorted(members, key=lambda member: self.classes[member].__indigo_origin__.serial)
        classes = [self.classes[member] for member in members]
        if any(a is not b and issubclass(a, b) for a in classes for b in classes):
            raise Refusal.at(span, "one member of this union derives from another")
        names = [spell(member) for member in members]
        labels = [annotation_for(name[0].lower() + name[1:], span) for name in names]
        return t.variant(names, members, t.tree([t.Leaf(*each) for each in enumerate(labels)]))
