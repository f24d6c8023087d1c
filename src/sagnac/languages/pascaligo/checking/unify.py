"""Makes two types equal by filling holes, or finds that they cannot be."""

from __future__ import annotations

from sagnac.core.types import Fork, Layout, Leaf
from sagnac.languages.pascaligo.checking.types import (
    Arrangement,
    Hole,
    Parameter,
    Row,
    Type,
    resolve,
    unknowns,
)


class Unifier:
    """One attempt. If it fails, it leaves both types as they were."""

    __slots__ = ("agreed", "filled", "joined", "layouts_differ")

    def __init__(self) -> None:
        self.filled: list[Hole] = []
        self.joined: list[Arrangement] = []
        self.agreed: set[tuple[Type, Type]] = set()
        self.layouts_differ = False

    def attempt(self, left: Type, right: Type) -> bool:
        if self._unify(left, right):
            return True
        self.undo()
        return False

    def undo(self) -> None:
        for hole in self.filled:
            hole.filled = None
        for arrangement in self.joined:
            arrangement.same_as = None

    def _unify(self, left: Type, right: Type) -> bool:
        left, right = resolve(left), resolve(right)
        if left is right:
            return True
        # The left type is the newer, so filling it first keeps chains of holes short.
        if isinstance(left, Hole):
            return self._fill(left, right)
        if isinstance(right, Hole):
            return self._fill(right, left)
        if isinstance(left, Parameter) or isinstance(right, Parameter) or left.name != right.name:
            return False
        if (left, right) in self.agreed:
            return True
        if isinstance(left, Row) and isinstance(right, Row) and left.names != right.names:
            return False
        for mine, theirs in zip(left.args, right.args, strict=True):
            if not self._unify(mine, theirs):
                return False
        self.agreed.add((left, right))
        if isinstance(left, Row) and isinstance(right, Row):
            return self._arrange(left.arrangement.settled(), right.arrangement.settled())
        return True

    def _fill(self, hole: Hole, type_: Type) -> bool:
        if not type_.closed and not isinstance(type_, Hole) and hole in unknowns(type_):
            return False
        hole.filled = type_
        self.filled.append(hole)
        return True

    def _arrange(self, left: Arrangement, right: Arrangement) -> bool:
        if left is right:
            return True
        if left.plain is None or right.plain is None:
            open_, other = (right, left) if right.plain is None else (left, right)
            open_.same_as = other
            self.joined.append(open_)
            return True
        self.layouts_differ = not _same_shape(left.plain, right.plain)
        return not self.layouts_differ


def _same_shape(left: Layout, right: Layout) -> bool:
    if isinstance(left, Fork) and isinstance(right, Fork):
        return _same_shape(left.left, right.left) and _same_shape(left.right, right.right)
    return isinstance(left, Leaf) and isinstance(right, Leaf) and left.index == right.index


def unify(left: Type, right: Type) -> bool:
    return resolve(left) is resolve(right) or Unifier().attempt(left, right)


def could_unify(left: Type, right: Type) -> bool:
    unifier = Unifier()
    possible = unifier.attempt(left, right)
    unifier.undo()
    return possible
