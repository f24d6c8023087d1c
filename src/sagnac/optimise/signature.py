"""Gives a shared function only what it uses, and has it return only what it makes.

Its types are written into the script, so each field counts. The function becomes a *worker*,
and a *wrapper* with the old signature, which is always inlined, calls it:

    f (s): x = ADD s.0, 1; give (x, s.1)    =>    f (s): x = CALL g s.0; give (x, s.1)
                                                  g (a): x = ADD a, 1; give x
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sagnac.michelson.types import Type
from sagnac.optimise.estimate import FETCH, type_bytes
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.renaming import Renaming
from sagnac.optimise.flow.steps import Function, Region, Step, fresh, operands
from sagnac.optimise.flow.values import Value
from sagnac.optimise.prune import prune


def narrow(
    function: Function,
    calls: Sequence[Sequence[Value]],
    wanted: Sequence[bool],
    opened: Collection[Type],
) -> tuple[Function, Function]:
    """The wrapper and the worker, for calls with these arguments and only these results used."""
    body = function.body
    params = set(body.params)
    made: dict[Value, Value] = {}
    spent = _tickets_taken(body)

    def returned(result: Value, top: bool) -> Value:
        if not result.local or (v.whole_of(result) in params and not _overlaps(result, spent)):
            return result
        if result.op == "PAIR" and (
            _passes_on(result, params) or (top and not all(part.local for part in result.args))
        ):
            return v.pair(returned(result.args[0], False), returned(result.args[1], False))
        if result not in made:
            made[result] = Value(result.type)
        return made[result]

    results = None
    if body.results is not None:
        # A result that no caller uses is never read, so any value of its type will do.
        results = [
            returned(result, True) if keep else v.form("UNUSED", result.type)
            for result, keep in zip(body.results, wanted, strict=True)
        ]
    inner = Region(body.params, body.steps, None if results is None else list(made))
    inner = prune(function.with_body(inner)).body
    whole, entered = parts_used(inner)
    passed = [
        part
        for index, param in enumerate(body.params)
        for part in _passed(param, [args[index] for args in calls], whole, entered, opened)
    ]
    worker = Function(taking(inner, passed), [out.type for out in made], function.span)
    call = Step("CALL", passed, list(made.values()), function.span, worker)
    # Michelson does not know that a lambda always fails, so such a call needs an end.
    end = [Step("FAILWITH", (v.UNIT,), (), function.span)] if results is None else []
    return function.with_body(Region(body.params, (call, *end), results)), worker


def taking(body: Region, parts: Sequence[Value], kept: Sequence[Value] = ()) -> Region:
    """The body with these parts of its parameters, and then the `kept` ones, as its parameters."""
    params = fresh(parts)
    copy = Renaming(parts, params).region(Region((), body.steps, body.results))
    return Region([*params, *kept], copy.steps, copy.results)


def _tickets_taken(body: Region) -> list[Value]:
    """The parts of parameters that the steps consume. One that is also given was only failed on."""
    if all(param.type.duplicable for param in body.params):
        return []
    used, _ = parts_used(Region((), body.steps, None))
    return [part for part in used if not part.type.duplicable and v.whole_of(part) in body.params]


def _overlaps(part: Value, others: Sequence[Value]) -> bool:
    return not part.type.duplicable and any(
        _lies_in(part, other) or _lies_in(other, part) for other in others
    )


def _lies_in(part: Value, whole: Value) -> bool:
    while part is not whole and v.is_half(part):
        part = part.args[0]
    return part is whole


def _passes_on(result: Value, params: Collection[Value]) -> bool:
    if result.op == "PAIR":
        return _passes_on(result.args[0], params) or _passes_on(result.args[1], params)
    return v.whole_of(result) in params


def parts_used(body: Region) -> tuple[set[Value], set[Value]]:
    """The values and fields that are used whole, and the pairs that some such field lies in."""
    whole: set[Value] = set()
    entered: set[Value] = set()
    pending = operands(body)
    while pending:
        value = pending.pop()
        if value.local and value not in whole:
            whole.add(value)
            if not v.is_half(value):
                pending += value.args
            while v.is_half(value):
                value = value.args[0]
                entered.add(value)
    return whole, entered


def fields_used(value: Value, whole: set[Value], entered: set[Value]) -> list[Value]:
    if value in whole:
        return [value]
    if value not in entered:
        return []
    return [part for side in (0, 1) for part in fields_used(v.half(value, side), whole, entered)]


def _passed(
    value: Value,
    args: Sequence[Value],
    whole: set[Value],
    entered: set[Value],
    opened: Collection[Type],
) -> list[Value]:
    if value in whole:
        return [value]
    if value not in entered:
        return []
    halves = [v.half(value, side) for side in (0, 1)]
    parts = [
        part
        for side in (0, 1)
        for part in _passed(
            halves[side], [v.half(arg, side) for arg in args], whole, entered, opened
        )
    ]
    if value.type in opened or not value.type.duplicable or any(arg.op == "PAIR" for arg in args):
        return parts
    apart = sum(type_bytes(part.type) + 2 for part in parts) - 2
    fetching = (FETCH + 4) * len(args) * (len(parts) - 1) + 2 * len(args)
    return [value] if type_bytes(value.type) <= apart + fetching else parts
