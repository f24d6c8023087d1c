"""Values as Archetype source that can be read back."""

from __future__ import annotations

from sagnac.core import layout, terms
from sagnac.core import types as core
from sagnac.core.terms import Term
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.representation import core_type
from sagnac.languages.archetype.syntax.lexer import KEYWORDS
from sagnac.languages.archetype.types import Type
from sagnac.michelson.numerals import format_integer

_UNITS = (("w", 604_800), ("d", 86_400), ("h", 3_600), ("m", 60), ("s", 1))


def type_for(type_: core.Type) -> Type:
    """An Archetype type that is held as this core type, give or take annotations."""
    from sagnac.languages.archetype.checking.michelson import type_from

    return type_from(layout.michelson_type(type_))


def show(value: Term, type_: Type, known: bool = False, module: str | None = None) -> str:
    """If the type is `known` to the reader, a literal need not spell it out."""
    held = core_type(type_)
    if value.type is not held:
        value = layout.decode(layout.encode(value), held)
    if type_ is t.INT:
        known = True
    return _Printer(module).show(value, type_, known)


class _Printer:
    def __init__(self, module: str | None) -> None:
        self.module = module

    def show(self, value: Term, type_: Type, known: bool) -> str:
        type_ = t.plain(type_)
        match value:
            case terms.Literal() if isinstance(type_, t.Enum):
                number = value.value
                assert isinstance(number, int)
                is_case = 0 <= number < len(type_.members)
                return self.scope(type_) + _name(type_.members[number]) if is_case else str(number)
            case terms.Literal():
                return "{}" if isinstance(type_, t.Record) else _scalar(value.value, type_, known)
            case terms.Build():
                return self.product(
                    [part for _, part in sorted(value.fields, key=lambda f: f[0])], type_, known
                )
            case terms.Construct():
                return self.case(value, type_, known)
            case terms.Collection():
                return self.collection(
                    [
                        self.show(x, type_.args[0], known or type_.name == "set")
                        for x in value.items
                    ],
                    type_,
                    known,
                )
            case terms.Mapping():
                return self.entries(list(value.entries), type_, known)
            case terms.Encoded():
                return _encoded(value, type_)
        return f"<{type_}>"

    def scope(self, declared: t.Declared) -> str:
        return (
            f"{declared.module}::"
            if declared.module and self.module not in (None, declared.module)
            else ""
        )

    def product(self, parts: list[Term], type_: Type, known: bool) -> str:
        if type_ is t.RATIONAL:
            numerator, denominator = (self.show(part, t.INT, True) for part in parts)
            return f"({numerator} / {denominator})"
        if type_.name == "iterable_big_map" and isinstance(parts[0], terms.Mapping):
            held = [
                (key, dict(entry.fields))
                for key, entry in parts[0].entries
                if isinstance(entry, terms.Build)
            ]
            held.sort(key=lambda each: getattr(each[1][0], "value", 0))
            return self.entries([(key, entry[1]) for key, entry in held], type_, known)
        if isinstance(type_, t.Record):
            fields = zip(type_.members, parts, type_.args, strict=True)
            items = [
                f"{_name(name)} = {self.show(part, each, True)}" for name, part, each in fields
            ]
            return f"{self.scope(type_)}{{ {'; '.join(items)} }}"
        types = type_.args if type_.name == "*" else [type_for(part.type) for part in parts]
        return f"({', '.join(self.show(*each, known) for each in zip(parts, types, strict=True))})"

    def case(self, value: terms.Construct, type_: Type, known: bool) -> str:
        index = value.index
        if isinstance(type_, t.Enum):
            name, count = (
                self.scope(type_) + _name(type_.members[index]),
                len(type_.arguments[index]),
            )
            payload = self.show(value.payload, type_.args[index], True)
            return name if count == 0 else f"{name}({payload})" if count == 1 else name + payload
        if type_.name == "or":
            payload = self.show(value.payload, type_.args[index], known)
            return f"{('left', 'right')[index]}<{type_.args[1 - index]}>({payload})"
        if index == core.SOME:
            return f"some({self.show(value.payload, type_.args[0], known)})"
        return "none" if known else f"none<{type_.args[0]}>"

    def entries(self, entries: list[tuple[Term, Term]], type_: Type, known: bool) -> str:
        key, value = type_.args
        items = [f"({self.show(k, key, True)}, {self.show(v, value, True)})" for k, v in entries]
        return self.collection(items, type_, known or type_.name == "iterable_big_map")

    def collection(self, items: list[str], type_: Type, known: bool) -> str:
        text = f"[{'; '.join(items)}]"
        if known or (items and type_.name == "list"):
            return text
        return f"make_{type_}({text})"


def _name(name: str) -> str:
    return name if name[0].isalpha() and name not in KEYWORDS else f"%{name}"


def _scalar(value: terms.Scalar, type_: Type, known: bool) -> str:
    if value is None:
        return "Unit"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, bytes):
        if type_ is t.FR:
            return f"{int.from_bytes(value, 'little')}fr"
        return f"0x{value.hex()}{type_.name[-2:] if type_ in (t.G1, t.G2) else ''}"
    if isinstance(value, str):
        if type_ is t.ADDRESS:
            return value
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
    if type_ is t.TEZ:
        whole, rest = divmod(value, 1_000_000)
        return f"{whole}.{rest:06}".rstrip("0").rstrip(".") + "tz" if rest else f"{whole}tz"
    if type_ is t.DATE:
        from sagnac.michelson import domain

        return domain.format_timestamp(value) if domain.has_date(value) else f"int_to_date({value})"
    if type_ is t.DURATION:
        text, rest = "-" if value < 0 else "", abs(value)
        for unit, seconds in _UNITS:
            count, rest = divmod(rest, seconds)
            text += f"{format_integer(count)}{unit}" if count else ""
        return text or "0s"
    return format_integer(value) + ("i" if type_ is t.INT and value >= 0 and not known else "")


def _encoded(value: terms.Encoded, type_: Type) -> str:
    from sagnac.michelson.micheline import String
    from sagnac.michelson.printer import to_line

    if type_.name == "lambda":
        return f"lambda_michelson<{type_.args[0]}, {type_.args[1]}>({to_line(value.node)})"
    if type_.name == "sapling_state":
        return f"sapling_empty_state({type_.size})" if to_line(value.node) == "{}" else f"<{type_}>"
    if type_.name == "contract" and isinstance(value.node, String):
        address, _, entrypoint = value.node.value.partition("%")
        return f'require_entrypoint<{type_.args[0]}>("%{entrypoint or "default"}", {address}, Unit)'
    return f"<{type_}: {to_line(value.node)}>"
