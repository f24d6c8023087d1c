import pytest

from sagnac.michelson.checker.scripts import check_script
from sagnac.michelson.machine.calls import Contract
from sagnac.michelson.machine.context import Context
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from sagnac.michelson.values import BigMap, make_map
from sagnac.source.diagnostics import Refusal
from sagnac.testing.calls import CallSettings, run_call
from tests.testing.scripts import DONE, compiled, tree

ANN = "tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx"
OTHER = "KT1Mjjcb6tmSsLm7Cb3DSQszePjfchPM4Uxm"


def run(script, parameter, storage, view=None, **settings):
    values = parse_expression(parameter), parse_expression(storage)
    return run_call(script, *values, view=view, settings=CallSettings(**settings))


def test_the_balance_holds_the_amount_and_a_user_is_the_source():
    script = tree(
        "unit", "option (pair mutez address)", f"DROP; SOURCE; BALANCE; PAIR; SOME; {DONE}"
    )
    result = run(script, "Unit", "None", amount=5, sender=ANN)
    assert to_line(result.storage) == f'Some (Pair 5 "{ANN}")'


def test_other_contracts_exist_only_as_stand_ins():
    code = f'CAR; UNIT; VIEW "price" (pair nat string); {DONE}'
    script = tree("address", "option (pair nat string)", code)
    answers = [run(script, f'"{OTHER}"', "None", stand_ins=seed).storage for seed in range(30)]
    assert to_line(run(script, f'"{OTHER}"', "None").storage) == "None"
    assert answers[0].name == "Some"
    assert {answer.name for answer in answers} == {"Some", "None"}
    assert len(set(answers)) > 10
    assert run(script, f'"{OTHER}"', "None", stand_ins=0).storage == answers[0]


def test_a_contract_sees_its_own_views():
    code = f'DROP; SELF_ADDRESS; PUSH nat 2; VIEW "plus" nat; ASSERT_SOME; {DONE}'
    script = tree("unit", "nat", code, 'view "plus" nat nat { UNPAIR; ADD }')
    assert to_line(run(script, "Unit", "5", stand_ins=0).storage) == "7"
    assert to_line(run(script, "1", "5", view="plus").value) == "6"
    with pytest.raises(Refusal, match="no view `plsu`"):
        run(script, "1", "5", view="plsu")


def test_the_limit_covers_more_than_the_code():
    result = run(tree("unit", "unit", f"CDR; {DONE}"), "Unit", "Unit", gas_limit=100_000)
    assert result.failure.kind == "gas"


def test_the_chain_charges_what_a_lone_call_does(chain):
    adder = compiled("nat", "nat", f"UNPAIR; ADD; {DONE}")
    receipt = chain.originate(adder, 3).call("default", 4)
    assert receipt.gas == run(adder.script, "4", "3").gas.total / 1000


def test_a_chain_may_leave_the_size_of_big_map_values_unpriced():
    code = f"UNPAIR; DUP 2; SWAP; GET; DROP; {DONE}"
    contract = Contract(check_script(tree("nat", "big_map nat bytes", code)))

    def gas(size, priced):
        context = Context()
        context.chain.prices_big_map_values = priced
        return contract.call(0, BigMap(make_map([(0, bytes(size))])), context).gas

    assert gas(1000, True).big_maps > gas(1, True).big_maps > gas(1000, False).big_maps
    assert gas(1000, True).interpretation == gas(1000, False).interpretation
