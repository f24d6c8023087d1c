"""Built-ins on numbers, booleans, strings and bytes, as functions of what the literals hold."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from sagnac.core import types as t
from sagnac.core.stepper.values import Failure, option, pair
from sagnac.core.terms import Builtin, Literal, Scalar, Term
from sagnac.michelson.values import MAX_MUTEZ
from sagnac.source.diagnostics import Refusal

_MAX_NAT_SHIFT = 256
_MAX_BYTES_SHIFT = 64_000
# Squaring doubles a number's length, so a limit on steps alone would not bound the time.
_MAX_BITS = 1 << 21


def compute(term: Builtin, operands: list[Any]) -> Term:
    """The value of one of `OPERATIONS`; one that gives an option says None with Python's None."""
    type_ = term.type
    try:
        result = OPERATIONS[term.name](*operands)
    except OverflowError:
        raise Failure(None, "shift overflow", term.span) from None
    if type_.name == "option":
        return option(None if result is None else _literal(result, type_.args[0]), type_)
    # The protocol refuses a factor that is too large even when the amount is zero.
    if type_ is t.MUTEZ and max(result, *operands) > MAX_MUTEZ:
        raise Failure(None, "mutez overflow", term.span)
    if isinstance(result, int) and result.bit_length() > _MAX_BITS:
        raise Refusal.at(term.span, f"this number has more than {_MAX_BITS} bits")
    return Literal(result, type_)


def _literal(result: Scalar | tuple[int, int], type_: t.Type) -> Term:
    if isinstance(result, tuple):
        return pair(*map(Literal, result, type_.args))
    return Literal(result, type_)


def _euclid(dividend: int, divisor: int) -> tuple[int, int] | None:
    if divisor == 0:
        return None
    remainder = dividend % abs(divisor)
    return (dividend - remainder) // divisor, remainder


def _natural(number: int) -> int | None:
    return number if number >= 0 else None


def _bitwise(
    combine: Callable[[int, int], int], length: Callable[[int, int], int]
) -> Callable[[Any, Any], int | bytes]:
    """Bytes are aligned on the right, and `length` chooses how many the result has."""

    def operation(left: Any, right: Any) -> int | bytes:
        if not isinstance(left, bytes):
            return combine(left, right)
        number = combine(int.from_bytes(left), int.from_bytes(right))
        return number.to_bytes(length(len(left), len(right)))

    return operation


def _invert(value: int | bytes) -> int | bytes:
    if isinstance(value, bytes):
        return bytes(255 - byte for byte in value)
    return not value if isinstance(value, bool) else -value - 1


def _shift_left(value: int | bytes, places: int) -> int | bytes:
    if places > (_MAX_BYTES_SHIFT if isinstance(value, bytes) else _MAX_NAT_SHIFT):
        raise OverflowError
    if isinstance(value, bytes):
        return (int.from_bytes(value) << places).to_bytes(len(value) + (places + 7) // 8)
    return value << places


def _shift_right(value: int | bytes, places: int) -> int | bytes:
    if isinstance(value, bytes):
        length = len(value) - places // 8
        return (int.from_bytes(value) >> places).to_bytes(length) if length > 0 else b""
    if places > _MAX_NAT_SHIFT:
        raise OverflowError
    return value >> places


def _slice(offset: int, length: int, text: str | bytes) -> str | bytes | None:
    fits = offset < len(text) and offset + length <= len(text)
    return text[offset : offset + length] if fits else None


def to_bytes(number: int, signed: bool) -> bytes:
    """The shortest big-endian form; zero has no bytes."""
    bits = (-number - 1 if number < 0 else number).bit_length() + signed
    return number.to_bytes((bits + 7) // 8, signed=signed) if number else b""


OPERATIONS: dict[str, Callable[..., Any]] = {
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
    "NEG": operator.neg,
    "ABS": abs,
    "EDIV": _euclid,
    "ISNAT": _natural,
    "SUB_MUTEZ": lambda left, right: _natural(left - right),
    "INT": lambda value: int.from_bytes(value, signed=True) if isinstance(value, bytes) else value,
    "NAT": int.from_bytes,
    "AND": _bitwise(operator.and_, min),
    "OR": _bitwise(operator.or_, max),
    "XOR": _bitwise(operator.xor, max),
    "NOT": _invert,
    "LSL": _shift_left,
    "LSR": _shift_right,
    "CONCAT": operator.add,
    "SLICE": _slice,
}
