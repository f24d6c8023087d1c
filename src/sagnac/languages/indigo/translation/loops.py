"""`while`, `for` and comprehensions."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import NoReturn, TypeVar

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.terms import (
    Binding,
    ForEach,
    Literal,
    Pattern,
    ProductPattern,
    Term,
    Variable,
    While,
)
from sagnac.core.types import Type
from sagnac.languages.indigo.translation import operators, sequences
from sagnac.languages.indigo.translation.coercion import (
    MAYBE_NONE,
    as_natural,
    coerce,
    constant_number,
    expected_parts,
)
from sagnac.languages.indigo.translation.conditions import condition
from sagnac.languages.indigo.translation.constants import collection
from sagnac.languages.indigo.translation.context import Context, Frame, Items, Loop
from sagnac.languages.indigo.translation.flow import UNREACHED, Flow, join
from sagnac.languages.indigo.translation.names import Names
from sagnac.languages.indigo.translation.places import assign, evaluated
from sagnac.languages.indigo.translation.resolving import host_value
from sagnac.languages.indigo.translation.sequences import ONE, TRUE, ZERO
from sagnac.languages.indigo.translation.signatures import plain_arguments
from sagnac.languages.indigo.types import generic, packed_arguments, spell
from sagnac.source.structs import Struct
from sagnac.source.text import Span

_T = TypeVar("_T")
_IN_LOOP = "it is assigned only inside a loop"


class Turns(Struct, frozen=True):
    """What a loop runs over: the type of each item, and the loop round a body that uses it."""

    item: Type
    around: Callable[[Variable, Term], Term]


def _repeatedly(cx: Context, turn: Callable[[], _T]) -> tuple[_T, Flow, Loop]:
    """Translates a turn again until what is known at its start holds for every turn."""
    start, age = cx.flow, len(cx.ages)
    while True:
        cx.flow, loop = start, Loop()
        cx.frame.loops.append(loop)
        with cx.scope(_IN_LOOP):
            made = turn()
        cx.frame.loops.pop()
        again = join(start, cx.forget_since(age, join(cx.flow, *loop.continues)))
        if again == start:
            return made, start, loop
        start = again


def while_loop(cx: Context, node: ast.While) -> Term:
    def turn() -> tuple[Term, Term, Flow]:
        test, cx.flow, done = condition(cx, node.test)
        endless = isinstance(test, Literal) and test.value is True
        return test, b.block(cx.statements(node.body)), UNREACHED if endless else done

    (test, block, done), _, loop = _repeatedly(cx, turn)
    cx.flow = join(done, *loop.breaks)
    return While(test, block, t.UNIT, cx.span(node))


def for_each(
    cx: Context, binder: ast.expr | None, source: ast.expr, block: Callable[[Term], Items]
) -> Term:
    """The source stays in `cx.held` meanwhile, so the body cannot change it."""
    mark = len(cx.held)
    turns = _turns(cx, source)
    held, item = cx.held[mark:], Variable("item", turns.item)

    def turn() -> Term:
        value = b.var(item, cx.span(binder or source))
        bound = assign(cx, binder, value, held) if binder else []
        return b.block([*bound, *block(value)])

    made, start, loop = _repeatedly(cx, turn)
    cx.flow = join(start, *loop.breaks)
    return turns.around(item, made)


def _over(subject: Term, span: Span, part: int | None = None) -> Turns:
    whole = t.item_of(subject.type)

    def around(item: Variable, block: Term) -> Term:
        pattern: Pattern = Binding(item)
        if part is not None:
            pattern = ProductPattern((b.WILDCARD, pattern) if part else (pattern, b.WILDCARD))
        return ForEach(pattern, subject, block, t.UNIT, span)

    return Turns(whole if part is None else whole.args[part], around)


def _turns(cx: Context, node: ast.expr) -> Turns:
    span = cx.span(node)
    match node:
        case ast.Call(ast.Attribute(owner, "items" | "keys" | "values" as name), [], []):
            entries = cx.expression(owner)
            if entries.type.name != "map":
                _not_iterable(cx, entries.type, owner)
            return _over(entries, span, {"keys": 0, "values": 1}.get(name))
        case ast.Call(func=ast.Name()) if (called := host_value(cx, node.func)) in (
            range,
            enumerate,
            reversed,
        ):
            if called is range:
                return _range(cx, node)
            (inner,) = plain_arguments(cx, node, 1, 1)
            if called is enumerate:
                return _enumerated(_turns(cx, inner))
            return _over(gathered(cx, inner, "reversed", None), span)
        case ast.Tuple(elts=items):
            return _over(collection("list", [cx.expression(x) for x in items], None, span), span)
    subject = cx.expression(node)
    if subject.type.name not in ("list", "set", "map"):
        _not_iterable(cx, subject.type, node)
    return _over(subject, span, 0 if subject.type.name == "map" else None)


def _not_iterable(cx: Context, type_: Type, node: ast.expr) -> NoReturn:
    hint = {"big_map": "keep its keys in a `set`, or use a `dict`", "option": MAYBE_NONE}
    cx.refuse(node, f"`{spell(type_)}` cannot be iterated like this", hint.get(type_.name))


def _range(cx: Context, node: ast.Call) -> Turns:
    span = cx.span(node)
    bounds = [as_natural(cx.expression(each)) for each in plain_arguments(cx, node, 1, 3)]
    start, stop, *rest = bounds if len(bounds) > 1 else (ZERO, *bounds)
    step = constant_number(rest[0]) if rest else 1
    if not step:
        cx.refuse(node, "the step of a `range` is a constant other than zero", "use `while`")
    type_ = t.NAT if start.type is t.NAT and step > 0 else t.INT
    start = coerce(start, type_, span)
    stop = stop if stop.type is t.NAT else coerce(stop, t.INT, span)

    def around(item: Variable, block: Term) -> Term:
        counter = Variable("counter", type_, True)
        setup: Items = [b.let(counter, start)]
        more = operators.compare(
            ast.Lt() if step > 0 else ast.Gt(), b.var(counter), evaluated(stop, setup), span
        )
        advance = b.assign(
            counter, b.builtin("ADD", b.var(counter), Literal(step, type_)), span=span
        )
        turn = b.block([b.let(item, b.var(counter)), advance, block])
        return b.block([*setup, While(more, turn, t.UNIT, span)])

    return Turns(type_, around)


def _enumerated(turns: Turns) -> Turns:
    def around(item: Variable, block: Term) -> Term:
        counter, inner = Variable("counter", t.NAT, True), Variable("item", turns.item)
        advance = b.assign(counter, b.builtin("ADD", b.var(counter), ONE))
        turn = b.block([b.let(item, b.tuple_of(b.var(counter), b.var(inner))), advance, block])
        return b.block([b.let(counter, ZERO), turns.around(inner, turn)])

    return Turns(t.pair(t.NAT, turns.item), around)


def each_value(cx: Context, node: ast.expr, hint: Type | None, use: Callable[[Term], Term]) -> Term:
    """A loop that runs `use` on each value of a comprehension, or of anything iterable."""
    if not isinstance(node, ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp):
        return for_each(cx, None, node, lambda item: [use(item)])
    element = (
        ast.copy_location(ast.Tuple([node.key, node.value], ast.Load()), node)
        if isinstance(node, ast.DictComp)
        else node.elt
    )
    outer = cx.frame
    own = Frame(outer.text, outer.globals, Names(), outer)

    def clauses(rest: list[ast.comprehension], tests: list[ast.expr]) -> Term:
        if tests:
            test, cx.flow, no = condition(cx, tests[0])
            inner = b.if_(test, clauses(rest, tests[1:]), span=cx.span(tests[0]))
            cx.flow = join(cx.flow, no)
            return inner
        if not rest:
            return use(cx.check(element, hint) if hint else cx.expression(element))
        return for_each(
            cx, rest[0].target, rest[0].iter, lambda _: [clauses(rest[1:], rest[0].ifs)]
        )

    with cx.setting(frame=own):
        return clauses(node.generators, [])


def gathered(cx: Context, node: ast.expr, kind: str, expected: Type | None) -> Term:
    """The values as a `list`, a `set`, a `map` or a `reversed` list."""
    span, mark = cx.span(node), len(cx.held)
    name = "list" if kind == "reversed" else kind
    parts = expected_parts(expected, name)
    hint = packed_arguments(parts) if parts else None
    results: list[Variable] = []

    def use(value: Term) -> Term:
        value = coerce(value, hint, span) if hint else value
        if kind == "map" and (value.type.name, len(value.type.args)) != ("tuple", 2):
            cx.refuse(node, "a `dict` is made of pairs of a key and a value")
        type_ = generic(name, value.type.args if kind == "map" else [value.type], span)
        results.append(Variable("gathered", type_, True))
        so_far = b.var(results[-1])
        if kind == "map":
            more = b.with_values(
                [value],
                lambda x: b.builtin("UPDATE", b.access(x, 0), b.some(b.access(x, 1)), so_far),
            )
        elif kind == "set":
            more = b.builtin("UPDATE", value, TRUE, so_far, span=span)
        else:
            more = b.builtin("CONS", value, so_far, span=span)
        return b.assign(results[-1], more, span=span)

    loop = each_value(cx, node, hint, use)
    result = results[-1]
    cx.copied(mark, result.type)
    term = b.block([b.let(result, sequences.empty(result.type)), loop], b.var(result), span)
    return sequences.reverse(term, span) if kind == "list" else term
