"""Expressions and functions, and whole contracts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sagnac.core import build as b
from sagnac.core import terms
from sagnac.core import types as core
from sagnac.core.contract import Contract, View
from sagnac.core.terms import Arm, Let, Term, Variable
from sagnac.languages.pascaligo.checking.operators import COMPARISONS, UNARY
from sagnac.languages.pascaligo.checking.scope import Symbol
from sagnac.languages.pascaligo.checking.types import Type
from sagnac.languages.pascaligo.core_types import Converter, require
from sagnac.languages.pascaligo.dialects import Dialect
from sagnac.languages.pascaligo.entrypoints import entrypoints
from sagnac.languages.pascaligo.lowering.bindings import Slot
from sagnac.languages.pascaligo.lowering.calls import parts_of
from sagnac.languages.pascaligo.lowering.instructions import Instructions
from sagnac.languages.pascaligo.lowering.library import Use, curried, lower_library, shared
from sagnac.languages.pascaligo.lowering.patterns import lower_pattern, member_index
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.tree import Expression, ValueDeclaration
from sagnac.source.text import Span

_RESULT = core.list_of(core.OPERATION)


class Lowerer(Instructions):
    def __init__(self, dialect: Dialect, types: Converter | None = None) -> None:
        super().__init__(dialect, types)
        self.rules: dict[type[Expression], Callable[[Any], Term]] = tree.rules_of(self)

    def lower(self, node: Expression) -> Term:
        term = self.rules[type(node)](node)
        return term if node.uncurried is None else curried(term)

    def literal(self, node: tree.Literal) -> Term:
        type_, value = self.type_of(node), node.value
        if type_.name == "contract":
            address = terms.Literal(value, core.ADDRESS, node.span)
            return lower_library("contract", Use(type_, node.span, self.dialect), [address])
        return terms.Literal(value, type_, node.span)

    def constructor(self, node: tree.Constructor) -> Term:
        type_ = self.type_of(node)
        payload = self.lower(node.payload) if node.payload else b.UNIT
        if type_ is core.UNIT or type_ is core.BOOL:
            value = terms.Literal(
                None if type_ is core.UNIT else node.name == "True", type_, node.span
            )
            return b.block([payload] if node.payload else [], value)
        return terms.Construct(member_index(node.type, node.name), payload, type_, node.span)

    def product(self, node: tree.Tuple) -> Term:
        return b.product(self.type_of(node), [self.lower(item) for item in node.items], node.span)

    def record(self, node: tree.Record) -> Term:
        fields = [
            (member_index(node.type, field.path[0].text), self.lower(field.value))
            for field in node.fields
        ]
        return terms.Build(tuple(fields), self.type_of(node), node.span) if fields else b.UNIT

    def record_update(self, node: tree.RecordUpdate) -> Term:
        subject = self.lower(node.subject)
        values = [self.lower(field.value) for field in node.fields]
        if any(field.operator for field in node.fields):
            return shared((subject,), lambda record: self.updated(record, node.fields, values))
        return self.updated(subject, node.fields, values)

    def collection(self, node: tree.Collection) -> Term:
        items = [self.lower(item) for item in node.items]
        return terms.Collection(tuple(items), self.type_of(node), node.span)

    def mapping(self, node: tree.Mapping) -> Term:
        entries = [(self.lower(key), self.lower(value)) for key, value in node.entries]
        return terms.Mapping(tuple(entries), self.type_of(node), node.span)

    def projection(self, node: tree.Projection) -> Term:
        index = member_index(node.subject.type, node.field.text)
        return b.access(self.lower(node.subject), index, node.span)

    def lookup(self, node: tree.Lookup) -> Term:
        subject, key = self.lower(node.subject), self.lower(node.key)
        return terms.Lookup(subject, key, self.type_of(node), node.span)

    def operation(self, node: tree.Operation) -> Term:
        operator, type_, span = node.operator.text, self.type_of(node), node.span
        operands = tuple([self.lower(operand) for operand in node.operands])
        if len(operands) == 1:
            return terms.Builtin(UNARY[operator], operands, type_, span)
        if operator == "#" or operator in COMPARISONS:
            return terms.Builtin(COMPARISONS.get(operator, "CONS"), operands, type_, span)
        left, right = operands
        if operator == "contains":
            return shared((left,), lambda items: b.builtin("MEM", right, items, span=span))
        return self.arithmetic(operator, left, right, type_, span)

    def annotated(self, node: tree.Annotated) -> Term:
        return self.lower(node.subject)

    def michelson(self, node: tree.Michelson) -> Term:
        assert node.code is not None
        return terms.Encoded(node.code, self.type_of(node), node.span)

    def conditional(self, node: tree.If) -> Term:
        condition, then = self.lower(node.condition), self.lower(node.then)
        otherwise = self.lower(node.otherwise) if node.otherwise else b.UNIT
        return b.if_(condition, then, otherwise, node.span)

    def case(self, node: tree.Case) -> Term:
        subject = self.lower(node.subject)
        arms = [Arm(lower_pattern(each, self.bind), self.lower(body)) for each, body in node.arms]
        return terms.Match(subject, tuple(arms), self.type_of(node), node.span)

    def block(self, node: tree.Block) -> Term:
        copying, hidden = self.copy(node.copies, node.span)
        entries = self.statements(node.statements)
        result = self.lower(node.result) if node.result else b.UNIT
        items = self.fill(entries)
        self.restore(node.copies, hidden)
        return b.block([*copying, *items], result, node.span)

    def declared_value(self, declaration: ValueDeclaration, called: bool = False) -> Term:
        value = declaration.value
        if called and isinstance(code := tree.bare(value), tree.Michelson):
            assert code.code is not None
            type_ = self.type_of(code)
            argument = Variable("argument", type_.args[0])
            body = terms.Embedded(code.code, (b.var(argument),), type_.args[1], code.span)
            return b.function(argument, body, code.span)
        if isinstance(value, tree.Function) and value.uncurried is None:
            inline = any(attribute.name == "inline" for attribute in declaration.attributes)
            return self.function(value, tree.declared_symbol(declaration), inline)
        return self.lower(value)

    def function(
        self, node: tree.Function, name: Symbol | None = None, inline: bool = False
    ) -> Term:
        type_, span = self.type_of(node), node.span
        copying, hidden = self.copy(node.copies, span)
        itself = None
        if name is not None and node.recursion:
            itself = self.variables[name] = Variable(name.name, type_)
        parts = [lower_pattern(each.pattern, self.bind) for each in node.parameters]
        pattern = terms.ProductPattern(tuple(parts)) if len(parts) > 1 else (*parts, b.WILDCARD)[0]
        body = b.block(copying, self.lower(node.body))
        if name is not None and itself is not None:
            del self.variables[name]
        self.restore(node.copies, hidden)
        parameter = Variable("parameters", type_.args[0])
        if itself is not None and node.recursion == "loop":
            rounds = _as_round(body, itself, core.either(*type_.args))
            body = terms.Iterate(pattern, b.var(parameter), rounds, type_.args[1], span)
            itself = None
        elif isinstance(pattern, terms.Binding):
            parameter = pattern.variable
        else:
            body = b.block([Let(pattern, b.var(parameter))], body)
        return terms.Lambda(parameter, body, type_, span, itself, inline)

    def closed(self, declarations: Sequence[ValueDeclaration], node: Expression) -> Term:
        """An expression, with the declarations that it needs."""
        slots = self.open_top_level(declarations)
        result = self.lower(node)
        return b.block(self.fill(slots), result)

    def originated(self, code: Expression) -> Contract:
        inner = Lowerer(self.dialect, self.types)
        slots = inner.open_top_level([slot.declaration for slot in self.open_slots])
        parameter, storage = parts_of(parts_of(code.type)[0])
        inner.parameter = parameter
        return inner.contract(slots, inner.lower(code), parameter, storage, code.span)

    def contract(
        self,
        slots: Sequence[Slot],
        main: Term,
        parameter: Type,
        storage: Type,
        span: Span,
        views: Sequence[View] = (),
    ) -> Contract:
        declarations = [item for item in self.fill(slots) if isinstance(item, Let)]
        if self.dialect.has("annotations"):
            entrypoints(parameter, span)
        takes, keeps = self.interface_type(parameter), self.interface_type(storage)
        require("passable", takes, span)
        require("storable", keeps, span)
        main = with_interface(main, core.pair(takes, keeps), core.pair(_RESULT, keeps))
        return Contract(takes, keeps, tuple(declarations), main, tuple(views))


def with_interface(function: Term, parameter: core.Type, result: core.Type) -> Term:
    """The function under types that differ from its own only in annotations."""
    if function.type is core.function(parameter, result):
        return function
    argument = Variable("argument", parameter)
    called = b.apply(function, b.cast(b.var(argument), function.type.args[0]), function.span)
    return b.function(argument, b.cast(called, result), function.span)


def _as_round(body: Term, itself: Variable, outcome: core.Type) -> Term:
    """A tail-recursive body as one round of a loop: a call goes on, and any other value ends."""
    match body:
        case terms.Block():
            return b.block(body.items, _as_round(body.result, itself, outcome), body.span)
        case terms.Match():
            arms = [Arm(arm.pattern, _as_round(arm.body, itself, outcome)) for arm in body.arms]
            return terms.Match(body.subject, tuple(arms), outcome, body.span)
        case terms.Apply(function=terms.Var(variable=callee)) if callee is itself:
            return terms.Construct(core.LEFT, body.argument, outcome, body.span)
        case terms.Builtin(name="FAILWITH"):
            return b.fail(body.args[0], outcome, body.span)
    return terms.Construct(core.RIGHT, body, outcome, body.span)
