"""What every part of the parser shares: the place among the tokens, errors, styles and depth."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from sagnac.languages.pascaligo.dialects import FEATURES, Dialect
from sagnac.languages.pascaligo.syntax.lexer import MAX_ERRORS, Lexer
from sagnac.languages.pascaligo.syntax.tree import Attributes, Word
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.limits import MAX_NESTING, too_deep
from sagnac.source.text import Span

T = TypeVar("T")

_WANTED = {"<name>": "a name", "<constructor>": "a capitalised name", "<end>": "the end"}
# A declaration and its body stand above the first level that a reader would count.
_OUTER_LEVELS = 2


class Stuck(Exception):
    """The parser has reported an error, and looks for a place to go on from."""


class Cursor:
    def __init__(self, lexer: Lexer, dialect: Dialect) -> None:
        self.kinds = lexer.kinds
        self.values = lexer.values
        self.spans = lexer.spans
        self.diagnostics = lexer.diagnostics
        self.dialect = dialect
        self.index = 0
        self.kind = self.kinds[0]
        self.depth = 0
        self.spelt_for = dialect.spelt_for
        # The `list`, `set` and `map` that turned out to start literals: no guess is made twice.
        self.literals: set[int] = set()

    def advance(self) -> Any:
        """Step over a token, and give its value."""
        self.index += 1
        self.kind = self.kinds[self.index]
        return self.values[self.index - 1]

    def go_to(self, index: int) -> None:
        self.index = index
        self.kind = self.kinds[index]

    def peek(self, ahead: int = 1) -> str:
        return self.kinds[self.index + ahead]

    def accept(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str) -> Any:
        if self.kind != kind:
            raise self.stuck(_WANTED.get(kind) or f"`{kind}`")
        return self.advance()

    def at_word(self, text: str) -> bool:
        """Whether this is a name that serves as a keyword in some places."""
        return self.kind == "<name>" and self.values[self.index] == text

    def word(self, kind: str = "<name>") -> Word:
        return Word(self.spans[self.index], self.expect(kind))

    @property
    def here(self) -> Span:
        return self.spans[self.index]

    def since(self, start: int) -> Span:
        """From a token up to the last one read."""
        return self.spans[start].to(self.spans[self.index - 1])

    def stuck(self, wanted: str, hint: str | None = None) -> Stuck:
        if self.kind == "<end>":
            self.diagnostics.error(self.here, f"expected {wanted}, but the text ends here", hint)
        elif self.kind != "<error>":
            found = self.here.text.partition("\n")[0][:30]
            if wanted == "a name" and found.isalpha() and found.islower():
                hint = f"`{found}` is a keyword"
            elif hint is None and self.kind == "<name>":
                hint = did_you_mean(found, wanted.split("`")[1::2])
            self.diagnostics.error(self.here, f"expected {wanted}, found `{found}`", hint)
        if self.diagnostics.error_count >= MAX_ERRORS:
            raise Refusal([])
        return Stuck()

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING + _OUTER_LEVELS:
            raise too_deep(self.here)

    def spelt(self, feature: str, span: Span | None = None) -> None:
        """Refuse a spelling that the chosen dialect lacks."""
        if self.dialect.version is not None:
            self.dialect.require(feature, span or self.here, self.diagnostics)
        self.dated(FEATURES[feature].since, FEATURES[feature].until)

    def dated(self, since: int, until: int) -> None:
        """Note a spelling that only these versions had."""
        self.spelt_for = range(max(since, self.spelt_for.start), min(until, self.spelt_for.stop))

    def styled(self, style: str, other: str) -> None:
        """The next token belongs to a style; `other` is the other style's way to write it."""
        wanted = self.dialect.style
        if wanted is not None and wanted != style:
            message = f"this is the {style} style, but the {wanted} style is asked for"
            self.diagnostics.error(self.here, message, f"write `{other}`")

    def opening(self, keyword: str) -> str:
        """Open `list [ … ]` or `list … end`, and the like, after the keyword: gives the closer."""
        if self.kind == "[":
            self.styled("terse", f"{keyword} … end")
            self.advance()
            return "]"
        self.go_to(self.index - 1)
        self.styled("verbose", f"{keyword} [ … ]")
        self.spelt("end")
        self.advance()
        return "end"

    def series(self, item: Callable[[], T], separator: str, closer: str) -> tuple[T, ...]:
        """Items up to and with the closer. A semicolon may also follow the last."""
        items: list[T] = []
        while not (self.kind == closer and (separator == ";" or not items)):
            items.append(item())
            if self.kind == separator:
                self.advance()
            elif self.kind == closer:
                break
            else:
                raise self.stuck(f"`{separator}` or `{closer}`")
        self.advance()
        return tuple(items)

    def compound(self, item: Callable[[], T]) -> tuple[T, ...]:
        """A keyword and its items, in either style."""
        return self.series(item, ";", self.opening(self.advance()))

    def attributes(self) -> Attributes:
        found = []
        while self.kind == "<attribute>":
            self.spelt("attribute")
            if self.values[self.index].value and ":" not in self.here.text:
                self.spelt("spaced attribute")
            found.append(self.advance())
        return tuple(found)

    def module_path(self) -> tuple[Word, ...]:
        """The `A.B.` before a name."""
        modules = []
        while self.kind == "<constructor>" and self.peek() == ".":
            modules.append(self.word("<constructor>"))
            self.advance()
        return tuple(modules)
