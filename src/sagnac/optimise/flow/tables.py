"""Constant sets and maps, which Michelson wants in the order of their keys."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sagnac.core.layout import BASE58_TYPES
from sagnac.michelson.types import Type
from sagnac.optimise.flow.values import Value, form


def sort_key(value: Value) -> Any:
    """Orders constants of one comparable type as `COMPARE` does. None for anything else."""
    match value.op:
        case "LITERAL" if value.type.name in BASE58_TYPES:
            from sagnac.michelson import domain

            return getattr(domain, f"parse_{value.type.name}")(value.detail)
        case "LITERAL":
            return () if value.detail is None else value.detail
        case "PAIR" | "NONE" | "SOME" | "LEFT" | "RIGHT" if value.constant:
            keys = [sort_key(arg) for arg in value.args]
            return None if None in keys else (value.op == "RIGHT", *keys)
    return None


def entries_of(table: Value) -> list[tuple[Value, ...]]:
    """Each item of a set, as a tuple of one, or each key of a map with its value."""
    width = len(table.type.args)
    return [table.args[i : i + width] for i in range(0, len(table.args), width)]


def constant_table(type_: Type, entries: Iterable[tuple[Value, ...]]) -> Value:
    """The keys must have a `sort_key`. Of two entries with one key, the later wins."""
    keyed = {sort_key(entry[0]): entry for entry in entries}
    return form("TABLE", type_, tuple([part for key in sorted(keyed) for part in keyed[key]]))


def fits_table(type_: Type, entry: tuple[Value, ...]) -> bool:
    return type_.pushable and entry[-1].constant and sort_key(entry[0]) is not None
