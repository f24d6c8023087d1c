"""The machine's values as plain Python, shaped by an annotated type."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sagnac.michelson import domain
from sagnac.michelson.micheline import Prim
from sagnac.michelson.printer import to_line
from sagnac.michelson.values import Value, list_items
from sagnac.testing import shapes
from sagnac.testing.places import bindings
from sagnac.testing.values import Record, Some, Ticket


def decode(value: Value, type_: Prim) -> Any:
    args = shapes.arguments(type_)
    match type_.name:
        case "pair":
            fields = shapes.record_fields(type_)
            items = _components(value, type_, fields is not None)
            return Record(**dict(zip(fields, items, strict=True))) if fields else tuple(items)
        case "option" if value:
            content = decode(value[0], args[0])
            return Some(content) if args[0].name == "option" else content
        case "option":
            return None
        case "or":
            return _variant(value, type_)
        case "list":
            return [decode(item, args[0]) for item in list_items(value)]
        case "set":
            return {decode(key, args[0]) for key, _ in value.items()}
        case "map" | "big_map":
            entries = bindings(value).items()
            return {decode(key, args[0]): decode(item, args[1]) for key, item in entries}
        case "ticket":
            content = decode(value.contents, args[0])
            return Ticket(domain.format_address(value.ticketer), content, value.amount)
        case "lambda":
            return to_line(Prim("Lambda_rec", [value.code]) if value.recursive else value.code)
        case "address" | "contract":
            return domain.format_address(value)
        case "key":
            return domain.format_key(value)
        case "key_hash":
            return domain.format_key_hash(value)
        case "signature":
            return domain.format_signature(value)
        case "chain_id":
            return domain.format_chain_id(value)
        case "sapling_state":
            return {}
    return value


def _components(value: Value, type_: Prim, in_record: bool) -> Iterator[Any]:
    for half, part in zip(value, shapes.arguments(type_), strict=True):
        if shapes.is_spliced(part, in_record):
            yield from _components(half, part, in_record)
        else:
            yield decode(half, part)


def _variant(value: Value, type_: Prim) -> Any:
    cases = {path: (name, case) for name, (path, case) in shapes.variant_cases(type_).items()}
    path: tuple[int, ...] = ()
    while path not in cases:
        path, value = (*path, value[0]), value[1]
    name, case = cases[path]
    return name if case.name == "unit" else (name, decode(value, case))
