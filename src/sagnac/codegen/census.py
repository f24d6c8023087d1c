"""Where each record, or a part of it, is used: what the choice of opening it rests on."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from typing import Literal, NamedTuple

from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.steps import BRANCHES, Region, Step
from sagnac.optimise.flow.values import Value


class Use(NamedTuple):
    """A part is `read` for its value, `kept` as it is in an updated copy, or `updated`."""

    time: int
    kind: Literal["read", "kept", "updated"]
    part: Value
    region: Region


class Census:
    """Times count the steps and the ends of regions, in the order of the text."""

    def __init__(self, body: Region) -> None:
        self.start: dict[Step | Region, int] = {}
        self.end: dict[Region, int] = {}
        # The regions that are a side of a branch, and the branch that gives each joined value.
        self.sides: set[Region] = set()
        self.joins: dict[Value, Step] = {}
        self._uses: dict[Value, list[Use]] = {}
        self._time = 0
        self._built: dict[Value, None] = {}
        self._region(body)

    def uses(self, record: Value, since: int, region: Region, most: int | None = None) -> list[Use]:
        """The uses of a named pair from a time to the region's end; none if more than `most`."""
        uses = self._uses.get(record, [])
        first = bisect_left(uses, (since,))
        last = bisect_left(uses, (self.end[region] + 1,))
        return uses[first:last] if most is None or last - first <= most else []

    def _region(self, region: Region) -> None:
        self.start[region] = self._time
        built = len(self._built)
        for step in region.steps:
            self._time += 1
            self.start[step] = self._time
            self._note(step.ins, region)
            if step.op in BRANCHES:
                self.sides.update(step.regions)
                self.joins.update(dict.fromkeys(step.outs, step))
            for inner in step.regions:
                self._region(inner)
        self._time += 1
        self._note(region.results or (), region)
        self.end[region] = self._time
        while len(self._built) > built:
            self._built.popitem()

    def _note(self, values: Sequence[Value], region: Region) -> None:
        for value in values:
            if not value.local:
                continue
            if not value.op or v.is_half(value):
                if value.op or value.type.name == "pair":
                    self._add("read", value, region)
            elif value not in self._built:
                self._built[value] = None
                origin = v.origin_of(value) if value.op == "PAIR" else None
                if origin is None:
                    self._note(value.args, region)
                    continue
                self._add("updated", origin, region)
                for side, part in enumerate(value.args):
                    if part is not v.half(origin, side):
                        self._note((part,), region)
                    elif part.local:
                        self._add("kept", part, region)

    def _add(self, kind: Literal["read", "kept", "updated"], part: Value, region: Region) -> None:
        self._uses.setdefault(v.whole_of(part), []).append(Use(self._time, kind, part, region))
