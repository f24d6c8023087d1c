"""What code can observe while it runs, and what it leaves behind."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from sagnac.michelson import costs
from sagnac.michelson.chain import Chain
from sagnac.michelson.checker.typed import Instruction
from sagnac.michelson.domain import Address
from sagnac.michelson.types import Type
from sagnac.michelson.values import Value
from sagnac.source.structs import Struct, field

if TYPE_CHECKING:
    from sagnac.michelson.machine.translator import Translator
    from sagnac.source.text import Span

__all__ = ["Chain", "Context", "Probe", "Run", "Step", "Tracer"]

# tz1Ke2h7sDdakHJQh8WX4Z372du1KChsksyU, KT1BEqzn5Wx8uJrZNvuS9DVHmLvG9td3fDLi and NetXdQprcVkpaWU.
_ZERO_ACCOUNT = (bytes(22), "default")
_SELF = (bytes.fromhex("011d23c1d3d2f8a4ea5e8784b8f7ecf2ad304c0fe600"), "default")
_MAIN_CHAIN = bytes.fromhex("7a06a770")


class Context(Struct, frozen=True, kw_only=True):
    """One call's surroundings, as machine values. `gas_limit` is in milligas."""

    amount: int = 0
    balance: int = 0
    sender: Address = _ZERO_ACCOUNT
    source: Address = _ZERO_ACCOUNT
    self_address: Address = _SELF
    now: int = 0
    level: int = 1
    chain_id: bytes = _MAIN_CHAIN
    gas_limit: int = costs.GAS_LIMIT
    chain: Chain = field(default_factory=Chain)


class Step(Struct, frozen=True):
    """A line of a trace: `stack` is top first, and `gas` the milligas spent since the last line.

    A plain instruction is "done" once. One with blocks has a step each time it "enters" a block,
    and is "done" at its end.
    """

    instruction: Instruction
    event: Literal["enters", "done"]
    stack: tuple[tuple[Type, Value], ...]
    gas: int

    @property
    def span(self) -> Span | None:
        return self.instruction.node.span

    def stack_text(self) -> str:
        from sagnac.michelson.printer import to_line
        from sagnac.michelson.unparse import to_micheline

        items = " : ".join(to_line(to_micheline(value, type_)) for type_, value in self.stack)
        return f"[ {items} ]" if items else "[]"

    def instruction_text(self) -> str:
        """The instruction without its blocks."""
        from sagnac.michelson.micheline import Prim
        from sagnac.michelson.printer import abridge

        node, blocks = self.instruction.node, len(self.instruction.blocks)
        blocks += node.name == "CREATE_CONTRACT"
        return abridge(Prim(node.name, node.args[: len(node.args) - blocks], node.annots))


Tracer = Callable[[Step], object]

Probe = Callable[[Instruction], Callable[..., object] | None]
"""Asked once about each instruction, when it is translated. If it gives a hook, the code calls that
with the instruction's operands, top first, just before it runs; a loop calls it before each test.
"""


class Run:
    """The state of one run, apart from its stack and its gas, which the code keeps in locals."""

    __slots__ = (
        "big_map_gas",
        "big_map_reads",
        "context",
        "indexed",
        "nonce",
        "originations",
        "traced_gas",
        "tracer",
        "translator",
    )

    def __init__(self, context: Context, translator: Translator, tracer: Tracer | None) -> None:
        self.context = context
        self.translator = translator
        self.tracer = tracer
        self.traced_gas = context.gas_limit
        self.nonce = self.originations = self.big_map_gas = 0
        self.big_map_reads: list[tuple[object, ...]] = []
        self.indexed: dict[bytes, int] = {}

    def next_nonce(self) -> int:
        self.nonce += 1
        return self.nonce - 1
