"""The protocol's own tests, scripts, recorded runs and gas."""

import json
from functools import cache

import pytest

from sagnac.michelson import binary, domain, json_form, printer
from sagnac.michelson.checker.constants import register
from sagnac.michelson.checker.scripts import check_script
from sagnac.michelson.loading import load_script
from sagnac.michelson.machine.calls import run_script
from sagnac.michelson.machine.context import Context
from sagnac.michelson.micheline import Prim, walk
from sagnac.michelson.parser import parse_expression, parse_script
from sagnac.michelson.tzt import run_test
from sagnac.source.diagnostics import Refusal
from sagnac.source.reading import read_source
from tests.corpus import corpus_path
from tests.michelson.running import SELF

pytestmark = pytest.mark.corpus

ROOT = corpus_path() / "michelson"


def records(name):
    found = [json.loads(line) for line in (ROOT / name).read_text().splitlines()]
    assert found
    return found


def source(name):
    return read_source(ROOT / "scripts" / name)


@cache
def checked(name):
    return check_script(load_script(source(name)))


@cache
def every_script():
    names = [record["script"] for record in records("typecheck.jsonl")]
    return {name: load_script(source(name), aligned=False) for name in names}


def run(record, trace=None):
    context = Context(
        amount=50_000,
        balance=record.get("balance", 4 * 10**12),
        sender=domain.parse_address(SELF),
        level=record.get("level", 1),
        now=domain.parse_timestamp(str(record.get("now", 0))),
        chain_id=domain.parse_chain_id("NetXynUjJNZm7wi"),
    )
    parameter, storage = map(parse_expression, (record["parameter"], record["storage"]))
    script = checked(record["script"])
    return run_script(script, parameter, storage, context, trace=trace, on_chain=False)


def test_tzt():
    verdicts = {path: run_test(read_source(path)) for path in (ROOT / "tzt").rglob("*.tzt")}
    assert len(verdicts) == 792
    assert {path.name: verdict for path, verdict in verdicts.items() if verdict} == {}


def test_verdicts_and_checking_gas():
    constants = {}
    for text in ("999", "Unit", "unit"):
        register(constants, parse_expression(text))
    for record in records("typecheck.jsonl"):
        try:
            gas = check_script(load_script(source(record["script"])), constants=constants).gas
        except Refusal:
            gas = None
        assert gas == (record["gas"] if record["ok"] else None), record


def test_expansions():
    for record in records("expansions.jsonl"):
        expected = parse_script(record["expanded"], expand=False)
        assert load_script(source(record["script"])) == expected, record["script"]


def test_results():
    for record in records("runs.jsonl"):
        outcome, fails = run(record), record.get("fails")
        if fails:
            assert outcome.failure.kind == fails["kind"], record
            if "value" in fails:
                assert outcome.failure.node == parse_expression(fails["value"]), record
            continue
        assert outcome.failure is None, record
        assert outcome.storage_node() == parse_expression(record["result"]), record
        assert len(outcome.operations) == record.get("operations", 0), record
        lines = [line for diff in outcome.big_map_diff for line in diff.lines()]
        assert lines == record.get("big_map_diff", []), record


def test_gas_of_traces():
    traced = [record for record in records("runs.jsonl") if "steps" in record]
    assert len(traced) == 386
    for record in traced:
        first, *rest = [gas for _, gas in record["steps"]]
        steps = []
        outcome = run(record, steps.append)
        assert outcome.gas.type_checking + outcome.gas.arguments == first, record["id"]
        assert sum(step.gas for step in steps) == sum(rest), record["id"]
        assert outcome.gas == run(record).gas, record["id"]
        if not outcome.failure:
            assert outcome.gas.interpretation == sum(rest) + 30, record["id"]
        # The protocol also lists the `PUSH ; PAIR` that `APPLY` adds; our next step includes them.
        if not any(step.instruction.name == "APPLY" for step in steps):
            assert [step.gas for step in steps] == rest, record["id"]


def test_round_trips():
    for name, script in every_script().items():
        assert parse_script(printer.script_to_text(script)) == script, name
        assert json_form.parse_json(json.dumps(json_form.to_json(script))) == script, name
        data = binary.encode(script)
        assert (binary.decode(data), binary.size(script)) == (script, len(data)), name


def test_binary_form_is_that_of_pytezos():
    forge = pytest.importorskip("pytezos.michelson.forge")
    compared = 0
    for name, script in every_script().items():
        names = {node.name for node in walk(script) if isinstance(node, Prim)}
        if all(forge.prim_tags.get(name, b"\xee") != b"\xee" for name in names):
            compared += 1
            assert binary.encode(script) == forge.forge_micheline(json_form.to_json(script)), name
    assert compared > 480
