"""The rewrites that need the types on the stack: merging branches, and reusing a `Unit`.

    IF { a ; tail } { b ; tail }              ->  IF { a } { b } ; tail
    IF_LEFT { check ; a } { check ; b }       ->  check ; IF_LEFT { a } { b }
    DROP ; UNIT                               ->  CDR, where that is a unit

Inner branches come first, so that what they give up can be merged again further out.
"""

from __future__ import annotations

from sagnac.codegen.script import ops, signatures, slots
from sagnac.codegen.script.heads import choose_first, merge_heads
from sagnac.codegen.script.ops import BRANCH, SOURCE, Op
from sagnac.codegen.script.runs import squeeze
from sagnac.codegen.script.signatures import Stack
from sagnac.codegen.script.tails import Typed, merge_tails
from sagnac.codegen.script.tidying import tidy
from sagnac.michelson.types import UNIT

_NEAR = 12
# Typing larger instructions again, at every level above them, would take quadratic time.
_LARGEST = 2000


def merge_branches(code: list[Op], stack: Stack) -> list[Op]:
    return _block(code, stack)[0]


def _block(code: list[Op], start: Stack) -> Typed:
    """The new code is the same list if nothing changed."""
    out: list[Op] = []
    stacks = [start]
    changed = False
    pending = code[::-1]
    while pending:
        op, stack = pending.pop(), stacks[-1]
        idle = op.name == "MAP" and not op.blocks[0] and stack[0].name != "map"
        if idle or (op.name == "DROP" and _reuse_unit(op, stack, pending)):
            changed = True
        elif not op.blocks:
            out.append(op)
            stacks.append(signatures.after(op, stack))
        else:
            steps, end = _nested(op, stack, pending)
            changed |= len(steps) > 1 or steps[0] is not op
            out += steps
            stacks.append(end)
    if not changed:
        return code, stacks
    out = tidy(out)
    if any(op.size > _LARGEST for op in out):
        return out, stacks[-1:]
    stacks = [start]
    for op in out:
        stacks.append(signatures.after(op, stacks[-1]))
    return out, stacks


def _nested(op: Op, stack: Stack, pending: list[Op]) -> tuple[list[Op], Stack]:
    """What to put for `op` and any moves that it takes from `pending`; the stack after that."""
    inner = list(map(_block, op.blocks, signatures.entries(op, stack)))
    blocks = [block for block, _ in inner]
    end = signatures.joined(op, stack, [stacks[-1] for _, stacks in inner])
    tail: list[Op] = []
    if op.kind == BRANCH and op.fails:
        if n := _common_failure(inner[0], inner[1]):
            tail, blocks = blocks[0][-n:], [block[:-n] for block in blocks]
    elif op.kind == BRANCH and not any(map(ops.fails, blocks)):
        following: list[Op] = []
        while len(following) < min(len(pending), _NEAR) and pending[~len(following)].kind <= SOURCE:
            following.append(pending[~len(following)])
        if merged := merge_tails(inner[0], inner[1], following):
            blocks, tail = merged
            del pending[len(pending) - len(following) :]
            end = signatures.after_all(following, end)
    if any(new is not old for new, old in zip(blocks, op.blocks, strict=True)):
        op = ops.rebuilt(op, blocks)
    if op.kind != BRANCH or not all(blocks):
        return [op, *tail], end
    first, second = signatures.handed(op.name, stack[0])
    ways = [merge_heads(op), choose_first(op) if first == second else [op]]
    return min(ways, key=ops.cost) + tail, end


def _common_failure(first: Typed, second: Typed) -> int:
    """How many instructions two failing blocks end with, from stacks of the same types."""
    (a, a_stacks), (b, b_stacks) = first, second
    longest = 0
    for n in range(1, min(len(a_stacks), len(b_stacks))):
        if a[-n].key != b[-n].key:
            break
        if a_stacks[~n] == b_stacks[~n]:
            longest = n
    return longest


def _reuse_unit(drop: Op, stack: Stack, pending: list[Op]) -> bool:
    """Keeps a unit that `drop` would lose for a `UNIT` in `pending`, which is reversed."""
    dropped, span = stack[drop.n - 1], drop.span
    if dropped is UNIT:
        kept = [ops.drop(drop.n - 1, span)]
    elif dropped.name == "pair" and UNIT in dropped.args:
        kept = [ops.drop(drop.n - 1, span), ops.field(dropped.args.index(UNIT) + 1, span)]
    else:
        return False
    depth = 0
    for count, op in enumerate(pending[: -_NEAR - 1 : -1], 1):
        if op.name == "UNIT":
            new = squeeze([*kept, ops.dig(depth, op.span)])
            if ops.cost(new) >= drop.cost + ops.cost(pending[-count:]):
                return False
            pending[-count:] = new[::-1]
            return True
        moved = slots.carrying(op, depth)
        if moved is None:
            return False
        kept.append(moved[0])
        depth = moved[1]
    return False
