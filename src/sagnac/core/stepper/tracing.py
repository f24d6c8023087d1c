"""A reduction, step by step, for people and for tests."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby

from sagnac.core import build
from sagnac.core.printer import show_around
from sagnac.core.stepper.machine import Machine
from sagnac.core.stepper.reading import closed, read_state
from sagnac.core.stepper.running import STEP_LIMIT
from sagnac.core.stepper.values import Failure
from sagnac.core.stepper.world import World
from sagnac.core.terms import Binding, Block, Let, Term
from sagnac.source.diagnostics import Refusal
from sagnac.source.structs import Struct
from sagnac.source.text import Source

SHOWN_STEP_LIMIT = 10_000
# A term that grows at each step would otherwise make the output quadratic.
_NODES_PER_STEP = 100
_RULE_COLUMN = 36


class Step(Struct, frozen=True):
    """The whole term before a step, and the very sub-term of it that reduces.

    `rules` is the derivation: the congruences from the outside in, then the rule that reduces.
    """

    term: Term
    redex: Term
    rules: tuple[str, ...]

    def line(self, marks: tuple[str, str] = ("<<", ">>")) -> str:
        """The rules, with repeats counted, and the term with `marks` around the redex."""
        runs = [(rule, len(list(run))) for rule, run in groupby(self.rules)]
        rules = " ".join(rule if count == 1 else f"{rule}*{count}" for rule, count in runs)
        before, redex, after = show_around(self.term, self.redex)
        return f"{rules:{_RULE_COLUMN}}  {before}{marks[0]}{redex}{marks[1]}{after}"

    def as_json(self) -> dict[str, object]:
        """`start` and `end` are the redex's offsets in `term`."""
        before, redex, after = show_around(self.term, self.redex)
        return {
            "rules": list(self.rules),
            "term": before + redex + after,
            "redex": redex,
            "start": len(before),
            "end": len(before) + len(redex),
        }


def trace(
    term: Term,
    on_step: Callable[[Step], None],
    declarations: Sequence[Let] = (),
    world: World | None = None,
    limit: int = SHOWN_STEP_LIMIT,
) -> Term:
    """Like `evaluate`, but shows each step before it is taken, up to `limit` of them.

    The declarations are evaluated first, unseen. They are the environment of E-VARIABLE.
    """
    shown = nodes = 0

    def observe(machine: Machine, rule: str, focus: Term) -> None:
        nonlocal shown, nodes
        shown += 1
        if shown > limit:
            raise Refusal.at(focus.span, f"evaluation passed the limit of {limit} steps")
        state = read_state(focus, machine.frames, machine.environment, machine.declared)
        nodes += state.nodes
        if nodes > _NODES_PER_STEP * max(limit, SHOWN_STEP_LIMIT):
            hint = "a higher limit on steps also allows larger terms"
            raise Refusal.at(focus.span, "this reduction is too large to show", hint)
        on_step(Step(state.whole, state.focus, (*state.congruences, rule)))

    machine = Machine(world or World(), max(limit, STEP_LIMIT))
    try:
        for declaration in declarations:
            machine.declare(declaration)
        machine.observer = observe
        return closed(machine.run(term))
    except Failure as failure:
        failure.value = failure.value and closed(failure.value)
        raise


def split_declarations(term: Term, text: Source) -> tuple[list[Let], Term]:
    """Part the expression that was written in `text` from the declarations bound around it."""
    declarations: list[Let] = []
    while isinstance(term, Block):
        for position, item in enumerate(term.items):
            if not (isinstance(item, Let) and _is_written_outside(item, text)):
                return declarations, build.block(term.items[position:], term.result, term.span)
            declarations.append(item)
        term = term.result
    return declarations, term


def _is_written_outside(let: Let, text: Source) -> bool:
    name = let.pattern.variable.span if isinstance(let.pattern, Binding) else None
    span = let.span or name or let.value.span
    return span is not None and span.source is not text
