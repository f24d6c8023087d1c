"""Runs an Indigo file as a module, and leaves the interpreter as it was found."""

from __future__ import annotations

import importlib
import linecache
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from itertools import islice
from types import ModuleType
from typing import Any

from sagnac.languages.indigo import declaring, library
from sagnac.languages.indigo.sources import TEXT, Text, text_of
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source, Span

MODULE_NAME = "__indigo__"


def run_module(source: Source, include_dirs: Sequence[str]) -> dict[str, Any]:
    """What the file prints goes to standard error, so that it never mixes with a script."""
    text, module = Text(source), ModuleType(MODULE_NAME)
    scope = vars(module)
    scope |= {"__file__": source.name, TEXT: text}
    text.parse()
    folders = [os.path.abspath(each) for each in (os.path.dirname(source.name), *include_dirs)]
    path, modules = list(sys.path), set(sys.modules)
    sys.path[:0] = folders
    sys.modules[MODULE_NAME] = module
    importlib.invalidate_caches()
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(source.text, source.name, "exec", dont_inherit=True), scope)
    except Refusal:
        raise
    except (Exception, SystemExit) as error:
        raise _refusal(error, text) from None
    finally:
        sys.path[:] = path
        # The next file may have a neighbour of the same name, or this one may be edited.
        for name in set(sys.modules) - modules:
            file_name = getattr(sys.modules[name], "__file__", None) or ""
            own = [os.path.join(folder, name.partition(".")[0]) for folder in folders]
            if name == MODULE_NAME or file_name.startswith(tuple(own)):
                del sys.modules[name]
    return scope


def _refusal(error: BaseException, text: Text) -> Refusal:
    """At the innermost place that is in the user's own files."""
    if isinstance(error, SyntaxError) and error.filename:
        linecache.checkcache(error.filename)
        broken = text if error.filename == text.source.name else text_of(error.filename, {})
        if broken:
            return broken.syntax_refusal(error)
    span, trace = Span(text.source, 0, 0), error.__traceback__
    libraries = os.path.dirname(os.__file__), os.path.dirname(os.path.dirname(__file__))
    while trace is not None:
        frame, offset, trace = trace.tb_frame, trace.tb_lasti, trace.tb_next
        name = frame.f_code.co_filename
        if name.startswith(libraries) or "site-packages" in name:
            continue
        own = text_of(name, frame.f_globals)
        line, last, column, end = next(islice(frame.f_code.co_positions(), offset // 2, None))
        if own and line:
            span = Span(
                own.source, own.offset(line, column or 0), own.offset(last or line, end or 0)
            )
    if isinstance(error, SystemExit):
        return Refusal.at(
            span,
            "the file exits while it is being run",
            'put this under `if __name__ == "__main__":`',
        )
    missing = error.name if isinstance(error, NameError) else None
    hint = (
        "import it from `sagnac.indigo`" if missing in (*vars(library), *vars(declaring)) else None
    )
    return Refusal.at(span, f"{type(error).__name__}: {error}", hint)
