"""Values, from Micheline in its readable or optimised form."""

from __future__ import annotations

from math import isqrt
from typing import TYPE_CHECKING

from sagnac.michelson import costs, types
from sagnac.michelson.checker.type_reader import TypeReader, quote
from sagnac.michelson.micheline import Bytes, Int, Node, Prim, Seq, String
from sagnac.michelson.types import Type
from sagnac.michelson.values import (
    FR_ORDER,
    MAX_MUTEZ,
    BigMap,
    Lambda,
    Map,
    SaplingState,
    Ticket,
    Value,
    make_list,
    make_map,
)
from sagnac.source.diagnostics import Refusal, describe_character

if TYPE_CHECKING:
    from sagnac.michelson.chain import Chain

# The cost of a literal as a string, and as bytes.
_NOTATION_COSTS = {
    "address": (3600, 60),
    "key_hash": (3600, 60),
    "key": (79000, 74000),
    "signature": (6400, 40),
    "chain_id": (1600, 50),
}
_BYTES_COSTS = {
    "bytes": 0,
    "bls12_381_g1": 54600,
    "bls12_381_g2": 69000,
    "chest_key": 9550,
    "chest": 3750,
    "sapling_transaction": 0,
    "sapling_transaction_deprecated": 0,
}


def mismatch(node: Node, type_: Type, hint: str | None = None) -> Refusal:
    return Refusal.at(node.span, f"{quote(node)} is not a value of type {quote(type_)}", hint)


class DataReader(TypeReader):
    """`chain` resolves contracts and big-map ids; without one, only implicit accounts exist."""

    def __init__(self, legacy: bool = False, chain: Chain | None = None) -> None:
        super().__init__(legacy)
        self.chain = chain

    def function(self, node: Node, type_: Type, recursive: bool) -> Lambda:
        """A lambda literal, which takes the checker of instructions."""
        raise NotImplementedError

    def data(self, node: Node, type_: Type) -> Value:
        self.gas += costs.CHECK_DATA
        name = type_.name
        if isinstance(node, Int):
            return self.number(node, type_)
        if isinstance(node, String):
            if name == "string":
                return self.string(node)
        elif isinstance(node, Bytes):
            if name in _BYTES_COSTS or name == "bls12_381_fr":
                return self.raw(node, type_)
        elif isinstance(node, Seq):
            return self.sequence(node, type_)
        else:
            return self.constructed(node, type_)
        try:
            return self.notation(node, type_)
        except ValueError as error:
            raise mismatch(node, type_, str(error)) from None

    def number(self, node: Int, type_: Type) -> Value:
        name, value = type_.name, node.value
        if name == "int" or name == "timestamp" or (name == "nat" and value >= 0):
            return value
        if name == "mutez":
            if not 0 <= value <= MAX_MUTEZ:
                raise mismatch(node, type_, f"an amount is from 0 to {MAX_MUTEZ}")
            return value
        if name == "bls12_381_fr":
            self.gas += 120
            return value % FR_ORDER
        if name == "big_map":
            return BigMap(self.stored(node, type_), id=value)
        if name == "sapling_state":
            return SaplingState(value)
        raise mismatch(node, type_)

    def string(self, node: String) -> str:
        text = node.value
        self.gas += costs.printable_check(text)
        if not (text.isascii() and text.replace("\n", "").isprintable()):
            odd = next(each for each in text if each != "\n" and not " " <= each <= "~")
            message = f"a Michelson string cannot hold {describe_character(odd)}"
            raise Refusal.at(node.span, message, "only printable ASCII and newlines are allowed")
        return text

    def raw(self, node: Bytes, type_: Type) -> Value:
        name, raw = type_.name, node.value
        if name == "bls12_381_fr":
            self.gas += 120
            value = int.from_bytes(raw, "little")
            if len(raw) > 32 or value >= FR_ORDER:
                raise mismatch(node, type_, "it is not below the order of the field")
            return value
        self.gas += _BYTES_COSTS[name] + (len(raw) >> 5 if name == "chest" else 0)
        if name.startswith("bls"):
            from sagnac.michelson.crypto import bls

            if not bls.is_point(raw, 1 if name.endswith("1") else 2):
                raise mismatch(node, type_, "it is not an uncompressed point of the group")
        return raw

    def notation(self, node: String | Bytes, type_: Type) -> Value:
        from sagnac.michelson import domain

        name = "address" if type_.name == "contract" else type_.name
        if name == "timestamp" and isinstance(node, String):
            work = isqrt(len(node.value)) * len(node.value)
            self.gas += 105 + (work >> 5) + (work >> 6)
            return domain.parse_timestamp(node.value)
        if name not in _NOTATION_COSTS:
            raise mismatch(node, type_)
        optimised = isinstance(node, Bytes)
        self.gas += _NOTATION_COSTS[name][optimised]
        value = domain.READERS[name][optimised](node.value)
        if name == "address" and value[0].startswith((b"\4", b"\0\4")):
            raise ValueError("tz5 and epx1 addresses are not enabled on the main chain")
        return self.contract(value, type_.args[0]) if type_.name == "contract" else value

    def contract(self, address: Value, wanted: Type) -> Value:
        from sagnac.michelson.chain import Chain, contract_search_cost

        chain = self.chain or Chain()
        self.gas += contract_search_cost(chain, address, wanted)
        found = chain.find_contract(address, wanted)
        if found is None:
            raise ValueError("no known contract at this address takes that type")
        return found

    def constructed(self, node: Prim, type_: Type) -> Value:
        args, form = node.args, (type_.name, node.name, len(node.args))
        if node.annots and not self.legacy and node.name != "Ticket":
            raise Refusal.at(node.span, "a value takes no annotation")
        match form:
            case ("pair", "Pair", count) if count >= 2:
                return self.comb(node, args, type_)
            case ("unit", "Unit", 0) | ("option", "None", 0):
                return ()
            case ("bool", "True" | "False", 0):
                return node.name == "True"
            case ("option", "Some", 1):
                return (self.data(args[0], type_.args[0]),)
            case ("or", "Left" | "Right", 1):
                side = int(node.name == "Right")
                return side, self.data(args[0], type_.args[side])
            case ("lambda", "Lambda_rec", 1) if isinstance(args[0], Seq):
                return self.function(args[0], type_, True)
            case ("ticket", "Ticket", 4) | ("ticket", "Pair", _):
                return self.ticket(node, type_)
            case ("big_map", "Pair", 2) if isinstance(args[0], Int) and isinstance(args[1], Seq):
                changes = self.bindings(args[1], type_, types.option(type_.args[1]))
                return BigMap(self.stored(args[0], type_), make_map(changes), args[0].value)
        raise mismatch(node, type_)

    def comb(self, node: Node, items: tuple[Node, ...], type_: Type) -> Value:
        values, rest = [], type_
        for item in items[:-1]:
            if rest.name != "pair":
                raise mismatch(node, type_, "it has too many components")
            values.append(self.data(item, rest.args[0]))
            rest = rest.args[1]
        self.gas += costs.CHECK_DATA * (len(items) - 2)
        result = self.data(items[-1], rest)
        while values:
            result = (values.pop(), result)
        return result

    def sequence(self, node: Seq, type_: Type) -> Value:
        name = type_.name
        if name == "list":
            return make_list([self.data(item, type_.args[0]) for item in node.items])
        if name == "set" or name == "map":
            return make_map(self.bindings(node, type_, type_.args[-1]))
        if name == "big_map":
            bindings = self.bindings(node, type_, type_.args[1])
            return BigMap(changes=make_map((key, (value,)) for key, value in bindings))
        if name == "lambda":
            return self.function(node, type_, False)
        if name == "pair" and len(node.items) >= 2:
            return self.comb(node, node.items, type_)
        if name == "sapling_state" and not node.items:
            return SaplingState()
        raise mismatch(node, type_)

    def bindings(self, node: Seq, type_: Type, value_type: Type) -> list[tuple[Value, Value]]:
        key_type = type_.args[0]
        bindings: list[tuple[Value, Value]] = []
        for item in node.items:
            if type_.name == "set":
                key, value = self.data(item, key_type), ()
                self.gas += costs.set_update(costs.key_size(key_type, key), len(bindings))
            elif isinstance(item, Prim) and item.name == "Elt" and len(item.args) == 2:
                if item.annots and not self.legacy:
                    raise Refusal.at(item.span, "a value takes no annotation")
                key, value = self.data(item.args[0], key_type), self.data(item.args[1], value_type)
                self.gas += self.insertion_cost(type_, key, len(bindings))
            else:
                raise Refusal.at(item.span, f"expected `Elt key value`, found {quote(item)}")
            if bindings:
                previous = bindings[-1][0]
                self.gas += costs.comparison(key_type, previous, key)
                if not previous < key:
                    problem = "repeats a key" if previous == key else "is out of order"
                    hint = "keys are written once each, in increasing order"
                    raise Refusal.at(item.span, f"{quote(item)} {problem}", hint)
            bindings.append((key, value))
        return bindings

    def insertion_cost(self, type_: Type, key: Value, size: int) -> int:
        if type_.name == "map":
            return costs.map_update(costs.key_size(type_.args[0], key), size)
        from sagnac.michelson.unparse import key_hash_cost

        return costs.map_update(costs.KEY_HASH_BYTES, size) + key_hash_cost(type_.args[0], key)

    def stored(self, node: Int, type_: Type) -> Map:
        found = self.chain.big_map(node.value) if self.chain else None
        if found is None:
            hint = "write its contents instead: `{ Elt key value ; ... }`"
            raise Refusal.at(node.span, f"there is no big map {quote(node)}", hint)
        if found.type is not type_:
            raise mismatch(node, type_, f"that big map is a {quote(found.type)}")
        self.gas += costs.big_map_lookup(type_)
        return found.contents

    def ticket(self, node: Prim, type_: Type) -> Ticket:
        contents_type = type_.args[0]
        if node.name == "Pair":
            opened = types.pair(types.ADDRESS, contents_type, types.NAT)
            ticketer, (contents, amount) = self.data(node, opened)
        else:
            if self.read(node.args[1]) is not contents_type:
                raise mismatch(node, type_)
            self.gas += costs.type_equality(contents_type)
            ticketer = self.data(node.args[0], types.ADDRESS)
            contents = self.data(node.args[2], contents_type)
            amount = self.data(node.args[3], types.NAT)
        if not amount or ticketer[0][0] > 1:
            hint = "a ticket is made by a contract, and its amount is not 0"
            raise mismatch(node, type_, hint)
        return Ticket((ticketer[0], "default"), contents, amount)
