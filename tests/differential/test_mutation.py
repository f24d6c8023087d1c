"""Mutated sources and scripts give a script or a diagnostic, never a traceback."""

import random
from collections import Counter

import pytest

from sagnac.codegen import compile_contract
from sagnac.michelson.printer import script_to_text
from tests.cli.driver import sagnac
from tests.differential.generator.programs import generate
from tests.differential.judging import contract_of
from tests.differential.mutation import mutated


def source_of(seed):
    return str(generate(seed))


def script_of(seed):
    return script_to_text(compile_contract(contract_of(source_of(seed)), optimise=False))


@pytest.mark.parametrize(
    ("command", "name", "text_of"),
    [("compile", "mutant.ligo", source_of), ("optimise", "mutant.tz", script_of)],
)
def test_a_mutant_is_accepted_or_refused_with_a_place(command, name, text_of, tmp_path):
    path, statuses = tmp_path / name, Counter()
    for seed in range(20):
        rng, text = random.Random(seed), text_of(seed)
        for _ in range(10):
            path.write_text(mutated(text, rng), "utf-8")
            ran = sagnac(command, path)
            statuses[ran.status] += 1
            assert ran.status in (0, 1), f"{ran.err}\n{path.read_text('utf-8')}"
            assert ran.status == 0 or ("error: " in ran.err and name in ran.err and not ran.out)
    assert min(statuses[0], statuses[1]) > 10
