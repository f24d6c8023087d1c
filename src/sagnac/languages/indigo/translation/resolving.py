"""What a name, or a chain of attributes, refers to: a place or a Python object."""

from __future__ import annotations

import ast
from enum import Enum
from types import FunctionType, MethodType
from typing import Any, NoReturn, get_origin

from sagnac.core import types as t
from sagnac.core.types import Type
from sagnac.languages.indigo import library, values
from sagnac.languages.indigo.declaring import Record, fields_of
from sagnac.languages.indigo.translation.coercion import MAYBE_NONE
from sagnac.languages.indigo.translation.context import (
    Context,
    Frame,
    Host,
    Instance,
    Local,
    Method,
    Place,
    Step,
)
from sagnac.languages.indigo.types import changeable_parts, evaluate, field_names, is_union, spell
from sagnac.source.diagnostics import did_you_mean
from sagnac.source.structs import replace

COPY_HINT = "take a copy with `new(...)`, or change the original in place"
_DATA = (str, bytes, int, list, set, frozenset, dict, tuple, values.BigMap)


def resolve(cx: Context, node: ast.expr) -> Place | Host | None:
    """None for anything that has to be computed. A place is not yet narrowed."""
    match node:
        case ast.Name():
            return _name(cx, node)
        case ast.Attribute() | ast.Subscript():
            base = resolve(cx, node.value)
            if not isinstance(base, Host):
                return field_of(narrowed(cx, base), node) if base else None
            if isinstance(node, ast.Attribute):
                return _host_attribute(cx, base, node)
            if isinstance(base.value, type):
                return Host(evaluate(ast.unparse(node), cx.frame.globals, cx.span(node)))
        case ast.Call(func=ast.Name(id="super"), args=[]) if "__class__" in cx.frame.globals:
            first = next(iter(cx.frame.locals.values()), None)
            if isinstance(first, Host) and isinstance(first.value, Instance):
                return Host(Instance(first.value.cls, cx.frame.globals["__class__"]))
    return None


def host_value(cx: Context, node: ast.expr) -> Any:
    """The Python object that a name refers to, or None."""
    found = resolve(cx, node)
    return found.value if isinstance(found, Host) else None


def field_index(type_: Type, node: ast.Attribute | ast.Subscript) -> int | None:
    if isinstance(node, ast.Attribute):
        fields = field_names(type_) if type_.name == "record" else []
        return fields.index(node.attr) if node.attr in fields else None
    if type_.name == "tuple":
        match node.slice:
            case ast.Constant(value=int(index)) if index < len(type_.args):
                return int(index)
            case ast.UnaryOp(ast.USub(), ast.Constant(value=int(n))) if 0 < n <= len(type_.args):
                return len(type_.args) - n
    return None


def field_of(place: Place, node: ast.Attribute | ast.Subscript) -> Place | None:
    index = field_index(place.type, node)
    return None if index is None else place.then(Step("field", place.type.args[index], index))


def narrowed(cx: Context, place: Place, expected: Type | None = None) -> Place:
    """Steps into each constructor that the value is known to have, as `mypy` does."""
    while place.type is not expected and place.is_exact:
        cases = cx.flow.cases.get(place.path, frozenset())
        if len(cases) != 1:
            break
        (index,) = cases
        if not (is_union(place.type) or (place.type.name == "option" and index == t.SOME)):
            break
        place = place.then(Step("case", t.cases_of(place.type)[index][1], index))
    return place


def annotated(cx: Context, node: ast.expr) -> Type:
    return cx.types.of(ast.unparse(node), cx.frame.globals, cx.span(node))


def class_member(cls: type, name: str, above: type | None = None) -> Host | None:
    bases = cls.__mro__[cls.__mro__.index(above) + 1 if above else 0 :]
    return next((Host(vars(base)[name]) for base in bases if name in vars(base)), None)


def no_such_member(cx: Context, type_: Type, node: ast.Attribute) -> NoReturn:
    hint = MAYBE_NONE if type_.name == "option" else did_you_mean(node.attr, field_names(type_))
    if is_union(type_):
        hint = "find out which it is first, with `match` or `isinstance`"
    cx.refuse(node, f"`{spell(type_)}` has no `{node.attr}` in a contract", hint)


def _name(cx: Context, node: ast.Name) -> Place | Host:
    name = node.id
    frame: Frame | None = cx.frame
    while frame is not None:
        local = frame.locals.get(name)
        if isinstance(local, Local):
            _check_use(cx, frame, local, node)
            return local.place
        if local is not None:
            return local
        if frame.names.stores[name]:
            why = frame.ended.get(name, "nothing has been assigned to it yet")
            hint = f"give `{name}` a value before that" if name in frame.ended else None
            cx.refuse(node, f"`{name}` may have no value here: {why}", hint)
        frame = frame.parent
    if name not in cx.frame.globals:
        hint = did_you_mean(name, [*cx.frame.locals, *cx.frame.globals])
        if name == "storage" and cx.storage:
            hint = "the storage is `self.storage`"
        elif name in vars(library):
            hint = "import it from `sagnac.indigo`"
        cx.refuse(node, f"unknown name `{name}`", hint)
    return Host(cx.frame.globals[name])


def _check_use(cx: Context, frame: Frame, local: Local, node: ast.Name) -> None:
    root = local.place.root
    since = cx.flow.stale.get(local.variable) or cx.flow.stale.get(root)
    if since is not None:
        message = f"`{node.id}` shares its value with what line {since.line} changes"
        cx.refuse(node, f"{message}, and Michelson's values cannot be shared", COPY_HINT)
    if cx.ages[root] >= cx.lambda_start:
        return
    if frame.names.stores[node.id] > 1 or local.in_loop or root is not local.variable:
        cx.refuse(
            node,
            f"a lambda would keep the value that `{node.id}` has now, and miss later ones",
            "pass it as an argument, or make the lambda in a function that takes it as one",
        )
    if changeable_parts(root.type):
        cx.flow = replace(cx.flow, captured={**cx.flow.captured, root: cx.span(node)})


def _host_attribute(cx: Context, base: Host, node: ast.Attribute) -> Place | Host | None:
    owner, name = base.value, node.attr
    if isinstance(owner, Instance):
        return _own_attribute(cx, owner, node)
    if owner is library.chain or (isinstance(owner, _DATA) and not isinstance(owner, Enum)):
        return None
    if isinstance(owner, Record) and name not in fields_of(type(owner)):
        return None
    if get_origin(owner) is values.ContractRef and name == "at":
        return Host(Method(vars(values.ContractRef)["at"].__func__, base))
    try:
        value = getattr(owner, name)
    except Exception as error:
        cx.refuse(node, str(error), did_you_mean(name, dir(owner)))
    if isinstance(value, MethodType) and isinstance(value.__func__, FunctionType):
        return Host(Method(value.__func__, Host(value.__self__)))
    return Host(value)


def _own_attribute(cx: Context, owner: Instance, node: ast.Attribute) -> Place | Host | None:
    hint: str | None
    if node.attr == "storage":
        if cx.storage is None:
            hint = "read what it needs into a variable first"
            cx.refuse(node, "a lambda cannot see the storage", hint)
        return Place(cx.storage)
    member = class_member(owner.cls, node.attr, owner.above)
    if member is None:
        hint = did_you_mean(node.attr, ["storage", *dir(owner.cls)])
        if cx.storage and node.attr in field_names(cx.storage.type):
            hint = f"did you mean `self.storage.{node.attr}`?"
        hint = hint or "all that a contract keeps is in `self.storage`"
        cx.refuse(node, f"`{owner.cls.__name__}` has no `{node.attr}`", hint)
    match member.value:
        case FunctionType():
            return Host(Method(member.value, Host(Instance(owner.cls))))
        case staticmethod():
            return Host(member.value.__func__)
        case classmethod(__func__=FunctionType() as function):
            return Host(Method(function, Host(owner.cls)))
        case property():
            return None
    return member
