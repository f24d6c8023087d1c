"""The examples in the Mars reference, in the prompt's page and in `examples/` do what they show."""

import re
import shlex
from pathlib import Path

import pytest

from tests.cli.driver import output_of, sagnac

pytestmark = pytest.mark.main_thread

ROOT = Path(__file__).parents[3]
LANGUAGES = {"marscon": "mars", "ligocon": "pascaligo", "arlcon": "archetype"}
TYPED = re.compile(r"(?:\?>|ligo>|arl>| *\.\.)(?: |$)(.*)")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.M | re.S)


SESSIONS = [
    block for page in ("mars.md", "repl.md") for block in blocks(page) if block[0] in LANGUAGES
]


@pytest.mark.parametrize(
    ("kind", "text"), SESSIONS, ids=[text.split("\n")[0] for _, text in SESSIONS]
)
def test_session(kind, text):
    lines = text.splitlines()
    typed = [found[1] for found in map(TYPED.match, lines) if found]
    shown = [line for line in lines if not TYPED.match(line)]
    ran = sagnac("repl", "--language", LANGUAGES[kind], stdin="\n".join(typed).encode())
    errors = [line for line in ran.err.splitlines() if not line.startswith(" ")]
    assert errors == [line for line in shown if "rror: " in line]
    assert ran.out.splitlines() == [line for line in shown if line not in errors]


def test_files_and_their_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = 0
    for kind, text in blocks("mars.md"):
        if kind == "mars":
            Path("example.mar").write_text(text)
        for command, shown in re.findall(r"^\$ sagnac (.*)\n([^$]*)", text, re.M):
            assert sagnac(*shlex.split(command)) == (0, shown, "")
            commands += 1
    assert commands >= 5


def test_words():
    ran = sagnac("run", ROOT / "examples/words.mar", stdin=b"to be or not\nto be")
    assert ran == (0, "be 2\nnot 1\nor 1\nto 2\n", "")


def test_calculator():
    file = ROOT / "examples/calculator.mar"
    assert "Cons(-4, Nil)" in output_of("run", file, "Divide", "Cons(-2, Cons(7, Nil))")
    assert output_of("call", file, "calculate", "(Total, range(1, 5))") == "Cons(10, Nil)"
    ran = sagnac("run", file, "()", "Nil", "--entrypoint", "add")
    assert ran.status == 1
    assert '"too few numbers"' in ran.out + ran.err


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("def main() :: io Num = 3", 3, ""),
        ("def main() :: io Num = -1", 255, ""),
        ("def main() :: io Num = 0.5", 1, "Runtime Error: main returned 0.5, which is not whole"),
        ('def main() :: io Num = error("no")', 1, "Runtime Error: no"),
        ("def main :: Num = 0", 1, "must take no arguments"),
        ("", 1, "there is no procedure `main`"),
    ],
)
def test_run_gives_mains_result_as_its_status(tmp_path, text, status, message):
    (tmp_path / "a.mar").write_text(text)
    ran = sagnac("run", tmp_path / "a.mar")
    assert ran.status == status
    assert message in ran.err
