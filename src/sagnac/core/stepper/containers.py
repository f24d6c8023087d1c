"""Built-ins on lists, sets, maps and big maps."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable

from sagnac.core import types as t
from sagnac.core.stepper.values import (
    Entries,
    Items,
    Stuck,
    boolean,
    items_of,
    option,
    order,
    pair,
    scalar,
)
from sagnac.core.terms import Literal, Term


def _place(key: Term, container: Items | Entries) -> tuple[int, int]:
    """The slice that holds the key; an empty one, where the key would go, if it is absent."""
    wanted = order(key)
    if isinstance(container, Items):
        items = container.items
        start = bisect_left(items, wanted, key=order)
        return start, start + (start < len(items) and order(items[start]) == wanted)
    entries = container.entries
    start = bisect_left(entries, wanted, key=lambda entry: order(entry[0]))
    return start, start + (start < len(entries) and order(entries[start][0]) == wanted)


def _keyed(container: Term) -> Items | Entries:
    if not isinstance(container, Items | Entries):
        raise Stuck(f"a {container.type.name} has no keys")
    return container


def _member(key: Term, container: Term) -> Term:
    start, end = _place(key, _keyed(container))
    return boolean(end > start)


def _get(key: Term, container: Term) -> Term:
    if not isinstance(container, Entries):
        raise Stuck(f"a {container.type.name} is not a map")
    start, end = _place(key, container)
    found = container.entries[start][1] if end > start else None
    return option(found, t.option(container.type.args[1]))


def _update(key: Term, change: Term, container: Term) -> Term:
    container = _keyed(container)
    start, end = _place(key, container)
    if isinstance(container, Items):
        item = (key,) if scalar(change) else ()
        return Items(container.items[:start] + item + container.items[end:], container.type)
    entry = tuple([(key, value) for value in items_of(change)])
    return Entries(container.entries[:start] + entry + container.entries[end:], container.type)


def size_of(value: Term) -> int:
    if isinstance(value, Entries):
        return len(value.entries)
    return len(value.items if isinstance(value, Items) else scalar(value))


def _join(parts: Term) -> Term:
    (type_,) = parts.type.args
    nothing = "" if type_ is t.STRING else b""
    return Literal(nothing.join([scalar(part) for part in items_of(parts)]), type_)


OPERATIONS: dict[str, Callable[..., Term]] = {
    "CONS": lambda head, tail: Items((head, *items_of(tail)), tail.type),
    "SIZE": lambda value: Literal(size_of(value), t.NAT),
    "CONCAT_LIST": _join,
    "MEM": _member,
    "GET": _get,
    "UPDATE": _update,
    "GET_AND_UPDATE": lambda key, change, map_: pair(_get(key, map_), _update(key, change, map_)),
}
