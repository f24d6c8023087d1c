"""The parser's upper half: statements and declarations."""

from __future__ import annotations

from collections.abc import Iterator

from sagnac.languages.mars.syntax import tree
from sagnac.languages.mars.syntax.expressions import ExpressionParser
from sagnac.languages.mars.syntax.lexer import Token, tokenise
from sagnac.source.diagnostics import Diagnostics, Refusal
from sagnac.source.text import Source

_DECLARATION_STARTS = ("def", "type", "import")


def parse_module(source: Source, headers_only: bool = False) -> list[tree.Declaration]:
    """A file's declarations. Reports the first error of each."""
    parser = _Parser(tokenise(source), headers_only)
    problems = Diagnostics()
    declarations = []
    while parser.token.kind != "end":
        start = parser.position
        try:
            declarations.append(parser.declaration())
        except Refusal as refusal:
            problems.extend(refusal.diagnostics)
            parser.skip_declaration(start)
    problems.raise_errors()
    return declarations


def parse_entry(source: Source) -> list[tree.Declaration | tree.Statement]:
    """What is typed at the prompt: declarations and statements, in any order."""
    tokens = tokenise(source)
    parser = _Parser(tokens)
    indented = parser.accept("indent")
    items: list[tree.Declaration | tree.Statement] = []
    while parser.token.kind not in ("end", "dedent"):
        declares = parser.token.kind in _DECLARATION_STARTS
        items.append(parser.declaration() if declares else parser.statement())
    if indented:
        parser.advance()
    parser.expect("end")
    return items


def parse_expression(source: Source) -> tree.Expression:
    parser = _Parser(tokenise(source, layout=False))
    expression = parser.expression()
    parser.expect("end")
    return expression


def parse_arguments(source: Source, count: int) -> list[tree.Expression]:
    """The arguments for `count` parameters: one expression, or `()`, or `(a, b)`."""
    if count == 1:
        return [parse_expression(source)]
    parser = _Parser(tokenise(source, layout=False))
    if parser.token.kind == "end":
        return []
    parser.expect("(", f"{count} arguments in parentheses")
    args = parser.listed(parser.expression)
    parser.expect("end")
    return args


class _Parser(ExpressionParser):
    def __init__(self, tokens: list[Token], headers_only: bool = False) -> None:
        super().__init__(tokens)
        self._headers_only = headers_only

    def skip_declaration(self, start: int) -> None:
        self.depth = 0
        while self.token.kind != "end" and not (
            self.position > start
            and self.token.kind in _DECLARATION_STARTS
            and self.token.span.column == 1
        ):
            self.advance()

    def declaration(self) -> tree.Declaration:
        if self.accept("def"):
            return self.procedure()
        if self.accept("type"):
            return self.typedef()
        if self.accept("import"):
            name = self.accept("constructor") or self.expect("name", "a module's name")
            self.expect("newline")
            return tree.Import(name.span, name.text)
        raise self.unexpected("`def`, `type` or `import`", "statements belong in a procedure")

    def typedef(self) -> tree.TypeDeclaration:
        name = self.expect("constructor", "a type's name, which starts with a capital")
        parameters = self.listed(self._type_parameter) if self.accept("(") else []
        self._open_block()
        constructors = []
        while not self.accept("dedent"):
            constructor = self.expect("constructor", "a constructor, which starts with a capital")
            fields = self.listed(self._field) if self.accept("(") else None
            self.expect("newline")
            constructors.append(
                tree.ConstructorDeclaration(constructor.span, constructor.text, fields)
            )
        return tree.TypeDeclaration(name.span, name.text, parameters, constructors)

    def _type_parameter(self) -> tree.TypeName:
        name = self.expect("name", "a type variable")
        return tree.TypeName(name.span, name.text, ())

    def _field(self) -> tree.Typed:
        if self.tokens[self.position + 1].kind == "::":
            return self._typed()
        type_ = self.type_()
        return tree.Typed(type_.span, "", type_)

    def _typed(self) -> tree.Typed:
        name = self.expect("name", "a name that starts in lower case")
        self.expect("::", f"`::` and the type of `{name.text}`")
        return tree.Typed(name.span, name.text, self.type_())

    def procedure(self) -> tree.ProcedureDeclaration:
        name = self.expect("name", "a procedure's name, which starts in lower case")
        parameters = self.listed(self._typed) if self.accept("(") else None
        self.expect("::", f"`::` and the result type of `{name.text}`")
        io = self.accept("io") is not None
        result = self.type_()
        variables: list[tree.Typed] = []
        body: list[tree.Statement] = []
        if self._headers_only:
            self.expect("newline")
        elif self.accept("="):
            value = self.expression()
            self.expect("newline")
            body = [tree.Return(value.span, value)]
        else:
            self._open_block("`:` or `=`")
            while self.accept("var"):
                variables.append(self._typed())
                self.expect("newline")
            body = self._statements()
        last = next(t for t in self._taken() if t.kind != "dedent")
        return tree.ProcedureDeclaration(
            name.span, name.text, parameters, result, io, variables, body, name.span.to(last.span)
        )

    def _taken(self) -> Iterator[Token]:
        return (self.tokens[index] for index in reversed(range(self.position)))

    def _open_block(self, wanted: str = "`:`") -> None:
        self.expect(":", wanted)
        if not self.accept("newline"):
            raise self.unexpected("the end of the line", "a block starts on a line of its own")
        self.expect("indent", "an indented block")

    def block(self) -> list[tree.Statement]:
        self._open_block()
        return self.nested(self._statements)

    def _statements(self) -> list[tree.Statement]:
        statements = [self.statement()]
        while not self.accept("dedent"):
            statements.append(self.statement())
        return statements

    def statement(self) -> tree.Statement:
        start = self.token.span
        if self.accept("if"):
            branches = [(self.expression(), self.block())]
            while self.accept("elif"):
                branches.append((self.expression(), self.block()))
            return tree.If(start, branches, self.block() if self.accept("else") else [])
        if self.accept("while"):
            return tree.While(start, self.expression(), self.block())
        if self.accept("switch"):
            subject = self.expression()
            self._open_block()
            cases = []
            while not self.accept("dedent"):
                cases.append(tree.Case(self.expect("case").span, self.pattern(), self.block()))
            return tree.Switch(start, subject, cases)
        if self.token.kind == "var":
            raise Refusal.at(
                start, "`var` belongs at the start of a procedure, before any statement"
            )
        if self.token.kind == "indent":
            raise Refusal.at(start, "this line is indented, but no block starts before it")
        statement = self._single_line()
        self.expect("newline")
        return statement

    def _single_line(self) -> tree.Statement:
        start = self.token.span
        if self.accept("pass"):
            return tree.Pass(start)
        if self.accept("return"):
            return tree.Return(start, self.expression())
        if self._line_assigns():
            pattern = self.pattern()
            if self.token.kind == ".":
                raise Refusal.at(
                    self.token.span,
                    "`=` cannot assign to a field",
                    "`x = x.field := e` keeps an updated copy; `x.field =! e` changes every alias",
                )
            self.expect("=")
            value = self.expression()
            return tree.Assign(self.since(start), pattern, value)
        value = self.expression()
        if operator := self.accept("=!"):
            if not isinstance(value, tree.Field):
                raise Refusal.at(operator.span, "`=!` updates a field, as in `x.head =! 1`")
            replacement = self.expression()
            return tree.Mutate(self.since(start), value, replacement)
        return tree.Evaluate(value.span, value)

    def _line_assigns(self) -> bool:
        position = self.position
        while self.tokens[position].kind not in ("=", "newline", "end"):
            position += 1
        return self.tokens[position].kind == "="
