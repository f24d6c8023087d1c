"""Storing, removing and rewriting one asset, as operations on maps and records.

The checks come in the language's order, since that decides which failure a call ends in.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.terms import Let, Term, Variable
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering import maps
from sagnac.languages.archetype.lowering.asset_queries import (
    fetch,
    new_row,
    value_field,
)
from sagnac.languages.archetype.lowering.context import Lowering, Row
from sagnac.languages.archetype.model import Node
from sagnac.languages.archetype.representation import core_type
from sagnac.source.structs import Struct


class Link(Struct):
    """Keys that go into an aggregate or a partition, or out of it; for a partition, with values."""

    kind: str
    asset: t.Asset
    operator: str
    keys: list[Term]
    values: list[Term]


class New(Struct):
    """An asset about to be stored. `setup` binds the keys in its `links`."""

    key: Term
    value: Term
    links: list[Link] = []
    setup: list[Let | Term] = []


def link_of(low: Lowering, node: Node, operator: str, setup: list[Let | Term]) -> Link:
    link = Link(node.type.name, t.asset_of(node.type), operator, [], [])
    for item in node.args:
        if item.type is link.asset:
            child = new_asset(low, item)
            key = child.key
            link.values.append(child.value)
        else:
            key = low.term(item)
        if not isinstance(key, terms.Literal):
            name = Variable("key", key.type)
            setup.append(build.let(name, key))
            key = low.var(name)
        link.keys.append(key)
    return link


def key_set(low: Lowering, link: Link) -> Term:
    return terms.Collection(tuple(link.keys), core.set_of(core_type(link.asset.key)), low.span)


def record(low: Lowering, asset: t.Asset, values: Sequence[Term]) -> Term:
    if len(values) < 2:
        return low.tuple(values)
    return low.backwards(
        values, lambda *parts: build.product(core_type(asset.value), parts, low.span)
    )


def new_asset(low: Lowering, node: Node) -> New:
    asset = node.type
    assert isinstance(asset, t.Asset)
    if node.op == "make_asset":
        key, value = low.all(node.args)
        return New(key, value if asset.values else build.UNIT)
    keys = low.all([node.args[position] for position in asset.keys])
    return with_fields(
        low,
        asset,
        low.backwards(keys, lambda *parts: low.tuple(parts)),
        [node.args[p] for p in asset.values],
    )


def with_fields(low: Lowering, asset: t.Asset, key: Term, fields: Sequence[Node]) -> New:
    new, values = New(key, build.UNIT), []
    for field in fields:
        if field.type.name in t.LINKS:
            new.links.append(link_of(low, field, ":=", new.setup))
        values.append(
            key_set(low, new.links[-1]) if field.type.name in t.LINKS else low.term(field)
        )
    new.value = record(low, asset, values)
    return new


def has(low: Lowering, asset: t.Asset, key: Term) -> Term:
    return maps.contains(low, low.read(asset.binding), key)


def put(low: Lowering, asset: t.Asset, key: Term, value: Term) -> Term:
    return low.write(asset.binding, maps.put(low, low.read(asset.binding), key, value))


def check_links(low: Lowering, links: Sequence[Link], *failure: str) -> list[Term]:
    """What joins an aggregate must exist, and what joins a partition must not."""
    condition = None
    for link in links:
        for key in link.keys if link.operator != "-=" else ():
            test = has(low, link.asset, key)
            test = low.op("NOT", test) if link.kind == "partition" else test
            condition = low.op("AND", test, condition) if condition else test
    return [low.if_(condition, build.UNIT, low.fail(*failure))] if condition else []


def store_parts(low: Lowering, links: Sequence[Link], last_first: bool) -> list[Term]:
    """Put the assets that join a partition in their collection, and take out those that leave."""
    steps = []
    for link in links:
        if link.kind == "partition" and link.operator == "-=":
            steps += [remove(low, link.asset, key) for key in link.keys]
        elif link.values:
            parts = [
                put(low, link.asset, *part) for part in zip(link.keys, link.values, strict=True)
            ]
            steps += reversed(parts) if last_first else parts
    return steps


def _swap(
    low: Lowering, asset: t.Asset, key: Term, value: Term, failure: Term, is_new: bool
) -> Term:
    """Store a value and check whether its key was there, in one access."""
    outcome = low.op("GET_AND_UPDATE", key, build.some(value, low.span), low.read(asset.binding))
    old, changed = (
        Variable(name, type_)
        for name, type_ in zip(("old", "changed"), outcome.type.args, strict=True)
    )
    present, absent = (failure, build.UNIT) if is_new else (build.UNIT, failure)
    opened = Let(terms.ProductPattern((terms.Binding(old), terms.Binding(changed))), outcome)
    check = build.if_some(low.var(old), lambda _: present, absent, low.span)
    return build.block([opened, check, low.write(asset.binding, low.var(changed))])


def _can_swap(low: Lowering, asset: t.Asset, value: Term) -> bool:
    return not (asset.is_set or asset.kind == "iterable_big_map" or low.risk(value))


def insert(low: Lowering, asset: t.Asset, new: New, must_be_new: bool) -> Term:
    links = [link for link in new.links if link.keys]
    first = {link.kind: str(link.asset) for link in reversed(links)}
    failure = ["KEY_EXISTS", first.get("partition", "")]
    if "aggregate" in first:
        failure = (
            ["KEY_EXISTS_OR_NOT_FOUND", first["aggregate"]] if len(first) > 1 else ["NOT_FOUND"]
        )
    checks = [*new.setup, *check_links(low, links, *failure)]
    parts = store_parts(low, links, last_first=True)
    if not must_be_new:
        return build.block([*checks, put(low, asset, new.key, new.value), *parts])
    exists = low.fail("KEY_EXISTS", str(asset))
    if not links and _can_swap(low, asset, new.value):
        return _swap(low, asset, new.key, new.value, exists, is_new=True)

    def add(key: Term) -> Term:
        store = low.write(asset.binding, maps.put_new(low, low.read(asset.binding), key, new.value))
        return build.block([low.if_(has(low, asset, key), exists), *checks, store, *parts])

    return low.held([new.key], add)


def _partitions(asset: t.Asset) -> list[int]:
    return [position for position in asset.values if asset.args[position].name == "partition"]


def remove_each(low: Lowering, asset: t.Asset, keys: Term) -> Term:
    key = Variable("key", core_type(asset.key))
    return low.for_each([key], keys, remove(low, asset, low.var(key)))


def remove_parts(low: Lowering, asset: t.Asset, value: Term) -> list[Term]:
    return [
        remove_each(low, t.asset_of(asset.args[position]), value_field(low, asset, value, position))
        for position in _partitions(asset)
    ]


def remove(low: Lowering, asset: t.Asset, key: Term, value: Term | None = None) -> Term:
    """Remove an asset, and those in its partitions. Its value may be at hand already."""

    def steps(key: Term) -> Term:
        own = low.write(asset.binding, maps.remove(low, low.read(asset.binding), key))
        if not _partitions(asset):
            return own
        found = value or fetch(low, asset, key)
        return low.held([found], lambda found: build.block([*remove_parts(low, asset, found), own]))

    return low.held([key], steps)


def rewrite(
    low: Lowering, asset: t.Asset, row: Row, values: dict[int, Term], exists: bool = False
) -> Term:
    """Replace fields of the asset in a row, whose value is at hand if it `exists`."""
    changed = changed_value(low, asset, row, values)
    if not asset.values[1:] and not row.value_is_used:
        return put(low, asset, row.key, changed)
    if exists:
        return put(low, asset, row.key, changed)
    if not row.value_is_used and _can_swap(low, asset, changed):
        return _swap(
            low, asset, row.key, changed, low.fail("ASSET_NOT_FOUND", str(asset)), is_new=False
        )
    found = build.let(row.value, fetch(low, asset, row.key))
    return build.block([found], put(low, asset, row.key, changed))


def changed_value(low: Lowering, asset: t.Asset, row: Row, values: dict[int, Term]) -> Term:
    """The row's value with some fields replaced, which are worked out from the first."""
    if not asset.values[1:]:
        return values[asset.values[0]]
    places = [(asset.values.index(position), value) for position, value in values.items()]
    if len(places) == len(asset.values):
        return terms.Build(tuple(places), row.value.type, low.span)
    row.value_is_used = True
    result = low.var(row.value)
    for index, value in places:
        result = terms.Update(result, (index,), value, result.type, low.span)
    return result


def with_owner(low: Lowering, field: Node, body: Callable[[t.Asset, Term], Term]) -> Term:
    """For `asset[key].field`, a body that is given the asset and the key."""
    collection, key = field.args[0].args[0].args
    return low.held([low.term(key)], lambda value: body(t.asset_of(collection.type), value))


def change_keys(
    low: Lowering, owner: t.Asset, key: Term, position: int, change: Callable[[Term], Term]
) -> Term:
    row = new_row(low, owner, key)
    row.value_is_used = True
    keys = value_field(low, owner, low.var(row.value), position)
    return rewrite(low, owner, row, {position: change(keys)})


def add_to_field(low: Lowering, field: Node, key: Term, before: Term) -> Term:
    def add(owner: t.Asset, at: Term) -> Term:
        return change_keys(low, owner, at, field.data, lambda keys: maps.put(low, keys, key))

    return build.block([before], with_owner(low, field, add))
