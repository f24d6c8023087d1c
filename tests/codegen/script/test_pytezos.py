"""The shortest spellings in an interpreter that owes nothing to this project."""

import pytest

from sagnac.michelson.json_form import from_json, to_json
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from tests.codegen.script.meaning import improved

repl = pytest.importorskip("pytezos.michelson.repl")


def _run(code, argument):
    script = f"{{ parameter nat ; storage int ; code {{ CAR ; {code} ; NIL operation ; PAIR }} }}"
    values = [to_json(parse_expression(text)) for text in (argument, "0", script)]
    _, storage, _, _, error = repl.Interpreter.run_code(*values)
    return error.args[-2:] if error else to_line(from_json(storage))


@pytest.mark.parametrize(
    "code",
    [
        'DUP ; INT ; EQ ; IF { PUSH string "zero" ; FAILWITH } {} ; PUSH nat 1 ; ADD ; INT',
        "PUSH int 1 ; SWAP ; SUB ; DUP ; GT ; IF { PUSH int 1 } { PUSH int 0 } ; ADD",
        "PUSH (pair int int int int) (Pair 1 2 3 4) ; GET 5 ; LAMBDA int int { NEG } ; SWAP ; "
        "EXEC ; ADD",
        "NEG ; ISNAT ; IF_NONE { PUSH bool False } { PUSH nat 0 ; DUP ; MUL ; COMPARE ; EQ } ; "
        "IF { PUSH int 7 } { PUSH int 8 }",
        "NEG ; ISNAT ; IF_NONE { NONE int } { NEG ; SOME } ; IF_NONE { PUSH int 3 } { NOT }",
        'PUSH timestamp "1970-01-01T00:01:00Z" ; DUP ; DIG 2 ; INT ; ADD ; SUB',
    ],
)
def test_it_gives_the_same_before_and_after(code):
    short = improved("nat", code)
    for argument in ("0", "1", "5"):
        assert _run(short, argument) == _run(code, argument)
    assert isinstance(_run(short, "5"), str)
