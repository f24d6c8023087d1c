"""Built-ins that read the chain, make operations or tickets, or need cryptography.

Addresses, keys and points are plain bytes here, so each of these takes and gives values in the
form that `World.lower` and `World.lift` translate.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.core.layout import michelson_type, stack_type
from sagnac.core.stepper.world import World
from sagnac.core.terms import Builtin, Originate, Term
from sagnac.michelson import binary, domain, unparse
from sagnac.michelson.checker.scripts import check_value
from sagnac.michelson.crypto import hashes
from sagnac.michelson.micheline import Prim, Seq, String
from sagnac.michelson.values import (
    FR_ORDER,
    Delegation,
    Event,
    Option,
    Origination,
    SaplingState,
    Ticket,
    Transfer,
    Value,
    list_items,
)
from sagnac.source.diagnostics import Refusal

# Views run other contracts' code, and these two are cryptography with no part in the rules.
_LEFT_TO_MICHELSON = ("VIEW", "OPEN_CHEST", "SAPLING_VERIFY_UPDATE")


def apply_on_chain(term: Builtin, values: Sequence[Term], world: World) -> Term:
    if term.name in _LEFT_TO_MICHELSON:
        view = String(term.detail or ""), michelson_type(term.type.args[0])
        return world.run(Seq([Prim(term.name, view if term.name == "VIEW" else ())]), values, term)
    operands = [world.lower(value) for value in values]
    if term.name in _OF_OPERANDS:
        result = _OF_OPERANDS[term.name](*operands)
    elif term.name in _OF_WORLD:
        result = _OF_WORLD[term.name](world, term, *operands)
    else:
        result = _on_curve(term, *operands)
    return world.lift(result, term.type)


def originate(term: Originate, values: Sequence[Term], world: World) -> Term:
    delegate, amount, storage = map(world.lower, values)
    address = world.context.chain.new_address(world.originations)
    world.originations += 1
    script = world.script(term.script, term.span)
    operation = Origination(script, _or_none(delegate), amount, storage, address, _nonce(world))
    return world.lift((operation, address), term.type)


def _nonce(world: World) -> int:
    world.nonces += 1
    return world.nonces - 1


def _or_none(option: Option) -> Value:
    return option[0] if option else None


def _optional(value: Value) -> Option:
    return () if value is None else (value,)


def _on_curve(term: Builtin, left: Value, right: Value = None) -> Value:
    """ADD, MUL, NEG and INT on BLS12-381 scalars, which are numbers, and points."""
    if isinstance(left, int):
        if term.name == "NEG":
            return -left % FR_ORDER
        if term.name == "INT":
            return left
        return (left + right if term.name == "ADD" else left * right) % FR_ORDER
    from sagnac.michelson.crypto import bls

    if term.name == "NEG":
        return bls.negate(left)
    return bls.add(left, right) if term.name == "ADD" else bls.multiply(left, right)


def _pairing_check(pairs: Value) -> bool:
    from sagnac.michelson.crypto import bls

    return bls.pairing_check(list_items(pairs))


def _pack(world: World, term: Builtin, value: Value) -> bytes:
    type_ = stack_type(term.args[0].type)
    return world.context.chain.packed(value, type_, unparse.pack(value, type_))


def _unpack(world: World, term: Builtin, data: bytes) -> Option:
    if data[:1] != b"\5":
        return ()
    try:
        return (check_value(binary.decode(data[1:]), stack_type(term.type.args[0])),)
    except Refusal:
        return ()


def _contract(world: World, term: Builtin, address: domain.Address) -> Option:
    destination, entrypoint = address
    if term.detail not in (None, "default"):
        if entrypoint != "default":
            return ()
        entrypoint = term.detail or ""
    wanted = stack_type(term.type.args[0].args[0])
    return _optional(world.context.chain.find_contract((destination, entrypoint), wanted))


def _address_index(world: World, term: Builtin, address: domain.Address) -> Option:
    known = world.context.chain.address_indexes | world.address_indexes
    return _optional(known.get(address[0]))


def _index_address(world: World, term: Builtin, address: domain.Address) -> Value:
    known = world.context.chain.address_indexes | world.address_indexes
    return world.address_indexes.setdefault(address[0], known.get(address[0], len(known)))


def _transfer(world: World, term: Builtin, value: Value, amount: int, to: domain.Address) -> Value:
    return Transfer(to, amount, value, stack_type(term.args[0].type), _nonce(world))


def _emit(world: World, term: Builtin, value: Value) -> Event:
    type_ = term.args[0].type
    tag = term.detail or "default"
    return Event(tag, value, stack_type(type_), michelson_type(type_), _nonce(world))


def _ticket(world: World, term: Builtin, contents: Value, amount: int) -> Option:
    return (Ticket(world.context.self_address, contents, amount),) if amount else ()


def _split_ticket(ticket: Ticket, amounts: tuple[int, int]) -> Option:
    if 0 in amounts or sum(amounts) != ticket.amount:
        return ()
    return (tuple(Ticket(ticket.ticketer, ticket.contents, amount) for amount in amounts),)


def _join_tickets(tickets: tuple[Ticket, Ticket]) -> Option:
    first, second = tickets
    if (first.ticketer, first.contents) != (second.ticketer, second.contents):
        return ()
    return (Ticket(first.ticketer, first.contents, first.amount + second.amount),)


def _from_context(name: str) -> Callable[..., Value]:
    return lambda world, _: getattr(world.context, name)


_OF_OPERANDS: dict[str, Callable[..., Value]] = {
    "BLAKE2B": hashes.blake2b,
    "SHA256": hashes.sha256,
    "SHA512": hashes.sha512,
    "KECCAK": hashes.keccak,
    "SHA3": hashes.sha3,
    "HASH_KEY": hashes.hash_key,
    "PAIRING_CHECK": _pairing_check,
    "ADDRESS": lambda contract: contract,
    "IMPLICIT_ACCOUNT": domain.implicit_address,
    "IS_IMPLICIT_ACCOUNT": lambda to: (to[0][1:],) if domain.is_implicit(to) else (),
    "READ_TICKET": lambda it: ((it.ticketer, (it.contents, it.amount)), it),
    "SPLIT_TICKET": _split_ticket,
    "JOIN_TICKETS": _join_tickets,
    "SAPLING_EMPTY_STATE": SaplingState,
}
_OF_WORLD: dict[str, Callable[..., Value]] = {
    **{
        name.upper(): _from_context(name)
        for name in ("amount", "balance", "now", "level", "sender", "source", "self_address")
    },
    "CHAIN_ID": _from_context("chain_id"),
    "MIN_BLOCK_TIME": lambda world, _: world.context.chain.min_block_time,
    "TOTAL_VOTING_POWER": lambda world, _: world.context.chain.total_voting_power,
    "VOTING_POWER": lambda world, _, baker: world.context.chain.voting_power(baker),
    "CHECK_SIGNATURE": lambda world, _, *args: world.context.chain.check_signature(*args),
    "SELF": lambda world, term: (world.context.self_address[0], term.detail or "default"),
    "SET_DELEGATE": lambda world, _, baker: Delegation(_or_none(baker), _nonce(world)),
    "PACK": _pack,
    "UNPACK": _unpack,
    "CONTRACT": _contract,
    "INDEX_ADDRESS": _index_address,
    "GET_ADDRESS_INDEX": _address_index,
    "TRANSFER_TOKENS": _transfer,
    "EMIT": _emit,
    "TICKET": _ticket,
}
