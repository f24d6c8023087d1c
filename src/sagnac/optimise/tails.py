"""Moves behind a branch the step that both of its sides end with.

r = IF c                                     x = IF c
|   a = UPDATE k, NONE, m; give a            |   give NONE
|   b = UPDATE k, SOME(y), m; give b    =>   |   give SOME(y)
                                             r = UPDATE k, x, m
"""

from __future__ import annotations

from sagnac.optimise.estimate import FETCH, own_bytes, values_bytes
from sagnac.optimise.flow.steps import BRANCHES, Function, Region, Step, rewrite_regions
from sagnac.optimise.flow.values import Value, names_in


def share_tails(function: Function) -> Function:
    return rewrite_regions(function, _with_tails)


def _with_tails(written: list[Step]) -> list[Step]:
    steps: list[Step] = []
    for step in written:
        behind = []
        while step.op in BRANCHES and (parted := _parted(step)) is not None:
            step, last = parted
            behind.append(last)
        steps += step, *behind[::-1]
    return steps


def _parted(branch: Step) -> tuple[Step, Step] | None:
    """The branch without its sides' last step, and that step, where this saves bytes."""
    first, second = branch.regions
    if not first.steps or not second.steps or first.results is None or second.results is None:
        return None
    one, other = first.steps[-1], second.steps[-1]
    if one.regions or len(one.outs) != 1 or (one.op, one.detail) != (other.op, other.detail):
        return None
    given = list(zip(first.results, second.results, strict=True))
    made = one.outs[0], other.outs[0]
    if made not in given or [a.type for a in one.ins] != [b.type for b in other.ins]:
        return None
    index = given.index(made)
    del given[index]
    if any(name in made for name in names_in([value for both in given for value in both])):
        return None
    operands = list(zip(one.ins, other.ins, strict=True))
    joined = {(a, b): Value(a.type) for a, b in operands if a is not b}
    saved = own_bytes(one) + values_bytes([a for a, b in operands if a is b], set())
    if saved <= FETCH * (len(joined) - 1) or any(
        a.holds_closure or b.holds_closure for a, b in joined
    ):
        return None
    outs = [*branch.outs[:index], *branch.outs[index + 1 :], *joined.values()]
    sides = [
        Region(side.params, side.steps[:-1], [both[number] for both in (*given, *joined)])
        for number, side in enumerate(branch.regions)
    ]
    ins = [joined.get(both, both[0]) for both in operands]
    return (
        Step(branch.op, branch.ins, outs, branch.span, None, sides),
        Step(one.op, ins, (branch.outs[index],), one.span, one.detail),
    )
