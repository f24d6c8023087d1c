"""Broken, long and deep input: each gets a result or a located refusal."""

import random

import pytest

from sagnac.core.verifier import verify_contract
from sagnac.source.diagnostics import Refusal
from tests.corpus import ROOT
from tests.languages.pascaligo.running import errors, program

LONG = 10_000


def contract(body: str, result: str = "s", before: str = "") -> str:
    return f"""{before} function main (const p : int; var s : int) is
      {{ {body} }} with ((nil : list (operation)), {result})"""


def test_the_parser_reports_each_independent_error() -> None:
    text = """function f (const a : int) : int is begin
  var x : int := 1 +;
  x = 2;
  case a of 1 -> x := | _ -> skip end;
  const y = (1, 2;
  x := 3
end with x
type t is record [a : int, b : nat]
const fine = 1
const z : int = \u201ca
fuction g (const a : int) is a"""
    found = errors(text)
    assert [int(each.split(":")[0]) for each in found] == [2, 3, 4, 5, 8, 10]
    assert "`=` compares, and `:=` assigns" in found[1]


def test_text_that_ends_too_early_is_blamed_at_its_end() -> None:
    assert errors("function f (const a : int) is {\n  skip;\n\n") == [
        "2:8: expected an instruction, but the text ends here"
    ]


@pytest.mark.parametrize(
    "text",
    [
        contract(";".join(["s := s + p"] * LONG)),
        contract("skip", " + ".join(["p"] * LONG)),
        contract("skip", f"int (size ({' # '.join(['p'] * LONG)} # nil))"),
        contract(" else ".join(f"if p = {n} then s := p" for n in range(LONG))),
        contract(
            "skip",
            "f (p)",
            "function f (const x : int) is x " + "function f (const x : int) is f (x) " * LONG,
        ),
        contract("skip", "(" * 495 + "p" + ")" * 495),
    ],
    ids=["statements", "operators", "conses", "arms", "declarations", "parentheses"],
)
def test_long_is_not_deep(text: str) -> None:
    assert program(text).contract().storage.name == "int"


@pytest.mark.parametrize(
    "text",
    [
        "const x = " + "(" * 600,
        "const x = " + "- " * 600 + "y",
        "const x = " + "Some (" * 600,
        "const x = " + "{ " * 600,
        "const x = { " + "if True then " * 600,
        "const " + "(" * 600,
        "type t is " + "list (" * 600,
        "module M is { " * 600,
    ],
    ids=range(8),
)
def test_deep_is_refused(text: str) -> None:
    assert "nested more than 500 deep" in errors(text)[0]


def test_types_and_instances_that_double_are_refused() -> None:
    assert "too large" in errors("type t is int " + "type t is t * t " * 40)[0]
    assert "too large" in errors("const t = 1 " + "const t = (t, t) " * 40)[0]
    doubling = "function d<a> (const x : a) is (x, x) const y = " + "d (" * 40 + "1" + ")" * 40
    assert "too large" in errors(doubling)[0]
    step = "function f<a> (const x : a) is f (Some (x)) + f (list [x]) "
    text = contract("skip", "f (p)", "function f<a> (const _ : a) is 1 " + step * 40)
    with pytest.raises(Refusal, match="different types"):
        program(text).contract()


@pytest.mark.parametrize("example", ["crowdfunding", "auction", "fa12"])
def test_a_damaged_program_is_refused_with_a_place_or_gives_sound_core(example: str) -> None:
    words = (ROOT / "examples" / f"{example}.ligo").read_text("utf-8").split(" ")
    chance = random.Random(0)
    refused = 0
    for _ in range(100):
        damaged = list(words)
        damaged[chance.randrange(len(words))] = chance.choice(words)
        try:
            verify_contract(program(" ".join(damaged)).contract())
        except Refusal as refusal:
            refused += 1
            assert all(error.span for error in refusal.errors)
    assert refused > 20


def test_a_wrong_guess_of_the_parser_is_not_made_again() -> None:
    item = "1"
    for _ in range(40):
        item = f"{{ for _x in list {item}; 2 end {{ skip }} }} with 1"
    assert program(f"const x = {item}").declarations()


def test_errors_stop_at_fifty() -> None:
    assert len(errors("const x = { " + "1; " * 1000 + "} with 1")) == 50
