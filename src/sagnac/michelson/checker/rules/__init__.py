"""The typing rule of every instruction, by name and number of arguments."""

from sagnac.michelson.checker.rules import control, effects, operators, shuffles, structures
from sagnac.michelson.checker.rules.table import RULES

__all__ = ["RULES", "control", "effects", "operators", "shuffles", "structures"]
