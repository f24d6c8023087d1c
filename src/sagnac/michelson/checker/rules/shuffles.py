"""Rules for the instructions that push, copy, move and drop values."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sagnac.michelson import costs, types
from sagnac.michelson.checker.annotation_rules import NONE, VARIABLE_AND_TYPE
from sagnac.michelson.checker.rules.table import count, rule, same, take
from sagnac.michelson.checker.type_reader import require
from sagnac.michelson.checker.typed import Instruction, Stack
from sagnac.michelson.types import Type

if TYPE_CHECKING:
    from sagnac.michelson.checker.code_reader import CodeReader

_copy_costs: dict[Type, int] = {}


def _copy_cost(type_: Type) -> int:
    """The cost of searching the type for tickets."""
    cost = _copy_costs.get(type_)
    if cost is None:
        name = type_.name
        searched = type_.args if name in ("pair", "or", "option", "list") else ()
        if name in ("map", "big_map"):
            searched = type_.args[1:]
        cost = _copy_costs[type_] = costs.CHECK_DATA + sum([_copy_cost(arg) for arg in searched])
    return cost


@rule("DROP", 1, NONE)
def _drop(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    return stack.rest


@rule("DROP", 0, NONE, arguments=1)
def _drop_many(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    instruction.operands = count(reader, instruction)
    return take(instruction, instruction.operands)[1]


@rule("DUP", 1)
@rule("DUP", 0, arguments=1)
def _dup(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    type_ = stack.top
    if instruction.node.args:
        type_ = take(instruction, count(reader, instruction, 1))[0][-1]
    if not type_.duplicable:
        require(type_, "duplicable", instruction.node)
    reader.gas += _copy_cost(type_)
    return Stack(type_, stack)


@rule("SWAP", 2, NONE)
def _swap(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    return Stack(stack.rest.top, Stack(stack.top, stack.rest.rest))


@rule("DIG DUG", 0, NONE, arguments=1)
def _rotate(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    top, rest = take(instruction, count(reader, instruction) + 1)
    return rest.under(top[-1:] + top[:-1] if instruction.name == "DIG" else top[1:] + top[:1])


@rule("PUSH", 0, arguments=2)
def _push(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    type_node, literal = instruction.node.args
    type_ = reader.read_as(type_node, "pushable")
    instruction.detail = reader.data(literal, type_)
    return Stack(type_, stack)


@rule("UNIT", 0, VARIABLE_AND_TYPE)
def _unit(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    return Stack(types.UNIT, stack)


@rule("RENAME", 1)
@rule("CAST", 1, arguments=1)
def _rename(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    for node in instruction.node.args:
        same(reader, instruction, stack.top, reader.read(node))
    return stack
