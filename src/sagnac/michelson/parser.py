"""Michelson's concrete syntax, read into Micheline."""

from __future__ import annotations

import re
from bisect import bisect_right

from sagnac.michelson.micheline import Bytes, Int, Node, Prim, Seq, String, children, walk
from sagnac.michelson.numerals import parse_integer
from sagnac.michelson.primitives import CODES, MAX_ANNOTATION, MAX_DEPTH
from sagnac.source.diagnostics import Refusal, describe_character
from sagnac.source.text import Source, Span

_TOKEN = (
    r"[ \t\r\n]*(?:([A-Za-z_][A-Za-z0-9_]*)|([;{}()])|([@:$&%!?][A-Za-z0-9_.%@]*)"
    r'|(-?[0-9][A-Za-z0-9_]*)|("(?:[^"\\\n]++|\\.)*+")|(#[^\n]*)|(/\*)|(\Z)|(.))'
)
_NAME, _MARK, _ANNOTATION, _NUMBER, _STRING, _LINE_COMMENT, _BLOCK_COMMENT, _END = range(1, 9)
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", '"': '"', "\\": "\\"}


def parse_script(source: Source | str, *, expand: bool = True, aligned: bool = True) -> Seq:
    """A script, or any other run of items, with or without outer braces.

    `expand` expands macros. `aligned` applies Octez's indentation rule.
    """
    parser = _Parser(source, 0, None)
    items = parser.items()
    parser.finish()
    if len(items) == 1 and isinstance(items[0], Seq):
        script, braced = items[0], True
    else:
        script, braced = Seq(items, Span(parser.source, 0, parser.end)), False
    if aligned:
        _check_alignment(script, parser.source, braced)
    if expand and parser.saw_macro:
        from sagnac.michelson import macros

        return Seq(map(macros.expand, script.items), script.span)
    return script


def parse_expression(source: Source | Span | str, *, expand: bool = True) -> Node:
    """One value, type or instruction. A `Span` selects Michelson embedded in another file."""
    if isinstance(source, Span):
        parser = _Parser(source.source, source.start, source.end)
    else:
        parser = _Parser(source, 0, None)
    node = parser.application()
    parser.finish()
    if expand and parser.saw_macro:
        from sagnac.michelson import macros

        return macros.expand(node)
    return node


class _Parser:
    def __init__(self, source: Source | str, start: int, end: int | None) -> None:
        self.source = Source("<michelson>", source) if isinstance(source, str) else source
        self.end = len(self.source.text) if end is None else end
        self.match = re.compile(_TOKEN, re.DOTALL).match
        self.saw_macro = False
        self.depth = 0
        self.kind = 0
        self.text = ""
        self.start = self.stop = self.previous_stop = start
        self.advance()

    def advance(self) -> None:
        position = self.previous_stop = self.stop
        while True:
            found = self.match(self.source.text, position, self.end)
            assert found is not None and found.lastindex is not None
            kind = self.kind = found.lastindex
            self.start, self.stop = found.span(kind)
            self.text = found[kind]
            if kind < _LINE_COMMENT or kind == _END:
                return
            if kind == _LINE_COMMENT:
                position = self.stop
            elif kind == _BLOCK_COMMENT:
                position = self.comment_end()
            elif self.text == '"':
                raise self.refuse("this string is not closed on its line")
            else:
                raise self.refuse(f"unexpected character {describe_character(self.text)}")

    def comment_end(self) -> int:
        depth = 0
        for mark in re.compile(r"/\*|\*/").finditer(self.source.text, self.start, self.end):
            depth += 1 if mark[0] == "/*" else -1
            if not depth:
                return mark.end()
        raise self.refuse("this comment is never closed")

    def refuse(self, message: str) -> Refusal:
        return Refusal.at(Span(self.source, self.start, self.stop), message)

    def unexpected(self, wanted: str) -> Refusal:
        found = "the end of the text" if self.kind == _END else f"`{self.text[:40]}`"
        return self.refuse(f"expected {wanted}, found {found}")

    def finish(self) -> None:
        if self.kind != _END:
            raise self.unexpected("the end of the text")

    def items(self) -> list[Node]:
        items = []
        while self.kind != _END and self.text != "}":
            items.append(self.application())
            if self.text == ";":
                self.advance()
            elif self.kind != _END and self.text != "}" and not isinstance(items[-1], Seq):
                raise self.unexpected("`;`")
        return items

    def application(self) -> Node:
        if self.kind != _NAME:
            return self.argument()
        name, start = self.text, self.start
        if name not in CODES:
            self.saw_macro = True
        self.advance()
        annots = []
        while self.kind == _ANNOTATION:
            if len(self.text) > MAX_ANNOTATION:
                raise self.refuse(f"an annotation has at most {MAX_ANNOTATION} characters")
            annots.append(self.text)
            self.advance()
        args = []
        while self.kind != _END and (self.kind != _MARK or self.text in "{("):
            args.append(self.argument())
            self.saw_macro = self.saw_macro or name == "CAR" or name == "CDR"
        return Prim(name, args, annots, Span(self.source, start, self.previous_stop))

    def argument(self) -> Node:
        kind, text = self.kind, self.text
        span = Span(self.source, self.start, self.stop)
        node: Node
        if kind == _NAME:
            self.saw_macro = self.saw_macro or text not in CODES
            node = Prim(text, (), (), span)
        elif kind == _NUMBER:
            node = self.number(span)
        elif kind == _STRING:
            node = String(self.unescape() if "\\" in text else text[1:-1], span)
        elif text == "{" or text == "(":
            node = self.bracketed(span)
        elif kind == _ANNOTATION:
            hint = "an annotation follows its primitive, inside the parentheses: `(nat %count)`"
            raise Refusal.at(span, f"the annotation `{text[:40]}` is out of place", hint)
        else:
            raise self.unexpected("a Michelson expression")
        self.advance()
        return node

    def bracketed(self, opening: Span) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.refuse(f"Michelson nests at most {MAX_DEPTH:,} deep")
        closing = "}" if self.text == "{" else ")"
        self.advance()
        node = Seq(self.items()) if closing == "}" else self.application()
        if self.kind == _END:
            raise Refusal.at(opening, f"this `{opening.text}` is never closed")
        if self.text != closing:
            raise self.unexpected(f"`{closing}`")
        node.span = Span(self.source, opening.start, self.stop)
        self.depth -= 1
        return node

    def number(self, span: Span) -> Node:
        text = self.text
        if text.startswith("0x"):
            try:
                return Bytes(bytes.fromhex(text[2:]), span)
            except ValueError:
                raise self.refuse("bytes need an even number of hexadecimal digits") from None
        if not text.lstrip("-").isdigit():
            raise self.refuse(f"`{text[:40]}` is not a number")
        return Int(parse_integer(text), span)

    def unescape(self) -> str:
        def replace(escape: re.Match[str]) -> str:
            if escape[1] not in _ESCAPES:
                start = self.start + 1 + escape.start()
                span = Span(self.source, start, start + 2)
                raise Refusal.at(span, "unknown escape", 'Michelson has \\n, \\" and \\\\')
            return _ESCAPES[escape[1]]

        return re.sub(r"(?s)\\(.)", replace, self.text[1:-1])


def _check_alignment(script: Seq, source: Source, braced: bool) -> None:
    """Siblings share a line or a column, to the right of where their parent starts."""
    line_starts = [0, *(found.end() for found in re.finditer("\n", source.text))]

    def place(offset: int) -> tuple[int, int]:
        line = bisect_right(line_starts, offset) - 1
        return line, offset - line_starts[line]

    def misaligned(node: Node, hint: str) -> Refusal:
        return Refusal.at(node.span, "misaligned expression", hint)

    for node in walk(script):
        parts = children(node)
        if not parts or node.span is None:
            continue
        line, column = place(node.span.start)
        last_line, last_column = place(node.span.end)
        if line == last_line:
            continue
        first = parts[0].span
        assert first is not None
        previous_line, first_column = place(first.start)
        if braced or node is not script:
            if first_column <= column:
                raise misaligned(parts[0], "indent it further than what encloses it")
            if last_column <= column:
                raise misaligned(node, "it must not end to the left of where it starts")
        for part in parts[1:]:
            assert part.span is not None
            line, column = place(part.span.start)
            if column != first_column and place(part.span.end)[0] != previous_line:
                raise misaligned(part, f"start it in column {first_column + 1}, like the first")
            previous_line = line
