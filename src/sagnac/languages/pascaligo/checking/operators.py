"""Types the operators and the library, whose overloads follow the core's table of built-ins."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from sagnac.core import types as core
from sagnac.core.builtins import result_type
from sagnac.languages.pascaligo.checking.patterns import PatternChecker
from sagnac.languages.pascaligo.checking.scope import Demand
from sagnac.languages.pascaligo.checking.type_expressions import CHEST_OPENING
from sagnac.languages.pascaligo.checking.types import (
    ATOMS,
    BIG,
    INT,
    NAT,
    STRING,
    TEZ,
    Hole,
    Named,
    Row,
    Type,
    function,
    holes_in,
    kind_of,
    option,
    resolve,
    tuple_of,
)
from sagnac.languages.pascaligo.checking.unify import could_unify, unify
from sagnac.languages.pascaligo.core_types import Converter, from_core
from sagnac.languages.pascaligo.dialects import Dialect
from sagnac.languages.pascaligo.library import OLD_SIGNATURES, VARIABLE_RULES, Predefined
from sagnac.languages.pascaligo.printing import describe
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.parser import Parser, Reader
from sagnac.source.text import Source, Span

COMPARISONS = {"=": "EQ", "=/=": "NEQ", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE"}
BINARY = {
    "+": "ADD",
    "-": "SUB",
    "*": "MUL",
    "/": "EDIV",
    "mod": "EDIV",
    "^": "CONCAT",
    "and": "AND",
    "or": "OR",
}
UNARY = {"-": "NEG", "not": "NOT"}
_HINTS = {
    ("+", "string", "string"): "join strings with `^`",
    ("*", "tez", "int"): "an amount is multiplied by a `nat`",
    ("*", "int", "tez"): "an amount is multiplied by a `nat`",
}


@cache
def _result(builtin: str, operands: tuple[str | None, ...]) -> Type | None:
    if not all(name in ATOMS for name in operands):
        return None
    found = result_type(builtin, [Converter().convert(ATOMS[str(name)]) for name in operands])
    return from_core(found) if found else None


@cache
def _signature(text: str) -> tree.TypeExpression:
    return Reader(Source("library", text), Dialect()).read(Parser.type_expression)


def _no_test(_type: core.Type, _span: Span) -> None:
    pass


class OperatorChecker(PatternChecker):
    def overloaded(
        self, name: tree.Word, builtin: str, operands: Sequence[Type], result: Type, span: Span
    ) -> None:
        """Choose among a built-in's types as soon as the operands are known."""

        def attempt(last_chance: bool) -> bool:
            kinds = tuple([kind_of(operand) for operand in operands])
            if None in kinds:
                if not last_chance:
                    return False
                if self.diagnostics.has_errors or not self._guess(name, builtin, operands, result):
                    self.cannot_infer(span, f"what `{name.text}` is applied to")
                    return True
                kinds = tuple([kind_of(operand) for operand in operands])
            found = self._overload(name.text, builtin, kinds)
            if found is None:
                types = " and ".join(f"`{describe(operand)}`" for operand in operands)
                hint = _HINTS.get((name.text, str(kinds[0]), str(kinds[-1])))
                self.error(span, f"`{name.text}` cannot be applied to {types}", hint)
            else:
                self.agree(found, result, span)
            return True

        self.wait(attempt)

    def _overload(self, name: str, builtin: str, kinds: tuple[str | None, ...]) -> Type | None:
        if builtin == "SUB" and kinds == ("tez", "tez"):
            return TEZ if self.means("plain tez subtraction") else option(TEZ)
        found = _result(builtin, kinds)
        if isinstance(found, Named) and name in ("/", "mod"):
            both = resolve(found.args[0])
            assert isinstance(both, Row)
            return both.args[name == "mod"]
        return found

    def _guess(self, name: tree.Word, builtin: str, operands: Sequence[Type], result: Type) -> bool:
        """Nothing else tells an operand's type: take that of another, or of the result."""
        # A wrong guess at what is unpacked or called would give `None` where there is a value.
        seen: set[Type] = set()
        self.determining = [hole for each in self.determining for hole in holes_in(each, seen)]
        if any(isinstance(hole := resolve(each), Hole) and hole in seen for each in operands):
            return False
        for guess in [*operands, result, INT, NAT, STRING]:
            kinds = tuple([kind_of(operand) or kind_of(guess) for operand in operands])
            found = self._overload(name.text, builtin, kinds)
            if found is not None and could_unify(found, result):
                return all(kind_of(each) or unify(each, guess) for each in operands)
        return False

    def predefined(self, row: Predefined, node: tree.Name) -> Type:
        """The type of one use of a library name."""
        version = self.dialect.version
        if version is not None and not self.outside_values and not row.since <= version < row.until:
            hint = f"write `{row.successor}`" if version >= row.until else None
            self.error(node.span, f"`{row.name}` is not part of {self.dialect.name}", hint)
        signature = row.signature
        self.has_tickets |= row.recipe == "ticket"
        if row.recipe in OLD_SIGNATURES and self.means(OLD_SIGNATURES[row.recipe][0]):
            signature = OLD_SIGNATURES[row.recipe][1]
        if signature is None:
            return self._overloaded_function(row, node)
        variables: dict[str, Type] = {}
        type_ = self._instantiate(_signature(signature), variables, node.span)
        if row.once_took_collection_first and self.means("collection comes first"):
            assert isinstance(type_, Named) and isinstance(takes := type_.args[0], Row)
            type_ = function(tuple_of(*takes.args[1:], takes.args[0]), type_.args[1])
        for letter, variable in variables.items():
            attribute, must_be_known = VARIABLE_RULES.get(letter, (None, False))
            if attribute:
                self.demand(attribute, variable, node.span)
            if must_be_known:
                self.demands.append(Demand(node.span, variable, _no_test, node))
                self.determining.append(variable)
        return type_

    def _instantiate(self, node: tree.TypeExpression, given: dict[str, Type], span: Span) -> Type:
        if isinstance(node, tree.FunctionType):
            parameter = self._instantiate(node.parameter, given, span)
            return function(parameter, self._instantiate(node.result, given, span))
        if isinstance(node, tree.RowType):
            parts = [member.type for member in node.members if member.type]
            return tuple_of(*[self._instantiate(part, given, span) for part in parts])
        assert isinstance(node, tree.TypeName)
        if node.name == "chest_opening_result":
            return CHEST_OPENING
        if not node.args:
            return ATOMS.get(node.name) or given.setdefault(node.name, Hole())
        args = [self._instantiate(arg, given, span) for arg in node.args]
        if node.name == "any_map":
            return Named("map", *args, given.setdefault("size", Hole()))
        if node.name == "big_map":
            return Named("map", *args, BIG)
        if node.name != "map":
            return Named(node.name, *args)
        small = self.map_type(args[0], args[1])
        # Only `Map.empty` and `Map.literal`, whose values are `v`, would do for a big map too.
        if "v" not in given:
            self.demand_iterable(small, span)
        return small

    def _overloaded_function(self, row: Predefined, node: tree.Name) -> Type:
        span = node.span
        result: Type = Hole()
        operands: list[Type] = [Hole() for _ in range(row.arity)]
        if row.recipe == "SIZE":
            self.once_known(operands[0], span, lambda known: self._sized(known, row, span))
            return function(operands[0], NAT)
        if row.recipe == "slice":
            text = operands[0]
            self.overloaded(tree.Word(span, row.name), "SLICE", [NAT, NAT, text], Hole(), span)
            as_in_manual = self.dialect.strict and row.name == "string_slice"
            return function(tuple_of(NAT, NAT, text), option(text) if as_in_manual else text)
        if row.recipe.endswith("_comb"):
            plain, comb = operands[0], result
            if row.recipe.startswith("from"):
                plain, comb = result, operands[0]

            def convert(known: Type) -> None:
                if source := self.comb_source(known, node):
                    self.agree(self.comb_of(source, row.recipe), comb, span, "the comb")

            self.once_known(plain, span, convert)
        else:
            self.overloaded(tree.Word(span, row.name), row.recipe, operands, result, span)
        return function(tuple_of(*operands) if row.arity > 1 else operands[0], result)

    def _sized(self, type_: Type, row: Predefined, span: Span) -> None:
        if kind_of(type_) not in ("list", "set", "map", "string", "bytes"):
            self.error(span, f"`{row.name}` cannot be applied to `{describe(type_)}`")
        self.demand_iterable(type_, span)
