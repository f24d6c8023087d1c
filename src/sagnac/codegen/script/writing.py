"""Writes the passes' form back as Micheline."""

from sagnac.codegen.script.ops import GUARD_LOOPS, NOTHING, Op, fails
from sagnac.michelson.micheline import Int, Node, Prim, Seq

_LONG_NAMES = {"FIELD": "GET", "SET_FIELD": "UPDATE"}
_COUNTED = frozenset(("DIG", "DUG", "DUP", "DROP", "PAIR", "UNPAIR", *_LONG_NAMES))
_SHORT_NAMES = {("DIG", 1): "SWAP", ("FIELD", 1): "CAR", ("FIELD", 2): "CDR"}


def write(code: list[Op]) -> Seq:
    out = []
    for op in code:
        if op.name in GUARD_LOOPS and fails(op.blocks[0]) and not op.blocks[1]:
            out.append(Prim(GUARD_LOOPS[op.name], [write(op.blocks[0])], (), op.span))
        elif op.name == "IF" and fails(op.blocks[1]) and not op.blocks[0]:
            out += [Prim("NOT", (), (), op.span), Prim("LOOP", [write(op.blocks[1])], (), op.span)]
        elif op is not NOTHING:
            out.append(_instruction(op))
    return Seq(out)


def _instruction(op: Op) -> Prim:
    name = op.name
    if op.blocks:
        depth: list[Node] = [Int(op.n)] if op.n > 1 else []
        return Prim(name, [*depth, *map(write, op.blocks)], (), op.span)
    if name not in _COUNTED:
        return Prim(name, op.args, op.annots, op.span)
    if op.size == 2:
        return Prim(_SHORT_NAMES.get((name, op.n), name), (), (), op.span)
    return Prim(_LONG_NAMES.get(name, name), (Int(op.n),), (), op.span)
