"""What the Mars prompt remembers: declarations, and variables with their types and values."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import TYPE_CHECKING, BinaryIO

from sagnac.languages.interface import Expression, Options
from sagnac.languages.mars.chain import contracts
from sagnac.languages.mars.checker.definitions import Scope, Variable
from sagnac.languages.mars.checker.library import prelude
from sagnac.languages.mars.checker.modules import Importer, check_declarations, check_program
from sagnac.languages.mars.checker.statements import StatementChecker
from sagnac.languages.mars.checker.types import show_type
from sagnac.languages.mars.evaluator.machine import Machine
from sagnac.languages.mars.evaluator.natives import Console
from sagnac.languages.mars.evaluator.values import format_value
from sagnac.languages.mars.program import MarsProgram
from sagnac.languages.mars.syntax import tree
from sagnac.languages.mars.syntax.parser import parse_entry, parse_expression
from sagnac.source.diagnostics import Diagnostic, Diagnostics
from sagnac.source.limits import with_deep_stack
from sagnac.source.text import Source, Span

if TYPE_CHECKING:
    from sagnac.core.types import Type


class _SessionProgram(MarsProgram):
    def __init__(self, scope: Scope, lower: Callable[[Source], Expression]) -> None:
        super().__init__(scope, Span(Source("<prompt>", ""), 0, 0))
        self._lower = lower

    def expression(self, text: Source, expected: Type | None = None) -> Expression:
        return self._lower(text) if expected is None else super().expression(text, expected)


class MarsSession:
    """A declaration hides an earlier one of its name; what used the earlier one goes on doing so.

    Code runs on the caller's thread, so that Ctrl-C also stops a wait for input.
    """

    def __init__(self, options: Options, stdin: BinaryIO, stdout: BinaryIO) -> None:
        self._folders = options.include_dirs
        self._console = Console(stdin, stdout)
        self._machine = Machine(self._console)
        self._scope = Scope(prelude())
        self._variables: dict[str, Variable] = {}
        self._imported: set[str] = set()

    def names(self) -> set[str]:
        return {*self._variables, *self._scope.value_names(), *self._scope.type_names()}

    def enter(self, source: Source) -> Iterator[str | Diagnostic]:
        """Declare or run what was typed. Gives the warnings, and the value of each expression."""
        items = with_deep_stack(parse_entry, source)
        for _, group in groupby(items, lambda item: isinstance(item, tree.Declaration)):
            run = list(group)
            if declarations := [item for item in run if isinstance(item, tree.Declaration)]:
                yield from with_deep_stack(self._declare, declarations)
            for item in run:
                if isinstance(item, tree.Statement):
                    yield from self._run(item)

    def load(self, source: Source) -> list[Diagnostic]:
        problems = Diagnostics()
        self._adopt(check_program(source, self._folders, problems))
        return problems.items

    def type_of(self, text: Source) -> str:
        with self._trying() as checker:
            return show_type(checker.infer(parse_expression(text)))

    def program(self) -> MarsProgram:
        """The declarations so far, for the chain. Its expressions see the variables too."""
        return _SessionProgram(self._scope, self._expression)

    def _expression(self, text: Source) -> Expression:
        node = parse_expression(text)
        with self._trying() as checker:
            checker.infer(node)
            return contracts.lower_expression(node, checker, self._machine.value_of)

    def _checker(self, problems: Diagnostics) -> StatementChecker:
        return StatementChecker(self._scope, dict(self._variables), True, None, problems)

    @contextmanager
    def _trying(self) -> Iterator[StatementChecker]:
        """A checker whose findings about the variables' types are forgotten afterwards."""
        checker = self._checker(Diagnostics())
        try:
            yield checker
        finally:
            checker.unifier.undo()

    def _declare(self, declarations: list[tree.Declaration]) -> list[Diagnostic]:
        problems = Diagnostics()
        importer = Importer(self._folders, set(self._imported))
        scope = Scope(self._scope)
        check_declarations(importer.merge(declarations), scope, problems)
        self._adopt(scope)
        self._imported = importer.seen
        return problems.items

    def _adopt(self, declared: Scope) -> None:
        self._scope = self._scope.including(declared)
        for name in declared.values:
            self._variables.pop(name, None)
            self._machine.unset(name)

    def _run(self, statement: tree.Statement) -> Iterator[str | Diagnostic]:
        problems = Diagnostics()
        checker = self._checker(problems)
        prepared = with_deep_stack(self._prepare, statement, checker, problems)
        yield from problems.items
        try:
            value = self._machine.run(prepared)
        finally:
            # An error or a branch not taken may have left a new variable unset.
            self._variables = {
                name: variable
                for name, variable in checker.variables.items()
                if self._machine.value_of(name) is not None
            }
            self._console.end_line()
        if value is not None:
            yield format_value(value)

    def _prepare(
        self, statement: tree.Statement, checker: StatementChecker, problems: Diagnostics
    ) -> Callable[[], object]:
        checker.check_all([statement])
        if problems.has_errors:
            checker.unifier.undo()
            problems.raise_errors()
        return self._machine.prepare(statement, checker.variables)
