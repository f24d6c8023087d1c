"""The script-level passes, on Michelson that any compiler made."""

from __future__ import annotations

from sagnac.api.checking import check_made_script
from sagnac.api.units import Unit
from sagnac.codegen.script.pipeline import improve_script
from sagnac.michelson.checker.typed import Script


def optimise_script(unit: Unit) -> Script:
    """A script with the same interface and behaviour, and never a larger one."""
    given = unit.compile()
    if not unit.is_script:
        return given
    made = improve_script(given.written, own=False)
    better = check_made_script(made, unit)
    return better if better.size <= given.size else given
