"""What shows only in a real process: streams, signals, hash seeds and what gets imported."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.driver import output_of
from tests.corpus import ROOT

SAGNAC = [sys.executable, "-m", "sagnac"]
EXAMPLE = str(ROOT / "examples" / "crowdfunding.ligo")

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")


def run(*command: str, **environment: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(command, capture_output=True, env=os.environ | environment, timeout=120)


@pytest.mark.parametrize("seed", ["1", "2"])
def test_output_is_the_same_under_any_hash_seed_and_locale(seed: str) -> None:
    token = str(ROOT / "examples" / "fa12.ligo")
    ran = run(*SAGNAC, "compile", token, PYTHONHASHSEED=seed, LC_ALL="C")
    assert ran.stdout.decode() == output_of("compile", token) + "\n"


def test_compiling_loads_only_what_it_needs() -> None:
    ran = run(sys.executable, "-X", "importtime", "-m", "sagnac", "compile", EXAMPLE)
    loaded = ran.stderr.decode()
    assert "sagnac.languages.pascaligo" in loaded
    needless = ("archetype", "languages.mars", "indigo", "sagnac.testing", ".machine.", "stepper")
    assert [name for name in (*needless, "prompt_toolkit", "cryptography") if name in loaded] == []


def test_a_message_survives_an_ascii_terminal() -> None:
    ran = run(*SAGNAC, "eval", "\u201ca\u201d", PYTHONIOENCODING="ascii")
    assert ran.returncode == 1
    assert b"left double quotation mark" in ran.stderr
    assert b"Traceback" not in ran.stderr


@posix
def test_closed_streams_are_empty_ones() -> None:
    ran = run("sh", "-c", '"$@" <&- 2>&-', "sh", *SAGNAC, "eval", "--language", "mars", "1 + 1")
    assert (ran.returncode, ran.stdout) == (0, b"2\n")


@posix
def test_a_closed_pipe_ends_the_command_quietly() -> None:
    words = [*SAGNAC, "step", "{ while True { skip } } with 1"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@posix
def test_ctrl_c_ends_the_command_quietly(tmp_path: Path) -> None:
    (tmp_path / "loop.mar").write_text(
        "import prelude\ndef main() :: io Num:\n"
        '    while 1:\n        print_string("on\\n")\n    return 0\n'
    )
    with subprocess.Popen(
        [*SAGNAC, "run", str(tmp_path / "loop.mar")],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == b"on\n"
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1] == b""
        assert process.returncode == 130


@posix
@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_colour_on_a_terminal_unless_refused(no_color: str, coloured: bool) -> None:
    ours, theirs = os.openpty()
    environment = os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    subprocess.run([*SAGNAC, "eval", "nothing"], stderr=theirs, env=environment, timeout=120)
    shown = os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"error:" in shown
    assert (b"\x1b[" in shown) == coloured
