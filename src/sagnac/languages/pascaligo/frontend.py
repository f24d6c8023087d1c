"""PascaLIGO as the API sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.contract import Contract
from sagnac.languages.interface import Declaration, Expression, Options, Program
from sagnac.languages.pascaligo import contracts
from sagnac.languages.pascaligo.checking.checker import Checker, check_program
from sagnac.languages.pascaligo.checking.types import Hole, Type, kind_of
from sagnac.languages.pascaligo.core_types import from_core
from sagnac.languages.pascaligo.dialects import Dialect, dialect_of
from sagnac.languages.pascaligo.entrypoints import entrypoints
from sagnac.languages.pascaligo.library import library
from sagnac.languages.pascaligo.lowering.bindings import value_declarations
from sagnac.languages.pascaligo.lowering.lowerer import Lowerer
from sagnac.languages.pascaligo.printing import Printer, describe
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.parser import Parser, Reader
from sagnac.source.diagnostics import Diagnostic
from sagnac.source.text import Source, Span


def load(source: Source, options: Options) -> Program:
    return PascaLigoProgram(source, options)


class PascaLigoProgram(Program):
    def __init__(self, source: Source, options: Options) -> None:
        self.options = options
        self.start = Span(source, 0, 0)
        dialect = dialect_of(options)
        reader = Reader(source, dialect, options.include_dirs, options.defines)
        self.syntax = reader.read(Parser.file)
        self.checker = check_program(self.syntax, reader.dialect, options, self._make_big_maps)
        self.dialect = self.checker.dialect
        self.top = self.checker.scope.visible
        self.printer = Printer(self.dialect)
        self._warnings = [*reader.diagnostics.items, *self.checker.diagnostics.items]
        self.values = [
            each
            for each in value_declarations(self.syntax, set())
            if isinstance(each, tree.ValueDeclaration)
        ]

    def _make_big_maps(self, checker: Checker) -> None:
        if not checker.diagnostics.has_errors:
            contracts.make_big_maps(checker.scope.visible, self.options.big_maps, self.start)

    @property
    def warnings(self) -> Sequence[Diagnostic]:
        return self._warnings

    def declarations(self) -> Sequence[Declaration]:
        return list(_listed(self.syntax, "", set()))

    def built_in_names(self) -> Sequence[str]:
        return list(library())

    def show(self, value: terms.Term) -> str:
        return self.printer.value(value)

    def contract(self, main: str | None = None) -> Contract:
        views = [contracts.find_value(self.top, name, self.start) for name in self.options.views]
        found = self._main(main)
        lowerer = Lowerer(self.dialect)
        contract = contracts.lower_contract(lowerer, self.values, found, views or None)
        if self.checker.has_tickets:
            from sagnac.languages.pascaligo.checking.tickets import check_tickets

            check_tickets([each for each in self.values if lowerer.slots[each].wanted])
        return contract

    def _main(self, name: str | None) -> contracts.Main:
        return contracts.find_main(self.top, name, self.start, self.dialect)

    def expression(self, text: Source, expected: core.Type | None = None) -> Expression:
        if expected is None:
            return self._evaluated(self._parsed(text), Hole())
        return self._evaluated(self._parsed(text), from_core(expected), lambda _: expected)

    def call(self, function: str, argument: Source) -> Expression:
        symbol = contracts.find_value(self.top, function, self.start)
        *path, name = [tree.Word(symbol.span, part) for part in function.split(".")]
        value = self._parsed(argument)
        callee = tree.Name(symbol.span, tuple(path), name.text)
        return self._evaluated(tree.Call(value.span, callee, value), Hole())

    def parameter(
        self, text: Source, main: str | None = None, entrypoint: str | None = None
    ) -> Expression:
        type_ = self._main(main).parameter
        if entrypoint is not None:
            type_ = entrypoints(type_, self.start)[entrypoint]
        return self._of_interface(text, type_)

    def storage(self, text: Source, main: str | None = None) -> Expression:
        return self._of_interface(text, self._main(main).storage)

    def _of_interface(self, text: Source, type_: Type) -> Expression:
        return self._evaluated(self._parsed(text), type_, lambda each: each.interface_type(type_))

    def _parsed(self, text: Source) -> tree.Expression:
        """Every spelling will do on the command line, whatever the file's dialect and style."""
        reader = Reader(text, Dialect(), self.options.include_dirs, self.options.defines)
        return reader.read(Parser.annotated)

    def _evaluated(
        self,
        node: tree.Expression,
        type_: Type,
        outer_type: Callable[[Lowerer], core.Type] | None = None,
    ) -> Expression:
        self._warnings += self.checker.check_apart(node, type_)
        lowerer = Lowerer(self.dialect)
        term = lowerer.closed(self.values, node)
        if outer_type is not None:
            term = _retyped(term, outer_type(lowerer))
        return Expression(term, self.printer.value, describe(type_, None))


def _retyped(term: terms.Term, type_: core.Type) -> terms.Term:
    """The term under a type with other annotations. A value stays a value."""
    if term.type is type_:
        return term
    match term:
        case terms.Build():
            fields = [(index, _retyped(field, type_.args[index])) for index, field in term.fields]
            return terms.Build(tuple(fields), type_, term.span)
        case terms.Construct():
            payload = _retyped(term.payload, core.cases_of(type_)[term.index][1])
            return terms.Construct(term.index, payload, type_, term.span)
        case terms.Encoded():
            return terms.Encoded(term.node, type_, term.span)
    return build.cast(term, type_)


def _listed(
    declarations: Sequence[tree.Declaration], prefix: str, seen: set[tree.File]
) -> Iterator[Declaration]:
    for declaration in declarations:
        span = declaration.span
        if isinstance(declaration, tree.ValueDeclaration):
            for symbol in tree.bound_symbols(declaration.pattern):
                is_function = kind_of(symbol.type) == "lambda"
                yield Declaration(
                    prefix + symbol.name, "function" if is_function else "value", span
                )
        elif isinstance(declaration, tree.TypeDeclaration):
            yield Declaration(prefix + declaration.name.text, "type", span)
            row = declaration.definition
            if isinstance(row, tree.RowType) and row.kind == "variant":
                for member in row.members:
                    yield Declaration(prefix + member.name, "constructor", member.span)
        else:
            name, file = prefix + declaration.name.text, declaration.file
            yield Declaration(name, "module", span)
            yield from _listed(declaration.declarations, f"{name}.", seen)
            # A file that many import is listed once, but always under the main file's name for it.
            if file is not None and (file not in seen or not prefix):
                seen.add(file)
                yield from _listed(file.declarations, f"{name}.", seen)
