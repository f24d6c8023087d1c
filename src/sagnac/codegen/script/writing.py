"""Writes the passes' form back as Micheline."""

from sagnac.codegen.script.ops import GUARD_LOOPS, NOTHING, Op, fails
from sagnac.michelson.micheline import Int, Node, Prim, Seq

_LONG_NAMES = {"FIELD": "GET", "SET_FIELD": "UPDATE"}
_COUNTED = frozenset(("DIG", "DUG", "DUP", "DROP", "PAIR", "UNPAIR", *_LONG_NAMES))
_SHORT_NAMES = {("DIG", 1): "SWAP", ("FIELD", 1): "CAR", ("FIELD", 2): "CDR"}


def write(code: list[Op], *, must_return: bool) -> Seq:
    """`must_return` is true of the body of a lambda or of a `MAP`, whose guards stay branches.

    Taquito's type checker takes a loop whose body fails for a failure, and would refuse them.
    """
    out = []
    for op in code:
        guard = op.name in GUARD_LOOPS and not must_return and not all(op.blocks)
        if guard and fails(op.blocks[0]):
            body = write(op.blocks[0], must_return=False)
            out.append(Prim(GUARD_LOOPS[op.name], [body], (), op.span))
        elif guard and op.name == "IF" and fails(op.blocks[1]):
            body = write(op.blocks[1], must_return=False)
            out += [Prim("NOT", (), (), op.span), Prim("LOOP", [body], (), op.span)]
        elif op.blocks:
            depth: list[Node] = [Int(op.n)] if op.n > 1 else []
            blocks = [write(b, must_return=must_return or op.name == "MAP") for b in op.blocks]
            out.append(Prim(op.name, [*depth, *blocks], (), op.span))
        elif op is not NOTHING:
            out.append(_instruction(op))
    return Seq(out)


def _instruction(op: Op) -> Prim:
    name = op.name
    if name not in _COUNTED:
        return Prim(name, op.args, op.annots, op.span)
    if op.size == 2:
        return Prim(_SHORT_NAMES.get((name, op.n), name), (), (), op.span)
    return Prim(_LONG_NAMES.get(name, name), (Int(op.n),), (), op.span)
