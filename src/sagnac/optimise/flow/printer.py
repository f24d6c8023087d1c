"""The flow form as text, for `--emit optimised` and for tests."""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.core.layout import encode_scalar
from sagnac.michelson.printer import to_line
from sagnac.optimise.flow.steps import Function, Region, Step
from sagnac.optimise.flow.values import Value


def show_function(title: str, function: Function) -> str:
    """The function, then every function that it reaches."""
    printer = _Printer()
    printer.functions[function] = title
    done = 0
    while done < len(printer.functions):
        current, name = list(printer.functions.items())[done]
        params = [f"{printer.value(param)} : {param.type}" for param in current.body.params]
        printer.lines.append(f"{name} ({', '.join(params)}):")
        printer.region(current.body, "  ")
        done += 1
    return "\n".join(printer.lines)


class _Printer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.names: dict[Value, str] = {}
        self.functions: dict[Function, str] = {}

    def function(self, function: Function) -> str:
        return self.functions.setdefault(function, f"f{len(self.functions)}")

    def value(self, value: Value) -> str:
        match value.op:
            case "":
                return self.names.setdefault(value, f"v{len(self.names)}")
            case "LITERAL":
                return to_line(encode_scalar(value.detail))
            case "ENCODED":
                return to_line(value.detail)
            case "CAR" | "CDR":
                return f"{self.value(value.args[0])}.{int(value.op == 'CDR')}"
            case "PAIR":
                return f"({self.values(value.args)})"
            case "CLOSURE":
                return f"{self.function(value.detail)}[{self.values(value.args)}]"
        return f"{value.op}({self.values(value.args)})" if value.args else value.op

    def values(self, values: Sequence[Value]) -> str:
        return ", ".join([self.value(value) for value in values])

    def region(self, region: Region, indent: str) -> None:
        for step in region.steps:
            self.step(step, indent)
        if region.results:
            self.lines.append(f"{indent}give {self.values(region.results)}")

    def step(self, step: Step, indent: str) -> None:
        words = [step.op]
        if isinstance(step.detail, Function):
            words.append(self.function(step.detail))
        if step.ins:
            words.append(self.values(step.ins))
        if step.outs:
            words.insert(0, f"{self.values(step.outs)} =")
        self.lines.append(indent + " ".join(words))
        for region in step.regions:
            self.lines.append(f"{indent}| {self.values(region.params)}".rstrip())
            self.region(region, indent + "    ")
