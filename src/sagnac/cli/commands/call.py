"""Apply a function to an argument on the Michelson machine, and print the result as source.

Mars runs on its own evaluator.

examples:
  sagnac call maths.ligo factorial 5n
  sagnac call maths.ligo gcd '(12n, 18n)'
"""

from sagnac.cli import options
from sagnac.cli.commands.eval import add_options, print_value
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser


def configure(parser: Parser) -> None:
    parser.positional("FILE", "a source; - is standard input")
    parser.positional("FUNCTION", "a function that it declares")
    parser.positional("ARGUMENT", "one expression: a tuple, for several parameters")
    add_options(parser)


def run(arguments: Arguments, console: Console) -> int:
    function, argument = arguments.function, options.expression(arguments.argument, "argument")
    if options.is_mars(arguments.file, arguments) and not arguments.michelson:
        from sagnac.api.mars import call
        from sagnac.cli.mars import perform

        source, chosen = options.read_file(arguments.file), options.options_from(arguments)
        return perform(console, lambda *streams: call(source, function, argument, chosen, *streams))
    unit = options.open_unit(arguments.file, arguments, console)
    return print_value(unit, unit.program.call(function, argument), arguments, console)
