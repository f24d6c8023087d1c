"""Tokens, with Python's layout: `newline`, `indent` and `dedent`, none of them inside brackets."""

from __future__ import annotations

import re

from sagnac.source.diagnostics import Refusal, describe_character
from sagnac.source.structs import Struct
from sagnac.source.text import Source, Span

KEYWORDS = frozenset(
    {"case", "def", "elif", "else", "for", "if", "import", "io", "pass", "return", "switch"}
    | {"type", "var", "while"}
)

_TOKEN = r"""[ \t\f]*(?:\#[^\n]*)?(?:
    (?P<name>[a-z_][A-Za-z0-9_]*)
  | (?P<symbol>\.\.\.|::|:=|==|=!|!=|<=|>=|->|//|[-+*/%<>=:,.()\[\]])
  | (?P<line>\n[ \t]*|\Z)
  | (?P<constructor>[A-Z][A-Za-z0-9_]*)
  | (?P<number>[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,4})?)(?P<junk>[A-Za-z0-9_]+)?
  | (?P<string>"(?:[^"\\\n]|\\.)*+")
  | (?P<character>'(?:[^'\\\n]|\\.)*+')
  | (?P<joined>\\\n)
  | (?P<stray>.)
)"""
_ESCAPES = dict(zip("0abtnvfre\\'\"", b"\0\a\b\t\n\v\f\r\x1b\\'\"", strict=True))
_CLOSERS = {"(": ")", "[": "]"}
_STRAY_HINTS = {
    "!": "negation is the prelude's function: `not(x)`",
    "&": "`and` is a function of the prelude: `and(x, y)`",
    "|": "`or` is a function of the prelude: `or(x, y)`",
    ";": "each statement has a line of its own",
    "{": "a block is a `:` and the indented lines after it",
}


class Token(Struct, frozen=True):
    """The kind of a keyword or a symbol is its text."""

    kind: str
    text: str
    span: Span


class UnclosedBracket(Refusal):
    """More text could still make the source right."""


def tokenise(source: Source, layout: bool = True) -> list[Token]:
    """The tokens, ending in `end`. Without `layout`, line breaks are only space."""
    text = source.text
    tokens: list[Token] = []
    brackets: list[Token] = []
    margins = [""]
    # The indentation of a line that has no token yet.
    margin: str | None = text[: len(text) - len(text.lstrip(" \t"))]
    for match in re.finditer(_TOKEN, text, re.VERBOSE):
        kind = match.lastgroup or ""
        word = match[kind]
        span = Span(source, match.start(kind), match.end())
        if kind == "line":
            if layout and not brackets:
                if margin is None:
                    tokens.append(Token("newline", "", Span(source, span.start, span.start)))
                margin = word[1:]
            continue
        if kind == "joined":
            continue
        if kind == "stray":
            raise _stray(span)
        if kind == "junk":
            span = Span(source, match.start("number"), span.end)
            raise Refusal.at(span, f"`{span.text}` is not a number", "write `12`, `1.5` or `2e-3`")
        if layout and margin is not None:
            _change_margin(margins, margin, span, tokens)
            margin = None
        if kind == "symbol" or word in KEYWORDS or word == "_":
            kind = word
        token = Token(kind, word, span)
        if kind in _CLOSERS:
            brackets.append(token)
        elif kind in (")", "]"):
            _close(brackets, token)
        tokens.append(token)
    if brackets:
        raise UnclosedBracket.at(brackets[-1].span, f"this `{brackets[-1].text}` is never closed")
    length = len(text.rstrip())
    end = Span(source, length, length)
    return [*tokens, *[Token("dedent", "", end) for _ in margins[1:]], Token("end", "", end)]


def _change_margin(margins: list[str], margin: str, span: Span, tokens: list[Token]) -> None:
    if margin != margins[-1] and margin.startswith(margins[-1]):
        margins.append(margin)
        tokens.append(Token("indent", "", span))
    elif margin not in margins:
        mixed = len(set(margin + margins[-1])) > 1
        raise Refusal.at(
            span,
            "this line's indentation matches no enclosing block",
            "tabs and spaces are mixed here" if mixed else None,
        )
    while margins[-1] != margin:
        margins.pop()
        tokens.append(Token("dedent", "", span))


def _close(brackets: list[Token], closer: Token) -> None:
    if not brackets:
        raise Refusal.at(closer.span, f"this `{closer.text}` closes nothing")
    opener = brackets.pop()
    if _CLOSERS[opener.text] != closer.text:
        raise Refusal.at(
            closer.span,
            f"expected `{_CLOSERS[opener.text]}`, found `{closer.text}`",
            f"the `{opener.text}` on line {opener.span.line} is still open",
        )


def _stray(span: Span) -> Refusal:
    if span.text in "\"'":
        what = "string" if span.text == '"' else "character"
        return Refusal.at(span, f"this {what} is not closed on its line")
    described = describe_character(span.text)
    return Refusal.at(span, f"unexpected character {described}", _STRAY_HINTS.get(span.text))


def quoted_bytes(token: Token) -> bytes:
    """What a string or character literal stands for: its text in UTF-8, with escapes read."""
    result = bytearray()
    for piece in re.finditer(r"\\x[0-9a-fA-F]{2}|\\.|[^\\]+", token.text[1:-1]):
        text = piece[0]
        if text[0] != "\\":
            result += text.encode(errors="replace")
        elif len(text) == 4:
            result.append(int(text[2:], 16))
        elif text[1] in _ESCAPES:
            result.append(_ESCAPES[text[1]])
        else:
            start = token.span.start + 1 + piece.start()
            known = " ".join(f"\\{letter}" for letter in _ESCAPES)
            raise Refusal.at(
                Span(token.span.source, start, start + 2),
                f"unknown escape `{text}`",
                f"the escapes are {known} and \\xHH",
            )
    return bytes(result)
