"""Rules for branches, loops, functions and failure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sagnac.michelson import types
from sagnac.michelson.checker.annotation_rules import NONE, VARIABLE_AND_TYPE
from sagnac.michelson.checker.rules.table import count, parts, rule, same, take, wrong_stack
from sagnac.michelson.checker.type_reader import bounded, require
from sagnac.michelson.checker.typed import Instruction, Stack
from sagnac.michelson.micheline import Seq
from sagnac.michelson.types import Type
from sagnac.source.diagnostics import Refusal

if TYPE_CHECKING:
    from sagnac.michelson.checker.code_reader import CodeReader


def _join(reader: CodeReader, first: Stack, second: Stack) -> Stack | None:
    """The stack where two paths meet, or None if they differ. Shared cells are not visited."""
    if first.depth != second.depth:
        return None
    reader.gas += 35 * first.depth + 22 * first.weight
    top = []
    while first is not second:
        if first.top is not second.top:
            return None
        top.append(first.top)
        first, second = first.rest, second.rest
    return first.under(top)


@rule("IF IF_NONE IF_LEFT IF_CONS", 1, NONE, arguments=2)
def _branch(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack | None:
    name, subject, rest = instruction.name, stack.top, stack.rest
    if name == "IF":
        parts(instruction, subject, "bool", "a `bool`")
        starts = rest, rest
    elif name == "IF_NONE":
        starts = rest, Stack(parts(instruction, subject, "option", "an option")[0], rest)
    elif name == "IF_LEFT":
        left, right = parts(instruction, subject, "or", "an `or`")
        starts = Stack(left, rest), Stack(right, rest)
    else:
        starts = rest.under([parts(instruction, subject, "list", "a list")[0], subject]), rest
    first = reader.braced(instruction.node.args[0], starts[0])
    second = reader.braced(instruction.node.args[1], starts[1])
    instruction.blocks = first, second
    if first.after is None or second.after is None:
        return first.after or second.after
    after = _join(reader, first.after, second.after)
    if after is None:
        hint = f"the first leaves {first.after} and the second {second.after}"
        raise Refusal.at(instruction.node.span, f"the branches of `{name}` disagree", hint)
    return after


def _loop_body(reader: CodeReader, instruction: Instruction, start: Stack, end: Stack) -> Stack:
    """Checks a body that must leave `end`, and gives that with its changed cells renewed."""
    body = reader.braced(instruction.node.args[0], start)
    instruction.blocks = (body,)
    joined = _join(reader, body.after or end, end) if body.after else end
    if joined is None:
        message = f"the body of `{instruction.name}` leaves the stack {body.after}"
        raise Refusal.at(instruction.node.span, message, f"it must leave {end}")
    return joined


@rule("LOOP", 1, NONE, arguments=1)
def _loop(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    parts(instruction, stack.top, "bool", "a `bool`")
    return _loop_body(reader, instruction, stack.rest, stack).rest


@rule("LOOP_LEFT", 1, arguments=1)
def _loop_left(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    left, right = parts(instruction, stack.top, "or", "an `or`")
    return Stack(right, _loop_body(reader, instruction, Stack(left, stack.rest), stack).rest)


def _element(instruction: Instruction, collection: Type, other: str, needs: str) -> Type:
    if collection.name not in ("list", "map", other):
        raise wrong_stack(instruction, needs)
    return types.pair(*collection.args)


@rule("ITER", 1, NONE, arguments=1)
def _iter(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    element = _element(instruction, stack.top, "set", "a list, a set or a map")
    return _loop_body(reader, instruction, Stack(element, stack.rest), stack.rest)


@rule("MAP", 1, VARIABLE_AND_TYPE, arguments=1)
def _map(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    element = _element(instruction, stack.top, "option", "a list, a map or an option")
    body = reader.braced(instruction.node.args[0], Stack(element, stack.rest))
    instruction.blocks = (body,)
    if body.after is None:
        raise Refusal.at(instruction.node.span, "the body of `MAP` cannot always fail")
    rest = _join(reader, body.after.rest, stack.rest) if body.after.depth else None
    if rest is None:
        message = f"the body of `MAP` leaves the stack {body.after}"
        raise Refusal.at(instruction.node.span, message, f"it must leave a value on {stack.rest}")
    return Stack(types.make(stack.top.name, *stack.top.args[:-1], body.after.top), rest)


@rule("DIP", 0, NONE, arguments=1)
@rule("DIP", 0, NONE, arguments=2)
def _dip(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    args = instruction.node.args
    if len(args) == 1:
        top, rest = take(instruction, 1)
        body = reader.braced(args[0], rest)
    else:
        top, rest = take(instruction, count(reader, instruction))
        body = reader.block(args[1], rest)
    instruction.blocks = (body,)
    if body.after is None:
        raise Refusal.at(instruction.node.span, "the body of `DIP` cannot always fail")
    return body.after.under(top)


@rule("LAMBDA LAMBDA_REC", 0, arguments=3)
def _lambda(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    argument, result, code = instruction.node.args
    type_ = bounded(types.lambda_(reader.read(argument), reader.read(result)), instruction.node)
    if not isinstance(code, Seq):
        raise Refusal.at(code.span, "the code of a lambda is written in braces")
    instruction.detail = reader.lambda_(code, type_, instruction.name == "LAMBDA_REC")
    instruction.blocks = (instruction.detail.body,)
    return Stack(type_, stack)


@rule("EXEC", 2)
def _exec(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    argument, result = parts(instruction, stack.rest.top, "lambda", "a value and a lambda")
    same(reader, instruction, stack.top, argument)
    return Stack(result, stack.rest.rest)


@rule("APPLY", 2)
def _apply(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    needs = "a value and a lambda that takes a pair"
    argument, result = parts(instruction, stack.rest.top, "lambda", needs)
    captured, remaining = parts(instruction, argument, "pair", needs)
    same(reader, instruction, stack.top, captured)
    require(captured, "pushable", instruction.node, "captured by `APPLY`")
    return Stack(types.lambda_(remaining, result), stack.rest.rest)


@rule("FAILWITH", 1, NONE)
def _failwith(reader: CodeReader, instruction: Instruction, stack: Stack) -> None:
    require(stack.top, "pushable", instruction.node, "given to `FAILWITH`")


@rule("NEVER", 1, NONE)
def _never(reader: CodeReader, instruction: Instruction, stack: Stack) -> None:
    parts(instruction, stack.top, "never", "a `never`")
