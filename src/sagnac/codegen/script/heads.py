"""Moves what both branches begin with to before the test.

    IF_LEFT { DROP ; check ; a } { UNPAIR ; check ; b }
    check ; IF_LEFT { DROP ; a } { UNPAIR ; b }

Heads are compared as if the branches were handed nothing. Taking the handed value apart cannot
fail, so it may as well come after the head.
"""

from __future__ import annotations

from sagnac.codegen.script import ops, rules, slots
from sagnac.codegen.script.ops import NOTHING, PURE, SHUFFLE, SOURCE, Op
from sagnac.codegen.script.runs import perform, squeeze
from sagnac.codegen.script.shuffles import Labels, arrange

_LONGEST = 40
_MOST_PARTS = 8


def merge_heads(branch: Op) -> list[Op]:
    """`branch` itself, or the common head and what is left of `branch`."""
    first, second = map(_Head, branch.blocks, ops.HANDED[branch.name])
    common: list[Op] = []
    best, lowest = [branch], branch.cost
    while (op := first.advance()) and (other := second.advance()):
        if op.key != other.key or op.fails:
            break
        common.append(op)
        if op.kind > SOURCE or op.name == "DROP":
            candidate = [
                *slots.beneath_top(common),
                ops.rebuilt(branch, [first.rest(), second.rest()]),
            ]
            if ops.cost(candidate) < lowest:
                best, lowest = candidate, ops.cost(candidate)
    return best


def choose_first(branch: Op) -> list[Op]:
    """For branches that are handed the same types, and differ only in a constant that comes last.

    IF_LEFT { work ; PUSH bool True } { work ; PUSH bool False }
    IF_LEFT { PUSH bool True } { PUSH bool False } ; DIP { work }
    """
    first, second = branch.blocks
    same = 0
    while same < min(len(first), len(second)) and first[same].key == second[same].key:
        same += 1
    ends = first[same:], second[same:]
    if same and all(ops.effect(end) == (0, 1) and rules.is_expression(end) for end in ends):
        return [ops.rebuilt(branch, ends), *slots.beneath_top(first[:same])]
    return [branch]


class _Head:
    """Reads a block's first instructions. `parts` has the depths of what the block was handed."""

    def __init__(self, block: list[Op], handed: int) -> None:
        self._block = block
        self._done = 0
        for op in block[:_LONGEST]:
            if op.kind == SOURCE or op.kind > PURE or not 0 < op.pops <= handed:
                break
            handed += op.pushes - op.pops
            self._done += 1
        self._opening = block[: self._done]
        self._count = handed
        self._parts = dict(enumerate(range(handed)))

    def advance(self) -> Op | None:
        """The next instruction, for a stack without the parts."""
        while self._done < min(len(self._block), _LONGEST) and self._count <= _MOST_PARTS:
            op: Op | None = self._without_parts(self._block[self._done])
            self._done += op is not None
            if op is not NOTHING:
                return op
        return None

    def _without_parts(self, op: Op) -> Op | None:
        parts = self._parts
        if op.kind == SHUFFLE:
            owners = {depth: part for part, depth in parts.items()}
            stack = tuple([owners.get(depth, -1) for depth in range(max([op.pops, *owners]) + 1)])
            if op.name == "DUP" and stack[op.n - 1] >= 0:
                return None
            self._parts = {part: d for d, part in enumerate(ops.shuffled(op, stack)) if part >= 0}
            return slots.among(op, [part < 0 for part in stack])
        moved = {}
        for part in sorted(parts, key=parts.__getitem__, reverse=True):
            step = slots.skipping(op, parts[part])
            if step is None:
                return None
            op, moved[part] = step
        # Each depth was found with the deeper parts gone, so they must have kept their order.
        if list(moved.values()) != sorted(set(moved.values()), reverse=True):
            return None
        self._parts = moved
        return op

    def rest(self) -> list[Op]:
        """The block, if the instructions read so far have been done before it."""
        span = self._block[0].span
        owners = {depth: part for part, depth in self._parts.items()}
        below = iter(range(self._count, self._count + max(owners, default=0) + 1))
        goal: Labels = tuple(
            [owners[d] if d in owners else next(below) for d in range(max(owners, default=-1) + 1)]
        )
        start = tuple(range(self._count + len(goal) - len(owners)))
        moves = perform(arrange(start, goal)[1], (), span)
        near = self._done + 8
        return squeeze(self._opening + moves + self._block[self._done : near]) + self._block[near:]
