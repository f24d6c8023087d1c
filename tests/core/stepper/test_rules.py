"""Each rule, by a whole reduction that uses it. The last line is the value."""

import re
from pathlib import Path

import pytest

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.printer import show_line
from sagnac.core.stepper import frames, machine, reading, tracing
from sagnac.core.stepper.running import Failure, evaluate
from sagnac.core.stepper.tracing import split_declarations, trace
from sagnac.core.stepper.values import Stuck
from sagnac.core.verifier import verify_term
from sagnac.michelson.parser import parse_expression
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source, Span
from tests.core.stepper.notation import (
    POINT,
    SHAPE,
    SKIP,
    add,
    assign,
    block,
    call,
    collection,
    fun,
    let,
    look_up,
    mapping,
    match,
    op,
    point,
    term,
)
from tests.core.stepper.soundness import check_reduction

x, y = c.Variable("x", t.INT), c.Variable("y", t.INT)
v, r = c.Variable("v", t.INT, mutable=True), c.Variable("r", POINT, mutable=True)
go = c.Variable("go", t.BOOL, mutable=True)
f = c.Variable("f", t.function(t.INT, t.INT))
TWO, FOUR, SIX = add(1, 1), add(2, 2), add(3, 3)
OUTCOME = t.either(t.INT, t.INT)
TO_ZERO = match(
    x,
    (c.LiteralPattern(0), c.Construct(t.RIGHT, term(9), OUTCOME)),
    (b.WILDCARD, c.Construct(t.LEFT, term(0), OUTCOME)),
)

TERMS = {
    "operands": add(TWO, FOUR),
    "application": call(block(SKIP, fun(x, add(x, x))), TWO),
    "let": block(let(x, TWO), let(y, add(x, 1)), (x, y)),
    "shadowing": block(let(x, 1), (block(let(x, 2), x), x)),
    "assignment": block(let(v, 1), assign(v, add(v, 1)), v),
    "assignment to a field": block(let(r, point(1, 2)), assign(r, 3, 1), r),
    "assignment in an operand": block(let(v, 1), (v, block(assign(v, 2), v))),
    "capture": block(
        let(v, 1), let(f, fun(x, block(assign(v, x), 0))), assign(v, 2), (call(f, 7), v)
    ),
    "loop": block(let(go, True), c.While(term(go), assign(go, False), t.UNIT)),
    "ascription": c.Ascribe(TWO, t.INT),
    "tuple": b.access(term((0, TWO, FOUR)), 1),
    "record": c.Build(((1, TWO), (0, FOUR)), POINT),
    "update": c.Update(point(TWO, 0), (1,), FOUR, POINT),
    "map": look_up(mapping("map", (FOUR, TWO), (TWO, 7)), TWO),
    "big map": look_up(mapping("big_map", (FOUR, TWO), (4, SIX)), 4),
    "missing key": look_up(mapping("map", (1, 2)), 2),
    "list": term([FOUR, TWO, 2]),
    "set": collection("set", FOUR, TWO, 2),
    "match": match(
        c.Construct(1, TWO, SHAPE),
        (c.CasePattern(1, c.LiteralPattern(1)), 10),
        (c.CasePattern(1, c.Binding(x)), x),
        (b.WILDCARD, 30),
    ),
    "for": block(let(v, 0), c.ForEach(c.Binding(x), term([TWO, 1]), assign(v, x), t.UNIT), v),
    "each": c.MapEach(c.Binding(x), term([TWO, 5]), add(x, 1), t.list_of(t.INT)),
    "iterate": c.Iterate(c.Binding(x), TWO, TO_ZERO, t.INT),
    "recursion": call(
        c.Lambda(x, match(x, (c.LiteralPattern(0), 5), (b.WILDCARD, call(f, 0))), f.type, None, f),
        1,
    ),
    "failure": add(b.fail(TWO, t.INT), b.fail("right", t.INT)),
    "michelson": c.Embedded(parse_expression("{ SUB }"), (TWO, term(5)), t.INT),
}


def expectations() -> dict[str, list[str]]:
    sections = (Path(__file__).parent / "reductions.txt").read_text().split("== ")[1:]
    return {name: lines for name, *lines in (part.strip().split("\n") for part in sections)}


def reduction(start, declarations=()):
    lines = []

    def show(step):
        lines.append(re.sub(" {2,}", "  ", step.line()))

    try:
        end = show_line(trace(start, show, declarations))
    except Failure as failure:
        end = f"fails with {show_line(failure.value)}"
    return [*lines, end]


@pytest.mark.parametrize("name", TERMS)
def test_reduction(name):
    assert reduction(TERMS[name]) == expectations()[name]


@pytest.mark.parametrize("name", TERMS)
def test_each_step_keeps_the_type_and_depends_on_the_term_alone(name):
    assert check_reduction(TERMS[name]) == len(expectations()[name]) - 1


def test_every_rule_is_tested_and_documented():
    def rules_in(*paths):
        return {rule for path in paths for rule in re.findall(r"\bE-[A-Z]+\d?", path.read_text())}

    implemented = rules_in(*[Path(module.__file__) for module in (frames, machine, reading)])
    here = Path(__file__).parent
    assert implemented == rules_in(here / "reductions.txt")
    assert implemented == rules_in(here.parents[2] / "docs" / "semantics.md")


def test_declarations_are_the_environment():
    declarations = [let(x, add(20, 1)), let(f, fun(y, add(x, y)))]
    assert reduction(call(f, 1), declarations) == [
        "E-APP1 E-VARIABLE  <<f>>(1)",
        "E-LAMBDA  <<(fun (y : int) -> x + y)(1)>>",
        "E-OPERAND E-VARIABLE  <<x>> + 1",
        "E-BUILTIN  <<21 + 1>>",
        "22",
    ]


def test_declarations_are_told_from_the_expression_by_their_source():
    file, text = Source("a.ligo", "x"), Source("expression", "y")
    outer, inner = b.let(x, TWO, Span(file, 0, 1)), b.let(y, FOUR, Span(text, 0, 1))
    declarations, rest = split_declarations(block(outer, inner, add(x, y)), text)
    assert declarations == [outer]
    assert show_line(rest) == "{ let y = 2 + 2; x + y }"


@pytest.mark.parametrize("first", [SKIP, b.fail("first")])
def test_a_sequence_is_a_derived_form(first):
    unused = c.Variable("unused", t.UNIT)
    assert reduction(block(first, TWO))[-1] == reduction(call(fun(unused, TWO), first))[-1]


@pytest.mark.parametrize("value", [FOUR, b.fail("value", t.INT)])
def test_let_is_a_derived_form(value):
    bound, applied = block(let(x, value), add(x, x)), call(fun(x, add(x, x)), value)
    sugared, plain = reduction(bound), reduction(applied)
    assert (len(sugared), sugared[-1]) == (len(plain), plain[-1])


def test_each_call_starts_from_the_captured_copies():
    counter = fun(x, block(assign(v, add(v, x)), v))
    program = block(let(v, 1), let(f, counter), assign(v, 100), (call(f, 1), call(f, 1), v))
    assert show_line(evaluate(program)) == "(2, 2, 100)"


def test_a_returned_function_is_closed():
    value = evaluate(block(let(v, 1), let(y, 2), fun(x, add(v, y))))
    verify_term(value)
    assert show_line(value) == "fun (x : int) -> { var v := 1; v + 2 }"


def test_a_step_as_json():
    steps = []
    trace(add(1, TWO), steps.append)
    assert steps[0].as_json() == {
        "rules": ["E-OPERAND", "E-BUILTIN"],
        "term": "1 + (1 + 1)",
        "redex": "1 + 1",
        "start": 5,
        "end": 10,
    }


def test_an_endless_loop_is_refused():
    forever = c.While(term(True), SKIP, t.UNIT)
    with pytest.raises(Refusal, match="limit of 500 steps"):
        evaluate(forever, limit=500)
    with pytest.raises(Refusal, match="limit of 20 steps"):
        trace(forever, lambda _: None, limit=20)


def test_a_term_that_keeps_growing_is_refused(monkeypatch):
    monkeypatch.setattr(tracing, "_NODES_PER_STEP", 1)
    endless = c.Lambda(x, add(1, call(f, x)), f.type, None, f)
    with pytest.raises(Refusal, match="too large to show"):
        trace(call(endless, 0), lambda _: None)


def test_long_is_not_deep():
    statements = [assign(v, add(v, 1)) for _ in range(10_000)]
    program = block(let(v, 0), *statements, v)
    verify_term(program)
    assert show_line(program).count("v := v + 1;") == 10_000
    assert show_line(evaluate(program)) == "10000"


@pytest.mark.parametrize(("start", "name"), [(3, "MUL"), ("ab", "CONCAT")])
def test_runaway_growth_is_refused(start, name):
    grown = c.Variable("grown", term(start).type, mutable=True)
    loop = c.While(term(True), assign(grown, op(name, grown, grown)), t.UNIT)
    with pytest.raises(Refusal, match=r"bits|too large"):
        evaluate(block(let(grown, start), loop), limit=50_000)


@pytest.mark.parametrize(
    "ill_typed",
    [
        term(x),
        c.Apply(term(1), term(2), t.INT),
        c.Access(term(1), 0, t.INT),
        block(term(1), 2),
        match(1, (c.LiteralPattern(0), 0)),
    ],
)
def test_an_ill_typed_term_gets_stuck(ill_typed):
    with pytest.raises(Stuck):
        evaluate(ill_typed)
