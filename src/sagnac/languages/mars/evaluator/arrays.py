"""Pure arrays whose updates take constant time when only the newest version is used.

After Baker, "Shallow Binding Makes Functional Arrays Fast" (1991). An update hands the Python list
on to the new version, and the old one keeps only how to undo it. An old version that is read again
rebuilds a list of its own.

    a = [1, 2]                       a: items [1, 2]
    b = array_replace(a, 0, 9)       a: as b, but item 0 is 1       b: items [9, 2]
"""

from __future__ import annotations

from typing import Any

from sagnac.languages.mars.errors import MarsRuntimeError
from sagnac.languages.mars.numbers import Num, format_number

MAX_LENGTH = 100_000_000
# An undo is an index and its old item, or a length to cut back to and this mark.
_CUT = object()


class Array:
    __slots__ = ("items", "undo", "updates")

    def __init__(self, items: list[Any], updates: int = 0) -> None:
        self.items: list[Any] | None = items
        self.undo: tuple[Array, int, object] | None = None
        self.updates = updates

    def contents(self) -> list[Any]:
        """The items, to be read at once and not changed."""
        if self.items is not None:
            return self.items
        undos = []
        newest = self
        while newest.undo is not None:
            undos.append(newest.undo)
            newest = newest.undo[0]
        items = newest.contents().copy()
        for _, index, old in reversed(undos):
            if old is _CUT:
                del items[index:]
            else:
                items[index] = old
        self.items, self.undo, self.updates = items, None, 0
        return items

    def successor(self, items: list[Any], index: int, old: object) -> Array:
        """A new version that owns its list, which the caller then changes at `index`."""
        # An occasional copy bounds the history that an old version keeps alive.
        if 2 * self.updates >= len(items):
            return Array(items.copy())
        newer = Array(items, self.updates + 1)
        self.undo = (newer, index, old)
        self.items = None
        return newer


def array(length: Num, default: object) -> Array:
    if not isinstance(length, int) or length < 0:
        raise MarsRuntimeError(f"an array cannot have the length {format_number(length)}")
    _check_length(length)
    return Array([default] * length)


def array_length(version: Array) -> int:
    return len(version.items or version.contents())


def array_ref(version: Array, index: Num) -> object:
    items = version.items or version.contents()
    if isinstance(index, int) and 0 <= index < len(items):
        return items[index]
    raise _bad_index(index, items)


def array_replace(version: Array, index: Num, item: object) -> Array:
    items = version.items or version.contents()
    if not (isinstance(index, int) and 0 <= index < len(items)):
        raise _bad_index(index, items)
    newer = version.successor(items, index, items[index])
    newer.contents()[index] = item
    return newer


def array_add(version: Array, item: object) -> Array:
    return _extended(version, [item])


def array_concat(first: Array, second: Array) -> Array:
    return _extended(first, second.contents())


def _extended(version: Array, more: list[Any]) -> Array:
    items = version.contents()
    _check_length(len(items) + len(more))
    newer = version.successor(items, len(items), _CUT)
    newer.contents().extend(more)
    return newer


def _check_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise MarsRuntimeError(f"an array cannot have more than {MAX_LENGTH:,} items")


def _bad_index(index: Num, items: list[Any]) -> MarsRuntimeError:
    return MarsRuntimeError(f"an array of length {len(items)} has no index {format_number(index)}")
