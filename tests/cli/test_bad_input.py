"""Whatever is wrong, the user gets a message and an exit status, and keeps their files."""

import os
import stat
import sys
from pathlib import Path

import pytest

from sagnac import codegen
from sagnac.cli.main import COMMANDS
from sagnac.michelson.parser import parse_script
from tests.cli.driver import output_of, sagnac
from tests.cli.large_sources import archetype, mars, pascaligo

SOURCES = {
    "a.ligo": pascaligo("s := s + p // caf\u00e9 \u201cnote\u201d"),
    "a.arl": archetype("s += p // caf\u00e9 \u201cnote\u201d"),
    "a.mar": mars("s = s + p  # caf\u00e9 \u201cnote\u201d"),
    "a.tz": "parameter int; storage int; # caf\u00e9\ncode { CDR ; NIL operation; PAIR }\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SAGNAC_TRACEBACK", raising=False)
    for name, text in SOURCES.items():
        Path(name).write_text(text, "utf-8")


@pytest.mark.parametrize("name", SOURCES)
def test_a_file_compiles_the_same_however_it_was_saved(name: str) -> None:
    expected = output_of("compile", name)
    for encoding, newline in (("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")):
        Path(name).write_text(SOURCES[name], encoding, newline=newline)
        assert output_of("compile", name) == expected


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_look_alike_is_named(name: str, encoding: str) -> None:
    before, _, after = SOURCES[name].rpartition(" NIL" if name == "a.tz" else " p")
    Path(name).write_text(f"{before}\u00a0p{after}", encoding)
    ran = sagnac("check", name)
    assert ran.status == 1
    assert ran.err.startswith(f"{name}:{before.count(chr(10)) + 1}:")
    assert "no-break space" in ran.err


@pytest.mark.parametrize("name", [*SOURCES, "a.json"])
@pytest.mark.parametrize("content", [b"", b"\xff\xfe\x00", bytes(range(1, 256)), b"(((", b'"'])
def test_rubbish_is_refused_with_a_place(name: str, content: bytes) -> None:
    Path(name).write_bytes(content)
    ran = sagnac("compile", name)
    assert (ran.status, ran.out) == (1, "")
    assert ran.err.startswith(f"{name}:")


@pytest.mark.parametrize("name", SOURCES)
def test_every_truncation_compiles_or_is_refused(name: str) -> None:
    for end in range(0, len(SOURCES[name]), 3):
        Path(name).write_text(SOURCES[name][:end], "utf-8")
        ran = sagnac("compile", name)
        assert ran.status in (0, 1), ran.err


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("", 2, "usage: sagnac COMMAND"),
        ("compil a.ligo", 2, "did you mean `compile`?"),
        ("compile", 2, "missing FILE"),
        ("compile a.ligo --fromat json", 2, "did you mean `--format`?"),
        ("compile a.ligo --format yaml", 2, "one of text, json, hex, not `yaml`"),
        ("compile a.ligo -x", 2, "too many arguments: -x"),
        ("compile a.ligo -o --json", 2, "-o needs a value"),
        ("compile a.ligo -e", 2, "-e needs a value"),
        ("compile a.ligo --json=yes", 2, "--json takes no value"),
        ("eval 1 + 2", 2, "quote an expression"),
        ("call a.ligo", 2, "missing FUNCTION and ARGUMENT"),
        ("compile a.arl --set price", 2, "cannot be `price`: write NAME=VALUE"),
        ("compile notes.txt", 2, "cannot tell the language of notes.txt"),
        ("compile a.lgo", 1, "did you mean a.ligo?"),
        ("compile b.mligo", 1, "CameLIGO is not supported"),
        ("compile a.ligo -o nowhere/a.tz", 1, "cannot write nowhere/a.tz"),
        ("compile a.ligo -o .", 1, "cannot write ."),
        ("compile a.ligo -e mian", 1, "`main`"),
        ("compile a.ligo --dialect 1999", 1, "1999"),
        ("compile a.tz --emit core", 1, "a.tz is Michelson"),
        ("run a.ligo", 2, "PARAMETER is needed"),
        ("run a.ligo 1", 1, "does not state an initial storage"),
        ("run a.ligo True 1", 1, "<parameter>:1:1: error:"),
        ("run a.tz 1 Unit", 1, "<storage>:1:1: error:"),
        ("run a.arl 1 --entrypoint goo", 1, "did you mean `go`?"),
        ("run a.ligo 1 1 --view total", 1, "no view `total`"),
        ("run a.ligo 1 1 --amount 1,5", 2, "with a point"),
        ("run a.ligo 1 1 --amount -1", 2, "--amount cannot be `-1`"),
        ("run a.ligo 1 1 --amount 0.0000001", 2, "six decimals"),
        ("run a.ligo 1 1 --amount 10000000000000", 2, "more than the protocol can hold"),
        ("run a.ligo 1 1 --sender tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSy", 2, "--sender cannot be"),
        ("run a.ligo 1 1 --source KT1Mjjcb6tmSsLm7Cb3DSQszePjfchPM4Uxm", 2, "start with `tz`"),
        ("run a.ligo 1 1 --now 01/02/2024", 2, "2024-01-31T12:00:00Z"),
        ("run a.ligo 1 1 --gas-limit 2000000", 2, "at most 1040000"),
        ("call a.tz f 1", 1, "a.tz is Michelson"),
        ("eval 1 --language michelson", 2, "Michelson has no expressions"),
        ('eval (Tezos.self("%default"):contract(int))', 1, "there is no main function"),
        ("eval 1/0", 1, "DIV by 0"),
        ("equiv a.tz a.tz --for-b='", 2, "cannot read the options"),
        ("repl a.tz", 2, "not for michelson"),
    ],
)
def test_mistakes(words: str, status: int, message: str) -> None:
    Path("notes.txt").touch()
    Path("b.mligo").touch()
    ran = sagnac(*words.split())
    assert (ran.status, ran.out) == (status, "")
    assert message in ran.err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command: str) -> None:
    assert output_of(command, "--help").startswith(f"usage: sagnac {command} ")
    assert f"  {command} " in output_of("--help")


def test_output_is_replaced_only_on_success() -> None:
    Path("out.tz").write_text("deployed")
    Path("bad.ligo").write_text("const a = b")
    before = sorted(os.listdir())
    assert sagnac("compile", "bad.ligo", "-o", "out.tz").status == 1
    assert Path("out.tz").read_text() == "deployed"
    assert output_of("compile", "a.ligo", "-o", "out.tz") == ""
    assert Path("out.tz").read_text() == sagnac("compile", "a.ligo").out
    assert sorted(os.listdir()) == before


def test_output_never_replaces_the_source() -> None:
    ran = sagnac("compile", "a.ligo", "-o", "./a.ligo")
    assert ran.status == 2
    assert Path("a.ligo").read_text("utf-8") == SOURCES["a.ligo"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links and modes")
def test_output_keeps_a_link_and_a_mode() -> None:
    Path("real.tz").touch(0o600)
    Path("link.tz").symlink_to("real.tz")
    output_of("compile", "a.ligo", "-o", "link.tz")
    assert Path("link.tz").is_symlink()
    assert stat.S_IMODE(Path("real.tz").stat().st_mode) == 0o600
    assert "parameter int" in Path("real.tz").read_text()


def test_an_ill_typed_script_is_an_internal_error_not_output(
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    wrong = parse_script("parameter int; storage int; code { CAR }")
    monkeypatch.setattr(codegen, "compile_contract", lambda *_: wrong)
    ran = sagnac("compile", "a.ligo", "-o", "out.tz")
    assert (ran.status, ran.out) == (70, "")
    assert "please report it" in ran.err
    assert not Path("out.tz").exists()


def test_a_crash_is_an_internal_error_not_a_traceback(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(codegen, "compile_contract", lambda *_: {}["key"])
    ran = sagnac("compile", "a.ligo", "--json")
    assert (ran.status, ran.err) == (70, "")
    assert ran.json["diagnostics"][0]["message"] == "internal error: KeyError: 'key'"


def test_a_flood_of_diagnostics_is_cut_but_keeps_the_error() -> None:
    unused = "".join(f"const unused{n} = {n};\n" for n in range(80))
    Path("a.ligo").write_text(pascaligo(f"{unused}s := p"))
    ran = sagnac("compile", "a.ligo", "-e", "absent")
    assert ran.err.count("warning:") == 49
    assert "error:" in ran.err
    assert ran.err.endswith("... and 31 more, which --json lists\n")
