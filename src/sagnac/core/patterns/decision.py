"""Decision trees, after Maranget, "Compiling Pattern Matching to Good Decision Trees" (2008).

    (Some 0, _)  -> arm 0          switch .0
    (None, True) -> arm 1            None: switch .1 { True: arm 1; default: arm 2 }
    _            -> arm 2            Some: switch .0/Some { 0: arm 0; default: arm 2 }

A row of the matrix holds only the tests that it still waits for, so wide records cost nothing.
One pass deals the rows among the branches of a switch, so long matches take linear time. Equal
sub-matrices give the same node: the tree is really a graph, which identity reveals.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Literal

from sagnac.core.patterns.shapes import Anything, Constant, Constructor, Fields, Shape
from sagnac.source.diagnostics import Refusal
from sagnac.source.structs import Struct
from sagnac.source.text import Span

# Deciding completeness is NP-hard, so the rows dealt are bounded, beyond a share for each test.
_SPARE_WORK = 1_000_000
_WORK_PER_TEST = 50

Step = Literal["subject", "field", "case"]


class Occurrence:
    """A part of the subject: field `index` of `parent`, or the payload of its case `index`.

    Within one tree, one part is one object.
    """

    __slots__ = ("children", "index", "parent", "step", "width")

    def __init__(self, parent: Occurrence | None, step: Step, index: int) -> None:
        self.parent = parent
        self.step = step
        self.index = index
        self.children: dict[int, Occurrence] = {}
        self.width = 0  # the number of fields, if a pattern takes this part as a product

    def child(self, step: Step, index: int) -> Occurrence:
        found = self.children.get(index)
        if found is None:
            found = self.children[index] = Occurrence(self, step, index)
        return found

    @property
    def path(self) -> tuple[tuple[Step, int], ...]:
        """The steps that lead here from the subject."""
        steps = []
        part = self
        while part.parent is not None:
            steps.append((part.step, part.index))
            part = part.parent
        return tuple(reversed(steps))

    def __repr__(self) -> str:
        return "$" + "".join(f"{'.' if step == 'field' else '/'}{i}" for step, i in self.path)


class Leaf(Struct, eq=False):
    """Arm `arm` is chosen. Every path to one arm ends in the same leaf."""

    arm: int
    bindings: tuple[tuple[object, Occurrence], ...]


class NoMatch(Struct, eq=False):
    """No arm matches. A complete match has no such node."""


class CaseSwitch(Struct, eq=False):
    """Branch on a constructor. `default` is None exactly when all `count` cases have a branch."""

    occurrence: Occurrence
    count: int
    branches: dict[int, Decision]
    default: Decision | None


class LiteralSwitch(Struct, eq=False):
    """Branch on a constant; the branches are in the order of the arms."""

    occurrence: Occurrence
    branches: dict[Hashable, Decision]
    default: Decision


Decision = Leaf | NoMatch | CaseSwitch | LiteralSwitch


class DecisionTree(Struct, eq=False):
    """A compiled match. A switch always comes before any use of the payload that it uncovers."""

    subject: Occurrence
    root: Decision
    arms: int


class _Test(Struct, eq=False):
    occurrence: Occurrence
    key: Hashable
    count: int  # of constructors; 0 for a constant
    inner: tuple[_Test, ...]  # the tests that passing this one uncovers


_Row = tuple[Leaf, tuple[_Test, ...]]


def decide(arms: Sequence[Shape], span: Span | None = None) -> DecisionTree:
    """The tree that picks the first matching arm; refuses, at `span`, one that is too large."""
    subject = Occurrence(None, "subject", 0)
    builder = _Builder(span)
    rows = [builder.row(arm, shape, subject) for arm, shape in enumerate(arms)]
    return DecisionTree(subject, builder.build(rows), len(arms))


class _Builder:
    def __init__(self, span: Span | None) -> None:
        self._span = span
        self._work_left = _SPARE_WORK
        self._built: dict[tuple[_Row, ...], Decision] = {}
        self._no_match = NoMatch()

    def row(self, arm: int, shape: Shape, subject: Occurrence) -> _Row:
        bindings: list[tuple[object, Occurrence]] = []
        tests = self._tests(shape, subject, bindings)
        return Leaf(arm, tuple(bindings)), tests

    def _tests(
        self, shape: Shape, part: Occurrence, bindings: list[tuple[object, Occurrence]]
    ) -> tuple[_Test, ...]:
        self._work_left += _WORK_PER_TEST
        match shape:
            case Anything(binding):
                if binding is not None:
                    bindings.append((binding, part))
                return ()
            case Constant(value):
                return (_Test(part, value, 0, ()),)
            case Constructor(index, count, payload):
                inner = self._tests(payload, part.child("case", index), bindings)
                return (_Test(part, index, count, inner),)
            case Fields(items):
                part.width = len(items)
                return tuple(
                    test
                    for index, item in enumerate(items)
                    for test in self._tests(item, part.child("field", index), bindings)
                )
        raise ValueError(f"{shape!r} describes a missing example and cannot be an arm")

    def build(self, rows: list[_Row]) -> Decision:
        if not rows:
            return self._no_match
        leaf, tests = rows[0]
        if not tests:
            return leaf
        key = tuple(rows)
        node = self._built.get(key)
        if node is None:
            node = self._built[key] = self._switch(rows, _most_needed(rows))
        return node

    def _switch(self, rows: list[_Row], chosen: _Test) -> Decision:
        part = chosen.occurrence
        dealt, default = self._deal(rows, part)
        branches = {key: self.build(branch) for key, branch in dealt.items()}
        if not chosen.count:
            return LiteralSwitch(part, branches, self.build(default))
        cases = {key: node for key, node in branches.items() if isinstance(key, int)}
        rest = None if len(cases) == chosen.count else self.build(default)
        return CaseSwitch(part, chosen.count, dict(sorted(cases.items())), rest)

    def _deal(
        self, rows: list[_Row], part: Occurrence
    ) -> tuple[dict[Hashable, list[_Row]], list[_Row]]:
        """The rows left for each value that some row asks of `part`, and for any other value."""
        dealt: dict[Hashable, list[_Row]] = {}
        undecided: dict[Hashable, list[_Row]] = {}  # branches with no row that is sure to match
        default: list[_Row] = []
        for row in rows:
            leaf, tests = row
            at = next((i for i, test in enumerate(tests) if test.occurrence is part), None)
            if at is None:
                self._spend(len(undecided) + 1)
                default.append(row)
                for branch in undecided.values():
                    branch.append(row)
                if not tests:
                    break
                continue
            test = tests[at]
            if test.key not in dealt:
                self._spend(len(default))
                dealt[test.key] = undecided[test.key] = default.copy()
            if test.key in undecided:
                self._spend(1)
                left = tests[:at] + test.inner + tests[at + 1 :]
                undecided[test.key].append((leaf, left))
                if not left:
                    del undecided[test.key]
        return dealt, default

    def _spend(self, work: int) -> None:
        self._work_left -= work
        if self._work_left < 0:
            raise Refusal.at(
                self._span,
                "these patterns overlap in too many ways to be checked",
                hint="split the match into several nested ones",
            )


def _most_needed(rows: list[_Row]) -> _Test:
    """Of the first row's tests, the leftmost whose part the longest run of rows looks at."""
    candidates = rows[0][1]
    for _, tests in rows:
        if len(candidates) == 1:
            break
        parts = {test.occurrence for test in tests}
        still_needed = tuple(test for test in candidates if test.occurrence in parts)
        if not still_needed:
            break
        candidates = still_needed
    return candidates[0]
