"""Two branches on one subject become one, if the second only chooses between values at hand.

a = IF_NONE o | give 0 | x give x.0
…                                        =>    a, b = IF_NONE o | give 0, 1 | x give x.0, x.1
b = IF_NONE o | give 1 | y give y.1            …
"""

from __future__ import annotations

from sagnac.optimise.flow.renaming import Renaming
from sagnac.optimise.flow.steps import BRANCHES, Function, Region, Step, rewrite_regions
from sagnac.optimise.flow.values import Value, names_in


def merge_twins(function: Function) -> Function:
    return rewrite_regions(function, _with_twins_merged)


def _with_twins_merged(written: list[Step]) -> list[Step]:
    steps: list[Step] = []
    tested: dict[Value, int] = {}
    defined: dict[Value, int] = {}
    for step in written:
        place = len(steps)
        if step.op in BRANCHES and all(side.results is not None for side in step.regions):
            earlier = tested.setdefault(step.ins[0], place)
            if earlier < place and _can_move(step, earlier, defined):
                place = earlier
        if place < len(steps):
            steps[place] = _merged(steps[place], step)
        else:
            steps.append(step)
        defined.update(dict.fromkeys(step.outs, place))
    return steps


def _can_move(branch: Step, place: int, defined: dict[Value, int]) -> bool:
    if any(side.steps for side in branch.regions):
        return False
    given = [value for side in branch.regions for value in side.results or ()]
    return all(
        name.type.duplicable and defined.get(name, -1) < place
        for name in names_in([*given, *branch.ins])
    )


def _merged(first: Step, second: Step) -> Step:
    sides = []
    for side, other in zip(first.regions, second.regions, strict=True):
        more = Renaming(other.params, side.params).values(other.results or ())
        sides.append(Region(side.params, side.steps, [*(side.results or ()), *more]))
    return Step(first.op, first.ins, [*first.outs, *second.outs], first.span, None, sides)
