"""Whole-process time and memory, of Sagnac and of the Archetype compiler from npm."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from benchmarks.compilers.cases import ROOT, Case

PEER = "@completium/archetype@1.0.6"

_PEER_SCRIPT = (
    "const [folder, file] = process.argv.slice(1); const peer = require(folder);"
    'console.log(String(peer.compile(file, {target: "michelson"})))'
)
# A child's peak memory starts from its parent's, so a small process of its own starts each one.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
pid = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
_, status, used = os.wait4(pid, 0)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Usage(Struct, frozen=True):
    """The least of several runs: seconds on the clock, seconds of CPU, and peak megabytes."""

    wall: float
    cpu: float
    memory: float


def measure(commands: Sequence[Sequence[str]], runs: int) -> list[Usage]:
    """The commands take turns, so that a busy spell falls on all of them alike."""
    # Without cached bytecode every start would compile Sagnac itself, as no installed copy does.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    seen: list[list[list[float]]] = [[] for _ in commands]
    for _ in range(runs):
        for command, figures in zip(commands, seen, strict=True):
            launch = [sys.executable, "-S", "-c", _LAUNCHER, *command]
            done = subprocess.run(launch, capture_output=True, text=True, env=environment)
            if done.returncode:
                raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr[-600:]}")
            figures.append([float(word) for word in done.stdout.split()])
    megabyte = 1024**2 if sys.platform == "darwin" else 1024
    least = [[min(column) for column in zip(*figures, strict=True)] for figures in seen]
    return [Usage(wall, cpu, memory / megabyte) for wall, cpu, memory in least]


def sagnac_command(verb: str, case: Case) -> list[str]:
    return [str(Path(sys.executable).with_name("sagnac")), verb, case.source, *case.flags]


def install_peer(folder: Path | None) -> Path:
    """The package's folder, under `folder`'s `node_modules`. npm puts it there if need be."""
    folder = folder or ROOT / "build" / "peers"
    package = folder / "node_modules" / PEER.rpartition("@")[0]
    if not package.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        command = [
            _program("npm"),
            "install",
            "--silent",
            "--no-save",
            "--prefix",
            str(folder),
            PEER,
        ]
        subprocess.run(command, check=True)
    return package.resolve()


def peer_command(package: Path, case: Case) -> list[str]:
    return [_program("node"), "-e", _PEER_SCRIPT, str(package), case.source]


def _program(name: str) -> str:
    found = shutil.which(name)
    if not found:
        raise SystemExit(f"timing the Archetype compiler needs `{name}`; or pass --no-time")
    return found
