"""E-BUILTIN: the result of a built-in on values."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

from sagnac.core import types as t
from sagnac.core.stepper import arithmetic, containers
from sagnac.core.stepper.casting import cast
from sagnac.core.stepper.chain import apply_on_chain
from sagnac.core.stepper.values import Entries, Items, Stuck, order, scalar
from sagnac.core.stepper.world import World
from sagnac.core.terms import Builtin, Literal, Term

_COMPARISONS: dict[str, Callable[[Any, Any], int]] = {
    "COMPARE": lambda left, right: (left > right) - (left < right),
    "EQ": operator.eq,
    "NEQ": operator.ne,
    "LT": operator.lt,
    "GT": operator.gt,
    "LE": operator.le,
    "GE": operator.ge,
}
_CURVE_TYPES = (t.BLS_FR, t.BLS_G1, t.BLS_G2)
_SIZE_PER_STEP = 256


def apply_builtin(term: Builtin, values: Sequence[Term], world: World) -> Term:
    name = term.name
    if name in _COMPARISONS:
        return Literal(_COMPARISONS[name](order(values[0]), order(values[1])), term.type)
    if name in arithmetic.OPERATIONS:
        if term.type not in _CURVE_TYPES and values[0].type not in _CURVE_TYPES:
            return arithmetic.compute(term, [scalar(value) for value in values])
    elif name in containers.OPERATIONS:
        return containers.OPERATIONS[name](*values)
    elif name == "BYTES":
        return Literal(arithmetic.to_bytes(scalar(values[0]), values[0].type is t.INT), t.BYTES)
    elif name == "CAST":
        return cast(values[0], term.type)
    elif name == "NEVER":
        raise Stuck("the type never has a value")
    return apply_on_chain(term, values, world)


def weight(result: Term) -> int:
    """How many further steps it counts for to make a value this large."""
    if isinstance(result, Literal):
        if isinstance(result.value, int):
            return result.value.bit_length() // _SIZE_PER_STEP
        return len(result.value or "") // _SIZE_PER_STEP
    if isinstance(result, Items | Entries):
        return containers.size_of(result) // _SIZE_PER_STEP
    return 0
