"""Core terms for what Python does with lists, sets and text, and Michelson has no word for."""

from __future__ import annotations

from collections.abc import Callable

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.terms import (
    Arm,
    Binding,
    CasePattern,
    Collection,
    ForEach,
    Literal,
    Mapping,
    Match,
    ProductPattern,
    Term,
    Variable,
    While,
)
from sagnac.core.types import Type
from sagnac.source.text import Span

TRUE, FALSE = Literal(True, t.BOOL), Literal(False, t.BOOL)
ZERO, ONE = Literal(0, t.NAT), Literal(1, t.NAT)


def same(value: Term) -> Term:
    return value


def empty(type_: Type, span: Span | None = None) -> Term:
    return Mapping((), type_, span) if "map" in type_.name else Collection((), type_, span)


def fold(subject: Term, start: Term, step: Callable[[Term, Term], Term], span: Span | None) -> Term:
    """`step(so_far, item)` for each item. `start` is evaluated before the subject."""
    so_far, item = Variable("so_far", start.type, True), Variable("item", t.item_of(subject.type))
    body = b.assign(so_far, step(b.var(so_far), b.var(item)), span=span)
    loop = ForEach(Binding(item), subject, body, t.UNIT, span)
    return b.block([b.let(so_far, start), loop], b.var(so_far), span)


def _onto(items: Term, rest: Term, span: Span | None) -> Term:
    return fold(items, rest, lambda so_far, item: b.builtin("CONS", item, so_far, span=span), span)


def reverse(items: Term, span: Span | None) -> Term:
    return _onto(items, empty(t.list_of(t.item_of(items.type))), span)


def concatenate(first: Term, second: Term, span: Span | None) -> Term:
    if isinstance(first, Collection):
        for item in reversed(first.items):
            second = b.builtin("CONS", item, second, span=span)
        return second
    return b.with_values([first, second], lambda x, y: _onto(reverse(x, span), y, span))


def _if_cons(items: Term, present: Callable[[Term, Term], Term], absent: Term, span: Span) -> Term:
    head, tail = Variable("head", items.type.args[0]), Variable("tail", items.type)
    pattern = CasePattern(t.CONS, ProductPattern((Binding(head), Binding(tail))))
    arms = Arm(pattern, present(b.var(head), b.var(tail))), Arm(b.WILDCARD, absent)
    return Match(items, arms, absent.type, span)


def split(items: Term, span: Span) -> Term:
    """The first item and the others."""
    missing = b.fail("IndexError", t.pair(items.type.args[0], items.type), span)
    return _if_cons(items, b.tuple_of, missing, span)


def is_filled(items: Term, span: Span) -> Term:
    if items.type.name == "list":
        return _if_cons(items, lambda *_: TRUE, FALSE, span)
    return b.builtin("NEQ", b.builtin("SIZE", items, span=span), ZERO, span=span)


def list_contains(items: Term, wanted: Term, span: Span) -> Term:
    return fold(
        items, FALSE, lambda found, x: b.builtin("OR", b.builtin("EQ", x, wanted), found), span
    )


def _repeat(times: Term, start: Term, step: Callable[[Term], Term], span: Span) -> Term:
    value, left = Variable("value", start.type, True), Variable("left", t.INT, True)
    turn = [b.assign(value, step(b.var(value))), b.assign(left, b.builtin("SUB", b.var(left), ONE))]
    more = b.builtin("GT", b.var(left), Literal(0, t.INT), span=span)
    setup = [b.let(value, start), b.let(left, b.builtin("INT", times, span=span))]
    return b.block([*setup, While(more, b.block(turn), t.UNIT, span)], b.var(value), span)


def list_item(items: Term, index: Term, span: Span) -> Term:
    if not (isinstance(index, Literal) and index.value == 0):
        items = _repeat(index, items, lambda rest: b.access(split(rest, span), 1), span)
    return b.access(split(items, span), 0, span)


def power(base: Term, exponent: Term, span: Span) -> Term:
    def raised(x: Term, n: Term) -> Term:
        return _repeat(n, Literal(1, x.type), lambda y: b.builtin("MUL", y, x, span=span), span)

    return b.with_values([base, exponent], raised)


def combine_sets(symbol: str, left: Term, right: Term, span: Span) -> Term:
    """`|`, `&`, `-` and `^` on sets, and `|` on maps."""

    def combined(x: Term, y: Term) -> Term:
        def step(so_far: Term, item: Term) -> Term:
            if x.type.name == "map":
                return b.builtin("UPDATE", b.access(item, 0), b.some(b.access(item, 1)), so_far)
            present: Term = TRUE if symbol == "|" else FALSE
            if symbol in "&^":
                present = b.builtin("MEM", item, x, span=span)
            if symbol == "^":
                present = b.builtin("NOT", present, span=span)
            return b.builtin("UPDATE", item, present, so_far, span=span)

        return fold(y, empty(x.type) if symbol == "&" else x, step, span)

    return b.with_values([left, right], combined)


def text_slice(text: Term, lower: Term, upper: Term | None, span: Span) -> Term:
    """As in Python: a negative bound counts from the end, and one outside is moved to the edge."""
    nothing = Literal("" if text.type is t.STRING else b"", text.type)

    def bound(value: Term, size: Term) -> Term:
        if value.type is t.NAT:
            return value
        from_end = b.builtin("ISNAT", b.builtin("ADD", value, size))
        return b.if_some(b.builtin("ISNAT", value), same, b.if_some(from_end, same, ZERO))

    def part(whole: Term, start: Term, end: Term, size: Term) -> Term:
        if upper is not None:
            end = b.if_(b.builtin("LT", end, size), end, size)
        return b.if_some(
            b.builtin("ISNAT", b.builtin("SUB", end, start)),
            lambda length: b.if_some(b.builtin("SLICE", start, length, whole), same, nothing),
            nothing,
            span,
        )

    def sliced(whole: Term, start: Term, end: Term | None = None) -> Term:
        size = b.builtin("SIZE", whole, span=span)
        return b.with_values(
            [whole, bound(start, size), bound(end, size) if end else size, size], part
        )

    return b.with_values([text, lower, *([upper] if upper else [])], sliced)
