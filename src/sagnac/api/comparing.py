"""Two contracts, sources or scripts, side by side."""

from __future__ import annotations

from contextlib import suppress

from sagnac.api.arguments import initial_storage, read_storage
from sagnac.api.units import Unit
from sagnac.michelson.micheline import Node
from sagnac.source.diagnostics import Refusal
from sagnac.source.structs import Struct
from sagnac.source.text import Source
from sagnac.testing.calls import CallSettings
from sagnac.testing.equivalence import compare as testing
from sagnac.testing.equivalence.compare import Progress
from sagnac.testing.equivalence.report import Report


class Side(Struct, frozen=True):
    unit: Unit
    main: str | None


class Search(Struct, frozen=True, kw_only=True):
    """`storage` is written for the first side, in Michelson if `michelson`."""

    storage: Source | None = None
    michelson: bool = False
    any_storage: bool = False
    seed: int = 0
    calls: int | None = None
    settings: CallSettings = CallSettings()


def compare(a: Side, b: Side, search: Search, progress: Progress | None = None) -> Report:
    first, second = (side.unit.runnable(side.main).written for side in (a, b))
    if search.storage is None:
        storage = _stated_storage((a, b), search.settings)
    else:
        given = read_storage(a.unit, a.main, search.storage, search.settings, search.michelson)
        storage = given.node
    return testing.compare(
        first,
        second,
        storage=storage,
        any_storage=search.any_storage or search.storage is None,
        seed=search.seed,
        calls=search.calls,
        settings=search.settings,
        constants=a.unit.constants | b.unit.constants,
        progress=progress,
    )


def _stated_storage(sides: tuple[Side, Side], settings: CallSettings) -> Node | None:
    """A good place to start from, if a source has one that needs nothing more to be given."""
    a, b = (side.unit.compile(side.main) for side in sides)
    for side in sides if a.storage is b.storage else ():
        with suppress(Refusal):
            if stated := initial_storage(side.unit, side.main, settings):
                return stated.node
    return None
