"""The prompt in a real pseudo-terminal, seen through a terminal emulator."""

import os
import sys
import time

import pyte
import pytest

pexpect = pytest.importorskip("pexpect")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")

UP, CONTROL_C, CONTROL_D = "\x1b[A", "\x03", "\x04"
PATIENCE = 60


class Terminal:
    def __init__(self, language, state):
        environment = {**os.environ, "TERM": "xterm", "XDG_STATE_HOME": str(state)}
        environment.pop("NO_COLOR", None)
        words = ["-m", "sagnac", "repl", "--language", language]
        self.child = pexpect.spawn(sys.executable, words, env=environment, dimensions=(60, 100))
        self.screen = pyte.Screen(100, 60)
        self.screen.write_process_input = self.child.send
        self.stream = pyte.ByteStream(self.screen)

    @property
    def lines(self):
        """The screen after the banner, down to the cursor."""
        return [line.rstrip() for line in self.screen.display[1 : self.screen.cursor.y + 1]]

    def type(self, keys, *last_lines):
        """Press the keys, and wait until the screen ends in these lines."""
        self.child.send(keys)
        deadline = time.monotonic() + PATIENCE
        while self.lines[-len(last_lines) :] != list(last_lines):
            assert time.monotonic() < deadline, "\n".join(self.lines)
            if self.child.expect([r"(?s).+", pexpect.TIMEOUT], timeout=1) == 0:
                self.stream.feed(self.child.after)

    def leave(self):
        self.child.send(CONTROL_D)
        self.child.expect(pexpect.EOF, timeout=PATIENCE)
        return self.child.wait()


@pytest.fixture
def start(tmp_path):
    terminals = []

    def start(language="mars", prompt="?>"):
        terminals.append(Terminal(language, tmp_path))
        terminals[-1].type("", prompt)
        return terminals[-1]

    yield start
    for terminal in terminals:
        terminal.child.close(force=True)


def test_the_field_update_transcript_line_for_line(start):
    value = "Cons(2, Cons(2, Nil))"
    exchanges = [
        ("x = Cons(1, Nil)",),
        ("y = x",),
        ("x.head =! 2",),
        ("x.tail =! Cons(2, Nil)",),
        ("x", value),
        ("y", value),
        ("Nil.head =! 1", "Runtime Error: List instance has no field 'head'"),
    ]
    terminal = start()
    transcript = []
    for typed, *shown in exchanges:
        transcript += [f"?> {typed}", *shown]
        terminal.type(f"{typed}\r", *transcript, "?>")
    assert terminal.lines == [*transcript, "?>"]
    assert terminal.leave() == 0


def test_blocks_completion_highlighting_and_history(start):
    terminal = start()
    terminal.type("def doubled(n :: Num) :: Num:\r\treturn 2 * n\r", "..     return 2 * n", "..")
    terminal.type("\r", "..     return 2 * n", "?>")
    first_line = terminal.screen.buffer[1]
    assert [first_line[column].fg for column in (3, 7)] == ["magenta", "default"]
    terminal.type("doub\t", "?> doubled")
    terminal.type("(21)\r", "?> doubled(21)", "42", "?>")
    terminal.type(":mi\t", "?> :michelson")
    terminal.type(" doubled(2)\r", "{ PUSH int 4 }", "?>")
    assert terminal.leave() == 0
    start().type(UP + UP, "?> doubled(21)")


def test_control_c_keeps_what_was_defined(start):
    terminal = start()
    terminal.type("kept = 5\r", "?> kept = 5", "?>")
    terminal.type("kept = 6", "?> kept = 6")
    terminal.type(CONTROL_C, "?> kept = 6", "?>")
    terminal.type("if 1:\r print(1)\r while 1:\r  pass\r\r", "1", "")
    terminal.type(CONTROL_C, "Interrupted", "?>")
    terminal.type("_ = print(2) + get_char()\r", "2", "")
    terminal.type(CONTROL_C, "Interrupted", "?>")
    terminal.type("line = print(3) + array_length(get_line())\r", "3", "")
    terminal.type("abc\r", "abc", "?>")
    terminal.type("Pair(kept, line)\r", "Pair(5, 3)", "?>")


@pytest.mark.parametrize(
    ("language", "prompt", "declaration"),
    [
        ("pascaligo", "ligo>", "function next (const n : nat) : bool is\rn > 1n"),
        ("archetype", "arl>", "function next(n : nat) : bool {\rreturn (n > 1) }"),
    ],
)
def test_contract_languages(start, language, prompt, declaration):
    terminal = start(language, prompt)
    last_line = "..".rjust(len(prompt)) + " " + declaration.partition("\r")[2]
    terminal.type(f"{declaration}\r", last_line, prompt)
    terminal.type(":type next(abs(-2))\r", "bool", prompt)
    assert terminal.leave() == 0
