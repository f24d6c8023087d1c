"""Identities of arithmetic, logic and comparison: `x + 0` is `x`, `not (a < b)` is `a >= b`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.michelson import types as m
from sagnac.michelson.types import Type
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.values import FALSE, TRUE, Value
from sagnac.optimise.folding import COMPARISONS
from sagnac.optimise.scope import Scope, defined_by

OPPOSITE = {"EQ": "NEQ", "NEQ": "EQ", "LT": "GE", "GE": "LT", "GT": "LE", "LE": "GT"}
# The test that gives the same answer when the operands of `COMPARE` change places.
MIRRORED = {"EQ": "EQ", "NEQ": "NEQ", "LT": "GT", "GT": "LT", "LE": "GE", "GE": "LE"}
COMMUTATIVE = frozenset(("ADD", "MUL", "AND", "OR", "XOR"))

_WHOLE = (m.INT, m.NAT, m.MUTEZ, m.TIMESTAMP)

Rule = Callable[[Scope, str, Sequence[Value], Type], Value | None]


def _is(value: Value, number: int) -> bool:
    return value.op == "LITERAL" and value.type in _WHOLE and value.detail == number


def _widened(scope: Scope, value: Value, type_: Type) -> Value | None:
    if value.type is m.NAT and type_ is m.INT:
        return scope.compute("INT", (value,), type_)
    return value if value.type is type_ else None


def _arithmetic(scope: Scope, op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    if type_ not in _WHOLE:
        return None
    left, right = ins
    for kept, other in ((left, right), (right, left))[: 1 if op == "SUB" else 2]:
        if _is(other, 1 if op == "MUL" else 0):
            return _widened(scope, kept, type_)
        # No mutez times a nat of 64 bits still overflows.
        if op == "MUL" and _is(other, 0) and type_ is not m.MUTEZ:
            return v.literal(0, type_)
    if op == "SUB" and _is(left, 0) and right.type is not m.TIMESTAMP and type_ is m.INT:
        return scope.compute("NEG", (right,), type_)
    # A nat that was made an int only to be added, subtracted or multiplied can stay a nat.
    for side in (0, 1):
        source = defined_by(ins[side], "INT")
        if source and source.ins[0].type is m.NAT and type_ is m.INT:
            other = ins[1 - side]
            if other.type is m.INT or (op == "SUB" and other.type is m.NAT):
                narrow = (other, source.ins[0]) if side else (source.ins[0], other)
                return _arithmetic(scope, op, narrow, type_) or scope.compute(op, narrow, type_)
    return scope.known.get((op, None, right, left)) if op != "SUB" else None


def _holds(scope: Scope, op: str, left: Value, right: Value) -> bool:
    return scope.known.get(("holds", op, left, right)) is TRUE


def is_never_none(scope: Scope, option: Value) -> bool:
    """Whether it is a division by what is not zero, or a subtraction of no more than there is."""
    source = defined_by(option, "EDIV", "SUB_MUTEZ")
    if source is None:
        return False
    left, right = source.ins
    if source.op == "SUB_MUTEZ":
        return _holds(scope, "GE", left, right)
    if right.op == "LITERAL":
        return not _is(right, 0)
    return _holds(scope, "NEQ", right, v.literal(0, right.type))


def _absolute(scope: Scope, op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    if op == "ISNAT":
        difference = defined_by(ins[0], "SUB")
        left, right = difference.ins if difference else (ins[0], v.literal(0, m.INT))
        if _holds(scope, "GE", left, right) or _holds(scope, "GE", ins[0], v.literal(0, m.INT)):
            return v.some(scope.compute("ABS", ins, m.NAT))
    source = defined_by(ins[0], "INT")
    if source and source.ins[0].type is m.NAT:
        return source.ins[0] if op == "ABS" else v.some(source.ins[0])
    return None


def _divide(scope: Scope, op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    quotient, remainder = type_.args[0].args
    if _is(ins[1], 1) and quotient is ins[0].type:
        return v.some(v.pair(ins[0], v.literal(0, remainder)))
    return None


def negated(scope: Scope, value: Value) -> Value:
    if value is TRUE or value is FALSE:
        return v.boolean(value is FALSE)
    source = defined_by(value, "NOT", *OPPOSITE)
    if source is None:
        return scope.compute("NOT", (value,), m.BOOL)
    if source.op == "NOT":
        return source.ins[0]
    return scope.compute(OPPOSITE[source.op], source.ins, m.BOOL)


def _not(scope: Scope, op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    return negated(scope, scope.shape(ins[0])) if type_ is m.BOOL else None


def _logic(scope: Scope, op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    if type_ is not m.BOOL:
        return None
    for kept, other in ((ins[0], scope.shape(ins[1])), (ins[1], scope.shape(ins[0]))):
        if other is v.boolean(op == "AND"):
            return kept
        if other is TRUE or other is FALSE:
            return negated(scope, kept) if op == "XOR" else other
    return ins[0] if ins[0] is ins[1] and op != "XOR" else None


def _compare(scope: Scope, op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    left, right = ins
    if left is right:
        return v.boolean(COMPARISONS[op](0, 0))
    if left.constant and not right.constant:
        left, right, op = right, left, MIRRORED[op]
    if right.constant and not left.constant:
        decided = _against_constant(scope, op, left, right)
        if decided is not None:
            return decided
    sources = defined_by(left, "INT"), defined_by(right, "INT")
    if sources[0] and sources[1] and sources[0].ins[0].type is sources[1].ins[0].type is m.NAT:
        left, right = sources[0].ins[0], sources[1].ins[0]
    earlier = scope.known.get((MIRRORED[op], None, right, left))
    return earlier or scope.compute(op, (left, right), type_)


def _against_constant(scope: Scope, op: str, value: Value, constant: Value) -> Value | None:
    if value.type is m.BOOL and op in ("EQ", "NEQ") and constant.op == "LITERAL":
        return value if (constant is TRUE) == (op == "EQ") else negated(scope, value)
    source = defined_by(value, "INT", "COMPARE")
    if source and source.op == "COMPARE" and _is(constant, 0):
        return _compare(scope, op, source.ins, m.BOOL)
    if source and source.op == "INT" and source.ins[0].type is m.NAT and constant.op == "LITERAL":
        if constant.detail < 0:
            return v.boolean(COMPARISONS[op](0, -1))
        return _compare(scope, op, (source.ins[0], v.literal(constant.detail, m.NAT)), m.BOOL)
    if value.type in (m.NAT, m.MUTEZ) and _is(constant, 0):
        if op in ("LT", "GE"):
            return v.boolean(op == "GE")
        if op in ("GT", "LE"):
            return scope.compute("NEQ" if op == "GT" else "EQ", (value, constant), m.BOOL)
    # A whole number is compared with zero by one instruction.
    if value.type in (m.NAT, m.INT) and _is(constant, 1) and op in ("LT", "GE"):
        zero = v.literal(0, value.type)
        return _compare(scope, "LE" if op == "LT" else "GT", (value, zero), m.BOOL)
    return None


def _concatenate(scope: Scope, op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    for kept, other in (ins, ins[::-1]):
        if other.op == "LITERAL" and not other.detail:
            return kept
    return None


RULES: dict[str, Rule] = {
    "ADD": _arithmetic,
    "SUB": _arithmetic,
    "MUL": _arithmetic,
    "EDIV": _divide,
    "ABS": _absolute,
    "ISNAT": _absolute,
    "NOT": _not,
    "AND": _logic,
    "OR": _logic,
    "XOR": _logic,
    "CONCAT": _concatenate,
    **dict.fromkeys(COMPARISONS, _compare),
}


def assume(scope: Scope, condition: Value, truth: bool) -> None:
    """Records all that follows from a boolean's being true, or false."""
    scope.learn(condition, v.boolean(truth))
    source = defined_by(condition, "NOT", "AND", "OR", *OPPOSITE)
    if source is None:
        return
    if source.op in OPPOSITE:
        holds = source.op if truth else OPPOSITE[source.op]
        left, right = source.ins
        for op in _IMPLIED[holds]:
            for known, value in ((op, TRUE), (OPPOSITE[op], FALSE)):
                scope.learn(("holds", known, left, right), value)
                scope.learn(("holds", MIRRORED[known], right, left), value)
    elif source.op == "NOT":
        assume(scope, source.ins[0], not truth)
    elif truth == (source.op == "AND"):
        for operand in source.ins:
            assume(scope, operand, truth)


_IMPLIED = {
    "EQ": ("EQ", "LE", "GE"),
    "NEQ": ("NEQ",),
    "LT": ("LT", "LE", "NEQ"),
    "GT": ("GT", "GE", "NEQ"),
    "LE": ("LE",),
    "GE": ("GE",),
}


def truth_of(scope: Scope, condition: Value) -> Value:
    """A boolean as a constant, if the branches taken to get here decide it."""
    source = defined_by(condition, *OPPOSITE)
    decided = source and scope.known.get(("holds", source.op, *source.ins))
    return decided or scope.shape(condition)
