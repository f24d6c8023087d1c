"""Compile a contract to Michelson, or write a script in another format.

The script is type-checked before it is written. An Indigo file is Python, and is run.

examples:
  sagnac compile token.ligo -o token.tz
  sagnac compile token.ligo --dialect 0.31.0 --format json
  sagnac compile escrow.arl --set price=10tz
"""

from sagnac.api import formats
from sagnac.api.compiled import entrypoint_types
from sagnac.api.measuring import warn_if_too_large
from sagnac.api.units import Unit
from sagnac.cli import options
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser
from sagnac.michelson.checker.typed import Script


def configure(parser: Parser) -> None:
    parser.positional("FILE", options.CONTRACT_FILE)
    options.add_main(parser)
    options.add_michelson_output(parser)
    options.add_level(parser)
    meaning = "print the intermediate form instead, before or after optimisation"
    parser.option("--emit", meaning, choices=("core", "optimised"))
    options.add_reading(parser)
    options.add_reporting(parser)


def run(arguments: Arguments, console: Console) -> int:
    unit = options.open_unit(arguments.file, arguments, console)
    if arguments.emit:
        form = unit.intermediate_form(arguments.main, optimised=arguments.emit == "optimised")
        return console.result(lambda: form, lambda: {arguments.emit: form}, arguments.output)
    return write_script(unit, unit.compile(arguments.main), arguments, console)


def write_script(
    unit: Unit, script: Script, arguments: Arguments, console: Console, **more: object
) -> int:
    """Give the script in the format and at the place that the arguments ask for."""
    warn_if_too_large(unit, script)
    return console.result(
        lambda: formats.write_script(script.written, arguments.format),
        lambda: {
            "script": formats.json_data(script.written),
            "michelson": formats.write_script(script.written, "text"),
            "size": script.size,
            "entrypoints": list(entrypoint_types(script)),
            "views": list(script.views),
            **more,
        },
        arguments.output,
    )
