"""The machine's values: plain, immutable Python values that do not carry their type.

Comparable values compare, sort and hash in Python as they do in Michelson.

| type | value |
|---|---|
| unit, bool, string, bytes | `()`, `bool`, `str`, `bytes` |
| int, nat, mutez, timestamp, bls12_381_fr | `int` |
| key, key_hash, signature, chain_id, G1, G2, chest... | `bytes`: the optimised form |
| address, contract | `(22 bytes, entrypoint)`; see `domain` |
| pair | `(left, right)` |
| option | `()` or `(value,)` |
| or | `(0, left)` or `(1, right)` |
| list | `()` or `(head, tail, length)`; see `make_list` and `list_items` |
| set, map | `Map`; a set maps its elements to `()` |
| big_map, lambda, ticket, sapling_state | `BigMap`, `Lambda`, `Ticket`, `SaplingState` |
| operation | `Transfer`, `Origination`, `Delegation` or `Event` |
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from sagnac.michelson.micheline import Node
from sagnac.michelson.types import Type
from sagnac.source.structs import Struct

if TYPE_CHECKING:
    from sagnac.michelson.checker.typed import Block, Script
    from sagnac.michelson.domain import Address

Value = Any
Option = tuple[Value, ...]

MAX_MUTEZ = 2**63 - 1
FR_ORDER = 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001


def make_list(items: Iterable[Value]) -> Value:
    result: Value = ()
    for length, item in enumerate(reversed(list(items)), 1):
        result = (item, result, length)
    return result


def list_items(cells: Value) -> Iterator[Value]:
    while cells:
        item, cells, _ = cells
        yield item


class Map:
    """A persistent map. Build one with `make_map`, `make_set` or `EMPTY_MAP.update`.

    Versions share one large dictionary and each copies a small one of recent changes, so a
    look-up takes constant time and an update about the square root of the size.
    """

    __slots__ = ("_hash", "_items", "_recent", "_shared", "size")
    _hash: int

    def __init__(self, shared: dict[Value, Option], recent: dict[Value, Option], size: int) -> None:
        self._shared = shared
        self._recent = recent
        self._items: tuple[tuple[Value, Value], ...] | None = None
        self.size = size

    def get(self, key: Value) -> Option:
        """`(value,)`, or `()` if the key is absent."""
        found = self._recent.get(key)
        return self._shared.get(key, ()) if found is None else found

    def update(self, key: Value, option: Option) -> Map:
        """The map with `key` bound to the option's value, or without it."""
        size = self.size + len(option) - len(self.get(key))
        recent = {**self._recent, key: option}
        if len(recent) ** 2 > len(self._shared) + 400:
            return Map(_merge(self._shared, recent), {}, size)
        return Map(self._shared, recent, size)

    def items(self) -> tuple[tuple[Value, Value], ...]:
        """The bindings in increasing order of keys."""
        if self._items is None:
            options = _merge(self._shared, self._recent)
            self._items = tuple([(key, options[key][0]) for key in sorted(options)])
        return self._items

    def keys(self) -> list[Value]:
        return [key for key, _ in self.items()]

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Map) and self.items() == other.items())

    def __hash__(self) -> int:
        if not hasattr(self, "_hash"):
            self._hash = hash(tuple(self.keys()))
        return self._hash

    def __repr__(self) -> str:
        return f"make_map({list(self.items())})"


def _merge(shared: dict[Value, Option], recent: dict[Value, Option]) -> dict[Value, Option]:
    merged = {**shared, **recent}
    for key, option in recent.items():
        if not option:
            del merged[key]
    return merged


def make_map(bindings: Iterable[tuple[Value, Value]]) -> Map:
    shared: dict[Value, Option] = {key: (value,) for key, value in bindings}
    return Map(shared, {}, len(shared))


def make_set(elements: Iterable[Value]) -> Map:
    return make_map((element, ()) for element in elements)


EMPTY_MAP = make_map(())


class BigMap(Struct, frozen=True):
    """What the chain holds of a big map, under the changes of the current call.

    `stored` is None for a map that is not on the chain yet: reading such a map is not paid for.
    `changes` maps each changed key to an option. `id` is None until the map is given one.
    """

    stored: Map | None = None
    changes: Map = EMPTY_MAP
    id: int | None = None

    def contents(self) -> Map:
        result = EMPTY_MAP if self.stored is None else self.stored
        for key, option in self.changes.items():
            result = result.update(key, option)
        return result


class Lambda:
    """A function. `code` is its instructions in Micheline, and equality looks at nothing else.

    The result of `APPLY` has the `captured` value and the `inner` function that it calls.
    """

    __slots__ = ("body", "captured", "code", "inner", "recursive", "type")

    def __init__(
        self,
        type_: Type,
        code: Node,
        body: Block,
        recursive: bool = False,
        inner: Lambda | None = None,
        captured: Value = None,
    ) -> None:
        self.type = type_
        self.code = code
        self.body = body
        self.recursive = recursive
        self.inner = inner
        self.captured = captured

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Lambda)
            and self.recursive == other.recursive
            and self.code == other.code
        )

    def __hash__(self) -> int:
        return hash(self.code)

    def __repr__(self) -> str:
        return f"Lambda({self.code})"


class Ticket(Struct, frozen=True):
    ticketer: Address
    contents: Value
    amount: int


class SaplingState(Struct, frozen=True):
    """An empty Sapling state; the machine makes no other."""

    id: int | None = None


class Transfer(Struct, frozen=True):
    """`nonce` numbers the operations of one call, and so tells a copy made by `DUP`."""

    destination: Address
    amount: int
    parameter: Value
    type: Type
    nonce: int = 0


class Origination(Struct, frozen=True):
    script: Script
    delegate: bytes | None
    amount: int
    storage: Value
    address: Address
    nonce: int = 0


class Delegation(Struct, frozen=True):
    delegate: bytes | None
    nonce: int = 0


class Event(Struct, frozen=True):
    """`tag` is "default" if the event has none; `type_node` keeps the type's annotations."""

    tag: str
    value: Value
    type: Type
    type_node: Node
    nonce: int = 0


Operation = Transfer | Origination | Delegation | Event
