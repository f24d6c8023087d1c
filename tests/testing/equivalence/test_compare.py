import os
import shlex
import subprocess
import sys

import pytest

from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import script_to_text, to_line
from sagnac.source.diagnostics import Refusal
from sagnac.testing.equivalence.compare import compare
from sagnac.testing.equivalence.rendering import as_json, render
from tests.cli.driver import sagnac
from tests.testing.scripts import DONE, EXAMPLES, tree

NO = 'PUSH string "no"; FAILWITH'
ONE_OPERATION = "NIL operation; SWAP; CONS; PAIR"
FOREIGN_KEY = "edpkuBknW28nW72KG6RoHtYW7p12T6GKc7nAbwYX5m8Wd9sDVC9yav"


def pair_of(parameter, storage, code, a, b, views=""):
    """Two scripts that have `a` and `b` where the text has `?`."""
    return [
        tree(parameter, storage, code.replace("?", x or "{}"), views.replace("?", x))
        for x in (a, b)
    ]


def behind(parameter, storage, guard):
    """Two scripts that differ only past a guard, which leaves a `bool` above the storage."""
    code = f"UNPAIR; {guard}; IF {{ PUSH nat ?; EMIT %passed nat; {ONE_OPERATION} }} {{ {NO} }}"
    return pair_of(parameter, storage, code, "1", "2")


def reproduced(scripts, tmp_path, **options):
    """The first difference, after checking that its two commands give different results."""
    files = [tmp_path / "a.tz", tmp_path / "b b.tz"]
    for file, script in zip(files, scripts, strict=True):
        file.write_text(script_to_text(script))
    report = compare(*scripts, **options)
    assert not report.equivalent
    words = [[str(file)] for file in files]
    results = []
    for command in as_json(report, *words)["differences"][0]["commands"]:
        assert command in render(report, *words)
        ran = sagnac(*shlex.split(command)[1:], "--json")
        shown = {
            key: ran.json.get(key)
            for key in ("storage", "operations", "result", "failed_with", "failure")
        }
        assert any(value is not None for value in shown.values()), ran.out
        results.append(shown)
    assert results[0] != results[1]
    return report.differences[0]


GUARDS = {
    "the admin": ("unit", "address", "DROP; DUP; SENDER; CMPEQ"),
    "a constant address": (
        "unit",
        "unit",
        'DROP; PUSH address "tz1gjaF81ZRRvdzjobyfVNsAeSC6PScjfQwN"; SOURCE; CMPEQ',
    ),
    "a computed number": ("int", "unit", "PUSH int 918273; ADD; PUSH int 55555555; CMPEQ"),
    "a sum of zero": (
        "pair nat nat nat nat",
        "unit",
        "UNPAIR 4; DUP; INT; ASSERT_GT; DIP { ADD; ADD }; MUL; INT; EQ",
    ),
    "a price": ("unit", "mutez", "DROP; DUP; PUSH mutez 1234567; ADD; AMOUNT; CMPEQ"),
    "a time": ("unit", "unit", 'DROP; PUSH timestamp "2031-05-06T07:08:09Z"; NOW; CMPEQ'),
    "a preimage": ("string", "bytes", "PACK; SHA256; DUP 2; CMPEQ"),
    "a length": ("bytes", "unit", "SIZE; PUSH nat 77; CMPEQ"),
    "a long list": ("list unit", "unit", "SIZE; PUSH nat 20; CMPGT; NOT"),
    "a key made of hashes": (
        "nat",
        "big_map (pair bytes address) unit",
        "DUP 2; SENDER; DIG 2; PACK; BLAKE2B; PAIR; MEM",
    ),
    "a permit": (
        "pair key signature nat",
        "pair address nat",
        """UNPAIR 3; DUP; HASH_KEY; IMPLICIT_ACCOUNT; ADDRESS; DUP 5; CAR; ASSERT_CMPEQ;
           DIP 2 { DUP 2; CDR; CHAIN_ID; SELF_ADDRESS; PAIR 4; PACK }; CHECK_SIGNATURE""",
    ),
    "a key that nobody has": (
        "signature",
        "nat",
        f'DIP {{ DUP; PACK }}; PUSH key "{FOREIGN_KEY}"; CHECK_SIGNATURE',
    ),
    "a packed lambda": (
        "nat",
        "big_map nat bytes",
        """DUP 2; DUP 2; GET; ASSERT_SOME; UNPACK (lambda nat bool); ASSERT_SOME; SWAP; EXEC""",
    ),
    "its own ticket": (
        "ticket string",
        "unit",
        """READ_TICKET; SWAP; DROP; UNPAIR 3; SELF_ADDRESS; ASSERT_CMPEQ;
           PUSH string "gold"; ASSERT_CMPEQ; PUSH nat 40; CMPLT""",
    ),
    "another contract's view": (
        "nat",
        "address",
        'DUP 2; SWAP; VIEW "owner" address; ASSERT_SOME; SENDER; CMPEQ',
    ),
    "a missing contract": (
        "address",
        "unit",
        """DUP; CONTRACT %a nat; ASSERT_SOME; DROP; CONTRACT %b nat;
           IF_NONE { PUSH bool True } { DROP; PUSH bool False }""",
    ),
    "the level and the balance": (
        "unit",
        "unit",
        "DROP; LEVEL; PUSH nat 4321; CMPEQ; BALANCE; PUSH mutez 8765; CMPEQ; AND",
    ),
}


@pytest.mark.parametrize("guard", GUARDS)
def test_it_gets_past(guard, tmp_path):
    assert reproduced(behind(*GUARDS[guard]), tmp_path).kind == "operations"


SEND = f"UNPAIR; ?; TRANSFER_TOKENS; {ONE_OPERATION}"
CREATE = f"""CDR; PUSH int 0; PUSH mutez 0; NONE key_hash;
    CREATE_CONTRACT {{ parameter int; storage int; code {{ UNPAIR; ?; {DONE} }} }};
    SWAP; DROP; {ONE_OPERATION}"""
STORE_CLOSURE = f"CAR; LAMBDA (pair int int) int {{ UNPAIR; ? }}; SWAP; APPLY; {DONE}"
STORE_PACKED = f"DROP; LAMBDA int int {{ ? }}; PACK; {DONE}"
RARELY_OFF = "DUP; PUSH int 31337; IFCMPEQ { NEG } {}; ADD"

DIFFERENT = [
    (
        "outcome",
        "A succeeds and B fails",
        "int",
        "int",
        f"UNPAIR; DUP 2; COMPARE; ?; ASSERT; {DONE}",
        "LE",
        "LT",
    ),
    (
        "failure",
        'with "a" and B fails with "b"',
        "unit",
        "unit",
        "PUSH string ?; FAILWITH",
        '"a"',
        '"b"',
    ),
    (
        "storage",
        "storage.m[0] is 0 in A and absent in B",
        "nat",
        "pair (big_map %m nat nat) (unit %u)",
        f"UNPAIR; SWAP; UNPAIR; DIG 2; ?; SWAP; UPDATE; PAIR; {DONE}",
        "DUP; SOME",
        "NONE nat",
    ),
    (
        "operations",
        "a transfer of 1 mutez",
        "contract nat",
        "nat",
        SEND,
        "PUSH mutez 1; DUP 3",
        "AMOUNT; DUP 3",
    ),
    (
        "operations",
        "the parameter of operation 1",
        "contract nat",
        "nat",
        SEND,
        "AMOUNT; DUP 3",
        "AMOUNT; LEVEL",
    ),
    (
        "operations",
        "an event %a",
        "unit",
        "nat",
        f"CDR; DUP; EMIT ?; {ONE_OPERATION}",
        "%a nat",
        "%b nat",
    ),
    ("operations", "creates differ", "unit", "unit", CREATE, "ADD", RARELY_OFF),
    (
        "storage",
        "lambdas that differ: given",
        "int",
        "lambda int int",
        STORE_CLOSURE,
        "ADD",
        "SWAP; " + RARELY_OFF,
    ),
    ("storage", "storage is 0x05", "unit", "bytes", STORE_PACKED, "DUP; ADD", "DUP; MUL"),
    ("storage", "storage is", "lambda int int", "int", f"UNPAIR; SWAP; ?; EXEC; {DONE}", "", "NEG"),
]


@pytest.mark.parametrize("row", DIFFERENT, ids=lambda row: row[1])
def test_each_kind_of_difference(row, tmp_path):
    kind, detail, *scripts = row
    difference = reproduced(pair_of(*scripts), tmp_path)
    assert difference.kind == kind
    assert detail in difference.detail


def test_an_error_that_rounding_hides_in_small_numbers():
    fee = "UNPAIR; DUP 2; MUL; SWAP; PUSH nat ?; MUL; SWAP; EDIV; ASSERT_SOME; CAR"
    scripts = pair_of("nat", "nat", f"{fee}; {DONE}", "100000", "100001")
    assert not any(compare(*scripts, seed=seed).equivalent for seed in range(5))


def test_views_are_compared(tmp_path):
    scripts = pair_of("unit", "int", f"CDR; {DONE}", "ADD", "SUB", 'view "v" int int { UNPAIR; ? }')
    assert reproduced(scripts, tmp_path).kind == "result"


ALIKE = {
    "closures": ("int", "lambda int int", STORE_CLOSURE, "ADD", "SWAP; ADD"),
    "originations": ("unit", "unit", CREATE, "ADD", "NEG; SWAP; SUB"),
    "failures of two types": ("unit", "unit", "PUSH ? 1; FAILWITH", "int", "nat"),
    "a write that changes nothing": (
        "nat",
        "big_map nat nat",
        f"UNPAIR; ?; {DONE}",
        "DROP",
        "DUP 2; DUP 2; GET; SWAP; UPDATE",
    ),
    "operations made in another order": (
        "unit",
        "unit",
        "CDR; NIL operation; ?; DIP { CONS }; CONS; PAIR",
        "UNIT; EMIT %a unit; UNIT; EMIT %b unit",
        "UNIT; EMIT %b unit; UNIT; EMIT %a unit; SWAP",
    ),
    "an idle loop": (
        "int",
        "unit",
        f"UNPAIR; ?; DROP; {DONE}",
        "",
        "DUP; GT; LOOP { PUSH int -1; ADD; DUP; GT }",
    ),
}


@pytest.mark.parametrize("name", ALIKE)
def test_no_false_alarm(name):
    assert compare(*pair_of(*ALIKE[name])).differences == []


def test_packed_lambdas_that_behave_alike_are_a_note():
    report = compare(*pair_of("unit", "bytes", STORE_PACKED, "DUP; ADD", "PUSH int 2; MUL"))
    assert report.equivalent
    assert "size and hash will differ" in report.notes[0]


def test_one_operation_twice_is_not_two_operations():
    code = "CDR; NIL operation; UNIT; EMIT %a unit; ?; DIP { CONS }; CONS; PAIR"
    report = compare(*pair_of("unit", "unit", code, "DUP", "UNIT; EMIT %a unit"))
    assert "not copies" in report.differences[0].detail


def test_an_endless_loop_on_one_side():
    # A dear body spends the protocol's gas in few rounds.
    loop = 'DUP; LOOP { SELF_ADDRESS; UNIT; VIEW "none" unit; DROP; PUSH bool True }'
    report = compare(*pair_of("bool", "unit", f"UNPAIR; ?; DROP; {DONE}", "", loop))
    (difference,) = report.differences
    assert (difference.kind, difference.detail[:17]) == ("gas", "B runs out of gas")
    assert to_line(difference.calls[0].parameter) == "True"


def test_an_endless_loop_on_both_sides_is_undecided():
    script = tree("unit", "unit", f"CDR; PUSH bool True; LOOP {{ PUSH bool True }}; {DONE}")
    report = compare(script, script)
    assert (report.equivalent, report.undecided, len(report.notes)) == (True, 1, 2)


def test_an_entrypoint_that_never_succeeds_is_named():
    script = tree("or (nat %a) (nat %b)", "nat", f"CAR; IF_LEFT {{}} {{ {NO} }}; {DONE}")
    (note,) = compare(script, script).notes
    assert note.startswith("No call of b succeeded")


def test_the_address_registry_is_part_of_the_result():
    scripts = pair_of("address", "unit", f"UNPAIR; ?; DROP; {DONE}", "", "INDEX_ADDRESS")
    assert "registry" in compare(*scripts).differences[0].detail


def test_a_graver_difference_comes_before_one_of_failure_values():
    code = (
        f"CAR; DUP; PUSH int 500; IFCMPGT {{ PUSH int ?; FAILWITH }} {{ PUSH int ?; ADD }}; {DONE}"
    )
    report = compare(*pair_of("int", "int", code, "1", "2"))
    assert [difference.kind for difference in report.differences] == ["storage", "failure"]


def test_the_counter_example_is_shrunk(tmp_path):
    code = f"CAR; CAR; PUSH nat 0; SWAP; ITER {{ ADD }}; PUSH nat 1000; ?; {DONE}"
    scripts = pair_of(
        "pair (list nat) (map string int)", "bool", code, "CMPLT", "DROP 2; PUSH bool False"
    )
    call = reproduced(scripts, tmp_path).calls[0]
    numbers, table = call.parameter.args
    assert (sum(number.value for number in numbers.items), table.items) == (1001, ())
    assert (to_line(call.storage), call.settings.stand_ins) == ("False", None)


STEPS = f"""UNPAIR; DUP 2; ASSERT_CMPEQ;
    DUP; PUSH nat ?; IFCMPEQ {{ {NO} }} {{}}; PUSH nat 1; ADD; {DONE}"""


def test_a_given_storage_keeps_to_what_calls_can_reach(tmp_path):
    scripts, start = pair_of("nat", "nat", STEPS, "5", "6"), parse_expression("2")
    difference = reproduced(scripts, tmp_path, storage=start)
    assert [to_line(call.parameter) for call in difference.history] == ["2", "3", "4"]
    assert compare(*scripts, storage=parse_expression("7")).equivalent
    assert not compare(*scripts, storage=parse_expression("7"), any_storage=True).equivalent
    with pytest.raises(Refusal):
        compare(*scripts, storage=parse_expression("Unit"))


def test_a_large_big_map_is_cut_to_what_the_call_touches(tmp_path):
    code = f"UNPAIR; DUP 2; SWAP; GET; ASSERT_SOME; PUSH nat ?; ASSERT_CMPNEQ; {DONE}"
    entries = " ; ".join(f"Elt {n} {n % 7}" for n in range(500))
    scripts, start = pair_of("nat", "big_map nat nat", code, "3", "9"), f"{{ {entries} }}"
    call = reproduced(scripts, tmp_path, storage=parse_expression(start)).calls[0]
    assert to_line(call.storage) == f"{{ Elt {call.parameter.value} 3 }}"


@pytest.mark.parametrize(
    ("a", "b", "detail"),
    [
        ("nat", "int", "the parameter has type nat in A and int in B"),
        ("pair (nat %a) (list %b nat)", "pair nat (list int)", "%b of the parameter has nat in A"),
        ("or (nat %a) (nat %b)", "or (nat %a) (nat %c)", "only A has the entrypoint b"),
        ("or (nat %a) (nat %b)", "or (nat %b) (nat %a)", "entrypoint a is at different places"),
        ("pair (nat %a) (nat %b)", "pair (nat %b) (nat %a)", "is %a in A and %b in B"),
    ],
)
def test_interfaces(a, b, detail):
    first = compare(*(tree(type_, "unit", f"CDR; {DONE}") for type_ in (a, b))).differences[0]
    assert first.kind == "interface"
    assert detail in first.detail


def test_a_missing_view_is_a_difference_and_a_missing_field_name_a_note():
    plain = tree("unit", "pair nat nat nat", f"CDR; {DONE}")
    named = tree("unit", "pair (nat %a) (pair nat nat)", f"CDR; {DONE}")
    viewed = tree("unit", "pair nat nat nat", f"CDR; {DONE}", 'view "v" unit unit { CAR }')
    assert render(compare(plain, viewed), "a", "b").endswith("differ:\n  only B has the view v")
    report = compare(plain, named)
    assert report.equivalent
    assert "%a" in report.notes[0]


def test_an_old_script_is_accepted_and_its_command_says_so(tmp_path):
    scripts = pair_of("mutez", "mutez", f"UNPAIR; ?; {DONE}", "SUB", "ADD")
    assert compare(*scripts).a.legacy
    with pytest.raises(Refusal):
        compare(*scripts, legacy=False)
    reproduced(scripts, tmp_path)


def test_it_stops_when_no_call_is_left_and_otherwise_makes_as_many_as_asked():
    tiny = tree("or unit bool", "unit", f"CDR; {DONE}")
    report = compare(tiny, tiny, calls=500)
    assert (report.calls, report.exhausted) == (3, True)
    adder, seen = tree("int", "int", f"UNPAIR; ADD; {DONE}"), []
    assert compare(adder, adder, calls=500, progress=lambda *at: seen.append(at)).calls == 500
    assert seen[-1] == (384, 500)


def test_figures():
    code = f"UNPAIR; DUP 2; DUP 2; MEM; IF {{ ? }} {{ {NO} }}; NONE nat; SWAP; UPDATE; {DONE}"
    unreachable = "DUP 2; DUP 2; GET; ASSERT_SOME; DROP"
    report = compare(*pair_of("nat", "big_map nat nat", code, "", unreachable))
    a, b, count = report.a, report.b, report.successes
    assert 0 < count < report.calls
    assert (a.big_map_reads, b.big_map_reads, a.big_map_writes) == (count, 2 * count, count)
    assert (a.calls_with_more_accesses, b.calls_with_more_accesses) == (0, count)
    assert (a.branches_reached, a.branches, b.branches_reached, b.branches) == (2, 2, 3, 4)
    assert a.decoding == 40 * a.bytes * count
    assert 0 < a.type_checking < b.type_checking
    assert 0 < a.interpretation < b.interpretation
    assert "3/4 (75%)" in render(report, ["a"], ["b"])
    assert "testing, not proof" in render(report, ["a"], ["b"])


def test_the_report_is_the_same_under_any_hash_seed():
    token = EXAMPLES / "fa12.ligo"
    command = [sys.executable, "-m", "sagnac", "equiv", token, token, "--calls", "400", "--json"]
    first, second = (
        subprocess.run(command, capture_output=True, check=True, env={**os.environ, **seed}).stdout
        for seed in ({"PYTHONHASHSEED": "1"}, {"PYTHONHASHSEED": "2"})
    )
    assert first == second
