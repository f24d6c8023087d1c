"""The contracts to measure: a source, how to compile it, and what the other compiler made of it."""

from __future__ import annotations

import argparse
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

ROOT = Path(__file__).resolve().parents[2]
CORPUS = Path(os.environ.get("SAGNAC_CORPUS") or ROOT.parent / "shared" / "corpus")

SUITES = {
    "real": "Archetype, real contracts",
    "programs": "Archetype, test programs",
    "ligo": "LIGO 2023: coase, multisig, multisig-v2",
    "ligo-other": "LIGO 2020 to 2023, other recorded contracts",
    "extra": "Contracts given with `--extra`",
}
_LIGO_CONTRACTS = ("coase.ligo", "multisig.ligo", "multisig-v2.ligo")


class Case(Struct, frozen=True, kw_only=True):
    """`flags` are those of `sagnac compile`. Some peers left only their size, `bytes`."""

    name: str = ""
    source: str
    script: str | None = None
    bytes: int | None = None
    flags: list[str] = []
    suite: str = "extra"

    def settings(self) -> dict[str, Any]:
        """The flags as arguments of `sagnac.compile_file`."""
        parser = argparse.ArgumentParser(prog=self.name, argument_default=argparse.SUPPRESS)
        parser.add_argument("-e", dest="main")
        parser.add_argument("--dialect")
        parser.add_argument("--views", type=lambda names: names.split(","))
        parser.add_argument("-I", dest="include_dirs", action="append")
        parser.add_argument("-D", dest="defines", action="append")
        parser.add_argument("--set", dest="parameters", action="append", default=[])
        found = vars(parser.parse_args(self.flags))
        return found | {"parameters": dict(pair.split("=", 1) for pair in found["parameters"])}


def corpus_cases() -> Iterator[Case]:
    folder = CORPUS / "archetype"
    for line in _contracts(folder):
        yield Case(
            name=line["id"].rpartition("/")[2],
            suite="real" if line.get("real") else "programs",
            source=str(folder / line["file"]),
            script=str(folder / line["michelson"]),
            bytes=line["bytes"],
            flags=[f"--set={name}={value}" for name, value in line.get("set", {}).items()],
        )
    for year in ("2023", "2021", "2020"):
        folder = CORPUS / "pascaligo" / year
        for line in _contracts(folder):
            if "michelson" not in line and "bytes" not in line:
                continue
            headline = year == "2023" and line["file"] in _LIGO_CONTRACTS
            name = line["file"].removesuffix(".ligo")
            views = ["--views", ",".join(line["views"])] if "views" in line else []
            yield Case(
                name=name if headline else f"{year}/{name}",
                suite="ligo" if headline else "ligo-other",
                source=str(folder / line["file"]),
                script=str(folder / line["michelson"]) if "michelson" in line else None,
                bytes=line.get("bytes"),
                flags=["-e", line["entry"], "--dialect", year, *views],
            )


def _contracts(folder: Path) -> list[dict[str, Any]]:
    lines = map(json.loads, (folder / "cases.jsonl").read_text().splitlines())
    return [line for line in lines if line["kind"] == "contract"]


def listed_cases(path: Path) -> list[Case]:
    """A JSON list of cases, whose paths are relative to the file."""
    return [
        msgspec.structs.replace(
            case,
            name=case.name or Path(case.source).stem,
            source=str(path.parent / case.source),
            script=case.script and str(path.parent / case.script),
        )
        for case in msgspec.json.decode(path.read_bytes(), type=list[Case])
    ]
