"""What translated code calls.

A function that takes `gas` and an instruction gives back the gas left, then its results.
"""

from __future__ import annotations

from functools import cache
from types import ModuleType
from typing import Literal, NoReturn

from sagnac.michelson import binary, costs, types, values
from sagnac.michelson.checker.code_reader import CodeReader
from sagnac.michelson.checker.typed import Instruction, Stack
from sagnac.michelson.failure import Failure
from sagnac.michelson.machine import arithmetic, big_maps, effects
from sagnac.michelson.machine.context import Run, Step
from sagnac.michelson.micheline import Node, Prim, Seq
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import Unparser
from sagnac.michelson.values import Lambda, Option, Ticket, Value, list_items
from sagnac.source.diagnostics import Refusal

_SIGNATURE_COSTS = (65_800, 51_600, 341_000, 1_570_000, 65_800)


def out_of_gas() -> NoReturn:
    raise Failure.out_of_gas()


def unsupported(name: str) -> NoReturn:
    raise Failure("unsupported", f"running `{name}` is not supported")


def failed(instruction: Instruction, gas: int, value: Value) -> Failure:
    failure = Failure("failwith", "", value, instruction.before.top)
    failure.instruction, failure.gas_left = instruction, gas
    return failure


def step(
    run: Run,
    gas: int,
    instruction: Instruction,
    event: Literal["enters", "done"],
    stack: Stack,
    *contents: Value,
) -> None:
    if gas < 0:
        out_of_gas()
    if run.tracer:
        typed = tuple(zip(stack, contents, strict=True))
        run.tracer(Step(instruction, event, typed, run.traced_gas - gas))
    run.traced_gas = gas


@cache
def hashes() -> ModuleType:
    from sagnac.michelson.crypto import hashes

    return hashes


@cache
def bls() -> ModuleType:
    from sagnac.michelson.crypto import bls

    return bls


def signature_cost(key: bytes, message: bytes) -> int:
    return _SIGNATURE_COSTS[key[0]] + (3 * len(message) if key[0] == 3 else 9 * len(message) >> 3)


def execute(run: Run, gas: int, argument: Value, function: Lambda) -> tuple[int, Value]:
    while function.inner is not None:
        argument, function = (function.captured, argument), function.inner
        # `PUSH ; PAIR`, and around a recursive function `LAMBDA_REC ; SWAP ; EXEC` too.
        gas -= 85 if function.recursive else 20
    if gas < 0:
        out_of_gas()
    code = run.translator.function(function.body)
    result: tuple[int, Value] = (
        code(run, gas, argument, function) if function.recursive else code(run, gas, argument)
    )
    return result


def apply(
    run: Run, gas: int, instruction: Instruction, captured: Value, function: Lambda
) -> tuple[int, Lambda]:
    assert instruction.after is not None
    type_ = instruction.before.top
    unparser = Unparser("optimised", gas)
    push = Prim("PUSH", (types.to_micheline(type_), unparser.serialised(captured, type_)))
    gas -= unparser.gas + costs.UNPARSE_TYPE * type_.size + 140
    call: tuple[Node, ...] = (function.code,)
    if function.recursive:
        gas -= 80 + costs.UNPARSE_TYPE * (function.type.size - 1)
        signature = map(types.to_micheline, function.type.args)
        call = (Prim("LAMBDA_REC", (*signature, function.code)), Prim("SWAP"), Prim("EXEC"))
    code = Seq((push, Prim("PAIR"), *call))
    return gas, Lambda(instruction.after.top, code, function.body, False, function, captured)


def concatenate(run: Run, gas: int, instruction: Instruction, cells: Value) -> tuple[int, Value]:
    items = list(list_items(cells))
    gas -= 100 + 10 * len(items) + (sum(map(len, items)) >> 1)
    if gas < 0:
        out_of_gas()
    return gas, "".join(items) if instruction.before.top.args[0] is types.STRING else b"".join(
        items
    )


def pack(run: Run, gas: int, instruction: Instruction, value: Value) -> tuple[int, bytes]:
    type_, unparser = instruction.before.top, Unparser("packed", gas)
    data = b"\5" + binary.encode(unparser.serialised(value, type_))
    return gas - unparser.gas, run.context.chain.packed(value, type_, data)


def unpack(run: Run, gas: int, instruction: Instruction, data: bytes) -> tuple[int, Option]:
    assert instruction.after is not None
    gas -= 260 + (len(data) >> 1) + max(10, costs.DECODE_BYTE * len(data))
    if gas < 0:
        out_of_gas()
    if data[:1] != b"\5":
        return gas, ()
    reader = CodeReader()
    try:
        value = reader.data(binary.decode(data[1:]), instruction.after.top.args[0])
    except Refusal:
        size = len(data) - 1
        return gas - size * (costs.allocation(1) + 9000 * size.bit_length()), ()
    return gas - reader.gas, (value,)


def old_ticket(run: Run, contents: Value, amount: int) -> Ticket:
    if not amount:
        raise Failure("invalid", "a ticket's amount cannot be 0")
    return Ticket(run.context.self_address, contents, amount)


def split_ticket(ticket: Ticket, first: int, second: int) -> Option:
    if not (first and second and first + second == ticket.amount):
        return ()
    ticketer, contents = ticket.ticketer, ticket.contents
    return ((Ticket(ticketer, contents, first), Ticket(ticketer, contents, second)),)


def join_tickets(
    run: Run, gas: int, instruction: Instruction, tickets: tuple[Ticket, Ticket]
) -> tuple[int, Option]:
    first, second = tickets
    contents: Type = instruction.before.top.args[0].args[0]
    gas -= 71 + costs.comparison(contents, first.contents, second.contents)
    gas -= costs.int_bytes(first.amount | second.amount) >> 1
    if first.ticketer != second.ticketer or first.contents != second.contents:
        return gas, ()
    return gas, (Ticket(first.ticketer, first.contents, first.amount + second.amount),)


CALLS = {
    "APPLY": apply,
    "CONCAT list": concatenate,
    "PACK": pack,
    "UNPACK": unpack,
    "JOIN_TICKETS": join_tickets,
    "MEM big_map": big_maps.mem,
    "GET big_map": big_maps.get,
    "UPDATE big_map": big_maps.update,
    "GET_AND_UPDATE big_map": big_maps.get_and_update,
    "CONTRACT": effects.contract,
    "TRANSFER_TOKENS": effects.transfer,
    "CREATE_CONTRACT": effects.create_contract,
    "EMIT": effects.emit,
    "VIEW": effects.view,
    "INDEX_ADDRESS": effects.index_address,
    "GET_ADDRESS_INDEX": effects.get_address_index,
}
"""The instructions that are one such call, by name and, if need be, the last operand's type."""

NAMES: dict[str, object] = {**vars(costs), **vars(values), **vars(arithmetic), **globals()}
