"""Python's built-in functions, and the classes that are called to convert a value."""

from __future__ import annotations

import ast
from functools import reduce
from typing import Any, get_origin

from sagnac.core import build as b
from sagnac.core import exits
from sagnac.core import types as t
from sagnac.core.builtins import result_type
from sagnac.core.terms import Literal, Mapping, Term, Variable
from sagnac.core.types import Type
from sagnac.languages.indigo import values
from sagnac.languages.indigo.translation import operators, sequences
from sagnac.languages.indigo.translation.coercion import (
    as_natural,
    coerce,
    convert,
    expected_parts,
    mismatch_hint,
    unified,
)
from sagnac.languages.indigo.translation.conditions import truth
from sagnac.languages.indigo.translation.constants import collection, lift, mapping, scalar
from sagnac.languages.indigo.translation.context import Context, Items
from sagnac.languages.indigo.translation.loops import each_value, gathered
from sagnac.languages.indigo.translation.places import evaluated
from sagnac.languages.indigo.translation.sequences import ZERO
from sagnac.languages.indigo.translation.signatures import plain_arguments
from sagnac.languages.indigo.types import SCALARS, generic, spell
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

_HINTS = {
    "print": "a contract has no output: `emit` publishes an event",
    "sorted": "a `set` is iterated in order",
    "range": "it can only be iterated",
    "enumerate": "it can only be iterated",
    "reversed": "it can only be iterated",
}


def standard_call(cx: Context, function: Any, call: ast.Call, expected: Type | None) -> Term:
    span = cx.span(call)
    if (get_origin(function) or function) in (list, set, dict, values.BigMap):
        return _container(cx, function, call, expected)
    if function in (any, all):
        return _search(cx, call, function is any)
    if function is sum:
        return _sum(cx, call)
    if function in (min, max):
        return _extreme(cx, call, "LT" if function is min else "GT")
    if function is divmod:
        left, right = map(cx.expression, plain_arguments(cx, call, 2, 2))
        return operators.divide("divmod", left, right, span)
    if function is values.Unit:
        plain_arguments(cx, call, 0, 0)
        return lift(cx, values.Unit(), expected, span)
    hint: str | None
    name = getattr(function, "__name__", type(function).__name__)
    if function not in (len, abs, values.tez) and not (
        isinstance(function, type) and function in SCALARS
    ):
        hint = _HINTS.get(name, "compute a constant with it outside the contract's functions")
        cx.refuse(call, f"`{name}` cannot be called in a contract", hint)
    (node,) = plain_arguments(cx, call, 1, 1)
    value = cx.expression(node)
    result = _converted(name, value, SCALARS.get(function), span)
    if result is None:
        hint = mismatch_hint(value.type, t.NAT)
        if value.type is t.MUTEZ:
            hint = "`amount // mutez(1)` counts the mutez"
        cx.refuse(call, f"`{name}` does not take `{spell(value.type)}`", hint)
    return result


def _converted(name: str, value: Term, type_: Type | None, span: Span) -> Term | None:
    natural = as_natural(value)
    match name:
        case "len":
            return (
                b.builtin("SIZE", value, span=span) if result_type("SIZE", [value.type]) else None
            )
        case "abs" if value.type is t.INT:
            return b.builtin("ABS", value, span=span)
        case "abs":
            return value if value.type is t.NAT else None
        case "bool":
            return truth(value, span)
        case "int" | "nat" if value.type is t.BOOL and type_:
            return b.if_(value, Literal(1, type_), Literal(0, type_), span)
        case "tez" if isinstance(value, Literal) and value.type in (t.INT, t.NAT, t.STRING):
            try:
                return scalar(values.tez(str(value.value))._value, t.MUTEZ, span)
            except ValueError as error:
                raise Refusal.at(span, str(error)) from None
        case "tez" | "mutez" if natural.type is t.NAT and not isinstance(value, Literal):
            return b.builtin(
                "MUL", natural, Literal(10**6 if name == "tez" else 1, t.MUTEZ), span=span
            )
        case "timestamp" if value.type in (t.INT, t.NAT) and not isinstance(value, Literal):
            return b.builtin("ADD", coerce(value, t.INT, span), Literal(0, t.TIMESTAMP), span=span)
        case "str" | "bytes":
            return value if value.type is type_ else None
    if type_ is not None and isinstance(value, Literal):
        return scalar(value.value, type_, span)
    return convert(value, type_) if type_ else None


def _container(cx: Context, function: Any, call: ast.Call, expected: Type | None) -> Term:
    span, cls, mark = cx.span(call), get_origin(function) or function, len(cx.held)
    if cls is not function:
        expected = cx.types.of(function, cx.frame.globals, span)
    given = plain_arguments(cx, call, 0, 1)
    if cls in (list, set):
        if given:
            return gathered(cx, given[0], cls.__name__, expected)
        (item,) = expected_parts(expected, cls.__name__) or (None,)
        return collection(cls.__name__, [], item, span)
    if not given:
        return mapping([], expected, span, big=cls is not dict)
    parts = expected_parts(expected, "map", "big_map")
    entries = cx.expression(given[0], t.map_of(*parts) if parts else None)
    if entries.type.name != "map":
        cx.refuse(given[0], "this takes a `dict`", "write `{key: value for ...}`")
    cx.copied(mark, entries.type)
    if cls is dict:
        return entries
    type_ = generic("big_map", entries.type.args, span)
    if isinstance(entries, Mapping):
        return Mapping(entries.entries, type_, span)
    return sequences.fold(
        entries,
        sequences.empty(type_),
        lambda so_far, x: b.builtin("UPDATE", b.access(x, 0), b.some(b.access(x, 1)), so_far),
        span,
    )


def _search(cx: Context, call: ast.Call, sought: bool) -> Term:
    span, (node,) = cx.span(call), plain_arguments(cx, call, 1, 1)
    if isinstance(node, ast.ListComp):
        node = ast.copy_location(
            ast.Call(ast.copy_location(ast.Name("list", ast.Load()), node), [node], []), node
        )
    found = exits.return_(Literal(sought, t.BOOL))

    def use(value: Term) -> Term:
        return b.if_(
            truth(value, span), found if sought else b.UNIT, b.UNIT if sought else found, span
        )

    return exits.function_body([each_value(cx, node, None, use)], Literal(not sought, t.BOOL))


def _sum(cx: Context, call: ast.Call) -> Term:
    span, (node, *rest) = cx.span(call), plain_arguments(cx, call, 1, 2)
    totals: list[Variable] = []

    def use(value: Term) -> Term:
        value = as_natural(value)
        if value.type not in (t.INT, t.NAT, t.MUTEZ):
            cx.refuse(node, f"`sum` adds numbers and amounts, not `{spell(value.type)}`")
        totals.append(Variable("total", value.type, True))
        return b.assign(
            totals[-1], b.builtin("ADD", b.var(totals[-1]), value, span=span), span=span
        )

    loop = each_value(cx, node, None, use)
    total = b.block([b.let(totals[-1], Literal(0, totals[-1].type)), loop], b.var(totals[-1]), span)
    return operators.binary(ast.Add(), total, cx.expression(rest[0]), span) if rest else total


def _extreme(cx: Context, call: ast.Call, better: str) -> Term:
    span, nodes = cx.span(call), plain_arguments(cx, call, 1, 999)

    def best(so_far: Term, other: Term) -> Term:
        operators.require_order(other.type, span)
        return b.with_values(
            [so_far, other], lambda x, y: b.if_(b.builtin(better, y, x), y, x, span)
        )

    if len(nodes) > 1:
        return reduce(best, unified([cx.expression(each) for each in nodes], span))
    items: Items = []
    found = evaluated(gathered(cx, nodes[0], "reversed", None), items)
    first = b.if_(
        sequences.is_filled(found, span),
        sequences.list_item(found, ZERO, span),
        b.fail("ValueError", found.type.args[0], span),
    )
    return b.block(items, sequences.fold(found, first, best, span))
