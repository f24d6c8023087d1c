"""Translates statements and procedures to Python's syntax tree.

switch xs:                         matched = v_xs
    case Cons(x, xs):              if matched[0] is Cons:
        n = n + x          ==>         v_x = matched[1]; v_xs = matched[2]; v_n = v_n + v_x
    case Nil:                      else:
        return n                       return v_n
"""

from __future__ import annotations

import ast
from collections.abc import Iterable, Sequence

from sagnac.languages.mars.checker.definitions import Procedure
from sagnac.languages.mars.checker.types import Constructor
from sagnac.languages.mars.evaluator.expressions import (
    LONGEST_CHAIN,
    ExpressionTranslator,
    Linker,
    item,
    load,
    parameter_list,
    store,
    variable_name,
)
from sagnac.languages.mars.syntax import tree

# Python allows 20 loops inside one another in a function; deeper ones get a function of their own.
_MOST_NESTED_LOOPS = 16


def translate_procedure(procedure: Procedure, name: str, linker: Linker) -> ast.stmt:
    parameters = [variable_name(each.name) for each in procedure.parameters or ()]
    translator = _Translator(linker, procedure.variables, ast.Nonlocal)
    body = translator.block(procedure.declaration.body)
    if translator.has_inner_functions:
        unset = [each for each in translator.names if each not in parameters]
        body = [*[_assign(each, ast.Constant(None)) for each in unset], *body]
    return translator.at(procedure.declaration.span, _function(name, parameters, body))


def translate_entry(
    statement: tree.Statement, variables: Iterable[str], name: str, linker: Linker
) -> ast.stmt:
    """A function that runs one statement on global variables, and gives an expression's value."""
    translator = _Translator(linker, variables, ast.Global)
    if isinstance(statement, tree.Evaluate):
        statement = tree.Return(statement.span, statement.value)
    body = [*translator.sharing(), *translator.block([statement])]
    return translator.at(statement.span, _function(name, [], body))


def _function(name: str, parameters: list[str], body: list[ast.stmt]) -> ast.stmt:
    # The node's fields differ between versions of Python, so its parser makes it.
    function = ast.parse(f"def {name}(): pass").body[0]
    assert isinstance(function, ast.FunctionDef)
    function.args, function.body = parameter_list(parameters), body
    return function


def _assign(name: str, value: ast.expr) -> ast.stmt:
    return ast.Assign([store(name)], value)


class _Translator(ExpressionTranslator):
    def __init__(
        self, linker: Linker, variables: Iterable[str], share: type[ast.Global | ast.Nonlocal]
    ) -> None:
        super().__init__(linker)
        self.names = [variable_name(name) for name in variables]
        self.has_inner_functions = False
        self._share = share
        self._loops = 0

    def sharing(self) -> list[ast.stmt]:
        return [self._share(self.names)] if self.names else []

    def block(self, statements: Sequence[tree.Statement]) -> list[ast.stmt]:
        return [self.at(each.span, code) for each in statements for code in self._statement(each)]

    def _statement(self, statement: tree.Statement) -> list[ast.stmt]:
        match statement:
            case tree.Pass():
                return [ast.Pass()]
            case tree.Evaluate(value=value):
                return [ast.Expr(self.expression(value))]
            case tree.Return(value=value):
                return [ast.Return(self.expression(value))]
            case tree.Assign(pattern=tree.Bind(name=name), value=value):
                return [_assign(variable_name(name), self.expression(value))]
            case tree.Assign(pattern=pattern, value=value):
                _, binds = self._pattern(pattern, load("matched"))
                return [_assign("matched", self.expression(value)), *binds]
            case tree.Mutate(field=field, value=value):
                target = ast.Subscript(load("mutated"), self.place(field, "mutated"), ast.Store())
                subject = _assign("mutated", self.expression(field.subject))
                return [subject, ast.Assign([target], self.expression(value))]
            case tree.If(branches=branches, otherwise=otherwise):
                arms = [(self.expression(test), self.block(body)) for test, body in branches]
                return _first_of(arms, self.block(otherwise))
            case tree.While():
                return self._while(statement)
            case tree.Switch():
                return self._switch(statement)

    def _while(self, loop: tree.While) -> list[ast.stmt]:
        outer = self._loops
        self._loops = outer % _MOST_NESTED_LOOPS + 1
        code = ast.While(self.expression(loop.condition), self.block(loop.body), [])
        self._loops = outer
        if outer < _MOST_NESTED_LOOPS:
            return [code]
        self.has_inner_functions = True
        name = self.temporary()
        result = ast.NamedExpr(store("result"), ast.Call(load(name), [], []))
        returned = ast.Compare(result, [ast.IsNot()], [ast.Constant(None)])
        return [
            _function(name, [], [*self.sharing(), code]),
            ast.If(returned, [ast.Return(load("result"))], []),
        ]

    def _switch(self, switch: tree.Switch) -> list[ast.stmt]:
        subject = _assign("matched", self.expression(switch.subject))
        arms: list[tuple[ast.expr, list[ast.stmt]]] = []
        for case in switch.cases:
            if case.reachable:
                tests, binds = self._pattern(case.pattern, load("matched"))
                test = tests[0] if len(tests) == 1 else ast.BoolOp(ast.And(), tests)
                arms.append((test, binds + self.block(case.body)))
        # The switch is complete, so the last case needs no test.
        return [subject, *_first_of(arms[:-1], arms[-1][1])]

    def _pattern(
        self, pattern: tree.Pattern, subject: ast.expr
    ) -> tuple[list[ast.expr], list[ast.stmt]]:
        """The tests, in a safe order, and the bindings, to be made only when all of them pass."""
        tests: list[ast.expr] = []
        binds: list[ast.stmt] = []
        match pattern:
            case tree.Bind(name=name):
                binds.append(_assign(variable_name(name), subject))
            case tree.Number(value=value):
                tests.append(ast.Compare(subject, [ast.Eq()], [self.number(value)]))
            case tree.Deconstruct(constructor=Constructor() as constructor, args=args):
                if len(constructor.owner.constructors) > 1:
                    tests.append(self.is_built_by(subject, constructor))
                for place, arg in enumerate(args or (), 1):
                    inner_tests, inner_binds = self._pattern(arg, item(subject, place))
                    tests += inner_tests
                    binds += inner_binds
        return tests, binds


def _first_of(
    arms: list[tuple[ast.expr, list[ast.stmt]]], otherwise: list[ast.stmt]
) -> list[ast.stmt]:
    """`if`, `elif` and `else`. A long one is a `match` with guards, which does not nest."""
    if len(arms) > LONGEST_CHAIN:
        cases = [ast.match_case(ast.MatchAs(), test, body) for test, body in arms]
        last = ast.match_case(ast.MatchAs(), None, otherwise or [ast.Pass()])
        return [ast.Match(ast.Constant(0), [*cases, last])]
    for test, body in reversed(arms):
        otherwise = [ast.If(test, body, otherwise)]
    return otherwise
