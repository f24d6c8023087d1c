"""Compile an expression, run it on the Michelson machine, and print its value as source.

Mars runs on its own evaluator.

examples:
  sagnac eval 'abs (-3) + 1n'
  sagnac eval 'initial.total' --in token.ligo
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sagnac.api.formats import json_data
from sagnac.cli import context, options
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser
from sagnac.michelson.printer import to_text

if TYPE_CHECKING:
    from sagnac.api.units import Unit
    from sagnac.languages.interface import Expression


def configure(parser: Parser) -> None:
    options.add_scope(parser)
    add_options(parser)


def add_options(parser: Parser) -> None:
    parser.option("--michelson", "print the value in Michelson")
    options.add_level(parser)
    options.add_reading(parser)
    context.add_context(parser)
    options.add_reporting(parser)


def run(arguments: Arguments, console: Console) -> int:
    text = options.expression(arguments.expr, "expression")
    if options.is_mars(arguments.file, arguments) and not arguments.michelson:
        from sagnac.api.mars import evaluate
        from sagnac.cli.mars import perform

        within = options.read_file(arguments.file) if arguments.file else None
        chosen = options.options_from(arguments)
        return perform(console, lambda *streams: evaluate(text, within, chosen, *streams))
    unit = options.open_unit(arguments.file, arguments, console)
    return print_value(unit, unit.program.expression(text), arguments, console)


def print_value(unit: Unit, expression: Expression, arguments: Arguments, console: Console) -> int:
    result = unit.evaluate(expression, context.settings_from(arguments))
    return console.result(
        lambda: to_text(result.node) if arguments.michelson else result.text,
        lambda: {
            "value": result.text,
            "type": expression.type_name,
            "micheline": json_data(result.node),
            "gas": result.gas / 1000,
        },
    )
