"""A case: everything that decides the result of one call."""

from __future__ import annotations

from functools import lru_cache

from sagnac.michelson import domain, types
from sagnac.michelson.micheline import Prim
from sagnac.michelson.types import Type
from sagnac.michelson.values import Lambda, Value
from sagnac.source.structs import Struct
from sagnac.testing import places
from sagnac.testing.generation import Known, index, simplest
from sagnac.testing.places import Path, Place

# A case's inputs, by position.
ARGUMENT, STORAGE, AMOUNT, BALANCE, SENDER, SOURCE, NOW, LEVEL, CHAIN_ID = range(9)

CONTEXT = {
    AMOUNT: ("AMOUNT", types.MUTEZ),
    BALANCE: ("BALANCE", types.MUTEZ),
    SENDER: ("SENDER", types.ADDRESS),
    SOURCE: ("SOURCE", types.ADDRESS),
    NOW: ("NOW", types.TIMESTAMP),
    LEVEL: ("LEVEL", types.NAT),
    CHAIN_ID: ("CHAIN_ID", types.CHAIN_ID),
}
"""The instruction that reads each input from the context, and its type."""

_LAST_TIME, _LAST_LEVEL = 2**37, 2**31 - 1


class Entry(Struct, frozen=True, eq=False):
    """One way in: a case of the parameter (at `path`), a `view`, or a pair of `lambdas`."""

    takes: Type
    storage: Type
    path: tuple[int, ...] = ()
    view: str | None = None
    lambdas: tuple[Lambda, Lambda] | None = None
    gives: tuple[Type, Prim] | None = None
    """The result of a view or a lambda: its type, plain and annotated."""

    def type_of(self, position: int) -> Type:
        if position in CONTEXT:
            return CONTEXT[position][1]
        return self.takes if position == ARGUMENT else self.storage


class Case(Struct, frozen=True, eq=False):
    """`before` is the call that left this storage, when the search keeps to reachable ones."""

    entry: Entry
    inputs: tuple[Value, ...]
    stand_ins: int | None = 0
    before: Case | None = None

    def with_inputs(self, inputs: list[Value]) -> Case:
        return Case(self.entry, _possible(inputs, self.before), self.stand_ins, self.before)

    def with_part(self, path: Path, new: Value) -> Case:
        inputs, position = list(self.inputs), path[0]
        type_ = self.entry.type_of(position)
        inputs[position] = places.replace(inputs[position], type_, path[1:], new)
        return self.with_inputs(inputs)

    def with_stand_ins(self, seed: int | None) -> Case:
        return Case(self.entry, self.inputs, seed, self.before)

    def history(self) -> list[Case]:
        """The earlier calls, oldest first."""
        found, case = [], self.before
        while case is not None:
            found.append(case)
            case = case.before
        return found[::-1]


def _possible(inputs: list[Value], before: Case | None) -> tuple[Value, ...]:
    """The nearest inputs that a chain could give."""
    inputs[BALANCE] = max(inputs[BALANCE], inputs[AMOUNT])
    if inputs[SENDER][1] != "default":
        inputs[SENDER] = inputs[SENDER][0], "default"
    if inputs[SOURCE][1] != "default" or not domain.is_implicit(inputs[SOURCE]):
        inputs[SOURCE] = simplest(types.ADDRESS)
    for position, last in (NOW, _LAST_TIME), (LEVEL, _LAST_LEVEL):
        earliest = before.inputs[position] if before else 0
        inputs[position] = max(min(inputs[position], last), earliest)
    return tuple(inputs)


class _Held:
    """A value as a cache key, by identity: hashing a large storage costs as much as listing it."""

    __slots__ = ("value",)

    def __init__(self, value: Value) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Held) and self.value is other.value


@lru_cache(maxsize=512)
def _listed(held: _Held, type_: Type) -> tuple[list[Place], Known]:
    found = places.places(held.value, type_, (STORAGE,))
    return found, index(found)


def storage_places(case: Case) -> tuple[list[Place], Known]:
    """The parts of the case's storage, and the same by type."""
    return _listed(_Held(case.inputs[STORAGE]), case.entry.storage)
