"""Operations on numbers and bytes that take more than one Python expression."""

from __future__ import annotations

from typing import NoReturn

from sagnac.michelson import costs, types
from sagnac.michelson.failure import Failure
from sagnac.michelson.values import MAX_MUTEZ, Option

# The gas limit allows products twenty times this long, but they would take Python minutes.
_LONGEST_PRODUCT = 1 << 20


def mutez_overflow() -> NoReturn:
    raise Failure("overflow", "mutez overflow")


def shift_overflow(limit: int) -> NoReturn:
    raise Failure("overflow", f"shift overflow: the most is {limit} bits")


def mutez_underflow(left: int, right: int) -> NoReturn:
    operands = types.pair(types.MUTEZ, types.MUTEZ)
    raise Failure("underflow", "mutez underflow", (left, right), operands)


def scale_mutez(amount: int, factor: int) -> int:
    if factor > MAX_MUTEZ or amount * factor > MAX_MUTEZ:
        mutez_overflow()
    return amount * factor


def product_cost(left: int, right: int) -> int:
    size = ((left.bit_length() + 7) >> 3) + ((right.bit_length() + 7) >> 3)
    if size > _LONGEST_PRODUCT:
        raise Failure("gas", "gas exceeded: this machine pays for products of up to a megabyte")
    work = costs.log2(size) * size
    return (work >> 1) + (work >> 2) + (work >> 4)


def division_cost(dividend: int, divisor: int) -> int:
    size, divisor_size = costs.int_bytes(dividend), costs.int_bytes(divisor)
    excess = max(size - divisor_size, 0)
    return 12 * excess + ((excess >> 10) + (excess >> 13)) * divisor_size + (size >> 2) + size


def divide(dividend: int, divisor: int) -> Option:
    """Euclidean division: the remainder is never negative."""
    if not divisor:
        return ()
    quotient, remainder = divmod(dividend, abs(divisor))
    return ((quotient if divisor > 0 else -quotient, remainder),)


def nat_to_bytes(value: int) -> bytes:
    return value.to_bytes(costs.int_bytes(value))


def int_to_bytes(value: int) -> bytes:
    size = (value if value >= 0 else ~value).bit_length() // 8 + 1
    return value.to_bytes(size, signed=True) if value else b""


def and_bytes(left: bytes, right: bytes) -> bytes:
    return (int.from_bytes(left) & int.from_bytes(right)).to_bytes(min(len(left), len(right)))


def or_bytes(left: bytes, right: bytes) -> bytes:
    return (int.from_bytes(left) | int.from_bytes(right)).to_bytes(max(len(left), len(right)))


def xor_bytes(left: bytes, right: bytes) -> bytes:
    return (int.from_bytes(left) ^ int.from_bytes(right)).to_bytes(max(len(left), len(right)))


def not_bytes(data: bytes) -> bytes:
    return data.translate(bytes(range(255, -1, -1)))


def shift_bytes_left(data: bytes, bits: int) -> bytes:
    if bits > 64_000:
        shift_overflow(64_000)
    return (int.from_bytes(data) << bits).to_bytes(len(data) + (bits + 7) // 8)


def shift_bytes_right(data: bytes, bits: int) -> bytes:
    size = len(data) - bits // 8
    return (int.from_bytes(data) >> bits).to_bytes(size) if size > 0 else b""
