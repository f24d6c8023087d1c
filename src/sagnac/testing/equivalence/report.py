"""What a comparison found."""

from __future__ import annotations

from sagnac.michelson.micheline import Node
from sagnac.source.structs import Struct
from sagnac.testing.calls import CallSettings
from sagnac.testing.equivalence.judge import Kind


class Call(Struct, frozen=True):
    """The arguments of `calls.run_call` that make one call again."""

    parameter: Node
    storage: Node
    settings: CallSettings
    entrypoint: str = "default"
    view: str | None = None


class Difference(Struct, frozen=True):
    """`calls` shows it on A and on B; a difference of interface needs none.

    `history` holds the calls of A that lead from the given storage to theirs.
    """

    kind: Kind
    detail: str
    calls: tuple[Call, Call] | None = None
    history: tuple[Call, ...] = ()


class Figures(Struct):
    """One side's size and coverage, and its milligas summed over the successful calls."""

    bytes: int
    branches_reached: int = 0
    branches: int = 0
    decoding: int = 0
    type_checking: int = 0
    interpretation: int = 0
    big_map_reads: int = 0
    big_map_writes: int = 0
    calls_with_more_accesses: int = 0
    """The successful calls in which this side touched big maps more often than the other."""
    legacy: bool = False
    """Whether the script has something that the protocol no longer lets anyone deploy."""

    @property
    def gas(self) -> int:
        """The milligas that depends on the code."""
        return self.decoding + self.type_checking + self.interpretation

    @property
    def big_map_accesses(self) -> int:
        return self.big_map_reads + self.big_map_writes


class Report(Struct):
    """`differences` has the gravest first. `calls` counts views too; `successes` does not.

    `exhausted` says that the search stopped because it could find no call left to try.
    """

    a: Figures
    b: Figures
    differences: list[Difference]
    notes: list[str]
    calls: int = 0
    successes: int = 0
    undecided: int = 0
    exhausted: bool = False

    @property
    def equivalent(self) -> bool:
        """Whether no difference was found, which is not a proof that there is none."""
        return not self.differences
