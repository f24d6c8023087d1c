"""Times Mars loops against the same loops in Python.

    python benchmarks/mars_loop.py

Each figure is the least CPU time of five alternating runs. Mars's includes parsing, checking and
translating the program. The exit status is 1 if a loop on whole numbers misses the target.
"""

from __future__ import annotations

import io
import sys
import time
from collections.abc import Callable
from functools import partial

from sagnac.languages.interface import Options
from sagnac.languages.mars import frontend
from sagnac.source.text import Source

TARGET = 3.0
RUNS = 5

PROGRAM = """
import prelude

def arithmetic(n :: Num) :: Num:
    total = 0
    i = 0
    while i < n:
        if i % 3 == 0:
            total = total + i * i
        else:
            total = total - i // 2
        i = i + 1
    return total

def calls(n :: Num) :: Num:
    if n < 2:
        return n
    return calls(n - 1) + calls(n - 2)

def lists(n :: Num) :: Num:
    items = Nil
    while n:
        items = Cons(n, items)
        n = n - 1
    while 1:
        switch items:
            case Nil:
                return n
            case Cons(item, items):
                n = n + item

def arrays(n :: Num) :: Num:
    table = array(n, 1)
    i = 1
    while i < n:
        table = array_replace(table, i, (array_ref(table, i - 1) + i) % 1000)
        i = i + 1
    return array_ref(table, n - 1)

def fractions(n :: Num) :: Num:
    total = 0
    i = 1
    while i < n:
        total = total + 1 / i
        i = i + 1
    return total
"""


def arithmetic(n: int) -> int:
    total = 0
    i = 0
    while i < n:
        if i % 3 == 0:  # noqa: SIM108
            total = total + i * i
        else:
            total = total - i // 2
        i = i + 1
    return total


def calls(n: int) -> int:
    if n < 2:
        return n
    return calls(n - 1) + calls(n - 2)


def lists(n: int) -> int:
    items = None
    while n:
        items = [n, items]
        n = n - 1
    while items is not None:
        item, items = items
        n = n + item
    return n


def arrays(n: int) -> int:
    table = [1] * n
    i = 1
    while i < n:
        table[i] = (table[i - 1] + i) % 1000
        i = i + 1
    return table[n - 1]


def fractions(n: int) -> float:
    total = 0.0
    i = 1
    while i < n:
        total = total + 1 / i
        i = i + 1
    return total


# Pure arrays and exact whole results are work that the Python loop does not do: no target there.
LOOPS = [
    (arithmetic, 2_000_000, TARGET),
    (calls, 29, TARGET),
    (lists, 500_000, TARGET),
    (arrays, 300_000, None),
    (fractions, 300_000, None),
]


def in_mars(name: str, n: int) -> str:
    program, argument = Source("loops.mar", PROGRAM), Source("<argument>", str(n))
    return frontend.call(program, name, argument, Options(), io.BytesIO(), io.BytesIO())


def timed(work: Callable[[], object]) -> tuple[float, str]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, str(result)


def main() -> int:
    missed = False
    print(f"{'loop':<12}{'Mars':>9}{'Python':>9}{'ratio':>7}  target")
    for loop, n, target in LOOPS:
        sides = partial(in_mars, loop.__name__, n), partial(loop, n)
        runs = [[timed(side) for side in sides] for _ in range(RUNS)]
        (mars, mars_result), (python, python_result) = map(min, zip(*runs, strict=True))
        if mars_result != python_result:
            raise SystemExit(f"{loop.__name__}: Mars gives {mars_result}, Python {python_result}")
        ratio = mars / python
        missed |= target is not None and ratio > target
        print(f"{loop.__name__:<12}{mars:>8.3f}s{python:>8.3f}s{ratio:>7.2f}  {target or '-'}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
