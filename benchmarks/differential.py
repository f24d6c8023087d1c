"""The long mode of the differential tests: stepper = machine at -O0 = machine optimised.

    python -m benchmarks.differential --seeds 0:50000

It exits with 1 if any program shows a disagreement, and prints the first of each kind, shrunk.
"""

import argparse
import gc
import sys
import time
from collections import Counter
from pathlib import Path

from sagnac.source.limits import with_deep_stack
from tests.differential.generator.code import Code
from tests.differential.generator.programs import generate
from tests.differential.judging import judge, shrunk


def seed_range(text: str) -> range:
    first, _, last = text.partition(":")
    return range(int(first), int(last) if last else int(first) + 1)


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    add = parser.add_argument
    add("--seeds", type=seed_range, default=range(1000), help="FIRST:END, or one seed")
    add("--minutes", type=float, default=float("inf"), help="start no program after this long")
    add("--size", type=int, help="make every program this large (by default 0 to 5, mostly small)")
    add("--shrink", type=int, default=1, metavar="N", help="shrink N of each kind (default 1)")
    add("--output", type=Path, metavar="DIRECTORY", help="keep each shrunk program there")
    add("--show", type=int, metavar="SEED", help="only print one seed's program")
    return parser.parse_args()


def report(program: Code, seed: int, problem, output: Path | None) -> None:
    text, problem = shrunk(program, seed, problem)
    print(f"seed {seed}, {problem}\n\n{text}", flush=True)
    if output:
        output.mkdir(parents=True, exist_ok=True)
        remarks = "".join(f"// {line}\n" for line in str(problem).splitlines())
        (output / f"{seed}.ligo").write_text(remarks + text)


def main() -> int:
    given = options()
    if given.show is not None:
        print(generate(given.show, given.size))
        return 0
    gc.set_threshold(100_000)  # nearly all that a program allocates is freed without the collector
    deadline = time.monotonic() + 60 * given.minutes
    calls, problems, programs = Counter(), {}, 0
    for seed in given.seeds:
        if time.monotonic() > deadline:
            break
        programs += 1
        program = generate(seed, given.size)
        if problem := judge(str(program), seed, calls):
            alike = problems.setdefault(f"{problem.stage}: {problem.kind}", [])
            alike.append(seed)
            if len(alike) <= given.shrink:
                report(program, seed, problem, given.output)
        if programs % 1000 == 0:
            print(f"{programs} programs, {sum(map(len, problems.values()))} disagree", flush=True)
    for kind, seeds in problems.items():
        print(f"{len(seeds)} x {kind}: seeds {', '.join(map(str, seeds[:12]))}")
    first = given.seeds.start
    print(
        f"{programs} programs (seeds {first}:{first + programs}),"
        f" {sum(map(len, problems.values()))} with a disagreement,"
        f" {1000 * time.process_time() / max(programs, 1):.0f} ms of CPU each"
    )
    print(f"{calls.total()} calls:", ", ".join(f"{n} {kind}" for kind, n in calls.most_common()))
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(with_deep_stack(main))
