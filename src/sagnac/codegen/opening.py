"""Whether to take a record apart with `UNPAIR n`, or to leave it whole for `GET n` and `UPDATE n`.

Opening makes each later read cheaper, but every field must then be dropped or paired again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from sagnac.codegen.census import Use
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.values import Value

_DROP = 5
_KEEPING_BOTH = 4
_PLACING = 3


def access_bytes(index: int) -> int:
    """The size of `GET index`, which has short forms."""
    return 0 if index == 0 else 2 if index <= 2 else 4


class Demand:
    """How the parts of one record are used over some stretch of code."""

    def __init__(self, uses: Iterable[Use]) -> None:
        self.read: Counter[Value] = Counter()
        self.kept: Counter[Value] = Counter()
        self.updated: Counter[Value] = Counter()
        # The reads of a part and of all that it holds.
        self.through: Counter[Value] = Counter()
        self.entered: set[Value] = set()
        for use in uses:
            getattr(self, use.kind)[use.part] += 1
            part = use.part
            if use.kind == "updated":
                self.entered.add(part)
            elif use.kind == "read":
                self.through[part] += 1
            while part.op:
                part = part.args[0]
                self.entered.add(part)
                self.through[part] += use.kind == "read"

    def fields_to_open(self, record: Value, fetch: int) -> int:
        """How many fields to take off the front of a comb; `fetch` is the cost of reaching it."""
        if record not in self.entered:
            return 0
        if not record.type.duplicable:
            count = 0
            while record in self.entered and not record.type.duplicable:
                count, record = count + 1, v.half(record, 1)
            return count
        best, best_gain = 0, 0
        updates = self.updated[record]
        gain = -fetch - (_KEEPING_BOTH if self.read[record] or self.kept[record] else 0)
        rest, count = record, 0
        while rest in self.entered:
            gain += self._gain(v.half(rest, 0), 2 * count + 1, self.updated[rest])
            rebuilt, rest, count = self.updated[rest], v.half(rest, 1), count + 1
            pairing = 2 if count == 1 else 4
            total = gain + self._gain(rest, 2 * count, rebuilt) - pairing * (1 + updates)
            if total > best_gain:
                best, best_gain = count, total
            if self.read[rest] or self.kept[rest]:
                break
        return best

    def _gain(self, field: Value, index: int, rebuilt: int) -> int:
        """What it saves to have this field on the stack, of which `rebuilt` copies are made."""
        reads, kept, nested = self.through[field], self.kept[field], self.updated[field]
        if not (reads or kept or nested):
            return -_DROP + (4 if rebuilt else 0)
        changed = rebuilt - kept
        # An update inside the field would first have to fetch the record again, and read it.
        return (
            (reads + nested) * access_bytes(index)
            + nested * 2
            + changed * (4 if index == 1 else 4 - _PLACING)
            + (2 if reads and not kept else 0)
            - kept
        )
