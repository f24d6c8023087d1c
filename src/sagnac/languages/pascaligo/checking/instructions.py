"""Types assignments and loops."""

from __future__ import annotations

from sagnac.languages.pascaligo.checking.expressions import ExpressionChecker
from sagnac.languages.pascaligo.checking.scope import Symbol
from sagnac.languages.pascaligo.checking.types import (
    BOOL,
    INT,
    NAT,
    UNIT,
    Hole,
    Named,
    Type,
    kind_of,
    resolve,
)
from sagnac.languages.pascaligo.printing import describe
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.tree import Expression


class InstructionChecker(ExpressionChecker):
    def place(self, node: Expression) -> Type:
        """The type of what may be assigned: a variable, or a part of one."""
        type_: Type = Hole()
        match node:
            case tree.Projection():
                type_ = self.field_type(self.place(node.subject), node.field)
            case tree.Lookup():
                key, type_ = self.map_parts(self.place(node.subject), node.subject.span)
                self.check(node.key, key)
            case tree.Name() if not node.modules:
                symbol = self.scope.visible.values.get(node.name)
                if symbol is not None and not symbol.parameters:
                    node.meaning, type_ = symbol, symbol.type
                    self._assign(symbol, node)
                elif symbol is not None or self.meaning(node) is not None:
                    self.error(node.span, f"`{node.name}` cannot be assigned")
            case _:
                self.error(node.span, "only a variable, or a part of one, can be assigned")
        node.type = type_
        return type_

    def _assign(self, symbol: Symbol, node: tree.Name) -> None:
        if not symbol.mutable and not (
            symbol.is_counter and not self.dialect.has("fixed counters")
        ):
            message, hint = f"`{symbol.name}` is a constant", "declare it with `var` to assign it"
            if self.dialect.strict:
                self.error(node.span, message, hint)
            else:
                local = symbol.frame.function is self.frame.function
                refusal = "constants are fixed" if local else "captured constants are fixed"
                self.object_to(refusal, node.span, message, hint)
        if symbol.frame.function is not self.frame.function:
            self.capture(symbol, node.span)
        if symbol.frame is self.frame and self.frame.parent is not None:
            symbol.assigned = True
        else:
            self.frame.copies[symbol] = None

    def assignment(self, node: tree.Assignment, expected: Type) -> None:
        place = self.place(node.target)
        if node.operator is not None and isinstance(node.target, tree.Lookup):
            self.error(node.operator.span, "the key may be missing, so there is nothing to combine")
        self.new_value(place, node.operator, node.value)

    def patch(self, node: tree.Patch, expected: Type) -> None:
        place, changes = self.place(node.target), node.changes
        if node.kind == "record":
            if isinstance(changes, tree.Record):
                self.changes(place, changes.fields)
            else:
                self.error(changes.span, "a record is patched with `record [ … ]`")
            if kind_of(place) not in ("record", "tuple", None):
                self.error(node.target.span, f"this has type `{describe(place)}`, not a record")
        elif node.kind == "set":
            self.agree(place, Named("set", Hole()), node.target.span)
            self.check(changes, place if kind_of(place) == "set" else Hole())
        else:
            key, value = self.map_parts(place, node.target.span)
            if isinstance(changes, tree.Mapping):
                self.check(changes, Named("map", key, value, Hole()))
            else:
                self.check(changes, self.map_type(key, value))

    def removal(self, node: tree.Removal, expected: Type) -> None:
        place = self.place(node.target)
        key: Type = Hole()
        if node.kind == "set":
            self.agree(place, Named("set", key), node.target.span)
        else:
            key = self.map_parts(place, node.target.span)[0]
        self.check(node.key, key)

    def while_loop(self, node: tree.While, expected: Type) -> None:
        self.check(node.condition, BOOL)
        self.check(node.body, UNIT)

    def for_range(self, node: tree.ForRange, expected: Type) -> None:
        first = self.infer(node.first)
        counter = NAT if first is NAT else INT
        self.agree(first, counter, node.first.span)
        self.check(node.last, counter)
        if node.step is not None:
            step = self.infer(node.step)
            either = step is NAT and not self.dialect.refuses("fixed counters")
            self.agree(step, NAT if either else counter, node.step.span)
        bound: dict[str, Symbol] = {}
        self.pattern(node.counter, counter, False, bound)
        for symbol in bound.values():
            symbol.uses += 1
            symbol.is_counter = True
        self.open_scope(bound)
        self.check(node.body, UNIT)
        self.scope.leave()

    def for_each(self, node: tree.ForEach, expected: Type) -> None:
        subject = self.infer(node.subject)
        span = node.subject.span
        kind = node.kind or ("map" if node.value else kind_of(subject) or "list")
        item: Type = Hole()
        value: Type = Hole()
        if kind == "map":
            item, value = self.map_parts(subject, span)
            self.demand_iterable(subject, span)
        elif kind not in ("list", "set"):
            self.error(span, f"this has type `{describe(subject)}`, not a list, a set or a map")
        elif self.agree(subject, Named(kind, item), span) and node.value is not None:
            self.error(node.value.span, "only a loop over a map has a key and a value")
        bound: dict[str, Symbol] = {}
        for pattern, type_ in ((node.item, item), (node.value, value)):
            if pattern is not None:
                errors = self.diagnostics.error_count
                self.pattern(pattern, resolve(type_), False, bound)
                self.check_coverage([pattern], pattern.span, errors)
        self.open_scope(bound)
        self.check(node.body, UNIT)
        self.scope.leave()
