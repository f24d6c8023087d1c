"""A contract typed at Python's own prompt, where it has no file."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from sagnac import compile_text
from tests.corpus import ROOT

pexpect = pytest.importorskip("pexpect")

ENVIRONMENT = {"PYTHONPATH": str(ROOT / "src"), "PATH": os.environ["PATH"], "NO_COLOR": "1"}
# The line editor's history drops the repeated line.
TYPED = """\
from sagnac.indigo import *
def scaled(n):
    return n * 3

class Counter(Contract):
    storage: int
    @entrypoint
    def add(self, n: nat) -> None:
        self.storage += scaled(n)
        self.storage += scaled(n)
        if n > 9:
            self.storage = 0

"""
WRONG = """\
@contract
def wrong(p: int, s: nat) -> nat:
    return s + p

"""


def interpreter(version):
    if version == "{}.{}".format(*sys.version_info):
        return sys.executable
    found = sorted(Path.home().glob(f".pyenv/versions/{version}.*/bin/python"))
    return str(found[-1]) if found else pytest.skip(f"pyenv has no Python {version}")


@pytest.mark.parametrize(
    ("version", "terminal"),
    [("3.11", "dumb"), ("3.12", "dumb"), ("3.13", "dumb"), ("3.13", "xterm")],
)
def test_in_a_terminal(version, terminal, tmp_path):
    environment = ENVIRONMENT | {"HOME": str(tmp_path), "TERM": terminal}
    python = pexpect.spawn(
        interpreter(version), ["-q"], cwd=tmp_path, env=environment, encoding="utf-8", timeout=60
    )
    python.delaybeforesend = None
    python.expect_exact(">>> ")
    calls = "print_as_michelson(Counter)\nprint_as_michelson(wrong)\n"
    calls += "save_as_michelson(Counter, 'a.tz')\n"
    if terminal == "xterm":
        # Python's newer prompt indents by itself, unless the text is pasted.
        python.send(f"\x1b[200~{TYPED}{WRONG}\x1b[201~\r")
    else:
        python.send(TYPED + WRONG)
    python.send(calls + "exit()\n")
    shown = python.read()
    python.close()
    assert "parameter (nat %add)" in shown
    assert ":12: error: expected `nat`, but this is `int`" in shown
    assert "Traceback" not in shown
    assert (tmp_path / "a.tz").read_text() == compile_text(TYPED, name="a.py").text


def test_from_the_command_line_and_from_redirected_input(tmp_path):
    text = TYPED + "print_as_michelson(Counter)\n"
    (tmp_path / "input").write_text(text)
    for words in (["-c", text], ["-"], ["-i"]):
        with open(tmp_path / "input") as given:
            ran = subprocess.run(
                [sys.executable, *words], stdin=given, capture_output=True, text=True
            )
        assert ran.stdout == compile_text(TYPED, name="a.py").text


def test_a_program_ends_on_an_error_and_keeps_the_old_file(tmp_path):
    (tmp_path / "a.tz").write_text("old")
    text = TYPED + WRONG + "save_as_michelson(wrong, 'a.tz')"
    ran = subprocess.run([sys.executable, "-c", text], cwd=tmp_path, capture_output=True, text=True)
    assert (ran.returncode, (tmp_path / "a.tz").read_text()) == (1, "old")
    assert ran.stderr.startswith("<string>:16:12: error:")
