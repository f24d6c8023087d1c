from datetime import UTC, datetime
from random import Random

import pytest

from sagnac.michelson import types
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from sagnac.michelson.unparse import to_micheline
from sagnac.testing import Account, Record, Some, Ticket, pack, places, tez
from sagnac.testing.calls import read_literal
from sagnac.testing.decoding import decode
from sagnac.testing.encoding import encode
from sagnac.testing.generation import Generator, inhabited, simplest

ANN = "tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx"
MAKER = "KT1Mjjcb6tmSsLm7Cb3DSQszePjfchPM4Uxm"
POINT = "pair (pair (int %x) (int %y)) (int %z)"
ACTION = "or (or (unit %stop) (nat %add)) (or %other int string)"


def written(value, type_):
    named = parse_expression(type_)
    plain = types.from_micheline(named)
    return to_line(to_micheline(read_literal(encode(value, named), plain), plain))


@pytest.mark.parametrize(
    ("type_", "value", "michelson"),
    [
        ("unit", (), "Unit"),
        ("bool", True, "True"),
        ("int", -3, "-3"),
        ("bytes", b"\1", "0x01"),
        ("timestamp", 60, '"1970-01-01T00:01:00Z"'),
        ("address", ANN, f'"{ANN}"'),
        ("contract nat", MAKER + "%add", f'"{MAKER}%add"'),
        ("option nat", None, "None"),
        ("option nat", 0, "Some 0"),
        ("option unit", (), "Some Unit"),
        ("option (option nat)", Some(None), "Some None"),
        ("option (option nat)", Some(1), "Some (Some 1)"),
        (POINT, {"x": 1, "y": 2, "z": 3}, "Pair (Pair 1 2) 3"),
        ("pair (pair int int) int", (1, 2, 3), "Pair (Pair 1 2) 3"),
        ("pair (pair (int %a) (int %b)) int", ({"a": 1, "b": 2}, 3), "Pair (Pair 1 2) 3"),
        ("pair (pair %a int int) (int %b)", {"a": (1, 2), "b": 3}, "Pair (Pair 1 2) 3"),
        ("pair (int %a) (int %a)", (1, 2), "Pair 1 2"),
        (ACTION, "stop", "Left (Left Unit)"),
        (ACTION, ("add", 2), "Left (Right 2)"),
        (ACTION, ("other", ("Right", "s")), 'Right (Right "s")'),
        ("list nat", [2, 1], "{ 2 ; 1 }"),
        ("set int", {10, -1, 9}, "{ -1 ; 9 ; 10 }"),
        ("map address nat", {MAKER: 1, ANN: 2}, f'{{ Elt "{ANN}" 2 ; Elt "{MAKER}" 1 }}'),
        (
            "big_map (pair (nat %a) (nat %b)) unit",
            {Record(b=2, a=1): ()},
            "{ Elt (Pair 1 2) Unit }",
        ),
        ("lambda nat nat", "{ DUP ; ADD }", "{ DUP ; ADD }"),
        ("ticket string", Ticket(MAKER, "seat", 2), f'Pair "{MAKER}" "seat" 2'),
    ],
)
def test_both_ways(type_, value, michelson):
    assert written(value, type_) == michelson
    named = parse_expression(type_)
    machine = read_literal(parse_expression(michelson), types.from_micheline(named))
    assert decode(machine, named) == value


@pytest.mark.parametrize(
    ("type_", "value", "michelson"),
    [
        (POINT, (1, 2, 3), "Pair (Pair 1 2) 3"),
        (POINT, ((1, 2), 3), "Pair (Pair 1 2) 3"),
        ("pair (int %from) (int %to)", {"to": 2, "from_": 1}, "Pair 1 2"),
        ("pair (int %from_) (int %to)", Record(to=2, from_=1), "Pair 1 2"),
        (ACTION, ("Add", 2), "Left (Right 2)"),
        ("timestamp", datetime(1970, 1, 2, tzinfo=UTC), '"1970-01-02T00:00:00Z"'),
        ("key", Account("ann"), f'"{Account("ann").public_key}"'),
        ("key_hash", Account("ann"), f'"{Account("ann")}"'),
        ("list nat", parse_expression("{ 7 }"), "{ 7 }"),
    ],
)
def test_other_spellings(type_, value, michelson):
    assert written(value, type_) == michelson


@pytest.mark.parametrize(
    ("type_", "value", "message"),
    [
        ("nat", -1, "not a value of type `nat`"),
        ("nat", True, "must be of type nat"),
        ("mutez", 1.5, r"write tez\("),
        ("address", "tz1nobody", "not a value of type `address`"),
        ("string", "caf\xe9", "cannot hold"),
        ("timestamp", datetime(2030, 1, 1), "time zone"),
        (POINT, {"x": 1, "y": 2}, "lacks z"),
        (POINT, {"x": 1, "y": 2, "z": 3, "w": 4}, "no field 'w'"),
        (POINT, {"x": 1, "y": "2", "z": 3}, r"the value\.y must be"),
        (POINT, (1, 2, 3, 4), "must have 3 items"),
        (ACTION, "stopp", "no case 'stopp'.*stop"),
        ("list nat", [1, None], r"the value\[1\]"),
    ],
)
def test_a_misfit_is_named(type_, value, message):
    with pytest.raises(TypeError, match=message):
        encode(value, parse_expression(type_))


def test_a_record_reads_by_name_even_where_a_mapping_has_a_method():
    record = Record(items=[1], from_="a", self=2)
    assert (record.items, record.from_, record["from"], record.self) == ([1], "a", "a", 2)
    assert record == {"items": [1], "from": "a", "self": 2} != Record(items=[1])
    with pytest.raises(AttributeError, match="items"):
        record.itemz  # noqa: B018
    with pytest.raises(AttributeError):
        record.items = []


def test_tez_is_exact():
    assert (tez(1.1), tez("0.000001"), tez(3)) == (1_100_000, 1, 3_000_000)
    for wrong in (1e-7, -1, "lots", float("inf")):
        with pytest.raises(ValueError, match="tez"):
            tez(wrong)


def test_pack():
    assert pack((1, "a"), "pair nat string").hex() == "0507070001010000000161"
    with pytest.raises(TypeError, match="cannot be packed"):
        pack({}, "big_map nat nat")


@pytest.mark.parametrize(
    "type_",
    [
        "pair (or (never %a) (set %b (pair key_hash (option int)))) (list mutez) chain_id",
        "map key (pair signature timestamp bytes string bool (option never) (list never))",
        "pair (big_map address (ticket nat)) (contract unit) (contract nat) (sapling_state 8)",
        "pair bls12_381_fr bls12_381_g1 bls12_381_g2 chest chest_key (sapling_transaction 8)",
        "lambda (pair nat (big_map nat nat)) (pair (list operation) (big_map nat nat) nat)",
        "pair (lambda (ticket nat) (ticket nat)) (lambda unit never) (lambda int (lambda int int))",
        "lambda unit (pair operation (or (big_map nat nat) nat) (option (contract unit)))",
    ],
)
def test_generated_values_can_be_written_read_back_and_changed_anywhere(type_):
    named = parse_expression(type_)
    plain, generator = types.from_micheline(named), Generator(Random(0))
    assert inhabited(plain)
    for value in [simplest(plain), *(generator.value(plain) for _ in range(12))]:
        path, _, part = generator.pick(places.places(value, plain))
        for each in value, places.replace(value, plain, path, generator.value(part)):
            node = to_micheline(each, plain)
            assert to_micheline(read_literal(node, plain), plain) == node
            again = read_literal(encode(decode(each, named), named), plain)
            assert to_micheline(again, plain, True) == to_micheline(each, plain, True)
