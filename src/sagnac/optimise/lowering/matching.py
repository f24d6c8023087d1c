"""A match, as the branches of its decision tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from sagnac.core import types as t
from sagnac.core.layout import paths, stack_type
from sagnac.core.patterns.decision import CaseSwitch, Decision, Leaf, LiteralSwitch, Occurrence
from sagnac.core.patterns.typed import compile_match
from sagnac.core.terms import Arm, Variable
from sagnac.michelson import types as m
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.values import Value
from sagnac.optimise.lowering.survey import larger_than
from sagnac.source.diagnostics import InternalError
from sagnac.source.text import Span

if TYPE_CHECKING:
    from sagnac.optimise.lowering.terms import Lowering

# An arm of more nodes than this is not copied to each place that reaches it.
_LARGEST_COPIED_ARM = 12


class Matching:
    def __init__(
        self,
        lowering: Lowering,
        subject: Value,
        type_: t.Type,
        arms: Sequence[Arm],
        span: Span | None,
    ) -> None:
        self._lowering = lowering
        self._frame = lowering.frame
        self._arms = arms
        self._span = span
        self._tree = compile_match([arm.pattern for arm in arms], type_, span)
        self._parts: dict[Occurrence, tuple[Value, t.Type]] = {self._tree.subject: (subject, type_)}
        # A branch consumes its subject, so one that holds a ticket is put together again.
        self._rebuilt: dict[Value, Value] = {}
        self._shared: dict[int, Callable[[Sequence[Value]], Value]] = {}
        self._reached: Counter[Decision] = Counter()

    def lower(self) -> Value:
        self._count(self._tree.root)
        return self._decide(self._tree.root)

    def _count(self, node: Decision) -> None:
        self._reached[node] += 1
        if self._reached[node] <= 2 and isinstance(node, CaseSwitch | LiteralSwitch):
            for branch in node.branches.values():
                self._count(branch)
            if node.default is not None:
                for _ in range(self._default_copies(node)):
                    self._count(node.default)

    @staticmethod
    def _default_copies(node: CaseSwitch | LiteralSwitch) -> int:
        return min(2, node.count - len(node.branches)) if isinstance(node, CaseSwitch) else 1

    def _part(self, occurrence: Occurrence) -> tuple[Value, t.Type]:
        if occurrence.step == "field" and occurrence.parent is not None:
            whole, type_ = self._part(occurrence.parent)
            assert isinstance(type_, t.Product)
            return v.at(whole, paths(type_.layout)[occurrence.index]), type_.args[occurrence.index]
        return self._parts[occurrence]

    def _restored(self, value: Value) -> Value:
        if value.type.duplicable or not self._rebuilt:
            return value
        if value in self._rebuilt:
            built = self._rebuilt[value]
            return v.remade(built, tuple([self._restored(arg) for arg in built.args]))
        if value.type.name == "pair":
            return v.pair(self._restored(v.half(value, 0)), self._restored(v.half(value, 1)))
        return value

    def _decide(self, node: Decision | None) -> Value:
        if isinstance(node, Leaf):
            return self._arm(node)
        if isinstance(node, CaseSwitch):
            return self._switch(node)
        if isinstance(node, LiteralSwitch):
            return self._compare(node, list(node.branches.items()), 0)
        raise InternalError("a match is not complete")

    def _arm(self, leaf: Leaf) -> Value:
        variables = [variable for variable, _ in leaf.bindings if isinstance(variable, Variable)]
        bound = [self._restored(self._part(part)[0]) for _, part in leaf.bindings]
        body = self._arms[leaf.arm].body
        if self._reached[leaf] > 1 and larger_than(_LARGEST_COPIED_ARM, body):
            if leaf.arm not in self._shared:
                self._shared[leaf.arm] = self._lowering.subroutine(variables, body)
            return self._shared[leaf.arm](bound)
        for variable, value in zip(variables, bound, strict=True):
            self._frame.bind(variable, value)
        return self._lowering.term(body)

    def _compare(
        self, node: LiteralSwitch, cases: Sequence[tuple[object, Decision]], first: int
    ) -> Value:
        if first == len(cases):
            return self._decide(node.default)
        subject, type_ = self._part(node.occurrence)
        scalar, branch = cases[first]
        operands = subject, v.literal(scalar, stack_type(type_))
        [equal] = self._frame.emit("EQ", operands, (m.BOOL,), self._span)
        sides = (
            lambda _: (self._decide(branch),),
            lambda _: (self._compare(node, cases, first + 1),),
        )
        return self._frame.branch("IF", equal, sides, self._span)

    def _switch(self, node: CaseSwitch) -> Value:
        subject, type_ = self._part(node.occurrence)
        cases = t.cases_of(type_)

        def case(index: int, payload: Value) -> Value:
            self._parts[node.occurrence.child("case", index)] = payload, cases[index][1]
            return self._decide(node.branches.get(index, node.default))

        if isinstance(type_, t.Variant):
            tested = {
                paths(type_.layout)[index][:length]
                for index in node.branches
                for length in range(len(paths(type_.layout)[index]) + 1)
            }

            def descend(layout: t.Layout, value: Value, path: tuple[int, ...]) -> Value:
                if path not in tested:
                    return self._decide(node.default)
                if isinstance(layout, t.Leaf):
                    return case(layout.index, value)
                below = layout.left, layout.right
                return self._branch(
                    "IF_LEFT", value, lambda side, got: descend(below[side], got, (*path, side))
                )

            return descend(type_.layout, subject, ())
        op = {"bool": "IF", "option": "IF_NONE", "list": "IF_CONS"}[type_.name]
        # IF and IF_CONS have the constructor of index 1 on their first side.
        return self._branch(
            op, subject, lambda side, got: case(side if op == "IF_NONE" else 1 - side, got)
        )

    def _branch(self, op: str, subject: Value, then: Callable[[int, Value], Value]) -> Value:
        def side_of(side: int, params: Sequence[Value]) -> tuple[Value]:
            if subject.type.duplicable or subject.constant or subject in self._rebuilt:
                return (then(side, v.comb(params)),)
            self._rebuilt[subject] = v.constructed(op, side, subject.type, params)
            try:
                return (then(side, v.comb(params)),)
            finally:
                del self._rebuilt[subject]

        sides = (lambda params: side_of(0, params), lambda params: side_of(1, params))
        return self._frame.branch(op, subject, sides, self._span)
