"""Arithmetic that the compiler does itself.

It is visible: a rational that is worked out here is in lowest terms, and one that is worked out on
the chain is not. What cannot be done here is left for the chain, or for the machine.
"""

from __future__ import annotations

from collections.abc import Callable
from math import gcd

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.model import Binding, Node

Ratio = tuple[int, int]

_INTEGERS = (t.NAT, t.INT, t.DURATION, t.DATE)
_MOST_BITS = 1 << 16


def _ratio(op: str, args: list[Ratio]) -> Ratio | None:
    (a, b), (c, d) = args[0], args[-1]
    match op:
        case "+" | "-":
            a, b = a * d + (c * b if op == "+" else -c * b), b * d
        case "*":
            a, b = a * c, b * d
        case "/":
            a, b = a * d, b * c
        case "negate" | "abs":
            a = -a if op == "negate" else abs(a)
        case "min" | "max":
            a, b = (a, b) if (a * d < c * b) == (op == "min") else (c, d)
        case "div" | "%" if c:
            a = (a - a % abs(c)) // c if op == "div" else a % abs(c)
        case "floor" | "ceil":
            a, b = a // b if op == "floor" else -(-a // b), 1
        case "convert":
            pass
        case _:
            return None
    if b == 0 or max(a.bit_length(), b.bit_length()) > _MOST_BITS:
        return None
    common = gcd(a, b) if b > 0 else -gcd(a, b)
    return a // common, b // common


def _number(node: Node) -> Ratio | None:
    if node.op != "literal":
        return None
    if node.type in _INTEGERS:
        return node.data, 1
    return node.data if node.type is t.RATIONAL else None


def literal_ratio(node: Node) -> Ratio | None:
    """The value of rational arithmetic on nothing but literals."""
    if node.type is not t.RATIONAL or node.op not in ("+", "-", "*", "/", "negate", "convert"):
        return _number(node)
    args = []
    for arg in node.args:
        if (ratio := literal_ratio(arg)) is None:
            return None
        args.append(ratio)
    return _ratio(node.op, args)


def fold(node: Node, first_value: Callable[[Binding], Node | None]) -> Node:
    """A first value, with the numbers in it worked out."""
    if node.op == "read":
        value = first_value(node.data)
        return (
            model.literal(value.data, node.type, node.span)
            if value and value.op == "literal"
            else node
        )
    if node.op == "lambda" or not node.args:
        return node
    args = tuple([fold(arg, first_value) for arg in node.args])
    numbers = [number for number in map(_number, args) if number]
    if len(numbers) == len(args) and (ratio := _ratio(node.op, numbers)):
        if node.type is t.RATIONAL:
            return model.literal(ratio, node.type, node.span)
        if node.type in _INTEGERS:
            return model.literal(ratio[0] // ratio[1], node.type, node.span)
    return Node(node.op, node.type, args, node.span, node.data)
