"""An offline chain for testing contracts in any language, with plain Python values."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sagnac.testing.accounts import Account
    from sagnac.testing.chain import Chain, Contract
    from sagnac.testing.encoding import pack
    from sagnac.testing.receipts import Call, CallFailed, Event, Receipt
    from sagnac.testing.values import Record, Some, Ticket, tez

_HOMES = {
    "accounts": ("Account",),
    "chain": ("Chain", "Contract"),
    "encoding": ("pack",),
    "receipts": ("Call", "CallFailed", "Event", "Receipt"),
    "values": ("Record", "Some", "Ticket", "tez"),
}

__all__ = [
    "Account",
    "Call",
    "CallFailed",
    "Chain",
    "Contract",
    "Event",
    "Receipt",
    "Record",
    "Some",
    "Ticket",
    "pack",
    "tez",
]

if not TYPE_CHECKING:
    # Every run of pytest imports this package for its plugin, so the names load on first use.

    def __getattr__(name):
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
