"""Chooses the instructions: every operand becomes a named value that some step makes.

Afterwards the `detail` of a plain step is its Michelson, a tuple of instructions.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from sagnac.codegen.census import Census, Use
from sagnac.codegen.constants import as_written, constructing, pushing
from sagnac.codegen.opening import Demand, access_bytes
from sagnac.core.builtins import BUILTINS
from sagnac.michelson import types as m
from sagnac.michelson.binary import size
from sagnac.michelson.micheline import Int, Node, Prim
from sagnac.optimise.algebra import MIRRORED
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.steps import BRANCHES, Region, Step, operands
from sagnac.optimise.flow.values import Value
from sagnac.source.text import Span

# Makes the instruction of a step that holds code of its own: a lambda, or a script.
Nested = Callable[[Step], Prim]

# A record with more uses ahead than this is not reconsidered, which keeps the time linear.
_MOST_USES = 64
_DROP = 6


def select(body: Region, nested: Nested, span: Span | None, bias: int = 0) -> Region:
    """The higher the `bias`, the fewer records are opened."""
    return _Selector(body, nested, span, bias).region(body)


def _counted(name: str, count: int, implied: int = -1) -> Prim:
    return Prim(name) if count == implied else Prim(name, (Int(count),))


def _getting(index: int) -> Prim:
    return Prim("CAR" if index == 1 else "CDR") if index <= 2 else _counted("GET", index)


class _Selector:
    def __init__(self, body: Region, nested: Nested, span: Span | None, bias: int) -> None:
        self._bias = bias
        self._census = Census(body)
        self._nested = nested
        self._steps: list[Step] = []
        self._body = self._region = body
        self._spare = _spare_unit(body)
        self._time = 0
        self._span = span
        # These two grow in a region and shrink back after it, so the latest entries go first.
        self._named: dict[Value, Value] = {}
        self._opened: dict[Value, None] = {}
        self._considered: dict[tuple[Value, Region], None] = {}
        self._joined: set[Value] = set()

    def region(self, region: Region) -> Region:
        outer = self._steps, self._region, len(self._named), len(self._opened)
        self._steps, self._region, self._time = [], region, self._census.start[region]
        self._defined(region.params)
        for step in region.steps:
            self._time = self._census.start[step]
            self._span = step.span or self._span
            self._step(step)
            self._defined(step.outs)
        self._time = self._census.end[region]
        results = None if region.results is None else self._all(region.results)
        selected = Region(region.params, self._steps, results)
        self._steps, self._region, named, opened = outer
        while len(self._named) > named:
            self._named.popitem()
        while len(self._opened) > opened:
            self._opened.popitem()
        return selected

    def _step(self, step: Step) -> None:
        if step.regions:
            span, time = self._span, self._time
            shared = self._share_results(step) if step.op in BRANCHES else []
            ins = self._all(step.ins)
            regions = []
            for region in step.regions:
                regions.append(self.region(region))
                self._span = span
            self._time = max(time, *[self._census.end[region] for region in step.regions])
            self._steps.append(Step(step.op, ins, step.outs, span, None, regions))
            for constant in shared:
                del self._named[constant]
        elif step.op in MIRRORED and (test := self._against_zero(step)) is not None:
            self._steps.append(test)
        else:
            ins = self._all(step.ins)
            self._steps.append(Step(step.op, ins, step.outs, self._span, self._code(step)))

    def _code(self, step: Step) -> tuple[Node, ...]:
        if step.op in ("LAMBDA", "CREATE_CONTRACT"):
            return (self._nested(step),)
        if step.op == "EMBEDDED":
            return tuple(map(as_written, step.detail.items))
        if step.detail is not None:
            return (step.detail,)
        names = BUILTINS[step.op].code if step.op in BUILTINS else None
        return (Prim(step.op),) if names is None else tuple(map(Prim, names))

    def _against_zero(self, step: Step) -> Step | None:
        left, right = step.ins
        for op, value, other in ((step.op, left, right), (MIRRORED[step.op], right, left)):
            if other.op == "LITERAL" and other.type in (m.INT, m.NAT) and other.detail == 0:
                code = (Prim("INT"), Prim(op)) if other.type is m.NAT else (Prim(op),)
                return Step("SIGN", (self._value(value),), step.outs, self._span, code)
        return None

    def _share_results(self, branch: Step) -> list[Value]:
        """Makes once, ahead of a branch, a constant that most ways through it give."""
        shared = []
        for out in branch.outs:
            given: Counter[Value] = Counter()
            pending = [] if out in self._joined else [out]
            while pending:
                value = pending.pop()
                join = self._census.joins.get(value)
                if join is None or value in self._joined or self._census.start[join] < self._time:
                    given[value] += 1
                else:
                    self._joined.add(value)
                    index = join.outs.index(value)
                    pending += [side.results[index] for side in join.regions if side.results]
            for constant, count in given.most_common(1):
                code = pushing(constant, self._span) if constant.constant and count > 1 else None
                if code is None or not constant.type.duplicable or self._is_named(constant):
                    continue
                others = sum(n for other, n in given.items() if not _extends(other, constant))
                if (count - 1) * size(code) > _DROP * others + 2:
                    self._named[constant] = self._value(constant)
                    shared.append(constant)
        return shared

    def _is_named(self, value: Value) -> bool:
        """Whether the value is on the stack. Opening a record that holds a ticket consumes it."""
        return value in self._named and (value.type.duplicable or value not in self._opened)

    def _make(self, op: str, ins: Sequence[Value], type_: m.Type, *code: Prim) -> Value:
        out = Value(type_)
        self._steps.append(Step(op, ins, (out,), self._span, code))
        return out

    def _all(self, values: Sequence[Value]) -> list[Value]:
        # The deepest operand is made first, as it would be on the stack.
        return [self._value(value) for value in reversed(values)][::-1]

    def _value(self, value: Value) -> Value:
        if self._is_named(value):
            return self._named[value]
        if value in self._opened and (value.op or not value.type.duplicable):
            return self._pair(value)
        if not value.op:
            return value
        if v.is_half(value):
            return self._field(value)
        if value is v.UNIT and self._spare is not None and self._region is self._body:
            spare, self._spare = self._spare, None
            if spare.type is m.UNIT:
                return spare
            index = 1 + spare.type.args.index(m.UNIT)
            return self._make("GET_FIELD", (spare,), m.UNIT, _getting(index))
        code = pushing(value, self._span) if not value.local else None
        if code is not None:
            return self._make("PUSH", (), value.type, code)
        if value.op == "PAIR":
            named = self._pair(value)
        else:
            named = self._make(value.op, self._all(value.args), value.type, constructing(value))
        # What could hold a ticket cannot be copied, so it is made again for each use.
        if value.local and value.type.duplicable:
            self._named[value] = named
        return named

    def _pair(self, whole: Value) -> Value:
        fields, rest = [], whole
        while rest.op == "PAIR" or rest in self._opened:
            if rest.op == "PAIR" and (origin := v.origin_of(rest)) is not None:
                self._consider(v.whole_of(origin))
                if origin not in self._opened:
                    if rest is whole:
                        return self._updated(whole, origin)
                    break
            fields.append(v.half(rest, 0))
            rest = v.half(rest, 1)
            if self._is_named(rest) or (not rest.op and rest.type.duplicable):
                break
        ins = self._all([*fields, rest])
        return self._make("PAIR", ins, whole.type, _counted("PAIR", len(ins), 2))

    def _updated(self, built: Value, origin: Value) -> Value:
        record = self._value(origin)
        changes = []
        index = 0
        while built.op == "PAIR" and v.origin_of(built) is origin:
            if built.args[0] is not v.half(origin, 0):
                changes.append((index + 1, built.args[0]))
            built, origin, index = built.args[1], v.half(origin, 1), index + 2
        if built is not origin:
            changes.append((index, built))
        for index, part in changes:
            ins = self._value(part), record
            record = self._make("UPDATE_FIELD", ins, record.type, _counted("UPDATE", index))
        return record

    def _field(self, field: Value) -> Value:
        root = v.whole_of(field)
        if self._consider(root):
            return self._value(field)
        indices = []
        source, index = field, 0
        while v.is_half(source) and not self._is_named(source):
            if source.op == "CAR":
                indices.append(index)
                index = 1
            else:
                index += 2
            source = source.args[0]
        indices = [index for index in (index, *indices[::-1]) if index]
        code = map(_getting, indices)
        named = self._make("GET_FIELD", (self._value(source),), field.type, *code)
        ahead = [use for use in self._ahead(root) if use.part is field and use.kind == "read"]
        if ahead:
            dropping = 0 if ahead[-1].region is self._region else _DROP
            if (len(ahead) - 1) * sum(map(access_bytes, indices)) > dropping + 2:
                self._named[field] = named
        return named

    def _ahead(self, record: Value) -> list[Use]:
        return self._census.uses(record, self._time, self._region, _MOST_USES)

    def _defined(self, values: Sequence[Value]) -> None:
        for depth, value in enumerate(values):
            if value.type.name == "pair":
                uses = self._census.uses(value, self._time, self._region)
                self._considered[value, self._region] = None
                if uses and not (value.type.duplicable and self._in_one_side(uses)):
                    self._open(value, Demand(uses, self._bias), depth == 0)

    def _in_one_side(self, uses: Sequence[Use]) -> bool:
        """Whether the uses all lie in one side of a branch, where the choice can wait."""
        region = uses[0].region
        return (
            region is not self._region
            and uses[-1].time <= self._census.end[region]
            and region in self._census.sides
        )

    def _consider(self, record: Value) -> bool:
        """Opens what pays of a record at its first use in a region, and says if that was now."""
        if record.op or (record, self._region) in self._considered or not record.type.duplicable:
            return False
        self._considered[record, self._region] = None
        self._open(record, Demand(self._ahead(record), self._bias), False)
        return True

    def _open(self, record: Value, demand: Demand, on_top: bool) -> None:
        if record not in demand.entered:
            return
        if record not in self._opened:
            count = demand.fields_to_open(record, on_top)
            if not count:
                # An outer region may have taken a part out already.
                for part in (v.half(record, 0), v.half(record, 1)):
                    if self._is_named(part):
                        self._open(part, demand, False)
                return
            whole = self._value(record)
            side = demand.only_side(record) if record.type.duplicable else None
            if side is not None:
                part = v.half(record, side)
                if not self._is_named(part):
                    self._named[part] = self._make(
                        "GET_FIELD", (whole,), part.type, _getting(1 + side)
                    )
                self._open(part, demand, True)
                return
            parts = v.uncomb(record, count + 1)
            outs = [Value(part.type) for part in parts]
            code = _counted("UNPAIR", len(outs), 2)
            self._steps.append(Step("UNPAIR", (whole,), outs, self._span, (code,)))
            rest = record
            for part, out in zip(parts, outs, strict=True):
                # A name from an outer region stays, for it must still hold after this one.
                if part.local:
                    self._named.setdefault(part, out)
            for _ in range(count):
                self._opened[rest] = None
                rest = v.half(rest, 1)
        self._open(v.half(record, 0), demand, True)
        self._open(v.half(record, 1), demand, False)


def _spare_unit(body: Region) -> Value | None:
    """An unused parameter that has a unit to give, which saves dropping it and making one."""
    for param in body.params[:1]:
        has_unit = param.type is m.UNIT or (param.type.name == "pair" and m.UNIT in param.type.args)
        if has_unit and body.results is not None and param not in v.names_in(operands(body)):
            return param
    return None


def _extends(value: Value, constant: Value) -> bool:
    """Whether the value is the constant, or a list that ends in it."""
    while value.op == "CONS" and value is not constant:
        value = value.args[1]
    return value is constant
