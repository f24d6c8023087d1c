"""A term's value, by the rules, when nobody looks at the steps."""

from __future__ import annotations

from sagnac.core.stepper.machine import Machine
from sagnac.core.stepper.reading import closed
from sagnac.core.stepper.values import Failure
from sagnac.core.stepper.world import World
from sagnac.core.terms import Term

__all__ = ["STEP_LIMIT", "Failure", "World", "evaluate"]

STEP_LIMIT = 1_000_000


def evaluate(term: Term, world: World | None = None, limit: int = STEP_LIMIT) -> Term:
    """The value of a closed term, as `layout.decode` would give it but for functions.

    Raises `Failure` if the program fails, and a `Refusal` after `limit` steps.
    """
    try:
        return closed(Machine(world or World(), limit).run(term))
    except Failure as failure:
        failure.value = failure.value and closed(failure.value)
        raise
