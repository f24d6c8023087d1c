"""Parses expressions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

from sagnac.languages.pascaligo.library import library
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.cursor import Stuck
from sagnac.languages.pascaligo.syntax.tree import Expression, Word
from sagnac.languages.pascaligo.syntax.types import LITERALS, TypeParser
from sagnac.source.text import Span

_PRECEDENCE = {
    "or": 1,
    "and": 2,
    "contains": 3,
    **dict.fromkeys(("<", "<=", ">", ">=", "=", "=/="), 4),
    "^": 5,
    "#": 6,
    **dict.fromkeys(("+", "-"), 7),
    **dict.fromkeys(("*", "/", "mod"), 8),
}
_RIGHT_ASSOCIATIVE = ("contains", "^", "#")
COMPOUND_OPERATORS = ("+=", "-=", "*=", "/=", "|=")
BLOCK_STARTS = ("begin", "block", "{")
# Keywords that are also the names of library functions.
_MEMBER_KEYWORDS = ("map", "or", "and", "remove")


class ExpressionParser(TypeParser, ABC):
    @abstractmethod
    def block(self) -> tree.Block: ...

    @abstractmethod
    def function(self, start: int) -> tree.Function: ...

    @abstractmethod
    def from_file(self, language: Word, name: str, span: Span) -> Expression: ...

    def expression(self) -> Expression:
        self.descend()
        result = self.open_expression()
        self.depth -= 1
        return result

    def open_expression(self) -> Expression:
        """An expression that is no deeper than its neighbours, as that after `else` is."""
        self.attributes()
        start = self.index
        kind = self.kind
        if kind == "if":
            return self.conditional(self.expression, self.open_expression)
        if kind == "case" or self.at_match():
            return self.case(self.expression)
        if kind in BLOCK_STARTS:
            block = self.block()
            self.expect("with")
            block.result = self.open_expression()
            return block
        if kind == "function":
            self.advance()
            return self.function(start)
        return self.binary(0)

    def conditional(
        self, branch: Callable[[], Expression], last_branch: Callable[[], Expression]
    ) -> tree.If:
        start = self.index
        self.advance()
        condition = self.expression()
        self.expect("then")
        then = branch()
        if self.kind == ";" and self.peek() == "else":
            self.advance()
        span = self.since(start)
        if self.accept("else"):
            return tree.If(span, condition, then, last_branch())
        self.spelt("lone if", self.spans[start])
        return tree.If(span, condition, then, None)

    def at_match(self) -> bool:
        """`match` is a keyword only where no variable of that name could stand."""
        if not self.at_word("match"):
            return False
        if self.peek() != "(":
            return self.peek() in ("<name>", "<constructor>", *LITERALS)
        index, depth = self.index + 2, 1
        while depth and self.kinds[index] != "<end>":
            depth += {"(": 1, ")": -1}.get(self.kinds[index], 0)
            index += 1
        return self.kinds[index] == "with" and self.kinds[index + 1] != "record"

    def case(self, branch: Callable[[], Expression]) -> tree.Case:
        start = self.index
        keyword = self.advance()
        subject = self.expression()
        span = self.since(start)
        if self.kind == "with":
            self.spelt("manual")
            self.advance()
        else:
            self.expect("of")
        closer = self.opening("case … of")
        self.accept("|")
        arms = []
        while True:
            pattern = self.arm_pattern()
            self.expect("->")
            arms.append((pattern, branch()))
            if self.kind == ";" and self.peek() == "|":
                self.advance()
            if not self.accept("|"):
                break
        # The manual leaves its `match` open.
        if not self.accept(closer) and not (keyword == "match" and closer == "end"):
            raise self.stuck(f"`|` or `{closer}`")
        return tree.Case(span, subject, tuple(arms))

    def binary(self, floor: int) -> Expression:
        start = self.index
        left = self.unary()
        while (precedence := _PRECEDENCE.get(self.kind, 0)) > floor:
            operator = Word(self.here, self.advance())
            right = self.binary(precedence - (operator.text in _RIGHT_ASSOCIATIVE))
            left = tree.Operation(self.since(start), operator, (left, right))
        return left

    def unary(self) -> Expression:
        start = self.index
        if self.kind == "-" or self.kind == "not":
            operator = Word(self.here, self.advance())
            if operator.text == "-" and self.kind == "<int>":
                value = -self.advance()
                return tree.Literal(self.since(start), "int", value)
            self.descend()
            operand = self.unary()
            self.depth -= 1
            return tree.Operation(self.since(start), operator, (operand,))
        result = self.postfix()
        while self.kind == "with" and self.peek() == "record":
            self.advance()
            fields = self.compound(self.field)
            result = tree.RecordUpdate(self.since(start), result, fields)
        return result

    def postfix(self) -> Expression:
        start = self.index
        result = self.primary()
        while True:
            if self.kind == ".":
                field = self.selection()
                result = tree.Projection(self.since(start), result, field)
            elif self.kind == "(":
                argument = self.arguments()
                result = tree.Call(self.since(start), result, argument)
            elif self.accept("["):
                key = self.expression()
                self.expect("]")
                result = tree.Lookup(self.since(start), result, key)
            else:
                return result

    def selection(self) -> Word:
        """`.field`, `.0`, or the manual's `.(0)`."""
        self.advance()
        enclosed = self.kind == "(" and self.peek() == "<int>" and self.accept("(")
        if self.kind != "<int>":
            return self.word()
        index = Word(self.here, self.here.text)
        self.advance()
        if enclosed:
            self.expect(")")
        return index

    def arguments(self) -> Expression:
        """What stands in parentheses, as one value."""
        start = self.index
        self.advance()
        items = self.series(self.annotated, ",", ")")
        if len(items) == 1:
            return items[0]
        span = self.since(start)
        return tree.Tuple(span, items) if items else tree.Literal(span, "unit", None)

    def annotated(self) -> Expression:
        start = self.index
        subject = self.expression()
        if not self.accept(":"):
            return subject
        annotation = self.type_expression()
        return tree.Annotated(self.since(start), subject, annotation)

    def primary(self) -> Expression:
        start, span, kind = self.index, self.here, self.kind
        if kind == "<name>":
            return tree.Name(span, (), self.advance())
        if kind in LITERALS:
            return self.literal()
        match kind:
            case "(":
                return self.arguments()
            case "<constructor>":
                return self.qualified()
            case "nil":
                self.advance()
                return tree.Collection(span, "list", ())
            case "list" | "set":
                items = self.compound(self.expression)
                return tree.Collection(self.since(start), kind, items)
            case "map" | "big_map":
                entries = self.compound(self.binding)
                return tree.Mapping(self.since(start), kind, entries)
            case "record":
                fields = self.compound(self.field)
                return tree.Record(self.since(start), fields)
            case "[%":
                return self.injection()
            case "<attribute>":
                self.attributes()
                return self.primary()
            case "case" | "if":
                return self.expression()
        raise self.stuck("an expression")

    def qualified(self) -> Expression:
        start = self.index
        modules = self.module_path()
        if self.kind == "<constructor>":
            name = self.advance()
            payload = self.arguments() if self.kind == "(" else None
            return tree.Constructor(self.since(start), modules, name, payload)
        if self.kind == "(":
            raise self.stuck("a name of the module", "a module cannot be opened over an expression")
        name = self.advance() if self.kind in _MEMBER_KEYWORDS else self.expect("<name>")
        if modules[0].text == "Tezos" and (row := library().get(f"Tezos.{name}")):
            self.dated(row.since, row.until)
        return tree.Name(self.since(start), modules, name)

    def binding(self) -> tuple[Expression, Expression]:
        key = self.expression()
        self.expect("->")
        return key, self.expression()

    def field(self) -> tree.Field:
        self.attributes()
        start = self.index
        path = [Word(self.here, str(self.advance())) if self.kind == "<int>" else self.word()]
        while self.kind == ".":
            path.append(self.selection())
        span = self.since(start)
        if self.kind in (";", "]") and len(path) == 1:
            return tree.Field(span, (path[0],), None, tree.Name(span, (), path[0].text))
        operator = self.advance()[0] if self.kind in COMPOUND_OPERATORS else None
        if operator is None:
            self.expect("=")
        return tree.Field(span, tuple(path), operator, self.expression())

    def injection(self) -> Expression:
        """`[%Michelson ({| … |} : type)]`, `[%bytes "text"]` and `[%of_file "name"]`."""
        start = self.index
        self.advance()
        language = self.word("<name>" if self.kind == "<name>" else "<constructor>")
        inner = self.annotated()
        self.expect("]")
        text = tree.bare(inner)
        if not (isinstance(text, tree.Literal) and isinstance(text.written, str)):
            self.diagnostics.error(text.span, "embedded code is given as a string: `{| … |}`")
            raise Stuck
        if language.text == "bytes":
            return tree.Literal(self.since(start), "bytes", text.written.encode())
        if language.text in ("of_file", "create_contract_of_file"):
            return self.from_file(language, text.written, self.since(start))
        if language.text not in ("Michelson", "michelson"):
            self.diagnostics.error(language.span, f"`{language.text}` cannot be embedded")
            raise Stuck
        quote = 2 if text.span.text.startswith("{|") else 1
        origin = Span(text.span.source, text.span.start + quote, text.span.end - quote)
        return tree.Michelson(
            self.since(start),
            text.written,
            origin if origin.text == text.written else None,
            inner.annotation if isinstance(inner, tree.Annotated) else None,
        )
