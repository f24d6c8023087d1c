"""Printing and comparing values, without recursion: a list of a million items is that deep.

A value is a number, an `Array`, a Python function, or the Python list `[constructor, *fields]`.
`=!` can tie such lists into a cycle.
"""

from __future__ import annotations

from typing import Any

from sagnac.languages.mars.errors import MarsRuntimeError
from sagnac.languages.mars.evaluator.arrays import Array
from sagnac.languages.mars.numbers import format_number

# Most comparisons end long before a cycle is worth looking for.
_STEPS_BEFORE_WATCHING = 1000


def format_value(value: object) -> str:
    """The value as source. Where it contains itself, the repeat is `...`."""
    pieces: list[str] = []
    inside: set[int] = set()
    # Values to print, text to copy, and in a tuple the identity of a value that ends there.
    pending: list[Any] = [value]
    while pending:
        item = pending.pop()
        kind = type(item)
        if kind is str:
            pieces.append(item)
        elif kind is tuple:
            inside.remove(item[0])
            pieces.append(")")
        elif kind is list:
            if item[0].parameters is None:
                pieces.append(item[0].name)
            elif id(item) in inside:
                pieces.append("...")
            else:
                inside.add(id(item))
                pieces += item[0].name, "("
                pending.append((id(item),))
                _queue(item[1:], pending)
        elif kind is Array:
            pieces.append("[")
            pending.append("]")
            _queue(item.contents(), pending)
        else:
            pieces.append("<function>" if callable(item) else format_number(item))
    return "".join(pieces)


def _queue(items: list[Any], pending: list[Any]) -> None:
    if items:
        for item in reversed(items):
            pending += item, ", "
        pending.pop()


def compare(first: object, second: object) -> int:
    """-1, 0 or 1. Constructors rank as declared; fields and array items count from the left."""
    pending: list[tuple[Any, Any]] = [(first, second)]
    met: set[tuple[int, int]] = set()
    steps = 0
    while pending:
        left, right = pending.pop()
        if type(left) is list:
            if left[0] is not right[0]:
                return -1 if left[0].index < right[0].index else 1
            steps += 1
            if steps > _STEPS_BEFORE_WATCHING:
                pair = id(left), id(right)
                if pair in met:
                    continue
                met.add(pair)
            pending += zip(left[:0:-1], right[:0:-1], strict=True)
        elif type(left) is Array:
            left, right = left.contents(), right.contents()
            pending.append((len(left), len(right)))
            pending += reversed(list(zip(left, right, strict=False)))
        elif callable(left):
            raise MarsRuntimeError("functions cannot be compared")
        elif left != right:
            return -1 if left < right else 1
    return 0


def place_of(value: list[Any], field: str) -> int:
    """Where in its Python list a value keeps a named field."""
    place: int | None = value[0].places.get(field)
    if place is None:
        raise MarsRuntimeError(f"{value[0].owner.name} instance has no field '{field}'")
    return place + 1


def replace_field(value: list[Any], field: str, replacement: object) -> list[Any]:
    copy = value.copy()
    copy[place_of(value, field)] = replacement
    return copy
