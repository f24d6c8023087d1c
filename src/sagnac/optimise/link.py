"""Turns the calls and closures that remain into Michelson's LAMBDA, APPLY and EXEC.

A shared function is defined in the nearest function that all its calls go through, and reaches
the functions between there and its callers by APPLY. A closure that is used as a value is a
program of its own: it may be stored, and run in another call.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from sagnac.michelson import types as m
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.renaming import Renaming
from sagnac.optimise.flow.steps import Function, Region, Step, all_steps, fresh, operands
from sagnac.optimise.flow.values import Value
from sagnac.optimise.inline import calls_from, lambda_size
from sagnac.optimise.lowering.frame import Frame
from sagnac.optimise.signature import fields_used, parts_used, taking
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

Pass = Callable[[Function], Function]


def link(root: Function, prepare: Pass, finish: Pass) -> Function:
    """`prepare` and `finish` are the passes before and after this one, for the lambdas made."""
    return finish(_Linker(root, prepare, finish).function(root))


class _Linker:
    def __init__(self, root: Function, prepare: Pass, finish: Pass) -> None:
        self._prepare = prepare
        self._finish = finish
        self._closures: dict[Value, tuple[Function, list[Value]]] = {}
        functions = [*calls_from(root), root]
        callees = {
            function: dict.fromkeys(s.detail for s in all_steps(function.body) if s.op == "CALL")
            for function in functions
        }
        # Callers come after callees, so a function's owner is settled before its callees'.
        rank = {function: index for index, function in enumerate(functions)}
        owner: dict[Function, Function] = {}
        for function in reversed(functions):
            for callee in callees[function]:
                first, second = owner.get(callee, function), function
                while first is not second:
                    first, second = (
                        (owner[first], second)
                        if rank[first] < rank[second]
                        else (first, owner[second])
                    )
                owner[callee] = first
        self._owned: dict[Function, list[Function]] = {function: [] for function in functions}
        self._needed: dict[Function, list[Function]] = {}
        for function in functions:
            needed = dict(callees[function])
            for inner in self._owned[function]:
                needed |= dict.fromkeys(self._needed[inner])
            self._needed[function] = [other for other in needed if owner[other] is not function]
            if function is not root:
                self._owned[owner[function]].append(function)

    def function(
        self, function: Function, lambdas: dict[Function, Value] | None = None
    ) -> Function:
        lambdas = dict(lambdas or {})
        steps: list[Step] = []
        for inner in (*self._needed[function], *self._owned[function]):
            self._provide(inner, lambdas, steps)
        # A copy in each branch of a lambda that holds others would double at every level.
        for closure in _in_several_regions(function.body):
            packed = self._closure(closure)[0]
            if packed.recursive or any(step.op == "LAMBDA" for step in all_steps(packed.body)):
                lambdas[packed] = _define(packed, steps)
        body = self._region(function.body, Renaming(), lambdas)
        return function.with_body(body.with_steps([*steps, *body.steps]))

    def _provide(
        self, function: Function, lambdas: dict[Function, Value], steps: list[Step]
    ) -> Value:
        """A shared function's lambda. It defines again the callees that its type cannot hold."""
        if function not in lambdas:
            room = m.MAX_SIZE - lambda_size(function)
            given = {}
            for other in self._needed[function]:
                if lambda_size(other) < room:
                    room -= lambda_size(other) + 1
                    given[other] = self._provide(other, lambdas, steps)
            captured = list(given.values())
            held = fresh(captured)
            inner = self.function(function, dict(zip(given, held, strict=True)))
            bare = _define(self._finish(_packed(inner, held)), steps)
            lambdas[function] = _applied(bare, captured, function.span, steps)
        return lambdas[function]

    def _region(self, region: Region, names: Renaming, lambdas: dict[Function, Value]) -> Region:
        steps: list[Step] = []
        made: dict[Value, Value] = {}
        defined: dict[Function, Value] = {}

        def opened(closure: Value) -> tuple[Value, list[Value]]:
            function, captured = self._closure(closure)
            if function not in defined:
                defined[function] = lambdas.get(function) or _define(function, steps)
            return defined[function], names.values(captured)

        def linked(value: Value) -> Value:
            if not value.holds_closure:
                return names.value(value)
            if value not in made:
                if value.op == "CLOSURE":
                    made[value] = _applied(*opened(value), value.detail.span, steps)
                else:
                    made[value] = v.remade(value, tuple([linked(arg) for arg in value.args]))
            return made[value]

        for step in region.steps:
            if step.op == "EXEC" and step.ins[1].op == "CLOSURE":
                # A call hands over what was captured with the argument, so that may be anything.
                callee, captured = opened(step.ins[1])
                argument = linked(step.ins[0])
                ins = [v.pair(v.comb(captured), argument) if captured else argument, callee]
            else:
                ins = [linked(value) for value in step.ins]
            if step.op == "CALL":
                callee = lambdas[step.detail]
                result = Value(callee.type.args[1])
                steps.append(Step("EXEC", (v.comb(ins), callee), (result,), step.span))
                names.bind(step.outs, v.uncomb(result, len(step.outs)))
            else:
                regions = [self._region(inner, names, lambdas) for inner in step.regions]
                steps.append(Step(step.op, ins, step.outs, step.span, step.detail, regions))
        if region.results is None:
            return Region(region.params, steps, None)
        results = [linked(value) for value in region.results]
        return Region(region.params, steps, results)

    def _closure(self, closure: Value) -> tuple[Function, list[Value]]:
        if closure not in self._closures:
            self._closures[closure] = self._standalone(closure)
        return self._closures[closure]

    def _standalone(self, closure: Value) -> tuple[Function, list[Value]]:
        """The closure as a lambda of its own, and the values to apply that to."""
        function: Function = closure.detail
        frame = Frame()
        args = [frame.imported(arg) for arg in closure.args]
        own = fresh(function.body.params[len(args) :])
        copy = Renaming().region(function.body, [*args, *own])
        held = list(frame.captured.values())
        body = self._prepare(
            function.with_body(Region([*held, *own], copy.steps, copy.results))
        ).body
        body = link(function.with_body(body), self._prepare, self._finish).body
        held, own = list(body.params[: len(held)]), list(body.params[len(held) :])
        whole, entered = parts_used(body)
        parts = [part for param in held for part in fields_used(param, whole, entered)]
        _check_no_self(body, function.span)
        captured = Renaming(held, frame.captured).values(parts)
        body = taking(body, parts, own)
        held = list(body.params[: len(parts)])
        return _packed(function.with_body(Region(own, body.steps, body.results)), held), captured


def _in_several_regions(body: Region) -> list[Value]:
    """The closures that more than one region uses."""
    regions: Counter[Value] = Counter()
    for region in (body, *[inner for step in all_steps(body) for inner in step.regions]):
        pending = [*[value for step in region.steps for value in step.ins], *(region.results or ())]
        seen: dict[Value, None] = {}
        for value in pending:
            if value.holds_closure and value not in seen:
                seen[value] = None
                pending += () if value.op == "CLOSURE" else value.args
        regions.update([value for value in seen if value.op == "CLOSURE"])
    return [closure for closure, count in regions.items() if count > 1]


def _check_no_self(body: Region, span: Span | None) -> None:
    for step in all_steps(body):
        if step.names_itself:
            raise Refusal.at(
                step.span or span,
                "the contract cannot refer to itself in a function that is used as a value",
                "take its address instead, or pass the contract as an argument",
            )


def _packed(function: Function, held: Sequence[Value]) -> Function:
    """The function with one parameter and one result. What is `held` is the first half of it."""
    body = function.body
    own = body.params[:-1] if function.recursive else body.params
    argument_type = v.comb_type([param.type for param in own])
    if held:
        argument_type = m.pair(v.comb_type([value.type for value in held]), argument_type)
    result_type = v.comb_type(function.result_types)
    params = [Value(argument_type)]
    names = Renaming(held, v.uncomb(v.half(params[0], 0), len(held)) if held else ())
    args = v.uncomb(v.half(params[0], 1) if held else params[0], len(own))
    steps: list[Step] = []
    if function.recursive:
        params.append(Value(m.lambda_(argument_type, result_type)))
        args.append(params[1])
        if held:
            itself = body.params[-1]
            body = _calling(body, itself, v.half(params[0], 0), params[1])
            if itself in v.names_in(operands(body)):
                args[-1] = _applied(params[1], names.values(held), function.span, steps)
    copy = names.region(body, args)
    results = None if copy.results is None else (v.comb(copy.results),)
    region = Region(params, [*steps, *copy.steps], results)
    return Function(region, (result_type,), function.span, function.recursive)


def _calling(region: Region, itself: Value, held: Value, bare: Value) -> Region:
    """The region with each call of `itself` made on the bare lambda, and given what it holds."""
    steps = []
    for step in region.steps:
        if step.op == "EXEC" and step.ins[1] is itself:
            step = Step("EXEC", (v.pair(held, step.ins[0]), bare), step.outs, step.span)
        elif step.regions:
            step = step.with_regions([_calling(each, itself, held, bare) for each in step.regions])
        steps.append(step)
    return region.with_steps(steps)


def _define(function: Function, steps: list[Step]) -> Value:
    value = Value(m.lambda_(function.body.params[0].type, function.result_types[0]))
    steps.append(Step("LAMBDA", (), (value,), function.span, function))
    return value


def _applied(bare: Value, captured: Sequence[Value], span: Span | None, steps: list[Step]) -> Value:
    if not captured:
        return bare
    for value in captured:
        if not value.type.pushable:
            raise Refusal.at(
                span,
                f"this function is used as a value, but captures a value of type {value.type}",
                "a Michelson lambda cannot hold big maps, tickets, contracts or operations:"
                " pass it as an argument",
            )
    argument_type, result_type = bare.type.args
    applied = Value(m.lambda_(argument_type.args[1], result_type))
    steps.append(Step("APPLY", (v.comb(captured), bare), (applied,), span))
    return applied
