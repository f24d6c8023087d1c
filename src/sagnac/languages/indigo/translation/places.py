"""Reading and changing variables and their parts, and keeping track of what they share."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import takewhile

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.terms import (
    Arm,
    Binding,
    CasePattern,
    Construct,
    Let,
    Literal,
    Lookup,
    Match,
    ProductPattern,
    Term,
    Update,
    Variable,
)
from sagnac.core.types import Type
from sagnac.languages.indigo.translation.coercion import coerce, convert, mismatch_hint
from sagnac.languages.indigo.translation.context import Context, Host, Items, Local, Place, Step
from sagnac.languages.indigo.translation.flow import Holding, overlap, within
from sagnac.languages.indigo.translation.resolving import (
    COPY_HINT,
    field_of,
    narrowed,
    no_such_member,
    resolve,
)
from sagnac.languages.indigo.types import changeable_parts, spell
from sagnac.source.diagnostics import Refusal
from sagnac.source.structs import replace
from sagnac.source.text import Span


def lookup(entries: Term, key: Term, span: Span | None) -> Term:
    return Lookup(entries, key, t.option(entries.type.args[1]), span)


def follow(subject: Term, step: Step, span: Span | None) -> Term:
    if step.key is not None:
        return b.unwrap(lookup(subject, step.key, span), "KeyError", span)
    if step.kind == "field":
        return b.access(subject, step.index, span)
    # A test has shown that the value has this constructor.
    inner = Variable("value", step.type)
    known = Arm(CasePattern(step.index, Binding(inner)), b.var(inner, span))
    return Match(
        subject, (known, Arm(b.WILDCARD, b.fail(b.UNIT, step.type, span))), step.type, span
    )


def value_at(place: Place, span: Span | None) -> Term:
    term: Term = b.var(place.root, span)
    for step in place.steps:
        term = follow(term, step, span)
    return term


def holdings(place: Place) -> list[Holding]:
    return [Holding(place.path, part) for part in changeable_parts(place.type)]


def read(cx: Context, place: Place, span: Span) -> Term:
    cx.held += holdings(place)
    return value_at(place, span)


def changed_place(cx: Context, node: ast.expr, setup: Items) -> Place:
    """The place that an assignment or a method changes. Its keys are evaluated into `setup`."""
    found = resolve(cx, node)
    if isinstance(found, Place):
        return found
    if isinstance(found, Host):
        hint = "keep it in the storage, or take a copy with `new(...)`"
        cx.refuse(
            node, f"`{ast.unparse(node)}` is a constant, which a contract cannot change", hint
        )
    if not isinstance(node, ast.Attribute | ast.Subscript):
        cx.refuse(node, "a change to this value would be lost", "put it in a variable first")
    base = narrowed(cx, changed_place(cx, node.value, setup))
    if part := field_of(base, node):
        return part
    if isinstance(node, ast.Attribute):
        no_such_member(cx, base.type, node)
    if base.type.name not in ("map", "big_map"):
        message = f"an item of `{spell(base.type)}` cannot be changed"
        cx.refuse(node, message, "use a record, or a `dict` keyed by number")
    mark = len(cx.held)
    key = evaluated(cx.check(node.slice, base.type.args[0]), setup)
    cx.take_held(mark)
    return base.then(Step("key", base.type.args[1], key=key))


def evaluated(term: Term, setup: Items) -> Term:
    """The term's value at this point, to be used later."""
    if isinstance(term, Literal):
        return term
    name = Variable("value", term.type)
    setup.append(b.let(name, term, term.span))
    return b.var(name, term.span)


def rewritten(place: Place, change: Callable[[Term], Term], span: Span) -> Term:
    """The assignment that replaces the value at a place by a function of it."""

    def changed(old: Term, steps: Sequence[Step]) -> Term:
        if not steps:
            return change(old)
        step = steps[0]

        def rebuilt(whole: Term) -> Term:
            part = changed(follow(whole, step, span), steps[1:])
            if step.key is not None:
                return b.builtin("UPDATE", step.key, b.some(part), whole, span=span)
            if step.kind == "case":
                return Construct(step.index, part, whole.type, span)
            return Update(whole, (step.index,), part, whole.type, span)

        return b.with_values([old], rebuilt)

    outer = Place(place.root, tuple(takewhile(lambda step: step.kind == "field", place.steps)))
    value = changed(value_at(outer, span), place.steps[len(outer.steps) :])
    return b.assign(place.root, value, outer.path[1:], span)


def note_change(cx: Context, place: Place, span: Span) -> None:
    """The object at this place is changed in place."""
    cx.writes += 1
    own = Holding(place.path, place.type)
    others = sorted(cx.flow.partners(own), key=lambda other: cx.ages[other.path[0]])
    for holding in (own, *others):
        _check_changeable(cx, holding.path[0], span)
        if any(overlap(holding, held) for held in cx.held):
            message = "this changes a value that a loop or an expression is still reading"
            raise Refusal.at(span, message, "let that one read a copy: `new(...)`")
    roots = [holding.path[0] for holding in others]
    if cx.storage in roots:
        message = "in Python this would also change the storage, through a value that they share"
        raise Refusal.at(span, message, COPY_HINT)
    for alias in cx.aliases.get(place.root, ()):
        # Its entry may be replaced or removed here, while Python's name would keep the old one.
        steps = alias.place.steps
        above = [Place(place.root, steps[:count]).type for count in range(len(steps))]
        if not alias.place.is_exact and within(place.path, alias.place.path):
            roots += [alias.variable] * (place.type in above)
    cx.flow = cx.flow.outdating(roots, span)


def _check_changeable(cx: Context, root: Variable, span: Span) -> None:
    if root in cx.fixed:
        raise Refusal.at(span, *cx.fixed[root])
    if cx.ages[root] < cx.lambda_start:
        raise Refusal.at(span, f"a lambda cannot change `{root.name}`", "return the new value")
    if root in cx.flow.captured:
        message = f"the lambda on line {cx.flow.captured[root].line} would not see this change"
        raise Refusal.at(span, message, "let it use a copy, made with `new(...)`")


def note_contents(cx: Context, place: Place, held: list[Holding], replaces: bool) -> None:
    """The place now holds these objects: in place of what it held, or beside it."""
    path, parts = place.path, changeable_parts(place.type)
    counts = Counter(each for each in held if each.type in parts)
    others = [other for each in counts for other in (each, *cx.flow.partners(each))]
    if replaces:
        others = [other for other in others if not within(other.path, path)]
        kept = cx.flow.without(lambda known: within(known, path))
        cx.flow = replace(kept, captured=cx.flow.captured)
    twice = [each for each, count in counts.items() if count > 1 and each.type is not place.type]
    others += [Holding(path, each.type) for each in twice]
    if others:
        cx.flow = cx.flow.sharing([(Holding(path, other.type), other) for other in others])


def store(cx: Context, place: Place, value: Term, held: list[Holding], span: Span) -> Term:
    """`place = value`, for a value of the place's type."""
    note_store(cx, place, held, span)
    known, inner = place, value
    while place.is_exact and isinstance(inner, Construct):
        cx.flow = cx.flow.knowing(known.path, [inner.index])
        known, inner = known.then(Step("case", inner.payload.type, inner.index)), inner.payload
    return rewritten(place, lambda _: value, span)


def note_store(cx: Context, place: Place, held: list[Holding], span: Span) -> None:
    cx.writes += 1
    if place.steps:
        container = Place(place.root, place.steps[:-1])
        if container.type.name == "tuple":
            raise Refusal.at(span, "a tuple cannot be changed", "build a new one, or use a record")
        note_change(cx, container, span)
    elif place.root is cx.storage:
        _check_changeable(cx, place.root, span)
    note_contents(cx, place, held, replaces=place.is_exact)
    if place.is_exact and place.root in cx.aliases:
        left = [x.variable for x in cx.aliases[place.root] if within(x.place.path, place.path)]
        cx.flow = cx.flow.outdating(left, span)


def define(cx: Context, name: str, value: Term, held: list[Holding], span: Span) -> Items:
    """A new variable."""
    variable = cx.variable(name, value.type, span)
    place = Place(variable)
    cx.frame.locals[name] = Local(variable, place, bool(cx.frame.loops))
    if held or isinstance(value, Construct):
        store(cx, place, value, held, span)
    return [b.let(variable, value, span)]


def shared_place(
    cx: Context, node: ast.expr, expected: Type | None, entries: bool, setup: Items
) -> Place | None:
    """The place of the changeable object that an expression names, if it names one.

    An entry of a map counts only with `entries`, since each use then looks it up again.
    """
    found, before = resolve(cx, node), cx.flow
    keys: Items = []
    if found is None and entries and isinstance(node, ast.Attribute | ast.Subscript):
        with suppress(Refusal), cx.setting(held=list(cx.held)):
            found = changed_place(cx, node, keys)
            keys.append(Let(b.WILDCARD, value_at(found, cx.span(node))))
    place = narrowed(cx, found, expected) if isinstance(found, Place) else None
    if place and changeable_parts(place.type) and expected in (None, place.type):
        setup += keys
        return place
    cx.flow = before
    return None


def define_alias(cx: Context, name: str, place: Place) -> None:
    """Another name for a place, so that a change through it is a change there."""
    local = Local(cx.variable(name, place.type), place)
    cx.frame.locals[name] = local
    cx.frame.aliases.add(name)
    cx.aliases.setdefault(place.root, []).append(local)


def type_of_name(cx: Context, name: str) -> Type | None:
    local = cx.frame.locals.get(name)
    return local.place.type if isinstance(local, Local) else cx.frame.declared.get(name)


def assign_name(cx: Context, name: str, value: Term, held: list[Holding], span: Span) -> Items:
    local, type_ = cx.frame.locals.get(name), type_of_name(cx, name)
    if name == "_" and name not in cx.frame.names.read:
        return [b.let(Variable(name, value.type), value, span)]
    if isinstance(local, Host):
        raise Refusal.at(span, f"`{name}` cannot be given another value", "use a new name")
    if type_ is not None:
        converted = convert(value, type_)
        if converted is None:
            message = f"`{name}` is `{spell(type_)}`, and cannot become `{spell(value.type)}`"
            hint = "a variable keeps its type: use a new name, or annotate it where it starts"
            raise Refusal.at(span, message, mismatch_hint(value.type, type_) or hint)
        value = converted
    if local is None:
        return define(cx, name, value, held, span)
    return [store(cx, local.place, value, held, span)]


def assign(cx: Context, node: ast.expr, value: Term, held: list[Holding]) -> Items:
    """Gives a name, a tuple of targets, a field or an entry a value."""
    span = cx.span(node)
    if isinstance(node, ast.Name):
        return assign_name(cx, node.id, value, held, span)
    items: Items = []
    if isinstance(node, ast.Tuple | ast.List):
        if value.type.name != "tuple" or len(value.type.args) != len(node.elts):
            message = f"`{spell(value.type)}` cannot be unpacked into {len(node.elts)} parts"
            cx.refuse(node, message, "a list or a record is taken apart with `match`")
        parts = [Variable("part", arg) for arg in value.type.args]
        items.append(Let(ProductPattern(tuple(map(Binding, parts))), value, span))
        for each, part in zip(node.elts, parts, strict=True):
            items += assign(cx, each, b.var(part, span), held)
        return items
    if not isinstance(node, ast.Attribute | ast.Subscript):
        cx.refuse(node, "this cannot be assigned to", "a list is taken apart with `match`")
    keys: Items = []
    place = changed_place(cx, node, keys)
    value = coerce(value, place.type, value.span or span)
    if not place.is_exact:
        value = evaluated(value, items)
    return [*items, *keys, store(cx, place, value, held, span)]
