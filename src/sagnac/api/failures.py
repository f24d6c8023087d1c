"""A program that ran and failed, said in the program's own language."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from sagnac.core.layout import decode, stack_type
from sagnac.core.terms import Builtin, Term, children
from sagnac.michelson.failure import Failure
from sagnac.michelson.micheline import Node
from sagnac.michelson.printer import to_line
from sagnac.source.diagnostics import Diagnostic, Refusal
from sagnac.source.text import Span

if TYPE_CHECKING:
    from sagnac.core.types import Type


class Failed(Refusal):
    """`value` is what `FAILWITH` was given, if it was that."""

    def __init__(self, message: str, span: Span | None, value: Node | None = None) -> None:
        super().__init__([Diagnostic("error", message, span)])
        self.message = message
        self.value = value


def explain(failure: Failure, terms: Iterable[Term], show: Callable[[Term], str] | None) -> Failed:
    """The machine knows no field names: they come from the place in `terms` that fails so."""
    if failure.kind != "failwith":
        return Failed(str(failure), failure.span)
    node = failure.node
    type_ = _written_type(failure, terms)
    text = show(decode(node, type_)) if show and type_ else to_line(node)
    return Failed(f"failed with {text}", failure.span, node)


def _written_type(failure: Failure, terms: Iterable[Term]) -> Type | None:
    """The type at the failure's own place, or else the one type that it can have anywhere."""
    possible: set[Type] = set()
    pending, seen = list(terms), set()
    while pending:
        term = pending.pop()
        if id(term) in seen:
            continue
        seen.add(id(term))
        pending += children(term)
        if isinstance(term, Builtin) and term.name == "FAILWITH":
            type_ = term.args[0].type
            if stack_type(type_) is failure.type:
                if term.span and term.span == failure.span:
                    return type_
                possible.add(type_)
    return possible.pop() if len(possible) == 1 else None
