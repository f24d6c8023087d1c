"""Places values on the stack by liveness: each is copied while it is needed, and moved at last.

A dead value stays as junk until it comes to the top or the block ends, and for good before a
failure. After Koopman, "A Preliminary Exploration of Optimized Stack Code Generation" (1994).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sagnac.codegen.constants import emptying
from sagnac.codegen.meeting import meet
from sagnac.codegen.stack import Stack
from sagnac.codegen.trees import Block, Tree, grow
from sagnac.michelson.micheline import Prim, Seq
from sagnac.optimise.algebra import MIRRORED
from sagnac.optimise.flow.steps import BRANCHES, Region
from sagnac.optimise.flow.values import Value
from sagnac.source.text import Span

# How many operands are looked at to see what a tree will take, and how many levels of branches.
_LOOKAHEAD = 24
_LEVELS = 8


def place(body: Region, span: Span | None) -> Seq:
    """The code of a function whose parameters are on the stack, the first on top."""
    placer = _Placer(grow(body), body.params[::-1], body.params, span, {})
    stack = placer.run()
    if body.results is not None:
        stack.arrange(body.results[::-1])
    return Seq(stack.code)


def _leaves(operands: Sequence[Tree | Value]) -> Iterator[Value]:
    """The first values that these operands will use, in about that order."""
    pending = list(operands)
    for _ in range(_LOOKAHEAD):
        if not pending:
            return
        operand = pending.pop()
        if isinstance(operand, Value):
            yield operand
        else:
            pending += operand.free
            pending += operand.operands


def _drops(tree: Tree | None, value: Value, levels: int = _LEVELS) -> int:
    """In how many places a value would be dropped, if this were the last tree to use it."""
    if tree is None or value not in tree.free or not levels:
        return 0
    if tree.step.op not in BRANCHES:
        return 1
    return sum(
        _drops(block.last_user[value], value, levels - 1) if value in block.free else 1
        for block in tree.blocks
        if block.region.results is not None
    )


class _Placer:
    """Writes one block. `sources` has what flows into each value that a branch or loop gives."""

    def __init__(
        self,
        block: Block,
        slots: Sequence[Value],
        owned: Sequence[Value],
        span: Span | None,
        sources: dict[Value, Sequence[Value]],
    ) -> None:
        self._block = block
        self._sources = sources
        self._stack = Stack(slots, {value: block.uses.get(value, 0) for value in owned}, span)
        self._next: Tree | None = None
        self._statement: Tree | None = None

    def run(self) -> Stack:
        trees = self._block.trees
        ends = self._block.region.results is not None
        for index, tree in enumerate(trees):
            if ends:
                self._stack.drop_junk_on_top()
            self._statement = tree
            self._next = trees[index + 1] if index + 1 < len(trees) else None
            self._tree(tree)
        return self._stack

    def _tree(self, tree: Tree) -> None:
        step, stack = tree.step, self._stack
        if step.op in BRANCHES:
            self._branch(tree)
        elif step.regions:
            self._loop(tree)
        else:
            if tree.commutes:
                self._order(tree)
            self._gather(tree, tree.operands)
            stack.take(len(tree.operands))
            if tree.mirrored and step.op in MIRRORED:
                stack.write((Prim("COMPARE"), Prim(MIRRORED[step.op])))
            else:
                stack.write(step.detail)
            stack.put(step.outs)
        for out in step.outs:
            stack.left[out] = self._block.uses.get(out, 0)

    def _order(self, tree: Tree) -> None:
        """Of two operands that commute, starts with the one that is nearer at hand."""
        top, below = tree.operands
        if isinstance(top, Tree) and isinstance(below, Tree) and top.ordered and below.ordered:
            return
        stack = self._stack

        def distance(operand: Tree | Value) -> int:
            first = next(_leaves((operand,)), None)
            return 3 if first is None or first not in stack.slots[-2:] else stack.depth(first)

        if stack.slots[-2:] == [below, top] and stack.left.get(stack.slots[-2]) == 1:
            return
        if distance(top) < distance(below):
            tree.mirror()

    def _gather(self, tree: Tree, operands: Sequence[Tree | Value]) -> list[Value]:
        """Puts the operands on top, and returns their slots, top first."""
        stack = self._stack
        left = stack.left
        taken = [
            operand for operand in operands if isinstance(operand, Value) and left.get(operand) == 1
        ]
        # Many values that already lie in order stay there, and the rest is put among them.
        in_place = len(taken) > 2
        slots: dict[int, Value] = {}
        for index in range(len(operands) - 1, -1, -1):
            operand = operands[index]
            if isinstance(operand, Tree):
                self._tree(operand)
                slots[index] = operand.step.outs[0]
            elif not in_place:
                stack.span = tree.step.span
                slots[index] = self._fetch(operand, operands[:index])
        stack.span = tree.step.span
        for index in range(len(operands) - 1, -1, -1):
            operand = operands[index]
            if index in slots:
                stack.lift(slots[index])
            elif isinstance(operand, Value):
                slots[index] = self._fetch(operand, ())
        return [slots[index] for index in range(len(operands))]

    def _fetch(self, value: Value, later: Sequence[Tree | Value]) -> Value:
        """Moves the value up if it dies here, even if the `later` operands still copy it."""
        stack = self._stack
        left = stack.left.get(value, 0)
        if left > 1 and value not in later:
            left -= sum([leaf is value for leaf in _leaves(later)])
        if left != 1:
            return stack.copy(value)
        stack.lift(value)
        return value

    def _inner(self, block: Block, slots: Sequence[Value], owned: Sequence[Value]) -> Stack:
        if block.region.results is None:
            owned = [*owned, *block.free]
        owned = [*owned, *block.region.params]
        return _Placer(block, slots, owned, self._stack.span, self._sources).run()

    def _branch(self, tree: Tree) -> None:
        step, stack = tree.step, self._stack
        self._gather(tree, tree.operands)
        stack.take(1)
        entry = stack.slots
        # What dies here goes to the sides, unless they would drop it in several places.
        handed = [
            value
            for value in tree.free
            if stack.left.get(value) == 1
            and (not value.type.duplicable or _drops(tree, value) < 2 or self._flows(value, tree))
        ]
        for value in tree.free:
            if value in stack.left:
                stack.left[value] -= 1
        sides = [
            self._inner(block, [*entry, *block.region.params[::-1]], handed)
            for block in tree.blocks
        ]
        ending = [
            (side, block.region.results)
            for side, block in zip(sides, tree.blocks, strict=True)
            if block.region.results is not None
        ]
        for index, out in enumerate(step.outs):
            self._sources[out] = [results[index] for _, results in ending]
        gone = set(handed)
        staying = [slot for slot in entry if slot not in gone]
        after: Sequence[Value] = entry
        if len(ending) == 2:
            homes = self._homes(step.outs, gone)
            after = meet(ending, step.outs, entry, staying, homes, self._wanted_next(tree))
        elif ending:
            after = self._pass_through(*ending[0], step.outs, set(staying))
        stack.write((Prim(step.op, [Seq(side.code) for side in sides]),))
        stack.slots, stack.actual = list(after), list(after)

    def _flows(self, value: Value, tree: Tree | None, levels: int = _LEVELS) -> bool:
        """Whether some way through the branch gives the value as it is."""
        if tree is None or not levels or tree.step.op not in BRANCHES:
            return False
        return any(
            block.last_user[value] is None or self._flows(value, block.last_user[value], levels - 1)
            for block in tree.blocks
            if value in block.free
        )

    def _pass_through(
        self, side: Stack, results: Sequence[Value], outs: Sequence[Value], kept: set[Value]
    ) -> list[Value]:
        """With one side that goes on, the stack is as that side leaves it, junk and all."""
        becomes: dict[Value, Value] = {}
        for result, out in zip(results, outs, strict=True):
            becomes[side.copy(result) if result in kept or result in becomes else result] = out
        side.arrange(side.slots)
        for slot in side.slots:
            if slot not in kept:
                self._stack.left[slot] = 0
        return [becomes.get(slot, slot) for slot in side.slots]

    def _homes(self, outs: Sequence[Value], gone: set[Value]) -> dict[Value, Value]:
        """For each out, a value that dies in the branch and that it is a new version of."""
        homes = {}
        free = set(gone)
        for out in outs if free else ():
            pending = list(self._sources[out])
            for value in pending:
                if value in free:
                    homes[out] = value
                    free.remove(value)
                    break
                if len(pending) < _LOOKAHEAD:
                    pending += self._sources.get(value, ())
        return homes

    def _wanted_next(self, tree: Tree) -> Sequence[Value]:
        if tree is not self._statement:
            return tree.step.outs
        if self._next is None:
            return ()
        direct = [leaf for leaf in _leaves(self._next.operands) if leaf in tree.step.outs]
        return direct[:1] if len(tree.step.outs) > 2 else list(dict.fromkeys(direct))

    def _loop(self, tree: Tree) -> None:
        step, stack = tree.step, self._stack
        block = tree.blocks[0]
        region = block.region
        driver, *carried = tree.operands
        count = len(carried)
        dying = [
            i
            for i, each in enumerate(carried)
            if isinstance(each, Value) and stack.left.get(each) == 1
        ]
        lying = {
            i: each for i, each in enumerate(carried) if i in dying and isinstance(each, Value)
        }
        # A few carried values come to the top, in the order in which they lie; many stay put.
        lifted = sorted(lying, key=lambda i: stack.depth(lying[i])) if len(lying) <= 2 else []
        order = [*[i for i in range(count) if i not in lying], *lifted]
        slots = self._gather(tree, [driver, *[carried[i] for i in order]])[1:]
        index_of = {slot: i for i, slot in (*lying.items(), *zip(order, slots, strict=True))}
        stack.take(1)

        def holding(values: Sequence[Value]) -> list[Value]:
            """The stack with the last of these values in the carried slots, and the rest on top."""
            own = len(values) - count
            below = [values[own + index_of[s]] if s in index_of else s for s in stack.slots]
            return [*below, *values[:own]]

        body = self._inner(block, holding(region.params), ())
        if region.results is not None:
            body.arrange(holding(region.results))
        if region.results is None and step.op == "MAP":
            # Michelson refuses a MAP whose body always fails; only an empty one gets through.
            stack.write((Prim("ITER", (Seq(body.code),)), emptying(step.outs[0].type)))
        else:
            stack.write((Prim(step.op, (Seq(body.code),)),))
        for value in tree.free:
            if value in stack.left:
                stack.left[value] -= 1
        for back in range(-count, 0):
            self._sources[step.outs[back]] = (step.ins[back],)
        after = holding(step.outs)
        stack.slots, stack.actual = after, list(after)
