"""The checker's types: those of the language, with holes that inference fills.

A `Row` keeps its members sorted by name, or for a tuple by position. Two rows are one type when
their members and the shapes of their layouts agree. Annotations do not count.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import TypeAlias

from sagnac.core import types as core
from sagnac.source.text import Span


class Hole:
    __slots__ = ("filled",)
    closed = False
    size = 1

    def __init__(self) -> None:
        self.filled: Type | None = None


class Parameter:
    """The variable of a parametric type or of a polymorphic function."""

    __slots__ = ("name",)
    closed = False
    size = 1

    def __init__(self, name: str) -> None:
        self.name = name


class Named:
    """A predefined type. A `map` has a third argument, `SMALL` or `BIG`.

    `closed` tells that there is no hole or parameter inside, and `size` counts the nodes.
    """

    __slots__ = ("args", "closed", "name", "size")

    def __init__(self, name: str, *args: Type) -> None:
        self.name = name
        self.args, self.closed, self.size = _measure(args)


class Arrangement:
    """Where a row's members go in Michelson. A record literal's is open until its use tells."""

    __slots__ = ("annotated", "order", "plain", "same_as", "spans")

    def __init__(
        self,
        plain: core.Layout | None = None,
        annotated: core.Layout | None = None,
        order: Sequence[int] = (),
        spans: Sequence[Span] = (),
    ) -> None:
        # With the annotations that the names give, and with those that the user asked for.
        self.plain = plain
        self.annotated = annotated or plain
        # The members in the order of their declaration.
        self.order = order
        self.spans = spans
        self.same_as: Arrangement | None = None

    def settled(self) -> Arrangement:
        found = self
        while found.same_as is not None:
            found = found.same_as
        return found


class Row:
    """A `record`, a `tuple` or a `variant`. The label is the name it was declared under."""

    __slots__ = ("args", "arrangement", "closed", "label", "name", "names", "size")

    def __init__(
        self, name: str, names: tuple[str, ...], args: Sequence[Type], arrangement: Arrangement
    ) -> None:
        self.name = name
        self.names = names
        self.args, self.closed, self.size = _measure(args)
        self.arrangement = arrangement
        self.label: str | None = None

    def member(self, name: str) -> Type | None:
        index = positions(self.names).get(name)
        return None if index is None else self.args[index]


Type: TypeAlias = Hole | Parameter | Named | Row


def resolve(type_: Type) -> Type:
    """What a type stands for, as far as is known."""
    while isinstance(type_, Hole) and type_.filled is not None:
        type_ = type_.filled
    return type_


def _measure(args: Sequence[Type]) -> tuple[tuple[Type, ...], bool, int]:
    resolved, closed, size = [], True, 1
    for arg in args:
        arg = resolve(arg)
        resolved.append(arg)
        closed = closed and arg.closed
        size += arg.size
    return tuple(resolved), closed, size


@cache
def positions(names: tuple[str, ...]) -> dict[str, int]:
    return {name: index for index, name in enumerate(names)}


_ATOMS = """unit never bool int nat tez string bytes timestamp address key key_hash signature
    chain_id operation bls12_381_g1 bls12_381_g2 bls12_381_fr chest chest_key"""
ATOMS = {name: Named(name) for name in _ATOMS.split()}
UNIT, BOOL, INT, NAT, TEZ, STRING = (
    ATOMS[name] for name in ("unit", "bool", "int", "nat", "tez", "string")
)
SMALL, BIG = Named("small"), Named("big")


def function(parameter: Type, result: Type) -> Named:
    return Named("lambda", parameter, result)


def option(item: Type) -> Named:
    return Named("option", item)


@cache
def _tuple_parts(length: int) -> tuple[tuple[str, ...], Arrangement]:
    layout = core.tree([core.Leaf(index) for index in range(length)])
    return tuple(map(str, range(length))), Arrangement(layout, order=range(length))


def tuple_of(*items: Type) -> Row:
    names, arrangement = _tuple_parts(len(items))
    return Row("tuple", names, items, arrangement)


def kind_of(type_: Type) -> str | None:
    """The name at the head of a type, if it is known."""
    found = resolve(type_)
    return None if isinstance(found, Hole) else "?" if isinstance(found, Parameter) else found.name


def substitute(type_: Type, given: Mapping[Parameter, Type]) -> Type:
    done: dict[Type, Type] = {}

    def visit(type_: Type) -> Type:
        type_ = resolve(type_)
        if type_.closed or isinstance(type_, Hole):
            return type_
        if isinstance(type_, Parameter):
            return given.get(type_, type_)
        if type_ not in done:
            args = [visit(arg) for arg in type_.args]
            if isinstance(type_, Row):
                done[type_] = Row(type_.name, type_.names, args, type_.arrangement)
            else:
                done[type_] = Named(type_.name, *args)
        return done[type_]

    return visit(type_) if given else type_


def node_count(type_: Type, known: dict[Type, int]) -> int:
    """The size of a type now that holes in it have been filled."""
    type_ = resolve(type_)
    if type_.closed or isinstance(type_, Hole | Parameter):
        return type_.size
    if type_ not in known:
        known[type_] = 1 + sum([node_count(arg, known) for arg in type_.args])
    return known[type_]


def unknowns(type_: Type) -> set[Hole | Parameter]:
    """The holes and parameters in a type."""
    found: set[Hole | Parameter] = set()
    seen: set[Type] = set()
    pending = [type_]
    while pending:
        part = resolve(pending.pop())
        if isinstance(part, Hole | Parameter):
            found.add(part)
        elif not part.closed and part not in seen:
            seen.add(part)
            pending += part.args
    return found


def holes_in(type_: Type, seen: set[Type]) -> list[Hole]:
    """The unfilled holes from left to right, without those that tell a map from a big map."""
    part = resolve(type_)
    if part.closed or part in seen or isinstance(part, Parameter):
        return []
    seen.add(part)
    if isinstance(part, Hole):
        return [part]
    args = part.args[:2] if part.name == "map" else part.args
    return [hole for arg in args for hole in holes_in(arg, seen)]
