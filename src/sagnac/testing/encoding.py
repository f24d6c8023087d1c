"""Plain Python values to Micheline, guided by an annotated type."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from sagnac.michelson import types, unparse
from sagnac.michelson.checker.scripts import check_value
from sagnac.michelson.micheline import Bytes, Int, Node, Prim, Seq, String
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.testing import shapes
from sagnac.testing.calls import read_literal
from sagnac.testing.values import Some, Ticket, field_name

_NUMBERS = ("int", "nat", "mutez", "timestamp", "bls12_381_fr")
_TEXTS = ("string", "address", "contract", "key", "key_hash", "signature", "chain_id", "timestamp")


def encode(value: object, type_: Prim, where: str = "the value") -> Node:
    """The Micheline of `value`, or a TypeError that says which part does not fit, and why."""
    if isinstance(value, Node):
        return value
    match type_.name, value:
        case "unit", None | ():
            return Prim("Unit")
        case "bool", bool():
            return Prim(str(value))
        case "option", None:
            return Prim("None")
        case "option", _:
            content = value.value if isinstance(value, Some) else value
            return Prim("Some", [encode(content, shapes.arguments(type_)[0], where)])
        case "pair", _:
            return _pair(value, type_, where)
        case "or", str(name):
            return _variant(name, (), type_, where)
        case "or", (str(name), content):
            return _variant(name, content, type_, where)
        case "list", list() | tuple():
            item_type = shapes.arguments(type_)[0]
            return Seq(encode(item, item_type, f"{where}[{n}]") for n, item in enumerate(value))
        case "set", set() | frozenset() | list() | tuple():
            return Seq(key for key, _ in _sorted_keys(value, type_, where))
        case "map" | "big_map", Mapping():
            item_type = shapes.arguments(type_)[1]
            return Seq(
                Prim("Elt", [node, encode(value[key], item_type, f"{where}[{key!r}]")])
                for node, key in _sorted_keys(value, type_, where)
            )
        case "ticket", Ticket(ticketer, content, amount):
            inner = shapes.arguments(type_)[0]
            return Prim(
                "Ticket",
                [
                    encode(ticketer, Prim("address"), f"{where}.ticketer"),
                    types.to_micheline(shapes.plain(inner)),
                    encode(content, inner, f"{where}.content"),
                    encode(amount, Prim("nat"), f"{where}.amount"),
                ],
            )
        case "lambda", str():
            return parse_expression(value)
    return _atom(value, type_, where)


def _atom(value: object, type_: Prim, where: str) -> Node:
    name = type_.name
    if name in ("address", "contract", "key_hash"):
        value = getattr(value, "address", value)
    elif name == "key":
        value = getattr(value, "public_key", value)
    elif name == "timestamp" and isinstance(value, datetime):
        if value.tzinfo is None:
            raise TypeError(f"{where}: give the datetime a time zone")
        value = int(value.timestamp())
    node: Node
    if name in _NUMBERS and isinstance(value, int) and not isinstance(value, bool):
        node = Int(value)
    elif name in _TEXTS and isinstance(value, str):
        node = String(str(value))
    elif isinstance(value, bytes | bytearray):
        node = Bytes(bytes(value))
    elif name == "sapling_state" and value in ({}, []):
        return Seq()
    else:
        raise _mismatch(value, type_, where)
    try:
        check_value(node, types.ADDRESS if name == "contract" else shapes.plain(type_))
    except Refusal as refusal:
        raise TypeError(f"{where}: {refusal.diagnostics[0].message}") from None
    return node


def _mismatch(value: object, type_: Prim, where: str) -> TypeError:
    wanted = to_line(Prim(type_.name, type_.args))
    advice = "; amounts are whole mutez, so write tez(...)" if type_.name == "mutez" else ""
    return TypeError(f"{where} must be of type {wanted}, but is {value!r}{advice}")


def _sorted_keys(keys: Iterable[Any], type_: Prim, where: str) -> list[tuple[Node, Any]]:
    key_type = shapes.arguments(type_)[0]
    plain = shapes.plain(key_type)
    by_value = {}
    for key in keys:
        node = encode(key, key_type, f"a key of {where}")
        by_value[check_value(node, plain)] = node, key
    return [by_value[value] for value in sorted(by_value)]


def _pair(value: object, type_: Prim, where: str) -> Node:
    fields = shapes.record_fields(type_)
    in_record = fields is not None
    parts = shapes.components(type_, in_record)
    if fields is not None and isinstance(value, Mapping):
        items = _fields(value, fields, where)
    elif not isinstance(value, tuple | list):
        raise _mismatch(value, type_, where)
    elif len(value) == len(parts):
        items = _items(value, parts, where)
    elif len(value) == 2:
        return Prim("Pair", _items(value, shapes.arguments(type_), where))
    else:
        raise TypeError(f"{where} must have {len(parts)} items, but has {len(value)}")
    return _nest(iter(items), type_, in_record)


def _items(values: Sequence[object], parts: Sequence[Prim], where: str) -> list[Node]:
    return [encode(values[n], part, f"{where}[{n}]") for n, part in enumerate(parts)]


def _fields(value: Mapping[Any, Any], fields: dict[str, Prim], where: str) -> list[Node]:
    given = {key if key in fields else field_name(str(key)): value[key] for key in value}
    for name in given:
        if name not in fields and name + "_" not in fields:
            hint = did_you_mean(name, fields) or f"its fields are {', '.join(fields)}"
            raise TypeError(f"{where} has no field {name!r}; {hint}")
    keys = {name: name if name in given else field_name(name) for name in fields}
    if missing := [name for name, key in keys.items() if key not in given]:
        raise TypeError(f"{where} lacks {', '.join(missing)}")
    return [encode(given[keys[name]], part, f"{where}.{name}") for name, part in fields.items()]


def _nest(items: Iterator[Node], type_: Prim, in_record: bool) -> Node:
    halves = [
        _nest(items, part, in_record) if shapes.is_spliced(part, in_record) else next(items)
        for part in shapes.arguments(type_)
    ]
    return Prim("Pair", halves)


def _variant(name: str, content: object, type_: Prim, where: str) -> Node:
    left, right = shapes.arguments(type_)
    named = shapes.variant_cases(type_)
    cases = {"Left": ((0,), left), "Right": ((1,), right), **named}
    # LIGO annotates the constructor `Buy` as `%buy`.
    found = cases.get(name) or cases.get(name[:1].lower() + name[1:])
    if found is None:
        hint = did_you_mean(name, named) or f"its cases are {', '.join(named)}"
        raise TypeError(f"{where} has no case {name!r}; {hint}")
    path, case = found
    node = encode(content, case, f"{where}.{name}")
    for side in reversed(path):
        node = Prim("Right" if side else "Left", [node])
    return node


def pack(value: object, type_: str) -> bytes:
    """What `PACK` gives for a value of a type, which is written in Michelson. Sign the result."""
    node = parse_expression(type_)
    plain = types.from_micheline(node)
    if not (isinstance(node, Prim) and plain.packable):
        raise TypeError(f"a value of type {plain} cannot be packed")
    return unparse.pack(read_literal(encode(value, node), plain), plain)
