import pytest

import sagnac
from sagnac.testing import Account, CallFailed, Chain, Event, Ticket, pack, tez
from tests.testing.scripts import DONE, compiled

LOG = compiled("string", "string", f"UNPAIR; SWAP; CONCAT; {DONE}")
# Sends each (address, text) in turn. The text "!" is refused before anything is sent.
RELAY = compiled(
    "or (list %send (pair address string)) (string %default)",
    "list (pair address string)",
    """UNPAIR; IF_LEFT {} { DUP; PUSH string "!"; IFCMPEQ { FAILWITH } { DROP; DUP } };
       NIL (pair address string); SWAP; ITER { CONS };
       MAP { UNPAIR; CONTRACT string; ASSERT_SOME; PUSH mutez 0; DIG 2; TRANSFER_TOKENS };
       NIL operation; SWAP; ITER { CONS }; PAIR""",
)
PAYER = compiled(
    "pair (contract unit) mutez",
    "mutez",
    "CAR; UNPAIR; SWAP; UNIT; TRANSFER_TOKENS; BALANCE; NIL operation; DIG 2; CONS; PAIR",
)


def test_operations_run_depth_first(chain):
    log = chain.originate(LOG, "")
    inner = chain.originate(RELAY, [(log, "b"), (log, "c")])
    receipt = chain.originate(RELAY, []).call("send", [(log, "a"), (inner, "go"), (log, "d")])
    assert log.storage == "abcd"
    assert [call.argument for call in receipt.calls[1:]] == ["a", "go", "b", "c", "d"]
    assert receipt.calls[3].sender == inner
    assert receipt.gas > sum(call.gas for call in receipt.calls) > 6 * 1000


def test_a_late_failure_undoes_everything(chain):
    log, alice = chain.originate(LOG, ""), chain.account("alice", tez(5))
    inner, outer = chain.originate(RELAY, []), chain.originate(RELAY, [])
    with pytest.raises(CallFailed) as failed:
        outer.call("send", [(log, "a"), (inner, "!")], sender=alice, amount=tez(1))
    assert (failed.value.value, failed.value.contract) == ("!", inner)
    assert (log.storage, outer.balance, chain.balance(alice)) == ("", 0, tez(5))


def test_tez_moves_when_the_operation_runs(chain):
    payer, bob = chain.originate(PAYER, 0, balance=10), chain.account("bob", 0)
    payer.call("default", bob, 12, amount=5)
    assert (payer.storage, payer.balance, chain.balance(bob)) == (15, 3, 12)
    with pytest.raises(CallFailed, match="cannot spend 4 mutez out of 3"):
        payer.call("default", bob, 4)
    with pytest.raises(CallFailed, match="0 tez"):
        payer.call("default", bob, 0)
    chain.transfer(Account("carol"), 2, sender=bob)
    assert (chain.balance(bob), chain.balance(Account("carol"))) == (10, 2)


def test_the_context(chain):
    code = f"DROP; CHAIN_ID; LEVEL; NOW; SOURCE; SENDER; PAIR 5; SOME; {DONE}"
    probe = compiled("unit", "option (pair address address timestamp nat chain_id)", code)
    probe, payer = chain.originate(probe, None), chain.originate(PAYER, 0)
    alice, start = chain.account("alice"), chain.now
    chain.advance(seconds=60)
    chain.advance(blocks=2)
    payer.call("default", probe, 0, sender=alice)
    assert probe.storage == (payer, alice, start + 72, 13, "NetXdQprcVkpaWU")


def test_accounts_sign(chain):
    code = f"CAR; UNPAIR 3; DIP 2 {{ PACK }}; CHECK_SIGNATURE; {DONE}"
    verifier = chain.originate(compiled("pair key signature nat", "bool", code), False)
    alice, bob = chain.account("alice"), chain.account("bob")
    for signer, expected in (alice, True), (bob, False):
        verifier.call("default", alice.public_key, signer.sign(pack(7, "nat")), 7)
        assert verifier.storage is expected


def test_tickets_pass_through_a_users_hands(chain):
    mint = """CAR; PUSH mutez 0; PUSH nat 5; PUSH string "seat"; TICKET; ASSERT_SOME;
              TRANSFER_TOKENS; UNIT; NIL operation; DIG 2; CONS; PAIR"""
    maker = chain.originate(compiled("contract (ticket string)", "unit", mint))
    keep = compiled("ticket string", "list (ticket string)", f"UNPAIR; CONS; {DONE}")
    vault, alice = chain.originate(keep, []), chain.account("alice")
    maker.call("default", alice)
    vault.call("default", Ticket(maker, "seat", 3), sender=alice)
    assert vault.storage == [Ticket(maker, "seat", 3)]
    assert chain.tickets(alice) == [Ticket(maker, "seat", 2)]
    with pytest.raises(CallFailed, match="holds 2"):
        vault.call("default", Ticket(maker, "seat", 3), sender=alice)
    with pytest.raises(ValueError, match="cannot hold tickets"):
        chain.originate(keep, [Ticket(maker, "seat", 1)])


def test_contracts_originate_emit_and_delegate(chain):
    code = f"""UNPAIR; PUSH nat 1; PUSH mutez 2; NONE key_hash;
        CREATE_CONTRACT {{ parameter nat; storage nat; code {{ UNPAIR; ADD; {DONE} }} }};
        DIG 3; DUP 3; CONS; NIL operation; DIG 2; CONS;
        DIG 2; PUSH nat 9; PAIR; EMIT %made (pair (nat %n) (address %at)); CONS;
        DIG 2; SOME; SET_DELEGATE; CONS; PAIR"""
    factory = chain.originate(compiled("key_hash", "list address", code), [], balance=10)
    baker = chain.account("baker")
    receipt = factory.call("default", baker)
    (child,) = receipt.originated
    assert receipt.events == [Event(factory, "made", {"n": 9, "at": child})]
    assert (factory.delegate, factory.balance, child.balance) == (baker, 8, 2)
    chain.contract(factory.storage[0]).call("default", 4)
    assert child.storage == 5


def test_two_calls_of_one_operation_create_different_contracts(chain):
    code = f"""CDR; UNIT; PUSH mutez 0; NONE key_hash;
        CREATE_CONTRACT {{ parameter unit; storage unit; code {{ CDR; {DONE} }} }};
        SWAP; DROP; NIL operation; SWAP; CONS; PAIR"""
    factory = chain.originate(compiled("string", "unit", code))
    receipt = chain.originate(RELAY, []).call("send", [(factory, ""), (factory, "")])
    assert len(set(receipt.originated)) == 2


def test_views_from_python_and_from_a_contract(chain):
    views = 'view "get" nat nat { UNPAIR; GET; IF_NONE { PUSH string "none"; FAILWITH } {} }'
    table = chain.originate(compiled("unit", "big_map nat nat", f"CDR; {DONE}", views), {1: 8})
    code = f'CAR; PUSH nat 1; VIEW "get" nat; {DONE}'
    reader = chain.originate(compiled("address", "option nat", code), None)
    reader.call("default", table)
    assert reader.storage == table.view("get", 1) == 8
    with pytest.raises(CallFailed, match='failed with "none"'):
        table.view("get", 2)


def test_a_big_map_that_is_sent_is_copied(chain):
    keep = compiled(
        "big_map nat nat", "big_map nat nat", f"CAR; NONE nat; PUSH nat 1; UPDATE; {DONE}"
    )
    send = "UNPAIR; PUSH mutez 0; DUP 3; TRANSFER_TOKENS; NIL operation; SWAP; CONS; PAIR"
    sender = compiled("contract (big_map nat nat)", "big_map nat nat", send)
    receiver, sender = chain.originate(keep, {}), chain.originate(sender, {1: 1, 2: 2})
    sender.call("default", receiver)
    assert (sender.storage, receiver.storage) == ({1: 1, 2: 2}, {2: 2})


@pytest.mark.parametrize(
    ("copies", "reason"), [("", "gas exceeded"), ("DUP 2; CONS;", "one operation twice")]
)
def test_the_protocol_refuses(chain, copies, reason):
    code = f"""CDR; SELF; PUSH mutez 0; UNIT; TRANSFER_TOKENS;
               NIL operation; {copies} SWAP; CONS; PAIR"""
    with pytest.raises(CallFailed, match=reason) as failed:
        chain.originate(compiled("unit", "unit", code)).call(gas_limit=50_000)
    assert failed.value.value is None


def test_constants_and_voting_power(chain, tmp_path):
    name = chain.register_constant("{ VOTING_POWER ; TOTAL_VOTING_POWER ; PAIR }")
    script = tmp_path / "votes.tz"
    script.write_text(
        f'parameter key_hash; storage (pair nat nat); code {{ CAR; constant "{name}"; {DONE} }}'
    )
    chain.set_voting_power(chain.account("a"), 3)
    chain.set_voting_power(chain.account("b"), 4)
    votes = chain.originate(script, (0, 0))
    votes.call("default", chain.account("b"))
    assert votes.storage == (7, 4)


GUARDED = """\
function main (const p : int; const s : int) : list (operation) * int is block {
  if p = 1 then
    failwith ("no") else skip;
  if p = 2 then
    failwith ("no") else skip;
  assert (p =/= 3)
} with ((nil : list (operation)), p)
"""


@pytest.mark.parametrize(("argument", "line"), [(1, 3), (2, 5), (3, 6)])
def test_a_failure_has_its_own_line_though_the_optimiser_merges_them(chain, argument, line):
    contract = chain.originate(sagnac.compile_text(GUARDED, name="guarded.ligo"), 0)
    with pytest.raises(CallFailed) as failed:
        contract.call("default", argument)
    assert (failed.value.file, failed.value.line) == ("guarded.ligo", line)
    assert str(failed.value).endswith(GUARDED.splitlines()[line - 1].strip())


def test_misuse_is_explained(chain):
    log = chain.originate(LOG, "")
    with pytest.raises(TypeError, match="no initial storage"):
        chain.originate(LOG)
    with pytest.raises(TypeError, match="already compiled"):
        chain.originate(LOG, "", dialect="2021")
    with pytest.raises(TypeError, match=r"tez\(0.5\)"):
        log.call("default", "a", amount=0.5)
    with pytest.raises(sagnac.Refusal, match="no entrypoint `add`"):
        log.call("add")
    with pytest.raises(ValueError, match="not a user's account"):
        log.call("default", "a", sender=log)
    with pytest.raises(sagnac.Refusal, match="no known contract"):
        chain.originate(PAYER, 0).call("default", log, 1)
    with pytest.raises(LookupError, match="no contract"):
        Chain().transfer(log, 1)
