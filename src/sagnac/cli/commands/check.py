"""Report the errors and warnings of sources and scripts, and write nothing.

A source need not hold a contract. With -e, it must, and that contract is compiled too.

examples:
  sagnac check contracts/*.ligo
  sagnac check --json --werror token.arl
"""

from sagnac.cli import options
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser
from sagnac.source.diagnostics import Refusal


def configure(parser: Parser) -> None:
    parser.positional("FILE", options.CONTRACT_FILE, "+")
    parser.option(
        "-e --main", "also compile the contract that has this main function", value="MAIN"
    )
    options.add_reading(parser)
    options.add_reporting(parser)


def run(arguments: Arguments, console: Console) -> int:
    for name in arguments.file:
        try:
            unit = options.open_unit(name, arguments, console)
            if arguments.main:
                unit.compile(arguments.main)
            console.report()
        except Refusal as refusal:
            console.report(refusal.diagnostics)
    return console.result(lambda: "", dict)
