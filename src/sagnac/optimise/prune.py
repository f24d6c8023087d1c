"""Dead code: drops the steps, branch results and carried values that nothing needs.

A step that may fail is always needed.
"""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.optimise.flow.steps import BRANCHES, Function, Region, Step
from sagnac.optimise.flow.values import Value


def prune(function: Function) -> Function:
    return function.with_body(_Pruner(function.body).region(function.body, None, None))


class _Pruner:
    def __init__(self, body: Region) -> None:
        # What else is needed once a value is: its step, and what flows into it.
        self._sources: dict[Value, tuple[Step, Sequence[Value]]] = {}
        self._steps: set[Step] = set()
        self._values: set[Value] = set()
        self._pending = list(body.results or ())
        self._survey(body)
        while self._pending:
            value = self._pending.pop()
            if value.local and value not in self._values:
                self._values.add(value)
                if value.op:
                    self._pending += value.args
                elif value in self._sources:
                    step, inputs = self._sources[value]
                    self._pending += inputs
                    self._need(step)

    def _need(self, step: Step) -> None:
        if step in self._steps:
            return
        self._steps.add(step)
        if not step.regions:
            self._pending += step.ins
            return
        self._pending.append(step.ins[0])
        results = step.regions[0].results
        if step.op in ("LOOP", "LOOP_LEFT") and results is not None:
            self._pending.append(results[0])

    def _survey(self, region: Region) -> None:
        sources = self._sources
        for step in region.steps:
            if step.ordered:
                self._need(step)
            for out in step.outs:
                sources[out] = step, ()
            if step.op in BRANCHES:
                given = [inner.results for inner in step.regions if inner.results is not None]
                for index, out in enumerate(step.outs):
                    sources[out] = step, [results[index] for results in given]
            elif step.regions:
                body = step.regions[0]
                if step.op == "MAP" and body.results is not None:
                    sources[step.outs[0]] = step, body.results[:1]
                for back in range(1 - len(step.ins), 0):
                    sources[step.outs[back]] = step, (body.params[back],)
                    again = () if body.results is None else (body.results[back],)
                    sources[body.params[back]] = step, (step.ins[back], *again)
            for inner in step.regions:
                self._survey(inner)

    def region(
        self, region: Region, params: Sequence[bool] | None, results: Sequence[bool] | None
    ) -> Region:
        steps = [
            self._compound(step) if step.regions else step
            for step in region.steps
            if step in self._steps
        ]
        given = None if region.results is None else _kept(region.results, results)
        return Region(_kept(region.params, params), steps, given)

    def _compound(self, step: Step) -> Step:
        if step.op in BRANCHES:
            needed = [out in self._values for out in step.outs]
            regions = [self.region(region, None, needed) for region in step.regions]
            return Step(step.op, step.ins, _kept(step.outs, needed), step.span, None, regions)
        body = step.regions[0]
        needed = [body.params[back] in self._values for back in range(1 - len(step.ins), 0)]
        ins, outs = _kept(step.ins, needed), _kept(step.outs, needed)
        if step.op == "MAP" and outs[0] not in self._values:
            body = self.region(body, needed, [False, *needed])
            return Step("ITER", ins, outs[1:], step.span, None, (body,))
        return Step(step.op, ins, outs, step.span, None, (self.region(body, needed, needed),))


def _kept(values: Sequence[Value], last: Sequence[bool] | None) -> Sequence[Value]:
    """The values, but for those at the end that are marked as not needed."""
    if not last:
        return values
    start = len(values) - len(last)
    return [
        *values[:start],
        *[value for value, keep in zip(values[start:], last, strict=True) if keep],
    ]
