"""How running code stops without a result."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from sagnac.michelson.types import UNIT, Type

if TYPE_CHECKING:
    from sagnac.michelson.checker.typed import Instruction
    from sagnac.michelson.micheline import Node
    from sagnac.michelson.values import Value
    from sagnac.source.text import Span

Kind = Literal["failwith", "overflow", "underflow", "gas", "invalid", "unsupported"]
"""`invalid` is the protocol's other refusals; `unsupported` is where this machine gives up."""


class Failure(Exception):
    """`value`, of type `type`, is what `FAILWITH` was given, or the operands of an underflow."""

    instruction: Instruction | None = None
    gas_left: int | None = None

    def __init__(self, kind: Kind, reason: str = "", value: Value = (), type_: Type = UNIT) -> None:
        self.kind: Kind = kind
        self.reason = reason
        self.value = value
        self.type = type_

    @classmethod
    def out_of_gas(cls) -> Failure:
        return cls("gas", "gas exceeded")

    @property
    def span(self) -> Span | None:
        """The place of the instruction that failed."""
        return self.instruction.node.span if self.instruction else None

    @property
    def node(self) -> Node:
        """The readable literal of `value`."""
        from sagnac.michelson.unparse import to_micheline

        return to_micheline(self.value, self.type)

    def __str__(self) -> str:
        from sagnac.michelson.printer import to_line

        return self.reason or f"failed with {to_line(self.node)}"
