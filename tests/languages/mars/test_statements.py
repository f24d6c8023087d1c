"""What each statement and pattern does."""

import pytest

from tests.languages.mars.running import Prompt, evaluate, failure, load, procedure

IO = "f() :: io Num"
TRACE = """
def trace(label :: Num, x :: a) :: io a:
    put_char(label)
    return x
"""


def run(body: str, n: int = 0, declarations: str = "") -> str:
    return evaluate(f"f({n})", procedure(body) + declarations)


def test_an_expression_statement_keeps_only_its_effects():
    assert evaluate("f()", procedure('print_string("Hi\\n")\n1 + 1\nreturn 5', IO)) == "Hi\n5"


def test_a_non_binding_assignment_is_an_expression_statement():
    assert evaluate("f()", procedure('_ = print_string("Hello\\n")\nreturn 0', IO)) == "Hello\n0"


@pytest.mark.parametrize(
    ("body", "result"),
    [
        ("x = 7\nreturn x", "7"),
        ("x = 7\nx = x + 1\nreturn x", "8"),
        ("p = Pair(1, 2)\nPair(fst, snd) = p\nreturn fst * 10 + snd", "12"),
        ("q = Pair(Pair(1, 2), Pair(3, 4))\nPair(_, Pair(x, y)) = q\nreturn x * 10 + y", "34"),
        ("x = 1\ny = 2\nPair(x, y) = Pair(y, x)\nreturn x * 10 + y", "21"),
        ("pass\nreturn 1", "1"),
    ],
)
def test_assignment(body, result):
    assert run(body) == result


def test_field_update_is_seen_through_every_alias():
    prompt = Prompt()
    for line in ("x = Cons(1, Nil)", "y = x", "x.head =! 2", "x.tail =! Cons(2, Nil)"):
        assert prompt(line) == ""
    assert prompt("x") == prompt("y") == "Cons(2, Cons(2, Nil))"
    assert prompt("Nil.head =! 1") == "Runtime Error: List instance has no field 'head'"


def test_field_update_reaches_callers_containers_and_closures():
    text = """
        def bump(p :: Pair(Num, Num)) :: Num:
            p.fst =! p.fst + 1
            return 0
        def f() :: Triple(Num, Num, Num):
            p = Pair(1, 2)
            copy = p.snd := 9
            held = [Just(p)]
            later = const(p, ...)
            bump(p)
            return Triple(array_ref(held, 0).value.fst, later(0).fst, copy.fst)
    """
    assert evaluate("f()", text) == "Triple(2, 2, 1)"


def test_field_update_evaluates_the_object_first():
    body = "trace('o', Pair(1, 2)).fst =! trace('e', 3)\nreturn 0"
    assert evaluate("f()", procedure(body, IO) + TRACE) == "oe\n0"


def test_a_field_may_stand_at_different_places():
    shapes = "type S:\n  A(x :: Num, y :: Num)\n  B(y :: Num)\n  C\n"
    text = shapes + procedure("s.y =! s.y + 1\nreturn s", "f(s :: S) :: S")
    assert evaluate("[f(A(1, 2)), f(B(3)), B(1).y := 7]", text) == "[A(1, 3), B(4), B(7)]"
    for wrong in ("f(C)", "C.y", "C.y := 1"):
        assert failure(wrong, text).message == "S instance has no field 'y'"


@pytest.mark.parametrize(("n", "result"), [(1, "10"), (2, "20"), (3, "30"), (4, "40")])
def test_elif_takes_the_first_true_condition(n, result):
    body = """
        if n < 2:
            return 10
        elif n < 3:
            return 20
        elif n < 4:
            return 30
        else:
            return 40
    """
    assert run(body, n) == result


def test_conditions_run_in_order_and_only_until_one_holds():
    body = """
        if trace('a', 0):
            pass
        elif trace('b', -0.5):
            put_char('!')
        elif trace('c', 1):
            pass
        return 0
    """
    assert evaluate("f()", procedure(body, IO) + TRACE) == "ab!\n0"


def test_while_tests_its_condition_before_each_turn():
    body = "n = 2\nwhile trace('?', n):\n    put_char('.')\n    n = n - 1\nreturn n"
    assert evaluate("f()", procedure(body, IO) + TRACE) == "?.?.?\n0"


def test_return_leaves_nested_loops():
    assert run("while 1:\n  while n:\n    return n\n  n = n + 3") == "3"


@pytest.mark.parametrize(("n", "result"), [(-1, "1"), (97, "2"), (10, "3"), (5, "5")])
def test_literal_patterns(n, result):
    body = """
        switch n:
            case -1:
                return 1
            case 'a':
                return 2
            case '\\n':
                return 3
            case 0.5:
                return 4
            case other:
                return other
    """
    assert run(body, n) == result


def test_bindings_outlast_the_switch():
    body = """
        switch range(0, n):
            case Cons(_, Cons(x, _)):
                pass
            case _:
                x = -1
        return x
    """
    assert (run(body, 3), run(body, 1)) == ("1", "-1")


def test_a_case_that_fails_binds_nothing():
    body = """
        x = 1
        switch Pair(5, 6):
            case Pair(x, 0):
                pass
            case _:
                pass
        return x
    """
    assert run(body) == "1"


def test_the_subject_is_evaluated_once():
    body = "switch trace('s', 2):\n  case 1:\n    return 1\n  case _:\n    return 2"
    assert evaluate("f()", procedure(body, IO) + TRACE) == "s\n2"


def test_parameterless_and_nullary_constructors():
    text = "type T:\n  Bare\n  Call()\n" + procedure(
        "switch t:\n  case Bare:\n    return 1\n  case Call():\n    return 2", "f(t :: T) :: Num"
    )
    assert evaluate("Triple(f(Bare), f(Call()), [Bare, id(Call)()])", text) == (
        "Triple(1, 2, [Bare, Call()])"
    )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1\nreturn 2", "this statement is never reached"),
        ("switch n:\n case _:\n  return 1\n case 0:\n  return 2", "earlier cases match all"),
        ("Pair(1, 2).fst := 3\nreturn 1", "this updated copy is thrown away"),
    ],
)
def test_warnings(body, message):
    [warning] = load(procedure(body)).warnings
    assert warning.message.startswith(message)
    assert run(body) == "1"
