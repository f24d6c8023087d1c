"""The table of languages. Each but Michelson is a package with a `frontend` module."""

from __future__ import annotations

import os

from sagnac.api.guarding import UsageError
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source, Span

DEFAULT = "pascaligo"
MICHELSON = "michelson"

EXTENSIONS = {
    ".ligo": "pascaligo",
    ".pligo": "pascaligo",
    ".arl": "archetype",
    ".py": "indigo",
    ".mar": "mars",
    ".tz": MICHELSON,
    ".json": MICHELSON,
}
LANGUAGES = tuple(dict.fromkeys(EXTENSIONS.values()))

_OTHER_LIGO_SYNTAXES = {".mligo": "CameLIGO", ".jsligo": "JsLIGO", ".religo": "ReasonLIGO"}


def language_of(file_name: str | None, chosen: str | None) -> str:
    """The chosen language, or else the one that the file's extension names."""
    if chosen is not None:
        if chosen not in LANGUAGES:
            raise UsageError(f"unknown language `{chosen}`: it is one of {', '.join(LANGUAGES)}")
        return chosen
    if file_name is None:
        return DEFAULT
    extension = os.path.splitext(file_name)[1].lower()
    if extension in _OTHER_LIGO_SYNTAXES:
        raise unsupported_syntax(_OTHER_LIGO_SYNTAXES[extension], file_name)
    if extension not in EXTENSIONS:
        raise UsageError(
            f"cannot tell the language of {file_name}: "
            f"end its name in one of {' '.join(EXTENSIONS)}, or give --language"
        )
    return EXTENSIONS[extension]


def unsupported_syntax(syntax: str, file_name: str | None = None) -> Refusal:
    start = None if file_name is None else Span(Source(file_name, ""), 0, 0)
    return Refusal.at(start, f"{syntax} is not supported: of LIGO's syntaxes, only PascaLIGO is")
