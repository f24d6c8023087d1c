"""Checked code: instructions with the types of the stack before and after each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from sagnac.michelson.micheline import Node, Prim, Seq
from sagnac.michelson.types import Type, make

if TYPE_CHECKING:
    from sagnac.michelson.checker.entrypoints import Entrypoint, Parameter

_SHOWN_TYPES = 8


class Stack:
    """A linked list of types, iterated from the top.

    Code shares a cell between its stacks before and after only if it leaves that value alone.
    """

    __slots__ = ("depth", "rest", "top", "weight")

    def __init__(self, top: Type, rest: Stack) -> None:
        self.top = top
        self.rest = rest
        self.depth: int = rest.depth + 1
        self.weight: int = rest.weight + top.size

    def __iter__(self) -> Iterator[Type]:
        while self.depth:
            yield self.top
            self = self.rest

    def __len__(self) -> int:
        return self.depth

    def __bool__(self) -> bool:
        # So that `if block.after` asks whether there is a stack, even an empty one.
        return True

    def split(self, count: int) -> tuple[list[Type], Stack]:
        """The top `count` types, and what lies under them."""
        top = []
        for _ in range(count):
            top.append(self.top)
            self = self.rest
        return top, self

    def under(self, top: Sequence[Type]) -> Stack:
        """This stack under more types, given top first."""
        for type_ in reversed(top):
            self = Stack(type_, self)
        return self

    def cells_above(self, other: Stack) -> int:
        """How many cells of this stack lie above those that it shares with `other`."""
        depth = self.depth
        while self is not other:
            if self.depth >= other.depth:
                self = self.rest
            else:
                other = other.rest
        return depth - self.depth

    def __repr__(self) -> str:
        from sagnac.michelson.printer import abridge
        from sagnac.michelson.types import to_micheline

        top, rest = self.split(min(self.depth, _SHOWN_TYPES))
        shown = [abridge(to_micheline(type_), 200) for type_ in top]
        if rest.depth:
            shown.append(f"{rest.depth} more")
        return f"[ {' : '.join(shown)} ]" if shown else "[]"


# Looking past the bottom finds a type that no rule accepts.
EMPTY = Stack.__new__(Stack)
EMPTY.top, EMPTY.rest, EMPTY.depth, EMPTY.weight = make("nothing"), EMPTY, 0, 0


def make_stack(types: Iterable[Type]) -> Stack:
    """The stack of these types, top first."""
    return EMPTY.under(list(types))


class Instruction:
    """One primitive of the code. `after` is None if it always fails.

    `operands` counts the values that it takes from the stack. `blocks` are its branches, or the
    body of a loop, `DIP` or `LAMBDA`. `detail` is its number, pushed value, entrypoint, view name
    or created script.
    """

    __slots__ = ("after", "before", "blocks", "detail", "name", "node", "operands")
    after: Stack | None

    def __init__(self, node: Prim, before: Stack, operands: int) -> None:
        self.name = node.name
        self.node = node
        self.before = before
        self.operands = operands
        self.blocks: tuple[Block, ...] = ()
        self.detail: Any = None

    def __repr__(self) -> str:
        return f"<{self.name}: {self.before} -> {self.after}>"


class Block:
    """A sequence, with the sequences nested in it flattened. `after` is None if it always fails."""

    __slots__ = ("after", "before", "instructions", "node", "translations")

    def __init__(
        self, node: Node, instructions: list[Instruction], before: Stack, after: Stack | None
    ) -> None:
        self.node = node
        self.instructions = instructions
        self.before = before
        self.after = after
        self.translations: dict[object, Callable[..., Any]] = {}

    def walk(self) -> Iterator[Instruction]:
        """Every instruction in the order of the text, those of `LAMBDA`s included."""
        pending = self.instructions[::-1]
        while pending:
            instruction = pending.pop()
            yield instruction
            for block in reversed(instruction.blocks):
                pending += block.instructions[::-1]


class View:
    """An on-chain view. `node` is its section, and `gas` the cost of checking it."""

    __slots__ = ("code", "gas", "input", "name", "node", "output")

    def __init__(
        self, name: str, node: Prim, takes: Type, gives: Type, code: Block, gas: int
    ) -> None:
        self.name = name
        self.node = node
        self.input = takes
        self.output = gives
        self.code = code
        self.gas = gas


class Script:
    """A checked script. Two are equal if their Micheline is.

    `node` has its global constants expanded, and `written` does not. `gas` is the milligas of
    the whole check, and `code_gas` that without the views: what a call pays.
    """

    __slots__ = (
        "_size",
        "code",
        "code_gas",
        "gas",
        "interface",
        "node",
        "storage",
        "storage_node",
        "views",
        "written",
    )

    def __init__(
        self,
        node: Seq,
        interface: Parameter,
        storage: Type,
        storage_node: Node,
        code: Block,
        views: dict[str, View],
    ) -> None:
        self.node = self.written = node
        self.interface = interface
        self.storage = storage
        self.storage_node = storage_node
        self.code = code
        self.views = views
        self.gas = self.code_gas = self._size = 0

    @property
    def parameter(self) -> Type:
        return self.interface.type

    @property
    def parameter_node(self) -> Node:
        return self.interface.node

    @property
    def entrypoints(self) -> dict[str, Entrypoint]:
        """By name, "default" included."""
        return self.interface.entrypoints

    @property
    def size(self) -> int:
        """The bytes of its binary form."""
        if not self._size:
            from sagnac.michelson.binary import size

            self._size = size(self.written)
        return self._size

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Script) and self.node == other.node

    def __hash__(self) -> int:
        return hash(self.node)
