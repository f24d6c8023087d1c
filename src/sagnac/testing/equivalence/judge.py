"""Running one case on both scripts, and saying whether they agree."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Literal

from sagnac.michelson import costs, types
from sagnac.michelson.chain import Account
from sagnac.michelson.checker.entrypoints import Entrypoint
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.failure import Failure
from sagnac.michelson.machine.calls import Contract
from sagnac.michelson.machine.context import Context
from sagnac.michelson.machine.outcome import Result
from sagnac.michelson.micheline import Prim
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import Unparser, pack
from sagnac.michelson.values import Lambda, Value
from sagnac.source.structs import Struct
from sagnac.testing import places
from sagnac.testing.equivalence.cases import ARGUMENT, Case
from sagnac.testing.equivalence.sameness import Sameness, ending
from sagnac.testing.equivalence.sites import Observation, Watcher
from sagnac.testing.standins import StandIns

Kind = Literal["interface", "outcome", "storage", "operations", "result", "gas", "failure"]

# Milligas. Most runs get the first limit. Long loops share a small allowance at the second.
_WATCHED_LIMIT, _PATIENT_LIMIT, _PATIENCE = 100_000_000, 10_000_000, 40_000_000
_SMALL_NUMBER = 1000


class Trial(Struct):
    """A case that has run. With no `kind` the sides agree, unless it is `undecided`, and why."""

    case: Case
    results: tuple[Result, Result]
    traces: tuple[list[Observation], list[Observation]]
    kind: Kind | None = None
    detail: str = ""
    undecided: str | None = None

    @property
    def succeeded(self) -> bool:
        return not (self.results[0].failure or self.results[1].failure)


class _World(StandIns):
    """While B runs, a lambda that it packs takes the text of one of A's that behaves alike."""

    prices_big_map_values = False

    def __init__(self, alike: Callable[[Lambda, Lambda], bool]) -> None:
        super().__init__()
        self.alike = alike
        self.side = 0
        self.packed_by_a: list[Lambda] = []
        self.substituted = False

    def packed(self, value: Value, type_: Type, data: bytes) -> bytes:
        if not places.holds(type_, "lambda"):
            return data
        if self.side == 0:
            self.packed_by_a += [function for function, _ in places.collect(value, type_, "lambda")]
            return data
        return pack(places.rewrite(value, type_, "lambda", self._counterpart), type_)

    def _counterpart(self, function: Lambda, type_: Type) -> Lambda:
        if function not in self.packed_by_a:
            for other in self.packed_by_a:
                if other.type is type_ and self.alike(other, function):
                    self.substituted = True
                    return other
        return function


class Side:
    def __init__(self, script: Script, watcher: Watcher) -> None:
        self.script = script
        self.sites = watcher.register(script.code)
        for view in script.views.values():
            self.sites += watcher.register(view.code)
        self.watched = Contract(script, watcher.probe)
        self.plain = Contract(script)
        self._routes: dict[tuple[int, ...], Entrypoint | None] = {}

    def route(self, path: tuple[int, ...]) -> Entrypoint | None:
        """The innermost entrypoint that leads to this case of the parameter."""
        if path not in self._routes:
            entrypoints = self.script.entrypoints.values()
            on_path = [each for each in entrypoints if each.path == path[: len(each.path)]]
            self._routes[path] = max(on_path, key=lambda each: len(each.path), default=None)
        return self._routes[path]

    def addressed(self, case: Case) -> tuple[Entrypoint, Value]:
        """The entrypoint of a call, and the argument that it is given."""
        entrypoint, argument = self.route(case.entry.path), case.inputs[ARGUMENT]
        assert entrypoint is not None
        for side in reversed(case.entry.path[len(entrypoint.path) :]):
            argument = side, argument
        return entrypoint, argument


class Judge:
    def __init__(self, a: Script, b: Script, base: Context, sameness: Sameness) -> None:
        self.watcher = Watcher()
        self.sides = Side(a, self.watcher), Side(b, self.watcher)
        self.base = base
        self.sameness = sameness
        self.patience = _PATIENCE
        self.packs_differ = False
        """Whether some packed lambda was the same on both sides in behaviour only."""
        self._idle: list[_World] = []

    def try_case(self, case: Case) -> Trial:
        trial = self._run(case, _WATCHED_LIMIT, watched=True)
        if trial.undecided == "gas" and self.patience > 0 and _is_small(case):
            traces, trial = trial.traces, self._run(case, _PATIENT_LIMIT, watched=False)
            trial.traces = traces
            cheaper, dearer = sorted(result.interpretation for result in trial.results)
            self.patience -= _PATIENT_LIMIT if trial.undecided else cheaper + dearer
            if trial.undecided == "gas" and 100 * cheaper < dearer:
                trial.kind = "gas"
        return trial

    def renew_patience(self) -> None:
        self.patience = _PATIENCE

    def confirm_exhaustion(self, suspect: Trial) -> Trial:
        """Runs a case of kind "gas" to the protocol's limit, which takes seconds."""
        trial = self._run(suspect.case, costs.GAS_LIMIT, watched=False)
        if trial.undecided == "gas":
            spent = "A" if _exhausted(trial.results[0]) else "B"
            trial.kind, trial.detail = "gas", f"{spent} runs out of gas and the other does not"
        return trial

    def _run(self, case: Case, gas_limit: int, watched: bool) -> Trial:
        # Comparing lambdas runs cases inside a case, and each needs a world of its own.
        world = self._idle.pop() if self._idle else _World(self._alike)
        world.seed, world.packed_by_a = case.stand_ins, []
        world.constants = self.base.chain.constants
        argument, storage, amount, balance, sender, source, now, level, chain_id = case.inputs
        context = Context(
            amount=amount,
            balance=balance,
            sender=sender,
            source=source,
            self_address=self.base.self_address,
            now=now,
            level=level,
            chain_id=chain_id,
            gas_limit=gas_limit,
            chain=world,
        )
        entry, log, results, traces = case.entry, self.watcher.log, [], []
        start = len(log)
        for world.side, side in enumerate(self.sides):
            contract = side.watched if watched else side.plain
            result: Result
            if entry.lambdas:
                world.accounts.clear()
                result = contract.execute(entry.lambdas[world.side], argument, context)
            else:
                world.accounts[context.self_address[0]] = Account(side.script, storage, balance)
                if entry.view is not None:
                    result = contract.view(entry.view, argument, storage, context)
                else:
                    entrypoint, wrapped = side.addressed(case)
                    result = contract.call(wrapped, storage, context, entrypoint.name)
            results.append(result)
            traces.append(log[start:])
            del log[start:]
        self.packs_differ |= world.substituted
        self._idle.append(world)
        trial = Trial(case, (results[0], results[1]), (traces[0], traces[1]))
        self._decide(trial)
        return trial

    def _alike(self, a: Lambda, b: Lambda) -> bool:
        return self.sameness.values(a, b, a.type, "") is None

    def _decide(self, trial: Trial) -> None:
        (a, b), sameness = trial.results, self.sameness
        for failure in a.failure, b.failure:
            if failure and failure.kind in ("gas", "unsupported"):
                trial.undecided = "gas" if failure.kind == "gas" else str(failure)
                return
        if any(_is_vast(result, trial.case, self.sides[0].script) for result in (a, b)):
            trial.undecided = "its result is too large to compare"
            return
        kind: Kind
        if a.failure and b.failure:
            kind, detail = "failure", sameness.failures(a.failure, b.failure)
        elif a.failure or b.failure:
            ends = [ending(each.failure) if each.failure else "succeeds" for each in (a, b)]
            kind, detail = "outcome", f"A {ends[0]} and B {ends[1]}"
        elif trial.case.entry.gives:
            type_, named = trial.case.entry.gives
            kind, detail = "result", sameness.values(a.value, b.value, type_, "the result", named)
        else:
            script, left, right = self.sides[0].script, a.value, b.value
            named_ = script.storage_node if isinstance(script.storage_node, Prim) else None
            kind = "storage"
            detail = sameness.values(left[1], right[1], script.storage, "storage", named_)
            if detail is None:
                kind, detail = "operations", sameness.operations(left[0], right[0])
        if detail is None and trial.succeeded and a.indexed != b.indexed:
            kind, detail = "operations", "they add different addresses to the chain's registry"
        if detail is not None:
            trial.kind, trial.detail = kind, detail


@cache
def _nesting(type_: Type) -> int:
    inner = max(map(_nesting, type_.args), default=0) if type_.name != "lambda" else 0
    return inner + (type_.name == "list" or type_.name in places.KEYED)


def _is_vast(result: Result, case: Case, script: Script) -> bool:
    """Nested lists that share their items are cheap to build, yet can take for ever to walk."""
    if result.failure:
        value, type_ = result.failure.value, result.failure.type
    elif case.entry.gives:
        value, type_ = result.value, case.entry.gives[0]
    else:
        value, type_ = result.value[1], script.storage
    if _nesting(type_) < 4:
        return False
    try:
        Unparser("optimised", _PATIENT_LIMIT).data(value, type_)
    except Failure:
        return True
    return False


def _exhausted(result: Result) -> bool:
    return result.failure is not None and result.failure.kind == "gas"


def _is_small(case: Case) -> bool:
    """Whether no number in the argument explains a long run. Optimisers may drop idle loops."""
    found = places.places(case.inputs[ARGUMENT], case.entry.takes)
    if case.before is None:
        found += places.places(case.inputs[1], case.entry.storage)
    numbers = [value for _, value, type_ in found if type_ in (types.INT, types.NAT)]
    return all(abs(number) <= _SMALL_NUMBER for number in numbers)
