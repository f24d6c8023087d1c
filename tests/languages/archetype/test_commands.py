"""Archetype at the command line, and the examples."""

from pathlib import Path

import pytest

from tests.cli.driver import output_of, sagnac
from tests.corpus import ROOT

ANN, BOB = "tz1VSUr8wwNhLAzempoch5d6hLRiTh8Cjcjb", "tz1aSkwEot3L2kmUvcoxzjMomb9mvBNuzFK6"
SCOPE = """archetype scope
record point { x : int; %to : option<nat> }
enum shape = | Dot | Box<nat * nat> | At<point>
enum light = | Red | Green
"""


@pytest.fixture
def file(tmp_path: Path) -> Path:
    return tmp_path / "t.arl"


@pytest.mark.parametrize(
    "value",
    [
        "(1, -2, 3i, true, Unit)",
        '("a\\"b\\n", 0x00ff, (-1 / 3))',
        "(1.000005tz, 0tz, 1w1s, -2h, 2020-02-29T10:00:00Z)",
        f"({ANN}, 5fr)",
        "(some(1i), none<nat>, left<string>(1), right<nat>([1i; -1]))",
        '(make_set<nat>([1; 2]), make_list<int>([]), make_map<string, int>([("a", 1)]))',
        "make_big_map<nat, nat>([(1, 2)])",
        "[Dot; Box(1, 2); At({ x = 1; %to = none })]",
        "(Red, Green)",
        "lambda_michelson<nat, nat>({ DUP ; ADD })",
    ],
)
def test_a_value_prints_as_it_is_written(file: Path, value: str) -> None:
    file.write_text(SCOPE)
    assert output_of("eval", "--in", file, value) == value


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-7 div 2", "-3"),
        ("(-7) div 2", "-4"),
        ("1 + 2 * 3 <=> 7", "0"),
        ("true or false and false", "true"),
        ("not false = true", "true"),
        ("true ? 1 : 2 = 1", "true"),
        ("1 < 2 <= 2 < 3", "true"),
        ("12.5% * 1_000", "(125 / 1)"),
        ("2020-01-01T00:30+01:00", "2019-12-31T23:30:00Z"),
        ("(* a (* nested *) comment *) 1 /* and */ // more", "1"),
        ("let some v = some(2) in v + 1 otherwise 0", "3"),
        ('if false then fail_expr("no") else 2', "2"),
        ("(2fr * 3 + -1fr) * 1fr", "5fr"),
        ("pairing_check(make_list<bls12_381_g1 * bls12_381_g2>([]))", "true"),
        ("(sub_mutez(1tz, 2tz), get_numerator(-0.5), is_none(some(1)))", "(none<tez>, -1, false)"),
    ],
)
def test_eval(expression: str, value: str) -> None:
    assert output_of("eval", "--language", "archetype", expression) == value


def test_step_ends_in_the_value() -> None:
    lines = output_of("step", "--language", "archetype", "if 1 < 2 then 3 * 4 else 0").splitlines()
    assert len(lines) == 4
    assert lines[-1] == "12"


def test_iter_starts_at_one(file: Path) -> None:
    file.write_text("archetype t variable n : nat = 0 entry e() { iter i to 3 do n += 1 done }")
    assert "storage: 3\n" in output_of("run", file, "e()")


def test_a_function_keeps_its_effect_inside_an_expression(file: Path) -> None:
    function = "function more(a : nat) : nat { n += a; return n }"
    file.write_text(f"archetype t variable n : nat = 1 {function} entry e() {{ n += more(2) }}")
    assert "storage: 6\n" in output_of("run", file, "e()")


def test_an_endless_loop_runs_out_of_gas(file: Path) -> None:
    file.write_text("archetype t entry e() { while true do () done }")
    ran = sagnac("run", file, "e()", "--gas-limit", "2000")
    assert ran.status == 1
    assert "gas exceeded" in ran.err


def test_a_getter_sends_its_result(file: Path) -> None:
    file.write_text("archetype t getter g(a : nat) : unit { return Unit }")
    printed = output_of("run", file, "--entrypoint", "g", f"(1, {ANN})", "--amount", "2")
    assert f"transfer 2 tez to {ANN}" in printed


def test_settings(file: Path) -> None:
    file.write_text("archetype t(name : string, n : nat, const c : int) entry e() { fail(c) }")
    missing = sagnac("storage", file).err
    assert "`name` needs" in missing
    assert "`n` needs" in missing
    assert "`c` needs" in sagnac("compile", file).err
    assert "-5" in output_of("compile", file, "--set", "c=-5")
    assert output_of("storage", file, "--set", "name=a b", "--set", "n=2") == 'Pair "a b" 2'
    assert "expected nat" in sagnac("storage", file, "--set", "n=-1").err
    assert "did you mean `name`" in sagnac("storage", file, "--set", "nane=x").err


def test_a_printed_storage_reads_back(file: Path) -> None:
    file.write_text(
        """archetype t
        states = | A | B initial
        asset a to iterable_big_map { k : nat; v : int; w : rational }
          initialized by { { 2; 1; 0.5 }; { 1; 2; 3 } }
        asset b { id : nat; all : aggregate<a> } initialized by { { 1; [2] } }
        entry e() {}"""
    )
    printed = output_of("run", file, "e()").splitlines()[0].removeprefix("storage: ")
    assert output_of("storage", file, printed) == output_of("storage", file)


def test_measure_names_entries_and_functions() -> None:
    printed = output_of("measure", ROOT / "examples" / "escrow.arl")
    assert all(name in printed for name in ("fund", "refund", "settle", "is_open"))


def test_the_escrow_example() -> None:
    settings = [f"buyer={ANN}", f"seller={BOB}", "price=2tz", "deadline=2030-01-01"]
    storage: list[str] = []

    def call(entry: str, sender: str, *more: str) -> str:
        words = [word for setting in settings for word in ("--set", setting)]
        path = ROOT / "examples" / "escrow.arl"
        ran = sagnac("run", path, entry, *storage, *words, "--sender", sender, *more)
        storage[:] = [ran.out.splitlines()[0].removeprefix("storage: ")] if ran.out else storage
        return ran.out + ran.err

    assert "INVALID_STATE" in call("ship()", BOB)
    assert "WRONG_AMOUNT" in call("fund()", ANN, "--amount", "1")
    assert "Funded" in call("fund()", ANN, "--amount", "2")
    assert "TOO_EARLY" in call("refund()", ANN)
    assert "Shipped" in call("ship()", BOB)
    assert "TOO_EARLY" in call("release()", BOB)
    assert f"transfer 2 tez to {BOB}" in call("release()", ANN, "--balance", "2")


def test_the_library_example() -> None:
    storage: list[str] = []

    def call(entry: str, sender: str, *more: str) -> str:
        path, setting = ROOT / "examples" / "lending_library.arl", f"librarian={ANN}"
        ran = sagnac("run", path, entry, *storage, "--set", setting, "--sender", sender, *more)
        storage[:] = [ran.out.splitlines()[0].removeprefix("storage: ")] if ran.out else storage
        return ran.out + ran.err

    assert '("Emma", 1)' in call('stock("Emma", 1)', ANN)
    assert "NOT_ENROLLED" in call('borrow("Emma")', BOB, "--amount", "5")
    assert BOB in call("enrol()", BOB)
    assert '("Emma", 0)' in call('borrow("Emma")', BOB, "--amount", "5")
    assert "NO_COPY" in call('borrow("Emma")', BOB, "--amount", "5")
    two_days_late = call("give_back(0)", BOB, "--now", str(23 * 86_400), "--balance", "5")
    assert "loan = []" in two_days_late
    assert f"transfer 4 tez to {BOB}\n  transfer 1 tez to {ANN}" in two_days_late
