"""Changing assets: the methods that are instructions, as operations on maps and records.

The checks come in the language's order, since that decides which failure a call ends in.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from msgspec import Struct

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.terms import Let, Term, Variable
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering import maps
from sagnac.languages.archetype.lowering.asset_queries import (
    each,
    fetch,
    in_hand,
    lower_on,
    new_row,
    value_field,
)
from sagnac.languages.archetype.lowering.context import FAILS, Lowering, Row, Rule
from sagnac.languages.archetype.model import Effect, Node
from sagnac.languages.archetype.representation import core_type


class _Link(Struct):
    """Keys that go into an aggregate or a partition, or out of it; for a partition, with values."""

    kind: str
    asset: t.Asset
    operator: str
    keys: list[Term]
    values: list[Term]


class _New(Struct):
    """An asset about to be stored. `setup` binds the keys in its `links`."""

    key: Term
    value: Term
    links: list[_Link] = []
    setup: list[Let | Term] = []


def _link(low: Lowering, node: Node, operator: str, setup: list[Let | Term]) -> _Link:
    link = _Link(node.type.name, t.asset_of(node.type), operator, [], [])
    for item in node.args:
        if item.type is link.asset:
            child = _new(low, item)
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


def _key_set(low: Lowering, link: _Link) -> Term:
    return terms.Collection(tuple(link.keys), core.set_of(core_type(link.asset.key)), low.span)


def _record(low: Lowering, asset: t.Asset, values: Sequence[Term]) -> Term:
    if len(values) < 2:
        return low.tuple(values)
    return low.backwards(
        values, lambda *parts: build.product(core_type(asset.value), parts, low.span)
    )


def _new(low: Lowering, node: Node) -> _New:
    asset = node.type
    assert isinstance(asset, t.Asset)
    if node.op == "make_asset":
        key, value = low.terms(node.args)
        return _New(key, value if asset.values else build.UNIT)
    keys = low.terms([node.args[position] for position in asset.keys])
    return _with_fields(
        low,
        asset,
        low.backwards(keys, lambda *parts: low.tuple(parts)),
        [node.args[p] for p in asset.values],
    )


def _with_fields(low: Lowering, asset: t.Asset, key: Term, fields: Sequence[Node]) -> _New:
    new, values = _New(key, build.UNIT), []
    for field in fields:
        if field.type.name in t.LINKS:
            new.links.append(_link(low, field, ":=", new.setup))
        values.append(
            _key_set(low, new.links[-1]) if field.type.name in t.LINKS else low.term(field)
        )
    new.value = _record(low, asset, values)
    return new


def _first_assets(low: Lowering, node: Node) -> Term:
    assets = [_new(low, each) for each in node.args]
    entries = [(new.key, build.block(new.setup, new.value)) for new in assets]
    return maps.literal(low, core_type(node.type), entries)


def _has(low: Lowering, asset: t.Asset, key: Term) -> Term:
    return maps.contains(low, low.read(asset.binding), key)


def _put(low: Lowering, asset: t.Asset, key: Term, value: Term) -> Term:
    return low.write(asset.binding, maps.put(low, low.read(asset.binding), key, value))


def _check_links(low: Lowering, links: Sequence[_Link], *failure: str) -> list[Term]:
    """What joins an aggregate must exist, and what joins a partition must not."""
    condition = None
    for link in links:
        for key in link.keys if link.operator != "-=" else ():
            test = _has(low, link.asset, key)
            test = low.op("NOT", test) if link.kind == "partition" else test
            condition = low.op("AND", test, condition) if condition else test
    return [low.if_(condition, build.UNIT, low.fail(*failure))] if condition else []


def _store_parts(low: Lowering, links: Sequence[_Link], last_first: bool) -> list[Term]:
    """Put the assets that join a partition in their collection, and take out those that leave."""
    steps = []
    for link in links:
        if link.kind == "partition" and link.operator == "-=":
            steps += [_remove(low, link.asset, key) for key in link.keys]
        elif link.values:
            parts = [
                _put(low, link.asset, *part) for part in zip(link.keys, link.values, strict=True)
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


def _insert(low: Lowering, asset: t.Asset, new: _New, must_be_new: bool) -> Term:
    links = [link for link in new.links if link.keys]
    first = {link.kind: str(link.asset) for link in reversed(links)}
    failure = ["KEY_EXISTS", first.get("partition", "")]
    if "aggregate" in first:
        failure = (
            ["KEY_EXISTS_OR_NOT_FOUND", first["aggregate"]] if len(first) > 1 else ["NOT_FOUND"]
        )
    checks = [*new.setup, *_check_links(low, links, *failure)]
    parts = _store_parts(low, links, last_first=True)
    if not must_be_new:
        return build.block([*checks, _put(low, asset, new.key, new.value), *parts])
    exists = low.fail("KEY_EXISTS", str(asset))
    if not links and _can_swap(low, asset, new.value):
        return _swap(low, asset, new.key, new.value, exists, is_new=True)

    def add(key: Term) -> Term:
        store = low.write(asset.binding, maps.put_new(low, low.read(asset.binding), key, new.value))
        return build.block([low.if_(_has(low, asset, key), exists), *checks, store, *parts])

    return low.held([new.key], add)


def _partitions(asset: t.Asset) -> list[int]:
    return [position for position in asset.values if asset.args[position].name == "partition"]


def _remove_each(low: Lowering, asset: t.Asset, keys: Term) -> Term:
    key = Variable("key", core_type(asset.key))
    return low.for_each([key], keys, _remove(low, asset, low.var(key)))


def _remove_parts(low: Lowering, asset: t.Asset, value: Term) -> list[Term]:
    return [
        _remove_each(
            low, t.asset_of(asset.args[position]), value_field(low, asset, value, position)
        )
        for position in _partitions(asset)
    ]


def _remove(low: Lowering, asset: t.Asset, key: Term, value: Term | None = None) -> Term:
    """Remove an asset, and those in its partitions. Its value may be at hand already."""

    def steps(key: Term) -> Term:
        own = low.write(asset.binding, maps.remove(low, low.read(asset.binding), key))
        if not _partitions(asset):
            return own
        found = value or fetch(low, asset, key)
        return low.held(
            [found], lambda found: build.block([*_remove_parts(low, asset, found), own])
        )

    return low.held([key], steps)


def _rewrite(
    low: Lowering, asset: t.Asset, row: Row, values: dict[int, Term], exists: bool = False
) -> Term:
    """Replace fields of the asset in a row. Unless it `exists` and is at hand, fetch it if need be."""
    changed = _changed(low, asset, row, values)
    if not asset.values[1:] and not row.value_is_used:
        return _put(low, asset, row.key, changed)
    if exists:
        return _put(low, asset, row.key, changed)
    if not row.value_is_used and _can_swap(low, asset, changed):
        return _swap(
            low, asset, row.key, changed, low.fail("ASSET_NOT_FOUND", str(asset)), is_new=False
        )
    found = build.let(row.value, fetch(low, asset, row.key))
    return build.block([found], _put(low, asset, row.key, changed))


def _changed(low: Lowering, asset: t.Asset, row: Row, values: dict[int, Term]) -> Term:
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


def _owner(low: Lowering, field: Node, body: Callable[[t.Asset, Term], Term]) -> Term:
    """For `asset[key].field`, a body that is given the asset and the key."""
    collection, key = field.args[0].args[0].args
    return low.held([low.term(key)], lambda value: body(t.asset_of(collection.type), value))


def _change_keys(
    low: Lowering, owner: t.Asset, key: Term, position: int, change: Callable[[Term], Term]
) -> Term:
    row = new_row(low, owner, key)
    row.value_is_used = True
    keys = value_field(low, owner, low.var(row.value), position)
    return _rewrite(low, owner, row, {position: change(keys)})


def _add_to_field(low: Lowering, field: Node, key: Term, before: Term) -> Term:
    def add(owner: t.Asset, at: Term) -> Term:
        return _change_keys(low, owner, at, field.data, lambda keys: maps.put(low, keys, key))

    return build.block([before], _owner(low, field, add))


def _add(low: Lowering, node: Node) -> Term:
    receiver, argument = node.args
    asset, kind = t.asset_of(receiver.type), receiver.type.name
    if kind == "aggregate":

        def link(key: Term) -> Term:
            check = low.if_(_has(low, asset, key), build.UNIT, low.fail("NOT_FOUND"))
            return _add_to_field(low, receiver, key, check)

        return low.held([low.term(argument)], link)
    new = _new(low, argument)
    if kind == "collection":
        return _insert(low, asset, new, must_be_new=node.op == "asset add")
    return low.held(
        [new.key],
        lambda key: _add_to_field(
            low, receiver, key, _insert(low, asset, _New(key, new.value), True)
        ),
    )


def _remove_one(low: Lowering, node: Node) -> Term:
    receiver, key = node.args[0], low.term(node.args[1])
    asset = t.asset_of(receiver.type)
    if receiver.type.name == "collection":
        return _remove(low, asset, key)

    def unlink(key: Term) -> Term:
        def change(owner: t.Asset, at: Term) -> Term:
            return _change_keys(
                low, owner, at, receiver.data, lambda keys: maps.remove(low, keys, key)
            )

        before = [_remove(low, asset, key)] if receiver.type.name == "partition" else []
        return build.block([*before, _owner(low, receiver, change)])

    return low.held([key], unlink)


def _remove_all(low: Lowering, node: Node) -> Term:
    (receiver,) = node.args
    asset = t.asset_of(receiver.type)
    if receiver.type.name == "collection":
        row = new_row(low, asset)
        parts = _remove_parts(low, asset, low.var(row.value))
        loop = [each(low, receiver, row, build.block([*parts]), fetches=False)] if parts else []
        nothing = maps.literal(low, core_type(receiver.type), [])
        return build.block([*loop, low.write(asset.binding, nothing)])

    def clear(owner: t.Asset, at: Term) -> Term:
        nothing = low.empty(core_type(receiver.type))
        if receiver.type.name == "aggregate":
            return _rewrite(low, owner, new_row(low, owner, at), {receiver.data: nothing})
        return _change_keys(
            low,
            owner,
            at,
            receiver.data,
            lambda keys: build.block([_remove_each(low, asset, keys)], nothing),
        )

    return _owner(low, receiver, clear)


def _remove_if(low: Lowering, node: Node) -> Term:
    receiver = node.args[0]
    asset = t.asset_of(receiver.type)
    row = new_row(low, asset)
    condition = lower_on(low, asset, row, node.args[1])
    if receiver.type.name == "collection":
        body = low.if_(condition, _remove(low, asset, row.key, low.var(row.value)))
    else:

        def unlink(owner: t.Asset, at: Term) -> Term:
            return _change_keys(
                low, owner, at, receiver.data, lambda keys: maps.remove(low, keys, row.key)
            )

        before = [_remove(low, asset, row.key)] if receiver.type.name == "partition" else []
        body = low.if_(condition, build.block([*before, _owner(low, receiver, unlink)]))
    return each(low, receiver, row, body, fetches=True)


def _clear(low: Lowering, node: Node) -> Term:
    asset = t.asset_of(node.args[0].type)
    row = new_row(low, asset)
    return each(low, node.args[0], row, _remove(low, asset, row.key), fetches=False)


def _put_remove(low: Lowering, node: Node) -> Term:
    asset = t.asset_of(node.args[0].type)
    collection, key, value = low.terms(node.args)
    entry = low.is_some(value) if asset.is_set else value
    return low.write(asset.binding, low.instruction("UPDATE", key, entry, collection))


def _apply(
    low: Lowering,
    asset: t.Asset,
    row: Row,
    effects: Sequence[Effect],
    nodes: Sequence[Node],
    exists: bool = False,
) -> Term:
    """An update of the asset in a row."""
    setup: list[Let | Term] = []
    links: dict[str, _Link] = {}
    values: dict[int, Term] = {}
    with in_hand(low, asset, row):
        for effect, node in zip(effects, nodes, strict=True):
            if node.type.name not in t.LINKS:
                values[effect.field] = low.term(node)
                continue
            link = links[asset.members[effect.field]] = _link(low, node, effect.operator, setup)
            keys = _key_set(low, link)
            if effect.operator != ":=":
                row.value_is_used = True
                keys = value_field(low, asset, low.var(row.value), effect.field)
                for key in link.keys:
                    keys = (maps.put if effect.operator == "+=" else maps.remove)(low, keys, key)
            values[effect.field] = keys
    if (
        any(_mentions_the(node, asset) for node in nodes if node.type.name in t.LINKS)
        and not exists
    ):
        setup.insert(0, build.let(row.value, fetch(low, asset, row.key)))
        exists = True
    by_name = [links[name] for name in sorted(links)]
    failure = [""]
    for link in by_name:
        if link.operator != "-=":
            own, other = ("NOT_FOUND", "KEY_EXISTS")[:: 1 if link.kind == "aggregate" else -1]
            failure = ["KEY_EXISTS_OR_NOT_FOUND" if failure[0] == other else own, str(asset)]
    checks = _check_links(low, by_name, *failure[: 1 if failure[0] == "NOT_FOUND" else 2])
    rewrite = _rewrite(low, asset, row, values, exists)
    return build.block([*setup, *checks, rewrite, *_store_parts(low, by_name, last_first=False)])


def _mentions_the(node: Node, asset: t.Asset) -> bool:
    return (node.op == "the" and node.type is asset) or any(
        _mentions_the(arg, asset) for arg in node.args
    )


def _update(low: Lowering, node: Node) -> Term:
    asset = t.asset_of(node.args[0].type)
    if not node.data:
        return build.UNIT
    return low.held(
        [low.term(node.args[1])],
        lambda key: _apply(low, asset, new_row(low, asset, key), node.data, node.args[2:]),
    )


def _update_all(low: Lowering, node: Node) -> Term:
    source, *nodes = node.args
    asset = t.asset_of(source.type)
    row = new_row(low, asset)
    if not node.data:
        return each(low, source, row, build.UNIT, fetches=False)
    if source.type.name == "collection" and asset.kind == "map" and all(map(_is_local, nodes)):
        values = {
            e.field: lower_on(low, asset, row, n) for e, n in zip(node.data, nodes, strict=True)
        }
        assert isinstance(row.key, terms.Var)
        entry = terms.ProductPattern((terms.Binding(row.key.variable), terms.Binding(row.value)))
        old = low.read(asset.binding)
        return low.write(
            asset.binding,
            terms.MapEach(entry, old, _changed(low, asset, row, values), old.type, low.span),
        )
    # The loop's own copy of a value may be stale, so the update has a row of its own.
    body = _apply(low, asset, new_row(low, asset, row.key), node.data, nodes)
    return each(low, source, row, body, fetches=False)


def _is_local(node: Node) -> bool:
    """Whether a new value depends on no other asset, and changes nothing."""
    if node.op == "call" or node.type.name in t.KEY_SOURCES:
        return False
    return all(map(_is_local, node.args))


def _with_defaults(node: Node, asset: t.Asset) -> Node:
    """A field's new value, for an asset that starts from its defaults."""
    if node.op == "asset field" and node.args[0].type is asset and node.data in asset.defaults:
        return asset.defaults[node.data]
    if node.op in ("asset select", "asset sum") and node.args[0].type.args[0] is asset:
        return node
    args = tuple([_with_defaults(arg, asset) for arg in node.args])
    return Node(node.op, node.type, args, node.span, node.data)


def _add_update(low: Lowering, node: Node) -> Term:
    receiver, written_key, *nodes = node.args
    asset, effects = t.asset_of(receiver.type), node.data
    given = {effect.field: value for effect, value in zip(effects, nodes, strict=True)}

    def new(key: Term) -> _New:
        fields = [_with_defaults(given.get(p) or asset.defaults[p], asset) for p in asset.values]
        with in_hand(low, asset, new_row(low, asset, key)):
            return _with_fields(low, asset, key, fields)

    def either(key: Term) -> Term:
        # Setting only fields that have no default replaces the whole asset, defaults and all.
        if not any(effect.field in asset.defaults for effect in effects):
            return _insert(low, asset, new(key), must_be_new=False)
        row = new_row(low, asset, key)
        if receiver.type.name == "collection" and not any(a.name in t.LINKS for a in asset.args):
            values = {
                position: lower_on(low, asset, row, value) for position, value in given.items()
            }
            failing = [value for value in values.values() if low.risk(value) & FAILS]
            if len(failing) < 2 and not any(e.written in ("&=", "|=") and failing for e in effects):
                return _upsert(low, asset, row, values)
        if receiver.type.name == "collection":
            add = _insert(low, asset, new(key), must_be_new=False)
            update = _apply(low, asset, row, effects, nodes, exists=True)
        else:
            add = _add_to_field(low, receiver, key, _put(low, asset, key, new(key).value))
            stranger = build.fail(low.tuple([low.failure("KEY_NOT_FOUND"), key]), span=low.span)
            is_member = maps.contains(low, low.term(receiver), key)
            update = low.if_(
                is_member, _apply(low, asset, row, effects, nodes, exists=True), stranger
            )
        found = maps.get(low, low.read(asset.binding), key)
        return build.if_some(
            found, lambda old: build.block([build.let(row.value, old)], update), add, low.span
        )

    return low.held([low.term(written_key)], either)


def _upsert(low: Lowering, asset: t.Asset, row: Row, values: dict[int, Term]) -> Term:
    """One look-up gives the old fields or their defaults, and one update follows for both."""
    kept = [position for position in asset.values if position in asset.defaults]
    changed = _changed(low, asset, row, values)
    if not row.value_is_used:
        return _put(low, asset, row.key, changed)
    # A field without a default is set by the update, so its new value can stand for its old one.
    fresh = {p: Variable("field", values[p].type) for p in asset.values if p not in kept}
    start = [low.var(fresh[p]) if p in fresh else low.term(asset.defaults[p]) for p in asset.values]
    found = maps.get(low, low.read(asset.binding), row.key)
    old = build.if_some(found, lambda value: value, _record(low, asset, start), low.span)
    changed = _changed(
        low, asset, row, {p: low.var(fresh[p]) if p in fresh else v for p, v in values.items()}
    )
    bound = [build.let(variable, values[position]) for position, variable in fresh.items()]
    return build.block([*bound, build.let(row.value, old)], _put(low, asset, row.key, changed))


RULES: dict[str, Rule] = {
    "first assets": _first_assets,
    "asset add": _add,
    "asset put": _add,
    "asset remove": _remove_one,
    "asset remove_all": _remove_all,
    "asset remove_if": _remove_if,
    "asset clear": _clear,
    "asset put_remove": _put_remove,
    "asset update": _update,
    "asset update_all": _update_all,
    "asset add_update": _add_update,
}
