"""Lowers expressions to the core, and refuses what the chain lacks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.languages.mars.chain import data
from sagnac.languages.mars.chain.data import ARRAYS, Instance, off_chain
from sagnac.languages.mars.chain.operations import number
from sagnac.languages.mars.checker import types as m
from sagnac.languages.mars.checker.definitions import Procedure, Variable, called_library_name
from sagnac.languages.mars.syntax import tree
from sagnac.source.diagnostics import InternalError, Refusal
from sagnac.source.text import Span

if TYPE_CHECKING:
    from sagnac.languages.mars.chain.linking import Linker

_ARITHMETIC = {"+": "ADD", "-": "SUB", "*": "MUL"}
_LOGIC = ("and", "or", "not")


def whole(literal: tree.Number) -> int:
    if isinstance(literal.value, float):
        raise off_chain(literal.span, "fractions")
    return literal.value


class ExpressionLowering:
    """Lowers the code of one procedure, at the types in `instance`."""

    def __init__(
        self, linker: Linker, types: dict[tree.Expression, m.Type], instance: Instance
    ) -> None:
        self.linker = linker
        # The core variables that are in scope here.
        self.variables: dict[str, c.Variable] = {}
        self._types = types
        self._instance = instance

    def core_type(self, type_: m.Type, span: Span) -> t.Type:
        return self.linker.representations.of(type_, self._instance, span)

    def _type_of(self, node: tree.Expression) -> t.Type:
        return self.core_type(self._types[node], node.span)

    def expression(self, node: tree.Expression) -> c.Term:
        match node:
            case tree.Number():
                return number(whole(node), node.span)
            case tree.Text() | tree.ArrayLiteral():
                raise off_chain(node.span, ARRAYS, "a string may only be the argument of `error`")
            case tree.Name():
                return self._name(node)
            case tree.Call() if called_library_name(node) not in _LOGIC:
                return self._call(node)
            case tree.Call() | tree.Comparison():
                return _as_number(self.condition(node))
            case tree.Field():
                return self._field(node)
            case tree.Replace():
                return self._replace(node)
            case tree.Negate(operand=operand):
                return b.builtin("NEG", self.expression(operand), span=node.span)
            case tree.Arithmetic(first=first, links=links):
                result = self.expression(first)
                for link in links:
                    result = self._arithmetic(result, link)
                return result

    def condition(self, node: tree.Expression) -> c.Term:
        """Whether the number is other than 0, as a boolean."""
        name = called_library_name(node)
        match node:
            case tree.Comparison(operator=operator, left=left, right=right):
                operands = self.expression(left), self.expression(right)
                return self.linker.operations.test(operator, *operands, node.span)
            case tree.Call(args=args) if name and name in _LOGIC:
                return b.builtin(name.upper(), *map(self.condition, args), span=node.span)
            case tree.Call(args=[left, right]) if name == "eq":
                operands = self.expression(left), self.expression(right)
                return self.linker.operations.test("==", *operands, node.span)
            case tree.Number():
                return c.Literal(whole(node) != 0, t.BOOL, node.span)
        return b.builtin("NEQ", self.expression(node), number(0), span=node.span)

    def _arithmetic(self, left: c.Term, link: tree.Link) -> c.Term:
        if link.operator == "/":
            raise off_chain(link.span, "fractions, which `/` can give,", "`//` divides and floors")
        right = self.expression(link.operand)
        if link.operator in _ARITHMETIC:
            return b.builtin(_ARITHMETIC[link.operator], left, right, span=link.span)
        return self.linker.operations.divide(link.operator, left, right, link.span)

    def _name(self, node: tree.Name) -> c.Term:
        match node.target:
            case Variable(name):
                return b.var(self.variables[name], node.span)
            case m.Constructor(parameters=None) as constructor:
                return data.construct(constructor, (), self._type_of(node), node.span)
            case Procedure(parameters=None):
                return self._applier(node)([])
            case Procedure() as procedure if not procedure.is_builtin:
                return self._declared(node, procedure)
            case m.Constructor(parameters=tuple(listed)) | Procedure(parameters=tuple(listed)):
                apply = self._applier(node)
                return _function(self._type_of(node), len(listed), apply)
        raise InternalError(f"`{node.name}` was not resolved")

    def _declared(self, node: tree.Name, procedure: Procedure) -> c.Term:
        args = tuple(self.core_type(each, node.span) for each in node.instance)
        return b.var(self.linker.function(procedure, args, node.span), node.span)

    def _applier(self, node: tree.Name) -> Callable[[Sequence[c.Term]], c.Term]:
        """How to call a constructor or a procedure, which needs no function value."""
        target, span, operations = node.target, node.span, self.linker.operations
        if isinstance(target, m.Constructor):
            built = self._type_of(node).args[1]
            return lambda args: data.construct(target, args, built, span)
        assert isinstance(target, Procedure)
        if not target.is_builtin:
            function = self._declared(node, target)
            return lambda args: _apply(function, args, span)
        if target.name == "eq":
            return lambda args: _as_number(operations.test("==", args[0], args[1], span))
        if target.name == "cmp":
            return lambda args: operations.compare(args[0], args[1], span)
        raise off_chain(span, "input and output" if target.declaration.io else ARRAYS)

    def _call(self, call: tree.Call) -> c.Term:
        if called_library_name(call) == "error":
            return b.fail(_message(call.args[0]), self._type_of(call), call.span)
        callee = call.callee
        steps: list[c.Let] = []

        def held(value: c.Term) -> c.Term:
            variable = c.Variable("given", value.type)
            steps.append(b.let(variable, value))
            return b.var(variable, value.span)

        if isinstance(callee, tree.Name) and _is_called_directly(callee.target):
            apply = self._applier(callee)
        else:
            function = held(self.expression(callee)) if call.partial else self.expression(callee)

            def apply(args: Sequence[c.Term], /) -> c.Term:
                return _apply(function, args, call.span)

        args = [self.expression(arg) for arg in call.args]
        if not call.partial:
            return apply(args)
        given = [held(arg) for arg in args]
        later = _function(self._type_of(call), call.remaining, lambda rest: apply([*given, *rest]))
        return b.block(steps, later, call.span)

    def _field(self, field: tree.Field) -> c.Term:
        subject = self.expression(field.subject)
        return _by_constructor(
            field, subject, self._type_of(field), lambda _, fields, place: fields[place]
        )

    def _replace(self, node: tree.Replace) -> c.Term:
        def replaced(subject: c.Term, value: c.Term) -> c.Term:
            def rebuild(constructor: m.Constructor, fields: list[c.Term], place: int) -> c.Term:
                fields[place] = value
                return data.construct(constructor, fields, subject.type, node.span)

            return _by_constructor(node.field, subject, subject.type, rebuild)

        operands = [self.expression(node.field.subject), self.expression(node.value)]
        return b.with_values(operands, replaced)


def _is_called_directly(target: object) -> bool:
    return isinstance(target, Procedure | m.Constructor) and target.parameters is not None


def _as_number(condition: c.Term) -> c.Term:
    return b.if_(condition, number(1), number(0), condition.span)


def _apply(function: c.Term, args: Sequence[c.Term], span: Span) -> c.Term:
    return b.apply(function, data.packed(args, function.type.args[0], span), span)


def _function(type_: t.Type, count: int, body: Callable[[Sequence[c.Term]], c.Term]) -> c.Term:
    parameter = c.Variable("arguments", type_.args[0])
    whole = b.var(parameter)
    args = [b.access(whole, index) if count > 1 else whole for index in range(count)]
    return b.function(parameter, body(args))


def _message(node: tree.Expression) -> str:
    if not isinstance(node, tree.Text):
        raise Refusal.at(
            node.span, "on the chain, the argument of `error` must be a string literal"
        )
    if not all(32 <= byte < 127 or byte == 10 for byte in node.value):
        raise Refusal.at(node.span, "on the chain, a string holds only printable ASCII and newline")
    return node.value.decode()


def _by_constructor(
    field: tree.Field,
    subject: c.Term,
    result: t.Type,
    body: Callable[[m.Constructor, list[c.Term], int], c.Term],
) -> c.Term:
    """Gives `body` the fields of a constructor that has this one, and fails for the others."""
    assert field.owner is not None
    arms = []
    for constructor in field.owner.constructors:
        if field.name in constructor.places:
            parts = [
                c.Variable("field", each) for each in data.field_types(constructor, subject.type)
            ]
            pattern = data.deconstruct(constructor, [c.Binding(part) for part in parts])
            values: list[c.Term] = [b.var(part, field.span) for part in parts]
            arms.append(c.Arm(pattern, body(constructor, values, constructor.places[field.name])))
    if len(arms) < len(field.owner.constructors):
        message = f"{field.owner.name} instance has no field '{field.name}'"
        arms.append(c.Arm(b.WILDCARD, b.fail(message, result, field.span)))
    return c.Match(subject, tuple(arms), result, field.span)
