"""Runs a command line in this process."""

import io
import json
import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, NamedTuple
from unittest.mock import patch

from sagnac.cli.main import execute


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self) -> Any:
        return json.loads(self.out)


def sagnac(*words: str | os.PathLike[str], stdin: bytes = b"") -> Ran:
    out, err, given = (
        io.TextIOWrapper(io.BytesIO(data), "utf-8", write_through=True)
        for data in (b"", b"", stdin)
    )
    with redirect_stdout(out), redirect_stderr(err), patch.object(sys, "stdin", given):
        status = execute([os.fspath(word) for word in words])
    out.seek(0)
    err.seek(0)
    return Ran(status, out.read(), err.read())


def output_of(*words: str | os.PathLike[str]) -> str:
    """What a command that must succeed prints, without the final newline."""
    ran = sagnac(*words)
    assert ran.status == 0, ran.err
    return ran.out.rstrip("\n")
