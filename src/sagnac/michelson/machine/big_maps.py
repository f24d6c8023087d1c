"""Reading and changing big maps. Each read that reaches the chain's store is paid for."""

from __future__ import annotations

from functools import lru_cache

from sagnac.michelson import costs
from sagnac.michelson.checker.typed import Instruction
from sagnac.michelson.costs import BIG_MAP_PATH, KEY_HASH_BYTES
from sagnac.michelson.machine.context import Run
from sagnac.michelson.machine.lazy_storage import stored_form
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import key_hash_cost
from sagnac.michelson.values import BigMap, Option, Value

_MEMBERSHIP = costs.store_read(BIG_MAP_PATH)


def _fetch_cost(type_: Type, value: Value) -> int:
    size, parsing = stored_form(value, type_)
    return costs.store_read(BIG_MAP_PATH, size) + costs.DECODE_BYTE * size + parsing


_hashable_fetch_cost = lru_cache(maxsize=4096)(_fetch_cost)


def _read(run: Run, key: Value, big_map: BigMap, value_type: Type | None) -> tuple[int, Option]:
    """The cost and the result of a look-up; without `value_type`, of a test for the key."""
    changed = big_map.changes.get(key)
    if changed or big_map.stored is None:
        return 0, changed[0] if changed else ()
    found = big_map.stored.get(key)
    cost = _MEMBERSHIP
    if found and value_type and run.context.chain.prices_big_map_values:
        fetch = _hashable_fetch_cost if value_type.comparable else _fetch_cost
        cost += fetch(value_type, found[0])
    run.big_map_gas += cost
    run.big_map_reads.append((big_map.id, id(big_map.stored), key))
    return cost, found


def mem(
    run: Run, gas: int, instruction: Instruction, key: Value, big_map: BigMap
) -> tuple[int, bool]:
    cost, found = _read(run, key, big_map, None)
    cost += key_hash_cost(instruction.before.top, key)
    return gas - cost - costs.map_get(KEY_HASH_BYTES, big_map.changes.size), bool(found)


def get(
    run: Run, gas: int, instruction: Instruction, key: Value, big_map: BigMap
) -> tuple[int, Option]:
    key_type, value_type = instruction.before.rest.top.args
    cost, found = _read(run, key, big_map, value_type)
    cost += key_hash_cost(key_type, key)
    return gas - cost - costs.map_get(KEY_HASH_BYTES, big_map.changes.size), found


def update(
    run: Run, gas: int, instruction: Instruction, key: Value, option: Option, big_map: BigMap
) -> tuple[int, BigMap]:
    changes = big_map.changes
    gas -= key_hash_cost(instruction.before.top, key)
    gas -= costs.map_update(KEY_HASH_BYTES, changes.size)
    return gas, BigMap(big_map.stored, changes.update(key, (option,)), big_map.id)


def get_and_update(
    run: Run, gas: int, instruction: Instruction, key: Value, option: Option, big_map: BigMap
) -> tuple[int, Option, BigMap]:
    changes = big_map.changes
    cost, found = _read(run, key, big_map, instruction.before.rest.top.args[0])
    cost += key_hash_cost(instruction.before.top, key)
    gas -= cost + costs.map_get_and_update(KEY_HASH_BYTES, changes.size)
    return gas, found, BigMap(big_map.stored, changes.update(key, (option,)), big_map.id)
