"""What the pattern compiler needs to know of a pattern, which does not include its type.

A constructor carries the number of its siblings, so recursive and polymorphic types need nothing
special. A constructor with several arguments has `Fields` as its payload.
"""

from __future__ import annotations

from collections.abc import Hashable

from sagnac.source.structs import Struct


class Anything(Struct, frozen=True):
    """Matches every value, and gives it to `binding` unless that is None."""

    binding: object = None


class Constant(Struct, frozen=True):
    """Matches one value of a type that has too many to list."""

    value: Hashable


class Fields(Struct, frozen=True):
    """Matches a product, with one shape for each of its fields."""

    items: tuple[Shape, ...]


class Constructor(Struct, frozen=True):
    """Matches case `index` of a type that has `count` cases."""

    index: int
    count: int
    payload: Shape = Anything()


class OtherThan(Struct, frozen=True):
    """In a missing example only: any constant that is not among `values`."""

    values: frozenset[Hashable]


Shape = Anything | Constant | Fields | Constructor | OtherThan
