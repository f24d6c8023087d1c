"""The options that several commands share, and the `Options` and units that they lead to."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable

from sagnac.api.languages import DEFAULT, LANGUAGES, language_of
from sagnac.api.units import Unit, load, load_nothing
from sagnac.cli.console import Console
from sagnac.cli.parsing import Parser, unshield
from sagnac.languages.options import Options
from sagnac.source.limits import MAX_SOURCE_BYTES
from sagnac.source.reading import decode_source, read_source
from sagnac.source.structs import replace
from sagnac.source.text import Source

CONTRACT_FILE = "a source or a Michelson script; - is standard input"


def add_main(parser: Parser) -> None:
    meaning = "the main function (default: `main`, or the only function that can be one)"
    parser.add_argument("-e", "--main", metavar="MAIN", help=meaning)


def add_level(parser: Parser) -> None:
    parser.add_argument(
        "-O",
        dest="optimisation",
        choices=("0", "1"),
        default="1",
        metavar="LEVEL",
        help="-O0 skips the optional passes (default: -O1)",
    )


def add_michelson_output(parser: Parser) -> None:
    parser.add_argument(
        "--format",
        choices=("text", "json", "hex"),
        default="text",
        help="Michelson text (default), Micheline JSON, or the binary form",
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="replace this file, on success only")


def add_reading(parser: Parser) -> None:
    """The options that decide how a file is read."""
    add = parser.add_argument_group("reading the program").add_argument
    add(
        "--language",
        choices=LANGUAGES,
        metavar="NAME",
        help=f"{', '.join(LANGUAGES)} (default: by extension)",
    )
    add("--dialect", metavar="VERSION", help="PascaLIGO as of a year (2021) or a version (0.31.0)")
    add("--strict", action="store_true", help="PascaLIGO as its 2019 manual has it, to the letter")
    add("--style", choices=("verbose", "terse"), help="accept only this PascaLIGO style")
    for flag, dest, metavar, meaning in (
        ("--big-map", "big_maps", "FIELD", "make a PascaLIGO storage field's map a big map"),
        ("--views", "views", "NAMES", "the PascaLIGO functions that are views, with commas"),
        ("-I", "include_dirs", "DIR", "also look here for included and imported files"),
        ("-D", "defines", "NAME", "define a symbol for PascaLIGO's preprocessor"),
    ):
        add(flag, dest=dest, metavar=metavar, action="append", default=[], help=meaning)
    add(
        "--set",
        dest="parameters",
        metavar="NAME=VALUE",
        type=_assignment,
        action="append",
        default=[],
        help="give an Archetype contract's parameter",
    )
    add_script_reading(add)


def add_script_reading(add: Callable[..., object]) -> None:
    add(
        "--constant",
        dest="constants",
        metavar="MICHELSON",
        action="append",
        default=[],
        help="take this global constant as registered",
    )
    add("--legacy", action="store_true", help="accept Michelson that is now deprecated")


def add_reporting(parser: Parser) -> None:
    add = parser.add_argument_group("reporting").add_argument
    add("--json", action="store_true", help="print one JSON object, diagnostics included")
    for flag, policy, meaning in (
        ("--no-warn", "hide", "leave warnings out"),
        ("--werror", "refuse", "treat warnings as errors"),
    ):
        add(flag, dest="warnings", action="store_const", const=policy, default="show", help=meaning)


def options_from(arguments: Namespace) -> Options:
    """What a command has no option for keeps its default."""
    given = vars(arguments)
    return Options(
        language=given.get("language"),
        optimise=given.get("optimisation") != "0",
        dialect=given.get("dialect"),
        strict=given.get("strict", False),
        style=given.get("style"),
        big_maps=split_names(given.get("big_maps", [])),
        views=split_names(given.get("views", [])),
        include_dirs=tuple(given.get("include_dirs", ())),
        defines=tuple(given.get("defines", ())),
        parameters=dict(given.get("parameters", ())),
        constants=tuple(given.get("constants", ())),
        legacy=given.get("legacy", False),
    )


def split_names(lists: list[str]) -> tuple[str, ...]:
    return tuple(name.strip() for names in lists for name in names.split(",") if name.strip())


def read_file(name: str) -> Source:
    if name == "-":
        return decode_source("<stdin>", sys.stdin.buffer.read(MAX_SOURCE_BYTES + 1))
    return read_source(name)


def options_for(name: str | None, arguments: Namespace) -> Options:
    """Standard input has no extension, and so is in the default language."""
    options = options_from(arguments)
    if name == "-" and options.language is None:
        return replace(options, language=DEFAULT)
    return options


def language_for(name: str | None, arguments: Namespace) -> str:
    return language_of(name, options_for(name, arguments).language)


def is_mars(name: str | None, arguments: Namespace) -> bool:
    return language_for(name, arguments) == "mars"


def expression(word: str, what: str) -> Source:
    """An argument that is an expression. `@FILE` reads it from a file, as a long one must be."""
    if word.startswith("@") and (word == "@-" or os.path.exists(word[1:])):
        return read_file(word[1:])
    return Source(f"<{what}>", word)


def add_scope(parser: Parser) -> None:
    parser.positional("EXPR", "an expression")
    meaning = "the source whose language and declarations it uses (default: none, in PascaLIGO)"
    parser.add_argument("--in", dest="file", metavar="FILE", help=meaning)


def add_michelson_values(parser: Parser) -> None:
    meaning = "values are in Michelson (as they always are for a script)"
    parser.add_argument("--michelson", action="store_true", help=meaning)


def open_unit(name: str | None, arguments: Namespace, console: Console) -> Unit:
    """Load the file, or with none an empty scope, and have its warnings reported."""
    options = options_for(name, arguments)
    unit = load_nothing(options) if name is None else load(read_file(name), options)
    return console.watch(unit)


def _assignment(word: str) -> tuple[str, str]:
    name, equals, value = unshield(word).partition("=")
    if not (name.strip() and equals):
        raise ArgumentTypeError(f"`{unshield(word)}` is not NAME=VALUE")
    return name.strip(), value
