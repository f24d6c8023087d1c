"""A checked Mars file, as the rest of the toolchain sees it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.languages.interface import Declaration, Expression, Program
from sagnac.languages.mars.chain import contracts
from sagnac.languages.mars.chain.values import show_untyped
from sagnac.languages.mars.checker import types as m
from sagnac.languages.mars.checker.definitions import Procedure, Scope
from sagnac.languages.mars.checker.expressions import ExpressionChecker
from sagnac.languages.mars.checker.library import prelude
from sagnac.languages.mars.syntax import tree
from sagnac.languages.mars.syntax.parser import parse_arguments, parse_expression
from sagnac.source.diagnostics import Diagnostic, Refusal, did_you_mean
from sagnac.source.structs import replace
from sagnac.source.text import Source, Span

if TYPE_CHECKING:
    from sagnac.core.contract import Contract
    from sagnac.core.types import Type


class MarsProgram(Program):
    """`start` is where the file is blamed as a whole."""

    def __init__(self, scope: Scope, start: Span, warnings: Sequence[Diagnostic] = ()) -> None:
        self.scope = scope
        self.start = start
        self._warnings = warnings

    @property
    def warnings(self) -> Sequence[Diagnostic]:
        return self._warnings

    def declarations(self) -> Sequence[Declaration]:
        found = [Declaration(name, "type", data.span) for name, data in self.scope.types.items()]
        for name, value in self.scope.values.items():
            if not isinstance(value, Procedure):
                found.append(Declaration(name, "constructor", value.span))
            elif value.parameters is None:
                found.append(Declaration(name, "value", value.declaration.extent))
            else:
                found.append(Declaration(name, "function", value.declaration.extent))
        return found

    def built_in_names(self) -> Sequence[str]:
        return sorted(prelude().value_names() | prelude().type_names())

    def contract(self, main: str | None = None) -> Contract:
        return contracts.lower_contract(self._procedure(main))

    def expression(self, text: Source, expected: Type | None = None) -> Expression:
        node = parse_expression(text)
        result = self._lowered(node, m.Unknown(), "this")
        if expected not in (None, result.term.type):
            raise Refusal.at(node.span, f"a `{result.type_name}` is not what is needed here")
        return result

    def call(self, function: str, argument: Source) -> Expression:
        return self._lowered(self.application(function, argument), m.Unknown(), "this")

    def parameter(
        self, text: Source, main: str | None = None, entrypoint: str | None = None
    ) -> Expression:
        procedure = self._procedure(main)
        constructor = contracts.entrypoints(procedure).get(entrypoint or "")
        if constructor is None:
            expected = contracts.parameter_type(procedure)
            return self._lowered(parse_expression(text), expected, "the parameter")
        node = self.application(constructor.name, text)
        whole = self._lowered(node, contracts.entry_type(procedure), "the parameter")
        payload = c.Variable("payload", whole.term.type.args[constructor.index])
        arms = (
            c.Arm(c.CasePattern(constructor.index, c.Binding(payload)), b.var(payload)),
            c.Arm(b.WILDCARD, b.fail(b.UNIT, payload.type)),
        )
        return replace(
            whole,
            term=c.Match(whole.term, arms, payload.type),
            show=lambda value: whole.show(c.Construct(constructor.index, value, whole.term.type)),
        )

    def storage(self, text: Source, main: str | None = None) -> Expression:
        return self._lowered(parse_expression(text), self._procedure(main).result, "the storage")

    def show(self, value: c.Term) -> str:
        return show_untyped(value)

    def application(self, function: str, argument: Source) -> tree.Expression:
        """A procedure or constructor on its arguments, which are `()` for a constant too."""
        target = self.scope.value(function)
        if target is None:
            hint = did_you_mean(function, self.scope.value_names())
            raise Refusal.at(self.start, f"there is no procedure `{function}`", hint)
        span = Span(argument, 0, len(argument.text))
        name = tree.Name(span, function)
        args = parse_arguments(argument, len(target.parameters or ()))
        if target.parameters is None and not args:
            return name
        return tree.Call(span, name, args, partial=False)

    def _procedure(self, main: str | None) -> Procedure:
        return contracts.find_contract(self.scope, main, self.start)

    def _lowered(self, node: tree.Expression, expected: m.Type, subject: str) -> Expression:
        checker = ExpressionChecker(self.scope, {}, io=True)
        checker.check(node, expected, subject)
        return contracts.lower_expression(node, checker)
