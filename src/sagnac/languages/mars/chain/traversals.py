"""Mars has no `for`. The `while` that stands in for it becomes the core's loop over a list.

    while 1:
        switch xs:                         for x in xs:
            case Nil:                          n = n + x
                return n        ==>        xs = Nil
            case Cons(x, xs):              return n
                n = n + x

That is Michelson's `ITER`, a fraction of the size. It is right when the `Cons` case neither uses
`xs` nor returns, and the `Nil` case ends by returning.
"""

from __future__ import annotations

from sagnac.core import build as b
from sagnac.core import exits
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.variables import free_variables
from sagnac.source.text import Span


def as_traversal(condition: c.Term, turn: c.Term, span: Span) -> list[c.Let | c.Term] | None:
    """The statements that do what the loop does, if it has that form."""
    match condition, turn:
        case c.Literal(True), c.Block((c.Match(c.Var(items), (first, second)),)):
            return _traversal(items, first, second, span) or _traversal(items, second, first, span)
    return None


def _traversal(
    items: c.Variable, step: c.Arm, end: c.Arm, span: Span
) -> list[c.Let | c.Term] | None:
    match step.pattern, step.body, end.pattern, end.body:
        case (
            c.CasePattern(
                t.CONS, c.ProductPattern((c.Binding() | c.Wildcard() as item, c.Binding(tail)))
            ),
            c.Block(statements),
            c.CasePattern(t.NIL) | c.Wildcard(),
            c.Block((*_, last)),
        ) if items.type.name == "list" and exits.is_return(last):
            others = [each for each in statements if not _advances(each, items, tail)]
            body = b.block(others)
            undisturbed = {items, tail}.isdisjoint(free_variables(body)) and not _returns(body)
            if undisturbed and len(others) < len(statements):
                loop = c.ForEach(item, b.var(items, span), body, t.UNIT, span)
                return [loop, b.assign(items, c.Collection((), items.type), span=span), end.body]
    return None


def _advances(statement: c.Let | c.Term, items: c.Variable, tail: c.Variable) -> bool:
    match statement:
        case c.Assign(target, (), c.Var(value)):
            return target is items and value is tail
    return False


def _returns(term: c.Term) -> bool:
    return exits.is_return(term) or any(map(_returns, c.children(term)))
