"""The prompt for Mars, which runs statements on its own evaluator."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import pairwise
from typing import BinaryIO

from sagnac.api.guarding import guarded
from sagnac.api.prompt.sessions import Progress, Session, Syntax
from sagnac.api.units import Unit
from sagnac.languages.interface import Options, Program
from sagnac.languages.mars.errors import MarsRuntimeError
from sagnac.languages.mars.session import MarsSession
from sagnac.languages.mars.syntax.lexer import KEYWORDS, UnclosedBracket, tokenise
from sagnac.source.diagnostics import Diagnostic, InternalError, Refusal
from sagnac.source.text import Source


class MarsPrompt(Session):
    syntax = Syntax(
        prompt="?> ",
        keywords=KEYWORDS,
        comment=r"#.*",
        string=r""""(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?""",
        continuation=r"[ \t#]|(?:elif|else)\b",
    )

    def __init__(self, options: Options, stdin: BinaryIO, stdout: BinaryIO) -> None:
        self._options = options
        self._session = MarsSession(options, stdin, stdout)

    def progress(self, entry: str) -> Progress:
        try:
            kinds = [token.kind for token in tokenise(Source("", entry))]
        except UnclosedBracket:
            return "unfinished"
        except Refusal:
            if entry.endswith("\\"):
                return "unfinished"
            # The rest of a block that has a bad line is not to be run on its own.
            return "open" if "\n" in entry and not entry.endswith("\n") else "finished"
        if (":", "newline") not in pairwise(kinds):
            return "finished"
        if not entry.endswith("\n"):
            return "open"
        return "extensible" if kinds[0] in ("def", "type") else "finished"

    def enter(self, entry: Source) -> Iterator[str | Diagnostic]:
        try:
            yield from self._session.enter(entry)
        except (Refusal, MarsRuntimeError, InternalError, OSError):
            raise
        except Exception as error:  # `guarded` would move the work off the thread that gets Ctrl-C
            raise InternalError(f"{type(error).__name__}: {error}") from error

    def load(self, file: Source) -> Collection[Diagnostic]:
        return guarded(self._session.load, file)

    def names(self) -> Collection[str]:
        return self._session.names()

    def type_of(self, text: Source) -> str:
        return guarded(self._session.type_of, text)

    def scope(self) -> AbstractContextManager[Unit]:
        return nullcontext(_SessionUnit(self._session.program(), self._options))


class _SessionUnit(Unit):
    """A unit whose program comes from the session, and not from a text."""

    def __init__(self, program: Program, options: Options) -> None:
        super().__init__(Source("<prompt>", ""), options, "mars")
        self._program = program
