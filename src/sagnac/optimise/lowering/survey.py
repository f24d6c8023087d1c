"""What must be known about a term before it is lowered."""

from __future__ import annotations

from sagnac.core.terms import Assign, Lambda, Term, Variable, children


def assigned_in(*terms: Term) -> list[Variable]:
    """The variables that the terms assign. A lambda's assignments stay inside it."""
    found: dict[Variable, None] = {}
    pending = list(terms)
    while pending:
        term = pending.pop()
        if isinstance(term, Assign):
            found[term.variable] = None
        if not isinstance(term, Lambda):
            pending += reversed(children(term))
    return list(found)


def larger_than(limit: int, term: Term) -> bool:
    pending = [term]
    while pending and limit >= 0:
        limit -= 1
        pending += children(pending.pop())
    return limit < 0
