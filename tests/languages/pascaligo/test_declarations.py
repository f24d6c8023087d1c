"""Inference, polymorphism and modules."""

import pytest

from sagnac.source.text import Source
from tests.languages.pascaligo.running import errors, outcome, program, refusal_of, value, warnings


def test_a_polymorphic_function_is_specialised_for_each_use() -> None:
    text = """
    type box (a) is Empty | Full of a
    function wrap<a> (const x : a) : box (a) is Full (x)
    function both<a, b> (const x : a; const y : b) is {
      function first<c> (const _ : c) is wrap (x)
    } with (first (y), first (1n), wrap (y))
    function same (const x : _a) : _a is x
    const nothing<a> : list (a) = nil"""
    found = value('(both (1, "b"), same (True), 1 # nothing, "a" # nothing)', text)
    assert found == '((Full (1), Full (1), Full ("b")), True, list [1], list ["a"])'


def test_what_a_polymorphic_function_needs_is_checked_at_each_use() -> None:
    text = """function equal<a> (const x : a; const y : a) is x = y
    function twice<b> (const x : b) is equal (x, x)
    const fine = twice (1)
    const wrong = twice (list [1])"""
    assert errors(text) == ["4:19: a value of type `list (int)` cannot be compared"]


def test_a_type_parameter_is_no_particular_type() -> None:
    assert "has type `a`, but `int`" in errors("function f<a> (const x : a) : int is x")[0]


def test_omitted_annotations_are_inferred_from_later_uses() -> None:
    text = """
    type point is record [x : int; y : nat]
    function height (const p : point) is { const get = function (const q) is q.y } with get (p)
    function next (const n) is n + 1"""
    assert value("(height (record [x = 1; y = 2n]), next (1))", text) == "(2n, 2)"


def test_a_shared_constructor_takes_the_type_that_fits() -> None:
    text = """
    type a is Set of int | Stop
    type b is Set of string | Stop | Go
    function of_a (const x : a) is case x of [ Set (n) -> n | Stop -> 0 ]
    const early = { const s = Stop } with of_a (s)"""
    loaded = program(text)
    names = [loaded.expression(Source("", e)).type_name for e in ("Set (1)", 'Set ("")', "Stop")]
    assert names == ["a", "b", "b"]
    assert value("early", text) == "0"


def test_modules_nest_alias_hide_and_extend_the_library() -> None:
    text = """
    module A is {
      type t is Left | Right
      [@private] const secret = 1
      module B is begin const x = secret + 1 end
    }
    module C is A.B
    module L is List
    module Option is { function zero (const _ : unit) is 0 }
    const x = 10"""
    found = value("(C.x, x, A.Left, L.length (nil), Option.zero (), Option.unopt (Some (1)))", text)
    assert found == "(2, 10, Left, 0n, 0, 1)"
    assert "named `secret`" in errors(text + " const y = A.secret")[0]
    assert [each.name for each in program(text).declarations()][:3] == ["A", "A.t", "A.Left"]


def test_a_later_declaration_does_not_reach_earlier_code() -> None:
    text = "const k = 1 function f (const _ : unit) is k const k = 2"
    assert value("(f (), k)", text) == "(1, 2)"


def test_a_call_takes_its_arguments_type_from_the_function() -> None:
    loaded = program(
        "module M is { function f (const a : option (address); const _ : list (int)) is a }"
    )
    account = '"tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx"'
    found = outcome(loaded.call("M.f", Source("", f"(Some ({account}), nil)")))
    assert found == f"Some (({account} : address))"


def test_a_refused_expression_leaves_the_program_usable() -> None:
    loaded = program("const x = 1")
    with pytest.raises(Exception, match="no variable"):
        loaded.expression(Source("", "{ const x = 2 } with y"))
    assert outcome(loaded.expression(Source("", "x"))) == "1"


def test_one_run_reports_independent_type_errors_and_no_others() -> None:
    found = errors("const a : nat = 1\nconst b = nope + 1\nconst c = b.f\nconst d : nope = a")
    assert [each.split(":")[0] for each in found] == ["1", "2", "4"]


def test_an_unknown_attribute_is_a_warning() -> None:
    text = "type t is [@laoyout:comb] record [a : int] [@inline] const x = 1"
    assert warnings(text) == ["the attribute `laoyout` is unknown, and has no effect"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("type t is list (t)", "there is no type `t`"),
        ("type t is map (int)", "takes 2 arguments, not 1"),
        ("type t is int (nat)", "takes no arguments"),
        ("type t (a, a) is a", "named twice"),
        ("type t is A | A", "declared twice"),
        ("type t is set (list (int))", "cannot be compared"),
        ("type t is big_map (int, big_map (int, int))", "cannot be kept in a big map"),
        ("type t is record [[@annot:a;b] x : int; y : int]", "cannot be a Michelson annotation"),
        ("var x := 1", "only inside a function"),
        ("const x = M.y", "there is no module `M`"),
    ],
)
def test_refusal(text: str, message: str) -> None:
    assert message in errors(text)[0]


def test_a_function_is_polymorphic_where_nothing_tells_its_type() -> None:
    text = """function swap (const a; const b) is (b, a)
    function give_up (const why : string) is failwith (why)
    function unpacked (const data : bytes) is Bytes.unpack (data)
    function size_of (const n : int) : nat is if n < 0 then give_up ("negative") else abs (n)
    function name_of (const n : int) : string is if n = 0 then "zero" else give_up ("many")"""
    uses = '(swap (1, "a"), swap (True, 2n), size_of (1), (unpacked (0x050001) : option (nat)))'
    assert value(uses, text) == '(("a", 1), (2n, True), 1n, Some (1n))'
    assert value("name_of (2)", text) == 'fails with "many"'


def test_a_type_that_a_constant_leaves_open_is_one_type() -> None:
    text = "const none = nil function before (const x) is x # none const a = before (1)"
    assert value("a", text) == "list [1]"
    assert "`int` is expected" in errors(text + ' const b = before ("b")')[0]


@pytest.mark.parametrize(
    "expression",
    [
        "Tezos.transaction (None, 0tez, Tezos.get_contract (Tezos.get_sender ()))",
        "case Bytes.unpack (0x00) of [ Some ((a, _)) -> int (a * 1n) | None -> 0 ]",
        "case Bytes.unpack (0x00) of [ Some ((a, _)) -> (a : int) | None -> 0 ]",
        'case Tezos.call_view ("v", 1, Tezos.get_sender ()) of [ Some (n) -> n + 1 | None -> 0 ]',
    ],
)
def test_a_type_that_becomes_part_of_the_code_is_never_guessed(expression: str) -> None:
    assert "cannot be inferred" in refusal_of(lambda: value(expression))[0]


def test_a_repeated_key_gets_a_warning() -> None:
    assert warnings('const m = map [1 -> "a"; 2 -> "b"; 1 -> "c"]') == ["this key is given twice"]
