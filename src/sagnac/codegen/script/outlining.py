"""Chooses which repeats to share, the most rewarding first, and puts calls in their place.

    ... ; GET ; IF_NONE { PUSH string "missing" ; FAILWITH } {} ; ...     several times
    ... ; PAIR ; SHARED ; SWAP ; EXEC ; ...                               each time, afterwards

A longer repeat may swallow sites of a shorter one that was chosen before it. Pooling then gives
each definition its place on the stack.
"""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heapify, heappop, heappush

from sagnac.codegen.script import ops
from sagnac.codegen.script.dataflow import Block, Flow
from sagnac.codegen.script.extraction import Extraction
from sagnac.codegen.script.ops import BYTE, Op
from sagnac.codegen.script.pooling import MOST_SHARED, Definition
from sagnac.codegen.script.repeats import Repeat, Site, find_repeats, guess_gain
from sagnac.codegen.script.signatures import Stack
from sagnac.codegen.script.tidying import tidy
from sagnac.michelson.types import MAX_SIZE

_LEAST_GAIN = 2 * BYTE
# Inside a loop, a stretch becomes a call only to save this much there.
_HOT_SAVING = 20 * BYTE


class _Call:
    """A site that is taken. `low` and `high` bound its positions in the whole code."""

    __slots__ = ("high", "low", "saving", "site", "swallowed")

    def __init__(self, site: Site, length: int) -> None:
        start, end = site.core(length)
        self.site = site
        self.low = site.block.positions[start]
        self.high = site.block.positions[end]
        self.saving = 0
        self.swallowed = False


_Edit = tuple[_Call, Extraction, int]


def outline(code: list[Op], stack: Stack) -> tuple[list[Op], dict[int, Definition]]:
    """The code with `SHARED` instructions in it, and the definition of each."""
    flow = Flow(code, stack)
    definitions: dict[int, Definition] = {}
    edits: dict[int, list[_Edit]] = {}
    for index, (extraction, calls) in enumerate(_Chooser(flow).choose()):
        calls = [call for call in calls if not call.swallowed]
        if sum(call.saving for call in calls) > extraction.cost:
            extraction.reorder([call.site for call in calls])
            definitions[index] = extraction.definition
            for call in calls:
                edits.setdefault(call.site.block.number, []).append((call, extraction, index))
    if not definitions:
        return code, {}
    return _edited(iter(flow.blocks), edits), definitions


class _Chooser:
    def __init__(self, flow: Flow) -> None:
        self._flow = flow
        self._taken: list[_Call | None] = [None] * flow.length
        self._chosen: list[tuple[Extraction, list[_Call]]] = []

    def choose(self) -> list[tuple[Extraction, list[_Call]]]:
        flow = self._flow
        repeats = find_repeats(flow)
        queue = [(-repeat.gain, index) for index, repeat in enumerate(repeats)]
        heapify(queue)
        tries = 16 + flow.length // 24
        extractions: dict[int, Extraction] = {}
        while queue and tries and len(self._chosen) < MOST_SHARED:
            promised, index = heappop(queue)
            repeat = repeats[index]
            free = self._free(repeat.sites, repeat.length)
            if len(free) < 2:
                continue
            sites = [call.site for call, _ in free]
            extraction = extractions.get(index)
            if extraction is None or extraction.sites != sites:
                lost = sum(call.saving for _, inner in free for call in inner)
                gain = guess_gain(flow, sites, repeat.length, repeat.reads) - lost
                if gain < -promised and (gain <= 0 or (queue and gain < -queue[0][0])):
                    if gain > 0:
                        heappush(queue, (-gain, index))
                    continue
                tries -= 1
                extraction = Extraction(flow, sites, repeat.length, repeat.reads)
                extractions[index], repeat.sites = extraction, extraction.sites
            gain, calls = self._weigh(extraction, repeat)
            if gain < _LEAST_GAIN:
                continue
            if queue and gain < -queue[0][0] * 0.8 and gain < -promised:
                heappush(queue, (-gain, index))
            else:
                self._take(extraction, calls)
        return self._chosen

    def _free(self, sites: list[Site], length: int) -> list[tuple[_Call, set[_Call]]]:
        """The sites that cut across no other, each with the calls that lie inside it."""
        free: list[tuple[_Call, set[_Call]]] = []
        for call in sorted((_Call(site, length) for site in sites), key=lambda call: call.low):
            if (free and call.low < free[-1][0].high) or self._lends_ticket(call.site, length):
                continue
            inner = {other for other in self._taken[call.low : call.high] if other}
            if all(call.low <= other.low and other.high <= call.high for other in inner):
                free.append((call, inner))
        return free

    def _lends_ticket(self, site: Site, length: int) -> bool:
        """Whether only a failure uses a ticket up, so that a call would have to copy it."""
        end = site.core(length)[1]
        kept = () if site.block.code[end - 1].fails else site.block.stacks[end]
        tickets = [v for v in site.inputs if not self._flow.types[v].duplicable and v in kept]
        steps = site.block.steps[site.first : site.first + length]
        return any(ticket in step.values for ticket in tickets for step in steps)

    def _weigh(self, extraction: Extraction, repeat: Repeat) -> tuple[int, list[_Call]]:
        gain, calls = -extraction.cost, []
        if extraction.type.size <= MAX_SIZE:
            for call, inner in self._free(extraction.sites, repeat.length):
                call.saving = extraction.call(call.site, 0)[0]
                more = call.saving - sum(other.saving for other in inner)
                slower = call.site.block.hot and not extraction.is_value
                if more > 0 and (call.saving >= _HOT_SAVING or not slower):
                    gain += more
                    calls.append(call)
        return gain, calls

    def _take(self, extraction: Extraction, calls: list[_Call]) -> None:
        for call in calls:
            for other in self._taken[call.low : call.high]:
                if other:
                    other.swallowed = True
            self._taken[call.low : call.high] = [call] * (call.high - call.low)
        if not extraction.is_value:
            for value in extraction.constants:
                self._flow.pushes[value] = max(0, self._flow.pushes[value] - len(calls))
        self._chosen.append((extraction, calls))


def _edited(blocks: Iterator[Block], edits: dict[int, list[_Edit]]) -> list[Op]:
    """The next block with its calls put in, or the same list if it has none."""
    block = next(blocks)
    code = list(block.code)
    changed = block.number in edits
    for index, op in enumerate(code):
        inner = [_edited(blocks, edits) for _ in op.blocks]
        if any(new is not old for new, old in zip(inner, op.blocks, strict=True)):
            code[index], changed = ops.rebuilt(op, inner), True
            code[index].tidy = True
    if block.number not in edits:
        return code if changed else block.code
    out: list[Op] = []
    done = 0
    for call, extraction, index in sorted(edits[block.number], key=lambda edit: edit[0].low):
        start, end = call.site.extent(extraction.length)
        out += code[done:start] + extraction.call(call.site, index, done)[1]
        done = end
    return tidy(out + code[done:])
