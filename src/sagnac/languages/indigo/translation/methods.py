"""The methods of lists, sets, maps and text."""

from __future__ import annotations

import ast
from collections.abc import Callable

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.terms import Collection, Literal, Term
from sagnac.core.types import Type
from sagnac.languages.indigo.translation import sequences
from sagnac.languages.indigo.translation.coercion import coerce, unified
from sagnac.languages.indigo.translation.context import Context, Items, Place
from sagnac.languages.indigo.translation.flow import Holding
from sagnac.languages.indigo.translation.loops import gathered
from sagnac.languages.indigo.translation.places import (
    changed_place,
    evaluated,
    holdings,
    lookup,
    note_change,
    note_contents,
    rewritten,
    value_at,
)
from sagnac.languages.indigo.translation.resolving import narrowed, no_such_member
from sagnac.languages.indigo.translation.sequences import FALSE, TRUE
from sagnac.languages.indigo.translation.signatures import plain_arguments
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

_CHANGING = (
    "append",
    "insert",
    "extend",
    "reverse",
    "add",
    "discard",
    "remove",
    "pop",
    "clear",
    "update",
)


def change(
    cx: Context,
    place: Place,
    changed: Callable[[Term], Term],
    held: list[Holding],
    writes: int,
    span: Span,
) -> Term:
    """Changes a collection in place. `writes` is the count from before its arguments."""
    if cx.writes != writes:
        raise Refusal.at(
            span, "an argument here changes something itself", "put it in a variable first"
        )
    note_change(cx, place, span)
    note_contents(cx, place, held, replaces=False)
    return rewritten(place, changed, span)


def delete(cx: Context, node: ast.expr) -> Term:
    if not isinstance(node, ast.Subscript):
        cx.refuse(node, "only an entry of a map can be deleted")
    span = cx.span(node)
    items: Items = []
    place = narrowed(cx, changed_place(cx, node.value, items))
    if place.type.name not in ("map", "big_map"):
        cx.refuse(node, "only an entry of a map can be deleted")
    key = evaluated(cx.check(node.slice, place.type.args[0]), items)
    return b.block(
        [*items, change(cx, place, lambda old: _removed(old, key, span), [], cx.writes, span)]
    )


def _removed(old: Term, key: Term, span: Span) -> Term:
    absent = FALSE if old.type.name == "set" else b.none(old.type.args[1])

    def checked(whole: Term) -> Term:
        without = b.builtin("UPDATE", key, absent, whole, span=span)
        return b.if_(
            b.builtin("MEM", key, whole), without, b.fail("KeyError", old.type, span), span
        )

    return b.with_values([old], checked)


def is_changing(cx: Context, method: ast.Attribute) -> bool:
    """Whether it is one of a collection's own methods that change it, and not a record's."""
    if method.attr not in _CHANGING:
        return False
    with cx.setting(flow=cx.flow, held=[], writes=cx.writes):
        return cx.expression(method.value).type.name in ("list", "set", "map", "big_map")


def changing(cx: Context, call: ast.Call, method: ast.Attribute) -> Term:
    span, mark = cx.span(call), len(cx.held)
    items: Items = []
    place = narrowed(cx, changed_place(cx, method.value, items))
    type_ = place.type
    kind, item = type_.name.removeprefix("big_"), type_.args[0]

    def given(*kinds: Type) -> list[Term]:
        nodes = plain_arguments(cx, call, len(kinds), len(kinds))
        return [evaluated(cx.check(x, each), items) for x, each in zip(nodes, kinds, strict=True)]

    def done(changed: Callable[[Term], Term], result: Term = b.UNIT) -> Term:
        cx.copied(mark, type_)
        return b.block(
            [*items, change(cx, place, changed, cx.take_held(mark), cx.writes, span)], result, span
        )

    match kind, method.attr, call.args:
        case _, "clear", []:
            return done(lambda _: sequences.empty(type_, span))
        case "list", "append", _:
            last = Collection(tuple(given(item)), type_, span)
            return done(lambda old: sequences.concatenate(old, last, span))
        case "list", "insert", [ast.Constant(value=0), _]:
            _, first = given(t.NAT, item)
            return done(lambda old: b.builtin("CONS", first, old, span=span))
        case "list", "extend", _:
            (more,) = given(type_)
            return done(lambda old: sequences.concatenate(old, more, span))
        case "list", "reverse", []:
            return done(lambda old: sequences.reverse(old, span))
        case "list", "pop", [ast.Constant(value=0)]:
            both = evaluated(sequences.split(value_at(place, span), span), items)
            return _giving(cx, place, done(lambda _: b.access(both, 1), b.access(both, 0)))
        case "list", "insert" | "pop", _:
            cx.refuse(
                call, "Michelson's lists open at the front", "use `insert(0, item)` and `pop(0)`"
            )
        case "set", "add" | "discard", _:
            (member,) = given(item)
            return done(
                lambda old: b.builtin(
                    "UPDATE", member, TRUE if method.attr == "add" else FALSE, old, span=span
                )
            )
        case "set", "remove", _:
            (member,) = given(item)
            return done(lambda old: _removed(old, member, span))
        case "set" | "map", "update", _ if type_.name != "big_map":
            (more,) = given(type_)
            return done(lambda old: sequences.combine_sets("|", old, more, span))
        case "map", "pop", _:
            key, *rest = plain_arguments(cx, call, 1, 2)
            wanted, value = evaluated(cx.check(key, item), items), type_.args[1]
            default = [evaluated(cx.expression(each, value), items) for each in rest]
            both = evaluated(
                b.builtin(
                    "GET_AND_UPDATE", wanted, b.none(value), value_at(place, span), span=span
                ),
                items,
            )
            found = _or_else(
                b.access(both, 0), default[0] if default else b.fail("KeyError", value, span), span
            )
            return _giving(cx, place, done(lambda _: b.access(both, 1), found))
    return no_such_member(cx, type_, method)


def _giving(cx: Context, place: Place, term: Term) -> Term:
    """What is taken out is no longer shared with the collection, but may be with others."""
    cx.held += [other for each in holdings(place) for other in cx.flow.partners(each)]
    return term


def _or_else(found: Term, default: Term, span: Span) -> Term:
    value = found.type.args[0]
    if default.type is t.UNIT and isinstance(default, Literal) and value.name != "option":
        return found
    type_ = unified([b.fail(b.UNIT, value), default], span)[0].type
    return b.if_some(found, lambda x: coerce(x, type_, span), coerce(default, type_, span), span)


def reading(cx: Context, subject: Term, call: ast.Call, method: ast.Attribute, mark: int) -> Term:
    span, type_ = cx.span(call), subject.type
    match type_.name, method.attr:
        case "map" | "big_map", "get":
            key, *rest = plain_arguments(cx, call, 1, 2)
            items: Items = []
            found = lookup(subject, cx.check(key, type_.args[0]), span)
            default = cx.expression(rest[0], type_.args[1]) if rest else b.UNIT
            if not isinstance(default, Literal):
                found, default = evaluated(found, items), evaluated(default, items)
            return b.block(items, _or_else(found, default, span))
        case "list" | "set" | "map", "copy":
            plain_arguments(cx, call, 0, 0)
            cx.copied(mark, type_)
            return subject
        case "string" | "bytes", "join" if isinstance(subject, Literal) and not subject.value:
            (parts,) = plain_arguments(cx, call, 1, 1)
            wanted = t.list_of(type_)
            joined = (
                gathered(cx, parts, "list", wanted)
                if isinstance(parts, ast.GeneratorExp)
                else cx.check(parts, wanted)
            )
            return b.builtin("CONCAT_LIST", joined, span=span)
        case "string" | "bytes", "join":
            cx.refuse(call, "Michelson joins only with an empty separator")
        case "map", "items" | "keys" | "values":
            cx.refuse(call, "this can only be iterated", "use it in `for`, or give it to `list`")
    return no_such_member(cx, type_, method)
