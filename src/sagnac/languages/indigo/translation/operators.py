"""Arithmetic, bits and comparisons, with Python's results and Michelson's types."""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable
from functools import reduce
from typing import NoReturn

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.builtins import result_type
from sagnac.core.terms import Collection, Literal, Mapping, Term, children
from sagnac.core.types import Type
from sagnac.languages.indigo.translation import sequences
from sagnac.languages.indigo.translation.coercion import (
    MAYBE_NONE,
    as_natural,
    coerce,
    constant_number,
    convert,
    mismatch_hint,
    unified,
)
from sagnac.languages.indigo.translation.sequences import ONE
from sagnac.languages.indigo.types import field_names, require, spell
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

# Each with its symbol, its instruction, and what it does to two constants.
_BINARY: dict[type, tuple[str, str | None, Callable[[int, int], int] | None]] = {
    ast.Add: ("+", "ADD", operator.add),
    ast.Sub: ("-", "SUB", operator.sub),
    ast.Mult: ("*", "MUL", operator.mul),
    ast.FloorDiv: ("//", None, operator.floordiv),
    ast.Mod: ("%", None, operator.mod),
    ast.Pow: ("**", None, operator.pow),
    ast.LShift: ("<<", "LSL", operator.lshift),
    ast.RShift: (">>", "LSR", operator.rshift),
    ast.BitAnd: ("&", "AND", operator.and_),
    ast.BitOr: ("|", "OR", operator.or_),
    ast.BitXor: ("^", "XOR", operator.xor),
    ast.Div: ("/", None, None),
    ast.MatMult: ("@", None, None),
}
_COMPARISONS = {
    ast.Eq: "EQ",
    ast.NotEq: "NEQ",
    ast.Lt: "LT",
    ast.LtE: "LE",
    ast.Gt: "GT",
    ast.GtE: "GE",
}
_NUMBERS = (t.INT, t.NAT)
_MAX_FOLDED_BITS = 4096


def binary(op: ast.operator, left: Term, right: Term, span: Span) -> Term:
    symbol, instruction, on_constants = _BINARY[type(op)]
    m, n = constant_number(left), constant_number(right)
    if on_constants and m is not None and n is not None and _can_fold(symbol, m, n):
        natural = t.NAT in (left.type, right.type) and symbol != "-"
        value = on_constants(m, n)
        return Literal(value, t.NAT if natural and value >= 0 else t.INT, span)
    kind = left.type.name
    if left.type is right.type:
        if symbol == "+" and kind in ("string", "bytes"):
            return b.builtin("CONCAT", left, right, span=span)
        if symbol == "+" and kind == "list":
            return sequences.concatenate(left, right, span)
        if (kind == "set" and symbol in ("|", "&", "-", "^")) or (kind, symbol) == ("map", "|"):
            return sequences.combine_sets(symbol, left, right, span)
        if symbol == "-" and kind == "mutez":
            return b.unwrap(b.builtin("SUB_MUTEZ", left, right, span=span), "OverflowError", span)
    if symbol in ("//", "%"):
        return b.access(divide(symbol, left, right, span), int(symbol == "%"), span)
    if symbol == "**" and left.type in _NUMBERS and as_natural(right).type is t.NAT:
        return sequences.power(as_natural(left), as_natural(right), span)
    if instruction is not None:
        for x, y in _readings(left, right):
            if result_type(instruction, [x.type, y.type]):
                return b.builtin(instruction, x, y, span=span)
        if symbol == "&" and (as_natural(left).type, right.type) == (t.NAT, t.INT):
            return b.with_values(
                [as_natural(left), right], lambda x, y: b.builtin("AND", y, x, span=span)
            )
    return _refuse(symbol, left, right, span)


def _can_fold(symbol: str, x: int, y: int) -> bool:
    if symbol == "**":
        return y >= 0 and x.bit_length() * y <= _MAX_FOLDED_BITS
    if symbol in ("<<", ">>"):
        return 0 <= y <= _MAX_FOLDED_BITS
    return y != 0 or symbol not in ("//", "%")


def _readings(left: Term, right: Term) -> list[tuple[Term, Term]]:
    """The operands as they may be typed, the narrowest result first."""
    if t.TIMESTAMP in (left.type, right.type):
        return [(convert(left, t.INT) or left, convert(right, t.INT) or right)]
    natural = as_natural(left), as_natural(right)
    return [(left, right), natural] if t.INT in (natural[0].type, natural[1].type) else [natural]


def _refuse(symbol: str, left: Term, right: Term, span: Span) -> NoReturn:
    both = left.type, right.type
    hint = None
    if symbol == "/":
        hint = "Michelson has whole numbers only: divide with `//`"
    elif any(type_.name == "option" for type_ in both):
        hint = MAYBE_NONE
    elif t.MUTEZ in both and symbol in ("+", "-"):
        hint = mismatch_hint(t.INT, t.MUTEZ)
    elif t.INT in both and all(type_ in (t.INT, t.NAT, t.MUTEZ) for type_ in both):
        hint = "it needs a `nat`: convert with `as_nat(...)`"
    raise Refusal.at(
        span, f"`{symbol}` does not work on `{spell(both[0])}` and `{spell(both[1])}`", hint
    )


def divide(symbol: str, left: Term, right: Term, span: Span) -> Term:
    """The quotient and the remainder. Python rounds down, where `EDIV` keeps the remainder up."""
    left, right = as_natural(left), as_natural(right)
    if not result_type("EDIV", [left.type, right.type]):
        return _refuse(symbol, left, right, span)

    def euclidean(x: Term, y: Term) -> Term:
        return b.unwrap(b.builtin("EDIV", x, y, span=span), "ZeroDivisionError", span)

    def floored(y: Term, both: Term) -> Term:
        quotient, remainder = b.access(both, 0), b.builtin("INT", b.access(both, 1))
        zero = Literal(0, t.INT)
        differs = b.builtin("AND", b.builtin("LT", y, zero), b.builtin("NEQ", remainder, zero))
        lower = b.builtin("SUB", quotient, ONE), b.builtin("ADD", remainder, y)
        return b.if_(differs, b.tuple_of(*lower), b.tuple_of(quotient, remainder), span)

    if right.type is not t.INT:
        return euclidean(left, right)
    return b.with_values([left, right], lambda x, y: b.with_values([y, euclidean(x, y)], floored))


def unary(op: ast.unaryop, operand: Term, span: Span) -> Term:
    symbol = {ast.USub: "-", ast.UAdd: "+", ast.Invert: "~"}[type(op)]
    if operand.type not in _NUMBERS and (symbol, operand.type) != ("~", t.BYTES):
        hint = "use `not`" if operand.type is t.BOOL else mismatch_hint(operand.type, t.INT)
        raise Refusal.at(span, f"`{symbol}` does not work on `{spell(operand.type)}`", hint)
    number = constant_number(operand)
    if symbol == "+":
        return operand
    if number is not None:
        return Literal(-number if symbol == "-" else ~number, t.INT, span)
    return b.builtin("NEG" if symbol == "-" else "NOT", operand, span=span)


def negate(test: Term, span: Span | None) -> Term:
    return b.builtin("NOT", test, span=span)


def compare(op: ast.cmpop, left: Term, right: Term, span: Span) -> Term:
    if isinstance(op, ast.In | ast.NotIn):
        test = _contains(left, right, span)
        return test if isinstance(op, ast.In) else negate(test, span)
    if isinstance(op, ast.Is | ast.IsNot):
        if right.type is not t.BOOL and not (
            right.type.name == "variant" and field_names(right.type)
        ):
            message = "`is` asks whether two objects are one, and Michelson has only values"
            raise Refusal.at(span, message, "compare with `==` or `!=`")
        op = ast.Eq() if isinstance(op, ast.Is) else ast.NotEq()
    name = _COMPARISONS[type(op)]
    left, right = unified([left, right], span)
    if name not in ("EQ", "NEQ"):
        require_order(left.type, span)
    elif (
        isinstance(right, Collection | Mapping)
        and not children(right)
        and left.type.name != "big_map"
    ):
        filled = sequences.is_filled(left, span)
        return filled if name == "NEQ" else negate(filled, span)
    require("comparable", left.type, span)
    return b.builtin(name, left, right, span=span)


def require_order(type_: Type, span: Span) -> None:
    if type_.name in ("option", "variant"):
        raise Refusal.at(
            span, f"values of `{spell(type_)}` have no order", mismatch_hint(type_, t.INT)
        )
    require("comparable", type_, span)


def _contains(item: Term, container: Term, span: Span) -> Term:
    type_ = container.type
    if type_.name in ("set", "map", "big_map"):
        return b.builtin(
            "MEM", coerce(item, type_.args[0], item.span or span), container, span=span
        )
    if type_.name == "list":
        require("comparable", type_.args[0], span)
        both = [coerce(item, type_.args[0], item.span or span), container]
        return b.with_values(both, lambda x, items: sequences.list_contains(items, x, span))
    if type_.name != "tuple":
        raise Refusal.at(
            span, f"`in` does not work on `{spell(type_)}`", mismatch_hint(type_, t.INT)
        )

    def any_equal(x: Term, whole: Term) -> Term:
        tests = [compare(ast.Eq(), x, b.access(whole, i), span) for i in range(len(type_.args))]
        return reduce(lambda found, test: b.builtin("OR", found, test, span=span), tests)

    return b.with_values([item, container], any_equal)
