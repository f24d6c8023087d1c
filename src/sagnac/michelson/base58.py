"""Base58Check, the notation of Tezos addresses, keys and signatures."""

from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

_ALPHABET = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"
_LONGEST = 4000


@cache
def _sha256() -> Any:
    """CPython's own, as `random` takes it: `hashlib` loads OpenSSL, which slows every start."""
    for module in ("_sha2", "_sha256"):
        with suppress(ImportError):
            return import_module(module).sha256
    return import_module("hashlib").sha256


def _checksum(data: bytes) -> bytes:
    sha256 = _sha256()
    digest: bytes = sha256(sha256(data).digest()).digest()
    return digest[:4]


def encode(data: bytes) -> str:
    """The text of `data`, which includes its prefix."""
    number = int.from_bytes(data + _checksum(data))
    digits = []
    while number:
        number, digit = divmod(number, 58)
        digits.append(_ALPHABET[digit])
    return "1" * (len(data) - len(data.lstrip(b"\0"))) + "".join(reversed(digits))


def decode(text: str) -> bytes:
    """The prefix and payload of `text`; a `ValueError` that says what is wrong with it."""
    if len(text) > _LONGEST:
        raise ValueError("it is too long")
    number = 0
    for character in text:
        digit = _ALPHABET.find(character)
        if digit < 0:
            raise ValueError(f"{character!a} is not a base58 digit")
        number = number * 58 + digit
    zeros = len(text) - len(text.lstrip("1"))
    raw = number.to_bytes(zeros + (number.bit_length() + 7) // 8)
    if _checksum(raw[:-4]) != raw[-4:]:
        raise ValueError("its checksum is wrong")
    return raw[:-4]
