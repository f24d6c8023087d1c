"""Short code that turns one arrangement of the stack into another. Stacks are bottom first."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache

from sagnac.michelson.micheline import Int, Prim, Seq
from sagnac.source.text import Span

# DIG, DUG and DUP with the depth that they reach, from 0; DROP with a count; and DIP, which drops
# a count of values from under a depth.
Move = tuple[str, int, int]

# The protocol's bound on the argument of a stack instruction.
_REACH = 1023


def shuffle(source: Sequence[Hashable], target: Sequence[Hashable]) -> tuple[int, Sequence[Move]]:
    """The size and the moves. The source has no value twice; the target may omit or repeat any."""
    same = 0
    for have, want in zip(source, target, strict=False):
        if have is not want:
            break
        same += 1
    # What stays at the bottom is numbered below zero, by how far down it is.
    numbers = {value: index for index, value in enumerate(source[same:])}
    wanted = [
        numbers[value] if value in numbers else source.index(value) - same
        for value in target[same:]
    ]
    return _best(len(source) - same, tuple(wanted))


@lru_cache(maxsize=4096)
def _best(height: int, target: tuple[int, ...]) -> tuple[int, Sequence[Move]]:
    first: dict[int, int] = {}
    for place, value in enumerate(target):
        if value >= 0:
            first.setdefault(value, place)
    prefix: list[int] = []
    for value in target:
        if value <= (prefix[-1] if prefix else -1):
            break
        prefix.append(value)
    longest = _longest_increasing(list(first))
    choices = [prefix] if len(prefix) == len(longest) else [prefix, longest]
    plans = [_plan(height, target, first, fixed, True) for fixed in choices]
    if len(first) < height:
        plans += [_plan(height, target, first, fixed, False) for fixed in choices]
    return min([(moves_size(moves), moves) for moves in plans], key=lambda plan: plan[0])


def _longest_increasing(values: Sequence[int]) -> list[int]:
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for value in values:
        length = bisect_left(ends, value)
        before[value] = ends[length - 1] if length else None
        ends[length : length + 1] = [value]
    chain = []
    link = ends[-1] if ends else None
    while link is not None:
        chain.append(link)
        link = before[link]
    return chain[::-1]


def _plan(
    height: int,
    target: Sequence[int],
    first: dict[int, int],
    fixed: Sequence[int],
    drop_first: bool,
) -> list[Move]:
    """Leaves the `fixed` values alone, and puts each of the others in its place among them."""
    # Each slot is a value and its place in the target, once it is where it belongs.
    settled = set(fixed)
    stack = [(value, first[value] if value in settled else None) for value in range(height)]
    moves: list[Move] = []

    def settle(value: int, place: int) -> None:
        above = (i for i, (_, other) in enumerate(stack) if other is not None and other > place)
        index = next(above, len(stack))
        if index < len(stack):
            moves.append(("DUG", len(stack) - index, 0))
        stack.insert(index, (value, place))
        settled.add(value)

    def drop_unwanted() -> None:
        moves.extend(_dropping([value not in first and value >= 0 for value, _ in stack]))
        stack[:] = [slot for slot in stack if slot[0] in first or slot[0] < 0]

    if drop_first:
        drop_unwanted()
    highest = first[fixed[-1]] if fixed else -1
    while stack and stack[-1][1] is None and first.get(stack[-1][0], highest) < highest:
        value = stack.pop()[0]
        settle(value, first[value])
    done = {place for _, place in stack}
    for place, value in enumerate(target):
        if place in done:
            continue
        slots = enumerate(reversed(stack) if value >= 0 else ())
        depth = next((d for d, slot in slots if slot[0] == value), None)
        if depth is None:
            moves.append(("DUP", len(stack) - value - 1, 0))
        elif value in settled:
            moves.append(("DUP", depth, 0))
        else:
            if depth:
                moves.append(("DIG", depth, 0))
            del stack[-1 - depth]
        settle(value, place)
    if not drop_first:
        drop_unwanted()
    return moves


def _dropping(unwanted: Sequence[bool]) -> list[Move]:
    """Drops the marked slots: run by run, or by first sinking all that stays below them."""
    by_runs: list[Move] = []
    depth = pending = 0
    slots = list(unwanted)
    while True in slots:
        run = 0
        while not slots[-1]:
            slots.pop()
            depth += 1
        while slots and slots[-1]:
            slots.pop()
            run += 1
        if not depth:
            pending = run
            continue
        digging: list[Move] = [("DIG", depth + pending + i, 0) for i in range(run)]
        under: list[Move] = [("DIP", depth + pending, run)]
        sinking: list[Move] = [("DUG", depth + run - 1, 0)] * depth
        options = [digging, sinking] if not pending else [digging]
        cheapest = min(options, key=moves_size)
        if moves_size(cheapest) + (0 if pending else 2 * min(run, 2)) <= _size(under[0]):
            by_runs += cheapest
            pending += run
        else:
            by_runs += under
    return [*by_runs, ("DROP", pending, 0)] if pending else by_runs


def moves_size(moves: Sequence[Move]) -> int:
    return sum(map(_size, moves))


def _size(move: Move) -> int:
    name, number, count = move
    if name == "DIP":
        return (7 if number == 1 else 9) + (2 if count == 1 else 4)
    return 2 if number == (0 if name == "DUP" else 1) else 4


def instructions(move: Move, span: Span | None) -> Iterator[Prim]:
    name, number, count = move

    def counted(name: str, number: int, *rest: Seq) -> Prim:
        return Prim(name, (Int(number), *rest), (), span)

    if number >= _REACH:
        # Further than one instruction reaches: go part of the way under a DIP.
        hop = _REACH - 1
        if name == "DROP":
            yield counted("DROP", hop)
            yield from instructions((name, number - hop, 0), span)
            return
        if name == "DUG":
            yield counted("DUG", hop)
        yield counted("DIP", hop, Seq(instructions((name, number - hop, count), span)))
        if name == "DIG" or name == "DUP":
            yield counted("DIG", hop)
    elif name == "DIP":
        body = Seq(instructions(("DROP", count, 0), span))
        yield Prim("DIP", (body,), (), span) if number == 1 else counted("DIP", number, body)
    elif name == "DUP":
        yield counted("DUP", number + 1) if number else Prim("DUP", (), (), span)
    elif number == 1:
        yield Prim("DROP" if name == "DROP" else "SWAP", (), (), span)
    else:
        yield counted(name, number)
