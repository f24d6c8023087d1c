"""Expressions, the library, modules, and programs that are long or deep."""

import io
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sagnac.languages.interface import Options
from sagnac.languages.mars import frontend
from sagnac.languages.mars.checker.definitions import Procedure
from sagnac.languages.mars.checker.library import builtins, prelude
from sagnac.languages.mars.checker.statements import check_body
from sagnac.languages.mars.evaluator import arrays
from sagnac.languages.mars.evaluator.natives import Console, natives
from sagnac.source.diagnostics import Diagnostics, Refusal
from sagnac.source.reading import read_source
from sagnac.source.text import Source
from tests.languages.mars.running import Prompt, evaluate, failure, procedure

BIG = 10**30


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1 + 2 * 3 - 4", "3"),
        ("10 - 3 - 2", "5"),
        ("-(2 + 3) * -2", "10"),
        ("[7 // 2, 7 // -2, -7 // 2, 7 % -2, -7 % 2]", "[3, -4, -4, -1, 1]"),
        (
            "[6 / 3, 7 / 2, 0.5 + 0.5, 2.0, 7.5 // 2, 7.5 % 2, -(1 / 4)]",
            "[2, 3.5, 1, 2, 3, 1.5, -0.25]",
        ),
        ("1e30 + 1", str(BIG + 1)),
        ("(1e30 + 3) / 1", str(BIG + 3)),
        ("(0.5 + 0.5) * 1e30 + 1", str(BIG + 1)),
        ("(1e30 + 2) * 0.5", str(BIG // 2 + 1)),
        ("[1 / 1e400, 0.5 / 1e400, 1e30 / 0.5 - 2e30, 3 / 1.5]", "[0, 0, 0, 2]"),
        ("1e400 / 3 // 1e399", "3"),
        ("1e400 * 1.5 == 15e399", "1"),
        ("1e5000", "1" + "0" * 5000),
        ("[1 < 2, 2 <= 1, 1 != 1, (1 < 2) + (2 > 1), -(1 == 1)]", "[1, 0, 0, 2, -1]"),
        ("[and(2, 3), and(2, 0), or(0, 5), or(0, 0), not(3), not(0)]", "[1, 0, 1, 0, 0, 1]"),
        (
            "[id(and)(2, 3), id(and)(0, 1), id(or)(0, 5), id(or)(0, 0), id(not)(3)]",
            "[1, 0, 1, 0, 0]",
        ),
        ("[true, false, abs(-2), floor(-0.5), min(1, 2), max(1, 2)]", "[1, 0, 2, -1, 1, 2]"),
        ("['a', '\\n', '\\x7f', '\\'']", "[97, 10, 127, 39]"),
        ('"a\\"\u00e9"', "[97, 34, 195, 169]"),
        ('["ab" < "b", "a" < "ab", "ab" == "ab", eq([], [1])]', "[1, 1, 1, 0]"),
        ("[cmp(Nil, Cons(1, Nil)), cmp(Pair(1, 3), Pair(1, 2)), cmp(2, 2)]", "[-1, 1, 0]"),
        ('show(Just(1.5)) == "Just(1.5)"', "1"),
        ("array_concat(array(2, 7), array_add([1], 2))", "[7, 7, 1, 2]"),
        ("array_replace([1, 2], 4 / 4, 5)", "[1, 5]"),
        ("Cons(1, Nil).tail := Cons(2, Nil)", "Cons(1, Cons(2, Nil))"),
        ("list_to_array(map(max(2, ...), range(1, 4)))", "[2, 2, 3]"),
        ("list_to_array(map(Just, filter(abs, array_to_list([1, 0, 2]))))", "[Just(1), Just(2)]"),
        (
            "list_to_array(foldr(Cons, range(5, 6), append(range(0, 1), range(1, 3))))",
            "[0, 1, 2, 5]",
        ),
        ("[length(range(3, 0)), sum(range(0.5, 3)), sum(reverse(range(0, 5)))]", "[0, 4.5, 10]"),
        ("compose(abs, flip(const, 0, ...), ...)(-3)", "3"),
        ("Quadruple(1, 2, 3, abs).fth", "<function>"),
        ("print(Pair(1, Nil))", "Pair(1, Nil)\n0"),
    ],
    ids=lambda text: text[:40],
)
def test_value(expression, value):
    assert evaluate(expression) == value


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(
    st.integers(-BIG, BIG), st.integers(-1000, 1000).filter(bool), st.sampled_from(["*", "//", "%"])
)
def test_whole_results_of_fractional_arithmetic_are_exact(whole, quarters, operator):
    exact = eval(f"a {operator} b", {"a": whole * 4, "b": Fraction(quarters, 4)})
    if exact.denominator == 1:
        assert Fraction(evaluate(f"{whole * 4} {operator} ({quarters} / 4)")) == exact


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("1 / 0", "division by zero"),
        ("1.5 // 0", "division by zero"),
        ("1 % 0", "division by zero"),
        ("and(0, 1 // 0)", "division by zero"),
        ('error("no luck")', "no luck"),
        ("array_ref([1], -1)", "an array of length 1 has no index -1"),
        ("array_replace([1], 0.5, 1)", "an array of length 1 has no index 0.5"),
        ("array(-1, 0)", "an array cannot have the length -1"),
        ("array(1e20, 0)", "an array cannot have more than 100,000,000 items"),
        ("put_char(256)", "256 is not a byte, from 0 to 255"),
        ("print_string([0.5])", "0.5 is not a byte, from 0 to 255"),
        ("abs == abs", "functions cannot be compared"),
    ],
)
def test_runtime_error(expression, message):
    assert failure(expression).message == message


def test_a_runtime_error_is_located_in_the_users_code():
    text = "def f(n :: Num) :: Num = 1 + 10 // n\ndef g :: Num = print_width(Nil.head)\n"
    text += "def print_width(n :: Num) :: Num = n"
    assert failure("map(f, range(0, 1))", text).span.text == "//"
    assert failure("g", text).span.text == "Nil.head"
    assert failure("1 + print_string([-1])").span.text == "print_string([-1])"


def test_input():
    assert evaluate("[get_line(), get_line(), get_line()]", stdin=b"a\nb") == "[[97], [98], []]"
    assert evaluate("[get_char(), get_char()]", stdin=b"\xff") == "[255, -1]"


def test_functions_that_do_input_and_output_are_values():
    text = "def twice(f :: Num -> io Num, x :: Num) :: io Num = f(x) + f(x)"
    assert evaluate("twice(put_char, 'a') + twice(abs, -1)", text) == "aa\n2"


def test_constants():
    text = """
        def shared :: Pair(Num, Num) = Pair(1, 2)
        def fresh :: Pair(List(a), Num) = Pair(Nil, 0)
        def unused :: Num = 1 // 0
        def circular :: Num = circular + 1
        def f() :: Pair(Num, List(Array(Num))):
            shared.fst =! 5
            fresh.fst =! Cons(1, Nil)
            return Pair(shared.fst, fresh.fst)
    """
    assert evaluate("f()", text) == "Pair(5, Nil)"
    assert failure("circular", text).message == "the constant 'circular' needs its own value"


def test_recursive_polymorphic_types_in_any_order():
    text = """
        def size(t :: Rose(a)) :: Num = 1 + sum(map(size, t.children))
        type Rose(a):
            Rose(label :: a, children :: List(Rose(a)))
    """
    assert evaluate('size(Rose("a", Cons(Rose("b", Nil), Nil)))', text) == "2"


def test_a_files_names_hide_the_preludes_without_changing_it():
    text = "def reverse(x :: Num) :: Num = -x\ndef not(x :: Num) :: Num = 7"
    assert evaluate("map(reverse, Cons(not(1), Nil))", text) == "Cons(-7, Nil)"


def test_names_that_python_reserves():
    text = procedure("class = lambda\nmatched = class\nreturn matched", "is(lambda :: Num) :: Num")
    assert evaluate("is(3)", text) == "3"


def test_layout():
    text = "def f(\n  n :: Num,  # why\n) :: Num:\n\n"
    text += "\t# a comment\n\tif n:\n\t\treturn 1 + \\\n 1\n\treturn 0"
    assert evaluate("f(1)", text.replace("\n", "\r\n")) == "2"


def test_cycles_print_and_compare():
    prompt = Prompt()
    prompt("x = Cons(1, Nil)\nx.tail =! x\ny = Cons(1, Cons(1, Nil))\ny.tail.tail =! y")
    assert prompt("Pair(x, x)") == "Pair(Cons(1, ...), Cons(1, ...))"
    assert prompt("x == y") == "1"


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.sampled_from("racv"), st.integers(0, 3), st.integers(0, 99)), max_size=25)
)
def test_every_version_of_an_array_keeps_its_items(steps):
    versions = [(arrays.array(12, 0), [0] * 12)]
    for kind, age, number in steps:
        version, model = versions[max(0, len(versions) - 1 - age)]
        index = number % len(model)
        if kind == "r":
            changed = [*model[:index], number, *model[index + 1 :]]
            versions.append((arrays.array_replace(version, index, number), changed))
        elif kind == "a":
            versions.append((arrays.array_add(version, number), [*model, number]))
        elif kind == "c" and len(model) < 100:
            versions.append((arrays.array_concat(version, version), model + model))
        else:
            assert arrays.array_ref(version, index) == model[index]
    assert [version.contents() for version, _ in versions] == [model for _, model in versions]


def test_the_library_is_well_typed_and_complete():
    problems = Diagnostics()
    for value in prelude().values.values():
        if isinstance(value, Procedure):
            check_body(value, problems)
    assert problems.items == []
    assert set(natives(Console(io.BytesIO(), io.BytesIO()))) == set(builtins().values)


def test_imports_merge_and_may_be_circular(tmp_path, monkeypatch):
    (tmp_path / "lib").mkdir()
    (tmp_path / "a.mar").write_text("import b\ndef a :: Num = b + c")
    (tmp_path / "b.mar").write_text("import a\nimport c\ndef b :: Num = abs(-1)")
    (tmp_path / "lib/c.mar").write_text("import prelude\ndef c :: Num = 2")
    root = read_source(tmp_path / "a.mar")

    def value(options):
        return frontend.evaluate(Source("e", "a"), root, options, io.BytesIO(), io.BytesIO())

    with pytest.raises(Refusal, match="cannot find the module `c`"):
        value(Options())
    assert value(Options(include_dirs=[str(tmp_path / "lib")])) == "3"
    monkeypatch.setenv("MARSPATH", str(tmp_path / "lib"))
    assert value(Options()) == "3"


@pytest.mark.main_thread
def test_deep_recursion_needs_no_large_stack():
    text = """
        def down(n :: Num) :: Num:
            if n:
                return 1 + compose(down, id, ...)(n - 1)
            return 0
    """
    assert evaluate("down(100000)", text) == "100000"


def test_endless_recursion_is_a_runtime_error():
    error = failure("f(0)", "def f(n :: Num) :: Num = f(n + 1)")
    assert error.message == "recursion is more than 1,100,000 calls deep"
    assert error.span.text == "f(n + 1)"


def test_a_list_of_a_million_items():
    text = "def big :: List(Num) = range(0, 1000000)"
    shown = evaluate("Pair(length(big), big)", text)
    assert shown.startswith("Pair(1000000, Cons(0, Cons(1, ")
    assert shown.endswith("Cons(999999, Nil" + ")" * 1_000_001)


def test_long_lists_compare_and_convert():
    assert evaluate("array_to_list(list_to_array(range(0, 50000))) == range(0, 50000)") == "1"


LONG = 10_000


@pytest.mark.parametrize(
    "body",
    ["x = 0\n" + "x = x + 1\n" * n + "return x" for n in [LONG]]
    + [
        "return " + " + ".join(["1"] * LONG),
        "return array_length([" + "n, " * LONG + "])",
        "if 0:\n  pass\n"
        + "".join(f"elif n == {i}:\n  return {i + 1}\n" for i in range(LONG))
        + "return 0",
        "switch n:\n"
        + "".join(f" case {i}:\n  return {i + 1}\n" for i in range(LONG))
        + " case _:\n  return 0",
    ],
    ids=["statements", "operators", "items", "elif", "cases"],
)
def test_long_is_not_deep(body):
    assert evaluate(f"f({LONG - 1})", procedure(body)) == str(LONG)


def test_loops_nest_deeper_than_pythons():
    loops = "".join(f"{' ' * depth}while n < 2:\n" for depth in range(60))
    inner = " " * 60
    body = f"{loops}{inner}seen = n\n{inner}n = n + 1\n{inner}if seen < 0:\n"
    body += f"{inner} return seen\nreturn n"
    assert evaluate("[f(0), f(-5)]", procedure(body)) == "[2, -5]"
    prompt = Prompt()
    assert prompt(f"n = 0\n{loops}{inner}n = n + 1\nn") == "2"


def test_expressions_nest_to_the_limit():
    assert evaluate("abs(1 + " * 499 + "1" + ")" * 499) == "500"
