"""Writing a result to a file, whole or not at all."""

from __future__ import annotations

import os
from contextlib import suppress

from sagnac.source.diagnostics import Refusal

# Like devices and pipes, these are written to, not replaced, even if they lead to a file.
_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/")


def replace_file(path: str, text: str) -> None:
    """Write beside the file, then rename, so that no reader ever sees half of it."""
    try:
        if path.startswith(_STREAMS) or (os.path.exists(path) and not os.path.isfile(path)):
            _write(path, "a", text)
            return
        target = os.path.realpath(path)
        draft = os.path.join(os.path.dirname(target), f".sagnac-{os.urandom(6).hex()}")
        try:
            _write(draft, "x", text)
            if os.path.exists(target):
                os.chmod(draft, os.stat(target).st_mode & 0o777)
            os.replace(draft, target)
        finally:
            with suppress(FileNotFoundError):
                os.remove(draft)
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise Refusal.at(None, f"cannot write {path}: {reason}") from None


def is_same_file(first: str, second: str) -> bool:
    return os.path.isfile(first) and os.path.isfile(second) and os.path.samefile(first, second)


def _write(path: str, mode: str, text: str) -> None:
    with open(path, mode, encoding="utf-8", newline="\n") as file:
        file.write(text)
