"""Tying runs to source lines: where a call failed, and which lines the tests reach.

The optimiser merges and moves code, so an optimised instruction may stand for several lines. The
chain therefore takes its results and its gas from the real script, and its lines from a second
run of the unoptimised one.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache, partial
from itertools import groupby

from sagnac.michelson.checker.typed import Instruction, Script
from sagnac.michelson.machine.calls import Contract
from sagnac.michelson.micheline import Prim, walk
from sagnac.source.text import Span

_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__))) + os.sep


@cache
def _is_library(name: str) -> bool:
    return os.path.abspath(name).startswith(_PACKAGE)


class Coverage:
    """For each source file, the lines that have code and those of them that ran."""

    def __init__(self) -> None:
        self.lines: dict[str, set[int]] = {}
        self.reached: dict[str, set[int]] = {}

    def add(self, file: str, lines: set[int], reached: set[int]) -> None:
        self.lines.setdefault(file, set()).update(lines)
        self.reached.setdefault(file, set()).update(reached)

    def missed(self, file: str) -> list[int]:
        return sorted(self.lines[file] - self.reached[file])

    def percent(self) -> float:
        total = sum(map(len, self.lines.values()))
        return 100 * sum(map(len, self.reached.values())) / total if total else 0

    def table(self) -> list[str]:
        names = {file: _shortest(file) for file in sorted(self.lines)}
        width = max(map(len, [*names.values(), "file"]))
        rows = [f"{'file':{width}}  lines  missed  cover  missing"]
        for file, name in names.items():
            count, missed = len(self.lines[file]), self.missed(file)
            share = 100 * (count - len(missed)) // count
            row = f"{name:{width}}  {count:5}  {len(missed):6}  {share:4}%  {_ranges(missed)}"
            rows.append(row.rstrip())
        return rows


def _shortest(file: str) -> str:
    return file.removeprefix(os.getcwd() + os.sep)


def _ranges(lines: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(lines), lambda at: at[1] - at[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


class Shadow:
    """A contract that notes the `last` place of its user's source that it passed."""

    def __init__(self, script: Script, coverage: Coverage | None) -> None:
        self.contract = Contract(script, self._probe)
        self.last: Span | None = None
        self._coverage = coverage
        for node in walk(script.node) if coverage else ():
            is_instruction = isinstance(node, Prim) and node.name.isupper()
            if is_instruction and node.span and not _is_library(node.span.source.name):
                self._register(node.span)

    def _register(self, span: Span) -> set[int]:
        """The set in which to note that this place was reached."""
        name = span.source.name
        if self._coverage is None or not os.path.isfile(name):
            return set()
        self._coverage.add(os.path.abspath(name), {span.line}, set())
        return self._coverage.reached[os.path.abspath(name)]

    def _probe(self, instruction: Instruction) -> Callable[..., object] | None:
        span = instruction.node.span
        if span is None or _is_library(span.source.name):
            return None
        return partial(self._pass, span, span.line, self._register(span))

    def _pass(self, span: Span, line: int, reached: set[int], *_: object) -> None:
        self.last = span
        reached.add(line)
