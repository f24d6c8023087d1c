"""Assignments, patches, loops, matching, closures and recursion."""

import pytest

from tests.languages.pascaligo.running import errors, value, warnings

NESTED = 'var m := map [1 -> record [n = 1; tags = set ["a"]; inner = map ["x" -> 1]]];'


@pytest.mark.parametrize(
    ("statements", "result", "expected"),
    [
        ("var x := 1; { var x := 2; x := 3 }; x += 10", "x", "11"),
        ("var o := Some (1); o := None", "o", "None"),
        ("var t := (1, (2, 3)); t.1.0 := 9", "t", "(1, (9, 3))"),
        ("var xs := nil; xs := 1 # xs", "xs", "list [1]"),
        (NESTED + 'm[1].inner["y"] := 2', "Map.find (1, m).inner", 'map ["x" -> 1; "y" -> 2]'),
        (NESTED + "m[2].n := 5", "size (m)", "1n"),
        (NESTED + 'remove "x" from map m[1].inner', "Map.find (1, m).inner", "map []"),
        (NESTED + 'remove "a" from set m[1].tags', "Map.find (1, m).tags", "set []"),
        (NESTED + "patch m[1] with record [n += 4]", "Map.find (1, m).n", "5"),
        (
            "var r := record [a = 1; b = 2]; patch r with record [a = r.b; b = r.a]",
            "r",
            "record [a = 2; b = 1]",
        ),
        ("var r := record [a = 1]; patch r with record []", "r", "record [a = 1]"),
        ("var s := set [1]; patch s with set 3; 2 end", "s", "set [1; 2; 3]"),
        ("var s := set [1]; patch s with set (set [5]); skip", "s", "set [1; 5]"),
        ("var m := map [1 -> 1]; patch m with map [2 -> 2; 2 -> 3]", "m", "map [1 -> 1; 2 -> 3]"),
        ("var m := big_map [1 -> 1]; patch m with map [2 -> 5]", "m[2]", "Some (5)"),
        (
            "var m := map [1 -> 1]; const o = map [1 -> 7]; patch m with map (o)",
            "m",
            "map [1 -> 7]",
        ),
        (
            'var m := map [1 -> 1]; m[failwith ("key")] := failwith ("value")',
            "m",
            'fails with "key"',
        ),
        ("var x := 1; const y = x + ({ x := 5 } with 10) + x", "y", "16"),
        ("var n := 0; for i := 1 to 7 step 3 { n := n * 10 + i }", "n", "147"),
        ("var n := 0; for i := 2 to 1 { n := 1 }", "n", "0"),
        ("var n := 0n; for i := 1n to 3n { n := n * 10n + i }", "n", "123n"),
        ("var n := 9n; for i := 2n down to 0n { n := n * 10n + i }", "n", "9210n"),
        ("var n := 0; for x in set 2; 1 end { n := n * 10 + x }", "n", "12"),
        ("var n := 0; for (a, b) in list [(1, 2)] { n := a - b }", "n", "-1"),
        ("var n := 0; for k -> v in map map [2 -> 1; 1 -> 5] { n := n * 10 + k * v }", "n", "52"),
        ("var xs := list [1; 2]; for x in list xs { xs := x # xs }", "xs", "list [2; 1; 1; 2]"),
        ("var n := 1; while n < 20 { n *= 3 }", "n", "27"),
        ("var n := 0; if False then if True then n := 1 else n := 2", "n", "0"),
        ("var n := 0; if n = 1 then n := 5; else n := 6", "n", "6"),
        ('if True then fail "stop" else skip', "1", 'fails with "stop"'),
        ("var fail := 1; var match := 2; fail := match", "fail", "2"),
        ('var attributes := map ["a" -> 1]; attributes ["a"] := 2', 'attributes["a"]', "Some (2)"),
        ("const (a, record [b; c = (d, _)]) = (1, record [b = 2; c = (3, 4)])", "a + b + d", "6"),
        ("type t is A | B; module M is { const b = B }", "M.b", "B"),
        ("var x := 1; function f (const _ : unit) is x; x := 2", "f ()", "1"),
        (
            "var x := 1; function f (const _ : unit) is { x += 1 } with x",
            "(f (), f (), x)",
            "(2, 2, 1)",
        ),
        ("function f (var n : int) is { n := 0 }; var m := 5; f (m)", "m", "5"),
    ],
)
def test_block(statements: str, result: str, expected: str) -> None:
    assert value(f"{{ {statements} }} with {result}") == expected


def test_nested_and_literal_patterns_are_tried_in_order() -> None:
    text = """
    type shape is Dot | Line of int * option (string)
    function kind (const s : list (shape)) is
      case s of [
      | nil -> 0
      | list [Dot] -> 1
      | Line (-1, _) # _ -> 2
      | Line (_, Some ("x")) # _ -> 3
      | _ # _ # _ -> 4
      | Line (n, _) # _ -> n ]"""
    calls = [
        "nil",
        "list [Dot]",
        'list [Line (-1, Some ("x"))]',
        'list [Line (0, Some ("x")); Dot]',
        "list [Dot; Dot]",
        "list [Line (9, None)]",
    ]
    assert value(f"List.map (kind, list [{'; '.join(calls)}])", text) == "list [0; 1; 2; 3; 4; 9]"


@pytest.mark.parametrize(
    ("type_", "arms", "missing"),
    [
        ("option (bool)", "None -> 0 | Some (True) -> 1", "Some (False)"),
        ("list (int)", "nil -> 0 | list [_] -> 1", "_ # _ # _"),
        ("nat * unit", "(0n, Unit) -> 0", "(1n, _)"),
        ("record [a : bool; b : int]", "record [a = True; b] -> b", "record [a = False; b = _]"),
    ],
)
def test_an_incomplete_case_shows_what_is_missing(type_: str, arms: str, missing: str) -> None:
    (error,) = errors(f"function f (const x : {type_}) is\ncase x of [{arms}]")
    assert error == f"2:1: this `case` is not complete: `{missing}` is missing"


def test_tail_recursion_is_a_loop_and_other_recursion_works() -> None:
    text = """
    recursive function sum (const n : int; const total : int) : int is
      case n of [ 0 -> total | -1 -> failwith ("low")
                | _ -> { const m = n - 1 } with sum (m, total + n) ]
    recursive function last<a> (const xs : list (a); const x : a) : a is
      case xs of [ nil -> x | y # ys -> last (ys, y) ]
    function scaled (const k : int) is {
      recursive function factorial (const n : int) : int is
        if n = 0 then k else n * factorial (n - 1)
    } with factorial (4)"""
    assert (
        value('(sum (100, 0), last (list ["a"; "b"], ""), scaled (2))', text) == '(5050, "b", 48)'
    )
    assert "may call itself only as its last act" in errors(text, dialect="2023")[0]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("{ for x in list [1] { skip } } with x", "there is no variable `x`"),
        ("{ { const y = 1 } } with y", "there is no variable `y`"),
        ("{ const (y, y) = (1, 2) } with y", "`y` is bound twice"),
        ("{ const Some (y) = Some (1) } with y", "does not match `None`"),
        ("case a of [ 1 -> 1 | 1 -> 2 | _ -> 3 ]", "can never match"),
        ("{ abs (a) } with a", "has type `nat`, but `unit` is expected"),
        ("{ abs (a) := 1 } with a", "only a variable"),
        ("{ for x in a { skip } } with a", "not a list, a set or a map"),
        ("{ remove 1 from set a } with a", "`set (_)` is expected"),
        ("{ } with a", "this block is empty"),
        ("{ skip }", "without `with`"),
        ("f (a)", "declare it with `recursive function`"),
    ],
)
def test_refusal(body: str, message: str) -> None:
    assert message in errors(f"function f (var a : int) : int is {body}")[0]


def test_unused_variables_are_warned_of_unless_they_start_with_an_underscore() -> None:
    text = "function f (const a : int; const _b : int) is { var c := 1; c := 2 } with 0"
    assert warnings(text) == ["`a` is never used", "`c` is never used"]
