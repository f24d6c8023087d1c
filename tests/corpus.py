"""Where the outside test data is. It is read in place and is no part of the project."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ABSENT = "the corpus is absent: point SAGNAC_CORPUS at it"


def corpus_path() -> Path:
    """The corpus folder, which may not exist: globbing it then gives nothing."""
    return Path(os.environ.get("SAGNAC_CORPUS") or ROOT.parent / "shared" / "corpus").resolve()
