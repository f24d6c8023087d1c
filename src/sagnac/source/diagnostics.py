"""What the toolchain says about a program: one record, one exception, one collector."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from sagnac.source.structs import Struct
from sagnac.source.text import Span

Severity = Literal["error", "warning"]


class Diagnostic(Struct, frozen=True):
    """An error or a warning, with its place and a hint where it has them."""

    severity: Severity
    message: str
    span: Span | None = None
    hint: str | None = None

    def __str__(self) -> str:
        from sagnac.source.rendering import render

        return render(self)


class Refusal(Exception):
    """The input is wrong or not supported. `diagnostics` has at least one error."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    @classmethod
    def at(cls, span: Span | None, message: str, hint: str | None = None) -> Refusal:
        return cls([Diagnostic("error", message, span, hint)])

    @property
    def errors(self) -> tuple[Diagnostic, ...]:
        return tuple(item for item in self.diagnostics if item.severity == "error")

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class InternalError(Exception):
    """A fault of the toolchain, never of its input."""


class Diagnostics:
    """Gathers problems, so that a stage can go on and report several. Repeats are dropped."""

    __slots__ = ("_seen", "error_count", "items")

    def __init__(self) -> None:
        self.items: list[Diagnostic] = []
        self.error_count = 0
        self._seen: set[Diagnostic] = set()

    def add(self, diagnostic: Diagnostic) -> None:
        if diagnostic not in self._seen:
            self._seen.add(diagnostic)
            self.items.append(diagnostic)
            self.error_count += diagnostic.severity == "error"

    def extend(self, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            self.add(diagnostic)

    def error(self, span: Span | None, message: str, hint: str | None = None) -> None:
        self.add(Diagnostic("error", message, span, hint))

    def warning(self, span: Span | None, message: str, hint: str | None = None) -> None:
        self.add(Diagnostic("warning", message, span, hint))

    @property
    def has_errors(self) -> bool:
        return self.error_count > 0

    def raise_errors(self) -> None:
        """Refuse with everything gathered, if any of it is an error."""
        if self.error_count:
            raise Refusal(self.items)


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `name` is most likely a slip for, if any is close."""
    from difflib import get_close_matches

    by_lower = {
        candidate.lower(): candidate
        for candidate in sorted(candidates)
        if candidate != name and abs(len(candidate) - len(name)) <= 2 + len(name) // 3
    }
    matches = get_close_matches(name.lower()[:200], by_lower, n=1, cutoff=0.66)
    return by_lower[matches[0]] if matches else None


def did_you_mean(name: str, candidates: Iterable[str]) -> str | None:
    """A hint that offers the nearest candidate, if any is close."""
    similar = nearest(name, candidates)
    return similar and f"did you mean `{similar}`?"


_LOOK_ALIKES = {
    '"': "\u201c\u201d\u201e\u201f\u2033\u00ab\u00bb",
    "'": "\u2018\u2019\u201a\u201b\u2032\u00b4\u02bc",
    "-": "\u2010\u2011\u2012\u2013\u2014\u2015\u2212",
    "*": "\u00d7\u2217\u22c5",
    "/": "\u00f7\u2044\u2215",
    ";": "\u037e",
    ":": "\u2236",
    "|": "\u2223\u00a6",
    "->": "\u2192",
    "=>": "\u21d2",
    "<=": "\u2264",
    ">=": "\u2265",
}
# Cyrillic and Greek letters, and the Latin ones that they cannot be told from.
_FOREIGN_LETTERS = (
    "\u0430\u0435\u043e\u0440\u0441\u0445\u0443\u0456\u03bf\u0410\u0412\u0415\u041e\u0421"
)
_LATIN_LETTERS = "aeopcxyioABEOC"


def describe_character(character: str) -> str:
    """Name a character for a message, with the ASCII that it looks like.

    `@` gives "`@`", and a curly quote
    'U+201C (left double quotation mark), which looks like `"`'.
    """
    if "!" <= character <= "~":
        return f"`{character}`"
    plain = {" ": "a space", "\t": "a tab", "\n": "a line break"}.get(character)
    if plain:
        return plain

    if "\udc80" <= character <= "\udcff":
        return f"the byte 0x{ord(character) - 0xDC00:02X}, which is not UTF-8"

    import unicodedata

    category = unicodedata.category(character)
    name = unicodedata.name(character, "a control character" if category == "Cc" else "unnamed")
    described = f"U+{ord(character):04X} ({name.lower()})"
    if character == "\ufffd":
        return f"{described}, left by bytes that are not valid in the file's encoding"
    if category == "Zs":
        return f"{described}, which looks like a space"
    if category == "Cf":
        return f"{described}, which is invisible"
    twin = next((ascii for ascii, alikes in _LOOK_ALIKES.items() if character in alikes), None)
    if character in _FOREIGN_LETTERS:
        twin = _LATIN_LETTERS[_FOREIGN_LETTERS.index(character)]
    twin = twin or unicodedata.normalize("NFKC", character)
    return (
        f"{described}, which looks like `{twin}`"
        if twin.isascii() and twin != character
        else described
    )
