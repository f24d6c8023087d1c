"""Bytes, gas, big-map accesses, compile time and memory, against LIGO and Archetype.

    python -m benchmarks.compilers --quick --suite real      bytes and loading gas, in seconds
    python -m benchmarks.compilers --write-docs              everything, into docs/benchmarks.md

The exit status is 1 if a contract does not compile, differs from the peer's, is larger than the
peer's, or makes more big-map accesses.
"""

from __future__ import annotations

import argparse
import os
import platform
import re
import sys
from pathlib import Path

import msgspec

from benchmarks.compilers import tables
from benchmarks.compilers.cases import CORPUS, ROOT, SUITES, Case, corpus_cases, listed_cases
from benchmarks.compilers.chart import chart
from benchmarks.compilers.measuring import Row, measure_processes, measure_script
from benchmarks.compilers.processes import install_peer
from benchmarks.compilers.scaling import measure_scaling
from sagnac.source.limits import with_deep_stack

_HEADLINE = ("real", "ligo", "extra")
# The test programs have an entrypoint or two, and there are a thousand of them.
_FEW_CALLS = 100


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.compilers",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--quick", action="store_true", help="no calls and no timing; gas is that of loading alone")
    add("--no-time", action="store_true", help="leave out compile time, memory and scaling")
    add("--suite", action="append", choices=SUITES, help="only this suite; may be repeated")
    add("--only", metavar="REGEX", help="only the contracts whose names match")
    add("--every", type=int, default=1, metavar="N", help="only every Nth test program")
    add("--calls", type=int, metavar="N", help="calls for each equivalence check")
    add("--runs", type=int, default=3, metavar="N", help="timed runs of each process")
    add("--extra", type=Path, metavar="FILE", help="a JSON list of further contracts")
    add("--peer", type=Path, metavar="DIR", help="where npm keeps the peer (build/peers)")
    add("--keep", type=Path, metavar="DIR", help="write our scripts here")
    add("--worst", type=int, default=0, metavar="N", help="also list the N worst of the rest")
    add("--json", type=Path, metavar="FILE", help="write every figure here")
    add("--write-docs", action="store_true", help="rewrite the tables and the chart in docs/")
    options = parser.parse_args()
    partial = options.quick or options.no_time or options.suite or options.only or options.every > 1
    if options.write_docs and partial:
        parser.error("--write-docs needs the whole run")
    if not CORPUS.is_dir():
        parser.error(f"there is no corpus at {CORPUS}: point SAGNAC_CORPUS at it")
    return options


def _cases(options: argparse.Namespace) -> list[Case]:
    cases = [*corpus_cases(), *(listed_cases(options.extra) if options.extra else ())]
    return [
        case
        for index, case in enumerate(cases)
        if case.suite in (options.suite or SUITES)
        and re.search(options.only or "", case.name)
        and (case.suite != "programs" or index % options.every == 0)
    ]


def _write_docs(sections: dict[str, str], rows: list[Row]) -> None:
    page = ROOT / "docs" / "benchmarks.md"
    text = page.read_text()
    for name, section in sections.items():
        start, end = f"<!-- {name} -->\n", f"<!-- end of {name} -->"
        before, _, rest = text.partition(start)
        text = f"{before}{start}{section}\n{rest[rest.index(end) :]}"
    page.write_text(text)
    page.with_suffix(".svg").write_text(chart(rows))


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.machine()
    python = f"{platform.python_implementation()} {platform.python_version()}"
    return f"Measured on {platform.system()}, {os.cpu_count()} cores of {processor}, with {python}."


def main() -> int:
    options = _arguments()
    cases = _cases(options)
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    rows = []
    for done, case in enumerate(cases):
        if sys.stderr.isatty():
            print(f"\r{done}/{len(cases)} {case.name}\x1b[K", end="", file=sys.stderr)
        calls = options.calls or (None if case.suite in _HEADLINE else _FEW_CALLS)
        rows.append(measure_script(case, 0 if options.quick else calls, options.keep))
    headline = [row for row in rows if row.suite in _HEADLINE]
    timing = {}
    if not (options.quick or options.no_time):
        peer = install_peer(options.peer)
        for row, case in zip(rows, cases, strict=True):
            if row.suite == "real" and row.bytes:
                measure_processes(row, case, peer, options.runs)
        timing = {"times": tables.times(rows), "machine": _machine()}
        if not options.only:
            timing["scaling"] = tables.scaling(measure_scaling(3 * options.runs))

    rest = [row for row in rows if row.suite not in _HEADLINE and row.bytes]
    rest.sort(key=lambda row: -row.bytes[0] / row.bytes[1] if row.bytes else 0)
    listed = headline + rest[: len(rest) if options.only else options.worst]
    problems = tables.problems(rows)
    print(tables.details(listed), tables.summary(rows), *timing.values(), sep="\n\n")
    print("", *problems, sep="\n")
    if options.json:
        options.json.write_bytes(msgspec.json.encode(rows))
    if options.write_docs:
        # The project does not hold the extra contracts, so its docs could not be checked on them.
        rows, headline = ([r for r in part if r.suite != "extra"] for part in (rows, headline))
        figures = {"summary": tables.summary(rows), "contracts": tables.details(headline)}
        _write_docs(figures | timing, headline)
    return bool(problems)


if __name__ == "__main__":
    sys.exit(with_deep_stack(main))
