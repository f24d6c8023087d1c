"""Literals, names, tuples, records, collections, tickets and inline Michelson."""

from __future__ import annotations

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.terms import Term
from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering import control, functions, maps, operations, rationals
from sagnac.languages.archetype.lowering.context import Lowering, Rule
from sagnac.languages.archetype.model import Binding, Node
from sagnac.languages.archetype.representation import core_type
from sagnac.michelson.micheline import Prim, String


def _literal(low: Lowering, node: Node) -> Term:
    if node.type is t.RATIONAL:
        return rationals.literal(low, node.data)
    return low.literal(node.data, core_type(node.type))


def _read(low: Lowering, node: Node) -> Term:
    binding: Binding = node.data
    if binding.kind == "constant" or (binding.is_stored and low.frame.kind == "first value"):
        return functions.read_first(low, binding)
    return operations.in_order(low) if binding is model.OPERATIONS else low.read(binding)


def _product(low: Lowering, node: Node) -> Term:
    if not node.args:
        return build.UNIT
    type_ = core_type(node.type)
    return low.backwards(low.all(node.args), lambda *parts: build.product(type_, parts, node.span))


def _collection(low: Lowering, node: Node) -> Term:
    type_ = core_type(node.type)
    if type_.name in ("list", "set"):
        return low.backwards(
            low.all(node.args), lambda *items: terms.Collection(items, type_, node.span)
        )
    if all(item.op == "product" for item in node.args):
        entries = [(low.term(item.args[0]), low.term(item.args[1])) for item in node.args]
        return maps.literal(low, type_, entries)
    return low.held(
        low.all(node.args),
        lambda *pairs: maps.literal(low, type_, [(low.part(p, 0), low.part(p, 1)) for p in pairs]),
    )


def _field(low: Lowering, node: Node) -> Term:
    found = control.path_of(node)
    if found and t.is_("duplicable", node.type) and not t.is_("duplicable", found[0].type):
        return control.exchange(low, node, lambda part: low.tuple([part, part]))
    return low.part(low.term(node.args[0]), node.data)


def _with(low: Lowering, node: Node) -> Term:
    result, *values = low.all(node.args)
    for index, value in zip(node.data, values, strict=True):
        result = terms.Update(result, (index,), value, result.type, node.span)
    return result


def _case(low: Lowering, node: Node) -> Term:
    type_ = core_type(node.type)
    if type_ is core.INT:
        return low.literal(node.data, type_)
    return terms.Construct(node.data, low.term(node.args[0]), type_, node.span)


def _read_ticket(low: Lowering, node: Node) -> Term:
    """Reading a ticket in a variable leaves it there."""
    (ticket,) = node.args
    if control.path_of(ticket):
        contents = control.exchange(low, ticket, lambda held: low.op("READ_TICKET", held))
    else:
        contents = low.part(low.op("READ_TICKET", low.term(ticket)), 0)
    return build.cast(contents, core_type(node.type))


def _split_ticket(low: Lowering, node: Node) -> Term:
    return low.backwards(
        low.all(node.args),
        lambda ticket, *amounts: low.op("SPLIT_TICKET", ticket, low.tuple(amounts)),
    )


def _join_tickets(low: Lowering, node: Node) -> Term:
    return low.backwards(low.all(node.args), lambda *both: low.op("JOIN_TICKETS", low.tuple(both)))


def _michelson(low: Lowering, node: Node) -> Term:
    """The arguments are pushed from the first, so the last is on top."""
    args = low.all(node.args[::-1])
    return low.backwards(
        args, lambda *stack: terms.Embedded(node.data, stack, core_type(node.type), node.span)
    )


def _global_constant(low: Lowering, node: Node) -> Term:
    return terms.Encoded(Prim("constant", [String(node.data)]), core_type(node.type), node.span)


def _empty_state(low: Lowering, node: Node) -> Term:
    return build.builtin("SAPLING_EMPTY_STATE", result=core_type(node.type), span=node.span)


RULES: dict[str, Rule] = {
    "literal": _literal,
    "read": _read,
    "chain": lambda low, node: low.op(node.data),
    "product": _product,
    "collection": _collection,
    "field": _field,
    "with": _with,
    "case": _case,
    "reshape": lambda low, node: build.cast(low.term(node.args[0]), core_type(node.type)),
    "emit": lambda low, node: operations.emit(low, low.term(node.args[0])),
    "read_ticket": _read_ticket,
    "split_ticket": _split_ticket,
    "join_tickets": _join_tickets,
    "michelson": _michelson,
    "lambda_michelson": lambda low, node: terms.Encoded(node.data, core_type(node.type), node.span),
    "global_constant": _global_constant,
    "sapling_empty_state": _empty_state,
}
