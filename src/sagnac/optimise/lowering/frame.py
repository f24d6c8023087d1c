"""The state of one function while it is lowered: its steps, and what each variable holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.core.terms import Variable
from sagnac.michelson.types import Type
from sagnac.optimise.flow.steps import Diverged, Region, Step, payload_types
from sagnac.optimise.flow.values import UNIT, Value, remade
from sagnac.source.diagnostics import InternalError
from sagnac.source.text import Span

# Lowers a region, given its parameters, and returns its results.
Body = Callable[[Sequence[Value]], Sequence[Value]]


class Frame:
    def __init__(self, outer: Frame | None = None) -> None:
        self.outer = outer
        self.steps: list[Step] = []
        self.held: dict[Variable, Value] = {}
        # For each value of the enclosing function that this one uses, its parameter here.
        self.captured: dict[Value, Value] = {}
        self._imported: dict[Value, Value] = {}
        # What the current region changed: the value before, and whether by assignment.
        self._changed: dict[Variable, tuple[Value | None, bool]] = {}

    def find(self, variable: Variable) -> Value | None:
        value = self.held.get(variable)
        if value is None and self.outer is not None:
            value = self.outer.find(variable)
            if value is not None:
                value = self.held[variable] = self.imported(value)
        return value

    def read(self, variable: Variable) -> Value:
        value = self.find(variable)
        if value is None:
            raise InternalError(f"{variable.name} is not in scope")
        return value

    def imported(self, value: Value) -> Value:
        """An outer value as seen in here. Constants and known functions need no capture."""
        if value.constant:
            return value
        found = self._imported.get(value)
        if found is None:
            if value.holds_closure:
                found = remade(value, tuple([self.imported(arg) for arg in value.args]))
            else:
                found = self.captured[value] = Value(value.type)
            self._imported[value] = found
        return found

    def bind(self, variable: Variable, value: Value) -> None:
        self._changed.setdefault(variable, (self.held.get(variable), False))
        self.held[variable] = value

    def assign(self, variable: Variable, value: Value) -> None:
        self._changed.setdefault(variable, (self.read(variable), True))
        self.held[variable] = value

    def emit(
        self,
        op: str,
        ins: Sequence[Value],
        types: Sequence[Type],
        span: Span | None,
        detail: object = None,
        regions: Sequence[Region] = (),
    ) -> list[Value]:
        outs = [Value(type_) for type_ in types]
        step = Step(op, ins, outs, span, detail, regions)
        self.steps.append(step)
        if step.diverges:
            raise Diverged
        return [UNIT if out.type is UNIT.type else out for out in outs]

    def region(self, types: Sequence[Type], body: Body) -> tuple[Region, dict[Variable, Value]]:
        """Lowers a nested region and undoes its assignments, which are returned with it."""
        steps, changed = self.steps, self._changed
        self.steps, self._changed = [], {}
        params = [Value(type_) for type_ in types]
        try:
            results = body([UNIT if param.type is UNIT.type else param for param in params])
        except Diverged:
            results = None
        region = Region(params, self.steps, results)
        assigned = {}
        for variable, (before, by_assignment) in self._changed.items():
            if by_assignment and results is not None:
                assigned[variable] = self.held[variable]
            if before is None:
                del self.held[variable]
            else:
                self.held[variable] = before
        self.steps, self._changed = steps, changed
        return region, assigned

    def branch(self, op: str, subject: Value, sides: Sequence[Body], span: Span | None) -> Value:
        """A branch whose sides give one value each. What either assigns comes out too."""
        lowered = [
            self.region(payload_types(op, subject.type, side), body)
            for side, body in enumerate(sides)
        ]
        variables = list(lowered[0][1] | lowered[1][1])
        regions = []
        types: list[Type] = []
        for region, assigned in lowered:
            if region.results is not None:
                after = [assigned.get(variable) or self.held[variable] for variable in variables]
                results = [*region.results, *after]
                types = [result.type for result in results]
                region = Region(region.params, region.steps, results)
            regions.append(region)
        result, *outs = self.emit(op, (subject,), types, span, None, regions)
        for variable, out in zip(variables, outs, strict=True):
            self.assign(variable, out)
        return result

    def loop(
        self,
        op: str,
        driver: Value,
        variables: Sequence[Variable],
        item: Sequence[Type],
        result: Sequence[Type],
        body: Body,
        span: Span | None,
    ) -> list[Value]:
        """A loop that carries the variables, and whose body also takes the `item`, if any."""
        before = [self.read(variable) for variable in variables]
        types = [value.type for value in before]

        def carrying(params: Sequence[Value]) -> list[Value]:
            for variable, param in zip(variables, params[len(item) :], strict=True):
                self.assign(variable, param)
            results = body(params[: len(item)])
            return [*results, *[self.held[variable] for variable in variables]]

        region, _ = self.region([*item, *types], carrying)
        outs = self.emit(op, (driver, *before), [*result, *types], span, None, (region,))
        for variable, out in zip(variables, outs[len(result) :], strict=True):
            self.assign(variable, out)
        return outs[: len(result)]
