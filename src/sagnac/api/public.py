"""The functions that `sagnac` exports."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, TypedDict, Unpack

from sagnac.api import formats
from sagnac.api.compiled import Compiled
from sagnac.api.guarding import guarded
from sagnac.api.languages import DEFAULT, EXTENSIONS
from sagnac.api.measuring import warn_if_too_large
from sagnac.api.units import Unit, load, load_file
from sagnac.languages.options import Options
from sagnac.michelson.micheline import Node
from sagnac.source.diagnostics import Diagnostic, Refusal
from sagnac.source.reading import check_source_size
from sagnac.source.text import Source, Span


class _Keywords(TypedDict, total=False):
    """The fields of `Options`, which says what they mean."""

    language: str | None
    optimise: bool
    dialect: str | None
    strict: bool
    style: Literal["verbose", "terse"] | None
    big_maps: Sequence[str]
    views: Sequence[str]
    include_dirs: Sequence[str]
    defines: Sequence[str]
    parameters: Mapping[str, str]
    constants: Sequence[str]
    legacy: bool


def compile_file(
    path: str | os.PathLike[str], main: str | None = None, **options: Unpack[_Keywords]
) -> Compiled:
    """Compile a source, or check a Michelson script. Raises a `Refusal` if it is wrong.

    `main` names the main function where the default will not do. An Indigo file is run.
    """
    settings = _options(options)
    return guarded(lambda: _compile(load_file(path, settings), main))


def compile_text(
    text: str, main: str | None = None, *, name: str = "<text>", **options: Unpack[_Keywords]
) -> Compiled:
    """Like `compile_file`, as if `text` were in the file `name`. PascaLIGO unless told."""
    settings = _options(options, name)
    return guarded(lambda: _compile(_load_text(text, name, settings), main))


def check_file(
    path: str | os.PathLike[str], **options: Unpack[_Keywords]
) -> tuple[Diagnostic, ...]:
    """A file's errors and warnings. It need not hold a contract."""
    settings = _options(options)
    return _diagnostics(lambda: load_file(path, settings))


def check_text(
    text: str, *, name: str = "<text>", **options: Unpack[_Keywords]
) -> tuple[Diagnostic, ...]:
    """Like `check_file`, as if `text` were in the file `name`. PascaLIGO unless told."""
    settings = _options(options, name)
    return _diagnostics(lambda: _load_text(text, name, settings))


def format_value(value: Node, form: Literal["text", "json", "hex"] = "text") -> str:
    """Write what `Compiled.storage` or `Compiled.parameter` gave."""
    if form not in formats.FORMATS:
        raise ValueError(f"the form is one of {', '.join(formats.FORMATS)}, not {form!r}")
    return guarded(formats.write_value, value, form)


def _options(keywords: _Keywords, text_name: str | None = None) -> Options:
    for key in ("big_maps", "views", "include_dirs", "defines", "constants"):
        # A string is a sequence too, and would be taken letter by letter.
        if isinstance(keywords.get(key), str):
            raise TypeError(f"`{key}` takes a list of strings, not one string")
    if text_name is not None and os.path.splitext(text_name)[1].lower() not in EXTENSIONS:
        keywords["language"] = keywords.get("language") or DEFAULT
    return Options(**keywords)


def _load_text(text: str, name: str, options: Options) -> Unit:
    check_source_size(len(text), Span(Source(name, ""), 0, 0))
    return load(Source(name, text), options)


def _compile(unit: Unit, main: str | None) -> Compiled:
    warn_if_too_large(unit, unit.compile(main))
    return Compiled(unit, main)


def _diagnostics(loading: Callable[[], Unit]) -> tuple[Diagnostic, ...]:
    try:
        return tuple(guarded(loading).warnings)
    except Refusal as refusal:
        return refusal.diagnostics
