"""Long is not deep, and no text ends in a traceback."""

import random

import pytest

import sagnac
from sagnac.languages.archetype.frontend import load
from sagnac.languages.archetype.syntax.lexer import tokenise
from sagnac.languages.options import Options
from sagnac.source.reading import read_source
from sagnac.source.text import Source
from tests.languages.archetype.scenarios import PROGRAMS

HEAD = "archetype t variable n : nat = 0 variable l : list<nat> = [] entry e(a : nat) "
LONG = 10_000


@pytest.mark.parametrize(
    "body",
    [
        "n += a; " * LONG,
        "n := " + "a + " * LONG + "a",
        "l := [" + "a; " * LONG + "a]",
        "if a = 0 then n := 1 else " * LONG + "n := 2",
    ],
    ids=["instructions", "operators", "items", "else if"],
)
def test_long_code_is_lowered(body: str) -> None:
    contract = load(Source("t.arl", f"{HEAD}{{ {body} }}"), Options()).contract()
    assert contract.parameter.names == ("e",)


@pytest.mark.parametrize(
    "body",
    ["n := " + "(" * 600, "begin " * 600, "n := " + "- " * 600, "var x : " + "list<" * 600],
    ids=["parentheses", "blocks", "negation", "types"],
)
def test_deep_code_is_refused(body: str) -> None:
    (error,) = sagnac.check_text(f"{HEAD}{{ {body}", name="t.arl")
    assert "nested more than 500" in error.message


def test_a_changed_token_gives_a_contract_or_a_located_refusal() -> None:
    chooser = random.Random(6)
    accepted = 0
    for path in PROGRAMS:
        source = read_source(path)
        places = [token[2:] for token in tokenise(source)]
        for _ in range(40):
            (start, end), other = chooser.choice(places), slice(*chooser.choice(places))
            text = f"{source.text[:start]} {source.text[other]} {source.text[end:]}"
            try:
                load(Source("t.arl", text), Options()).contract()
                accepted += 1
            except sagnac.Refusal as refusal:
                assert refusal.errors[0].span is not None
    assert accepted
