"""Tuples, records, assets and collections: their literals, and the way to their parts."""

from __future__ import annotations

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking.context import (
    Context,
    Member,
    member_index,
    require_value,
)
from sagnac.languages.archetype.model import Node
from sagnac.languages.archetype.syntax import tree
from sagnac.languages.archetype.types import Type
from sagnac.source.diagnostics import Refusal


def tuple_literal(c: Context, e: tree.Form, hint: Type | None) -> Node:
    if hint and hint.name == "*" and len(hint.args) == len(e.arguments):
        return model.product(list(map(c.check, e.arguments, hint.args)), e.span)
    return model.product([c.value(part) for part in e.arguments], e.span)


def collection(c: Context, e: tree.Form, hint: Type | None) -> Node:
    if hint and hint.name == "asset_view":
        keys = collection(c, e, t.plain(hint))
        return Node("convert", hint, (keys,), e.span)
    if hint and hint.name in ("list", "set", *t.MAPS):
        items = tuple([c.check(item, t.tuple_of(hint.args)) for item in e.arguments])
        return Node("collection", hint, items, e.span)
    if not e.arguments:
        hint_text = "give it a type, as in `make_list<nat>([])`"
        raise Refusal.at(e.span, "the type of this empty collection is not known", hint_text)
    first = c.value(e.arguments[0])
    rest = [c.check(item, first.type) for item in e.arguments[1:]]
    return Node("collection", t.list_of(first.type), (first, *rest), e.span)


def field_value(c: Context, value: tree.Expression, type_: Type, by_key: bool = False) -> Node:
    """The value of a field. An aggregate is given keys; a partition, in code, whole assets."""
    if type_.name not in t.LINKS:
        return c.check(value, type_)
    asset = t.asset_of(type_)
    by_key = by_key or type_.name == "aggregate" or c.place.kind == "initial value"
    if not (isinstance(value, tree.Form) and value.keyword == "["):
        raise Refusal.at(value.span, f"expected {'keys' if by_key else 'assets'} between brackets")
    items = [
        c.check(item, asset.key) if by_key else asset_literal(c, item, asset)
        for item in value.arguments
    ]
    return Node("collection", type_, tuple(items), value.span)


def asset_literal(c: Context, written: tree.Expression, asset: t.Asset) -> Node:
    value = c.check(written, asset)
    if value.op not in ("product", "make_asset"):
        raise Refusal.at(value.span, "expected an asset between braces, or `make_asset`")
    return value


def make_asset(c: Context, e: tree.Form, hint: Type | None) -> Node:
    assert e.types[0] is not None
    asset = c.asset(e.types[0])
    key = c.check(e.arguments[0], asset.key)
    value = c.infer(e.arguments[1], asset.value)
    if t.plain(value.type) is not t.plain(asset.value):
        value = c.convert(
            value, t.applied("asset_value", asset) if asset.values[1:] else asset.value
        )
    return Node("make_asset", asset, (key, value), e.span)


def record(c: Context, e: tree.Record, hint: Type | None) -> Node:
    for item in e.items:
        if item.operator != ":=":
            raise Refusal.at(item.value.span, f"`{item.operator}` is only for an asset's update")
    if e.base is not None:
        return _changed(c, e, c.value(e.base, hint))
    if all(item.name is None for item in e.items):
        if not isinstance(hint, t.Record):
            raise Refusal.at(e.span, "the type of this record is not known", "name its fields")
        if len(e.items) != len(hint.args):
            message = f"`{hint}` has {len(hint.args)} fields, but {len(e.items)} are given"
            raise Refusal.at(e.span, message)
        owner, given = hint, dict(enumerate(e.items))
    else:
        owner = _owner(c, e, hint)
        given = named_items(e, owner)
    fields = []
    for index, type_ in enumerate(owner.args):
        if index in given:
            fields.append(field_value(c, given[index].value, type_))
        elif index in owner.defaults:
            fields.append(owner.defaults[index])
        else:
            raise Refusal.at(e.span, f"the field `{owner.members[index]}` is missing")
    return Node("product", owner, tuple(fields), e.span)


def _owner(c: Context, e: tree.Record, hint: Type | None) -> t.Record:
    name = next(item.name for item in e.items if item.name)
    if isinstance(hint, t.Record) and name.text in hint.members:
        return hint
    found = c.lookup(tree.Name(name.span, name.text, e.scope), "field")
    if not (isinstance(found, Member) and isinstance(found.owner, t.Record)):
        raise Refusal.at(name.span, f"`{name.text}` is not a field")
    return found.owner


def named_items(e: tree.Record, owner: t.Record) -> dict[int, tree.Item]:
    given: dict[int, tree.Item] = {}
    for item in e.items:
        if item.name is None:
            raise Refusal.at(item.value.span, "this value needs the name of its field")
        if given.setdefault(member_index(owner, item.name), item) is not item:
            raise Refusal.at(item.name.span, f"the field `{item.name.text}` is given twice")
    return given


def _changed(c: Context, e: tree.Record, base: Node) -> Node:
    if not isinstance(base.type, t.Record):
        raise Refusal.at(base.span, f"expected a record, but found {base.type}")
    given = sorted(named_items(e, base.type).items())
    values = [c.check(item.value, base.type.args[index]) for index, item in given]
    return Node("with", base.type, (base, *values), e.span, [index for index, _ in given])


def index(c: Context, e: tree.Form, hint: Type | None) -> Node:
    subject, written = c.infer(e.arguments[0]), e.arguments[1]
    kind, args = subject.type.name, subject.type.args
    if kind == "*":
        position = c.check(written, t.NAT)
        if position.op != "literal" or position.data >= len(args):
            message = f"the index of this tuple is a literal from 0 to {len(args) - 1}"
            raise Refusal.at(position.span, message)
        return Node("field", args[position.data], (subject,), e.span, position.data)
    if kind in t.MAPS:
        return Node("get", t.option(args[1]), (subject, c.check(written, args[0])), e.span)
    if kind != "collection":
        raise Refusal.at(e.span, f"`[]` does not apply to {subject.type}")
    asset = t.asset_of(subject.type)
    result = t.option(t.applied("asset_value", asset))
    return Node("get", result, (subject, c.check(written, asset.key)), e.span)


def field(c: Context, e: tree.Field, hint: Type | None) -> Node:
    subject = c.infer(e.record)
    is_lookup = subject.op == "get" and subject.args[0].type.name == "collection"
    if e.optional:
        if subject.type.name != "option":
            raise Refusal.at(e.span, f"`?.` needs an option, but found {subject.type}")
        found = model.Binding("found", subject.type.args[0], "pattern variable")
        value = _field_of(model.read(found, e.span), e)
        require_value(value.type, e.span)
        return Node("map", t.option(value.type), (subject, value), e.span, [found])
    if is_lookup:
        missing = model.failure(e.span, "ASSET_NOT_FOUND", str(subject.args[0].type.args[0]))
        subject = Node("unwrap", subject.type.args[0], (subject, missing), e.span)
    return _field_of(subject, e)


def _field_of(subject: Node, e: tree.Field) -> Node:
    owner = subject.type
    if owner.name == "asset_value":
        asset = t.asset_of(owner)
        position = member_index(asset, e.name)
        if position in asset.keys:
            raise Refusal.at(e.name.span, f"`{e.name.text}` is the key, so it is not in the value")
        return Node("asset field", asset.args[position], (subject,), e.span, position)
    if not isinstance(owner, t.Record) or (owner.name == "asset" and subject.op != "the"):
        raise Refusal.at(e.record.span, f"expected a record or an asset's value, but found {owner}")
    position = member_index(owner, e.name)
    op = "asset field" if subject.op == "the" else "field"
    return Node(op, owner.args[position], (subject,), e.span, position)


def stored_field(node: Node) -> tuple[Node, Node] | None:
    """The collection and the key, if the expression is `collection[key].field`."""
    if node.op == "asset field" and node.args[0].op == "unwrap":
        collection, key = node.args[0].args[0].args
        return collection, key
    return None
