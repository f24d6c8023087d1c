"""Decides that a mutant changes behaviour, with nothing of `equiv`'s search or comparison.

Each example has a grid of storages, arguments and contexts, written from reading its source so
that it sits on every boundary that the source has. Calls are drawn from it blindly. Two scripts
differ if the printed result of some call does.
"""

from collections.abc import Callable
from random import Random

from sagnac.michelson import domain, types
from sagnac.michelson.chain import Chain
from sagnac.michelson.checker.entrypoints import Parameter
from sagnac.michelson.checker.scripts import check_value
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.machine.calls import Contract
from sagnac.michelson.machine.context import Context
from sagnac.michelson.micheline import Node
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.unparse import to_micheline
from sagnac.michelson.values import Value
from sagnac.testing import Record, shapes
from sagnac.testing.encoding import encode

ANN, BEN = "tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx", "tz1gjaF81ZRRvdzjobyfVNsAeSC6PScjfQwN"
PEER, NOBODY = "KT1Mjjcb6tmSsLm7Cb3DSQszePjfchPM4Uxm", "KT1TxqZ8QtKvLu3V3JH7Gx58n7Co8pgtpQU5"
SELF = domain.format_address(Context().self_address)
PEOPLE = (ANN, BEN, ANN, BEN, NOBODY, SELF)
COUNTS = (0, 1, 2, 3, 5, 8)
TIMES = (0, 699, 700, 701, 999, 1000, 1001, 2000)
LARGE = (*COUNTS, 997, 1000, 10**6, 10**9)

Pick = Callable[..., object]
Drawn = tuple[str, object, object]


def ledger(pick: Pick, keys: tuple[object, ...]) -> dict[object, object]:
    return {key: pick(COUNTS) for key in keys if pick((True, True, False))}


def crowdfunding(pick: Pick) -> Drawn:
    storage = {
        "owner": pick(PEOPLE),
        "goal": pick(COUNTS),
        "deadline": 1000,
        "raised": pick((*COUNTS, 2**63 - 2)),
        "pledges": ledger(pick, (ANN, BEN, NOBODY)),
        "collected": pick((True, False)),
    }
    return str(pick(("pledge", "collect", "refund"))), (), storage


def auction(pick: Pick) -> Drawn:
    storage = {
        "seller": pick(PEOPLE),
        "reserve": pick(COUNTS),
        "increment": pick(COUNTS[:3]),
        "closes": 1000,
        "leading": pick((None, {"bidder": pick(PEOPLE), "price": pick(COUNTS)})),
        "credits": ledger(pick, (ANN, BEN, NOBODY)),
        "settled": pick((True, False, False)),
    }
    return str(pick(("bid", "bid", "bid", "withdraw", "settle", "cancel"))), (), storage


def fa12(pick: Pick) -> Drawn:
    pairs = tuple(Record(owner=a, spender=b) for a in (ANN, BEN) for b in (ANN, BEN, SELF))
    storage = {
        "balances": ledger(pick, (ANN, BEN, SELF)),
        "allowances": ledger(pick, pairs),
        "total_supply": 21,
    }
    arguments = {
        "transfer": (pick(PEOPLE), pick(PEOPLE), pick(COUNTS)),
        "approve": (pick(PEOPLE), pick(COUNTS)),
        "getAllowance": ((pick(PEOPLE), pick(PEOPLE)), PEER + "%count"),
        "getBalance": (pick(PEOPLE), PEER + "%count"),
        "getTotalSupply": ((), PEER + "%count"),
    }
    name = str(pick(("transfer", "transfer", *arguments)))
    return name, arguments[name], storage


def exchange(pick: Pick) -> Drawn:
    storage = {
        "owner": pick(PEOPLE),
        "token": pick((PEER, PEER, PEER, NOBODY)),
        "tez_pool": pick(LARGE),
        "token_pool": pick(LARGE),
    }
    arguments = {
        "fund": pick(LARGE),
        "buy": pick(COUNTS),
        "sell": (pick(LARGE), pick(COUNTS)),
        "tokens_for": pick(LARGE),
    }
    name = str(pick(tuple(arguments)))
    return name, arguments[name], storage


GRIDS = {
    "crowdfunding.ligo": crowdfunding,
    "auction.ligo": auction,
    "fa12.ligo": fa12,
    "exchange.arl": exchange,
}


class Oracle:
    def __init__(self, name: str, script: Script, calls: int) -> None:
        pick, chain = Random(1).choice, Chain()
        peer = parse_expression("or (nat %count) (pair %transfer address address nat)")
        chain.parameters[domain.parse_address(PEER)[0]] = Parameter(peer)

        def read(value: object, type_: Node) -> Value:
            return check_value(encode(value, type_), shapes.plain(type_), chain)

        self.calls = []
        for _ in range(calls):
            entry, argument, storage = GRIDS[name](pick)
            view = script.views.get(entry)
            takes = view.node.args[1] if view else script.entrypoints[entry].node
            amount = pick((0, pick(LARGE if name == "exchange.arl" else COUNTS)))
            context = Context(
                amount=amount,
                balance=amount + pick((0, 4)),
                sender=domain.parse_address(pick(PEOPLE)),
                source=domain.parse_address(pick((ANN, BEN))),
                now=pick(TIMES),
                chain=chain,
            )
            inputs = read(argument, takes), read(storage, script.storage_node), context
            self.calls.append((entry, *inputs))
        original = Contract(script)
        self.expected = [printed(original, *call) for call in self.calls]

    def sees_change(self, mutant: Script) -> bool:
        contract = Contract(mutant)
        outcomes = (printed(contract, *call) for call in self.calls)
        return any(got != wanted for got, wanted in zip(outcomes, self.expected, strict=True))


def printed(
    contract: Contract, entry: str, argument: Value, storage: Value, context: Context
) -> object:
    script = contract.script
    if entry in script.views:
        result = contract.view(entry, argument, storage, context)
    else:
        result = contract.call(argument, storage, context, entry)
    if result.failure:
        return result.failure.kind, result.failure.kind == "failwith" and result.failure.node
    if entry in script.views:
        return to_micheline(result.value, script.views[entry].output)
    operations, storage = result.value
    return (
        to_micheline(operations, types.list_(types.OPERATION)),
        to_micheline(storage, script.storage, big_map_contents=True),
    )
