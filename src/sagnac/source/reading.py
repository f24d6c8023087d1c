"""The one place where files become text."""

from __future__ import annotations

import codecs
import os

from sagnac.source.diagnostics import Refusal, nearest
from sagnac.source.limits import MAX_SOURCE_BYTES
from sagnac.source.text import Source, Span

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"


def read_source(path: str | os.PathLike[str], wanted_at: Span | None = None) -> Source:
    """Read and decode a file. `wanted_at` is the include or import that asks for it."""
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            data = file.read(MAX_SOURCE_BYTES + 1)
    except FileNotFoundError:
        raise Refusal.at(wanted_at, f"cannot read {name}: no such file", _similar(name)) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise Refusal.at(wanted_at, f"cannot read {name}: {reason.lower()}") from None
    return decode_source(name, data)


def decode_source(name: str, data: bytes) -> Source:
    """Decode UTF-8, or UTF-16 or UTF-32 with a byte-order mark.

    Anything else is read as Windows-1252. That is harmless in comments, and in code it lets a
    lexer name the curly quote or the no-break space that a word processor put there.
    """
    check_source_size(len(data), Span(Source(name, ""), 0, 0))
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding == "utf-8":
            text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
        else:
            text = data.decode(encoding, "replace")
    if "\0" in text:
        raise Refusal.at(
            Span(Source(name, ""), 0, 0),
            "this is not a text file: it holds a zero byte",
            "if it is UTF-16 without a byte-order mark, save it as UTF-8",
        )
    return Source(name, text.removesuffix(_DOS_END_OF_FILE))


def check_source_size(size: int, span: Span | None) -> None:
    """Refuse a source, or a source with all that it includes, of more than the limit."""
    if size > MAX_SOURCE_BYTES:
        raise Refusal.at(
            span, f"the source is larger than the limit of {MAX_SOURCE_BYTES >> 20} MB"
        )


def _similar(missing: str) -> str | None:
    folder, name = os.path.split(missing)
    try:
        similar = nearest(name, os.listdir(folder or "."))
    except OSError:
        return None
    return similar and f"did you mean {os.path.join(folder, similar)}?"
