import runpy

from tests.corpus import ROOT
from tests.test_docs import FENCED


def test_the_guides_test_passes(chain, tmp_path, monkeypatch):
    blocks = FENCED.findall((ROOT / "docs" / "testing.md").read_text("utf-8"))
    (code,) = (block for _, title, block in blocks if title == "test_token.py")
    (tmp_path / "guide.py").write_text(code)
    monkeypatch.chdir(ROOT)
    runpy.run_path(str(tmp_path / "guide.py"))["test_a_transfer_needs_the_tokens"](chain)
