"""Write a storage value in Michelson, to originate a contract with.

examples:
  sagnac storage counter.ligo 'record [count = 0; limit = 10n]'
  sagnac storage escrow.arl --set price=10tz --format json
"""

from sagnac.api import formats
from sagnac.api.arguments import read_storage
from sagnac.cli import context, options
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser
from sagnac.michelson.micheline import Node


def configure(parser: Parser) -> None:
    parser.positional("FILE", options.CONTRACT_FILE)
    parser.positional("EXPR", "the storage (default: the one that an Archetype source states)", "?")
    add_options(parser)


def add_options(parser: Parser) -> None:
    options.add_main(parser)
    options.add_michelson_output(parser)
    options.add_michelson_values(parser)
    options.add_level(parser)
    options.add_reading(parser)
    context.add_context(parser)
    options.add_reporting(parser)


def run(arguments: Arguments, console: Console) -> int:
    unit = options.open_unit(arguments.file, arguments, console)
    text = None if arguments.expr is None else options.expression(arguments.expr, "storage")
    settings = context.settings_from(arguments)
    storage = read_storage(unit, arguments.main, text, settings, arguments.michelson)
    return write_value("storage", storage.node, arguments, console)


def write_value(name: str, node: Node, arguments: Arguments, console: Console) -> int:
    return console.result(
        lambda: formats.write_value(node, arguments.format),
        lambda: {name: formats.json_data(node), "michelson": formats.write_value(node, "text")},
        arguments.output,
    )
