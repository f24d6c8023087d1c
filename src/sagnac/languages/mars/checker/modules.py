"""A program is a file merged with all that it imports, into one scope."""

from __future__ import annotations

import os
from collections.abc import Sequence

from sagnac.languages.mars.checker.declarations import declare
from sagnac.languages.mars.checker.definitions import Scope
from sagnac.languages.mars.checker.library import builtins, prelude
from sagnac.languages.mars.checker.statements import check_body
from sagnac.languages.mars.syntax import tree
from sagnac.languages.mars.syntax.parser import parse_module
from sagnac.source.diagnostics import Diagnostics, Refusal
from sagnac.source.limits import MAX_INCLUDE_DEPTH
from sagnac.source.reading import check_source_size, read_source
from sagnac.source.text import Source


def check_program(source: Source, folders: Sequence[str], problems: Diagnostics) -> Scope:
    """The scope of a whole program, checked. Warnings are left in `problems`."""
    importer = Importer(folders, {os.path.realpath(source.name)})
    declarations = importer.merge(parse_module(source))
    scope = Scope(prelude() if importer.wants_prelude else builtins())
    check_declarations(declarations, scope, problems)
    return scope


def check_declarations(
    declarations: Sequence[tree.Declaration], scope: Scope, problems: Diagnostics
) -> None:
    for procedure in declare(declarations, scope):
        check_body(procedure, problems)
    problems.raise_errors()


class Importer:
    """Reads each module once, so cycles are harmless. `seen` holds the real paths already read."""

    def __init__(self, folders: Sequence[str], seen: set[str]) -> None:
        self.seen = seen
        self.wants_prelude = False
        self._folders = [*folders, *filter(None, os.environ.get("MARSPATH", "").split(os.pathsep))]
        self._size = 0

    def merge(
        self, declarations: Sequence[tree.Declaration], depth: int = 0
    ) -> list[tree.Declaration]:
        """The declarations, each import replaced by those of its module."""
        merged: list[tree.Declaration] = []
        for declaration in declarations:
            if not isinstance(declaration, tree.Import):
                merged.append(declaration)
            elif source := self._read(declaration):
                if depth >= MAX_INCLUDE_DEPTH:
                    message = f"imports are nested more than {MAX_INCLUDE_DEPTH} deep"
                    raise Refusal.at(declaration.span, message)
                merged += self.merge(parse_module(source), depth + 1)
        return merged

    def _read(self, wanted: tree.Import) -> Source | None:
        folders = [os.path.dirname(wanted.span.source.name), *self._folders]
        paths = (os.path.join(folder, f"{wanted.name}.mar") for folder in folders)
        path = next(filter(os.path.isfile, paths), None)
        if path is None and wanted.name == "prelude":
            self.wants_prelude = True
            return None
        if path is None:
            raise Refusal.at(
                wanted.span,
                f"cannot find the module `{wanted.name}`",
                f"there is no {wanted.name}.mar beside this file, under -I or on MARSPATH",
            )
        if os.path.realpath(path) in self.seen:
            return None
        self.seen.add(os.path.realpath(path))
        source = read_source(path, wanted.span)
        self._size += len(source.text)
        check_source_size(self._size, wanted.span)
        return source
