"""Start-up: `sagnac compile` on a small contract, against a bare `python -c pass`.

    python benchmarks/startup.py [--runs N] [FILE...]

The two alternate, so that a busy machine slows both. Times are medians of whole processes, and
memory is the largest resident size. Exits with 1 if a target is missed.
"""

import argparse
import os
import statistics
import subprocess
import sys
import sysconfig
import time
from pathlib import Path
from typing import NamedTuple

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "crowdfunding.ligo"
MOST_TIMES_BARE = 8
MOST_MEGABYTES = 60


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def cost_of(command: list[str]) -> Cost:
    # An installed package has its bytecode, so the warm-up run must be allowed to write it.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(command)} exited with {process.returncode}")
    resident = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, resident / 1e6)


def summarise(costs: list[Cost]) -> Cost:
    seconds, cpu_seconds, megabytes = zip(*costs, strict=True)
    return Cost(statistics.median(seconds), statistics.median(cpu_seconds), max(megabytes))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", default=[EXAMPLE], type=Path, metavar="FILE")
    parser.add_argument("--runs", type=int, default=30)
    arguments = parser.parse_args()
    script = str(Path(sysconfig.get_path("scripts")) / "sagnac")
    met = True
    for file in arguments.files:
        commands = [sys.executable, "-c", "pass"], [script, "compile", str(file)]
        _, *rounds = [[cost_of(command) for command in commands] for _ in range(arguments.runs + 1)]
        bare, ours = (summarise(list(costs)) for costs in zip(*rounds, strict=True))
        times = ours.seconds / bare.seconds
        print(
            f"{file.name}: {times:.1f} times a bare start "
            f"({ours.seconds * 1000:.0f} ms against {bare.seconds * 1000:.1f} ms; "
            f"{ours.cpu_seconds / bare.cpu_seconds:.1f} times in CPU time), {ours.megabytes:.0f} MB"
        )
        met = met and times <= MOST_TIMES_BARE and ours.megabytes <= MOST_MEGABYTES
    print(f"target: {MOST_TIMES_BARE} times and {MOST_MEGABYTES} MB: {'met' if met else 'MISSED'}")
    return not met


if __name__ == "__main__":
    sys.exit(main())
