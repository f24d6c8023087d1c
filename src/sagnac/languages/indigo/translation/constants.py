"""Python's values as core terms: literals, and the constants that a contract names."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from types import FunctionType
from typing import Any

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.terms import Ascribe, Collection, Construct, Literal, Mapping, Term
from sagnac.core.types import Type
from sagnac.languages.indigo import values
from sagnac.languages.indigo.declaring import Record, fields_of
from sagnac.languages.indigo.translation.coercion import (
    coerce,
    expected_parts,
    inside_option,
    unified,
)
from sagnac.languages.indigo.translation.context import Context
from sagnac.languages.indigo.types import SCALARS, generic, spell
from sagnac.michelson import domain
from sagnac.michelson.values import MAX_MUTEZ
from sagnac.source.diagnostics import Refusal, describe_character
from sagnac.source.text import Span

_BASE58 = (t.ADDRESS, t.KEY, t.KEY_HASH, t.SIGNATURE, t.CHAIN_ID)
_EXAMPLES = {
    "list": "list[int] = []",
    "set": "set[int] = set()",
    "map": "dict[str, int] = {}",
    "big_map": "BigMap[str, int] = BigMap()",
}


def scalar(value: Any, type_: Type, span: Span | None) -> Term:
    """A literal of the given type, checked as the chain would check it."""
    try:
        if type_ is t.TIMESTAMP and isinstance(value, str):
            value = domain.parse_timestamp(value)
        if type_ in _BASE58 and isinstance(value, str):
            parsed = getattr(domain, f"parse_{type_.name}")(value)
            return Literal(getattr(domain, f"format_{type_.name}")(parsed), type_, span)
        if type_ in _BASE58 or isinstance(value, bool) or not isinstance(value, int):
            raise ValueError
        if (type_ in (t.NAT, t.MUTEZ) and value < 0) or (type_ is t.MUTEZ and value > MAX_MUTEZ):
            raise ValueError
    except ValueError:
        raise Refusal.at(span, f"{value!r} is not a valid `{spell(type_)}`") from None
    return Literal(int(value), type_, span)


def _text(cx: Context, value: str, expected: Type | None, span: Span | None) -> Term:
    expected = inside_option(expected)
    if expected is not None and (expected in _BASE58 or expected is t.TIMESTAMP):
        return scalar(value, expected, span)
    if expected is not None and expected.name == "contract" and cx.on_command_line:
        target, _, name = value.partition("%")
        found = b.builtin(
            "CONTRACT",
            scalar(target, t.ADDRESS, span),
            result=t.option(expected),
            detail=name or None,
        )
        return b.unwrap(found, "ContractNotFound", span)
    for character in value:
        if not (" " <= character <= "~" or character == "\n"):
            message = f"a Michelson string cannot hold {describe_character(character)}"
            raise Refusal.at(span, message, 'keep other text as bytes: `"...".encode()`')
    return Literal(str(value), t.STRING, span)


def lift(cx: Context, value: Any, expected: Type | None, span: Span | None) -> Term:
    if isinstance(value, Enum):
        type_ = cx.types.of(type(value), {}, span)
        return Construct(list(type(value)).index(value), b.UNIT, type_, span)
    if value is None or isinstance(value, values.Unit):
        unit = Literal(None, t.UNIT, span)
        return unit if value is None else Ascribe(unit, t.UNIT, span)
    if isinstance(value, bool | bytes):
        return Literal(value, t.BOOL if isinstance(value, bool) else t.BYTES, span)
    if isinstance(value, int):
        return scalar(value, SCALARS.get(type(value), t.INT), span)
    if isinstance(value, str):
        return _text(cx, value, expected, span)
    if type(value) in SCALARS and hasattr(value, "_value"):
        return scalar(value._value, SCALARS[type(value)], span)
    if isinstance(value, Record):
        type_ = cx.types.of_class(type(value), span)
        fields = [getattr(value, name) for name in fields_of(type(value))] or [None]
        parts = [exactly(cx, x, arg, span) for x, arg in zip(fields, type_.args, strict=True)]
        return b.product(type_, parts, span)
    if isinstance(value, tuple):
        hints = tuple_hints(len(value), expected)
        return tuple_from(
            [lift(cx, x, hint, span) for x, hint in zip(value, hints, strict=True)], span
        )
    if isinstance(value, list | set | frozenset):
        kind = "list" if isinstance(value, list) else "set"
        (item,) = expected_parts(expected, kind) or (None,)
        # The order of a Python set changes from run to run, and the script must not.
        ordered = value if isinstance(value, list) else sorted(value, key=repr)
        return collection(kind, [lift(cx, each, item, span) for each in ordered], item, span)
    if isinstance(value, dict | values.BigMap):
        entries = value if isinstance(value, dict) else value._entries
        key, item = expected_parts(expected, "map", "big_map") or (None, None)
        pairs = [(lift(cx, k, key, span), lift(cx, v, item, span)) for k, v in entries.items()]
        return mapping(pairs, expected, span, big=not isinstance(value, dict))
    if isinstance(value, FunctionType):
        return cx.function_value(value, expected, span)
    whole = 'Michelson has whole numbers only; an amount may be written `tez("0.5")`'
    what = (
        f"the class `{value.__name__}`" if isinstance(value, type) else f"`{type(value).__name__}`"
    )
    raise Refusal.at(
        span,
        f"{what} is not a value that a contract can have",
        whole if isinstance(value, float) else None,
    )


def exactly(cx: Context, value: object, type_: Type, span: Span | None) -> Term:
    return coerce(lift(cx, value, type_, span), type_, span)


def tuple_hints(count: int, expected: Type | None) -> Sequence[Type | None]:
    parts = expected_parts(expected, "tuple")
    return parts if len(parts) == count else [None] * count


def tuple_from(parts: list[Term], span: Span | None) -> Term:
    if len(parts) == 1:
        raise Refusal.at(span, "a tuple has two items or more", "remove the comma")
    return b.tuple_of(*parts, span=span) if parts else Literal(None, t.UNIT, span)


def _alike(
    kind: str, terms: list[Term], item: Type | None, span: Span | None
) -> tuple[list[Term], Type]:
    if item is not None:
        return [coerce(term, item, term.span or span) for term in terms], item
    if not terms:
        hint = f"annotate the variable, as in `name: {_EXAMPLES[kind]}`"
        raise Refusal.at(span, "nothing says what this empty collection is to hold", hint)
    terms = unified(terms, span)
    return terms, terms[0].type


def collection(kind: str, items: list[Term], item: Type | None, span: Span | None) -> Term:
    items, item = _alike(kind, items, item, span)
    return Collection(tuple(items), generic(kind, [item], span), span)


def mapping(
    entries: list[tuple[Term, Term]], expected: Type | None, span: Span | None, big: bool = False
) -> Term:
    kind = "big_map" if big or expected_parts(expected, "big_map") else "map"
    key, item = expected_parts(expected, "map", "big_map") or (None, None)
    keys, key = _alike(kind, [each for each, _ in entries], key, span)
    items, item = _alike(kind, [each for _, each in entries], item, span)
    return Mapping(tuple(zip(keys, items, strict=True)), generic(kind, [key, item], span), span)
