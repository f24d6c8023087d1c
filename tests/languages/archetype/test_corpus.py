"""The original compiler's test programs and real contracts, against its recorded output."""

import json
from functools import cache

import pytest

from sagnac.api.units import Unit, load_file
from sagnac.languages.archetype.types import Type
from sagnac.languages.options import Options
from sagnac.michelson.micheline import Node, Prim, Seq
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.unparse import to_micheline
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source
from sagnac.testing.calls import read_literal
from sagnac.testing.equivalence.compare import compare
from tests.corpus import corpus_path

pytestmark = pytest.mark.corpus

ROOT = corpus_path() / "archetype"
SHARES = 8
# Its child contract has a view on an asset, which the original compiler breaks.
REFUSED = {"passed/test_create_contract_arl_fa2"}
# Nothing can run a constant whose value is not known.
UNRUNNABLE = {"passed/test_global_constant"}
SAMPLES = {
    "address": "tz1VSUr8wwNhLAzempoch5d6hLRiTh8Cjcjb",
    "key": "edpkuBknW28nW72KG6RoHtYW7p12T6GKc7nAbwYX5m8Wd9sDVC9yav",
    "string": "text",
    "bytes": "0x01",
    "bool": "true",
    "nat": "3",
    "int": "-3",
    "tez": "3tz",
    "duration": "3h",
    "date": "2030-01-01",
    "rational": "0.5",
    "option": "none",
    **dict.fromkeys(("list", "set", "map", "big_map"), "[]"),
}


@cache
def cases(kind: str) -> list[dict]:
    every = map(json.loads, (ROOT / "cases.jsonl").read_text().splitlines())
    return [case for case in every if case["kind"] == kind]


def in_pairs(node: Node) -> Node:
    if not isinstance(node, Prim):
        return node
    args = node.args
    if node.name == "pair" and len(args) > 2:
        args = args[0], Prim("pair", args[1:])
    return Prim(node.name, map(in_pairs, args), node.annots)


def signatures(script: Seq) -> set[tuple[Node, ...]]:
    sections = [item for item in script.items if item.name != "code"]
    return {(Prim(item.name), *map(in_pairs, item.args[:3])) for item in sections}


def filled(node: Node, values: dict[str, Node]) -> Node:
    """A recorded storage, with values for the bare names of the parameters."""
    if isinstance(node, Prim):
        return values.get(node.name) or Prim(node.name, [filled(arg, values) for arg in node.args])
    return Seq([filled(item, values) for item in node.items]) if isinstance(node, Seq) else node


def sample(type_: Type) -> str:
    if type_.name == "record":
        return f"{{ {'; '.join(map(sample, type_.args))} }}"
    return SAMPLES[type_.name]


def loaded(case: dict) -> Unit:
    path = ROOT / case["file"]
    parameters = load_file(path, Options()).program._module.parameters
    samples = {each.name: sample(each.type) for each in parameters if not each.value}
    return load_file(path, Options(parameters=samples | case.get("set", {})))


def faults(case: dict) -> list[str]:
    unit = loaded(case)
    ours = unit.compile()
    recorded = (ROOT / case["michelson"]).read_text()
    found = []
    if signatures(ours.node) != signatures(parse_expression(recorded)):
        found.append("the types differ")
    if case["id"] in UNRUNNABLE:
        return found
    values = {
        each.name: unit.evaluate(unit.program.expression(Source("", f"%{each.name}"))).node
        for each in unit.program._module.parameters
    }
    storage = unit.evaluate(unit.program.initial_storage()).node
    theirs = read_literal(filled(parse_expression(case["storage"]), values), ours.storage)
    has_code = "lambda" in str(ours.storage) and "PUSH" in case["storage"]
    if storage != to_micheline(theirs, ours.storage, big_map_contents=True) and not has_code:
        found.append("the initial storage differs")
    calls = 1500 if case["real"] else 40
    report = compare(
        ours, parse_expression(recorded), storage=storage, any_storage=True, calls=calls
    )
    return found + [difference.detail for difference in report.differences]


@pytest.mark.parametrize("share", range(SHARES))
def test_types_storage_and_behaviour_are_the_originals(share: int) -> None:
    chosen = [case for case in cases("contract")[share::SHARES] if case["id"] not in REFUSED]
    assert chosen
    assert {case["id"]: found for case in chosen if (found := faults(case))} == {}


def test_what_is_refused_is_located() -> None:
    refused = cases("reject") + [case for case in cases("contract") if case["id"] in REFUSED]
    assert len(refused) > 100
    for case in refused:
        with pytest.raises(Refusal) as caught:
            load_file(ROOT / case["file"], Options())
        assert caught.value.errors[0].span is not None, case["id"]
