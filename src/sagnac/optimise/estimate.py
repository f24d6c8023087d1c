"""Rough sizes in bytes, by which passes choose before there is any code to measure."""

from __future__ import annotations

from collections.abc import Iterable

from sagnac.michelson.binary import size
from sagnac.michelson.micheline import Prim, Seq
from sagnac.michelson.types import Type
from sagnac.optimise.flow.steps import Region, Step
from sagnac.optimise.flow.values import Value, is_half, origin_of
from sagnac.optimise.folding import COMPARISONS

# Bringing a value to the top of the stack, when it is not there already.
FETCH = 4
# A repeated long constant is kept on the stack, so each use costs about this at most.
_SHARED_CONSTANT = 8
_ORIGINATION = 1000


def type_bytes(type_: Type) -> int:
    return 2 * type_.size


def region_bytes(region: Region, seen: set[Value] | None = None) -> int:
    seen = set() if seen is None else seen
    total = 0
    previous: Step | None = None
    for step in region.steps:
        total += own_bytes(step) + values_bytes(step.ins, seen)
        if previous is not None and previous.outs and previous.outs[0] in step.ins:
            total -= FETCH
        for inner in step.regions:
            total += 5 + region_bytes(inner, seen)
        previous = step
    at_hand = (*region.params, *(previous.outs if previous else ()))
    return total + values_bytes([r for r in region.results or () if r not in at_hand], seen)


def own_bytes(step: Step) -> int:
    if isinstance(step.detail, Prim | Seq):
        return size(step.detail)
    if step.op == "CALL":
        return 6 + 2 * len(step.outs)
    if step.op == "CREATE_CONTRACT":
        return _ORIGINATION
    return 4 if step.op in COMPARISONS else 2


def values_bytes(values: Iterable[Value], seen: set[Value]) -> int:
    return sum([_value_bytes(value, seen) for value in values])


def _value_bytes(value: Value, seen: set[Value]) -> int:
    op = value.op
    if not op or is_half(value):
        return FETCH + bool(op)
    if value.args:
        if value in seen:
            return FETCH
        seen.add(value)
    if op == "LITERAL":
        if isinstance(value.detail, str | bytes):
            return _SHARED_CONSTANT
        return 2 if value.detail is None else 6
    if op == "ENCODED":
        return 2 + type_bytes(value.type) + size(value.detail)
    if op == "CLOSURE":
        code = 0 if value.detail in seen else region_bytes(value.detail.body, seen)
        seen.add(value.detail)
        return 14 + type_bytes(value.type) + code + values_bytes(value.args, seen)
    if op == "PAIR" and origin_of(value) is not None:
        changed = [part for part in value.args if not is_half(part)]
        return sum([_value_bytes(part, seen) + FETCH * (part.op != "PAIR") for part in changed])
    if op in ("NONE", "NIL", "TABLE"):
        return type_bytes(value.type) + values_bytes(value.args, seen)
    other = type_bytes(value.type.args[op == "LEFT"]) if op in ("LEFT", "RIGHT") else 0
    return 2 + other + values_bytes(value.args, seen)
