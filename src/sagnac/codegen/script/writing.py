"""Writes the passes' form back as Micheline."""

from sagnac.codegen.script.ops import GUARD_LOOPS, NOTHING, Op, fails
from sagnac.codegen.script.spelling import spell_type
from sagnac.michelson.micheline import Int, Node, Prim, Seq
from sagnac.michelson.types import Type

_LONG_NAMES = {"FIELD": "GET", "SET_FIELD": "UPDATE"}
_COUNTED = frozenset(("DIG", "DUG", "DUP", "DROP", "PAIR", "UNPAIR", *_LONG_NAMES))
_SHORT_NAMES = {("DIG", 1): "SWAP", ("FIELD", 1): "CAR", ("FIELD", 2): "CDR"}


def write(code: list[Op], *, in_lambda: bool, in_map: bool = False) -> Seq:
    """Two short forms are kept for code outside lambdas.

    Taquito's type checker takes a loop whose body fails for a failure, and so would refuse a
    lambda or a `MAP` that had a guard written as one. And the protocol checks a `PUSH` again for
    each lambda around it, so pushed lambdas within each other would take exponential gas.
    """
    out = []
    for op in code:
        guard = op.name in GUARD_LOOPS and not (in_lambda or in_map or all(op.blocks))
        if guard and fails(op.blocks[0]):
            body = write(op.blocks[0], in_lambda=False)
            out.append(Prim(GUARD_LOOPS[op.name], [body], (), op.span))
        elif guard and op.name == "IF" and fails(op.blocks[1]):
            body = write(op.blocks[1], in_lambda=False)
            out += [Prim("NOT", (), (), op.span), Prim("LOOP", [body], (), op.span)]
        elif op.blocks:
            depth: list[Node] = [Int(op.n)] if op.n > 1 else []
            mapping = in_map or op.name == "MAP"
            blocks = [write(block, in_lambda=in_lambda, in_map=mapping) for block in op.blocks]
            out.append(Prim(op.name, [*depth, *blocks], (), op.span))
        elif in_lambda and op.name == "PUSH" and op.type and op.type.name == "lambda":
            out.append(_as_instruction(op.type, op))
        elif op is not NOTHING:
            out.append(_instruction(op))
    return Seq(out)


def _as_instruction(type_: Type, push: Op) -> Prim:
    body = push.args[1]
    if not isinstance(body, Seq):
        return _instruction(push)
    return Prim("LAMBDA", (*map(spell_type, type_.args), body), (), push.span)


def _instruction(op: Op) -> Prim:
    name = op.name
    if name not in _COUNTED:
        return Prim(name, op.args, op.annots, op.span)
    if op.size == 2:
        return Prim(_SHORT_NAMES.get((name, op.n), name), (), (), op.span)
    return Prim(_LONG_NAMES.get(name, name), (Int(op.n),), (), op.span)
