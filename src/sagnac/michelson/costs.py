"""The parts of the protocol's cost model that the checker and the machine share, in milligas."""

from __future__ import annotations

from sagnac.michelson.micheline import Int, Node, Prim, Seq
from sagnac.michelson.types import Type
from sagnac.michelson.values import Value

GAS_LIMIT = 1_040_000_000

CHECK_TYPE = 60
CHECK_DATA = 100
CHECK_INSTRUCTION = 220
CHECK_STACK_STEP = 50
FIND_ENTRYPOINT_STEP = 35
UNPARSE_DATA = 65
UNPARSE_CODE = 115
UNPARSE_TYPE = 20
STRIP_LOCATION = 51
DECODE_BYTE = 20
MEASURE_NODE = 45
KEY_HASH_BYTES = 32

# How many names lead to an item in the chain's store; each is paid for.
CONTRACT_PATH = 5
BIG_MAP_PATH = 6

_FIXED_COMPARISON = {
    "unit": 10,
    "bool": 35,
    "mutez": 35,
    "key_hash": 36,
    "address": 36,
    "signature": 92,
    "key": 92,
    "chain_id": 30,
    "never": 0,
}
# The protocol takes a key hash for 65 bytes long, here and in the comparisons above.
_FIXED_KEY_SIZE = {"unit": 1, "bool": 1, "mutez": 8, "key_hash": 65}


def log2(size: int) -> int:
    """The logarithm in the protocol's formulas for a structure of `size` items."""
    return 1 + (size + 1).bit_length()


def int_bytes(value: int) -> int:
    return (value.bit_length() + 7) >> 3


def type_equality(type_: Type) -> int:
    return 35 + 22 * type_.size


def fixed_comparison(type_: Type) -> int | None:
    """The cost of comparing any two values of the type, if that does not depend on them."""
    return _FIXED_COMPARISON.get(type_.name)


def comparison(type_: Type, left: Value, right: Value) -> int:
    name = type_.name
    if name == "int" or name == "nat" or name == "timestamp":
        size = (min(left.bit_length(), right.bit_length()) + 7) >> 3
    elif name == "string" or name == "bytes":
        size = min(len(left), len(right))
    elif name == "pair":
        first, second = type_.args
        return 10 + comparison(first, left[0], right[0]) + comparison(second, left[1], right[1])
    elif name == "or":
        side = left[0]
        return 10 + (comparison(type_.args[side], left[1], right[1]) if side == right[0] else 0)
    elif name == "option":
        return 10 + (comparison(type_.args[0], left[0], right[0]) if left and right else 0)
    else:
        return _FIXED_COMPARISON[name]
    return 35 if size < 65 else 35 + ((size - 1) >> 6) + ((size - 1) >> 7)


def key_size(type_: Type, key: Value) -> int:
    name = type_.name
    if name == "address":
        return 65 + len(key[1])
    if name == "int" or name == "nat" or name == "timestamp":
        return int(key.bit_length() >> 3)
    if name == "pair":
        return 1 + key_size(type_.args[0], key[0]) + key_size(type_.args[1], key[1])
    if name == "or":
        return 1 + key_size(type_.args[key[0]], key[1])
    if name == "option":
        return 1 + key_size(type_.args[0], key[0]) if key else 1
    return _FIXED_KEY_SIZE.get(name) or len(key)


def map_get(key_bytes: int, size: int) -> int:
    work = (1 + (size + 1).bit_length()) * key_bytes
    return 45 + (work >> 5) + (work >> 6)


def map_update(key_bytes: int, size: int) -> int:
    work = (1 + (size + 1).bit_length()) * key_bytes
    return 55 + (work >> 4) + (work >> 5)


def map_get_and_update(key_bytes: int, size: int) -> int:
    return 25 + set_update(key_bytes, size)


def set_mem(key_bytes: int, size: int) -> int:
    work = log2(size) * key_bytes
    return 40 + (work >> 5) + (work >> 6) + (work >> 7) + (work >> 9)


def set_update(key_bytes: int, size: int) -> int:
    work = log2(size) * key_bytes
    return 50 + (work >> 3) + (work >> 6)


def blake2b(size: int) -> int:
    return 430 + size + (size >> 3)


def printable_check(text: str) -> int:
    return 15 + 10 * len(text)


def constant_search(nodes: int) -> int:
    work = log2(nodes) * nodes
    return 100 + 4 * work + (work >> 1) + (work >> 2)


def serialisation(node: Node) -> int:
    """What unparsing pays in advance for the encoding of its result."""
    total = 0
    pending = [node]
    for node in pending:
        if isinstance(node, Prim):
            pending += node.args
            for annot in node.annots:
                total += 100 + 10 * len(annot)
        elif isinstance(node, Seq):
            pending += node.items
        elif isinstance(node, Int):
            total += 25 * int_bytes(node.value)
        else:
            total += 10 * len(node.value)
    return total + (100 + STRIP_LOCATION) * len(pending)


def store_read(path: int, size: int = 0) -> int:
    return 200_000 + 5000 * path + 2 * size


def store_find(path: int, size: int) -> int:
    """Testing that an item is there, then reading it."""
    return store_read(path) + store_read(path, size)


def allocation(size: int) -> int:
    return 28_000 + 2000 * ((size + 7) >> 3)


STORE_REMOVE = 200_000


def store_write(size: int) -> int:
    return allocation(size) + 200_000 + 4 * size


def big_map_lookup(type_: Type) -> int:
    """Resolving a big map's id: its two types are read, checked and compared."""
    checks = sum(CHECK_TYPE * part.size + type_equality(part) for part in type_.args)
    return 100_000 + checks
