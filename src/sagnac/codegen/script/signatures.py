"""What each instruction does to the types on the stack, in code that is known to be well typed.

The passes ask this again and again, so nothing is checked here and no gas is counted.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from sagnac.codegen.script.ops import (
    BRANCH,
    COSTLY,
    DIP,
    EFFECT,
    PURE,
    SHUFFLE,
    SOURCE,
    Op,
    shuffled,
)
from sagnac.michelson import types as t
from sagnac.michelson.types import Type

Stack = tuple[Type, ...]

# The kind, the number of operands, and the result's type or the way from the stack to it.
Signature = tuple[int, int, Type | Callable[[Stack], Type]]


def _arithmetic(stack: Stack) -> Type:
    """The result of `ADD` or `MUL`."""
    for operand in stack[:2]:
        if operand is not t.INT and operand is not t.NAT:
            return operand
    return t.NAT if stack[0] is stack[1] is t.NAT else t.INT


def _quotient(stack: Stack) -> Type:
    if stack[0] is t.MUTEZ:
        return t.option(t.pair(t.NAT if stack[1] is t.MUTEZ else t.MUTEZ, t.MUTEZ))
    return t.option(t.pair(_arithmetic(stack), t.NAT))


@cache
def signatures() -> dict[str, Signature]:
    """The instructions that have no argument and leave one value."""
    rows: list[tuple[str, int, int, Type | Callable[[Stack], Type]]] = [
        ("UNIT", SOURCE, 0, t.UNIT),
        ("AMOUNT BALANCE", SOURCE, 0, t.MUTEZ),
        ("SENDER SOURCE SELF_ADDRESS", SOURCE, 0, t.ADDRESS),
        ("NOW", SOURCE, 0, t.TIMESTAMP),
        ("LEVEL MIN_BLOCK_TIME", SOURCE, 0, t.NAT),
        ("CHAIN_ID", SOURCE, 0, t.CHAIN_ID),
        ("TOTAL_VOTING_POWER", COSTLY, 0, t.NAT),
        ("VOTING_POWER", COSTLY, 1, t.NAT),
        ("EQ NEQ LT GT LE GE", PURE, 1, t.BOOL),
        ("COMPARE", PURE, 2, t.INT),
        ("INT", PURE, 1, t.INT),
        ("ABS SIZE NAT", PURE, 1, t.NAT),
        ("ISNAT", PURE, 1, t.option(t.NAT)),
        ("NEG NOT", PURE, 1, lambda s: t.INT if s[0] is t.NAT else s[0]),
        ("ADD MUL", PURE, 2, _arithmetic),
        ("SUB", PURE, 2, lambda s: t.INT if s[0] is t.NAT or s[1] is t.TIMESTAMP else s[0]),
        ("SUB_MUTEZ", PURE, 2, t.option(t.MUTEZ)),
        ("EDIV", COSTLY, 2, _quotient),
        ("AND OR XOR", PURE, 2, lambda s: s[1]),
        ("LSL LSR", EFFECT, 2, lambda s: s[0]),
        ("SOME", PURE, 1, lambda s: t.option(s[0])),
        ("CONS", PURE, 2, lambda s: s[1]),
        ("MEM", COSTLY, 2, t.BOOL),
        ("GET", COSTLY, 2, lambda s: t.option(s[1].args[1])),
        ("UPDATE", COSTLY, 3, lambda s: s[2]),
        ("SLICE", COSTLY, 3, lambda s: t.option(s[2])),
        ("BYTES BLAKE2B SHA256 SHA512 KECCAK SHA3", COSTLY, 1, t.BYTES),
        ("PACK", COSTLY, 1, t.BYTES),
        ("HASH_KEY", COSTLY, 1, t.KEY_HASH),
        ("CHECK_SIGNATURE", COSTLY, 3, t.BOOL),
        ("PAIRING_CHECK", COSTLY, 1, t.BOOL),
        ("ADDRESS", PURE, 1, t.ADDRESS),
        ("IMPLICIT_ACCOUNT", PURE, 1, t.contract(t.UNIT)),
        ("IS_IMPLICIT_ACCOUNT", PURE, 1, t.option(t.KEY_HASH)),
        ("INDEX_ADDRESS", EFFECT, 1, t.NAT),
        ("GET_ADDRESS_INDEX", EFFECT, 1, t.option(t.NAT)),
        ("EXEC", EFFECT, 2, lambda s: s[1].args[1]),
        ("APPLY", COSTLY, 2, lambda s: t.lambda_(s[1].args[0].args[1], s[1].args[1])),
        ("TRANSFER_TOKENS", EFFECT, 3, t.OPERATION),
        ("SET_DELEGATE", EFFECT, 1, t.OPERATION),
        ("TICKET", EFFECT, 2, lambda s: t.option(t.ticket(s[0]))),
        ("TICKET_DEPRECATED", EFFECT, 2, lambda s: t.ticket(s[0])),
        ("SPLIT_TICKET", EFFECT, 2, lambda s: t.option(t.pair(s[0], s[0]))),
        ("JOIN_TICKETS", EFFECT, 1, lambda s: t.option(s[0].args[0])),
        ("OPEN_CHEST", EFFECT, 3, t.option(t.BYTES)),
        (
            "SAPLING_VERIFY_UPDATE",
            EFFECT,
            2,
            lambda s: t.option(
                t.pair(t.BYTES, t.INT, s[1])
                if s[0].name == "sapling_transaction"
                else t.pair(t.INT, s[1])
            ),
        ),
    ]
    return {name: (row[1], row[2], row[3]) for row in rows for name in row[0].split()}


def results(op: Op, stack: Stack) -> Stack:
    """The types that a plain instruction leaves in place of its operands."""
    if op.pushes == 1 and op.type:
        return (op.type,)
    name = op.name
    if name == "FIELD":
        return (_field(stack[0], op.n),)
    if name == "SOME":
        return (t.option(stack[0]),)
    if name == "PAIR":
        return (t.pair(*stack[: op.n]),)
    if name == "UNPAIR":
        items, rest = [], stack[0]
        for _ in range(op.n - 1):
            item, rest = rest.args
            items.append(item)
        return (*items, rest)
    if name == "SET_FIELD":
        return (_with_field(stack[1], op.n, stack[0]),)
    if name == "GET_AND_UPDATE":
        return stack[1:3]
    if name == "READ_TICKET":
        return t.pair(t.ADDRESS, stack[0].args[0], t.NAT), stack[0]
    return (t.OPERATION, t.ADDRESS) if name == "CREATE_CONTRACT" else ()


def _field(comb: Type, n: int) -> Type:
    for _ in range(n // 2):
        comb = comb.args[1]
    return comb.args[0] if n % 2 else comb


def _with_field(comb: Type, n: int, new: Type) -> Type:
    if n < 2:
        return t.pair(new, comb.args[1]) if n else new
    return t.pair(comb.args[0], _with_field(comb.args[1], n - 2, new))


def handed(name: str, subject: Type) -> tuple[Stack, ...]:
    """What each block of a branch or a loop finds in place of the value that it inspects."""
    if name == "IF":
        return (), ()
    if name == "IF_NONE":
        return (), subject.args
    if name == "IF_LEFT":
        return subject.args[:1], subject.args[1:]
    if name == "IF_CONS":
        return (subject.args[0], subject), ()
    if name == "LOOP":
        return ((),)
    return ((t.pair(*subject.args),) if subject.name == "map" else subject.args[:1],)


def entries(op: Op, stack: Stack) -> list[Stack]:
    """The stack from which each of `op`'s blocks starts."""
    if op.kind == DIP:
        return [stack[op.n :]]
    rest = stack[1:]
    return [values + rest for values in handed(op.name, stack[0])]


def joined(op: Op, stack: Stack, ends: list[Stack]) -> Stack:
    """The stack after a nested instruction, from those at the ends of its blocks."""
    if op.kind == BRANCH:
        first = op.blocks[0]
        return ends[bool(first) and first[-1].fails]
    if op.kind == DIP:
        return stack[: op.n] + ends[0]
    subject = stack[0]
    if op.name == "MAP":
        return (t.make(subject.name, *subject.args[:-1], ends[0][0]), *stack[1:])
    return subject.args[1:] + stack[1:] if op.name == "LOOP_LEFT" else stack[1:]


def after(op: Op, stack: Stack) -> Stack:
    """The stack after `op`; of no meaning if `op` fails."""
    if op.kind == SHUFFLE:
        return shuffled(op, stack)
    if not op.blocks:
        return results(op, stack) + stack[op.pops :]
    starts = zip(op.blocks, entries(op, stack), strict=True)
    return joined(op, stack, [after_all(block, start) for block, start in starts])


def after_all(code: list[Op], stack: Stack) -> Stack:
    for op in code:
        stack = after(op, stack)
    return stack
