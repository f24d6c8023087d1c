"""From the machine's state back to the term that it stands for, with the substitutions made."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from sagnac.core import build
from sagnac.core import terms as c
from sagnac.core.patterns.typed import bound_variables
from sagnac.core.stepper.frames import (
    Call,
    Environment,
    Frame,
    Scope,
    congruence,
    operands_of,
    with_operands,
)
from sagnac.core.stepper.values import Closure
from sagnac.core.terms import Term, Variable
from sagnac.core.variables import lambda_variables
from sagnac.source.diagnostics import Refusal
from sagnac.source.structs import Struct, replace

# Substitution copies functions into one another, which can double a term at each step.
_MAX_NODES = 1_000_000


def closed(value: Term) -> Term:
    """A value as a plain term, in which functions hold what they captured."""
    return _Reader({}, ()).term(value)


class Reading(Struct, frozen=True):
    """The whole term, the focus within it, and the congruences from the one to the other."""

    whole: Term
    focus: Term
    congruences: list[str]
    nodes: int


def read_state(
    focus: Term, frames: Sequence[Frame], environment: Environment, declared: Collection[Variable]
) -> Reading:
    reader = _Reader(dict(environment), declared)
    part = whole = reader.term(focus)
    rules = []
    for frame in reversed(frames):
        if isinstance(frame, Call):
            reader.environment = dict(frame.caller)
        elif isinstance(frame, Scope):
            value = reader.environment.pop(frame.variable)
            if frame.hidden is not None:
                reader.environment[frame.variable] = frame.hidden
            if frame.variable.mutable:
                whole = build.block([build.let(frame.variable, reader.term(value))], whole)
                rules.append("E-VAR")
        else:
            reader.hole = whole
            whole = reader.term(frame.around(whole))
            rules.append(congruence(frame))
    return Reading(whole, part, rules[::-1], reader.nodes)


class _Reader:
    def __init__(self, environment: Environment, declared: Collection[Variable]) -> None:
        self.environment = environment
        self.hole: Term | None = None  # a part that has been read already
        self._declared = declared
        self.nodes = 0

    def term(self, term: Term) -> Term:
        if term is self.hole:
            return term
        self.nodes += 1
        if self.nodes > _MAX_NODES:
            raise Refusal.at(term.span, "the term has grown too large to show")
        match term:
            case c.Var(variable) if not variable.mutable and variable not in self._declared:
                value = self.environment.get(variable)
                return replace(term) if value is None else self.term(value)
            case Closure():
                return self._closure(term)
            case c.Lambda():
                return replace(term, body=self._under(lambda_variables(term), term.body))
            case c.Block():
                return self._block(term)
            case c.While():
                return replace(term, condition=self.term(term.condition), body=self.term(term.body))
            case c.Match():
                arms = [
                    c.Arm(arm.pattern, self._under(bound_variables(arm.pattern), arm.body))
                    for arm in term.arms
                ]
                term = replace(term, arms=tuple(arms))
            case c.ForEach() | c.MapEach() | c.Iterate():
                term = replace(term, body=self._under(bound_variables(term.pattern), term.body))
        return with_operands(term, [self.term(operand) for operand in operands_of(term)])

    def _closure(self, closure: Closure) -> Term:
        outside, self.environment = self.environment, dict(closure.captured)
        copies = [
            build.let(variable, self.term(value))
            for variable, value in closure.captured.items()
            if variable.mutable
        ]
        body = build.block(copies, self.term(closure.body))
        self.environment = outside
        return c.Lambda(
            closure.parameter, body, closure.type, closure.span, closure.itself, closure.inline
        )

    def _block(self, block: c.Block) -> Term:
        hidden: Environment = {}
        items: list[c.Let | Term] = []
        for item in block.items:
            if isinstance(item, c.Let):
                items.append(replace(item, value=self.term(item.value)))
                hidden.update(self._hide(bound_variables(item.pattern)))
            else:
                items.append(self.term(item))
        result = self.term(block.result)
        self.environment.update(hidden)
        return build.block(items, result, block.span)

    def _under(self, variables: Iterable[Variable], body: Term) -> Term:
        hidden = self._hide(variables)
        body = self.term(body)
        self.environment.update(hidden)
        return body

    def _hide(self, variables: Iterable[Variable]) -> Environment:
        return {v: self.environment.pop(v) for v in variables if v in self.environment}
