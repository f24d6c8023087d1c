"""Runs the calls that are written in the comments of the programs in `programs/`.

A line `//> entry(arguments) [by ADDRESS] [paying MUTEZ]` is a call on the initial storage. The
`//=` lines under it give the failure, or else the operations and the fields that changed.
They were recorded from the scripts that Archetype 1.5.3 makes of the same programs.
"""

import re
from pathlib import Path
from typing import NamedTuple

from sagnac.api.units import Unit
from sagnac.core.layout import decode, encode
from sagnac.languages.archetype.interface import storage_type
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.printer import to_line
from sagnac.source.text import Source
from sagnac.testing.calls import CallSettings, run_call

PROGRAMS = sorted((Path(__file__).parent / "programs").glob("*.arl"))


class Scenario(NamedTuple):
    call: str
    expected: list[str]


def scenarios(path: Path) -> list[Scenario]:
    found = re.findall(r"(?m)^//> (.*)\n((?://= .*\n)*)", path.read_text())
    return [Scenario(call, [line[4:] for line in lines.splitlines()]) for call, lines in found]


def outcome(unit: Unit, script: Script, call: str) -> list[str]:
    written, sender, amount = re.fullmatch(r"(.*?)(?: by (\w+))?(?: paying (\d+))?", call).groups()
    start = unit.evaluate(unit.program.initial_storage())
    parameter = unit.evaluate(unit.program.parameter(Source("<call>", written)))
    settings = CallSettings(sender=sender, amount=int(amount or 0))
    result = run_call(script, parameter.node, start.node, settings=settings)
    if result.failure:
        return [f"fails {to_line(result.failure.node)}"]
    names = storage_type(unit.program._module).members
    before, after = start.value, decode(result.storage, start.value.type)
    return [
        *map(to_line, result.operation_nodes),
        *[
            f"{name} {to_line(encode(new))}"
            for name, (_, old), (_, new) in zip(names, before.fields, after.fields, strict=True)
            if encode(old) != encode(new)
        ],
    ]
