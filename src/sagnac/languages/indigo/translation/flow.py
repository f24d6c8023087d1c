"""What is known at one point of a function, whichever way it was reached.

Michelson's values are copied, while Python's are shared: after `b = a`, `b.append(1)` changes `a`
too. So the translation notes which places may hold one object. A change through one of them makes
the others stale, and a program that could see the difference is refused.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from sagnac.core.terms import Variable
from sagnac.core.types import Type
from sagnac.source.structs import Struct, field, replace
from sagnac.source.text import Span

# A variable, then the index of each field or constructor on the way into it.
Path: TypeAlias = tuple[Variable, *tuple[int, ...]]


class Holding(Struct, frozen=True):
    """The objects of one type that are at a path or inside it."""

    path: Path
    type: Type


def within(inner: Path, outer: Path) -> bool:
    return inner[: len(outer)] == outer


def overlap(one: Holding, other: Holding) -> bool:
    return one.type is other.type and (within(one.path, other.path) or within(other.path, one.path))


class Flow(Struct, frozen=True):
    reached: bool = True
    # The constructors that the value at a path can have, where a test has ruled some out.
    cases: dict[Path, frozenset[int]] = field(default_factory=dict)
    # Each pair is there in both orders.
    shared: frozenset[tuple[Holding, Holding]] = frozenset()
    # Variables that no longer have the value that they would have in Python, and since where.
    stale: dict[Variable, Span] = field(default_factory=dict)
    # Variables that a lambda has taken a copy of, and where.
    captured: dict[Variable, Span] = field(default_factory=dict)
    # At most how many operations have been made. Two stands for any more.
    operations: int = 0

    def partners(self, holding: Holding) -> list[Holding]:
        return [other for known, other in self.shared if overlap(known, holding)]

    def sharing(self, pairs: list[tuple[Holding, Holding]]) -> Flow:
        return replace(self, shared=self.shared.union(pairs, [(y, x) for x, y in pairs]))

    def knowing(self, path: Path, cases: Iterable[int]) -> Flow:
        return replace(self, cases={**self.cases, path: frozenset(cases)})

    def outdating(self, variables: list[Variable], span: Span) -> Flow:
        return replace(self, stale={**dict.fromkeys(variables, span), **self.stale})

    def without(self, gone: Callable[[Path], bool]) -> Flow:
        """Forgets the paths that have been given a new value, or have gone out of scope."""
        return Flow(
            self.reached,
            {path: cases for path, cases in self.cases.items() if not gone(path)},
            frozenset((x, y) for x, y in self.shared if not gone(x.path) and not gone(y.path)),
            {variable: span for variable, span in self.stale.items() if not gone((variable,))},
            {variable: span for variable, span in self.captured.items() if not gone((variable,))},
            self.operations,
        )


UNREACHED = Flow(reached=False)


def join(*flows: Flow) -> Flow:
    joined = UNREACHED
    for flow in flows:
        if not joined.reached:
            joined = flow
        elif flow.reached and flow is not joined:
            joined = Flow(
                True,
                {p: cases | flow.cases[p] for p, cases in joined.cases.items() if p in flow.cases},
                joined.shared | flow.shared,
                flow.stale | joined.stale,
                flow.captured | joined.captured,
                max(joined.operations, flow.operations),
            )
    return joined
