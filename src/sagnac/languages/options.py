"""The settings that decide how a source is read and compiled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

from sagnac.source.structs import Struct, field


class Options(Struct, frozen=True, kw_only=True):
    """A language reads the settings that apply to it, and refuses values that it does not know."""

    language: str | None = None
    """`pascaligo`, `archetype`, `indigo`, `mars` or `michelson`; by default, from the extension."""

    optimise: bool = True
    """False skips the optional passes."""

    dialect: str | None = None
    """PascaLIGO: a year (`2021`) or a LIGO version (`0.31.0`); by default, every spelling."""

    strict: bool = False
    """PascaLIGO: the manual, to the letter."""

    style: Literal["verbose", "terse"] | None = None
    """PascaLIGO: the one style to accept."""

    big_maps: Sequence[str] = ()
    """PascaLIGO: storage fields that are declared `map` and are to be big maps."""

    views: Sequence[str] = ()
    """PascaLIGO: the functions to compile as on-chain views, in place of those marked `[@view]`."""

    include_dirs: Sequence[str] = ()
    """Where to look for included and imported files, after the folder of the file that asks."""

    defines: Sequence[str] = ()
    """PascaLIGO: the preprocessor symbols that are defined from the start."""

    parameters: Mapping[str, str] = field(default_factory=dict)
    """Archetype: the contract's parameters, each as an Archetype expression."""

    constants: Sequence[str] = ()
    """The global constants that are registered on the chain, each as Michelson text."""

    legacy: bool = False
    """Accept the deprecated instructions that scripts already on the chain may hold."""
