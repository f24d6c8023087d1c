import json
import shlex
from pathlib import Path

import pytest

from sagnac.michelson import binary
from sagnac.michelson.json_form import from_json
from sagnac.michelson.parser import parse_script
from tests.cli.driver import output_of, sagnac

ALICE = "tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx"
CONTRACT = "KT1Mjjcb6tmSsLm7Cb3DSQszePjfchPM4Uxm"

BANK = """\
type storage is record [held : big_map (address, tez); calls : nat]
type parameter is Deposit | Pay of address | Refuse of nat
type reason is record [code : nat; text : string]

function deposit (var s : storage) : storage is {
  s.held[Tezos.get_sender ()] := Tezos.get_amount ();
  s.calls := s.calls + 1n
} with s

function main (const p : parameter; const s : storage) : list (operation) * storage is
  case p of [
  | Deposit -> ((nil : list (operation)), deposit (s))
  | Pay (who) ->
      (list [Tezos.transaction (Unit, 1.5tez, (Tezos.get_contract_with_error (who, "NOBODY")
                                               : contract (unit)))], s)
  | Refuse (n) -> failwith (record [code = n; text = "no"])
  ]

[@view] function calls_plus (const n : nat; const s : storage) : nat is s.calls + n

const empty : storage = record [held = (big_map [] : big_map (address, tez)); calls = 0n]
"""
ADDER = "parameter int; storage int; code { UNPAIR; ADD; NIL operation; PAIR }"
ESCROW = """\
archetype escrow(price : tez)
variable paid : tez = 0tz
entry pay() { paid += price }
"""


@pytest.fixture(autouse=True)
def files(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    for name, text in {"bank.ligo": BANK, "adder.tz": ADDER, "escrow.arl": ESCROW}.items():
        Path(name).write_text(text)


def test_the_three_formats_hold_one_script() -> None:
    text, data, digits = (
        output_of("compile", "bank.ligo", "--format", form) for form in ("text", "json", "hex")
    )
    assert parse_script(text) == from_json(json.loads(data)) == binary.decode(bytes.fromhex(digits))
    described = sagnac("compile", "bank.ligo", "--json").json
    assert described["size"] == len(digits) // 2
    assert described["entrypoints"] == ["deposit", "pay", "refuse"]
    assert described["views"] == ["calls_plus"]


def test_a_script_converts_between_formats_unchanged() -> None:
    output_of("compile", "adder.tz", "--format", "json", "-o", "adder.json")
    assert parse_script(output_of("compile", "adder.json")) == parse_script(ADDER)


def test_level_zero_is_larger() -> None:
    plain, optimised = (sagnac("measure", "bank.ligo", "--json", o).json for o in ("-O0", "-O1"))
    assert plain["size"] > optimised["size"]


@pytest.mark.parametrize("form", ["core", "optimised"])
def test_intermediate_forms(form: str) -> None:
    printed = output_of("compile", "bank.ligo", "--emit", form)
    assert "NOBODY" in printed
    assert "parameter (" not in printed


def test_standard_input_and_the_language_option() -> None:
    assert sagnac("compile", "-", stdin=BANK.encode()).out == sagnac("compile", "bank.ligo").out
    ran = sagnac("run", "-", "2", "-5", "--language", "michelson", stdin=ADDER.encode())
    assert ran.out.startswith("storage: -3\n")


def test_includes_and_symbols() -> None:
    Path("lib").mkdir()
    Path("lib/n.ligo").write_text("#if BIG\nconst n = 100\n#else\nconst n = 1\n#endif\n")
    Path("a.ligo").write_text('#include "n.ligo"\n')
    assert output_of("eval", "n", "--in", "a.ligo", "-I", "lib") == "1"
    assert output_of("eval", "n", "--in", "a.ligo", "-Ilib", "-DBIG") == "100"


def test_storage_and_parameter() -> None:
    assert output_of("storage", "bank.ligo", "empty") == "Pair 0 {}"
    assert output_of("parameter", "bank.ligo", "Refuse (7n)") == "Right 7"
    assert output_of("parameter", "bank.ligo", "7n", "--entrypoint", "refuse") == "7"
    assert output_of("storage", "adder.tz", "-1", "--format", "hex") == "0041"
    assert output_of("storage", "adder.tz", '{"int": "3"}') == "3"
    assert sagnac("storage", "adder.tz", '"text"').status == 1


def test_a_parameter_may_name_any_contract() -> None:
    Path("callback.ligo").write_text(
        "function main (const _ : contract (nat); const s : unit) is ((nil : list (operation)), s)"
    )
    value = f'(Tezos.get_contract_with_error (("{CONTRACT}" : address), "x") : contract (nat))'
    assert output_of("parameter", "callback.ligo", value) == f'"{CONTRACT}"'


def test_archetype_states_its_own_storage() -> None:
    assert output_of("storage", "escrow.arl", "--set", "price=2tz") == "Pair 2000000 0"
    ran = sagnac("run", "escrow.arl", "--entrypoint", "pay", "--set", "price=2tz", "--json")
    assert ran.json["storage"]["args"] == [{"int": "2000000"}] * 2
    missing = sagnac("storage", "escrow.arl")
    assert missing.status == 1
    assert "price" in missing.err


def test_run_shows_big_maps_and_gas() -> None:
    words = "run", "bank.ligo", "Deposit", "empty", "--amount", "2.5", "--sender", ALICE
    storage, operations, changes, *_ = output_of(*words).splitlines()
    assert "calls = 1n" in storage
    assert ALICE in storage
    assert (operations, changes) == ("operations: none", "big map changes:")
    ran = sagnac(*words, "--json").json
    assert ran["storage"]["args"][1][0]["args"] == [{"string": ALICE}, {"int": "2500000"}]
    assert round(ran["gas"] * 1000) == sum(ran["milligas"].values())


def test_run_shows_operations() -> None:
    words = "run", "bank.ligo", f'Pay (("{ALICE}" : address))', "empty"
    assert f"  transfer 1.5 tez to {ALICE}\n" in output_of(*words)
    assert sagnac(*words, "--json").json["operations"][0]["prim"] == "Transfer_tokens"


def test_a_failure_is_located_and_has_its_field_names() -> None:
    ran = sagnac("run", "bank.ligo", "Refuse (3n)", "empty")
    assert (ran.status, ran.out) == (1, "")
    assert ran.err.startswith("bank.ligo:16:")
    assert 'failed with record [code = 3n; text = "no"]' in ran.err
    ran = sagnac("run", "bank.ligo", "Right 3", "Pair 0 {}", "--michelson", "--json")
    assert ran.status == 1
    assert ran.json["failed_with"] == {"prim": "Pair", "args": [{"int": "3"}, {"string": "no"}]}
    assert "storage" not in ran.json


def test_a_view_runs() -> None:
    assert output_of("run", "bank.ligo", "4n", "empty", "--view", "calls_plus").startswith(
        "result: 4n\n"
    )


def test_a_trace_names_lines_and_shows_stacks() -> None:
    assert "bank.ligo:7: s.calls := s.calls + 1n" in output_of(
        "run", "bank.ligo", "Deposit", "empty", "--trace", "-O0"
    )
    steps = sagnac("run", "adder.tz", "1", "2", "--trace", "--json").json["trace"]
    assert [step["instruction"] for step in steps] == ["UNPAIR", "ADD", "NIL operation", "PAIR"]
    assert steps[1]["stack"] == [{"int": "3"}]


@pytest.mark.parametrize(
    ("function", "options", "value"),
    [
        ("amount", "--amount 0.000001", "1"),
        ("amount", "--amount 7mutez", "7"),
        ("balance", "--amount 2", "2000000"),
        ("balance", "--balance 1_000tez", "1000000000"),
        ("sender", f"--sender {CONTRACT}", f'"{CONTRACT}"'),
        ("source", f"--source {ALICE}", f'"{ALICE}"'),
        ("self_address", f"--self {CONTRACT}", f'"{CONTRACT}"'),
        ("now", "--now 2024-02-29T01:00:00+01:00", '"2024-02-29T00:00:00Z"'),
        ("now", "--now -1", '"1969-12-31T23:59:59Z"'),
        ("level", "--level 12", "12"),
        ("chain_id", "--chain-id NetXynUjJNZm7wi", '"NetXynUjJNZm7wi"'),
    ],
)
def test_the_context(function: str, options: str, value: str) -> None:
    assert output_of("eval", f"Tezos.get_{function} ()", "--michelson", *options.split()) == value


def test_the_gas_limit_stops_a_loop() -> None:
    ran = sagnac("eval", "{ while True { skip } } with 1", "--gas-limit", "50")
    assert ran.status == 1
    assert "gas exceeded" in ran.err


def test_a_value_that_starts_with_a_minus_is_no_option() -> None:
    assert output_of("eval", "-1") == "-1"
    assert output_of("eval", "-1n", "--michelson") == "-1"
    assert output_of("eval", "-(2 * 3)") == "-6"
    assert output_of("eval", "--in", "bank.ligo", "-empty.calls") == "0"
    assert output_of("eval", "--", "-4") == "-4"


def test_a_value_may_come_from_a_file() -> None:
    Path("value.txt").write_text("empty with record [calls = 9n]\n")
    assert output_of("storage", "bank.ligo", "@value.txt") == "Pair 9 {}"


def test_what_call_prints_can_be_read_back() -> None:
    once = output_of("call", "bank.ligo", "deposit", "empty", "--amount", "1")
    assert "calls = 2n" in output_of("call", "bank.ligo", "deposit", once)


def test_integers_of_any_length() -> None:
    assert output_of("eval", f"{'9' * 5000} + 1") == "1" + "0" * 5000


def test_step_ends_with_the_value_or_the_failure() -> None:
    *steps, value = output_of("step", "(1 + 2) * 3").splitlines()
    assert (len(steps), value) == (2, "9")
    assert "E-BUILTIN" in steps[0]
    failed = sagnac("step", '1 + (failwith ("no") : int)', "--json")
    assert (failed.status, failed.json["failed_with"]) == (1, {"string": "no"})
    assert "limit of 1 " in sagnac("step", "(1 + 2) * 3", "--limit", "1").err


def test_measure_accounts_for_every_byte() -> None:
    measured = sagnac("measure", "bank.ligo", "--json").json
    sections = measured["sections"]
    assert sum(sections.values()) == measured["size"]
    assert measured["burn_mutez"] == (measured["size"] + 257) * 250
    code = next(item.args[0] for item in parse_script(output_of("compile", "bank.ligo")).items[2:3])
    assert sum(measured["entrypoints"].values()) == binary.size(code)
    assert all(measured["entrypoints"][name] > 5 for name in ("deposit", "pay", "refuse"))
    assert all(measured["functions"][name] > 0 for name in ("main", "deposit", "calls_plus"))
    assert binary.size(code) < sum(measured["functions"].values()) < measured["size"]


def test_an_entrypoint_has_the_bytes_of_its_branch() -> None:
    Path("two.tz").write_text(
        "parameter (or (int %set) (or (unit %keep) (unit %halt))); storage int;"
        "code { UNPAIR; IF_LEFT { SWAP; DROP } { IF_LEFT { DROP } { FAILWITH } };"
        " NIL operation; PAIR }"
    )
    sizes = sagnac("measure", "two.tz", "--json").json["entrypoints"]
    assert sizes == {"set": 9, "halt": 7, "keep": 7, "(shared)": 22}
    Path("flat.tz").write_text(
        "parameter (or (int %set) (unit %halt)); storage int;"
        "code { CAR; IF_LEFT {} { FAILWITH }; NIL operation; PAIR }"
    )
    sizes = sagnac("measure", "flat.tz", "--json").json["entrypoints"]
    assert sizes == {"set": 11, "halt": 7, "(shared)": 9}


def test_a_script_too_large_to_deploy_is_written_with_a_warning() -> None:
    Path("large.tz").write_text(ADDER.replace("ADD;", f'ADD; PUSH string "{"x" * 32700}"; DROP;'))
    ran = sagnac("compile", "large.tz")
    assert ran.status == 0
    assert ran.err.startswith("large.tz:1:1: warning: the script is too large to deploy")
    assert sagnac("compile", "large.tz", "--werror")[:2] == (1, "")
    assert sagnac("compile", "large.tz", "--no-warn").err == ""
    assert parse_script(output_of("optimise", "large.tz")) == parse_script(ADDER)


def test_check_goes_through_every_file() -> None:
    Path("a.ligo").write_text("const a = b")
    Path("b.tz").write_text(ADDER.replace("ADD", "CONCAT"))
    assert sagnac("check", "bank.ligo", "adder.tz", "escrow.arl")[:2] == (0, "")
    ran = sagnac("check", "a.ligo", "adder.tz", "b.tz", "--json")
    assert (ran.status, ran.err) == (1, "")
    assert [item["file"] for item in ran.json["diagnostics"]] == ["a.ligo", "b.tz"]
    assert sagnac("check", "bank.ligo", "-e", "deposit").status == 1


def test_a_deprecated_instruction_is_refused_only_where_it_would_be_originated() -> None:
    Path("old.tz").write_text(ADDER.replace("int", "mutez").replace("ADD", "SUB"))
    for command in ("check", "compile"):
        assert sagnac(command, "old.tz").status == 1
        assert "--legacy" in sagnac(command, "old.tz").err
        assert sagnac(command, "old.tz", "--legacy").status == 0
    ran = sagnac("run", "old.tz", "5", "3")
    assert ran.out.startswith("storage: 2\n")
    assert "warning: this script can no longer be originated" in ran.err
    assert [sagnac(command, "old.tz").status for command in ("measure", "optimise")] == [0, 0]
    assert "No difference" in output_of("equiv", "old.tz", "old.tz")


def test_a_global_constant_is_needed_only_to_run() -> None:
    name = output_of("ligo", "compile", "constant", "pascaligo", "41").splitlines()[-1]
    Path("c.ligo").write_text(
        "function main (const p : int; const _ : int) is"
        f' ((nil : list (operation)), p + (Tezos.constant ("{name}") : int))'
    )
    compiled = sagnac("compile", "c.ligo")
    assert name in compiled.out
    assert "taken on trust" in compiled.err
    assert "not registered" in sagnac("run", "c.ligo", "1", "0").err
    assert output_of("run", "c.ligo", "1", "0", "--constant", "41").startswith("storage: 42\n")


def test_the_commands_that_equiv_prints_show_the_difference() -> None:
    Path("f.ligo").write_text(
        "function one (const p : int; const s : int) is ((nil : list (operation)), p + s)\n"
        "function two (const p : int; const s : int) is\n"
        "  ((nil : list (operation)), if p = -77 then s else p + s)\n"
    )
    assert "No difference" in output_of("equiv", "adder.tz", "f.ligo", "-e", "one")
    ran = sagnac("equiv", "f.ligo", "f.ligo", "-e", "one", "--for-b=-e two -O0", "--json")
    assert (ran.status, ran.json["equivalent"]) == (1, False)
    commands = [shlex.split(command)[1:] for command in ran.json["differences"][0]["commands"]]
    first, second = (sagnac(*words, "--json").json["storage"] for words in commands)
    assert int(first["int"]) == int(second["int"]) - 77


def test_tzt_counts_and_names_failures() -> None:
    test = "code { ADD }; input { Stack_elt int 1; Stack_elt int 2 }; output { Stack_elt int %d }"
    Path("suite").mkdir()
    Path("suite/good.tzt").write_text(test % 3)
    Path("suite/bad.tzt").write_text(test % 4)
    assert output_of("tzt", "suite/good.tzt") == "1 passed, 0 failed"
    ran = sagnac("tzt", "suite", "missing.tzt")
    assert ran.status == 1
    assert "bad.tzt" in ran.out
    assert ran.out.endswith("\n1 passed, 2 failed\n")


def test_mars_runs_on_its_own_evaluator() -> None:
    Path("p.mar").write_text(
        "import prelude\n"
        "def half(n :: Num) :: Num = n / 2\n"
        'def main() :: io Num:\n    print_string("hi\\n")\n    return 3\n'
    )
    assert sagnac("run", "p.mar") == (3, "hi\n", "")
    assert sagnac("run", "p.mar", "--json").json["output"] == "hi\n"
    assert output_of("call", "p.mar", "half", "3") == "1.5"
    ran = sagnac("eval", "Nil.head", "--in", "p.mar")
    assert ran.status == 1
    assert ran.err.startswith("Runtime Error: ")
