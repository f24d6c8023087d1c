"""The checker: declarations, functions and blocks, and the choice among a dialect's meanings.

It is bidirectional. Each expression is checked against the type that its place expects, which
may be a hole. A step that needs a type which is not known yet waits until it is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any

from sagnac.languages.options import Options
from sagnac.languages.pascaligo.checking.instructions import InstructionChecker
from sagnac.languages.pascaligo.checking.scope import Demand, Frame, Module, Scope, Symbol
from sagnac.languages.pascaligo.checking.types import (
    UNIT,
    Hole,
    Named,
    Parameter,
    Row,
    Type,
    function,
    holes_in,
    kind_of,
    resolve,
    tuple_of,
    unknowns,
)
from sagnac.languages.pascaligo.core_types import MAX_INSTANCES, too_many_instances
from sagnac.languages.pascaligo.dialects import FALLBACKS, Dialect
from sagnac.languages.pascaligo.library import library_modules
from sagnac.languages.pascaligo.printing import describe
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.tree import Declaration, Expression
from sagnac.source.diagnostics import Diagnostic, Diagnostics, Refusal
from sagnac.source.structs import replace


class Checker(InstructionChecker):
    def __init__(self, dialect: Dialect, options: Options) -> None:
        super().__init__(dialect, options)
        self.imports: dict[tree.File, Module] = {}
        self.rules: dict[type[Expression], Callable[[Any, Type], None]] = tree.rules_of(self)
        # Blocks that give a declaration its value, and whose assignments outlive them.
        self.declared_blocks: set[Expression] = set()
        self.entry_names = {"main", *[name.rpartition(".")[2] for name in options.views]}

    def check(self, node: Expression, expected: Type) -> None:
        node.type, node.uncurried = expected, None
        self.rules[type(node)](node, expected)

    def block(self, node: tree.Block, expected: Type) -> None:
        outer = self.frame
        copies = node.result is not None and self.dialect.has("block expressions copy")
        is_body = outer.function is not None and outer.function.body is node
        if outer.parent is None or (copies and not is_body and node not in self.declared_blocks):
            self.frame = Frame(outer, outer.function)
        self.scope.enter()
        for statement in node.statements:
            if isinstance(statement, Expression):
                self.check(statement, UNIT)
            else:
                self.declare(statement)
        if node.result is None:
            self.agree(UNIT, expected, node.span, "this block without `with`")
        else:
            self.check(node.result, expected)
        self.scope.leave()
        node.copies = () if self.frame is outer else tuple(self.frame.copies)
        self.frame = outer

    def function(self, node: tree.Function, expected: Type, itself: Symbol | None = None) -> None:
        """`itself` is the name by which a recursive function calls itself."""
        self.frame = Frame(self.frame, node)
        self.scope.enter()
        if node.type_parameters and self.implicit is None:
            self.error(node.type_parameters[0].span, "only a declared function can be polymorphic")
            self.add_parameters(node.type_parameters)
        types = [
            self.evaluate(each.pattern.annotation)
            if isinstance(each.pattern, tree.AnnotatedPattern)
            else Hole()
            for each in node.parameters
        ]
        result = self.evaluate(node.result) if node.result else Hole()
        self.implicit = None
        parameter = UNIT if not types else types[0] if len(types) == 1 else tuple_of(*types)
        self.offer(node, function(parameter, result), expected, "this function")
        bound: dict[str, Symbol] = {}
        for each, type_ in zip(node.parameters, types, strict=True):
            errors = self.diagnostics.error_count
            pattern = each.pattern
            pattern.type = type_
            pattern = pattern.subject if isinstance(pattern, tree.AnnotatedPattern) else pattern
            self.pattern(pattern, type_, each.mutable, bound)
            self.check_coverage([pattern], pattern.span, errors)
        if itself is not None:
            self.scope.add_value(itself)
        self.bring_in(bound)
        promised = self.promised
        self.promised = (result, node.result.span) if node.result else None
        self.check_stated(node.body, result)
        self.promised = promised
        self.scope.leave()
        node.copies = tuple(self.frame.copies)
        assert self.frame.parent is not None
        self.frame = self.frame.parent

    def declare(self, declaration: Declaration) -> None:
        match declaration:
            case tree.ValueDeclaration():
                self.declare_value(declaration)
            case tree.TypeDeclaration():
                self.declare_type(declaration)
            case tree.ModuleDeclaration():
                self.declare_module(declaration)
        if self.frame.parent is None:
            self.settle()

    def declare_value(self, node: tree.ValueDeclaration) -> None:
        self.check_attributes(node.attributes, "declaration")
        value, first_demand = node.value, len(self.demands)
        if self.frame.parent is None:
            self.top_level_uses = set()
        earlier, self.waiting = self.waiting, []
        own = value.type_parameters if isinstance(value, tree.Function) else ()
        self.scope.enter()
        parameters = self.implicit = list(self.add_parameters((*node.type_parameters, *own)))
        bound: dict[str, Symbol] = {}
        if isinstance(node.pattern, tree.AnnotatedPattern):
            type_, pattern = self.evaluate(node.pattern.annotation), node.pattern.subject
        else:
            type_, pattern = Hole(), node.pattern
        node.pattern.type = type_
        if isinstance(value, tree.Function):
            self.pattern(pattern, type_, node.keyword == "var", bound)
            self._named_function(node, value, type_)
        else:
            self.implicit = None
            if not self.dialect.has("declared blocks copy"):
                self.declared_blocks.update(_tails(value))
            self.check_stated(value, type_)
            errors = self.diagnostics.error_count
            self.pattern(pattern, type_, node.keyword == "var", bound)
            self.check_coverage([pattern], pattern.span, errors)
        self.scope.leave()
        for symbol in bound.values():
            symbol.declaration = node
        if self.frame.parent is None and not resolve(type_).closed:
            self.settle()
            parameters += self._omitted_parameters(node, type_)
        if parameters:
            self._generalise(node, parameters, first_demand)
        earlier += self.waiting
        self.waiting = earlier
        self.bring_in(bound)

    def _named_function(
        self, node: tree.ValueDeclaration, value: tree.Function, type_: Type
    ) -> None:
        symbol = tree.declared_symbol(node)
        defining = self.defining
        if symbol is not None and node.keyword == "function":
            self.defining = (symbol.name,)
        value.type, value.recursion, value.reads_variables = type_, None, False
        self.function(value, type_, symbol if node.recursive else None)
        self.defining = defining
        if symbol is None or not symbol.uses:
            return
        in_tail = sum(_is_call_of(each, symbol) for each in _tails(value.body)) == symbol.uses
        value.recursion, symbol.uses = "loop" if in_tail else "stack", 0
        if not in_tail and self.dialect.refuses("tail calls only"):
            message = (
                f"in {self.dialect.name}, `{symbol.name}` may call itself only as its last act"
            )
            self.error(symbol.span, message)

    def _omitted_parameters(self, node: tree.ValueDeclaration, type_: Type) -> list[Parameter]:
        """A top-level function is polymorphic where nothing tells its type. A contract is not."""
        if node.keyword != "function" or self._is_entry(node, resolve(type_)):
            return []
        # What an earlier declaration left open is one type, which any of its uses may tell.
        shared: set[Type] = set()
        for symbol in self.top_level_uses:
            if symbol.declaration is not node:
                holes_in(symbol.type, shared)
        holes = holes_in(type_, shared)
        found = [Parameter(f"_{index + 1}") for index in range(len(holes))]
        for hole, parameter in zip(holes, found, strict=True):
            hole.filled = parameter
        return found

    def _is_entry(self, node: tree.ValueDeclaration, type_: Type) -> bool:
        if node.pattern.span.text in self.entry_names or not isinstance(type_, Named):
            return True
        if any(attribute.name in ("view", "entry") for attribute in node.attributes):
            return True
        result = resolve(type_.args[1])
        return isinstance(result, Row) and kind_of(result.args[0]) == "list"

    def _generalise(
        self, node: tree.ValueDeclaration, parameters: list[Parameter], first_demand: int
    ) -> None:
        symbol = tree.declared_symbol(node)
        if symbol is None or symbol.mutable:
            self.error(node.pattern.span, "only a named constant or function can be polymorphic")
            return
        self.settle()
        symbol.parameters = tuple(parameters)
        distinct: dict[object, Demand] = {}
        for demand in self.demands[first_demand:]:
            if not unknowns(demand.type).isdisjoint(parameters):
                distinct.setdefault((demand.test, describe(demand.type, None)), demand)
        symbol.demands = list(distinct.values())
        if len(distinct) > MAX_INSTANCES:
            raise too_many_instances(symbol.span)

    def declare_module(self, node: tree.ModuleDeclaration) -> None:
        self.check_attributes(node.attributes, "declaration")
        name = node.name.text
        if node.alias:
            module = self.module(node.alias) or Module()
        elif node.file is None:
            module = self._module_of(node.declarations)
            module.library = name if name in library_modules() else None
        elif node.file in self.imports:
            module = self.imports[node.file]
        else:
            outer = self.scope, self.frame
            self.scope, self.frame = Scope(), Frame(None, None)
            module = self.imports[node.file] = self._module_of(node.file.declarations)
            self.scope, self.frame = outer
        self.scope.add_module(name, module)

    def _module_of(self, declarations: Sequence[Declaration]) -> Module:
        self.scope.enter()
        for declaration in declarations:
            self.declare(declaration)
        module = self.scope.leave()
        for declaration in declarations:
            if any(attribute.name == "private" for attribute in declaration.attributes):
                _hide(module, declaration)
        return module

    def check_apart(self, node: Expression, expected: Type) -> list[Diagnostic]:
        """Check an expression from outside the program, in its scope, and give the warnings."""
        self.diagnostics, self.outside_values = Diagnostics(), True
        self.waiting, self.demands, self.last_steps, self.whole_type_steps = [], [], [], []
        top = self.frame
        try:
            self.check_stated(node, expected)
            self.finish()
        finally:
            self.frame, self.locals = top, []
            while len(self.scope.regions) > 1:
                self.scope.leave()
        return self.diagnostics.items

    def finish(self) -> None:
        unused, self.locals = self.locals, []
        super().finish()
        for symbol in unused:
            if not symbol.uses and symbol.name[0] != "_":
                hint = f"name it `_{symbol.name}` if that is meant"
                self.diagnostics.warning(symbol.span, f"`{symbol.name}` is never used", hint)


def _hide(module: Module, declaration: Declaration) -> None:
    if isinstance(declaration, tree.ValueDeclaration):
        for symbol in tree.bound_symbols(declaration.pattern):
            if module.values.get(symbol.name) is symbol:
                del module.values[symbol.name]
    elif isinstance(declaration, tree.TypeDeclaration):
        module.types.pop(declaration.name.text, None)
    else:
        module.modules.pop(declaration.name.text, None)


def _tails(expression: Expression) -> Iterator[Expression]:
    """The expression, and each part of it whose value is that of the whole."""
    pending = [expression]
    while pending:
        node = pending.pop()
        yield node
        match node:
            case tree.Annotated():
                pending.append(node.subject)
            case tree.Block() if node.result:
                pending.append(node.result)
            case tree.If() if node.otherwise:
                pending += node.then, node.otherwise
            case tree.If():
                pending.append(node.then)
            case tree.Case():
                pending += [body for _, body in node.arms]


def _is_call_of(node: Expression, symbol: Symbol) -> bool:
    match node:
        case tree.Call(function=tree.Name(meaning=meaning), one_by_one=False):
            return meaning is symbol
    return False


def check_program(
    declarations: Sequence[Declaration],
    dialect: Dialect,
    options: Options,
    before_finishing: Callable[[Checker], None],
) -> Checker:
    """Check under the newest meanings that fit. If none does, report the fewest errors."""
    refusals: list[Refusal] = []
    consulted: set[str] = set()
    tried: set[frozenset[str]] = set()
    while True:
        doubtful = [each for each in FALLBACKS if each in consulted and dialect.may_reverse(each)]
        choices = [
            frozenset(chosen)
            for count in range(len(doubtful) + 1)
            for chosen in combinations(doubtful, count)
        ]
        choice = next((each for each in choices if each not in tried), None)
        if choice is None:
            raise min(refusals, key=lambda refusal: len(refusal.errors))
        tried.add(choice)
        checker = Checker(replace(dialect, reversed=choice), options)
        try:
            for declaration in declarations:
                checker.declare(declaration)
            before_finishing(checker)
            checker.finish()
        except Refusal as refusal:
            checker.diagnostics.extend(refusal.diagnostics)
            refusals.append(Refusal(checker.diagnostics.items))
            consulted |= checker.consulted
        else:
            return checker
