import random

import pytest

from sagnac.michelson import types
from sagnac.michelson.checker.scripts import check_code
from sagnac.michelson.machine.calls import run_code
from sagnac.michelson.machine.context import Context
from sagnac.michelson.parser import parse_expression
from tests.michelson.running import OTHER, SELF, TZ1, evaluate, rows, run

MAX = 2**63 - 1
TICKET = 'PUSH nat 5 ; PUSH string "a" ; TICKET ; ASSERT_SOME'
SUM = "LAMBDA (pair int int) int { UNPAIR ; SUB }"
FACTORIAL = """LAMBDA_REC int int { DUP ; EQ ; IF { DROP 2 ; PUSH int 1 }
    { SWAP ; PUSH int -1 ; DUP 3 ; ADD ; EXEC ; MUL } }"""
TOO_EMPTY = "{ parameter unit ; storage nat ; code { FAILWITH } }"

RESULTS = f"""
PUSH int 1 ; PUSH int 2 ; PUSH int 3 ; DIG 2 ; DUP 3 ; DUG 3 ; DIP 2 {{ NEG }} => 1 : 3 : -2 : 2
PUSH int 1 ; UNIT ; UNIT ; DROP 2 ; RENAME ; CAST int => 1
PUSH (pair nat nat nat) {{ 1 ; 2 ; 3 }} ; UNIT ; UPDATE 3 ; DUP ; GET 2
    => Pair Unit 3 : Pair 1 Unit 3
PUSH (pair nat nat nat) {{ 1 ; 2 ; 3 }} ; UNPAIR 3 ; SWAP ; PAIR 3 => Pair 2 1 3
PUSH int -2 ; PUSH int -7 ; EDIV => Some (Pair 4 1)
PUSH int 2 ; PUSH int -7 ; EDIV => Some (Pair -4 1)
PUSH nat 0 ; PUSH mutez 7 ; EDIV => None
PUSH mutez 2 ; PUSH mutez 7 ; EDIV => Some (Pair 3 1)
PUSH int -3 ; DUP ; ISNAT ; SWAP ; ABS ; NOT => -4 : None
PUSH nat 6 ; PUSH int -3 ; AND ; PUSH nat 1 ; OR ; PUSH nat 7 ; XOR => 2
PUSH nat 4 ; PUSH nat 1 ; PUSH nat 9 ; LSR ; LSL => 64
PUSH nat 257 ; PUSH nat 0 ; LSL => ! shift overflow: the most is 256 bits
PUSH nat 257 ; PUSH nat 0 ; LSR => ! shift overflow: the most is 256 bits
PUSH mutez 1 ; PUSH mutez {MAX} ; ADD => ! mutez overflow
PUSH nat {MAX + 1} ; PUSH mutez 0 ; MUL => ! mutez overflow
PUSH mutez 2 ; PUSH mutez 1 ; SUB_MUTEZ => None
PUSH mutez 2 ; PUSH mutez 1 ; SUB => ! mutez underflow
PUSH int 60 ; NOW ; ADD ; DUP ; NOW ; SUB => -60 : "1970-01-01T00:01:00Z"
PUSH bytes 0x0f ; PUSH bytes 0xff3c ; AND => 0x0c
PUSH bytes 0x0f ; PUSH bytes 0xff3c ; XOR ; NOT ; PUSH bytes 0x01 ; OR => 0x00cd
PUSH nat 9 ; PUSH nat 1 ; PUSH bytes 0x81ff ; LSL ; LSR => 0x0081
PUSH nat 64001 ; PUSH bytes 0x ; LSL => ! shift overflow: the most is 64000 bits
PUSH int 128 ; BYTES ; PUSH int -128 ; BYTES ; PUSH int 0 ; BYTES => 0x : 0x80 : 0x0080
PUSH nat 255 ; BYTES ; DUP ; NAT ; SWAP ; INT => -1 : 255
PUSH (list string) {{ "a" ; "b" }} ; CONCAT ; PUSH string "c" ; CONCAT ; DUP ; SIZE => 3 : "cab"
NIL bytes ; CONCAT => 0x
PUSH string "abc" ; PUSH nat 2 ; PUSH nat 1 ; SLICE => Some "bc"
PUSH string "abc" ; PUSH nat 0 ; PUSH nat 3 ; SLICE => None
PUSH (option int) (Some -9) ; NONE int ; COMPARE => -1
PUSH (or nat nat) (Left 9) ; PUSH (or nat nat) (Right 0) ; COMPARE => 1
SELF_ADDRESS ; PUSH address "{TZ1}" ; COMPARE ; LT => True
PUSH address "{SELF}%a" ; SELF_ADDRESS ; COMPARE => 1
PUSH (list int) {{ 1 ; 2 }} ; MAP {{ NEG }} ; PUSH int 0 ; CONS ; DUP ; SIZE
    => 3 : {{ 0 ; -1 ; -2 }}
PUSH (list int) {{ 1 ; 2 }} ; IF_CONS {{ PAIR }} {{ FAIL }} => Pair 1 {{ 2 }}
PUSH (option int) (Some 1) ; MAP {{ LEFT nat }} ; NONE int ; MAP {{ NEG }} => None : Some (Left 1)
PUSH (map int int) {{ Elt 1 2 ; Elt 3 4 }} ; MAP {{ UNPAIR ; ADD }} => {{ Elt 1 3 ; Elt 3 7 }}
NIL int ; PUSH (set int) {{ 2 }} ; PUSH bool True ; PUSH int 1 ; UPDATE ; ITER {{ CONS }}
    => {{ 2 ; 1 }}
PUSH (set int) {{ 2 }} ; PUSH bool False ; PUSH int 2 ; UPDATE ; PUSH int 2 ; MEM => False
PUSH (map int int) {{ Elt 1 2 }} ; NONE int ; PUSH int 1 ; GET_AND_UPDATE => Some 2 : {{}}
EMPTY_BIG_MAP int unit ; UNIT ; SOME ; PUSH int 1 ; UPDATE ; DUP ; PUSH int 1 ; GET
    => Some Unit : {{ Elt 1 Unit }}
PUSH int 3 ; LEFT string ;
    LOOP_LEFT {{ DUP ; GT ; IF {{ PUSH int -1 ; ADD ; LEFT string }}
    {{ DROP ; PUSH string "end" ; RIGHT int }} }} => "end"
{SUM} ; PUSH int 5 ; APPLY ; DUP ; PUSH int 2 ; EXEC
    => 3 : {{ PUSH int 5 ; PAIR ; {{ UNPAIR ; SUB }} }}
{FACTORIAL} ; PUSH int 5 ; EXEC => 120
LAMBDA_REC (pair int int) int {{ DIP {{ DROP }} ; CAR }} ; PUSH int 5 ; APPLY ; PACK ;
    UNPACK (lambda int int) ; ASSERT_SOME ; PUSH int 1 ; EXEC => 5
PUSH (pair int string) (Pair 1 "a") ; PACK => 0x0507070001010000000161
PUSH int -1 ; PACK ; UNPACK nat => None
PUSH (pair int string) (Pair 1 "a") ; FAILWITH => ! failed with Pair 1 "a"
{TICKET} ; READ_TICKET ; DIP {{ DROP }} => Pair "{SELF}" "a" 5
PUSH nat 0 ; UNIT ; TICKET => None
PUSH nat 0 ; UNIT ; TICKET_DEPRECATED => ! a ticket's amount cannot be 0
PUSH (pair nat nat) (Pair 0 5) ; {TICKET} ; SPLIT_TICKET => None
PUSH (pair nat nat) (Pair 2 3) ; {TICKET} ; SPLIT_TICKET ; ASSERT_SOME ; JOIN_TICKETS
    => Some (Pair "{SELF}" "a" 5)
PUSH bls12_381_fr 2 ; NEG ; PUSH int -3 ; MUL ; DUP ; ADD ; INT => 12
PUSH key_hash "{TZ1}" ; IMPLICIT_ACCOUNT ; PUSH mutez 3 ; UNIT ; TRANSFER_TOKENS
    => Transfer_tokens Unit 3 "{TZ1}" 0
NONE key_hash ; SET_DELEGATE ; PUSH nat 1 ; EMIT %tag => Emit %tag nat 1 : Set_delegate None 0
PUSH nat 1 ; AMOUNT ; NONE key_hash ; CREATE_CONTRACT {TOO_EMPTY} ; DROP => "{OTHER}"
PUSH address "{TZ1}" ; DUP ; CONTRACT nat ; SWAP ; CONTRACT unit => Some "{TZ1}" : None
PUSH address "{TZ1}" ; IS_IMPLICIT_ACCOUNT ; MAP {{ VOTING_POWER }} => Some 4000000000000
SELF_ADDRESS ; GET_ADDRESS_INDEX ; SELF_ADDRESS ; INDEX_ADDRESS ; SELF_ADDRESS ; INDEX_ADDRESS ;
    SENDER ; GET_ADDRESS_INDEX => Some 0 : 1 : 1 : None
LEVEL ; MIN_BLOCK_TIME ; BALANCE ; CHAIN_ID => "NetXdQprcVkpaWU" : 0 : 6 : 1
PUSH nat 1 ; PUSH chest 0x ; PUSH chest_key 0x ; OPEN_CHEST
    => ! running `OPEN_CHEST` is not supported
SAPLING_EMPTY_STATE 8 ; PUSH (sapling_transaction 8) 0x ; SAPLING_VERIFY_UPDATE
    => ! running `SAPLING_VERIFY_UPDATE` is not supported
"""

# Each figure is worked out from the protocol's formulas, without the 30 that end a script.
COSTS = f"""
UNIT ; DUP ; SWAP ; DROP => 40
UNIT ; UNIT ; UNIT ; DIG 2 => 73
PUSH nat {2**800} ; DUP ; ADD => 105
PUSH nat {2**800} ; DUP ; COMPARE ; EQ => 66
PUSH bool True ; IF {{}} {{}} => 45
UNIT ; DIP {{}} => 55
PUSH bool True ; LOOP {{ PUSH bool False }} => 75
PUSH (list unit) {{ Unit ; Unit }} ; ITER {{ DROP }} => 120
PUSH (list unit) {{ Unit }} ; MAP {{}} => 126
LAMBDA unit unit {{}} ; UNIT ; EXEC => 65
PUSH bytes 0x0000000000000000 ; BLAKE2B => 449
"""


@pytest.mark.parametrize(("code", "expected"), rows(RESULTS))
def test_result(code, expected):
    assert evaluate(code) == expected


@pytest.mark.parametrize(("code", "milligas"), rows(COSTS))
def test_cost(code, milligas):
    assert run(code).interpretation == int(milligas) + 30
    assert run(code, Context(gas_limit=int(milligas) + 30)).failure is None
    assert run(code, Context(gas_limit=int(milligas) + 29)).failure.kind == "gas"


@pytest.mark.parametrize(
    "code",
    [
        "PUSH bool True ; LOOP { PUSH bool True }",
        "LAMBDA_REC unit unit { EXEC } ; UNIT ; EXEC",
        "PUSH nat 3 ; PUSH bool True ; LOOP { DUP ; MUL ; PUSH bool True }",
        'PUSH string "a" ; PUSH bool True ; LOOP { DUP ; CONCAT ; PUSH bool True }',
        "UNIT" + "".join(" ; DUP ; DUP ; PAIR 3 ; SOME" for _ in range(5)) + " ; PACK" * 900,
    ],
)
def test_endless_work_runs_out_of_gas(code):
    assert evaluate(code, Context(gas_limit=300_000)) == "! gas exceeded"


def test_failures_know_their_instruction():
    overflow = run("LAMBDA mutez mutez { DUP ;\n ADD } ;\n" + f"PUSH mutez {MAX} ; EXEC")
    assert (overflow.failure.span.text, overflow.failure.span.line) == ("ADD", 2)
    assert overflow.interpretation == 60
    assert run("UNIT ;\n\n FAILWITH").failure.span.line == 3


def test_unpack_of_damaged_bytes_never_fails():
    type_ = "(pair (map string address) (lambda int int) (option timestamp))"
    literal = f'(Pair {{ Elt "k" "{SELF}%a" }} {{ PUSH int 300 ; ADD }} (Some 5))'
    packed = run(f"PUSH {type_} {literal} ; PACK").value
    unpack = check_code(parse_expression(f"UNPACK {type_}"), [types.BYTES])
    assert run_code(unpack, [packed]).value
    for end in range(len(packed)):
        assert run_code(unpack, [packed[:end]]).value == ()
    assert run_code(unpack, [packed + b"\0"]).value == ()
    generator, refused = random.Random(0), 0
    for _ in range(2000):
        damaged = bytearray(packed)
        damaged[generator.randrange(len(packed))] = generator.choice([*range(12), 128, 255, 99])
        refused += run_code(unpack, [bytes(damaged)]).value == ()
    assert refused > 1000
