"""An expression's value, by compiling it and running it on the machine."""

from __future__ import annotations

from sagnac.api.checking import check_made_code
from sagnac.api.failures import explain
from sagnac.api.units import Unit
from sagnac.codegen import compile_term
from sagnac.core.layout import decode, michelson_type, stack_type
from sagnac.core.terms import Term
from sagnac.languages.interface import Expression
from sagnac.michelson.checker.typed import Block
from sagnac.michelson.machine.calls import run_code
from sagnac.michelson.micheline import Node, Prim, Seq
from sagnac.michelson.unparse import to_micheline
from sagnac.source.diagnostics import InternalError, Refusal
from sagnac.source.structs import Struct, replace
from sagnac.testing.calls import CallSettings
from sagnac.testing.calls import TrustingChain as TrustingChain


class Evaluated(Struct, frozen=True):
    """An expression's value in Micheline, and the milligas that working it out took."""

    expression: Expression
    node: Node
    gas: int

    @property
    def value(self) -> Term:
        return decode(self.node, self.expression.term.type)

    @property
    def text(self) -> str:
        """The value in the expression's language."""
        return self.expression.show(self.value)


def evaluate(
    unit: Unit, expression: Expression, settings: CallSettings | None = None, trusting: bool = False
) -> Evaluated:
    """Raises `Failed` if the expression does. With `trusting`, any contract asked for exists."""
    term = expression.term
    _, block = compile_expression(unit, term)
    context = (settings or CallSettings()).context(unit.constants)
    if trusting:
        context = replace(context, chain=TrustingChain())
        context.chain.constants = unit.constants
    result = run_code(block, [], context)
    if result.failure:
        raise explain(result.failure, [term], unit.program.show)
    node = to_micheline(result.value, stack_type(term.type), big_map_contents=True)
    return Evaluated(expression, node, result.interpretation)


def compile_expression(unit: Unit, term: Term) -> tuple[Seq, Block]:
    """The code that leaves a closed term's value on an empty stack: as made, and as checked."""
    code = compile_term(term, unit.options.optimise)
    own = _own_parameter(unit, code)
    try:
        return code, check_made_code(
            code, stack_type(term.type), unit, term.span or unit.start, own
        )
    except InternalError:
        if own is None:
            raise
        message = (
            "this refers to its own contract, at a type that the file's contract does not have"
        )
        raise Refusal.at(term.span, message) from None


def _own_parameter(unit: Unit, code: Seq) -> Node | None:
    """`SELF` has a type only inside a contract, so code that uses it borrows the file's."""
    pending: list[Node] = [code]
    while pending:
        node = pending.pop()
        if isinstance(node, Seq):
            pending += node.items
        elif isinstance(node, Prim) and node.name != "CREATE_CONTRACT":
            if node.name == "SELF":
                try:
                    return michelson_type(unit.contract().parameter, True)
                except Refusal:
                    message = "this refers to its own contract, and there is no main function"
                    raise Refusal.at(node.span, message) from None
            pending += node.args
    return None
