"""One contract's figures, ours beside the other compiler's."""

from __future__ import annotations

from pathlib import Path

from msgspec import Struct

import sagnac
from benchmarks.compilers import processes
from benchmarks.compilers.cases import Case
from benchmarks.compilers.processes import Usage
from sagnac.michelson import binary
from sagnac.michelson.checker.scripts import check_script
from sagnac.michelson.loading import load_script
from sagnac.michelson.machine import gas
from sagnac.michelson.micheline import Seq
from sagnac.source.reading import read_source
from sagnac.testing.equivalence.compare import compare

# Ours, then theirs.
Both = tuple[float, float]


class Row(Struct, kw_only=True):
    """`gas` is that of a mean successful call; without calls, only decoding and type-checking."""

    name: str
    suite: str
    problem: str | None = None
    bytes: Both | None = None
    gas: Both | None = None
    calls: int = 0
    accesses: Both | None = None
    calls_with_more_accesses: int = 0
    equivalent: bool | None = None
    compile: Usage | None = None
    check: Usage | None = None
    peer: Usage | None = None


def measure_script(case: Case, calls: int | None, keep: Path | None) -> Row:
    """`calls` is for the equivalence check: 0 leaves it out, and `None` takes its default."""
    row = Row(name=case.name, suite=case.suite)
    try:
        compiled = sagnac.compile_file(case.source, **case.settings())
    except (sagnac.Refusal, sagnac.InternalError) as error:
        row.problem = f"does not compile: {str(error).splitlines()[0]}"
        return row
    if keep:
        (keep / f"{case.name.replace('/', '-')}.tz").write_text(compiled.text)
    if case.script is None:
        row.bytes = compiled.size, case.bytes or 0
        return row
    theirs = load_script(read_source(case.script), aligned=False)
    row.bytes = compiled.size, case.bytes or binary.size(theirs)
    try:
        row.gas = _loading_gas(compiled.script), _loading_gas(theirs)
    except sagnac.Refusal:
        # It names a global constant whose value the corpus does not have, so it cannot be run.
        return row
    if calls != 0:
        _run_both(row, compiled, theirs, calls)
    return row


def _loading_gas(script: Seq) -> float:
    checked = check_script(script, legacy=True)
    return (gas.decoding_cost(checked, 0) + gas.checking_cost(checked)) / 1000


def _run_both(row: Row, ours: sagnac.Compiled, theirs: Seq, calls: int | None) -> None:
    report = compare(ours.script, theirs, calls=calls)
    a, b = report.a, report.b
    row.equivalent = report.equivalent
    if report.differences:
        row.problem = f"differs: {report.differences[0].kind}: {report.differences[0].detail[:200]}"
    row.calls = report.successes
    row.accesses = a.big_map_accesses, b.big_map_accesses
    row.calls_with_more_accesses = a.calls_with_more_accesses
    if report.successes:
        row.gas = a.gas / report.successes / 1000, b.gas / report.successes / 1000


def measure_processes(row: Row, case: Case, peer: Path | None, runs: int) -> None:
    commands = [processes.sagnac_command("compile", case), processes.sagnac_command("check", case)]
    if peer and case.source.endswith(".arl"):
        commands.append(processes.peer_command(peer, case))
    row.compile, row.check, *other = processes.measure(commands, runs)
    row.peer = other[0] if other else None
