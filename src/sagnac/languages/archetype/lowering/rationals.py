"""Rationals: a pair of an `int` and a `nat`, which arithmetic does not reduce.

Sums and products fail with `DIV_BY_ZERO` on a zero denominator. Dividing by zero does not fail: it
makes such a denominator, and the failure comes at the next use.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.terms import Term, Variable
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering.constants import Ratio, literal_ratio
from sagnac.languages.archetype.lowering.context import Lowering, Rule
from sagnac.languages.archetype.model import Node


def literal(low: Lowering, ratio: Ratio) -> Term:
    return low.tuple([low.literal(ratio[0], core.INT), low.literal(ratio[1], core.NAT)])


def whole(low: Lowering, number: Term) -> Term:
    """An integer as a rational."""
    return low.tuple([as_int(low, number), low.literal(1, core.NAT)])


def as_int(low: Lowering, number: Term) -> Term:
    return number if number.type is core.INT else low.op("INT", number)


def divide(low: Lowering, dividend: Term, divisor: Term, part: int = 0) -> Term:
    """The Euclidean quotient, or as part 1 the remainder."""
    return low.part(low.unwrap(low.instruction("EDIV", dividend, divisor), "DIV_BY_ZERO"), part)


def mutez_count(low: Lowering, amount: Term) -> Term:
    return divide(low, amount, low.literal(1, core.MUTEZ))


def _on_parts(
    low: Lowering, name: str, operands: Sequence[Term], formula: Callable[..., Term]
) -> Term:
    """A formula of the numerators and denominators.

    It is shared, unless an operand is a literal or an integer: most of the formula then folds away.
    """

    def opened(*values: Term) -> Term:
        return formula(*[low.part(value, index) for value in values for index in (0, 1)])

    if any(isinstance(operand, terms.Build) for operand in operands):
        return low.held(operands, opened)
    return low.shared((f"rational {name}",), operands, opened)


def _nonzero(low: Lowering, denominator: Term, result: Callable[[Term], Term]) -> Term:
    def checked(value: Term) -> Term:
        is_zero = low.op("EQ", value, low.literal(0, core.NAT))
        return build.block([low.if_(is_zero, low.fail("DIV_BY_ZERO"))], result(value))

    return low.held([denominator], checked)


def combine(low: Lowering, symbol: str, left: Term, right: Term) -> Term:
    def formula(a: Term, b: Term, c: Term, d: Term) -> Term:
        def fraction(product: Term) -> Term:
            if symbol == "*":
                return low.tuple([low.op("MUL", a, c), product])
            if symbol == "/":
                is_negative = low.op("LT", c, low.literal(0, core.INT))
                signed = low.if_(is_negative, low.op("NEG", a), a)
                return low.tuple([low.op("MUL", signed, d), low.op("MUL", b, low.op("ABS", c))])
            crossed = low.op("MUL", a, d), low.op("MUL", c, b)
            return low.tuple([low.op("ADD" if symbol == "+" else "SUB", *crossed), product])

        return _nonzero(low, low.op("MUL", b, d), fraction)

    return _on_parts(low, symbol, [left, right], formula)


def arithmetic(low: Lowering, node: Node) -> Term:
    """`+`, `-`, `*`, `/`, negation or a conversion, with a rational result."""
    if node.args[0].type is t.TEZ:
        counts = [mutez_count(low, amount) for amount in low.all(node.args)]
        return low.backwards(counts, lambda a, b: low.tuple([as_int(low, a), b]))
    if low.folds_rationals and (ratio := literal_ratio(node)):
        return literal(low, ratio)
    # Literals are folded only where the whole of the enclosing arithmetic is.
    outer, low.folds_rationals = low.folds_rationals, False
    values = low.all(node.args)
    low.folds_rationals = outer
    if node.op == "negate":
        return low.held(
            values, lambda x: low.tuple([low.op("NEG", low.part(x, 0)), low.part(x, 1)])
        )
    if node.args[0].type is not t.RATIONAL:
        values = [whole(low, value) for value in values]
    return values[0] if node.op == "convert" else combine(low, node.op, *values)


def compare(low: Lowering, test: str, left: Term, right: Term) -> Term:
    """`COMPARE`, or one of the six tests, by cross-multiplying."""
    order = _on_parts(
        low,
        "order",
        [left, right],
        lambda a, b, c, d: low.op("COMPARE", low.op("MUL", a, d), low.op("MUL", c, b)),
    )
    return order if test == "COMPARE" else low.op(test, order, low.literal(0, core.INT))


def scale(low: Lowering, node: Node) -> Term:
    """A rational times tez or a duration, rounded down. For tez, the sign is ignored."""

    def product(*values: Term) -> Term:
        factor, amount = values if node.args[0].type is t.RATIONAL else values[::-1]
        numerator, denominator = low.part(factor, 0), low.part(factor, 1)
        if node.type is t.DURATION:
            return divide(low, low.op("MUL", numerator, amount), denominator)
        scaled = low.op("MUL", low.op("ABS", numerator), mutez_count(low, amount))
        return low.op("MUL", divide(low, scaled, denominator), low.literal(1, core.MUTEZ))

    values = low.all(node.args)
    if node.args[0].op == "convert" and node.type is t.TEZ:
        return low.held(values, lambda x, tez: low.op("MUL", low.op("ABS", low.part(x, 0)), tez))
    return low.shared(("scale", *[arg.type for arg in node.args]), values, product)


def _floor(low: Lowering, node: Node) -> Term:
    return _on_parts(low, "floor", low.all(node.args), lambda a, b: divide(low, a, b))


def _ceil(low: Lowering, node: Node) -> Term:
    def formula(a: Term, b: Term) -> Term:
        return low.op("NEG", divide(low, low.op("NEG", a), b))

    return _on_parts(low, "ceil", low.all(node.args), formula)


def absolute(low: Lowering, value: Term) -> Term:
    return low.held(
        [value], lambda x: low.tuple([as_int(low, low.op("ABS", low.part(x, 0))), low.part(x, 1)])
    )


def _simplify(low: Lowering, node: Node) -> Term:
    def formula(a: Term, b: Term) -> Term:
        # Euclid's algorithm: it ends when there is no dividing by the second number.
        state = Variable("pair", core.pair(core.INT, core.NAT))
        x, y = low.part(low.var(state), 0), low.part(low.var(state), 1)
        step = core.either(state.type, core.INT)
        body = build.if_some(
            low.op("EDIV", x, y),
            lambda both: terms.Construct(
                core.LEFT, low.tuple([as_int(low, y), low.part(both, 1)]), step
            ),
            terms.Construct(core.RIGHT, x, step),
        )
        common = terms.Iterate(terms.Binding(state), low.tuple([a, b]), body, core.INT, low.span)
        return low.held(
            [common], lambda g: low.tuple([divide(low, a, g), low.op("ABS", divide(low, b, g))])
        )

    return _on_parts(low, "simplify", low.all(node.args), formula)


def _exp_horner(low: Lowering, node: Node) -> Term:
    """From `r = 1`, `r := 1 + x * r / k` for each `k` from the number of steps down to 1."""

    def series(x: Term, steps: Term) -> Term:
        a, b = low.part(x, 0), low.part(x, 1)
        k = Variable("k", core.NAT, mutable=True)

        def loop(r: Variable) -> Term:
            below = low.op("MUL", low.op("MUL", b, low.part(low.var(r), 1)), low.var(k))
            above = low.op("MUL", a, low.part(low.var(r), 0))
            step = low.held(
                [below], lambda d: low.assign(r, low.tuple([low.op("ADD", above, d), d]))
            )
            less = low.op("ABS", low.op("SUB", low.var(k), low.literal(1, core.NAT)))
            goes_on = low.op("NEQ", low.var(k), low.literal(0, core.NAT))
            body = build.block([step, low.assign(k, less)])
            return build.block(
                [build.let(k, steps), terms.While(goes_on, body, core.UNIT, low.span)]
            )

        one = literal(low, (1, 1))
        return _nonzero(low, low.op("MUL", b, steps), lambda _: low.accumulate(one, loop))

    return low.shared(("exp_horner",), low.all(node.args), series)


RULES: dict[str, Rule] = {
    "/": arithmetic,
    "floor": _floor,
    "ceil": _ceil,
    "simplify_rational": _simplify,
    "exp_horner": _exp_horner,
    "get_numerator": lambda low, node: low.part(low.term(node.args[0]), 0),
    "get_denominator": lambda low, node: low.part(low.term(node.args[0]), 1),
}
