"""Steps, regions and functions of the flow form. Passes make new ones and never change one.

A step takes `ins`, in the order of the stack with the top first, and defines `outs`. Its `op`:

- a built-in, EXEC, APPLY, EMBEDDED or CREATE_CONTRACT: a plain instruction;
- IF, IF_NONE, IF_LEFT, IF_CONS: a region for each side, whose results become the outs;
- LOOP, LOOP_LEFT, ITER, MAP: `ins[0]` drives the loop. The other ins are *carried*: they match
  the last parameters and the last results of the body, and the last outs;
- CALL: runs the function in `detail`. LAMBDA: makes a Michelson lambda of it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sagnac.core.builtins import BUILTINS
from sagnac.michelson import types as m
from sagnac.michelson.micheline import Prim, walk
from sagnac.michelson.types import Type
from sagnac.optimise.flow.values import Value
from sagnac.source.text import Span

BRANCHES = frozenset(("IF", "IF_NONE", "IF_LEFT", "IF_CONS"))
LOOPS = frozenset(("LOOP", "LOOP_LEFT", "ITER", "MAP"))
FAILURES = frozenset(("FAILWITH", "NEVER"))

# A loop that may not end counts as failing, for it would run out of gas.
_ORDERED = frozenset(("EXEC", "EMBEDDED", "CREATE_CONTRACT", "LOOP", "LOOP_LEFT")) | {
    row.name for row in BUILTINS.values() if row.effect in ("fails", "ordered")
}
_OVERFLOWING = frozenset(row.name for row in BUILTINS.values() if row.overflows)
_REPEATABLE = frozenset(
    row.name
    for row in BUILTINS.values()
    if row.effect in ("pure", "chain", "fails") and row.results == 1 and row.name != "VIEW"
)


class Step:
    """`ordered` says that it may fail or has an effect, so it stays, and in its order."""

    __slots__ = ("detail", "ins", "op", "ordered", "outs", "regions", "span")

    def __init__(
        self,
        op: str,
        ins: Sequence[Value],
        outs: Sequence[Value],
        span: Span | None,
        detail: Any = None,
        regions: Sequence[Region] = (),
    ) -> None:
        self.op = op
        self.ins = ins
        self.outs = outs
        self.span = span
        self.detail = detail
        self.regions = regions
        ordered = op in _ORDERED
        if regions:
            for region in regions:
                ordered = ordered or region.ordered
        elif op == "CALL":
            ordered = detail.body.ordered
        elif op in _OVERFLOWING:
            ordered = outs[0].type is m.MUTEZ
        self.ordered: bool = ordered

    def with_regions(self, regions: Sequence[Region]) -> Step:
        return Step(self.op, self.ins, self.outs, self.span, self.detail, regions)

    @property
    def diverges(self) -> bool:
        if self.op in BRANCHES:
            return self.regions[0].results is None and self.regions[1].results is None
        return self.op in FAILURES or (self.op == "EMBEDDED" and not self.outs)

    @property
    def names_itself(self) -> bool:
        """Whether it runs `SELF`, which no lambda may."""
        if self.op == "EMBEDDED":
            return any(isinstance(n, Prim) and n.name == "SELF" for n in walk(self.detail))
        return self.op == "SELF"


class Region:
    """Steps in order. It may use any value in scope. `results` is None if it always fails."""

    __slots__ = ("ordered", "params", "results", "steps")

    def __init__(
        self, params: Sequence[Value], steps: Sequence[Step], results: Sequence[Value] | None
    ) -> None:
        self.params = params
        self.steps = steps
        self.results = results
        self.ordered = False
        for step in steps:
            if step.ordered:
                self.ordered = True
                break

    def with_steps(self, steps: Sequence[Step]) -> Region:
        return Region(self.params, steps, self.results)


class Function:
    """A closed region. In a closure's function the captured values come before the argument.

    A recursive function has one more parameter, the last: the closure itself.
    """

    __slots__ = ("body", "recursive", "result_types", "span")

    def __init__(
        self, body: Region, result_types: Sequence[Type], span: Span | None, recursive: bool = False
    ) -> None:
        self.body = body
        self.result_types = result_types
        self.span = span
        self.recursive = recursive

    def with_body(self, body: Region) -> Function:
        return Function(body, self.result_types, self.span, self.recursive)


class Diverged(Exception):
    """Raised while a region is being built, when what follows can never run."""


def is_repeatable(step: Step) -> bool:
    """Whether running it again would give the same value, so that the first one can be reused."""
    if step.op not in _REPEATABLE:
        return False
    for value in step.ins:  # noqa: SIM110 (this is on the hottest path)
        if not value.type.duplicable:
            return False
    return True


def payload_types(op: str, subject: Type, side: int) -> tuple[Type, ...]:
    """What a branch hands to one of its regions."""
    if op == "IF_LEFT":
        return (subject.args[side],)
    if op == "IF_NONE" and side:
        return (subject.args[0],)
    return (subject.args[0], subject) if op == "IF_CONS" and not side else ()


def fresh(values: Sequence[Value]) -> list[Value]:
    return [Value(value.type) for value in values]


def all_steps(region: Region) -> Iterator[Step]:
    """The region's steps and those nested in them, without entering functions."""
    pending = [region]
    while pending:
        for step in pending.pop().steps:
            yield step
            pending += step.regions


def operands(region: Region) -> list[Value]:
    """Every value that a step of the region takes, or that it or a nested region gives."""
    found = list(region.results or ())
    for step in all_steps(region):
        found += step.ins
        for inner in step.regions:
            found += inner.results or ()
    return found


def rewrite_regions(function: Function, rewrite: Callable[[list[Step]], list[Step]]) -> Function:
    """The function with the steps of each region rewritten, the innermost first."""

    def rewritten(region: Region) -> Region:
        steps = [
            step.with_regions([rewritten(inner) for inner in step.regions])
            if step.regions
            else step
            for step in region.steps
        ]
        return region.with_steps(rewrite(steps))

    return function.with_body(rewritten(function.body))
