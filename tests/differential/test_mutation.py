"""Mutated sources and scripts give a script or a diagnostic, never a traceback."""

import random
from collections import Counter

import pytest

from sagnac.codegen import compile_contract
from sagnac.michelson.printer import script_to_text
from tests.cli.driver import sagnac
from tests.corpus import ROOT
from tests.differential.generator.programs import generate
from tests.differential.judging import contract_of
from tests.differential.mutation import mutated

EXAMPLES = sorted(path for end in ("ligo", "arl", "mar") for path in ROOT.glob(f"examples/*.{end}"))


def statuses_of_mutants(command, path, text, seed, count):
    rng, statuses = random.Random(seed), []
    for _ in range(count):
        path.write_text(mutated(text, rng), "utf-8")
        ran = sagnac(command, path)
        assert ran.status in (0, 1), f"{ran.err}\n{path.read_text('utf-8')}"
        assert ran.status == 0 or ("error: " in ran.err and path.name in ran.err and not ran.out)
        statuses.append(ran.status)
    return statuses


def source_of(seed):
    return str(generate(seed))


def script_of(seed):
    return script_to_text(compile_contract(contract_of(source_of(seed)), optimise=False))


@pytest.mark.parametrize(
    ("command", "name", "text_of"),
    [("compile", "mutant.ligo", source_of), ("optimise", "mutant.tz", script_of)],
)
def test_a_mutant_is_accepted_or_refused_with_a_place(command, name, text_of, tmp_path):
    statuses = Counter()
    for seed in range(20):
        statuses.update(statuses_of_mutants(command, tmp_path / name, text_of(seed), seed, 10))
    assert min(statuses[0], statuses[1]) > 10


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_a_mutated_example_is_accepted_or_refused_with_a_place(example, tmp_path):
    text = example.read_text("utf-8")
    assert 1 in statuses_of_mutants("check", tmp_path / example.name, text, 0, 20)
