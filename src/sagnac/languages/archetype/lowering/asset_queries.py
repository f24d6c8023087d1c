"""Reading assets: fields, loops, and the methods that are expressions.

A collection is a set or a map from key to value; an aggregate or a partition is a set of keys; a
view is a list of keys. A `select` that feeds another method makes no list, where that cannot be
told from making one.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.terms import Term, Variable
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering import lists, maps, operators, rationals
from sagnac.languages.archetype.lowering.context import FAILS, WRITES, Lowering, Row, Rule
from sagnac.languages.archetype.model import Node
from sagnac.languages.archetype.representation import RATIONAL, core_type


def new_row(low: Lowering, asset: t.Asset, key: Term | None = None) -> Row:
    key = key or low.var(Variable("key", core_type(asset.key)))
    return Row(key, Variable("the", core_type(asset.value)))


@contextmanager
def in_hand(low: Lowering, asset: t.Asset, row: Row) -> Iterator[None]:
    outer = low.rows.get(asset, row)
    low.rows[asset] = row
    yield
    low.rows[asset] = outer


def lower_on(low: Lowering, asset: t.Asset, row: Row, node: Node) -> Term:
    with in_hand(low, asset, row):
        return low.term(node)


def value_field(low: Lowering, asset: t.Asset, value: Term, position: int) -> Term:
    return low.part(value, asset.values.index(position)) if asset.values[1:] else value


def row_field(low: Lowering, asset: t.Asset, row: Row, position: int) -> Term:
    if position in asset.keys:
        return low.part(row.key, asset.keys.index(position)) if asset.keys[1:] else row.key
    row.value_is_used = True
    return value_field(low, asset, low.var(row.value), position)


def fetch(low: Lowering, asset: t.Asset, key: Term, blamed: t.Type | None = None) -> Term:
    return maps.fetch(low, low.read(asset.binding), key, "ASSET_NOT_FOUND", str(blamed or asset))


def _field(low: Lowering, node: Node) -> Term:
    (subject,) = node.args
    if isinstance(subject.type, t.Asset):
        return row_field(low, subject.type, low.rows[subject.type], node.data)
    asset = t.asset_of(subject.type)
    if subject.op == "unwrap":
        return value_field(
            low, asset, fetch(low, asset, low.term(subject.args[0].args[1])), node.data
        )
    return value_field(low, asset, low.term(subject), node.data)


def each(low: Lowering, source: Node, row: Row, body: Term, fetches: bool) -> Term:
    """Run the body on each asset of the source. If it `fetches`, a key without an asset fails."""
    asset = t.asset_of(source.type)
    assert isinstance(row.key, terms.Var)
    key = row.key.variable
    if source.type.name == "collection":
        return maps.for_each(
            low, [key] if asset.is_set else [key, row.value], low.term(source), body
        )
    if source.op == "asset select":
        condition = lower_on(low, asset, row, source.args[1])
        if _can_interleave(low, source.args[0], condition, body):
            return each(low, source.args[0], row, low.if_(condition, body), fetches=True)
    if fetches and not asset.is_set:
        owner = source.args[0].type if source.type.name in t.LINKS else asset
        blamed = owner if isinstance(owner, t.Asset) else owner.args[0]
        body = build.block([build.let(row.value, fetch(low, asset, row.key, blamed))], body)
    return low.for_each([key], low.term(source), body)


def _can_interleave(low: Lowering, source: Node, condition: Term, body: Term) -> bool:
    is_plain = source.type.name == "collection" and t.asset_of(source.type).kind == "map"
    if low.risk(condition) & WRITES:
        return False
    if low.risk(body) & FAILS and (low.risk(condition) or not is_plain):
        return False
    written = {term.variable for term in _walk(body) if isinstance(term, terms.Assign)}
    if written.isdisjoint(low.frame.storage.values()) or is_plain:
        return not any(isinstance(x, terms.Var) and x.variable in written for x in _walk(condition))
    return False


def _walk(term: Term) -> Iterator[Term]:
    pending = [term]
    while pending:
        yield (term := pending.pop())
        pending += terms.children(term)


def _series(low: Lowering, source: Node, row: Row, fetches: bool = False) -> lists.Series:
    return lists.Series(row.key, lambda body: each(low, source, row, body, fetches))


def _select(low: Lowering, node: Node) -> Term:
    asset = t.asset_of(node.type)
    row = new_row(low, asset)
    condition = lower_on(low, asset, row, node.args[1])
    series = _series(low, node.args[0], row, fetches=True)
    return lists.reverse(low, lists.gather(low, series, lambda _: condition))


def _pass(low: Lowering, node: Node) -> Term:
    source, argument = node.args[0], low.term(node.args[1])
    name = node.op.removeprefix("asset ")
    if name == "contains" and source.type.name != "asset_view":
        return maps.contains(low, low.term(source), argument)
    series = _series(low, source, new_row(low, t.asset_of(source.type)))
    if low.risk(argument) == FAILS and name != "contains":  # it is worked out for each asset
        return lists.PASSES[name](low, series, argument)
    return low.held([argument], lambda value: lists.PASSES[name](low, series, value))


def _count(low: Lowering, node: Node) -> Term:
    (source,) = node.args
    if source.op != "asset select":
        return maps.size(low, low.term(source))

    def loop(count: Variable) -> Term:
        step = low.assign(count, low.op("ADD", low.var(count), low.literal(1, core.NAT)))
        return each(low, source, new_row(low, t.asset_of(source.type)), step, fetches=False)

    return low.accumulate(low.literal(0, core.NAT), loop)


def _sum(low: Lowering, node: Node) -> Term:
    asset = t.asset_of(node.args[0].type)
    row = new_row(low, asset)
    value = lower_on(low, asset, row, node.args[1])
    is_rational = node.type is t.RATIONAL

    def loop(total: Variable) -> Term:
        both = low.var(total), value
        more = rationals.combine(low, "+", *both) if is_rational else low.op("ADD", *both)
        return each(low, node.args[0], row, low.assign(total, more), fetches=True)

    return low.accumulate(
        rationals.literal(low, (0, 1)) if is_rational else low.literal(0, value.type), loop
    )


def _sort(low: Lowering, node: Node) -> Term:
    asset = t.asset_of(node.type)
    row = new_row(low, asset)
    series = _series(low, node.args[0], row, fetches=True)
    fields = [row_field(low, asset, row, position) for position, _ in node.data]
    directions = [ascending for _, ascending in node.data]
    if len(fields) == 1 and fields[0].type is not RATIONAL:
        return _sort_in_map(low, series, fields[0], directions[0])
    return _sort_by_insertion(low, series, fields, directions)


def _sort_in_map(low: Lowering, series: lists.Series, field: Term, ascending: bool) -> Term:
    """A map sorts for us. The order of arrival is part of its key, which keeps the sort stable."""
    rank = core.pair(field.type, core.NAT if ascending else core.INT)

    def loop(ranked: Variable) -> Term:
        arrival = low.op("SIZE", low.var(ranked))
        place = low.tuple([field, arrival if ascending else low.op("NEG", arrival)])
        return series.loop(low.assign(ranked, maps.put(low, low.var(ranked), place, series.item)))

    ranked = low.accumulate(low.empty(core.map_of(rank, series.item.type)), loop)
    entry = [Variable("rank", rank), Variable("key", series.item.type)]
    descending = lists.gather(
        low, lists.Series(low.var(entry[1]), lambda body: low.for_each(entry, ranked, body))
    )
    return lists.reverse(low, descending) if ascending else descending


def _sort_by_insertion(
    low: Lowering, series: lists.Series, fields: list[Term], directions: list[bool]
) -> Term:
    """Each asset goes before the first one that ANY of the criteria puts after it."""
    new = low.tuple([series.item, *fields, *([] if fields else [build.UNIT])])
    waiting = Variable("waiting", core.option(new.type), mutable=True)

    def insert(done: Variable) -> Term:
        other = Variable("other", new.type)

        def push(item: Term) -> Term:
            return low.assign(done, low.op("CONS", item, low.var(done)))

        def place(item: Term) -> Term:
            goes_before = low.literal(False, core.BOOL)
            for index, ascending in enumerate(directions, 1):
                pair = low.part(low.var(other), index), low.part(item, index)
                test = operators.compare(low, "GT" if ascending else "LT", *pair)
                goes_before = low.op("OR", test, goes_before)
            return low.if_(
                goes_before, build.block([push(item), low.assign(waiting, build.none(new.type))])
            )

        step = build.block(
            [build.if_some(low.var(waiting), place, build.UNIT), push(low.var(other))]
        )
        backlog = Variable("backlog", done.type)
        return series.loop(
            build.block(
                [
                    build.let(waiting, build.some(new)),
                    build.let(backlog, lists.reverse(low, low.var(done))),
                    low.assign(done, low.empty(done.type)),
                    low.for_each([other], low.var(backlog), step),
                    build.if_some(low.var(waiting), push, build.UNIT),
                ]
            )
        )

    last_first = lists.items_of(low, low.accumulate(low.empty(core.list_of(new.type)), insert))
    return lists.gather(low, lists.Series(low.part(last_first.item, 0), last_first.loop))


RULES: dict[str, Rule] = {
    **{f"asset {name}": _pass for name in lists.PASSES},
    "asset field": _field,
    "asset select": _select,
    "asset count": _count,
    "asset sum": _sum,
    "asset sort": _sort,
}
