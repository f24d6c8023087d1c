"""The examples in pytezos, whose interpreter and encoder owe nothing to this project."""

import json

import pytest

from sagnac.michelson import domain
from sagnac.michelson.checker.scripts import check_script, check_value
from sagnac.michelson.json_form import from_json, to_json
from sagnac.michelson.micheline import Int, Prim, Seq
from sagnac.michelson.unparse import to_micheline
from sagnac.michelson.values import Transfer
from sagnac.testing.calls import run_call
from sagnac.testing.equivalence.compare import covering_calls
from tests.cli.driver import output_of
from tests.testing.scripts import EXAMPLES

ENTRYPOINTS = {
    "crowdfunding.ligo": {"pledge", "collect", "refund"},
    "auction.ligo": {"bid", "withdraw", "settle", "cancel"},
    "fa12.ligo": {"transfer", "approve", "getAllowance", "getBalance", "getTotalSupply"},
    "exchange.arl": {"fund", "buy", "sell"},
}


@pytest.mark.parametrize("name", ENTRYPOINTS)
def test_the_json_loads_with_the_right_entrypoints(name):
    from pytezos import ContractInterface

    script = json.loads(output_of("compile", EXAMPLES / name, "--format", "json"))
    found = ContractInterface.from_micheline(script).entrypoints
    assert set(found) - {"default"} == ENTRYPOINTS[name]


def with_contents(node, type_, diffs):
    """A storage of pytezos's, with each big map's id replaced by what its diff puts in it."""
    if type_.name == "pair":
        head, *rest = node.args
        tail = rest[0] if len(rest) == 1 else Prim("Pair", rest)
        halves = zip((head, tail), type_.args, strict=True)
        return Prim("Pair", [with_contents(half, of, diffs) for half, of in halves])
    if type_.name != "big_map":
        return node
    (updates,) = (diff["diff"]["updates"] for diff in diffs if Int(int(diff["id"])) == node)
    entries = [[from_json(u["key"]), from_json(u["value"])] for u in updates if "value" in u]
    entries.sort(key=lambda entry: check_value(entry[0], type_.args[0]))
    return Seq(Prim("Elt", entry) for entry in entries)


def as_pytezos_writes(transfer: Transfer):
    destination, entrypoint = transfer.destination
    value = to_json(to_micheline(transfer.parameter, transfer.type))
    return domain.format_address((destination, "default")), str(transfer.amount), entrypoint, value


@pytest.mark.parametrize("name", ["crowdfunding.ligo", "auction.ligo", "fa12.ligo"])
def test_the_interpreter_agrees_on_calls_that_reach_every_branch(example, name):
    from pytezos.michelson.repl import Interpreter

    script = check_script(example(name).script)
    succeeded, failures = set(), set()
    for call in covering_calls(script.node):
        ours = run_call(
            script, call.parameter, call.storage, entrypoint=call.entrypoint, settings=call.settings
        )
        if ours.failure and ours.failure.value == "NOT_PAYABLE":
            continue  # With no node to ask, pytezos takes every contract to exist.
        context = call.settings.context()
        operations, storage, diffs, _, error = Interpreter.run_code(
            to_json(call.parameter),
            to_json(call.storage),
            example(name).json,
            entrypoint=call.entrypoint,
            amount=context.amount,
            sender=domain.format_address(context.sender),
            now=context.now,
        )
        assert bool(error) == bool(ours.failure), call
        if error and ours.failure.kind == "failwith":
            # It gives the value only as text: its leaves, in Python's notation.
            leaves = repr(ours.failure.value).replace(", ", " * ")
            assert error.args[-2:] == ("FAILWITH", leaves), call
            failures.add(leaves)
        elif not error:
            theirs = with_contents(from_json(storage), script.storage, diffs)
            assert to_micheline(check_value(theirs, script.storage), script.storage) == ours.storage
            assert [
                (sent["destination"], sent["amount"], *sent["parameters"].values())
                for sent in operations
            ] == [as_pytezos_writes(transfer) for transfer in ours.operations]
            succeeded.add(call.entrypoint)
    assert succeeded == ENTRYPOINTS[name]
    assert len(failures) >= 4
