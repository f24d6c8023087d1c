"""What an operation on the offline chain gives back, or raises."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from sagnac.source.text import Span
    from sagnac.testing.chain import Contract


class Call(NamedTuple):
    """One transfer, to a contract or to a user. `amount` is in mutez and `gas` in whole units."""

    sender: str
    destination: str
    entrypoint: str
    argument: Any
    amount: int
    gas: float


class Event(NamedTuple):
    contract: str
    tag: str
    payload: Any


class Receipt(NamedTuple):
    """An operation and all that it caused, each list in the order of execution."""

    gas: float
    calls: list[Call]
    events: list[Event]
    originated: list[Contract]


class CallFailed(Exception):
    """An operation failed, and left the chain as it was.

    `value` is what the contract failed with; it is None when the protocol refused the operation,
    and `reason` says why. `contract` is the address at fault. `file` and `line` are the place in
    its source, where there is one.
    """

    def __init__(
        self,
        reason: str,
        contract: str,
        entrypoint: str | None = None,
        value: Any = None,
        span: Span | None = None,
    ) -> None:
        self.reason = reason
        self.contract = contract
        self.entrypoint = entrypoint
        self.value = value
        self.file = span.source.name if span else None
        self.line = span.line if span else None
        named = contract if entrypoint in (None, "default") else f"{contract}%{entrypoint}"
        place = (
            f"\n{self.file}:{self.line}: {span.source.line_text(span.line).strip()}" if span else ""
        )
        super().__init__(f"{named}: {reason}{place}")
