"""The parser's place in the tokens, and the small grammars: names, types and inline Michelson."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from sagnac.languages.archetype.syntax.lexer import KEYWORDS, tokenise
from sagnac.languages.archetype.syntax.tree import Name, TypeExpression
from sagnac.michelson import micheline
from sagnac.source.diagnostics import Refusal
from sagnac.source.limits import MAX_NESTING, too_deep
from sagnac.source.text import Source, Span

T = TypeVar("T")

_TYPE_ARITY = {
    **dict.fromkeys(("option", "list", "set", "contract", "ticket", "aggregate", "partition"), 1),
    **dict.fromkeys(("asset_container", "asset_key", "asset_value", "asset_view"), 1),
    **dict.fromkeys(("map", "big_map", "iterable_big_map", "or", "lambda"), 2),
}


class Cursor:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.tokens = tokenise(source)
        self.tokens += self.tokens[-1:] * 3  # so that looking ahead never runs off the end
        self.index = 0
        self.kind = self.tokens[0][0]
        self.depth = 0

    def advance(self) -> object:
        """Pass the current token, and give its value."""
        self.index += 1
        self.kind = self.tokens[self.index][0]
        return self.tokens[self.index - 1][1]

    def peek(self, distance: int = 1) -> str:
        return self.tokens[self.index + distance][0]

    def accept(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str, wanted: str | None = None) -> object:
        if self.kind != kind:
            raise self.unexpected(wanted or f"`{kind}`")
        return self.advance()

    def start(self) -> int:
        return self.tokens[self.index][2]

    def since(self, start: int) -> Span:
        """From `start` to the end of the last token passed."""
        return Span(self.source, start, self.tokens[self.index - 1][3])

    def here(self) -> Span:
        _, _, start, end = self.tokens[self.index]
        return Span(self.source, start, end)

    def unexpected(self, wanted: str, hint: str | None = None) -> Refusal:
        span = self.here()
        found = "the end of the text" if self.kind == "END" else f"`{span.text[:40]}`"
        return Refusal.at(span, f"expected {wanted}, but found {found}", hint)

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise too_deep(self.here())

    def separated(self, item: Callable[[], T], separator: str, closer: str) -> list[T]:
        """Items up to and including `closer`; a separator may trail."""
        items = []
        while self.kind != closer:
            items.append(item())
            if not self.accept(separator):
                break
        self.expect(closer, f"`{separator}` or `{closer}`")
        return items

    def name(self) -> Name:
        if self.kind != "NAME":
            hint = f"`{self.kind}` is a keyword; write `%{self.kind}` to use it as a name"
            raise self.unexpected("a name", hint if self.kind in KEYWORDS else None)
        return Name(self.here(), str(self.advance()))

    def scope(self) -> str | None:
        if self.kind == "NAME" and self.peek() == "::":
            scope = str(self.advance())
            self.advance()
            return scope
        self.accept("::")
        return None

    def type(self) -> TypeExpression:
        start = self.start()
        parts = [self.simple_type()]
        while self.accept("*"):
            parts.append(self.simple_type())
        return parts[0] if len(parts) == 1 else TypeExpression(self.since(start), "*", tuple(parts))

    def simple_type(self) -> TypeExpression:
        start, kind = self.start(), self.kind
        self.descend()
        if kind in _TYPE_ARITY:
            self.advance()
            self.expect("<")
            arguments = [self.type()]
            if _TYPE_ARITY[kind] == 2:
                self.expect(",")
                arguments.append(self.type())
            self.close_angle()
            result = TypeExpression(self.since(start), kind, tuple(arguments))
        elif kind in ("sapling_state", "sapling_transaction"):
            self.advance()
            self.expect("(")
            size = self.expect("nat", "a memo size")
            assert isinstance(size, int)
            self.expect(")")
            result = TypeExpression(self.since(start), kind, size=size)
        elif self.accept("("):
            result = self.type()
            if self.kind == "NAME" and self.source.text[self.start()] == "%":
                self.advance()  # an annotation, which has no effect
            self.expect(")")
        elif kind in ("NAME", "::"):
            scope = self.scope()
            name = self.name().text
            result = TypeExpression(self.since(start), name, (), scope)
        else:
            raise self.unexpected("a type")
        self.depth -= 1
        return result

    def close_angle(self) -> None:
        if self.kind == ">=":  # as in `list<nat>= []`
            _, _, start, end = self.tokens[self.index]
            self.tokens[self.index] = ("=", "=", start + 1, end)
            self.kind = "="
        else:
            self.expect(">")

    def michelson(self) -> micheline.Seq:
        start = self.start()
        self.expect("{")
        items = self.separated(self._michelson_node, ";", "}")
        return micheline.Seq(items, self.since(start))

    def _michelson_node(self, applied: bool = True) -> micheline.Node:
        start = self.start()
        self.descend()
        node: micheline.Node
        if self.kind == "{":
            node = self.michelson()
        elif self.accept("("):
            node = self._michelson_node()
            self.expect(")")
        elif self.kind == "NAME" or self.kind in KEYWORDS:
            name = str(self.advance())
            annotations, arguments = [], []
            while applied and self.source.text[self.start() : self.start() + 1] in ("%", "@", ":"):
                mark = self.start()
                if self.accept(":"):
                    self.name()
                else:
                    self.advance()
                annotations.append(self.since(mark).text)
            while applied and self.kind not in (";", "}", ")"):
                arguments.append(self._michelson_node(applied=False))
            node = micheline.Prim(name, arguments, annotations, self.since(start))
        else:
            sign = -1 if self.accept("-") else 1
            if self.kind != "nat" and (sign < 0 or self.kind not in ("STRING", "bytes")):
                raise self.unexpected("Michelson")
            value = self.advance()
            if isinstance(value, int):
                node = micheline.Int(sign * value, self.since(start))
            elif isinstance(value, bytes):
                node = micheline.Bytes(value, self.since(start))
            else:
                node = micheline.String(str(value), self.since(start))
        self.depth -= 1
        return node
