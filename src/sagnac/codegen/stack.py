"""The stack while one block's code is written. Moves wait until an instruction needs them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sagnac.codegen.script.shuffles import Move
from sagnac.codegen.shuffle import instructions, moves_size, shuffle
from sagnac.michelson.micheline import Node, Prim
from sagnac.optimise.flow.values import Value
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

# Waiting moves that reach deeper than this are made as they are, with no search for shorter ones.
_DEEPEST_SEARCH = 64
_NEAR = 16


class Stack:
    """`slots` is the stack as it is meant to be, bottom first; the code may still lag behind it.

    `left` has the uses that remain of each value that the block owns. A value that is not in it
    belongs to an outer block and is only ever copied; one with no uses left is junk.
    """

    __slots__ = ("_actual", "_copies", "_waiting", "code", "left", "moved", "slots", "span")

    def __init__(self, slots: Sequence[Value], left: dict[Value, int], span: Span | None) -> None:
        self.slots = list(slots)
        self.left = left
        self.span = span
        self.code: list[Node] = []
        # The bytes of the moves written so far.
        self.moved = 0
        self._actual = list(slots)
        self._waiting: list[Move] = []
        self._copies: dict[Value, Value] = {}

    def depth(self, value: Value) -> int:
        near = self.slots[: -_NEAR - 1 : -1]
        return near.index(value) if value in near else len(self.slots) - 1 - self.slots.index(value)

    def lift(self, value: Value) -> None:
        if self.slots[-1] is not value:
            depth = self.depth(value)
            self.slots.append(self.slots.pop(-1 - depth))
            self._waiting.append(("DIG", depth))

    def copy(self, value: Value) -> Value:
        """Spends one use of a value on a copy, on top."""
        self._check_copy(value)
        copy = Value(value.type)
        self._copies[copy] = self._copies.get(value, value)
        self._waiting.append(("DUP", self.depth(value) + 1))
        self.slots.append(copy)
        self.left[copy] = 1
        self.spend((value,))
        return copy

    def spend(self, values: Iterable[Value]) -> None:
        for value in values:
            if value in self.left:
                self.left[value] -= 1

    def drop_junk_on_top(self) -> None:
        while self.slots and self.left.get(self.slots[-1]) == 0:
            self.slots.pop()
            self._waiting.append(("DROP", 1))

    def cost(self, target: Sequence[Value]) -> int:
        return shuffle(self._actual, self._sources(target))[0]

    def _sources(self, slots: Sequence[Value]) -> Sequence[Value]:
        return [self._copies.get(slot, slot) for slot in slots] if self._copies else slots

    def ending(self, target: Sequence[Value]) -> Stack:
        """Writes the moves that leave exactly these values."""
        sources = self._sources(target)
        if len(set(sources)) < len(sources):
            for value in sources:
                if sources.count(value) > 1:
                    self._check_copy(value)
        self._write_moves(*shuffle(self._actual, sources))
        self.restart(target)
        return self

    def catch_up(self) -> None:
        """Writes the waiting moves, or shorter ones with their effect."""
        moves: Sequence[Move] = self._waiting
        if not moves:
            return
        size = moves_size(moves)
        reach = len(moves) + max([depth for _, depth in moves])
        still = max(0, len(self._actual) - reach)
        if len(moves) > 1 and reach <= _DEEPEST_SEARCH:
            found = shuffle(self._actual[still:], self._sources(self.slots[still:]))
            if found[0] < size:
                size, moves = found
        self._write_moves(size, moves)
        self._actual[still:] = self.slots[still:]

    def _write_moves(self, size: int, moves: Sequence[Move]) -> None:
        self.moved += size
        for move in moves:
            self.code += instructions(move, self.span)
        self._waiting = []
        self._copies.clear()

    def restart(self, slots: Sequence[Value]) -> None:
        """Takes the stack as a branch or loop has left it."""
        self.slots, self._actual = list(slots), list(slots)

    def _check_copy(self, value: Value) -> None:
        if not value.type.duplicable:
            raise Refusal.at(
                self.span,
                f"a value of type {value.type} is used more than once, but holds a ticket",
                "a ticket cannot be copied: use the one that reading or splitting it returns",
            )

    def take(self, count: int) -> None:
        """Brings the code up to date, and removes the operands of the next instruction."""
        self.catch_up()
        if count:
            del self.slots[-count:], self._actual[-count:]

    def put(self, values: Sequence[Value]) -> None:
        """Adds what an instruction has left, given top first."""
        self.slots += values[::-1]
        self._actual += values[::-1]

    def write(self, code: Iterable[Node]) -> None:
        for node in code:
            if isinstance(node, Prim) and node.span is None:
                node = Prim(node.name, node.args, node.annots, self.span)
            self.code.append(node)
