"""Preservation and progress, checked on one reduction."""

from contextlib import suppress
from itertools import pairwise

from sagnac.core.patterns.typed import bound_variables
from sagnac.core.printer import show_line
from sagnac.core.stepper.running import Failure, World
from sagnac.core.stepper.tracing import trace
from sagnac.core.verifier import verify_term


class _SeenEnough(Exception):
    pass


def steps_of(term, declarations, context, count):
    """The first steps. A term that is stuck raises `Stuck`, which is the check on progress."""
    steps = []

    def keep(step):
        steps.append(step)
        if len(steps) == count:
            raise _SeenEnough

    with suppress(Failure, _SeenEnough):
        trace(term, keep, declarations, World(context))
    return steps


def check_reduction(term, declarations=(), context=None, count=300) -> int:
    """Each term on the way has the first one's type, and alone decides the next. Gives the count.

    The second check shows that the machine holds no state that the printed term does not.
    """
    scope = [variable for let in declarations for variable in bound_variables(let.pattern)]
    steps = steps_of(term, declarations, context, count)
    for step in steps:
        verify_term(step.term, scope)
        assert step.term.type is term.type, f"a step changed the type: {step.line()}"
    for step, following in pairwise(steps):
        first, second = steps_of(step.term, declarations, context, 2)
        assert (first.rules, second.rules) == (step.rules, following.rules), step.line()
        if "michelson" not in (text := show_line(following.term)):  # nonces start afresh
            assert _in_any_order(show_line(second.term)) == _in_any_order(text), step.line()
    return len(steps)


def _in_any_order(text):
    """A set, map or record of values is put in order without a step."""
    return sorted(text)
