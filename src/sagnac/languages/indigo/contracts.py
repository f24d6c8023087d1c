"""A contract class, or a `@contract` function, as a core contract."""

from __future__ import annotations

from collections import Counter
from types import FunctionType
from typing import Any

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.contract import Contract, View
from sagnac.core.layout import fold_layout, michelson_type
from sagnac.core.terms import Arm, Binding, CasePattern, Let, Match, ProductPattern, Term, Variable
from sagnac.core.types import Type
from sagnac.languages.indigo import declaring
from sagnac.languages.indigo.declaring import annotations_of, mark_of, role_of
from sagnac.languages.indigo.sources import definition_of
from sagnac.languages.indigo.translation import sequences
from sagnac.languages.indigo.translation.context import Context, Host, Instance, Items, Method
from sagnac.languages.indigo.translation.flow import Flow
from sagnac.languages.indigo.translation.functions import Callee, body, callee_of, receive
from sagnac.languages.indigo.translation.places import evaluated
from sagnac.languages.indigo.translation.resolving import class_member
from sagnac.languages.indigo.types import (
    annotation_for,
    class_span,
    layout_of,
    packed_arguments,
    refuse_hooks,
    require,
    spell,
)
from sagnac.michelson.micheline import Prim
from sagnac.source.diagnostics import Diagnostic, Refusal
from sagnac.source.structs import Struct
from sagnac.source.text import Span

_OPERATIONS = t.list_of(t.OPERATION)
_MAX_NAME = 31
_READ_ONLY = "a view cannot change the storage", "work on a copy, made with `new(...)`"


class Entry(Struct, frozen=True):
    name: str
    callee: Callee
    kinds: list[Type]
    type: Type


def is_contract(value: object) -> bool:
    if isinstance(value, type):
        return issubclass(value, declaring.Contract) and value is not declaring.Contract
    return role_of(value) == "contract"


def marked(cls: type, role: str) -> dict[str, FunctionType]:
    """In the order of definition. An override keeps the place of what it overrides."""
    members = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
    return {name: value for name, value in members.items() if role_of(value) == role}


def entry_of(cx: Context, cls: type, attribute: str, function: FunctionType) -> Entry:
    callee = callee_of(cx, Method(function, Host(Instance(cls))), class_span(cls))
    mark = mark_of(function)
    name = mark.name if mark and mark.name else annotation_for(attribute, callee.span)
    annotation_for(name, callee.span)
    if len(name) > _MAX_NAME:
        raise Refusal.at(
            callee.span,
            f"a name on the chain has at most {_MAX_NAME} characters",
            'give it another with `name="..."`',
        )
    if callee.signature.defaults:
        raise Refusal.at(
            callee.span, "a caller on the chain always gives every argument", "remove the default"
        )
    kinds = [callee.stated(each) for each in callee.parameters]
    unnamed = callee.signature.positional_only - 1
    leaves = [
        t.Leaf(i, None if i < unnamed else annotation_for(each.arg, callee.span))
        for i, each in enumerate(callee.parameters)
    ]
    return Entry(
        name,
        callee,
        kinds,
        t.tuple_type(kinds, t.comb(leaves)) if len(kinds) > 1 else packed_arguments(kinds),
    )


def translate(cx: Context, definition: Any) -> Contract:
    return (
        _Class(cx, definition).contract()
        if isinstance(definition, type)
        else _function(cx, definition)
    )


def _start(cx: Context, operations: bool) -> Items:
    cx.flow, cx.held = Flow(), []
    cx.operations = Variable("operations", _OPERATIONS, True) if operations else None
    return [b.let(cx.operations, sequences.empty(_OPERATIONS))] if cx.operations else []


def _in_order(cx: Context) -> Items:
    if cx.operations is None or cx.flow.operations < 2:
        return []
    return [b.assign(cx.operations, sequences.reverse(b.var(cx.operations), None))]


def _main(
    parameter: Variable, storage: Variable, items: Items, result: Term, span: Span | None
) -> Term:
    both = Variable("call", t.pair(parameter.type, storage.type))
    opening = Let(ProductPattern((Binding(parameter), Binding(storage))), b.var(both))
    return b.function(both, b.block([opening, *items], result), span)


def _names_within(type_: Type) -> list[str]:
    """The entrypoints that a variant adds by being a parameter."""
    node = michelson_type(type_)
    found, pending = [], [node]
    while pending:
        each = pending.pop()
        found += [label[1:] for label in each.annots]
        pending += [arg for arg in each.args if each.name == "or" and isinstance(arg, Prim)]
    return found


def _unnamed(type_: Type) -> Type:
    """The same shape, without names that would count as entrypoints."""
    if isinstance(type_, t.Basic) or michelson_type(type_).name != "or":
        return type_
    if isinstance(type_, t.Product):
        return _unnamed(type_.args[0])
    return fold_layout(type_.layout, lambda index: _unnamed(type_.args[index]), t.either)


def _check_interface(parameter: Type, storage: Type, span: Span | None) -> None:
    require("passable", parameter, span)
    require("storable", storage, span)
    for name, count in Counter(_names_within(parameter)).items():
        if count > 1 or len(name) > _MAX_NAME:
            problem = "is used twice" if count > 1 else f"is longer than {_MAX_NAME} characters"
            raise Refusal.at(span, f"the entrypoint name `{name}` {problem}")


def _function(cx: Context, function: FunctionType) -> Contract:
    callee = callee_of(cx, function, None)
    if len(callee.parameters) != 2:
        raise Refusal.at(callee.span, "a `@contract` function takes a parameter and the storage")
    kinds = [callee.stated(each) for each in callee.parameters]
    _check_interface(kinds[0], kinds[1], callee.span)
    if callee.annotations.get("return", kinds[1]) is not kinds[1]:
        raise Refusal.at(
            callee.span, f"a `@contract` function returns the new storage, `{spell(kinds[1])}`"
        )
    frame, both = callee.frame(), Variable("call", t.pair(*kinds))
    items = _start(cx, True) + receive(cx, callee, frame, b.var(both), kinds)
    storage = evaluated(body(cx, callee, frame, kinds[1], callee.span), items)
    assert cx.operations is not None
    result = b.block(items + _in_order(cx), b.tuple_of(b.var(cx.operations), storage))
    return Contract(
        kinds[0], kinds[1], tuple(cx.declarations), b.function(both, result, callee.span)
    )


class _Class:
    def __init__(self, cx: Context, cls: type) -> None:
        self.cx, self.cls, self.span = cx, cls, class_span(cls)
        self.errors: list[Diagnostic] = []
        refuse_hooks(cls, self.span)
        annotations = annotations_of(cls)
        for name, base in annotations.items():
            if name != "storage" and not hasattr(cls, name):
                raise Refusal.at(
                    class_span(base, name),
                    "all that a contract keeps is in `storage`",
                    f"make `{name}` a field of a `Record`, and annotate `storage` with that",
                )
        if "storage" not in annotations and hasattr(cls, "storage"):
            raise Refusal.at(self.span, "`storage` needs a type", "write `storage: TYPE = ...`")
        self.storage = (
            cx.types.of_member(cls, "storage", self.span) if "storage" in annotations else t.UNIT
        )
        for name, value in vars(cls).items():
            lost = [
                base
                for base in cls.__mro__[1:]
                if role_of(vars(base).get(name)) in ("entrypoint", "view")
            ]
            if lost and isinstance(value, FunctionType) and not role_of(value):
                raise Refusal.at(
                    definition_of(value, self.span).span,
                    f"this override would remove `{name}` from the contract",
                    f"repeat its decorator, or write `{name} = None` to remove it",
                )

    def contract(self) -> Contract:
        cx, cls = self.cx, self.cls
        functions = marked(cls, "entrypoint")
        if not functions:
            raise Refusal.at(
                self.span, f"`{cls.__name__}` has no entrypoint", "mark a method `@entrypoint`"
            )
        entries = [entry_of(cx, cls, *each) for each in functions.items()]
        cx.entrypoints = {
            function: (entry.name, entry.type)
            for function, entry in zip(functions.values(), entries, strict=True)
        }
        for entry in entries:
            require("passable", entry.type, entry.callee.span)
        parameter = Variable("parameter", self._parameter(entries))
        _check_interface(parameter.type, self.storage, class_span(cls, "storage"))
        storage = cx.storage = cx.variable("storage", self.storage)
        items = _start(cx, True)
        operations = cx.operations
        assert operations is not None
        before = class_member(cls, "before_call")
        if before and before.value is not declaring.Contract.before_call:
            callee = callee_of(cx, Method(before.value, Host(Instance(cls))), self.span)
            if callee.parameters:
                raise Refusal.at(callee.span, "`before_call` takes only `self`")
            items.append(body(cx, callee, callee.frame(), t.UNIT, callee.span))
        start = cx.flow if cx.flow.reached else Flow()
        if parameter.type is entries[0].type and entries[0].name == "default" and len(entries) == 1:
            items.append(self._run(entries[0], b.var(parameter), start, t.UNIT))
        else:
            arms = []
            for index, entry in enumerate(entries):
                given = Variable("argument", parameter.type.args[index])
                run = self._run(entry, b.cast(b.var(given), entry.type), start, t.UNIT)
                arms.append(Arm(CasePattern(index, Binding(given)), run))
            items.append(Match(b.var(parameter), tuple(arms), t.UNIT))
        main = _main(parameter, storage, items, b.tuple_of(b.var(operations), b.var(storage)), None)
        views = [self._view(entry_of(cx, cls, *each)) for each in marked(cls, "view").items()]
        if len({view.name for view in views}) < len(views):
            raise Refusal.at(self.span, "two views have one name")
        if self.errors:
            raise Refusal(dict.fromkeys(self.errors))
        return Contract(parameter.type, self.storage, tuple(cx.declarations), main, tuple(views))

    def _parameter(self, entries: list[Entry]) -> Type:
        labels = [entry.name for entry in entries]
        if labels == ["default"]:
            return entries[0].type
        counts = Counter(labels + [name for entry in entries for name in _names_within(entry.type)])
        kinds = [
            _unnamed(entry.type)
            if any(counts[name] > 1 for name in _names_within(entry.type))
            else entry.type
            for entry in entries
        ]
        return t.variant(
            labels,
            kinds,
            layout_of(self.cls, [t.Leaf(*each) for each in enumerate(labels)], self.span),
        )

    def _run(self, entry: Entry, given: Term, start: Flow, result: Type | None) -> Term:
        """An error in one method does not hide those in the others."""
        cx, callee, frame = self.cx, entry.callee, entry.callee.frame()
        cx.flow, cx.held = start, []
        try:
            if cx.operations and callee.annotations.get("return", t.UNIT) not in (t.UNIT, t.NEVER):
                raise Refusal.at(
                    callee.span,
                    "an entrypoint returns nothing",
                    "change `self.storage`, or make it a `@view`",
                )
            items = receive(cx, callee, frame, given, entry.kinds)
            value = body(cx, callee, frame, result, callee.span)
            require("viewable", value.type, callee.span)
        except Refusal as refusal:
            self.errors += refusal.diagnostics
            return b.UNIT
        return b.block([*items, value, *_in_order(cx)]) if cx.operations else b.block(items, value)

    def _view(self, entry: Entry) -> View:
        cx = self.cx
        _start(cx, False)
        require("viewable", entry.type, entry.callee.span)
        storage = cx.storage = cx.variable("storage", self.storage)
        cx.fixed[storage] = _READ_ONLY
        given = Variable("argument", entry.type)
        value = self._run(entry, b.var(given), Flow(), entry.callee.annotations.get("return"))
        return View(
            entry.name, entry.type, value.type, _main(given, storage, [], value, entry.callee.span)
        )
