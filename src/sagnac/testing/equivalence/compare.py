"""Whether one script can replace another: testing by a guided search, not proof."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from itertools import islice
from random import Random

from sagnac.michelson import domain, types
from sagnac.michelson.checker.scripts import check_script
from sagnac.michelson.checker.typed import Block, Script
from sagnac.michelson.machine.context import Context
from sagnac.michelson.machine.gas import checking_cost, decoding_cost
from sagnac.michelson.micheline import Node
from sagnac.michelson.unparse import to_micheline
from sagnac.michelson.values import Lambda, Origination, Value
from sagnac.source.diagnostics import Refusal
from sagnac.testing import places
from sagnac.testing.calls import CallSettings, read_literal
from sagnac.testing.equivalence import cases, setting
from sagnac.testing.equivalence.cases import Case, Entry
from sagnac.testing.equivalence.interface import compare_interfaces
from sagnac.testing.equivalence.judge import Judge, Side, Trial
from sagnac.testing.equivalence.mutation import Mutator
from sagnac.testing.equivalence.report import Call, Difference, Figures, Report
from sagnac.testing.equivalence.sameness import Sameness, show
from sagnac.testing.equivalence.search import Search
from sagnac.testing.equivalence.shrinking import shrink
from sagnac.testing.equivalence.sites import branch_counts
from sagnac.testing.generation import Generator, inhabited, simplest

Progress = Callable[[int, int], object]
"""Told, now and then, the number of calls made and the number now expected in all."""

MOST_CALLS = 30_000

# The search ends after this many calls in a row reach nothing new: a base, and more for each site.
_IDLE_BASE, _IDLE_PER_SITE = 120, 12
_MOST_FAILURE_DIFFERENCES = 3
_DEEPEST_CODE = 3
_CALLS_PER_ORIGINATION = 4000
# Closures over the same two bodies get a full search the first few times, then a glance.
_SEARCHES_PER_BODIES, _CALLS_PER_LAMBDA, _IDLE_PER_LAMBDA, _GLANCE = 3, 600, 60, 4


def compare(
    a: Node | Script,
    b: Node | Script,
    *,
    storage: Node | None = None,
    any_storage: bool = False,
    seed: int = 0,
    calls: int | None = None,
    settings: CallSettings | None = None,
    legacy: bool = True,
    constants: Mapping[str, Node] | None = None,
    progress: Progress | None = None,
) -> Report:
    """Compares two scripts; a `Refusal` if one, or the storage, is ill-typed.

    With a `storage`, only what calls can reach from it is tried, unless `any_storage` allows
    made-up storages as well. Without `calls`, the search ends when it stops finding anything new.
    `settings` gives the contract's address, and the context that the search starts from.
    `legacy` accepts what only scripts already on the chain may have.
    """
    (left, left_is_old), (right, right_is_old) = (_checked(x, legacy, constants) for x in (a, b))
    start = None if storage is None else read_literal(storage, left.storage, constants, legacy)
    base = (settings or CallSettings()).context(constants)
    comparison = _Comparison(left, right, base, Random(seed), start, any_storage, 0)
    report = comparison.run(calls or MOST_CALLS, calls is None, progress)
    report.a.legacy, report.b.legacy = left_is_old, right_is_old
    return report


def covering_calls(script: Node, *, seed: int = 0) -> list[Call]:
    """Calls that between them reach all that the search can, to give to another interpreter."""
    checked, base = check_script(script), CallSettings().context()
    comparison = _Comparison(checked, checked, base, Random(seed), None, True, 0)
    comparison.run(MOST_CALLS, True)
    return [comparison.call(case, comparison.judge.sides[0]) for case in comparison.kept]


def _checked(
    script: Node | Script, legacy: bool, constants: Mapping[str, Node] | None
) -> tuple[Script, bool]:
    if isinstance(script, Script):
        return script, False
    try:
        return check_script(script, False, constants), False
    except Refusal:
        if not legacy:
            raise
    return check_script(script, True, constants), True


class _Comparison:
    """`depth` counts the comparisons of lambdas and originated scripts that this one is inside."""

    def __init__(
        self,
        a: Script,
        b: Script,
        base: Context,
        random: Random,
        storage: Value | None,
        any_storage: bool,
        depth: int,
    ) -> None:
        self.scripts = a, b
        self.depth = depth
        self.judge = Judge(a, b, base, Sameness(self._lambdas, self._originations))
        self.generator = Generator(random)
        self.generator.learn(base.self_address, types.ADDRESS)
        trees: list[Node] = [a.node, b.node]
        if storage is not None:
            storage = places.as_written(storage, a.storage)
            trees.append(to_micheline(storage, a.storage))
        found = list(setting.primitives(trees))
        setting.learn_constants(self.generator, found)
        used = {prim.name for prim in found}
        read = [position for position, (name, _) in cases.CONTEXT.items() if name in used]
        calls_out = not used.isdisjoint(("CONTRACT", "VIEW", "VOTING_POWER"))
        self._needs_stand_ins = calls_out or "CHECK_SIGNATURE" in used
        self.mutator = Mutator(self.generator, read, any_storage or storage is None, calls_out)
        if storage is None and inhabited(a.storage):
            storage = simplest(a.storage)
        self.inputs = (
            *((), storage, base.amount, base.balance, base.sender, base.source),
            *(base.now, base.level, base.chain_id),
        )
        self.kept: list[Case] = []
        self._verdicts: dict[tuple[object, object], str | None] = {}
        self._searches: Counter[tuple[Block, Block]] = Counter()
        self._witnesses: dict[types.Type, list[Case]] = {}

    def run(self, most_calls: int, until_idle: bool, progress: Progress | None = None) -> Report:
        a, b = self.scripts
        interfaces = compare_interfaces(a, b)
        differences = [Difference("interface", text) for text in interfaces.differences]
        report = Report(Figures(a.size), Figures(b.size), differences, interfaces.notes)
        if interfaces.runnable and (entries := setting.entries(*self.judge.sides)):
            self._search(entries, report, most_calls, until_idle, progress)
        for figures, side in zip((report.a, report.b), self.judge.sides, strict=True):
            figures.branches_reached, figures.branches = branch_counts(side.sites)
            figures.decoding = report.successes * decoding_cost(side.script, 0)
            figures.type_checking = report.successes * checking_cost(side.script)
        if self.judge.packs_differ:
            report.notes.append(
                "The scripts pack lambdas that behave alike but are written differently. "
                "Those bytes were taken as equal; on the chain their size and hash will differ."
            )
        report.differences.sort(key=lambda difference: difference.kind == "failure")
        return report

    def _search(
        self,
        entries: list[Entry],
        report: Report,
        most_calls: int,
        until_idle: bool,
        progress: Progress | None,
    ) -> None:
        judge, start = self.judge, Case(entries[0], self.inputs)
        search = Search(judge, self.mutator, entries, start)
        sites = sum(len(side.sites) for side in judge.sides) // 2 + len(entries)
        most_idle = _IDLE_BASE + _IDLE_PER_SITE * sites
        undecided: Counter[str] = Counter()
        failing_places: set[tuple[object, ...]] = set()
        for trial in islice(search.trials(), most_calls):
            report.calls += 1
            if trial.kind == "failure":
                where = tuple(each.failure and each.failure.instruction for each in trial.results)
                if where not in failing_places and len(failing_places) < _MOST_FAILURE_DIFFERENCES:
                    failing_places.add(where)
                    self._record(trial, start, report)
            elif trial.kind and self._record(trial, start, report):
                break
            elif trial.undecided:
                undecided[trial.undecided] += 1
            elif trial.succeeded and trial.case.entry.gives is None:
                _count_costs(trial, report)
            if until_idle and search.idle >= most_idle:
                break
            if progress and report.calls % 128 == 0:
                expected = report.calls + most_idle - search.idle if until_idle else most_calls
                progress(report.calls, min(most_calls, expected))
        self.kept = search.kept
        report.exhausted, report.undecided = search.exhausted, undecided.total()
        for reason, count in undecided.items():
            why = "it runs too long to follow" if reason == "gas" else reason
            report.notes.append(f"{count} of the calls were left undecided: {why}.")
        if not report.differences and (failing := self._never_succeeding(search)):
            report.notes.append(
                f"No call of {', '.join(failing)} succeeded, so only its failures were compared."
            )

    def _never_succeeding(self, search: Search) -> list[str]:
        succeeds: dict[str, bool] = {}
        for entry in search.entries:
            route = self.judge.sides[0].route(entry.path)
            name = route.name if route and entry.view is None else f"view {entry.view}"
            succeeds[name] = succeeds.get(name, False) or search.has_succeeded(entry)
        return [name for name, succeeded in succeeds.items() if not succeeded]

    def _record(self, trial: Trial, start: Case, report: Report) -> bool:
        """Adds the shrunk difference, unless it was only a long loop that does end."""
        self.judge.renew_patience()
        trial = shrink(trial, self.judge, self.mutator, start)
        if trial.kind == "gas":
            trial = self.judge.confirm_exhaustion(trial)
            self.judge.patience = 0
        if trial.kind is None:
            return False
        if all(trial.detail != known.detail for known in report.differences):
            a, b = self.judge.sides
            history = tuple(self.call(earlier, a) for earlier in trial.case.history())
            calls = self.call(trial.case, a), self.call(trial.case, b)
            report.differences.append(Difference(trial.kind, trial.detail, calls, history))
        return True

    def call(self, case: Case, side: Side) -> Call:
        argument, storage, amount, balance, sender, source, now, level, chain_id = case.inputs
        usual, here = CallSettings().context(), self.judge.base.self_address
        implied_source = sender if domain.is_implicit(sender) else usual.source
        reads_source = cases.SOURCE in self.mutator.context and source != implied_source
        settings = CallSettings(
            amount=amount,
            balance=None if balance == amount else balance,
            sender=domain.format_address(sender)
            if sender != usual.sender or reads_source
            else None,
            source=domain.format_address(source) if reads_source else None,
            now=now,
            level=level,
            self_address=None if here == usual.self_address else domain.format_address(here),
            chain_id=None if chain_id == usual.chain_id else domain.format_chain_id(chain_id),
            stand_ins=case.stand_ins if self._needs_stand_ins else None,
        )
        held = to_micheline(storage, case.entry.storage, big_map_contents=True)
        if case.entry.view is not None:
            return Call(
                to_micheline(argument, case.entry.takes), held, settings, view=case.entry.view
            )
        entrypoint, argument = side.addressed(case)
        return Call(to_micheline(argument, entrypoint.type), held, settings, entrypoint.name)

    def _lambdas(self, a: Lambda, b: Lambda) -> str | None:
        if self.depth >= _DEEPEST_CODE or not inhabited(a.type.args[0]):
            return None
        if (a, b) not in self._verdicts:
            near, self.depth = self.generator.near, self.depth + 1
            self._verdicts[a, b] = self._search_lambdas(a, b)
            self.generator.near, self.depth = near, self.depth - 1
        return self._verdicts[a, b]

    def _search_lambdas(self, a: Lambda, b: Lambda) -> str | None:
        takes, gives = a.type.args
        entry = Entry(takes, types.UNIT, lambdas=(a, b), gives=(gives, types.to_micheline(gives)))
        start = Case(entry, (simplest(takes), (), *self.inputs[cases.AMOUNT :]))
        mutator = Mutator(self.generator, self.mutator.context, False, self.mutator.calls_out)
        # What told two closures apart is likely to do so again while their case is being shrunk.
        witnesses = self._witnesses.setdefault(a.type, [])
        for witness in witnesses:
            trial = self.judge.try_case(Case(entry, witness.inputs, witness.stand_ins))
            if trial.detail:
                return _lambda_difference(trial)
        self._searches[a.body, b.body] += 1
        thorough = self._searches[a.body, b.body] <= _SEARCHES_PER_BODIES
        search = Search(self.judge, mutator, [entry], start)
        for trial in islice(search.trials(), _CALLS_PER_LAMBDA if thorough else _GLANCE):
            if trial.detail:
                trial = shrink(trial, self.judge, mutator, start)
                witnesses[:] = [trial.case, *witnesses[:3]]
                return _lambda_difference(trial)
            if search.idle >= _IDLE_PER_LAMBDA:
                break
        return None

    def _originations(self, a: Origination, b: Origination) -> str | None:
        key = a.script, b.script
        if key not in self._verdicts:
            base, free = self.judge.base, self.mutator.any_storage
            inner = _Comparison(*key, base, self.generator.random, a.storage, free, self.depth)
            found = inner.run(_CALLS_PER_ORIGINATION, True).differences
            self._verdicts[key] = found[0].detail if found else None
        return self._verdicts[key]


def _lambda_difference(trial: Trial) -> str:
    argument = show(trial.case.inputs[cases.ARGUMENT], trial.case.entry.takes)
    return f"given {argument}, {trial.detail}"


def _count_costs(trial: Trial, report: Report) -> None:
    report.successes += 1
    accesses = []
    for figures, result in zip((report.a, report.b), trial.results, strict=True):
        big_maps = places.collect(result.value[1], trial.case.entry.storage, "big_map")
        writes = sum(big_map.changes.size for big_map, _ in big_maps)
        figures.interpretation += result.interpretation
        figures.big_map_reads += result.big_map_reads
        figures.big_map_writes += writes
        accesses.append(result.big_map_reads + writes)
    report.a.calls_with_more_accesses += accesses[0] > accesses[1]
    report.b.calls_with_more_accesses += accesses[1] > accesses[0]
