"""Calls end as they do in the original compiler's scripts."""

from pathlib import Path

import pytest

from sagnac.api.units import load_file
from sagnac.core.verifier import verify_contract
from sagnac.languages.options import Options
from tests.languages.archetype.scenarios import PROGRAMS, outcome, scenarios


@pytest.mark.parametrize("optimise", [True, False], ids=["O1", "O0"])
@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_recorded_calls(path: Path, optimise: bool) -> None:
    unit = load_file(path, Options(optimise=optimise))
    verify_contract(unit.contract())
    recorded = dict(scenarios(path))
    assert len(recorded) > 5
    assert {call: outcome(unit, unit.compile(), call) for call in recorded} == recorded
