"""Other compilers' scripts, and the protocol's own, before and after the passes."""

import json

import pytest

from sagnac.codegen.script.pipeline import improve_script
from sagnac.michelson import binary
from sagnac.michelson.loading import load_script
from sagnac.source.reading import read_source
from sagnac.testing.equivalence.compare import compare
from tests.corpus import corpus_path

pytestmark = pytest.mark.corpus

COMPILED = [
    *sorted(corpus_path().glob("archetype/expected/contracts/*/*.tz")),
    *sorted(corpus_path().glob("pascaligo/*/expected/[cm][ou][al]*.tz")),
]


def _shrink(path, calls):
    script = load_script(read_source(path), aligned=False)
    smaller = improve_script(script, own=False)
    report = compare(smaller, script, calls=calls)
    assert report.equivalent, (path, report.differences[0].detail)
    assert not report.a.calls_with_more_accesses, path
    return binary.size(smaller) / binary.size(script)


@pytest.mark.parametrize("path", COMPILED, ids=lambda path: f"{path.parts[-3]}/{path.stem}")
def test_compiled_contracts_shrink_and_behave_alike(path):
    assert _shrink(path, 200) < 1


def test_the_protocols_scripts_never_grow_and_behave_alike(corpus):
    folder = corpus / "michelson"
    cases = map(json.loads, (folder / "typecheck.jsonl").read_text().splitlines())
    paths = [folder / "scripts" / c["script"] for c in cases if c["ok"] and "needs" not in c]
    assert max(_shrink(path, 8) for path in paths[::2]) <= 1
