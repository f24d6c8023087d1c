"""The text of one Python function, as it is being written."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from sagnac.michelson.checker.typed import Instruction
from sagnac.michelson.failure import Failure
from sagnac.michelson.machine.runtime import NAMES
from sagnac.michelson.values import Value

Names = Any
"""The stack while translating: None, or a pair of the top's Python name and the rest."""

_ORIGINS = "<origins>"


def pop(names: Names, count: int) -> tuple[list[str], Names]:
    top = []
    for _ in range(count):
        name, names = names
        top.append(name)
    return top, names


def push(top: list[str], names: Names) -> Names:
    for name in reversed(top):
        names = (name, names)
    return names


class Emitter:
    """The gas left is in the local `g`, less what is `owed`: fixed costs add up until needed."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.origins: list[tuple[Instruction | None, int]] = []
        self.globals = dict(NAMES)
        self.instruction: Instruction | None = None
        self.indent = self.variables = self.owed = 0

    def line(self, text: str) -> int:
        self.lines.append(" " * self.indent + text)
        self.origins.append((self.instruction, self.owed))
        return len(self.lines) - 1

    def variable(self) -> str:
        self.variables += 1
        return f"v{self.variables}"

    def fresh(self, count: int) -> list[str]:
        return [self.variable() for _ in range(count)]

    def define(self, expression: str) -> str:
        name = self.variable()
        self.line(f"{name} = {expression}")
        return name

    def constant(self, value: Value) -> str:
        """A name for the value. No text of the script ever becomes Python source."""
        if type(value) is int and abs(value) < 1 << 64:
            return f"({value})"
        name = f"k{len(self.globals)}"
        self.globals[name] = value
        return name

    def pay(self) -> None:
        if self.owed:
            owed, self.owed = self.owed, 0
            self.line(f"g -= {owed}")

    def charge(self, cost: str) -> None:
        """Pays what is owed and a computed cost, and stops if the gas has run out."""
        terms = f"g - {self.owed} - ({cost})" if cost else f"g - {self.owed}"
        self.owed = 0
        self.line(f"if (g := {terms}) < 0: out_of_gas()")

    def finish(self) -> Callable[..., Any]:
        self.globals[_ORIGINS] = self.origins
        exec(compile("\n".join(self.lines), "<michelson>", "exec"), self.globals)
        function: Any = self.globals["code"]
        return function  # type: ignore[no-any-return]


def assignment(targets: Iterable[str], sources: Iterable[str]) -> str:
    """One statement that moves all the values at once."""
    moves = [move for move in zip(targets, sources, strict=True) if move[0] != move[1]]
    return " = ".join(", ".join(side) for side in zip(*moves, strict=True)) or "pass"


def locate(failure: Failure, error: BaseException) -> None:
    """Fills in the instruction and the gas of a failure from the line that raised `error`."""
    found, level = None, error.__traceback__
    while level:
        if _ORIGINS in level.tb_frame.f_globals:
            found = level
        level = level.tb_next
    if found:
        failure.instruction, owed = found.tb_frame.f_globals[_ORIGINS][found.tb_lineno - 1]
        failure.gas_left = found.tb_frame.f_locals["g"] - owed
