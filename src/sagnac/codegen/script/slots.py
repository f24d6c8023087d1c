"""Follows one stack slot through code that does not use it, and renumbers that code.

With the slot at depth 1, `DUP 3` reads past it. `skipping` gives the instruction for a stack
without the slot, `DUP 2`; `carrying` is the way back. Each also tells where the slot is afterwards,
and gives `None` if the instruction needs the slot or its place.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from sagnac.codegen.script import ops
from sagnac.codegen.script.ops import BRANCH, DIP, HANDED, SHUFFLE, Op
from sagnac.codegen.script.runs import squeeze

Step = Callable[[Op, int], tuple[Op, int] | None]

# Looking into larger instructions, from every level above them, would take quadratic time.
_LARGEST = 500


def skipping(op: Op, depth: int) -> tuple[Op, int] | None:
    """`op` for a stack that lacks the slot at `depth`."""
    if depth >= op.pops:
        return op, depth - op.pops + op.pushes
    if op.kind != SHUFFLE:
        return _inside(op, depth, skipping) if op.blocks else None
    name, n = op.name, op.n
    if name == "DUP":
        return (ops.dup(n - 1, op.span), depth + 1) if depth != n - 1 else None
    if name == "DIG" and depth != n:
        return ops.dig(n - 1, op.span), depth + 1
    if name == "DUG" and depth:
        return ops.dug(n - 1, op.span), depth - 1
    return None


def carrying(op: Op, depth: int) -> tuple[Op, int] | None:
    """`op` for a stack with one more slot, beneath the top `depth` values."""
    if depth >= op.pops:
        return op, depth - op.pops + op.pushes
    if op.kind != SHUFFLE:
        return _inside(op, depth, carrying) if op.blocks else None
    name, n = op.name, op.n
    if name == "DUP":
        return ops.dup(n + 1, op.span), depth + 1
    if name == "DIG":
        return ops.dig(n + 1, op.span), depth + 1
    if name == "DUG" and depth:
        return ops.dug(n + 1, op.span), depth - 1
    return None


def through(code: Iterable[Op], depth: int, step: Step) -> tuple[list[Op], int] | None:
    """`step` over every instruction."""
    out = []
    for op in code:
        moved = step(op, depth)
        if moved is None:
            return None
        out.append(moved[0])
        depth = moved[1]
    return out, depth


def _inside(op: Op, depth: int, step: Step) -> tuple[Op, int] | None:
    inspected = op.n if op.kind == DIP else 1
    if depth < inspected or op.size > _LARGEST:
        return None
    depth -= inspected
    if op.kind == DIP:
        moved = through(op.blocks[0], depth, step)
        return moved and (ops.rebuilt(op, [moved[0]]), moved[1] + inspected)
    blocks, ends = [], set()
    for block, handed in zip(op.blocks, HANDED[op.name], strict=True):
        moved = through(block, depth + handed, step)
        if moved is None:
            return None
        blocks.append(moved[0])
        if not ops.fails(block):
            ends.add(moved[1])
    if op.kind == BRANCH:
        if len(ends) > 1:
            return None
        return ops.rebuilt(op, blocks), min(ends, default=0)
    # A loop's body must put the slot back where it was, beneath what the body hands on.
    if ends - {depth + (op.name != "ITER")}:
        return None
    return ops.rebuilt(op, blocks), depth + op.pushes - op.pops + 1


def depth_before(op: Op, depth: int) -> int | None:
    """Where the slot at `depth` after `op` was before it; `None` if `op` made or moved it."""
    if depth >= op.pushes:
        return depth - op.pushes + op.pops
    name = op.name
    if op.kind == SHUFFLE:
        if name == "DUG":
            return depth + 1 if depth != op.n else None
        return depth - 1 if depth else None
    if op.kind == BRANCH and op.size <= _LARGEST:
        side = ops.fails(op.blocks[0])
        for inner in reversed(op.blocks[side]):
            earlier = depth_before(inner, depth)
            if earlier is None:
                return None
            depth = earlier
        handed = HANDED[name][side]
        return depth - handed + 1 if depth >= handed else None
    if op.blocks and op.kind != BRANCH:
        before = depth - op.pushes + op.pops
        return before if before > 0 and op.kind != DIP else None
    return None


def skipping_back(op: Op, depth: int) -> tuple[Op, int] | None:
    """`skipping`, from where the slot is after `op` to where it was before."""
    if depth >= op.pushes:
        return op, depth - op.pushes + op.pops
    before = depth_before(op, depth)
    if before is None:
        return None
    moved = skipping(op, before)
    return (moved[0], before) if moved and moved[1] == depth else None


def trace_back(code: list[Op], at: int, depth: int, limit: int) -> tuple[int, int, list[Op]]:
    """Walks back from before `code[at]` for as long as nothing touches the slot at `depth`.

    Gives where it stopped, the slot's depth there, and the code since then without the slot.
    """
    passed, first = [], max(0, at - limit)
    while at > first:
        moved = skipping_back(code[at - 1], depth)
        if moved is None:
            break
        passed.append(moved[0])
        depth = moved[1]
        at -= 1
    return at, depth, passed[::-1]


def among(op: Op, kept: Sequence[bool]) -> Op:
    """A shuffle, for a stack that has only the slots that are `kept`."""
    name, n = op.name, op.n
    if name != "DROP" and not kept[0 if name == "DUG" else op.pops - 1]:
        return ops.NOTHING
    return ops.SHUFFLES[name](sum(kept[1 : n + 1] if name == "DUG" else kept[:n]), op.span)


def beneath_top(code: list[Op], then: Sequence[Op] = ()) -> list[Op]:
    """`DIP code ; then`, in plain moves."""
    span = code[0].span
    pops, pushes = ops.effect(code)
    ways = [[ops.dug(pops, span), *code, ops.dig(pushes, span), *then]]
    if over := through(code, 0, carrying):
        ways.append([*over[0], ops.dig(over[1], span), *then])
    return min(map(squeeze, ways), key=ops.cost)
