"""The prompt for PascaLIGO and Archetype.

The declarations so far are one source, which is checked anew when it grows. An expression is
compiled in its scope and run on the machine.
"""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from sagnac.api import units
from sagnac.api.guarding import guarded
from sagnac.api.prompt.sessions import Progress, Session, Syntax
from sagnac.languages.options import Options
from sagnac.source.diagnostics import Diagnostic, InternalError, Refusal
from sagnac.source.structs import Struct, replace
from sagnac.source.text import Source, Span


class _Language(Struct, frozen=True):
    prompt: str
    comment: str
    declaration: str
    """Matches the start of a declaration, and captures a name that cannot be declared twice."""
    header: str | None
    """The word that a file starts with, in a language whose files are each one contract."""


_LANGUAGES = {
    "pascaligo": _Language(
        "ligo> ",
        r"//.*|\(\*(?s:.*?)(?:\*\)|\Z)",
        r"(?:const|var|type)\b|(?:function|recursive|module|procedure|entrypoint)\s+[@\w]|\[@|#",
        header=None,
    ),
    "archetype": _Language(
        "arl> ",
        r"//.*|/\*(?s:.*?)(?:\*/|\Z)|\(\*(?s:.*?)(?:\*\)|\Z)",
        r"(?:archetype|import|constant|variable|enum|states|asset|record|event|entry|transition"
        r"|getter|function|(?:onchain\s+|offchain\s+)*view)\b\s*(\w*)",
        header="archetype",
    ),
}
_STRING = r'"(?:[^"\\\n]|\\.)*"?'
_CONTINUATION = r"[ \t|]|(?:with|else|initialized)\b"
# How the lexers report what may yet be closed on a later line.
_LEFT_OPEN = r"never closed|not closed with"


class _Part(Struct, frozen=True):
    source: Source
    is_file: bool


class ContractPrompt(Session):
    def __init__(self, language: str, options: Options) -> None:
        self._language = _LANGUAGES[language]
        keywords = import_module(f"sagnac.languages.{language}.syntax.lexer").KEYWORDS
        prompt, comment = self._language.prompt, self._language.comment
        self.syntax = Syntax(prompt, keywords, comment, _STRING, _CONTINUATION)
        self._parts: Sequence[_Part] = ()
        self._unit = units.load_nothing(options)
        self._warned: set[Diagnostic] = set()

    def progress(self, entry: str) -> Progress:
        code = self._code(entry)
        source = Source("<prompt>", entry)
        declares = not code or self._declared_name(entry) is not None
        try:
            # Only the syntax matters here, so the earlier declarations can be left out.
            if declares:
                guarded(units.load, source, self._unit.options)
            else:
                guarded(lambda: units.load_nothing(self._unit.options).program.expression(source))
        except InternalError:
            return "finished"  # entering it will report the fault
        except Refusal as refusal:
            error = refusal.errors[0]
            at_end = (
                error.span
                and error.span.source is source
                and not self._code(entry[error.span.start :])
            )
            if at_end or re.search(_LEFT_OPEN, error.message):
                return "unfinished"
        if entry.rpartition("\n")[2].lstrip().startswith("|") and declares:
            return "open"
        return "extensible" if code and declares else "finished"

    def enter(self, entry: Source) -> Iterator[str | Diagnostic]:
        if self._declared_name(entry.text) is not None:
            yield from guarded(self._declare, entry)
        elif self._code(entry.text):
            expression = Source(entry.name, entry.text.rstrip().removesuffix(";"))
            yield from guarded(self._evaluate, expression)

    def load(self, file: Source) -> Collection[Diagnostic]:
        """A file that is loaded again takes the place of its earlier text."""
        path = os.path.realpath(file.name)
        new = _Part(file, is_file=True)
        if self._language.header is None:
            parts = [
                new if part.is_file and os.path.realpath(part.source.name) == path else part
                for part in self._parts
            ]
            parts += [] if new in parts else [new]
        else:
            typed = [part for part in self._parts if not (part.is_file or self._is_header(part))]
            parts = [new, *typed]
        folders = dict.fromkeys(
            [os.path.dirname(file.name) or ".", *self._unit.options.include_dirs]
        )
        return guarded(self._adopt, parts, replace(self._unit.options, include_dirs=list(folders)))

    def names(self) -> Collection[str]:
        program = self._unit.program
        return {*program.built_in_names(), *[each.name for each in program.declarations()]}

    @contextmanager
    def scope(self) -> Iterator[units.Unit]:
        with _relocating(self._unit.source, self._parts):
            yield self._unit

    def _code(self, text: str) -> str:
        """The text from its first token on."""
        return re.sub(rf"\A(?:\s|{self._language.comment})*+", "", text)

    def _is_header(self, part: _Part) -> bool:
        return re.match(rf"{self._language.header}\b", self._code(part.source.text)) is not None

    def _declared_name(self, entry: str) -> str | None:
        found = re.match(self._language.declaration, self._code(entry))
        return found and "".join(found.groups())

    def _declare(self, entry: Source) -> list[Diagnostic]:
        new = _Part(entry, is_file=False)
        name = self._declared_name(entry.text)
        parts = [
            new
            if name and not part.is_file and self._declared_name(part.source.text) == name
            else part
            for part in self._parts
        ]
        return self._adopt(parts if new in parts else [*parts, new], self._unit.options)

    def _adopt(self, parts: Sequence[_Part], options: Options) -> list[Diagnostic]:
        if self._language.header:
            headed = [part for part in parts if self._is_header(part)]
            default = _Part(Source("<prompt>", f"{self._language.header} prompt"), is_file=False)
            parts = [(headed or [default])[-1], *[part for part in parts if part not in headed]]
        whole = Source("<prompt>", "".join(f"{part.source.text}\n" for part in parts))
        with _relocating(whole, parts):
            unit = units.load(whole, options)
        self._unit, self._parts = unit, parts
        return self._new_warnings()

    def _evaluate(self, text: Source) -> list[str | Diagnostic]:
        with self.scope() as unit:
            value = unit.evaluate(unit.program.expression(text)).text
        return [*self._new_warnings(), value]

    def _new_warnings(self) -> list[Diagnostic]:
        warnings = _relocated(self._unit.warnings, self._unit.source, self._parts)
        new = [warning for warning in warnings if warning not in self._warned]
        self._warned.update(new)
        return new


@contextmanager
def _relocating(whole: Source, parts: Sequence[_Part]) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        errors = _relocated(refusal.errors, whole, parts)
        raise Refusal(errors) from None


def _relocated(
    diagnostics: Iterable[Diagnostic], whole: Source, parts: Sequence[_Part]
) -> list[Diagnostic]:
    """The diagnostics, pointing into the entries and files that `whole` was joined from."""

    def place(span: Span | None) -> Span | None:
        if span is None or span.source is not whole:
            return span
        start = span.start
        for part in parts:
            length = len(part.source.text)
            if start <= length or part is parts[-1]:
                end = start + span.end - span.start
                return Span(part.source, min(start, length), min(end, length))
            start -= length + 1
        return None

    return [replace(each, span=place(each.span)) for each in diagnostics]
