"""Puts types, constructors and procedures' signatures in a scope. Their order does not matter."""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.languages.mars.checker.definitions import Procedure, Scope, Variable
from sagnac.languages.mars.checker.types import (
    IO,
    NUM,
    PURE,
    Applied,
    Constructor,
    DataType,
    Function,
    Parameter,
    Type,
    Unifier,
    show_type,
)
from sagnac.languages.mars.syntax import tree
from sagnac.source.diagnostics import Diagnostics, Refusal, did_you_mean
from sagnac.source.text import Span


def declare(declarations: Sequence[tree.Declaration], scope: Scope) -> list[Procedure]:
    """Add the declarations to the scope, and give the procedures, whose bodies are unchecked."""
    problems = Diagnostics()
    data_types = {}
    for typedef in declarations:
        if isinstance(typedef, tree.TypeDeclaration):
            parameters = tuple(Parameter(each.name) for each in typedef.parameters)
            data = data_types[typedef] = DataType(typedef.name, parameters, typedef.span)
            earlier = scope.types.setdefault(data.name, data)
            if earlier is not data:
                problems.extend(_twice("type", data.name, data.span, earlier.span).diagnostics)
    procedures = []
    for declaration in declarations:
        try:
            if isinstance(declaration, tree.TypeDeclaration):
                _declare_constructors(declaration, data_types[declaration], scope)
            elif isinstance(declaration, tree.ProcedureDeclaration):
                procedures.append(_declare_procedure(declaration, scope))
        except Refusal as refusal:
            problems.extend(refusal.diagnostics)
    problems.raise_errors()
    return procedures


def read_type(
    written: tree.TypeExpression, scope: Scope, variables: dict[str, Parameter], may_add: bool
) -> Type:
    """The type that is written. Only a procedure's signature `may_add` type variables."""
    if isinstance(written, tree.Arrow):
        parameters = [read_type(each, scope, variables, may_add) for each in written.parameters]
        result = read_type(written.result, scope, variables, may_add)
        return Function(tuple(parameters), result, IO if written.io else PURE)
    name = written.name
    if not name[0].isupper():
        if name not in variables and not may_add:
            raise Refusal.at(
                written.span,
                f"unknown type variable `{name}`",
                "a type variable must appear in the head of its declaration",
            )
        return variables.setdefault(name, Parameter(name))
    data = scope.data_type(name)
    if data is None:
        raise unknown_name("type", name, written.span, scope.type_names())
    if len(written.args) != len(data.parameters):
        wanted = counted(len(data.parameters), "type argument")
        raise Refusal.at(written.span, f"`{name}` takes {wanted}, not {len(written.args)}")
    if data is NUM.data:
        return NUM
    return Applied(data, tuple(read_type(arg, scope, variables, may_add) for arg in written.args))


def unknown_name(kind: str, name: str, span: Span, known: set[str]) -> Refusal:
    # The library is declared by this module, and so cannot be imported above.
    from sagnac.languages.mars.checker.library import prelude

    hint = did_you_mean(name, known)
    if name in (prelude().types if kind == "type" else prelude().values):
        hint = "it is in the prelude: add `import prelude`"
    return Refusal.at(span, f"unknown {kind} `{name}`", hint)


def counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


def refuse_repeats(kind: str, named: Sequence[tree.Typed | tree.TypeName]) -> None:
    seen: dict[str, Span] = {}
    for each in named:
        if each.name in seen:
            raise _twice(kind, each.name, each.span, seen[each.name])
        if each.name:
            seen[each.name] = each.span


def _twice(kind: str, name: str, span: Span | None, first: Span | None) -> Refusal:
    return Refusal.at(span, f"the {kind} `{name}` is declared twice", f"the first is at {first}")


def _add_value(kind: str, value: Procedure | Constructor, span: Span, scope: Scope) -> None:
    earlier = scope.values.setdefault(value.name, value)
    if earlier is not value:
        first = earlier.declaration.span if isinstance(earlier, Procedure) else earlier.span
        raise _twice(kind, value.name, span, first)


def _declare_constructors(typedef: tree.TypeDeclaration, data: DataType, scope: Scope) -> None:
    refuse_repeats("type variable", typedef.parameters)
    variables = {parameter.name: parameter for parameter in data.parameters}
    for index, written in enumerate(typedef.constructors):
        fields = written.parameters or []
        refuse_repeats("field", fields)
        types = tuple(read_type(each.type, scope, variables, may_add=False) for each in fields)
        places = {each.name: place for place, each in enumerate(fields) if each.name}
        for name, place in places.items():
            earlier = data.fields.setdefault(name, types[place])
            if not Unifier().unify(earlier, types[place]):
                raise Refusal.at(
                    fields[place].span,
                    f"the field `{name}` has type `{show_type(earlier)}` in another constructor",
                    "fields of one name have one type",
                )
        parameters = None if written.parameters is None else types
        constructor = Constructor(written.name, data, index, parameters, places, written.span)
        data.constructors.append(constructor)
        _add_value("constructor", constructor, written.span, scope)


def _declare_procedure(written: tree.ProcedureDeclaration, scope: Scope) -> Procedure:
    variables: dict[str, Parameter] = {}
    parameters = None
    if written.parameters is not None:
        parameters = tuple(
            Variable(each.name, read_type(each.type, scope, variables, may_add=True))
            for each in written.parameters
        )
    elif written.io:
        raise Refusal.at(
            written.span,
            "a constant cannot do input and output",
            f"make it a function: `def {written.name}() :: io ...`",
        )
    refuse_repeats("variable", [*(written.parameters or ()), *written.variables])
    result = read_type(written.result, scope, variables, may_add=True)
    procedure = Procedure(written, scope, tuple(variables.values()), parameters, result)
    _add_value("procedure", procedure, written.span, scope)
    return procedure
