"""Literals, operators and the library, by the stepper and compiled at both levels."""

from pathlib import Path

import pytest

from sagnac.languages.pascaligo.library import library
from sagnac.source.text import Source
from tests.languages.pascaligo.running import program, refusal_of, value

SCOPE = """
const xs = list [1; 2; 3]
const digits = set [3; 1; 2]
const names = map [1 -> "a"; 2 -> "b"]
function push (const total : int; const x : int) is total * 10 + x
function push_right (const x : int; const total : int) is total * 10 + x
function halve (const x : int) is if x mod 2 = 0n then Some (x / 2) else None
function stop (const text : string) : int is failwith (text)
type point is record [x : int; y : int]
const origin : point = record [x = 0; y = 0]
"""
# Each line is an expression in that scope, `=>`, and its value.
VALUES = Path(__file__).with_name("values.txt").read_text("utf-8")
ROWS = [
    tuple(part.strip() for part in line.rsplit("=>", 1)) for line in VALUES.strip().splitlines()
]


@pytest.mark.parametrize(("expression", "expected"), ROWS)
def test_value(expression: str, expected: str) -> None:
    assert value(expression, SCOPE) == expected


@pytest.mark.parametrize("printed", sorted({row[1] for row in ROWS if "fails" not in row[1]}))
def test_what_is_printed_reads_back(printed: str) -> None:
    assert value(printed) == printed


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("00", "zero is written with one digit"),
        ("0xABC", "even number"),
        ("12abc", "is not a number"),
        ("0.0000001tez", "finer than one mutez"),
        ("9223372036854775808mutez", "at most"),
        ('"caf\u00e9"', "U+00E9"),
        ("{|a\tb|}", "a tab"),
        (r'"\t"', "a tab"),
        (r'"\q"', "unknown escape"),
        ('"open', "not closed"),
        ("1 \u2212 2", "looks like `-`"),
        ('("tz1nope" : address)', "not a valid `address`"),
        ('("2020-13-01T00:00:00Z" : timestamp)', "not a valid `timestamp`"),
        ('("xy" : bytes)', "not a valid `bytes`"),
        ('1 + "a"', "`+` cannot be applied to `int` and `string`"),
        ("1tez * 2", "multiplied by a `nat`"),
        ("1 = 1n", "has type `nat`, but `int` is expected"),
        ("xs = xs", "cannot be compared"),
        ("set [xs]", "cannot be compared"),
        ("Bytes.pack (big_map [1 -> 2])", "cannot be packed"),
        ("size (big_map [1 -> 2])", "cannot be counted"),
        ("Bytes.unpack (0x00)", "cannot be inferred"),
        ("orign", "did you mean `origin`?"),
        ("origin.z", "has no field `z`"),
        ("(1, 2).2", "has no component `2`"),
        ("(record [x = 1] : point)", "lacks `y`"),
        ("record [x = 1; x = 2]", "given twice"),
        ("List.fodl (push, xs, 0)", "did you mean `fold`?"),
        ("push (1, 2, 3)", "takes 2 arguments, not 3"),
        ("origin (1)", "not a function"),
        ("Some", "needs an argument"),
        ("Test.log (1)", "`Test` module is not supported"),
        ("[%Michelson ({| { ADD } |} : int -> int)]", "1:19: in embedded Michelson"),
        ("[%Michelson ({| { ABS } |} : int -> int)]", "leaves `nat`"),
        ("[%Michelson ({| { UNPAIR; SUB } |} : tez * tez -> tez)]", "--legacy accepts it"),
        ("[%Michelson ({| ABS |} : int -> nat)]", "in braces"),
        ('(Tezos.get_entrypoint_opt ("%a b", sender) : option (contract (int)))', "must be `%`"),
        ('(Tezos.call_view ("a" ^ "b", 1, sender) : option (int))', "must be a string literal"),
    ],
)
def test_refusal(expression: str, message: str) -> None:
    errors = refusal_of(lambda: program(SCOPE).expression(Source("<expression>", expression)))
    assert message in errors[0]


def test_numbers_may_be_longer_than_python_prints() -> None:
    assert value("1" + "0" * 5000 + " + 1") == "1" + "0" * 4999 + "1"


def test_every_row_of_the_library_has_a_type() -> None:
    for name, row in library().items():
        if row.signature:
            assert program(f"const f = {name}").declarations()[0].kind == (
                "function" if row.arity else "value"
            )
