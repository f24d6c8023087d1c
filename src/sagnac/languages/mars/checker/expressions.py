"""Infers the types of expressions, by unification."""

from __future__ import annotations

from sagnac.languages.mars.checker.declarations import counted, unknown_name
from sagnac.languages.mars.checker.definitions import Procedure, Scope, Variable
from sagnac.languages.mars.checker.types import (
    ARRAY,
    IO,
    NUM,
    PURE,
    STRING,
    Applied,
    Constructor,
    DataType,
    Function,
    Type,
    Unifier,
    Unknown,
    resolve,
    show_type,
    show_types,
    substitute,
    walk,
)
from sagnac.languages.mars.syntax import tree
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.text import Span


class ExpressionChecker:
    """Checks the expressions of one procedure, or of one entry at the prompt."""

    def __init__(self, scope: Scope, variables: dict[str, Variable], io: bool) -> None:
        self.scope = scope
        self.variables = variables
        self.io = io
        # The variables that are set on every path to the statement being checked.
        self.assigned: set[str] = set()
        self.reachable = True
        self.types: dict[tree.Expression, Type] = {}
        self.unifier = Unifier()

    def agree(self, found: Type, expected: Type, span: Span, subject: str) -> None:
        if self.unifier.unify(found, expected):
            return
        found_text, expected_text = show_types(found, expected)
        hint = None
        if found_text == expected_text:
            hint = "these are two different types of the same name"
        elif (IO in walk(found)) != (IO in walk(expected)):
            hint = "a function that does input and output cannot stand for a pure one"
        message = f"{subject} must have type `{expected_text}`, but has type `{found_text}`"
        raise Refusal.at(span, message, hint)

    def check(self, expression: tree.Expression, expected: Type, subject: str) -> None:
        self.agree(self.infer(expression), expected, expression.span, subject)

    def infer(self, expression: tree.Expression) -> Type:
        type_ = resolve(self._infer(expression))
        if isinstance(type_, Function) and resolve(type_.effect) is PURE:
            # A pure function will also do where input and output are allowed.
            type_ = Function(type_.parameters, type_.result, Unknown())
        self.types[expression] = type_
        return type_

    def _infer(self, expression: tree.Expression) -> Type:
        match expression:
            case tree.Number():
                return NUM
            case tree.Text():
                return STRING
            case tree.Name():
                return self._name(expression)
            case tree.Call():
                return self._call(expression)
            case tree.Field():
                return self._field(expression)
            case tree.ArrayLiteral(items=items):
                item_type = Unknown()
                for item in items:
                    self.check(item, item_type, "this item, like those before it,")
                return Applied(ARRAY, (item_type,))
            case tree.Replace(field=field, value=value):
                self.check_new_field(field, value)
                return self.types[field.subject]
            case tree.Negate(operand=operand):
                self.check(operand, NUM, "the operand of `-`")
                return NUM
            case tree.Arithmetic(first=first, links=links):
                self.check(first, NUM, f"an operand of `{links[0].operator}`")
                for link in links:
                    self.check(link.operand, NUM, f"an operand of `{link.operator}`")
                return NUM
            case tree.Comparison(operator=operator, left=left, right=right):
                expression.operand_type = self.infer(left)
                self.check(right, expression.operand_type, f"the right side of `{operator}`")
                return NUM

    def check_new_field(self, field: tree.Field, value: tree.Expression) -> None:
        self.check(value, self._field(field), f"the field `{field.name}`")

    def _name(self, node: tree.Name) -> Type:
        name = node.name
        node.target = target = self.variables.get(name) or self.scope.value(name)
        match target:
            case Variable():
                if self.reachable and name not in self.assigned:
                    self.assigned.add(name)  # one report is enough
                    hint = "it must be assigned on every path that leads here"
                    if self.scope.value(name):
                        hint = f"assigning to `{name}` anywhere here hides the procedure `{name}`"
                    raise Refusal.at(node.span, f"the variable `{name}` may be unset here", hint)
                return target.type
            case Procedure():
                node.instance = tuple(Unknown() for _ in target.type_parameters)
                return substitute(target.type, target.type_parameters, node.instance)
            case Constructor(owner=owner):
                built = fresh_instance(owner)
                node.instance = built.args
                if target.parameters is None:
                    return built
                return Function(parameter_types(target, built), built, PURE)
        kind = "constructor" if name[0].isupper() else "name"
        raise unknown_name(kind, name, node.span, {*self.variables, *self.scope.value_names()})

    def _call(self, call: tree.Call) -> Type:
        callee = self.infer(call.callee)
        name = f"`{call.callee.name}`" if isinstance(call.callee, tree.Name) else "this"
        if isinstance(callee, Unknown) and not call.partial:
            self.unifier.unify(
                callee, Function(tuple(Unknown() for _ in call.args), Unknown(), Unknown())
            )
            callee = resolve(callee)
        if not isinstance(callee, Function):
            raise Refusal.at(
                call.callee.span,
                f"{name} is not a function: it has type `{show_type(callee)}`",
                None if call.args else "write it without parentheses",
            )
        call.remaining = len(callee.parameters) - len(call.args)
        if call.remaining < 0 or (call.remaining and not call.partial):
            wanted = counted(len(callee.parameters), "argument")
            hint = f"it has type `{show_type(callee)}`"
            if call.remaining > 0:
                hint += "; end the arguments with `...` to give the rest later"
            raise Refusal.at(call.span, f"{name} takes {wanted}, not {len(call.args)}", hint)
        for number, (arg, parameter) in enumerate(zip(call.args, callee.parameters, strict=False)):
            self.check(arg, parameter, f"argument {number + 1} of {name}")
        if call.partial:
            return Function(callee.parameters[len(call.args) :], callee.result, callee.effect)
        if not self.io and not self.unifier.unify(callee.effect, PURE):
            raise Refusal.at(
                call.span,
                f"{name} does input and output, which only an `io` procedure may",
                "put `io` before this procedure's result type",
            )
        return callee.result

    def _field(self, field: tree.Field) -> Type:
        subject = self.infer(field.subject)
        if isinstance(subject, Unknown):
            self.unifier.unify(subject, fresh_instance(self._only_owner(field)))
            subject = resolve(subject)
        fields = subject.data.fields if isinstance(subject, Applied) else {}
        if not isinstance(subject, Applied) or field.name not in fields:
            message = f"the type `{show_type(subject)}` has no field `{field.name}`"
            raise Refusal.at(field.name_span, message, did_you_mean(field.name, fields))
        field.owner = subject.data
        return substitute(fields[field.name], subject.data.parameters, subject.args)

    def _only_owner(self, field: tree.Field) -> DataType:
        types = [data for scope in self.scope.chain() for data in scope.types.values()]
        owners = [data for data in types if field.name in data.fields]
        if len(owners) != 1:
            raise Refusal.at(
                field.subject.span,
                f"the type of this is not known, and is needed to find its field `{field.name}`",
                "declare a variable for it with `var`",
            )
        return owners[0]


def fresh_instance(data: DataType) -> Applied:
    return Applied(data, tuple(Unknown() for _ in data.parameters))


def parameter_types(constructor: Constructor, built: Applied) -> tuple[Type, ...]:
    """The types of a constructor's parameters, when it builds a value of this type."""
    variables = constructor.owner.parameters
    return tuple(substitute(each, variables, built.args) for each in constructor.parameters or ())
