"""Types names, calls, operations and branches."""

from __future__ import annotations

from sagnac.languages.pascaligo.checking.data import DataChecker
from sagnac.languages.pascaligo.checking.operators import BINARY, COMPARISONS, UNARY
from sagnac.languages.pascaligo.checking.scope import Demand, Frame, Symbol
from sagnac.languages.pascaligo.checking.types import (
    BOOL,
    UNIT,
    Hole,
    Named,
    Row,
    Type,
    function,
    resolve,
    substitute,
)
from sagnac.languages.pascaligo.checking.unify import could_unify, unify
from sagnac.languages.pascaligo.library import Predefined, library
from sagnac.languages.pascaligo.printing import describe
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.tree import Expression, Word
from sagnac.source.text import Span

_CONTEXT_NAMES = ("amount", "balance", "now", "sender", "source", "self_address", "chain_id")


class ExpressionChecker(DataChecker):
    # The named functions whose bodies are being checked.
    defining: tuple[str, ...] = ()

    def meaning(self, node: tree.Name) -> Symbol | Predefined | None:
        module = self.module(node.modules) if node.modules else self.scope.visible
        if module is None:
            return None
        name = node.name
        symbol = module.values.get(name)
        if symbol is not None and (name not in _CONTEXT_NAMES or not self._context_wins(node)):
            return symbol
        prefix = f"{module.library}." if node.modules else ""
        row = library().get(prefix + name)
        if row is not None:
            return row
        if name in self.defining and not node.modules:
            hint = None if self.dialect.strict else "declare it with `recursive function`"
            self.error(node.span, f"`{name}` cannot call itself", hint)
        else:
            known = [each.removeprefix(prefix) for each in library() if each.startswith(prefix)]
            where = f"value in `{node.modules[-1].text}` named" if node.modules else "variable"
            self.unknown(where, Word(node.span, name), [*module.values, *known])
        return None

    def _context_wins(self, node: tree.Name) -> bool:
        """Early versions read `sender` and its kin as the call's, whatever had been declared."""
        if node.modules or self.outside_values or not self.dialect.refuses("context names win"):
            return False
        if library()[node.name].since > (self.dialect.version or 0):
            return False
        message = f"in {self.dialect.name} this is the predefined `{node.name}`, not the variable"
        self.diagnostics.warning(node.span, message, "rename the variable")
        return True

    def name(self, node: tree.Name, expected: Type) -> None:
        meaning = node.meaning = self.meaning(node)
        node.undetermined = False
        if isinstance(meaning, Predefined):
            self.offer(node, self.predefined(meaning, node), expected)
        elif meaning is not None:
            self.offer(node, self.use(meaning, node), expected)

    def offer(self, node: Expression, found: Type, expected: Type, what: str = "this") -> None:
        """Like `agree`, but with currying a function may take its parameters one at a time."""
        if self.curries and not could_unify(found, expected):
            one_by_one = _curried(found)
            if one_by_one is not None and unify(one_by_one, expected):
                node.uncurried = found
                return
        self.agree(found, expected, node.span, what)

    def use(self, symbol: Symbol, node: tree.Name) -> Type:
        symbol.uses += 1
        if symbol.frame.function is not self.frame.function:
            self.capture(symbol, node.span)
        if not symbol.parameters:
            return symbol.type
        node.type_args = tuple([Hole() for _ in symbol.parameters])
        given = dict(zip(symbol.parameters, node.type_args, strict=True))
        for demand in symbol.demands:
            type_ = substitute(demand.type, given)
            self.demands.append(Demand(node.span, type_, demand.test, demand.determines and node))
            if demand.determines:
                self.determining.append(type_)
        return self.bounded(substitute(symbol.type, given), node.span)

    def capture(self, symbol: Symbol, span: Span) -> None:
        """A function uses something that is declared outside it."""
        if symbol.frame.parent is None:
            self.top_level_uses.add(symbol)
        value = symbol.declaration and symbol.declaration.value
        if not symbol.mutable and not (isinstance(value, tree.Function) and value.reads_variables):
            return
        if symbol.mutable and not self.dialect.strict:
            hint = "it gets a copy, made where it is declared: copy the value to a `const` first"
            message = f"a function captures the `var` `{symbol.name}`"
            self.object_to("no captured var", span, message, hint)
        frame: Frame | None = self.frame
        while frame is not None and frame.function not in (None, symbol.frame.function):
            assert frame.function is not None
            frame.function.reads_variables = True
            frame = frame.parent

    def projection(self, node: tree.Projection, expected: Type) -> None:
        self.agree(self.field_type(self.infer(node.subject), node.field), expected, node.span)

    def record_update(self, node: tree.RecordUpdate, expected: Type) -> None:
        subject = self.infer(node.subject)
        self.changes(subject, node.fields)
        self.agree(subject, expected, node.span)

    def operation(self, node: tree.Operation, expected: Type) -> None:
        operator = node.operator.text
        left, right = node.operands[0], node.operands[-1]
        if operator in COMPARISONS:
            compared = self.infer(left)
            self.check(right, compared)
            self.demand("comparable", compared, node.span)
            self.agree(BOOL, expected, node.span)
        elif operator == "#":
            known = resolve(expected)
            item = known.args[0] if isinstance(known, Named) and known.name == "list" else Hole()
            self.check(left, item)
            self.check(right, Named("list", item))
            self.agree(Named("list", item), expected, node.span)
        elif operator == "contains":
            item = Hole()
            self.check(left, Named("set", item))
            self.check(right, item)
            self.agree(BOOL, expected, node.span)
        else:
            operands = [self.infer(operand) for operand in node.operands]
            builtin = (BINARY if len(operands) == 2 else UNARY)[operator]
            self.overloaded(node.operator, builtin, operands, expected, node.span)

    def call(self, node: tree.Call, expected: Type) -> None:
        # An overloaded function's steps wait only for its argument.
        earlier, self.waiting = self.waiting, []
        node.one_by_one = False
        callee = self.infer(node.function)
        own_steps, self.waiting = self.waiting, earlier
        if isinstance(callee, Hole):
            unify(function(Hole(), Hole()), callee)
            callee = resolve(callee)
        if not (isinstance(callee, Named) and callee.name == "lambda"):
            self.error(node.span, f"this is not a function: it has type `{describe(callee)}`")
            self.infer(node.argument)
            return
        if self.curries and self._curried_call(node, callee, expected):
            for step in own_steps:
                self.wait(step)
            return
        parameter, result = callee.args
        if not self._takes_this_many(node, resolve(parameter)):
            parameter = Hole()
        # The result may tell the argument's type, as `set (address)` does for `Set.add`.
        if not result.closed and not own_steps:
            unify(result, expected)
        self.check(node.argument, parameter)
        for step in own_steps:
            self.wait(step)
        self.agree(self.bounded(result, node.span), expected, node.span)

    def _curried_call(self, node: tree.Call, callee: Named, expected: Type) -> bool:
        """With currying: too few arguments, or several for a function that takes one at a time."""
        argument, parameter = node.argument, resolve(callee.args[0])
        given = argument.items if isinstance(argument, tree.Tuple) else (argument,)
        wanted = len(parameter.args) if isinstance(parameter, Row) and _curried(callee) else 1
        if len(given) == wanted or isinstance(parameter, Hole):
            return False
        types = [self.infer(each) for each in given] if len(given) == 1 else None
        if types and unify(types[0], parameter):
            self.agree(callee.args[1], expected, node.span)
            return True
        type_: Type = callee
        if wanted > 1:
            node.function.uncurried, type_ = callee, _curried(callee) or callee
        for each in given:
            takes, gives = Hole(), Hole()
            self.agree(type_, function(takes, gives), node.function.span)
            if types:
                self.agree(types[0], takes, each.span)
            else:
                self.check(each, takes)
            type_ = gives
        node.one_by_one = True
        self.agree(type_, expected, node.span)
        return True

    def _takes_this_many(self, node: tree.Call, parameter: Type) -> bool:
        if not isinstance(node.argument, tree.Tuple) or isinstance(parameter, Hole):
            return True
        given = len(node.argument.items)
        wanted = (
            len(parameter.args) if isinstance(parameter, Row) and parameter.name == "tuple" else 1
        )
        if given != wanted:
            self.consulted.add("currying")
            message = f"this function takes {wanted} argument{'s' * (wanted > 1)}, not {given}"
            self.error(node.span, message, f"it takes `{describe(parameter)}`")
        return given == wanted

    def annotated(self, node: tree.Annotated, expected: Type) -> None:
        self.loose_layouts = True
        stated = self.evaluate(node.annotation)
        self.loose_layouts = False
        self.check_stated(node.subject, stated)
        self.agree(stated, expected, node.span)

    def check_stated(self, node: Expression, stated: Type) -> None:
        """Check an expression whose type is written beside it."""
        if isinstance(node, tree.Literal):
            self.literal(node, stated, stated=True)
        else:
            self.check(node, stated)

    def michelson(self, node: tree.Michelson, expected: Type) -> None:
        from sagnac.languages.pascaligo.checking.embedded import code_test, read_code

        type_ = self.evaluate(node.annotation) if node.annotation else expected
        if not unify(function(Hole(), Hole()), type_):
            self.error(node.span, "embedded Michelson must have the type of a function")
        elif (code := read_code(node, self.diagnostics)) is not None:
            node.code = code
            test = code_test(node, self.legacy, self.constants)
            self.demands.append(Demand(node.span, type_, test))
        self.agree(type_, expected, node.span)

    def conditional(self, node: tree.If, expected: Type) -> None:
        self.check(node.condition, BOOL)
        if node.otherwise is None:
            self.check(node.then, UNIT)
            self.agree(UNIT, expected, node.span, "this `if` without `else`")
        else:
            self.check(node.then, expected)
            self.check(node.otherwise, expected)

    def case(self, node: tree.Case, expected: Type) -> None:
        subject = self.infer(node.subject)
        errors = self.diagnostics.error_count
        # An error in a branch does not keep the patterns from being checked for completeness.
        arms: list[dict[str, Symbol]] = []
        self.subject = node.subject
        for pattern, _ in node.arms:
            arms.append({})
            self.pattern(pattern, subject, False, arms[-1])
        self.subject = None
        self.check_coverage([pattern for pattern, _ in node.arms], node.span, errors, is_case=True)
        for (_, body), bound in zip(node.arms, arms, strict=True):
            self.open_scope(bound)
            self.check(body, expected)
            self.scope.leave()

    def open_scope(self, bound: dict[str, Symbol]) -> None:
        self.scope.enter()
        self.bring_in(bound)

    def bring_in(self, bound: dict[str, Symbol]) -> None:
        for symbol in bound.values():
            self.scope.add_value(symbol)
            if self.frame.parent is not None:
                self.locals.append(symbol)


def _curried(type_: Type) -> Type | None:
    """`a -> b -> c` for `a * b -> c`."""
    whole = resolve(type_)
    if not (isinstance(whole, Named) and whole.name == "lambda"):
        return None
    parameters, result = resolve(whole.args[0]), whole.args[1]
    if not (isinstance(parameters, Row) and parameters.name == "tuple"):
        return None
    for parameter in reversed(parameters.args):
        result = function(parameter, result)
    return result
