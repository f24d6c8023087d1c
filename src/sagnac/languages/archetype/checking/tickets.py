"""A ticket cannot be copied, so a variable that holds one is empty once its value is given away.

This finds the plain cases, where a message can point at both uses. The back end refuses the rest.
"""

from __future__ import annotations

from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.model import Binding, Node
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

Moves = dict[Binding, Span]

_IN_ORDER = ("block", "for", "iter", "while", "map", "fold", "unwrap", "with", "and", "or")
_TAKERS = frozenset(("product", "collection", "case", "declare", "assign", "return", "unwrap")) | {
    "put",
    "update",
    "list prepend",
    "make_operation",
    "split_ticket",
    "join_tickets",
}


def require_single_use(body: Node, keeps_storage: bool) -> None:
    moves = _after(body, {}) or {}
    for binding, span in moves.items() if keeps_storage else ():
        if binding.is_stored:
            message = f"this takes the ticket out of `{binding.name}`, and nothing is put back"
            raise Refusal.at(span, message, "use `detach`")


def _after(node: Node, moves: Moves) -> Moves | None:
    """The variables that may be empty after the node; None if it always fails."""
    if node.op == "read" and node.data in moves:
        message = f"`{node.data.name}` holds a ticket, and is already given away"
        raise Refusal.at(node.span, message, f"that is on line {moves[node.data].line}")
    if node.op in ("if", "match"):
        start = _after(node.args[0], moves)
        ends = [_after(branch, start) for branch in node.args[1:]] if start is not None else []
        alive = [end for end in ends if end is not None]
        return {name: span for end in alive for name, span in end.items()} if alive else None
    args = node.args if node.op in _IN_ORDER else node.args[::-1]
    is_whole_assignment = node.op == "assign" and node.args[0].op == "read"
    for arg in args[:1] if node.op == "assign" else args:
        after = _after(arg, moves)
        if after is None:
            return moves if node.op != "block" else None
        moves = after
        if arg.op == "read" and node.op in _TAKERS and not t.is_("duplicable", arg.type):
            moves = moves | {arg.data: arg.span} if arg.data.kind != "constant" else moves
    if is_whole_assignment and node.args[0].data in moves:
        moves = {name: span for name, span in moves.items() if name is not node.args[0].data}
    return None if node.op == "fail" else moves
