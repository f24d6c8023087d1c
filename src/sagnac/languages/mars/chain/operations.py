"""The operations in which Mars and Michelson differ: division, and comparing lists."""

from __future__ import annotations

from collections.abc import Callable

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.layout import stack_type
from sagnac.languages.mars.chain.data import off_chain
from sagnac.source.text import Span

COMPARISONS = {"==": "EQ", "!=": "NEQ", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE"}


def number(value: int, span: Span | None = None) -> c.Term:
    return c.Literal(value, t.INT, span)


class Operations:
    """Long operations are functions, each declared once in `declarations`."""

    def __init__(self, declarations: list[c.Let]) -> None:
        self._declarations = declarations
        self._functions: dict[tuple[str, t.Type], c.Variable] = {}

    def divide(self, operator: str, left: c.Term, right: c.Term, span: Span) -> c.Term:
        """`//` or `%`. For a positive divisor they are the two results of `EDIV`."""
        floors = operator == "//"
        if isinstance(right, c.Literal) and isinstance(right.value, int) and right.value > 0:
            quotient_and_rest = b.unwrap(b.builtin("EDIV", left, right, span=span), b.UNIT, span)
            if floors:
                return b.access(quotient_and_rest, 0, span)
            return b.builtin("INT", b.access(quotient_and_rest, 1, span), span=span)
        name, body = ("floor_divide", _floor) if floors else ("modulo", _modulo)
        return self._call(name, body, left, right, span)

    def test(self, operator: str, left: c.Term, right: c.Term, span: Span) -> c.Term:
        """A comparison, as a boolean."""
        if not stack_type(left.type).comparable:
            if operator in ("==", "!="):
                _refuse_functions(left.type, span)
                left, right = b.builtin("PACK", left), b.builtin("PACK", right)
            else:
                left, right = self.compare(left, right, span), number(0)
        return b.builtin(COMPARISONS[operator], left, right, span=span)

    def compare(self, left: c.Term, right: c.Term, span: Span) -> c.Term:
        """-1, 0 or 1."""
        if stack_type(left.type).comparable:
            return b.builtin("COMPARE", left, right, span=span)
        _refuse_functions(left.type, span)
        by_kind = {"list": self._compare_lists, "tuple": self._compare_fields}
        body = by_kind.get(left.type.name, self._compare_cases)
        return self._call("compare", lambda x, y: body(x, y, span), left, right, span)

    def _call(
        self,
        name: str,
        body: Callable[[c.Term, c.Term], c.Term],
        left: c.Term,
        right: c.Term,
        span: Span,
    ) -> c.Term:
        key = name, left.type
        if key not in self._functions:
            both = c.Variable("operands", t.pair(left.type, right.type))
            operands = [b.access(b.var(both), 0), b.access(b.var(both), 1)]
            function = b.function(both, b.with_values(operands, body))
            self._functions[key] = c.Variable(name, function.type)
            self._declarations.append(b.let(self._functions[key], function))
        return b.apply(b.var(self._functions[key]), b.tuple_of(left, right), span)

    def _compare_fields(self, left: c.Term, right: c.Term, span: Span) -> c.Term:
        orders = [
            self.compare(b.access(left, index), b.access(right, index), span)
            for index in range(len(left.type.args))
        ]
        result = orders.pop()
        for order in reversed(orders):
            result = _unless_equal(order, result, lambda decided: decided)
        return result

    def _compare_cases(self, left: c.Term, right: c.Term, span: Span) -> c.Term:
        arms = []
        cases = t.cases_of(left.type)
        for index, (_, payload) in enumerate(cases):
            x, y = c.Variable("x", payload), c.Variable("y", payload)
            same = _both(c.CasePattern(index, c.Binding(x)), c.CasePattern(index, c.Binding(y)))
            arms.append(c.Arm(same, self.compare(b.var(x), b.var(y), span)))
            if index < len(cases) - 1:
                case = c.CasePattern(index, b.WILDCARD)
                arms.append(c.Arm(_both(case, b.WILDCARD), number(-1)))
                arms.append(c.Arm(_both(b.WILDCARD, case), number(1)))
        return c.Match(b.tuple_of(left, right), tuple(arms), t.INT)

    def _compare_lists(self, left: c.Term, right: c.Term, span: Span) -> c.Term:
        state = c.Variable("lists", t.pair(left.type, left.type))
        step = t.either(state.type, t.INT)
        x, y = (c.Variable(name, left.type.args[0]) for name in "xy")
        xs, ys = (c.Variable(name, left.type) for name in ("xs", "ys"))

        def cons(head: c.Variable, tail: c.Variable) -> c.Pattern:
            return c.CasePattern(t.CONS, _both(c.Binding(head), c.Binding(tail)))

        def done(order: c.Term) -> c.Term:
            return c.Construct(t.RIGHT, order, step)

        nil = c.CasePattern(t.NIL, b.WILDCARD)
        again = c.Construct(t.LEFT, b.tuple_of(b.var(xs), b.var(ys)), step)
        heads = self.compare(b.var(x), b.var(y), span)
        arms = (
            c.Arm(_both(cons(x, xs), cons(y, ys)), _unless_equal(heads, again, done)),
            c.Arm(_both(nil, nil), done(number(0))),
            c.Arm(_both(nil, b.WILDCARD), done(number(-1))),
            c.Arm(b.WILDCARD, done(number(1))),
        )
        body = c.Match(b.var(state), arms, step)
        return c.Iterate(c.Binding(state), b.tuple_of(left, right), body, t.INT)


def _both(left: c.Pattern, right: c.Pattern) -> c.Pattern:
    return c.ProductPattern((left, right))


def _unless_equal(order: c.Term, if_equal: c.Term, decided: Callable[[c.Term], c.Term]) -> c.Term:
    return b.with_values(
        [order], lambda found: b.if_(b.builtin("EQ", found, number(0)), if_equal, decided(found))
    )


def _refuse_functions(type_: t.Type, span: Span) -> None:
    seen = set()
    pending = [type_]
    while pending:
        part = pending.pop()
        if part.name == "lambda":
            raise off_chain(span, "comparisons of functions")
        if part not in seen:
            seen.add(part)
            pending += part.args


def _ediv(left: c.Term, right: c.Term) -> c.Term:
    return b.unwrap(b.builtin("EDIV", left, right), "division by zero")


def _by_sign_of(divisor: c.Term, value: c.Term) -> c.Term:
    return b.if_(b.builtin("LT", divisor, number(0)), b.builtin("NEG", value), value)


def _floor(left: c.Term, right: c.Term) -> c.Term:
    """Negating both operands keeps the quotient, and makes the divisor positive."""
    return b.access(_ediv(_by_sign_of(right, left), b.builtin("ABS", right)), 0)


def _modulo(left: c.Term, right: c.Term) -> c.Term:
    rest = b.builtin("INT", b.access(_ediv(_by_sign_of(right, left), right), 1))
    return b.with_values([rest], lambda value: _by_sign_of(right, value))
