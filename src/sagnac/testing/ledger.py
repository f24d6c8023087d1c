"""The state of the offline chain, and the protocol's way of applying an operation to it."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy

from sagnac.michelson import chain as machine
from sagnac.michelson import domain, types
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.crypto.hashes import blake2b
from sagnac.michelson.domain import Address, format_address
from sagnac.michelson.failure import Failure
from sagnac.michelson.machine import gas as gas_model
from sagnac.michelson.machine.calls import Contract
from sagnac.michelson.machine.context import Context
from sagnac.michelson.machine.lazy_storage import Settlement
from sagnac.michelson.machine.outcome import Result
from sagnac.michelson.micheline import Node, Prim
from sagnac.michelson.types import Type
from sagnac.michelson.values import (
    MAX_MUTEZ,
    Delegation,
    Operation,
    Origination,
    Ticket,
    Transfer,
    Value,
)
from sagnac.source.structs import Struct, replace
from sagnac.testing import places, receipts
from sagnac.testing.calls import perform
from sagnac.testing.decoding import decode
from sagnac.testing.lines import Coverage, Shadow
from sagnac.testing.receipts import CallFailed

# Milligas: any operation that a contract emits, and a transfer to a user's account.
_INTERNAL_OPERATION, _TO_USER = 100_000, 2_000_000

TicketKey = tuple[Address, Type, Value]
"""A kind of ticket: its maker, its type and its contents."""


class Code:
    """A script on the chain. `unoptimised` gives the build whose instructions keep their lines."""

    def __init__(
        self, script: Script, coverage: Coverage | None, unoptimised: Callable[[], Script | None]
    ) -> None:
        self.contract = Contract(script)
        self._coverage = coverage
        self._unoptimised = unoptimised
        # A contract that is never called still has lines to miss.
        self._shadow = self._make_shadow() if coverage else None

    def _make_shadow(self) -> Shadow:
        return Shadow(self._unoptimised() or self.contract.script, self._coverage)

    def check(self, result: Result, again: Callable[[Contract], Result], at: Address) -> None:
        """Notes the lines that a run reached, and raises if it failed."""
        failure = result.failure
        span = failure.span if failure else None
        if (failure or self._coverage) and not (failure and failure.kind == "gas"):
            shadow = self._shadow = self._shadow or self._make_shadow()
            shadow.last = None
            if again(shadow.contract).failure:
                span = shadow.last or span
        if failure:
            value = _plain(failure.value, failure.type) if failure.kind == "failwith" else None
            raise CallFailed(str(failure), format_address((at[0], "default")), at[1], value, span)


def _plain(value: Value, type_: Type, named: Node | None = None) -> Value:
    return decode(value, named if isinstance(named, Prim) else types.to_micheline(type_))


class Ledger(machine.Chain):
    """Values are immutable, so a copy of the tables is a snapshot."""

    def __init__(self) -> None:
        super().__init__()
        self.code: dict[bytes, Code] = {}
        self.user_balances: dict[bytes, int] = {}
        self.tickets: dict[tuple[bytes, TicketKey], int] = {}
        self.delegates: dict[bytes, bytes | None] = {}
        self.voting_powers, self.total_voting_power = {}, 0
        self.next_big_map_id = self.operations = 0

    def draft(self) -> Ledger:
        """A copy on which to apply the next operation."""
        draft = copy(self)
        vars(draft).update({k: dict(v) for k, v in vars(self).items() if isinstance(v, dict)})
        draft.operations += 1
        draft.operation_hash, draft.originations = blake2b(draft.operations.to_bytes(8)), 0
        return draft

    def balance(self, destination: bytes) -> int:
        account = self.accounts.get(destination)
        return account.balance if account else self.user_balances.get(destination, 0)

    def set_balance(self, destination: bytes, balance: int) -> None:
        if destination in self.accounts:
            self.accounts[destination] = replace(self.accounts[destination], balance=balance)
        else:
            self.user_balances[destination] = balance


class Applied(Struct):
    """What an operation has done so far; `gas` is in milligas."""

    gas: int
    calls: list[receipts.Call]
    events: list[receipts.Event]
    originated: list[Address]


class Application:
    """One signed operation, applied to a draft. `context` has its source, time and gas limit."""

    def __init__(self, ledger: Ledger, context: Context, coverage: Coverage | None) -> None:
        self.ledger = ledger
        self.context = context
        self.coverage = coverage
        self.done = Applied(0, [], [], [])

    def apply(self, first: Operation, code: Code | None = None) -> Applied:
        """Depth first: all that an operation causes happens before the operation after it."""
        user = self.context.source
        if isinstance(first, Transfer):
            for ticket, type_ in places.collect(first.parameter, first.type, "ticket"):
                self._move_ticket(user, ticket, type_, -ticket.amount)
        pending = [(user, first)]
        while pending:
            sender, operation = pending.pop()
            self._spend(gas_model.OPERATION if sender is user else _INTERNAL_OPERATION, sender)
            if isinstance(operation, Transfer):
                emitter = operation.destination[0], "default"
                pending += [(emitter, each) for each in self._transfer(sender, operation)[::-1]]
            elif isinstance(operation, Origination):
                self._originate(sender, operation, code)
            elif isinstance(operation, Delegation):
                self.ledger.delegates[sender[0]] = operation.delegate
            else:
                payload = _plain(operation.value, operation.type, operation.type_node)
                event = receipts.Event(format_address(sender), operation.tag, payload)
                self.done.events.append(event)
        return self.done

    def _spend(self, milligas: int, at: Address) -> None:
        self.done.gas += milligas
        if self.done.gas > self.context.gas_limit:
            raise CallFailed(str(Failure.out_of_gas()), format_address(at))

    def _pay(self, sender: Address, receiver: bytes, amount: int) -> None:
        ledger = self.ledger
        held = ledger.balance(sender[0])
        if amount > held:
            raise CallFailed(f"cannot spend {amount} mutez out of {held}", format_address(sender))
        ledger.set_balance(sender[0], held - amount)
        if ledger.balance(receiver) + amount > MAX_MUTEZ:
            raise CallFailed("its balance overflows", format_address((receiver, "default")))
        ledger.set_balance(receiver, ledger.balance(receiver) + amount)

    def _move_ticket(self, user: Address, ticket: Ticket, type_: Type, amount: int) -> None:
        key = user[0], (ticket.ticketer, type_, ticket.contents)
        held = self.ledger.tickets.get(key, 0)
        if held + amount < 0:
            reason = f"cannot spend {-amount} of a ticket of which it holds {held}"
            raise CallFailed(reason, format_address(user))
        self.ledger.tickets[key] = held + amount

    def _transfer(self, sender: Address, transfer: Transfer) -> list[Operation]:
        ledger, (destination, name) = self.ledger, transfer.destination
        target, spent = (destination, "default"), self.done.gas
        account = ledger.accounts.get(destination)
        self._pay(sender, destination, transfer.amount)
        if account:
            emitted = self._call(sender, transfer)
        elif transfer.type is types.UNIT and not transfer.amount:
            reason = "the protocol refuses a transfer of 0 tez to a user"
            raise CallFailed(reason, format_address(sender))
        else:
            emitted = []
            self._spend(_TO_USER, sender)
            for ticket, type_ in places.collect(transfer.parameter, transfer.type, "ticket"):
                self._move_ticket(target, ticket, type_, ticket.amount)
        named = account.script.entrypoints[name].node if account else None
        self.done.calls.append(
            receipts.Call(
                format_address(sender),
                format_address(target),
                name,
                _plain(transfer.parameter, transfer.type, named),
                transfer.amount,
                (self.done.gas - spent) / 1000,
            )
        )
        return emitted

    def _call(self, sender: Address, transfer: Transfer) -> list[Operation]:
        ledger, (destination, name) = self.ledger, transfer.destination
        account, code = ledger.accounts[destination], ledger.code[destination]
        context = replace(
            self.context,
            amount=transfer.amount,
            balance=account.balance,
            sender=sender,
            self_address=(destination, "default"),
            gas_limit=self.context.gas_limit - self.done.gas + gas_model.OPERATION,
            chain=ledger,
        )
        outcome = perform(code.contract, name, transfer.parameter, account.storage, context)
        code.check(
            outcome,
            lambda shadow: shadow.call(transfer.parameter, account.storage, context, name),
            transfer.destination,
        )
        self._spend(outcome.gas.total - gas_model.OPERATION, context.self_address)
        emitted = outcome.operations
        if len({operation.nonce for operation in emitted}) < len(emitted):
            raise CallFailed("it emits one operation twice", format_address(context.self_address))
        ledger.accounts[destination] = replace(account, storage=outcome.storage)
        ledger.address_indexes.update(outcome.indexed)
        ledger.originations += outcome.originations
        for diff in outcome.big_map_diff:
            ledger.next_big_map_id = max(ledger.next_big_map_id, diff.id + 1)
        return emitted

    def _originate(self, sender: Address, origination: Origination, code: Code | None) -> None:
        ledger, script, destination = self.ledger, origination.script, origination.address[0]
        settlement = Settlement(ledger, {})
        storage = settlement.settle(origination.storage, script.storage)
        ledger.next_big_map_id = settlement.next_id
        self._spend(gas_model.loading_cost(script, storage) + settlement.write_gas, sender)
        ledger.accounts[destination] = machine.Account(script, storage)
        ledger.code[destination] = code or Code(script, self.coverage, lambda: None)
        ledger.delegates[destination] = origination.delegate
        self._pay(sender, destination, origination.amount)
        self.done.originated.append(origination.address)


def parse_destination(address: str) -> bytes:
    try:
        return domain.parse_address(address)[0]
    except ValueError as error:
        raise ValueError(f"{address!r} is not an address: {error}") from None
