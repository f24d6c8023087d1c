"""Random calls of a contract. The compiler never sees them, so it cannot fold them."""

import random
from typing import NamedTuple

from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.contract import Contract, View
from sagnac.core.layout import encode, michelson_type
from sagnac.core.printer import show_line
from sagnac.core.stepper.running import evaluate
from sagnac.michelson import domain
from sagnac.michelson.machine.context import Context
from sagnac.michelson.micheline import Prim, Seq
from tests.differential.generator.basics import MAX_MUTEZ, STRINGS
from tests.differential.generator.types import ADDRESSES

# Far above what a generated program needs, and low enough to stop a miscompiled loop soon.
_MILLIGAS = 50_000_000
_SCALARS = {
    "unit": [None],
    "bool": [False, True],
    "int": [0, 0, 1, 1, 2, 2, 3, 3, 5, 7, 11, -1, -1, -7, 100, -(2**70)],
    "nat": [0, 0, 1, 1, 2, 2, 3, 3, 5, 7, 10] * 3 + [257, 2**63],
    "mutez": [0, 1, 1, 2, 3, 7, 1_000_000] * 2 + [MAX_MUTEZ // 2 + 1, MAX_MUTEZ],
    "timestamp": [0, 1, -5, 1_577_836_800],
    "string": [*STRINGS, "c", "xyz"],
    "bytes": [b"", b"\0", b"\1", b"\xff\0", b"\5\0\1"],
    "address": ADDRESSES,
}


class Call(NamedTuple):
    parameter: c.Term
    storage: c.Term
    context: Context
    view: View | None = None

    def __str__(self):
        context = self.context
        who = map(domain.format_address, (context.sender, context.source))
        return (
            f"{'view' if self.view else 'parameter'} {show_line(self.parameter)}\n"
            f"storage {show_line(self.storage)}\n"
            f"amount {context.amount} balance {context.balance} now {context.now}"
            f" level {context.level} " + "sender {} source {}".format(*who)
        )


def calls_of(contract: Contract, seed: int) -> list[Call]:
    """Three calls of each entrypoint and view, or four if there is only one."""
    rng, action = random.Random(seed), contract.parameter
    rounds = 3 if len(action.args) > 1 or contract.views else 4

    def call(argument, view=None):
        return Call(argument, random_value(rng, contract.storage), random_context(rng), view)

    return [
        call(c.Construct(index, random_value(rng, payload), action))
        for _ in range(rounds)
        for index, payload in enumerate(action.args)
    ] + [call(random_value(rng, view.argument), view) for view in contract.views * rounds]


def random_context(rng: random.Random) -> Context:
    return Context(
        amount=rng.choice(_SCALARS["mutez"]),
        balance=rng.choice(_SCALARS["mutez"]),
        sender=_ACCOUNTS[rng.randrange(3)],
        source=_ACCOUNTS[rng.randrange(2)],
        now=rng.choice(_SCALARS["timestamp"]),
        level=rng.randrange(1, 5),
        gas_limit=_MILLIGAS,
    )


_ACCOUNTS = [domain.parse_address(address) for address in ADDRESSES]


def random_value(rng: random.Random, type_: t.Type) -> c.Term:
    name, args = type_.name, type_.args
    if name in _SCALARS:
        return c.Literal(rng.choice(_SCALARS[name]), type_)
    if isinstance(type_, t.Product):
        return c.Build(tuple(enumerate([random_value(rng, arg) for arg in args])), type_)
    if name in ("variant", "option"):
        index, (_, payload) = rng.choice(list(enumerate(t.cases_of(type_))))
        return c.Construct(index, random_value(rng, payload), type_)
    if name == "lambda":
        return c.Encoded(_random_code(rng, *args), type_)
    count = rng.choice([0, 1, 2, 2, 3, 4])
    if name == "list":
        return c.Collection(tuple(random_value(rng, args[0]) for _ in range(count)), type_)
    if name == "set":
        items = tuple(random_value(rng, args[0]) for _ in range(count))
        return evaluate(c.Collection(items, type_))
    entries = tuple(
        tuple(random_value(rng, arg) for arg in args) for _ in range(count + count // 2)
    )
    return evaluate(c.Mapping(entries, type_))


def _random_code(rng: random.Random, parameter: t.Type, result: t.Type) -> Seq:
    """A lambda that fails with its argument, returns it, or returns a constant."""
    if rng.random() < 0.1:
        return Seq([Prim("FAILWITH")])
    if parameter is result and rng.random() < 0.5:
        return Seq()
    constant = michelson_type(result), encode(random_value(rng, result))
    return Seq([Prim("DROP"), Prim("PUSH", constant)])
