"""Make a Michelson script smaller, whatever compiled it.

The interface and the behaviour stay the same, and the result is never larger.

examples:
  sagnac optimise old.tz -o new.tz && sagnac equiv old.tz new.tz
"""

import sys

from sagnac.api.languages import EXTENSIONS, MICHELSON
from sagnac.api.optimising import optimise_script
from sagnac.api.units import load_deployed
from sagnac.cli import options
from sagnac.cli.commands.compile import write_script
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser


def configure(parser: Parser) -> None:
    parser.positional("FILE", "a script, as text or JSON; - is standard input")
    options.add_michelson_output(parser)
    options.add_script_reading(parser)
    options.add_reporting(parser)


def run(arguments: Arguments, console: Console) -> int:
    if not arguments.file.lower().endswith(tuple(EXTENSIONS)):
        arguments.language = MICHELSON
    unit = options.open_unit(arguments.file, arguments, console, load_deployed)
    before, after = unit.compile().size, optimise_script(unit)
    status = write_script(unit, after, arguments, console, size_before=before)
    if not console.as_json and sys.stderr.isatty():
        print(f"{before:,} bytes before, {after.size:,} after", file=sys.stderr)
    return status
