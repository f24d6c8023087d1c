"""Makes core terms, working out their types. Front ends check their programs first."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.core import types as t
from sagnac.core.builtins import result_type
from sagnac.core.terms import (
    Access,
    Apply,
    Arm,
    Assign,
    Binding,
    Block,
    Build,
    Builtin,
    CasePattern,
    Construct,
    Lambda,
    Let,
    Literal,
    Match,
    Term,
    Var,
    Variable,
    Wildcard,
)
from sagnac.core.types import Type
from sagnac.source.diagnostics import InternalError
from sagnac.source.text import Span

WILDCARD = Wildcard()
UNIT = Literal(None, t.UNIT)


def var(variable: Variable, span: Span | None = None) -> Var:
    return Var(variable, variable.type, span)


def let(variable: Variable, value: Term, span: Span | None = None) -> Let:
    return Let(Binding(variable), value, span)


def block(items: Sequence[Let | Term], result: Term = UNIT, span: Span | None = None) -> Term:
    return Block(tuple(items), result, result.type, span) if items else result


def builtin(
    name: str,
    *args: Term,
    result: Type | None = None,
    detail: str | None = None,
    span: Span | None = None,
) -> Builtin:
    """`result` is needed where the arguments do not fix it, as for `UNPACK` and `CONTRACT`."""
    type_ = result_type(name, [arg.type for arg in args], result)
    if type_ is None:
        raise InternalError(f"{name} does not take {[arg.type.name for arg in args]}")
    return Builtin(name, args, type_, span, detail)


def fail(value: Term | str, type_: Type = t.UNIT, span: Span | None = None) -> Builtin:
    failure = Literal(value, t.STRING, span) if isinstance(value, str) else value
    return Builtin("FAILWITH", (failure,), type_, span)


def cast(value: Term, type_: Type) -> Term:
    """The same Michelson value under another type of the same shape."""
    return value if value.type is type_ else Builtin("CAST", (value,), type_, value.span)


def function(parameter: Variable, body: Term, span: Span | None = None) -> Lambda:
    return Lambda(parameter, body, t.function(parameter.type, body.type), span)


def apply(callee: Term, argument: Term, span: Span | None = None) -> Apply:
    return Apply(callee, argument, callee.type.args[1], span)


def product(type_: Type, values: Sequence[Term], span: Span | None = None) -> Build:
    """A tuple or record from its fields in the type's order."""
    return Build(tuple(enumerate(values)), type_, span)


def tuple_of(*values: Term, span: Span | None = None) -> Build:
    return product(t.tuple_type([value.type for value in values]), values, span)


def access(subject: Term, index: int, span: Span | None = None) -> Access:
    return Access(subject, index, subject.type.args[index], span)


def assign(
    variable: Variable, value: Term, path: Sequence[int] = (), span: Span | None = None
) -> Assign:
    return Assign(variable, tuple(path), value, t.UNIT, span)


def some(value: Term, span: Span | None = None) -> Construct:
    return Construct(t.SOME, value, t.option(value.type), span)


def none(item: Type, span: Span | None = None) -> Construct:
    return Construct(t.NONE, UNIT, t.option(item), span)


def if_(condition: Term, then: Term, otherwise: Term = UNIT, span: Span | None = None) -> Match:
    arms = Arm(CasePattern(t.TRUE, WILDCARD), then), Arm(CasePattern(t.FALSE, WILDCARD), otherwise)
    return Match(condition, arms, then.type, span)


def if_some(
    subject: Term, present: Callable[[Term], Term], absent: Term, span: Span | None = None
) -> Match:
    value = Variable("value", subject.type.args[0])
    body = present(var(value, span))
    arms = Arm(CasePattern(t.SOME, Binding(value)), body), Arm(WILDCARD, absent)
    return Match(subject, arms, body.type, span)


def unwrap(subject: Term, failure: Term | str, span: Span | None = None) -> Match:
    """What an option holds, or a failure with this value."""
    return if_some(subject, lambda value: value, fail(failure, subject.type.args[0], span), span)


def with_values(values: Sequence[Term], body: Callable[..., Term]) -> Term:
    """Evaluates the values once, in order, and lets the body use them in any order and often."""
    items: list[Let] = []
    names: list[Term] = []
    for value in values:
        if isinstance(value, Literal):
            names.append(value)
        else:
            name = Variable("value", value.type)
            items.append(let(name, value))
            names.append(var(name, value.span))
    return block(items, body(*names))
