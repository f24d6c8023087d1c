"""The Python behind `library/builtins.mar`."""

from __future__ import annotations

from collections.abc import Callable
from typing import BinaryIO, NoReturn

from sagnac.languages.mars.errors import MarsRuntimeError
from sagnac.languages.mars.evaluator import arrays
from sagnac.languages.mars.evaluator.arrays import Array
from sagnac.languages.mars.evaluator.values import compare, format_value
from sagnac.languages.mars.numbers import Num, format_number

_NEWLINE = ord("\n")


class Console:
    """A program's input and output. A terminal sees each line as soon as it is complete."""

    def __init__(self, stdin: BinaryIO, stdout: BinaryIO) -> None:
        self._stdin = stdin
        self._stdout = stdout
        self._is_terminal = stdout.isatty()
        self._unflushed = False
        self._mid_line = False

    def get_char(self) -> int:
        self.flush()
        byte = self._stdin.read(1)
        return byte[0] if byte else -1

    def put_char(self, byte: Num) -> int:
        return self._write(_as_bytes([byte]))

    def put_chars(self, text: Array) -> int:
        return self._write(_as_bytes(text.contents()))

    def _write(self, data: bytes) -> int:
        if data:
            self._stdout.write(data)
            self._unflushed = True
            self._mid_line = data[-1] != _NEWLINE
            if self._is_terminal and _NEWLINE in data:
                self.flush()
        return 0

    def flush(self) -> None:
        if self._unflushed:
            self._stdout.flush()
            self._unflushed = False

    def end_line(self) -> None:
        """Let a result or an error that follows the program's output start its own line."""
        if self._mid_line:
            self._write(b"\n")
        self.flush()


def natives(console: Console) -> dict[str, Callable[..., object]]:
    return {
        "eq": lambda first, second: compare(first, second) == 0,
        "cmp": compare,
        "show": lambda value: Array(list(format_value(value).encode())),
        "error": _error,
        "array": arrays.array,
        "array_length": arrays.array_length,
        "array_ref": arrays.array_ref,
        "array_replace": arrays.array_replace,
        "array_add": arrays.array_add,
        "array_concat": arrays.array_concat,
        "put_char": console.put_char,
        "put_chars": console.put_chars,
        "get_char": console.get_char,
    }


def _error(message: Array) -> NoReturn:
    raise MarsRuntimeError(_as_bytes(message.contents()).decode(errors="replace"))


def _as_bytes(numbers: list[Num]) -> bytes:
    try:
        return bytes(numbers)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        wrong = next(n for n in numbers if isinstance(n, float) or not 0 <= n <= 255)
        raise MarsRuntimeError(f"{format_number(wrong)} is not a byte, from 0 to 255") from None
