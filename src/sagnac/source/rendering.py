"""Diagnostics as text and as JSON.

token.ligo:3:11: error: unknown variable `totl`
   3 |   s.sum + totl
     |           ^^^^
  hint: did you mean `total`?
"""

from __future__ import annotations

import os
import unicodedata
from typing import TextIO

from sagnac.source.diagnostics import Diagnostic
from sagnac.source.text import Span

_BOLD, _FAINT, _CYAN = "1", "2", "1;36"
_SEVERITY_COLOURS = {"error": "1;31", "warning": "1;33"}
_LINE_WIDTH = 120
_MESSAGE_LENGTH = 4000


def wants_colour(stream: TextIO) -> bool:
    """Colour is for terminals only, and never under `NO_COLOR`."""
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def render(diagnostic: Diagnostic, colour: bool = False) -> str:
    """The message, the marked line and the hint, without a final newline."""

    def paint(text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if colour else text

    span = diagnostic.span
    accent = _SEVERITY_COLOURS[diagnostic.severity]
    place = f"{paint(_printable(f'{span}:'), _BOLD)} " if span else ""
    message = _printable(_shortened(diagnostic.message))
    lines = [f"{place}{paint(f'{diagnostic.severity}:', accent)} {message}"]
    if span and span.source.text:
        number = f"{span.line:>4}"
        text, indent, width = _excerpt(span)
        lines.append(f"{paint(f'{number} |', _FAINT)} {text}".rstrip())
        gutter = paint(f"{' ' * len(number)} |", _FAINT)
        lines.append(f"{gutter} {' ' * indent}{paint('^' * width, accent)}")
    if diagnostic.hint:
        lines.append(f"  {paint('hint:', _CYAN)} {_printable(_shortened(diagnostic.hint))}")
    return "\n".join(lines)


def to_json(diagnostic: Diagnostic) -> dict[str, object]:
    """The same facts for programs. Lines and columns count from 1; the end is exclusive."""
    result: dict[str, object] = {"severity": diagnostic.severity, "message": diagnostic.message}
    if span := diagnostic.span:
        end_line, end_column = span.source.position(span.end)
        result |= {"file": span.source.name, "line": span.line, "column": span.column}
        result |= {"end_line": end_line, "end_column": end_column}
    if diagnostic.hint:
        result["hint"] = diagnostic.hint
    return result


def _excerpt(span: Span) -> tuple[str, int, int]:
    """The span's first line, cut to a window, then the marker's indent and width in cells."""
    line = span.source.line_text(span.line)
    start = span.column - 1
    end = min(len(line), start + span.end - span.start)
    left = max(0, start - _LINE_WIDTH // 2) if len(line) > _LINE_WIDTH else 0
    right = left + _LINE_WIDTH
    before = _printable(("..." if left else "") + line[left:start])
    marked = _printable(line[start : min(end, right)])
    after = _printable(line[max(start, end) : right] + ("..." if right < len(line) else ""))
    return before + marked + after, _cells(before), max(1, _cells(marked))


def _shortened(text: str) -> str:
    if len(text) <= _MESSAGE_LENGTH:
        return text
    return f"{text[: _MESSAGE_LENGTH // 2]} ... {text[-_MESSAGE_LENGTH // 2 :]}"


def _printable(text: str) -> str:
    """A source must not be able to steer the terminal that its errors are shown on."""
    text = text.replace("\t", "    ")
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def _cells(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )
