"""Writes once what both branches of a test begin or end with.

    IF { a ; tail } { b ; tail }              ->  IF { a } { b } ; tail
    IF_LEFT { check ; a } { check ; b }       ->  check ; IF_LEFT { a } { b }

A tail is merged only from a point where both stacks have the same types. A head is compared
without the value that its branch is handed, so `DROP ; check` matches `check`.
"""

from __future__ import annotations

from sagnac.codegen.script import ops, signatures, slots
from sagnac.codegen.script.ops import BRANCH, SHUFFLE, Op
from sagnac.codegen.script.runs import squeeze
from sagnac.codegen.script.signatures import Stack
from sagnac.codegen.script.tidying import tidy

_LONGEST_HEAD = 40


def merge_branches(code: list[Op], stack: Stack) -> list[Op]:
    return _block(code, stack)[0]


def _block(code: list[Op], stack: Stack) -> tuple[list[Op], list[Stack]]:
    """The new code (the same list if nothing changed), and the stack before and after each step."""
    out: list[Op] = []
    stacks = [stack]
    changed = False
    for op in code:
        if not op.blocks:
            out.append(op)
            stacks.append(signatures.after(op, stacks[-1]))
            continue
        starts = signatures.entries(op, stacks[-1])
        inner = [_block(block, start) for block, start in zip(op.blocks, starts, strict=True)]
        blocks = [block for block, _ in inner]
        ends = [each[-1] for _, each in inner]
        end = signatures.joined(op, stacks[-1], ends)
        tail: list[Op] = []
        if op.kind == BRANCH and blocks[0] and blocks[1]:
            n = _common_tail(inner[0], inner[1])
            if n:
                tail, blocks = blocks[0][-n:], [block[:-n] for block in blocks]
        if any(new is not old for new, old in zip(blocks, op.blocks, strict=True)):
            op, changed = ops.rebuilt(op, blocks), True
        steps = _with_common_head(op) if op.kind == BRANCH and all(blocks) else [op]
        changed |= len(steps) > 1
        out += steps + tail
        stacks.append(end)
    if not changed:
        return code, stacks
    out = tidy(out)
    return out, _stacks(out, stack, stacks[-1])


def _stacks(code: list[Op], stack: Stack, end: Stack) -> list[Stack]:
    """The stacks at the end of `code`, as far back as its last large instruction."""
    stacks = [stack]
    for op in code:
        if op.size > 2000:
            return [end]
        stacks.append(signatures.after(op, stacks[-1]))
    return stacks


def _common_tail(first: tuple[list[Op], list[Stack]], second: tuple[list[Op], list[Stack]]) -> int:
    (a, a_stacks), (b, b_stacks) = first, second
    longest = 0
    for n in range(1, min(len(a_stacks), len(b_stacks))):
        if a[-n].key != b[-n].key:
            break
        if a_stacks[~n] == b_stacks[~n]:
            longest = n
    return longest


def _with_common_head(branch: Op) -> list[Op]:
    handed = ops.HANDED[branch.name]
    if max(handed) > 1:
        return [branch]
    heads = [_head(block, n) for block, n in zip(branch.blocks, handed, strict=True)]
    common: list[Op] = []
    best, lowest = [branch], branch.cost
    for (a, *a_rest), (b, *b_rest) in zip(*heads, strict=False):
        if a.key != b.key or a.fails:
            break
        common.append(a)
        if a.kind <= ops.SOURCE:
            continue
        blocks = [
            squeeze([ops.dug(depth, a.span), *block[used : used + 8]]) + block[used + 8 :]
            if depth >= 0
            else [ops.drop(n, a.span), *block[used:]]
            for block, n, (used, depth) in zip(branch.blocks, handed, (a_rest, b_rest), strict=True)
        ]
        candidate = [*_beneath_top(common), ops.rebuilt(branch, blocks)]
        if ops.cost(candidate) < lowest:
            best, lowest = candidate, ops.cost(candidate)
    return best


def _head(block: list[Op], handed: int) -> list[tuple[Op, int, int]]:
    """The first steps of `block` as if it were handed nothing.

    With each: how many instructions are done, and the depth of the handed value, or -1 if gone.
    """
    steps = []
    depth = handed - 1
    for done, op in enumerate(block[:_LONGEST_HEAD], 1):
        if depth == 0 and op.key == ("DROP", 1):
            depth = -1
            continue
        if depth >= 0:
            if op.kind == SHUFFLE and op.name == "DUG" and depth == 0:
                depth = op.n
                continue
            moved = slots.skipping(op, depth)
            if moved is None:
                break
            op, depth = moved
        if op is not ops.NOTHING:
            steps.append((op, done, depth))
    return steps


def _beneath_top(code: list[Op]) -> list[Op]:
    """`DIP code`, in plain moves."""
    span = code[0].span
    pops, pushes = ops.effect(code)
    ways = [[ops.dug(pops, span), *code, ops.dig(pushes, span)]]
    if over := slots.through(code, 0, slots.carrying):
        ways.append([*over[0], ops.dig(over[1], span)])
    return min(map(squeeze, ways), key=ops.cost)
