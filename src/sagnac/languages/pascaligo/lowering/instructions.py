"""Assignments, patches and loops."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.core import build as b
from sagnac.core import terms
from sagnac.core import types as core
from sagnac.core.terms import Literal, Term, Variable
from sagnac.languages.pascaligo.checking.operators import BINARY
from sagnac.languages.pascaligo.checking.scope import Symbol
from sagnac.languages.pascaligo.lowering.calls import Calls
from sagnac.languages.pascaligo.lowering.library import add_all, added, removed, shared
from sagnac.languages.pascaligo.lowering.patterns import lower_pattern, member_index
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.tree import Expression
from sagnac.source.text import Span

# Makes a place's new value from its old value and the instruction's operands.
Change = Callable[..., Term]
# A field's index, or a map's key.
Step = int | Term


def field_path(type_: core.Type, names: Sequence[tree.Word]) -> tuple[int, ...]:
    path = []
    for name in names:
        assert isinstance(type_, core.Product)
        path.append(type_.names.index(name.text))
        type_ = type_.args[path[-1]]
    return tuple(path)


def _part(whole: Term, path: Sequence[int]) -> Term:
    for index in path:
        whole = b.access(whole, index)
    return whole


class Instructions(Calls):
    def arithmetic(
        self, operator: str, left: Term, right: Term, result: core.Type, span: Span
    ) -> Term:
        if operator == "|":
            return shared((left,), lambda old: b.apply(right, old, span))
        name = BINARY[operator]
        if name == "EDIV":
            failure = "DIV by 0" if operator == "/" else "MOD by 0"
            both = b.unwrap(b.builtin(name, left, right, span=span), failure, span)
            return b.access(both, int(operator == "mod"), span)
        if name == "SUB" and left.type is core.MUTEZ:
            difference = b.builtin("SUB_MUTEZ", left, right, span=span)
            if result is core.MUTEZ:
                return b.unwrap(difference, "tez subtraction underflow", span)
            return difference
        return terms.Builtin(name, (left, right), result, span)

    def updated(self, record: Term, fields: Sequence[tree.Field], values: Sequence[Term]) -> Term:
        """The record with new fields. A field such as `a += 1` reads the record again."""
        result = record
        for field, value in zip(fields, values, strict=True):
            path = field_path(record.type, field.path)
            if field.operator:
                old = _part(record, path)
                value = self.arithmetic(field.operator, old, value, old.type, field.span)
            result = terms.Update(result, path, value, record.type, field.span)
        return result

    def _place(self, node: Expression) -> tuple[Variable, list[Step]]:
        steps: list[int | Expression] = []
        while isinstance(node, tree.Projection | tree.Lookup):
            if isinstance(node, tree.Lookup):
                steps.append(node.key)
            else:
                steps.append(member_index(node.subject.type, node.field.text))
            node = node.subject
        assert isinstance(node, tree.Name) and isinstance(node.meaning, Symbol)
        lowered = [step if isinstance(step, int) else self.lower(step) for step in reversed(steps)]
        return self.variables[node.meaning], lowered

    def _modify(
        self, target: Expression, operands: Sequence[Expression], change: Change, span: Span
    ) -> Term:
        """Runs the place's keys, then the operands, then changes it. A missing key ends it."""
        variable, steps = self._place(target)
        values = [self.lower(operand) for operand in operands]
        keys = [step for step in steps if not isinstance(step, int)]
        prefix: list[int] = []
        while len(prefix) < len(steps) and isinstance(step := steps[len(prefix)], int):
            prefix.append(step)
        old = _part(b.var(variable, span), prefix)

        def assign(*names: Term) -> Term:
            named = iter(names)
            rest = [step if isinstance(step, int) else next(named) for step in steps[len(prefix) :]]
            new = _rebuilt(old, rest, lambda part: change(part, *names[len(keys) :]), span)
            return b.assign(variable, new, prefix, span)

        if keys or any(map(_may_assign, operands)):
            return shared([*keys, *values], assign)
        return assign(*values)

    def assignment(self, node: tree.Assignment) -> Term:
        target, span, operator = node.target, node.span, node.operator
        if isinstance(target, tree.Lookup):
            operands = target.key, node.value
            return self._modify(
                target.subject, operands, lambda old, key, value: added(key, value, old, span), span
            )

        def change(old: Term, value: Term) -> Term:
            return self.arithmetic(operator.text, old, value, old.type, span) if operator else value

        return self._modify(target, [node.value], change, span)

    def removal(self, node: tree.Removal) -> Term:
        span = node.span
        return self._modify(node.target, [node.key], lambda old, key: removed(key, old, span), span)

    def patch(self, node: tree.Patch) -> Term:
        changes, span = node.changes, node.span
        operands: Sequence[Expression] = [changes]
        if isinstance(changes, tree.Record):
            operands = [field.value for field in changes.fields]
        elif isinstance(changes, tree.Collection):
            operands = changes.items
        elif isinstance(changes, tree.Mapping):
            operands = [part for entry in changes.entries for part in entry]

        def change(old: Term, *values: Term) -> Term:
            if isinstance(changes, tree.Record):
                return self.updated(old, changes.fields, values)
            if not isinstance(changes, tree.Collection | tree.Mapping):
                return add_all(values[0], old, span)

            def insert(*names: Term) -> Term:
                result, parts = old, iter(names)
                for key in parts:
                    result = added(key, next(parts) if node.kind == "map" else None, result, span)
                return result

            return shared(values, insert)

        return self._modify(node.target, operands, change, span)

    def while_loop(self, node: tree.While) -> Term:
        return terms.While(self.lower(node.condition), self.lower(node.body), core.UNIT, node.span)

    def for_each(self, node: tree.ForEach) -> Term:
        subject = self.lower(node.subject)
        pattern = lower_pattern(node.item, self.bind)
        if subject.type.name == "map":
            value = lower_pattern(node.value, self.bind) if node.value else b.WILDCARD
            pattern = terms.ProductPattern((pattern, value))
        return terms.ForEach(pattern, subject, self.lower(node.body), core.UNIT, node.span)

    def for_range(self, node: tree.ForRange) -> Term:
        span, symbol = node.span, node.counter.symbol
        first, last = self.lower(node.first), self.lower(node.last)
        step = self.lower(node.step) if node.step else Literal(1, first.type)
        counter = Variable(node.counter.name, first.type, True, node.counter.span)
        shown = counter
        if node.descending and first.type is core.NAT:
            # Counting down ends below zero.
            first, last = b.builtin("INT", first), b.builtin("INT", last)
            counter = Variable("counter", core.INT, True)
        if symbol is not None:
            self.variables[symbol] = shown
        body = self.lower(node.body)
        now = b.var(counter, span)
        if shown is not counter:
            body = b.block([b.let(shown, b.builtin("ABS", now))], body)

        def loop(last: Term, step: Term) -> Term:
            test, move = ("GE", "SUB") if node.descending else ("LE", "ADD")
            advance = b.assign(counter, b.builtin(move, now, step, span=span), span=span)
            condition = b.builtin(test, now, last, span=span)
            return terms.While(condition, b.block([body], advance), core.UNIT, span)

        again = self.dialect.has("bounds are read again")
        whole = loop(last, step) if again else shared((last, step), loop)
        return b.block([b.let(counter, first)], whole, span)


def _rebuilt(old: Term, steps: Sequence[Step], change: Change, span: Span) -> Term:
    if not steps:
        return change(old)
    step, rest = steps[0], steps[1:]
    if isinstance(step, int):
        new = _rebuilt(b.access(old, step), rest, change, span)
        return terms.Update(old, (step,), new, old.type, span)
    found = terms.Lookup(old, step, core.option(old.type.args[1]), span)
    return b.if_some(
        found, lambda inner: added(step, _rebuilt(inner, rest, change, span), old, span), old, span
    )


def _may_assign(node: Expression | None) -> bool:
    """Whether an operand has a block, which could change the place before it is read."""
    match node:
        case None | tree.Literal() | tree.Name() | tree.Function() | tree.Michelson():
            return False
        case tree.Annotated() | tree.Projection():
            return _may_assign(node.subject)
        case tree.Operation():
            return any(map(_may_assign, node.operands))
        case tree.Call():
            return _may_assign(node.function) or _may_assign(node.argument)
        case tree.Tuple() | tree.Collection():
            return any(map(_may_assign, node.items))
        case tree.Constructor():
            return _may_assign(node.payload)
    return True
