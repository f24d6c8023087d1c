"""Every built-in: the stepper's own code against the Michelson machine's instruction."""

import itertools

import pytest

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.builtins import BUILTINS, result_type
from sagnac.core.layout import decode, encode, michelson_type, stack_type
from sagnac.core.printer import show_line
from sagnac.core.stepper.running import Failure, World, evaluate
from sagnac.core.verifier import verify_term
from sagnac.michelson import domain
from sagnac.michelson.chain import Account, StoredBigMap
from sagnac.michelson.checker.constants import register
from sagnac.michelson.checker.scripts import check_script
from sagnac.michelson.crypto.signatures import Signer
from sagnac.michelson.machine.context import Context
from sagnac.michelson.micheline import Int, Prim, Seq, String
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.values import make_map
from sagnac.source.diagnostics import Refusal
from tests.core.stepper.notation import (
    POINT,
    SHAPE,
    add,
    call,
    fun,
    look_up,
    mutez,
    nat,
    op,
    point,
    term,
)

TZ1, KT1 = "tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx", "KT1ThEdxfUcWUwqsdergy3QnbCWGHSUHeHJq"
SIGNER = Signer(b"seed")
SCRIPT = parse_expression(
    "{ parameter (or (int %set) (unit %default)); storage int; code { CDR; NIL operation; PAIR };"
    '  view "plus" int int { UNPAIR; ADD } }'
)
TICKET = t.ticket(t.INT)
INFINITY_1, INFINITY_2 = "0x40" + "00" * 95, "0x40" + "00" * 191
GENERATOR = (
    "0x17f1d3a73197d7942695638c4fa9ac0fc3688c4f9774b905a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22"
    "c6bb08b3f481e3aaa0f1a09e30ed741d8ae4fcf5e095d5d00af600db18cb2c04b3edd03cc744a2888ae40caa232946"
    "c5e7e1"
)
SAMPLES = {
    t.UNIT: ["Unit"],
    t.BOOL: ["True", "False"],
    t.INT: ["0", "7", "-2", "-128", "128"],
    t.NAT: ["0", "2", "9", "257", "64001"],
    t.MUTEZ: ["0", "5", str(2**63 - 1)],
    t.TIMESTAMP: ["0", "-5"],
    t.STRING: ['""', '"abc"', '"b"'],
    t.BYTES: ["0x", "0x80", "0x0fa501", "0x050007"],
    t.ADDRESS: [f'"{TZ1}"', f'"{KT1}"', f'"{KT1}%set"'],
    t.KEY_HASH: [f'"{TZ1}"', '"tz2BFTyPeYRzxd5aiBchbXN3WCZhx7BqbMBq"'],
    t.KEY: [f'"{domain.format_key(SIGNER.key)}"'],
    t.SIGNATURE: ["0x" + SIGNER.sign(b"\x80").hex()],
    t.BLS_FR: ["0x01", "0x" + "ee" * 31],
    t.BLS_G1: [INFINITY_1, GENERATOR],
    t.BLS_G2: [INFINITY_2],
    POINT: ["Pair 1 2", "Pair 2 1"],
    SHAPE: ["Left 1", "Right Unit", "Left -1"],
    t.option(t.INT): ["None", "Some 3"],
    t.option(t.KEY_HASH): ["None", f'Some "{TZ1}"'],
    t.list_of(t.INT): ["{}", "{ 1; 2 }"],
    t.list_of(t.STRING): ["{}", '{ "a"; "b" }'],
    t.list_of(t.BYTES): ["{}", "{ 0x01; 0x02 }"],
    t.list_of(t.pair(t.BLS_G1, t.BLS_G2)): [f"{{ Pair {GENERATOR} {INFINITY_2} }}"],
    t.set_of(t.INT): ["{}", "{ -2; 8 }"],
    t.map_of(t.INT, t.INT): ["{}", "{ Elt 0 1; Elt 128 2 }"],
    t.big_map_of(t.INT, t.INT): ["{ Elt 7 1 }"],
    t.contract(t.INT): [f'"{KT1}%set"'],
    t.pair(t.NAT, t.NAT): ["Pair 1 2", "Pair 0 3", "Pair 2 2"],
    TICKET: [f'Pair "{KT1}" 1 3'],
    t.pair(TICKET, TICKET): [f'Pair (Pair "{KT1}" 1 3) (Pair "{KT1}" {n} 4)' for n in (1, 2)],
}
# The result types and details of those whose operands do not fix them.
STATED = {
    "UNPACK": [(t.option(t.INT), None), (t.option(t.STRING), None)],
    "CONTRACT": [(t.option(t.contract(to)), at) for to in (t.INT, t.UNIT) for at in (None, "set")],
    "VIEW": [(t.option(t.INT), "plus"), (t.option(t.INT), "absent")],
    "EMIT": [(None, "tag"), (None, None)],
    "SAPLING_EMPTY_STATE": [],
    "FAILWITH": [],
    "CAST": [],
    "SELF": [],
}
# These four are tested by name below; the rest take values that have no literal here.
APART = {"SAPLING_EMPTY_STATE", "FAILWITH", "CAST", "SELF"}
APART |= {"NEVER", "OPEN_CHEST", "SAPLING_VERIFY_UPDATE"}


def world():
    context = Context(amount=1, balance=2, now=3, level=4, sender=domain.parse_address(TZ1))
    context.chain.accounts[domain.parse_address(KT1)[0]] = Account(check_script(SCRIPT), 100)
    return World(context)


def outcome(program):
    try:
        return encode(evaluate(program, world()))
    except Failure as failure:
        return failure.value, failure.reason.split(":")[0]


def as_michelson(builtin):
    row, types = BUILTINS[builtin.name], [arg.type for arg in builtin.args]
    args = [michelson_type(row.type_argument(types, builtin.type))] if row.type_argument else []
    annots = [f"%{builtin.detail}"] if builtin.detail else []
    if builtin.name == "VIEW":
        args, annots = [String(builtin.detail), *args], []
    code = [Prim(name, args, annots) for name in row.code or [row.name]]
    return c.Embedded(Seq(code + [Prim("PAIR")] * (row.results - 1)), builtin.args, builtin.type)


def applications(name):
    values = {
        type_: [decode(parse_expression(text), type_) for text in texts]
        for type_, texts in SAMPLES.items()
    }
    for types in itertools.product(SAMPLES, repeat=BUILTINS[name].arity):
        for stated, detail in STATED.get(name, [(None, None)]):
            result = result_type(name, types, stated)
            if result is None or (name == "VIEW" and types[0] is not t.INT):
                continue
            attribute = {"PACK": "packable", "EMIT": "pushable"}.get(name)
            if name == "TICKET" or "COMPARE" in (name, *(BUILTINS[name].code or ())):
                attribute = "comparable"
            if attribute is None or getattr(stack_type(types[0]), attribute):
                for args in itertools.product(*[values[type_] for type_ in types]):
                    yield c.Builtin(name, args, result, None, detail)


@pytest.mark.parametrize("name", sorted(BUILTINS.keys() - APART))
def test_built_in_agrees_with_its_instruction(name):
    cases = list(applications(name))
    assert cases
    for builtin in cases:
        assert outcome(builtin) == outcome(as_michelson(builtin)), show_line(builtin)


@pytest.mark.parametrize(
    ("program", "value"),
    [
        (op("EDIV", -7, 2), "Some(-4, 1n)"),
        (op("EDIV", -7, -2), "Some(4, 1n)"),
        (op("EDIV", 7, 0), "None"),
        (op("LT", point(2, 1), point(1, 2)), "True"),  # y is laid out first
        (op("LT", c.Construct(1, term(9), SHAPE), c.Construct(0, b.UNIT, SHAPE)), "True"),
        (op("PACK", point(1, 2)), "0x05070700020001"),
        (op("SIZE", op("CONCAT_LIST", ["ab", "c"])), "3n"),
        (op("SAPLING_EMPTY_STATE", result=t.basic("sapling_state", memo_size=8)), "michelson({})"),
        (
            op("ADDRESS", op("SELF", result=t.contract(t.INT), detail="set")),
            'address("KT1BEqzn5Wx8uJrZNvuS9DVHmLvG9td3fDLi%set")',
        ),
    ],
)
def test_known_values(program, value):
    assert show_line(evaluate(program)) == value


def test_a_cast_follows_the_layout_into_collections_and_functions():
    both, either = t.pair(t.INT, t.INT), t.either(t.INT, t.UNIT)
    where = c.Variable("where", POINT)
    dot = b.some(c.Construct(0, b.UNIT, SHAPE))
    program = term(
        (
            b.cast(term([point(1, 2)]), t.list_of(both)),
            b.cast(dot, t.option(either)),
            call(b.cast(fun(where, b.access(term(where), 0)), t.function(both, t.INT)), (3, 4)),
        )
    )
    verify_term(program)
    assert show_line(evaluate(program)) == "(list [(2, 1)], Some(Right), 4)"


def michelson_function(code):
    return c.Encoded(parse_expression(code), t.function(t.INT, t.INT))


def test_a_michelson_function_runs_and_fails_with_its_own_value():
    assert show_line(evaluate(call(michelson_function("{ DUP; MUL }"), 5))) == "25"
    with pytest.raises(Failure) as raised:
        evaluate(call(michelson_function("{ UNIT; PAIR; FAILWITH }"), 5))
    assert show_line(raised.value.value) == "(unit, 5)"


def test_operations_pass_through_michelson():
    operation = op("SET_DELEGATE", b.none(t.KEY_HASH))
    listed = c.Embedded(
        parse_expression("{ NIL operation; SWAP; CONS }"), (operation,), t.list_of(t.OPERATION)
    )
    assert show_line(evaluate(listed)) == "list [michelson(Set_delegate None 0)]"


def test_constants_and_big_maps_are_read_from_the_chain():
    context, type_ = Context(), t.big_map_of(t.INT, t.INT)
    context.chain.big_maps[3] = StoredBigMap(stack_type(type_), make_map([(1, 20)]))
    constant = Prim("constant", [String(register(context.chain.constants, Int(1)))])
    program = look_up(c.Encoded(Int(3), type_), c.Encoded(constant, t.INT))
    assert show_line(evaluate(program, World(context))) == "Some(20)"


def test_the_code_of_a_function_comes_from_the_compiler():
    x = c.Variable("x", t.INT)
    packed = op("PACK", fun(x, add(x, 0)))
    with pytest.raises(Refusal, match="needs a compiler"):
        evaluate(packed)
    compiler = World(compile_term=lambda _: parse_expression("{ LAMBDA int int {} }"))
    assert show_line(evaluate(packed, compiler)) == "0x050200000000"


def test_each_origination_has_its_own_address():
    args = (b.none(t.KEY_HASH), c.Literal(0, t.MUTEZ), term(1))
    created = c.Originate(SCRIPT, args, t.pair(t.OPERATION, t.ADDRESS))
    direct = c.Embedded(Seq([Prim("CREATE_CONTRACT", [SCRIPT]), Prim("PAIR")]), args, created.type)
    assert outcome(created) == outcome(direct)
    assert show_line(evaluate(op("EQ", b.access(created, 1), b.access(created, 1)))) == "False"


def test_a_huge_factor_overflows_even_with_no_mutez():
    product = op("MUL", mutez(0), nat(2**63))
    assert outcome(product) == outcome(as_michelson(product)) == (None, "mutez overflow")
