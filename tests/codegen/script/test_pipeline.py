"""What whole scripts keep: their interface, their spans, and code that can be seen."""

import pytest

from sagnac.codegen.script.pipeline import improve_code, improve_script
from sagnac.codegen.script.verbatim import Verbatim
from sagnac.michelson import binary
from sagnac.michelson.checker.scripts import check_script
from sagnac.michelson.micheline import Prim, Seq, walk
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from tests.codegen.script.meaning import line, parse, stack_of

WASTEFUL = "{ DUP ; DROP }"
CHILD = "{ parameter unit ; storage unit ; code { DUP ; DROP ; CDR ; NIL operation ; PAIR } }"


def _improve(code, *, parameter="unit", storage="unit", views="", own=False):
    text = f"{{ parameter {parameter} ; storage {storage} ; code {{ {code} }} ; {views} }}"
    script = improve_script(parse_expression(text), own=own)
    check_script(script)
    return to_line(script)


def test_interface_annotations_stay_and_combs_are_respelt():
    script = _improve(
        "CDR ; NIL operation ; PAIR",
        parameter="(or %root (pair %a (nat %x) (pair (int %y) (pair bool bool nat))) (unit %b))",
        storage="(pair (nat %n :t) (int %i) (pair %rest bool nat))",
    )
    assert "(or %root (pair %a (nat %x) (int %y) bool bool nat) (unit %b))" in script
    assert "(pair (nat %n :t) (pair (int %i) (pair %rest bool nat)))" in script


def test_entrypoints_and_events_keep_their_annotations():
    script = _improve(
        "CDR ; SELF @me %b ; ADDRESS ; CONTRACT @c %a (pair (nat %x) nat) ; "
        "IF_NONE { PUSH nat 1 } { DROP ; PUSH nat 2 } ; SOME ; EMIT %tag (option (nat :n)) ; "
        "NIL operation ; SWAP ; CONS ; PAIR",
        parameter="(or (nat %a) (unit %b))",
    )
    assert "SELF %b ;" in script
    assert "CONTRACT %a (pair nat nat)" in script
    assert "EMIT %tag (option (nat :n))" in script


def test_self_never_moves_into_a_lambda():
    send = "SELF ; PUSH mutez 12345 ; UNIT ; TRANSFER_TOKENS ; SOME ; IF_NONE {} { CONS }"
    script = _improve(f"CDR ; NIL operation ; {' ; '.join([send] * 8)} ; PAIR")
    assert script.count("SELF") == 8


def test_views_are_improved():
    script = _improve("FAILWITH", views='view "v" nat nat { DUP ; CAR ; SWAP ; DROP }')
    assert 'view "v" nat nat { CAR }' in script


@pytest.mark.parametrize(
    "use",
    [
        "PACK ; FAILWITH",
        "SOME ; FAILWITH",
        "EMIT ; NIL operation ; SWAP ; CONS ; UNIT ; SWAP ; PAIR",
        "LAMBDA (lambda nat nat) bytes { PACK } ; SWAP ; EXEC ; FAILWITH",
        "NOW ; PACK ; UNPACK (lambda (lambda nat nat) nat) ; ASSERT_SOME ; SWAP ; EXEC ; FAILWITH",
    ],
)
def test_a_lambda_that_can_be_seen_changes_only_if_it_is_ours(use):
    code = f"DROP ; LAMBDA nat nat {WASTEFUL} ; {use}"
    assert WASTEFUL in _improve(code)
    assert WASTEFUL not in _improve(code, own=True)


def test_a_stored_lambda_stays():
    code = f"DROP ; PUSH (list (lambda nat nat)) {{ {WASTEFUL} }} ; NIL operation ; PAIR"
    assert WASTEFUL in _improve(code, storage="(list (lambda nat nat))")


def test_a_lambda_that_is_only_run_changes():
    assert WASTEFUL not in _improve(f"LAMBDA nat nat {WASTEFUL} ; LEVEL ; EXEC ; FAILWITH")


def test_an_originated_script_changes_only_if_it_is_ours():
    code = f"CDR ; AMOUNT ; NONE key_hash ; CREATE_CONTRACT {CHILD} ; DROP ; FAILWITH"
    assert CHILD in _improve(code)
    assert "DUP ; DROP" not in _improve(code, own=True)


def test_verbatim_code_never_changes():
    body, child = Verbatim(parse("DUP ; DROP").items), Verbatim(parse_expression(CHILD).items)
    nat = Prim("nat")
    code = Seq([Prim("CREATE_CONTRACT", [child]), Prim("LAMBDA", [nat, nat, body])])
    text = to_line(improve_code(code, stack_of("option key_hash : mutez : unit")))
    assert CHILD in text
    assert f"(lambda nat nat) {WASTEFUL}" in text


def test_spans_are_kept():
    code = improve_code(
        parse("DUP ; DROP ; NEG ; SWAP ; IF { FAILWITH } {}"), stack_of("int : bool")
    )
    spans = [node.span.text for node in walk(code) if isinstance(node, Prim)]
    assert spans == ["NEG", "SWAP", "IF { FAILWITH } {}", "FAILWITH"]


def test_global_constants():
    pushed = 'PUSH bool (constant "expr1") ; IF { NEG } {}'
    assert line(improve_code(parse(f"DUP ; DROP ; {pushed}"), stack_of("int"))) == line(pushed)
    unknown = parse('DUP ; DROP ; constant "expr1"')
    assert improve_code(unknown, stack_of("int")) == unknown


def test_a_stack_too_deep_to_share_on():
    pushes = " ; ".join(['PUSH string "one and the same" ; SOME'] * 1100)
    script = _improve(f"{pushes} ; DIG 1023 ; FAILWITH")
    assert "DIG 1023" in script


@pytest.mark.parametrize("arm", ["PUSH nat {n} ; FAILWITH", "PUSH int {n} ; MUL"])
def test_long_chains(arm):
    count = 1500
    arms = [
        f"DUP ; PUSH int {n} ; COMPARE ; EQ ; IF {{ {arm.format(n=n)} }} {{" for n in range(count)
    ]
    node = parse("NEG")
    for text in arms:
        *test, branch = parse(text + "}").items
        node = Seq([*test, Prim("IF", [branch.args[0], node])])
    assert binary.size(improve_code(node, stack_of("int"))) <= binary.size(node)


def test_code_without_braces_gains_none():
    script = parse_expression("{ parameter unit ; storage unit ; code FAILWITH }")
    assert improve_script(script, own=False) == script


def test_self_outside_a_script():
    code = parse("SELF %a ; ADDRESS ; DUP ; DROP")
    assert improve_code(code, ()) == code


@pytest.mark.parametrize(
    ("takes", "gives", "effect"),
    [
        ("(option key_hash)", "operation", "SET_DELEGATE"),
        ("address", "nat", "INDEX_ADDRESS"),
    ],
)
def test_a_view_keeps_in_a_lambda_what_it_may_not_do_itself(takes, gives, effect):
    call = f"LAMBDA {takes} {gives} {{ {effect} }} ; SWAP ; EXEC ; DROP ; UNIT"
    script = _improve("FAILWITH", views=f'view "v" {takes} unit {{ CAR ; {call} }}')
    assert f"{{ {effect} }}" in script


def test_nested_lambdas_do_not_take_exponential_gas():
    code = "DROP ; PUSH bytes 0x"
    for _ in range(25):
        code = f"DROP ; LAMBDA unit bytes {{ {code} }} ; PACK"
    text = f"{{ parameter unit ; storage bytes ; code {{ {code} ; NIL operation ; PAIR }} }}"
    script = parse_expression(text)
    assert check_script(improve_script(script, own=True)).gas < 1.1 * check_script(script).gas
