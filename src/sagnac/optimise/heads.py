"""Moves ahead of a branch the computations and checks that both of its sides start with.

IF_LEFT p                                          a = NEQ AMOUNT, 0; IF a | FAILWITH e
| x a = NEQ AMOUNT, 0; IF a | FAILWITH e; …   =>   IF_LEFT p
| y b = NEQ AMOUNT, 0; IF b | FAILWITH e; …        | x …  | y …

The originals stay: they are known once their copies have run, so simplifying drops them.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from sagnac.optimise.flow.renaming import Renaming
from sagnac.optimise.flow.steps import (
    BRANCHES,
    Function,
    Region,
    Step,
    is_repeatable,
    rewrite_regions,
)
from sagnac.optimise.flow.values import Value

# How many steps at the start of a side are compared.
_MOST_COMPARED = 32


def share_heads(function: Function) -> Function:
    return rewrite_regions(function, _with_heads)


def _with_heads(written: list[Step]) -> list[Step]:
    steps: list[Step] = []
    for step in written:
        if step.op in BRANCHES and all(s.steps and s.results is not None for s in step.regions):
            steps += _common_start(*step.regions)
        steps.append(step)
    return steps


def _key(step: Step, names: Renaming) -> Hashable:
    """What a repeatable step or a plain guard does, or None."""
    if is_repeatable(step):
        return step.op, step.detail, *names.values(step.ins)
    if step.op in BRANCHES and step.ins[0].type.duplicable:
        for side, region in enumerate(step.regions):
            other = step.regions[1 - side]
            passes = not other.steps and all(each in other.params for each in other.results or ())
            if passes and len(region.steps) == 1 and region.steps[0].op == "FAILWITH":
                # Of a list's head and tail, one guard may give the first and another the second.
                shape = side, *map(other.params.index, other.results or ())
                return step.op, shape, *names.values((*step.ins, *region.steps[0].ins))
    return None


def _starts(side: Region, names: Renaming, done: set[Step]) -> Iterator[tuple[Hashable, Step]]:
    """The steps that could run first, once those that are `done` have."""
    for step in side.steps[:_MOST_COMPARED]:
        if step not in done:
            key = _key(step, names)
            if key is not None:
                yield key, step
            if step.ordered:
                return


def _common_start(first: Region, second: Region) -> list[Step]:
    # Equal keys name the same values, so they can only be values from outside, or copies.
    copies: list[Step] = []
    done: set[Step] = set()
    bound: list[dict[Value, Value]] = [{}, {}]
    while True:
        names = [Renaming(each, each.values()) for each in bound]
        offered = dict(_starts(first, names[0], done))
        twins = ((offered[k], step) for k, step in _starts(second, names[1], done) if k in offered)
        twin = next(twins, None)
        if twin is None:
            return copies
        copies.append(names[0].step(twin[0]))
        done.update(twin)
        for each, step in zip(bound, twin, strict=True):
            each.update(zip(step.outs, copies[-1].outs, strict=True))
