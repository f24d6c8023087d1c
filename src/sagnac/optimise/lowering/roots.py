"""The functions that the back end starts from: an entry point, a view, or an expression."""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.core.layout import stack_type
from sagnac.core.terms import Let, Term
from sagnac.optimise.flow.steps import Function
from sagnac.optimise.flow.values import Value
from sagnac.optimise.lowering.frame import Frame
from sagnac.optimise.lowering.terms import Lowering


def lower_entry(declarations: Sequence[Let], function: Term, stepwise: bool = False) -> Function:
    """Runs the declarations, then the function on the one value that the protocol provides."""
    lowering = Lowering(Frame(), stepwise)
    argument_type, result_type = stack_type(function.type).args
    argument = Value(argument_type)

    def body() -> tuple[Value]:
        lowering.items(declarations)
        return (lowering.apply(lowering.term(function), argument, function.span),)

    return lowering.function((argument,), body, (result_type,), function.span)


def lower_expression(term: Term, stepwise: bool = False) -> Function:
    lowering = Lowering(Frame(), stepwise)
    return lowering.function(
        (), lambda: (lowering.term(term),), (stack_type(term.type),), term.span
    )
