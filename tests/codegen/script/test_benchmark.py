"""The benchmark against other compilers must be able to report bad news."""

import json
from xml.etree import ElementTree

import pytest

import sagnac
from benchmarks.compilers import scaling, tables
from benchmarks.compilers.cases import listed_cases
from benchmarks.compilers.chart import chart
from benchmarks.compilers.measuring import Row, measure_script

SOURCE = """
#if DOUBLE
function main (const p : int; const s : int) : list (operation) * int is
  ((nil : list (operation)), s + p + p)
#endif
"""
PEER = "parameter int ; storage int ; code { UNPAIR ; %s ; NIL operation ; PAIR }"


def _measure(folder, work):
    (folder / "add.ligo").write_text(SOURCE)
    (folder / "add.tz").write_text(PEER % work)
    listing = folder / "list.json"
    listing.write_text(
        json.dumps([{"source": "add.ligo", "script": "add.tz", "flags": ["-D", "DOUBLE"]}])
    )
    return measure_script(listed_cases(listing)[0], 50, None)


def test_a_longer_peer(tmp_path):
    row = _measure(tmp_path, "DUP ; DIG 2 ; DUG 2 ; DIG 2 ; ADD ; ADD")
    assert row.equivalent
    assert row.bytes[0] < row.bytes[1]
    assert row.gas[0] < row.gas[1]
    assert tables.problems([row]) == []


def test_a_shorter_peer_that_differs(tmp_path):
    row = _measure(tmp_path, "ADD")
    differs, larger = tables.problems([row])
    assert differs.startswith("add: differs")
    assert larger.startswith("add: larger")
    assert "| 0 of 1 |" in tables.summary([row])


def test_means_are_geometric_with_the_worst_beside_them():
    rows = [Row(name=n, suite="real", bytes=(ours, 100)) for n, ours in (("a", 20), ("<b>", 80))]
    assert "| 2 | **0.400** | 0.800 (`<b>`) |" in tables.summary(rows)
    bars = ElementTree.fromstring(chart(rows)).findall("{*}rect")
    assert [bar.get("width") for bar in bars[-2:]] == ["100.0", "400.0"]


@pytest.mark.corpus
def test_the_multiplied_contract_has_every_entrypoint_again():
    text = scaling.FA2.read_text()
    once, twice = (
        sagnac.compile_text(t, language="archetype") for t in (text, scaling.multiplied(text, 2))
    )
    assert len(twice.entrypoints.keys() - {"default"}) == 2 * len(
        once.entrypoints.keys() - {"default"}
    )
