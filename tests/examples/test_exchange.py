"""An Archetype exchange that trades a PascaLIGO token."""

import pytest

from sagnac.testing import Account, CallFailed, Record, tez
from tests.testing.scripts import EXAMPLES

OWNER, ANN = Account("owner"), Account("ann")


@pytest.fixture
def token(chain, example):
    storage = {"balances": {OWNER: 1000, ANN: 100}, "allowances": {}, "total_supply": 1100}
    return chain.originate(example("fa12.ligo"), storage)


@pytest.fixture
def empty(chain, example, token):
    chain.set_balance(OWNER, tez(100))
    chain.set_balance(ANN, tez(10))
    storage = {"owner": OWNER, "token": token, "tez_pool": 0, "token_pool": 0}
    return chain.originate(example("exchange.arl"), storage)


@pytest.fixture
def exchange(empty, token):
    token.call("approve", empty, 1000, sender=OWNER)
    empty.call("fund", 1000, sender=OWNER, amount=tez(10))
    return empty


def test_the_source_gives_its_own_storage(chain, token):
    parameters = {"owner": OWNER, "token": token.address}
    exchange = chain.originate(EXAMPLES / "exchange.arl", parameters=parameters)
    assert exchange.storage == Record(owner=OWNER, token=token, tez_pool=0, token_pool=0)


def test_only_the_owner_opens_the_pool(empty, refusal):
    assert empty.view("tokens_for", tez(1)) == 0
    assert refusal(empty, "buy", 0, sender=ANN, amount=1) == "EMPTY_POOL"
    assert refusal(empty, "sell", 1, 0, sender=ANN) == "EMPTY_POOL"
    assert refusal(empty, "fund", 1, sender=ANN, amount=1) == "NOT_OWNER"
    assert refusal(empty, "fund", 1, sender=OWNER) == "EMPTY_POOL"


def test_buying(exchange, token, refusal):
    assert exchange.view("tokens_for", tez(1)) == 90  # 997 * 1000 / (10,000 + 997)
    assert refusal(exchange, "buy", 91, sender=ANN, amount=tez(1)) == ("TOO_FEW_TOKENS", 90)
    receipt = exchange.call("buy", 90, sender=ANN, amount=tez(1))
    assert token.storage.balances == {ANN: 190, exchange: 910}
    assert receipt.events[0].payload == Record(trader=ANN, tez_in=True, paid=tez(1), received=90)


def test_selling(chain, exchange, token, refusal):
    token.call("approve", exchange, 100, sender=ANN)
    assert refusal(exchange, "sell", 100, tez(1), sender=ANN) == ("TOO_LITTLE_TEZ", 906_610)
    assert refusal(exchange, "sell", 100, 0, sender=ANN, amount=1) == "NO_TEZ_EXPECTED"
    exchange.call("sell", 100, 906_610, sender=ANN)
    assert chain.balance(ANN) == tez(10) + 906_610
    assert exchange.balance == exchange.storage.tez_pool == tez(10) - 906_610
    assert token.storage.balances == {exchange: 1100}


def test_a_sale_that_the_token_refuses_takes_back_the_tez_already_paid(chain, exchange, token):
    token.call("approve", exchange, 500, sender=ANN)

    def state():
        return exchange.storage, token.storage, exchange.balance, chain.balance(ANN)

    before = state()
    with pytest.raises(CallFailed) as failed:
        exchange.call("sell", 101, 0, sender=ANN)
    assert state() == before
    assert (failed.value.contract, failed.value.value) == (token, ("NotEnoughBalance", 101, 100))
    source = (EXAMPLES / "fa12.ligo").read_text().splitlines()
    assert "NotEnoughBalance" in source[failed.value.line - 1]
