"""Nothing that the back end makes leaves the API before Michelson's type checker has passed it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sagnac.michelson.checker.constants import expand_constants
from sagnac.michelson.checker.scripts import check_code, check_script
from sagnac.michelson.checker.typed import Block, Script
from sagnac.michelson.micheline import Node, Seq
from sagnac.michelson.types import Type
from sagnac.source.diagnostics import Diagnostic, InternalError, Refusal
from sagnac.source.limits import BeyondLimit
from sagnac.source.text import Span

if TYPE_CHECKING:
    from sagnac.api.units import Unit


def check_made_script(script: Seq, unit: Unit) -> Script:
    try:
        with _own_fault(unit.start):
            return check_script(script, unit.options.legacy, unit.constants)
    except InternalError:
        # A constant that is not registered is the user's to mend.
        expand_constants(script, unit.constants)
        raise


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
