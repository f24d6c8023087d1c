"""A call in `pytezos`, whose interpreter owes nothing to this project."""

from decimal import Decimal

from sagnac.core.contract import Contract
from sagnac.core.layout import decode, encode
from sagnac.michelson import domain
from sagnac.michelson.json_form import from_json, to_json
from sagnac.michelson.micheline import Node, Prim, Seq, walk
from sagnac.michelson.printer import to_line
from tests.differential.inputs import Call
from tests.differential.outcomes import Outcome, observed

_PLAIN_KEYS = ("int", "nat", "mutez", "string", "bytes", "bool", "timestamp", "address")
_OPERATIONS = {"transaction": "Transfer_tokens", "delegation": "Set_delegate", "event": "Emit"}


def is_within_reach(script: Seq) -> bool:
    """Leaves out what pytezos lacks, or does otherwise than the protocol.

    It has no `Lambda_rec`, cannot hash `unit`, misorders pairs, keeps the old type when it maps
    over an empty collection, splits off empty tickets, and gives a big map as a diff.
    """
    for node in walk(script):
        if isinstance(node, Prim):
            if node.name in (
                "Lambda_rec",
                "LAMBDA_REC",
                "MAP",
                "big_map",
                "EMPTY_BIG_MAP",
                "TICKET",
            ):
                return False
            keyed = node.name in ("set", "map", "EMPTY_SET", "EMPTY_MAP")
            if keyed and node.args[0].name not in _PLAIN_KEYS:
                return False
    return True


def objection(script: Seq, contract: Contract, call: Call, expected: Outcome) -> str | None:
    """What pytezos does, if that is not the stepper's outcome."""
    from pytezos.michelson.repl import Interpreter

    context = call.context
    operations, storage, _, _, error = Interpreter.run_code(
        to_json(encode(call.parameter)),
        to_json(encode(call.storage)),
        to_json(_without_annotations(script)),
        amount=context.amount,
        balance=context.balance,
        sender=domain.format_address(context.sender),
        source=domain.format_address(context.source),
        address=domain.format_address(context.self_address),
        now=context.now,
        level=context.level,
    )
    if error:
        return None if _is_same_failure(error.args[-2:], expected) else str(error.args[-2:])
    kinds = [_OPERATIONS[operation["kind"]] for operation in operations]
    found = observed(decode(from_json(storage), contract.storage))
    if expected.kind == "result":
        made, stored = expected.value.items
        if (kinds, found) == ([operation.name for operation in made.items], stored):
            return None
    return f"{kinds} {to_line(found)}"


def _is_same_failure(failure: tuple[str, str], expected: Outcome) -> bool:
    """It gives a failure's value only as text, so only strings and numbers are compared."""
    instruction, text = failure
    if expected.kind != "failwith":
        return "overflow" in expected.kind and "overflow" in text
    plain = getattr(expected.value, "value", b"")
    in_tez = isinstance(plain, int) and text == str(Decimal(plain) / 10**6)
    return instruction == "FAILWITH" and (isinstance(plain, bytes) or in_tez or text == repr(plain))


def _without_annotations(node: Node) -> Node:
    """In pytezos an annotation on a pair ends a comb; in the protocol it makes no difference."""
    if isinstance(node, Prim):
        return Prim(node.name, map(_without_annotations, node.args))
    return Seq(map(_without_annotations, node.items)) if isinstance(node, Seq) else node
