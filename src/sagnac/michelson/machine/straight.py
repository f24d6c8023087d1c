"""Translation of the instructions without blocks. Moving a value only moves its name."""

from __future__ import annotations

from sagnac.michelson import costs
from sagnac.michelson.checker.typed import Instruction
from sagnac.michelson.machine import templates
from sagnac.michelson.machine.emitter import Emitter, Names, pop, push
from sagnac.michelson.machine.runtime import CALLS
from sagnac.michelson.types import Type

TESTS = {"EQ": "==", "NEQ": "!=", "LT": "<", "GT": ">", "LE": "<=", "GE": ">="}

_SHUFFLES = frozenset(("DROP", "DUP", "SWAP", "DIG", "DUG", "PUSH", "LAMBDA", "LAMBDA_REC"))
_LOOK_UPS = frozenset(("MEM", "GET", "UPDATE", "GET_AND_UPDATE"))


def translate(out: Emitter, instruction: Instruction, names: Names) -> Names:
    name = instruction.name
    if name in _SHUFFLES:
        return _shuffle(out, instruction, names)
    operands, rest = pop(names, instruction.operands)
    return push(_results(out, instruction, operands), rest)


def _shuffle(out: Emitter, instruction: Instruction, names: Names) -> Names:
    name, count = instruction.name, instruction.detail
    if name == "PUSH" or name.startswith("LAMBDA"):
        out.owed += 10
        return out.constant(instruction.detail), names
    if count is None:
        out.owed += 10
        if name == "SWAP":
            first, (second, rest) = names
            return second, (first, rest)
        return (names[0], names) if name == "DUP" else names[1]
    if name == "DROP":
        out.owed += 30 + 2 * count + (count >> 1) + (count >> 3)
        return pop(names, count)[1]
    if name == "DUP":
        out.owed += 20 + count + (count >> 2)
        return pop(names, count)[0][-1], names
    out.owed += (30 if name == "DIG" else 35) + 6 * count + (count >> 1) + (count >> 2)
    top, rest = pop(names, count + 1)
    return push(top[-1:] + top[:-1] if name == "DIG" else top[1:] + top[:1], rest)


def _results(out: Emitter, instruction: Instruction, operands: list[str]) -> list[str]:
    name, stack = instruction.name, instruction.before
    if name in ("PAIR", "UNPAIR") or (name in ("GET", "UPDATE") and instruction.node.args):
        return _comb(out, instruction, operands)
    if name == "COMPARE":
        left, right = operands
        charge_comparison(out, stack.top, left, right)
        return [out.define(f"({left} > {right}) - ({left} < {right})")]
    if name == "SELF":
        out.owed += 10
        return [out.define(f"(run.context.self_address[0], {out.constant(instruction.detail)})")]
    if name == "READ_TICKET":
        out.owed += 10
        return [
            out.define("({0}.ticketer, ({0}.contents, {0}.amount))".format(*operands)),
            *operands,
        ]
    last = stack.split(len(operands))[0][-1].name if operands else ""
    call = CALLS.get(name) or CALLS.get(f"{name} {last}")
    if call:
        assert instruction.after is not None
        results = out.fresh(instruction.after.depth - stack.depth + len(operands))
        out.pay()
        arguments = ", ".join([out.constant(instruction), *operands])
        out.line(f"g, {', '.join(results)} = {out.constant(call)}(run, g, {arguments})")
        out.line("if g < 0: out_of_gas()")
        return results
    if name in _LOOK_UPS:
        return _look_up(out, instruction, operands, last == "set")
    expression, fixed, varying = templates.find(instruction)
    out.owed += fixed
    if varying:
        out.charge(varying.format(*operands))
    return [out.define(expression.format(*operands))]


def charge_comparison(out: Emitter, type_: Type, left: str, right: str) -> None:
    fixed = costs.fixed_comparison(type_)
    cost = f"comparison({out.constant(type_)}, {left}, {right})"
    if fixed is not None:
        out.owed += fixed
    elif type_.name in ("int", "nat", "timestamp"):
        # Any comparison with a number this short costs the least.
        out.owed += 35
        out.line(f"if {left}.bit_length() > 512: g -= {cost} - 35")
    else:
        out.charge(cost)


def _comb(out: Emitter, instruction: Instruction, operands: list[str]) -> list[str]:
    """Works a step a line, because Python cannot compile deeply nested expressions."""
    name, count = instruction.name, instruction.detail
    if name == "PAIR":
        out.owed += 10 if count is None else 40 + 3 * (count - 2) + ((count - 2) >> 2)
        return [_build(out, operands)]
    if name == "UNPAIR":
        out.owed += 10 if count is None else 30 + 4 * (count - 2)
        return _open(out, operands[0], (count or 2) - 1)
    if name == "GET":
        out.owed += 20 + (count >> 1) + (count >> 4)
        (value,) = operands
        for _ in range(count // 100):
            value = out.define(value + "[1]" * 50)
        return [out.define(value + "[1]" * (count % 100 // 2) + "[0]" * (count % 2))]
    out.owed += 30 + count + (count >> 2) + (count >> 5)
    items = _open(out, operands[1], (count + 1) // 2)
    items[-2 if count % 2 else -1] = operands[0]
    return [_build(out, items)]


def _open(out: Emitter, comb: str, steps: int) -> list[str]:
    items = [comb]
    for _ in range(steps):
        parts = out.fresh(2)
        out.line(f"{parts[0]}, {parts[1]} = {items.pop()}")
        items += parts
    return items


def _build(out: Emitter, items: list[str]) -> str:
    result = items[-1]
    for item in items[-2::-1]:
        result = out.define(f"({item}, {result})")
    return result


def _look_up(
    out: Emitter, instruction: Instruction, operands: list[str], is_set: bool
) -> list[str]:
    name, key, collection = instruction.name, operands[0], operands[-1]
    if is_set:
        formula = "set_mem" if name == "MEM" else "set_update"
    else:
        formula = "map_get" if name == "MEM" else f"map_{name.lower()}"
    key_type = out.constant(instruction.before.top)
    out.charge(f"{formula}(key_size({key_type}, {key}), {collection}.size)")
    if name == "MEM":
        return [out.define(f"{collection}.get({key}) != ()")]
    results = [] if name == "UPDATE" else [out.define(f"{collection}.get({key})")]
    if name != "GET":
        option = f"((),) if {operands[1]} else ()" if is_set else operands[1]
        results.append(out.define(f"{collection}.update({key}, {option})"))
    return results
