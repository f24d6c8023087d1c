"""Values, and how evaluation can end without one.

A value is a term. The compound ones are subclasses, so that one look tells that they are finished.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

from sagnac.core import types as t
from sagnac.core.layout import paths
from sagnac.core.terms import (
    Build,
    Collection,
    Construct,
    Encoded,
    Lambda,
    Literal,
    Mapping,
    Term,
    Variable,
)
from sagnac.core.types import Type
from sagnac.michelson import domain
from sagnac.source.diagnostics import InternalError
from sagnac.source.structs import field
from sagnac.source.text import Span


class Record(Build, frozen=True):
    """A tuple or record of values, in the order of the type's fields."""


class Tagged(Construct, frozen=True):
    """A constructor applied to a value."""


class Items(Collection, frozen=True):
    """A list of values, or a set of them in order and without repeats."""


class Entries(Mapping, frozen=True):
    """A map or big map of values, in the order of its keys and without repeats."""


class Closure(Lambda, frozen=True):
    """A function, with the values that its free variables had when it was made."""

    captured: dict[Variable, Term] = field(default_factory=dict)


class Opaque(Encoded, frozen=True):
    """What only Micheline spells: an operation, a contract, a ticket, a lambda's code."""


VALUE_CLASSES = frozenset({Literal, Record, Tagged, Items, Entries, Closure, Opaque})

UNIT = Literal(None, t.UNIT)
_BOOLEANS = Literal(False, t.BOOL), Literal(True, t.BOOL)


class Failure(Exception):
    """The program failed: with `value` if it called `FAILWITH`, and otherwise for `reason`."""

    def __init__(self, value: Term | None, reason: str = "", span: Span | None = None) -> None:
        super().__init__(reason or value)
        self.value = value
        self.reason = reason
        self.span = span


class Stuck(InternalError):
    """No rule applies, which a well-typed term never allows."""


def boolean(truth: bool) -> Literal:
    return _BOOLEANS[truth]


def pair(left: Term, right: Term) -> Record:
    return Record(((0, left), (1, right)), t.pair(left.type, right.type))


def option(value: Term | None, type_: Type) -> Tagged:
    return Tagged(t.NONE, UNIT, type_) if value is None else Tagged(t.SOME, value, type_)


def set_of(items: Iterable[Term], type_: Type) -> Items:
    by_order = {order(item): item for item in items}
    return Items(tuple([by_order[key] for key in sorted(by_order)]), type_)


def map_of(entries: Iterable[tuple[Term, Term]], type_: Type) -> Entries:
    by_order = {order(entry[0]): entry for entry in entries}
    return Entries(tuple([by_order[key] for key in sorted(by_order)]), type_)


def scalar(value: Term) -> Any:
    """What a literal holds; its core type says which Python type that is."""
    if not isinstance(value, Literal):
        raise Stuck(f"a {value.type.name} is not a literal")
    return value.value


def field_of(value: Term, index: int) -> Term:
    if not isinstance(value, Record):
        raise Stuck(f"a {value.type.name} has no fields")
    return value.fields[index][1]


def items_of(value: Term) -> tuple[Term, ...]:
    """What a list, set or option holds; for a map, each key paired with its value."""
    if isinstance(value, Items):
        return value.items
    if isinstance(value, Entries):
        return tuple([pair(*entry) for entry in value.entries])
    if isinstance(value, Tagged):
        return (value.payload,) if value.index == t.SOME else ()
    raise Stuck(f"a {value.type.name} has no items")


def case_of(value: Term) -> tuple[int, Term]:
    """A sum's constructor and payload, as `types.cases_of` numbers them."""
    if isinstance(value, Tagged):
        return value.index, value.payload
    if isinstance(value, Items):
        if not value.items:
            return t.NIL, UNIT
        return t.CONS, pair(value.items[0], Items(value.items[1:], value.type))
    return (t.TRUE if scalar(value) else t.FALSE), UNIT


def replaced(whole: Term, path: tuple[int, ...], part: Term) -> Term:
    """A copy of a record with another value at the end of a path."""
    if not path:
        return part
    if not isinstance(whole, Record):
        raise Stuck(f"a {whole.type.name} has no fields")
    fields, index = list(whole.fields), path[0]
    fields[index] = index, replaced(fields[index][1], path[1:], part)
    return Record(tuple(fields), whole.type)


def order(value: Term) -> Any:
    """A key under which Python orders comparable values of one type as the chain does."""
    type_ = value.type
    if isinstance(value, Literal):
        if isinstance(value.value, str) and type_ is not t.STRING:
            return raw_form(type_.name, value.value)
        return () if value.value is None else value.value
    if isinstance(value, Record) and isinstance(type_, t.Product):
        return tuple([order(value.fields[index][1]) for index in _left_to_right(type_.layout)])
    if isinstance(value, Tagged):
        place = paths(type_.layout)[value.index] if isinstance(type_, t.Variant) else value.index
        return place, order(value.payload)
    raise Stuck(f"a {type_.name} cannot be compared")


@lru_cache(maxsize=4096)
def raw_form(kind: str, text: str) -> Any:
    """An address, key, key hash, signature or chain id without its base58 spelling."""
    return getattr(domain, f"parse_{kind}")(text)


@cache
def _left_to_right(layout: t.Layout) -> list[int]:
    places = paths(layout)
    return sorted(places, key=places.__getitem__)
