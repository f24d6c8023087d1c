"""Links translated code, runs it, and turns Python's failures into Mars's."""

from __future__ import annotations

import ast
import sys
from collections.abc import Callable, Iterable
from types import TracebackType
from typing import Any

from sagnac.languages.mars.checker.definitions import Procedure
from sagnac.languages.mars.checker.library import in_library
from sagnac.languages.mars.checker.statements import ensure_checked
from sagnac.languages.mars.errors import MarsRuntimeError
from sagnac.languages.mars.evaluator.expressions import variable_name
from sagnac.languages.mars.evaluator.natives import Console, natives
from sagnac.languages.mars.evaluator.statements import translate_entry, translate_procedure
from sagnac.languages.mars.syntax import tree
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

# Enough to recurse once for each item of a list of a million. These frames are on the heap.
MAX_CALL_DEPTH = 1_100_000

_ENTRY = "entry"


class Machine:
    """Holds the code and the constants of one program, and the variables of the prompt."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._natives = natives(console)
        self._globals: dict[str, Any] = {}
        self._names: dict[Procedure, str] = {}
        self._untranslated: list[Procedure] = []
        self._spans: list[Span] = []

    def value(self, value: object) -> str:
        name = f"k{id(value)}"
        self._globals[name] = value
        return name

    def procedure(self, procedure: Procedure) -> str:
        if procedure.is_builtin:
            return self.value(self._natives[procedure.name])
        if procedure not in self._names:
            self._untranslated.append(procedure)
            self._names[procedure] = f"g{len(self._names)}_{procedure.name}"
        return self._names[procedure]

    def line(self, span: Span) -> int:
        self._spans.append(span)
        return len(self._spans)

    def value_of(self, variable: str) -> object:
        """The value of a variable of the prompt, or None if it is unset."""
        return self._globals.get(variable_name(variable))

    def unset(self, variable: str) -> None:
        self._globals.pop(variable_name(variable), None)

    def prepare(
        self, statement: tree.Statement, variables: Iterable[str] = ()
    ) -> Callable[[], object]:
        """Translate a checked statement, which may assign `variables`, and all that it calls."""
        entry = translate_entry(statement, variables, _ENTRY, self)
        # A procedure leaves the queue only when it is ready, in case Ctrl-C comes in between.
        while self._untranslated:
            self._link(self._untranslated[0])
            del self._untranslated[0]
        return self._define(entry, _ENTRY, statement.span)

    def _link(self, procedure: Procedure) -> None:
        ensure_checked(procedure)
        name = self._names[procedure]
        code = translate_procedure(procedure, name, self)
        function = self._define(code, name, procedure.declaration.span)
        if procedure.parameters is None:
            self._globals[name] = _constant(procedure, function)

    def _define(self, function: ast.stmt, name: str, span: Span) -> Callable[[], object]:
        try:
            code = compile(ast.fix_missing_locations(ast.Module([function], [])), "<mars>", "exec")
        except RecursionError:
            raise Refusal.at(span, "this is nested too deeply for this version of Python") from None
        exec(code, self._globals)
        defined: Callable[[], object] = self._globals[name]
        return defined

    def run(self, prepared: Callable[[], object]) -> object:
        """An expression's value, or None for any other statement."""
        usual_limit = sys.getrecursionlimit()
        sys.setrecursionlimit(MAX_CALL_DEPTH)
        try:
            return prepared()
        except (MarsRuntimeError, ZeroDivisionError, RecursionError, MemoryError) as error:
            failure = MarsRuntimeError(_explain(error), self._locate(error.__traceback__))
        finally:
            sys.setrecursionlimit(usual_limit)
            self._console.flush()
        raise failure

    def _locate(self, traceback: TracebackType | None) -> Span | None:
        lines = []
        while traceback is not None:
            if traceback.tb_frame.f_globals is self._globals:
                lines.append(traceback.tb_lineno)
            traceback = traceback.tb_next
        spans = (self._spans[line - 1] for line in reversed(lines) if line)
        return next((span for span in spans if not in_library(span)), None)


def _explain(error: Exception) -> str:
    if isinstance(error, MarsRuntimeError):
        return error.message
    if isinstance(error, RecursionError):
        return f"recursion is more than {MAX_CALL_DEPTH:,} calls deep"
    return "division by zero" if isinstance(error, ZeroDivisionError) else "out of memory"


def _constant(constant: Procedure, compute: Callable[[], object]) -> Callable[[], object]:
    """Computes a constant on first use.

    A polymorphic one is computed at each use: through a shared value, `=!` could put a number where
    another use expects a list.
    """
    value: object = None
    computing = False

    def get() -> object:
        nonlocal value, computing
        if value is None or constant.type_parameters:
            if computing:
                raise MarsRuntimeError(f"the constant '{constant.name}' needs its own value")
            computing = True
            try:
                value = compute()
            finally:
                computing = False
        return value

    return get
