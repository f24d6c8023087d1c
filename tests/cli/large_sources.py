"""Contracts that are long or deep by a given count, each with what it makes of parameter 1.

All take an integer and store one, starting from 0. The parameter keeps them from being folded away.
"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from tests.cli.driver import Ran, sagnac


class Shape(NamedTuple):
    extension: str
    text: Callable[[int], str]
    result: Callable[[int], int]


def written(shape: Shape, count: int, folder: Path = Path()) -> Path:
    file = folder / f"large{shape.extension}"
    file.write_text(shape.text(count))
    return file


def call(shape: Shape, count: int, folder: Path = Path()) -> Ran:
    entry = ["--entrypoint", "go"] if shape.extension == ".arl" else []
    return sagnac("run", written(shape, count, folder), "1", "0", "--michelson", *entry)


def lines(count: int, template: str, between: str = "\n") -> str:
    return between.join(template.format(i=i, next=i + 1) for i in range(count))


def pascaligo(body: str, before: str = "") -> str:
    return (
        f"{before}\nfunction main (const p : int; var s : int) : list (operation) * int is {{\n"
        f"{body}\n}} with ((nil : list (operation)), s)\n"
    )


def archetype(body: str, before: str = "") -> str:
    return f"archetype large\nvariable s : int = 0\n{before}\nentry go(p : int) {{\n{body}\n}}\n"


def mars(body: str, before: str = "") -> str:
    indented = "\n".join(f"    {line}" for line in body.splitlines())
    return f"{before}\ndef go(p :: Num, s :: Num) :: Num:\n{indented}\n    return s\n"


def _same(count: int) -> int:
    return count


def _one(count: int) -> int:
    return 1


def _triangle(count: int) -> int:
    return count * (count - 1) // 2


LONG = {
    "pascaligo statements": Shape(".ligo", lambda n: pascaligo(lines(n, "s := s + p;")), _same),
    "pascaligo locals": Shape(
        ".ligo",
        lambda n: pascaligo(
            f"const v0 = s;\n{lines(n, 'const v{next} = v{i} + p;')}\ns := v{n}",
        ),
        _same,
    ),
    "pascaligo items": Shape(
        ".ligo",
        lambda n: pascaligo(
            f"const all = list [{lines(n, '{i}', '; ')}];\nfor x in list all {{ s := s + x * p }}"
        ),
        _triangle,
    ),
    "pascaligo declarations": Shape(
        ".ligo",
        lambda n: pascaligo(
            f"s := p * c{n}", "const c0 = 0\n" + lines(n, "const c{next} = c{i} + 1")
        ),
        _same,
    ),
    "pascaligo functions": Shape(
        ".ligo",
        lambda n: pascaligo(
            f"s := f{n} (p)",
            "function f0 (const x : int) is x - 1\n"
            + lines(n, "function f{next} (const x : int) is f{i} (x) + x"),
        ),
        _same,
    ),
    "pascaligo arms": Shape(
        ".ligo",
        lambda n: pascaligo(f"s := {lines(n, 'if p = {i} then {i} * s + {i} else')} 0"),
        _one,
    ),
    "pascaligo operators": Shape(".ligo", lambda n: pascaligo("s := s" + " + p" * n), _same),
    "archetype statements": Shape(".arl", lambda n: archetype(lines(n, "s += p", ";\n")), _same),
    "archetype items": Shape(
        ".arl",
        lambda n: archetype(f"for x in [{lines(n, '{i}i', '; ')}] do s += x * p done"),
        _triangle,
    ),
    "archetype declarations": Shape(
        ".arl",
        lambda n: archetype(
            f"s := p * c{n}",
            "constant c0 : int = 0\n" + lines(n, "constant c{next} : int = c{i} + 1"),
        ),
        _same,
    ),
    "archetype arms": Shape(
        ".arl",
        lambda n: archetype(f"{lines(n, 'if p = {i} then s := {i} * s + {i} else')} s := 0"),
        _one,
    ),
    "archetype operators": Shape(".arl", lambda n: archetype("s := s" + " + p" * n), _same),
    "mars statements": Shape(".mar", lambda n: mars(lines(n, "s = s + p")), _same),
    "mars arms": Shape(
        ".mar",
        lambda n: mars(lines(n, "if p == {i}:\n    s = {i} * s + {i}", "\nel")),
        _one,
    ),
    "mars operators": Shape(".mar", lambda n: mars("s = s" + " + p" * n), _same),
    "michelson instructions": Shape(
        ".tz",
        lambda n: (
            "parameter int; storage int; code { UNPAIR; SWAP;"
            + " DUP 2; ADD;" * n
            + " SWAP; DROP; NIL operation; PAIR }"
        ),
        _same,
    ),
}

DEEP = {
    "pascaligo parentheses": Shape(
        ".ligo", lambda n: pascaligo("s := " + "(p + " * n + "s" + ")" * n), _same
    ),
    "pascaligo blocks": Shape(
        ".ligo",
        lambda n: pascaligo("if p > 0 then { s := s + p; " * n + "skip" + " }" * n),
        _same,
    ),
    "archetype parentheses": Shape(
        ".arl", lambda n: archetype("s := " + "(p + " * n + "s" + ")" * n), _same
    ),
    "archetype blocks": Shape(
        ".arl", lambda n: archetype("(s += p; " * n + "s += 0" + ")" * n), _same
    ),
    "mars parentheses": Shape(".mar", lambda n: mars("s = " + "(p + " * n + "s" + ")" * n), _same),
    "mars blocks": Shape(
        ".mar",
        lambda n: mars("".join(f"{' ' * i}if p > 0:\n{' ' * i} s = s + p\n" for i in range(n))),
        _same,
    ),
}
