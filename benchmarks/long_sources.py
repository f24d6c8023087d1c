"""Long sources: each shape is compiled and run at 1,000 and at 10,000, and the times compared.

    python -m benchmarks.long_sources [--only TEXT]

Times are CPU seconds in this process. Exits with 1 if a result is wrong.
"""

import argparse
import gc
import sys
import tempfile
import time
from pathlib import Path

from sagnac.cli.main import collect_rarely
from tests.cli.large_sources import LONG, Shape, call

SHORT, LONGER = 1_000, 10_000


def seconds_for(shape: Shape, count: int, folder: Path) -> float:
    gc.collect()
    start = time.process_time()
    ran = call(shape, count, folder)
    if not ran.out.startswith(f"storage: {shape.result(count)}\n"):
        sys.exit(f"wrong at {count}: {ran.out[:200]}{ran.err[:1000]}")
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", metavar="TEXT", help="the shapes named so")
    only = parser.parse_args().only
    collect_rarely()
    with tempfile.TemporaryDirectory() as name:
        for title, shape in LONG.items():
            if only in title:
                _, short, long = (seconds_for(shape, n, Path(name)) for n in (10, SHORT, LONGER))
                print(
                    f"{title:<24}{short:6.2f} s {long:6.2f} s {long / short:5.1f} times", flush=True
                )


if __name__ == "__main__":
    main()
