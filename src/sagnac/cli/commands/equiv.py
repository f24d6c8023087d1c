"""Test whether two contracts have one interface and behave alike.

Each is a source or a script. Both are run on generated calls and sequences of calls. A difference
is shown as `sagnac run` commands, with exit status 1. This is testing, not proof.

examples:
  sagnac equiv deployed.tz token.ligo --dialect 0.31.0
  sagnac equiv old.ligo new.ligo --storage 'record [admin = ...]' --calls 100000
  sagnac equiv token.ligo token.ligo --for-b=-O0
"""

from __future__ import annotations

import shlex
import sys

from sagnac.api import comparing
from sagnac.api.guarding import UsageError
from sagnac.api.languages import MICHELSON
from sagnac.cli import context, options
from sagnac.cli.console import DONE, FAILED, Console
from sagnac.cli.parsing import Arguments, Parser
from sagnac.testing.equivalence import rendering

_BAR_WIDTH = 30


def configure(parser: Parser) -> None:
    parser.positional("A", "a source or a Michelson script; deprecated instructions are accepted")
    parser.positional("B", "another")
    add, number = parser.option, context.whole_number
    add("--seed", "for other calls (default: 0)", value="N", convert=number(0), default=0)
    meaning = "make this many (default: until nothing new is reached)"
    add("--calls", meaning, value="N", convert=number(1))
    add("--storage", "try only what follows from this, in A's language", value="EXPR")
    add("--any-storage", "start from --storage, but make up others too")
    options.add_michelson_values(parser)
    for side in "AB":
        flag = f"--for-{side.lower()}"
        add(flag, f"for {side} alone, as {flag}='-e other'", value="OPTIONS", default="")
    _add_side_options(parser)
    context.add_context(parser)
    options.add_reporting(parser)


def _add_side_options(parser: Parser) -> None:
    options.add_main(parser)
    options.add_level(parser)
    options.add_reading(parser)


def run(arguments: Arguments, console: Console) -> int:
    a, words_a = _open_side(arguments.a, arguments.for_a, arguments, console)
    b, words_b = _open_side(arguments.b, arguments.for_b, arguments, console)
    console.checkpoint()
    given = arguments.storage
    search = comparing.Search(
        storage=None if given is None else options.expression(given, "storage"),
        michelson=arguments.michelson,
        any_storage=arguments.any_storage,
        seed=arguments.seed,
        calls=arguments.calls,
        settings=context.settings_from(arguments),
    )
    on_terminal = sys.stderr.isatty()
    try:
        report = comparing.compare(a, b, search, _show_progress if on_terminal else None)
    finally:
        if on_terminal:
            print(f"\r{' ' * (_BAR_WIDTH + 20)}\r", end="", file=sys.stderr, flush=True)
    console.result(
        lambda: rendering.render(report, words_a, words_b),
        lambda: rendering.as_json(report, words_a, words_b),
    )
    return DONE if report.equivalent else FAILED


def _open_side(
    file: str, own_options: str, shared: Arguments, console: Console
) -> tuple[comparing.Side, list[str]]:
    """The compiled side, and the words with which `sagnac run` would load it."""
    try:
        words = shlex.split(own_options)
    except ValueError as error:
        raise UsageError(f"cannot read the options `{own_options}`: {error}") from None
    parser = Parser("sagnac equiv --for-a, --for-b", None)
    _add_side_options(parser)
    arguments = parser.parse(words, shared)
    is_script = options.language_for(file, arguments) == MICHELSON
    repeated = [file, *_loading_words(arguments, is_script)]
    arguments.legacy |= is_script
    unit = options.open_unit(file, arguments, console)
    unit.compile(arguments.main)
    return comparing.Side(unit, arguments.main), repeated


def _loading_words(arguments: Arguments, is_script: bool) -> list[str]:
    values = {"--language": [arguments.language], "--constant": arguments.constant}
    switches = {"--legacy": arguments.legacy}
    if not is_script:
        values |= {
            "-e": [arguments.main],
            "--dialect": [arguments.dialect],
            "--style": [arguments.style],
            "--big-map": arguments.big_map,
            "--views": arguments.views,
            "-I": arguments.include_dirs,
            "-D": arguments.defines,
            "--set": [f"{name}={value}" for name, value in arguments.set],
        }
        switches |= {"--strict": arguments.strict, "-O0": arguments.optimisation == "0"}
    pairs = [(flag, value) for flag, given in values.items() for value in given if value]
    return [word for pair in pairs for word in pair] + [flag for flag in switches if switches[flag]]


def _show_progress(done: int, expected: int) -> None:
    filled = min(_BAR_WIDTH, _BAR_WIDTH * done // max(expected, 1))
    bar = "#" * filled + "-" * (_BAR_WIDTH - filled)
    print(f"\r[{bar}] {done} calls", end="", file=sys.stderr, flush=True)
