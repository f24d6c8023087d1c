from pathlib import Path

import pytest

from sagnac.codegen import compile_contract
from sagnac.michelson.printer import to_text
from tests.differential.judging import contract_of
from tests.optimise.cases import Cases

CASES = Cases(Path(__file__).with_name("idioms.txt"))


@pytest.mark.parametrize("name", CASES.names)
def test_case(name):
    script = compile_contract(contract_of(CASES.source(name)))
    CASES.check(name, to_text(script.items[2].args[0]))
