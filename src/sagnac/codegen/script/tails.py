"""Moves the end of one branch out past the join, if the other branch does the same work.

    IF { a ; SOME ; SENDER ; UPDATE } { b ; SOME ; SENDER ; UPDATE ; SWAP ; DROP }
    IF { a } { b ; DIG 2 ; DROP } ; SOME ; SENDER ; UPDATE

The branches may shuffle differently. The first one's end is run backwards from the values that the
second leaves, which tells the stack that the second must hand over; the second then gets the
shortest way there. With no work in common, this still picks the cheaper layout for the join.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from sagnac.codegen.script import ops
from sagnac.codegen.script.ops import SHUFFLE, SOURCE, Op
from sagnac.codegen.script.runs import perform, squeeze
from sagnac.codegen.script.shuffles import Labels, arrange
from sagnac.codegen.script.signatures import Stack
from sagnac.michelson.types import Type

# Code, and the stack before each instruction and after the last, as far back as it is known.
Typed = tuple[list[Op], list[Stack]]

_LONGEST = 60
_DEEPEST = 40
# Stands for a value that the tail only drops, so that any of its type will do.
_ANY = 10**9


def merge_tails(
    first: Typed, second: Typed, following: list[Op]
) -> tuple[list[list[Op]], list[Op]] | None:
    """New blocks, and the code to put for `following`, the shuffles that come after the join."""
    best, lowest = None, 0
    for side, (model, other) in enumerate(((first, second), (second, first))):
        for cut, other_cut, moves in _cuts(model, other):
            tail = model[0][cut:]
            after = squeeze(tail + following) if following else tail
            change = ops.cost(moves + after) - ops.cost(tail + following + other[0][other_cut:])
            if change < lowest:
                blocks = [model[0][:cut], other[0][:other_cut] + moves]
                best, lowest = (blocks[::-1] if side else blocks, after), change
    return best


class _Values:
    """The values at the end of a branch. `steps` is where each instruction that does work is."""

    def __init__(self, typed: Typed) -> None:
        code, types = typed
        self.start = start = len(code) - min(len(types) - 1, _LONGEST)
        self.constants: dict[Hashable, int] = {}
        self.sources: list[Op] = []
        self.types: dict[int, Type] = dict(enumerate(types[start - len(code) - 1]))
        self.steps: list[int] = []
        stack = tuple(self.types)
        self.stacks = {start: stack}
        for index in range(start, len(code)):
            op = code[index]
            if op.kind == SHUFFLE:
                stack = ops.shuffled(op, stack)
            elif op.kind == SOURCE:
                stack = (self.constant(op), *stack)
            else:
                made = tuple(range(len(self.types), len(self.types) + op.pushes))
                self.types.update(zip(made, types[index - len(code)], strict=False))
                stack = made + stack[op.pops :]
                self.steps.append(index)
            self.stacks[index + 1] = stack

    def constant(self, op: Op) -> int:
        if op.key not in self.constants:
            assert op.type
            self.types[~len(self.sources)] = op.type
            self.constants[op.key] = ~len(self.sources)
            self.sources.append(op)
        return self.constants[op.key]


def _cuts(model: Typed, other: Typed) -> Iterator[tuple[int, int, list[Op]]]:
    """Where `model` may be cut, where `other` then ends, and the moves that it ends with."""
    code, types = model
    if not code or len(types[-1]) > _DEEPEST or len(other[1]) < min(2, len(other[0]) + 1):
        return
    values = _Values(other)
    steps = values.steps
    wanted: Labels | None = values.stacks[len(other[0])]
    for cut in range(len(code) - 1, len(code) - 1 - min(len(types) - 1, _LONGEST), -1):
        op = code[cut]
        assert wanted is not None
        if op.kind == SHUFFLE:
            wanted = _before_shuffle(op, wanted)
        elif op.kind == SOURCE:
            wanted = wanted[1:] if wanted[0] in (_ANY, values.constant(op)) else None
        elif steps and other[0][steps[-1]].key == op.key:
            index = steps.pop()
            made, taken = values.stacks[index + 1][: op.pushes], values.stacks[index][: op.pops]
            rest = wanted[op.pushes :]
            same = all(want in (_ANY, value) for want, value in zip(wanted, made, strict=False))
            wanted = taken + rest if same and set(made).isdisjoint(rest) else None
        else:
            return
        if wanted is None:
            return
        # The cuts worth trying lie next to an instruction that does work, or leave one move out.
        if op.kind > SOURCE or not cut or code[cut - 1].kind > SOURCE or cut == len(code) - 1:
            end = steps[-1] + 1 if steps else values.start
            moves = _hand_over(values, values.stacks[end], wanted, types[cut - len(code) - 1], op)
            if moves is not None:
                yield cut, end, moves


def _before_shuffle(op: Op, wanted: Labels) -> Labels | None:
    n = op.n
    if op.name == "DROP":
        return (_ANY,) * n + wanted
    if op.name != "DUP":
        return ops.shuffled((ops.dug if op.name == "DIG" else ops.dig)(n, None), wanted)
    if _ANY not in (wanted[0], wanted[n]) and wanted[0] != wanted[n]:
        return None
    return (*wanted[1:n], min(wanted[0], wanted[n]), *wanted[n + 1 :])


def _hand_over(
    values: _Values, stack: Labels, wanted: Labels, types: Stack, at: Op
) -> list[Op] | None:
    """The moves from `stack` to the `wanted` values, if they have these types."""
    goal = list(wanted)
    spare = [label for label in stack if label not in wanted]
    for depth, (label, type_) in enumerate(zip(wanted, types, strict=True)):
        if label == _ANY:
            goal[depth] = label = next((s for s in spare if values.types[s] is type_), _ANY)
            if label == _ANY:
                return None
            spare.remove(label)
        elif values.types[label] is not type_ or (label >= 0 and label not in stack):
            return None
    # Equal problems get equal labels, so that the planner finds them solved.
    depth = 0
    while depth < min(len(stack), len(goal)) and stack[~depth] == goal[~depth]:
        depth += 1
    while depth and not {*stack[: len(stack) - depth]}.issuperset(
        label for label in goal[: len(goal) - depth] if label >= 0
    ):
        depth -= 1
    names = {label: min(label, index) if label < 0 else index for index, label in enumerate(stack)}
    start, end = ([names.get(v, v) for v in each[: len(each) - depth]] for each in (stack, goal))
    prices = tuple([op.cost for op in values.sources])
    return perform(arrange(tuple(start), tuple(end), prices)[1], values.sources, at.span)
