"""Whether time and memory grow in step with the source: an FA2 contract, and ten of it in one."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

from msgspec import Struct

from benchmarks.compilers.cases import CORPUS, Case
from benchmarks.compilers.processes import Usage, measure, sagnac_command

FA2 = CORPUS / "archetype" / "contracts" / "fa2" / "fa2_multi.arl"

_DECLARED = (
    r"(?m)^(?:entry|getter|view|function|variable|constant|asset|record|enum|event)\s+(%?\w+)"
)
# A case of an enumeration, a field, and the label of a requirement.
_PARTS = (r"(?m)^\| (\w+)<", r"(?m)^  (\w+) +: ", r"\b(\w+_r\d+)\b")


class Scaling(Struct, frozen=True):
    source_ratio: float
    once: Usage
    tenfold: Usage


def multiplied(text: str, times: int) -> str:
    """The contract with every declaration repeated under new names, and with new messages."""
    first = re.search(_DECLARED, text)
    assert first
    body = text[first.start() :]
    names = [name for pattern in (_DECLARED, *_PARTS) for name in re.findall(pattern, body)]
    own = re.compile(r'"[A-Z][A-Z0-9_]+(?=")|(?<!\w)(?:' + "|".join(names) + r')\b(?!")')
    return "\n".join([text, *(own.sub(rf"\g<0>_{copy}", body) for copy in range(2, times + 1))])


def measure_scaling(runs: int) -> Scaling:
    text = FA2.read_text()
    large = multiplied(text, 10)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tenfold.arl"
        path.write_text(large)
        cases = [Case(name=file.stem, source=str(file)) for file in (FA2, path)]
        once, tenfold = measure([sagnac_command("compile", case) for case in cases], runs)
    return Scaling(len(large) / len(text), once, tenfold)
