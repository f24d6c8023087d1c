"""Takes lambdas off the stack, and pushes each wherever it is used.

    LAMBDA f ; SWAP ; IF { DUP 2 ; ... EXEC } { ... } ; SWAP ; DROP
    IF { LAMBDA f ; ... EXEC } { ... }

That alone may make the code longer. But a lambda that is used once can then be inlined, and
pooling puts the others where they are in nobody's way and need no `DROP` of their own.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable

from sagnac.codegen.script import ops, slots
from sagnac.codegen.script.ops import BRANCH, DIP, EFFECT, HANDED, SHUFFLE, SOURCE, Op
from sagnac.codegen.script.signatures import Stack
from sagnac.michelson.micheline import Node

# The instructions of a lambda, by its text and the stack that it starts from.
Bodies = dict[tuple[Node, Stack], list[Op]]
# For each slot, the push that stands in for it, or `None` if it really is on the stack.
_Slots = tuple[Op | None, ...]

# Pooling must have room for them all.
_MOST = 24
_FAR = 48
# A view may have any effect inside a lambda, but only some outside one. These are safe.
_FIT_FOR_VIEWS = ("FAILWITH", "NEVER", "EXEC", "VIEW", "ADD", "SUB", "MUL", "LSL", "LSR")


class _Unsteady(Exception):
    """A loop leaves another value in a lambda's slot."""


def float_lambdas(code: list[Op], depth: int) -> list[Op]:
    """`depth` is that of the stack before `code`. The same list if nothing changes."""
    floater = _Floater()
    try:
        out, end = floater.block(code, (None,) * depth)
    except _Unsteady:
        return code
    if not floater.lambdas:
        return code
    if not ops.fails(out):
        _settle(end, (None,) * len(end), out)
    return out


def inline_lambdas(code: list[Op], bodies: Bodies, *, in_view: bool) -> list[Op]:
    """Puts its body for each lambda that is pushed in one place only, and run right there."""
    pushes = Counter(op.key for op in _all(code) if op.name in ("PUSH", "LAMBDA"))

    def body_of(push: Op) -> list[Op] | None:
        body = bodies.get((push.args[-1], push.type.args[:1])) if push.type else None
        effects = {op.name for op in _all(body or []) if op.kind == EFFECT}
        return None if in_view and effects.difference(_FIT_FOR_VIEWS) else body

    def inlined(block: list[Op]) -> list[Op]:
        out: list[Op] = []
        for op in block:
            if op.name == "EXEC":
                start, depth, passed = slots.trace_back(out, len(out), 1, _FAR)
                push = out[start - 1] if start and not depth else op
                body = body_of(push) if pushes[push.key] == 1 else None
                if body is not None:
                    out[start - 1 :] = passed + body
                    continue
            blocks = [inlined(inner) for inner in op.blocks]
            out.append(op if blocks == list(op.blocks) else ops.rebuilt(op, blocks))
        return out

    return inlined(code)


def _all(code: list[Op]) -> list[Op]:
    found = list(code)
    for op in found:
        for block in op.blocks:
            found += block
    return found


def _settle(stack: _Slots, goal: _Slots, out: list[Op]) -> _Slots:
    """Really pushes each lambda in the top of `stack` whose slot is a real one in `goal`."""
    settled = list(stack)
    for depth in reversed(range(len(goal))):
        push = stack[depth]
        if push and not goal[depth]:
            out += [push, ops.dug(settled[:depth].count(None), push.span)]
            settled[depth] = None
    return tuple(settled)


class _Floater:
    def __init__(self) -> None:
        self.lambdas: dict[Hashable, Op] = {}

    def block(self, code: list[Op], stack: _Slots) -> tuple[list[Op], _Slots]:
        out: list[Op] = []
        for op in code:
            if op.kind == SHUFFLE:
                near = stack[: op.pops]
                out.append(slots.among(op, [not push for push in near]) if any(near) else op)
                stack = ops.shuffled(op, stack)
            elif op.kind == SOURCE and op.type and op.type.name == "lambda" and self._admits(op):
                stack = (self.lambdas[op.key], *stack)
            elif op.blocks and op.kind != DIP:
                stack = self._nested(op, stack, out)
            else:
                if any(stack[: op.pops]):
                    _settle(stack, (None,) * op.pops, out)
                out.append(op)
                stack = (None,) * op.pushes + stack[op.pops :]
        return out, stack

    def _admits(self, push: Op) -> bool:
        if len(self.lambdas) < _MOST:
            self.lambdas.setdefault(push.key, push)
        return push.key in self.lambdas

    def _nested(self, op: Op, stack: _Slots, out: list[Op]) -> _Slots:
        rest = stack[1:]
        inner = [
            self.block(b, (None,) * n + rest)
            for b, n in zip(op.blocks, HANDED[op.name], strict=True)
        ]
        returning = [(block, end) for block, end in inner if not ops.fails(block)]
        if op.kind == BRANCH:
            ends = zip(*[end for _, end in returning], strict=True)
            after = goal = tuple([each[0] if each[0] is each[-1] else None for each in ends])
        else:
            after = (None,) * (op.pushes - op.pops + 1) + rest
            goal = (None,) * (op.name != "ITER") + rest
        for block, end in returning:
            if _settle(end, goal, block) != goal:
                raise _Unsteady
        blocks = [block for block, _ in inner]
        same = all(new == old for new, old in zip(blocks, op.blocks, strict=True))
        out.append(op if same else ops.rebuilt(op, blocks))
        return after
