"""Which variables a term takes from around it."""

from __future__ import annotations

from collections.abc import Iterable

from sagnac.core.patterns.typed import bound_variables
from sagnac.core.terms import (
    Assign,
    Block,
    ForEach,
    Iterate,
    Lambda,
    Let,
    MapEach,
    Match,
    Term,
    Var,
    Variable,
    children,
)


def lambda_variables(function: Lambda) -> tuple[Variable, ...]:
    """The variables that a function binds in its body."""
    itself = function.itself
    return (function.parameter,) if itself is None else (itself, function.parameter)


def free_variables(term: Term) -> tuple[Variable, ...]:
    """Those that the term reads or assigns and does not bind, in order of appearance."""
    free: dict[Variable, None] = {}
    bound: set[Variable] = set()

    def enter(variables: Iterable[Variable]) -> list[Variable]:
        fresh = [variable for variable in variables if variable not in bound]
        bound.update(fresh)
        return fresh

    def under(variables: Iterable[Variable], body: Term) -> None:
        fresh = enter(variables)
        visit(body)
        bound.difference_update(fresh)

    def visit(term: Term) -> None:
        if isinstance(term, Var | Assign) and term.variable not in bound:
            free[term.variable] = None
        if isinstance(term, Block):
            fresh: list[Variable] = []
            for item in term.items:
                if isinstance(item, Let):
                    visit(item.value)
                    fresh += enter(bound_variables(item.pattern))
                else:
                    visit(item)
            visit(term.result)
            bound.difference_update(fresh)
        elif isinstance(term, Match):
            visit(term.subject)
            for arm in term.arms:
                under(bound_variables(arm.pattern), arm.body)
        elif isinstance(term, Lambda):
            under(lambda_variables(term), term.body)
        elif isinstance(term, ForEach | MapEach | Iterate):
            visit(children(term)[0])
            under(bound_variables(term.pattern), term.body)
        else:
            for child in children(term):
                visit(child)

    visit(term)
    return tuple(free)
