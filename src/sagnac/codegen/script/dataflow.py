"""Numbers every value in a piece of code, so that work can be compared apart from its shuffles.

`DUP 3 ; PUSH nat 1 ; ADD` and `PUSH nat 1 ; DIG 5 ; SWAP ; ADD` are both the one step
"ADD of a constant and an earlier value". A constant has a negative number, the same wherever it
is pushed. Other values are numbered in the order in which they are made.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from sagnac.codegen.script import ops, signatures
from sagnac.codegen.script.ops import BRANCH, BYTE, DIP, SHUFFLE, SOURCE, Op
from sagnac.codegen.script.signatures import Stack
from sagnac.michelson.types import Type

Values = tuple[int, ...]

# What a constant costs at a place that reads it from the stack.
COPY_COST = 4 * BYTE + 13
# Listing the values of larger instructions, at every level above them, would take quadratic time.
_LARGEST = 3000


class Step:
    """An instruction that does work: `code[index]`. `values` are all that it reads and makes.

    Two steps of one shape do the same if their values are the same but for renaming.
    """

    __slots__ = ("index", "shape", "values")

    def __init__(self, index: int, shape: Hashable, values: Values) -> None:
        self.index = index
        self.shape = shape
        self.values = values


class Block:
    """A sequence of instructions. The other lists say how things stand before each, and at the end.

    `marks` is the next value's number, `positions` counts instructions through the whole code,
    and `spent` sums their cost as if every constant were shared. `hot` is true inside a loop,
    except on the way to a failure.
    """

    __slots__ = ("code", "hot", "marks", "number", "positions", "spent", "stacks", "steps")

    def __init__(self, code: list[Op], number: int, hot: bool) -> None:
        self.code = code
        self.number = number
        self.hot = hot
        self.steps: list[Step] = []
        self.stacks: list[Values] = []
        self.marks: list[int] = []
        self.positions: list[int] = []
        self.spent: list[int] = []


class Flow:
    """`blocks` are in the order in which they are written. Constant `~i` is `constants[i]`."""

    def __init__(self, code: list[Op], stack: Stack) -> None:
        self.blocks: list[Block] = []
        self.types: dict[int, Type] = {}
        self.constants: list[Op] = []
        self.constant_of: dict[Hashable, int] = {}
        self.pushes: dict[int, int] = {}
        self.length = 0
        self._next = 0
        self._spent = 0
        self._block(code, self._new(stack), False)

    def _new(self, types: Iterable[Type]) -> Values:
        first = self._next
        for type_ in types:
            self.types[self._next] = type_
            self._next += 1
        return tuple(range(first, self._next))

    def _types(self, values: Values) -> Stack:
        return tuple([self.types[value] for value in values])

    def _block(self, code: list[Op], stack: Values, hot: bool) -> Block:
        block = Block(code, len(self.blocks), hot and not ops.fails(code))
        self.blocks.append(block)
        for index, op in enumerate([*code, ops.NOTHING]):
            block.stacks.append(stack)
            block.marks.append(self._next)
            block.positions.append(self.length)
            block.spent.append(self._spent)
            self.length += 1
            if op.kind == SHUFFLE:
                self._spent += op.cost
                stack = ops.shuffled(op, stack)
            elif op.kind == SOURCE:
                self._spent += min(op.cost, COPY_COST)
                stack = (self._constant(op), *stack)
            elif op.blocks:
                self._spent += op.cost - sum(map(ops.cost, op.blocks))
                stack = self._nested(op, index, stack, block)
            else:
                self._spent += op.cost
                taken = stack[: op.pops]
                made = self._new(signatures.results(op, self._types(taken)))
                # A lambda may not use `SELF`, so it matches nothing.
                shape = object() if op.name == "SELF" else op.key
                block.steps.append(Step(index, shape, taken + made))
                stack = made + stack[op.pops :]
        return block

    def _constant(self, op: Op) -> int:
        value = self.constant_of.get(op.key)
        if value is None:
            assert op.type
            value = self.constant_of[op.key] = ~len(self.constants)
            self.constants.append(op)
            self.types[value] = op.type
        self.pushes[value] = self.pushes.get(value, 0) + 1
        return value

    def _nested(self, op: Op, index: int, stack: Values, outer: Block) -> Values:
        values: list[int] = []
        shapes: list[Hashable] = [op.name]

        def run(code: list[Op], handed: Stack, rest: Values, hot: bool) -> Values:
            given = self._new(handed)
            inner = self._block(code, given + rest, hot)
            if op.size <= _LARGEST:
                values.extend(given)
                for step in inner.steps:
                    values.extend(step.values)
                shapes.append(tuple([step.shape for step in inner.steps]))
            return inner.stacks[-1]

        if op.kind == DIP:
            after = stack[: op.n] + run(op.blocks[0], (), stack[op.n :], outer.hot)
        else:
            values.append(stack[0])
            subject = self.types[stack[0]]
            handed = signatures.handed(op.name, subject)
            if op.kind == BRANCH:
                ends = [run(op.blocks[side], handed[side], stack[1:], outer.hot) for side in (0, 1)]
                after = self._join(op, ends[0], ends[1], values)
            else:
                inside = self._new(self._types(stack[1 : op.pops]))
                end = run(op.blocks[0], handed[0], inside + stack[op.pops :], True)
                after = self._leave_loop(op, stack, inside, end, values)
        shape = ops.number((len(values), *shapes)) if op.size <= _LARGEST else object()
        outer.steps.append(Step(index, shape, tuple(values)))
        return after

    def _join(self, op: Op, first: Values, second: Values, values: list[int]) -> Values:
        if ops.fails(op.blocks[0]) or ops.fails(op.blocks[1]):
            return second if ops.fails(op.blocks[0]) else first
        merged = {}
        for both in sorted({(a, b) for a, b in zip(first, second, strict=True) if a != b}):
            (merged[both],) = self._new([self.types[both[0]]])
            values += (*both, merged[both])
        return tuple([merged.get(both, both[0]) for both in zip(first, second, strict=True)])

    def _leave_loop(
        self, op: Op, stack: Values, inside: Values, end: Values, values: list[int]
    ) -> Values:
        """The body began with new values `inside`. Those that it leaves alone are the old ones."""
        result = () if op.name == "ITER" or ops.fails(op.blocks[0]) else end[:1]
        end = inside if ops.fails(op.blocks[0]) else end[len(result) :]
        after, unchanged = list(stack[1:]), {}
        values += result
        for depth, value in enumerate(inside):
            if end[depth] == value:
                unchanged[value] = after[depth]
            else:
                (last,) = self._new([self.types[value]])
                values += (after[depth], value, end[depth], last)
                after[depth] = last
        types = signatures.joined(op, self._types(stack[:1]), [self._types(result)])
        made = self._new(types)
        values[:] = [unchanged.get(value, value) for value in values] + list(made)
        return (*made, *after)
