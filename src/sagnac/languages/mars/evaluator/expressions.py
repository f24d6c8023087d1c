"""Translates expressions to Python's syntax tree.

The Python names are `v_x` for the variable `x`, `t1` for a temporary, and whatever the linker
gives for a procedure or a ready-made value. A comparison gives a `bool`, which is 0 or 1.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

from sagnac.languages.mars.checker.definitions import Procedure, Variable, called_library_name
from sagnac.languages.mars.checker.types import NUM, Constructor, resolve
from sagnac.languages.mars.evaluator.arrays import Array
from sagnac.languages.mars.evaluator.values import compare, place_of, replace_field
from sagnac.languages.mars.numbers import Num, divide
from sagnac.languages.mars.syntax import tree
from sagnac.source.diagnostics import InternalError
from sagnac.source.text import Span

_Located = TypeVar("_Located", ast.expr, ast.stmt)

# Python's compiler recurses on a chain of operators or of `elif`, so longer ones are cut up.
LONGEST_CHAIN = 20

_OPERATORS = {"+": ast.Add, "-": ast.Sub, "*": ast.Mult, "//": ast.FloorDiv, "%": ast.Mod}
_COMPARISONS = {"==": ast.Eq, "!=": ast.NotEq, "<": ast.Lt, "<=": ast.LtE, ">": ast.Gt}
_COMPARISONS[">="] = ast.GtE


class Linker(Protocol):
    def value(self, value: object) -> str:
        """The global name under which the code finds a value."""

    def procedure(self, procedure: Procedure) -> str:
        """The global name of a procedure's function; a constant's takes no arguments."""

    def line(self, span: Span) -> int:
        """A line number that stands for the span in tracebacks."""


def variable_name(name: str) -> str:
    return f"v_{name}"


def load(name: str) -> ast.expr:
    return ast.Name(name, ast.Load())


def store(name: str) -> ast.Name:
    return ast.Name(name, ast.Store())


def item(subject: ast.expr, index: int) -> ast.expr:
    return ast.Subscript(subject, ast.Constant(index), ast.Load())


def parameter_list(names: list[str]) -> ast.arguments:
    return ast.arguments([], [ast.arg(name) for name in names], None, [], [], None, [])


class ExpressionTranslator:
    def __init__(self, linker: Linker) -> None:
        self.linker = linker
        self._temporaries = 0

    def temporary(self) -> str:
        self._temporaries += 1
        return f"t{self._temporaries}"

    def at(self, span: Span, node: _Located) -> _Located:
        node.lineno = node.end_lineno = self.linker.line(span)
        node.col_offset = node.end_col_offset = 0
        return node

    def call_runtime(self, function: Callable[..., object], *args: ast.expr) -> ast.expr:
        return ast.Call(load(self.linker.value(function)), list(args), [])

    def number(self, value: Num) -> ast.expr:
        return ast.Constant(value) if isinstance(value, int) else load(self.linker.value(value))

    def is_built_by(self, subject: ast.expr, constructor: Constructor) -> ast.expr:
        return ast.Compare(item(subject, 0), [ast.Is()], [load(self.linker.value(constructor))])

    def expression(self, node: tree.Expression) -> ast.expr:
        match node:
            case tree.Number(value=value):
                return self.number(value)
            case tree.Text(value=value):
                return load(self.linker.value(Array(list(value))))
            case tree.ArrayLiteral(items=items):
                contents = ast.List([self.expression(each) for each in items], ast.Load())
                return self.call_runtime(Array, contents)
            case tree.Name():
                return self._name(node)
            case tree.Call():
                return self.at(node.span, self._call(node))
            case tree.Field():
                return self.at(node.span, self._field(node))
            case tree.Replace(field=field, value=value):
                subject, name = self.expression(field.subject), ast.Constant(field.name)
                copy = self.call_runtime(replace_field, subject, name, self.expression(value))
                return self.at(field.span, copy)
            case tree.Negate(operand=operand):
                return ast.UnaryOp(ast.USub(), self.expression(operand))
            case tree.Arithmetic():
                return self._arithmetic(node)
            case tree.Comparison(operator=operator, operand_type=operand_type):
                left, right = self.expression(node.left), self.expression(node.right)
                if operand_type is None or resolve(operand_type) is not NUM:
                    left = self.at(node.span, self.call_runtime(compare, left, right))
                    right = ast.Constant(0)
                return ast.Compare(left, [_COMPARISONS[operator]()], [right])

    def _name(self, node: tree.Name) -> ast.expr:
        match node.target:
            case Variable(name):
                return load(variable_name(name))
            case Constructor(parameters=None) as constructor:
                return load(self.linker.value([constructor]))
            case Constructor(parameters=tuple(parameters)) as constructor:
                names = [f"p{index}" for index in range(len(parameters))]
                return ast.Lambda(parameter_list(names), self._build(constructor, map(load, names)))
            case Procedure(parameters=None) as constant:
                match constant.declaration.body:
                    case [tree.Return(value=tree.Number(value=value))]:
                        return self.number(value)
                return self.at(node.span, ast.Call(load(self.linker.procedure(constant)), [], []))
            case Procedure() as procedure:
                return load(self.linker.procedure(procedure))
        raise InternalError(f"`{node.name}` was not resolved")

    def _build(self, constructor: Constructor, fields: Iterable[ast.expr]) -> ast.expr:
        return ast.List([load(self.linker.value(constructor)), *fields], ast.Load())

    def _call(self, call: tree.Call) -> ast.expr:
        name = called_library_name(call)
        if name == "not":
            return ast.UnaryOp(ast.Not(), self.expression(call.args[0]))
        if name in ("and", "or"):
            # Like any function, these evaluate both arguments.
            left, right = [self._truth(arg) for arg in call.args]
            return ast.BinOp(left, ast.BitAnd() if name == "and" else ast.BitOr(), right)
        args = [self.expression(arg) for arg in call.args]
        target = call.callee.target if isinstance(call.callee, tree.Name) else None
        if isinstance(target, Constructor) and not call.partial:
            return self._build(target, args)
        callee = self.expression(call.callee)
        if not call.partial:
            return ast.Call(callee, args, [])
        # Calls of plain functions, without `*args`, are the ones that use no C stack.
        given = [f"p{index}" for index in range(len(args))]
        later = [f"q{index}" for index in range(call.remaining)]
        full = ast.Call(load("f"), [load(name) for name in given + later], [])
        capture = ast.Lambda(parameter_list(["f", *given]), ast.Lambda(parameter_list(later), full))
        return ast.Call(capture, [callee, *args], [])

    def _truth(self, node: tree.Expression) -> ast.expr:
        value = self.expression(node)
        if isinstance(node, tree.Comparison) or called_library_name(node) in ("and", "or", "not"):
            return value
        return ast.Compare(value, [ast.NotEq()], [ast.Constant(0)])

    def _field(self, field: tree.Field) -> ast.expr:
        subject = self.expression(field.subject)
        if isinstance(subject, ast.Name):
            return ast.Subscript(subject, self.place(field, subject.id), ast.Load())
        held = ast.NamedExpr(store("owner"), subject)
        return ast.Subscript(held, self.place(field, "owner"), ast.Load())

    def place(self, field: tree.Field, subject: str) -> ast.expr:
        """The index of a field in the value that the Python variable `subject` holds."""
        assert field.owner is not None
        constructors = field.owner.constructors
        usual = next(each for each in constructors if field.name in each.places)
        place = ast.Constant(usual.places[field.name] + 1)
        if len(constructors) == 1:
            return place
        search = self.call_runtime(place_of, load(subject), ast.Constant(field.name))
        return ast.IfExp(self.is_built_by(load(subject), usual), place, self.at(field.span, search))

    def _arithmetic(self, node: tree.Arithmetic) -> ast.expr:
        result = self.expression(node.first)
        steps: list[ast.expr] = []
        for count, link in enumerate(node.links, 1):
            operand = self.expression(link.operand)
            if link.operator == "/":
                result = self.call_runtime(divide, result, operand)
            else:
                result = ast.BinOp(result, _OPERATORS[link.operator](), operand)
            self.at(link.span, result)
            if count % LONGEST_CHAIN == 0:
                partial = self.temporary()
                steps.append(ast.NamedExpr(store(partial), result))
                result = load(partial)
        return item(ast.Tuple([*steps, result], ast.Load()), -1) if steps else result
