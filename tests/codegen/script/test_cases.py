"""The named cases of `cases.txt`: each rule's result, and that it means the same."""

from pathlib import Path

import pytest

from tests.codegen.script.meaning import improved, line

_TEXT = Path(__file__).with_name("cases.txt").read_text()
CASES = {
    name: lines for name, *lines in (case.strip().splitlines() for case in _TEXT.split("\n== ")[1:])
}


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    stack, before, after = CASES[name]
    assert improved(stack, before) == line(after)
