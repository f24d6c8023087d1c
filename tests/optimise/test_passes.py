from pathlib import Path

import pytest

from sagnac.codegen import compile_contract, show_optimised
from sagnac.optimise import pipeline
from tests.differential.generator.programs import generate
from tests.differential.judging import contract_of
from tests.optimise.cases import Cases
from tests.optimise.verifier import verify

CASES = Cases(Path(__file__).with_name("passes.txt"))
PASSES = (
    "simplify", "prune", "sink", "fuse", "look_up_once", "ask_without_reading", "link",
    "inline_required", "share_heads", "share_tails", "merge_twins",
)  # fmt: skip


@pytest.fixture(autouse=True)
def verified_after_every_pass(monkeypatch):
    for name in PASSES:
        run = getattr(pipeline, name)
        monkeypatch.setattr(pipeline, name, lambda *args, run=run: verify(run(*args)))


@pytest.mark.parametrize("name", CASES.names)
def test_case(name):
    shown = show_optimised(contract_of(CASES.source(name)))
    CASES.check(name, shown.partition("\n")[2])


@pytest.mark.parametrize("optimise", [False, True])
def test_every_pass_keeps_generated_programs_well_formed(optimise):
    for seed in range(25):
        assert compile_contract(contract_of(str(generate(seed))), optimise).items
