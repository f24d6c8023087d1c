"""LIGO's command lines, as build scripts write them and read their output."""

import json
import shlex
from pathlib import Path

import pytest

from tests.cli.driver import Ran, output_of, sagnac

ALICE = "tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx"

SOURCE = """\
type step is (int * int) -> int
type storage is record [steps : big_map (nat, bytes); total : int]
type parameter is Install of record [index : nat; func : step] | Use of nat * int

const offset = 100
function subtract (const a : int; const b : int) : int is a - b + offset
function multiply (const a : int; const b : int) : int is a * b

function main (const p : parameter; var s : storage) : list (operation) * storage is {
  case p of [
  | Install (new) -> s.steps[new.index] := Bytes.pack (new.func)
  | Use (use) -> {
      const code = Option.unopt (s.steps[use.0]);
      const step = Option.unopt ((Bytes.unpack (code) : option (step)));
      s.total := step (s.total, use.1)
    }
  ]
} with ((nil : list (operation)), s)

function other (const p : tez; const s : tez) : list (operation) * tez is
  if p = 0tez then failwith (7) else ((nil : list (operation)), s + Tezos.get_amount ())

function total (const _ : unit; const s : storage) : int is s.total
"""


@pytest.fixture(autouse=True)
def files(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SAGNAC_DIALECT", raising=False)
    Path("a.ligo").write_text(SOURCE)


def ligo(line: str) -> Ran:
    return sagnac("ligo", *shlex.split(line))


@pytest.mark.parametrize(
    ("old", "new", "printed"),
    [
        ("compile-storage a.ligo other 2tez", "compile storage a.ligo 2tez -e other", "2000000"),
        (
            "compile-parameter a.ligo main 'Use (1n, -2)'",
            "compile parameter a.ligo 'Use (1n, -2)' --entry-point main --syntax pascaligo",
            "(Right (Pair 1 -2))",
        ),
        (
            "compile-expression pascaligo -offset --init-file=a.ligo --michelson-format=json",
            "compile expression pascaligo -offset --init-file a.ligo --michelson-format json",
            '{"int": "-100"}',
        ),
        (
            "dry-run a.ligo other 1tez 1tez --amount=0.5"
            " --predecessor-timestamp=2020-01-01T00:00:00Z",
            "run dry-run a.ligo 1tez 1tez -e other --amount 0.5 --now 2020-01-01T00:00:00Z",
            "( LIST_EMPTY() , 1500000mutez )",
        ),
        ("run-function a.ligo multiply '(6, 7)'", "run evaluate-call a.ligo 6,7 -e multiply", "42"),
        ("evaluate-call a.ligo multiply '(6, 7)'", "run evaluate-call a.ligo multiply 6,7", "42"),
        ("evaluate-value a.ligo offset", "run evaluate-expr a.ligo -e offset", "100"),
        ("evaluate-expr a.ligo offset", "run evaluate-expr a.ligo 'offset + 0'", "100"),
        (
            f"interpret -s pascaligo Tezos.sender --sender={ALICE}",
            f"run interpret 'Tezos.get_sender ()' --syntax pascaligo --sender {ALICE}",
            f'@"{ALICE}"',
        ),
        (
            "list-declarations a.ligo",
            "info list-declarations a.ligo",
            "a.ligo declarations:\ntotal\nother\nmain\nmultiply\nsubtract\noffset",
        ),
    ],
)
def test_both_generations(old: str, new: str, printed: str) -> None:
    for line in (old, new.replace("6,7", "'(6, 7)'")):
        assert ligo(line)[:2] == (0, printed + "\n")


def test_the_contract_is_the_one_that_compile_gives() -> None:
    script = sagnac("compile", "a.ligo").out
    assert ligo("compile-contract a.ligo main --warn=false --infer false").out == script
    assert ligo("compile contract a.ligo --protocol lima --no-warn -o a.tz")[:2] == (0, "")
    assert Path("a.tz").read_text() == script
    size = len(output_of("compile", "a.ligo", "--format", "hex")) // 2
    assert ligo("measure-contract a.ligo main").out == f"{size} bytes\n"
    assert ligo("info measure-contract a.ligo --format json").json == size
    assert 'view "total"' in ligo("compile contract a.ligo --views total").out


@pytest.mark.parametrize("form", ["text", "json", "hex"])
def test_json_display_wraps_the_code_in_a_string(form: str) -> None:
    line = f"compile contract a.ligo --michelson-format {form}"
    assert ligo(f"{line} --format json").json == {f"{form}_code": ligo(line).out.rstrip()}
    ligo(f"{line} --format json -o out")
    assert json.loads(Path("out").read_text()) == ligo(f"{line} --format json").json


def test_packed_lambdas_work_in_a_separately_compiled_contract() -> None:
    packed = ligo(
        "compile expression pascaligo 'list [Bytes.pack(subtract);Bytes.pack(multiply);]'"
        " --michelson-format json --init-file a.ligo --protocol ithaca"
    ).json
    ligo("compile contract a.ligo -o a.tz")
    steps = " ; ".join(f"Elt {n} 0x{item['bytes']}" for n, item in enumerate(packed))
    for index, expected in enumerate(("107", "30")):
        words = "run", "a.tz", f"Right (Pair {index} 3)", f"Pair {{ {steps} }} 10", "--json"
        assert sagnac(*words).json["storage"]["args"][1] == {"int": expected}


def test_a_lambda_in_a_parameter_can_be_peeled_out_and_sent() -> None:
    whole = ligo(
        "compile-parameter --michelson-format=json a.ligo main"
        " 'Install(record index =0n; func = subtract; end)'"
    ).json
    words = "run", "a.ligo", "--michelson", "--json"
    argument = json.dumps(whole["args"][0])
    installed = sagnac(*words, argument, "Pair {} 10", "--entrypoint", "install").json["storage"]
    used = sagnac(*words, "Right (Pair 0 3)", json.dumps(installed)).json["storage"]
    assert used["args"][1] == {"int": "107"}


@pytest.mark.parametrize(
    ("expression", "printed"),
    [
        ('(1, "a\\"b", True, 1n, Unit, 0xab)', '( 1 , "a\\"b" , True(unit) , +1 , unit , 0xab )'),
        ("record [b = 1; a = (None : option (int))]", "record[a -> NONE() , b -> 1]"),
        ("set [1; 2]", "SET_ADD(2 , SET_ADD(1 , SET_EMPTY()))"),
        ("map [1 -> 2; 3 -> 4]", "MAP_ADD(1 , 2 , MAP_ADD(3 , 4 , MAP_EMPTY()))"),
        ("Use (1n, 2)", "Use(( +1 , 2 ))"),
    ],
)
def test_values_are_in_ligos_notation(expression: str, printed: str) -> None:
    assert output_of("ligo", "interpret", expression, "--init-file", "a.ligo") == printed


def test_a_failure_is_a_result_when_running_but_not_when_compiling() -> None:
    assert ligo("dry-run a.ligo other 0tez 0tez")[:2] == (0, "failwith(7)\n")
    line = "run dry-run a.ligo 0tez 0tez -e other"
    assert ligo(line)[:2] == (0, "failed with: 7\n")
    assert ligo(f"{line} --format json").json == {"value": None, "failure": "7"}
    assert ligo("compile expression pascaligo '1 / 0'")[:2] == (1, "")


def test_only_main_functions_are_listed_on_request() -> None:
    listed = ligo("info list-declarations a.ligo --only-ep --format json").json
    assert listed == {"source_file": "a.ligo", "declarations": ["other", "main"]}


@pytest.mark.parametrize(
    ("flags", "status", "warns"),
    [
        ("", 0, True),
        ("--no-warn", 0, False),
        ("--warn false", 0, False),
        ("--werror", 1, True),
        ("--werror true", 1, True),
        ("--werror=false", 0, True),
    ],
)
def test_warnings(flags: str, status: int, warns: bool) -> None:
    Path("w.ligo").write_text(
        "function main (const idle : int; const s : int) is ((nil : list (operation)), s)"
    )
    ran = ligo(f"compile contract {flags} w.ligo")
    assert (ran.status, "idle" in ran.err, bool(ran.out)) == (status, warns, not status)


def test_errors_in_json_go_to_standard_error() -> None:
    ran = ligo("compile expression pascaligo nothing --format json")
    assert (ran.status, ran.out) == (1, "")
    [error] = json.loads(ran.err)
    assert error["status"] == "error"
    assert "nothing" in error["content"]["message"]


def test_the_environment_gives_the_dialect(monkeypatch: pytest.MonkeyPatch) -> None:
    line = "interpret '2tez - 1tez'"
    assert (ligo(line).out, ligo("version").out) == ("SOME(1000000mutez)\n", "0.73.0\n")
    monkeypatch.setenv("SAGNAC_DIALECT", "0.20.0")
    assert (ligo(line).out, ligo("--version").out) == ("1000000mutez\n", "0.20.0\n")


def test_constants_come_from_a_flag_or_a_file() -> None:
    printed = ligo("compile constant pascaligo multiply --init-file a.ligo").out.splitlines()
    code, name = json.loads(printed[1]), printed[-1]
    Path("constants.json").write_text(json.dumps([code]))
    use = f'(Tezos.constant ("{name}") : (int * int) -> int) (6, 7)'
    assert output_of("ligo", "run", "interpret", use, "--constants", code) == "42"
    assert output_of("ligo", "run", "interpret", use, "--file-constants", "constants.json") == "42"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "usage: sagnac ligo"),
        ("compile contrat a.ligo", 2, "did you mean `compile contract`?"),
        ("run test a.ligo", 2, "`run test` is not supported"),
        ("compile-contract a.ligo", 2, "missing ENTRY"),
        ("compile expression cameligo 1", 1, "CameLIGO is not supported"),
        ("compile contract a.mligo", 1, "CameLIGO is not supported"),
        ("compile contract a.ligo --file-constants a.ligo", 1, "a JSON list of strings"),
    ],
)
def test_mistakes(line: str, status: int, message: str) -> None:
    ran = ligo(line)
    assert (ran.status, ran.out) == (status, "")
    assert message in ran.err
