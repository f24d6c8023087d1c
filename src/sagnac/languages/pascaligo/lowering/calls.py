"""Names and calls, and the library functions that must see how their arguments are written."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Sequence

from sagnac.core import build as b
from sagnac.core import terms
from sagnac.core import types as core
from sagnac.core.contract import Contract
from sagnac.core.layout import stack_type
from sagnac.core.terms import Term, Variable
from sagnac.languages.pascaligo.checking.scope import Symbol
from sagnac.languages.pascaligo.checking.types import Hole, Named, Row, Type, resolve
from sagnac.languages.pascaligo.core_types import Converter
from sagnac.languages.pascaligo.entrypoints import MAX_NAME, entrypoints
from sagnac.languages.pascaligo.library import Predefined
from sagnac.languages.pascaligo.lowering.bindings import Bindings
from sagnac.languages.pascaligo.lowering.library import Use, lower_library, shared
from sagnac.languages.pascaligo.printing import describe
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.tree import Expression
from sagnac.michelson.micheline import Prim, String
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.text import Span

# Their first argument becomes part of an instruction.
_STATIC = ("self", "entrypoint", "entrypoint_opt", "view", "emit", "constant", "originate")


def parts_of(type_: Type | None) -> tuple[Type, ...]:
    whole = type_ and resolve(type_)
    assert isinstance(whole, Named | Row)
    return whole.args


def check_view_name(name: str, span: Span) -> None:
    if not re.fullmatch(rf"[\w.%@]{{0,{MAX_NAME}}}", name, re.ASCII):
        message = f"a view's name is at most {MAX_NAME} letters, digits, `_`, `.`, `%` or `@`"
        raise Refusal.at(span, message)


class Calls(Bindings):
    # The argument of the latest `Tezos.address`: if it is `Tezos.self`, it needs no annotation.
    address_wanted: Expression | None = None

    @abstractmethod
    def originated(self, code: Expression) -> Contract: ...

    def interface_type(self, type_: Type) -> core.Type:
        """A type as others see it, with its declared annotations."""
        annotations = "declared" if self.dialect.has("annotations") else "none"
        return Converter(self.types.given, annotations).convert(type_)

    def name(self, node: tree.Name) -> Term:
        meaning = node.meaning
        _require_determined(node)
        if isinstance(meaning, Symbol):
            return self.reference(meaning, node.type_args, node.span)
        assert meaning is not None
        type_ = self.type_of(node)
        if meaning.arity == 0:
            return lower_library(meaning.recipe, Use(type_, node.span, self.dialect), ())
        parameter = Variable("argument", type_.args[0])
        body = self._library_call(meaning, node, b.var(parameter), node.span)
        return b.function(parameter, body, node.span)

    def call(self, node: tree.Call) -> Term:
        if node.one_by_one:
            result, whole = self.lower(node.function), node.argument
            for each in whole.items if isinstance(whole, tree.Tuple) else [whole]:
                result = b.apply(result, self.lower(each), node.span)
            return result
        callee = tree.bare(node.function)
        if callee.uncurried is not None:
            return b.apply(self.lower(callee), self.lower(node.argument), node.span)
        if isinstance(callee, tree.Name):
            _require_determined(callee)
        if isinstance(callee, tree.Name) and isinstance(row := callee.meaning, Predefined):
            argument = node.argument
            if row.arity > 1 and not isinstance(argument, tree.Tuple):
                return self._library_call(row, callee, self.lower(argument), node.span)
            args = (
                argument.items if row.arity > 1 and isinstance(argument, tree.Tuple) else [argument]
            )
            if row.recipe == "ADDRESS":
                self.address_wanted = argument
            if row.recipe in _STATIC:
                return self._static_call(row.recipe, node, args)
            return self._applied(row, callee, [self.lower(arg) for arg in args], node.span)
        if isinstance(callee, tree.Michelson):
            assert callee.code is not None
            argument_term = self.lower(node.argument)
            return terms.Embedded(callee.code, (argument_term,), self.type_of(node), node.span)
        if isinstance(callee, tree.Name) and isinstance(callee.meaning, Symbol):
            function = self.reference(callee.meaning, callee.type_args, callee.span, called=True)
        else:
            function = self.lower(callee)
        return b.apply(function, self.lower(node.argument), node.span)

    def _library_call(self, row: Predefined, name: tree.Name, argument: Term, span: Span) -> Term:
        """A library function applied to a value that holds all its arguments."""
        if row.recipe in _STATIC:
            raise Refusal.at(span, f"`{row.name}` must be called with its arguments written out")
        if row.arity == 1:
            return self._applied(row, name, [argument], span)
        places = range(row.arity)
        return shared(
            (argument,),
            lambda whole: self._applied(row, name, [b.access(whole, i) for i in places], span),
        )

    def _applied(self, row: Predefined, name: tree.Name, args: list[Term], span: Span) -> Term:
        parameter, result = parts_of(name.uncurried or name.type)
        type_ = self.types.convert(result)
        if row.recipe.endswith("_comb"):
            from sagnac.languages.pascaligo.lowering.combs import convert_comb

            plain = resolve(parameter if row.recipe.startswith("to") else result)
            assert isinstance(plain, Row)
            return convert_comb(row.recipe, args[0], type_, plain)
        use = Use(type_, span, self.dialect)
        if row.once_took_collection_first and self.dialect.has("collection comes first"):
            return shared(args, lambda *a: lower_library(row.recipe, use, [a[-1], *a[:-1]]))
        return lower_library(row.recipe, use, args)

    def _static_call(self, recipe: str, node: tree.Call, args: Sequence[Expression]) -> Term:
        type_, span, first = self.type_of(node), node.span, args[0]
        if recipe == "originate":
            script = self.originated(first)
            delegate, amount, storage = map(self.lower, args[1:])
            return terms.Originate(
                script, (delegate, amount, b.cast(storage, script.storage)), type_, span
            )
        text = _text_of(first)
        rest = tuple([self.lower(arg) for arg in args[1:]])
        if recipe == "constant":
            return terms.Encoded(Prim("constant", (String(text),)), type_, span)
        if recipe == "view":
            check_view_name(text, first.span)
            return terms.Builtin("VIEW", rest, type_, span, text)
        name = _entrypoint_name(text, first.span)
        if recipe == "emit":
            assert args[1].type is not None
            event = b.cast(rest[0], self.interface_type(args[1].type))
            return terms.Builtin("EMIT", (event,), type_, span, name or None)
        detail = None if name in ("", "default") else name
        if recipe == "self":
            return self._self(node, detail)
        if recipe == "entrypoint_opt":
            return terms.Builtin("CONTRACT", rest, type_, span, detail)
        message = "bad address for get_entrypoint"
        if self.dialect.has("failure names the entrypoint"):
            message += f" ({text})"
        found = terms.Builtin("CONTRACT", rest, core.option(type_), span, detail)
        return b.unwrap(found, message, span)

    def _self(self, node: tree.Call, entrypoint: str | None) -> Term:
        type_ = self.type_of(node)
        if self.parameter is None:
            return terms.Builtin("SELF", (), type_, node.span, entrypoint)
        known = entrypoints(self.parameter, node.span)
        takes = known.get(entrypoint or "default")
        if takes is None:
            hint = did_you_mean(f"%{entrypoint}", [f"%{name}" for name in known])
            raise Refusal.at(node.span, f"this contract has no entrypoint `%{entrypoint}`", hint)
        actual = core.contract(self.types.convert(takes))
        itself = terms.Builtin("SELF", (), actual, node.span, entrypoint)
        if stack_type(actual) is stack_type(type_):
            return b.cast(itself, type_)
        stated = resolve(parts_of(node.type)[0])
        if isinstance(stated, Hole) and node is self.address_wanted:
            return itself
        message = f"this entrypoint takes `{describe(takes)}`, not `{describe(stated)}`"
        raise Refusal.at(node.span, message)


def _require_determined(name: tree.Name) -> None:
    if name.undetermined:
        message = f"the type that `{name.span.text}` gives here cannot be inferred"
        raise Refusal.at(name.span, message, "annotate the call: `(… : type)`")


def _text_of(node: Expression) -> str:
    """A string that is written out, here or in a constant."""
    value = tree.bare(node)
    while isinstance(value, tree.Name) and isinstance(symbol := value.meaning, Symbol):
        declaration = symbol.declaration
        if not declaration or symbol.mutable or symbol.assigned:
            break
        if tree.declared_symbol(declaration) is not symbol:
            break
        value = tree.bare(declaration.value)
    if isinstance(value, tree.Literal) and isinstance(value.value, str):
        return value.value
    raise Refusal.at(node.span, "this must be a string literal, since it becomes part of the code")


def _entrypoint_name(text: str, span: Span) -> str:
    if not re.fullmatch(r"%(\w[\w.%@]*)?", text, re.ASCII):
        hint = f'write `"%{text[0].lower()}{text[1:]}"`' if text.isidentifier() else None
        raise Refusal.at(span, "this name must be `%` and then letters, digits, `_` or `.`", hint)
    if len(text) > MAX_NAME + 1:
        raise Refusal.at(span, f"this name is longer than {MAX_NAME} characters")
    return text[1:]
