"""What the protocol forbids in a view's own code, though not in a lambda that the view holds."""

from __future__ import annotations

from sagnac.michelson.micheline import Node, Prim, Seq, children
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

_FORBIDDEN = {
    "SELF": "refer to its contract's entrypoints",
    "TRANSFER_TOKENS": "make a transaction",
    "SET_DELEGATE": "set a delegate",
    "CREATE_CONTRACT": "originate a contract",
    "INDEX_ADDRESS": "add an address to the index",
}


def check_view(code: Seq, span: Span | None) -> None:
    pending: list[Node] = [code]
    while pending:
        node = pending.pop()
        if isinstance(node, Prim):
            if node.name in _FORBIDDEN:
                raise Refusal.at(
                    node.span or span,
                    f"this runs in a view, and a view cannot {_FORBIDDEN[node.name]}",
                    "take the contract's address instead" if node.name == "SELF" else None,
                )
            if node.name in ("LAMBDA", "LAMBDA_REC", "PUSH"):
                continue
        pending += reversed(children(node))
