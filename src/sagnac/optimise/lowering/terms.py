"""Lowers each kind of term, left to right."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.builtins import BUILTINS
from sagnac.core.layout import fold_layout, michelson_type, paths, stack_type
from sagnac.michelson import types as m
from sagnac.michelson.micheline import Node, Prim, String, always_fails
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.steps import Diverged, Function, Region
from sagnac.optimise.flow.tables import constant_table, fits_table
from sagnac.optimise.flow.values import UNIT, Value
from sagnac.optimise.lowering.frame import Frame
from sagnac.optimise.lowering.matching import Matching
from sagnac.optimise.lowering.survey import assigned_in, larger_than
from sagnac.source.diagnostics import InternalError
from sagnac.source.text import Span

# A `while` repeats a condition of up to this many nodes; a larger one is tested under a flag.
_LARGEST_REPEATED_CONDITION = 16


def _path(type_: t.Type, fields: Sequence[int]) -> list[int]:
    sides: list[int] = []
    for index in fields:
        assert isinstance(type_, t.Product)
        sides += paths(type_.layout)[index]
        type_ = type_.args[index]
    return sides


class Lowering:
    """With `stepwise`, each assignment is a step, so that its line shows in traces."""

    def __init__(self, frame: Frame, stepwise: bool) -> None:
        self.frame = frame
        self._stepwise = stepwise

    def term(self, term: c.Term) -> Value:
        value: Value = _RULES[type(term)](self, term)
        return value

    def terms(self, terms: Sequence[c.Term]) -> list[Value]:
        return [self.term(term) for term in terms]

    def items(self, items: Sequence[c.Let | c.Term]) -> None:
        for item in items:
            if isinstance(item, c.Let):
                value = self.term(item.value)
                if not value.constant:
                    value = self._placed(value, item.span or item.value.span)
                self.bind(item.pattern, value, item.value.type)
            else:
                self.term(item)

    def bind(self, pattern: c.Pattern, value: Value, type_: t.Type) -> None:
        match pattern:
            case c.Binding():
                self.frame.bind(pattern.variable, value)
            case c.ProductPattern():
                for index, field in enumerate(pattern.fields):
                    self.bind(field, v.at(value, _path(type_, (index,))), type_.args[index])
            case c.CasePattern() if len(t.cases_of(type_)) == 1:
                self.bind(pattern.payload, value, type_.args[0])
            case c.Wildcard() | c.LiteralPattern(None):
                pass
            case _:
                raise InternalError("a pattern that must be irrefutable is not")

    def apply(self, callee: Value, argument: Value, span: Span | None) -> Value:
        types = (callee.type.args[1],)
        if v.is_known_function(callee):
            return self.frame.emit("CALL", (*callee.args, argument), types, span, callee.detail)[0]
        return self.frame.emit("EXEC", (argument, callee), types, span)[0]

    def subroutine(
        self, parameters: Sequence[c.Variable], body: c.Term
    ) -> Callable[[Sequence[Value]], Value]:
        """The body as a function, and a way to run it with its assignments reaching the caller."""
        outer = self.frame
        variables = [
            variable
            for variable in assigned_in(body)
            if variable not in parameters and outer.find(variable) is not None
        ]
        inner = Lowering(Frame(outer), self._stepwise)
        params = [Value(stack_type(parameter.type)) for parameter in parameters]
        for parameter, param in zip(parameters, params, strict=True):
            inner.frame.bind(parameter, param)
        types = [stack_type(part.type) for part in (body, *variables)]
        function = inner.function(
            params, lambda: [inner.term(body), *map(inner.frame.read, variables)], types, body.span
        )

        def run(args: Sequence[Value]) -> Value:
            ins = [*inner.frame.captured, *args]
            result, *outs = outer.emit("CALL", ins, types, body.span, function)
            for variable, out in zip(variables, outs, strict=True):
                outer.assign(variable, out)
            return result

        return run

    def function(
        self,
        params: Sequence[Value],
        body: Callable[[], Sequence[Value]],
        types: Sequence[m.Type],
        span: Span | None,
        recursive: bool = False,
    ) -> Function:
        """Closes this frame: what it captured comes before the parameters."""
        try:
            results = body()
        except Diverged:
            results = None
        region = Region([*self.frame.captured.values(), *params], self.frame.steps, results)
        return Function(region, types, span, recursive)

    def _placed(self, value: Value, span: Span | None) -> Value:
        if not self._stepwise or not value.op or value.holds_closure or span is None:
            return value
        if not value.type.duplicable or (value.constant and not value.type.pushable):
            return value
        return self.frame.emit("CAST", (value,), (value.type,), span)[0]

    def _one(self, op: str, ins: Sequence[Value], term: c.Term, detail: object = None) -> Value:
        return self.frame.emit(op, ins, (stack_type(term.type),), term.span, detail)[0]

    def _two(self, op: str, ins: Sequence[Value], term: c.Term, detail: object = None) -> Value:
        return v.pair(*self.frame.emit(op, ins, stack_type(term.type).args, term.span, detail))

    def _builtin(self, term: c.Builtin) -> Value:
        args = self.terms(term.args)
        name = term.name
        if name in v.CONTEXT:
            return v.form(name, stack_type(term.type))
        if name == "CAST":
            return args[0]
        if name == "CONS":
            return v.cons(*args)
        results = BUILTINS[name].results
        if results == 0:
            self.frame.emit(name, args, (), term.span)
        return (self._one if results == 1 else self._two)(name, args, term, _instruction(term))

    def _embedded(self, term: c.Embedded) -> Value:
        types = () if always_fails(term.code) else (stack_type(term.type),)
        return self.frame.emit("EMBEDDED", self.terms(term.args), types, term.span, term.code)[0]

    def _lambda(self, term: c.Lambda) -> Value:
        type_ = stack_type(term.type)
        inner = Lowering(Frame(self.frame), self._stepwise)
        params = [Value(type_.args[0])]
        inner.frame.bind(term.parameter, params[0])
        if term.itself is not None:
            params.append(Value(type_))
            inner.frame.bind(term.itself, params[1])
        function = inner.function(
            params, lambda: (inner.term(term.body),), type_.args[1:], term.span, len(params) > 1
        )
        return v.form("CLOSURE", type_, tuple(inner.frame.captured), function)

    def _apply(self, term: c.Apply) -> Value:
        return self.apply(self.term(term.function), self.term(term.argument), term.span)

    def _block(self, term: c.Block) -> Value:
        self.items(term.items)
        return self.term(term.result)

    def _build(self, term: c.Build) -> Value:
        assert isinstance(term.type, t.Product)
        fields = {index: self.term(field) for index, field in term.fields}
        return fold_layout(term.type.layout, fields.__getitem__, v.pair)

    def _access(self, term: c.Access) -> Value:
        return v.at(self.term(term.subject), _path(term.subject.type, (term.index,)))

    def _update(self, term: c.Update) -> Value:
        subject = self.term(term.subject)
        return v.replaced(subject, _path(term.subject.type, term.path), self.term(term.value))

    def _assign(self, term: c.Assign) -> Value:
        part = self._placed(self.term(term.value), term.span)
        path = _path(term.variable.type, term.path)
        self.frame.assign(term.variable, v.replaced(self.frame.read(term.variable), path, part))
        return UNIT

    def _collection(self, term: c.Collection) -> Value:
        items = self.terms(term.items)
        if term.type.name == "set":
            return self._table(term, [(item,) for item in items])
        result = v.empty(stack_type(term.type))
        for item in reversed(items):
            result = v.cons(item, result)
        return result

    def _mapping(self, term: c.Mapping) -> Value:
        return self._table(term, [tuple(self.terms(entry)) for entry in term.entries])

    def _table(self, term: c.Term, entries: Sequence[tuple[Value, ...]]) -> Value:
        type_ = stack_type(term.type)
        fixed = 0
        while fixed < len(entries) and fits_table(type_, entries[fixed]):
            fixed += 1
        table = constant_table(type_, entries[:fixed])
        for key, *value in entries[fixed:]:
            table = self._one("UPDATE", (key, v.some(value[0]) if value else v.TRUE, table), term)
        return table

    def _lookup(self, term: c.Lookup) -> Value:
        subject = self.term(term.subject)
        return self._one("GET", (self.term(term.key), subject), term)

    def _construct(self, term: c.Construct) -> Value:
        value = self.term(term.payload)
        type_ = stack_type(term.type)
        if not isinstance(term.type, t.Variant):
            return v.some(value) if term.index == t.SOME else v.empty(type_)
        trail = []
        for side in paths(term.type.layout)[term.index]:
            trail.append((side, type_))
            type_ = type_.args[side]
        for side, type_ in reversed(trail):
            value = v.constructed("IF_LEFT", side, type_, (value,))
        return value

    def _match(self, term: c.Match) -> Value:
        subject = self.term(term.subject)
        return Matching(self, subject, term.subject.type, term.arms, term.span).lower()

    def _carried(self, *terms: c.Term) -> list[c.Variable]:
        return [name for name in assigned_in(*terms) if self.frame.find(name) is not None]

    def _while(self, term: c.While) -> Value:
        def repeated(_: Sequence[Value]) -> Sequence[Value]:
            self.term(term.body)
            return (self.term(term.condition),)

        def once_more(_: Sequence[Value]) -> Sequence[Value]:
            self.term(term.body)
            return (v.TRUE,)

        def flagged(_: Sequence[Value]) -> Sequence[Value]:
            sides = once_more, lambda _: (v.FALSE,)
            return (self.frame.branch("IF", self.term(term.condition), sides, term.span),)

        if larger_than(_LARGEST_REPEATED_CONDITION, term.condition):
            first, body = v.TRUE, flagged
        else:
            first, body = self.term(term.condition), repeated
        carried = self._carried(term.body, term.condition)
        self.frame.loop("LOOP", first, carried, (), (), body, term.span)
        return UNIT

    def _each(self, term: c.ForEach | c.MapEach) -> Value:
        subject = self.term(term.subject)
        item = t.item_of(term.subject.type)
        mapping = isinstance(term, c.MapEach)

        def body(params: Sequence[Value]) -> Sequence[Value]:
            self.bind(term.pattern, params[0], item)
            result = self.term(term.body)
            return (result,) if mapping else ()

        if mapping and subject.type.name == "option":
            none = v.empty(stack_type(term.type))
            sides = (lambda _: (none,), lambda params: (v.some(body(params)[0]),))
            return self.frame.branch("IF_NONE", subject, sides, term.span)
        op, result = ("MAP", [stack_type(term.type)]) if mapping else ("ITER", [])
        carried = self._carried(term.body)
        outs = self.frame.loop(op, subject, carried, [stack_type(item)], result, body, term.span)
        return outs[0] if mapping else UNIT

    def _iterate(self, term: c.Iterate) -> Value:
        initial = self.term(term.initial)
        result = stack_type(term.type)

        def body(params: Sequence[Value]) -> Sequence[Value]:
            self.bind(term.pattern, params[0], term.initial.type)
            return (self.term(term.body),)

        first = v.form("LEFT", m.or_(initial.type, result), (initial,))
        carried = self._carried(term.body)
        outs = self.frame.loop(
            "LOOP_LEFT", first, carried, [initial.type], [result], body, term.span
        )
        return outs[0]


def _instruction(term: c.Builtin) -> Prim | None:
    """The instruction of a built-in that has arguments or annotations."""
    row = BUILTINS[term.name]
    args: list[Node] = []
    annots: list[str] = []
    if term.name == "VIEW":
        args.append(String(term.detail or ""))
    elif term.detail and (term.detail != "default" or term.name == "EMIT"):
        annots.append(f"%{term.detail}")
    if term.name == "SAPLING_EMPTY_STATE":
        args += michelson_type(term.type).args
    elif row.type_argument is not None:
        type_ = row.type_argument([arg.type for arg in term.args], term.type)
        # An event shows its type's annotations. The protocol ignores them everywhere else.
        args.append(
            michelson_type(type_) if term.name == "EMIT" else m.to_micheline(stack_type(type_))
        )
    return Prim(term.name, args, annots) if args or annots else None


_RULES: dict[type, Callable[[Lowering, Any], Value]] = {
    c.Literal: lambda _, term: v.literal(term.value, stack_type(term.type)),
    c.Encoded: lambda _, term: v.encoded(term.node, stack_type(term.type)),
    c.Var: lambda self, term: self.frame.read(term.variable),
    c.Skip: lambda _self, _: UNIT,
    c.Ascribe: lambda self, term: self.term(term.subject),
    c.Originate: lambda self, term: self._two(
        "CREATE_CONTRACT", self.terms(term.args), term, term.script
    ),
    c.Builtin: Lowering._builtin,
    c.Embedded: Lowering._embedded,
    c.Lambda: Lowering._lambda,
    c.Apply: Lowering._apply,
    c.Block: Lowering._block,
    c.Build: Lowering._build,
    c.Access: Lowering._access,
    c.Update: Lowering._update,
    c.Assign: Lowering._assign,
    c.Collection: Lowering._collection,
    c.Mapping: Lowering._mapping,
    c.Lookup: Lowering._lookup,
    c.Construct: Lowering._construct,
    c.Match: Lowering._match,
    c.While: Lowering._while,
    c.ForEach: Lowering._each,
    c.MapEach: Lowering._each,
    c.Iterate: Lowering._iterate,
}
