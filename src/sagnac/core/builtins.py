"""The one table of built-ins: name, typing rule, effect and Michelson.

A built-in is named after its instruction and takes its arguments in the order of the stack, top
first: `SUB(a, b)` is `a - b`, and `UPDATE(key, value, map)`. One that leaves two values gives
them as a pair. The six comparisons take both operands. `AND` and `OR` evaluate both sides.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

from sagnac.core import types as t
from sagnac.core.types import Type
from sagnac.source.structs import Struct

# pure:    may be dropped, repeated and moved.
# chain:   the same, but its value belongs to the running call.
# fresh:   makes an operation or consumes a ticket: may be dropped, but two are never one.
# fails:   may fail, so it is never dropped and keeps its order among those that may.
# ordered: changes the chain's counters: never dropped, repeated or reordered.
Effect: TypeAlias = Literal["pure", "chain", "fresh", "fails", "ordered"]

# From the argument types, and the result type where the arguments do not fix it, to the result.
Rule: TypeAlias = Callable[[Sequence[Type], Type | None], Type | None]


class Row(Struct, frozen=True):
    name: str
    arity: int
    rule: Rule
    effect: Effect = "pure"
    # The instructions, where they are not just the name.
    code: tuple[str, ...] | None = None
    # How many values the instruction leaves.
    results: int = 1
    # Whether it can overflow when its result is mutez.
    overflows: bool = False
    # Which type the instruction takes as its argument, from the argument and result types.
    type_argument: Callable[[Sequence[Type], Type], Type] | None = None

    def effect_for(self, result: str) -> Effect:
        return "fails" if self.overflows and result == "mutez" else self.effect


def _fixed(*signatures: tuple[Type, ...]) -> Rule:
    """Each signature is the argument types, then the result."""
    table = {signature[:-1]: signature[-1] for signature in signatures}
    return lambda args, _: table.get(tuple(args))


def _comparison(result: Type) -> Rule:
    return lambda args, _: result if args[0] is args[1] else None


def _size(args: Sequence[Type], _: Type | None) -> Type | None:
    return t.NAT if args[0].name in ("string", "bytes", "list", "set", "map") else None


def _keyed(key: Type, collection: Type) -> bool:
    return collection.name in ("set", "map", "big_map") and collection.args[0] is key


def _get(args: Sequence[Type], _: Type | None) -> Type | None:
    key, collection = args
    if _keyed(key, collection) and collection.name != "set":
        return t.option(collection.args[1])
    return None


def _update(args: Sequence[Type], _: Type | None) -> Type | None:
    key, value, collection = args
    if not _keyed(key, collection):
        return None
    expected = t.BOOL if collection.name == "set" else t.option(collection.args[1])
    return collection if value is expected else None


def _get_and_update(args: Sequence[Type], _: Type | None) -> Type | None:
    key, value, collection = args
    return t.pair(value, collection) if _get((key, collection), None) is value else None


def _given(inner: str | None, *expected: Type | None) -> Rule:
    """The result is `option (inner …)`, or any option, and is stated by the term."""

    def rule(args: Sequence[Type], result: Type | None) -> Type | None:
        if result is None or result.name != "option" or inner not in (None, result.args[0].name):
            return None
        fits = all(want is None or want is got for want, got in zip(expected, args, strict=True))
        return result if fits else None

    return rule


def _named(name: str) -> Rule:
    return lambda _, result: result if result is not None and result.name == name else None


def _transfer(args: Sequence[Type], _: Type | None) -> Type | None:
    return t.OPERATION if args[1] is t.MUTEZ and args[2] is t.contract(args[0]) else None


def _read_ticket(args: Sequence[Type], _: Type | None) -> Type | None:
    if args[0].name != "ticket":
        return None
    return t.pair(t.pair(t.ADDRESS, t.pair(args[0].args[0], t.NAT)), args[0])


def _split_ticket(args: Sequence[Type], _: Type | None) -> Type | None:
    if args[0].name == "ticket" and args[1] is t.pair(t.NAT, t.NAT):
        return t.option(t.pair(args[0], args[0]))
    return None


def _join_tickets(args: Sequence[Type], _: Type | None) -> Type | None:
    parts = args[0].args
    if len(parts) == 2 and parts[0].name == "ticket" and args[0] is t.pair(parts[0], parts[0]):
        return t.option(parts[0])
    return None


def _verify_update(args: Sequence[Type], _: Type | None) -> Type | None:
    transaction, state = args
    if not (isinstance(transaction, t.Basic) and isinstance(state, t.Basic)):
        return None
    if (transaction.name, state.name) != ("sapling_transaction", "sapling_state"):
        return None
    if transaction.memo_size != state.memo_size:
        return None
    return t.option(t.pair(t.BYTES, t.pair(t.INT, state)))


def _rows() -> list[Row]:
    i, n, m, b, s, y, when = t.INT, t.NAT, t.MUTEZ, t.BOOL, t.STRING, t.BYTES, t.TIMESTAMP
    g1, g2, fr = t.BLS_G1, t.BLS_G2, t.BLS_FR
    option, pair = t.option, t.pair
    mixed = (i, i, i), (i, n, i), (n, i, i)
    bitwise = (b, b, b), (n, n, n), (y, y, y)
    shift = _fixed((n, n, n), (y, n, y))
    add = _fixed(
        *mixed, (n, n, n), (m, m, m), (when, i, when), (i, when, when),
        (g1, g1, g1), (g2, g2, g2), (fr, fr, fr),
    )  # fmt: skip
    multiply = _fixed(
        *mixed, (n, n, n), (m, n, m), (n, m, m), (g1, fr, g1), (g2, fr, g2),
        (fr, fr, fr), (n, fr, fr), (i, fr, fr), (fr, n, fr), (fr, i, fr),
    )  # fmt: skip
    divide = _fixed(
        *[(left, right, option(pair(i, n))) for left, right, _ in mixed],
        (n, n, option(pair(n, n))), (m, n, option(pair(m, m))), (m, m, option(pair(n, m))),
    )  # fmt: skip
    return [
        Row("ADD", 2, add, overflows=True),
        Row("SUB", 2, _fixed(*mixed, (n, n, i), (when, i, when), (when, when, i))),
        Row("SUB_MUTEZ", 2, _fixed((m, m, option(m)))),
        Row("MUL", 2, multiply, overflows=True),
        Row("EDIV", 2, divide),
        Row("NEG", 1, _fixed((i, i), (n, i), (g1, g1), (g2, g2), (fr, fr))),
        Row("ABS", 1, _fixed((i, n))),
        Row("ISNAT", 1, _fixed((i, option(n)))),
        Row("INT", 1, _fixed((n, i), (fr, i), (y, i))),
        Row("NAT", 1, _fixed((y, n))),
        Row("BYTES", 1, _fixed((i, y), (n, y))),
        Row("LSL", 2, shift, "fails"),
        Row("LSR", 2, shift, "fails"),
        Row("AND", 2, _fixed(*bitwise, (i, n, n))),
        Row("OR", 2, _fixed(*bitwise)),
        Row("XOR", 2, _fixed(*bitwise)),
        Row("NOT", 1, _fixed((b, b), (n, i), (i, i), (y, y))),
        Row("COMPARE", 2, _comparison(i)),
        *[
            Row(name, 2, _comparison(b), code=("COMPARE", name))
            for name in ("EQ", "NEQ", "LT", "GT", "LE", "GE")
        ],
        Row("CONCAT", 2, _fixed((s, s, s), (y, y, y))),
        Row("CONCAT_LIST", 1, _fixed((t.list_of(s), s), (t.list_of(y), y)), code=("CONCAT",)),
        Row("SLICE", 3, _fixed((n, n, s, option(s)), (n, n, y, option(y)))),
        Row("SIZE", 1, _size),
        Row("CONS", 2, lambda args, _: args[1] if args[1] is t.list_of(args[0]) else None),
        Row("MEM", 2, lambda args, _: b if _keyed(*args) else None),
        Row("GET", 2, _get),
        Row("UPDATE", 3, _update),
        Row("GET_AND_UPDATE", 3, _get_and_update, results=2),
        Row("PACK", 1, lambda _args, _: y),
        Row("UNPACK", 1, _given(None, y), type_argument=lambda _, result: result.args[0]),
        *[
            Row(name, 1, _fixed((y, y)))
            for name in ("BLAKE2B", "SHA256", "SHA512", "KECCAK", "SHA3")
        ],
        Row("HASH_KEY", 1, _fixed((t.KEY, t.KEY_HASH))),
        Row("CHECK_SIGNATURE", 3, _fixed((t.KEY, t.SIGNATURE, y, b))),
        Row("PAIRING_CHECK", 1, _fixed((t.list_of(pair(g1, g2)), b))),
        Row("OPEN_CHEST", 3, _fixed((t.CHEST_KEY, t.CHEST, n, option(y)))),
        Row("FAILWITH", 1, lambda _, result: result, "fails", results=0),
        Row("NEVER", 1, lambda args, to: to if args[0] is t.NEVER else None, "fails", results=0),
        # Between two types with one Michelson shape, such as a record and a tuple.
        Row("CAST", 1, lambda _, result: result, code=()),
        *[
            Row(name, 0, _fixed((result,)), "chain")
            for name, result in (
                ("AMOUNT", m),
                ("BALANCE", m),
                ("NOW", when),
                ("LEVEL", n),
                ("SENDER", t.ADDRESS),
                ("SOURCE", t.ADDRESS),
                ("SELF_ADDRESS", t.ADDRESS),
                ("CHAIN_ID", t.CHAIN_ID),
                ("MIN_BLOCK_TIME", n),
                ("TOTAL_VOTING_POWER", n),
            )
        ],
        Row("VOTING_POWER", 1, _fixed((t.KEY_HASH, n)), "chain"),
        Row("SELF", 0, _named("contract"), "chain"),
        Row("ADDRESS", 1, lambda args, _: t.ADDRESS if args[0].name == "contract" else None),
        Row(
            "CONTRACT",
            1,
            _given("contract", t.ADDRESS),
            "chain",
            type_argument=lambda _, result: result.args[0].args[0],
        ),
        Row("IMPLICIT_ACCOUNT", 1, _fixed((t.KEY_HASH, t.contract(t.UNIT)))),
        Row("IS_IMPLICIT_ACCOUNT", 1, _fixed((t.ADDRESS, option(t.KEY_HASH)))),
        Row("INDEX_ADDRESS", 1, _fixed((t.ADDRESS, n)), "ordered"),
        Row("GET_ADDRESS_INDEX", 1, _fixed((t.ADDRESS, option(n))), "ordered"),
        Row(
            "VIEW",
            2,
            _given(None, None, t.ADDRESS),
            "fails",
            type_argument=lambda _, result: result.args[0],
        ),
        Row("TRANSFER_TOKENS", 3, _transfer, "fresh"),
        Row("SET_DELEGATE", 1, _fixed((option(t.KEY_HASH), t.OPERATION)), "fresh"),
        Row("EMIT", 1, lambda _args, _: t.OPERATION, "fresh", type_argument=lambda a, _: a[0]),
        Row("TICKET", 2, lambda a, _: option(t.ticket(a[0])) if a[1] is n else None, "fresh"),
        Row("READ_TICKET", 1, _read_ticket, "fresh", results=2),
        Row("SPLIT_TICKET", 2, _split_ticket, "fresh"),
        Row("JOIN_TICKETS", 1, _join_tickets, "fresh"),
        Row("SAPLING_EMPTY_STATE", 0, _named("sapling_state")),
        Row("SAPLING_VERIFY_UPDATE", 2, _verify_update, "chain"),
    ]


BUILTINS: dict[str, Row] = {row.name: row for row in _rows()}


def result_type(name: str, args: Sequence[Type], stated: Type | None = None) -> Type | None:
    """The type of a built-in on these arguments, or None where it does not take them.

    Michelson's rules on what can be compared, packed or copied are in `core.layout`.
    """
    row = BUILTINS[name]
    return row.rule(args, stated) if len(args) == row.arity else None
