"""The prompt without a terminal."""

import io

import pytest

from sagnac.api.prompt.sessions import open_session
from sagnac.cli.repl.loop import COMMANDS
from sagnac.cli.repl.piped import read_entries
from sagnac.languages.options import Options
from sagnac.source.text import Source
from tests.cli.driver import sagnac

pytestmark = pytest.mark.main_thread


def repl(language, *lines, file=()):
    return sagnac("repl", "--language", language, *file, stdin="\n".join(lines).encode())


def test_field_update_transcript():
    lines = ["x = Cons(1, Nil)", "y = x", "x.head =! 2", "x.tail =! Cons(2, Nil)", "x", "y"]
    assert repl("mars", *lines, "Nil.head =! 1") == (
        0,
        "Cons(2, Cons(2, Nil))\nCons(2, Cons(2, Nil))\n",
        "Runtime Error: List instance has no field 'head'\n",
    )


@pytest.mark.parametrize(
    ("language", "entries"),
    [
        ("mars", ["def f() :: Num:\n  x = 1\n\n# why\n  return x", "f()"]),
        ("mars", ["if 0:\n  1\nelif 0:\n  2\nelse:\n  3", "elsewhere"]),
        ("mars", ["x = [1,\n2]", "y = 1 + \\\n2", "type T:\n  A", ":type A"]),
        ("mars", ["while 1:\n  $\n  pass", "1"]),
        ("mars", ["x = (", ":help"]),
        ("pascaligo", ["type t is\n| A\n| B", "const x = 1\n  + 2", "x +\n\n1", "x"]),
        ("pascaligo", ["function f (const x : int) : int is block {\nskip\n}\nwith x", "f (1)"]),
        ("pascaligo", ["(* a\nb *) 1", "[@inline]\nconst x = 1", "// only a comment", ")", "2"]),
        ("archetype", ["enum e =\n| A\n| B", "function f() : int {\nreturn 1\n}", "(1,\n2)", "3"]),
    ],
)
def test_input_is_cut_into_entries(language, entries):
    session = open_session(language, Options(), io.BytesIO(), io.BytesIO())
    assert list(read_entries(session, io.BytesIO("\n".join(entries).encode()))) == entries


def test_a_program_reads_the_lines_that_follow_it():
    ran = repl("mars", "line = get_line()", "hi", "if 1:", "  print(get_line())", "", "!", "line")
    assert ran == (0, "[33]\n[104, 105]\n", "")


@pytest.mark.parametrize(
    ("language", "declaration", "wrong", "failing", "value", "type_"),
    [
        ("mars", "def x :: Num = 7", "def x :: Num = Nil", 'error("oh")', "7", "Num"),
        ("pascaligo", "const x = 7", "const x : nat = 1", '(failwith ("oh") : int)', "7", "int"),
        (
            "archetype",
            "constant x : nat = 7",
            'constant x : nat = "a"',
            'fail_expr<nat>("oh")',
            "7",
            "nat",
        ),
    ],
)
def test_errors_keep_what_was_defined(language, declaration, wrong, failing, value, type_):
    ran = repl(language, declaration, wrong, failing, "x", ":t x", ":michelson x", ":q", "x")
    michelson = type_.replace("Num", "int")
    assert ran.out == f"{value}\n{type_}\n{{ PUSH {michelson} 7 }}\n"
    assert ran.err.startswith("<prompt>:1:")
    assert "oh" in ran.err.partition("^\n")[2]


@pytest.mark.parametrize(
    ("language", "first", "second"),
    [
        ("mars", "def x :: Num = 1", "def x :: Num = 2"),
        ("pascaligo", "const x = 1", "const x = x + 1"),
        ("archetype", "constant x : nat = 1", "constant x : nat = 2"),
    ],
)
def test_a_name_can_be_declared_again(language, first, second):
    assert repl(language, first, second, "x") == (0, "2\n", "")


@pytest.mark.parametrize("language", ["mars", "pascaligo", "archetype"])
def test_step_names_the_rules(language):
    *steps, result = repl(language, ":step 1 + 2 * 3").out.splitlines()
    assert len(steps) >= 2
    assert all(step.startswith("E-") for step in steps)
    assert result == "7"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.mar", "\ndef x :: Num = {}"),
        ("a.ligo", '#include "other.ligo"\nconst x : int = {}'),
        ("a.arl", "archetype a\nconstant x : nat = {}"),
    ],
)
def test_load(tmp_path, name, text):
    (tmp_path / "other.ligo").write_text("const other = 1")
    file = tmp_path / name
    file.write_text(text.format(1))
    broken = tmp_path / f"broken{file.suffix}"
    broken.write_text(text.format("nowhere"))
    ran = sagnac("repl", file, stdin=f"x\n:load {broken}\n:load {file}\nx".encode())
    assert ran.out == "1\n1\n"
    assert ran.err.startswith(f"{broken}:2:")
    assert sagnac("repl", broken, stdin=b"1").status == 1


def test_loading_again_sees_the_new_text(tmp_path):
    session = open_session("pascaligo", Options(), io.BytesIO(), io.BytesIO())
    session.load(Source("a.ligo", "const old = 1\nconst x = 1"))
    list(session.enter(Source("<prompt>", "const y = x + 1")))
    session.load(Source("a.ligo", "const x = 5"))
    assert list(session.enter(Source("<prompt>", "y"))) == ["6"]
    assert "old" not in session.names()


def test_a_runtime_error_in_a_file_says_where(tmp_path):
    file = tmp_path / "a.mar"
    file.write_text("def f(n :: Num) :: Num = 1 // n")
    assert (
        repl("mars", "f(0)", file=[file]).err
        == f"Runtime Error: division by zero\n  at {file}:1:28\n"
    )


@pytest.mark.parametrize(
    ("language", "declaration"),
    [
        ("mars", "def add(p :: Num, s :: Num) :: Num = p + s"),
        (
            "pascaligo",
            "function main (const p : int; const s : int) is ((nil : list (operation)), p + s)",
        ),
        ("archetype", "variable s : int = 0\nentry add(p : int) { s += p }"),
    ],
)
def test_michelson_alone_shows_the_contract(language, declaration):
    ran = repl(language, declaration, ":michelson")
    assert ("storage int" in ran.out, "ADD" in ran.out, ran.err) == (True, True, "")


def test_an_archetype_header_may_come_late_and_a_record_may_follow_a_declaration():
    lines = ["record r { a : nat; b : nat }", "{ a = 1; b = 2 }.b", "archetype late", "1;"]
    assert repl("archetype", *lines) == (0, "2\n1\n", "")


def test_michelson_takes_the_values_of_variables():
    ran = repl(
        "mars",
        "p = Pair(range(1, 3), Just(4))",
        ":michelson p",
        "p.fst.tail =! p.fst",
        ":michelson p",
    )
    assert all(part in ran.out for part in ("{ 1 ; 2 }", "4"))
    assert "lists that contain themselves" in ran.err


def test_help_and_wrong_commands():
    ran = repl("mars", ":help", ":lod x", ":type", ":load nowhere.mar")
    assert all(command in ran.out for command in COMMANDS)
    for message in ("did you mean `:load`?", "usage: :type EXPR", "cannot read nowhere.mar"):
        assert message in ran.err
