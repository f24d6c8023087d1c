"""Completeness and redundancy, read off the decision tree.

No path of the tree tests a part twice, so some value takes each path: an arm is redundant exactly
when it has no leaf, and the tests on a path to `NoMatch` spell out a value that no arm matches.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sagnac.core.patterns.decision import (
    CaseSwitch,
    Decision,
    DecisionTree,
    Leaf,
    LiteralSwitch,
    NoMatch,
    Occurrence,
    decide,
)
from sagnac.core.patterns.shapes import Anything, Constant, Constructor, Fields, OtherThan, Shape
from sagnac.source.structs import Struct
from sagnac.source.text import Span


class Coverage(Struct, frozen=True):
    """`missing` describes values that no arm matches; `redundant` arms are never chosen."""

    missing: Shape | None
    redundant: tuple[int, ...]


def cover(arms: Sequence[Shape], span: Span | None = None) -> Coverage:
    """Check a match; refuses, at `span`, one that is too large to check."""
    tree = decide(arms, span)
    reached: set[int] = set()
    missing = None
    # How each node was first reached: from which switch, and what that switch had found.
    came_from: dict[Decision, tuple[CaseSwitch | LiteralSwitch, Shape] | None] = {tree.root: None}
    queue = [tree.root]
    for node in queue:
        if isinstance(node, Leaf):
            reached.add(node.arm)
        elif isinstance(node, NoMatch):
            found: dict[Occurrence, Shape] = {}
            edge = came_from[node]
            while edge is not None:
                found[edge[0].occurrence] = edge[1]
                edge = came_from[edge[0]]
            missing = _example(tree, found)
        else:
            for shape, child in _edges(node):
                if child not in came_from:
                    came_from[child] = (node, shape)
                    queue.append(child)
    return Coverage(missing, tuple(arm for arm in range(tree.arms) if arm not in reached))


def _edges(switch: CaseSwitch | LiteralSwitch) -> Iterator[tuple[Shape, Decision]]:
    if isinstance(switch, LiteralSwitch):
        yield OtherThan(frozenset(switch.branches)), switch.default
        for value, child in switch.branches.items():
            yield Constant(value), child
        return
    if switch.default is not None:
        absent = next(index for index in range(switch.count) if index not in switch.branches)
        yield Constructor(absent, switch.count), switch.default
    for index, child in switch.branches.items():
        yield Constructor(index, switch.count), child


def _example(tree: DecisionTree, found: dict[Occurrence, Shape]) -> Shape:
    def describe(part: Occurrence | None) -> Shape:
        if part is None:
            return Anything()
        shape = found.get(part)
        if isinstance(shape, Constructor):
            return Constructor(shape.index, shape.count, describe(part.children.get(shape.index)))
        if shape is not None:
            return shape
        items = tuple(describe(part.children[index]) for index in range(part.width))
        return Anything() if all(item == Anything() for item in items) else Fields(items)

    return describe(tree.subject)
