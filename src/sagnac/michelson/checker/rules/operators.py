"""Rules for the instructions on plain values: most are rows of operand and result types."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sagnac.michelson import types
from sagnac.michelson.checker.annotation_rules import UNCHECKED, VARIABLE, VARIABLE_AND_TYPE
from sagnac.michelson.checker.rules.table import RULES, parts, rule, same, wrong_stack
from sagnac.michelson.checker.type_reader import Deprecated, require
from sagnac.michelson.checker.typed import Instruction, Stack
from sagnac.michelson.types import (
    ADDRESS,
    BOOL,
    BYTES,
    INT,
    KEY,
    KEY_HASH,
    MUTEZ,
    NAT,
    STRING,
    TIMESTAMP,
    Type,
    list_,
    option,
    pair,
)
from sagnac.michelson.types import BLS12_381_FR as FR
from sagnac.michelson.types import BLS12_381_G1 as G1
from sagnac.michelson.types import BLS12_381_G2 as G2

if TYPE_CHECKING:
    from sagnac.michelson.checker.code_reader import CodeReader

_Overloads = dict[tuple[Type, ...], Type]

_MIXED = ((INT, INT), (INT, NAT), (NAT, INT))
_INTEGERS: _Overloads = {**dict.fromkeys(_MIXED, INT), (NAT, NAT): NAT}
_BITWISE: _Overloads = {(BOOL, BOOL): BOOL, (NAT, NAT): NAT, (BYTES, BYTES): BYTES}

_GROUPS: dict[str, _Overloads] = {
    "ADD": {
        **_INTEGERS,
        (TIMESTAMP, INT): TIMESTAMP,
        (INT, TIMESTAMP): TIMESTAMP,
        **{(each, each): each for each in (MUTEZ, G1, G2, FR)},
    },
    "SUB": {
        **dict.fromkeys(_INTEGERS, INT),
        (TIMESTAMP, INT): TIMESTAMP,
        (TIMESTAMP, TIMESTAMP): INT,
    },
    "SUB_MUTEZ": {(MUTEZ, MUTEZ): option(MUTEZ)},
    "MUL": {
        **_INTEGERS,
        (MUTEZ, NAT): MUTEZ,
        (NAT, MUTEZ): MUTEZ,
        (G1, FR): G1,
        (G2, FR): G2,
        **dict.fromkeys(((FR, FR), (NAT, FR), (INT, FR), (FR, NAT), (FR, INT)), FR),
    },
    "EDIV": {
        **dict.fromkeys(_MIXED, option(pair(INT, NAT))),
        (NAT, NAT): option(pair(NAT, NAT)),
        (MUTEZ, NAT): option(pair(MUTEZ, MUTEZ)),
        (MUTEZ, MUTEZ): option(pair(NAT, MUTEZ)),
    },
    "NEG": {(INT,): INT, (NAT,): INT, (G1,): G1, (G2,): G2, (FR,): FR},
    "ABS": {(INT,): NAT},
    "ISNAT": {(INT,): option(NAT)},
    "INT": {(NAT,): INT, (BYTES,): INT, (FR,): INT},
    "NAT": {(BYTES,): NAT},
    "BYTES": {(INT,): BYTES, (NAT,): BYTES},
    "LSL LSR": {(NAT, NAT): NAT, (BYTES, NAT): BYTES},
    "OR XOR": _BITWISE,
    "AND": {**_BITWISE, (INT, NAT): NAT},
    "NOT": {(BOOL,): BOOL, (INT,): INT, (NAT,): INT, (BYTES,): BYTES},
    "EQ NEQ LT GT LE GE": {(INT,): BOOL},
    "CONCAT": {
        (list_(STRING),): STRING,
        (list_(BYTES),): BYTES,
        (STRING, STRING): STRING,
        (BYTES, BYTES): BYTES,
    },
    "SLICE": {(NAT, NAT, STRING): option(STRING), (NAT, NAT, BYTES): option(BYTES)},
    "BLAKE2B SHA256 SHA512 KECCAK SHA3": {(BYTES,): BYTES},
    "HASH_KEY": {(KEY,): KEY_HASH},
    "CHECK_SIGNATURE": {(KEY, types.SIGNATURE, BYTES): BOOL},
    "PAIRING_CHECK": {(list_(pair(G1, G2)),): BOOL},
    "OPEN_CHEST": {(types.CHEST_KEY, types.CHEST, NAT): option(BYTES)},
    "IMPLICIT_ACCOUNT": {(KEY_HASH,): types.contract(types.UNIT)},
    "IS_IMPLICIT_ACCOUNT": {(ADDRESS,): option(KEY_HASH)},
    "GET_ADDRESS_INDEX": {(ADDRESS,): option(NAT)},
    "VOTING_POWER": {(KEY_HASH,): NAT},
    "AMOUNT BALANCE": {(): MUTEZ},
    "SOURCE SENDER SELF_ADDRESS": {(): ADDRESS},
    "LEVEL TOTAL_VOTING_POWER MIN_BLOCK_TIME": {(): NAT},
    "NOW": {(): TIMESTAMP},
    "CHAIN_ID": {(): types.CHAIN_ID},
}
OVERLOADS = {name: rows for names, rows in _GROUPS.items() for name in names.split()}
"""For each of these instructions, its result type by operand types, top first."""


def _overloaded(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    rows = OVERLOADS[instruction.name]
    if instruction.name == "CONCAT" and stack.top.name != "list":
        instruction.operands = 2
    top, rest = stack.split(instruction.operands)
    result = rows.get(tuple(top))
    if result is not None:
        return Stack(result, rest)
    if instruction.name == "SUB" and top == [MUTEZ, MUTEZ]:
        if reader.legacy:
            return Stack(MUTEZ, rest)
        raise Deprecated.at(
            instruction.node.span, "`SUB` on mutez is deprecated", "use `SUB_MUTEZ`"
        )
    raise wrong_stack(instruction, " or ".join(f"`{' : '.join(map(str, row))}`" for row in rows))


RULES.update(
    (
        (name, 0),
        (
            _overloaded,
            len(next(iter(rows))),
            UNCHECKED if name in ("OPEN_CHEST", "MIN_BLOCK_TIME") else VARIABLE,
        ),
    )
    for name, rows in OVERLOADS.items()
)


@rule("COMPARE", 2)
def _compare(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    same(reader, instruction, stack.rest.top, stack.top)
    require(stack.top, "comparable", instruction.node)
    return Stack(INT, stack.rest.rest)


@rule("PACK", 1)
def _pack(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    require(stack.top, "packable", instruction.node)
    return Stack(BYTES, stack.rest)


@rule("UNPACK", 1, VARIABLE_AND_TYPE, arguments=1)
def _unpack(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    parts(instruction, stack.top, "bytes", "`bytes`")
    (node,) = instruction.node.args
    return Stack(option(require(reader.read(node), "pushable", node, "unpacked")), stack.rest)
