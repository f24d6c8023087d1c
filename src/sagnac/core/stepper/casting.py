"""`CAST`: one value under two types that Michelson lays out alike."""

from __future__ import annotations

from sagnac.core import build
from sagnac.core import types as t
from sagnac.core.layout import paths
from sagnac.core.stepper.values import Closure, Entries, Items, Opaque, Record, Stuck, Tagged
from sagnac.core.terms import Term, Variable
from sagnac.core.types import Layout, Leaf, Type

# A value with its names forgotten: [left, right] for a pair, (side, inside) for an `or`.
_Bare = Term | list["_Bare"] | tuple[int, "_Bare"]


def cast(value: Term, type_: Type) -> Term:
    return value if value.type is type_ else _named(_bare(value), type_)


def _bare(value: Term) -> _Bare:
    type_ = value.type
    if isinstance(value, Record) and isinstance(type_, t.Product):
        return _bare_fields(value, type_.layout)
    if isinstance(value, Tagged) and isinstance(type_, t.Variant):
        bare = _bare(value.payload)
        for side in reversed(paths(type_.layout)[value.index]):
            bare = side, bare
        return bare
    return value


def _bare_fields(record: Record, layout: Layout) -> _Bare:
    if isinstance(layout, Leaf):
        return _bare(record.fields[layout.index][1])
    return [_bare_fields(record, layout.left), _bare_fields(record, layout.right)]


def _named(bare: _Bare, type_: Type) -> Term:
    if isinstance(type_, t.Product):
        places = paths(type_.layout)
        fields = [_named(_part(bare, places[i]), arg) for i, arg in enumerate(type_.args)]
        return Record(tuple(enumerate(fields)), type_)
    if isinstance(type_, t.Variant):
        layout = type_.layout
        while not isinstance(layout, Leaf):
            if not isinstance(bare, tuple):
                raise Stuck("a cast expected a variant")
            layout, bare = layout.right if bare[0] else layout.left, bare[1]
        return Tagged(layout.index, _named(bare, type_.args[layout.index]), type_)
    if isinstance(bare, list | tuple):
        raise Stuck(f"a cast expected a {type_.name}")
    return _cast_contents(bare, type_)


def _part(bare: _Bare, path: tuple[int, ...]) -> _Bare:
    for side in path:
        if not isinstance(bare, list):
            raise Stuck("a cast expected a pair")
        bare = bare[side]
    return bare


def _cast_contents(value: Term, type_: Type) -> Term:
    match value:
        case _ if value.type is type_:
            return value
        case Tagged(index, payload):
            return Tagged(index, cast(payload, t.cases_of(type_)[index][1]), type_)
        case Items(items):
            return Items(tuple([cast(item, type_.args[0]) for item in items]), type_)
        case Entries(entries):
            keys, values = type_.args
            return Entries(tuple([(cast(k, keys), cast(v, values)) for k, v in entries]), type_)
        case Opaque(node):
            return Opaque(node, type_)
        case Closure():
            inner, argument = Variable("inner", value.type), Variable("argument", type_.args[0])
            given = build.cast(build.var(argument), value.type.args[0])
            body = build.cast(build.apply(build.var(inner), given), type_.args[1])
            return Closure(argument, body, type_, captured={inner: value})
    raise Stuck(f"a {value.type.name} cannot be cast to a {type_.name}")
