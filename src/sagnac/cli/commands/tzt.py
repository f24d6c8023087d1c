"""Run Michelson unit tests in the protocol's TZT format. Only those that fail are listed.

examples:
  sagnac tzt tests/*.tzt
"""

import os

from sagnac.api.guarding import UsageError
from sagnac.cli import options
from sagnac.cli.console import DONE, FAILED, Console
from sagnac.cli.parsing import Arguments, Parser
from sagnac.michelson.tzt import run_test
from sagnac.source.diagnostics import Refusal


def configure(parser: Parser) -> None:
    parser.positional("FILE", "a test, or a folder to search for .tzt files", "+")
    parser.option("--json", "print one JSON object")


def run(arguments: Arguments, console: Console) -> int:
    passed = 0
    failures: list[dict[str, str]] = []
    for name in [name for given in arguments.file for name in _tests_in(given)]:
        try:
            reason = run_test(options.read_file(name))
        except Refusal as refusal:
            reason = str(refusal)
        if reason is None:
            passed += 1
            continue
        failures.append({"file": name, "reason": reason})
        if not console.as_json:
            print(f"FAILED {name}: {reason}")
    console.result(
        lambda: f"{passed} passed, {len(failures)} failed",
        lambda: {"passed": passed, "failed": len(failures), "failures": failures},
    )
    return FAILED if failures else DONE


def _tests_in(path: str) -> list[str]:
    if not os.path.isdir(path):
        return [path]
    found = [
        os.path.join(folder, name)
        for folder, _, names in os.walk(path)
        for name in names
        if name.endswith(".tzt")
    ]
    if not found:
        raise UsageError(f"{path} holds no .tzt file")
    return sorted(found)
