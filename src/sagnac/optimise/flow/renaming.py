"""Copies of steps and regions with some values replaced, and new names for all they define."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sagnac.optimise.flow.steps import Region, Step, fresh
from sagnac.optimise.flow.values import Value, remade


class Renaming:
    """What each old value has become. A named value that was never bound stays itself."""

    __slots__ = ("new",)

    def __init__(self, old: Iterable[Value] = (), new: Iterable[Value] = ()) -> None:
        self.new: dict[Value, Value] = dict(zip(old, new, strict=True))

    def bind(self, old: Iterable[Value], new: Iterable[Value]) -> None:
        self.new.update(zip(old, new, strict=True))

    def value(self, old: Value) -> Value:
        found = self.new.get(old)
        if found is not None:
            return found
        if not old.args or not old.local:
            return old
        found = self.new[old] = remade(old, tuple([self.value(arg) for arg in old.args]))
        return found

    def values(self, old: Iterable[Value]) -> list[Value]:
        return [self.value(value) for value in old]

    def step(self, step: Step) -> Step:
        ins = self.values(step.ins)
        regions = [self.region(region) for region in step.regions]
        outs = fresh(step.outs)
        self.bind(step.outs, outs)
        return Step(step.op, ins, outs, step.span, step.detail, regions)

    def region(self, region: Region, args: Sequence[Value] | None = None) -> Region:
        """A copy; with `args`, one that has those in place of parameters."""
        params = fresh(region.params) if args is None else []
        self.bind(region.params, params if args is None else args)
        steps = [self.step(step) for step in region.steps]
        results = None if region.results is None else self.values(region.results)
        return Region(params, steps, results)
