"""The methods of assets, of their views, and of aggregates and partitions."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking import operators, records
from sagnac.languages.archetype.checking.context import (
    Context,
    Member,
    member_index,
    require_count,
)
from sagnac.languages.archetype.model import Effect, Node
from sagnac.languages.archetype.syntax import tree
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.text import Span

_WRITABLE = ("collection", *t.LINKS)
# For each method that is an instruction: its number of arguments, and the receivers that have it.
INSTRUCTIONS = {
    "add": (1, _WRITABLE),
    "put": (1, ("collection",)),
    "remove": (1, _WRITABLE),
    "clear": (0, ("asset_view",)),
    "remove_if": (1, _WRITABLE),
    "remove_all": (0, _WRITABLE),
    "update": (2, ("collection",)),
    "update_all": (1, t.KEY_SOURCES),
    "add_update": (2, ("collection", "partition")),
    "put_remove": (2, ("collection",)),
}
QUERIES = {
    **dict.fromkeys(("contains", "nth", "select", "sum", "head", "tail"), 1),
    "count": 0,
    "to_container": 0,
    "sort": None,
}


def _receiver(c: Context, receiver: Node, e: tree.MethodCall) -> t.Asset:
    name = e.method.text
    if name not in INSTRUCTIONS and name not in QUERIES:
        hint = did_you_mean(name, [*INSTRUCTIONS, *QUERIES])
        raise Refusal.at(e.method.span, f"assets have no method `{name}`", hint)
    if c.place.in_predicate:
        raise Refusal.at(e.span, "an asset's method cannot be called inside a predicate")
    asset = t.asset_of(receiver.type)
    if (
        name not in ("count", "contains", "nth", "head", "tail")
        or receiver.type.name != "asset_view"
    ):
        require_own(c, asset, e.span)
    if name in ("remove_if", "update_all") or name in QUERIES.keys() - {"contains", "to_container"}:
        require_iterable(receiver)
    return asset


def require_own(c: Context, asset: t.Asset, span: Span) -> None:
    if c.names.get(asset.title) is not asset:
        raise Refusal.at(span, f"the assets of `{asset}` are in another contract's storage")
    c.note_storage(span, asset.title)


def require_iterable(source: Node) -> None:
    if source.type.name == "collection" and t.asset_of(source.type).kind == "big_map":
        hint = "declare it `to iterable_big_map`"
        raise Refusal.at(source.span, "the assets in a big map cannot be gone through", hint)


@contextmanager
def in_hand(c: Context, asset: t.Asset) -> Iterator[None]:
    """A scope in which `the` is one of the assets, and its fields go by their bare names."""
    with c.scope():
        if not isinstance(c.names.get("the"), model.Binding):  # an enclosing `? :` keeps its own
            c.shadow("the", Member(asset, -1, in_hand=True))
        for position, name in enumerate(asset.members):
            c.shadow(name, Member(asset, position, in_hand=True))
        yield


def field_in_hand(asset: t.Declared, position: int, span: Span) -> Node:
    return Node(
        "asset field", asset.args[position], (Node("the", asset, (), span),), span, position
    )


def _predicate(c: Context, asset: t.Asset, written: tree.Expression) -> Node:
    with in_hand(c, asset):
        c.place.in_predicate = True
        try:
            return c.check(written, t.BOOL)
        finally:
            c.place.in_predicate = False


def query(c: Context, receiver: Node, e: tree.MethodCall) -> Node:
    asset, name, given = _receiver(c, receiver, e), e.method.text, e.arguments
    if name not in QUERIES:
        raise Refusal.at(e.span, f"`{name}` is an instruction, and has no value")
    op, view = f"asset {name}", t.applied("asset_view", asset)
    count = QUERIES[name]
    if count is None:
        return Node(op, view, (receiver,), e.span, [_criterion(c, asset, each) for each in given])
    require_count(e.span, name, count, len(given))
    if name == "to_container":
        collection = model.read(asset.binding, e.span)
        return Node("convert", t.applied("asset_container", asset), (collection,), e.span)
    if name == "count":
        return Node(op, t.NAT, (receiver,), e.span)
    if name == "contains":
        argument, result = c.check(given[0], asset.key), t.BOOL
    elif name == "select":
        argument, result = _predicate(c, asset, given[0]), view
    elif name == "sum":
        with in_hand(c, asset):
            argument = c.infer(given[0])
        result = argument.type
        if result not in (t.NAT, t.INT, t.RATIONAL, t.TEZ):
            raise Refusal.at(argument.span, f"expected a number or tez, but found {result}")
    else:
        argument, result = c.check(given[0], t.NAT), t.option(asset.key) if name == "nth" else view
    return Node(op, result, (receiver, argument), e.span)


def _criterion(c: Context, asset: t.Asset, written: tree.Expression) -> tuple[int, bool]:
    """A field, and whether it ascends."""
    ascending = True
    match written:
        case tree.Call(function=tree.Name(text="asc" | "desc" as order), arguments=[inner]):
            ascending, written = order == "asc", inner
    if not isinstance(written, tree.Name):
        raise Refusal.at(written.span, "expected a field, `asc(field)` or `desc(field)`")
    position = member_index(asset, written)
    c.require("comparable", asset.args[position], written.span)
    return position, ascending


def instruction(c: Context, receiver: Node, e: tree.MethodCall) -> Node:
    asset, name, given, span = _receiver(c, receiver, e), e.method.text, e.arguments, e.span
    if name not in INSTRUCTIONS:
        raise Refusal.at(span, f"`{name}` is an expression, and its value is not used")
    count, receivers = INSTRUCTIONS[name]
    kind = receiver.type.name
    if kind not in receivers:
        raise Refusal.at(span, f"`{name}` does not apply to {receiver.type}")
    require_count(span, name, count, len(given))
    c.note_effect(span)
    if kind in t.LINKS and name != "update_all" and not records.stored_field(receiver):
        raise Refusal.at(receiver.span, "expected a field of a stored asset: `asset[key].field`")
    if kind not in t.LINKS and name in ("add", "remove", "clear"):
        _require_unpartitioned(c, asset, e)
    if name == "put_remove" and asset.kind == "iterable_big_map":
        raise Refusal.at(span, "`put_remove` does not apply to an iterable big map")
    args = []
    if name in ("add", "put") and kind != "aggregate":
        args.append(records.asset_literal(c, given[0], asset))
    elif name == "remove_if":
        args.append(_predicate(c, asset, given[0]))
    elif given and name != "update_all":
        args.append(c.check(given[0], asset.key))
    if name == "put_remove":
        args.append(c.check(given[1], t.option(t.applied("asset_value", asset))))
    if "update" not in name:
        return model.instruction(f"asset {name}", span, receiver, *args)
    effects, values = _effects(c, asset, given[-1], name == "add_update")
    return model.instruction(f"asset {name}", span, receiver, *args, *values, data=effects)


def _require_unpartitioned(c: Context, asset: t.Asset, e: tree.MethodCall) -> None:
    for binding in c.module.storage:
        owner = binding.type.args[0] if binding.kind == "asset" else None
        if isinstance(owner, t.Asset) and t.applied("partition", asset) in owner.args:
            field = owner.members[owner.args.index(t.applied("partition", asset))]
            message = f"`{e.method.text}` would break the partition `{field}` of `{owner}`"
            raise Refusal.at(e.span, message, f"go through `{owner}[key].{field}`")


def _effects(
    c: Context, asset: t.Asset, written: tree.Expression, adds: bool
) -> tuple[list[Effect], list[Node]]:
    if not isinstance(written, tree.Record) or written.base:
        raise Refusal.at(written.span, "expected changes between braces, as in `{ count += 1 }`")
    given = records.named_items(written, asset)
    effects, values = [], []
    with in_hand(c, asset):
        for position, item in sorted(given.items()):
            if position in asset.keys:
                raise Refusal.at(item.value.span, "the key of an asset cannot be updated")
            effect, value = field_effect(c, asset, position, item.operator, item.value)
            effects.append(effect)
            values.append(value)
    if adds and not all(
        _needs_only_defaults(value, asset, e) for e, value in zip(effects, values, strict=True)
    ):
        message = "the asset may be new, so only a field with a default can read itself or others"
        raise Refusal.at(written.span, message)
    for position in asset.values if adds else ():
        sets = position in given and given[position].operator == ":="
        if not sets and position not in asset.defaults:
            message = f"`{asset.members[position]}` has no default, so `add_update` must set it"
            raise Refusal.at(written.span, message)
    return effects, values


def _needs_only_defaults(node: Node, asset: t.Asset, effect: Effect) -> bool:
    if node.op == "asset field" and node.args[0].type is asset:
        has_defaults = node.data in asset.defaults and effect.field in asset.defaults
        return has_defaults or node.data in asset.keys
    if node.op in ("asset select", "asset sum") and node.args[0].type.args[0] is asset:
        return True
    return all(_needs_only_defaults(arg, asset, effect) for arg in node.args)


def field_effect(
    c: Context, asset: t.Asset, position: int, operator: str, written: tree.Expression
) -> tuple[Effect, Node]:
    type_, span = asset.args[position], written.span
    old = field_in_hand(asset, position, span)
    if type_.name in t.LINKS and operator in (":=", "+=", "-="):
        value = records.field_value(c, written, type_, by_key=operator == "-=")
        return Effect(position, operator, operator), value
    if type_.name in ("set", "map") and operator in ("+=", "-="):
        item = t.tuple_of(type_.args) if operator == "+=" else type_.args[0]
        items = c.infer(written, t.list_of(item))
        if items.type is not t.applied("set", item):
            items = c.convert(items, t.list_of(item))
        value = Node("add all" if operator == "+=" else "remove all", type_, (old, items), span)
    else:
        value = operators.compound(c, operator, old, written, span)
        if operator in ("&=", "|=") and type_ is t.BOOL:
            value.op = f"greedy_{value.op}"
    return Effect(position, ":=", operator), value


def merge_updates(c: Context, first: Node, second: Node) -> Node | None:
    """One update for two in a row on the same key, where the second only sets fields.

    The language defines it so: all the values are worked out before either update is made, and
    where both set a field, the first value is not worked out at all.
    """
    if not (
        first.op == second.op == "asset update"
        and all(map(model.alike, first.args[:2], second.args))
    ):
        return None
    asset = t.asset_of(first.args[0].type)
    for effect in second.data:
        if effect.written != ":=" and asset.args[effect.field].name not in ("set", "map"):
            return None
    changes = {
        effect.field: (effect, value)
        for update in (first, second)
        for effect, value in zip(update.data, update.args[2:], strict=True)
    }
    changed = {effect.field for effect in first.data}
    if any(_reads(value, asset, changed) for value in second.args[2:]):
        message = "this update does not see the one just before it, which is on the same key"
        hint = "the two are made as one; put another instruction, such as a `const`, between them"
        c.diagnostics.warning(second.span, message, hint)
    merged = [changes[field] for field in sorted(changes)]
    args = (*first.args[:2], *[value for _, value in merged])
    span = first.span.to(second.span)
    return model.instruction("asset update", span, *args, data=[effect for effect, _ in merged])


def _reads(node: Node, asset: t.Asset, fields: set[int]) -> bool:
    if node.op == "asset field" and node.data in fields:
        owner = node.args[0].type
        if asset in (owner, *owner.args):
            return True
    return any(_reads(arg, asset, fields) for arg in node.args)
