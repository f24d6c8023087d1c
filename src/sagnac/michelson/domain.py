"""The readable and optimised notations of addresses, keys, signatures, chain ids and times.

Each `parse_*` and `decode_*` gives the machine's value, or a `ValueError` that says what is wrong.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from sagnac.michelson import base58
from sagnac.michelson.numerals import format_integer, parse_integer

Address = tuple[bytes, str]
"""The 22 bytes of the destination, and the entrypoint ("default" if none is named)."""

MAX_ENTRYPOINT = 31
SECP256K1_ORDER = 0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFEBAAEDCE6AF48A03BBFD25E8CD0364141

# A notation: its base58 prefix, its payload's length, and what surrounds that in optimised form.
_Notation = tuple[bytes, int, bytes, bytes]
_KEY_HASHES: tuple[_Notation, ...] = (
    (b"\x06\xa1\x9f", 20, b"\0", b""),  # tz1
    (b"\x06\xa1\xa1", 20, b"\1", b""),  # tz2
    (b"\x06\xa1\xa4", 20, b"\2", b""),  # tz3
    (b"\x06\xa1\xa6", 20, b"\3", b""),  # tz4
    (b"\x06\xa1\xa9", 20, b"\4", b""),  # tz5
)
_DESTINATIONS: tuple[_Notation, ...] = (
    *((prefix, 20, b"\0" + tag, b"") for prefix, _, tag, _ in _KEY_HASHES),
    (b"\x02\x5a\x79", 20, b"\1", b"\0"),  # KT1
    (b"\x06\x7c\x75", 20, b"\3", b"\0"),  # sr1
    (b"\x01\x17\xe0\x7d", 20, b"\4", b"\0"),  # epx1
)
_KEYS: tuple[_Notation, ...] = (
    (b"\x0d\x0f\x25\xd9", 32, b"\0", b""),  # edpk
    (b"\x03\xfe\xe2\x56", 33, b"\1", b""),  # sppk
    (b"\x03\xb2\x8b\x7f", 33, b"\2", b""),  # p2pk
    (b"\x06\x95\x87\xcc", 48, b"\3", b""),  # BLpk
    (b"\x0d\x07\xed\x43", 1312, b"\4", b""),  # mdpk
)
_SIGNATURES: tuple[_Notation, ...] = (
    (b"\x04\x82\x2b", 64, b"", b""),  # sig
    (b"\x09\xf5\xcd\x86\x12", 64, b"", b""),  # edsig
    (b"\x0d\x73\x65\x13\x3f", 64, b"", b""),  # spsig1
    (b"\x36\xf0\x2c\x34", 64, b"", b""),  # p2sig
    (b"\x28\xab\x40\xcf", 96, b"", b""),  # BLsig
    (b"\x01\x9c\x2d\xd2\x03", 2420, b"", b""),  # mdsig
)
_CHAIN_IDS: tuple[_Notation, ...] = ((b"\x57\x52\x00", 4, b"", b""),)


class CurveSignature(bytes):
    """A signature that remembers the curve its text named. It compares as its bytes."""

    curve: int
    """The tag of the keys that can have made it."""


class _P256Key(bytes):
    """The protocol orders these keys by their coordinates, not by their compressed bytes."""

    def _order(self, other: bytes) -> int:
        from sagnac.michelson.crypto.signatures import coordinates

        if other[0] != self[0]:
            return self[0] - other[0]
        mine, theirs = coordinates(bytes(self)), coordinates(bytes(other))
        return (mine > theirs) - (mine < theirs)

    def __lt__(self, other: bytes) -> bool:
        return self._order(other) < 0

    def __le__(self, other: bytes) -> bool:
        return self._order(other) <= 0

    def __gt__(self, other: bytes) -> bool:
        return self._order(other) > 0

    def __ge__(self, other: bytes) -> bool:
        return self._order(other) >= 0


def _parse(text: str, notations: tuple[_Notation, ...]) -> tuple[bytes, int]:
    raw = base58.decode(text)
    for index, (prefix, length, head, tail) in enumerate(notations):
        if len(raw) == len(prefix) + length and raw.startswith(prefix):
            return head + raw[len(prefix) :] + tail, index
    raise ValueError("its prefix or its length is wrong")


def _notation(raw: bytes, notations: tuple[_Notation, ...]) -> _Notation:
    for notation in notations:
        _, length, head, tail = notation
        if len(raw) == len(head) + length + len(tail) and raw.startswith(head):
            return notation
    raise ValueError("its tag or its length is wrong")


def _format(raw: bytes, notations: tuple[_Notation, ...]) -> str:
    prefix, length, head, _ = _notation(raw, notations)
    return base58.encode(prefix + raw[len(head) : len(head) + length])


def _entrypoint(name: str) -> str:
    if name == "default":
        raise ValueError("the default entrypoint is written by leaving it out")
    if len(name.encode("utf-8", "surrogateescape")) > MAX_ENTRYPOINT:
        raise ValueError(f"an entrypoint has at most {MAX_ENTRYPOINT} characters")
    return name or "default"


@lru_cache(maxsize=1024)
def parse_address(text: str) -> Address:
    destination, _, entrypoint = text.partition("%")
    return _parse(destination, _DESTINATIONS)[0], _entrypoint(entrypoint)


@lru_cache(maxsize=1024)
def format_address(address: Address) -> str:
    text = _format(address[0], _DESTINATIONS)
    return text if address[1] == "default" else f"{text}%{address[1]}"


def decode_address(raw: bytes) -> Address:
    tail = _notation(raw[:22], _DESTINATIONS)[3]
    # The protocol skips the padding byte without reading it.
    destination = raw[: 22 - len(tail)] + tail
    return destination, _entrypoint(raw[22:].decode("utf-8", "surrogateescape"))


def encode_address(address: Address) -> bytes:
    destination, entrypoint = address
    if entrypoint == "default":
        return destination
    return destination + entrypoint.encode("utf-8", "surrogateescape")


def is_implicit(address: Address) -> bool:
    return address[0][0] == 0


def implicit_address(key_hash: bytes) -> Address:
    return b"\0" + key_hash, "default"


def parse_key_hash(text: str) -> bytes:
    return _parse(text, _KEY_HASHES)[0]


def format_key_hash(key_hash: bytes) -> str:
    return _format(key_hash, _KEY_HASHES)


def decode_key_hash(raw: bytes) -> bytes:
    _notation(raw, _KEY_HASHES)
    return raw


def parse_key(text: str) -> bytes:
    return decode_key(_parse(text, _KEYS)[0])


def format_key(key: bytes) -> str:
    return _format(key, _KEYS)


def decode_key(raw: bytes) -> bytes:
    _notation(raw, _KEYS)
    if raw[0] in (1, 2, 3):
        from sagnac.michelson.crypto.signatures import is_on_curve

        if not is_on_curve(raw):
            raise ValueError("it is not a point of its curve")
    return _P256Key(raw) if raw[0] == 2 else raw


def parse_signature(text: str) -> bytes:
    raw, index = _parse(text, _SIGNATURES)
    if index == 2 and int.from_bytes(max(raw[:32], raw[32:])) >= SECP256K1_ORDER:
        raise ValueError("it is not a secp256k1 signature")
    decode_signature(raw)
    if not index:
        return raw
    signature = CurveSignature(raw)
    signature.curve = index - 1
    return signature


def format_signature(signature: bytes) -> str:
    if isinstance(signature, CurveSignature):
        return _format(signature, (_SIGNATURES[signature.curve + 1],))
    return _format(signature, _SIGNATURES)


def decode_signature(raw: bytes) -> bytes:
    if _notation(raw, _SIGNATURES)[1] == 96:
        from sagnac.michelson.crypto import bls

        if not bls.is_compressed_point(raw):
            raise ValueError("it is not a point of its curve")
    return bytes(raw)


def parse_chain_id(text: str) -> bytes:
    return _parse(text, _CHAIN_IDS)[0]


def format_chain_id(chain_id: bytes) -> str:
    return _format(chain_id, _CHAIN_IDS)


def decode_chain_id(raw: bytes) -> bytes:
    _notation(raw, _CHAIN_IDS)
    return raw


_RFC_3339 = (
    r"(?a)(\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d):(\d\d)(?:\.\d+)?"
    r"(?:[Zz]|([+-])(\d\d)(?::?(\d\d))?)"
)
_FIRST_SECOND, _LAST_SECOND = -62167219200, 253402300799  # Years 0000 to 9999.
_EPOCH_ORDINAL = 719163
# `datetime` has no year 0, so dates are moved by whole cycles of the calendar.
_CYCLE_YEARS, _CYCLE_DAYS = 400, 146097


def has_date(seconds: int) -> bool:
    """Whether RFC 3339 can write this time."""
    return _FIRST_SECOND <= seconds <= _LAST_SECOND


def parse_timestamp(text: str) -> int:
    """Seconds since 1970, from RFC 3339 or from a decimal number."""
    found = re.fullmatch(_RFC_3339, text)
    if not found:
        if re.fullmatch(r"[-+]?[0-9]+", text):
            return parse_integer(text.removeprefix("+"))
        raise ValueError('write it like "2024-01-31T12:00:00Z"')
    year, month, day, hour, minute, second = map(int, found.groups()[:6])
    zone_hours, zone_minutes = int(found[8] or 0), int(found[9] or 0)
    if max(hour, zone_hours) > 23 or max(minute, zone_minutes) > 59 or second > 60:
        raise ValueError("there is no such time of day")
    ordinal = _day_number(year, month, day)
    offset = (zone_hours * 60 + zone_minutes) * (-60 if found[7] == "-" else 60)
    seconds = (ordinal - _EPOCH_ORDINAL) * 86400 + hour * 3600 + minute * 60 + second - offset
    if not has_date(seconds):
        raise ValueError("it falls outside the years 0000 to 9999")
    return seconds


def _day_number(year: int, month: int, day: int) -> int:
    """As `date.toordinal`, without the start-up cost of `datetime` for one deadline in a source."""
    is_leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    lengths = (31, 28 + is_leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
    if not (1 <= month <= 12 and 1 <= day <= lengths[month - 1]):
        raise ValueError("there is no such day")
    past = year - 1
    return past * 365 + past // 4 - past // 100 + past // 400 + sum(lengths[: month - 1]) + day


def format_timestamp(seconds: int) -> str:
    """RFC 3339 where that can write it, otherwise the number."""
    if not has_date(seconds):
        return format_integer(seconds)
    from datetime import date

    days, second = divmod(seconds, 86400)
    cycles, ordinal = divmod(days + _EPOCH_ORDINAL - 1, _CYCLE_DAYS)
    day = date.fromordinal(ordinal + 1)
    clock = f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
    return f"{day.year + cycles * _CYCLE_YEARS:04}-{day.month:02}-{day.day:02}T{clock}Z"


READERS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "address": (parse_address, decode_address),
    "key_hash": (parse_key_hash, decode_key_hash),
    "key": (parse_key, decode_key),
    "signature": (parse_signature, decode_signature),
    "chain_id": (parse_chain_id, decode_chain_id),
}
"""By type name, the reader of the text and the reader of the bytes."""
