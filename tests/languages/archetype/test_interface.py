"""The types that the chain sees, imports and originations."""

from pathlib import Path

import pytest

import sagnac
from sagnac.michelson.printer import to_line
from tests.cli.driver import output_of
from tests.cli.driver import sagnac as command

ANN = "tz1VSUr8wwNhLAzempoch5d6hLRiTh8Cjcjb"


def section(code: str, name: str) -> str:
    script = sagnac.compile_text(f"archetype t {code}", name="t.arl").script
    return next(to_line(item.args[0]) for item in script.items if item.name == name)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("", "unit"),
        ("entry e(a : nat) {}", "nat %e"),
        ("entry e(a : nat, b : date) {}", "pair %e (nat %a) (timestamp %b)"),
        (
            "entry e() {} getter g(a : nat) : tez { return 1tz }",
            "or (pair %g (nat %a) (contract %callback mutez)) (unit %e)",
        ),
        (
            " ".join(f"entry {name}() {{}}" for name in "abcdef"),
            "or (or (unit %a) (unit %b)) (or (or (unit %c) (unit %d)) (or (unit %e) (unit %f)))",
        ),
        (
            "entry update_operators(all : list<or<nat, int>>) {}",
            "list %update_operators (or (nat %add_operator) (int %remove_operator))",
        ),
    ],
)
def test_parameter(code: str, expected: str) -> None:
    assert section(code, "parameter") == expected


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("variable a : rational = 0", "pair int nat"),
        ("(p : nat, const c : nat) states = | A", "pair (nat %p) (int %_state)"),
        ("asset a { k : nat }", "set nat"),
        ("asset a to big_map { k : nat }", "big_map nat unit"),
        ("asset a identified by k l { k : nat; l : int; v : tez }", "map (pair nat int) mutez"),
        ("offchain view v() : nat { return 1 }", "big_map string bytes"),
        ("enum e = | A | B<nat> variable x : e = A", "or (unit %A) (nat %B)"),
        (
            "record r { a : nat; b : nat; c : nat; d : nat } as ((w, %_, (y, z)))"
            "variable x : r = { 1; 2; 3; 4 }",
            "pair (pair (nat %w) nat) (pair (nat %y) (nat %z))",
        ),
    ],
)
def test_storage(code: str, expected: str) -> None:
    assert section(code, "storage") == expected


@pytest.fixture
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    monkeypatch.chdir(tmp_path)
    Path("lib.arl").write_text(
        """archetype lib(first : nat, const step : nat)
        constant BASE : nat = 40
        record point { x : nat; y : nat }
        enum colour = | Red | Blue
        variable total : nat = first + step
        function norm(p : point) : nat { return (p.x + p.y) }
        function secret() : nat { return total }
        entry add(n : nat) { total += n * step }"""
    )
    Path("box.tz").write_text(
        "parameter (or (pair %put nat nat) (unit %drop)); storage nat;"
        'code { CDR; NIL operation; PAIR }; view "get" unit nat { CDR }'
    )
    return tmp_path


def run(code: str, *options: str) -> str:
    Path("main.arl").write_text(
        f'archetype main import "lib.arl" import box from "box.tz" variable n : nat = 0\n{code}'
    )
    ran = command("run", "main.arl", "e()", *options)
    return ran.out + ran.err


def test_imported_names(folder: Path) -> None:
    code = "entry e() { if lib::Red <> lib::Blue then n := lib::norm({ lib::BASE; 2 }) }"
    assert "storage: 42" in run(code)


def test_an_imported_function_cannot_use_its_storage(folder: Path) -> None:
    assert "cannot be imported" in run("entry e() { n := lib::secret() }")


def test_imported_entries_and_views(folder: Path) -> None:
    call = "entry e() { transfer 0tz to entry box(self_address).put(lib::{ x = 1; y = 2 }) }"
    assert 'failed with ("ENTRY_NOT_FOUND", "put")' in run(call)
    assert "has no entry `pot`" in run(call.replace(".put", ".pot"))
    assert "storage: 9" in run("entry e() { n := box(self_address).get(Unit) ? the : 9 }")


@pytest.mark.parametrize(
    ("arguments", "storage"),
    [
        ("lib, none, 0tz, { first = n + 5; step = 2 }", "Pair 5 7"),
        ("box, none, 0tz, 31", "31"),
        ('"box.tz", none, 0tz, 32', "32"),
        ("michelson { parameter unit; storage nat; code { FAILWITH } }, none, 0tz, 33", "33"),
    ],
)
def test_create_contract(folder: Path, arguments: str, storage: str) -> None:
    assert storage in run(f"entry e() {{ transfer create_contract({arguments})[0] }}")


def test_an_originated_contract_has_its_assets_twice(folder: Path) -> None:
    child = "archetype child variable v : nat = 7 asset a { k : nat } initialized by { { 1 } }"
    Path("child.arl").write_text(child)
    code = 'import "child.arl" entry e() { transfer create_contract(child, none, 0tz)[0] }'
    assert "Pair { 1 } 7 { 1 }" in run(code)
    Path("child.arl").write_text(child + " view size() : nat { return a.count() }")
    assert "a view reads its assets" in run(code)


def test_an_import_cycle_is_refused(folder: Path) -> None:
    Path("lib.arl").write_text('archetype lib import "main.arl"')
    assert "imports itself" in run("entry e() {}")


def test_the_sandbox_is_named_by_a_setting(folder: Path) -> None:
    code = "entry e() { sandbox_exec(lambda(given -> []), [], 0tz) }"
    printed = run(code, "--set", f"sandbox_exec_address={ANN}")
    assert 'failed with ("ENTRY_NOT_FOUND", "default")' in printed


def test_metadata(folder: Path) -> None:
    Path("m.arl").write_text("archetype m with metadata `{}`")
    here = b"tezos-storage:here".hex()
    assert (
        output_of("storage", "m.arl").split()
        == f'{{ Elt "" 0x{here} ; Elt "here" 0x7b7d }}'.split()
    )
