"""What is known at a point of the program while it is rebuilt."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from sagnac.michelson.types import Type
from sagnac.optimise.flow.steps import Step
from sagnac.optimise.flow.values import Value
from sagnac.source.text import Span


class Scope:
    """The steps of the region being built, the values already computed, and branches taken."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.span: Span | None = None
        # From a computation to its value, and from a value to the constructor that it has here.
        self.known: dict[Hashable, Value] = {}
        self._learnt: list[Hashable] = []

    def learn(self, key: Hashable, value: Value) -> None:
        if key not in self.known:
            self.known[key] = value
            self._learnt.append(key)

    def shape(self, value: Value) -> Value:
        """The value as a constructor, if a branch has shown which."""
        return self.known.get(value, value)

    def enter(self) -> tuple[list[Step], int]:
        outer = self.steps, len(self._learnt)
        self.steps = []
        return outer

    def leave(self, outer: tuple[list[Step], int]) -> list[Step]:
        inner = self.steps
        self.steps, count = outer
        while len(self._learnt) > count:
            del self.known[self._learnt.pop()]
        return inner

    def compute(self, op: str, ins: Sequence[Value], type_: Type, detail: object = None) -> Value:
        """A repeatable instruction's value: an earlier one if there is one, else a new step."""
        key = (op, detail, *ins)
        value = self.known.get(key)
        if value is None:
            value = Value(type_)
            value.detail = Step(op, ins, (value,), self.span, detail)
            self.steps.append(value.detail)
            self.learn(key, value)
        return value


def defined_by(value: Value, *ops: str) -> Step | None:
    """The step that computed a value, if it is one of these repeatable instructions."""
    step = value.detail
    return step if not value.op and isinstance(step, Step) and step.op in ops else None
