"""`mypy --strict` accepts the examples and the manual's files, and rejects plain mistakes."""

import re

import pytest

from tests.corpus import ROOT

api = pytest.importorskip("mypy.api")

MISTAKES = """\
from sagnac.indigo import *
class Storage(Record):
    owner: address
    balances: BigMap[address, nat]
class C(Contract):
    storage: Storage
    @entrypoint
    def go(self, n: nat, callback: ContractRef[nat]) -> None:
        self.storage.balances[chain.sender] += n + 1
        self.storage.ownr = chain.sender  # wrong
        self.storage.owner = n  # wrong
        self.storage.balances[n] = 1  # wrong
        self.storage.balances[chain.sender] = "one"  # wrong
        n = self.storage.balances.get(chain.sender) + 1  # wrong
        self.storage = Storage(chain.sender)  # wrong
        transfer(callback, "one")  # wrong
        send(chain.sender, 5)  # wrong
        assert chain.amount > 0  # wrong
        assert chain.now + chain.amount > chain.now  # wrong
        assert chain.sender == n  # wrong
    @entrypoint  # wrong
    def gives(self) -> int:
        return 1
"""


def test_only_the_mistakes_are_reported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MYPYPATH", str(ROOT / "src"))
    manual = (ROOT / "docs/indigo.md").read_text("utf-8")
    files = dict(re.findall(r"^```python title=(\S+)\n(.*?)^```", manual, re.MULTILINE | re.DOTALL))
    for name, text in (files | {"mistakes.py": MISTAKES}).items():
        (tmp_path / name).write_text(text)
    examples = [str(ROOT / "examples" / name) for name in ("fa12.py", "math_contract.py")]
    report, _, _ = api.run(
        ["--strict", "--follow-imports=silent", "mistakes.py", *files, *examples]
    )
    lines = enumerate(MISTAKES.splitlines(), 1)
    expected = {f"mistakes.py:{number}" for number, line in lines if line.endswith("# wrong")}
    assert set(re.findall(r"^(\S+:\d+): error", report, re.MULTILINE)) == expected, report
