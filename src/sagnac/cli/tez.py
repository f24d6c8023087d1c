"""Amounts as people write them. Everywhere else they are whole mutez."""

from __future__ import annotations

import re

from sagnac.michelson.values import MAX_MUTEZ

_MUTEZ_PER_TEZ = 1_000_000


def parse_tez(text: str) -> int:
    """The mutez in `1.5`, `1.5tez`, `1.5tz` or `1500000mutez`. Raises `ValueError`."""
    plain = text.strip().replace("_", "")
    if found := re.fullmatch(r"([0-9]{1,30}) ?(?:mutez|utz)", plain):
        mutez = int(found[1])
    elif found := re.fullmatch(r"([0-9]{1,30})(?:\.([0-9]{1,6})0*)? ?(?:tez|tz)?", plain):
        mutez = int(found[1]) * _MUTEZ_PER_TEZ + int((found[2] or "").ljust(6, "0"))
    else:
        raise ValueError("write tez with a point and at most six decimals, as in 1.5")
    if mutez > MAX_MUTEZ:
        raise ValueError("it is more than the protocol can hold")
    return mutez


def format_tez(mutez: int) -> str:
    whole, fraction = divmod(mutez, _MUTEZ_PER_TEZ)
    return f"{whole}.{fraction:06}".rstrip("0").rstrip(".")
