"""The parts of a machine value: listing them, and replacing one."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from typing import Any

from sagnac.michelson import types
from sagnac.michelson.types import Type
from sagnac.michelson.values import (
    BigMap,
    Map,
    Ticket,
    Value,
    list_items,
    make_list,
    make_map,
)

Path = tuple[Any, ...]
"""Steps into a value: a position, or in a set or a map `(key, 0 for the key or 1 for its item)`."""

Place = tuple[Path, Value, Type]

KEYED = ("set", "map", "big_map")
NUMERIC = (types.NAT, types.INT, types.MUTEZ, types.TIMESTAMP)

_MOST_ITEMS = 48


@cache
def holds(type_: Type, name: str) -> bool:
    """Whether a value of this type can have a part of the type called `name`."""
    if type_.name == name:
        return True
    return type_.name not in ("lambda", "contract") and any(holds(t, name) for t in type_.args)


def bindings(collection: Map | BigMap) -> Map:
    return collection.contents() if isinstance(collection, BigMap) else collection


def from_bindings(contents: Map, type_: Type) -> Value:
    """The set, map or big map with these contents. A big map counts as being on the chain."""
    return BigMap(contents) if type_.name == "big_map" else contents


def places(value: Value, type_: Type, path: Path = ()) -> list[Place]:
    """The value and its parts, outermost first. A long collection gives only some of its items."""
    found: list[Place] = [(path, value, type_)]
    for path, value, type_ in found:
        if type_.args:
            found += [((*path, step), part, of) for step, part, of in _parts(value, type_)]
    return found


def _parts(value: Value, type_: Type) -> Iterable[tuple[Any, Value, Type]]:
    name, args = type_.name, type_.args
    if name == "pair":
        return (0, value[0], args[0]), (1, value[1], args[1])
    if name == "option":
        return [(0, item, args[0]) for item in value]
    if name == "or":
        return ((1, value[1], args[value[0]]),)
    if name == "list":
        return [(n, item, args[0]) for n, item in enumerate(islice(list_items(value), _MOST_ITEMS))]
    if name in KEYED:
        entries = bindings(value).items()
        return [
            ((entry[0], half), entry[half], of)
            for entry in entries[:: 1 + len(entries) // _MOST_ITEMS]
            for half, of in enumerate(args)
        ]
    if name == "ticket":
        return (
            (0, value.ticketer, types.ADDRESS),
            (1, value.contents, args[0]),
            (2, value.amount, types.NAT),
        )
    return ()


def replace(value: Value, type_: Type, path: Path, new: Value) -> Value:
    """The value with another part at `path`, or unchanged if it has no such place any more."""
    if not path:
        return new
    name, args, step, rest = type_.name, type_.args, path[0], path[1:]
    if name == "pair":
        part = replace(value[step], args[step], rest, new)
        return (value[0], part) if step else (part, value[1])
    if name == "option":
        return tuple(replace(item, args[0], rest, new) for item in value)
    if name == "or":
        return value[0], replace(value[1], args[value[0]], rest, new)
    if name == "list":
        items = list(list_items(value))
        if step >= len(items):
            return value
        items[step] = replace(items[step], args[0], rest, new)
        return make_list(items)
    if name == "ticket":
        fields = [value.ticketer, value.contents, value.amount]
        fields[step] = replace(fields[step], args[0], rest, new)
        ticketer = fields[0][0] if fields[0][0][0] <= 1 else value.ticketer[0]
        return Ticket((ticketer, "default"), fields[1], fields[2] or 1)
    contents, (key, half) = bindings(value), step
    item = contents.get(key)
    if not item:
        return value
    if half:
        contents = contents.update(key, (replace(item[0], args[1], rest, new),))
    else:
        contents = contents.update(key, ()).update(replace(key, args[0], rest, new), item)
    return from_bindings(contents, type_)


def rewrite(value: Value, type_: Type, name: str, change: Callable[[Value, Type], Value]) -> Value:
    """The value with `change` applied to every part of the type called `name`."""
    if not holds(type_, name):
        return value
    kind, args = type_.name, type_.args
    if kind == name:
        return change(value, type_)
    if kind == "pair" or kind == "option":
        return tuple([rewrite(part, args[n], name, change) for n, part in enumerate(value)])
    if kind == "or":
        return value[0], rewrite(value[1], args[value[0]], name, change)
    if kind == "list":
        return make_list([rewrite(item, args[0], name, change) for item in list_items(value)])
    entries = bindings(value).items()
    changed = make_map([(key, rewrite(item, args[1], name, change)) for key, item in entries])
    return from_bindings(changed, type_)


def collect(value: Value, type_: Type, name: str) -> list[tuple[Value, Type]]:
    """Every part of the type called `name`, which is not a comparable type."""
    found: list[tuple[Value, Type]] = []

    def note(part: Value, of: Type) -> Value:
        found.append((part, of))
        return part

    rewrite(value, type_, name, note)
    return found


def as_written(value: Value, type_: Type) -> Value:
    """The value as the chain holds it after a call, without the ids of its big maps."""
    return rewrite(value, type_, "big_map", lambda big_map, _: BigMap(big_map.contents()))
