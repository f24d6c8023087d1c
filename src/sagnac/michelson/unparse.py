"""Values back to Micheline, and `PACK`."""

from __future__ import annotations

from functools import lru_cache
from typing import Literal

from sagnac.michelson import base58, binary, costs, domain, types
from sagnac.michelson.failure import Failure
from sagnac.michelson.micheline import Bytes, Int, Node, Prim, Seq, String
from sagnac.michelson.types import Type
from sagnac.michelson.values import (
    BigMap,
    Delegation,
    Map,
    Operation,
    Origination,
    Transfer,
    Value,
    list_items,
)
from sagnac.source.limits import BeyondLimit

Mode = Literal["readable", "optimised", "packed"]
"""`packed` is `optimised` with every pair binary: the form inside `PACK` and key hashes."""

EXHAUSTED_IN_LITERAL = "gas exceeded while checking a constant inside a lambda"

_UNLIMITED = 1 << 62
_UNIT, _NONE, _BOOLS = Prim("Unit"), Prim("None"), (Prim("False"), Prim("True"))
# The text of a value, and the cost of its readable and of its optimised form.
_NOTATIONS = {
    "key": (domain.format_key, 5900, 455),
    "key_hash": (domain.format_key_hash, 3200, 80),
    "signature": (domain.format_signature, 8300, 55),
    "chain_id": (domain.format_chain_id, 1800, 50),
}
_OPAQUE_COSTS = {"bls12_381_g1": 3200, "bls12_381_g2": 3900, "chest_key": 7840, "chest": 3215}


def to_micheline(
    value: Value, type_: Type, optimised: bool = False, *, big_map_contents: bool = False
) -> Node:
    """The value's literal. A big map that has an id shows as that, unless `big_map_contents`.

    An operation has no literal, and is written as TZT writes it.
    """
    mode: Mode = "optimised" if optimised else "readable"
    return Unparser(mode, big_map_contents=big_map_contents).data(value, type_)


def pack(value: Value, type_: Type) -> bytes:
    return b"\5" + binary.encode(Unparser("packed").data(value, type_))


def expression_hash(data: bytes) -> str:
    """The `expr...` name of a packed big-map key, or of a global constant's binary form."""
    from sagnac.michelson.crypto.hashes import blake2b

    return base58.encode(b"\x0d\x2c\x40\x1b" + blake2b(data))


class Unparser:
    """Counts its `gas`, and fails once that passes `limit`: shared values can be vast."""

    __slots__ = ("big_map_contents", "gas", "limit", "mode")

    def __init__(self, mode: Mode, limit: int = _UNLIMITED, big_map_contents: bool = False) -> None:
        self.mode: Mode = mode
        self.limit = limit
        self.big_map_contents = big_map_contents
        self.gas = 0

    def serialised(self, value: Value, type_: Type) -> Node:
        """The literal, with the cost of encoding it paid as well."""
        node = self.data(value, type_)
        self.gas += costs.serialisation(node)
        if self.gas > self.limit:
            raise Failure.out_of_gas()
        return node

    def data(self, value: Value, type_: Type) -> Node:
        self.gas += costs.UNPARSE_DATA
        name = type_.name
        if name == "nat" or name == "int" or name == "mutez":
            return Int(value)
        if name == "pair":
            return self.pair(value, type_)
        if name == "string":
            return String(value)
        if name == "bool":
            return _BOOLS[bool(value)]
        if name == "unit":
            return _UNIT
        if name == "or":
            side = "Right" if value[0] else "Left"
            return Prim(side, (self.data(value[1], type_.args[value[0]]),))
        if name == "option":
            return Prim("Some", (self.data(value[0], type_.args[0]),)) if value else _NONE
        if self.gas > self.limit:
            raise Failure.out_of_gas()
        if name == "list" or name == "set":
            items = list_items(value) if name == "list" else value.keys()
            return Seq([self.data(item, type_.args[0]) for item in items])
        if name == "map":
            return self.bindings(value, *type_.args)
        if name == "big_map":
            return self.big_map(value, *type_.args)
        if name == "lambda":
            code = self.code(value.code)
            return Prim("Lambda_rec", (code,)) if value.recursive else code
        if name == "ticket":
            opened = types.pair(types.ADDRESS, type_.args[0], types.NAT)
            return self.data((value.ticketer, (value.contents, value.amount)), opened)
        if name == "operation":
            return self.operation(value)
        return self.atom(value, name)

    def atom(self, value: Value, name: str) -> Node:
        readable = self.mode == "readable"
        if name == "address" or name == "contract":
            self.gas += 3200 if readable else 80
            if readable:
                return String(domain.format_address(value))
            return Bytes(domain.encode_address(value))
        if name == "timestamp":
            self.gas += 820 * readable
            dated = readable and domain.has_date(value)
            return String(domain.format_timestamp(value)) if dated else Int(value)
        if name in _NOTATIONS:
            to_text, readable_cost, optimised_cost = _NOTATIONS[name]
            self.gas += readable_cost if readable else optimised_cost
            return String(to_text(value)) if readable else Bytes(bytes(value))
        if name == "bls12_381_fr":
            self.gas += 80
            return Bytes(value.to_bytes(32, "little"))
        if name == "sapling_state":
            return Seq() if value.id is None else Int(value.id)
        self.gas += _OPAQUE_COSTS.get(name, 0)
        return Bytes(value)

    def pair(self, value: Value, type_: Type) -> Node:
        items = [self.data(value[0], type_.args[0])]
        value, type_ = value[1], type_.args[1]
        while type_.name == "pair":
            self.gas += costs.UNPARSE_DATA
            items.append(self.data(value[0], type_.args[0]))
            value, type_ = value[1], type_.args[1]
        items.append(self.data(value, type_))
        if self.mode == "readable":
            return Prim("Pair", items)
        if self.mode == "optimised" and len(items) >= 4:
            return Seq(items)
        result = items.pop()
        while items:
            result = Prim("Pair", (items.pop(), result))
        return result

    def bindings(self, bindings: Map, key_type: Type, value_type: Type) -> Seq:
        return Seq(
            [
                Prim("Elt", (self.data(key, key_type), self.data(value, value_type)))
                for key, value in bindings.items()
            ]
        )

    def big_map(self, value: BigMap, key_type: Type, value_type: Type) -> Node:
        if value.id is None or self.big_map_contents:
            return self.bindings(value.contents(), key_type, value_type)
        if not value.changes.size:
            return Int(value.id)
        changes = self.bindings(value.changes, key_type, types.option(value_type))
        return Prim("Pair", (Int(value.id), changes))

    def code(self, node: Node) -> Node:
        """Instructions, with what they `PUSH` rewritten in this mode."""
        self.gas += costs.UNPARSE_CODE
        if isinstance(node, Seq):
            return Seq([self.code(item) for item in node.items], node.span)
        if not isinstance(node, Prim) or not node.args:
            return node
        if node.name != "PUSH":
            return Prim(node.name, [self.code(arg) for arg in node.args], node.annots, node.span)
        try:
            literal, gas = _rewritten_literal(node.args[0], node.args[1], self.mode)
        except BeyondLimit:
            if self.limit == _UNLIMITED:
                raise
            raise Failure("gas", EXHAUSTED_IN_LITERAL) from None
        self.gas += gas
        if self.gas > self.limit:
            raise Failure("gas", EXHAUSTED_IN_LITERAL)
        return Prim("PUSH", (node.args[0], literal), node.annots, node.span)

    def operation(self, operation: Operation) -> Node:
        nonce = Int(operation.nonce)
        if isinstance(operation, Transfer):
            parameter = self.data(operation.parameter, operation.type)
            destination = self.data(operation.destination, types.ADDRESS)
            return Prim("Transfer_tokens", (parameter, Int(operation.amount), destination, nonce))
        if not isinstance(operation, Origination | Delegation):
            tag = () if operation.tag == "default" else ("%" + operation.tag,)
            payload = self.data(operation.value, operation.type)
            return Prim("Emit", (operation.type_node, payload), tag)
        option = () if operation.delegate is None else (operation.delegate,)
        delegate = self.data(option, types.option(types.KEY_HASH))
        if isinstance(operation, Delegation):
            return Prim("Set_delegate", (delegate, nonce))
        storage = self.data(operation.storage, operation.script.storage)
        parts = (operation.script.node, delegate, Int(operation.amount), storage, nonce)
        return Prim("Create_contract", parts)


# The protocol checks a literal again here, which is exponential in nested lambdas unless cached.
@lru_cache(maxsize=512)
def _rewritten_literal(type_node: Node, literal: Node, mode: Mode) -> tuple[Node, int]:
    from sagnac.michelson.checker.code_reader import CodeReader

    reader, unparser = CodeReader(legacy=True), Unparser(mode)
    type_ = reader.read(type_node)
    return unparser.data(reader.data(literal, type_), type_), reader.gas + unparser.gas


@lru_cache(maxsize=4096)
def key_hash_cost(type_: Type, key: Value) -> int:
    """The cost of packing and hashing a big map's key."""
    unparser = Unparser("packed")
    size = 1 + binary.size(unparser.serialised(key, type_))
    return unparser.gas + costs.blake2b(size)
