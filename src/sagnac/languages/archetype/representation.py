"""The core type that holds each Archetype type, with the layout that the chain sees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from sagnac.core import types as core
from sagnac.core.types import Fork, Layout, Leaf
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.types import Type

RATIONAL = core.pair(core.INT, core.NAT)
_SCALARS: dict[Type, core.Type] = {
    t.RATIONAL: RATIONAL,
    t.TEZ: core.MUTEZ,
    t.DATE: core.TIMESTAMP,
    t.DURATION: core.INT,
    t.FAILURE: core.UNIT,
}


@cache
def core_type(type_: Type) -> core.Type:
    type_ = t.plain(type_)
    if type_ in _SCALARS:
        return _SCALARS[type_]
    args = [core_type(arg) for arg in type_.args]
    if isinstance(type_, t.Enum):
        if type_.is_numbered:
            return core.INT
        return core.variant(type_.members, args, _annotated(type_.members))
    if isinstance(type_, t.Record):
        return _record(type_, args) if args else core.UNIT
    match type_.name:
        case "*":
            return core.tuple_type(args)
        case "or":
            return core.either(*args)
        case "iterable_big_map":
            key, value = args
            values = core.big_map_of(key, labelled(("index", "value"), (core.NAT, value)))
            keys = core.big_map_of(core.NAT, key)
            return labelled(("values", "keys", "size"), (values, keys, core.NAT))
        case "sapling_state" | "sapling_transaction":
            return core.basic(type_.name, memo_size=type_.size)
    return core.basic(type_.name, *args)


def labelled(names: Sequence[str], types: Sequence[core.Type]) -> core.Product:
    """A right comb of annotated fields."""
    return core.record(_field_names(names), types, _annotated(names))


def _field_names(names: Sequence[str]) -> list[str]:
    return [f"%{name}" if name == "0" else name for name in names]  # "0" would mark a tuple


def _annotated(names: Sequence[str]) -> Layout:
    return core.comb(
        [Leaf(index, None if name == "_" else name) for index, name in enumerate(names)]
    )


def _record(record: t.Record, args: list[core.Type]) -> core.Type:
    def layout(shape: t.Shape, places: Iterator[int]) -> Layout:
        if isinstance(shape, str):
            return Leaf(next(places), None if shape == "_" else shape)
        return core.comb([layout(part, places) for part in shape])

    # A field whose type is an enum of one case is annotated with that case, not with its name.
    own = [
        arg.members[0]
        if isinstance(arg, t.Enum) and len(arg.args) == 1 and arg.arguments[0]
        else name
        for name, arg in zip(record.members, record.args, strict=True)
    ]
    shape = record.shape or tuple(own)
    return core.record(_field_names(record.members), args, layout(shape, iter(range(len(args)))))


def entry_tree(leaves: Sequence[Layout]) -> Layout:
    """The `or` tree of the entrypoints.

    Its left side takes the largest power of two that fits an odd count, and half of that for an
    even one.
    """
    count = len(leaves)
    if count == 1:
        return leaves[0]
    half = 1 << count.bit_length() - (1 if count % 2 else 2)
    return Fork(entry_tree(leaves[:half]), entry_tree(leaves[half:]))
