import inspect
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import sagnac
from sagnac.api.public import _Keywords
from sagnac.languages.options import Options
from tests.cli.large_sources import DEEP, archetype, pascaligo

pytestmark = pytest.mark.main_thread

SCRIPT = """
parameter (or (pair %move (int :dx) (int %dy)) (unit %default)); storage int;
code { CDR; NIL operation; PAIR };
view "here" unit int { CDR }
"""


def test_every_exported_name_exists_and_is_documented() -> None:
    assert all(inspect.getdoc(getattr(sagnac, name)) for name in sagnac.__all__)
    assert not hasattr(sagnac, "Unit")


def test_the_keywords_are_the_options() -> None:
    assert set(_Keywords.__annotations__) == set(Options.__struct_fields__)


def test_a_script_is_described() -> None:
    script = sagnac.compile_text(SCRIPT, language="michelson")
    assert script.entrypoints == {"move": "pair (int :dx) (int %dy)", "default": "unit"}
    assert script.views == {"here": ("unit", "int")}
    assert sagnac.compile_text(script.text, name="again.tz").hex == script.hex
    assert script.initial_storage() is None
    assert script.unoptimised_script() is None
    assert sagnac.format_value(script.parameter("Pair 1 2", "move"), "hex") == "070700010002"


def test_a_file_and_its_text_compile_alike(tmp_path: Path) -> None:
    text = archetype("s += p")
    (tmp_path / "a.arl").write_text(text)
    compiled = sagnac.compile_file(tmp_path / "a.arl")
    assert compiled.json == sagnac.compile_text(text, language="archetype").json
    assert compiled.entrypoints == {"go": "int"}
    assert sagnac.format_value(compiled.storage()) == "0"


def test_warnings_come_with_the_script_and_errors_with_the_refusal() -> None:
    [warning] = sagnac.compile_text(pascaligo("skip")).diagnostics
    assert (warning.severity, warning.span.text) == ("warning", "p")
    with pytest.raises(sagnac.Refusal, match=r"^mine.ligo:3:6: error: .*`q`") as caught:
        sagnac.compile_text(pascaligo("s := q + p"), name="mine.ligo")
    assert len(caught.value.errors) == 1


def test_checking_a_missing_file_is_a_diagnostic(tmp_path: Path) -> None:
    [problem] = sagnac.check_file(tmp_path / "absent.ligo")
    assert "no such file" in problem.message


def test_wrong_calls_are_python_errors() -> None:
    with pytest.raises(ValueError, match="unknown language"):
        sagnac.compile_text("", language="cobol")
    with pytest.raises(TypeError, match="dialekt"):
        sagnac.compile_text("", dialekt="2021")
    with pytest.raises(TypeError, match="list of strings"):
        sagnac.compile_text("", defines="DEBUG")


def test_deep_sources_compile_from_any_thread_and_leave_the_limits_alone() -> None:
    before = sys.getrecursionlimit(), sys.get_int_max_str_digits()
    text = DEEP["pascaligo parentheses"].text(400)
    with ThreadPoolExecutor(3) as pool:
        scripts = set(pool.map(lambda _: sagnac.compile_text(text).text, range(3)))
    assert len(scripts) == 1
    assert (sys.getrecursionlimit(), sys.get_int_max_str_digits()) == before
