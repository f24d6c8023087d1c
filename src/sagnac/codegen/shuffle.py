"""The moves between two stacks of values, bottom first, and their instructions."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from sagnac.codegen.script.ops import MAX_DEPTH
from sagnac.codegen.script.shuffles import Move, arrange
from sagnac.michelson.micheline import Int, Prim, Seq
from sagnac.source.text import Span


def shuffle(source: Sequence[Hashable], target: Sequence[Hashable]) -> tuple[int, Sequence[Move]]:
    """The size and the moves. The source has no value twice; the target may omit or repeat any."""
    same = 0
    for have, want in zip(source, target, strict=False):
        if have is not want:
            break
        same += 1
    places = {value: index for index, value in enumerate(source[same:], same)}
    wanted = [places[value] if value in places else source.index(value) for value in target[same:]]
    # What stays at the bottom matters only down to the deepest value that is copied from it.
    lowest = min(same, *wanted) if wanted else same
    top = len(source) - 1
    goal = [top - index for index in (*range(lowest, same), *wanted)]
    moves = arrange(tuple(range(len(source) - lowest)), tuple(goal[::-1]))[1]
    return moves_size(moves), moves


def moves_size(moves: Sequence[Move]) -> int:
    return sum([2 if number == 1 else 4 for _, number in moves])


def instructions(move: Move, span: Span | None) -> Iterator[Prim]:
    name, number = move

    def counted(name: str, number: int, *rest: Seq) -> Prim:
        return Prim(name, (Int(number), *rest), (), span)

    if number == 1:
        yield Prim(name if name in ("DUP", "DROP") else "SWAP", (), (), span)
    elif number <= MAX_DEPTH:
        yield counted(name, number)
    else:
        # Further than one instruction reaches: go the rest of the way under a DIP.
        rest = instructions((name, number - MAX_DEPTH), span)
        if name in ("DUG", "DROP"):
            yield counted(name, MAX_DEPTH)
        yield from rest if name == "DROP" else (counted("DIP", MAX_DEPTH, Seq(rest)),)
        if name in ("DIG", "DUP"):
            yield counted("DIG", MAX_DEPTH)
