"""Forms that are a little cheaper but would hide work from the other passes, so they come last.

DUG 2 ; ADD ; SWAP                      ->  DIP { ADD }
PUSH nat 1 ; PUSH string "a" ; PAIR     ->  PUSH (pair string nat) (Pair "a" 1)
IF { fail } { other failure }           ->  IF { fail } {} ; other failure
"""

from __future__ import annotations

from sagnac.codegen.script import ops, slots, spelling
from sagnac.codegen.script.ops import SOURCE, Op
from sagnac.codegen.script.runs import squeeze
from sagnac.michelson import types
from sagnac.michelson.micheline import Seq

_FAR = 24


def finish(code: list[Op]) -> list[Op]:
    out: list[Op] = []
    pending = code[::-1]
    while pending:
        op = pending.pop()
        if op.fails and op.name in ops.GUARD_LOOPS:
            pending += op.blocks[1][::-1]
            op = ops.rebuilt(op, [op.blocks[0], []])
        if op.blocks:
            blocks = [finish(block) for block in op.blocks]
            if any(new is not old for new, old in zip(blocks, op.blocks, strict=True)):
                op = ops.rebuilt(op, blocks)
        out.append(op)
        if op.name == "DIG":
            _close_dip(out)
        elif op.name == "PAIR":
            _fold_pair(out)
    return out if ops.cost(out) < ops.cost(code) else code


def _close_dip(out: list[Op]) -> None:
    """The value that `out` ends by digging out may have been on top a little earlier."""
    span, depth = out[-1].span, out[-1].n
    inner: list[Op] = []
    spent = out[-1].cost
    for start in range(len(out) - 2, max(-1, len(out) - 2 - _FAR), -1):
        op = out[start]
        spent += op.cost
        if (op.name == "DUG" and depth == op.n) or (op.key == ("DIG", 1) and depth == 1):
            depth = 0
        elif moved := slots.skipping_back(op, depth):
            inner.insert(0, moved[0])
            depth = moved[1]
        else:
            return
        if depth == 0:
            inner = squeeze(inner)
            if len(inner) == 1 and inner[0].name == "DIP" and inner[0].n < ops.MAX_DEPTH:
                dip = ops.nested("DIP", inner[0].blocks, span, inner[0].n + 1)
            else:
                dip = ops.nested("DIP", [inner], span, 1)
            if dip.cost < spent and not ops.fails(inner):
                out[start:] = [dip]
            return


def _fold_pair(out: list[Op]) -> None:
    pair = out[-1]
    parts = out[-2 : -2 - pair.n : -1]
    if len(parts) < pair.n or any(op.name != "PUSH" or op.kind != SOURCE for op in parts):
        return
    if any(op.type and op.type.name == "lambda" for op in parts):
        return
    type_ = types.pair(*[op.type for op in parts if op.type])
    value = spelling.spell_value(Seq([op.args[1] for op in parts]), type_, lambda body, _: body)
    folded = spelling.push(type_, value, pair.span)
    if ops.cost(folded) < ops.cost(parts) + pair.cost:
        out[-1 - pair.n :] = folded
