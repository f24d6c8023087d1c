"""Parses declarations, files and the expressions of the command line."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from sagnac.languages.pascaligo.dialects import Dialect
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.cursor import Stuck
from sagnac.languages.pascaligo.syntax.expressions import BLOCK_STARTS
from sagnac.languages.pascaligo.syntax.lexer import Lexer
from sagnac.languages.pascaligo.syntax.preprocessor import Files, Import, Preprocessor
from sagnac.languages.pascaligo.syntax.recovery import next_declaration
from sagnac.languages.pascaligo.syntax.statements import StatementParser
from sagnac.languages.pascaligo.syntax.tree import Declaration, Expression, Statement, Word
from sagnac.source.diagnostics import Diagnostics, Refusal, did_you_mean
from sagnac.source.structs import replace
from sagnac.source.text import Source, Span

T = TypeVar("T")

_ORIGINATION = "option (key_hash) * tez * _ -> operation * address"
# Names that start a declaration when this follows them.
_DECLARING_WORDS = {
    "module": "<constructor>",
    "recursive": "function",
    "procedure": "<name>",
    "entrypoint": "<name>",
}


class Reader:
    """Parses a source with all that it includes and imports. Errors become one refusal."""

    def __init__(
        self,
        source: Source,
        dialect: Dialect,
        include_dirs: Sequence[str] = (),
        defines: Sequence[str] = (),
    ) -> None:
        self.source = source
        self.dialect = dialect
        self.defines = defines
        self.files = Files(source, include_dirs)
        self.imported: dict[Source, tree.File] = {}
        self.diagnostics = Diagnostics()

    def read(self, rule: Callable[[Parser], T]) -> T:
        try:
            parser = self.parser(self.source)
            result = rule(parser)
            parser.expect("<end>")
            self.dialect = replace(self.dialect, spelt_for=parser.spelt_for)
        except Stuck:
            pass
        except Refusal as refusal:
            self.diagnostics.extend(refusal.diagnostics)
        # The lexer's errors came first, wherever they are.
        files = list(
            dict.fromkeys(each.span and each.span.source for each in self.diagnostics.items)
        )
        self.diagnostics.items.sort(
            key=lambda each: (
                (files.index(each.span.source), each.span.start) if each.span else (0, 0)
            )
        )
        self.diagnostics.raise_errors()
        return result

    def parser(self, source: Source) -> Parser:
        lexer = Lexer(Preprocessor(self.files, self.defines), self.diagnostics)
        lexer.run(source)
        return Parser(lexer, self)


class Parser(StatementParser):
    def __init__(self, lexer: Lexer, reader: Reader) -> None:
        super().__init__(lexer, reader.dialect)
        self.reader = reader

    def file(self) -> tuple[Declaration, ...]:
        return self.declarations("<end>")

    def declarations(self, closer: str) -> tuple[Declaration, ...]:
        found: list[Statement] = []
        depth = self.depth
        while self.kind != closer:
            start = self.index
            try:
                if self.kind == "var":
                    message = "a `var` can be declared only inside a function"
                    self.diagnostics.error(self.here, message, "use `const`")
                self.declare(found)
                self.accept(";")
            except Stuck:
                if self.kind == "<end>":
                    raise
                self.go_to(next_declaration(self.kinds, self.spans, start, self.index))
                self.depth = depth
                if closer != "<end>" and self.here.column < self.spans[start].column:
                    raise
        return tuple([each for each in found if not isinstance(each, Expression)])

    def at_declaration(self) -> bool:
        index = self.index
        while self.kinds[index] == "<attribute>":
            index += 1
        kind, following = self.kinds[index], self.kinds[index + 1]
        if kind == "<name>":
            word = self.values[index]
            if word == "attributes":
                return following == "[" and self.at_old_attributes(index)
            return _DECLARING_WORDS.get(word) == following
        if kind == "function":
            return following == "<name>"
        return kind in ("const", "var", "type", "<import>")

    def at_old_attributes(self, index: int) -> bool:
        """`attributes ["inline"]`, unless a map of that name is being assigned."""
        index += 2
        while self.kinds[index] in ("<string>", ";"):
            index += 1
        return self.kinds[index] == "]" and self.kinds[index + 1] not in (":=", "[", ".")

    def declare(self, into: list[Statement]) -> None:
        attributes = self.attributes()
        declaration: Declaration
        match self.values[self.index] if self.kind == "<name>" else self.kind:
            case "const" | "var":
                declaration = self.value_declaration()
            case "function" | "recursive" | "procedure" | "entrypoint":
                declaration = self.function_declaration()
            case "type":
                declaration = self.type_declaration()
            case "module":
                declaration = self.module_declaration()
            case "<import>":
                declaration = self.import_declaration()
            case "attributes" if into and not isinstance(last := into[-1], Expression):
                self.spelt("attributes")
                last.attributes += self.compound(self.old_attribute)
                return
            case _:
                words = ("const", "function", "type", *_DECLARING_WORDS)
                raise self.stuck("a declaration", did_you_mean(self.here.text, words))
        declaration.attributes = attributes
        into.append(declaration)

    def old_attribute(self) -> tree.Attribute:
        return tree.Attribute(self.here, self.expect("<string>"), None)

    def value_declaration(self) -> Declaration:
        start = self.index
        keyword = self.advance()
        pattern = self.core_pattern()
        type_parameters = self.type_parameters()
        pattern = self.annotate(pattern)
        sign, other = ("=", ":=") if keyword == "const" else (":=", "=")
        if self.kind == other:
            self.stuck(f"`{sign}`", f"a `{keyword}` is declared with `{sign}`")
            self.advance()
        else:
            self.expect(sign)
        value = self.expression()
        return tree.ValueDeclaration(self.since(start), keyword, pattern, type_parameters, value)

    def function_declaration(self) -> Declaration:
        start = self.index
        recursive = self.at_word("recursive")
        if recursive:
            if self.dialect.strict:
                self.diagnostics.error(self.here, "the manual has no recursion", "use a loop")
            self.advance()
            self.expect("function")
        elif self.advance() != "function":
            self.spelt("procedure", self.spans[start])
        name = self.word()
        function = self.function(start)
        pattern = tree.NamePattern(name.span, name.text)
        return tree.ValueDeclaration(
            function.span, "function", pattern, (), function, (), recursive
        )

    def function(self, start: int) -> tree.Function:
        """What follows `function`, and the name if there is one."""
        type_parameters = self.type_parameters()
        self.expect("(")
        parameters = self.series(self.parameter, ";", ")")
        result = self.type_expression() if self.accept(":") else None
        self.expect("is")
        self.descend()
        body = self.function_body()
        self.depth -= 1
        return tree.Function(self.since(start), type_parameters, parameters, result, body)

    def type_parameters(self) -> tuple[Word, ...]:
        return self.series(self.word, ",", ">") if self.accept("<") else ()

    def parameter(self) -> tree.Parameter:
        span = self.here
        if self.kind not in ("const", "var") and not self.at_word("storage"):
            raise self.stuck("`const` or `var`")
        mutable = self.advance() != "const"
        return tree.Parameter(span, mutable, self.annotate(self.core_pattern()))

    def function_body(self) -> Expression:
        """An expression or, as in the manual, declarations and a block that may lack `with`."""
        start = self.index
        declarations: list[Statement] = []
        while self.at_declaration():
            self.spelt("local declarations", self.spans[start])
            self.declare(declarations)
            self.accept(";")
        if not declarations and self.kind not in BLOCK_STARTS:
            body = self.open_expression()
            if isinstance(body, tree.Name) and self.kind == "skip":
                self.go_to(start)
                raise self.stuck("`begin`, `block` or an expression")
            return body
        block = self.block()
        block.statements = (*declarations, *block.statements)
        if self.accept("with"):
            block.result = self.open_expression()
        return block

    def type_declaration(self) -> Declaration:
        start = self.index
        self.advance()
        name = self.word()
        parameters = self.series(self.word, ",", ")") if self.accept("(") else ()
        if self.kind == "=":
            self.spelt("manual")
            self.advance()
        else:
            self.expect("is")
        definition = self.type_expression()
        return tree.TypeDeclaration(self.since(start), name, parameters, definition)

    def module_declaration(self) -> Declaration:
        start = self.index
        self.spelt("module")
        self.advance()
        name = self.word("<constructor>")
        self.expect("is")
        if self.kind == "<constructor>":
            alias = (*self.module_path(), self.word("<constructor>"))
            return tree.ModuleDeclaration(self.since(start), name, alias=alias)
        self.descend()
        declarations = self.declarations(self.open_block())
        self.advance()
        self.depth -= 1
        return tree.ModuleDeclaration(self.since(start), name, declarations)

    def from_file(self, language: Word, name: str, span: Span) -> Expression:
        """A file's text, or the function that originates the script in it."""
        files = self.reader.files
        source = files.read(name, span)
        files.enter(source, span)
        files.leave()
        if language.text == "of_file":
            return tree.Literal(span, "string", source.text)
        script = source.text if source.text.lstrip().startswith("{") else f"{{ {source.text}\n}}"
        code = f"{{ UNPAIR ; UNPAIR ; CREATE_CONTRACT {script}\n; PAIR }}"
        type_ = Reader(Source(name, _ORIGINATION), Dialect()).read(Parser.type_expression)
        return tree.Michelson(span, code, None, type_)

    def import_declaration(self) -> Declaration:
        span, reader = self.here, self.reader
        wanted: Import = self.advance()
        if wanted.source not in reader.imported:
            reader.files.enter(wanted.source, span)
            inner = reader.parser(wanted.source)
            reader.imported[wanted.source] = tree.File(inner.file())
            self.dated(inner.spelt_for.start, inner.spelt_for.stop)
            reader.files.leave()
        name = Word(span, wanted.module)
        return tree.ModuleDeclaration(span, name, file=reader.imported[wanted.source])
