"""Enums, records, events and assets, which may refer to each other in any order."""

from __future__ import annotations

from collections.abc import Callable

from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking.context import BROKEN, Context, Member, member_index
from sagnac.languages.archetype.model import Binding
from sagnac.languages.archetype.syntax import tree
from sagnac.source.diagnostics import Refusal

TypeDeclaration = tree.Enum | tree.RecordDeclaration | tree.Asset


def announce(c: Context, e: TypeDeclaration) -> t.Declared:
    """Declare a type and its members' names. `Context.resolve` then finds their types."""
    module = c.module.name
    declared: t.Declared
    if isinstance(e, tree.Enum):
        name, members = e.name or tree.Name(e.span, "state"), [case.name for case in e.cases]
        enum = declared = t.Enum(name.text, module)
        _defer(c, enum, name, lambda: _enum(c, enum, e))
    elif isinstance(e, tree.Asset):
        name, members = e.name, [field.name for field in e.fields]
        asset = declared = t.Asset(name.text, module, e.kind)
        asset.binding = Binding(name.text, t.applied("collection", asset), "asset", name.span)
        _defer(c, asset, name, lambda: _asset(c, asset, e))
    else:
        name, members = e.name, [field.name for field in e.fields]
        record = declared = t.Record("event" if e.event else "record", name.text, module)
        _defer(c, record, name, lambda: _record(c, record, e))
    if e.name is None:
        c.module.state = Binding("_state", declared, "state", name.span)
    c.declare(name, declared if e.name else c.module.state)
    seen = set()
    for position, member in enumerate(members):
        other = c.names.get(member.text)
        if member.text in seen:
            c.diagnostics.error(member.span, f"`{member.text}` is declared twice")
        elif isinstance(other, Member) and other.owner.name == declared.name == "enum":
            c.names[member.text] = Member(declared, position)
        elif declared.name != "event":
            c.declare(member, Member(declared, position))
        seen.add(member.text)
        declared.members.append(member.text)
    return declared


def _defer(c: Context, declared: t.Declared, name: tree.Name, work: Callable[[], None]) -> None:
    def circular() -> None:
        raise Refusal.at(name.span, f"the type `{name.text}` contains itself")

    def refused() -> None:
        raise Refusal(())

    def resolve() -> None:
        c.unresolved[declared] = circular
        try:
            work()
        except Refusal:
            c.unresolved[declared] = refused
            c.names[name.text] = BROKEN
            raise
        del c.unresolved[declared]

    c.unresolved[declared] = resolve


def _enum(c: Context, enum: t.Enum, e: tree.Enum) -> None:
    if not e.cases:
        raise Refusal.at(e.span, "this declares no case")
    marked = [position for position, case in enumerate(e.cases) for _ in range(case.initial)]
    if len(marked) > 1:
        raise Refusal.at(e.cases[marked[1]].name.span, "only one case can be `initial`")
    enum.initial = marked[0] if marked else 0
    enum.arguments = [tuple(map(c.value_type, case.arguments)) for case in e.cases]
    enum.args = tuple(map(t.tuple_of, enum.arguments))
    if e.name is None and not enum.is_numbered:
        raise Refusal.at(e.span, "a state takes no arguments")


def _record(c: Context, record: t.Record, e: tree.RecordDeclaration) -> None:
    record.args = tuple([c.value_type(field.type) for field in e.fields])
    if e.layout:
        labels: set[str] = set()
        record.shape = _shape(e.layout, labels)
        if len(labels) != len(e.fields):
            message = f"this layout has {len(labels)} names for {len(e.fields)} fields"
            raise Refusal.at(e.layout.span, message)


def _shape(e: tree.Expression, labels: set[str]) -> t.Shape:
    if isinstance(e, tree.Name):
        if e.text in labels:
            raise Refusal.at(e.span, f"the layout has `{e.text}` twice")
        labels.add(e.text)
        return e.text
    if not (isinstance(e, tree.Form) and e.keyword == ","):
        raise Refusal.at(e.span, "a layout is made of names and tuples")
    # Names that stand side by side form a comb of their own, even beside a nested tuple.
    parts: list[t.Shape] = []
    run: list[t.Shape] = []
    for part in e.arguments:
        shape = _shape(part, labels)
        if isinstance(shape, str):
            run.append(shape)
        else:
            parts += [tuple(run), shape] if run else [shape]
            run = []
    return (*parts, tuple(run)) if run else tuple(parts)


def _asset(c: Context, asset: t.Asset, e: tree.Asset) -> None:
    if not e.fields:
        raise Refusal.at(e.name.span, "an asset needs at least one field")
    asset.keys = [member_index(asset, key) for key in e.keys] or [0]
    if asset.keys != sorted(set(asset.keys)):
        raise Refusal.at(e.keys[0].span, "name the keys once each, in the order of the fields")
    asset.values = [index for index in range(len(e.fields)) if index not in asset.keys]
    for name in e.sorted_by:
        if member_index(asset, name) in asset.keys:
            raise Refusal.at(name.span, "an asset cannot be `sorted by` one of its keys")
    types = {}
    for index in asset.keys:
        field = e.fields[index]
        types[index] = c.value_type(field.type)
        c.require("comparable", types[index], field.type.span)
        if field.default:
            raise Refusal.at(field.default.span, "the key of an asset cannot have a default")
    asset.key = t.tuple_of(list(types.values()))
    for index in asset.values:
        written = e.fields[index].type
        type_ = types[index] = c.type(written)
        c.require("storable", type_, written.span)
        if asset.kind != "map":
            c.require("allowed in a big map", type_, written.span)
        if type_.name in t.LINKS and any(f.name in t.LINKS for f in t.asset_of(type_).args):
            message = f"`{type_.args[0]}` has an aggregate or a partition, so it cannot be in one"
            raise Refusal.at(written.span, message)
    asset.args = tuple([types[index] for index in range(len(types))])
    names = [asset.members[index] for index in asset.values]
    values = [types[index] for index in asset.values]
    asset.value = t.record_of(f"asset_value<{asset}>", names, values)
