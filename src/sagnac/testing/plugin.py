"""The pytest plugin: the `chain` fixture, and line coverage of contract sources.

Pytest loads this in every project that has Sagnac installed, so it imports nothing until asked.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from sagnac.testing.chain import Chain
    from sagnac.testing.lines import Coverage

_COVERAGE: pytest.StashKey[Coverage] = pytest.StashKey()
_FROM_WORKER = "sagnac_coverage"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("sagnac", "contracts on Sagnac's offline chain")
    group.addoption(
        "--contract-cov",
        action="store_true",
        help="report the lines of contract sources that the tests reach",
    )
    group.addoption(
        "--contract-cov-fail-under",
        type=float,
        metavar="PERCENT",
        help="the same, and fail if fewer than this share of the lines are reached",
    )


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("contract_cov") or _floor(config) is not None:
        from sagnac.testing.lines import Coverage

        config.stash[_COVERAGE] = Coverage()


@pytest.fixture
def chain(request: pytest.FixtureRequest) -> Chain:
    """A fresh offline Tezos chain."""
    from sagnac.testing.chain import Chain

    return Chain(coverage=request.config.stash.get(_COVERAGE, None))


def _floor(config: pytest.Config) -> float | None:
    floor: float | None = config.getoption("contract_cov_fail_under")
    return floor


def _falls_short(config: pytest.Config) -> bool:
    floor = _floor(config)
    return floor is not None and config.stash[_COVERAGE].percent() < floor


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node: Any) -> None:
    """Gathers what a worker of pytest-xdist saw."""
    for file, lines, reached in getattr(node, "workeroutput", {}).get(_FROM_WORKER, ()):
        node.config.stash[_COVERAGE].add(file, set(lines), set(reached))


def pytest_sessionfinish(session: pytest.Session) -> None:
    coverage = session.config.stash.get(_COVERAGE, None)
    output = getattr(session.config, "workeroutput", None)
    if coverage and output is not None:
        output[_FROM_WORKER] = [
            (file, list(lines), list(coverage.reached[file]))
            for file, lines in coverage.lines.items()
        ]
    elif session.exitstatus == pytest.ExitCode.OK and _falls_short(session.config):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    coverage = config.stash.get(_COVERAGE, None)
    if coverage is None:
        return
    terminalreporter.write_sep("-", "contract coverage")
    for row in coverage.table() if coverage.lines else ["No contract file was originated."]:
        terminalreporter.write_line(row)
    if _falls_short(config):
        message = f"Contract coverage is {coverage.percent():.1f}%, under {_floor(config):g}%."
        terminalreporter.write_line(message, red=True)
