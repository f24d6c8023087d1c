"""Text to tokens, through the preprocessor.

A keyword's or a symbol's kind is its own text. The other kinds are in angle brackets.
"""

from __future__ import annotations

import re
from typing import Any

from sagnac.languages.pascaligo.syntax.preprocessor import (
    DIRECTIVE,
    Condition,
    Import,
    Include,
    Preprocessor,
)
from sagnac.languages.pascaligo.syntax.tree import Attribute
from sagnac.michelson.numerals import parse_integer
from sagnac.michelson.values import MAX_MUTEZ
from sagnac.source.diagnostics import Diagnostics, Refusal, describe_character
from sagnac.source.text import Source, Span

# `attributes`, `down`, `entrypoint`, `fail`, `match`, `module`, `procedure`, `recursive`, `step`
# and `storage` are names in some dialects, so the parser knows them by their places.
_KEYWORDS = """and begin big_map block case const contains else end for from function if in is list
    map mod nil not of or patch record remove set skip then to type var while with"""
KEYWORDS = frozenset(_KEYWORDS.split())

_TOKEN = re.compile(
    r"""[ \t\n\f]*+(?:
      (?P<name>[a-z_]\w*|@[A-Za-z_]\w*)
    | (?P<comment>//[^\n]*)
    | (?P<opening>\(\*|\{\||\[@|\[%|\#)
    | (?P<symbol>:=|->|=/=|<=|>=|[-+*/|]=|[-+*/^=<>()\[\]{},;:.|])
    | (?P<constructor>[A-Z]\w*)
    | (?P<number>\d[\d_]*\.\d[\d_]*te?z\w*|\d\w*)
    | (?P<string>"(?:[^"\\\n]|\\.)*+"?)
    | (?P<other>.|\Z)
    )""",
    re.VERBOSE | re.ASCII,
)
_ESCAPES = {"n": "\n", '"': '"', "\\": "\\", "r": "\r", "t": "\t", "b": "\b"}
MAX_ERRORS = 50


class Lexer:
    """Gives three lists of one length: `kinds`, `values` and `spans`."""

    def __init__(self, preprocessor: Preprocessor, diagnostics: Diagnostics) -> None:
        self.preprocessor = preprocessor
        self.diagnostics = diagnostics
        self.kinds: list[str] = []
        self.values: list[Any] = []
        self.spans: list[Span] = []

    def run(self, source: Source) -> None:
        self._file(source)
        end = len(source.text.rstrip())
        # The parser looks up to two tokens ahead.
        for _ in range(3):
            self._add("<end>", None, Span(source, end, end))

    def _add(self, kind: str, value: object, span: Span) -> None:
        self.kinds.append(kind)
        self.values.append(value)
        self.spans.append(span)

    def _error(self, span: Span, message: str, hint: str | None = None) -> None:
        self.diagnostics.error(span, message, hint)
        if self.diagnostics.error_count >= MAX_ERRORS:
            raise Refusal([])

    def _file(self, source: Source) -> None:
        text = source.text
        conditions: list[Condition] = []
        add_kind, add_value, add_span = self.kinds.append, self.values.append, self.spans.append
        next_token = _TOKEN.match
        position = 0
        while True:
            found = next_token(text, position)
            assert found is not None and found.lastgroup is not None
            group = found.lastgroup
            start, position = found.span(group)
            lexeme = found[group]
            if group == "symbol":
                add_kind(lexeme)
            elif group == "name":
                add_kind(lexeme if lexeme in KEYWORDS else "<name>")
                lexeme = lexeme.removeprefix("@")
            elif group == "constructor":
                add_kind("<constructor>")
            elif not lexeme:
                break
            else:
                if group != "comment":
                    position = self._rare(group, Span(source, start, position), conditions)
                continue
            add_value(lexeme)
            add_span(Span(source, start, position))
        if conditions:
            last = source.text.rfind("\n") + 1
            self._error(conditions[-1].span, "this condition is not closed")
            raise Refusal.at(Span(source, last, len(text)), "the file ends before `#endif`")

    def _rare(self, group: str, span: Span, conditions: list[Condition]) -> int:
        """A token that takes some work. Returns where the next one may start."""
        source, lexeme = span.source, span.text
        if group == "number":
            self._number(span)
        elif group == "string":
            self._string(span)
        elif lexeme == "(*":
            return _after_comment(span)
        elif lexeme == "{|":
            return self._verbatim(span, conditions)
        elif lexeme == "[@":
            return self._attribute(span)
        elif lexeme == "[%":
            self._add(lexeme, lexeme, span)
        elif lexeme != "#":
            self._error(span, f"unexpected character {describe_character(lexeme)}")
            self._add("<error>", None, span)
        elif _starts_line(span) and re.compile(DIRECTIVE).match(source.text, span.start):
            return self._directive(_rest_of_line(source, span.start), conditions)
        else:
            self._add(lexeme, lexeme, span)
        return span.end

    def _directive(self, line: Span, conditions: list[Condition]) -> int:
        action = self.preprocessor.obey(line, conditions)
        if isinstance(action, Include):
            self.preprocessor.files.enter(action.source, line)
            self._file(action.source)
            self.preprocessor.files.leave()
        elif isinstance(action, Import):
            self._add("<import>", action, line)
        return self._skip_inactive(line, conditions)

    def _skip_inactive(self, line: Span, conditions: list[Condition]) -> int:
        source, position = line.source, line.end
        while conditions and not conditions[-1].active:
            pattern = rf'(?m)^[ \t]*({DIRECTIVE})|//.*|"(?:[^"\\\n]|\\.)*+"?|\(\*'
            found = re.compile(pattern).search(source.text, position)
            if found is None:
                return len(source.text)
            position = found.end()
            if found[1]:
                line = _rest_of_line(source, found.start(1))
                self.preprocessor.obey(line, conditions)
                position = line.end
            elif found[0] == "(*":
                position = _after_comment(Span(source, found.start(), position))
        return position

    def _verbatim(self, opening: Span, conditions: list[Condition]) -> int:
        """Directives work inside `{| … |}`, which is how a factory embeds a compiled script."""
        source = opening.source
        parts: list[str] = []
        end = self._raw_text(source, opening.end, conditions, parts, r"\|\}")
        if end is None:
            raise Refusal.at(opening, "this verbatim string is not closed with `|}`")
        self._add("<verbatim>", "".join(parts), Span(source, opening.start, end))
        return end

    def _raw_text(
        self, source: Source, position: int, conditions: list[Condition], parts: list[str], end: str
    ) -> int | None:
        pattern = re.compile(rf"(?m){end}|^[ \t]*({DIRECTIVE})")
        while found := pattern.search(source.text, position):
            parts.append(source.text[position : found.start()])
            if not found[1]:
                return found.end()
            line = _rest_of_line(source, found.start(1))
            action = self.preprocessor.obey(line, conditions)
            if isinstance(action, Import):
                raise Refusal.at(line, "`#import` cannot stand in a verbatim string")
            if action is not None:
                self.preprocessor.files.enter(action.source, line)
                self._raw_text(action.source, 0, [], parts, r"\Z")
                self.preprocessor.files.leave()
            position = self._skip_inactive(line, conditions)
        return None

    def _attribute(self, opening: Span) -> int:
        pattern = re.compile(r"\s*([\w.]+)(?:\s*:|\s)?([^\]\n]*)\]")
        found = pattern.match(opening.source.text, opening.end)
        if found is None:
            raise Refusal.at(opening, "an attribute is written `[@name]` or `[@name value]`")
        span = Span(opening.source, opening.start, found.end())
        value = found[2].strip().strip('"') if found[2] or ":" in found[0] else None
        self._add("<attribute>", Attribute(span, found[1], value), span)
        return span.end

    def _string(self, span: Span) -> None:
        body = span.text[1:-1]
        backslashes = len(body) - len(body.rstrip("\\"))
        if span.end - span.start < 2 or span.text[-1] != '"' or backslashes % 2:
            hint = "write a line break as `\\n`"
            raise Refusal.at(span, "this string is not closed on its line", hint)

        is_bytes = self.values[-2:] == ["[%", "bytes"]

        def plain(found: re.Match[str]) -> str:
            place = Span(span.source, span.start + 1 + found.start(), span.start + 1 + found.end())
            character = _ESCAPES.get(found[0][1:]) if found[0][0] == "\\" else found[0]
            if character is None:
                self._error(place, "unknown escape", 'a string may hold `\\n`, `\\"` and `\\\\`')
            elif character not in '\n"\\' and not is_bytes:
                self._error(place, unprintable(character))
            return character or ""

        if "\\" in body or not (body.isascii() and body.isprintable()):
            body = re.sub(r"\\.|[^ -~]", plain, body)
        self._add("<string>", body, span)

    def _number(self, span: Span) -> None:
        text = span.text
        if len(text) < 18 and text.isdecimal() and (text[0] != "0" or text == "0"):
            self._add("<int>", int(text), span)
            return
        try:
            kind, value = _read_number(text)
        except ValueError as error:
            self._error(span, str(error))
            kind, value = "<int>", 0
        self._add(kind, value, span)


def unprintable(character: str) -> str:
    return f"a Michelson string is printable ASCII: it cannot hold {describe_character(character)}"


def _read_number(text: str) -> tuple[str, int | bytes]:
    if text.startswith("0x"):
        digits = text[2:].replace("_", "")
        if digits.strip("0123456789abcdefABCDEF"):
            raise ValueError("bytes are written in hexadecimal digits")
        if len(digits) % 2:
            raise ValueError("bytes need an even number of hexadecimal digits")
        return "<bytes>", bytes.fromhex(digits)
    number = text.rstrip("abcdefghijklmnopqrstuvwxyz")
    suffix = text[len(number) :]
    whole, _, fraction = number.replace("_", "").partition(".")
    if suffix not in ("", "n", "mutez", "mtz", "tez", "tz") or not (whole + fraction).isdecimal():
        raise ValueError(f"`{text[:40]}` is not a number: it may end in `n`, `tez` or `mutez`")
    if len(whole) > 1 and not whole.strip("0") and not fraction:
        raise ValueError("zero is written with one digit")
    if suffix in ("tez", "tz"):
        if fraction[6:].strip("0"):
            raise ValueError("this amount is finer than one mutez, which is 0.000001tez")
        whole += fraction[:6].ljust(6, "0")
    value = parse_integer(whole)
    if suffix in ("", "n"):
        return "<nat>" if suffix else "<int>", value
    if value > MAX_MUTEZ:
        raise ValueError(f"an amount is at most {MAX_MUTEZ}mutez")
    return "<tez>", value


def _starts_line(span: Span) -> bool:
    text, position = span.source.text, span.start
    while position and text[position - 1] in " \t":
        position -= 1
    return position == 0 or text[position - 1] == "\n"


def _rest_of_line(source: Source, start: int) -> Span:
    end = source.text.find("\n", start)
    return Span(source, start, len(source.text) if end < 0 else end)


def _after_comment(opening: Span) -> int:
    """Block comments nest."""
    depth = 1
    for found in re.compile(r"\(\*|\*\)").finditer(opening.source.text, opening.end):
        depth += 1 if found[0] == "(*" else -1
        if depth == 0:
            return found.end()
    raise Refusal.at(opening, "this comment is not closed with `*)`")
