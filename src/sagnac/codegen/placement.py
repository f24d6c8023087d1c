"""Places values on the stack by liveness: each is copied while it is needed, and moved at last.

A dead value stays as junk until it comes to the top or the block ends, and for good before a
failure. After Koopman, "A Preliminary Exploration of Optimized Stack Code Generation" (1994).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from sagnac.codegen.constants import emptying
from sagnac.codegen.meeting import Layout, Meeting, reordered
from sagnac.codegen.shuffle import shuffle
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
# How many steps after a branch are tried on each layout, and how many levels of them stay open.
_TRIED = 14
_OPEN_LEVELS = 10


def place(body: Region, span: Span | None) -> Seq:
    """The code of a function whose parameters are on the stack, the first on top."""
    block = grow(body)
    left = {param: block.uses.get(param, 0) for param in body.params}
    end = _Placer(block, Stack(body.params[::-1], left, span), {}).run()
    return Seq(_ended(end, None if body.results is None else body.results[::-1]).code)


def _ended(end: Stack | Meeting, target: Sequence[Value] | None) -> Stack:
    if target is not None:
        return end.ending(target)
    assert isinstance(end, Stack), "a block that fails cannot end in sides that meet"
    return end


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

    def __init__(self, block: Block, stack: Stack, sources: dict[Value, Sequence[Value]]) -> None:
        self._block = block
        self._stack = stack
        self._sources = sources
        self._position = 0

    def run(self) -> Stack | Meeting:
        trees = self._block.trees
        for index, tree in enumerate(trees):
            self._position = index
            meeting = self._statement(tree)
            if meeting is not None:
                return meeting
        return self._stack

    def _statement(self, tree: Tree) -> Meeting | None:
        if self._block.region.results is not None:
            self._stack.drop_junk_on_top()
        return self._tree(tree)

    def _tree(self, tree: Tree) -> Meeting | None:
        """Writes the tree's code, unless it is a branch that ends the block and is left open."""
        step, stack = tree.step, self._stack
        meeting = None
        if step.op in BRANCHES:
            meeting = self._branch(tree)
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
        return meeting

    def _order(self, tree: Tree) -> None:
        """Of two operands that commute, starts with the one that is nearer at hand."""
        top, below = tree.operands
        if isinstance(top, Tree) and isinstance(below, Tree) and top.ordered and below.ordered:
            return
        stack = self._stack

        def distance(operand: Tree | Value) -> int:
            if isinstance(operand, Tree) and operand.size > _LOOKAHEAD:
                return -1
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
        if not self._is_uncovered_by(value, later):
            stack.lift(value)
        return value

    def _is_uncovered_by(self, value: Value, later: Sequence[Tree | Value]) -> bool:
        """Whether the later operands take all that lies on the value, so that it need not move."""
        stack = self._stack
        depth = stack.depth(value)
        if not later or not 0 < depth <= 3:
            return False
        leaves = list(_leaves(later))
        return all(stack.left.get(slot) == leaves.count(slot) > 0 for slot in stack.slots[-depth:])

    def _inner(
        self, block: Block, slots: Sequence[Value], owned: Sequence[Value]
    ) -> Stack | Meeting:
        if block.region.results is None:
            owned = [*owned, *block.free]
        left = {value: block.uses.get(value, 0) for value in (*owned, *block.region.params)}
        return _Placer(block, Stack(slots, left, self._stack.span), self._sources).run()

    def _branch(self, tree: Tree) -> Meeting | None:
        step, stack = tree.step, self._stack
        self._gather(tree, tree.operands)
        stack.take(1)
        entry = stack.slots
        # What dies here goes to the sides, unless they would have to drop it in several places,
        # or in one while there is other junk that it can be dropped with.
        most_drops = 0 if any(stack.left.get(slot) == 0 for slot in entry[-_LOOKAHEAD:]) else 1
        handed = [
            value
            for value in tree.free
            if stack.left.get(value) == 1
            and (
                not value.type.duplicable
                or _drops(tree, value) <= most_drops
                or self._flows(value, tree)
            )
        ]
        stack.spend(tree.free)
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
        staying = set(entry).difference(handed)
        if len(ending) < 2:
            closed = [s.meet(s.slots) if isinstance(s, Meeting) else s for s in sides]
            for side, block in zip(closed, tree.blocks, strict=True):
                if block.region.results is not None:
                    entry = self._pass_through(side, block.region.results, step.outs, staying)
            stack.write((Prim(step.op, [Seq(side.code) for side in closed]),))
            stack.restart(entry)
            return None
        heirs = self._heirs(step.outs, handed)
        at_home = [heirs.get(slot, slot) for slot in entry if slot in staying or slot in heirs]
        at_home += [out for out in step.outs[::-1] if out not in heirs.values()]
        meeting = Meeting(stack, step.op, ending, step.outs, staying, tuple(at_home))
        ends_block = tree is self._block.trees[-1] and self._block.region.results is not None
        if ends_block and meeting.height < _OPEN_LEVELS:
            return meeting
        meeting.meet(self._best_layout(tree, meeting, set(heirs.values())))
        return None

    def _best_layout(self, tree: Tree, meeting: Meeting, heirs: set[Value]) -> Layout:
        """Weighs each way to meet against what the code that follows would then cost."""
        outs, at_home = tree.step.outs, meeting.layouts[0]
        nested = tree is not self._block.trees[self._position]
        start = self._position + 1
        following = [] if nested else self._block.trees[start : start + _TRIED]
        soon = outs if nested else [v for v in _leaves(following[::-1]) if v in at_home]
        soon = [v for v in dict.fromkeys(soon) if v in outs or self._stack.left.get(v) == 1]
        on_top = (*[slot for slot in meeting.slots if slot not in soon], *soon)
        layouts = list(dict.fromkeys((*meeting.layouts, on_top, reordered(meeting.slots, soon))))

        def cost(layout: Layout) -> float:
            left = {slot: self._stack.left[slot] for slot in layout if slot in self._stack.left}
            left |= {out: self._block.uses.get(out, 0) for out in outs}
            trial = Stack(layout, left, None)
            if nested:
                trial.ending((*[slot for slot in layout if slot not in soon], *soon))
            else:
                _Trial(self._block, trial, {}).try_out(following)
            # What takes the place of an older value is likely to be wanted there in the end.
            lasting = [s for s in trial.slots if s in heirs or (s in at_home and s not in left)]
            away = shuffle(lasting, [slot for slot in at_home if slot in lasting])[0]
            return meeting.cost_of_meeting(layout) + trial.moved + 0.7 * away

        return min(layouts, key=cost) if len(layouts) > 1 else layouts[0]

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
        side.catch_up()
        for slot in side.slots:
            if slot not in kept:
                self._stack.left[slot] = 0
        return [becomes.get(slot, slot) for slot in side.slots]

    def _heirs(self, outs: Sequence[Value], dying: Sequence[Value]) -> dict[Value, Value]:
        """For values that die in a branch, the out that is a new version of each."""
        heirs = {}
        free = set(dying)
        for out in outs if free else ():
            pending = list(self._sources[out])
            for value in pending:
                if value in free:
                    heirs[value] = out
                    free.remove(value)
                    break
                if len(pending) < _LOOKAHEAD:
                    pending += self._sources.get(value, ())
        return heirs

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

        end = self._inner(block, holding(region.params), ())
        body = _ended(end, None if region.results is None else holding(region.results))
        if region.results is None and step.op == "MAP":
            # Michelson refuses a MAP whose body always fails; only an empty one gets through.
            stack.write((Prim("ITER", (Seq(body.code),)), emptying(step.outs[0].type)))
        else:
            stack.write((Prim(step.op, (Seq(body.code),)),))
        stack.spend(tree.free)
        for back in range(-count, 0):
            self._sources[step.outs[back]] = (step.ins[back],)
        stack.restart(holding(step.outs))


class _OutOfSight(Exception):
    """A trial has gone as far as it looks."""


class _Trial(_Placer):
    """Places a few trees only to count the moves. It passes guards, and stops at other blocks."""

    def try_out(self, trees: Sequence[Tree]) -> None:
        self._budget = _TRIED
        with suppress(_OutOfSight):
            for tree in trees:
                self._statement(tree)
        self._stack.catch_up()

    def _tree(self, tree: Tree) -> None:
        self._budget -= 1
        if self._budget < 0:
            raise _OutOfSight
        super()._tree(tree)

    def _branch(self, tree: Tree) -> None:
        self._gather(tree, tree.operands)
        self._stack.take(1)
        going_on = [block for block in tree.blocks if block.region.results is not None]
        if len(going_on) != 1 or going_on[0].trees or going_on[0].free:
            raise _OutOfSight
        self._stack.spend(tree.free)
        self._stack.put(tree.step.outs)

    def _loop(self, tree: Tree) -> None:
        self._gather(tree, tree.operands)
        raise _OutOfSight
