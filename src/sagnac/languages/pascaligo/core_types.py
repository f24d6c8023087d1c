"""Between the checker's types and the core's."""

from __future__ import annotations

from collections.abc import Mapping

from sagnac.core import types as core
from sagnac.core.layout import stack_type
from sagnac.languages.pascaligo.checking.layouts import arrange
from sagnac.languages.pascaligo.checking.types import (
    ATOMS,
    BIG,
    SMALL,
    Arrangement,
    Hole,
    Named,
    Parameter,
    Row,
    Type,
    resolve,
)
from sagnac.michelson.types import MAX_SIZE
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

# Far above Michelson's limit, since a function's type need not reach the script.
MAX_TYPE_NODES = 25 * MAX_SIZE
# A few polymorphic functions that call each other can ask for any number of copies.
MAX_INSTANCES = 1000


def too_many_instances(span: Span) -> Refusal:
    return Refusal.at(span, f"this function is used at more than {MAX_INSTANCES} different types")


def too_large(span: Span | None) -> Refusal:
    return Refusal.at(span, f"this type is too large: Michelson allows {MAX_SIZE} nodes")


class Converter:
    """Gives core types. A hole that nothing has filled is unit, and so is a free parameter.

    Types that differ only in annotations are one type in PascaLIGO, so inside a program every
    type has the annotations that its names give. `annotations` may instead be `declared`, for
    a contract's interface, or `none`, for that of 2019.
    """

    def __init__(
        self, given: Mapping[Parameter, core.Type] | None = None, annotations: str = "plain"
    ) -> None:
        self.given = given or {}
        self.annotations = annotations
        self.done: dict[Type, core.Type] = {}

    def convert(self, type_: Type | None) -> core.Type:
        assert type_ is not None
        type_ = resolve(type_)
        found = self.done.get(type_)
        if found is None:
            found = self.done[type_] = self._fresh(type_)
        return found

    def _fresh(self, type_: Type) -> core.Type:
        if isinstance(type_, Hole):
            return core.UNIT
        if isinstance(type_, Parameter):
            return self.given.get(type_, core.UNIT)
        if isinstance(type_, Row):
            make = core.variant if type_.name == "variant" else core.record
            return make(type_.names, [self.convert(arg) for arg in type_.args], self._layout(type_))
        if type_.name == "map":
            key, value, size = type_.args
            name = "big_map" if resolve(size) is BIG else "map"
            return core.basic(name, self.convert(key), self.convert(value))
        if type_.name.startswith("sapling"):
            memo = self.convert(type_.args[0]).name
            return core.basic(type_.name, memo_size=int(memo) if memo.isdecimal() else 0)
        name = "mutez" if type_.name == "tez" else type_.name
        return core.basic(name, *[self.convert(arg) for arg in type_.args])

    def _layout(self, row: Row) -> core.Layout:
        arrangement = row.arrangement.settled()
        if arrangement.plain is None:
            arrangement = arrange(row.name, row.names)[1]
        layout = arrangement.annotated if self.annotations == "declared" else arrangement.plain
        assert layout is not None
        return _stripped(layout) if self.annotations == "none" else layout


def _stripped(layout: core.Layout) -> core.Layout:
    if isinstance(layout, core.Leaf):
        return core.Leaf(layout.index)
    return core.Fork(_stripped(layout.left), _stripped(layout.right))


def from_core(type_: core.Type) -> Type:
    args = [from_core(arg) for arg in type_.args]
    if not isinstance(type_, core.Basic):
        return Row(type_.name, type_.names, args, Arrangement(type_.layout))
    if type_.name in ("map", "big_map"):
        return Named("map", *args, BIG if type_.name == "big_map" else SMALL)
    if type_.memo_size is not None:
        return Named(type_.name, Named(str(type_.memo_size)))
    return Named(type_.name, *args) if args else ATOMS["tez" if type_ is core.MUTEZ else type_.name]


_NOT_ALLOWED = {
    "comparable": "cannot be compared",
    "packable": "cannot be packed",
    "pushable": "cannot be used here, where a value must be plain data",
    "storable": "cannot be stored",
    "passable": "cannot be a contract's parameter",
    "big_map_value": "cannot be kept in a big map",
    "viewable": "cannot go into or come out of a view",
}


def require(attribute: str, type_: core.Type, span: Span | None) -> None:
    """Refuse a type that Michelson does not allow in some role."""
    if stack_type(type_).size > MAX_SIZE:
        raise too_large(span)
    if getattr(stack_type(type_), attribute):
        return
    from sagnac.languages.pascaligo.printing import show_type

    culprit = type_
    while inner := [arg for arg in culprit.args if not getattr(stack_type(arg), attribute)]:
        culprit = inner[0]
    hint = None if culprit is type_ else f"that is because of the `{show_type(culprit, 60)}` in it"
    message = f"a value of type `{show_type(type_, 60)}` {_NOT_ALLOWED[attribute]}"
    raise Refusal.at(span, message, hint)
