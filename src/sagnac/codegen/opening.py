"""Whether to take a record apart with `UNPAIR n`, or to leave it whole for `GET n` and `UPDATE n`.

Opening makes each later read cheaper, but every field must then be dropped or paired again.
Both ways are priced in bytes, from the leaves up; what both pay alike is left out.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from sagnac.codegen.census import Use
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.values import Value

# The usual bytes of stack moves for: dropping a field, reaching a record to open or update it,
# keeping it beside its fields, and bringing a field to its place in a new record.
_DROP = 4
_FETCH = 3
_KEEPING_BOTH = 4
_PLACING_OLD = 1
_PLACING_NEW = 2
# What is saved because a field's last use can take it where it lies, and needs no copy.
_LAST_USE = 1


def access_bytes(index: int) -> int:
    """The size of `GET index`, which has short forms."""
    return 0 if index == 0 else 2 if index <= 2 else 4


class Demand:
    """How the parts of one record are used over some stretch of code.

    `bias` is added to the price of each opening, for a caller that tries more than one choice.
    """

    def __init__(self, uses: Iterable[Use], bias: int) -> None:
        self._bias = bias
        self._read: Counter[Value] = Counter()
        self._kept: Counter[Value] = Counter()
        self._updated: Counter[Value] = Counter()
        # The pairs that have a part in use.
        self.entered: set[Value] = set()
        counts = {"read": self._read, "kept": self._kept, "updated": self._updated}
        for _, kind, part, _ in uses:
            counts[kind][part] += 1
            if kind == "updated":
                self.entered.add(part)
            while part.op and part.args[0] not in self.entered:
                part = part.args[0]
                self.entered.add(part)
        self._closed_costs: dict[tuple[Value, int], tuple[int, int]] = {}
        self._open_costs: dict[Value, tuple[float, int]] = {}

    def fields_to_open(self, record: Value, on_top: bool) -> int:
        """How many fields to take off the front of a comb."""
        if not record.type.duplicable:
            count = 0
            while record in self.entered and not record.type.duplicable:
                count, record = count + 1, v.half(record, 1)
            return count
        cost, count = self._open(record)
        return count if cost + (0 if on_top else _FETCH) < self._whole(record) else 0

    def only_side(self, record: Value) -> int | None:
        """The half of a pair that is all that is used of it. `CAR` or `CDR` then opens it."""
        if record not in self.entered or self._updated[record]:
            return None
        halves = v.half(record, 0), v.half(record, 1)
        used = [i for i, part in enumerate(halves) if part in self.entered or self._read[part]]
        return used[0] if len(used) == 1 else None

    def _fresh_updates(self, part: Value) -> int:
        """The updates of a part that do not just continue one of the comb that it ends."""
        updates = self._updated[part]
        return max(0, updates - self._updated[part.args[0]]) if part.op == "CDR" else updates

    def _closed(self, part: Value, index: int) -> tuple[int, int]:
        """The bytes to serve a part that lies at this comb index, and the accesses that takes."""
        found = self._closed_costs.get((part, index))
        if found is None:
            updates = self._fresh_updates(part)
            accesses = self._read[part] + updates
            cost = accesses * access_bytes(index) + updates * _FETCH
            if part in self.entered:
                first, rest = v.half(part, 0), v.half(part, 1)
                inner, through = self._closed(first, 0)
                later, beyond = self._closed(rest, min(index + 2, 4))
                changes = self._changes(part, first) + max(
                    0, self._changes(part, rest) - self._updated[rest]
                )
                cost += inner + through * access_bytes(index + 1) + later + 4 * changes
                accesses += through + beyond
            found = self._closed_costs[part, index] = cost, accesses
        return found

    def _changes(self, record: Value, part: Value) -> int:
        return self._updated[record] - self._kept[part] if part.local else 0

    def _whole(self, record: Value) -> int:
        continuing = self._updated[record] - self._fresh_updates(record)
        return self._closed(record, 0)[0] + continuing * _FETCH

    def _open(self, record: Value) -> tuple[float, int]:
        """The least bytes with the record opened, and how many fields are taken off for that."""
        best = self._open_costs.get(record)
        if best is not None:
            return best
        best = float("inf"), 0
        cost: float = _KEEPING_BOTH if self._read[record] or self._kept[record] else 0
        cost += self._bias
        side = self.only_side(record)
        if side is not None:
            best = self._open_costs[record] = cost + 2 + self._least(v.half(record, side), 0), 1
            return best
        rest, count, rebuilds = record, 0, 0
        while rest in self.entered:
            rebuilds = max(rebuilds, self._updated[rest])
            cost += self._field(rest, v.half(rest, 0), True)
            tail, count = v.half(rest, 1), count + 1
            total = cost + self._field(rest, tail, False) + min(2 * count, 4) * (1 + rebuilds)
            best = min(best, (total, count))
            if self._read[tail] or self._kept[tail]:
                best = min(best, (total - self._whole(tail) + self._least(tail, _FETCH), count))
                break
            rest = tail
        self._open_costs[record] = best
        return best

    def _least(self, part: Value, fetch: int) -> float:
        whole = self._whole(part)
        return min(whole, self._open(part)[0] + fetch) if part in self.entered else whole

    def _field(self, record: Value, field: Value, may_open: bool) -> float:
        """The bytes to serve a field that is on the stack, in a record that is open."""
        placing = self._kept[field] * _PLACING_OLD + self._changes(record, field) * _PLACING_NEW
        if field not in self.entered and not self._read[field]:
            return placing + (0 if self._kept[field] else _DROP)
        served = self._least(field, _FETCH) if may_open else self._whole(field)
        return placing + served - (0 if self._kept[field] else _LAST_USE)
