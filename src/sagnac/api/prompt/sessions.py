"""What the prompt asks of every language."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager
from typing import BinaryIO, Literal

from sagnac.api import formats
from sagnac.api.guarding import guarded
from sagnac.api.units import Unit
from sagnac.languages.options import Options
from sagnac.source.diagnostics import Diagnostic
from sagnac.source.structs import Struct, replace
from sagnac.source.text import Source

# unfinished: more must follow.
# open:       more is likely, so a terminal waits for a blank line.
# extensible: a terminal runs it, but a pipe is read ahead for a continuation line.
Progress = Literal["unfinished", "open", "extensible", "finished"]


class Syntax(Struct, frozen=True):
    """Enough of a language to read and colour entries. The last three are regular expressions."""

    prompt: str
    keywords: Collection[str]
    comment: str
    string: str
    continuation: str
    """The start of a line that belongs to the entry before it, if that can take more."""


class Session(ABC):
    """No refusal, failure or Ctrl-C in any method loses what was defined before."""

    syntax: Syntax

    @abstractmethod
    def progress(self, entry: str) -> Progress:
        """How near its end an entry is. It has no final newline unless a blank line was typed."""

    @abstractmethod
    def enter(self, entry: Source) -> Iterator[str | Diagnostic]:
        """Declare or evaluate. Gives results and warnings as they come."""

    @abstractmethod
    def load(self, file: Source) -> Collection[Diagnostic]:
        """Take in a file's declarations, and give its warnings."""

    @abstractmethod
    def names(self) -> Collection[str]:
        """All that is in scope."""

    @abstractmethod
    def scope(self) -> AbstractContextManager[Unit]:
        """All that is declared, as a unit. Refusals from it point to where the text was given."""

    def type_of(self, text: Source) -> str:
        with self.scope() as unit:
            return guarded(unit.program.expression, text).type_name

    def michelson(self, text: Source) -> str:
        """The code that computes an expression or, without one, the contract declared so far."""
        with self.scope() as unit:
            return guarded(_michelson, unit, text)

    def step(self, text: Source, show: Callable[[str], None]) -> None:
        """Show a line for each step of an expression's reduction, and then its value."""
        from sagnac.api.stepping import reduce

        with self.scope() as unit:
            show(guarded(reduce, unit, text, lambda step: show(step.line())))


def _michelson(unit: Unit, text: Source) -> str:
    from sagnac.api.evaluating import compile_expression

    if not text.text.strip():
        return formats.write_script(unit.compile().written, "text")
    code, _ = compile_expression(unit, unit.program.expression(text).term)
    return formats.write_value(code, "text")


def open_session(language: str, options: Options, stdin: BinaryIO, stdout: BinaryIO) -> Session:
    """The streams are for programs that do input and output."""
    options = replace(options, language=language)
    if language == "mars":
        from sagnac.api.prompt.mars import MarsPrompt

        return MarsPrompt(options, stdin, stdout)
    from sagnac.api.prompt.contracts import ContractPrompt

    return guarded(ContractPrompt, language, options)
