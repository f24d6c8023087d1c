"""One walk that rebuilds a function: inlines, folds, and reuses what is already computed.

A branch with one side that always fails becomes a *guard*, and the other side's steps follow
it. So what a check has shown, and what it has computed, holds for all the code after it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

from sagnac.michelson import types as m
from sagnac.michelson.types import Type
from sagnac.optimise import algebra, lookups
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.renaming import Renaming
from sagnac.optimise.flow.steps import (
    BRANCHES,
    LOOPS,
    Diverged,
    Function,
    Region,
    Step,
    fresh,
    is_repeatable,
)
from sagnac.optimise.flow.values import Value
from sagnac.optimise.folding import fold
from sagnac.optimise.joins import Join, split_carried
from sagnac.optimise.scope import Scope, defined_by
from sagnac.optimise.selects import without_branching

# For a call: the function whose body takes its place, or None to keep the call.
Inliner = Callable[[Function, Sequence[Value]], Function | None]

_RULES = algebra.RULES | lookups.RULES


def simplify(
    function: Function, inliner: Inliner | None = None, opened: Collection[Type] = ()
) -> Function:
    return function.with_body(_Simplifier(inliner, opened).region(function.body))


class _Simplifier:
    def __init__(self, inliner: Inliner | None, opened: Collection[Type]) -> None:
        self._inliner = inliner
        self._opened = opened
        self._scope = Scope()
        self._names = Renaming()
        self._loop_depth = 0

    def region(self, region: Region, branch: tuple[str, int, Value] | None = None) -> Region:
        outer = self._scope.enter()
        params = fresh(region.params)
        if branch is not None:
            self._assume(*branch, params)
        try:
            results = self._run(region, params)
        except Diverged:
            results = None
        return Region(params, self._scope.leave(outer), results)

    def _assume(self, op: str, side: int, subject: Value, payload: Sequence[Value]) -> None:
        if op == "IF":
            algebra.assume(self._scope, subject, side == 0)
        elif subject.type.duplicable:
            self._scope.learn(subject, v.constructed(op, side, subject.type, payload))

    def _run(self, region: Region, args: Sequence[Value]) -> list[Value]:
        """Adds the region's steps to the current one, and returns its results."""
        self._bind(region.params, args)
        for step in region.steps:
            self._bind(step.outs, self._step(step))
        if region.results is None:
            raise Diverged
        return self._names.values(region.results)

    def _bind(self, old: Sequence[Value], new: Sequence[Value]) -> None:
        renamed = self._names.new
        for before, after in zip(old, new, strict=True):
            renamed[before] = v.UNIT if after.type is m.UNIT else after

    def _step(self, step: Step) -> Sequence[Value]:
        op = step.op
        ins = self._names.values(step.ins)
        self._scope.span = step.span
        if is_repeatable(step):
            return (self._instruction(step, ins),)
        if op in BRANCHES:
            return self._branch(step, ins[0])
        if op in LOOPS:
            return self._loop(step, ins)
        if op == "CALL" and self._inliner is not None:
            callee = self._inliner(step.detail, ins)
            if callee is not None:
                return self._inline(callee.body, ins)
        if op == "EXEC" and v.is_known_function(ins[1]):
            step = Step("CALL", [*ins[1].args, ins[0]], fresh(step.outs), step.span, ins[1].detail)
        else:
            step = Step(op, ins, fresh(step.outs), step.span, step.detail)
        return self._add(step)

    def _add(self, step: Step) -> Sequence[Value]:
        self._scope.steps.append(step)
        if step.diverges:
            raise Diverged
        return step.outs

    def _inline(self, body: Region, args: Sequence[Value]) -> list[Value]:
        outer, self._names = self._names, Renaming()
        try:
            return self._run(body, args)
        finally:
            self._names = outer

    def _instruction(self, step: Step, ins: Sequence[Value]) -> Value:
        op, type_ = step.op, step.outs[0].type
        if op == "CAST":
            return ins[0]
        value = fold(op, ins, type_) if all(value.constant for value in ins) else None
        if value is None and op in _RULES:
            value = _RULES[op](self._scope, op, ins, type_)
        return value or self._scope.compute(op, ins, type_, step.detail)

    def _branch(self, step: Step, subject: Value) -> Sequence[Value]:
        op, sides, scope = step.op, step.regions, self._scope
        if op == "IF":
            subject = algebra.truth_of(scope, subject)
            source = defined_by(subject, "NOT")
            if source is not None:
                subject, sides = source.ins[0], sides[::-1]
        shape = scope.shape(subject)
        taken = v.side_taken(shape)
        if taken is not None:
            return self._run(sides[taken], shape.args)
        if op == "IF_NONE" and algebra.is_never_none(scope, subject):
            # Michelson still wants code for that side.
            sides = Region((), (Step("FAILWITH", (v.UNIT,), (), step.span),), None), sides[1]
        # A side that is expected to fail goes first, so that the other can follow the guard.
        first = 1 if sides[1].results is None else 0
        second = 1 - first
        built = {first: self.region(sides[first], (op, first, subject))}
        if built[first].results is None:
            params, outs = fresh(sides[second].params), fresh(sides[second].params)
            built[second] = Region(params, (), params)
            self._add(Step(op, (subject,), outs, step.span, None, (built[0], built[1])))
            self._assume(op, second, subject, outs)
            return self._run(sides[second], outs)
        built[second] = self.region(sides[second], (op, second, subject))
        scope.span = step.span
        return self._join(step, subject, built[0], built[1])

    def _join(self, step: Step, subject: Value, left: Region, right: Region) -> Sequence[Value]:
        if left.results is None or right.results is None:
            outs = fresh(step.outs)
            return self._add(Step(step.op, (subject,), outs, step.span, None, (left, right)))
        join = Join(self._opened)
        merged = [join.merge(*both) for both in zip(left.results, right.results, strict=True)]
        regions = [
            Region(region.params, region.steps, [both[side] for both, _ in join.outs])
            for side, region in enumerate((left, right))
        ]
        outs = list(join.outs.values())
        joined = Step(step.op, (subject,), outs, step.span, None, regions)
        direct = without_branching(self._scope, joined, self._loop_depth > 0)
        if direct is not None:
            return Renaming(outs, direct).values(merged)
        self._add(joined)
        return merged

    def _loop(self, step: Step, ins: Sequence[Value]) -> Sequence[Value]:
        driver = self._scope.shape(ins[0]) if step.op == "LOOP" else ins[0]
        if driver is v.FALSE or (driver.op in ("NIL", "TABLE") and not driver.args):
            return [v.empty(step.outs[0].type), *ins[1:]] if step.op == "MAP" else ins[1:]
        if step.op in ("ITER", "MAP") and driver.op == "CONS" and driver.args[1].op == "NIL":
            results = self._run(step.regions[0], [driver.args[0], *ins[1:]])
            if step.op == "MAP":
                results[0] = v.cons(results[0], v.empty(step.outs[0].type))
            return results
        self._loop_depth += 1
        body = self.region(step.regions[0])
        self._loop_depth -= 1
        loop, outs = split_carried(Step(step.op, ins, fresh(step.outs), step.span, None, (body,)))
        self._add(loop)
        return outs
