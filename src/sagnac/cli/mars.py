"""`run`, `call` and `eval` for Mars, which has its own evaluator and its own input and output."""

from __future__ import annotations

import io
import sys
from collections.abc import Callable
from typing import BinaryIO

from sagnac.api.mars import MarsRuntimeError
from sagnac.cli.console import FAILED, Console
from sagnac.source.diagnostics import Diagnostic


def perform(console: Console, work: Callable[[BinaryIO, BinaryIO], str | int]) -> int:
    """`work` takes the two streams, and gives a value to print or an exit status."""
    captured = io.BytesIO()

    def output() -> dict[str, object]:
        return {"output": captured.getvalue().decode(errors="replace")}

    sys.stdout.flush()
    try:
        result = work(sys.stdin.buffer, captured if console.as_json else sys.stdout.buffer)
    except MarsRuntimeError as error:
        if console.as_json:
            found = Diagnostic("error", str(error), error.span)
            return console.failure([found], {"failure": error.message, **output()})
        sys.stdout.flush()
        print(error, file=sys.stderr)
        if error.span:
            print(f"  at {error.span}", file=sys.stderr)
        return FAILED
    if isinstance(result, str):
        return console.result(lambda: result, lambda: {"value": result, **output()})
    console.result(lambda: "", lambda: {"status": result, **output()})
    return result
