"""Each program is refused with one error, at the text that the case names."""

import pytest

from sagnac.languages.interface import Options
from sagnac.languages.mars import frontend
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source
from tests.languages.mars.running import errors, load, procedure

TYPES = "type T:\n  Bare\n  Call()\n  One(x :: Num)\n"


def switch(subject: str, *patterns: str) -> str:
    cases = "".join(f"  case {pattern}:\n    pass\n" for pattern in patterns)
    return f"switch {subject}:\n{cases}return 0"


BODIES = [
    # Assignment
    ("x = 1\nx = Nil\nreturn 0", "x", "the variable `x` must have type `Num`, but has type `List("),
    ("var x :: Num\nx = Nil\nreturn 0", "x", "the variable `x` must have type `Num`"),
    ('n = "a"\nreturn 0', "n", "but has type `Array(Num)`"),
    ("Pair(a, b) = 1\nreturn a", "Pair(a, b)", "against `Pair` must have type `Pair(a, b)`"),
    ("Pair(n, _) = Pair(Nil, 1)\nreturn 0", "n", "the variable `n` must have type `Num`"),
    ("1 = n\nreturn 0", "1", "this pattern misses `0`"),
    ("Cons(h, _) = range(0, n)\nreturn h", "Cons(h, _)", "this pattern misses `Nil`"),
    ("Pair(a, 0) = Pair(1, 0)\nreturn a", "Pair(a, 0)", "misses `Pair(_, 1)`"),
    ("Pair(a, a) = Pair(1, 1)\nreturn a", "a", "bound twice"),
    ("x = Nil\nx = Cons(x, Nil)\nreturn 0", "x", "must have type `List(a)`"),
    # Field update
    ("Cons(1, Nil).head =! Nil\nreturn 0", "Nil", "the field `head` must have type `Num`"),
    ("Pair(1, 2).head =! 1\nreturn 0", "head", "`Pair(Num, Num)` has no field `head`"),
    ("return n.head", "head", "`Num` has no field `head`"),
    ("return (Pair(1, 2).fst := Nil).snd", "Nil", "the field `fst` must have type `Num`"),
    ("n =! 1\nreturn 0", "=!", "updates a field"),
    ("p = Pair(1, 2)\np.fst = 1\nreturn 0", ".", "cannot assign to a field"),
    # Return and conditions
    ("return Nil", "Nil", "the result must have type `Num`"),
    ("if Nil:\n  pass\nreturn 0", "Nil", "a condition must have type `Num`"),
    ('if n:\n  pass\nelif "":\n  pass\nreturn 0', '""', "a condition must have type `Num`"),
    ("while Nil:\n  pass\nreturn 0", "Nil", "a condition must have type `Num`"),
    # Switch
    (switch("n", "0", "1"), "switch", "no case for `2`"),
    (switch("range(0, n)", "Nil"), "switch", "no case for `Cons(_, _)`"),
    (switch("range(0, n)", "Nil", "Cons(_, Nil)"), "switch", "for `Cons(_, Cons(_, _))`"),
    (switch("Bare", "Bare", "One(_)"), "switch", "no case for `Call()`"),
    (switch("Nil", "n"), "n", "the variable `n` must have type `Num`"),
    (switch("Nil", "-1", "_"), "-1", "against a number must have type `Num`"),
    (switch("Nil", "'a'", "_"), "'a'", "against a number must have type `Num`"),
    (switch("n", "Nil", "_"), "Nil", "against `Nil` must have type `List(a)`"),
    (switch("Bare", "Bare()", "_"), "Bare()", "is parameterless"),
    (switch("Bare", "Call", "_"), "Call", "is nullary"),
    (switch("Bare", "One", "_"), "One", "has 1 parameter, not 0"),
    (switch("Bare", "One(_, _)", "_"), "One(_, _)", "has 1 parameter, not 2"),
    (switch("Bare", "Two", "_"), "Two", "unknown constructor `Two`"),
    ("switch n:\n  case x:\n    pass\nx = Nil\nreturn 0", "x", "must have type `Num`"),
    # Flow
    ("if n:\n  x = 1\nreturn x", "x", "`x` may be unset"),
    ("while n:\n  x = 1\nreturn x", "x", "`x` may be unset"),
    ("var x :: Num\nreturn x", "x", "`x` may be unset"),
    ("x = x + 1\nreturn x", "x", "`x` may be unset"),
    (switch("Just(1)", "Just(x)", "Nothing")[:-1] + "x", "x", "`x` may be unset"),
    ("if n:\n  x = 1\nelse:\n  x = Nil\nreturn 0", "x", "must have type `Num`"),
    ("pass", "f", "can reach its end without `return`"),
    ("if n:\n  return 1", "f", "can reach its end without `return`"),
    ("while n:\n  return 1", "f", "can reach its end without `return`"),
    # Expressions
    ("return lenght(Nil)", "lenght", "unknown name `lenght`"),
    ("return abs(1, 2)", "abs(1, 2)", "`abs` takes 1 argument, not 2"),
    ("return min(1)", "min(1)", "`min` takes 2 arguments, not 1"),
    ("return true()", "true", "`true` is not a function"),
    ("return abs(Nil)", "Nil", "argument 1 of `abs` must have type `Num`"),
    ("return 1 + Nil", "Nil", "an operand of `+`"),
    ("return 1 == Nil", "Nil", "the right side of `==`"),
    ("return array_length([1, Nil])", "Nil", "like those before it"),
    ("return put_char(1)", "put_char(1)", "only an `io` procedure may"),
    ("g = put_char\nreturn g(1)", "g(1)", "only an `io` procedure may"),
    ("g = abs\ng(1)\ng = put_char\nreturn 0", "g", "`Num -> io Num`"),
    ("return length(map(put_char, Nil))", "put_char", "but has type `Num -> io Num`"),
    ("var x :: a\nreturn 0", "a", "unknown type variable `a`"),
    # Syntax
    ("return", "", "expected an expression, found the end of the line"),
    ("for = 1", "for", "the reserved word `for`"),
    ("if n: return 1", "return", "expected the end of the line"),
    ("if n:\nreturn 1", "return", "expected an indented block"),
    ("pass\n  return 1", "return", "no block starts before it"),
    ("if n:\n    pass\n  return 1", "return", "matches no enclosing block"),
    ("pass\nvar x :: Num", "var", "at the start of a procedure"),
    ("return 1 < 2 < 3", "<", "do not chain"),
    ("return (1", "(", "never closed"),
    ("return (1]", "]", "expected `)`"),
    ("return 12ab", "12ab", "is not a number"),
    ("return 'ab'", "'ab'", "holds one byte"),
    ('error("a\\q")', "\\q", "unknown escape"),
    ('error("a)', '"', "not closed on its line"),
    ("return \u201c1", "\u201c", 'looks like `"`'),
    ("return " + "(" * 501 + "1" + ")" * 501, "1", "nested more than 500 deep"),
]

FILES = [
    ("def k :: Num = 1\ndef k :: Num = 2", "k", "the procedure `k` is declared twice"),
    ("type A:\n  X\ntype A:\n  Y", "A", "the type `A` is declared twice"),
    ("type A:\n  X\ntype B:\n  X", "X", "the constructor `X` is declared twice"),
    ("type A:\n  X(a :: Num, a :: Num)", "a", "the field `a` is declared twice"),
    ("type A:\n  X(a :: Num)\n  Y(a :: A)", "a", "has type `Num` in another constructor"),
    ("type A:\n  X(b)", "b", "unknown type variable `b`"),
    ("def f(x :: Num, x :: Num) :: Num = x", "x", "the variable `x` is declared twice"),
    ("def f(x :: List) :: Num = 1", "List", "takes 1 type argument, not 0"),
    ("def f(x :: Lst(a)) :: Num = 1", "Lst(a)", "unknown type `Lst`"),
    ("def f(x :: a) :: Num = x", "x", "must have type `Num`, but has type `a`"),
    ("def f(x :: a) :: b = x", "x", "must have type `b`, but has type `a`"),
    ("def f(x) :: Num = 1", ")", "expected `::` and the type of `x`"),
    ("def k :: io Num = 1", "k", "a constant cannot do input and output"),
    ("x = 1", "x", "expected `def`, `type` or `import`"),
    ("import nowhere", "nowhere", "cannot find the module `nowhere`"),
]
CASES = [(procedure(body) + TYPES, *rest) for body, *rest in BODIES] + FILES


@pytest.mark.parametrize(("text", "place", "message"), CASES, ids=[case[2] for case in CASES])
def test_refusal(text, place, message):
    [error] = errors(text)
    assert message in error.message
    assert error.span.text == place


def test_checking_goes_on_after_an_error():
    text = procedure("x = nowhere\ny = x + Nil\nreturn y") + "def g :: Num = Nil"
    assert [error.span.line for error in errors(text)] == [2, 3, 5]


def test_parsing_goes_on_at_the_next_declaration():
    assert [error.span.line for error in errors("def a :: = 1\ndef b :: Num = +")] == [1, 2]


def test_a_file_imports_the_prelude_itself():
    with pytest.raises(Refusal, match="add `import prelude`"):
        frontend.load(Source("bare.mar", "def k :: Num = abs(1)"), Options())


@pytest.mark.parametrize(
    "body",
    [
        "if n:\n  x = 1\nelse:\n  x = 2\nreturn x",
        "if n:\n  x = 1\nelse:\n  return 0\nreturn x",
        'if n:\n  x = 1\nelse:\n  error("no")\nreturn x',
        "while 1:\n  pass",
    ],
)
def test_flow_that_is_sure_is_accepted(body):
    assert load(procedure(body)).warnings == []
