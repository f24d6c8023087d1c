"""Removing exits keeps the meaning, writes nothing twice, and uses a flag only where it must."""

import random

import pytest

from sagnac.core import build as b
from sagnac.core import exits
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.stepper.running import Failure, evaluate
from sagnac.core.verifier import verify_term
from sagnac.source.diagnostics import InternalError

X = c.Variable("x", t.INT, mutable=True)


def number(value):
    return c.Literal(value, t.INT)


def mark(label):
    """Leaves a trace of itself in `x`."""
    return b.assign(X, b.builtin("ADD", b.builtin("MUL", b.var(X), number(3)), number(label)))


def divides(divisor):
    rest = b.access(b.unwrap(b.builtin("EDIV", b.var(X), number(divisor)), "zero"), 1)
    return b.builtin("EQ", rest, c.Literal(0, t.NAT))


def each(body):
    items = c.Collection((number(0),) * 3, t.list_of(t.INT))
    return c.ForEach(b.WILDCARD, items, body, t.UNIT)


def walk(term):
    yield term
    for child in c.children(term):
        yield from walk(child)


class Programs:
    """Writes one random program twice: in core with exits, and in Python, which has them."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.labels = 100
        self.lines = []

    def block(self, depth, in_loop):
        count = self.random.randint(1, 3)
        return b.block([self.statement(depth, in_loop) for _ in range(count)])

    def statement(self, depth, in_loop):
        kinds = ["mark"] * 5 + ["return", "pass"] + ["break", "continue"] * in_loop
        kinds += ["if"] * 7 + ["while", "endless", "for", "for"] if depth < 4 else ["fail"]
        kind = self.random.choice(kinds)
        self.labels += 1
        label = self.labels

        def write(*lines):
            self.lines += [" " * (depth + 1) + line for line in lines]

        if kind == "if":
            divisor = self.random.choice([2, 4, 5])
            write(f"if x % {divisor} == 0:")
            then = self.block(depth + 1, in_loop)
            if self.random.random() < 0.5:
                return b.if_(divides(divisor), then)
            write("else:")
            return b.if_(divides(divisor), then, self.block(depth + 1, in_loop))
        if kind == "for":
            write("for _ in range(3):")
            return each(self.block(depth + 1, True))
        if kind in ("while", "endless"):
            turns = c.Variable("turns", t.INT, mutable=True)
            going = b.builtin("LT", b.var(turns), number(2))
            body = [b.assign(turns, b.builtin("ADD", b.var(turns), number(1)))]
            write("for _ in range(2):")
            body.append(self.block(depth + 1, True))
            if kind == "endless":
                write("else: return -x")
                body.insert(0, b.if_(going, b.UNIT, exits.return_(b.builtin("NEG", b.var(X)))))
                going = c.Literal(True, t.BOOL)
            return b.block([b.let(turns, number(0)), c.While(going, b.block(body), t.UNIT)])
        line, term = {
            "mark": (f"x = x * 3 + {label}", mark(label)),
            "return": ("return x", exits.return_(b.var(X))),
            "break": ("break", exits.break_()),
            "continue": ("continue", exits.continue_()),
            "fail": ("return 'failed'", b.fail("failed")),
            "pass": ("pass", b.UNIT),
        }[kind]
        write(line)
        return term


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
def test_random_programs_agree_with_python(first_seed):
    for seed in range(first_seed, first_seed + 100):
        programs = Programs(seed)
        statements = programs.block(0, False)
        python = {}
        exec("\n".join(["def f(x):", *programs.lines, " return x + 1"]), python)
        body = exits.function_body([statements], b.builtin("ADD", b.var(X), number(1)))
        verify_term(body, [X])
        labels = [term.value for term in walk(body) if isinstance(term, c.Literal)]
        labels = [label for label in labels if isinstance(label, int) and label > 100]
        assert len(labels) == len(set(labels)), seed
        for start in range(3):
            try:
                result = evaluate(b.block([b.let(X, number(start))], body)).value
            except Failure as failure:
                result = failure.value.value
            assert result == python["f"](start), seed


def bookkeeping(statement):
    """The types of the variables and options that removing the exits brings in."""
    found = set()
    for term in walk(exits.function_body([statement, mark(7)], b.var(X))):
        if isinstance(term, c.Assign) and term.variable is not X:
            found.add(f"{term.variable.type.name} flag")
        if isinstance(term, c.Construct) and term.type.name == "option":
            found.add("option")
    return found


def leaving(exit_):
    return b.block([b.if_(divides(2), exit_), mark(1)])


RETURN = exits.return_(number(0))


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        (leaving(RETURN), set()),
        (c.While(divides(5), leaving(RETURN), t.UNIT), set()),
        (c.While(divides(5), leaving(exits.break_()), t.UNIT), set()),
        (each(leaving(exits.continue_())), set()),
        (each(leaving(exits.break_())), {"bool flag"}),
        (each(leaving(RETURN)), {"option flag", "option"}),
        (b.if_(divides(5), leaving(RETURN)), {"option"}),
    ],
)
def test_bookkeeping_only_where_needed(statement, expected):
    assert bookkeeping(statement) == expected


def test_a_body_that_always_returns_has_no_failure_at_its_end():
    condition = c.Literal(False, t.BOOL)
    body = exits.function_body([b.if_(condition, RETURN, exits.return_(number(1)))], t.INT)
    assert [arm.body.value for arm in body.arms] == [0, 1]


def test_break_outside_a_loop_is_the_front_ends_fault():
    with pytest.raises(InternalError, match="outside a loop"):
        exits.function_body([exits.break_()], t.INT)
