"""Calls of built-in functions, of the program's functions and of enum constructors."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking.context import (
    Context,
    Member,
    require_count,
    require_value,
)
from sagnac.languages.archetype.checking.operators import Signature, closest
from sagnac.languages.archetype.model import Function, Node
from sagnac.languages.archetype.syntax import tree
from sagnac.languages.archetype.types import Type
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.text import Span

_ON_CONTRACTS = ("create_contract", "sandbox_exec", "make_sandbox_exec_operation")
CHANGING_METHODS = frozenset(
    ("add", "remove", "update", "put", "prepend", "reverse", "concat", "head", "tail")
)
"""Those that, as an instruction, put their result back in their receiver."""


@cache
def _fixed() -> dict[str, list[Signature]]:
    n, i, r, data, text = t.NAT, t.INT, t.RATIONAL, t.BYTES, t.STRING
    strings = (text, data)
    ordered = [each for each in t.NAMED if t.is_("comparable", each)]
    return {
        "abs": [(i, n), (r, r)],
        "floor": [(r, i)],
        "ceil": [(r, i)],
        "min": [(each, each, each) for each in ordered],
        "max": [(each, each, each) for each in ordered],
        "concat": [*[(s, s, s) for s in strings], *[(t.list_of(s), s) for s in strings]],
        "slice": [(s, n, n, t.option(s)) for s in strings],
        "length": [(s, n) for s in strings],
        "nat_to_string": [(n, text)],
        "int_to_nat": [(i, t.option(n))],
        "int_to_date": [(i, t.DATE)],
        "mutez_to_nat": [(t.TEZ, n)],
        "bytes_to_nat": [(data, n)],
        "nat_to_bytes": [(n, data)],
        "bytes_to_int": [(data, i)],
        "int_to_bytes": [(i, data)],
        "exp_horner": [(r, n, r)],
        "simplify_rational": [(r, r)],
        "get_numerator": [(r, i)],
        "get_denominator": [(r, n)],
        **{name: [(data, data)] for name in ("blake2b", "sha256", "sha512", "sha3", "keccak")},
        "key_to_key_hash": [(t.KEY, t.KEY_HASH)],
        "key_to_address": [(t.KEY, t.ADDRESS)],
        "key_hash_to_contract": [(t.KEY_HASH, t.applied("contract", t.UNIT))],
        "check_signature": [(t.KEY, t.SIGNATURE, data, t.BOOL)],
        "is_implicit_address": [(t.ADDRESS, t.BOOL)],
        "set_delegate": [(t.option(t.KEY_HASH), t.OPERATION)],
        "voting_power": [(t.KEY_HASH, n)],
        "pairing_check": [(t.list_of(t.tuple_of((t.G1, t.G2))), t.BOOL)],
        "open_chest": [(t.CHEST_KEY, t.CHEST, n, t.option(data))],
    }


@cache
def _methods(of: Type) -> dict[str, Signature]:
    """The functions that take this type first and can be called as its methods."""
    kind, n, flag = of.name, t.NAT, t.BOOL
    if kind == "option":
        return {"is_none": (flag,), "is_some": (flag,)}
    if kind == "set":
        item = of.args[0]
        changes = {"add": (item, of), "remove": (item, of), "update": (flag, item, of)}
        return {**changes, "contains": (item, flag), "length": (n,)}
    if kind == "list":
        item = of.args[0]
        return {
            "prepend": (item, of),
            "reverse": (of,),
            "concat": (of, of),
            "length": (n,),
            "contains": (item, flag),
            "nth": (n, t.option(item)),
            "head": (n, of),
            "tail": (n, of),
        }
    if kind in t.MAPS:
        key, value = of.args
        found: dict[str, Signature] = {"put": (key, value, of), "remove": (key, of)}
        found["contains"] = (key, flag)
        if kind != "big_map":
            found["length"] = (n,)
        if kind != "iterable_big_map":
            found["update"] = (key, t.option(value), of)
        return found
    if kind == "lambda":
        argument, result = of.args
        found = {"exec_lambda": (argument, result)}
        if argument.name == "*" and len(argument.args) == 2:
            first, second = argument.args
            found["apply_lambda"] = (first, t.applied("lambda", second, result))
        return found
    if kind == "bool":
        return {"greedy_and": (flag, flag), "greedy_or": (flag, flag)}
    if kind in ("nat", "tez"):
        return {"sub_nat" if kind == "nat" else "sub_mutez": (of, t.option(of))}
    return {}


def _of_kind(value: Node, kind: str) -> Type:
    if value.type.name != kind:
        raise Refusal.at(value.span, f"expected a {kind}, but found {value.type}")
    return value.type


def _pack(c: Context, args: list[Node]) -> Signature:
    c.require("packable", args[0].type, args[0].span)
    return args[0].type, t.BYTES


def _create_ticket(c: Context, args: list[Node]) -> Signature:
    c.require("comparable", args[0].type, args[0].span)
    return args[0].type, t.NAT, t.option(t.applied("ticket", args[0].type))


def _read_ticket(c: Context, args: list[Node]) -> Signature:
    ticket = _of_kind(args[0], "ticket")
    return ticket, t.tuple_of((t.ADDRESS, ticket.args[0], t.NAT))


def _split_ticket(c: Context, args: list[Node]) -> Signature:
    ticket = _of_kind(args[0], "ticket")
    return ticket, t.NAT, t.NAT, t.option(t.tuple_of((ticket, ticket)))


def _join_tickets(c: Context, args: list[Node]) -> Signature:
    ticket = _of_kind(args[0], "ticket")
    return ticket, ticket, t.option(ticket)


def _make_operation(c: Context, args: list[Node]) -> Signature:
    contract = _of_kind(args[1], "contract")
    return t.TEZ, contract, contract.args[0], t.OPERATION


def _empty_state(c: Context, args: list[Node]) -> Signature:
    size = args[0]
    if size.op != "literal" or size.type is not t.NAT or size.data > 0xFFFF:
        raise Refusal.at(size.span, "a memo size is a literal, at most 65535")
    return t.NAT, t.sapling("sapling_state", size.data)


def _verify_update(c: Context, args: list[Node]) -> Signature:
    state = _of_kind(args[1], "sapling_state")
    result = t.option(t.tuple_of((t.BYTES, t.INT, state)))
    return t.sapling("sapling_transaction", state.size), state, result


_GENERIC: dict[str, tuple[int, Callable[[Context, list[Node]], Signature]]] = {
    "pack": (1, _pack),
    "contract_to_address": (1, lambda _, args: (_of_kind(args[0], "contract"), t.ADDRESS)),
    "make_operation": (3, _make_operation),
    "create_ticket": (2, _create_ticket),
    "read_ticket": (1, _read_ticket),
    "split_ticket": (3, _split_ticket),
    "join_tickets": (2, _join_tickets),
    "sapling_empty_state": (1, _empty_state),
    "sapling_verify_update": (2, _verify_update),
}


def built_in_names() -> list[str]:
    pair = t.tuple_of((t.NAT, t.NAT))
    samples = [t.applied(kind, t.NAT) for kind in ("option", "set", "list")]
    samples += [t.applied(kind, pair, pair) for kind in ("map", "lambda")]
    methods = [name for each in (*samples, t.BOOL, t.NAT, t.TEZ) for name in _methods(each)]
    return sorted({*_fixed(), *_GENERIC, *methods, *_ON_CONTRACTS})


def call(c: Context, e: tree.Call, hint: Type | None) -> Node:
    name = e.function
    found = c.lookup(name, "function") if name.scope else c.names.get(name.text)
    if isinstance(found, Member) and isinstance(hint, t.Enum) and name.text in hint.members:
        found = Member(hint, hint.members.index(name.text))  # enums may share a case's name
    if isinstance(found, Function):
        if found.result is None:
            raise Refusal.at(e.span, f"`{name.text}` returns nothing, so it is not an expression")
        return function_call(c, found, e)
    if isinstance(found, Member) and isinstance(found.owner, t.Enum):
        payload = arguments(c, name, e.arguments, found.owner.arguments[found.position], e.span)
        return Node("case", found.owner, (model.product(payload, e.span),), e.span, found.position)
    return _built_in(c, e)


def function_call(c: Context, function: Function, e: tree.Call) -> Node:
    name = e.function
    if function.kind != "function":
        raise Refusal.at(e.span, f"`{name.text}` is a view", f"call it as `self.{name.text}(...)`")
    if name.scope and (function.has_effects or function.uses_storage):
        message = f"`{name.text}` cannot be imported: it uses its own contract's storage"
        raise Refusal.at(e.span, message)
    if function.uses_storage:
        c.note_storage(e.span, name.text)
    if function.has_effects:
        c.note_effect(e.span)
    args = arguments(c, name, e.arguments, [each.type for each in function.arguments], e.span)
    return Node("call", function.result or t.UNIT, tuple(args), e.span, function)


def arguments(
    c: Context, name: tree.Name, given: Sequence[tree.Expression], types: Sequence[Type], span: Span
) -> list[Node]:
    """The arguments of a call. Several may be written as one tuple, and one tuple as several."""
    first = given[0] if len(given) == 1 else None
    if len(types) > 1 and isinstance(first, tree.Form) and first.keyword == ",":
        given = first.arguments
    elif len(given) > 1 and len(types) == 1 and types[0].name == "*":
        given = [tree.Form(given[0].span.to(given[-1].span), ",", tuple(given))]
    require_count(span, name.text, len(types), len(given))
    return list(map(c.check, given, types))


def method_call(
    c: Context, receiver: Node, name: tree.Name, given: Sequence[tree.Expression], span: Span
) -> Node:
    methods = _methods(receiver.type)
    if name.text not in methods:
        hint = did_you_mean(name.text, methods)
        raise Refusal.at(name.span, f"{receiver.type} has no method `{name.text}`", hint)
    *types, result = methods[name.text]
    args = arguments(c, name, given, types, span)
    if name.text == "contains" and receiver.type.name == "list":
        c.require("comparable", types[0], span)
    if name.text == "apply_lambda":
        c.require("packable", types[0], span)
    kind = receiver.type.name
    op = f"list {name.text}" if kind == "list" else name.text
    return Node(op, result, (receiver, *args), span)


def _built_in(c: Context, e: tree.Call) -> Node:
    name, span = e.function.text, e.span
    signatures = _fixed().get(name, [])
    if len(signatures) == 1:
        *types, result = signatures[0]
        return Node(name, result, tuple(arguments(c, e.function, e.arguments, types, span)), span)
    args = [c.infer(argument) for argument in e.arguments[:1]]
    if args and name in _methods(args[0].type):
        joins_items = name == "concat" and len(e.arguments) == 1
        if not joins_items:
            return method_call(c, args[0], e.function, e.arguments[1:], span)
    if not signatures and name not in _GENERIC and name not in built_in_names():
        if name in c.names:
            c.lookup(e.function)
            raise Refusal.at(e.function.span, f"`{name}` is not a function")
        known = [key for key, value in c.names.items() if isinstance(value, Function)]
        hint = did_you_mean(name, known + built_in_names())
        raise Refusal.at(e.function.span, f"unknown function `{name}`", hint)
    for argument in e.arguments[1:]:
        is_payload = name == "make_operation" and len(args) == 2
        args.append(
            c.infer(argument, _of_kind(args[1], "contract").args[0] if is_payload else None)
        )
    if name in _GENERIC:
        count, rule = _GENERIC[name]
        require_count(span, name, count, len(args))
        require_value(args[0].type, args[0].span)
        found = [rule(c, args)]
    else:
        found = closest(signatures, [arg.type for arg in args])
    if len(found) != 1:
        given = ", ".join(str(arg.type) for arg in args)
        raise Refusal.at(span, f"`{name}` does not apply to ({given})")
    return Node(name, found[0][-1], tuple(map(c.convert, args, found[0])), span)
