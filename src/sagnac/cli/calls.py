"""How `run` tells of a call: its trace, storage, operations and gas."""

from __future__ import annotations

from collections.abc import Iterator

from sagnac.api.formats import json_data
from sagnac.api.running import Ran
from sagnac.cli.console import Console
from sagnac.cli.tez import format_tez
from sagnac.michelson import domain
from sagnac.michelson.machine.context import Step
from sagnac.michelson.machine.gas import Gas
from sagnac.michelson.printer import to_line
from sagnac.michelson.types import UNIT, Type
from sagnac.michelson.unparse import to_micheline
from sagnac.michelson.values import Delegation, Operation, Origination, Transfer, Value


class Trace:
    """Prints each step as it is taken, under its source line; for JSON, keeps it instead."""

    def __init__(self, as_json: bool, names_lines: bool) -> None:
        self.as_json = as_json
        self.names_lines = names_lines
        self.steps: list[dict[str, object]] = []
        self._place: tuple[str, int] | None = None

    def __call__(self, step: Step) -> None:
        span, instruction = step.span, step.instruction_text()
        if self.as_json:
            stack = [json_data(to_micheline(value, type_)) for type_, value in step.stack]
            facts = {"instruction": instruction, "event": step.event, "milligas": step.gas}
            place = {"file": span.source.name, "line": span.line} if span else {}
            self.steps.append({**facts, "stack": stack, **place})
            return
        if self.names_lines and span and (span.source.name, span.line) != self._place:
            self._place = span.source.name, span.line
            line = span.source.line_text(span.line).strip()
            print(f"{span.source.name}:{span.line}: {line[:100]}")
        if step.instruction.blocks and not step.instruction.name.startswith("LAMBDA"):
            instruction += " {" if step.event == "enters" else " }"
        print(f"{_gas(step.gas):>9}  {instruction:<24} {step.stack_text()}")


def report_call(ran: Ran, is_view: bool, trace: Trace | None, console: Console) -> int:
    result, name = ran.result, "result" if is_view else "storage"
    common = {**_gas_fields(result.gas), **({"trace": trace.steps} if trace else {})}
    if ran.failed:
        return console.refuse(ran.failed, common)
    value = result.value
    assert value is not None

    def lines() -> Iterator[str]:
        yield f"{name}: {ran.show(value)}"
        if not is_view:
            yield "operations:" if result.operations else "operations: none"
            yield from (f"  {_describe(operation)}" for operation in result.operations)
        if changes := [line for diff in result.big_map_diff for line in diff.lines()]:
            yield "big map changes:"
            yield from (f"  {line}" for line in changes)
        yield f"gas: {_gas(result.gas.total)}"
        for part, milligas in result.gas.parts().items():
            if milligas:
                yield f"  {_gas(milligas):>11}  {part.replace('_', ' ')}"

    def fields() -> dict[str, object]:
        return {
            name: json_data(value),
            f"{name}_text": ran.show(value),
            "operations": [json_data(node) for node in result.operation_nodes],
            "big_map_diff": [line for diff in result.big_map_diff for line in diff.lines()],
            **common,
        }

    return console.result(lambda: "\n".join(lines()), fields)


def _gas(milligas: int) -> str:
    return f"{milligas // 1000}.{milligas % 1000:03}"


def _gas_fields(gas: Gas) -> dict[str, object]:
    parts = {name.replace(" ", "_"): milligas for name, milligas in gas.parts().items()}
    return {"gas": gas.total / 1000, "milligas": parts}


def _describe(operation: Operation) -> str:
    if isinstance(operation, Transfer):
        text = f"transfer {format_tez(operation.amount)} tez"
        text += f" to {domain.format_address(operation.destination)}"
        if operation.type is UNIT:
            return text
        return f"{text} with {_value(operation.parameter, operation.type)}"
    if isinstance(operation, Origination):
        text = f"originate {domain.format_address(operation.address)}"
        text += f" ({operation.script.size} bytes) with {format_tez(operation.amount)} tez"
        if operation.delegate:
            text += f", delegate {domain.format_key_hash(operation.delegate)}"
        return f"{text} and storage {_value(operation.storage, operation.script.storage)}"
    if isinstance(operation, Delegation):
        if operation.delegate is None:
            return "withdraw the delegate"
        return f"delegate to {domain.format_key_hash(operation.delegate)}"
    return f"emit %{operation.tag} with {_value(operation.value, operation.type)}"


def _value(value: Value, type_: Type) -> str:
    return to_line(to_micheline(value, type_, big_map_contents=True))
