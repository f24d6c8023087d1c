"""The stack while one block's code is written. Moves wait until an instruction needs them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sagnac.codegen.shuffle import instructions, shuffle
from sagnac.michelson.micheline import Node, Prim
from sagnac.optimise.flow.values import Value
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span


class Stack:
    """`slots` is the stack as it is meant to be, bottom first; the code may still lag behind it.

    `left` has the uses that remain of each value that the block owns. A value that is not in it
    belongs to an outer block and is only ever copied; one with no uses left is junk.
    """

    __slots__ = ("_copies", "actual", "code", "left", "moved", "slots", "span")

    def __init__(self, slots: Sequence[Value], left: dict[Value, int], span: Span | None) -> None:
        self.actual = list(slots)
        self.slots = list(slots)
        self.left = left
        self.span = span
        self.code: list[Node] = []
        # The bytes of the moves written so far.
        self.moved = 0
        self._copies: dict[Value, Value] = {}

    def depth(self, value: Value) -> int:
        return self.slots[::-1].index(value)

    def lift(self, value: Value) -> None:
        if self.slots[-1] is not value:
            self.slots.remove(value)
            self.slots.append(value)

    def copy(self, value: Value) -> Value:
        """Spends one use of a value on a copy, on top."""
        copy = Value(value.type)
        self._copies[copy] = self._copies.get(value, value)
        self.slots.append(copy)
        self.left[copy] = 1
        self.spend((value,))
        return copy

    def drop_junk_on_top(self) -> None:
        while self.slots and self.left.get(self.slots[-1]) == 0:
            self.slots.pop()

    def cost(self, target: Iterable[Value]) -> int:
        return shuffle(self.actual, [self._copies.get(slot, slot) for slot in target])[0]

    def arrange(self, target: Sequence[Value]) -> None:
        """Writes the moves that leave exactly these values."""
        if list(target) != self.actual:
            sources = [self._copies.get(slot, slot) for slot in target]
            size, moves = shuffle(self.actual, sources)
            self.moved += size
            for move in moves:
                if move[0] == "DUP":
                    self._check_copies(sources)
                self.code += instructions(move, self.span)
            self.actual = list(target)
        self.slots = list(target)
        self._copies.clear()

    def ending(self, target: Sequence[Value]) -> Stack:
        self.arrange(target)
        return self

    def restart(self, slots: Sequence[Value]) -> None:
        """Takes the stack as a branch or loop has left it."""
        self.slots, self.actual = list(slots), list(slots)

    def spend(self, values: Iterable[Value]) -> None:
        for value in values:
            if value in self.left:
                self.left[value] -= 1

    def _check_copies(self, values: Sequence[Value]) -> None:
        for value in values:
            if not value.type.duplicable and values.count(value) > 1:
                raise Refusal.at(
                    self.span,
                    f"a value of type {value.type} is used more than once, but holds a ticket",
                    "a ticket cannot be copied: use the one that reading or splitting it returns",
                )

    def take(self, count: int) -> None:
        """Brings the code up to date, and removes the operands of the next instruction."""
        self.arrange(self.slots)
        if count:
            del self.slots[-count:], self.actual[-count:]

    def put(self, values: Sequence[Value]) -> None:
        """Adds what an instruction has left, given top first."""
        self.slots += values[::-1]
        self.actual += values[::-1]

    def write(self, code: Iterable[Node]) -> None:
        for node in code:
            unplaced = isinstance(node, Prim) and node.span is None
            if isinstance(node, Prim) and unplaced:
                node = Prim(node.name, node.args, node.annots, self.span)
            self.code.append(node)
