"""Operators, conversions, and the built-in functions on numbers, text and keys."""

from __future__ import annotations

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.terms import Term, Variable
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering import rationals
from sagnac.languages.archetype.lowering.context import Lowering, Rule
from sagnac.languages.archetype.model import Node
from sagnac.languages.archetype.representation import RATIONAL, core_type

_TESTS = {"=": "EQ", "<>": "NEQ", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE", "<=>": "COMPARE"}
# Functions that are instructions, applied in turn. Digits give the order of the operands.
_INSTRUCTIONS = {
    "/%": "EDIV",
    "<<|": "LSL",
    "|>>": "LSR",
    "xor": "XOR",
    "not": "NOT",
    "greedy_and": "AND",
    "greedy_or": "OR",
    "sub_nat": "SUB ISNAT",
    "sub_mutez": "SUB_MUTEZ",
    "int_to_nat": "ISNAT",
    "bytes_to_nat": "NAT",
    "bytes_to_int": "INT",
    "nat_to_bytes": "BYTES",
    "int_to_bytes": "BYTES",
    "slice": "120 SLICE",
    "pack": "PACK",
    "unpack": "UNPACK",
    **{name: name.upper() for name in ("blake2b", "sha256", "sha512", "sha3", "keccak")},
    "key_to_key_hash": "HASH_KEY",
    "key_to_address": "HASH_KEY IMPLICIT_ACCOUNT ADDRESS",
    "key_hash_to_contract": "IMPLICIT_ACCOUNT",
    "contract_to_address": "ADDRESS",
    "check_signature": "CHECK_SIGNATURE",
    "pairing_check": "PAIRING_CHECK",
    "open_chest": "OPEN_CHEST",
    "voting_power": "VOTING_POWER",
    "set_delegate": "SET_DELEGATE",
    "make_operation": "201 TRANSFER_TOKENS",
    "create_ticket": "TICKET",
    "sapling_verify_update": "SAPLING_VERIFY_UPDATE",
    "list length": "SIZE",
    "list prepend": "10 CONS",
    "contract": "CONTRACT",
    "event": "EMIT",
    "view": "10 VIEW",
}


def _instructions(low: Lowering, node: Node) -> Term:
    first, *rest = _INSTRUCTIONS[node.op].split()
    values = low.all(node.args)
    if first.isdigit():
        values = [values[int(digit)] for digit in first]
        first, *rest = rest
    stated = core_type(node.type)
    result = low.instruction(first, *values, result=stated, detail=node.data)
    for name in rest:
        result = low.op(name, result)
    return build.cast(result, stated)


def _convert(low: Lowering, node: Node) -> Term:
    (origin,) = node.args
    to = core_type(node.type)
    if origin.type is t.FAILURE:
        if origin.op == "fail":
            return build.fail(low.term(origin.args[0]), to, node.span)
        return build.block([low.term(origin)], build.fail(build.UNIT, to, node.span))
    if node.type is t.RATIONAL:
        return rationals.arithmetic(low, node)
    value = low.term(origin)
    if value.type is to:
        return value
    if node.type is t.INT:
        return low.op("INT", value)
    found = build.builtin("CONTRACT", value, result=core.option(to), span=node.span)
    return low.unwrap(found, "ENTRY_NOT_FOUND")


def _unwidened(node: Node) -> Node:
    """The instructions of arithmetic take a `nat` wherever they take an `int`."""
    return node.args[0] if node.op == "convert" and node.args[0].type is t.NAT else node


def _arithmetic(low: Lowering, node: Node) -> Term:
    if node.type is t.RATIONAL:
        return rationals.arithmetic(low, node)
    if any(arg.type is t.RATIONAL for arg in node.args):
        return rationals.scale(low, node)
    values = low.all([_unwidened(arg) for arg in node.args])
    if node.op in ("div", "%"):
        result = rationals.divide(low, values[0], values[1], part=int(node.op == "%"))
    elif node.op == "-" and node.type is t.TEZ:
        result = low.unwrap(low.instruction("SUB_MUTEZ", *values), "NAT_NEG_ASSIGN")
    else:
        name = {"+": "ADD", "-": "SUB", "*": "MUL", "negate": "NEG"}[node.op]
        result = low.instruction("CONCAT" if node.type is t.STRING else name, *values)
    return rationals.as_int(low, result) if core_type(node.type) is core.INT else result


def compare(low: Lowering, test: str, left: Term, right: Term) -> Term:
    # A tuple of an int and a nat is compared as the rational that it looks like.
    if left.type is RATIONAL:
        return rationals.compare(low, test, left, right)
    return low.instruction(test, left, right)


def _comparison(low: Lowering, node: Node) -> Term:
    left, right = low.all(node.args)
    if node.op == "<=>":  # this one sees a rational as a pair
        return low.instruction("COMPARE", left, right)
    return compare(low, _TESTS[node.op], left, right)


def _logical(low: Lowering, node: Node) -> Term:
    left, right = low.all(node.args)
    if node.type is not t.BOOL:
        return low.instruction(node.op.upper(), left, right)
    if node.op == "and":
        return low.if_(left, right, low.literal(False, core.BOOL))
    return low.if_(left, low.literal(True, core.BOOL), right)


def _extreme(low: Lowering, node: Node) -> Term:
    values = low.all(node.args)
    test = "LT" if node.op == "min" else "GT"

    def choose(left: Term, right: Term) -> Term:
        return low.if_(compare(low, test, left, right), left, right)

    if node.type is t.RATIONAL:  # the one operation that starts on the left
        return build.with_values(values, choose)
    return low.held(values, choose)


def _abs(low: Lowering, node: Node) -> Term:
    value = low.term(node.args[0])
    return rationals.absolute(low, value) if node.type is t.RATIONAL else low.op("ABS", value)


def _concat(low: Lowering, node: Node) -> Term:
    return low.instruction("CONCAT" if node.args[1:] else "CONCAT_LIST", *low.all(node.args))


def _nat_to_string(low: Lowering, node: Node) -> Term:
    def digits(number: Term) -> Term:
        state = Variable("state", core.pair(core.NAT, core.STRING))
        step = core.either(state.type, core.STRING)
        ten, one = low.literal(10, core.NAT), low.literal(1, core.NAT)

        def prepend(division: Term) -> Term:
            rest, last = low.part(division, 0), low.part(division, 1)
            digit = low.op("SLICE", last, one, low.literal("0123456789", core.STRING))
            text = low.op("CONCAT", build.unwrap(digit, build.UNIT), low.part(low.var(state), 1))
            return low.held(
                [text],
                lambda text: low.if_(
                    low.op("EQ", rest, low.literal(0, core.NAT)),
                    terms.Construct(core.RIGHT, text, step),
                    terms.Construct(core.LEFT, low.tuple([rest, text]), step),
                ),
            )

        division = build.unwrap(low.op("EDIV", low.part(low.var(state), 0), ten), build.UNIT)
        start = low.tuple([number, low.literal("", core.STRING)])
        return terms.Iterate(
            terms.Binding(state), start, low.held([division], prepend), core.STRING
        )

    return low.shared(("nat_to_string",), low.all(node.args), digits)


def _is_implicit(low: Lowering, node: Node) -> Term:
    def test(address: Term) -> Term:
        # The seventh byte of a packed address is 0 for an account.
        tag = low.op(
            "SLICE", low.literal(6, core.NAT), low.literal(1, core.NAT), low.op("PACK", address)
        )
        return low.op("EQ", tag, build.some(low.literal(b"\0", core.BYTES)))

    return low.shared(("is_implicit_address",), low.all(node.args), test)


def _int_to_date(low: Lowering, node: Node) -> Term:
    return low.op("ADD", low.term(node.args[0]), low.literal(0, core.TIMESTAMP))


RULES: dict[str, Rule] = {
    **dict.fromkeys(_INSTRUCTIONS, _instructions),
    **dict.fromkeys(("+", "-", "*", "div", "%", "negate"), _arithmetic),
    **dict.fromkeys(_TESTS, _comparison),
    "convert": _convert,
    "and": _logical,
    "or": _logical,
    "min": _extreme,
    "max": _extreme,
    "abs": _abs,
    "concat": _concat,
    "is_some": lambda low, node: low.is_some(low.term(node.args[0])),
    "is_none": lambda low, node: low.is_some(low.term(node.args[0]), answer=False),
    "mutez_to_nat": lambda low, node: rationals.mutez_count(low, low.term(node.args[0])),
    "nat_to_string": _nat_to_string,
    "is_implicit_address": _is_implicit,
    "int_to_date": _int_to_date,
}
