"""What lists and asset views have in common. Each operation is one pass over a `Series`."""

from __future__ import annotations

from collections.abc import Callable

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.terms import Term, Variable
from sagnac.languages.archetype.lowering.context import FAILS, Lowering, Rule
from sagnac.languages.archetype.model import Node
from sagnac.source.structs import Struct


class Series(Struct):
    """Values one after the other: `loop` runs a body for each, and `item` is the current one."""

    item: Term
    loop: Callable[[Term], Term]


def items_of(low: Lowering, collection: Term) -> Series:
    item = Variable("item", collection.type.args[0])
    return Series(low.var(item), lambda body: low.for_each([item], collection, body))


def gather(
    low: Lowering,
    series: Series,
    condition: Callable[[Term], Term] | None = None,
    onto: Term | None = None,
) -> Term:
    """The items, last first. The condition sees those gathered so far."""

    def loop(result: Variable) -> Term:
        step = low.assign(result, low.op("CONS", series.item, low.var(result)))
        return series.loop(low.if_(condition(low.var(result)), step) if condition else step)

    return low.accumulate(onto or low.empty(core.list_of(series.item.type)), loop)


def reverse(low: Lowering, items: Term) -> Term:
    if isinstance(items, terms.Collection) and not low.risk(items):
        return terms.Collection(items.items[::-1], items.type, items.span)
    return gather(low, items_of(low, items))


def head(low: Lowering, series: Series, count: Term) -> Term:
    return reverse(
        low, gather(low, series, lambda taken: low.op("LT", low.op("SIZE", taken), count))
    )


def tail(low: Lowering, series: Series, count: Term) -> Term:
    backwards = items_of(low, gather(low, series))
    return gather(low, backwards, lambda taken: low.op("LT", low.op("SIZE", taken), count))


def nth(low: Lowering, series: Series, index: Term) -> Term:
    def loop(result: Variable) -> Term:
        found = low.assign(result, build.some(series.item, low.span))
        if low.risk(index) & FAILS:
            start, step = low.literal(0, core.NAT), "ADD"
            counter = Variable("index", core.NAT, mutable=True)
            is_here = low.op("EQ", low.var(counter), index)
        else:
            start, step = low.op("INT", index), "SUB"
            counter = Variable("left", core.INT, mutable=True)
            is_here = low.op("EQ", low.var(counter), low.literal(0, core.INT))
        count = low.assign(counter, low.op(step, low.var(counter), low.literal(1, core.NAT)))
        body = build.block([low.if_(is_here, found), count])
        return build.block([build.let(counter, start), series.loop(body)])

    return low.accumulate(build.none(series.item.type, low.span), loop)


def contains(low: Lowering, series: Series, wanted: Term) -> Term:
    def loop(found: Variable) -> Term:
        is_here = low.op("EQ", series.item, wanted)
        return series.loop(low.assign(found, low.op("OR", is_here, low.var(found))))

    return low.accumulate(low.literal(False, core.BOOL), loop)


PASSES = {"head": head, "tail": tail, "nth": nth, "contains": contains}


def _pass(low: Lowering, node: Node) -> Term:
    name = node.op.removeprefix("list ")
    return low.shared(
        (name, node.args[0].type),
        low.all(node.args),
        lambda items, argument: PASSES[name](low, items_of(low, items), argument),
    )


def _concat(low: Lowering, node: Node) -> Term:
    def joined(first: Term, second: Term) -> Term:
        return gather(low, items_of(low, reverse(low, first)), onto=second)

    return low.backwards(low.all(node.args), joined)


RULES: dict[str, Rule] = {
    **{f"list {name}": _pass for name in PASSES},
    "list reverse": lambda low, node: reverse(low, low.term(node.args[0])),
    "list concat": _concat,
}
