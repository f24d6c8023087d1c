"""Lowers a procedure's statements to the core.

A Mars variable lasts for its whole procedure, and a core variable for its block. So a variable is
declared where it is first assigned, or ahead of the `if` or `switch` that it outlasts.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sagnac.core import build as b
from sagnac.core import exits
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.languages.mars.chain import data
from sagnac.languages.mars.chain.data import Instance, off_chain
from sagnac.languages.mars.chain.expressions import ExpressionLowering, whole
from sagnac.languages.mars.chain.traversals import as_traversal
from sagnac.languages.mars.checker.definitions import Procedure, called_library_name
from sagnac.languages.mars.checker.statements import assigned_names
from sagnac.languages.mars.checker.types import Constructor
from sagnac.languages.mars.syntax import tree
from sagnac.source.text import Span

if TYPE_CHECKING:
    from sagnac.languages.mars.chain.linking import Linker

_Items = list[c.Let | c.Term]


class BodyLowering(ExpressionLowering):
    def __init__(self, linker: Linker, procedure: Procedure, instance: Instance) -> None:
        super().__init__(linker, procedure.types, instance)
        self._procedure = procedure
        self._bindings = Counter(assigned_names(procedure.declaration.body))
        self._bindings.update(each.name for each in procedure.parameters or ())

    def body(self, argument: c.Variable, result: t.Type) -> c.Term:
        written = self._procedure.declaration
        parameters = [
            c.Binding(self._declare(each.name, each.span)) for each in written.parameters or ()
        ]
        items: _Items = [c.Let(data.packed_pattern(parameters), b.var(argument))]
        return exits.function_body(self._statements(written.body, items), result)

    def _declare(self, name: str, span: Span, ahead: bool = False) -> c.Variable:
        type_ = self.core_type(self._procedure.variables[name].type, span)
        self.variables[name] = c.Variable(name, type_, ahead or self._bindings[name] > 1, span)
        return self.variables[name]

    def _statements(self, statements: Sequence[tree.Statement], items: _Items) -> _Items:
        for statement in statements:
            if isinstance(statement, tree.If | tree.Switch) and statement is not statements[-1]:
                for name in statement.sets:
                    if name not in self.variables:  # or it also outlasts an enclosing statement
                        variable = self._declare(name, statement.span, ahead=True)
                        items.append(b.let(variable, data.placeholder(variable.type)))
            items += self._statement(statement)
        return items

    def _arm(self, body: Sequence[tree.Statement], pattern: tree.Pattern | None = None) -> c.Arm:
        """A nested block, whose new variables end with it."""
        outer = len(self.variables)
        assignments: _Items = []
        lowered = b.WILDCARD if pattern is None else self._pattern(pattern, assignments)
        items = self._statements(body, assignments)
        while len(self.variables) > outer:
            self.variables.popitem()
        return c.Arm(lowered, b.block(items))

    def _statement(self, statement: tree.Statement) -> _Items:
        span = statement.span
        match statement:
            case tree.Pass():
                return []
            case tree.Evaluate(value=value) if called_library_name(value) == "error":
                return [self.expression(value)]
            case tree.Evaluate(value=value):
                return [c.Let(b.WILDCARD, self.expression(value), span)]
            case tree.Assign(pattern=tree.Bind(name=name), value=value) if name in self.variables:
                return [b.assign(self.variables[name], self.expression(value), span=span)]
            case tree.Assign(pattern=pattern, value=value):
                lowered = self.expression(value)
                assignments: _Items = []
                return [c.Let(self._pattern(pattern, assignments), lowered, span), *assignments]
            case tree.Mutate():
                hint = "`x = x.field := e` keeps an updated copy"
                raise off_chain(span, "aliases, through which `=!` is seen,", hint)
            case tree.Return(value=value):
                return [exits.return_(self.expression(value), span)]
            case tree.If(branches=branches, otherwise=otherwise):
                arms = [(self.condition(test), self._arm(body).body) for test, body in branches]
                result = self._arm(otherwise).body
                for test, body in reversed(arms):
                    result = b.if_(test, body, result, span)
                return [result]
            case tree.While(condition=condition, body=repeated):
                test, turn = self.condition(condition), self._arm(repeated).body
                return as_traversal(test, turn, span) or [c.While(test, turn, t.UNIT, span)]
            case tree.Switch(subject=subject, cases=cases):
                matched = self.expression(subject)
                chosen = [self._arm(case.body, case.pattern) for case in cases if case.reachable]
                return [c.Match(matched, tuple(chosen), t.UNIT, span)]

    def _pattern(self, pattern: tree.Pattern, assignments: _Items) -> c.Pattern:
        """A variable that is already set gets its new value through `assignments`."""
        match pattern:
            case tree.Bind(name=name) if name in self.variables:
                variable = self.variables[name]
                matched = c.Variable(name, variable.type, span=pattern.span)
                assignments.append(b.assign(variable, b.var(matched), span=pattern.span))
                return c.Binding(matched, pattern.span)
            case tree.Bind(name=name):
                return c.Binding(self._declare(name, pattern.span), pattern.span)
            case tree.Number():
                return c.LiteralPattern(whole(pattern), pattern.span)
            case tree.Deconstruct(constructor=Constructor() as constructor, args=args):
                fields = [self._pattern(arg, assignments) for arg in args or ()]
                return data.deconstruct(constructor, fields)
        return b.WILDCARD
