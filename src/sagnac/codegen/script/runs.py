"""Replaces each run of shuffles and pushes by the shortest that has the same effect.

The operands of an instruction that commutes, or of a comparison, may arrive in either order:

    PUSH nat 1 ; DIG 2 ; DIG 2 ; DIG 2   ->  PUSH nat 1
    SWAP ; COMPARE ; LT                  ->  COMPARE ; GT
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from sagnac.codegen.script import ops
from sagnac.codegen.script.ops import NOTHING, SHUFFLE, SOURCE, Op
from sagnac.codegen.script.shuffles import DEEPEST_PLAN, Labels, Move, arrange
from sagnac.optimise.algebra import MIRRORED

if TYPE_CHECKING:
    from sagnac.source.text import Span

_COMMUTING = ("ADD", "MUL", "AND", "OR", "XOR")
_LONGEST_RUN = 40
_IN_ORDER, _EITHER_ORDER, _TOP_ONLY = range(3)

# For a run and what takes its values: better moves, and whether they swap the top two.
_better: dict[Hashable, tuple[tuple[Move, ...], bool] | None] = {}


def forget_runs() -> None:
    _better.clear()


def squeeze(code: Sequence[Op]) -> list[Op]:
    out: list[Op] = []
    run: list[Op] = []
    mirror = False
    for index, op in enumerate(code):
        if op.kind <= SOURCE:
            if op is not NOTHING:
                if len(run) == _LONGEST_RUN:
                    _flush(run, _IN_ORDER, out)
                    run = []
                run.append(op)
            continue
        if mirror:
            op, mirror = mirrored(op), False
        if run:
            name = op.name
            if name == "COMPARE" and index + 1 < len(code) and code[index + 1].name in MIRRORED:
                mirror = _flush(run, _EITHER_ORDER, out)
            elif op.n and name in _COMMUTING:
                _flush(run, _EITHER_ORDER, out)
            else:
                _flush(run, _TOP_ONLY if op.fails and not op.blocks else _IN_ORDER, out)
            run = []
        out.append(op)
    if run:
        _flush(run, _IN_ORDER, out)
    return out


def mirrored(test: Op) -> Op:
    return ops.bare(MIRRORED[test.name], test.kind, 1, test.type, test.span)


def _flush(run: list[Op], freedom: int, out: list[Op]) -> bool:
    """Adds the best form of `run` to `out`, and tells whether that swaps the top two."""
    if len(run) == 1 and freedom == _IN_ORDER:
        out.append(run[0])
        return False
    key = (freedom, *[op.key for op in run])
    found = _better.get(key, False)
    if found is False:
        found = _better[key] = _search(run, freedom)
    if not isinstance(found, tuple):
        out += run
        return False
    out += perform(found[0], _sources(run), run[0].span)
    return found[1]


def _sources(run: list[Op]) -> list[Op]:
    return list({op.key: op for op in run if op.kind == SOURCE}.values())


def perform(moves: Sequence[Move], sources: Sequence[Op], span: Span | None) -> list[Op]:
    """The instructions of a plan, in which label `~i` stands for `sources[i]`."""
    return [sources[~n] if name == "PUSH" else ops.SHUFFLES[name](n, span) for name, n in moves]


def _outcome(run: list[Op], least: int = 0) -> tuple[Labels, Labels]:
    """The stack before and after `run`, as far down as it reaches, and at least `least` after."""
    pops, pushes = ops.effect(run)
    start = stack = tuple(range(pops + max(0, least - pushes)))
    labels: dict[Hashable, int] = {}
    for op in run:
        if op.kind == SHUFFLE:
            stack = ops.shuffled(op, stack)
        else:
            stack = (labels.setdefault(op.key, ~len(labels)), *stack)
    return start, stack


def _search(run: list[Op], freedom: int) -> tuple[tuple[Move, ...], bool] | None:
    if ops.effect(run)[0] > DEEPEST_PLAN:
        return None
    start, goal = _outcome(run, (0, 2, 1)[freedom])
    prices = tuple([op.cost for op in _sources(run)])
    best, found = ops.cost(run), None
    if freedom == _TOP_ONLY:
        top = goal[0]
        price = prices[~top] if top < 0 else ops.dig(top, None).cost
        return ((("PUSH" if top < 0 else "DIG", top),), False) if price < best else None
    new = len(goal) - len(start)
    if new == len(run) == len(set(goal[:new])) and 0 not in goal[:new]:
        return None  # it only fetches different values, one instruction each
    price, moves = arrange(start, goal, prices)
    if price < best:
        best, found = price, (moves, False)
    if freedom == _EITHER_ORDER:
        price, moves = arrange(start, (goal[1], goal[0], *goal[2:]), prices)
        # A mirrored test costs the same, but for the unit by which ties are broken.
        if price + 1 < best:
            found = moves, True
    return found
