"""A procedure from parameter and storage to new storage, as a contract."""

from __future__ import annotations

from collections.abc import Callable

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.contract import Contract
from sagnac.languages.interface import Expression
from sagnac.languages.mars.chain.data import entrypoint_name
from sagnac.languages.mars.chain.expressions import ExpressionLowering
from sagnac.languages.mars.chain.linking import Linker
from sagnac.languages.mars.chain.values import show_value, to_core
from sagnac.languages.mars.checker import types as m
from sagnac.languages.mars.checker.definitions import Procedure, Scope, Variable
from sagnac.languages.mars.checker.expressions import ExpressionChecker, parameter_types
from sagnac.languages.mars.syntax import tree
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.text import Span

_LONGEST_ENTRYPOINT = 31


def find_contract(scope: Scope, name: str | None, file: Span) -> Procedure:
    """The procedure of this name. By default `main`, or the only one that can be a contract."""
    procedures = {key: each for key, each in scope.values.items() if isinstance(each, Procedure)}
    fitting = [key for key, procedure in procedures.items() if _objection(procedure) is None]
    choices = f"choose with -e among {', '.join(fitting)}" if fitting else None
    if name is None:
        name = fitting[0] if len(fitting) == 1 else "main"
        if name not in procedures:
            raise Refusal.at(
                file,
                f"{'several procedures' if fitting else 'no procedure'} here can be a contract",
                choices or "a contract is `def NAME(parameter :: P, storage :: S) :: S`",
            )
    if name not in procedures:
        hint = did_you_mean(name, procedures) or choices
        raise Refusal.at(file, f"there is no procedure `{name}`", hint)
    if objection := _objection(procedures[name]):
        span = procedures[name].declaration.span
        raise Refusal.at(span, f"`{name}` cannot be a contract: {objection}", choices)
    return procedures[name]


def _objection(procedure: Procedure) -> str | None:
    if procedure.declaration.io:
        return "input and output do not exist on the chain"
    if procedure.parameters is None or len(procedure.parameters) != 2:
        return "it must take a parameter and a storage"
    if procedure.type_parameters:
        return "its type has variables"
    if not m.Unifier().unify(procedure.parameters[1].type, procedure.result):
        return "it must return the type of its second parameter, the storage"
    return None


def lower_contract(procedure: Procedure) -> Contract:
    linker = Linker()
    span = procedure.declaration.span
    function = linker.function(procedure, (), span)
    given = c.Variable("arguments", function.type.args[0])
    parameter, storage = given.type.args
    for name, constructor in entrypoints(procedure).items():
        if len(name) > _LONGEST_ENTRYPOINT:
            message = f"an entrypoint's name has at most {_LONGEST_ENTRYPOINT} characters"
            raise Refusal.at(constructor.span, message)
    operations = c.Collection((), t.list_of(t.OPERATION))
    result = b.with_values(
        [b.apply(b.var(function), b.var(given), span)], lambda new: b.tuple_of(operations, new)
    )
    if isinstance(parameter, t.Variant):
        parameter = t.variant(parameter.names, _unnamed(parameter.args), parameter.layout)
    return Contract(parameter, storage, tuple(linker.declarations), b.function(given, result, span))


def _unnamed(payloads: tuple[t.Type, ...]) -> list[t.Type]:
    """The constructors of a payload would count as entrypoints, and could clash."""
    return [
        t.variant(each.names, _unnamed(each.args), t.comb([*map(t.Leaf, range(len(each.args)))]))
        if isinstance(each, t.Variant)
        else each
        for each in payloads
    ]


def parameter_type(procedure: Procedure) -> m.Type:
    assert procedure.parameters
    return procedure.parameters[0].type


def entry_type(procedure: Procedure) -> m.Type:
    """The parameter's type, without the types that only wrap it and vanish on the chain."""
    type_ = parameter_type(procedure)
    while isinstance(type_, m.Applied) and len(type_.data.constructors) == 1:
        fields = parameter_types(type_.data.constructors[0], type_)
        if len(fields) != 1:
            break
        type_ = fields[0]
    return type_


def entrypoints(procedure: Procedure) -> dict[str, m.Constructor]:
    type_ = entry_type(procedure)
    constructors = type_.data.constructors if isinstance(type_, m.Applied) else []
    if len(constructors) < 2:
        return {}
    return {entrypoint_name(each.name): each for each in constructors}


def lower_expression(
    node: tree.Expression,
    checker: ExpressionChecker,
    value_of: Callable[[str], object] | None = None,
) -> Expression:
    """A checked expression as a closed term. `value_of` reads a variable of the prompt."""
    linker = Linker()
    lowering = ExpressionLowering(linker, checker.types, {})
    values = []
    for use in checker.types:
        match use:
            case tree.Name(target=Variable(name, held)) if (
                value_of and name not in lowering.variables
            ):
                variable = c.Variable(name, lowering.core_type(held, use.span))
                lowering.variables[name] = variable
                values.append(b.let(variable, to_core(value_of(name), variable.type, use.span)))
    term = lowering.expression(node)
    type_ = checker.types[node]
    closed = b.block([*linker.declarations, *values], term)
    return Expression(closed, lambda value: show_value(value, type_), m.show_type(type_))
