"""Nests each step whose value is used once inside its user, so that it lands where it is needed.

    b = SOME x; c = UPDATE k, b, m      =>      c = UPDATE k, (SOME x), m

Steps that may fail keep their order: operands are computed from the deepest to the top.
"""

from __future__ import annotations

from collections import Counter
from itertools import islice

from sagnac.optimise.algebra import COMMUTATIVE, MIRRORED
from sagnac.optimise.flow.steps import Region, Step, operands
from sagnac.optimise.flow.values import Value

_MOST_PASSED = 8


class Tree:
    """A step with its operands, top first. `mirrored` says that two were exchanged."""

    __slots__ = ("blocks", "free", "mirrored", "operands", "ordered", "size", "step", "takes")

    def __init__(self, step: Step, blocks: list[Block]) -> None:
        self.step = step
        self.blocks = blocks
        self.operands: list[Tree | Value] = list(step.ins)
        self.ordered = step.ordered
        self.mirrored = False
        # The values from outside that its blocks use.
        self.free: dict[Value, None] = {}
        for block in blocks:
            self.free |= block.free
        # How many values it is the last to use, in it and in its operands.
        self.takes = 0
        self.size = 1

    @property
    def commutes(self) -> bool:
        op = self.step.op
        if op not in COMMUTATIVE:
            return op in MIRRORED
        first, second = [value.type.name for value in self.step.ins]
        # `AND` takes an int only on top, and `MUL` a curve point.
        return first == second or (op != "AND" and not first.startswith("bls12_381_g"))

    def mirror(self) -> None:
        self.operands.reverse()
        self.mirrored = not self.mirrored


class Block:
    """A region as trees. `uses` counts each operand and result, and each branch or loop once."""

    __slots__ = ("free", "last_user", "region", "trees", "uses")

    def __init__(self, region: Region) -> None:
        self.region = region
        self.trees: list[Tree] = []
        self.uses: dict[Value, int] = {}
        self.free: dict[Value, None] = {}
        self.last_user: dict[Value, Tree | None] = {}


def grow(body: Region) -> Block:
    return _block(body, Counter(operands(body)))


def _block(region: Region, total: Counter[Value]) -> Block:
    block = Block(region)
    flat = [Tree(step, [_block(inner, total) for inner in step.regions]) for step in region.steps]
    uses, last_user = block.uses, block.last_user
    for tree in flat:
        for value in (*tree.step.ins, *tree.free):
            uses[value] = uses.get(value, 0) + 1
            last_user[value] = tree
    for value in region.results or ():
        uses[value] = uses.get(value, 0) + 1
        last_user[value] = None
    defined = {*region.params, *[out for step in region.steps for out in step.outs]}
    block.free = {value: None for value in uses if value not in defined}

    # The statements so far, in order, and those among them that may fail.
    standing: dict[Tree, None] = {}
    ordered: list[Tree] = []
    makers: dict[Value, tuple[int, Tree]] = {}
    for place, tree in enumerate(flat):
        step = tree.step
        if tree.commutes:
            top, below = [makers.get(value, (-1,))[0] for value in step.ins]
            if below > top >= 0:
                tree.mirror()
        for index, value in enumerate(step.ins[::-1] if tree.mirrored else step.ins):
            inner = makers[value][1] if value in makers else None
            if (
                inner is not None
                and (not inner.ordered or inner is ordered[-1])
                and (inner.takes <= 1 or _is_latest(inner, standing))
            ):
                del standing[inner]
                if inner.ordered:
                    ordered.pop()
                    tree.ordered = True
                tree.operands[index] = inner
                tree.takes += inner.takes
                tree.size += inner.size
            else:
                tree.takes += last_user[value] is tree
        tree.takes += sum([last_user[value] is tree for value in tree.free])
        standing[tree] = None
        if tree.ordered:
            ordered.append(tree)
        if len(step.outs) == 1 and total[step.outs[0]] == 1:
            makers[step.outs[0]] = place, tree
    block.trees = list(standing)
    return block


def _is_latest(tree: Tree, standing: dict[Tree, None]) -> bool:
    """Whether it is followed only by a few statements that take nothing off the stack."""
    for other in islice(reversed(standing), _MOST_PASSED):
        if other is tree or other.takes:
            return other is tree
    return False
