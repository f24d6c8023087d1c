"""Archetype behind the interface that every language gives the API."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking import functions
from sagnac.languages.archetype.checking.context import CHAIN_VALUES, Member, Place
from sagnac.languages.archetype.checking.contracts import SANDBOX
from sagnac.languages.archetype.checking.modules import Loader, require_header
from sagnac.languages.archetype.model import Binding, Entry, Function, Module, Node
from sagnac.languages.archetype.syntax import tree
from sagnac.languages.archetype.syntax.declarations import parse_expression, parse_file
from sagnac.languages.archetype.types import Type
from sagnac.languages.interface import Declaration, Expression, Options, Program
from sagnac.source.diagnostics import Diagnostic, Diagnostics, Refusal, did_you_mean
from sagnac.source.text import Source

if TYPE_CHECKING:
    from sagnac.core import types as core
    from sagnac.core.contract import Contract
    from sagnac.core.terms import Term

# A shell strips the quotes from `--set name="text"`, so these types may do without them.
_QUOTED = (t.STRING, t.KEY, t.KEY_HASH, t.SIGNATURE, t.CHAIN_ID)


def load(source: Source, options: Options) -> Program:
    return _Program(source, options)


class _Program(Program):
    """Lowering and printing are imported on first use, since `check` needs neither."""

    def __init__(self, source: Source, options: Options) -> None:
        self._diagnostics = Diagnostics()
        self._checker = Loader(options, self._diagnostics).check(source, parse_file(source))
        self._module = self._checker.module
        settings = [each for each in options.parameters.items() if each[0] != SANDBOX]
        self._parameters = dict(self._setting(*each) for each in settings)

    def _setting(self, name: str, text: str) -> tuple[Binding, Node]:
        known = {parameter.name: parameter for parameter in self._module.parameters}
        if name not in known:
            raise Refusal.at(
                None, f"the contract has no parameter `{name}`", did_you_mean(name, known)
            )
        type_ = known[name].type
        if type_ in _QUOTED and not text.startswith('"'):
            text = '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
        value = self._checked(Source(f"--set {name}", text), type_, is_value=True)
        if model.contains(value, "read") or model.contains(value, "chain"):
            raise Refusal.at(value.span, "the value of a parameter is made of literals")
        return known[name], value

    @property
    def warnings(self) -> Sequence[Diagnostic]:
        return self._diagnostics.items

    def declarations(self) -> Sequence[Declaration]:
        found = []
        for name, meaning in self._module.names.items():
            kind: Literal["function", "value", "type", "module", "constructor"]
            span = None
            if isinstance(meaning, Function | Entry):
                kind, span = "function", meaning.span
            elif isinstance(meaning, Binding) and meaning.span:
                kind, span = "value", meaning.span
            elif isinstance(meaning, Member) and isinstance(meaning.owner, t.Enum):
                kind = "constructor"
            elif isinstance(meaning, t.Declared | Module):
                kind = "module" if isinstance(meaning, Module) else "type"
            else:
                continue
            found.append(Declaration(name, kind, span))
        return found

    def built_in_names(self) -> Sequence[str]:
        return [*functions.built_in_names(), *CHAIN_VALUES, *[each.name for each in t.NAMED]]

    def _require_contract(self, main: str | None) -> None:
        module = self._module
        require_header(bool(module.name), module.span)
        if main not in (None, "main", module.name):
            hint = "an Archetype file is one contract; choose an entry with `--entrypoint`"
            raise Refusal.at(None, f"there is no contract `{main}`", hint)

    def contract(self, main: str | None = None) -> Contract:
        from sagnac.languages.archetype.lowering import contracts

        self._require_contract(main)
        return contracts.contract(self._module, self._parameters)

    def initial_storage(self, main: str | None = None) -> Expression:
        from sagnac.languages.archetype.interface import storage_type
        from sagnac.languages.archetype.lowering import contracts

        self._require_contract(main)
        term = contracts.initial_storage(self._module, self._parameters)
        return self._described(term, storage_type(self._module), known=True)

    def _gathering(self, work: Callable[[], Node], is_value: bool) -> Node:
        c = self._checker
        c.diagnostics, c.reads_values = Diagnostics(), is_value
        c.place = Place("initial value" if is_value else "function")
        node = work()
        c.diagnostics.raise_errors()
        return node

    def _checked(self, text: Source, type_: Type | None, is_value: bool = False) -> Node:
        c, written = self._checker, parse_expression(text)
        return self._gathering(
            lambda: c.check(written, type_) if type_ else c.value(written), is_value
        )

    def _described(self, term: Term, type_: Type, known: bool) -> Expression:
        def show(value: Term) -> str:
            from sagnac.languages.archetype import printing

            return printing.show(value, type_, known, self._module.name)

        return Expression(term, show, str(type_))

    def _lowered(self, node: Node, known: bool, held_as: core.Type | None = None) -> Expression:
        from sagnac.core.build import cast
        from sagnac.languages.archetype.lowering import contracts

        term = contracts.expression(self._module, self._parameters, node)
        return self._described(cast(term, held_as or term.type), node.type, known)

    def expression(self, text: Source, expected: core.Type | None = None) -> Expression:
        if expected is None:
            return self._lowered(self._checked(text, None), known=False)
        return self._lowered(self._checked(text, self._type_for(expected), True), True, expected)

    def _type_for(self, held_as: core.Type) -> Type:
        """The program's own type that is held so, if it has one."""
        from sagnac.languages.archetype.printing import type_for
        from sagnac.languages.archetype.representation import core_type

        module = self._module
        own = [
            *module.entry_types.values(),
            *[part for both in module.view_types.values() for part in both],
        ]
        own += [
            meaning
            for meaning in module.names.values()
            if isinstance(meaning, t.Declared) and meaning.name != "asset"
        ]
        return next(
            (each for each in own if held_as.args and core_type(each) is held_as), None
        ) or type_for(held_as)

    def call(self, function: str, argument: Source) -> Expression:
        c, written = self._checker, parse_expression(argument)
        callee = c.names.get(function)
        if not isinstance(callee, Function):
            known = [name for name, meaning in c.names.items() if isinstance(meaning, Function)]
            hint = (
                f"run it with `sagnac run --entrypoint {function}`"
                if isinstance(callee, Entry)
                else did_you_mean(function, known)
            )
            raise Refusal.at(None, f"there is no function or view `{function}`", hint)
        types = [each.type for each in callee.arguments]

        def checked() -> Node:
            given = [written]
            if not types:
                c.check(given.pop(), t.UNIT)
            args = functions.arguments(
                c, tree.Name(written.span, function), given, types, written.span
            )
            return Node("call", callee.result or t.UNIT, tuple(args), written.span, callee)

        return self._lowered(self._gathering(checked, is_value=True), known=False)

    def parameter(
        self, text: Source, main: str | None = None, entrypoint: str | None = None
    ) -> Expression:
        from sagnac.languages.archetype import interface

        self._require_contract(main)
        entries = {entry.name: entry for entry in self._module.entries}
        if entrypoint in entries:
            entry = entries[entrypoint]
            node = self._checked(text, interface.argument_type(entry), is_value=True)
            return self._lowered(node, True, interface.entry_type(entry))
        if entrypoint not in (None, "default"):
            return self._lowered(self._checked(text, self._case_type(entrypoint), True), True)
        whole = interface.parameter_type(self._module)
        if not entries:
            return self._lowered(self._checked(text, t.UNIT), True)
        return self._entry_call(parse_expression(text), entries, whole)

    def _case_type(self, name: str) -> Type:
        """The argument of an entrypoint that is a case of an entry's enum."""
        pending = list(self._module.entry_types.values())
        for type_ in pending:
            if isinstance(type_, t.Enum) and name in type_.members:
                return type_.args[type_.members.index(name)]
            pending += type_.args
        raise Refusal.at(None, f"there is no entrypoint `{name}`")

    def _entry_call(
        self, written: tree.Expression, entries: dict[str, Entry], whole: core.Type
    ) -> Expression:
        """A whole parameter is `entry(arguments)`, or just the arguments of the only entry."""
        from sagnac.core.terms import Construct
        from sagnac.languages.archetype import interface

        c, span = self._checker, written.span
        if isinstance(written, tree.Name) and written.text in entries:
            written = tree.Call(span, written, [])
        if isinstance(written, tree.Call) and written.function.text in entries:
            entry = entries[written.function.text]
            parts = tuple(written.arguments)
            written = (
                parts[0] if len(parts) == 1 else tree.Form(span, "," if parts else "()", parts)
            )
        elif len(entries) == 1:
            (entry,) = entries.values()
        else:
            hint = f"write `{next(iter(entries))}(...)`, or use `--entrypoint`"
            raise Refusal.at(span, "expected the call of an entry", hint)
        node = self._gathering(lambda: c.check(written, interface.argument_type(entry)), True)
        argument = self._lowered(node, True, interface.entry_type(entry))

        def show(value: Term) -> str:
            assert isinstance(value, Construct)
            shown = argument.show(value.payload)
            return f"{entry.name}{shown}" if node.type.name == "*" else f"{entry.name}({shown})"

        index = self._module.entries.index(entry)
        return Expression(Construct(index, argument.term, whole, span), show, "parameter")

    def storage(self, text: Source, main: str | None = None) -> Expression:
        from sagnac.languages.archetype.interface import storage_type

        self._require_contract(main)
        c, written, type_ = self._checker, parse_expression(text), storage_type(self._module)
        if isinstance(written, tree.Form) and written.keyword == "," and self._module.storage[1:]:
            written = tree.Record(
                written.span, [tree.Item(None, ":=", part) for part in written.arguments]
            )
        return self._lowered(self._gathering(lambda: c.check(written, type_), True), known=True)

    def show(self, value: Term) -> str:
        from sagnac.languages.archetype import printing

        return printing.show(value, self._type_for(value.type), True, self._module.name)
