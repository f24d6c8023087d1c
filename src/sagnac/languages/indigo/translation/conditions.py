"""Tests: `and`, `or`, `not`, comparisons and truth, with what each outcome shows."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.terms import Arm, CasePattern, Literal, Match, Pattern, Term
from sagnac.core.types import Type
from sagnac.languages.indigo.translation import operators, sequences
from sagnac.languages.indigo.translation.coercion import coerce
from sagnac.languages.indigo.translation.constants import tuple_from
from sagnac.languages.indigo.translation.context import Context, Items, Place, Step, Test
from sagnac.languages.indigo.translation.flow import UNREACHED, join
from sagnac.languages.indigo.translation.operators import negate
from sagnac.languages.indigo.translation.places import evaluated, read
from sagnac.languages.indigo.translation.resolving import annotated, host_value, resolve
from sagnac.languages.indigo.translation.sequences import FALSE, TRUE
from sagnac.languages.indigo.types import is_union, spell
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span


def condition(cx: Context, node: ast.expr, strict: bool = False) -> Test:
    """`strict` is for where the outcome is kept: there Python's `a or b` is not always a bool."""
    mark = len(cx.held)
    test = _condition(cx, node, strict)
    cx.take_held(mark)
    return test


def _condition(cx: Context, node: ast.expr, strict: bool) -> Test:
    match node:
        case ast.UnaryOp(op=ast.Not()):
            term, yes, no = condition(cx, node.operand)
            return negate(term, cx.span(node)), no, yes
        case ast.BoolOp():
            return _connective(cx, node, strict)
        case ast.Compare(ops=[ast.Is() | ast.Eq()], comparators=[ast.Constant(value=None)]):
            return _is_none(cx, node.left, node)
        case ast.Compare(ops=[ast.IsNot() | ast.NotEq()], comparators=[ast.Constant(value=None)]):
            term, yes, no = _is_none(cx, node.left, node)
            return negate(term, cx.span(node)), no, yes
        case ast.Compare():
            term = _comparisons(cx, node)
            return term, cx.flow, cx.flow
        case ast.Call(func=ast.Name(), args=[subject, classes]) if (
            host_value(cx, node.func) is isinstance
        ):
            return _is_instance(cx, subject, classes, node)
    term = cx.expression(node)
    if strict and term.type not in (t.BOOL, t.NEVER):
        message = f"`and` and `or` give a `bool` here, and this is `{spell(term.type)}`"
        cx.refuse(node, message, "choose between values with `a if test else b`")
    return truth(term, cx.span(node)), cx.flow, cx.flow


def truth(term: Term, span: Span) -> Term:
    type_ = term.type
    if type_ in (t.BOOL, t.NEVER):
        return coerce(term, t.BOOL, span)
    if type_ in (t.INT, t.NAT):
        return b.builtin("NEQ", term, Literal(0, type_), span=span)
    if type_.name in ("string", "bytes", "list", "set", "map"):
        return sequences.is_filled(term, span)
    hint = {
        "option": "None and a zero or empty value would both be false: write `is not None`",
        "tuple": "`assert` takes no brackets round its test and its message",
        "mutez": "compare it with `mutez(0)`",
        "lambda": "call it",
    }.get(type_.name)
    raise Refusal.at(span, f"`{spell(type_)}` is neither true nor false", hint)


def _connective(cx: Context, node: ast.BoolOp, strict: bool) -> Test:
    conjunction = isinstance(node.op, ast.And)
    terms, decided = [], UNREACHED
    for operand in node.values:
        term, yes, no = condition(cx, operand, strict)
        terms.append(term)
        cx.flow, early = (yes, no) if conjunction else (no, yes)
        decided = join(decided, early)
    term, span = terms.pop(), cx.span(node)
    for first in reversed(terms):
        term = b.if_(first, term, FALSE, span) if conjunction else b.if_(first, TRUE, term, span)
    return (term, cx.flow, decided) if conjunction else (term, decided, cx.flow)


def _comparisons(cx: Context, node: ast.Compare) -> Term:
    """In `a < b < c`, `b` is evaluated once, and `c` only if `a < b`."""
    span = cx.span(node)
    left = cx.expression(node.left)
    links: list[tuple[Items, Term]] = []
    skipped = UNREACHED
    for op, operand in zip(node.ops, node.comparators, strict=True):
        hint: Type | None = left.type
        if isinstance(op, ast.In | ast.NotIn):
            hint = t.basic("set" if isinstance(operand, ast.Set) else "list", left.type)
        right = cx.expression(operand, hint)
        setup: Items = []
        if operand is not node.comparators[-1]:
            left, right = evaluated(left, setup), evaluated(right, setup)
        links.append((setup, operators.compare(op, left, right, span)))
        left, skipped = right, join(skipped, cx.flow)
    cx.flow = skipped
    term = links.pop()[1]
    for setup, test in reversed(links):
        term = b.block(setup, b.if_(test, term, FALSE, span), span)
    return term


def subject_of(cx: Context, node: ast.expr) -> tuple[Term, Place | None]:
    """A value at the type that it was declared with, and its place if it has one."""
    if isinstance(node, ast.Tuple):
        return tuple_from([subject_of(cx, each)[0] for each in node.elts], cx.span(node)), None
    place = resolve(cx, node)
    if isinstance(place, Place):
        return read(cx, place, cx.span(node)), place if place.is_exact else None
    return cx.expression(node), None


def _matches(subject: Term, patterns: Sequence[Pattern], span: Span) -> Term:
    arms = [*(Arm(pattern, TRUE) for pattern in patterns), Arm(b.WILDCARD, FALSE)]
    return Match(subject, tuple(arms), t.BOOL, span)


def _is_none(cx: Context, operand: ast.expr, node: ast.expr) -> Test:
    subject, place = subject_of(cx, operand)
    if subject.type.name != "option":
        hint = "`m[k]` fails on a missing key: use `m.get(k)` or `k in m`"
        message = f"`{spell(subject.type)}` is not optional, so this test says nothing"
        cx.refuse(node, message, hint if isinstance(operand, ast.Subscript) else None)
    term = _matches(subject, [CasePattern(t.NONE, b.WILDCARD)], cx.span(node))
    if place is None:
        return term, cx.flow, cx.flow
    return term, cx.flow.knowing(place.path, [t.NONE]), cx.flow.knowing(place.path, [t.SOME])


def _is_instance(cx: Context, operand: ast.expr, classes: ast.expr, node: ast.expr) -> Test:
    subject, place = subject_of(cx, operand)
    optional = subject.type.name == "option"
    union = subject.type.args[0] if optional else subject.type
    if not is_union(union):
        cx.refuse(node, f"`isinstance` needs a union of records, not `{spell(subject.type)}`")
    chosen = set()
    for each in classes.elts if isinstance(classes, ast.Tuple) else [classes]:
        type_ = annotated(cx, each)
        for member in type_.args if is_union(type_) else [type_]:
            if member not in union.args:
                cx.refuse(each, f"`{spell(union)}` is never `{spell(member)}`")
            chosen.add(union.args.index(member))
    patterns: list[Pattern] = [CasePattern(index, b.WILDCARD) for index in sorted(chosen)]
    if optional:
        patterns = [CasePattern(t.SOME, pattern) for pattern in patterns]
    term, yes, no = _matches(subject, patterns, cx.span(node)), cx.flow, cx.flow
    if place is None:
        return term, yes, no
    if optional:
        yes = yes.knowing(place.path, [t.SOME])
        place = place.then(Step("case", union, t.SOME))
    possible = cx.flow.cases.get(place.path, frozenset(range(len(union.args))))
    return term, yes.knowing(place.path, chosen), no.knowing(place.path, possible - chosen)
