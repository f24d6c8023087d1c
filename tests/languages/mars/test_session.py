"""What the Mars prompt keeps and forgets."""

import pytest

from sagnac.source.text import Source
from tests.languages.mars.running import Prompt


@pytest.fixture
def prompt():
    return Prompt()


def type_of(prompt, text):
    return prompt.session.type_of(Source("<prompt>", text))


def test_deconstructing_assignment(prompt):
    assert prompt("Pair(_, Pair(x, y)) = Pair(1, Pair(3, 4))") == ""
    assert prompt("x * y") == "12"


def test_return_is_refused(prompt):
    assert prompt("return 1") == "error: `return` is only allowed in a procedure"
    assert prompt("if 1:\n  return 1") == "error: `return` is only allowed in a procedure"


def test_only_an_expression_prints_its_value(prompt):
    assert prompt('_ = print_string("Hello\\n")') == "Hello"
    assert prompt('print_string("no newline")') == "no newline\n0"
    assert prompt("1 == 2") == "0"


def test_a_variable_keeps_its_type(prompt):
    prompt("x = Nil")
    assert type_of(prompt, "Cons(1, x)") == "List(Num)"
    assert prompt("Cons(Nil, x) + 1").startswith("error")
    assert type_of(prompt, "x") == "List(a)"
    prompt("x = Cons(1, x)")
    assert prompt("x = 1").startswith(
        "error: a value for the variable `x` must have type `List(Num)`"
    )


def test_a_failed_assignment_defines_nothing(prompt):
    prompt("x = 1")
    assert prompt("x = 1 // 0") == prompt("y = 1 // 0") == "Runtime Error: division by zero"
    assert (prompt("x"), prompt("y")) == ("1", "error: unknown name `y`")
    assert prompt("y = Nil") == ""


def test_compound_statements_set_what_they_reach(prompt):
    prompt("switch Just(3):\n  case Just(found):\n    pass\n  case Nothing:\n    missing = 1")
    assert (prompt("found"), prompt("missing")) == ("3", "error: unknown name `missing`")


def test_a_declaration_hides_an_earlier_one(prompt):
    prompt("def k :: Num = 1\ndef user :: Num = k")
    prompt("def k :: List(a) = Nil")
    assert prompt("def k :: Num = Nil").startswith("error")
    assert prompt("Pair(k, user)") == "Pair(Nil, 1)"
    prompt("k = 5")
    prompt("def k :: Num = 6")
    assert prompt("k") == "6"


def test_a_redeclared_type_is_a_new_type(prompt):
    prompt("type T:\n  A(Num)\nold = A(1)\ntype T:\n  A")
    assert prompt("old") == "A(1)"
    assert prompt("old == A").startswith("error")


def test_procedures_do_not_see_the_prompts_variables(prompt):
    prompt("x = 1")
    assert prompt("def f() :: Num = x") == "error: unknown name `x`"


@pytest.mark.parametrize(
    ("expression", "type_"),
    [
        ("map", "(a -> b, List(a)) -> List(b)"),
        ("print_string", "Array(Num) -> io Num"),
        ("get_char", "() -> io Num"),
        ("foldl(max, ...)", "(a, List(a)) -> a"),
        ("const(compose(abs, ...), ...)", "a -> (b -> Num, b) -> Num"),
    ],
)
def test_type(prompt, expression, type_):
    assert type_of(prompt, expression) == type_
