"""Mars's own evaluator, for what the chain does not have: aliases, recursive types, I/O."""

from sagnac.languages.mars.errors import MarsRuntimeError
from sagnac.languages.mars.frontend import call, evaluate, run_main

__all__ = ["MarsRuntimeError", "call", "evaluate", "run_main"]
