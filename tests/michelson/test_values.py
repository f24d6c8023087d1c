import random

import pytest

from sagnac.michelson import domain, types
from sagnac.michelson.checker.scripts import check_value
from sagnac.michelson.crypto.signatures import P256, Signer
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from sagnac.michelson.unparse import expression_hash, pack, to_micheline
from sagnac.michelson.values import EMPTY_MAP
from tests.michelson.running import SELF, TZ1, refusal, rows


def typed(text):
    type_node, literal = parse_expression("_ " + text).args
    type_ = types.from_micheline(type_node)
    return check_value(literal, type_), type_


@pytest.mark.parametrize(
    ("readable", "optimised"),
    rows(f"""
address "{TZ1}" => 0x000002298c03ed7d454a101eb7022bc95f7e5f41ac78
address "{SELF}%go" => 0x011d23c1d3d2f8a4ea5e8784b8f7ecf2ad304c0fe600676f
key_hash "{TZ1}" => 0x0002298c03ed7d454a101eb7022bc95f7e5f41ac78
chain_id "NetXdQprcVkpaWU" => 0x7a06a770
timestamp "2000-02-29T00:00:01Z" => 951782401
timestamp "0000-01-01T00:00:00Z" => -62167219200
timestamp 253402300800 => 253402300800
(pair nat nat nat) (Pair 1 2 3) => Pair 1 (Pair 2 3)
(pair nat nat nat nat) (Pair 1 2 3 4) => {{ 1 ; 2 ; 3 ; 4 }}
(map (option int) unit) {{ Elt None Unit ; Elt (Some -1) Unit }}
    => {{ Elt None Unit ; Elt (Some -1) Unit }}
(lambda unit timestamp) {{ DROP ; PUSH timestamp "1970-01-01T00:00:05Z" }}
    => {{ DROP ; PUSH timestamp 5 }}
(lambda nat nat) (Lambda_rec {{ EXEC }}) => Lambda_rec {{ EXEC }}
"""),
)
def test_both_forms_of_a_literal(readable, optimised):
    value, type_ = typed(readable)
    assert to_line(to_micheline(value, type_, optimised=True)) == optimised
    again = check_value(parse_expression(optimised), type_)
    assert to_micheline(again, type_) == parse_expression("_ " + readable).args[1]


@pytest.mark.parametrize(
    ("literal", "reason"),
    rows(f"""
nat -1 => not a value of type `nat`
mutez 9223372036854775808 => an amount is from 0
string "caf\u00e9" => U+00E9
string "a\\tb" => a tab
address "{TZ1[:-1]}y" => checksum
address "{SELF}%default" => leaving it out
address "{SELF}%{"a" * 32}" => at most 31
key_hash "{SELF}" => prefix
key 0x01{"00" * 33} => not a point
signature 0x{"ff" * 96} => not a point
timestamp "2023-02-29T00:00:00Z" => no such day
bls12_381_fr 0x{"ff" * 32} => order of the field
bls12_381_g1 0x{"01" * 96} => point of the group
(set nat) {{ 2 ; 1 }} => out of order
(map nat nat) {{ Elt 1 1 ; Elt 1 2 }} => repeats a key
(pair nat nat) (Pair 1 2 3) => too many
(big_map nat nat) 7 => no big map
(contract nat) "{TZ1}" => no known contract
(ticket nat) (Ticket "{SELF}" nat 1 0) => not 0
unit (Unit %a) => no annotation
"""),
)
def test_ill_formed_literals(literal, reason):
    found = refusal(typed, literal)
    assert reason in f"{found.message} {found.hint}"


def test_time_zones_and_fractions():
    assert domain.parse_timestamp("1970-01-01t01:30:00.9+01:30") == 0


@pytest.mark.parametrize("head", ["0000", "0001", "0002", "0003", "01", "03"])
def test_every_kind_of_address(head):
    address = (bytes.fromhex(head + "07" * 20).ljust(22, b"\0"), "default")
    text = domain.format_address(address)
    prefixes = {"0000": "tz1", "0001": "tz2", "0002": "tz3", "0003": "tz4", "01": "KT1"}
    assert text[:3] == prefixes.get(head, "sr1")
    assert typed(f'address "{text}"')[0] == address


def test_p256_keys_are_ordered_by_their_x_coordinate():
    keys = [Signer(bytes([seed]), P256).key for seed in range(8)]
    assert sorted(keys) == sorted(keys, key=lambda key: key[2:]) != sorted(map(bytes, keys))


def test_pack_nests_pairs_and_names_keys():
    assert pack(*typed("(pair nat nat nat nat) {1; 2; 3; 4}")).hex() == (
        "05070700010707000207070003" + "0004"
    )
    name = "exprtZBwZUeYYYfUs9B9Rg2ywHezVHnCCnmF9WsDQVrs582dSK63dC"
    assert expression_hash(pack(0, types.NAT)) == name


def test_every_version_of_a_map_stays_valid():
    generator = random.Random(1)
    versions = [(EMPTY_MAP, {})]
    for step in range(1500):
        old, model = versions[-1] if step % 20 else generator.choice(versions[-30:])
        key, option = generator.randrange(300), generator.choice([(), (step,), ((),)])
        model = {other: value for other, value in model.items() if other != key}
        versions.append((old.update(key, option), model | ({key: option[0]} if option else {})))
    for version, model in versions[::7]:
        assert version.items() == tuple(sorted(model.items()))
        assert version.size == len(model)
        assert version.get(5) == ((model[5],) if 5 in model else ())


def test_the_calendar_agrees_with_pythons() -> None:
    for seconds in range(-62167219200, 253402300799, 86400 * 367 + 1):
        assert domain.parse_timestamp(domain.format_timestamp(seconds)) == seconds
    assert domain.parse_timestamp("2000-02-29T00:00:00Z") == 951782400
    for day in ("1900-02-29", "2023-02-29", "2024-04-31", "2024-13-01", "2024-01-00"):
        with pytest.raises(ValueError, match="no such day"):
            domain.parse_timestamp(f"{day}T00:00:00Z")
