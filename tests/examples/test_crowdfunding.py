import pytest

from sagnac.testing import Account, tez
from tests.testing.scripts import compiled

OWNER, ANN, BEN = Account("owner"), Account("ann"), Account("ben")


@pytest.fixture
def launch(chain, example):
    def launch(owner=OWNER):
        for user in OWNER, ANN, BEN:
            chain.set_balance(user, tez(100))
        storage = {"owner": owner, "goal": tez(10), "deadline": chain.now + 100}
        storage |= {"raised": 0, "pledges": {}, "collected": False}
        return chain.originate(example("crowdfunding.ligo"), storage)

    return launch


def test_the_owner_collects_once_when_the_goal_is_met(chain, launch, refusal):
    fund = launch()
    for backer, amount in (ANN, 3), (BEN, 5), (ANN, 2):
        fund.call("pledge", sender=backer, amount=tez(amount))
    assert fund.storage.pledges == {ANN: tez(5), BEN: tez(5)}
    chain.advance(seconds=99)
    assert refusal(fund, "collect", sender=OWNER) == "STILL_OPEN"
    chain.advance(seconds=1)
    assert refusal(fund, "pledge", sender=ANN, amount=1) == "CLOSED"
    assert refusal(fund, "refund", sender=ANN) == "GOAL_REACHED"
    assert refusal(fund, "collect", sender=ANN) == "NOT_OWNER"
    assert refusal(fund, "collect", sender=OWNER, amount=1) == "NO_TEZ_EXPECTED"
    fund.call("collect", sender=OWNER)
    assert (chain.balance(OWNER), fund.balance) == (tez(110), 0)
    assert refusal(fund, "collect", sender=OWNER) == "ALREADY_COLLECTED"


def test_backers_are_refunded_once_when_it_is_missed(chain, launch, refusal):
    fund = launch()
    assert refusal(fund, "pledge", sender=BEN) == "EMPTY_PLEDGE"
    fund.call("pledge", sender=ANN, amount=tez(10) - 1)
    assert refusal(fund, "refund", sender=ANN) == "STILL_OPEN"
    chain.advance(seconds=100)
    assert refusal(fund, "collect", sender=OWNER) == "GOAL_MISSED"
    assert refusal(fund, "refund", sender=BEN) == "NO_PLEDGE"
    fund.call("refund", sender=ANN)
    assert (chain.balance(ANN), fund.balance) == (tez(100), 0)
    assert refusal(fund, "refund", sender=ANN) == "NO_PLEDGE"


def test_an_owner_that_takes_no_tez_cannot_collect(chain, launch, refusal):
    code = """UNPAIR; CONTRACT %collect unit; ASSERT_SOME; PUSH mutez 0; UNIT; TRANSFER_TOKENS;
              NIL operation; SWAP; CONS; PAIR"""
    owner = chain.originate(compiled("address", "unit", code))
    fund = launch(owner)
    fund.call("pledge", sender=ANN, amount=tez(10))
    chain.advance(seconds=100)
    assert refusal(owner, "default", fund) == "NOT_PAYABLE"
    assert not fund.storage.collected
