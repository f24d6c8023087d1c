"""The parser's lower half: the token cursor, types, expressions and patterns."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from sagnac.languages.mars.numbers import parse_number
from sagnac.languages.mars.syntax import tree
from sagnac.languages.mars.syntax.lexer import KEYWORDS, Token, quoted_bytes
from sagnac.source.diagnostics import Refusal
from sagnac.source.limits import MAX_NESTING, too_deep
from sagnac.source.text import Span

_T = TypeVar("_T")

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_LAYOUT_NAMES = {
    "newline": "the end of the line",
    "indent": "an indented line",
    "dedent": "the end of the block",
    "end": "the end of the text",
}


class ExpressionParser:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.position = 0
        self.token = tokens[0]
        self.depth = 0

    def advance(self) -> Token:
        token = self.token
        if token.kind != "end":
            self.position += 1
            self.token = self.tokens[self.position]
        return token

    def accept(self, kind: str) -> Token | None:
        return self.advance() if self.token.kind == kind else None

    def expect(self, kind: str, wanted: str | None = None) -> Token:
        if self.token.kind != kind:
            raise self.unexpected(wanted or _LAYOUT_NAMES.get(kind) or f"`{kind}`")
        return self.advance()

    def unexpected(self, wanted: str, hint: str | None = None) -> Refusal:
        token = self.token
        found = _LAYOUT_NAMES.get(token.kind) or f"`{token.text}`"
        if token.kind in KEYWORDS:
            found = f"the reserved word {found}"
        if token.text in ("and", "or"):
            hint = f"`{token.text}` is a function of the prelude: `{token.text}(x, y)`"
        elif token.kind == "for":
            hint = "Mars has only the `while` loop"
        elif token.kind == "=" and wanted == "`:`":
            hint = "`==` compares"
        return Refusal.at(token.span, f"expected {wanted}, found {found}", hint)

    def since(self, start: Span) -> Span:
        """From `start` to the last token taken."""
        return start.to(self.tokens[self.position - 1].span)

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise too_deep(self.token.span)

    def nested(self, part: Callable[[], _T]) -> _T:
        self.deeper()
        result = part()
        self.depth -= 1
        return result

    def listed(self, item: Callable[[], _T], closer: str = ")") -> list[_T]:
        """Items between commas, after an opening bracket and through its closer."""
        items = []
        while not self.accept(closer):
            items.append(self.nested(item))
            if self.token.kind != closer:
                self.expect(",", f"`,` or `{closer}`")
        return items

    def type_(self) -> tree.TypeExpression:
        start = self.token.span
        if self.accept("("):
            parameters = self.listed(self.type_)
        elif name := self.accept("name") or self.accept("constructor"):
            applied = name.kind == "constructor" and self.accept("(")
            if applied and self.token.kind == ")":
                raise self.unexpected("a type")
            args = tuple(self.listed(self.type_)) if applied else ()
            parameters = [tree.TypeName(self.since(start), name.text, args)]
        else:
            raise self.unexpected("a type")
        if self.accept("->"):
            io = self.accept("io") is not None
            result = self.nested(self.type_)
            return tree.Arrow(self.since(start), tuple(parameters), result, io)
        if len(parameters) != 1:
            raise self.unexpected("`->`", "Mars has no tuples; the prelude has `Pair(a, b)`")
        return parameters[0]

    def expression(self) -> tree.Expression:
        left = self.comparison()
        operator = self.accept(":=")
        if operator is None:
            return left
        if not isinstance(left, tree.Field):
            raise Refusal.at(
                operator.span,
                "`:=` replaces a field, as in `x.head := 1`",
                "`=` assigns a variable",
            )
        value = self.nested(self.expression)
        return tree.Replace(self.since(left.span), left, value)

    def comparison(self) -> tree.Expression:
        start = self.token.span
        left = self.sum()
        if self.token.kind not in _COMPARISONS:
            return left
        operator = self.advance().kind
        right = self.sum()
        if self.token.kind in _COMPARISONS:
            raise Refusal.at(
                self.token.span, "comparisons do not chain", "write `and(a < b, b < c)`"
            )
        return tree.Comparison(self.since(start), operator, left, right)

    def sum(self) -> tree.Expression:
        return self._arithmetic(("+", "-"), self.product)

    def product(self) -> tree.Expression:
        return self._arithmetic(("*", "/", "//", "%"), self.unary)

    def _arithmetic(
        self, operators: tuple[str, ...], operand: Callable[[], tree.Expression]
    ) -> tree.Expression:
        start = self.token.span
        first = operand()
        links = []
        while self.token.kind in operators:
            operator = self.advance()
            links.append(tree.Link(operator.span, operator.kind, operand()))
        return tree.Arithmetic(self.since(start), first, links) if links else first

    def unary(self) -> tree.Expression:
        minus = self.accept("-")
        if minus is None:
            return self.primary()
        operand = self.nested(self.unary)
        if isinstance(operand, tree.Number):
            return tree.Number(self.since(minus.span), -operand.value)
        return tree.Negate(self.since(minus.span), operand)

    def primary(self) -> tree.Expression:
        start, depth = self.token.span, self.depth
        result = self.atom()
        while self.token.kind in ("(", "."):
            if self.advance().kind == "(":
                args, partial = self._arguments()
                result = tree.Call(self.since(start), result, args, partial)
            else:
                name = self.expect("name", "a field's name")
                result = tree.Field(self.since(start), result, name.text, name.span)
            if self.token.kind in ("(", "."):
                self.deeper()
        self.depth = depth
        if self.token.kind == "[":
            raise Refusal.at(self.token.span, "Mars has no indexing", "write `array_ref(a, i)`")
        return result

    def _arguments(self) -> tuple[list[tree.Expression], bool]:
        args: list[tree.Expression] = []
        while not self.accept(")"):
            if self.accept("..."):
                self.expect(")")
                return args, True
            args.append(self.nested(self.expression))
            if self.token.kind != ")":
                self.expect(",", "`,` or `)`")
        return args, False

    def atom(self) -> tree.Expression:
        token = self.token
        if token.kind in ("number", "character"):
            return self.number()
        if self.accept("name") or self.accept("constructor"):
            return tree.Name(token.span, token.text)
        if self.accept("string"):
            return tree.Text(token.span, quoted_bytes(token))
        if self.accept("["):
            items = self.listed(self.expression, "]")
            return tree.ArrayLiteral(self.since(token.span), items)
        if self.accept("("):
            inner = self.nested(self.expression)
            if self.token.kind == ",":
                raise self.unexpected("`)`", "Mars has no tuples; the prelude has `Pair(x, y)`")
            self.expect(")")
            return inner
        raise self.unexpected("an expression")

    def number(self) -> tree.Number:
        token = self.advance()
        if token.kind == "number":
            return tree.Number(token.span, parse_number(token.text))
        value = quoted_bytes(token)
        if len(value) != 1:
            raise Refusal.at(
                token.span,
                f"a character literal holds one byte, and this holds {len(value)}",
                "a string is written in double quotes",
            )
        return tree.Number(token.span, value[0])

    def pattern(self) -> tree.Pattern:
        token = self.token
        if token.kind in ("number", "character"):
            return self.number()
        if self.accept("_"):
            return tree.Wildcard(token.span)
        if self.accept("name"):
            return tree.Bind(token.span, token.text)
        if self.accept("-"):
            value = parse_number(self.expect("number", "a number").text)
            return tree.Number(self.since(token.span), -value)
        if self.accept("constructor"):
            args = self.listed(self.pattern) if self.accept("(") else None
            return tree.Deconstruct(self.since(token.span), token.text, args)
        raise self.unexpected("a pattern")
