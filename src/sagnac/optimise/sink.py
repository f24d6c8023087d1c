"""Moves a step that cannot fail into the one side of a branch that uses it, never into a loop.

x = GET k, m                IF c
IF c                  =>    |   x = GET k, m; … x …
|   … x …                   |   …
|   …
"""

from __future__ import annotations

from sagnac.optimise.flow.steps import BRANCHES, Function, Region, Step
from sagnac.optimise.flow.values import Value, names_in


def sink(function: Function) -> Function:
    return function.with_body(_Sinker().region(function.body))


class _Sinker:
    def __init__(self) -> None:
        self._used_by: dict[Region | Step, dict[Value, None]] = {}

    def _used_in(self, region: Region) -> dict[Value, None]:
        """The values from outside that the region uses."""
        used = self._used_by.get(region)
        if used is None:
            used = dict.fromkeys(names_in(region.results or ()))
            for step in reversed(region.steps):
                for out in step.outs:
                    used.pop(out, None)
                used |= self._used_at(step)
            for param in region.params:
                used.pop(param, None)
            self._used_by[region] = used
        return used

    def _used_at(self, step: Step) -> dict[Value, None]:
        used = self._used_by.get(step)
        if used is None:
            used = self._used_by[step] = dict.fromkeys(names_in(step.ins))
            for region in step.regions:
                used |= self._used_in(region)
        return used

    def region(self, region: Region) -> Region:
        if not any(step.regions for step in region.steps):
            return region
        # For each value, the one side of a later branch that uses it, or None for anything else.
        place: dict[Value, Region | None] = dict.fromkeys(names_in(region.results or ()))
        moved: dict[Region, list[Step]] = {}
        staying = []
        for step in reversed(region.steps):
            places = {place[out] for out in step.outs if out in place}
            target = places.pop() if len(places) == 1 and not step.ordered else None
            if target is None:
                staying.append(step)
            else:
                moved.setdefault(target, []).append(step)
            if target is None and step.op in BRANCHES:
                for side in step.regions:
                    _note(place, self._used_in(side), side)
                _note(place, dict.fromkeys(names_in(step.ins)), None)
            else:
                _note(place, self._used_at(step), target)
        steps = []
        for step in reversed(staying):
            if step.regions:
                step = step.with_regions([self._with(moved.get(r), r) for r in step.regions])
            steps.append(step)
        return region.with_steps(steps)

    def _with(self, moved: list[Step] | None, region: Region) -> Region:
        return self.region(region.with_steps([*moved[::-1], *region.steps]) if moved else region)


def _note(place: dict[Value, Region | None], used: dict[Value, None], side: Region | None) -> None:
    for value in used:
        if place.setdefault(value, side) is not side:
            place[value] = None
