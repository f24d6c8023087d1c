import pytest

from sagnac.michelson.tzt import run_test
from sagnac.source.text import Source
from tests.michelson.running import OTHER, TZ1, rows

PAIR = "input { Stack_elt nat 1 ; Stack_elt timestamp 0 } ; code PAIR ;"
MUTEZ = "input { Stack_elt mutez 1 ; Stack_elt mutez 2 } ; code SUB ;"


@pytest.mark.parametrize(
    ("text", "verdict"),
    rows(f"""
{PAIR} output {{ Stack_elt (pair nat timestamp) (Pair 1 0) }} => passes
{PAIR} output {{ Stack_elt _ (Pair _ "1970-01-01T00:00:00Z") }} => passes
{PAIR} output {{ Stack_elt (pair _ timestamp) (_ 1 _) }} => passes
{PAIR} output {{ Stack_elt (pair nat timestamp) (Pair 2 0) }} => but got {{ Stack_elt
{PAIR} output {{ Stack_elt (pair int timestamp) (Pair 1 0) }} => but got
{PAIR} output {{ Stack_elt _ (Pair 2 _) }} => but got
{PAIR} output {{ _ ; _ }} => but got
{PAIR} output (StaticError _) => but got
{PAIR} output Overflow => but got
input {{}} ; code DUP ; output (StaticError _) => passes
input {{}} ; code DUP ; output {{}} => `DUP` cannot run
input {{}} ; code FAIL ; output (Failed Unit) => passes
input {{}} ; code FAIL ; output (Failed 0) => failed with Unit
input {{}} ; code FAIL ; output (StaticError _) => failed with Unit
{MUTEZ} output (MutezUnderflow 1 2) => passes
{MUTEZ} output (MutezUnderflow 2 1) => mutez underflow
{MUTEZ} output (StaticError _) => passes
input {{}} ; code SENDER ; output {{ Stack_elt address "{TZ1}" }} => passes
input {{ Stack_elt nat 1 ; Stack_elt (big_map nat nat) 3 }} ; code GET ;
    big_maps {{ Big_map 3 nat nat {{ Elt 1 2 }} }} ;
    output {{ Stack_elt (option nat) (Some 2) }} => passes
input {{ Stack_elt nat 1 ; Stack_elt mutez 2 ; Stack_elt (contract nat) "{OTHER}" }} ;
    code TRANSFER_TOKENS ; other_contracts {{ Contract "{OTHER}" nat }} ;
    output {{ Stack_elt operation (Transfer_tokens 1 2 "{OTHER}" _) }} => passes
input {{ Stack_elt unit Unit ; Stack_elt address "{OTHER}" }} ; code {{ VIEW "v" nat }} ;
    views {{ Views "{OTHER}" {{ View "v" unit nat {{ CDR }} }} }} ;
    storages {{ Storage "{OTHER}" nat 4 }} ; output {{ Stack_elt _ (Some 4) }} => passes
input {{}} ; code {{}} => no `output` section
input {{ 1 }} ; code {{}} ; output {{}} => expected `Stack_elt`
input {{ => never closed
"""),
)
def test_verdict(text, verdict):
    assert verdict in (run_test(Source("a.tzt", text)) or "passes")
