"""Seeded random programs: Python, the stepper, -O0 and the optimised script must all agree.

The programs share records and lists freely. Refusing one for that is right; differing is not.
"""

import random

import pytest

from sagnac import Refusal
from tests.languages.indigo.programs import Program

DECLARATIONS = """
class Cell(Record):
    n: int
    log: list[int]
class State(Record):
    a: Cell
    b: Cell
    cells: dict[int, Cell]
    last: int | None
def bump(cell: Cell, by: int) -> int:
    if by < 0:
        return cell.n
    cell.n += by
    return by
def pick(x: Cell, y: Cell, first: bool) -> Cell:
    return x if first else y
@function
def clamp(n: int) -> int:
    return n % 17 - 3
@contract
def main(p: tuple[int, int], s: State) -> State:
    x, y = p
    c = Cell(x, [])
    d = Cell(1, [y])
"""
STORAGE = "State(Cell(1, []), Cell(2, [3]), {0: Cell(4, []), 1: Cell(5, [6])}, None)"


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.counters = 0

    def one(self, *choices):
        return self.random.choice(choices)()

    def cell(self):
        return self.random.choice(["c", "d", "s.a", "s.b", "s.cells[x % 2]", "s.cells[1]"])

    def number(self, depth=2):
        if depth == 0:
            return self.random.choice(["x", "y", "2", "-3", "0", f"{self.cell()}.n"])

        def inner():
            return self.number(depth - 1)

        return self.one(
            inner,
            lambda: f"({inner()} {self.random.choice(['+', '-', '*', '+', '//', '%'])} {inner()})",
            lambda: f"({inner()} if {self.test(depth - 1)} else {inner()})",
            lambda: f"clamp({inner()})",
            lambda: f"bump({self.cell()}, {inner()})",
            lambda: f"(sum({self.cell()}.log) + {inner()})",
            lambda: f"max({inner()}, {inner()})",
        )

    def test(self, depth=1):
        return self.one(
            lambda: f"{self.number(depth)} < {self.number(depth)}",
            lambda: f"{self.number(0)} <= {self.number(depth)} != {self.number(0)}",
            lambda: f"(s.last is not None and s.last > {self.number(0)})",
            lambda: f"(x in {self.cell()}.log or not {self.number(depth)})",
        )

    def value(self):
        return self.one(
            self.cell,
            lambda: f"new({self.cell()})",
            lambda: f"Cell({self.number(1)}, [])",
            lambda: f"Cell(0, {self.cell()}.log)",
            lambda: f"pick({self.cell()}, {self.cell()}, x < y)",
        )

    def block(self, depth, in_loop):
        lines = [
            line
            for _ in range(self.random.randint(1, 3))
            for line in self.statement(depth, in_loop)
        ]
        if self.random.random() < 0.25:
            lines.append(self.random.choice(["return s", *["break", "continue"] * in_loop]))
        return ["    " + line for line in lines]

    def statement(self, depth, in_loop):
        def block(loop=in_loop):
            return self.block(depth - 1, loop)

        self.counters += 1
        i = f"i{self.counters}"
        simple = [
            lambda: [f"{self.random.choice('xy')} = clamp({self.number()})"],
            lambda: [f"{self.cell()}.n {self.random.choice(['=', '+=', '-='])} {self.number()}"],
            lambda: [f"{self.cell()}.log.append({self.number(1)})"],
            lambda: [f"{self.cell()} = {self.value()}"],
            lambda: [f"s.last = {self.number(1)}"],
            lambda: [f'assert x != {self.random.randint(-3, 9)}, "{i}"'],
        ]
        compound = [
            lambda: [f"if {self.test()}:", *block(), f"elif {self.test()}:", *block()],
            lambda: [f"if {self.test()}:", *block(), "else:", *block()],
            lambda: [f"for {i} in range(x % 4):", f"    y += {i}", *block(True)],
            lambda: [f"for {i} in [y, 1]:", f"    x += {i}", *block(True)],
            lambda: [f"{i} = 0", f"while {i} < 3:", f"    {i} += 1", *block(True)],
            lambda: [
                "match s.last, x:",
                *[
                    "    " + line
                    for case in ("None, 0 | 1", f"_, {i} if {i} > y", "_")
                    for line in (f"case {case}:", *block())
                ],
            ],
        ]
        return self.one(*simple, *compound * (depth > 0))

    def program(self):
        lines = [line for _ in range(4) for line in self.statement(2, False)]
        lines += ["s.cells[2] = Cell(x, [y, c.n, d.n, *new(c.log + d.log)])", "return s"]
        return DECLARATIONS + "".join(f"    {line}\n" for line in lines)


def agrees(seed):
    """False if the program is refused for what it shares."""
    generator = Generator(seed)
    try:
        program = Program(generator.program())
    except Refusal as refusal:
        assert any(word in str(refusal) for word in ("shares its", "still reading")), str(refusal)
        return False
    for _ in range(4):
        parameter = generator.random.randint(-3, 9), generator.random.randint(-3, 9)
        program.agrees_with_python(str(parameter), STORAGE)
    return True


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_random_programs(first):
    assert sum(agrees(seed) for seed in range(first, first + 20)) >= 5
