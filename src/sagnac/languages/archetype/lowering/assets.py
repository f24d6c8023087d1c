"""The methods that add and remove assets, on collections, aggregates, partitions and views."""

from __future__ import annotations

from sagnac.core import build
from sagnac.core.terms import Term
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering import asset_storage as stored
from sagnac.languages.archetype.lowering import maps
from sagnac.languages.archetype.lowering.asset_queries import (
    each,
    lower_on,
    new_row,
)
from sagnac.languages.archetype.lowering.context import Lowering, Rule
from sagnac.languages.archetype.model import Node
from sagnac.languages.archetype.representation import core_type


def _first_assets(low: Lowering, node: Node) -> Term:
    assets = [stored.new_asset(low, each) for each in node.args]
    entries = [(new.key, build.block(new.setup, new.value)) for new in assets]
    return maps.literal(low, core_type(node.type), entries)


def _add(low: Lowering, node: Node) -> Term:
    receiver, argument = node.args
    asset, kind = t.asset_of(receiver.type), receiver.type.name
    if kind == "aggregate":

        def link(key: Term) -> Term:
            check = low.if_(stored.has(low, asset, key), build.UNIT, low.fail("NOT_FOUND"))
            return stored.add_to_field(low, receiver, key, check)

        return low.held([low.term(argument)], link)
    new = stored.new_asset(low, argument)
    if kind == "collection":
        return stored.insert(low, asset, new, must_be_new=node.op == "asset add")
    return low.held(
        [new.key],
        lambda key: stored.add_to_field(
            low, receiver, key, stored.insert(low, asset, stored.New(key, new.value), True)
        ),
    )


def _remove_one(low: Lowering, node: Node) -> Term:
    receiver, key = node.args[0], low.term(node.args[1])
    asset = t.asset_of(receiver.type)
    if receiver.type.name == "collection":
        return stored.remove(low, asset, key)

    def unlink(key: Term) -> Term:
        def change(owner: t.Asset, at: Term) -> Term:
            return stored.change_keys(
                low, owner, at, receiver.data, lambda keys: maps.remove(low, keys, key)
            )

        before = [stored.remove(low, asset, key)] if receiver.type.name == "partition" else []
        return build.block([*before, stored.with_owner(low, receiver, change)])

    return low.held([key], unlink)


def _remove_all(low: Lowering, node: Node) -> Term:
    (receiver,) = node.args
    asset = t.asset_of(receiver.type)
    if receiver.type.name == "collection":
        row = new_row(low, asset)
        parts = stored.remove_parts(low, asset, low.var(row.value))
        loop = [each(low, receiver, row, build.block([*parts]), fetches=False)] if parts else []
        nothing = maps.literal(low, core_type(receiver.type), [])
        return build.block([*loop, low.write(asset.binding, nothing)])

    def clear(owner: t.Asset, at: Term) -> Term:
        nothing = low.empty(core_type(receiver.type))
        if receiver.type.name == "aggregate":
            return stored.rewrite(low, owner, new_row(low, owner, at), {receiver.data: nothing})
        return stored.change_keys(
            low,
            owner,
            at,
            receiver.data,
            lambda keys: build.block([stored.remove_each(low, asset, keys)], nothing),
        )

    return stored.with_owner(low, receiver, clear)


def _remove_if(low: Lowering, node: Node) -> Term:
    receiver = node.args[0]
    asset = t.asset_of(receiver.type)
    row = new_row(low, asset)
    condition = lower_on(low, asset, row, node.args[1])
    if receiver.type.name == "collection":
        at_hand = low.var(row.value) if asset.kind == "map" else None
        body = low.if_(condition, stored.remove(low, asset, row.key, at_hand))
    else:

        def unlink(owner: t.Asset, at: Term) -> Term:
            return stored.change_keys(
                low, owner, at, receiver.data, lambda keys: maps.remove(low, keys, row.key)
            )

        before = [stored.remove(low, asset, row.key)] if receiver.type.name == "partition" else []
        body = low.if_(condition, build.block([*before, stored.with_owner(low, receiver, unlink)]))
    return each(low, receiver, row, body, fetches=True)


def _clear(low: Lowering, node: Node) -> Term:
    asset = t.asset_of(node.args[0].type)
    row = new_row(low, asset)
    return each(low, node.args[0], row, stored.remove(low, asset, row.key), fetches=False)


def _put_remove(low: Lowering, node: Node) -> Term:
    asset = t.asset_of(node.args[0].type)
    collection, key, value = low.all(node.args)
    entry = low.is_some(value) if asset.is_set else value
    return low.write(asset.binding, low.instruction("UPDATE", key, entry, collection))


RULES: dict[str, Rule] = {
    "first assets": _first_assets,
    "asset add": _add,
    "asset put": _add,
    "asset remove": _remove_one,
    "asset remove_all": _remove_all,
    "asset remove_if": _remove_if,
    "asset clear": _clear,
    "asset put_remove": _put_remove,
}
