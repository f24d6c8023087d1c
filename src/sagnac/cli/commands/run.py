"""Call a contract once on the Michelson machine, and show its storage, operations and gas.

Values are written in the file's language. The operations are shown, not carried out.
A Mars file that is given no values runs as a program, from `main`.

examples:
  sagnac run counter.ligo 'Increment (5)' 1
  sagnac run counter.tz 5 1 --entrypoint increment --trace
  sagnac run hello.mar
"""

from sagnac.api.guarding import UsageError
from sagnac.api.units import load_deployed
from sagnac.cli import context, options
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser


def configure(parser: Parser) -> None:
    parser.positional("FILE", options.CONTRACT_FILE)
    parser.positional("PARAMETER", "the parameter (default: unit)", "?")
    parser.positional("STORAGE", "the storage (default: the one an Archetype source states)", "?")
    add = parser.option
    add("--entrypoint", "PARAMETER is this entrypoint's own argument", value="NAME")
    add("--view", "run this on-chain view, on PARAMETER as its argument", value="NAME")
    options.add_michelson_values(parser)
    add("--trace", "show each instruction, its gas and the stack after it")
    meaning = "make up other contracts and their views, as `equiv` does"
    add("--stand-ins", meaning, value="SEED", convert=context.whole_number(0))
    options.add_main(parser)
    options.add_level(parser)
    options.add_reading(parser)
    context.add_context(parser)
    options.add_reporting(parser)


def run(arguments: Arguments, console: Console) -> int:
    if arguments.parameter is None and options.is_mars(arguments.file, arguments):
        return _run_mars(arguments, console)
    if arguments.view and arguments.entrypoint:
        raise UsageError("give --view or --entrypoint, not both")

    from sagnac.api import running
    from sagnac.cli.calls import Trace, report_call

    unit = options.open_unit(arguments.file, arguments, console, load_deployed)
    parameter, storage = (
        None if word is None else options.expression(word, what)
        for word, what in ((arguments.parameter, "parameter"), (arguments.storage, "storage"))
    )
    call = running.Call(
        main=arguments.main,
        parameter=parameter,
        storage=storage,
        entrypoint=arguments.entrypoint,
        view=arguments.view,
        michelson=arguments.michelson,
        settings=context.settings_from(arguments),
    )
    unit.compile(call.main)
    console.checkpoint()
    trace = Trace(console.as_json, not unit.is_script) if arguments.trace else None
    return report_call(running.run(unit, call, trace), bool(call.view), trace, console)


def _run_mars(arguments: Arguments, console: Console) -> int:
    from sagnac.api.mars import run_main
    from sagnac.cli.mars import perform

    if arguments.main or arguments.entrypoint or arguments.view or arguments.trace:
        raise UsageError("PARAMETER and STORAGE are needed to run Mars as a contract")
    source, chosen = options.read_file(arguments.file), options.options_from(arguments)
    return perform(console, lambda stdin, stdout: run_main(source, chosen, stdin, stdout))
