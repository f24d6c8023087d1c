"""Branches that only choose a value, and that an instruction or an earlier branch can replace.

r = IF a                          b = LT x, y
|   b = LT x, y; give b     =>    r = AND a, b
|   give False
"""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.michelson import types as m
from sagnac.optimise.algebra import OPPOSITE, negated
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.renaming import Renaming
from sagnac.optimise.flow.steps import Step
from sagnac.optimise.flow.values import Value
from sagnac.optimise.scope import Scope

# Quick enough to run even when the result is not needed, and how many of them.
_QUICK = frozenset(("AND", "OR", "XOR", "NOT", "ADD", "SUB", "INT", "ABS", "SIZE", *OPPOSITE))
_MOST_SPECULATED = 8
_MOST_SPECULATED_IN_LOOPS = 1


def without_branching(scope: Scope, branch: Step, in_loop: bool) -> Sequence[Value] | None:
    """The branch's outs, if they can be had without adding it. Otherwise it is remembered."""
    if branch.ordered:
        return None
    if not branch.outs:
        return ()
    if len(branch.outs) > 1:
        return None
    subject, out = branch.ins[0], branch.outs[0]
    given = [region.results[0] for region in branch.regions if region.results]
    if subject.type is out.type and all(
        given[side] is v.constructed(branch.op, side, subject.type, region.params)
        for side, region in enumerate(branch.regions)
    ):
        return (subject,)
    if branch.op == "IF" and out.type is m.BOOL:
        value = _logic(scope, branch, given, in_loop)
        if value is not None:
            return (value,)
    if any(region.steps for region in branch.regions) or not subject.type.duplicable:
        return None
    if not out.type.duplicable:
        return None
    chosen = [
        Renaming(region.params, _stand_ins(region.params)).value(value)
        for region, value in zip(branch.regions, given, strict=True)
    ]
    key = (branch.op, subject, *chosen)
    earlier = scope.known.get(key)
    scope.learn(key, out)
    return None if earlier is None else (earlier,)


def _stand_ins(params: Sequence[Value]) -> list[Value]:
    """The same values for the parameters of any two regions, so that results can be compared."""
    return [v.form("PARAMETER", param.type, (), index) for index, param in enumerate(params)]


def _logic(scope: Scope, branch: Step, given: Sequence[Value], in_loop: bool) -> Value | None:
    condition = branch.ins[0]
    for side in (0, 1):
        fixed = v.boolean(side == 0) if given[side] is condition else given[side]
        if fixed is not v.TRUE and fixed is not v.FALSE:
            continue
        steps = branch.regions[1 - side].steps
        if len(steps) > (_MOST_SPECULATED_IN_LOOPS if in_loop else _MOST_SPECULATED):
            return None
        if not all(step.op in _QUICK or _is_quick_lookup(step) for step in steps):
            return None
        scope.steps += steps
        # The test that, when it has the fixed value, decides the result.
        test = condition if (fixed is v.TRUE) == (side == 0) else negated(scope, condition)
        other = given[1 - side]
        if other is v.boolean(fixed is v.FALSE):
            return test
        return scope.compute("OR" if fixed is v.TRUE else "AND", (other, test), m.BOOL)
    return None


def _is_quick_lookup(step: Step) -> bool:
    return step.op == "MEM" and step.ins[1].type.name != "big_map"
