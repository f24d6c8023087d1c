"""Big maps between calls: giving them ids, writing their changes, and reporting the difference."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from sagnac.michelson import binary, costs, types
from sagnac.michelson.chain import Chain
from sagnac.michelson.checker.code_reader import CodeReader
from sagnac.michelson.micheline import Int, walk
from sagnac.michelson.printer import to_line
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import Unparser, pack, to_micheline
from sagnac.michelson.values import (
    EMPTY_MAP,
    BigMap,
    Map,
    Option,
    SaplingState,
    Value,
    list_items,
    make_list,
    make_map,
)
from sagnac.source.structs import Struct


class BigMapDiff(Struct, frozen=True):
    """What a call did to one big map. `source` is the id that a "copy" was made from."""

    action: Literal["new", "copy", "update", "remove"]
    id: int
    type: Type
    changes: tuple[tuple[Value, Option], ...] = ()
    source: int | None = None

    def lines(self) -> list[str]:
        """The difference in Octez's words, and in its order: by the hashes of the keys."""
        from sagnac.michelson.crypto.hashes import blake2b

        name, (key_type, value_type) = f"map({self.id})", self.type.args
        lines = {
            "new": [f"New {name} of type ({self.type})"],
            "copy": [f"Copy map({self.source}) to {name}"],
            "update": [],
            "remove": [f"Clear {name}"],
        }[self.action]
        changes = sorted(self.changes, key=lambda change: blake2b(pack(change[0], key_type)))
        for key, option in changes:
            place = f"{name}[{to_line(to_micheline(key, key_type), wrap=True)}]"
            value = option and to_line(to_micheline(option[0], value_type), wrap=True)
            lines.append(f"Set {place} to {value}" if option else f"Unset {place}")
        return lines


class _Traversal:
    """Replaces each big map and Sapling state in a value, and counts the protocol's gas for it."""

    def __init__(self, replace: Callable[[Value, Type], Value]) -> None:
        self.replace = replace
        self.gas = 0

    def visit(self, value: Value, type_: Type) -> Value:
        self.gas += costs.CHECK_INSTRUCTION
        name, args = type_.name, type_.args
        if not type_.has_lazy_storage:
            return value
        if name == "pair":
            return self.visit(value[0], args[0]), self.visit(value[1], args[1])
        if name == "or":
            return value[0], self.visit(value[1], args[value[0]])
        if name == "option":
            return value and (self.visit(value[0], args[0]),)
        if name == "list":
            return make_list([self.visit(item, args[0]) for item in list_items(value)])
        if name == "map":
            return make_map([(key, self.visit(item, args[1])) for key, item in value.items()[::-1]])
        return self.replace(value, type_)


def search(value: Value, type_: Type) -> tuple[dict[int, Type], int]:
    """The big maps of a value that have an id, and the gas of finding them."""
    found: dict[int, Type] = {}

    def note(item: Value, item_type: Type) -> Value:
        if item.id is not None:
            traversal.gas += costs.CHECK_INSTRUCTION
            if item_type.name == "big_map":
                found[item.id] = item_type
        return item

    traversal = _Traversal(note)
    traversal.visit(value, type_)
    return found, traversal.gas


def as_stored(value: Value, type_: Type) -> Value:
    """The value with its big maps counted as on the chain, so that reading them is paid for."""

    def store(item: Value, item_type: Type) -> Value:
        if isinstance(item, BigMap) and item.stored is None:
            return BigMap(make_map(item.contents().items()))
        return item

    return _Traversal(store).visit(value, type_)


class Settlement:
    """The end of a call. `owned` are the big maps of the old storage; any other is copied.

    `gas` is that of making the difference, `write_gas` that of applying it.
    """

    def __init__(self, chain: Chain, owned: dict[int, Type]) -> None:
        self.unclaimed = dict(owned)
        self.next_id = max(chain.next_big_map_id, max(owned, default=-1) + 1)
        self.next_sapling_id = chain.next_sapling_id
        self.diffs: list[BigMapDiff] = []
        self.gas = self.write_gas = self.writes = 0

    def settle(self, value: Value, type_: Type) -> Value:
        traversal = _Traversal(self._commit)
        value = traversal.visit(value, type_)
        self.gas += traversal.gas
        self.diffs += [BigMapDiff("remove", *dropped) for dropped in sorted(self.unclaimed.items())]
        self.diffs.reverse()
        return value

    def _commit(self, item: Value, type_: Type) -> Value:
        if isinstance(item, SaplingState):
            if item.id is None:
                self.next_sapling_id += 1
                return SaplingState(self.next_sapling_id - 1)
            return item
        changes, contents = item.changes.items(), item.contents()
        self._pay(changes, type_)
        if item.id is not None and item.id in self.unclaimed:
            del self.unclaimed[item.id]
            diff = BigMapDiff("update", item.id, type_, changes)
        elif item.id is not None:
            diff = BigMapDiff("copy", self.next_id, type_, changes, item.id)
        elif item.stored is None:
            nodes = sum(1 for _ in walk(types.to_micheline(type_))) - 1
            self.gas += costs.STRIP_LOCATION * nodes + costs.UNPARSE_TYPE * type_.args[1].size
            diff = BigMapDiff("new", self.next_id, type_, changes)
        else:
            everything = {key: (value,) for key, value in item.stored.items()} | dict(changes)
            diff = BigMapDiff("new", self.next_id, type_, tuple(everything.items()))
        self.next_id += diff.action != "update"
        self.diffs.append(diff)
        return BigMap(contents, id=diff.id)

    def _pay(self, changes: tuple[tuple[Value, Option], ...], type_: Type) -> None:
        unparser = Unparser("optimised")
        for key, option in changes:
            unparser.serialised(key, type_.args[0])
            if option:
                size = binary.size(unparser.serialised(option[0], type_.args[1]))
                self.write_gas += costs.store_write(size)
            else:
                self.write_gas += costs.STORE_REMOVE
        self.writes += len(changes)
        self.gas += unparser.gas + costs.CHECK_INSTRUCTION * len(changes)


class _TrustingReader(CodeReader):
    """Reads back what was just written, to count the gas, without needing the chain."""

    def stored(self, node: Int, type_: Type) -> Map:
        self.gas += costs.big_map_lookup(type_)
        return EMPTY_MAP

    def contract(self, address: Value, wanted: Type) -> Value:
        return address


def stored_form(value: Value, type_: Type) -> tuple[int, int]:
    """The bytes of a value on the chain, and the gas of checking it once decoded."""
    if type_.has_lazy_storage:

        def numbered(item: Value, item_type: Type) -> Value:
            return BigMap(id=item.id or 0) if isinstance(item, BigMap) else item

        value = _Traversal(numbered).visit(value, type_)
    node = to_micheline(value, type_, optimised=True)
    reader = _TrustingReader(legacy=True)
    reader.data(node, type_)
    return binary.size(node), reader.gas
