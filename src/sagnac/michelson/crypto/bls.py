"""The groups of BLS12-381. A point is its uncompressed bytes: 96 in G1, 192 in G2."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from py_arkworks_bls12381 import GT, G1Point, G2Point, Scalar

_INFINITY_FLAG = b"\x40"


def _swap_halves(raw: bytes) -> bytes:
    """Tezos writes the imaginary part of a G2 coordinate first, and the library second."""
    return raw[48:96] + raw[:48] + raw[144:] + raw[96:144] if len(raw) == 192 else raw


@lru_cache(maxsize=256)
def _point(raw: bytes) -> Any:
    group = G1Point if len(raw) == 96 else G2Point
    if raw == _INFINITY_FLAG.ljust(len(raw), b"\0"):
        return group.identity()
    if raw[0] & 0xE0 or not any(raw):
        raise ValueError("not an uncompressed point")
    return group.from_xy_bytes_be(_swap_halves(raw))


def _bytes(point: Any, size: int) -> bytes:
    if point == type(point).identity():
        return _INFINITY_FLAG.ljust(size, b"\0")
    return _swap_halves(bytes(point.to_xy_bytes_be()))


def _scalar(value: int) -> Any:
    return Scalar.from_le_bytes(value.to_bytes(32, "little"))


def is_point(raw: bytes, group: int) -> bool:
    """Whether the bytes are a point of G1 or G2, as `group` is 1 or 2."""
    if len(raw) != 96 * group:
        return False
    try:
        _point(raw)
    except ValueError:
        return False
    return True


def generator(group: int) -> bytes:
    """The standard generator of G1 or G2, as `group` is 1 or 2."""
    return _bytes(G1Point() if group == 1 else G2Point(), 96 * group)


def add(left: bytes, right: bytes) -> bytes:
    return _bytes(_point(left) + _point(right), len(left))


def negate(point: bytes) -> bytes:
    return _bytes(-_point(point), len(point))


def multiply(point: bytes, factor: int) -> bytes:
    return _bytes(_point(point) * _scalar(factor), len(point))


def pairing_check(pairs: Iterable[tuple[bytes, bytes]]) -> bool:
    """Whether the product of the pairings is one."""
    points = [(_point(left), _point(right)) for left, right in pairs]
    return bool(GT.pairing_check([pair[0] for pair in points], [pair[1] for pair in points]))


# Signatures: public keys in G1, with proof of possession.
_SUITE = b"BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_"


def is_compressed_point(raw: bytes) -> bool:
    """Whether 48 bytes are a public key, or 96 a signature."""
    try:
        point = (G1Point if len(raw) == 48 else G2Point).from_compressed_bytes(raw)
    except ValueError:
        return False
    # The library reads anything after the flag for infinity, and Octez only zeros.
    return bytes(point.to_compressed_bytes()) == raw


def public_key(secret: int) -> bytes:
    return bytes((G1Point() * _scalar(secret)).to_compressed_bytes())


def sign(secret: int, message: bytes) -> bytes:
    return bytes((G2Point.hash_to_curve(message, _SUITE) * _scalar(secret)).to_compressed_bytes())


def verify(key: bytes, signature: bytes, message: bytes) -> bool:
    try:
        point, proof = G1Point.from_compressed_bytes(key), G2Point.from_compressed_bytes(signature)
    except ValueError:
        return False
    hashed = G2Point.hash_to_curve(message, _SUITE)
    return point != G1Point.identity() and GT.pairing_check([point, -G1Point()], [hashed, proof])
