"""Blocks, branches, loops, and the places that can be assigned."""

from __future__ import annotations

from collections.abc import Callable

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.terms import Let, Term, Variable
from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering import asset_queries, maps, operations
from sagnac.languages.archetype.lowering.context import Lowering, Row, Rule, pattern_of
from sagnac.languages.archetype.model import Node, Pattern
from sagnac.languages.archetype.representation import core_type


def _block(low: Lowering, node: Node) -> Term:
    items: list[Let | Term] = []
    for item in node.args:
        if item.op == "declare":
            value = low.term(item.args[0])
            items.append(Let(low.pattern(item.data), value, item.span))
        else:
            items.append(low.term(item))
    if items and not isinstance(last := items[-1], Let):
        return build.block(items[:-1], last, node.span)
    return build.block(items, span=node.span)


def _match(low: Lowering, node: Node) -> Term:
    subject, *bodies = node.args
    value = low.term(subject)
    if isinstance(subject.type, t.Enum) and subject.type.is_numbered:
        last = len(subject.type.members) - 1
        return low.held([value], lambda number: _numbered(low, number, node.data, bodies, last))
    arms: list[terms.Arm] = []
    rest: list[terms.Arm] = []
    for patterns, body in zip(node.data, bodies, strict=True):
        # One arm with several patterns can be the wildcard, and needs no copy of its body.
        is_wild = any(pattern.case is None for pattern in patterns)
        can_be_wild = len(patterns) > 1 and not patterns[0].bindings and not rest
        if is_wild or (can_be_wild and all(p.case is not None for p in node.data[-1])):
            rest.append(terms.Arm(build.WILDCARD, low.term(body)))
            continue
        for pattern in patterns:
            payload = low.pattern(pattern.bindings)
            arms.append(terms.Arm(terms.CasePattern(pattern.case, payload), low.term(body)))
    return terms.Match(value, (*arms, *rest), core_type(node.type), node.span)


def _numbered(
    low: Lowering, number: Term, arms: list[list[Pattern]], bodies: list[Node], last: int
) -> Term:
    """A number that is no case goes to the wildcard or, without one, to the enum's last case."""
    cases = [[pattern.case for pattern in patterns] for patterns in arms]
    wanted = None if None in cases[-1] else last
    default = next(index for index, each in enumerate(cases) if wanted in each)
    result = low.term(bodies[default])
    for index in reversed(range(len(cases))):
        if index != default:
            first, *others = [low.op("EQ", number, low.literal(c, core.INT)) for c in cases[index]]
            for test in others:
                first = low.op("OR", test, first)
            result = low.if_(first, low.term(bodies[index]), result)
    return result


def _for(low: Lowering, node: Node) -> Term:
    subject, body = node.args
    variables = [low.bind(binding) for binding in node.data]
    if subject.type.name not in t.KEY_SOURCES:
        return maps.for_each(low, variables, low.term(subject), low.term(body))
    row = Row(low.var(variables[0]), Variable("the", core_type(t.asset_of(subject.type).value)))
    return asset_queries.each(low, subject, row, low.term(body), fetches=False)


def _iter(low: Lowering, node: Node) -> Term:
    index = low.locals[node.data[0]] = Variable(node.data[0].name, core.INT, True, node.span)
    first, last, body = low.all(node.args)
    step = low.assign(index, low.op("ADD", low.var(index), low.literal(1, core.INT)))

    def loop(last: Term) -> Term:
        goes_on = low.op("LE", low.var(index), last)
        repeat = terms.While(goes_on, build.block([body], step), core.UNIT, node.span)
        return build.block([build.let(index, first)], repeat)

    return low.held([last], loop)


def _map(low: Lowering, node: Node) -> Term:
    subject, pattern = low.term(node.args[0]), low.pattern(node.data)
    return terms.MapEach(pattern, subject, low.term(node.args[1]), core_type(node.type), node.span)


def _fold(low: Lowering, node: Node) -> Term:
    start, result = low.term(node.args[0]), core_type(node.type)
    first, early = (Variable("start", side) for side in start.type.args)
    pattern = low.pattern(node.data)
    initial = start.payload if isinstance(start, terms.Construct) else low.var(first)
    if isinstance(start, terms.Construct) and start.index == core.RIGHT:
        return initial
    loop = terms.Iterate(pattern, initial, low.term(node.args[1]), result, node.span)
    if isinstance(start, terms.Construct):
        return loop
    arms = (
        terms.Arm(terms.CasePattern(core.LEFT, terms.Binding(first)), loop),
        terms.Arm(terms.CasePattern(core.RIGHT, terms.Binding(early)), low.var(early)),
    )
    return terms.Match(start, arms, result, node.span)


def path_of(place: Node) -> tuple[model.Binding, list[int]] | None:
    """The variable and the fields that lead to a place, if the expression is one."""
    path = []
    while place.op == "field":
        path.append(place.data)
        place = place.args[0]
    if place.op != "read" or place.data.kind == "constant":
        return None
    return place.data, path[::-1]


def store(low: Lowering, place: Node, value: Term) -> Term:
    found = path_of(place)
    assert found is not None
    binding, path = found
    if binding is model.OPERATIONS:
        return operations.replace(low, value)
    return low.assign(low.variable(binding, writes=True), value, *path)


def exchange(low: Lowering, place: Node, change: Callable[[Term], Term]) -> Term:
    """Take a place's value, and copy nothing: `change` gives a result and the place's new value."""
    found = path_of(place)
    assert found is not None
    variable = low.variable(found[0], writes=True)
    steps: list[Let | Term] = []
    levels = []
    value = low.var(variable)
    for index in found[1]:
        parts = [Variable("part", type_) for type_ in value.type.args]
        steps.append(Let(terms.ProductPattern(tuple(map(terms.Binding, parts))), value))
        levels.append((value.type, parts, index))
        value = low.var(parts[index])
    outcome = change(value)
    result, kept = (Variable("value", type_) for type_ in outcome.type.args)
    steps.append(Let(pattern_of([result, kept]), outcome))
    value = low.var(kept)
    for type_, parts, index in reversed(levels):
        value = build.product(
            type_, [value if i == index else low.var(p) for i, p in enumerate(parts)]
        )
    return build.block([*steps, low.assign(variable, value)], low.var(result))


def _detach(low: Lowering, node: Node) -> Term:
    nothing = build.none(core_type(node.type.args[0]), node.span)
    if len(node.args) == 1:
        return exchange(low, node.args[0], lambda held: low.tuple([held, nothing]))
    return low.held(
        [low.term(node.args[1])],
        lambda key: exchange(
            low, node.args[0], lambda map_: low.op("GET_AND_UPDATE", key, nothing, map_)
        ),
    )


def _unwrap(low: Lowering, node: Node) -> Term:
    option, failure = node.args
    if option.op == "map" and option.args[1].op == "asset field":  # `asset[key]?.field`
        found = build.unwrap(low.term(option.args[0]), low.term(failure), node.span)
        return build.block([Let(low.pattern(option.data), found)], low.term(option.args[1]))
    return build.unwrap(low.term(option), low.term(failure), node.span)


def _while(low: Lowering, node: Node) -> Term:
    condition, body = low.all(node.args)
    return terms.While(condition, body, core.UNIT, node.span)


def _return(low: Lowering, node: Node) -> Term:
    assert low.frame.on_return is not None
    return low.frame.on_return(low.term(node.args[0]))


RULES: dict[str, Rule] = {
    "block": _block,
    "if": lambda low, node: low.if_(*low.all(node.args)),
    "match": _match,
    "unwrap": _unwrap,
    "for": _for,
    "iter": _iter,
    "while": _while,
    "map": _map,
    "fold": _fold,
    "assign": lambda low, node: store(low, node.args[0], low.term(node.args[1])),
    "detach": _detach,
    "fail": lambda low, node: build.fail(low.term(node.args[0]), core_type(node.type), node.span),
    "return": _return,
}
