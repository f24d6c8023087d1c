"""Checks statements: their types, that variables are set, and that every path returns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from sagnac.languages.mars.checker.declarations import read_type
from sagnac.languages.mars.checker.definitions import (
    Procedure,
    Scope,
    Variable,
    called_library_name,
)
from sagnac.languages.mars.checker.expressions import ExpressionChecker
from sagnac.languages.mars.checker.patterns import bindings, check_pattern, coverage
from sagnac.languages.mars.checker.types import NUM, Type, Unknown
from sagnac.languages.mars.syntax import tree
from sagnac.source.diagnostics import Diagnostics, Refusal


def check_body(procedure: Procedure, problems: Diagnostics) -> None:
    written = procedure.declaration
    variables = {variable.name: variable for variable in procedure.parameters or ()}
    checker = StatementChecker(procedure.scope, variables, written.io, procedure.result, problems)
    type_variables = {each.name: each for each in procedure.type_parameters}
    for declared in written.variables:
        with checker.reporting():
            type_ = read_type(declared.type, procedure.scope, type_variables, may_add=False)
            variables[declared.name] = Variable(declared.name, type_)
    checker.check_all(written.body)
    if checker.reachable:
        problems.error(
            written.span,
            f"`{written.name}` can reach its end without `return`",
            "every path through a procedure must return a value",
        )
    procedure.variables, procedure.types, procedure.checked = variables, checker.types, True


def ensure_checked(procedure: Procedure) -> None:
    """For the prelude's procedures, which are checked only when a program needs them."""
    if not procedure.checked:
        problems = Diagnostics()
        check_body(procedure, problems)
        problems.raise_errors()


def assigned_names(statements: Sequence[tree.Statement]) -> Iterator[str]:
    """Every name that a pattern binds in the statements, at any depth, with repeats."""
    for statement in statements:
        match statement:
            case tree.Assign(pattern=pattern):
                yield from (bind.name for bind in bindings(pattern))
            case tree.While(body=body):
                yield from assigned_names(body)
            case tree.If(branches=branches, otherwise=otherwise):
                for _, body in branches:
                    yield from assigned_names(body)
                yield from assigned_names(otherwise)
            case tree.Switch(cases=cases):
                for case in cases:
                    yield from (bind.name for bind in bindings(case.pattern))
                    yield from assigned_names(case.body)


def is_endless(loop: tree.While) -> bool:
    """Mars has no `break`, so only a `return` leaves `while 1`."""
    return isinstance(loop.condition, tree.Number) and loop.condition.value != 0


class StatementChecker(ExpressionChecker):
    """Goes on after an error. `variables` are those already set; `result` is None at the prompt."""

    def __init__(
        self,
        scope: Scope,
        variables: dict[str, Variable],
        io: bool,
        result: Type | None,
        problems: Diagnostics,
    ) -> None:
        super().__init__(scope, variables, io)
        self.assigned = set(variables)
        self._result = result
        self._problems = problems
        # The names that the innermost branch has added to `assigned`.
        self._added: list[str] = []

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self._problems.extend(refusal.diagnostics)

    def check_all(self, statements: list[tree.Statement]) -> None:
        for name in assigned_names(statements):
            if name not in self.variables:
                self.variables[name] = Variable(name, Unknown())
        self._block(statements)

    def _block(self, statements: list[tree.Statement]) -> None:
        """Statements that cannot be reached are checked, and then dropped from the tree."""
        reached = 0
        returned = False
        for statement in statements:
            if returned:
                self._problems.warning(statement.span, "this statement is never reached")
            returned = self.reachable and isinstance(statement, tree.Return)
            reached += self.reachable
            with self.reporting():
                self._statement(statement)
        del statements[reached:]

    def _statement(self, statement: tree.Statement) -> None:
        match statement:
            case tree.Evaluate(value=value):
                self.infer(value)
                self.reachable &= called_library_name(value) != "error"
                if isinstance(value, tree.Replace) and self._result is not None:
                    hint = "`:=` gives a copy: assign it, or use `=!` to change the original"
                    self._problems.warning(value.span, "this updated copy is thrown away", hint)
            case tree.Assign():
                try:
                    self._assignment(statement)
                finally:
                    self._bind(statement.pattern)
            case tree.Mutate(field=field, value=value):
                self.check_new_field(field, value)
            case tree.Return(value=value):
                if self._result is None:
                    raise Refusal.at(statement.span, "`return` is only allowed in a procedure")
                try:
                    self.check(value, self._result, "the result")
                finally:
                    self.reachable = False
            case tree.If(branches=branches, otherwise=otherwise):
                outcomes = []
                for condition, body in branches:
                    self._condition(condition)
                    outcomes.append(self._branch(body))
                statement.sets = self._join([*outcomes, self._branch(otherwise)])
            case tree.While(condition=condition, body=body):
                self._condition(condition)
                self._branch(body)
                self.reachable &= not is_endless(statement)
            case tree.Switch():
                self._switch(statement)

    def _condition(self, condition: tree.Expression) -> None:
        with self.reporting():
            self.check(condition, NUM, "a condition")

    def _assignment(self, statement: tree.Assign) -> None:
        pattern = statement.pattern
        type_ = self.infer(statement.value)
        check_pattern(self, pattern, type_)
        if isinstance(pattern, tree.Bind | tree.Wildcard):
            return
        missing, _ = coverage([pattern], type_, pattern.span)
        if missing is not None:
            raise Refusal.at(
                pattern.span,
                f"an assignment must match every value, and this pattern misses `{missing}`",
                "use a `switch`",
            )

    def _switch(self, switch: tree.Switch) -> None:
        matched: Type = Unknown()
        with self.reporting():
            matched = self.infer(switch.subject)
        outcomes = []
        well_typed = 0
        for case in switch.cases:
            with self.reporting():
                check_pattern(self, case.pattern, matched)
                well_typed += 1
            outcomes.append(self._branch(case.body, case.pattern))
        switch.sets = self._join(outcomes)
        if well_typed < len(switch.cases):
            return
        missing, redundant = coverage([case.pattern for case in switch.cases], matched, switch.span)
        for index in redundant:
            case = switch.cases[index]
            case.reachable = False
            self._problems.warning(case.pattern.span, "earlier cases match all that this one does")
        if missing is not None:
            hint = f"add `case {'_' if missing.isdigit() else missing}:`"
            raise Refusal.at(switch.span, f"this switch has no case for `{missing}`", hint)

    def _bind(self, pattern: tree.Pattern) -> None:
        for bind in bindings(pattern):
            self._set(bind.name)

    def _set(self, name: str) -> None:
        if name not in self.assigned:
            self.assigned.add(name)
            self._added.append(name)

    def _branch(
        self, body: list[tree.Statement], pattern: tree.Pattern | None = None
    ) -> set[str] | None:
        """Check one way on from here. Gives the variables that it sets, or None if it returns."""
        outer, reachable = self._added, self.reachable
        self._added = []
        if pattern is not None:
            self._bind(pattern)
        self._block(body)
        outcome = set(self._added) if self.reachable else None
        self.assigned.difference_update(self._added)
        self._added, self.reachable = outer, reachable
        return outcome

    def _join(self, outcomes: list[set[str] | None]) -> tuple[str, ...]:
        onward = [outcome for outcome in outcomes if outcome is not None]
        self.reachable = bool(onward)
        names = tuple(sorted(set.intersection(*onward))) if onward else ()
        for name in names:
            self._set(name)
        return names
