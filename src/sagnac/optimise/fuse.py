"""Case of case: a branch on what another branch has just chosen moves into that one's sides.

r = IF_NONE o                   IF_NONE o
|   give False                  |   B
| x give True           =>      | x A
IF r | A | B
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sagnac.optimise.estimate import region_bytes, values_bytes
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.renaming import Renaming
from sagnac.optimise.flow.steps import BRANCHES, Function, Region, Step, rewrite_regions
from sagnac.optimise.flow.values import Value

# A branch instruction with its two pairs of braces.
_BRANCH = 12
_MOST_ENDS = 16


def fuse(function: Function) -> Function:
    return rewrite_regions(function, _fused)


def _fused(written: list[Step]) -> list[Step]:
    steps: list[Step] = []
    for step in written:
        if step.op in BRANCHES and steps and _pays(steps[-1], step):
            first = steps.pop()
            sides = [_continued(side, first.outs, step) for side in first.regions]
            step = Step(first.op, first.ins, [*first.outs, *step.outs], first.span, None, sides)
        steps.append(step)
    return steps


def _chooser(region: Region, value: Value) -> Step | None:
    """The branch that ends the region, if it gives this value."""
    last = region.steps[-1] if region.steps else None
    return last if last is not None and last.op in BRANCHES and value in last.outs else None


def _ends(branch: Step, out: Value) -> Iterator[Value]:
    """What each way through the branch gives."""
    index = branch.outs.index(out)
    for side in branch.regions:
        if side.results is not None:
            inner = _chooser(side, side.results[index])
            yield from _ends(inner, side.results[index]) if inner else (side.results[index],)


def _pays(first: Step, second: Step) -> bool:
    subject = second.ins[0]
    if first.op not in BRANCHES or subject not in first.outs:
        return False
    copies = [0, 0]
    growth = -_BRANCH
    for count, end in enumerate(_ends(first, subject)):
        if count == _MOST_ENDS:
            return False
        side = v.side_taken(end)
        if side is None:
            copies = [copies[0] + 1, copies[1] + 1]
            growth += _BRANCH
        else:
            copies[side] += 1
            growth -= 2 if end.args else values_bytes((end,), set())
    for count, region in zip(copies, second.regions, strict=True):
        if count > 1:
            growth += (count - 1) * region_bytes(region)
    return growth < 0


def _continued(region: Region, outs: Sequence[Value], then: Step) -> Region:
    """A region that gives `outs`, followed by a branch. It then gives that one's outs too."""
    if region.results is None:
        return region
    names = Renaming(outs, region.results)
    subject = names.value(then.ins[0])
    before = region.results
    inner = _chooser(region, subject)
    side = v.side_taken(subject)
    if side is not None:
        chosen = names.region(then.regions[side], subject.args)
        results = None if chosen.results is None else [*before, *chosen.results]
        return Region(region.params, [*region.steps, *chosen.steps], results)
    last = names.step(then)
    steps = [*region.steps, last]
    if inner is not None:
        sides = [_continued(each, inner.outs, last) for each in inner.regions]
        last = Step(inner.op, inner.ins, [*inner.outs, *last.outs], inner.span, None, sides)
        steps[-2:] = [last]
    given = last.outs[len(last.outs) - len(then.outs) :]
    return Region(region.params, steps, None if last.diverges else [*before, *given])
