"""Write a parameter value in Michelson, to call a contract with.

examples:
  sagnac parameter counter.ligo 'Increment (5)'
  sagnac parameter counter.ligo 5 --entrypoint increment --format json
"""

from sagnac.api.arguments import read_parameter
from sagnac.cli import context, options
from sagnac.cli.commands.storage import add_options, write_value
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser


def configure(parser: Parser) -> None:
    parser.positional("FILE", options.CONTRACT_FILE)
    parser.positional("EXPR", "the parameter")
    meaning = "EXPR and the result are this entrypoint's own argument"
    parser.option("--entrypoint", meaning, value="NAME")
    add_options(parser)


def run(arguments: Arguments, console: Console) -> int:
    unit = options.open_unit(arguments.file, arguments, console)
    parameter = read_parameter(
        unit,
        arguments.main,
        options.expression(arguments.expr, "parameter"),
        arguments.entrypoint,
        context.settings_from(arguments),
        arguments.michelson,
    )
    return write_value("parameter", parameter.node, arguments, console)
