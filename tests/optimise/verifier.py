"""Checks the scopes and types of a function in the flow form."""

from sagnac.michelson import types as m
from sagnac.optimise.flow.steps import BRANCHES, LOOPS, Function, payload_types
from sagnac.optimise.flow.values import names_in


def verify(function: Function) -> Function:
    _region(function.body, set(), list(function.result_types))
    return function


def _types(values):
    return [value.type for value in values]


def _region(region, outer, result_types):
    scope = outer | set(region.params)
    for index, step in enumerate(region.steps):
        assert set(names_in(step.ins)) <= scope, f"{step.op} uses a value that is out of scope"
        assert not step.diverges or index == len(region.steps) - 1, "a step follows a failure"
        _step(step, scope)
        assert scope.isdisjoint(step.outs), f"{step.op} defines a value again"
        scope |= set(step.outs)
    assert (region.results is None) == bool(region.steps and region.steps[-1].diverges)
    if region.results is not None:
        assert set(names_in(region.results)) <= scope, "a result is out of scope"
        assert _types(region.results) == result_types


def _step(step, scope):
    if step.op in BRANCHES:
        for side, region in enumerate(step.regions):
            assert _types(region.params) == list(payload_types(step.op, step.ins[0].type, side))
            _region(region, scope, _types(step.outs))
    elif step.op in LOOPS:
        [body] = step.regions
        driver, *carried = _types(step.ins)
        for values in (body.params, step.outs):
            assert _types(values)[len(values) - len(carried) :] == carried
        own = {"LOOP": [m.BOOL], "LOOP_LEFT": [driver], "ITER": []}.get(step.op)
        _region(body, scope, [*([step.outs[0].type.args[-1]] if own is None else own), *carried])
    elif step.op == "CALL":
        assert _types(step.ins) == _types(step.detail.body.params)
        assert _types(step.outs) == list(step.detail.result_types)
    if isinstance(step.detail, Function):
        verify(step.detail)
