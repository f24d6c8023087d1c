"""Cuts piped input into entries. It reads no further than it must: the writer may be waiting."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import BinaryIO

from sagnac.api.prompt.sessions import Progress, Session


def read_entries(session: Session, stream: BinaryIO) -> Iterator[str]:
    lines: list[str] = []
    # None after a continuation line: a long block is looked at once, and not for each line.
    progress: Progress | None = None
    while data := stream.readline():
        line = data.decode(errors="replace").removeprefix("\ufeff").rstrip()
        is_command = re.match(r":[a-z?]" if lines else r"\s*:", line) is not None
        if lines and line and not is_command:
            if progress != "unfinished" and re.match(session.syntax.continuation, line):
                lines.append(line)
                progress = None
                continue
            progress = progress or session.progress("\n".join(lines))
        if lines and line and (is_command or progress != "unfinished"):
            yield "\n".join(lines)
            lines = []
        if lines or line:
            lines.append(line)
            progress = "finished" if is_command else session.progress("\n".join(lines))
            if progress == "finished":
                yield "\n".join(lines)
                lines = []
    if lines:
        yield "\n".join(lines)
