"""Rules for the instructions that address other contracts and make operations."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sagnac.michelson import costs, types
from sagnac.michelson.checker import annotation_rules
from sagnac.michelson.checker.annotation_rules import ENTRYPOINT, TWO_VARIABLES, UNCHECKED
from sagnac.michelson.checker.entrypoints import MAX_NAME
from sagnac.michelson.checker.rules.table import parts, rule, same, wrong_stack
from sagnac.michelson.checker.type_reader import memo_size, require
from sagnac.michelson.checker.typed import Instruction, Stack
from sagnac.michelson.micheline import Seq, walk
from sagnac.source.diagnostics import Refusal, did_you_mean

if TYPE_CHECKING:
    from sagnac.michelson.checker.code_reader import CodeReader

_DELEGATE = types.option(types.KEY_HASH)


def _outside_views(reader: CodeReader, instruction: Instruction) -> None:
    if reader.in_view and not reader.legacy:
        raise Refusal.at(instruction.node.span, f"`{instruction.name}` is not allowed in a view")


def _entrypoint(reader: CodeReader, instruction: Instruction) -> str:
    """The name in the instruction's field annotation, which becomes its `detail`."""
    name, span = annotation_rules.field(instruction.node), instruction.node.span
    if name == "default" and instruction.name != "SELF" and not reader.legacy:
        raise Refusal.at(span, f"`{instruction.name}` cannot name `%default`", "leave it out")
    if name and len(name) > MAX_NAME:
        raise Refusal.at(span, f"`%{name}` is longer than {MAX_NAME} characters")
    instruction.detail = name = name or "default"
    return name


@rule("ADDRESS", 1)
def _address(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    parts(instruction, stack.top, "contract", "a contract")
    return Stack(types.ADDRESS, stack.rest)


@rule("CONTRACT", 1, ENTRYPOINT, arguments=1)
def _contract(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    parts(instruction, stack.top, "address", "an `address`")
    parameter = reader.read_as(instruction.node.args[0], "passable")
    _entrypoint(reader, instruction)
    return Stack(types.option(types.contract(parameter)), stack.rest)


@rule("SELF", 0, ENTRYPOINT)
def _self(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    name, span = _entrypoint(reader, instruction), instruction.node.span
    if reader.parameter is None:
        hint = "`SELF_ADDRESS` is allowed in lambdas and views"
        raise Refusal.at(span, "`SELF` is allowed only in a contract's own code", hint)
    entrypoint = reader.parameter.find(name)
    if entrypoint is None:
        nearest = did_you_mean(name, reader.parameter.entrypoints)
        raise Refusal.at(span, f"this contract has no entrypoint `%{name}`", nearest)
    reader.gas += entrypoint.gas
    return Stack(types.contract(entrypoint.type), stack)


@rule("VIEW", 2, arguments=2)
def _view(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    parts(instruction, stack.rest.top, "address", "a value and an `address`")
    name, result = instruction.node.args
    instruction.detail = reader.view_name(name)
    return Stack(types.option(reader.read_as(result, "viewable")), stack.rest.rest)


@rule("TRANSFER_TOKENS", 3)
def _transfer(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    (argument, amount, contract), rest = stack.split(3)
    if amount is not types.MUTEZ or contract.name != "contract":
        raise wrong_stack(instruction, "a value, a `mutez` and a contract")
    _outside_views(reader, instruction)
    same(reader, instruction, argument, contract.args[0])
    return Stack(types.OPERATION, rest)


@rule("SET_DELEGATE", 1)
def _set_delegate(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    if stack.top is not _DELEGATE:
        raise wrong_stack(instruction, "an `option key_hash`")
    _outside_views(reader, instruction)
    return Stack(types.OPERATION, stack.rest)


@rule("INDEX_ADDRESS", 1)
def _index_address(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    parts(instruction, stack.top, "address", "an `address`")
    _outside_views(reader, instruction)
    return Stack(types.NAT, stack.rest)


@rule("CREATE_CONTRACT", 3, TWO_VARIABLES, arguments=1)
def _create_contract(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    (delegate, amount, storage), rest = stack.split(3)
    if delegate is not _DELEGATE or amount is not types.MUTEZ:
        raise wrong_stack(instruction, "an `option key_hash`, a `mutez` and the storage")
    _outside_views(reader, instruction)
    (code,) = instruction.node.args
    if not isinstance(code, Seq):
        raise Refusal.at(code.span, "`CREATE_CONTRACT` takes a script in braces")
    script = instruction.detail = reader.script(code)
    same(reader, instruction, storage, script.storage)
    reader.gas += costs.type_equality(script.code.before.top)
    reader.gas += costs.type_equality(types.pair(types.list_(types.OPERATION), storage))
    return rest.under([types.OPERATION, types.ADDRESS])


@rule("EMIT", 1, ENTRYPOINT)
@rule("EMIT", 1, ENTRYPOINT, arguments=1)
def _emit(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    node = instruction.node
    require(stack.top, "pushable", node, "emitted")
    if node.args:
        type_node = node.args[0]
        same(reader, instruction, stack.top, reader.read(type_node))
    else:
        type_node = types.to_micheline(stack.top)
        reader.gas += costs.UNPARSE_TYPE * stack.top.size
    reader.gas += costs.STRIP_LOCATION * sum(1 for _ in walk(type_node))
    instruction.detail = _entrypoint(reader, instruction), type_node
    return Stack(types.OPERATION, stack.rest)


@rule("SAPLING_EMPTY_STATE", 0, arguments=1)
def _sapling_state(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    return Stack(types.make("sapling_state", memo_size=memo_size(instruction.node.args[0])), stack)


@rule("SAPLING_VERIFY_UPDATE", 2, UNCHECKED)
def _sapling_update(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    (transaction, state), rest = stack.split(2)
    if not (
        transaction.name.startswith("sapling_transaction")
        and state.name == "sapling_state"
        and transaction.memo_size == state.memo_size
    ):
        raise wrong_stack(instruction, "a Sapling transaction and a state of the same memo size")
    result = types.pair(types.INT, state)
    if transaction.name == "sapling_transaction":
        result = types.pair(types.BYTES, result)
    return Stack(types.option(result), rest)
