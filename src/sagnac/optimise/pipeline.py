"""The order of the passes, from a lowered function to one that is ready for the stack."""

from __future__ import annotations

from collections.abc import Collection

from sagnac.michelson.types import Type
from sagnac.optimise.flow.steps import Function, all_steps
from sagnac.optimise.fuse import fuse
from sagnac.optimise.heads import share_heads
from sagnac.optimise.inline import Inliner, awaits_inlining, calls_from, inline_required
from sagnac.optimise.link import Pass, link
from sagnac.optimise.membership import ask_without_reading, look_up_once
from sagnac.optimise.prune import prune
from sagnac.optimise.simplify import simplify
from sagnac.optimise.sink import sink
from sagnac.optimise.tails import share_tails
from sagnac.optimise.twins import merge_twins

_MOST_ROUNDS = 8
# A round follows a function passed as a value through one call. Michelson may need them all gone.
_DEEPEST_CALLS = 500


def optimise(root: Function, opened: Collection[Type] = ()) -> Function:
    """Records of an `opened` type are kept as separate fields wherever they change."""

    def restructure(function: Function) -> Function:
        return share_tails(fuse(merge_twins(share_heads(sink(look_up_once(function))))))

    def first(function: Function) -> Function:
        # Sizes mislead until the functions that are called once have been inlined.
        return prune(simplify(function, Inliner(function, opened, None), opened))

    def again(function: Function) -> Function:
        function = restructure(function)
        return prune(simplify(function, Inliner(function, opened, restructure), opened))

    def prepare(function: Function) -> Function:
        return _settled(first(function), again)

    def finish(function: Function) -> Function:
        return sink(prune(ask_without_reading(prune(function))))

    return link(prepare(root), prepare, finish)


def leave_as_written(root: Function) -> Function:
    """Only what Michelson needs: functions that cannot be lambdas are inlined."""

    def prepare(function: Function) -> Function:
        return _settled(inline_required(function), inline_required)

    return link(prepare(root), prepare, lambda function: function)


def _settled(function: Function, again: Pass) -> Function:
    """After a first round, runs more until one changes nothing."""
    before = _progress(function)
    for done in range(2, _DEEPEST_CALLS):
        function = again(function)
        after = _progress(function)
        if (after == before or done >= _MOST_ROUNDS) and not awaits_inlining(function):
            break
        before = after
    return function


def _progress(root: Function) -> tuple[int, int]:
    calls = calls_from(root)
    steps = sum(1 for function in (root, *calls) for _ in all_steps(function.body))
    return steps, sum(map(len, calls.values()))
