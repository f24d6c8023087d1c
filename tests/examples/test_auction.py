import pytest

from sagnac.testing import Account
from tests.testing.scripts import compiled

SELLER, ANN, BEN = Account("seller"), Account("ann"), Account("ben")


@pytest.fixture
def auction(chain, example):
    for user in SELLER, ANN, BEN:
        chain.set_balance(user, 1000)
    storage = {"seller": SELLER, "reserve": 100, "increment": 10, "closes": chain.now + 1000}
    storage |= {"leading": None, "credits": {}, "settled": False}
    return chain.originate(example("auction.ligo"), storage)


def test_the_highest_bid_wins_and_everyone_is_paid(chain, auction, refusal):
    assert refusal(auction, "bid", sender=SELLER, amount=100) == "SELLER_CANNOT_BID"
    assert refusal(auction, "bid", sender=ANN, amount=99) == "BELOW_RESERVE"
    auction.call("bid", sender=ANN, amount=100)
    assert refusal(auction, "bid", sender=BEN, amount=109) == "BID_TOO_LOW"
    for bidder, price in (BEN, 110), (ANN, 120), (BEN, 130):
        auction.call("bid", sender=bidder, amount=price)
    assert auction.storage.credits == {ANN: 220, BEN: 110}
    assert refusal(auction, "settle") == "STILL_OPEN"
    assert refusal(auction, "cancel", sender=SELLER) == "HAS_BIDS"
    chain.advance(seconds=1000)
    assert refusal(auction, "bid", sender=ANN, amount=500) == "CLOSED"
    auction.call("settle")
    assert refusal(auction, "settle") == "ALREADY_SETTLED"
    assert refusal(auction, "withdraw", sender=ANN, amount=1) == "NO_TEZ_EXPECTED"
    for user in SELLER, ANN, BEN:
        auction.call("withdraw", sender=user)
    assert refusal(auction, "withdraw", sender=ANN) == "NOTHING_OWED"
    assert [chain.balance(each) for each in (SELLER, ANN, BEN, auction)] == [1130, 1000, 870, 0]


def test_a_late_bid_extends_the_auction(chain, auction):
    chain.advance(seconds=900)
    auction.call("bid", sender=ANN, amount=100)
    assert auction.storage.closes == chain.now + 300


def test_only_the_seller_cancels(auction, refusal):
    assert refusal(auction, "cancel", sender=ANN) == "NOT_SELLER"
    auction.call("cancel", sender=SELLER)
    assert refusal(auction, "bid", sender=ANN, amount=100) == "CLOSED"


def test_an_auction_without_bids_settles_with_nothing_owed(chain, auction):
    chain.advance(seconds=1000)
    auction.call("settle")
    assert (auction.storage.settled, auction.storage.credits) == (True, {})


def test_a_bidder_that_takes_no_tez_blocks_nobody(chain, auction, refusal):
    code = "UNPAIR; AMOUNT; UNIT; TRANSFER_TOKENS; NIL operation; SWAP; CONS; PAIR"
    proxy = chain.originate(compiled("contract unit", "unit", code))
    proxy.call("default", auction.entrypoint("bid"), amount=100)
    auction.call("bid", sender=ANN, amount=110)
    assert auction.storage.leading.bidder == ANN
    assert refusal(proxy, "default", auction.entrypoint("withdraw")) == "NOT_PAYABLE"
