"""What a call pays before and after its code runs."""

from __future__ import annotations

from functools import lru_cache

from sagnac.michelson import costs
from sagnac.michelson.checker.typed import Block, Instruction, Script
from sagnac.michelson.machine.lazy_storage import stored_form
from sagnac.michelson.micheline import Node, Prim, walk
from sagnac.michelson.types import Type
from sagnac.michelson.values import Value, list_items
from sagnac.source.structs import Struct, astuple

# Any manager operation, and the check of its Ed25519 signature.
OPERATION = 100_000 + 65_800
OPERATION_BYTE = 33


class Gas(Struct, frozen=True):
    """The milligas of a call whose script is not in the node's cache, by part."""

    operation: int = 0
    """Being an operation, and its signature."""
    reading: int = 0
    """Fetching the script and the storage."""
    decoding: int = 0
    """Decoding them, and the parameter."""
    type_checking: int = 0
    """Checking the code, and measuring it for the cache."""
    arguments: int = 0
    """Checking the parameter and the storage, and finding the entrypoint."""
    interpretation: int = 0
    big_maps: int = 0
    """Fetching and writing entries of big maps."""
    writing: int = 0
    """Encoding, measuring and writing the new storage."""

    @property
    def total(self) -> int:
        return sum(astuple(self))

    def parts(self) -> dict[str, int]:
        return dict(zip(self.__struct_fields__, astuple(self), strict=True))


def reading_cost(script: Script, storage_size: int) -> int:
    path = costs.CONTRACT_PATH
    return costs.store_find(path, script.size) + costs.store_find(path, storage_size)


def decoding_cost(script: Script, storage_size: int) -> int:
    # The protocol charges once when it fetches the bytes and again when it decodes them.
    return 2 * costs.DECODE_BYTE * (script.size + storage_size)


@lru_cache(maxsize=64)
def checking_cost(script: Script) -> int:
    nodes = _tree_nodes(script.code.node) + _body_nodes(script.code, _result_size(script))
    for view in script.views.values():
        nodes += sum(map(_tree_nodes, view.node.args[1:]))
    return script.code_gas + costs.MEASURE_NODE * nodes


def loading_cost(script: Script, storage: Value) -> int:
    """Fetching, decoding and checking a contract, as each `VIEW` does."""
    size, parsing = stored_form(storage, script.storage)
    fetching = reading_cost(script, size) + decoding_cost(script, size)
    return fetching + checking_cost(script) + parsing


def _result_size(script: Script) -> int:
    return 3 + script.storage.size


def _tree_nodes(node: Node) -> int:
    return sum(1 + len(part.annots) if isinstance(part, Prim) else 1 for part in walk(node))


def _body_nodes(body: Block, result_size: int) -> int:
    """The nodes of a function in the protocol's typed form: two stack types and the code."""
    return body.before.weight + body.before.depth + result_size + 3 + _block_nodes(body)


def _block_nodes(block: Block) -> int:
    last = block.instructions[-1].name if block.instructions else ""
    halts = last != "FAILWITH" and last != "NEVER"
    return halts + sum([_instruction_nodes(instruction) for instruction in block.instructions])


def _instruction_nodes(instruction: Instruction) -> int:
    name, before, detail = instruction.name, instruction.before, instruction.detail
    result = instruction.after.top if instruction.after else before.top
    if name in ("LAMBDA", "LAMBDA_REC"):
        return 1 + _body_nodes(detail.body, result.args[1].size)
    nodes = 1 + sum([_block_nodes(block) for block in instruction.blocks])
    match name:
        case "RENAME" | "CAST":
            return 0
        case "PUSH":
            return nodes + result.size + value_nodes(detail, result, False)
        case "NONE" | "NIL" | "EMPTY_SET" | "EMPTY_MAP" | "RIGHT" | "UNPACK" | "SELF":
            return nodes + result.args[0].size
        case "LEFT":
            return nodes + result.args[1].size
        case "EMPTY_BIG_MAP" | "CONTRACT" | "JOIN_TICKETS":
            return nodes + result.size - (1 if name == "EMPTY_BIG_MAP" else 2)
        case "APPLY" | "FAILWITH" | "COMPARE" | "PACK":
            return nodes + before.top.size
        case "VIEW":
            return nodes + before.top.size + result.size - 1
        case "CREATE_CONTRACT":
            return nodes + int(detail.storage.size) + _tree_nodes(detail.node)
        case "EMIT":
            return nodes + before.top.size + _tree_nodes(detail[1])
        case "DIG" | "DUG" | "DIP" | "DROP" if detail:
            passed = (before.rest if name == "DUG" else before).split(detail)[0]
            return nodes + sum(1 + type_.size for type_ in passed)
    return nodes


def value_nodes(value: Value, type_: Type, with_code: bool = True) -> int:
    """The nodes of a value, as the protocol counts them to size its cache."""
    name, args = type_.name, type_.args
    parts: list[tuple[Value, Type]] = []
    if name == "lambda":
        code = _tree_nodes(value.code) if with_code else 0
        return 1 + code + _body_nodes(value.body, args[1].size)
    if name == "big_map":
        return type_.size
    if name == "pair" or name == "option":
        parts = list(zip(value, args, strict=False))
    elif name == "or":
        parts = [(value[1], args[value[0]])]
    elif name == "list":
        parts = [(item, args[0]) for item in list_items(value)]
    elif name == "set" or name == "map":
        parts = [part for entry in value.items() for part in zip(entry, args, strict=False)]
    elif name == "ticket":
        parts = [(value.contents, args[0])]
    return 1 + sum([value_nodes(part, part_type, with_code) for part, part_type in parts])
