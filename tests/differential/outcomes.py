"""What a call does, by the stepper or on the machine, in one form that can be compared."""

import random
from typing import NamedTuple

from sagnac.core import build
from sagnac.core import terms as c
from sagnac.core.contract import Contract
from sagnac.core.layout import decode, encode, stack_type
from sagnac.core.stepper.running import Failure, World, evaluate
from sagnac.michelson.checker.scripts import check_value
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.machine.calls import run_code
from sagnac.michelson.machine.lazy_storage import as_stored
from sagnac.michelson.micheline import Node, Prim, Seq
from sagnac.michelson.printer import to_line
from sagnac.michelson.unparse import to_micheline
from tests.differential.inputs import Call, random_context, random_value

STEPS = 20_000


class Outcome(NamedTuple):
    """`kind` is `result`, `failwith`, or the reason for a failure that has no value."""

    kind: str
    value: Node | None = None

    def __str__(self):
        return f"{self.kind} {to_line(self.value)}" if self.value else self.kind


def as_term(contract: Contract, call: Call) -> c.Term:
    """The call, in the scope of the contract's declarations."""
    function = call.view.function if call.view else contract.main
    argument = build.product(function.type.args[0], [call.parameter, call.storage])
    return build.apply(function, argument)


def by_stepper(contract: Contract, call: Call) -> Outcome:
    """A `Refusal` if it takes more than `STEPS`."""
    return _evaluated(build.block(contract.declarations, as_term(contract, call)), call.context)


def on_machine(script: Script, contract: Contract, call: Call) -> Outcome:
    parameter = check_value(encode(call.parameter), stack_type(call.parameter.type))
    storage = as_stored(check_value(encode(call.storage), script.storage), script.storage)
    code = script.views[call.view.name].code if call.view else script.code
    result = run_code(code, [(parameter, storage)], call.context)
    if failure := result.failure:
        if failure.kind == "failwith":
            return Outcome("failwith", to_micheline(failure.value, failure.type, optimised=True))
        return Outcome(failure.reason.split(":")[0])
    type_ = as_term(contract, call).type
    node = to_micheline(result.value, stack_type(type_), big_map_contents=True)
    return Outcome("result", observed(decode(node, type_)))


def _evaluated(term: c.Term, context) -> Outcome:
    try:
        return Outcome("result", observed(evaluate(term, World(context), STEPS)))
    except Failure as failure:
        if failure.value is None:
            return Outcome(failure.reason.split(":")[0])
        type_ = stack_type(failure.value.type)
        value = check_value(encode(failure.value), type_)
        return Outcome("failwith", to_micheline(value, type_, optimised=True))


def observed(value: c.Term) -> Node:
    """All that the chain could learn of a value. A function is known by its answers."""
    if value.type.name == "lambda":
        rng = random.Random(0)
        answers = [
            _evaluated(build.apply(value, random_value(rng, value.type.args[0])), context)
            for context in (random_context(rng), random_context(rng))
        ]
        return Prim("Answers", [Prim(kind, [node] if node else []) for kind, node in answers])
    if value.type.name == "operation":
        # The nonce counts operations that were made and then dropped, which need not be made.
        node = value.node
        return node if node.name == "Emit" else Prim(node.name, node.args[:-1])
    parts = [observed(part) for part in c.children(value)]
    if isinstance(value, c.Construct):
        return Prim(f"Case_{value.index}", parts)
    return encode(value) if isinstance(value, c.Literal) else Seq(parts)
