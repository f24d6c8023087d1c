"""Runs the passes that need no types over a block and those inside it, until they are done."""

from __future__ import annotations

from sagnac.codegen.script import ops, rules
from sagnac.codegen.script.ops import BRANCH, Op
from sagnac.codegen.script.routing import Router
from sagnac.codegen.script.runs import squeeze

_ROUNDS = 8


def tidy(code: list[Op]) -> list[Op]:
    for _ in range(_ROUNDS):
        squeezed = squeeze(_inner_first(code))
        code = rules.rewrite(squeezed)
        if code != squeezed:
            code = squeeze(code)
        if not Router(code, tidy).improve() and all(op.tidy for op in code if op.blocks):
            break
    return code


def _inner_first(code: list[Op]) -> list[Op]:
    out = []
    for op in code:
        if op.tidy or not op.blocks:
            out.append(op)
            continue
        blocks = [tidy(block) for block in op.blocks]
        lifted: list[Op] = []
        if op.kind == BRANCH and ops.fails(blocks[0]) != ops.fails(blocks[1]):
            side = ops.fails(blocks[0])
            lifted, blocks[side] = blocks[side], []
        if op.name == "DIP" and not blocks[0]:
            continue
        op = ops.rebuilt(op, blocks)
        op.tidy = True
        out += [op, *lifted]
    return out
