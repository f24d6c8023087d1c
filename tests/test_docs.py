"""Runs the transcripts of the README and of the pages that ask for it.

A fenced block with `title=NAME` is written to that file. A `console` block is run command by
command, and a `pycon` block as a doctest. In expected output, `...` stands for anything.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from sagnac.cli.main import COMMANDS
from tests.cli.driver import sagnac
from tests.corpus import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUN = [page for page in PAGES if "<!-- transcripts: run -->" in page.read_text("utf-8")]
FENCED = re.compile(r"^```(\w*)(?: title=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(block: str) -> int:
    entries = re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]
    for entry in entries:
        command, _, expected = entry.partition("\n")
        program, *words = shlex.split(command)
        assert program == "sagnac"
        ran = sagnac(*words)
        printed = ran.err + ran.out
        assert doctest.OutputChecker().check_output(expected, printed, LOOSELY), (command, printed)
        assert ran.status == 0 or expected.strip() != "...", (command, printed)
    return len(entries)


@pytest.mark.parametrize("page", RUN, ids=lambda page: page.name)
def test_transcripts(page: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names: dict[str, object] = {}
    count = 0
    for kind, title, block in FENCED.findall(page.read_text("utf-8")):
        if title:
            Path(title).write_text(block, "utf-8")
        elif kind == "console":
            count += run_console(block)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            result = doctest.DocTestRunner(optionflags=LOOSELY).run(test, clear_globs=False)
            assert not result.failed
            names, count = test.globs, count + result.attempted
    assert count


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page: Path) -> None:
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", page.read_text("utf-8")))
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page() -> None:
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("command", [name for name in COMMANDS if name != "ligo"])
def test_every_command_and_option_is_in_the_manual(command: str) -> None:
    manual = (ROOT / "docs" / "cli.md").read_text("utf-8")
    flags = re.findall(r"^  (-[-\w]+)", sagnac(command, "--help").out, re.MULTILINE)
    assert f"`{command} " in manual
    assert [flag for flag in flags if flag != "-h" and f"`{flag}" not in manual] == []
