import subprocess
import sys

import pytest

CONTRACT = """\
function main (const p : int; var s : int) : list (operation) * int is block {
  if p > 0 then
    s := s + p
  else
    s := s * 7
} with ((nil : list (operation)), s)
"""
TESTS = """\
def test_adds(chain):
    contract = chain.originate("sign.ligo", 1)
    contract.call("default", 2)
    assert contract.storage == 3

def test_multiplies(chain):
    contract = chain.originate("sign.ligo", 1)
    contract.call("default", 0)
    assert contract.storage == 7
"""


@pytest.fixture
def run_pytest(tmp_path):
    (tmp_path / "sign.ligo").write_text(CONTRACT)
    (tmp_path / "test_sign.py").write_text(TESTS)

    def run(*options):
        command = [sys.executable, "-m", "pytest", "-p", "no:hypothesispytest", *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        rows = [line.split() for line in done.stdout.splitlines() if line.startswith("sign.ligo")]
        return done.returncode, rows

    return run


def test_coverage_names_the_missed_line_and_can_fail_the_run(run_pytest):
    status, [row] = run_pytest("-k", "adds", "--contract-cov-fail-under", "100")
    assert (status, row[2], row[4:]) == (1, "1", ["5"])


def test_coverage_adds_up_over_tests_and_workers(run_pytest):
    status, [row] = run_pytest("--contract-cov", "-n", "1")
    assert (status, row[2:]) == (0, ["0", "100%"])


def test_loading_the_plugin_loads_no_more_of_sagnac():
    code = "import sys, sagnac.testing.plugin; print(*sorted(sys.modules))"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    ours = [name for name in loaded.split() if name.startswith("sagnac.")]
    assert ours == ["sagnac.testing", "sagnac.testing.plugin"]
