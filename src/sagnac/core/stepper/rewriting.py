"""The rules that turn a loop into other terms, and the matching of a value against a pattern."""

from __future__ import annotations

from sagnac.core import build
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.stepper.values import (
    Entries,
    Tagged,
    case_of,
    field_of,
    items_of,
    order,
)
from sagnac.core.terms import Pattern, Term, Variable

_SKIP = c.Skip(t.UNIT)


def unroll_while(loop: c.While) -> Term:
    """E-LOOP."""
    return build.if_(loop.condition, build.block([loop.body], loop), _SKIP, loop.span)


def unroll_for(loop: c.ForEach, subject: Term) -> Term:
    """E-FOR2."""
    return build.block([_round(loop, item) for item in items_of(subject)], _SKIP, loop.span)


def unroll_each(loop: c.MapEach, subject: Term) -> Term:
    """E-EACH2."""
    rounds = tuple([_round(loop, item) for item in items_of(subject)])
    if isinstance(subject, Entries):
        keys = [key for key, _ in subject.entries]
        return c.Mapping(tuple(zip(keys, rounds, strict=True)), loop.type, loop.span)
    if isinstance(subject, Tagged):
        return build.some(rounds[0]) if rounds else build.none(loop.body.type)
    return c.Collection(rounds, loop.type, loop.span)


def iteration_arms(loop: c.Iterate) -> tuple[c.Arm, c.Arm]:
    """What E-ITERATE2 does with the outcome of a round."""
    state, result = Variable("state", loop.initial.type), Variable("result", loop.type)
    again = c.Iterate(loop.pattern, build.var(state), loop.body, loop.type, loop.span)
    return (
        c.Arm(c.CasePattern(t.LEFT, c.Binding(state)), again),
        c.Arm(c.CasePattern(t.RIGHT, c.Binding(result)), build.var(result)),
    )


def unroll_iterate(loop: c.Iterate, state: Term, arms: tuple[c.Arm, c.Arm]) -> Term:
    """E-ITERATE2."""
    return c.Match(_round(loop, state), arms, loop.type, loop.span)


def _round(loop: c.ForEach | c.MapEach | c.Iterate, item: Term) -> Term:
    return c.Block((c.Let(loop.pattern, item),), loop.body, loop.body.type, loop.span)


def matches(pattern: Pattern, value: Term, bindings: list[tuple[Variable, Term]]) -> bool:
    """Whether the value fits; what the pattern binds is added to `bindings`."""
    if isinstance(pattern, c.Binding):
        bindings.append((pattern.variable, value))
    elif isinstance(pattern, c.CasePattern):
        index, payload = case_of(value)
        return index == pattern.index and matches(pattern.payload, payload, bindings)
    elif isinstance(pattern, c.ProductPattern):
        for index, field in enumerate(pattern.fields):
            if not matches(field, field_of(value, index), bindings):
                return False
    elif isinstance(pattern, c.LiteralPattern):
        return bool(order(c.Literal(pattern.value, value.type)) == order(value))
    return True
