"""Long is not deep: the first is accepted at any length, the second up to a stated limit."""

from pathlib import Path

import pytest

from sagnac.source.limits import MAX_INCLUDE_DEPTH, MAX_NESTING, MAX_SOURCE_BYTES
from tests.cli.driver import output_of, sagnac
from tests.cli.large_sources import DEEP, LONG, call, lines, pascaligo, written

# Past the nesting limit. benchmarks/long_sources.py compiles the same shapes at 10,000.
LENGTH = 550


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", LONG)
def test_a_long_source_computes_the_right_value(name: str) -> None:
    ran = call(LONG[name], LENGTH)
    assert ran.out.startswith(f"storage: {LONG[name].result(LENGTH)}\n"), ran.err


@pytest.mark.parametrize("name", LONG)
def test_ten_thousand_are_accepted(name: str) -> None:
    assert output_of("check", written(LONG[name], 10_000)) == ""


@pytest.mark.parametrize("name", DEEP)
def test_nesting_up_to_the_limit_runs_and_past_it_is_refused(name: str) -> None:
    within = MAX_NESTING - 10
    ran = call(DEEP[name], within)
    assert ran.out.startswith(f"storage: {within}\n"), ran.err
    ran = call(DEEP[name], MAX_NESTING + 10)
    assert ran.status == 1
    assert ran.err.startswith("large.")
    assert "nested more than 500 deep" in ran.err


@pytest.mark.parametrize("extension", [".ligo", ".arl", ".mar", ".py", ".tz", ".json"])
def test_a_source_over_the_size_limit_is_refused(extension: str) -> None:
    Path(f"huge{extension}").write_bytes(b" " * (MAX_SOURCE_BYTES + 1))
    ran = sagnac("compile", f"huge{extension}")
    assert ran.status == 1
    assert "limit of 8 MB" in ran.err


def test_includes_count_towards_the_size_limit() -> None:
    Path("part.ligo").write_text(f"// {'x' * (MAX_SOURCE_BYTES // 3)}\n")
    Path("a.ligo").write_text('#include "part.ligo"\n' * 2)
    assert output_of("check", "a.ligo") == ""
    Path("a.ligo").write_text('#include "part.ligo"\n' * 3)
    assert sagnac("check", "a.ligo").err.startswith("a.ligo:3:")


def test_includes_nest_up_to_the_limit() -> None:
    for depth in range(MAX_INCLUDE_DEPTH + 2):
        Path(f"{depth + 1}.ligo").write_text(f'#include "{depth}.ligo"\n')
    Path("0.ligo").write_text("const n = 7")
    assert output_of("eval", "n", "--in", f"{MAX_INCLUDE_DEPTH - 1}.ligo") == "7"
    assert "64" in sagnac("check", f"{MAX_INCLUDE_DEPTH + 2}.ligo").err.partition("error:")[2]


def test_a_type_over_the_protocols_limit_is_the_users_error() -> None:
    doubling = "type t0 is int\n" + lines(11, "type t{next} is t{i} * t{i}")
    body = "case (Bytes.unpack (Bytes.pack (p)) : option (t11)) of [None -> skip | _ -> s := 1]"
    Path("a.ligo").write_text(pascaligo(body, doubling))
    ran = sagnac("compile", "a.ligo")
    assert ran.status == 1
    assert ran.err.startswith("a.ligo:")
    assert "2001" in ran.err.replace(",", "")
