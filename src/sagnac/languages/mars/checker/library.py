"""The built-ins and the prelude, read once. A prelude body is checked when it is first needed."""

from __future__ import annotations

import os
from functools import cache

from sagnac.languages.mars.checker.declarations import declare
from sagnac.languages.mars.checker.definitions import Scope
from sagnac.languages.mars.checker.types import ARRAY, NUM
from sagnac.languages.mars.syntax.parser import parse_module
from sagnac.source.reading import read_source
from sagnac.source.text import Source, Span

_FOLDER = os.path.join(os.path.dirname(os.path.dirname(__file__)), "library")


@cache
def _source(name: str) -> Source:
    return Source(f"<{name}>", read_source(os.path.join(_FOLDER, f"{name}.mar")).text)


@cache
def builtins() -> Scope:
    scope = Scope(None, is_library=True)
    scope.types.update(Num=NUM.data, Array=ARRAY)
    declare(parse_module(_source("builtins"), headers_only=True), scope)
    return scope


@cache
def prelude() -> Scope:
    scope = Scope(builtins(), is_library=True)
    declare(parse_module(_source("prelude")), scope)
    return scope


def in_library(span: Span) -> bool:
    return span.source is _source("prelude") or span.source is _source("builtins")
