"""Operators: which signature a use means, and the conversions that it needs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking.context import Context
from sagnac.languages.archetype.model import Node
from sagnac.languages.archetype.syntax import tree
from sagnac.languages.archetype.types import Type
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

Signature = tuple[Type, ...]
"""The types of the operands, then that of the result."""

_COMPOUND = {"+=": "+", "-=": "-", "*=": "*", "/=": "/", "&=": "and", "|=": "or"}


@cache
def _signatures() -> dict[str, list[Signature]]:
    n, i, r, tez, date, span = t.NAT, t.INT, t.RATIONAL, t.TEZ, t.DATE, t.DURATION
    ordered = (n, i, r, date, span, t.STRING, t.ADDRESS, tez, t.BYTES)
    curves = (t.FR, t.G1, t.G2)

    def closed(*types: Type) -> list[Signature]:
        return [(each, each, each) for each in types]

    def division(left: Type, right: Type, quotient: Type, remainder: Type) -> Signature:
        return left, right, t.option(t.tuple_of((quotient, remainder)))

    shifts: list[Signature] = [(n, n, n), (t.BYTES, n, t.BYTES)]
    offsets = [(i, span, span), (span, i, span), (date, span, date)]
    return {
        **{name: [(each, each, t.BOOL) for each in ordered] for name in ("<", "<=", ">", ">=")},
        "<=>": [(each, each, i) for each in ordered],
        "+": [*closed(n, i, r, tez, span, t.STRING, *curves), *offsets, (span, date, date)],
        "-": [*closed(i, r, tez, span), *offsets, (date, date, span)],
        "*": [
            *closed(n, i, r),
            *[(n, tez, tez), (tez, n, tez), (r, tez, tez)],
            *[(i, span, span), (r, span, span), (span, r, span)],
            *[(each, t.FR, each) for each in curves],
            *[(n, t.FR, t.FR), (i, t.FR, t.FR), (t.FR, n, t.FR), (t.FR, i, t.FR)],
        ],
        "/": [(r, r, r), (span, span, r), (tez, tez, r)],
        "div": [*closed(n, i), (tez, tez, n), (span, span, i), (tez, n, tez), (span, i, span)],
        "%": [(i, i, n), (tez, tez, tez)],
        "/%": [
            *[division(n, n, n, n), division(n, i, i, n), division(i, n, i, n)],
            *[division(i, i, i, n), division(tez, n, tez, tez), division(tez, tez, n, tez)],
        ],
        "<<|": shifts,
        "|>>": shifts,
        "and": [*closed(t.BOOL, n, t.BYTES), (i, n, n)],
        "or": closed(t.BOOL, n, t.BYTES),
        "xor": closed(t.BOOL, n, t.BYTES),
        "not": [(t.BOOL, t.BOOL), (n, i), (i, i), (t.BYTES, t.BYTES)],
        "negate": [(each, each) for each in (i, r, span, *curves)],
    }


def closest(signatures: Sequence[Signature], types: Sequence[Type]) -> list[Signature]:
    """The signatures that take these types with the fewest conversions."""
    costs: dict[int, list[Signature]] = {}
    for signature in signatures:
        if len(signature) == len(types) + 1:
            steps = list(map(t.distance, types, signature))
            if None not in steps:
                costs.setdefault(sum(filter(None, steps)), []).append(signature)
    return costs[min(costs)] if costs else []


@cache
def _select(name: str, *types: Type) -> list[Signature]:
    return closest(_signatures()[name], types)


def operation(c: Context, e: tree.Operation, hint: Type | None) -> Node:
    left = c.infer(e.operands[0])
    if len(e.operands) == 1:
        return apply(c, e.operator, [left], e.span)
    right = c.infer(e.operands[1], left.type if e.operator in ("=", "<>") else None)
    return apply(c, e.operator, [left, right], e.span)


def comparisons(c: Context, e: tree.Comparisons, hint: Type | None) -> Node:
    operands = [c.infer(operand) for operand in e.operands]
    result = apply(c, e.operators[0], operands[:2], e.span)
    for index in range(1, len(e.operators)):
        link = apply(c, e.operators[index], operands[index : index + 2], e.span)
        result = Node("and", t.BOOL, (result, link), e.span)
    return result


def apply(c: Context, symbol: str, operands: list[Node], span: Span) -> Node:
    if symbol in ("=", "<>"):
        return _equality(c, symbol, operands, span)
    name = "negate" if symbol == "-" and len(operands) == 1 else symbol
    types = [operand.type for operand in operands]
    found = _select(name, *types)
    if len(found) != 1:
        problem = "is ambiguous on" if found else "does not apply to"
        raise Refusal.at(span, f"`{symbol}` {problem} {' and '.join(map(str, types))}")
    if name == "/" and operands[1].op == "literal" and operands[1].data in (0, (0, 1)):
        raise Refusal.at(operands[1].span, "this divides by zero")
    args = tuple(map(c.convert, operands, found[0]))
    if name == "negate" and args[0].op == "literal" and args[0].type is t.INT:
        return model.literal(-args[0].data, t.INT, span)
    return Node(name, found[0][-1], args, span)


def _equality(c: Context, symbol: str, operands: list[Node], span: Span) -> Node:
    left, right = (operand.type for operand in operands)
    mixed = {left, right} == {t.DURATION, t.INT}
    if mixed or (t.distance(left, right) is None and t.distance(right, left) is None):
        raise Refusal.at(span, f"`{symbol}` does not apply to {left} and {right}")
    for operand in operands:
        if operand.type.name in ("asset", *t.KEY_SOURCES):
            raise Refusal.at(span, f"`{symbol}` does not apply to {operand.type}")
        c.require("comparable", operand.type, span)
    return Node(symbol, t.BOOL, tuple(c.join(operands, None)), span)


def compound(c: Context, operator: str, old: Node, value: tree.Expression, span: Span) -> Node:
    """The new value for `old := value`, or for `old += value` and its like."""
    if operator == ":=":
        return c.check(value, old.type)
    new = apply(c, _COMPOUND[operator], [old, c.infer(value)], span)
    if operator == "-=" and old.type is t.NAT and new.type is t.INT:
        natural = Node("int_to_nat", t.option(t.NAT), (new,), span)
        return Node("unwrap", t.NAT, (natural, model.failure(span, "NAT_NEG_ASSIGN")), span)
    return c.convert(new, old.type)
