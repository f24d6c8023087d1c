"""Short ways to check and run Michelson text."""

import pytest

from sagnac.michelson.checker.scripts import check_code, check_script
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.machine.calls import run_code
from sagnac.michelson.machine.context import Context
from sagnac.michelson.machine.outcome import Result
from sagnac.michelson.parser import parse_script
from sagnac.michelson.printer import to_line
from sagnac.michelson.unparse import to_micheline
from sagnac.source.diagnostics import Diagnostic, Refusal

TZ1 = "tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx"
SELF = "KT1BEqzn5Wx8uJrZNvuS9DVHmLvG9td3fDLi"
OTHER = "KT1Mjjcb6tmSsLm7Cb3DSQszePjfchPM4Uxm"


def script(text: str, legacy: bool = False) -> Script:
    return check_script(parse_script(text, aligned=False), legacy)


def block(code: str, legacy: bool = False):
    return check_code(parse_script("{" + code + "}", aligned=False), legacy=legacy)


def run(code: str, context: Context | None = None) -> Result:
    return run_code(block(code, legacy=True), (), context)


def evaluate(code: str, context: Context | None = None) -> str:
    """The stack that the code leaves, top first, or its failure."""
    checked = block(code, legacy=True)
    result = run_code(checked, (), context)
    if result.failure:
        return f"! {result.failure}"
    return " : ".join(map(to_line, map(to_micheline, result.stack, checked.after)))


def refusal(function, *arguments) -> Diagnostic:
    with pytest.raises(Refusal) as caught:
        function(*arguments)
    return caught.value.diagnostics[0]


def rows(table: str) -> list[tuple[str, str]]:
    """The two sides of each `left => right` line."""
    pairs = [line.split("=>") for line in table.replace("\n    ", " ").splitlines() if line]
    return [(left.strip(), right.strip()) for left, right in pairs]
