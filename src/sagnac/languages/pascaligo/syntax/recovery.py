"""Finds where to go on after a syntax error, so that one run reports independent errors."""

from __future__ import annotations

from sagnac.source.text import Span

_CLOSERS = {"(": ")", "[": "]", "[%": "]", "{": "}", "begin": "end", "case": "of"}
_COMPOUNDS = ("record", "list", "set", "map", "big_map")
_DECLARATIONS = ("const", "function", "type", "<attribute>", "<import>")
_DECLARING_WORDS = ("module", "recursive", "procedure", "entrypoint")


def _opens(kinds: list[str], index: int) -> str | None:
    """The closer that a token calls for."""
    kind, following = kinds[index], kinds[index + 1]
    if kind in _COMPOUNDS:
        literal = following not in ("[", "(") and kinds[index - 1] not in ("in", "from", ".")
        return "end" if literal else None
    return _CLOSERS.get(kind)


def _starts_declaration(kinds: list[str], spans: list[Span], index: int, column: int) -> bool:
    kind, span = kinds[index], spans[index]
    declares = kind in _DECLARATIONS or (kind == "<name>" and span.text in _DECLARING_WORDS)
    return declares and span.column <= column


def next_statement(
    kinds: list[str], spans: list[Span], start: int, error: int, closer: str
) -> int | None:
    """The token after the statement that runs from `start`, unless its block is broken too."""
    pending: list[str] = []
    outside = spans[start].column - 1
    index = start
    while kinds[index] != "<end>":
        kind = kinds[index]
        if index >= error:
            if kind == ";" and all(each == ")" for each in pending):
                return index + 1
            if kind == closer and closer not in pending:
                return index
            if _starts_declaration(kinds, spans, index, outside):
                return None
        if kind in pending:
            while pending.pop() != kind:
                pass
            if kind == "of" and kinds[index + 1] != "[":
                pending.append("end")
        elif wanted := _opens(kinds, index):
            pending.append(wanted)
        index += 1
    return None


def next_declaration(kinds: list[str], spans: list[Span], start: int, error: int) -> int:
    """The next declaration that is indented no further than the broken one, or the end."""
    column = spans[start].column
    index = max(error, start + 1)
    while kinds[index] != "<end>" and not _starts_declaration(kinds, spans, index, column):
        index += 1
    return index
