"""Finds stretches of code that do the same work, and guesses what sharing each would save.

All starts of one shape form a group. Each group grows by a step at a time, and splits where its
members differ, which walks the suffix trie of the steps. Values match by the order in which they
are first met (Baker's parameterised matching), so depths on the stack do not count, and a constant
matches any value of its type.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from sagnac.codegen.script.dataflow import COPY_COST, Block, Flow, Values
from sagnac.codegen.script.ops import BYTE, PURE
from sagnac.codegen.script.shuffles import DEEPEST_PLAN
from sagnac.codegen.script.spelling import type_size

_LONGEST = 64
# A start this far inside a longer repeat is not tried.
_SLACK = 6
_MOST_INPUTS = 32
_CALL = 8 * BYTE


class Site:
    """A stretch of `block` from its step `first`. `met` numbers its values as they come.

    `before` is the stack ahead of the shuffles that lead up to it.
    """

    __slots__ = ("before", "block", "constants", "first", "inputs", "met")

    def __init__(self, block: Block, first: int) -> None:
        self.block = block
        self.first = first
        self.before = block.stacks[self.extent(1)[0]]
        self.met: dict[int, int] = {}
        self.inputs: list[int] = []
        self.constants: Values = ()

    def core(self, length: int) -> tuple[int, int]:
        """The range of instructions from the first step to the last."""
        steps = self.block.steps
        return steps[self.first].index, steps[self.first + length - 1].index + 1

    def extent(self, length: int) -> tuple[int, int]:
        """The same with the shuffles at both ends."""
        steps, end = self.block.steps, self.first + length
        start = steps[self.first - 1].index + 1 if self.first else 0
        return start, steps[end].index if end < len(steps) else len(self.block.code)


class Repeat:
    """Sites whose first `length` steps are alike, and read their first `reads` inputs."""

    __slots__ = ("gain", "length", "reads", "sites")

    def __init__(self, sites: list[Site], length: int, reads: int, gain: int) -> None:
        self.sites = sites
        self.length = length
        self.reads = reads
        self.gain = gain


def find_repeats(flow: Flow) -> list[Repeat]:
    """For each set of sites, the length that promises most, if it promises anything."""
    starts: dict[Hashable, list[Site]] = {}
    for block in flow.blocks:
        for first, step in enumerate(block.steps):
            if len(block.stacks[step.index]) <= DEEPEST_PLAN:
                starts.setdefault(step.shape, []).append(Site(block, first))
    groups = [sites for sites in starts.values() if len(sites) > 1]
    work = min(4000 + 20 * flow.length, 24_000 + flow.length)
    best: dict[tuple[Site, Site, int], Repeat] = {}
    for length in range(1, _LONGEST + 1):
        work -= sum(map(len, groups))
        if work < 0:
            break
        groups = [part for sites in groups for part in _grow(flow, sites, length)]
        for sites in groups:
            for repeat in _guesses(flow, sites, length):
                key = repeat.sites[0], repeat.sites[-1], len(repeat.sites)
                if key not in best or best[key].gain < repeat.gain:
                    best[key] = repeat
    return list(best.values())


def _grow(flow: Flow, sites: list[Site], length: int) -> list[list[Site]]:
    parts: dict[Hashable, list[Site]] = {}
    types = flow.types
    for site in sites:
        block, met = site.block, site.met
        if site.first + length > len(block.steps):
            continue
        step = block.steps[site.first + length - 1]
        mark = block.marks[block.steps[site.first].index]
        seen: list[Hashable] = [step.shape]
        for value in step.values:
            if value in met:
                seen.append(met[value])
            else:
                met[value] = len(met)
                if value < mark:
                    if value < 0:
                        site.constants += (len(met), value)
                    site.inputs.append(value)
                    seen.append(types[value])
                else:
                    seen.append(None)
        if len(site.inputs) <= _MOST_INPUTS:
            parts.setdefault(tuple(seen), []).append(site)
    return [
        part
        for part in parts.values()
        if len(part) > 1 and (length > 1 and len(part) == len(sites) or not _inside_longer(part))
    ]


def _inside_longer(sites: list[Site]) -> bool:
    if any(site.first < _SLACK for site in sites):
        return False
    before = {
        tuple([step.shape for step in site.block.steps[site.first - _SLACK : site.first]])
        for site in sites
    }
    return len(before) == 1


def _guesses(flow: Flow, sites: list[Site], length: int) -> Iterator[Repeat]:
    """The group as a whole, and each part of it that uses the same constants."""
    site = sites[0]
    spent = site.block.spent
    each = spent[site.core(length)[1]] - spent[site.extent(length)[0]]
    if each <= _CALL:
        return
    parts: dict[tuple[int, ...], list[Site]] = {}
    for site in sites:
        parts.setdefault(site.constants, []).append(site)
    for part in [sites, *parts.values()] if len(parts) > 1 else [sites]:
        if len(part) > 1:
            reads = len(part[0].inputs)
            gain = guess_gain(flow, part, length, reads)
            if gain > 0:
                yield Repeat(part, length, reads, gain)


def constant_cost(flow: Flow, constant: int, pushes: int) -> int:
    """What so many pushes of a constant cost, beyond what `Block.spent` counts for them."""
    price = flow.constants[~constant].cost
    return min(price, max(0, price - COPY_COST) * pushes)


def built_in(flow: Flow, sites: list[Site], reads: int) -> dict[int, int]:
    """The constants that are best pushed by the shared code itself, with what that costs extra."""
    chosen = {}
    for index, value in enumerate(sites[0].inputs[:reads]):
        if value < 0 and all(site.inputs[index] == value for site in sites):
            pushes = flow.pushes[value]
            inside = sum([value not in site.before for site in sites])
            left = constant_cost(flow, value, max(0, pushes - inside))
            extra = constant_cost(flow, value, 1) + left - constant_cost(flow, value, pushes)
            if extra < (6 * len(sites) + 6) * BYTE:
                chosen[value] = extra
    return chosen


def is_plain_value(sites: list[Site], length: int, reads: int) -> bool:
    """Whether the stretch is constant, and so cheap and safe that it may be worked out early."""
    inputs = sites[0].inputs[:reads]
    if max(inputs, default=-1) >= 0 or any(site.inputs[:reads] != inputs for site in sites):
        return False
    start, end = sites[0].core(length)
    return all(op.kind <= PURE for op in sites[0].block.code[start:end])


def guess_gain(flow: Flow, sites: list[Site], length: int, reads: int) -> int:
    site, count = sites[0], len(sites)
    block = site.block
    (start, end), lead = site.core(length), site.extent(length)[0]
    each = block.spent[end] - block.spent[lead]
    mark = block.marks[start]
    results = {value for value in block.stacks[end] if value >= mark}
    inputs = site.inputs[:reads]
    if len(results) == 1 and is_plain_value(sites, length, reads):
        return (count - 1) * (each - COPY_COST)
    if (each - _CALL) * count - each < 8 * BYTE:
        return 0
    constants = built_in(flow, sites, reads)
    arguments = [value for value in inputs if value not in constants]
    glue = _COMB[min(len(arguments), 3)] + _COMB[min(len(results), 3)]
    fetches = 4 * len(arguments) - 2 * (block.stacks[lead][:1] == tuple(arguments[-1:]))
    call = 6 + glue + max(0, fetches)
    types = sum([type_size(flow.types[value]) + 2 for value in (*arguments, *results)])
    definition = each + sum(constants.values()) + (9 + types + glue - fetches // 2) * BYTE
    return count * (each - call * BYTE) - definition


# The bytes that make one value of none, one, two or more.
_COMB = (2, 0, 2, 4)
