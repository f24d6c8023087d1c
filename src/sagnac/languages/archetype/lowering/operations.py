"""The list of operations that a call returns.

An operation goes at the end of the list, where Michelson can only add at the front. So a contract
that ever adds to a list that is not empty keeps it last first, and turns it round once at the end.
"""

from __future__ import annotations

from sagnac.core.terms import Term
from sagnac.languages.archetype.lowering import lists
from sagnac.languages.archetype.lowering.context import Lowering
from sagnac.languages.archetype.model import OPERATIONS, Function, Node

_EMPTY, _FILLED, _APPENDED = 0, 1, 2


def needs_reversal(body: Node, returns_emit: bool) -> bool:
    """Whether an entry may add an operation after another. A getter's `return` adds one."""
    calls: dict[tuple[Function, int], int] = {}

    def after(node: Node, state: int, returns_emit: bool) -> int:
        if node.op in ("if", "match"):
            state = after(node.args[0], state, returns_emit)
            return max(after(branch, state, returns_emit) for branch in node.args[1:])
        before = state
        for arg in node.args:
            state = after(arg, state, returns_emit)
        if node.op == "call" and node.data.has_effects:
            if (node.data, state) not in calls:
                calls[node.data, state] = after(node.data.body, state, False)
            return calls[node.data, state]
        if node.op == "emit" or (node.op == "return" and returns_emit):
            return min(state + 1, _APPENDED)
        if node.op == "assign" and node.args[0].data is OPERATIONS:
            return max(state, _FILLED)
        if state == _FILLED and before == _EMPTY and _repeats(node):
            return max(after(arg, state, returns_emit) for arg in node.args)
        return state

    return after(body, _EMPTY, returns_emit) == _APPENDED


def _repeats(node: Node) -> bool:
    return node.op in ("for", "iter", "while", "map", "fold") or node.op.startswith("asset ")


def emit(low: Lowering, operation: Term) -> Term:
    return low.held(
        [operation], lambda new: low.write(OPERATIONS, low.op("CONS", new, low.read(OPERATIONS)))
    )


def in_order(low: Lowering) -> Term:
    kept = low.read(OPERATIONS)
    return lists.reverse(low, kept) if low.operations_are_reversed else kept


def replace(low: Lowering, operations: Term) -> Term:
    return low.write(
        OPERATIONS, lists.reverse(low, operations) if low.operations_are_reversed else operations
    )
