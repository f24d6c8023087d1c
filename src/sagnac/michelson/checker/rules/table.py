"""The table that the rules fill, and the checks that they share.

A rule gives the stack after its instruction, with a new cell for every value that it produces or
moves. The reader has already checked the depth of the stack, and then checks the top's size.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sagnac.michelson import costs
from sagnac.michelson.checker import annotation_rules
from sagnac.michelson.checker.type_reader import quote
from sagnac.michelson.checker.typed import Instruction, Stack
from sagnac.michelson.micheline import Int
from sagnac.michelson.types import Type
from sagnac.source.diagnostics import Refusal
from sagnac.source.limits import BeyondLimit

if TYPE_CHECKING:
    from sagnac.michelson.checker.code_reader import CodeReader

Rule = Callable[["CodeReader", Instruction, Stack], Stack | None]

RULES: dict[tuple[str, int], tuple[Rule, int, str]] = {}


def rule(
    names: str, operands: int, annots: str = annotation_rules.VARIABLE, arguments: int = 0
) -> Callable[[Rule], Rule]:
    def register(function: Rule) -> Rule:
        for name in names.split():
            RULES[name, arguments] = (function, operands, annots)
        return function

    return register


def wrong_stack(instruction: Instruction, needs: str) -> Refusal:
    node = instruction.node
    shown = quote(node) if len(node.args) == 1 and isinstance(node.args[0], Int) else None
    message = f"{shown or f'`{node.name}`'} cannot run on the stack {instruction.before}"
    return Refusal.at(node.span, message, f"it needs {needs}")


def parts(instruction: Instruction, type_: Type, name: str, needs: str) -> tuple[Type, ...]:
    """The arguments of a type that must be built with the constructor `name`."""
    if type_.name != name:
        raise wrong_stack(instruction, needs)
    return type_.args


def same(reader: CodeReader, instruction: Instruction, found: Type, wanted: Type) -> None:
    if found is not wanted:
        raise wrong_stack(instruction, f"{quote(wanted)} where it finds {quote(found)}")
    reader.gas += costs.type_equality(found)


def count(reader: CodeReader, instruction: Instruction, least: int = 0, most: int = 1023) -> int:
    """The instruction's first argument, a number, which becomes its `detail`."""
    node = instruction.node.args[0]
    if not isinstance(node, Int) or not least <= node.value <= most:
        kind = BeyondLimit if isinstance(node, Int) and node.value > most else Refusal
        raise kind.at(node.span, f"`{instruction.name}` takes a number from {least} to {most}")
    reader.gas += costs.CHECK_STACK_STEP * node.value
    instruction.detail = node.value
    return node.value


def take(instruction: Instruction, depth: int) -> tuple[list[Type], Stack]:
    if instruction.before.depth < depth:
        raise wrong_stack(instruction, f"{depth} value{'s' * (depth > 1)}")
    return instruction.before.split(depth)
