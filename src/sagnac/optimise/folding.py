"""Constant folding: `ADD 2, 3` is `5`. What would fail, or grow the script, is left to run."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

from sagnac.michelson import types as m
from sagnac.michelson.types import Type
from sagnac.michelson.values import MAX_MUTEZ
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.tables import sort_key
from sagnac.optimise.flow.values import Value

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "EQ": operator.eq,
    "NEQ": operator.ne,
    "LT": operator.lt,
    "GT": operator.gt,
    "LE": operator.le,
    "GE": operator.ge,
}
_ARITHMETIC: dict[str, Callable[..., int]] = {
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
    "NEG": operator.neg,
    "ABS": abs,
    "INT": int,
    "AND": operator.and_,
    "OR": operator.or_,
    "XOR": operator.xor,
    "NOT": operator.invert,
    "LSL": operator.lshift,
    "LSR": operator.rshift,
}
_NUMBERS = (m.INT, m.NAT, m.MUTEZ, m.TIMESTAMP)
_LONGEST_SHIFT = 256
# Repeated squaring or doubling of a constant would otherwise fill the memory.
_MOST_BITS = 256
_LONGEST_TEXT = 256


def fold(op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    """The value of an instruction whose operands are all constants, where it is known."""
    if op in COMPARISONS or op == "COMPARE":
        left, right = sort_key(ins[0]), sort_key(ins[1])
        if left is None or right is None:
            return None
        if op == "COMPARE":
            return v.literal((left > right) - (left < right), type_)
        return v.boolean(COMPARISONS[op](left, right))
    if op == "SIZE":
        return _size(ins[0])
    if not ins or any(value.op != "LITERAL" for value in ins):
        return None
    args = [value.detail for value in ins]
    if all(value.type in _NUMBERS for value in ins):
        return _numeric(op, args, type_)
    if type_ is m.BOOL and op in ("AND", "OR", "XOR", "NOT"):
        return v.boolean(not args[0] if op == "NOT" else bool(_ARITHMETIC[op](*args)))
    if op == "CONCAT" and len(args[0]) + len(args[1]) <= _LONGEST_TEXT:
        return v.literal(args[0] + args[1], type_)
    if op == "SLICE":
        start, length, text = args
        if start >= len(text) or start + length > len(text):
            return v.empty(type_)
        return v.some(v.literal(text[start : start + length], ins[2].type))
    return None


def _size(value: Value) -> Value | None:
    if value.op == "LITERAL":
        return v.literal(len(value.detail), m.NAT)
    if value.op == "TABLE":
        return v.literal(len(value.args) // len(value.type.args), m.NAT)
    length = 0
    while value.op == "CONS":
        length, value = length + 1, value.args[1]
    return v.literal(length, m.NAT) if value.op == "NIL" else None


def _numeric(op: str, args: Sequence[int], type_: Type) -> Value | None:
    if op == "ISNAT" or op == "SUB_MUTEZ":
        number = args[0] - sum(args[1:])
        return v.some(v.literal(number, type_.args[0])) if number >= 0 else v.empty(type_)
    if op == "EDIV":
        dividend, divisor = args
        if divisor == 0:
            return v.empty(type_)
        remainder = dividend % abs(divisor)
        parts = (dividend - remainder) // divisor, remainder
        return v.some(v.pair(*map(v.literal, parts, type_.args[0].args)))
    if op not in _ARITHMETIC or (op in ("LSL", "LSR") and args[1] > _LONGEST_SHIFT):
        return None
    number = _ARITHMETIC[op](*args)
    if type_ is m.MUTEZ and max(number, *args) > MAX_MUTEZ:
        return None
    if number.bit_length() > max(_MOST_BITS, *[arg.bit_length() for arg in args]):
        return None
    return v.literal(number, type_)
