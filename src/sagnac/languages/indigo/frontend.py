"""What the API calls. Loading runs the file, then translates each contract that it defines."""

from __future__ import annotations

import ast
import builtins
from collections import ChainMap
from collections.abc import Callable, Sequence
from contextlib import suppress
from types import FunctionType
from typing import Any

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.contract import Contract
from sagnac.core.terms import Construct, Term
from sagnac.core.types import Type
from sagnac.languages.indigo import library, values
from sagnac.languages.indigo.contracts import entry_of, is_contract, marked, translate
from sagnac.languages.indigo.declaring import origin_of
from sagnac.languages.indigo.printing import show_value
from sagnac.languages.indigo.running import MODULE_NAME, run_module
from sagnac.languages.indigo.sources import Text, definition_of
from sagnac.languages.indigo.translation.context import Context, Frame
from sagnac.languages.indigo.translation.expressions import Translator
from sagnac.languages.indigo.translation.intrinsics import is_intrinsic
from sagnac.languages.indigo.translation.names import Names
from sagnac.languages.indigo.translation.resolving import class_member
from sagnac.languages.indigo.translation.signatures import argument, arguments
from sagnac.languages.indigo.types import Types, class_span, spell
from sagnac.languages.interface import Declaration, Expression, Program
from sagnac.languages.options import Options
from sagnac.source.diagnostics import Diagnostic, Diagnostics, Refusal, did_you_mean
from sagnac.source.text import Source, Span


class LiveSource(Source):
    """Stands for a contract that Python has already defined, at the prompt or in a module."""

    def __init__(self, definition: Any) -> None:
        super().__init__(f"<{definition.__name__}>", "")
        self.definition = definition


def load(source: Source, options: Options) -> Program:
    if not isinstance(source, LiveSource):
        scope = run_module(source, options.include_dirs)
        found = {name: value for name, value in scope.items() if is_contract(value)}
        return IndigoProgram(source, scope, found)
    definition = source.definition
    origin = origin_of(definition) if isinstance(definition, type) else None
    scope = dict(origin.names) if origin else definition.__globals__
    return IndigoProgram(source, scope, {definition.__name__: definition})


class IndigoProgram(Program):
    def __init__(self, source: Source, scope: dict[str, Any], found: dict[str, Any]) -> None:
        self._start, self._scope, self._found = Span(source, 0, 0), scope, found
        self._types, self._problems = Types(), Diagnostics()
        self._contracts: dict[Any, Contract | None] = {}
        self._originated: set[Any] = set()
        defined = list(dict.fromkeys(found.values()))
        own = [each for each in defined if each.__module__ == MODULE_NAME] or defined
        bases = {base for each in own for base in getattr(each, "__mro__", ())[1:]}
        self._candidates = [each for each in own if each not in bases]
        for each in self._candidates:
            try:
                self._translated(each)
            except Refusal as refusal:
                self._problems.extend(refusal.diagnostics)
        self._problems.raise_errors()

    @property
    def warnings(self) -> Sequence[Diagnostic]:
        return self._problems.items

    def _translator(self, text: Source | None = None) -> Translator:
        known = ChainMap(self._scope, vars(library), vars(values), vars(builtins))
        frame = Frame(Text(text or self._start.source), known, Names())
        return Translator(self._types, self._problems, frame, self._to_originate)

    def _translated(self, definition: Any) -> Contract:
        if (done := self._contracts.get(definition)) is None:
            self._contracts[definition] = None
            try:
                done = translate(self._translator(), definition)
            finally:
                del self._contracts[definition]
            self._contracts[definition] = done
        return done

    def _to_originate(self, definition: Any, span: Span) -> Contract:
        if not is_contract(definition):
            raise Refusal.at(span, "this takes a `Contract` class or a `@contract` function")
        if self._contracts.get(definition, True) is None:
            raise Refusal.at(span, "a contract cannot hold its own code, so it cannot originate it")
        self._originated.add(definition)
        return self._translated(definition)

    def _chosen(self, main: str | None) -> Any:
        listed = ", ".join(self._found)
        if not self._found:
            hint = "define a subclass of `Contract`, or a function marked `@contract`"
            raise Refusal.at(self._start, "this file defines no contract", hint)
        if main is not None or "main" in self._found:
            if (name := main or "main") not in self._found:
                raise Refusal.at(
                    self._start,
                    f"there is no contract `{name}`",
                    did_you_mean(name, self._found) or f"there are {listed}",
                )
            return self._found[name]
        outermost = [each for each in self._candidates if each not in self._originated]
        if len(outermost) != 1:
            raise Refusal.at(
                self._start,
                f"this file defines several contracts: {listed}",
                "choose one with `-e NAME`",
            )
        return outermost[0]

    def contract(self, main: str | None = None) -> Contract:
        return self._translated(self._chosen(main))

    def declarations(self) -> Sequence[Declaration]:
        found = []
        for name, value in self._scope.items():
            if getattr(value, "__module__", None) != MODULE_NAME:
                continue
            members = {name: value}
            if isinstance(value, type):
                found.append(Declaration(name, "type"))
                members = {f"{name}.{member}": each for member, each in vars(value).items()}
            for qualified, each in members.items():
                if isinstance(each, FunctionType):
                    with suppress(Refusal):
                        found.append(
                            Declaration(qualified, "function", definition_of(each, None).span)
                        )
        return found

    def _closed(self, text: Source, make: Callable[[Context, ast.expr], Term]) -> Expression:
        cx = self._translator(Source(text.name, text.text.strip()))
        cx.on_command_line = True
        return _closed(cx, make(cx, cx.frame.text.parse("eval").body))

    def expression(self, text: Source, expected: Type | None = None) -> Expression:
        return self._closed(text, lambda cx, node: argument(cx, node, expected, cx.span(node)))

    def call(self, function: str, argument: Source) -> Expression:
        value = self._scope.get(function)
        if not isinstance(value, FunctionType):
            raise Refusal.at(
                self._start,
                f"there is no function `{function}`",
                did_you_mean(function, self._scope),
            )

        def applied(cx: Context, node: ast.expr) -> Term:
            given = (
                node.elts
                if isinstance(node, ast.Tuple) and value.__code__.co_argcount != 1
                else [node]
            )
            name = ast.copy_location(ast.Name(function, ast.Load()), node)
            return cx.expression(ast.copy_location(ast.Call(name, given, []), node))

        return self._closed(argument, applied)

    def parameter(
        self, text: Source, main: str | None = None, entrypoint: str | None = None
    ) -> Expression:
        definition, whole = self._chosen(main), self.contract(main).parameter
        functions = marked(definition, "entrypoint") if isinstance(definition, type) else {}

        def read_value(cx: Context, node: ast.expr) -> Term:
            span = cx.span(node)
            entries = {
                name: entry_of(cx, definition, name, each) for name, each in functions.items()
            }
            by_name = entries | {entry.name: entry for entry in entries.values()}
            entry = by_name.get(ast.unparse(node.func)) if isinstance(node, ast.Call) else None
            if entry and isinstance(node, ast.Call) and entrypoint in (None, entry.name):
                given = arguments(cx, node, entry.callee.signature, 1)
                parts = [
                    argument(cx, given[x.arg], kind, span)
                    for x, kind in zip(entry.callee.parameters, entry.kinds, strict=True)
                ]
                value = b.product(entry.type, parts) if len(parts) > 1 else (*parts, b.UNIT)[0]
            elif entrypoint:
                return cx.check(
                    node,
                    by_name[entrypoint].type
                    if entrypoint in by_name
                    else _nested(whole, entrypoint) or whole,
                )
            elif len(entries) > 1:
                raise Refusal.at(
                    span,
                    "a parameter is written as a call, `entrypoint(arguments)`",
                    f"the entrypoints are {', '.join(entries)}",
                )
            elif not entries:
                return cx.check(node, whole)
            else:
                (entry,) = entries.values()
                value = cx.check(node, entry.type)
            if entrypoint or whole is entry.type:
                return value
            index = list(entries.values()).index(entry)
            return Construct(index, b.cast(value, whole.args[index]), whole, span)

        return self._closed(text, read_value)

    def storage(self, text: Source, main: str | None = None) -> Expression:
        return self.expression(text, self.contract(main).storage)

    def initial_storage(self, main: str | None = None) -> Expression | None:
        definition, cx = self._chosen(main), self._translator()
        stated = class_member(definition, "storage") if isinstance(definition, type) else None
        if stated is None:
            return None
        span = class_span(definition, "storage") or self._start
        return _closed(cx, argument(cx, stated, self.contract(main).storage, span))

    def show(self, value: Term) -> str:
        return show_value(value)

    def built_in_names(self) -> Sequence[str]:
        return [
            name for name, value in vars(library).items() if is_intrinsic(value) and name[0] != "_"
        ]


def _closed(cx: Context, term: Term) -> Expression:
    return Expression(b.block(cx.declarations, term, term.span), show_value, spell(term.type))


def _nested(type_: Type, name: str) -> Type | None:
    """What the entrypoint takes that a constructor inside the parameter makes."""
    if isinstance(type_, t.Basic) or (isinstance(type_, t.Product) and len(type_.args) > 1):
        return None
    pending = [type_.layout]
    while pending:
        each = pending.pop()
        if isinstance(each, t.Fork):
            pending += each.left, each.right
        elif each.annotation == name and isinstance(type_, t.Variant):
            return type_.args[each.index]
        elif found := _nested(type_.args[each.index], name):
            return found
    return None
