import pytest

from sagnac.testing import Record
from tests.testing.scripts import DONE, compiled


@pytest.fixture
def users(chain):
    return chain.account("ann"), chain.account("ben")


@pytest.fixture
def token(chain, example, users):
    storage = {"balances": {users[0]: 10}, "allowances": {}, "total_supply": 10}
    return chain.originate(example("fa12.ligo"), storage)


def test_an_owner_moves_what_it_has(token, users, refusal):
    ann, ben = users
    token.call("transfer", ann, ann, 10, sender=ann)
    token.call("transfer", {"from": ann, "to": ben, "value": 4}, sender=ann)
    assert refusal(token, "transfer", ann, ben, 7, sender=ann) == ("NotEnoughBalance", 7, 6)
    assert refusal(token, "transfer", ann, ben, 1, sender=ann, amount=1) == "DontSendTez"
    token.call("transfer", ann, ben, 6, sender=ann)
    assert token.storage.balances == {ben: 10}


def test_a_spender_moves_what_it_is_allowed(token, users, refusal):
    ann, ben = users
    assert refusal(token, "transfer", ann, ben, 1, sender=ben) == ("NotEnoughAllowance", 1, 0)
    token.call("approve", ben, 5, sender=ann)
    token.call("transfer", ann, ben, 2, sender=ben)
    assert token.storage.allowances == {Record(owner=ann, spender=ben): 3}
    assert refusal(token, "transfer", ann, ben, 4, sender=ben) == ("NotEnoughAllowance", 4, 3)
    assert refusal(token, "approve", ben, 9, sender=ann) == ("UnsafeAllowanceChange", 3)
    token.call("approve", ben, 0, sender=ann)
    assert token.storage.allowances == {}


def test_getters_call_back(chain, token, users):
    ann, ben = users
    inbox = chain.originate(compiled("nat", "list nat", f"UNPAIR; CONS; {DONE}"), [])
    token.call("approve", ben, 3, sender=ann)
    token.call("getBalance", ben, inbox)
    token.call("getAllowance", (ann, ben), inbox)
    token.call("getTotalSupply", (), inbox)
    assert inbox.storage == [10, 3, 0]
