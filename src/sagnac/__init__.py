"""A toolchain for Tezos smart contracts.

`compile_file` and `compile_text` give a `Compiled` contract, or raise a `Refusal`.
`sagnac.testing` runs contracts on an offline chain, and `sagnac.indigo` writes them in Python.
Every other module is internal.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sagnac.api.compiled import Compiled
    from sagnac.api.public import check_file, check_text, compile_file, compile_text, format_value
    from sagnac.source.diagnostics import Diagnostic, InternalError, Refusal

__version__ = "0.1.0"

__all__ = [
    "Compiled",
    "Diagnostic",
    "InternalError",
    "Refusal",
    "check_file",
    "check_text",
    "compile_file",
    "compile_text",
    "format_value",
]

if not TYPE_CHECKING:
    # Every start of the command line imports this package, so its names load on first use.

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'sagnac' has no attribute {name!r}")
        is_diagnostic = name in ("Diagnostic", "InternalError", "Refusal")
        home = "sagnac.source.diagnostics" if is_diagnostic else "sagnac.api.public"
        return getattr(import_module(home), name)

    def __dir__():
        return [*__all__, "__version__"]
