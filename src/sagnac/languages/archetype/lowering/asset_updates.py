"""`update`, `update_all` and `add_update`."""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.core import build, terms
from sagnac.core.terms import Let, Term, Variable
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering import asset_storage as stored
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
    links: dict[str, stored.Link] = {}
    values: dict[int, Term] = {}
    with in_hand(low, asset, row):
        for effect, node in zip(effects, nodes, strict=True):
            if node.type.name not in t.LINKS:
                values[effect.field] = low.term(node)
                continue
            link = links[asset.members[effect.field]] = stored.link_of(
                low, node, effect.operator, setup
            )
            keys = stored.key_set(low, link)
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
    checks = stored.check_links(low, by_name, *failure[: 1 if failure[0] == "NOT_FOUND" else 2])
    rewrite = stored.rewrite(low, asset, row, values, exists)
    return build.block(
        [*setup, *checks, rewrite, *stored.store_parts(low, by_name, last_first=False)]
    )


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
            terms.MapEach(
                entry, old, stored.changed_value(low, asset, row, values), old.type, low.span
            ),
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

    def new(key: Term) -> stored.New:
        # Nothing can leave an aggregate or a partition that starts empty.
        kept = {e.field: given[e.field] for e in effects if e.operator != "-="}
        fields = [_with_defaults(kept.get(p) or asset.defaults[p], asset) for p in asset.values]
        with in_hand(low, asset, new_row(low, asset, key)):
            return stored.with_fields(low, asset, key, fields)

    def either(key: Term) -> Term:
        # Setting only fields that have no default replaces the whole asset, defaults and all.
        if not any(effect.field in asset.defaults for effect in effects):
            return stored.insert(low, asset, new(key), must_be_new=False)
        row = new_row(low, asset, key)
        if receiver.type.name == "collection" and not any(a.name in t.LINKS for a in asset.args):
            values = {
                position: lower_on(low, asset, row, value) for position, value in given.items()
            }
            failing = [value for value in values.values() if low.risk(value) & FAILS]
            if len(failing) < 2 and not any(e.written in ("&=", "|=") and failing for e in effects):
                return _upsert(low, asset, row, values)
        if receiver.type.name == "collection":
            add = stored.insert(low, asset, new(key), must_be_new=False)
            update = _apply(low, asset, row, effects, nodes, exists=True)
        else:
            add = stored.add_to_field(
                low, receiver, key, stored.put(low, asset, key, new(key).value)
            )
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
    changed = stored.changed_value(low, asset, row, values)
    if not row.value_is_used:
        return stored.put(low, asset, row.key, changed)
    # A field without a default is set by the update, so its new value can stand for its old one.
    fresh = {p: Variable("field", values[p].type) for p in asset.values if p not in kept}
    start = [low.var(fresh[p]) if p in fresh else low.term(asset.defaults[p]) for p in asset.values]
    found = maps.get(low, low.read(asset.binding), row.key)
    old = build.if_some(found, lambda value: value, stored.record(low, asset, start), low.span)
    changed = stored.changed_value(
        low, asset, row, {p: low.var(fresh[p]) if p in fresh else v for p, v in values.items()}
    )
    bound = [build.let(variable, values[position]) for position, variable in fresh.items()]
    return build.block(
        [*bound, build.let(row.value, old)], stored.put(low, asset, row.key, changed)
    )


RULES: dict[str, Rule] = {
    "asset update": _update,
    "asset update_all": _update_all,
    "asset add_update": _add_update,
}
