import subprocess
import sys

import pytest

from sagnac.michelson import types
from sagnac.michelson.checker.constants import register
from sagnac.michelson.checker.scripts import check_code, check_script
from sagnac.michelson.micheline import Prim
from sagnac.michelson.parser import parse_expression, parse_script
from sagnac.source.limits import BeyondLimit
from tests.michelson.running import block, refusal, rows, script

END = "code { CDR ; NIL operation ; PAIR }"


@pytest.mark.parametrize(
    ("text", "attributes"),
    rows("""
pair nat (option (or address unit)) => comparable packable pushable storable passable duplicable
list nat => packable pushable storable passable duplicable
lambda operation (ticket nat) => packable pushable storable passable duplicable
option (contract (ticket nat)) => packable passable duplicable
pair nat (big_map nat nat) => storable passable duplicable
map nat (ticket nat) => storable passable
list operation => duplicable
"""),
)
def test_type_attributes(text, attributes):
    type_ = types.from_micheline(parse_expression(text))
    every = ["comparable", "packable", "pushable", "storable", "passable", "duplicable"]
    assert [name for name in every if getattr(type_, name)] == attributes.split()
    assert types.from_micheline(types.to_micheline(type_)) is type_


@pytest.mark.parametrize(
    ("code", "message"),
    rows("""
DROP => `DROP` cannot run on the stack []
UNIT ; PUSH nat 1 ; ADD => `ADD` cannot run on the stack [ nat : unit ]
UNIT ; DIG 1 => `DIG 1` cannot run on the stack [ unit ]
UNIT ; UNIT ; PAIR ; GET 3 => `GET 3` cannot run
PUSH bool True ; IF { UNIT } {} => branches of `IF` disagree
PUSH bool True ; LOOP {} => body of `LOOP` leaves the stack []
NIL nat ; MAP { DROP } => body of `MAP` leaves
NIL nat ; MAP { FAILWITH } => cannot always fail
UNIT ; UNIT ; DIP { FAILWITH } => cannot always fail
UNIT ; FAILWITH ; DROP => can never run
LAMBDA nat int {} => ends with the stack [ nat ]
NIL nat ; DUP ; COMPARE => cannot be compared
NONE (ticket nat) ; DUP => cannot be duplicated
EMPTY_BIG_MAP nat nat ; PACK => cannot be packed
NONE (contract nat) ; FAILWITH => cannot be given to `FAILWITH`
EMPTY_BIG_MAP nat (big_map nat nat) => cannot be kept in a big map
EMPTY_SET (list nat) => cannot be compared
PUSH (list operation) {} => cannot be written as a constant
SELF => only in a contract's own code
SENDER ; CONTRACT %default nat => cannot name `%default`
AMOUNT ; AMOUNT ; SUB => deprecated
UNIT ; DROP @a => takes no variable annotation
UNIT @a @b => no other variable annotation
UNIT ; UNIT ; PAIR %a @b %c => stand together
NIL (option (nat %a)) => takes no field annotation
NIL (pair (nat %) nat) => takes no field annotation
SWOP => not an instruction
NIL nta => not a type
UNIT DROP => takes 0 arguments
"""),
)
def test_ill_typed_code(code, message):
    found = refusal(block, code)
    assert message in found.message
    assert found.span is not None


@pytest.mark.parametrize(
    ("text", "message"),
    rows(f"""
parameter unit ; {END} => no `storage` section
parameter unit ; storage unit ; storage unit ; {END} => given twice
parameter operation ; storage unit ; {END} => cannot be passed
parameter unit ; storage (contract unit) ; {END} => cannot be stored
parameter (or (nat %a) (nat %a)) ; storage unit ; {END} => declared twice
parameter (or (nat %default) nat) ; storage unit ; {END} => no entrypoint reaches
parameter unit ; storage unit ; code {{ SELF %a ; FAIL }} => no entrypoint `%a`
parameter unit ; storage unit ; {END} ; view "a b" unit unit {{ CAR }} => cannot name a view
parameter unit ; storage unit ; {END} ;
    view "a" unit unit {{ NONE key_hash ; SET_DELEGATE ; FAIL }} => not allowed in a view
parameter unit ; storage (constant "expr") ; {END} => not registered
"""),
)
def test_ill_formed_scripts(text, message):
    assert message in refusal(script, text).message


@pytest.mark.parametrize("code", ["UNIT" + " ; DUP ; PAIR" * 10, "DROP 1024"])
def test_the_limits_of_the_protocol(code):
    with pytest.raises(BeyondLimit):
        block(code)


def test_legacy_mode_admits_old_scripts():
    text = """parameter %root (or (nat %a) (option (nat %a))) ; storage (mutez %s) ;
              code { CDR ; AMOUNT ; SWAP @x ; SUB ; NIL operation ; PAIR }"""
    assert refusal(script, text)
    assert set(script(text, legacy=True).entrypoints) == {"root", "a", "default"}


def test_entrypoints():
    found = script(f"parameter (or (nat %a) (or %b int (unit %c))) ; storage unit ; {END}")
    paths = {name: (str(each.type), each.path) for name, each in found.entrypoints.items()}
    assert paths == {
        "a": ("nat", (0,)),
        "b": ("or int unit", (1,)),
        "c": ("unit", (1, 1)),
        "default": ("or nat (or int unit)", ()),
    }


def test_stacks_around_each_instruction():
    checked = check_code(parse_expression("{ { DUP } ; DIP { INT } ; FAILWITH }"), [types.NAT])
    assert [repr(instruction) for instruction in checked.walk()] == [
        "<DUP: [ nat ] -> [ nat : nat ]>",
        "<DIP: [ nat : nat ] -> [ nat : int ]>",
        "<INT: [ nat ] -> [ int ]>",
        "<FAILWITH: [ nat : int ] -> None>",
    ]


def test_global_constants():
    constants = {}
    name = register(constants, parse_expression("999"))
    assert name == "expruQN5r2umbZVHy6WynYM8f71F8zS4AERz9bugF8UkPBEqrHLuU8"
    text = f'parameter unit ; storage unit ; code {{ PUSH nat (constant "{name}") ; FAILWITH }}'
    assert check_script(parse_script(text), constants=constants).code.instructions[0].detail == 999


def test_checking_gas():
    # Constants 360, two types 120, six calls on code 1320, `operation` 60, the result's type 123.
    assert script(f"parameter unit ; storage unit ; {END}").gas == 360 + 120 + 1320 + 60 + 123


def test_nested_lambda_literals_end_in_a_refusal():
    code = "{}"
    for _ in range(40):
        code = f"{{ PUSH (lambda unit unit) {code} ; DROP }}"
    assert "gas exceeded" in refusal(block, code).message


def test_the_checker_loads_neither_the_machine_nor_cryptography():
    program = "import sys, sagnac.michelson.checker.scripts; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert "checker.rules" in loaded
    assert not {"sagnac.michelson.machine", "sagnac.michelson.crypto"} & set(loaded.split())


def test_an_empty_annotation_is_refused_unless_legacy():
    size = Prim("SIZE", annots=[""])
    assert "not a valid annotation" in refusal(check_code, size, [types.BYTES]).message
    assert check_code(size, [types.BYTES], legacy=True).after.top is types.NAT
