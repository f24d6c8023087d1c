"""Sets, maps, big maps and iterable big maps, behind one set of operations.

An iterable big map is a record of `values` (key to index and value), `keys` (index, from 1, to key)
and `size`. Removing an entry moves the last one to its index.
"""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.terms import Term, Variable
from sagnac.languages.archetype.lowering.context import Lowering, Rule
from sagnac.languages.archetype.model import Node
from sagnac.languages.archetype.representation import core_type

_VALUES, _KEYS, _SIZE = 0, 1, 2


def is_iterable(type_: core.Type) -> bool:
    return isinstance(type_, core.Product)


def literal(low: Lowering, type_: core.Type, entries: Sequence[tuple[Term, Term]]) -> Term:
    """Of two entries with one key, the first stays: they are put in from the last."""
    if type_.name == "set":
        return terms.Collection(tuple([key for key, _ in reversed(entries)]), type_, low.span)
    parts = [part for entry in entries for part in entry]

    def plain(*parts: Term) -> Term:
        return terms.Mapping(tuple(zip(parts[-2::-2], parts[::-2], strict=True)), type_, low.span)

    def iterable(*parts: Term) -> Term:
        values, keys, _ = type_.args
        indices = [low.literal(index + 1, core.NAT) for index in range(len(entries))]
        held = [
            build.product(values.args[1], each) for each in zip(indices, parts[1::2], strict=True)
        ]
        by_key = literal(low, values, list(zip(parts[::2], held, strict=True)))
        by_index = literal(low, keys, list(zip(indices, parts[::2], strict=True)))
        return build.product(type_, [by_key, by_index, low.literal(len(entries), core.NAT)])

    return low.held(parts, iterable) if is_iterable(type_) else low.backwards(parts, plain)


def get(low: Lowering, map_: Term, key: Term) -> Term:
    if map_.type.name == "set":
        return low.if_(contains(low, map_, key), build.some(build.UNIT), build.none(core.UNIT))
    if not is_iterable(map_.type):
        return low.instruction("GET", key, map_)
    found = low.instruction("GET", key, low.part(map_, _VALUES))
    entry = Variable("entry", found.type.args[0])
    value = low.part(low.var(entry), 1)
    return terms.MapEach(terms.Binding(entry), found, value, core.option(value.type), low.span)


def fetch(low: Lowering, map_: Term, key: Term, *failure: str) -> Term:
    """The value at a key that must be there."""
    if is_iterable(map_.type):
        return low.part(fetch(low, low.part(map_, _VALUES), key, *failure), 1)
    return low.unwrap(get(low, map_, key), *failure)


def contains(low: Lowering, map_: Term, key: Term) -> Term:
    return low.instruction("MEM", key, low.part(map_, _VALUES) if is_iterable(map_.type) else map_)


def size(low: Lowering, map_: Term) -> Term:
    return low.part(map_, _SIZE) if is_iterable(map_.type) else low.op("SIZE", map_)


def put(low: Lowering, map_: Term, key: Term, value: Term = build.UNIT) -> Term:
    if is_iterable(map_.type):
        return low.shared(("put", map_.type), [key, value, map_], lambda *args: _put(low, *args))
    present = (
        low.literal(True, core.BOOL) if map_.type.name == "set" else build.some(value, low.span)
    )
    return low.instruction("UPDATE", key, present, map_)


def put_new(low: Lowering, map_: Term, key: Term, value: Term) -> Term:
    """`put`, for a key that is known to be absent, and can be read twice."""
    if not is_iterable(map_.type):
        return put(low, map_, key, value)

    def append(result: Variable) -> Term:
        entry = build.product(map_.type.args[_VALUES].args[1], [size(low, low.var(result)), value])
        return build.block(
            [_append_key(low, result, key), _change(low, result, _VALUES, key, entry)]
        )

    return low.accumulate(map_, append)


def remove(low: Lowering, map_: Term, key: Term) -> Term:
    if is_iterable(map_.type):
        return low.shared(("remove", map_.type), [key, map_], lambda *args: _remove(low, *args))
    is_set = map_.type.name == "set"
    absent = low.literal(False, core.BOOL) if is_set else build.none(map_.type.args[1], low.span)
    return low.instruction("UPDATE", key, absent, map_)


def _change(low: Lowering, map_: Variable, part: int, key: Term, value: Term | None) -> Term:
    old = low.part(low.var(map_), part)
    return low.assign(map_, put(low, old, key, value) if value else remove(low, old, key), part)


def _append_key(low: Lowering, map_: Variable, key: Term) -> Term:
    count = size(low, low.var(map_))
    grow = low.assign(map_, low.op("ADD", count, low.literal(1, core.NAT)), _SIZE)
    return build.block([grow, _change(low, map_, _KEYS, count, key)])


def _put(low: Lowering, key: Term, value: Term, map_: Term) -> Term:
    def change(result: Variable) -> Term:
        appended = build.block([_append_key(low, result, key)], size(low, low.var(result)))
        found = get(low, low.part(map_, _VALUES), key)
        index = build.if_some(found, lambda entry: low.part(entry, 0), appended, low.span)
        return low.held(
            [index],
            lambda index: _change(
                low, result, _VALUES, key, build.product(found.type.args[0], [index, value])
            ),
        )

    return low.accumulate(map_, change)


def _remove(low: Lowering, key: Term, map_: Term) -> Term:
    values, count = low.part(map_, _VALUES), size(low, map_)

    def move_last(result: Variable, entry: Term) -> Term:
        index = low.part(entry, 0)
        last = Variable("last", key.type)
        value = fetch(low, map_, low.var(last), "NOT_FOUND")
        less = low.op("ISNAT", low.op("SUB", count, low.literal(1, core.NAT)))
        return build.block(
            [
                build.let(last, fetch(low, low.part(map_, _KEYS), count, "NOT_FOUND")),
                _change(
                    low, result, _VALUES, low.var(last), build.product(entry.type, [index, value])
                ),
                _change(low, result, _VALUES, key, None),
                _change(low, result, _KEYS, index, low.var(last)),
                _change(low, result, _KEYS, count, None),
                low.assign(result, low.unwrap(less, "OPTION_IS_NONE"), _SIZE),
            ]
        )

    def change(result: Variable) -> Term:
        return build.if_some(get(low, values, key), lambda e: move_last(result, e), build.UNIT)

    return low.accumulate(map_, change)


def for_each(low: Lowering, variables: Sequence[Variable], subject: Term, body: Term) -> Term:
    """A loop over a list, a set or any map that can be gone through, as it is at the start."""
    if not is_iterable(subject.type):
        return low.for_each(variables, subject, body)
    key, value = variables
    index = Variable("index", core.NAT, mutable=True)

    def loop(map_: Term) -> Term:
        turn = [
            low.assign(index, low.op("ADD", low.var(index), low.literal(1, core.NAT))),
            build.let(key, fetch(low, low.part(map_, _KEYS), low.var(index), "NOT_FOUND")),
            build.let(value, fetch(low, map_, low.var(key), "NOT_FOUND")),
        ]
        goes_on = low.op("LT", low.var(index), size(low, map_))
        repeat = terms.While(goes_on, build.block([*turn], body), core.UNIT, low.span)
        return build.block([build.let(index, low.literal(0, core.NAT))], repeat)

    return low.held([subject], loop)


def _update(low: Lowering, node: Node) -> Term:
    map_, first, second = low.all(node.args)
    key, value = (second, first) if node.type.name == "set" else (first, second)
    return low.instruction("UPDATE", key, value, map_)


def _change_all(low: Lowering, node: Node) -> Term:
    """`field += items` and `field -= items`, in an asset's update."""

    def change(map_: Term, item: Term) -> Term:
        if node.op == "remove all":
            return remove(low, map_, item)
        if node.type.name == "set":
            return put(low, map_, item)
        entry = Variable("entry", item.type)
        changed = put(low, map_, low.part(low.var(entry), 0), low.part(low.var(entry), 1))
        return build.block([build.let(entry, item)], changed)

    old, items = node.args

    def loop(result: Variable) -> Term:
        if items.op == "collection":
            each = reversed(low.all(items.args))
            return build.block([low.assign(result, change(low.var(result), item)) for item in each])
        item = Variable("item", core_type(items.type.args[0]))
        step = low.assign(result, change(low.var(result), low.var(item)))
        return low.for_each([item], low.term(items), step)

    return low.accumulate(low.term(old), loop)


RULES: dict[str, Rule] = {
    "get": lambda low, node: get(low, *low.all(node.args)),
    "contains": lambda low, node: contains(low, *low.all(node.args)),
    "length": lambda low, node: size(low, *low.all(node.args)),
    "add": lambda low, node: put(low, *low.all(node.args)),
    "put": lambda low, node: put(low, *low.all(node.args)),
    "remove": lambda low, node: remove(low, *low.all(node.args)),
    "update": _update,
    "add all": _change_all,
    "remove all": _change_all,
}
