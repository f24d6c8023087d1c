"""The instructions that consult the chain or make operations."""

from __future__ import annotations

from sagnac.michelson import costs
from sagnac.michelson.chain import Answer, contract_search_cost
from sagnac.michelson.checker.typed import Instruction
from sagnac.michelson.domain import Address
from sagnac.michelson.failure import Failure
from sagnac.michelson.machine.context import Run
from sagnac.michelson.machine.lazy_storage import Settlement, search
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import Unparser
from sagnac.michelson.values import Event, Option, Origination, Transfer, Value
from sagnac.source.structs import replace

_ORIGINATED, _ROLLUP = 1, 3
_REGISTRY_PATH = 5


def _sending_cost(run: Run, gas: int, value: Value, type_: Type, to_contract: bool) -> int:
    """The cost of putting a value in an operation."""
    cost = 0
    if to_contract and type_.has_lazy_storage:
        settlement = Settlement(run.context.chain, {})
        cost = search(value, type_)[1]
        value = settlement.settle(value, type_)
        cost += settlement.gas
    elif to_contract:
        cost = 2 * costs.CHECK_INSTRUCTION
    unparser = Unparser("optimised", gas)
    unparser.serialised(value, type_)
    return cost + unparser.gas


def contract(run: Run, gas: int, instruction: Instruction, address: Address) -> tuple[int, Option]:
    assert instruction.after is not None
    gas -= 30
    if instruction.detail != "default":
        if address[1] != "default":
            return gas, ()
        address = address[0], instruction.detail
    chain, wanted = run.context.chain, instruction.after.top.args[0].args[0]
    found = chain.find_contract(address, wanted)
    return gas - contract_search_cost(chain, address, wanted), (found,) if found else ()


def transfer(
    run: Run, gas: int, instruction: Instruction, parameter: Value, amount: int, target: Address
) -> tuple[int, Transfer]:
    type_, kind = instruction.before.top, target[0][0]
    if kind == _ROLLUP and (amount or target[1] != "default"):
        raise Failure("invalid", "a rollup takes no tez, and has only its default entrypoint")
    if kind or type_.name != "unit":
        gas -= _sending_cost(run, gas, parameter, type_, kind == _ORIGINATED)
    return gas - 60, Transfer(target, amount, parameter, type_, run.next_nonce())


def create_contract(
    run: Run, gas: int, instruction: Instruction, delegate: Option, amount: int, storage: Value
) -> tuple[int, Origination, Address]:
    script = instruction.detail
    gas -= 60 + _sending_cost(run, gas, storage, script.storage, True)
    address = run.context.chain.new_address(run.originations)
    run.originations += 1
    baker = delegate[0] if delegate else None
    return gas, Origination(script, baker, amount, storage, address, run.next_nonce()), address


def emit(run: Run, gas: int, instruction: Instruction, value: Value) -> tuple[int, Event]:
    (tag, type_node), type_ = instruction.detail, instruction.before.top
    gas -= 30 + _sending_cost(run, gas, value, type_, False)
    return gas, Event(tag, value, type_, type_node, run.next_nonce())


def view(
    run: Run, gas: int, instruction: Instruction, argument: Value, address: Address
) -> tuple[int, Option]:
    from sagnac.michelson.machine.gas import loading_cost

    assert instruction.after is not None
    caller, destination, name = run.context, address[0], instruction.detail
    takes, gives = instruction.before.top, instruction.after.top.args[0]
    gas -= 1460
    if destination[0] != _ORIGINATED:
        return gas, ()
    account = caller.chain.find_view(destination, name, argument, takes, gives)
    if account is None:
        return gas - 2 * costs.store_read(costs.CONTRACT_PATH), ()
    if isinstance(account, Answer):
        return gas, (account.value,)
    script = account.script
    gas -= loading_cost(script, account.storage) + costs.map_get(len(name), len(script.views))
    found = script.views.get(name)
    if found is None:
        return gas, ()
    gas -= found.gas + costs.type_equality(gives) + costs.type_equality(takes)
    if found.input is not takes or found.output is not gives:
        return gas, ()
    gas -= costs.store_read(4, 8)  # The balance.
    if gas < 0:
        raise Failure.out_of_gas()
    run.context = replace(
        caller,
        sender=caller.self_address,
        self_address=(destination, "default"),
        amount=0,
        balance=account.balance,
    )
    gas, result = run.translator.function(found.code)(run, gas, (argument, account.storage))
    run.context = caller
    return gas - 65, (result,)


def _find_index(run: Run, address: Address) -> tuple[int, Option]:
    destination = address[0]
    index = run.context.chain.address_indexes.get(destination, run.indexed.get(destination))
    if index is None:
        return costs.store_read(_REGISTRY_PATH), ()
    return costs.store_find(_REGISTRY_PATH, _index_size(index)), (index,)


def _index_size(index: int) -> int:
    return 1 + index.bit_length() // 7


def get_address_index(
    run: Run, gas: int, instruction: Instruction, address: Address
) -> tuple[int, Option]:
    cost, index = _find_index(run, address)
    return gas - 530 - cost, index


def index_address(
    run: Run, gas: int, instruction: Instruction, address: Address
) -> tuple[int, int]:
    cost, found = _find_index(run, address)
    if found:
        return gas - 3480 - cost, found[0]
    index = run.indexed[address[0]] = len(run.context.chain.address_indexes) + len(run.indexed)
    return gas - 3480 - cost - costs.store_write(_index_size(index)), index
