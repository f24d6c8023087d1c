"""Whether the stepper and the compiler agree on one generated program."""

import traceback
from collections import Counter
from typing import NamedTuple

from sagnac.codegen import compile_contract
from sagnac.core.contract import Contract
from sagnac.core.verifier import verify_contract
from sagnac.languages.options import Options
from sagnac.languages.pascaligo.frontend import load
from sagnac.michelson.checker.scripts import check_script
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source
from tests.differential.generator.code import Code, shrink
from tests.differential.inputs import calls_of
from tests.differential.outcomes import by_stepper, on_machine


class Disagreement(NamedTuple):
    """`stage` and `kind` are what shrinking must keep."""

    stage: str
    kind: str
    detail: str

    def __str__(self):
        return f"{self.stage}: {self.kind}\n{self.detail}"


def contract_of(text: str) -> Contract:
    return load(Source("generated.ligo", text), Options()).contract("main")


def judge(text: str, seed: int, tally: Counter, compile=compile_contract) -> Disagreement | None:
    """The first problem with a program. `tally` counts the calls by how they end."""
    stage = "front end"
    try:
        contract = contract_of(text)
        stage = "verifier"
        verify_contract(contract)
        stage = "stepper"
        expected = []
        for call in calls_of(contract, seed):
            try:
                expected.append((call, by_stepper(contract, call)))
                tally[expected[-1][1].kind] += 1
            except Refusal as refusal:
                if "limit" not in str(refusal) and "bits" not in str(refusal):
                    raise
                tally["too long"] += 1
        for stage in ("-O0", "optimised"):
            script = check_script(compile(contract, optimise=stage == "optimised"))
            for call, outcome in expected:
                if (found := on_machine(script, contract, call)) != outcome:
                    detail = f"{call}\nthe stepper: {outcome}\nthe machine: {found}"
                    return Disagreement(stage, "another outcome", detail)
    except Exception as error:
        return Disagreement(stage, _kind_of(error), _account_of(error))
    return None


def shrunk(
    program: Code, seed: int, problem: Disagreement, compile=compile_contract
) -> tuple[str, Disagreement]:
    """A smaller program with the same problem, and that problem."""

    def still_fails(text):
        found = judge(text, seed, Counter(), compile)
        return found is not None and found[:2] == problem[:2]

    text = shrink(program, still_fails)
    return text, judge(text, seed, Counter(), compile) or problem


def _kind_of(error: Exception) -> str:
    if isinstance(error, Refusal):
        return error.errors[0].message[:60]
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {place.name}"


def _account_of(error: Exception) -> str:
    if isinstance(error, Refusal):
        return str(Refusal(error.errors[:1]))[:1000]
    return "".join(traceback.format_exception(error, limit=-4, chain=False))[:3000]
