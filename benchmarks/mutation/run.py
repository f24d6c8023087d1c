"""How many single-instruction mutants of the examples `equiv` catches, with its defaults.

    python benchmarks/mutation/run.py [--mutants 200] [--seed 0]

Mutants are drawn at random until `oracle` has found that many to change behaviour. `equiv` runs on
every mutant drawn, and each counter-example is replayed on its own to show that it is real.
"""

import argparse
import statistics
import time
from collections import Counter
from pathlib import Path
from random import Random

from mutants import candidates, is_well_typed
from oracle import GRIDS, Oracle

import sagnac
from sagnac.michelson.checker.scripts import check_script
from sagnac.michelson.micheline import Node
from sagnac.source.limits import with_deep_stack
from sagnac.testing.calls import run_call
from sagnac.testing.equivalence.compare import compare
from sagnac.testing.equivalence.report import Call

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TARGET = 0.95
ORACLE_CALLS = 6000


def replayed(script: Node, call: Call) -> object:
    result = run_call(
        script,
        call.parameter,
        call.storage,
        entrypoint=call.entrypoint,
        view=call.view,
        settings=call.settings,
    )
    return str(result.failure), result.value, result.operation_nodes


def measure(wanted: int, seed: int) -> bool:
    scripts = {name: sagnac.compile_file(EXAMPLES / name).script for name in GRIDS}
    oracles = {name: Oracle(name, check_script(scripts[name]), ORACLE_CALLS) for name in GRIDS}
    drawn = [(name, *mutant) for name in GRIDS for mutant in candidates(scripts[name])]
    Random(seed).shuffle(drawn)
    tally: Counter[tuple[bool, bool]] = Counter()
    kinds: Counter[str] = Counter()
    seconds, unreal = [], 0
    for name, what, mutant in drawn:
        if len(seconds) == wanted:
            break
        if not is_well_typed(mutant):
            continue
        changes = oracles[name].sees_change(check_script(mutant))
        start = time.process_time()
        report = compare(scripts[name], mutant)
        seconds += [time.process_time() - start] * changes
        tally[changes, not report.equivalent] += 1
        if changes and report.equivalent:
            print(f"missed: {name}: {what}")
        for difference in report.differences[:1]:
            kinds[difference.kind] += changes
            a, b = difference.calls
            unreal += replayed(scripts[name], a) == replayed(mutant, b)
    caught = tally[True, True]
    print(f"mutants that the oracle shows to change behaviour: {len(seconds)}")
    print(f"  caught: {caught} ({caught / len(seconds):.1%}); by kind: {dict(kinds)}")
    print(f"  CPU seconds each: median {statistics.median(seconds):.2f}, most {max(seconds):.2f}")
    print(f"others that equiv alone tells apart: {tally[False, True]}")
    print(f"others that neither tells apart: {tally[False, False]}")
    print(f"counter-examples that do not replay: {unreal}")
    return caught >= TARGET * len(seconds) and not unreal


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mutants", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    raise SystemExit(not with_deep_stack(measure, options.mutants, options.seed))
