"""Keeps repeated constants and outlined code on the stack, beneath everything that uses them.

    PUSH string "NOT_ADMIN" ; ... ; PUSH string "NOT_ADMIN" ; ...
    PUSH string "NOT_ADMIN" ; SWAP ; DUP 2 ; ... ; DUP 4 ; ... ; SWAP ; DROP

Since the pool lies beneath every slot that the code reaches, no other instruction's depth changes,
and one `DROP n` clears it however much it holds. It goes around the smallest stretch that has all
its uses, or around a larger one where fewer values have to be lifted over it.
"""

from __future__ import annotations

from collections.abc import Hashable

from sagnac.codegen.script import ops
from sagnac.codegen.script.dataflow import COPY_COST
from sagnac.codegen.script.ops import BRANCH, BYTE, DIP, LOOP, SOURCE, Op
from sagnac.codegen.script.runs import perform
from sagnac.codegen.script.shuffles import arrange
from sagnac.codegen.script.tidying import tidy

# Code that pushes one value.
Definition = list[Op]

# Inside a loop, a push becomes the slightly slower `DUP n` only to save this much.
_HOT_SAVING = 12 * BYTE
# Of lambdas, and of constants. Beyond some such number, `DUP n` is long and dear to check.
MOST_SHARED = 48


def pool(code: list[Op], definitions: dict[int, Definition]) -> list[Op]:
    """`code` with its `SHARED` instructions resolved, and its repeated constants shared."""
    uses: dict[Hashable, list[Op]] = {}
    for definition in definitions.values():
        if len(definition) > 1:
            _count(definition, False, uses)
    early = set(uses)
    _count(code, False, uses)
    gains = {key: _gain(each) for key, each in uses.items() if each[0].name != "SHARED"}
    best = sorted(gains, key=gains.__getitem__, reverse=True)[:MOST_SHARED]
    entries = {key: uses[key][:1] for key in best if gains[key] > 0}
    for index, definition in definitions.items():
        if ("SHARED", index) in uses:
            entries["SHARED", index] = definition
    if not entries:
        return code
    # The first is the deepest. Checking `DUP n` costs by its depth, so the most used come last.
    order = sorted(entries, key=lambda key: (key not in early, len(uses[key])))
    return _Placer({key: entries[key] for key in order}).place(code)


def _may_share(op: Op, hot: bool) -> bool:
    return op.name == "SHARED" or op.cost - COPY_COST >= (_HOT_SAVING if hot else BYTE)


def _is_hot(op: Op, block: list[Op], hot: bool) -> bool:
    return (hot or op.kind == LOOP) and not ops.fails(block)


def _count(code: list[Op], hot: bool, uses: dict[Hashable, list[Op]]) -> None:
    for op in code:
        if op.kind == SOURCE:
            if _may_share(op, hot):
                uses.setdefault(op.key, []).append(op)
        else:
            for block in op.blocks:
                _count(block, _is_hot(op, block, hot), uses)


def _gain(uses: list[Op]) -> int:
    return (len(uses) - 1) * uses[0].cost - len(uses) * COPY_COST - BYTE


class _Placer:
    def __init__(self, entries: dict[Hashable, Definition]) -> None:
        self._entries = entries
        self._depths = {key: len(entries) - index for index, key in enumerate(entries)}
        self._using: dict[Hashable, bool] = {}

    def _uses(self, op: Op) -> bool:
        if not op.blocks:
            return op.key in self._depths
        if op.key not in self._using:
            self._using[op.key] = any(any(map(self._uses, block)) for block in op.blocks)
        return self._using[op.key]

    def place(self, code: list[Op]) -> list[Op]:
        path: list[tuple[list[Op], int, int]] = []
        places: list[tuple[int, int, int, int]] = []
        while True:
            found = [index for index, op in enumerate(code) if self._uses(op)]
            first, last = found[0], found[-1]
            if len(path) < 16:
                for start, end in {(first, last + 1), (first, len(code)), (0, len(code))}:
                    before, after = self._around(code[start:end])
                    places.append((ops.cost(before + after), -len(path), start, end))
            op = code[first]
            sides = [side for side, block in enumerate(op.blocks) if any(map(self._uses, block))]
            path.append((code, first, sides[0] if sides else 0))
            if first != last or op.kind != BRANCH or len(sides) != 1 or len(path) == 16:
                break
            code = op.blocks[sides[0]]
        _, level, start, end = min(places)
        code = path[-level][0]
        code = tidy(code[:start] + self._wrapped(code[start:end]) + code[end:])
        for outer, index, side in reversed(path[:-level]):
            blocks = list(outer[index].blocks)
            blocks[side] = code
            code = [*outer[:index], ops.rebuilt(outer[index], blocks), *outer[index + 1 :]]
        return code

    def _around(self, code: list[Op]) -> tuple[list[Op], list[Op]]:
        """The moves that put a pool, just pushed, beneath what `code` takes; those that drop it."""
        pops, pushes = ops.effect(code)
        pooled = tuple(range(len(self._entries)))
        taken = tuple(range(len(pooled), len(pooled) + pops))
        left = tuple(range(len(pooled), len(pooled) + pushes))
        span = code[0].span
        before = perform(arrange(pooled + taken, taken + pooled)[1], (), span)
        if ops.fails(code):
            return before, []
        after = perform(arrange(left + pooled, left)[1], (), span)
        dipped = [ops.nested("DIP", [[ops.drop(len(pooled), span)]], span, max(pushes, 1))]
        return before, dipped if pushes and ops.cost(dipped) < ops.cost(after) else after

    def _wrapped(self, code: list[Op]) -> list[Op]:
        out: list[Op] = []
        for index, definition in enumerate(self._entries.values()):
            missing = len(self._entries) - index
            out += self._resolved(definition, -missing, False) if definition[1:] else definition
        before, after = self._around(code)
        return out + before + self._resolved(code, ops.effect(code)[0], False) + after

    def _resolved(self, code: list[Op], height: int, hot: bool) -> list[Op]:
        """`height` counts the values above the pool."""
        out = []
        for op in code:
            new = op
            if op.kind == SOURCE:
                if op.key in self._depths and _may_share(op, hot):
                    new = ops.dup(height + self._depths[op.key], op.span)
            elif op.blocks and self._uses(op):
                handed = (1 - op.n,) if op.kind == DIP else ops.HANDED[op.name]
                blocks = [
                    self._resolved(block, height - 1 + n, _is_hot(op, block, hot))
                    for block, n in zip(op.blocks, handed, strict=True)
                ]
                new = ops.rebuilt(op, blocks)
                new.tidy = True
            out.append(new)
            height += op.pushes - op.pops
        return out
