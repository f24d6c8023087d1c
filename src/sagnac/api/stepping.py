"""An expression's reduction by the formal rules, which share nothing with the compiler."""

from __future__ import annotations

from collections.abc import Callable

from sagnac.api.failures import Failed
from sagnac.api.units import Unit
from sagnac.codegen import compile_contract, compile_term
from sagnac.core.layout import encode
from sagnac.core.printer import show_line
from sagnac.core.stepper.running import Failure, World
from sagnac.core.stepper.tracing import SHOWN_STEP_LIMIT, Step, split_declarations, trace
from sagnac.core.terms import Term, children
from sagnac.source.text import Source
from sagnac.testing.calls import CallSettings

__all__ = ["SHOWN_STEP_LIMIT", "Step", "reduce"]


def reduce(
    unit: Unit,
    text: Source,
    on_step: Callable[[Step], None],
    settings: CallSettings | None = None,
    limit: int = SHOWN_STEP_LIMIT,
) -> str:
    """Tell of each step, then give the value in the unit's language or raise `Failed`."""
    expression = unit.program.expression(text)
    declarations, term = split_declarations(expression.term, text)
    context = (settings or CallSettings()).context(unit.constants)
    world = World(context, compile_term, compile_contract)
    try:
        value = trace(term, on_step, declarations, world, limit)
    except Failure as failure:
        given = failure.value
        if given is None:
            raise Failed(failure.reason, failure.span) from None
        if _holds_function(given):
            raise Failed(f"failed with {show_line(given)}", failure.span) from None
        shown = unit.program.show(given)
        raise Failed(f"failed with {shown}", failure.span, encode(given)) from None
    return show_line(value) if _holds_function(value) else expression.show(value)


def _holds_function(value: Term) -> bool:
    """The rules give a function no Michelson, so only the core can spell it."""
    return value.type.name == "lambda" or any(map(_holds_function, children(value)))
