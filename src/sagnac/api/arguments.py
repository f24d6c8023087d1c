"""A contract's parameter and storage, written in its own language or in Michelson."""

from __future__ import annotations

import re

from sagnac.api.evaluating import evaluate
from sagnac.api.units import Unit
from sagnac.core.layout import decode, michelson_type, stack_type
from sagnac.languages.interface import Expression
from sagnac.michelson.checker.entrypoints import Entrypoint, Parameter
from sagnac.michelson.micheline import Node
from sagnac.michelson.printer import to_line
from sagnac.michelson.types import Type
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.structs import Struct
from sagnac.source.text import Source
from sagnac.testing.calls import CallSettings, read_literal


class Argument(Struct, frozen=True):
    """A well-typed value, with the expression that it came from unless it was Michelson."""

    node: Node
    expression: Expression | None = None

    def show_alike(self, node: Node) -> str:
        """Another value of the same type, written as this one was."""
        if self.expression is None:
            return to_line(node)
        return self.expression.show(decode(node, self.expression.term.type))


def read_storage(
    unit: Unit,
    main: str | None,
    text: Source | None,
    settings: CallSettings | None = None,
    michelson: bool = False,
) -> Argument:
    """The storage that `text` gives, or without one the storage that the source states."""
    if text is None:
        stated = initial_storage(unit, main, settings)
        if stated is None:
            hint = "give it as an argument"
            raise Refusal.at(None, f"{unit.source.name} does not state an initial storage", hint)
        return Argument(stated.node) if michelson else stated
    if unit.is_script:
        return read_michelson(unit, text, unit.compile().storage)
    if michelson:
        return read_michelson(unit, text, stack_type(unit.contract(main).storage))
    return _evaluated(unit, unit.program.storage(text, main), settings)


def initial_storage(
    unit: Unit, main: str | None, settings: CallSettings | None = None
) -> Argument | None:
    stated = None if unit.is_script else unit.program.initial_storage(main)
    return None if stated is None else _evaluated(unit, stated, settings)


def read_parameter(
    unit: Unit,
    main: str | None,
    text: Source,
    entrypoint: str | None = None,
    settings: CallSettings | None = None,
    michelson: bool = False,
) -> Argument:
    """The whole parameter or, given an entrypoint, that entrypoint's own argument."""
    if unit.is_script:
        interface = unit.compile().interface
    else:
        interface = Parameter(michelson_type(unit.contract(main).parameter, True), legacy=True)
    target = None if entrypoint is None else _find(interface, entrypoint)
    if michelson or unit.is_script:
        return read_michelson(unit, text, target.type if target else interface.type)
    if target and target.name == "default" and not target.path:
        target = None
    expression = unit.program.parameter(text, main, target.name if target else None)
    return Argument(evaluate(unit, expression, settings, trusting=True).node, expression)


def read_michelson(unit: Unit, text: Source, type_: Type) -> Argument:
    """A value in Michelson's syntax or in Micheline JSON."""
    if re.match(r'\s*(\[|\{\s*"[a-z]+"\s*:)', text.text):
        from sagnac.michelson.json_form import parse_json

        node = parse_json(text)
    else:
        from sagnac.michelson.parser import parse_expression

        node = parse_expression(text)
    read_literal(node, type_, unit.constants, unit.options.legacy)
    return Argument(node)


def _evaluated(unit: Unit, expression: Expression, settings: CallSettings | None) -> Argument:
    return Argument(evaluate(unit, expression, settings).node, expression)


def _find(interface: Parameter, name: str) -> Entrypoint:
    found = interface.find(name.removeprefix("%"))
    if found is None:
        names = interface.entrypoints
        hint = did_you_mean(name, names) or "it has " + ", ".join(names)
        raise Refusal.at(None, f"this contract has no entrypoint `{name}`", hint)
    return found
