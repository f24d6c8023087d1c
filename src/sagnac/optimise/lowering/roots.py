"""The functions that the back end starts from: an entry point, a view, or an expression."""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.core.layout import stack_type
from sagnac.core.terms import Let, Term
from sagnac.optimise.flow.steps import Diverged, Function, Region
from sagnac.optimise.flow.values import Value
from sagnac.optimise.lowering.frame import Frame
from sagnac.optimise.lowering.terms import Lowering


def lower_entries(
    declarations: Sequence[Let], functions: Sequence[Term], stepwise: bool = False
) -> list[Function]:
    """Each runs the declarations, then its function on the one value that the protocol provides."""
    frame = Frame()
    lowering = Lowering(frame, stepwise)
    try:
        lowering.items(declarations)
        reached = True
    except Diverged:
        reached = False

    def entry(function: Term) -> Function:
        def body(params: Sequence[Value]) -> tuple[Value]:
            if not reached:
                raise Diverged
            return (lowering.apply(lowering.term(function), params[0], function.span),)

        argument, result = stack_type(function.type).args
        own, _ = frame.region((argument,), body)
        whole = Region(own.params, [*frame.steps, *own.steps], own.results)
        return Function(whole, (result,), function.span)

    return [entry(function) for function in functions]


def lower_expression(term: Term, stepwise: bool = False) -> Function:
    lowering = Lowering(Frame(), stepwise)
    return lowering.function(
        (), lambda: (lowering.term(term),), (stack_type(term.type),), term.span
    )
