"""The chain as one call sees it. Running code only reads it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sagnac.michelson import costs, types
from sagnac.michelson.micheline import Node
from sagnac.michelson.types import Type
from sagnac.michelson.values import Map, Value
from sagnac.source.structs import Struct

if TYPE_CHECKING:
    from sagnac.michelson.checker.entrypoints import Parameter
    from sagnac.michelson.checker.typed import Script
    from sagnac.michelson.domain import Address


class Account(Struct, frozen=True):
    """An originated contract."""

    script: Script
    storage: Value
    balance: int = 0


class Answer(Struct, frozen=True):
    """A view's result, given without running anything."""

    value: Value


class StoredBigMap(Struct, frozen=True):
    type: Type
    contents: Map


class Chain:
    """Fill in the attributes, or override the methods. The defaults are Octez's mock-up chain's.

    A destination is the first half of an `Address`: its 22 bytes.
    """

    prices_big_map_values = True
    """False leaves a fetched value's size out of the gas: measuring it can outlast the run."""

    def __init__(self) -> None:
        self.accounts: dict[bytes, Account] = {}
        self.parameters: dict[bytes, Parameter] = {}
        """Destinations of which only the parameter is known: rollups, or stand-ins."""
        self.big_maps: dict[int, StoredBigMap] = {}
        self.next_big_map_id = 4
        self.next_sapling_id = 0
        self.constants: dict[str, Node] = {}
        self.voting_powers = {bytes.fromhex(_FIRST_BAKER): 4 * 10**12}
        self.total_voting_power = 2 * 10**13
        self.address_indexes: dict[bytes, int] = {bytes(22): 0}
        self.operation_hash = bytes(32)
        self.originations = 1
        """How many contracts that operation has created before this call; the first is `SELF`."""
        self.min_block_time = 6

    def account(self, destination: bytes) -> Account | None:
        return self.accounts.get(destination)

    def parameter(self, destination: bytes) -> Parameter | None:
        account = self.account(destination)
        return account.script.interface if account else self.parameters.get(destination)

    def find_contract(self, address: Address, wanted: Type) -> Address | None:
        """The value of type `contract wanted` at the address, if there is one."""
        destination, name = address
        parameter = self.parameter(destination)
        if parameter is None:
            plain = wanted is types.UNIT or wanted.name == "ticket"
            return address if destination[0] == 0 and name == "default" and plain else None
        entrypoint = parameter.find(name)
        if entrypoint and entrypoint.type is wanted:
            return address
        root = parameter.entrypoints.get("root")
        if name == "default" and root and not root.path and root.type is wanted:
            return destination, "root"
        return None

    def find_view(
        self, destination: bytes, name: str, argument: Value, takes: Type, gives: Type
    ) -> Account | Answer | None:
        """The account whose view is to run, or the result. The machine checks an account's view."""
        return self.account(destination)

    def big_map(self, identifier: int) -> StoredBigMap | None:
        return self.big_maps.get(identifier)

    def voting_power(self, key_hash: bytes) -> int:
        return self.voting_powers.get(key_hash, 0)

    def new_address(self, index: int) -> Address:
        """The address of the contract that this call creates after `index` others."""
        from sagnac.michelson.crypto.hashes import blake2b

        nonce = self.operation_hash + (self.originations + index).to_bytes(4)
        return b"\1" + blake2b(nonce, 20) + b"\0", "default"

    def packed(self, value: Value, type_: Type, data: bytes) -> bytes:
        """What `PACK` gives for a value whose packed form is `data`."""
        return data

    def check_signature(self, key: bytes, signature: bytes, message: bytes) -> bool:
        from sagnac.michelson.crypto.signatures import check_signature

        return check_signature(key, signature, message)


_FIRST_BAKER = "0002298c03ed7d454a101eb7022bc95f7e5f41ac78"


def contract_search_cost(chain: Chain, address: Address, wanted: Type) -> int:
    """The cost of `find_contract`. A contract known only by its type has no code to read."""
    destination, name = address
    cost = costs.CHECK_INSTRUCTION
    if destination[0] == 0:
        return cost + (costs.type_equality(types.UNIT) if name == "default" else 0)
    account, parameter = chain.account(destination), chain.parameter(destination)
    if parameter is None:
        return cost + costs.store_read(costs.CONTRACT_PATH)
    size = account.script.size if account else 0
    cost += costs.store_find(costs.CONTRACT_PATH, size) + costs.DECODE_BYTE * size + parameter.gas
    entrypoint = parameter.find(name)
    return cost + (entrypoint.gas + costs.type_equality(wanted) if entrypoint else 0)
