"""The options that several commands share, and the `Options` and units that they lead to."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from functools import partial

from sagnac.api.formats import FORMATS
from sagnac.api.languages import DEFAULT, LANGUAGES, language_of
from sagnac.api.units import Unit, load, load_nothing
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser
from sagnac.languages.options import Options
from sagnac.source.limits import MAX_SOURCE_BYTES
from sagnac.source.reading import decode_source, read_source
from sagnac.source.structs import replace
from sagnac.source.text import Source

CONTRACT_FILE = "a source or a Michelson script; - is standard input"

_READING = "reading the program"


def add_main(parser: Parser) -> None:
    meaning = "the main function (default: `main`, or the only function that can be one)"
    parser.option("-e --main", meaning, value="MAIN")


def add_level(parser: Parser) -> None:
    meaning = "-O0 skips the optional passes (default: -O1)"
    parser.option("-O", meaning, dest="optimisation", choices=("0", "1"))


def add_michelson_output(parser: Parser) -> None:
    meaning = "Michelson text (default), Micheline JSON, or the binary form"
    parser.option("--format", meaning, choices=FORMATS, default="text")
    parser.option("-o --output", "replace this file, on success only", value="OUT")


def add_reading(parser: Parser) -> None:
    """The options that decide how a file is read."""
    add = partial(parser.option, group=_READING)
    meaning = f"{', '.join(LANGUAGES)} (default: by extension)"
    add("--language", meaning, value="NAME", choices=LANGUAGES)
    add("--dialect", "PascaLIGO as of a year (2021) or a version (0.31.0)", value="VERSION")
    add("--strict", "PascaLIGO as its 2019 manual has it, to the letter")
    add("--style", "accept only this PascaLIGO style", choices=("verbose", "terse"))
    many = partial(add, repeats=True)
    many("--big-map", "make a PascaLIGO storage field's map a big map", value="FIELD")
    many("--views", "the PascaLIGO functions that are views, with commas", value="NAMES")
    many("-I", "also look here for included and imported files", value="DIR", dest="include_dirs")
    many("-D", "define a symbol for PascaLIGO's preprocessor", value="NAME", dest="defines")
    many("--set", "give an Archetype contract's parameter", value="NAME=VALUE", convert=_assignment)
    add_script_reading(parser)


def add_script_reading(parser: Parser) -> None:
    add = partial(parser.option, group=_READING)
    add("--constant", "take this global constant as registered", value="MICHELSON", repeats=True)
    add("--legacy", "accept Michelson that is now deprecated")


def add_reporting(parser: Parser) -> None:
    add = partial(parser.option, group="reporting")
    add("--json", "print one JSON object, diagnostics included")
    add("--no-warn", "leave warnings out", dest="warnings", const="hide")
    add("--werror", "treat warnings as errors", dest="warnings", const="refuse")


def options_from(arguments: Arguments) -> Options:
    """What a command has no option for keeps its default."""
    given = vars(arguments)
    return Options(
        language=given.get("language"),
        optimise=given.get("optimisation") != "0",
        dialect=given.get("dialect"),
        strict=given.get("strict", False),
        style=given.get("style"),
        big_maps=split_names(given.get("big_map", ())),
        views=split_names(given.get("views", ())),
        include_dirs=given.get("include_dirs", ()),
        defines=given.get("defines", ()),
        parameters=dict(given.get("set", ())),
        constants=given.get("constant", ()),
        legacy=given.get("legacy", False),
    )


def split_names(lists: Sequence[str]) -> tuple[str, ...]:
    return tuple(name.strip() for names in lists for name in names.split(",") if name.strip())


def read_file(name: str) -> Source:
    if name == "-":
        return decode_source("<stdin>", sys.stdin.buffer.read(MAX_SOURCE_BYTES + 1))
    return read_source(name)


def options_for(name: str | None, arguments: Arguments) -> Options:
    """Standard input has no extension, and so is in the default language."""
    options = options_from(arguments)
    if name == "-" and options.language is None:
        return replace(options, language=DEFAULT)
    return options


def language_for(name: str | None, arguments: Arguments) -> str:
    return language_of(name, options_for(name, arguments).language)


def is_mars(name: str | None, arguments: Arguments) -> bool:
    return language_for(name, arguments) == "mars"


def expression(word: str, what: str) -> Source:
    """An argument that is an expression. `@FILE` reads it from a file, as a long one must be."""
    if word.startswith("@") and (word == "@-" or os.path.exists(word[1:])):
        return read_file(word[1:])
    return Source(f"<{what}>", word)


def add_scope(parser: Parser) -> None:
    parser.positional("EXPR", "an expression")
    meaning = "the source whose language and declarations it uses (default: none, in PascaLIGO)"
    parser.option("--in", meaning, value="FILE", dest="file")


def add_michelson_values(parser: Parser) -> None:
    parser.option("--michelson", "values are in Michelson (as they always are for a script)")


def open_unit(
    name: str | None,
    arguments: Arguments,
    console: Console,
    loader: Callable[[Source, Options], Unit] = load,
) -> Unit:
    """Load the file, or with none an empty scope, and have its warnings reported."""
    options = options_for(name, arguments)
    unit = load_nothing(options) if name is None else loader(read_file(name), options)
    return console.watch(unit)


def _assignment(word: str) -> tuple[str, str]:
    name, equals, value = word.partition("=")
    if not (name.strip() and equals):
        raise ValueError("write NAME=VALUE")
    return name.strip(), value
