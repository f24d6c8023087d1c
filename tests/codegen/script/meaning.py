"""Runs code before and after a pass on the machine."""

from collections.abc import Sequence
from random import Random

from sagnac.codegen.script.pipeline import improve_code
from sagnac.michelson import binary, types
from sagnac.michelson.checker.scripts import check_code, check_script, check_value
from sagnac.michelson.machine.calls import Contract, run_code
from sagnac.michelson.machine.context import Context
from sagnac.michelson.machine.outcome import Result
from sagnac.michelson.micheline import Seq
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from sagnac.michelson.types import Type

_SAMPLES = {
    "nat": ["0", "1", "2", "7"],
    "int": ["-2", "0", "1", "5"],
    "mutez": ["0", "3", "9000000000000000000"],
    "bool": ["True", "False"],
    "string": ['""', '"a"', '"bc"'],
    "unit": ["Unit"],
    "timestamp": ["0", "100"],
}


def parse(code: str) -> Seq:
    node = parse_expression("{" + code + "}")
    assert isinstance(node, Seq)
    return node


def stack_of(text: str) -> tuple[Type, ...]:
    """The types in `nat : option int`."""
    return tuple(types.from_micheline(parse_expression(t)) for t in text.split(":") if t.strip())


def _sample(type_: Type, random: Random) -> str:
    name = type_.name
    parts = [f"({_sample(argument, random)})" for argument in type_.args]
    if name == "pair":
        return f"Pair {parts[0]} {parts[1]}"
    if name == "or":
        return random.choice([f"Left {parts[0]}", f"Right {parts[1]}"])
    if name == "option":
        return random.choice(["None", f"Some {parts[0]}", f"Some {parts[0]}"])
    if name == "list":
        return (
            "{" + ";".join(_sample(type_.args[0], random) for _ in range(random.randrange(3))) + "}"
        )
    if name == "map":
        return f"{{ Elt 0 {parts[1]} ; Elt 1 {parts[1]} }}"
    return random.choice(_SAMPLES[name])


def _observed(result: Result) -> tuple[object, ...]:
    if result.failure and "lambda" in repr(result.failure.type):
        return "failed with code", result.failure.type
    if result.failure:
        return "failed", result.failure.kind, result.failure.value, result.failure.type
    return "stored", result.stack


def improved(stack: str, code: str) -> str:
    """The improved code, once it has given the same results as the old on many stacks."""
    start = stack_of(stack)
    old, new = parse(code), improve_code(parse(code), start)
    assert binary.size(new) <= binary.size(old)
    blocks = check_code(old, start), check_code(new, start)
    assert repr(blocks[0].after) == repr(blocks[1].after)
    random = Random(1)
    for _ in range(40):
        values = [check_value(parse_expression(_sample(t, random)), t) for t in start]
        context = Context(amount=random.choice([0, 9]))
        first, second = (_observed(run_code(block, values, context)) for block in blocks)
        assert first == second, values
    return line(new)


def line(code: Seq | str) -> str:
    return to_line(parse(code) if isinstance(code, str) else code)


def outcomes(script: Seq, arguments: Sequence[str]) -> list[tuple[object, ...]]:
    """What a script whose storage is `bytes` does with each argument."""
    checked = check_script(script)
    contract = Contract(checked)
    results = []
    for amount, argument in enumerate(arguments):
        value = check_value(parse_expression(argument), checked.parameter)
        results.append(_observed(contract.call(value, b"", Context(amount=2 * amount))))
    return results
