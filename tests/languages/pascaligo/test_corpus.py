"""LIGO's own test programs of four years, and the inputs modelled on its bug reports."""

import json
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

import pytest

from sagnac.core.layout import encode
from sagnac.core.stepper.running import evaluate
from sagnac.languages.interface import Options, Program
from sagnac.languages.pascaligo.frontend import load
from sagnac.michelson import domain
from sagnac.michelson.loading import load_script
from sagnac.michelson.machine.context import Context
from sagnac.michelson.micheline import Node
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from sagnac.source.diagnostics import Refusal
from sagnac.source.reading import read_source
from sagnac.source.text import Source
from sagnac.testing.equivalence.compare import compare
from sagnac.testing.equivalence.interface import declared_types
from tests.corpus import corpus_path
from tests.languages.pascaligo.running import binary_pairs, by_stepper, compiled, outcome

pytestmark = pytest.mark.corpus

Case = dict[str, Any]
FOLDERS = [*sorted(corpus_path().glob("pascaligo/20*")), corpus_path().parent / "reports"]

# The programs are refused, but where LIGO blamed an enclosing construct, we blame the faulty part.
OUR_LINES = {
    "2020/negative/bad_michelson_insertion_2/reject/1": 4,
    "2021/negative/deep_pattern_matching/pm_fail8/reject/1": 23,
    "2023/negative/deep_pattern_matching/pm_fail1/reject/1": 6,
    "2023/negative/deep_pattern_matching/pm_fail2/reject/1": 5,
    "2023/negative/wrong_return1/reject/1": 5,
    # LIGO lacked literal patterns. We have them, and find this `case` incomplete.
    "2021/negative/deep_pattern_matching/pm_fail10/reject/1": 4,
    "2023/negative/deep_pattern_matching/pm_fail10/reject/1": 4,
}


def files() -> dict[str, tuple[Path, list[Case]]]:
    found: dict[Path, list[Case]] = defaultdict(list)
    for folder in FOLDERS:
        if (folder / "cases.jsonl").exists():
            for line in (folder / "cases.jsonl").read_text("utf-8").splitlines():
                case = json.loads(line)
                case["folder"] = folder
                case.setdefault("dialect", folder.name if folder.name.isdecimal() else None)
                found[folder / case["file"]].append(case)
    return {f"{c[0]['folder'].name}/{c[0]['file']}": (path, c) for path, c in found.items()}


FILES = files()


@cache
def loaded(path: Path, dialect: str | None, views: tuple[str, ...] = ()) -> Program:
    return load(read_source(path), Options(dialect=dialect, views=views))


def context_of(case: Case) -> Context:
    readers = {
        "amount": int,
        "balance": int,
        "sender": domain.parse_address,
        "source": domain.parse_address,
        "now": domain.parse_timestamp,
        "chain_id": domain.parse_chain_id,
    }
    given: dict[str, Any] = {key: read(case[key]) for key, read in readers.items() if key in case}
    return Context(**given)


def check_result(program: Program, case: Case, run: Any) -> None:
    if case["kind"] == "call":
        expression = program.call(case["function"], Source("<argument>", case["argument"]))
    else:
        expression = program.expression(Source("<name>", case["name"]))
    found = run(expression, context_of(case))
    if "with" in case:
        failure = program.expression(Source("<with>", case["with"]))
        assert found == f"fails with {to_line(encode(evaluate(failure.term)))}"
    elif case.get("fails"):
        assert found.startswith("fails")
    else:
        expected = program.expression(Source("<expect>", case["expect"]), expression.term.type)
        assert found == run(expected, None)


def interface(script: Node) -> dict[str, Node]:
    return {name: binary_pairs(type_) for name, type_ in declared_types(script).items()}


def check_contract(program: Program, case: Case, calls: int) -> None:
    for optimise in (False, True):
        script = compiled(program, case["entry"], optimise)
        if "michelson" in case:
            recorded = load_script(read_source(case["folder"] / case["michelson"]))
            assert interface(script.node) == interface(recorded)
            if calls:
                assert compare(recorded, script, calls=calls).differences == []


def check_data(program: Program, case: Case) -> None:
    read = program.storage if case["what"] == "storage" else program.parameter
    expression = read(Source("<data>", case["expression"]), case["entry"])
    assert encode(evaluate(expression.term)) == parse_expression(case["michelson"])


def check_rejection(path: Path, case: Case) -> None:
    def attempt() -> None:
        program = loaded(path, case["dialect"])
        if "entry" in case:
            compiled(program, case["entry"])

    if case.get("limitation") and case["id"] not in OUR_LINES:
        attempt()
        return
    with pytest.raises(Refusal) as caught:
        attempt()
    lines = [error.span.line for error in caught.value.errors if error.span]
    assert OUR_LINES.get(case["id"], case.get("line", lines[0])) in lines, str(caught.value)


@pytest.mark.parametrize("name", FILES)
def test_cases_hold_in_their_dialect(name: str) -> None:
    path, cases = FILES[name]
    for case in cases:
        print(case["id"])
        if case["kind"] == "reject":
            check_rejection(path, case)
            continue
        program = loaded(path, case["dialect"], tuple(case.get("views", ())))
        if case["kind"] == "contract":
            check_contract(program, case, calls=150)
        elif case["kind"] == "data":
            check_data(program, case)
        else:
            check_result(program, case, outcome)


@pytest.mark.parametrize("name", FILES)
def test_results_need_no_dialect(name: str) -> None:
    path, cases = FILES[name]
    for case in cases:
        print(case["id"])
        if case["kind"] in ("call", "value") and "with" not in case:
            check_result(loaded(path, None), case, by_stepper)
        elif case["kind"] == "contract" and "views" not in case:
            check_contract(loaded(path, None), case, calls=0)
