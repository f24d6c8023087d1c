"""LIGO's commands and flags.

Up to 0.24 a command is one word and the main function an argument (`compile-contract FILE main`).
From 0.25 it is two words and the main function a flag (`compile contract FILE -e main`).
"""

from __future__ import annotations

import os
from argparse import SUPPRESS, Namespace
from collections.abc import Sequence
from itertools import pairwise

from sagnac.cli import context
from sagnac.cli.parsing import Parser
from sagnac.source.structs import Struct


class Command(Struct, frozen=True):
    """`action` names the function that does it. An argument in brackets is optional."""

    action: str
    arguments: str
    is_old: bool = False


COMMANDS = {
    "compile contract": Command("contract", "FILE"),
    "compile storage": Command("storage", "FILE EXPRESSION"),
    "compile parameter": Command("parameter", "FILE EXPRESSION"),
    "compile expression": Command("expression", "SYNTAX EXPRESSION"),
    "compile constant": Command("constant", "SYNTAX EXPRESSION"),
    "run dry-run": Command("dry_run", "FILE PARAMETER STORAGE"),
    "run evaluate-call": Command("call", "FILE [FUNCTION] PARAMETER"),
    "run evaluate-expr": Command("value", "FILE [EXPRESSION]"),
    "run interpret": Command("interpret", "EXPRESSION"),
    "info measure-contract": Command("measure", "FILE"),
    "info list-declarations": Command("declarations", "FILE"),
    "compile-contract": Command("contract", "FILE ENTRY", True),
    "compile-storage": Command("storage", "FILE ENTRY EXPRESSION", True),
    "compile-parameter": Command("parameter", "FILE ENTRY EXPRESSION", True),
    "compile-expression": Command("expression", "SYNTAX EXPRESSION", True),
    "dry-run": Command("dry_run", "FILE ENTRY PARAMETER STORAGE", True),
    "run-function": Command("call", "FILE FUNCTION PARAMETER", True),
    "evaluate-call": Command("call", "FILE FUNCTION PARAMETER", True),
    "evaluate-value": Command("value", "FILE EXPRESSION", True),
    "evaluate-expr": Command("value", "FILE EXPRESSION", True),
    "interpret": Command("interpret", "EXPRESSION", True),
    "measure-contract": Command("measure", "FILE ENTRY", True),
    "list-declarations": Command("declarations", "FILE", True),
}

_MEANINGS = {
    "FILE": "a PascaLIGO source",
    "ENTRY": "the main function",
    "SYNTAX": "pascaligo",
    "FUNCTION": "a function that FILE declares",
}

# These steer LIGO's own passes or terminal output, and cannot change what a contract does.
_IGNORED_SWITCHES = (
    "--disable-michelson-typechecking",
    "--enable-michelson-typed-opt",
    "--warn-unused-rec",
    "--without-run",
    "--no-stdlib",
    "--no-color",
    "--skip-analytics",
    "--deprecated",
)
_IGNORED_VALUES = ("--michelson-comments", "--project-root", "--infer")
_WITH_OR_WITHOUT_TRUTH = ("--warn", "--werror", "--infer")


def dialect_from_environment() -> str | None:
    """Build scripts stay unchanged, so the version that they were written for comes from here."""
    return os.environ.get("SAGNAC_DIALECT") or None


def make_parser(name: str) -> Parser:
    """Every command takes every flag: LIGO moved them about from version to version."""
    parser = Parser(f"sagnac ligo {name}", f"LIGO's `{name}`, for PascaLIGO.")
    parser.set_defaults(file=None, function=None, expression=None, syntax=None, entry=None)
    for argument in COMMANDS[name].arguments.split():
        bare = argument.strip("[]")
        meaning = _MEANINGS.get(bare, "a PascaLIGO expression")
        parser.positional(bare, meaning, "?" if bare != argument else None)
    add = parser.add_argument
    add("-e", "--entry-point", "-m", "--module", dest="main", metavar="NAME", help="default: main")
    add("--init-file", metavar="FILE", help="the source whose declarations EXPRESSION uses")
    add("-o", "--output-file", "--output", dest="output", metavar="FILE", help="write here")
    add("--michelson-format", choices=("text", "json", "hex"), default="text", help="default: text")
    add(
        "--format",
        "--display-format",
        choices=("human-readable", "dev", "json"),
        help="json wraps the result in JSON",
    )
    add("-s", "--syntax", dest="chosen_syntax", metavar="SYNTAX", help="pascaligo or auto")
    add("-p", "--protocol", metavar="NAME", help="ignored: output is for the current protocol")
    for flags, dest, metavar, meaning in (
        (("-v", "--views"), "views", "NAMES", "the functions that are views, with commas"),
        (("-l", "--library"), "libraries", "DIRS", "where to look for includes, with commas"),
        (("-c", "--constants"), "constant_lists", "CODES", "global constants, with commas"),
        (("-D",), "defines", "NAME", "define a preprocessor symbol"),
    ):
        add(*flags, dest=dest, metavar=metavar, action="append", default=[], help=meaning)
    add("--file-constants", metavar="FILE", help="a JSON list of global constants")
    add("--only-ep", action="store_true", help="list only the functions that can be main")
    add("--no-warn", dest="warn", action="store_const", const="false", help="leave warnings out")
    add("--warn", choices=("true", "false"), default="true", help=SUPPRESS)
    add("--werror", choices=("true", "false"), metavar="[true|false]", help="refuse warnings")
    add(
        "--dialect",
        metavar="VERSION",
        default=dialect_from_environment(),
        help="the LIGO version to follow (default: $SAGNAC_DIALECT, or else every spelling)",
    )
    add("--amount", metavar="TEZ", type=context.TEZ, help="sent with the call (default: 0)")
    add("--balance", metavar="TEZ", type=context.TEZ, default=0, help="held (default: 0)")
    add("--sender", metavar="ADDRESS", type=context.ADDRESS, help="the caller")
    add("--source", metavar="ADDRESS", type=context.ADDRESS, help="the user who signed")
    add("--now", "--predecessor-timestamp", metavar="TIME", type=context.TIME, help="RFC 3339")
    add(
        "--experimental-disable-optimizations-for-debugging",
        dest="optimisation",
        action="store_const",
        const="0",
        help=SUPPRESS,
    )
    add(*_IGNORED_SWITCHES, dest="ignored", action="store_true", help=SUPPRESS)
    add(*_IGNORED_VALUES, dest="ignored", help=SUPPRESS)
    return parser


def parse(parser: Parser, words: Sequence[str]) -> Namespace:
    spelt = []
    for word, following in pairwise([*words, ""]):
        bare = word in _WITH_OR_WITHOUT_TRUTH and following not in ("true", "false")
        spelt.append(f"{word}=true" if bare else "--help" if word == "-help" else word)
    arguments = parser.parse(spelt)
    arguments.main = arguments.entry or arguments.main
    return arguments
