"""Sizes of the Indigo examples beside the same contracts from SmartPy.

    pip install smartpy-tezos==0.24.2
    python benchmarks/indigo_size.py [PYTHON]

PYTHON is an interpreter that has SmartPy, if this one does not. Each pair must pass `sagnac equiv`
before its sizes count. The exit status is 1 if a pair differs or a target is missed.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from sagnac import compile_file
from sagnac.testing.equivalence.compare import compare

HERE = Path(__file__).resolve().parent
MAX_MATH_BYTES = 50
MAX_TOKEN_RATIO = 0.90


def main() -> int:
    python = (
        os.path.abspath(shutil.which(sys.argv[1]) or sys.argv[1])
        if sys.argv[1:]
        else sys.executable
    )
    met = True
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [python, shutil.copy(HERE / "smartpy_peer.py", folder)], cwd=folder, check=True
        )
        print(f"{'contract':<14}{'Indigo':>8}{'SmartPy':>9}{'ratio':>7}  equiv")
        for name in ("math_contract", "fa12"):
            ours = compile_file(HERE.parent / "examples" / f"{name}.py")
            (script,) = Path(folder, name).glob("*_contract.json")
            theirs = compile_file(script)
            report, ratio = compare(ours.script, theirs.script), ours.size / theirs.size
            verdict = f"{'alike' if report.equivalent else 'DIFFERENT'} in {report.calls} calls"
            print(f"{name:<14}{ours.size:>8}{theirs.size:>9}{ratio:>7.2f}  {verdict}")
            small = ratio <= MAX_TOKEN_RATIO if name == "fa12" else ours.size <= MAX_MATH_BYTES
            met = met and small and report.equivalent
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
