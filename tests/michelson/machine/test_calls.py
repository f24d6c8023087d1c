from sagnac.michelson import domain, types
from sagnac.michelson.chain import Account, Answer, Chain, StoredBigMap
from sagnac.michelson.machine.calls import Contract, run_lambda, run_script
from sagnac.michelson.machine.context import Context
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from sagnac.michelson.values import BigMap, make_map
from tests.michelson.running import OTHER, SELF, evaluate, refusal, run, script

COUNTERS = script("""
parameter (or (string %bump) (unit %reset)) ; storage (big_map string nat) ;
code { UNPAIR ;
       IF_LEFT { DUP 2 ; DUP 2 ; MEM ; DROP ; DUP 2 ; DUP 2 ; GET ; IF_NONE { PUSH nat 0 } {} ;
                 PUSH nat 1 ; ADD ; SOME ; SWAP ; UPDATE }
               { DROP 2 ; EMPTY_BIG_MAP string nat } ;
       NIL operation ; PAIR }
""")
ORACLE = script("""
parameter (or (nat %set) (unit %default)) ; storage nat ; code { FAILWITH } ;
view "look" nat (pair nat address mutez mutez)
  { UNPAIR ; ADD ; DIP { BALANCE ; AMOUNT ; SENDER } ; PAIR 4 }
""")
LOOK = f'PUSH address "{OTHER}" ; PUSH nat 1 ; VIEW "look" (pair nat address mutez mutez)'


def call(contract, parameter, storage, **options):
    return run_script(contract, parse_expression(parameter), parse_expression(storage), **options)


def lines(outcome):
    return [line for diff in outcome.big_map_diff for line in diff.lines()]


def with_oracle():
    chain = Chain()
    chain.accounts[domain.parse_address(OTHER)[0]] = Account(ORACLE, 41, balance=7)
    return Context(amount=5, chain=chain)


def test_storage_carries_over_and_inputs_stay_as_they_were():
    contract, start = Contract(COUNTERS), BigMap(make_map([("a", 1)]), id=9)
    first = contract.call("a", start, entrypoint="bump")
    second = contract.call("a", first.storage, entrypoint="bump")
    assert second.storage == BigMap(make_map([("a", 3)]), id=9)
    assert start.contents() == make_map([("a", 1)])
    assert lines(second) == ['Set map(9)["a"] to 3']
    assert (second.big_map_reads, second.big_map_keys_read, second.big_map_writes) == (2, 1, 1)
    reset = contract.call((), second.storage, entrypoint="reset")
    assert lines(reset) == ["Clear map(9)", "New map(10) of type (big_map string nat)"]


def test_a_duplicated_big_map_is_copied():
    chain = Chain()
    chain.big_maps[1] = StoredBigMap(types.big_map(types.NAT, types.NAT), make_map([]))
    twice = script("""parameter (big_map nat nat) ; storage (option (big_map nat nat)) ;
                      code { CAR ; SOME ; NIL operation ; PAIR }""")
    assert lines(call(twice, "1", "None", context=Context(chain=chain))) == [
        "Copy map(1) to map(4)"
    ]


def test_big_map_literals_are_paid_for_as_if_stored():
    paid = call(COUNTERS, '"a"', '{ Elt "a" 1 }', entrypoint="bump")
    free = call(COUNTERS, '"a"', '{ Elt "a" 1 }', entrypoint="bump", on_chain=False)
    write = 200_000 + 4 * 2 + 30_000
    assert free.gas.big_maps == write
    assert paid.gas.big_maps == write + 3 * 230_000 + 2 * 2 + 20 * 2 + 100
    assert to_line(paid.storage_node(big_map_contents=True)) == '{ Elt "a" 2 }'
    assert to_line(paid.storage_node()) == "4"


def test_the_limit_covers_every_part():
    gas = call(COUNTERS, "Right Unit", "{}").gas
    assert sum(gas.parts().values()) == gas.total
    assert gas.reading == 4 * 225_000 + 2 * (COUNTERS.size + 2)
    assert not call(COUNTERS, "Right Unit", "{}", context=Context(gas_limit=gas.total)).failure
    short = call(COUNTERS, "Right Unit", "{}", context=Context(gas_limit=gas.total - 1))
    assert str(short.failure) == "gas exceeded"


def test_bad_arguments_are_refused():
    assert "not a value of type" in refusal(call, COUNTERS, "1", "{}").message
    assert "bump" in refusal(Contract(COUNTERS).call, (), BigMap(), None, "bmp").hint


def test_a_view_runs_in_its_own_context():
    assert evaluate(LOOK + " ; AMOUNT", with_oracle()) == f'5 : Some (Pair 42 "{SELF}" 0 7)'
    assert evaluate(LOOK.replace("look", "peek"), with_oracle()) == "None"
    assert evaluate(LOOK.replace("PUSH nat", "PUSH int"), with_oracle()) == "None"
    assert evaluate(LOOK) == "None"
    assert Contract(ORACLE).view("look", 1, 2).value[0] == 3


def test_contracts_are_found_by_entrypoint_and_type():
    def find(suffix, instruction):
        return evaluate(f'PUSH address "{OTHER}{suffix}" ; {instruction}', with_oracle())

    assert find("", "CONTRACT %set nat") == find("%set", "CONTRACT nat") == f'Some "{OTHER}%set"'
    assert find("", "CONTRACT unit") == f'Some "{OTHER}"'
    assert find("", "CONTRACT nat") == find("%set", "CONTRACT %set nat") == "None"


def test_a_script_finds_itself_and_trusts_a_callback():
    contract = script("""
        parameter (contract nat) ; storage nat ; view "get" unit nat { CDR } ;
        code { UNPAIR ; AMOUNT ; SELF_ADDRESS ; UNIT ; VIEW "get" nat ; ASSERT_SOME ;
               TRANSFER_TOKENS ; NIL operation ; SWAP ; CONS ; PAIR }""")
    (operation,) = call(contract, f'"{OTHER}%back"', "8").operation_nodes()
    assert to_line(operation) == f'Transfer_tokens 8 0 "{OTHER}%back" 0'


def test_a_chain_can_answer_for_contracts_it_does_not_hold():
    class Agreeable(Chain):
        def find_contract(self, address, wanted):
            return address

        def find_view(self, destination, name, argument, takes, gives):
            return Answer(len(name))

    code = 'SELF_ADDRESS ; CONTRACT bytes ; SELF_ADDRESS ; UNIT ; VIEW "abc" nat'
    assert evaluate(code, Context(chain=Agreeable())) == f'Some 3 : Some "{SELF}"'


def test_a_lambda_runs_alone():
    assert run_lambda(run("LAMBDA int int { NEG }").value, 4).value == -4
