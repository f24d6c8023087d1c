"""Recovers the text of a function that has no file.

Before Python 3.13 the prompt keeps no source, but the line editor's history does. A text is
believed only if compiling it gives the function's own bytecode.
"""

from __future__ import annotations
import __future__

import os
import sys
import warnings
from collections.abc import Iterator
from itertools import combinations_with_replacement, islice
from types import CodeType

from sagnac.source.limits import MAX_SOURCE_BYTES

_MAX_GUESSES = 5000


def recover(code: CodeType) -> str | None:
    """A text in which the function stands at the lines that its code states."""
    guesses = islice(_guesses(code), _MAX_GUESSES)
    return next((text for text in guesses if _compiles_to(text, code)), None)


def _guesses(code: CodeType) -> Iterator[str]:
    if code.co_filename == "<string>":
        yield from (word.removeprefix("-c") for word in sys.orig_argv[1:])
    if not code.co_filename.startswith("<stdin>"):
        return
    redirected = _redirected_input()
    yield redirected
    statements = _statements(redirected.split("\n") if redirected else _history(), code)
    for lines in statements:
        yield "\n".join(lines) + "\n"
    # The history drops a line that repeats the one before it, and an empty one inside brackets.
    for lost in range(1, 9):
        for lines in statements[:2]:
            edits = [(place, line) for place, line in enumerate(lines) if place]
            edits += [(place, "") for place, line in enumerate(lines) if _is_unfinished(line)]
            for chosen in combinations_with_replacement(edits, lost):
                restored = list(lines)
                for place, line in sorted(chosen, reverse=True):
                    restored.insert(place + 1, line)
                yield "\n".join(restored) + "\n"


def _is_unfinished(line: str) -> bool:
    return line.rstrip().endswith((",", "(", "[", "{")) or '"""' in line


def _redirected_input() -> str:
    """Standard input, where it is a file and so can be read again."""
    try:
        return os.pread(0, MAX_SOURCE_BYTES, 0).decode(errors="replace")
    except (OSError, AttributeError):
        return ""


def _history() -> list[str]:
    readline = sys.modules.get("readline")
    if readline is None:
        return []
    places = range(1, readline.get_current_history_length() + 1)
    # A pasted block is one item.
    return [line for n in places for line in (readline.get_history_item(n) or "").split("\n")]


def _statements(lines: list[str], code: CodeType) -> list[list[str]]:
    """The top-level statements that may define the function, the newest first."""
    opening = "lambda" if code.co_name == "<lambda>" else f"def {code.co_name}"
    found: list[list[str]] = []
    for line in lines:
        inner = not line or line.startswith((" ", "\t", "#", ")", "]", "}", "else:", "elif "))
        if found and (inner or found[-1][-1].startswith("@")):
            found[-1].append(line)
        else:
            found.append([line])
    return [each for each in reversed(found) if opening in " ".join(" ".join(each).split())]


def _compiles_to(text: str, wanted: CodeType) -> bool:
    flags = wanted.co_flags & __future__.annotations.compiler_flag
    try:
        with warnings.catch_warnings(action="ignore"):
            pending = [compile(text, wanted.co_filename, "exec", flags, dont_inherit=True)]
    except (SyntaxError, ValueError):
        return False
    while pending:
        code = pending.pop()
        if code == wanted:
            return True
        pending += [each for each in code.co_consts if isinstance(each, CodeType)]
    return False
