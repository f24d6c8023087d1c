"""The library's functions as core built-ins and loops. Arguments run once, left to right."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.core import build as b
from sagnac.core import terms
from sagnac.core import types as core
from sagnac.core.builtins import BUILTINS
from sagnac.core.terms import Arm, Binding, CasePattern, Let, Literal, Term, Var, Variable
from sagnac.languages.pascaligo.dialects import Dialect
from sagnac.source.structs import Struct
from sagnac.source.text import Span

TRUE, FALSE = Literal(True, core.BOOL), Literal(False, core.BOOL)


class Use(Struct):
    """One use of a library function."""

    result: core.Type
    span: Span
    dialect: Dialect


def shared(values: Sequence[Term], body: Callable[..., Term]) -> Term:
    """Evaluates the values once, in order, and lets the body use them in any order and often."""
    items: list[Let] = []
    names: list[Term] = []
    for value in values:
        if isinstance(value, Literal) or (isinstance(value, Var) and not value.variable.mutable):
            names.append(value)
        else:
            name = Variable("value", value.type)
            items.append(b.let(name, value))
            names.append(b.var(name, value.span))
    return b.block(items, body(*names))


def lower_library(recipe: str, use: Use, args: Sequence[Term]) -> Term:
    if recipe not in BUILTINS:
        return _RECIPES[recipe](use, *args)
    if BUILTINS[recipe].arity == 0:
        # `Tezos.get_amount ()`: the argument is unit.
        items = [arg for arg in args if not isinstance(arg, Literal)]
        return b.block(items, terms.Builtin(recipe, (), use.result, use.span))
    return terms.Builtin(recipe, tuple(args), use.result, use.span)


def empty(type_: core.Type, span: Span | None = None) -> Term:
    if type_.name.endswith("map"):
        return terms.Mapping((), type_, span)
    return terms.Collection((), type_, span)


def added(key: Term, value: Term | None, collection: Term, span: Span) -> Term:
    """With no value, the collection is a set."""
    entry = TRUE if value is None else b.some(value)
    return b.builtin("UPDATE", key, entry, collection, span=span)


def removed(key: Term, collection: Term, span: Span) -> Term:
    entry = FALSE if collection.type.name == "set" else b.none(collection.type.args[1])
    return b.builtin("UPDATE", key, entry, collection, span=span)


def accumulate(items: Term, initial: Term, step: Callable[[Term, Term], Term], span: Span) -> Term:
    """A loop that gives `step` the total so far and an item. The initial value runs first."""
    total = Variable("total", initial.type, mutable=True)
    item = Variable("item", core.item_of(items.type))
    body = b.assign(total, step(b.var(total), b.var(item)), span=span)
    loop = terms.ForEach(Binding(item), items, body, core.UNIT, span)
    return b.block([b.let(total, initial), loop], b.var(total), span)


def add_all(items: Term, collection: Term, span: Span) -> Term:
    def step(total: Term, item: Term) -> Term:
        if total.type.name == "set":
            return added(item, None, total, span)
        return added(b.access(item, 0), b.access(item, 1), total, span)

    return accumulate(items, collection, step, span)


def _reversed(items: Term, span: Span) -> Term:
    start = empty(core.list_of(core.item_of(items.type)))
    return accumulate(items, start, lambda total, item: b.builtin("CONS", item, total), span)


def _call(function: Term, *args: Term) -> Term:
    argument = args[0] if len(args) == 1 else b.product(function.type.args[0], args)
    return b.apply(function, argument, function.span)


def _fold(use: Use, function: Term, items: Term, initial: Term) -> Term:
    return shared(
        (function, items),
        lambda f, items: accumulate(items, initial, lambda *both: _call(f, *both), use.span),
    )


def _fold_left(use: Use, function: Term, initial: Term, items: Term) -> Term:
    return shared(
        (function,), lambda f: accumulate(items, initial, lambda *both: _call(f, *both), use.span)
    )


def _fold_right(use: Use, function: Term, items: Term, initial: Term) -> Term:
    def fold(f: Term, items: Term) -> Term:
        backwards = _reversed(items, use.span)
        return accumulate(backwards, initial, lambda total, item: _call(f, item, total), use.span)

    return shared((function, items), fold)


def _each(use: Use, items: Term, body: Callable[[Term], Term]) -> Term:
    item = Variable("item", core.item_of(items.type))
    kind = terms.ForEach if use.result is core.UNIT else terms.MapEach
    return kind(Binding(item), items, body(b.var(item)), use.result, use.span)


def _map(use: Use, function: Term, items: Term) -> Term:
    return shared((function,), lambda f: _each(use, items, lambda item: _call(f, item)))


def _from_the_right(
    use: Use, function: Term, items: Term, initial: Term, step: Callable[[Term, Term, Term], Term]
) -> Term:
    """LIGO tests the items from the last, which shows if the test can fail."""

    def fold(f: Term) -> Term:
        backwards = _reversed(items, use.span)
        return accumulate(
            backwards, initial, lambda total, item: step(_call(f, item), item, total), use.span
        )

    return shared((function,), fold)


def _find_first(use: Use, function: Term, items: Term) -> Term:
    def step(found: Term, item: Term, total: Term) -> Term:
        return b.if_(found, b.some(item), total)

    return _from_the_right(use, function, items, b.none(use.result.args[0]), step)


def _filter_map(use: Use, function: Term, items: Term) -> Term:
    def step(found: Term, _item: Term, total: Term) -> Term:
        if use.result.name == "set":
            return b.if_some(found, lambda value: added(value, None, total, use.span), total)
        return b.if_some(found, lambda value: b.builtin("CONS", value, total), total)

    return _from_the_right(use, function, items, empty(use.result), step)


def _revise(use: Use, function: Term, items: Term) -> Term:
    def revise(f: Term) -> Term:
        return _each(use, items, lambda item: b.if_some(_call(f, item), lambda new: new, item))

    return shared((function,), revise)


def _replace(use: Use, function: Term, value: Term, items: Term) -> Term:
    def replace(f: Term, new: Term) -> Term:
        return _each(use, items, lambda item: b.if_(_call(f, item), new, item))

    return shared((function, value), replace)


def _list_part(use: Use, items: Term, index: int) -> Term:
    part = Variable("part", use.result.args[0])
    fields = (Binding(part), b.WILDCARD) if index == 0 else (b.WILDCARD, Binding(part))
    arms = (
        Arm(CasePattern(core.CONS, terms.ProductPattern(fields)), b.some(b.var(part))),
        Arm(b.WILDCARD, b.none(part.type)),
    )
    return terms.Match(items, arms, use.result, use.span)


def _literal(use: Use, items: Term) -> Term:
    if isinstance(items, terms.Collection):
        if use.result.name == "set":
            return terms.Collection(items.items, use.result, use.span)
        pairs = [item.fields for item in items.items if isinstance(item, terms.Build)]
        if len(pairs) == len(items.items):
            entries = [(key, value) for (_, key), (_, value) in pairs]
            return terms.Mapping(tuple(entries), use.result, use.span)
    return add_all(items, empty(use.result), use.span)


def _checked(
    subject: Term, message: Term | str, test: Callable[[Term, Term], Term], use: Use
) -> Term:
    """Gives `test` a value and the failure. A computed message runs whether or not it is used."""
    if isinstance(message, str | Literal):
        return test(subject, b.fail(message, use.result, use.span))
    return shared(
        (subject, message), lambda value, text: test(value, b.fail(text, use.result, use.span))
    )


def _assert(use: Use, condition: Term, message: Term | str = "failed assertion") -> Term:
    return _checked(
        condition, message, lambda holds, fail: b.if_(holds, b.UNIT, fail, use.span), use
    )


def _assert_some(use: Use, subject: Term, message: Term | None = None) -> Term:
    usual = "ASSERT_SOME" if use.dialect.has("ASSERT_SOME") else "failed assert some"
    return _checked(
        subject, message or usual, lambda value, fail: b.if_some(value, lambda _: b.UNIT, fail), use
    )


def _assert_none(use: Use, subject: Term, message: Term | str = "failed assert none") -> Term:
    return _checked(
        subject, message, lambda value, fail: b.if_some(value, lambda _: fail, b.UNIT), use
    )


def _unopt(use: Use, subject: Term, message: Term | str = "option is None") -> Term:
    def unwrap(value: Term, fail: Term) -> Term:
        return b.if_some(value, lambda held: held, fail, use.span)

    return _checked(subject, message, unwrap, use)


def _contract(
    use: Use, address: Term, message: Term | str = "bad address for get_contract"
) -> Term:
    found = terms.Builtin("CONTRACT", (address,), core.option(use.result), use.span)
    return _unopt(use, found, message)


def _find(use: Use, key: Term, collection: Term) -> Term:
    message = "GET_FORCE" if use.dialect.has("GET_FORCE") else "MAP FIND"
    return _unopt(use, b.builtin("GET", key, collection, span=use.span), message)


def _slice(use: Use, *args: Term) -> Term:
    part = b.builtin("SLICE", *args, span=use.span)
    return part if use.result is part.type else _unopt(use, part, "SLICE")


def _ticket(use: Use, *args: Term) -> Term:
    """The protocol no longer makes a ticket of no amount, so the old function fails instead."""
    made = b.builtin("TICKET", *args, span=use.span)
    return made if use.result is made.type else _unopt(use, made, "ticket of amount zero")


def _sapling_update(use: Use, *args: Term) -> Term:
    verified = b.builtin("SAPLING_VERIFY_UPDATE", *args, span=use.span)
    if verified.type is use.result:
        return verified
    return _each(use, verified, lambda whole: b.access(whole, 1))


def _open_chest(use: Use, *args: Term) -> Term:
    """The protocol no longer tells a bad cipher apart, so `Fail_decrypt` never comes."""
    opened = b.builtin("OPEN_CHEST", *args, span=use.span)
    wrong_key = terms.Construct(1, b.UNIT, use.result)
    return b.if_some(opened, lambda text: terms.Construct(2, text, use.result), wrong_key)


def curried(function: Term) -> Term:
    """A function of a tuple as one that takes the components one at a time."""
    wanted = function.type.args[0].args

    def taking(f: Term, given: tuple[Term, ...]) -> Term:
        if len(given) == len(wanted):
            return _call(f, *given)
        parameter = Variable("argument", wanted[len(given)])
        return b.function(parameter, taking(f, (*given, b.var(parameter))))

    return shared((function,), lambda f: taking(f, ()))


def _function(type_: core.Type, body: Callable[[Term], Term]) -> Term:
    parameter = Variable("argument", type_.args[0])
    return b.function(parameter, body(b.var(parameter)))


def _uncurry(use: Use, function: Term) -> Term:
    def uncurried(f: Term) -> Term:
        return _function(use.result, lambda p: _call(_call(f, b.access(p, 0)), b.access(p, 1)))

    return shared((function,), uncurried)


def _value_or(_: Use, default: Term, subject: Term) -> Term:
    return shared((default,), lambda value: b.if_some(subject, lambda held: held, value))


_RECIPES: dict[str, Callable[..., Term]] = {
    "unit": lambda use: Literal(None, core.UNIT, use.span),
    "true": lambda use: Literal(True, core.BOOL, use.span),
    "false": lambda use: Literal(False, core.BOOL, use.span),
    "ignore": lambda _, value: b.block([Let(b.WILDCARD, value)]),
    "curry": lambda _, function: curried(function),
    "open_chest": _open_chest,
    "uncurry": _uncurry,
    "assert": _assert,
    "assert_some": _assert_some,
    "assert_none": _assert_none,
    "contract": _contract,
    "ticket": _ticket,
    "sapling_update": _sapling_update,
    "head": lambda use, items: _list_part(use, items, 0),
    "tail": lambda use, items: _list_part(use, items, 1),
    "iter": _map,
    "map": _map,
    "fold": _fold,
    "fold_left": _fold_left,
    "fold_right": _fold_right,
    "find_first": _find_first,
    "filter_map": _filter_map,
    "revise": _revise,
    "replace": _replace,
    "empty": lambda use: empty(use.result, use.span),
    "literal": _literal,
    "set_add": lambda use, item, items: added(item, None, items, use.span),
    "map_add": lambda use, key, value, entries: added(key, value, entries, use.span),
    "remove": lambda use, key, items: removed(key, items, use.span),
    "find": _find,
    "unopt": _unopt,
    "value_or": _value_or,
    "value_or_fail": lambda use, error, value: shared((error,), lambda e: _unopt(use, value, e)),
    "is_some": lambda _, value: b.if_some(value, lambda _: TRUE, FALSE),
    "is_none": lambda _, value: b.if_some(value, lambda _: FALSE, TRUE),
    "slice": _slice,
}
