"""Making a counter-example as plain as can be while it shows the same kind of difference."""

from __future__ import annotations

from collections.abc import Iterator

from sagnac.michelson.types import Type
from sagnac.michelson.values import BigMap, Value, list_items, make_list, make_map
from sagnac.testing import places
from sagnac.testing.equivalence.cases import ARGUMENT, STORAGE, Case
from sagnac.testing.equivalence.judge import Judge, Trial
from sagnac.testing.equivalence.mutation import Mutator
from sagnac.testing.equivalence.steering import Steering
from sagnac.testing.generation import inhabited, simplest
from sagnac.testing.places import KEYED, NUMERIC

_MOST_TRIALS = 1500
_LARGE_BIG_MAP = 20


def shrink(trial: Trial, judge: Judge, mutator: Mutator, start: Case) -> Trial:
    """`start` has the first storage and the usual context."""
    trial = _without_untouched_keys(trial, judge) if mutator.any_storage else trial
    budget, resume = _MOST_TRIALS, 0
    while budget > 0:
        # Carry on from the place that last gave way: those before it have just been tried.
        candidates = list(_candidates(trial.case, mutator, start))
        for step in range(min(len(candidates), budget)):
            budget -= 1
            position = (resume + step) % len(candidates)
            smaller = _signed(judge.try_case(candidates[position]), trial, judge, mutator)
            if smaller.kind == trial.kind and not _is_same(smaller.case, trial.case):
                trial, resume = smaller, position
                break
        else:
            break
    return _without_untouched_keys(trial, judge)


def _without_untouched_keys(trial: Trial, judge: Judge) -> Trial:
    """Cuts large big maps to the keys that the call touches, so that it fits a command line."""
    case, sites = trial.case, judge.watcher.sites
    touched = {
        (sites[feature >> 2].type, key)
        for trace in trial.traces
        for feature, key, _ in trace
        if sites[feature >> 2].kind == "lookup"
    }

    def cut(big_map: BigMap, type_: Type) -> BigMap:
        entries = big_map.contents().items()
        if len(entries) <= _LARGE_BIG_MAP:
            return big_map
        return BigMap(make_map(entry for entry in entries if (type_, entry[0]) in touched))

    storage = places.rewrite(case.inputs[STORAGE], case.entry.storage, "big_map", cut)
    if storage == case.inputs[STORAGE]:
        return trial
    smaller = judge.try_case(case.with_part((STORAGE,), storage))
    return smaller if smaller.kind == trial.kind else trial


def _is_same(a: Case, b: Case) -> bool:
    return (a.inputs, a.stand_ins) == (b.inputs, b.stand_ins)


def _signed(attempt: Trial, goal: Trial, judge: Judge, mutator: Mutator) -> Trial:
    """The attempt with its signature made right again, since any change is likely to break it."""
    sites = judge.watcher.sites
    checks = [each for each in attempt.traces[0] if sites[each[0] >> 2].kind == "signature"]
    if attempt.kind == goal.kind or not checks:
        return attempt
    signed = Steering(attempt.case, mutator, sites).sign(checks[-1])
    return judge.try_case(signed) if signed else attempt


def _candidates(case: Case, mutator: Mutator, start: Case) -> Iterator[Case]:
    for seed in (None, 0)[: 0 if case.stand_ins is None else 1 + bool(case.stand_ins)]:
        yield case.with_stand_ins(seed)
    for earlier in case.history():
        moved = Case(case.entry, case.inputs, case.stand_ins, earlier.before)
        yield moved.with_part((STORAGE,), earlier.inputs[STORAGE])
    call, stored = mutator.open_places(case)
    for path, value, type_ in stored + call:
        simpler = list(_simpler(value, type_))
        if path[0] not in (ARGUMENT, STORAGE):
            usual = start.inputs[path[0]]
            simpler = [] if value == usual else [usual, *simpler * (type_ in NUMERIC)]
        for new in simpler:
            smaller = case.with_part(path, new)
            if not _is_same(smaller, case):
                yield smaller


def _simpler(value: Value, type_: Type) -> Iterator[Value]:
    name = type_.name
    if not inhabited(type_) or value == simplest(type_):
        return
    yield simplest(type_)
    if type_ in NUMERIC:
        sign = 1 if value > 0 else -1
        nearer = (1, -value, value // 2**32, value // 16, value // 2, value * 7 // 8, value - sign)
        yield from dict.fromkeys(
            n for n in nearer if n and (abs(n), n < 0) < (abs(value), sign < 0)
        )
    elif name in ("string", "bytes") and len(value) > 1:
        yield from (value[: len(value) // 2], value[1:], value[:-1])
    elif name == "list" and value[2] > 1:
        items = list(list_items(value))
        yield make_list(items[: len(items) // 2])
        yield from (make_list(items[:n] + items[n + 1 :]) for n in range(min(len(items), 20)))
    elif name in KEYED and (contents := places.bindings(value)).size > 1:
        for key in contents.keys()[:20]:
            yield places.from_bindings(contents.update(key, ()), type_)
