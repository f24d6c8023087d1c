"""Finds LIGO's command among the words, and answers as LIGO would."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence

from sagnac.api.formats import json_text
from sagnac.cli.console import Console
from sagnac.cli.ligo import grammar
from sagnac.cli.ligo.actions import Actions
from sagnac.cli.parsing import Arguments
from sagnac.source.diagnostics import did_you_mean
from sagnac.source.rendering import to_json

_LAST_VERSION = "0.73.0"
_HELP_WORDS = ("--help", "-help", "-h", "help")
_NOT_SUPPORTED = (
    "changelog",
    "get-scope",
    "init",
    "install",
    "mutate",
    "preprocess",
    "pretty-print",
    "print",
    "publish",
    "repl",
    "test",
    "transpile",
)

_HELP = """\
usage: sagnac ligo COMMAND [OPTION...] ARGUMENT...

Takes LIGO's command lines for PascaLIGO, so that build scripts work unchanged.

commands:
{commands}
  version

`sagnac ligo COMMAND --help` lists the options.
SAGNAC_DIALECT, a LIGO version such as 0.31.0, makes every command follow that version."""


class _LigoConsole(Console):
    """In JSON, LIGO gives errors as a list on standard error, and nothing on standard output."""

    def print_json(self, fields: Mapping[str, object]) -> None:
        entries = [
            {"status": item.severity, "stage": "sagnac", "content": to_json(item)}
            for item in self.found.items
        ]
        if entries:
            print(json_text(entries), file=sys.stderr)


def execute(words: Sequence[str]) -> int:
    for count in (2, 1):
        name = " ".join(words[:count])
        if name in grammar.COMMANDS:
            try:
                return _run(name, words[count:])
            except SystemExit as stop:
                return int(stop.code or 0)
    if words and words[0] in ("version", "--version", "-version"):
        dialect = grammar.dialect_from_environment() or ""
        print(dialect if "." in dialect else _LAST_VERSION)
        return 0
    asked = bool(words) and words[-1] in _HELP_WORDS
    if asked or not words:
        rows = [f"  {name} {command.arguments}" for name, command in grammar.COMMANDS.items()]
        print(_HELP.format(commands="\n".join(rows)), file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    name = " ".join(words[: 2 if words[0] in ("compile", "run", "info") else 1])
    if name.split(" ")[-1].startswith(_NOT_SUPPORTED):
        problem, hint = f"LIGO's `{name}` is not supported", None
    else:
        problem, hint = f"unknown command `{name}`", did_you_mean(name, grammar.COMMANDS)
    hint = hint or "`sagnac ligo --help` lists the commands"
    print(f"sagnac ligo: error: {problem}\n  hint: {hint}", file=sys.stderr)
    return 2


def _run(name: str, words: Sequence[str]) -> int:
    parser = grammar.make_parser(name)
    arguments = grammar.parse(parser, words)
    console = _LigoConsole(
        arguments.format == "json",
        "refuse" if arguments.werror == "true" else "hide" if arguments.warn == "false" else "show",
    )
    return console.supervise(lambda: _answer(grammar.COMMANDS[name], arguments, console), parser)


def _answer(command: grammar.Command, arguments: Arguments, console: Console) -> int:
    answer = getattr(Actions(arguments, command.is_old, console), command.action)()
    text = json_text(answer.data) if console.as_json else answer.text
    if console.as_json and arguments.output is None:
        console.checkpoint()
        print(text)
    return console.result(lambda: text, dict, arguments.output)
