"""Marks Michelson that a user wrote, and that must reach the output as written."""

from sagnac.michelson.micheline import Seq


class Verbatim(Seq):
    """A lambda body or an originated script that no pass may change.

    `PACK` of a lambda shows its code, and an originated script stays on the chain, so their text
    is part of a contract's behaviour when its author spelt it out.
    """

    __slots__ = ()
