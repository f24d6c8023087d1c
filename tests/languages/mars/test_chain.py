"""Compiled contracts: their interface, what is refused, and that they agree with the evaluator."""

import io

import pytest

from sagnac.api import units
from sagnac.api.compiled import entrypoint_types
from sagnac.core import layout
from sagnac.core.stepper.running import evaluate
from sagnac.core.verifier import verify_contract
from sagnac.languages.interface import Options
from sagnac.languages.mars import frontend
from sagnac.languages.mars.errors import MarsRuntimeError
from sagnac.michelson.machine.calls import run_script
from sagnac.michelson.machine.context import Context
from sagnac.michelson.printer import to_line
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source
from tests.languages.mars.programs import Generator
from tests.languages.mars.running import load, procedure, source

STEP = "step(p :: Num, s :: Num) :: Num"


def agreed(text, calls, optimise=True):
    """The result of each call of `step`, which the evaluator and the script must both give."""
    file = source(text)
    unit = units.load(file, Options(optimise=optimise))
    verify_contract(unit.contract("step"))
    results = []
    for parameter, storage in calls:
        both = Source("<arguments>", f"({parameter}, {storage})")
        try:
            expected = frontend.call(file, "step", both, Options(), io.BytesIO(), io.BytesIO())
        except MarsRuntimeError as error:
            expected = f'"{error.message}"'
        given = unit.program.parameter(Source("<parameter>", parameter), "step")
        stored = unit.program.storage(Source("<storage>", storage), "step")
        nodes = [layout.encode(evaluate(each.term)) for each in (given, stored)]
        outcome = run_script(unit.compile("step"), *nodes, Context())
        if outcome.failure:
            found = to_line(outcome.failure.node)
        else:
            found = stored.show(layout.decode(outcome.storage_node(), stored.term.type))
        assert found == expected, (parameter, storage, text)
        results.append(found)
    return results


@pytest.mark.parametrize("seed", range(32))
def test_random_contracts_agree_with_the_evaluator(seed):
    generator = Generator(seed)
    text = generator.contract()
    calls = [
        (generator.value(generator.parameter), generator.value(generator.storage)) for _ in range(3)
    ]
    agreed(text, calls, optimise=seed % 4 > 0)


@pytest.mark.parametrize("operator", ["//", "%"])
def test_division_floors(operator):
    pairs = [(p, s) for p in (-7, -6, 0, 6, 7) for s in (-2, 0, 2)]
    results = agreed(
        procedure(f"return p {operator} s", STEP), [(str(p), str(s)) for p, s in pairs]
    )
    assert results == [
        str(eval(f"{p} {operator} {s}")) if s else '"division by zero"' for p, s in pairs
    ]


def test_values_with_lists_are_ordered_alike():
    text = """
        type T:
            A
            B(List(Num), Num)
            C(Maybe(List(Num)))
        def step(p :: Pair(T, T), s :: Num) :: Num = cmp(p.fst, p.snd) * 10 + (p.fst == p.snd)
    """
    ordered = ["A", "B(Nil, 2)", "B(Cons(1, Nil), 0)", "B(Cons(1, Nil), 1)", "C(Nothing)"]
    ordered += ["C(Just(Cons(1, Nil)))", "C(Just(Cons(1, Cons(0, Nil))))", "C(Just(Cons(2, Nil)))"]
    calls = [(f"Pair({x}, {y})", "0") for x in ordered for y in ordered]
    places = range(len(ordered))
    assert agreed(text, calls) == [
        "-10" if x < y else "10" if x > y else "1" for x in places for y in places
    ]


def test_three_procedures_that_call_each_other():
    text = "".join(
        procedure(
            f"if n < 1:\n  return {base}\nreturn {first}(n - 1) + {second}(n - 2)",
            f"{name}(n :: Num) :: Num",
        )
        for base, (name, first, second) in enumerate(["abc", "bcb", "cab"])
    )
    assert agreed(text + procedure("return a(p) * 100 + c(s)", STEP), [("2", "0")]) == ["502"]


def test_a_variable_that_outlasts_two_statements():
    body = "if p:\n  if s:\n    x = 1\n  else:\n    x = 2\nelse:\n  x = 3\nreturn x"
    assert agreed(procedure(body, STEP), [("1", "1"), ("1", "0"), ("0", "0")]) == ["1", "2", "3"]


def test_a_closure_keeps_the_values_that_it_was_given():
    body = "if p:\n  f = max(s, ...)\nelse:\n  f = abs\ns = 100\nreturn f(-1)"
    assert agreed(procedure(body, STEP), [("1", "5"), ("0", "5")]) == ["5", "1"]


@pytest.mark.parametrize(
    ("at_end", "each", "result", "iterates"),
    [
        ("return s", "s = s * 10 + x", "123", True),
        ("return s + length(p)", "s = s + x", "6", True),
        ("return s", "s = s * 10 + length(p)", "210", False),
        ("return s", "s = s + x\n      p = Nil", "1", False),
        ("return s", "if x == 2:\n        return 9", "9", False),
        ("if s > 7:\n        return s\n      p = Cons(1, Nil)", "s = s + x", "8", False),
    ],
)
def test_a_plain_traversal_is_a_loop_over_the_list(at_end, each, result, iterates):
    body = (
        f"while 1:\n  switch p:\n    case Cons(x, p):\n      {each}\n    case Nil:\n      {at_end}"
    )
    text = procedure(body, "step(p :: List(Num), s :: Num) :: Num")
    assert agreed(text, [("range(1, 4)", "0")]) == [result]
    script = units.load(source(text), Options()).compile("step")
    assert ("LOOP" not in to_line(script.written)) == iterates


def test_a_constant_fails_only_where_it_is_used():
    text = 'def k :: Num = error("k")\n' + procedure("if p:\n  return k\nreturn s", STEP)
    assert agreed(text, [("0", "4"), ("1", "4")]) == ["4", '"k"']


ACTIONS = """
    type Side:
        Buy
        Sell
    type Action:
        Open(Side)
        Close(Side)
        MoveBy(x :: Num, y :: Num)
        Stop
    def step(p :: Action, s :: Pair(Maybe(Num), List(Num))) :: Pair(Maybe(Num), List(Num)) = s
"""


def test_constructors_are_entrypoints():
    script = units.load(source(ACTIONS), Options()).compile()
    assert {name: to_line(node) for name, node in entrypoint_types(script).items()} == {
        "open": "or unit unit",
        "close": "or unit unit",
        "moveBy": "pair (int %x) (int %y)",
        "stop": "unit",
    }


@pytest.mark.parametrize(
    ("entrypoint", "text", "michelson"),
    [
        (None, "Close(Buy)", "Right (Left (Left Unit))"),
        ("moveBy", "(1, 2)", "Pair 1 2"),
        ("open", "Sell", "Right Unit"),
        ("stop", "()", "Unit"),
    ],
)
def test_parameter(entrypoint, text, michelson):
    expression = load(ACTIONS).parameter(Source("<parameter>", text), None, entrypoint)
    assert to_line(layout.encode(evaluate(expression.term))) == michelson


OTHERS = """
type Tree:
    Leaf
    Node(Pair(Tree, Tree))
def grow(x :: a) :: Num = grow(Pair(x, x))
def unused() :: io Num = print(1 / 2)
"""


@pytest.mark.parametrize(
    ("body", "place", "reason"),
    [
        ("return p / s", "/", "fractions, which `/` can give, do not exist on the chain"),
        ("return 0.5", "0.5", "fractions"),
        ("switch p:\n case 0.5:\n  return 1\n case _:\n  return 2", "0.5", "fractions"),
        ("return array_length([p])", "array_length", "arrays and strings"),
        ('x = "a"\nreturn s', '"a"', "arrays and strings"),
        (
            "_ = list_to_array(Nil)\nreturn s",
            "list_to_array",
            "`list_to_array` cannot be compiled: arrays",
        ),
        ("_ = unused\nreturn s", "unused", "input and output"),
        ("Pair(p, s).fst =! 1\nreturn s", "Pair(p, s).fst =! 1", "aliases"),
        ("return Leaf == Leaf", "Leaf", "recursive types, such as `Tree`"),
        ("return Just(abs) == Nothing", "Just(abs) == Nothing", "comparisons of functions"),
        ("return grow(p)", "grow", "calls itself at ever new types"),
        ("return error(show(p))", "show(p)", "must be a string literal"),
        ('return error("\\t")', '"\\t"', "only printable ASCII"),
    ],
)
def test_what_the_chain_lacks_is_refused(body, place, reason):
    program = load(procedure(body, STEP) + OTHERS)
    with pytest.raises(Refusal) as caught:
        program.contract("step")
    [error] = caught.value.errors
    assert reason in error.message
    assert error.span.text == place


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        ("def f(p :: Num) :: Num = p", "f", "it must take a parameter and a storage"),
        ("def f(p :: Num, s :: Num) :: io Num = p", "f", "input and output"),
        ("def f(p :: a, s :: Num) :: Num = s", "f", "its type has variables"),
        ("def f(p :: Num, s :: List(Num)) :: Num = p", "f", "must return the type of its second"),
        (f"def {STEP} = p", "stop", "did you mean `step`"),
        ("", None, "no procedure here can be a contract"),
        (f"def {STEP} = p\ndef x{STEP} = s", None, "choose with -e among step, xstep"),
        (f"type P:\n {'A' * 32}\n B\ndef f(p :: P, s :: Num) :: Num = s", None, "at most 31"),
    ],
)
def test_what_is_not_a_contract(text, name, reason):
    with pytest.raises(Refusal, match=reason):
        load(text).contract(name)
