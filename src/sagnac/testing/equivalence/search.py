"""Choosing the cases to try: keep whatever reaches something new, and build on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from operator import itemgetter

from sagnac.michelson.values import Value
from sagnac.testing import places
from sagnac.testing.equivalence.cases import STORAGE, Case, Entry
from sagnac.testing.equivalence.judge import Judge, Trial
from sagnac.testing.equivalence.mutation import Mutator
from sagnac.testing.equivalence.sites import Observation
from sagnac.testing.equivalence.steering import Steering
from sagnac.testing.generation import simplest

_FEATURE = itemgetter(0)
_MOST_REPAIRS = 14
_MOST_STATES = 150
_MOST_SUCCESSES = 60
_MOST_LEADS = 6
_LONGEST_HISTORY = 40
_REPEATS_WHEN_EXHAUSTED = 200
_COST_OF_UNDECIDED = 5


class _Lead:
    """Cases that reach a site of which some outcome is still unseen."""

    def __init__(self) -> None:
        self.ways: list[tuple[Case, list[Observation], int]] = []
        self.tries = 0


class _Progress:
    """What is known of one entry. `counts` has how often a call has met each feature, up to 3."""

    def __init__(self) -> None:
        self.counts: dict[int, int] = {}
        self.paths: set[int] = set()
        self.kept: list[Case] = []
        self.successes: list[Case] = []


class Search:
    """An endless run of trials, unless the cases run out: then it is `exhausted`.

    `idle` counts the trials since one reached something new; a very long one counts as several.
    """

    def __init__(self, judge: Judge, mutator: Mutator, entries: list[Entry], start: Case) -> None:
        self.judge = judge
        self.mutator = mutator
        self.generator = mutator.generator
        self.entries = entries
        self.idle = 0
        self.exhausted = False
        self._sites = judge.watcher.sites
        self._progress = {entry: _Progress() for entry in entries}
        self.kept: list[Case] = []
        # A state is a storage, and the case whose call left it.
        self._states: list[tuple[Value, Case | None]] = [(start.inputs[STORAGE], None)]
        self._known_states = {start.inputs[STORAGE]}
        self._leads: dict[int, _Lead] = {}
        self._tried: set[tuple[object, ...]] = set()
        self._start = start

    def trials(self) -> Iterator[Trial]:
        for entry in self.entries:
            plain = Case(entry, (simplest(entry.takes), *self._start.inputs[1:]))
            yield from self._pursue(plain)
            for _ in range(2):
                yield from self._pursue(self._fresh(entry))
        repeats = 0
        while self.entries and repeats < _REPEATS_WHEN_EXHAUSTED:
            repeats += 1
            for trial in self._pursue(self._propose()):
                repeats = 0
                yield trial
        self.exhausted = True

    def has_succeeded(self, entry: Entry) -> bool:
        return bool(self._progress[entry].successes)

    def _pursue(self, case: Case) -> Iterator[Trial]:
        """Tries a case and, while it fails, attempts to get it past the check that stops it."""
        best = self._attempt(case)
        if best is None:
            return
        yield best
        setbacks = 0
        for _ in range(_MOST_REPAIRS):
            if best.succeeded or best.undecided or setbacks == 3:
                return
            side = int(best.results[0].failure is None)
            trace = best.traces[side]
            repaired = Steering(best.case, self.mutator, self._sites).near(trace, len(trace) - 1)
            trial = repaired and self._attempt(repaired)
            setbacks += 1
            if trial:
                yield trial
                if trial.succeeded or len(trial.traces[side]) > len(trace):
                    best, setbacks = trial, 0

    def _propose(self) -> Case:
        generator, mutator = self.generator, self.mutator
        draw = generator.chance()
        if draw < 0.25 and (steered := self._follow_lead()):
            return steered
        if draw < 0.5 or not self.kept:
            return self._fresh(self._entry())
        progress = self._progress[self._entry()]
        successes = progress.successes if generator.chance() < 0.6 else None
        known = successes or progress.kept or self.kept
        # The latest cases tend to be the deepest.
        case = generator.pick(known[-5:] if generator.chance() < 0.3 else known)
        if draw < 0.6:
            storage, before = self._state()
            return self._on(case, storage, before)
        for _ in range(generator.pick((1, 1, 1, 2, 2, 4))):
            case = mutator.mutate(case)
        return case

    def _entry(self) -> Entry:
        """Any entry, or as often one that has had much to show."""
        generator = self.generator
        if self.kept and generator.chance() < 0.7:
            return generator.pick(self.kept).entry
        return generator.pick(self.entries)

    def _state(self) -> tuple[Value, Case | None]:
        recent = self.generator.chance() < 0.4
        return self.generator.pick(self._states[-6:] if recent else self._states)

    def _on(self, case: Case, storage: Value, before: Case | None) -> Case:
        moved = Case(case.entry, case.inputs, case.stand_ins, before)
        return moved.with_part((STORAGE,), storage)

    def _fresh(self, entry: Entry) -> Case:
        case = self._on(Case(entry, self._start.inputs), *self._state())
        if self.mutator.any_storage and self.generator.chance() < 0.5:
            case = self.mutator.fresh_storage(case)
        return self.mutator.fresh_call(case)

    def _follow_lead(self) -> Case | None:
        if not self._leads:
            return None
        leads, pick = list(self._leads.values()), self.generator.pick
        lead = min(pick(leads), pick(leads), pick(leads), key=lambda each: each.tries)
        lead.tries += 1
        case, trace, position = pick(lead.ways)
        return Steering(case, self.mutator, self._sites).near(trace, position)

    def _attempt(self, case: Case) -> Trial | None:
        key = case.entry, case.inputs, case.stand_ins
        if key in self._tried:
            return None
        self._tried.add(key)
        trial = self.judge.try_case(case)
        self._learn(trial)
        return trial

    def _learn(self, trial: Trial) -> None:
        case, progress = trial.case, self._progress[trial.case.entry]
        features = (*map(_FEATURE, trial.traces[0]), *map(_FEATURE, trial.traces[1]))
        path, novel = hash((features, trial.succeeded)), False
        self.idle += _COST_OF_UNDECIDED if trial.undecided == "gas" else 1
        if path not in progress.paths:
            progress.paths.add(path)
            for feature, count in Counter(features).items():
                if min(count, 3) > progress.counts.get(feature, 0):
                    progress.counts[feature], novel = min(count, 3), True
                    self._sites[feature >> 2].reached.add(feature & 3)
            novel |= not progress.kept or (trial.succeeded and not progress.successes)
            if trial.succeeded:
                self._keep(progress.successes, case, _MOST_SUCCESSES)
        if novel:
            self.idle = 0
            progress.kept.append(case)
            self.kept.append(case)
        if novel or self.generator.chance() < 0.03:
            self._note_leads(trial)
        if trial.succeeded and case.entry.gives is None:
            self._note_state(trial, novel)

    def _keep(self, kept: list[Value], item: Value, most: int) -> None:
        """Appends, first dropping one of the later half if the list is full."""
        if len(kept) >= most:
            del kept[self.generator.random.randrange(most // 2, len(kept))]
        kept.append(item)

    def _note_leads(self, trial: Trial) -> None:
        for trace in trial.traces:
            last = {observation[0] >> 2: position for position, observation in enumerate(trace)}
            for number, position in last.items():
                site = self._sites[number]
                if len(site.reached) >= site.wanted:
                    self._leads.pop(number, None)
                else:
                    lead = self._leads.setdefault(number, _Lead())
                    self._keep(lead.ways, (trial.case, trace, position), _MOST_LEADS)

    def _note_state(self, trial: Trial, novel: bool) -> None:
        case, free = trial.case, self.mutator.any_storage
        odds = 0.05 if free else 1 if len(self._states) < _MOST_STATES // 3 else 0.3
        if not novel and self.generator.chance() > odds:
            return
        storage = places.as_written(trial.results[0].value[1], case.entry.storage)
        if storage in self._known_states or len(case.history()) >= _LONGEST_HISTORY:
            return
        if _is_modest(storage, case):
            self._known_states.add(storage)
            self._keep(self._states, (storage, None if free else case), _MOST_STATES)


def _is_modest(storage: Value, case: Case) -> bool:
    """Whether no number or text in it has grown vast, as repeated doubling would make it."""
    for _, value, type_ in places.places(storage, case.entry.storage):
        if isinstance(value, int) and value.bit_length() > 512:
            return False
        grows = type_.name in ("string", "bytes") and len(value) > 50_000
        if grows or (type_.name == "list" and value and value[2] > 2000):
            return False
    return True
