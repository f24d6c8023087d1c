"""Tells whether the code of a script's lambdas can be seen from outside.

It can if a lambda is packed, stored, sent, emitted or failed with, and also if a lambda comes in
from outside, since that one might pack any lambda that it is given.
"""

from __future__ import annotations

from sagnac.codegen.script import signatures
from sagnac.codegen.script.ops import Op
from sagnac.codegen.script.reading import Reader
from sagnac.codegen.script.signatures import Stack
from sagnac.michelson.micheline import Node, Seq
from sagnac.michelson.types import Type

_DOORS = frozenset(
    ("PACK", "UNPACK", "FAILWITH", "EMIT", "TRANSFER_TOKENS", "VIEW", "CREATE_CONTRACT")
)


def holds_lambda(type_: Type) -> bool:
    return type_.name == "lambda" or any(map(holds_lambda, type_.args))


def exposes_lambdas(code: Node, stack: Stack, parameter: Node | None) -> bool:
    """Whether a lambda passes through one of the doors in `code`, or in a lambda within it."""
    found = False

    def inspect(body: Seq, start: Stack) -> Seq:
        nonlocal found
        found = found or exposes_lambdas(body, start, None)
        return body

    read = Reader(parameter, inspect, lambda script: script).read(code, stack)
    return found or _passes_door(read, stack)


def _passes_door(code: list[Op], stack: Stack) -> bool:
    for op in code:
        if op.blocks:
            starts = signatures.entries(op, stack)
            if any(map(_passes_door, op.blocks, starts)):
                return True
        elif op.name in _DOORS:
            passing = stack[: op.pops] + signatures.results(op, stack)
            if any(map(holds_lambda, passing)):
                return True
        stack = signatures.after(op, stack)
    return False
