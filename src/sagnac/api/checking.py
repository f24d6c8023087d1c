"""Nothing that the back end makes leaves the API before Michelson's type checker has passed it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sagnac.michelson.checker.constants import expand_constants
from sagnac.michelson.checker.scripts import check_code, check_script
from sagnac.michelson.checker.typed import Block, Script
from sagnac.michelson.micheline import Node, Prim, Seq, String, children, walk
from sagnac.michelson.types import Type
from sagnac.source.diagnostics import Diagnostic, InternalError, Refusal
from sagnac.source.limits import BeyondLimit
from sagnac.source.text import Span

if TYPE_CHECKING:
    from sagnac.api.units import Unit


def check_made_script(script: Seq, unit: Unit) -> Script:
    """A source states the types of its global constants, so only running needs their values."""
    try:
        with _own_fault(unit.start):
            return check_script(script, unit.options.legacy, unit.constants)
    except InternalError:
        unknown: set[str] = set()
        stood_in = _without_unknown_constants(script, unit.constants, unknown)
        expand_constants(stood_in, unit.constants)
        if not unknown:
            raise
    with _own_fault(unit.start):
        checked = check_script(stood_in, unit.options.legacy, unit.constants)
    checked.written = script
    for name in sorted(unknown):
        hint = "give its value with --constant to have it checked, and to run the contract"
        unit.warn(f"the type of the global constant {name} is taken on trust", hint)
    return checked


def _without_unknown_constants(node: Node, known: Mapping[str, Node], found: set[str]) -> Node:
    """Each `PUSH` of such a constant becomes code of the same type."""
    inner = [_without_unknown_constants(child, known, found) for child in children(node)]
    if isinstance(node, Seq):
        return Seq(inner, node.span)
    if not isinstance(node, Prim):
        return node
    if node.name == "PUSH":
        names = set()
        for part in walk(inner[1]):
            match part:
                case Prim("constant", (String(name),)) if name not in known:
                    names.add(name)
        if names:
            found |= names
            failing = Prim("LAMBDA", (Prim("unit"), inner[0], Seq([Prim("FAILWITH")])))
            return Seq([failing, Prim("UNIT"), Prim("EXEC")], node.span)
    return Prim(node.name, inner, node.annots, node.span)


def check_made_code(
    code: Seq, result: Type, unit: Unit, origin: Span, parameter: Node | None
) -> Block:
    """Code that must take an empty stack to one value of type `result`, or fail."""
    expanded, _ = expand_constants(code, unit.constants)
    with _own_fault(origin):
        block = check_code(expanded, (), unit.options.legacy, parameter)
    if block.after is not None and list(block.after) != [result]:
        raise InternalError(f"the code made for a value of type {result} leaves {block.after}")
    return block


@contextmanager
def _own_fault(origin: Span) -> Iterator[None]:
    """Only passing a limit of the protocol is the user's doing, at `origin` if nowhere better."""
    try:
        yield
    except BeyondLimit as refusal:
        raise BeyondLimit(
            Diagnostic(item.severity, item.message, item.span or origin, item.hint)
            for item in refusal.diagnostics
        ) from None
    except Refusal as refusal:
        raise InternalError(f"the Michelson that was made is ill-typed\n{refusal}") from refusal
