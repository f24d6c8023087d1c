import doctest
import re

from sagnac.michelson.tzt import run_test
from sagnac.source.text import Source
from tests.corpus import ROOT

PAGE = ROOT / "docs" / "michelson.md"


def test_the_python_example():
    results = doctest.testfile(str(PAGE), module_relative=False)
    assert results.attempted
    assert not results.failed


def test_the_tzt_example():
    (example,) = re.findall(r"(?s)```tzt\n(.*?)```", PAGE.read_text())
    assert run_test(Source("example.tzt", example)) is None
