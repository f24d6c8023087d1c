from functools import cache

import pytest

import sagnac
from sagnac.testing import CallFailed
from tests.testing.scripts import EXAMPLES


@pytest.fixture(scope="session")
def example():
    """The compiled example of a name."""
    return cache(lambda name: sagnac.compile_file(EXAMPLES / name))


@pytest.fixture
def refusal():
    """The value that a call fails with."""

    def failing(contract, *arguments, **context):
        with pytest.raises(CallFailed) as failed:
            contract.call(*arguments, **context)
        return failed.value.value

    return failing
