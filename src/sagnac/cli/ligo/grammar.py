"""LIGO's commands and flags.

Up to 0.24 a command is one word and the main function an argument (`compile-contract FILE main`).
From 0.25 it is two words and the main function a flag (`compile contract FILE -e main`).
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from sagnac.api.formats import FORMATS
from sagnac.cli import context
from sagnac.cli.parsing import Arguments, Parser
from sagnac.cli.tez import parse_tez
from sagnac.michelson.domain import parse_timestamp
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
    parser.defaults |= dict.fromkeys(("file", "function", "expression", "syntax", "entry"))
    for argument in COMMANDS[name].arguments.split():
        bare = argument.strip("[]")
        meaning = _MEANINGS.get(bare, "a PascaLIGO expression")
        parser.positional(bare, meaning, "?" if bare != argument else "")
    add, many = parser.option, partial(parser.option, repeats=True)
    add("-e --entry-point -m --module", "the main function", value="NAME", dest="main")
    add("--init-file", "the source whose declarations EXPRESSION uses", value="FILE")
    add("-o --output-file --output", "write here", value="FILE", dest="output")
    add("--michelson-format", "default: text", choices=FORMATS, default="text")
    displays = ("human-readable", "dev", "json")
    add("--format --display-format", "json wraps the result in JSON", choices=displays)
    add("-s --syntax", "pascaligo or auto", value="SYNTAX", dest="chosen_syntax")
    add("-p --protocol", "ignored: output is for the current protocol", value="NAME")
    many("-v --views", "the functions that are views, with commas", value="NAMES")
    many("-l --library", "where to look for includes, with commas", value="DIRS")
    many("-c --constants", "global constants, with commas", value="CODES")
    many("-D", "define a preprocessor symbol", value="NAME", dest="defines")
    add("--file-constants", "a JSON list of global constants", value="FILE")
    add("--only-ep", "list only the functions that can be main")
    add("--no-warn", "leave warnings out", dest="warn", const="false")
    add("--warn", None, choices=("true", "false"))
    add("--werror", "treat warnings as errors", value="[true|false]", choices=("true", "false"))
    meaning = "the LIGO version to follow (default: $SAGNAC_DIALECT, or else every spelling)"
    add("--dialect", meaning, value="VERSION", default=dialect_from_environment())
    add("--amount", "sent with the call (default: 0)", value="TEZ", convert=parse_tez)
    add("--balance", "held (default: 0)", value="TEZ", convert=parse_tez, default=0)
    add("--sender", "the caller", value="ADDRESS", convert=context.account)
    add("--source", "the user who signed", value="ADDRESS", convert=context.account)
    add("--now --predecessor-timestamp", "RFC 3339", value="TIME", convert=parse_timestamp)
    add("--experimental-disable-optimizations-for-debugging", None, dest="optimisation", const="0")
    add(" ".join(_IGNORED_SWITCHES), None, dest="ignored")
    add(" ".join(_IGNORED_VALUES), None, value="VALUE", dest="ignored")
    return parser


def parse(parser: Parser, words: Sequence[str]) -> Arguments:
    spelt = []
    for word, following in pairwise([*words, ""]):
        bare = word in _WITH_OR_WITHOUT_TRUTH and following not in ("true", "false")
        spelt.append(f"{word}=true" if bare else "--help" if word == "-help" else word)
    arguments = parser.parse(spelt)
    arguments.main = arguments.entry or arguments.main
    return arguments
