"""What comes out of a branch or goes round a loop: records are split into the fields that change.

r = IF c                              x = IF c
|   give (1, s.1)             =>      |   give 1
|   give (2, s.1)                     |   give 2        (r is (x, s.1))
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sagnac.michelson.types import Type
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.renaming import Renaming
from sagnac.optimise.flow.steps import Region, Step
from sagnac.optimise.flow.values import Value


class Join:
    """Merges what the two sides of a branch give. Pairs of an `opened` type are always split."""

    def __init__(self, opened: Collection[Type]) -> None:
        self._opened = opened
        self.outs: dict[tuple[tuple[Value, Value], int], Value] = {}

    def merge(self, first: Value, second: Value) -> Value:
        if first is second:
            return first
        if first.type is v.UNIT.type:
            return v.UNIT
        if self._splits(first, second):
            return v.pair(*[self.merge(v.half(first, i), v.half(second, i)) for i in (0, 1)])
        if first.op == second.op and self._shares_constructor(first, second):
            parts = map(self.merge, first.args, second.args)
            return v.remade(first, tuple(parts))
        # What could hold a ticket comes out once for each use, since it cannot be copied.
        key = (first, second), -1 if first.type.duplicable else len(self.outs)
        out = self.outs.get(key)
        if out is None:
            out = self.outs[key] = Value(first.type)
        return out

    @staticmethod
    def _shares_constructor(first: Value, second: Value) -> bool:
        if first.op == "CONS":
            return first.args[1] is second.args[1]
        return first.op in ("SOME", "LEFT", "RIGHT")

    def _splits(self, first: Value, second: Value) -> bool:
        if first.type in self._opened:
            return any(side.op == "PAIR" and not side.constant for side in (first, second))
        if first.op != "PAIR" or second.op != "PAIR":
            return False
        if first.constant or second.constant:
            return first.args[0] is second.args[0] or first.args[1] is second.args[1]
        # Two updates of different fields are cheaper as they are than as a join of both fields.
        origins = v.origin_of(first), v.origin_of(second)
        for side, halves in enumerate(zip(first.args, second.args, strict=True)):
            if halves[0] is halves[1] or self._splits(*halves):
                continue
            for origin, part in zip(origins, halves, strict=True):
                source = v.origin_of(part) if part.op == "PAIR" else part
                if origin is not None and source is v.half(origin, side):
                    return False
        return True


def split_carried(loop: Step) -> tuple[Step, list[Value]]:
    """The loop carrying only the fields that its body changes, and its outs in those terms."""
    body = loop.regions[0]
    count = len(loop.ins) - 1
    items = len(body.params) - count
    own = len(loop.outs) - count
    results = body.results if body.results is not None else body.params
    ins, params, outs = [loop.ins[0]], list(body.params[:items]), list(loop.outs[:own])
    given = list(results[: len(results) - count])

    def split(initial: Value, param: Value, result: Value) -> tuple[Value, Value]:
        if result is param or result is initial:
            return initial, initial
        if result.op == "PAIR" and not result.constant:
            inner, outer = zip(
                *[split(v.half(initial, i), v.half(param, i), result.args[i]) for i in (0, 1)],
                strict=True,
            )
            return v.pair(*inner), v.pair(*outer)
        ins.append(initial)
        params.append(Value(param.type))
        given.append(result)
        outs.append(Value(param.type))
        return params[-1], outs[-1]

    carried = zip(loop.ins[1:], body.params[items:], results[len(results) - count :], strict=True)
    inside, after = [], []
    for triple in carried:
        inner, outer = split(*triple)
        inside.append(inner)
        after.append(outer)
    if inside == params[items:]:
        return loop, list(loop.outs)
    narrowed = Region(body.params, body.steps, None if body.results is None else given)
    copy = Renaming().region(narrowed, [*params[:items], *inside])
    region = Region(params, copy.steps, copy.results)
    return Step(loop.op, ins, outs, loop.span, None, (region,)), [*outs[:own], *after]


def pair_types(type_: Type) -> Sequence[Type]:
    """The pair types that make up a record, nested ones included."""
    if type_.name != "pair":
        return []
    return [type_, *pair_types(type_.args[0]), *pair_types(type_.args[1])]
