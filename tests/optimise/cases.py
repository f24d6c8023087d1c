"""Named cases in a data file: a contract, then what it must become.

`SAGNAC_REWRITE=1 pytest …` writes what the compiler gives now into the file, for review.
"""

import os
import random
from pathlib import Path

from sagnac.codegen import compile_contract
from sagnac.michelson.checker.scripts import check_script
from tests.differential.inputs import Call, random_context, random_value
from tests.differential.judging import contract_of
from tests.differential.outcomes import by_stepper, on_machine

_PRELUDE = """
function main (const p : parameter; const s : storage) : list (operation) * storage is
  ((nil : list (operation)), f (p, s))
"""


class Cases:
    def __init__(self, path: Path):
        self._path = path
        self._cases = {}
        for text in path.read_text().split("=== ")[1:]:
            name, _, rest = text.partition("\n")
            source, _, expected = rest.partition("---\n")
            self._cases[name] = [source, expected.strip("\n")]
        self.names = list(self._cases)

    def source(self, name: str) -> str:
        """A case that has no `main` gives a function `f` from parameter and storage to storage."""
        source = self._cases[name][0]
        return source if "function main" in source else source + _PRELUDE

    def check(self, name: str, found: str) -> None:
        """The text is as recorded, and the compiled contract behaves as the stepper says."""
        contract = contract_of(self.source(name))
        scripts = [check_script(compile_contract(contract, level)) for level in (False, True)]
        rng = random.Random(0)
        for _ in range(12):
            values = [random_value(rng, type_) for type_ in (contract.parameter, contract.storage)]
            call = Call(*values, random_context(rng))
            expected = by_stepper(contract, call)
            for script in scripts:
                assert on_machine(script, contract, call) == expected, call
        if os.environ.get("SAGNAC_REWRITE"):
            self._cases[name][1] = found
            parts = [f"=== {n}\n{source}---\n{text}\n" for n, (source, text) in self._cases.items()]
            self._path.write_text("\n".join(parts))
        assert found == self._cases[name][1]
