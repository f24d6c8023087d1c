"""The form on which the passes work: instructions that know their price and their stack effect.

An instruction with several spellings has one form here: `SWAP` is `DIG 1`, `CAR` is `FIELD 1`
(`GET 1`), and `LAMBDA` is a `PUSH`. Stacks are written top first, and the top has depth 0.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import count
from typing import TYPE_CHECKING, TypeVar

from sagnac.michelson import binary
from sagnac.michelson.micheline import Node, Prim
from sagnac.michelson.types import Type

if TYPE_CHECKING:
    from sagnac.source.text import Span

# Kinds, ordered so that `kind <= PURE` may be run early and `kind <= COSTLY` may be left out.
SHUFFLE = 0  # DIG, DUG, DUP, DROP
SOURCE = 1  # pushes a value that is the same throughout a call
PURE = 2  # cheap, and cannot fail
COSTLY = 3  # cannot fail
EFFECT = 4
BRANCH = 5
LOOP = 6
DIP = 7

# Costs count 50 milligas, which is what checking `DIG n` pays for each level of depth.
BYTE = 32
INSTRUCTION = 5

MAX_DEPTH = 1023

_Item = TypeVar("_Item")

# How many values each block of an instruction is handed.
HANDED = {
    "IF": (0, 0),
    "IF_NONE": (0, 1),
    "IF_LEFT": (1, 1),
    "IF_CONS": (2, 0),
    "ITER": (1,),
    "MAP": (1,),
    "LOOP": (0,),
    "LOOP_LEFT": (1,),
}

# A loop whose body fails is a guard without the empty braces: `IF { fail } {}` is written
# `LOOP { fail }`, and `IF {} { fail }` is written `NOT ; LOOP { fail }`.
GUARD_LOOPS = {"IF": "LOOP", "IF_LEFT": "LOOP_LEFT"}

_numbers: dict[Hashable, int] = {}
_fresh = count()


def number(description: Hashable) -> int:
    """A small key that is the same for equal descriptions."""
    return _numbers.get(description) or _numbers.setdefault(description, next(_fresh) + 1)


def forget_numbers() -> None:
    """Frees the table behind `number`. No number is ever handed out twice."""
    _numbers.clear()


class Op:
    """An instruction, immutable but for `tidy`, which says that its blocks need no more work.

    It leaves all but the top `pops` values alone, and puts `pushes` values in their place.
    Instructions with equal keys are written alike. `type` is that of the value left on top, where
    the operands do not tell it. `n` is its count; for arithmetic, whether the operands commute; for
    `INT`, whether it converts a `nat`. `in_loop` is kept for arithmetic alone.
    """

    __slots__ = (
        "annots",
        "args",
        "blocks",
        "cost",
        "fails",
        "in_loop",
        "key",
        "kind",
        "n",
        "name",
        "pops",
        "pushes",
        "size",
        "span",
        "tidy",
        "type",
    )

    def __init__(
        self,
        name: str,
        kind: int,
        pops: int,
        pushes: int,
        size: int,
        gas: int,
        key: Hashable,
        span: Span | None,
        n: int = 0,
        type_: Type | None = None,
    ) -> None:
        self.name = name
        self.kind = kind
        self.pops = pops
        self.pushes = pushes
        self.size = size
        self.cost = size * BYTE + gas
        self.key = key
        self.span = span
        self.n = n
        self.type = type_
        self.args: tuple[Node, ...] = ()
        self.annots: tuple[str, ...] = ()
        self.blocks: tuple[list[Op], ...] = ()
        self.fails = False
        self.tidy = False
        self.in_loop = False


def _counted(
    name: str, kind: int, n: int, pops: int, pushes: int, bare: bool, at: Span | None
) -> Op:
    if bare:
        return Op(name, kind, pops, pushes, 2, INSTRUCTION, (name, n), at, n)
    return Op(name, kind, pops, pushes, 4 if n < 64 else 5, INSTRUCTION + n, (name, n), at, n)


# `DIG 0` and `DROP 0`. It may stand in a list for a while, and is never written.
NOTHING = Op("NOTHING", SHUFFLE, 0, 0, 0, 0, "NOTHING", None)


def dig(n: int, span: Span | None) -> Op:
    return _counted("DIG", SHUFFLE, n, n + 1, n + 1, n == 1, span) if n else NOTHING


def dug(n: int, span: Span | None) -> Op:
    return _counted("DUG", SHUFFLE, n, n + 1, n + 1, False, span) if n > 1 else dig(n, span)


def dup(n: int, span: Span | None) -> Op:
    """Copies the value at depth `n - 1`, as in Michelson."""
    return _counted("DUP", SHUFFLE, n, n, n + 1, n == 1, span)


def drop(n: int, span: Span | None) -> Op:
    return _counted("DROP", SHUFFLE, n, n, 0, n == 1, span) if n else NOTHING


SHUFFLES = {"DIG": dig, "DUG": dug, "DUP": dup, "DROP": drop}


def shuffled(op: Op, stack: tuple[_Item, ...]) -> tuple[_Item, ...]:
    """The stack after a shuffle."""
    name, n = op.name, op.n
    if name == "DUP":
        return (stack[n - 1], *stack)
    if name == "DIG":
        return (stack[n],) + stack[:n] + stack[n + 1 :]
    if name == "DUG":
        return stack[1 : n + 1] + stack[:1] + stack[n + 1 :]
    return stack[n:]


def pair(n: int, span: Span | None) -> Op:
    return _counted("PAIR", PURE, n, n, 1, n == 2, span) if n > 1 else NOTHING


def unpair(n: int, span: Span | None) -> Op:
    return _counted("UNPAIR", PURE, n, 1, n, n == 2, span) if n > 1 else NOTHING


def field(n: int, span: Span | None) -> Op:
    """`GET n`."""
    return _counted("FIELD", PURE, n, 1, 1, n <= 2, span) if n else NOTHING


def set_field(n: int, span: Span | None) -> Op:
    """`UPDATE n`."""
    return _counted("SET_FIELD", PURE, n, 2, 1, False, span)


def bare(name: str, kind: int, pops: int, type_: Type | None, span: Span | None) -> Op:
    """An instruction without arguments that leaves one value of this type."""
    # Of two opposite tests, always preferring one makes equal code look equal.
    gas = INSTRUCTION + (name in ("NEQ", "GE", "LE"))
    return Op(name, kind, pops, 1, 2, gas, name, span, 0, type_)


def failure(name: str, span: Span | None) -> Op:
    """`FAILWITH` or `NEVER`."""
    op = Op(name, EFFECT, 1, 0, 2, INSTRUCTION, name, span)
    op.fails = True
    return op


def written(node: Prim, kind: int, pops: int, pushes: int, type_: Type | None) -> Op:
    """An instruction that is written as `node`, arguments and annotations included."""
    gas = INSTRUCTION + (2 + type_.size if type_ and node.args else 0)
    size = binary.size(node)
    op = Op(node.name, kind, pops, pushes, size, gas, number(node), node.span, 0, type_)
    op.args = node.args
    op.annots = node.annots
    return op


def shared(index: int, type_: Type, span: Span | None) -> Op:
    """Stands for a `DUP n` of a shared value, until the value has its place on the stack."""
    return Op("SHARED", SOURCE, 0, 1, 4, INSTRUCTION + 8, ("SHARED", index), span, index, type_)


def effect(code: Iterable[Op]) -> tuple[int, int]:
    """How many values `code` takes, and how many it leaves in their place."""
    pops = height = 0
    for op in code:
        height -= op.pops
        if height < 0:
            pops -= height
            height = 0
        height += op.pushes
    return pops, height


def fails(code: Sequence[Op]) -> bool:
    return bool(code) and code[-1].fails


def cost(code: Iterable[Op]) -> int:
    total = 0
    for op in code:
        total += op.cost
    return total


def size(code: Iterable[Op]) -> int:
    total = 0
    for op in code:
        total += op.size
    return total


def nested(name: str, blocks: Iterable[Iterable[Op]], span: Span | None, n: int = 0) -> Op:
    """A branch, a loop, or `DIP n`."""
    kept = tuple([op for op in block if op is not NOTHING] for block in blocks)
    if name == "DIP":
        pops, pushes = effect(kept[0])
        kind, pops, pushes = DIP, pops + n, pushes + n
    else:
        reach, growth = 0, 0
        for block, handed in zip(kept, HANDED[name], strict=True):
            pops, pushes = effect(block)
            reach = max(reach, pops - handed)
            if not fails(block):
                growth = pushes - pops + handed
        if len(kept) == 2:
            kind, pops, pushes = BRANCH, reach + 1, reach + growth
        else:
            kind, pops, pushes = LOOP, reach + 1, reach + (name in ("MAP", "LOOP_LEFT"))
    own = 2 + 5 * len(kept) + (0 if n < 2 else 2 if n < 64 else 3)
    if name in GUARD_LOOPS and fails(kept[0]) and not kept[1]:
        own -= 5
    elif name == "IF" and fails(kept[1]) and not kept[0]:
        own -= 3
    key = number((name, n, *[tuple([op.key for op in block]) for block in kept]))
    op = Op(name, kind, pops, pushes, own, 2 * INSTRUCTION + n, key, span, n)
    for block in kept:
        op.size += size(block)
        op.cost += cost(block)
    op.blocks = kept
    op.fails = kind == BRANCH and fails(kept[0]) and fails(kept[1])
    return op


def rebuilt(op: Op, blocks: Iterable[Iterable[Op]]) -> Op:
    """`op` with other blocks."""
    return nested(op.name, blocks, op.span, op.n)
