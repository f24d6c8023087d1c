"""Finds the command, runs it, and turns whatever happens into an exit status."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import sagnac

# Each is the module of that name in `commands`, loaded only when it is asked for.
COMMANDS = {
    "compile": "compile a contract to Michelson, or convert a script",
    "check": "report errors and warnings",
    "storage": "write a storage value in Michelson",
    "parameter": "write a parameter value in Michelson",
    "run": "call a contract once, or run a Mars program",
    "call": "apply a function to an argument",
    "eval": "evaluate an expression",
    "step": "show an expression's reduction, rule by rule",
    "measure": "show a contract's size and where its bytes go",
    "equiv": "test whether two contracts behave alike",
    "optimise": "make any Michelson script smaller",
    "tzt": "run Michelson unit tests in the TZT format",
    "repl": "open a prompt for PascaLIGO, Archetype or Mars",
    "ligo": "take LIGO's own command lines",
}

_HELP = """\
usage: sagnac COMMAND [ARGUMENT...]

Compiles PascaLIGO (.ligo, .pligo), Archetype (.arl), Indigo (.py) and Mars (.mar) to Michelson.
Runs, measures and compares them, and Michelson scripts (.tz, .json), offline.

commands:
{commands}

`sagnac COMMAND --help` gives a command's options, and `sagnac --version` the version.
Exit status: 0 done, 1 refused, failed or different, 2 wrong usage, 70 internal error."""

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main() -> NoReturn:
    """The process's entry point."""
    collect_rarely()
    _prepare_streams()
    try:
        status = execute(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        # The work may still be blocked on standard input, whose lock an orderly exit waits for.
        sys.stdout.flush()
        os._exit(_INTERRUPTED)
    except BrokenPipeError:
        os._exit(_PIPE_CLOSED)
    except OSError as error:
        print(f"error: cannot write the output: {error.strerror}", file=sys.stderr, flush=True)
        os._exit(1)
    if sys.gettrace() or sys.getprofile() or "sagnac.languages.indigo" in sys.modules:
        sys.exit(status)
    # Unless other people's Python has run, nothing is left to do but free every object in turn.
    sys.stderr.flush()
    os._exit(status)


def collect_rarely() -> None:
    """A compilation builds large trees with few cycles: collecting often only costs time."""
    gc.set_threshold(100_000, 50, 100)


def execute(words: Sequence[str]) -> int:
    """Run one command line on the standard streams, and give its exit status."""
    match list(words):
        case ["--version" | "-V" | "version"]:
            print(f"sagnac {sagnac.__version__}")
            return 0
        case ["--help" | "-h" | "help"]:
            print(_help())
            return 0
        case ["help", name] if name in COMMANDS:
            return _run(name, ["--help"])
        case [name, *rest] if name in COMMANDS or name == "optimize":
            return _run(name.replace("optimize", "optimise"), rest)
        case [name, *_]:
            from sagnac.source.diagnostics import did_you_mean

            hint = did_you_mean(name, COMMANDS) or "`sagnac --help` lists the commands"
            print(f"sagnac: error: unknown command `{name}`\n  hint: {hint}", file=sys.stderr)
        case _:
            print(_help(), file=sys.stderr)
    return 2


def _prepare_streams() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115 (it was closed, as by `<&-`)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", newline="\n")


def _help() -> str:
    return _HELP.format(commands="\n".join(f"  {n:<11}{text}" for n, text in COMMANDS.items()))


def _run(name: str, words: list[str]) -> int:
    if name == "ligo":
        from sagnac.cli.ligo.main import execute as execute_ligo

        return execute_ligo(words)

    from sagnac.cli.console import Console
    from sagnac.cli.parsing import Parser

    command = import_module(f"sagnac.cli.commands.{name}")
    parser = Parser(f"sagnac {name}", command.__doc__)
    command.configure(parser)
    try:
        arguments = parser.parse(words)
        console = Console(as_json=arguments.json, warnings=arguments.warnings)
        return console.supervise(lambda: command.run(arguments, console), parser, name != "repl")
    except SystemExit as stop:
        return int(stop.code or 0)
