"""Short ways to run Mars text."""

import io
from textwrap import dedent

import pytest

from sagnac.languages.interface import Options
from sagnac.languages.mars import frontend
from sagnac.languages.mars.errors import MarsRuntimeError
from sagnac.languages.mars.program import MarsProgram
from sagnac.languages.mars.session import MarsSession
from sagnac.source.diagnostics import Diagnostic, Refusal
from sagnac.source.text import Source


def source(text: str) -> Source:
    """The text as a file, whose first line it keeps: the prelude is imported at the end."""
    return Source("test.mar", dedent(text).strip("\n") + "\nimport prelude\n")


def load(text: str) -> MarsProgram:
    return frontend.load(source(text), Options())


def evaluate(expression: str, text: str = "", stdin: bytes = b"") -> str:
    """What the expression prints, and then its value."""
    out = io.BytesIO()
    given = Source("<expression>", expression)
    value = frontend.evaluate(given, source(text), Options(), io.BytesIO(stdin), out)
    return out.getvalue().decode() + value


def failure(expression: str, text: str = "") -> MarsRuntimeError:
    with pytest.raises(MarsRuntimeError) as caught:
        evaluate(expression, text)
    return caught.value


def procedure(body: str, head: str = "f(n :: Num) :: Num") -> str:
    lines = dedent(body).strip("\n").split("\n")
    return "\n".join([f"def {head}:", *[f"    {line}" for line in lines], ""])


def errors(text: str) -> list[Diagnostic]:
    with pytest.raises(Refusal) as caught:
        load(text)
    return list(caught.value.errors)


class Prompt:
    """Gives all that an entry prints; of a diagnostic, only the message."""

    def __init__(self) -> None:
        self.out = io.BytesIO()
        self.session = MarsSession(Options(), io.BytesIO(), self.out)

    def __call__(self, text: str) -> str:
        self.out.seek(0)
        self.out.truncate()
        try:
            for result in self.session.enter(Source("<prompt>", dedent(text))):
                line = result if isinstance(result, str) else f"warning: {result.message}"
                self.out.write(f"{line}\n".encode())
        except MarsRuntimeError as error:
            self.out.write(str(error).encode())
        except Refusal as refusal:
            self.out.write(f"error: {refusal.errors[0].message}".encode())
        return self.out.getvalue().decode().rstrip("\n")
