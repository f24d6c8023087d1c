"""Types the expressions that build data and take it apart."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from sagnac.languages.pascaligo.checking.operators import BINARY, OperatorChecker
from sagnac.languages.pascaligo.checking.patterns import payload_of
from sagnac.languages.pascaligo.checking.types import (
    UNIT,
    Hole,
    Named,
    Row,
    Type,
    function,
    kind_of,
    option,
    resolve,
    tuple_of,
)
from sagnac.languages.pascaligo.checking.unify import could_unify, unify
from sagnac.languages.pascaligo.printing import describe
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.tree import Expression, Word
from sagnac.source.text import Span


class DataChecker(OperatorChecker, ABC):
    @abstractmethod
    def check(self, node: Expression, expected: Type) -> None: ...

    def infer(self, node: Expression) -> Type:
        found = Hole()
        self.check(node, found)
        return resolve(found)

    def product(self, node: tree.Tuple, expected: Type) -> None:
        row = resolve(expected)
        if isinstance(row, Row) and row.name == "tuple" and len(row.args) == len(node.items):
            # Functions come last, so that the other arguments tell their parameters' types.
            for functions in (False, True):
                for item, type_ in zip(node.items, row.args, strict=True):
                    if isinstance(item, tree.Function) == functions:
                        self.check(item, type_)
        else:
            found = tuple_of(*[self.infer(item) for item in node.items])
            self.agree(self.bounded(found, node.span), expected, node.span)

    def record(self, node: tree.Record, expected: Type) -> None:
        values: dict[str, Expression] = {}
        for field in node.fields:
            name = field.path[0].text
            if len(field.path) > 1 or field.operator or name.isdecimal():
                self.error(field.span, "a new record gives each field whole, as `name = value`")
            elif name in values:
                self.error(field.span, f"the field `{name}` is given twice")
            values[name] = field.value
        row = resolve(expected)
        if isinstance(row, Row) and row.name == "record":
            for field in node.fields:
                self.check(field.value, self.field_type(row, field.path[0]))
            missing = ", ".join(f"`{name}`" for name in row.names if name not in values)
            if missing and len(values) < len(row.names):
                self.error(node.span, f"this record of type `{describe(row)}` lacks {missing}")
        elif not values:
            self.agree(UNIT, expected, node.span)
        else:
            types = {name: self.infer(value) for name, value in values.items()}
            names = sorted(types)
            found = self.open_row("record", (*names,), [types[name] for name in names])
            self.agree(self.bounded(found, node.span), expected, node.span)

    def field_type(self, subject: Type, name: Word) -> Type:
        row = resolve(subject)
        if isinstance(row, Hole):
            result = Hole()
            self.wait(lambda last: self._late_field(subject, name, result, last))
            return result
        found = row.member(name.text) if isinstance(row, Row) and row.name != "variant" else None
        if found is None:
            self.not_a_member("component" if name.text.isdecimal() else "field", name, row)
        return found or Hole()

    def _late_field(self, subject: Type, name: Word, result: Type, last_chance: bool) -> bool:
        if kind_of(subject) is not None:
            self.agree(self.field_type(subject, name), result, name.span)
        elif not last_chance:
            return False
        else:
            self.cannot_infer(name.span, "the type that has this field")
        return True

    def changes(self, subject: Type, fields: Sequence[tree.Field]) -> None:
        """The fields of an update or a patch."""
        for field in fields:
            type_ = subject
            for name in field.path:
                type_ = self.field_type(type_, name)
            field.result = type_
            operator = Word(field.span, field.operator) if field.operator else None
            self.new_value(type_, operator, field.value)

    def new_value(self, place: Type, operator: Word | None, value: Expression) -> None:
        """What is put in a place, or with `+=` and its kin combined with what is there."""
        if operator is None:
            self.check(value, place)
        elif operator.text == "|":
            self.check(value, function(place, place))
        else:
            operands = place, self.infer(value)
            self.overloaded(operator, BINARY[operator.text], operands, place, operator.span)

    def collection(self, node: tree.Collection, expected: Type) -> None:
        known = resolve(expected)
        if isinstance(known, Named) and known.name == node.kind:
            item = known.args[0]
        else:
            item = Hole()
            if node.kind == "set":
                self.demand("comparable", item, node.span)
        for each in node.items:
            self.check(each, item)
        self.agree(self.bounded(Named(node.kind, item), node.span), expected, node.span)

    def mapping(self, node: tree.Mapping, expected: Type) -> None:
        known = resolve(expected)
        fits = isinstance(known, Named) and known.name == "map"
        key, value = known.args[:2] if fits and isinstance(known, Named) else (Hole(), Hole())
        written: set[object] = set()
        for each_key, each_value in node.entries:
            if isinstance(literal := tree.bare(each_key), tree.Literal):
                if literal.written in written:
                    hint = "the last value is kept, where most versions of LIGO kept the first"
                    self.diagnostics.warning(each_key.span, "this key is given twice", hint)
                written.add(literal.written)
            self.check(each_key, key)
            self.check(each_value, value)
        self.demand("comparable", key, node.span)
        if node.kind == "big_map":
            self.demand("big_map_value", value, node.span)
        self.agree(self.map_type(key, value, node.kind == "big_map"), expected, node.span)

    def map_parts(self, type_: Type, span: Span) -> Sequence[Type]:
        """The key and value types of what must be a map or a big map."""
        parts = Hole(), Hole()
        if not unify(Named("map", *parts, Hole()), type_):
            self.error(span, f"this has type `{describe(type_)}`, but a map is expected")
        return parts

    def lookup(self, node: tree.Lookup, expected: Type) -> None:
        key, value = self.map_parts(self.infer(node.subject), node.subject.span)
        self.check(node.key, key)
        self.agree(option(value), expected, node.span)

    def constructor(self, node: tree.Constructor, expected: Type) -> None:
        payload = payload_of(expected, node.name)
        if payload is not None and not node.modules:
            self._payload(node, payload)
            return
        owners = self.owners(node)
        if owners and kind_of(expected) == "variant" and payload is None:
            self.not_a_member("constructor", Word(node.span, node.name), expected)
            owners = []
        if len(owners) == 1 or (owners and node.name in ("Some", "None", "True", "False", "Unit")):
            self._payload(node, payload_of(owners[0], node.name) or UNIT)
            self.agree(owners[0], expected, node.span)
            return
        found = self.infer(node.payload) if node.payload else UNIT

        def choose(last_chance: bool) -> bool:
            if kind_of(expected) is None:
                fitting = [
                    o for o in owners if could_unify(payload_of(o, node.name) or UNIT, found)
                ]
                if len(fitting) > 1 and not last_chance:
                    return False
                unify((fitting or owners)[0], expected)
            wanted = payload_of(expected, node.name)
            if wanted is None:
                self.agree(owners[0], expected, node.span)
            else:
                self.agree(found, wanted, node.span, f"the argument of `{node.name}`")
            return True

        if owners:
            self.wait(choose)

    def _payload(self, node: tree.Constructor, payload: Type) -> None:
        if node.payload is not None:
            self.check(node.payload, payload)
        elif node.name == "Some" or not unify(payload, UNIT):
            self.error(node.span, f"`{node.name}` needs an argument of type `{describe(payload)}`")
