"""What `--dialect`, `--strict` and `--style` change."""

import pytest

from tests.languages.pascaligo.running import errors, program, value, warnings

CAPTURE = """function f (const n : int) : int is begin
  var x : int := n;
  function get (const _u : unit) : int is begin skip end with x;
  function twice (const _u : unit) : int is begin skip end with get (Unit) * 2;
  x := 10
end with twice (Unit)"""


@pytest.mark.parametrize(
    ("text", "has", "lacks"),
    [
        ("const x : tez = 5mtz", "2019", "2020"),
        ("const x : tez = 5tez", "2020", "2019"),
        ("const x : tez = amount", "2021", "2023"),
        ("const x : tez = Tezos.amount", "0.31.0", "2023"),
        ("const x : tez = Tezos.get_amount ()", "2023", "2021"),
        ("const x : list (int) = list 1 end", "0.33.0", "2022"),
        ('const x : int = 1; attributes ["inline"]', "2020", "2021"),
        ("[@inline] const x : int = 1", "2021", "2020"),
        ("type t is [@layout comb] record [a : int]", "2023", "2021"),
        ("const x : int = Option.unopt (Some (1))", "2023", "2021"),
        ("module M is { const x = 1 }", "2021", "2020"),
        ('procedure p (const b : bool) is begin if b then fail "x" else skip end', "2019", "2020"),
        ("function f (const b : bool) is { if b then skip } with 1", "2022", "2021"),
        (
            "function f (const b : int) : int is var x : int := b; block {skip} with x",
            "2019",
            "2021",
        ),
    ],
)
def test_a_spelling_belongs_to_its_versions(text: str, has: str, lacks: str) -> None:
    assert program(text).declarations()
    assert program(text, dialect=has).declarations()
    assert "is not part of" in errors(text, dialect=lacks)[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("function f (const n : int) : int is block { n := 1 } with n", "`n` is a constant"),
        (CAPTURE, "a function captures the `var` `x`"),
    ],
)
def test_what_later_versions_refused_is_otherwise_a_warning(text: str, message: str) -> None:
    assert warnings(text) == [message]
    assert program(text, dialect="2020").declarations()
    assert message in errors(text, dialect="2021")[0]


def test_the_newest_meaning_that_checks_is_used() -> None:
    new = "function f (const a : tez) is a - 2mutez"
    old = new + " const zero : tez = f (2mutez)"
    assert value("f (3mutez)", new) == "Some (1mutez)"
    assert value("f (3mutez)", old) == value("f (3mutez)", new, dialect="2021") == "1mutez"
    assert value("f (1mutez)", old).startswith("fails")
    assert "`option (tez)`" in errors(old, dialect="2023")[0]
    assert errors(old + "\nconst x = y") == ["2:11: there is no variable `y`"]
    ticket = "const t : ticket (int) = Tezos.create_ticket (1, 2n)"
    assert value("Tezos.read_ticket (t).0.1", ticket) == "(1, 2n)"


def test_the_last_versions_curry() -> None:
    text = (
        "function minus (const a : int; const b : int) is a - b const g : int -> int -> int = minus"
    )
    for dialect in (None, "0.73.0"):
        found = value(
            "(g (5, 2), minus (1) (3), List.map (minus (9), list [1]))", text, dialect=dialect
        )
        assert found == "(3, -2, list [8])"
    assert "is expected" in errors(text, dialect="2023")[0]


@pytest.mark.parametrize(
    ("expression", "dialect", "old", "new"),
    [
        ("get_force (1, map [2 -> 2])", "2019", 'fails with "GET_FORCE"', 'fails with "MAP FIND"'),
        (
            "assert_some ((None : option (int)))",
            "2021",
            'fails with "ASSERT_SOME"',
            'fails with "failed assert some"',
        ),
        (
            'address ((get_entrypoint ("%go", sender) : contract (int)))',
            "2020",
            'fails with "bad address for get_entrypoint (%go)"',
            'fails with "bad address for get_entrypoint"',
        ),
        ("{ var n := 4; var c := 0; for i := 1 to n { n -= 1; c += 1 } } with c", "2021", "2", "4"),
        ("{ var x := 1; const y = { x := 2 } with x } with (x, y)", "2021", "(1, 2)", "(2, 2)"),
    ],
)
def test_meaning(expression: str, dialect: str, old: str, new: str) -> None:
    assert (value(expression, dialect=dialect), value(expression)) == (old, new)


def test_early_versions_prefer_the_context_to_a_variable_of_its_name() -> None:
    text = "function f (const amount : tez) : tez is amount"
    assert value("f (5mutez)", text) == "5mutez"
    assert value("f (5mutez)", text, dialect="2021") == "0mutez"
    assert "the predefined `amount`" in warnings(text, dialect="2021")[0]


def test_strict_is_the_manual() -> None:
    assert (value("f (1)", CAPTURE), value("f (1)", CAPTURE, strict=True)) == ("2", "20")
    assert warnings(CAPTURE, strict=True) == []
    both = '(string_slice (1n, 1n, "abc"), string_slice (1n, 9n, "abc"), 3mtz - 1mtz, list [1])'
    assert value(both, strict=True) == '(Some ("b"), None, 2mtz, list 1 end)'
    assigning = "function f (const n : int) : int is begin n := 1 end with n"
    assert "is a constant" in errors(assigning, strict=True)[0]
    recursive = "recursive function f (const n : int) : int is f (n)"
    assert "no recursion" in errors(recursive, strict=True)[0]


def test_the_manuals_own_spellings() -> None:
    text = """
    type price = mutez
    type coin = Heads | Tails of price
    function worth (const c : coin) : price is match c with Heads -> 0mtz | Tails (p) -> p
    function check (const c : coin) : unit is
      const limit : price = 5mtz
      function over (const p : price) : bool is begin skip end with p > limit
      begin
        case c with Tails p -> if over (p) then fail "dear" else skip | _ -> skip end
      end"""
    assert value("(worth (Tails (3mtz)), check (Heads))", text, strict=True) == "(3mtz, Unit)"
    assert value("check (Tails (6mtz))", text) == 'fails with "dear"'


@pytest.mark.parametrize(
    ("verbose", "terse"),
    [
        ("type t is record a : int end", "type t is record [a : int]"),
        ("const x = map 1 -> 2 end", "const x = map [1 -> 2]"),
        ("const x = case 1 of _ -> 2 end", "const x = case 1 of [ _ -> 2 ]"),
        ("const x = begin skip end with 1", "const x = block { skip } with 1"),
    ],
)
def test_a_style_may_be_enforced(verbose: str, terse: str) -> None:
    assert program(f"{verbose} {terse}").declarations()
    assert program(terse, strict=True, style="terse").declarations()
    assert "verbose style is asked for" in errors(terse, strict=True)[0]
    assert "verbose style is asked for" in errors(terse, style="verbose")[0]
    assert "terse style is asked for" in errors(verbose, style="terse")[0]


@pytest.mark.parametrize("dialect", ["2018", "1.0.0", "0.74.0", "latest"])
def test_an_unknown_dialect_is_refused(dialect: str) -> None:
    assert "is not a dialect" in errors("", dialect=dialect)[0]


SHRINKING_BOUND = """function f (var n : int) is {
  var rounds := 0;
  for i := 1 to n { n := n - 1; rounds := rounds + 1 }
} with rounds """
INNER_ASSIGNMENTS = """function g (var x : int) is {
  const declared = if x > 0 then { x := x + 1 } with 0 else 0;
  const passed = abs ({ x := x + 10 } with declared)
} with (x, passed) """


@pytest.mark.parametrize(
    ("spelling", "expected"),
    [
        ("", "(4, 12)"),
        ("type t is record a : int end", "(2, 1)"),
        ("const who = Tezos.sender", "(2, 2)"),
        ("const who = Tezos.get_sender ()", "(4, 12)"),
        # No version read both, and the last is the manual's.
        ("type t is record a : int end const who = Tezos.get_sender ()", "(4, 12)"),
        ("type t is record a : int end const fee = 1mtz", "(4, 12)"),
    ],
)
def test_a_source_that_only_old_versions_read_gets_their_meaning(
    spelling: str, expected: str
) -> None:
    assert value("(f (4), g (1).0)", SHRINKING_BOUND + INNER_ASSIGNMENTS + spelling) == expected


@pytest.mark.parametrize(("dialect", "kept"), [("0.41.0", "1"), ("0.42.0", "2"), ("0.53.0", "12")])
def test_assignments_in_a_block_expression_came_to_outlive_it(dialect: str, kept: str) -> None:
    assert value("g (1).0", INNER_ASSIGNMENTS, dialect=dialect) == kept


def test_the_first_iterators_took_the_collection_first() -> None:
    text = """function add (const total : int; const n : int) : int is total * 10 + n
    function double (const n : int) : int is 2 * n
    const digits : int = set_fold (set [2; 1], 7, add)
    const doubled : list (int) = list_map (list [1; 2], double)"""
    for dialect in (None, "2019"):
        assert value("(digits, doubled)", text, dialect=dialect) == "(712, list [2; 4])"
    assert "is expected" in errors(text, dialect="2020")[0]


@pytest.mark.parametrize(
    ("arms", "message", "early"),
    [
        ("A -> 1 | B -> 2", "`A` holds a value of type `int`", "0.9.0"),
        ("_ -> 1 | A (_) -> 2", "a pattern that can never match", "0.31.0"),
    ],
)
def test_early_versions_took_looser_cases(arms: str, message: str, early: str) -> None:
    text = f"type t is A of int | B function f (const x : t) : int is case x of [ {arms} ]"
    assert value("f (A (5))", text) == value("f (A (5))", text, dialect=early) == "1"
    assert message in warnings(text)[0]
    assert message in errors(text, dialect="2023")[0]


def test_a_repeated_pattern_is_always_refused() -> None:
    text = "const x = case Some (1) of [ Some (a) -> a | None -> 0 | Some (b) -> b ]"
    assert "can never match" in errors(text)[0]
