"""The arrangement in which the two sides of a branch leave the stack, chosen by its cost.

A branch that ends a block stays open until it is known what must follow that block. So in a tree
of entrypoints each one can move its values straight to where the root wants them, or several can
meet first and share the moves: whichever is shorter.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sagnac.codegen.shuffle import shuffle
from sagnac.codegen.stack import Stack
from sagnac.michelson.micheline import Prim, Seq
from sagnac.optimise.flow.values import Value

Layout = tuple[Value, ...]


class Meeting:
    """A branch whose sides, each given with its results, are written but for their last moves."""

    def __init__(
        self,
        before: Stack,
        op: str,
        sides: Sequence[tuple[Stack | Meeting, Sequence[Value]]],
        outs: Sequence[Value],
        staying: Collection[Value],
        at_home: Layout,
    ) -> None:
        self._before = before
        self._span = before.span
        self._op = op
        self._sides = [(side, dict(zip(outs, results, strict=True))) for side, results in sides]
        self.height: int = 1 + max(s.height if isinstance(s, Meeting) else 0 for s, _ in sides)
        self._directly: dict[Layout, int] = {}
        self._plans: dict[Layout, tuple[int, Layout]] = {}
        natural = [_as_it_lies(side.slots, staying, results, outs) for side, results in sides]
        self.layouts = list(dict.fromkeys((at_home, *natural)))

    @property
    def slots(self) -> Layout:
        return min(self.layouts, key=self.cost_of_meeting)

    def cost_of_meeting(self, layout: Layout) -> int:
        cost = self._directly.get(layout)
        if cost is None:
            cost = self._directly[layout] = sum(
                [side.cost([given.get(s, s) for s in layout]) for side, given in self._sides]
            )
        return cost

    def cost(self, target: Sequence[Value]) -> int:
        return self._plan(tuple(target))[0]

    def _plan(self, target: Layout) -> tuple[int, Layout]:
        """The least cost of ending with the target, and the layout in which the sides then meet."""
        plan = self._plans.get(target)
        if plan is None:
            plan = min(
                [
                    (self.cost_of_meeting(layout) + shuffle(layout, target)[0], layout)
                    for layout in (reordered(self.slots, target), *self.layouts)
                ],
                key=lambda each: each[0],
            )
            self._plans[target] = plan
        return plan

    def meet(self, layout: Layout) -> Stack:
        """Ends both sides in this layout, and writes the branch."""
        code = [
            Seq(side.ending([given.get(slot, slot) for slot in layout]).code)
            for side, given in self._sides
        ]
        self._before.code.append(Prim(self._op, code, (), self._span))
        self._before.restart(layout)
        return self._before

    def ending(self, target: Sequence[Value]) -> Stack:
        return self.meet(self._plan(tuple(target))[1]).ending(target)


def reordered(layout: Layout, order: Sequence[Value]) -> Layout:
    """The layout with these of its values put in this order, in the places that they have."""
    wanted = dict.fromkeys(order)
    following = iter(wanted)
    return tuple([next(following) if slot in wanted else slot for slot in layout])


def _as_it_lies(
    slots: Sequence[Value], kept: Collection[Value], results: Sequence[Value], outs: Sequence[Value]
) -> Layout:
    """The arrangement that one side reaches by only dropping its junk."""
    becomes: dict[Value, Value] = {}
    copied = []
    for result, out in zip(results, outs, strict=True):
        if result in kept or result in becomes:
            copied.append(out)
        else:
            becomes[result] = out
    return (*[becomes.get(s, s) for s in slots if s in kept or s in becomes], *copied[::-1])
