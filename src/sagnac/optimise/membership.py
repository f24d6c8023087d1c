"""Chooses between `MEM` and `GET` for a test of whether a map has a key.

A test that is followed by a look-up becomes one `GET`, which saves an access to a big map.
A look-up whose value is never used becomes `MEM`, which does not read that value.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from sagnac.michelson import types as m
from sagnac.optimise.flow.steps import Function, Region, Step, all_steps, operands, rewrite_regions
from sagnac.optimise.flow.values import Value, names_in


def look_up_once(function: Function) -> Function:
    # The tests that a look-up comes after, in their own region but not where the key is absent.
    followed: dict[Value, Step] = {}
    pending: dict[tuple[Value, ...], Step] = {}
    tests: dict[Value, Step] = {}

    def survey(region: Region) -> None:
        own = []
        for step in region.steps:
            if step.op == "MEM" and pending.setdefault(tuple(step.ins), step) is step:
                tests[step.outs[0]] = step
                own.append(tuple(step.ins))
            elif step.op == "GET" and (test := pending.get(tuple(step.ins))) is not None:
                followed[test.outs[0]] = test
            test = tests.get(step.ins[0]) if step.op == "IF" else None
            for side, inner in enumerate(step.regions):
                absent = pending.pop(tuple(test.ins), None) if test and side else None
                survey(inner)
                if absent is not None:
                    pending[tuple(absent.ins)] = absent
        for key in own:
            del pending[key]

    def rewrite(branch: Step) -> Sequence[Step]:
        test = followed.get(branch.ins[0])
        if test is None:
            return (branch,)
        value = Value(test.ins[1].type.args[1])
        found = Value(m.option(value.type))
        present = Region((value,), branch.regions[0].steps, branch.regions[0].results)
        return (
            Step("GET", test.ins, (found,), test.span),
            Step("IF_NONE", (found,), branch.outs, branch.span, None, (branch.regions[1], present)),
        )

    survey(function.body)
    return _rewritten(function, "IF", rewrite) if followed else function


def ask_without_reading(function: Function) -> Function:
    lookups = {step.outs[0]: step for step in all_steps(function.body) if step.op == "GET"}
    if not lookups:
        return function
    uses = Counter(operands(function.body))
    within_forms = set(names_in([value for value in uses if value.op]))

    def rewrite(branch: Step) -> Sequence[Step]:
        found = branch.ins[0]
        absent, present = branch.regions
        if found not in lookups or uses[found] > 1 or found in within_forms:
            return (branch,)
        if present.params[0] in uses or present.params[0] in within_forms:
            return (branch,)
        member = Value(m.BOOL)
        sides = Region((), present.steps, present.results), absent
        return (
            Step("MEM", lookups[found].ins, (member,), lookups[found].span),
            Step("IF", (member,), branch.outs, branch.span, None, sides),
        )

    return _rewritten(function, "IF_NONE", rewrite)


def _rewritten(function: Function, op: str, rewrite: Callable[[Step], Sequence[Step]]) -> Function:
    def replaced(steps: list[Step]) -> list[Step]:
        return [new for step in steps for new in (rewrite(step) if step.op == op else (step,))]

    return rewrite_regions(function, replaced)
