"""The functions that a contract may call. `translation.intrinsics` gives them their meaning."""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy
from typing import Any, NoReturn, TypeVar, overload

from sagnac.languages.indigo.declaring import Contract, Record
from sagnac.languages.indigo.values import (
    BigMap,
    ContractRef,
    Operation,
    Ticket,
    address,
    chain_id,
    key,
    key_hash,
    mutez,
    nat,
    on_chain_only,
    signature,
    timestamp,
)

_T = TypeVar("_T")
_K = TypeVar("_K")
_R = TypeVar("_R", bound=Record)
_Text = TypeVar("_Text", str, bytes)
_NOTHING = mutez(0)


class Chain:
    """What a running contract knows of its call and of the chain."""

    amount: mutez
    balance: mutez
    sender: address
    source: address
    self_address: address
    now: timestamp
    level: nat
    chain_id: chain_id
    min_block_time: nat
    total_voting_power: nat


def _unknown_here(name: str) -> property:
    return property(lambda _: on_chain_only(f"chain.{name}"))


for _name in Chain.__annotations__:
    setattr(Chain, _name, _unknown_here(_name))

chain = Chain()


def new(value: _T, /) -> _T:
    """A value of its own for a new variable: changing either one leaves the other as it was."""
    return deepcopy(value)


def replace(record: _R, /, **fields: object) -> _R:
    """A copy of a record, with some fields changed."""
    return type(record)(**(vars(record) | fields))


def even(value: int, /) -> bool:
    return value % 2 == 0


def odd(value: int, /) -> bool:
    return value % 2 == 1


def fail(value: object, /) -> NoReturn:
    """Ends the call with this value, and undoes everything."""
    on_chain_only("fail")


def unwrap(value: _T | None, error: object = "ValueError") -> _T:
    """The value, or a failure with `error` if it is None."""
    on_chain_only("unwrap")


def is_nat(value: int, /) -> nat | None:
    """The number as a nat, or None if it is negative."""
    on_chain_only("is_nat")


def as_nat(value: int, error: object = "ValueError") -> nat:
    """The number as a nat, or a failure with `error` if it is negative."""
    on_chain_only("as_nat")


def non_zero(value: int, /) -> int | None:
    """The number, or None if it is zero."""
    on_chain_only("non_zero")


def ediv(dividend: int, divisor: int, /) -> tuple[int, nat] | None:
    """Michelson's division: the remainder is never negative, and dividing by zero gives None."""
    on_chain_only("ediv")


def slice_of(text: _Text, offset: nat, length: nat) -> _Text | None:
    """Michelson's slice: None unless the whole part lies inside."""
    on_chain_only("slice_of")


def update(entries: dict[_K, _T] | BigMap[_K, _T], key: _K, value: _T | None) -> None:
    """Sets an entry, or removes it if the value is None."""
    on_chain_only("update")


def pack(value: object, /) -> bytes:
    on_chain_only("pack")


@overload
def unpack(data: bytes, result: type[_T]) -> _T | None: ...
@overload
def unpack(data: bytes, result: object) -> Any: ...
def unpack(data: bytes, result: object) -> Any:
    """The packed value, or None unless it has the type `result`."""
    on_chain_only("unpack")


def to_bytes(value: int, /) -> bytes:
    """Big-endian: a nat as it is, and an int in two's complement."""
    on_chain_only("to_bytes")


def bytes_to_nat(data: bytes, /) -> nat:
    on_chain_only("bytes_to_nat")


def bytes_to_int(data: bytes, /) -> int:
    on_chain_only("bytes_to_int")


def blake2b(data: bytes, /) -> bytes:
    on_chain_only("blake2b")


def sha256(data: bytes, /) -> bytes:
    on_chain_only("sha256")


def sha512(data: bytes, /) -> bytes:
    on_chain_only("sha512")


def sha3(data: bytes, /) -> bytes:
    on_chain_only("sha3")


def keccak(data: bytes, /) -> bytes:
    on_chain_only("keccak")


def hash_key(public_key: key, /) -> key_hash:
    on_chain_only("hash_key")


def check_signature(public_key: key, signed: signature, message: bytes, /) -> bool:
    on_chain_only("check_signature")


def voting_power(baker: key_hash, /) -> nat:
    on_chain_only("voting_power")


def implicit_account(owner: key_hash, /) -> ContractRef[None]:
    on_chain_only("implicit_account")


@overload
def own_entrypoint(method: Callable[[], None], /) -> ContractRef[None]: ...
@overload
def own_entrypoint(method: Callable[[_T], None], /) -> ContractRef[_T]: ...
@overload
def own_entrypoint(method: Callable[..., object], /) -> ContractRef[Any]: ...
def own_entrypoint(method: object, /) -> ContractRef[Any]:
    """One of this contract's own entrypoints: `own_entrypoint(self.receive)`."""
    on_chain_only("own_entrypoint")


@overload
def call_view(target: address, name: str, argument: object, result: type[_T]) -> _T | None: ...
@overload
def call_view(target: address, name: str, argument: object, result: object) -> Any: ...
def call_view(target: address, name: str, argument: object, result: object) -> Any:
    """A view's answer, or None unless the contract has such a view with these types."""
    on_chain_only("call_view")


def transfer(target: ContractRef[_T], argument: _T, amount: mutez = _NOTHING) -> None:
    """Calls a contract, once this call has ended."""
    on_chain_only("transfer")


def send(target: address, amount: mutez) -> None:
    """Pays an account, or a contract that takes unit. Fails with "ContractNotFound" otherwise."""
    on_chain_only("send")


def set_delegate(baker: key_hash | None) -> None:
    on_chain_only("set_delegate")


def emit(tag: str, value: object = None) -> None:
    """Publishes an event."""
    on_chain_only("emit")


def create_contract(
    code: type[Contract] | Callable[[Any, Any], Any],
    storage: object,
    amount: mutez = _NOTHING,
    delegate: key_hash | None = None,
) -> address:
    """Originates a contract once this call has ended, and gives the address that it will have."""
    on_chain_only("create_contract")


def transfer_operation(
    target: ContractRef[_T], argument: _T, amount: mutez = _NOTHING
) -> Operation:
    """What `transfer` does, as a value that a lambda can give back."""
    on_chain_only("transfer_operation")


def delegate_operation(baker: key_hash | None) -> Operation:
    """What `set_delegate` does, as a value that a lambda can give back."""
    on_chain_only("delegate_operation")


def perform(operation: Operation, /) -> None:
    on_chain_only("perform")


def create_ticket(contents: _T, amount: nat, /) -> Ticket[_T] | None:
    """None if the amount is zero."""
    on_chain_only("create_ticket")


def read_ticket(ticket: Ticket[_T], /) -> tuple[tuple[address, tuple[_T, nat]], Ticket[_T]]:
    """The issuer, the contents and the amount, and then the ticket to go on with."""
    on_chain_only("read_ticket")


def split_ticket(
    ticket: Ticket[_T], amounts: tuple[nat, nat], /
) -> tuple[Ticket[_T], Ticket[_T]] | None:
    on_chain_only("split_ticket")


def join_tickets(tickets: tuple[Ticket[_T], Ticket[_T]], /) -> Ticket[_T] | None:
    on_chain_only("join_tickets")
