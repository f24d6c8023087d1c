import sys
from collections.abc import Generator
from ctypes.util import find_library
from functools import wraps
from pathlib import Path

import pytest

from sagnac.source.limits import with_deep_stack
from tests.corpus import ABSENT, corpus_path

# pytezos does without its cryptography if this import fails, but crashes if only the system
# library behind it is missing.
if not (find_library("sodium") or find_library("libsodium")):
    sys.modules["pysodium"] = None


@pytest.fixture(scope="session")
def corpus() -> Path:
    if not corpus_path().is_dir():
        pytest.skip(ABSENT)
    return corpus_path()


def pytest_runtest_setup(item: pytest.Item) -> None:
    if item.get_closest_marker("corpus") and not corpus_path().is_dir():
        pytest.skip(ABSENT)


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call(pyfuncitem: pytest.Function) -> Generator[None, object, object]:
    """Stages run under the API's deep stack, so their tests do too."""
    test = pyfuncitem.obj
    if not pyfuncitem.get_closest_marker("main_thread"):
        pyfuncitem.obj = wraps(test)(lambda **fixtures: with_deep_stack(test, **fixtures))
    try:
        return (yield)
    except ImportError as error:
        if "libsodium" not in str(error):
            raise
        pytest.skip("pytezos needs libsodium for this")
    finally:
        pyfuncitem.obj = test
