"""Random values of a type, drawn from a small world so that they often meet each other."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from random import Random
from typing import TypeVar

from sagnac.michelson import domain, types
from sagnac.michelson.crypto.hashes import blake2b, hash_key
from sagnac.michelson.types import Type
from sagnac.michelson.values import (
    EMPTY_MAP,
    FR_ORDER,
    MAX_MUTEZ,
    Delegation,
    SaplingState,
    Ticket,
    Value,
    make_list,
    make_map,
)
from sagnac.testing import accounts
from sagnac.testing.lambdas import LambdaWriter
from sagnac.testing.places import KEYED, NUMERIC, Place, from_bindings

_T = TypeVar("_T")

Known = dict[Type, list[Value]]
"""Values worth drawing again, by type. Numbers of every kind are listed under `int` as well."""

USERS = ("alice", "bob", "carol", "dave")
CONTRACTS = tuple((b"\1" + blake2b(bytes([n]), 20) + b"\0", "default") for n in range(3))

_STRINGS = ("", "a", "b", "ab", "abc", "hello", "Z9", "sagnac test")
_BYTES = (b"", b"\0", b"\1", b"\xff", b"\1\2", b"\5\0\1", b"abc", b"\x80\0\x7f\x10")
_CHAINS = (bytes.fromhex("7a06a770"), bytes.fromhex("af1864d9"))
_LARGE = (255, 256, 257, 3600, 86_400, 10**6, 3 * 10**6 + 7, 10**9, 10**12 + 1, 10**18)
_HUGE = (MAX_MUTEZ - 1, MAX_MUTEZ, MAX_MUTEZ + 1, MAX_MUTEZ // 2 + 1, 2**128)
_LENGTHS = (0, 1, 1, 1, 2, 2, 2, 3, 3, 5)
_MOST_KNOWN = 200
_LAMBDAS_PER_TYPE = 8


@cache
def inhabited(type_: Type) -> bool:
    if type_.name == "or":
        return any(map(inhabited, type_.args))
    if type_.name in ("pair", "ticket"):
        return all(map(inhabited, type_.args))
    return type_ is not types.NEVER


def fit(number: int, type_: Type) -> int:
    """The nearest number that the type has."""
    if type_ is types.MUTEZ:
        return min(max(number, 0), MAX_MUTEZ)
    return max(number, 0) if type_ is types.NAT else number


def index(found: Iterable[Place]) -> Known:
    known: Known = {}
    for _, value, type_ in found:
        known.setdefault(type_, []).append(value)
        if type_ in NUMERIC and type_ is not types.INT:
            known.setdefault(types.INT, []).append(value)
    return known


class Generator:
    """`constants` last; `near` holds the values around the call being built.

    While `ample`, nothing is zero, empty or absent, and numbered things count from 0. A large
    storage drawn evenly nearly always has some such hole, and every call stops at it.
    """

    def __init__(self, random: Random) -> None:
        self.random = random
        self.chance = random.random
        self.constants: Known = {}
        self.near: Known = {}
        self.ample = False
        self._lambdas: dict[tuple[Type, int], Value] = {}

    def pick(self, choices: Sequence[_T]) -> _T:
        return choices[int(self.chance() * len(choices))]

    def learn(self, value: Value, type_: Type) -> None:
        known = self.constants.setdefault(types.INT if type_ in NUMERIC else type_, [])
        if value not in known:
            if len(known) < _MOST_KNOWN:
                known.append(value)
            else:
                known[self.random.randrange(_MOST_KNOWN // 2, _MOST_KNOWN)] = value

    def value(self, type_: Type, depth: int = 0) -> Value:
        """A value of an inhabited type. Collections get shorter as `depth` grows."""
        if type_ in NUMERIC:
            return self.number(type_)
        name, args, draw = type_.name, type_.args, self.chance()
        if name != "bool" and name != "option" and name != "or":
            if draw < 0.45 and type_ in self.near:
                return self.pick(self.near[type_])
            if draw > 0.75 and type_ in self.constants:
                return self.pick(self.constants[type_])
        if name == "pair":
            return self.value(args[0], depth), self.value(args[1], depth)
        if name == "option":
            present = (draw < 0.65 or self.ample) and inhabited(args[0])
            return (self.value(args[0], depth),) if present else ()
        if name == "or":
            side = int(draw * _cases(type_) >= _cases(args[0]))
            return side, self.value(args[side], depth)
        if name == "list" or name in KEYED:
            return self._collection(type_, depth)
        if name == "ticket":
            ticketer = self.pick([*CONTRACTS, *self.constants.get(types.ADDRESS, ())[:1] * 3])
            ticketer = ticketer if ticketer[0][0] == 1 else CONTRACTS[0]
            contents = self.value(args[0], depth)
            return Ticket((ticketer[0], "default"), contents, self.number(types.NAT) or 1)
        if name == "lambda":
            key = type_, self.random.randrange(_LAMBDAS_PER_TYPE)
            # Each new lambda costs a type check and a translation, so most are drawn again.
            if key not in self._lambdas or self.chance() < 0.05:
                self._lambdas[key] = LambdaWriter(self.random, self.value, inhabited).write(type_)
            return self._lambdas[key]
        return self._atom(type_)

    def number(self, type_: Type) -> int:
        draw = self.chance()
        if self.ample:
            return 1 + int(draw * self.pick((3, 10, 1000, 10**6)))
        if draw < 0.3 and types.INT in self.near:
            known = self.near.get(type_) if draw < 0.2 else None
            number = self.pick(known or self.near[types.INT]) + self.pick((0, 0, 0, 1, -1))
            return fit(number, type_)
        if draw > 0.85 and types.INT in self.constants:
            return fit(self.pick(self.constants[types.INT]) + self.pick((0, 0, 1, -1)), type_)
        draw = self.chance()
        if draw < 0.35:
            number = self.pick((0, 0, 1, 1, 2))
        elif draw < 0.9:
            number = int(self.chance() * (12 if draw < 0.72 else 200))
        else:
            number = self.pick(_LARGE if draw < 0.985 else _HUGE)
        signed = type_ is types.INT and self.chance() < 0.25
        return -number if signed else fit(number, type_)

    def _collection(self, type_: Type, depth: int) -> Value:
        args = type_.args
        length = self.pick(_LENGTHS[: max(3, len(_LENGTHS) - 3 * depth)])
        if self.ample and depth < 3:
            length = 2 + (depth == 0 and self.chance() < 0.3)
        if depth > 5 or not all(map(inhabited, args)):
            length = 0
        keys = [self.value(args[0], depth + 1) for _ in range(length)]
        if type_.name == "list":
            return make_list(keys)
        if args[0] in (types.NAT, types.INT) and (self.ample or self.chance() < 0.25):
            keys = list(range(length))
        return from_bindings(make_map([(key, self.item(type_, depth)) for key in keys]), type_)

    def item(self, collection: Type, depth: int = 0) -> Value:
        """What a set, a map or a big map might bind a key to."""
        return () if collection.name == "set" else self.value(collection.args[1], depth + 1)

    def _atom(self, type_: Type) -> Value:
        match type_.name:
            case "bool":
                return self.chance() < 0.5
            case "address":
                draw = self.chance()
                if draw < 0.02:
                    return self.pick(CONTRACTS)[0], "receive"
                return (
                    self.pick(CONTRACTS) if draw < 0.35 else accounts.address_of(self.pick(USERS))
                )
            case "contract":
                if type_.args[0] is types.UNIT and self.chance() < 0.5:
                    return accounts.address_of(self.pick(USERS))
                return self.pick(CONTRACTS)[0], self.pick(("default", "default", "receive"))
            case "string":
                return self.pick(_STRINGS)
            case "bytes":
                return self.pick(_BYTES) if self.chance() < 0.85 else self.random.randbytes(32)
            case "key":
                return accounts.key_of(self.pick(USERS))
            case "key_hash":
                return hash_key(accounts.key_of(self.pick(USERS)))
            case "signature":
                return self.random.randbytes(64)
            case "chain_id":
                return self.pick(_CHAINS)
            case "bls12_381_fr":
                return self.number(types.INT) % FR_ORDER
            case "bls12_381_g1" | "bls12_381_g2":
                return _point(type_, self.random.randrange(4))
        return simplest(type_)


@cache
def _cases(type_: Type) -> int:
    return sum(map(_cases, type_.args)) if type_.name == "or" else int(inhabited(type_))


@cache
def _point(group: Type, multiple: int) -> bytes:
    from sagnac.michelson.crypto import bls

    return bls.multiply(bls.generator(1 if group is types.BLS12_381_G1 else 2), multiple)


@cache
def simplest(type_: Type) -> Value:
    """The plainest value of an inhabited type."""
    args = type_.args
    match type_.name:
        case "pair":
            return simplest(args[0]), simplest(args[1])
        case "or":
            side = int(not inhabited(args[0]))
            return side, simplest(args[side])
        case "unit" | "option" | "list":
            return ()
        case "set" | "map" | "big_map":
            return from_bindings(EMPTY_MAP, type_)
        case "nat" | "int" | "mutez" | "timestamp" | "bls12_381_fr":
            return 0
        case "bool":
            return False
        case "string":
            return ""
        case "address":
            return accounts.address_of(USERS[0])
        case "contract":
            return CONTRACTS[0]
        case "key":
            return accounts.key_of(USERS[0])
        case "key_hash":
            return domain.decode_key_hash(hash_key(accounts.key_of(USERS[0])))
        case "signature":
            return bytes(64)
        case "chain_id":
            return _CHAINS[0]
        case "ticket":
            return Ticket(CONTRACTS[0], simplest(args[0]), 1)
        case "lambda":
            return LambdaWriter(Random(0), simplest, inhabited).constant(type_)
        case "operation":
            return Delegation(None)
        case "sapling_state":
            return SaplingState()
        case "bls12_381_g1" | "bls12_381_g2":
            return _point(type_, 0)
    # Bytes, and the Sapling and timelock data that the machine carries but never opens.
    return b""
