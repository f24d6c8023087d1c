"""The arrangement in which the two sides of a branch leave the stack, chosen by its cost."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sagnac.codegen.shuffle import shuffle
from sagnac.codegen.stack import Stack
from sagnac.optimise.flow.values import Value


def meet(
    sides: Sequence[tuple[Stack, Sequence[Value]]],
    outs: Sequence[Value],
    entry: Sequence[Value],
    staying: Sequence[Value],
    homes: Mapping[Value, Value],
    wanted_next: Sequence[Value],
) -> list[Value]:
    """Arranges each side, given with its results, and returns the stack that they then share.

    `staying` is what the branch leaves alone of the `entry` stack. An out's home is the value
    that it takes the place of: an outer branch will want it there, unless it is `wanted_next`.
    """
    kept = set(staying)
    heir = {home: out for out, home in homes.items()}
    at_home = [heir.get(slot, slot) for slot in entry if slot in kept or slot in heir]
    at_home += [out for out in outs[::-1] if out not in homes]
    soon = [out for out in wanted_next if out in outs]
    layouts = [at_home]
    for stack, results in sides:
        layouts.append(_as_it_lies(stack.slots, kept, results, outs))
    if soon:
        layouts.append([*[slot for slot in layouts[-1] if slot not in soon], *soon])
    sources = [dict(zip(outs, results, strict=True)) for _, results in sides]

    def cost(layout: list[Value]) -> float:
        total = sum(
            stack.cost([source.get(slot, slot) for slot in layout])
            for (stack, _), source in zip(sides, sources, strict=True)
        )
        if soon:
            return (
                total + shuffle(layout, [*[slot for slot in layout if slot not in soon], *soon])[0]
            )
        placed = [slot for slot in layout if slot in kept or slot in homes]
        return total + 0.9 * shuffle(placed, [s for s in at_home if s in kept or s in homes])[0]

    distinct = [layout for index, layout in enumerate(layouts) if layout not in layouts[:index]]
    best = min(distinct, key=cost) if len(distinct) > 1 else distinct[0]
    for (stack, _), source in zip(sides, sources, strict=True):
        stack.arrange([source.get(slot, slot) for slot in best])
    return best


def _as_it_lies(
    slots: Sequence[Value], kept: set[Value], results: Sequence[Value], outs: Sequence[Value]
) -> list[Value]:
    """The arrangement that one side reaches by only dropping its junk."""
    becomes: dict[Value, Value] = {}
    copied = []
    for result, out in zip(results, outs, strict=True):
        if result in kept or result in becomes:
            copied.append(out)
        else:
            becomes[result] = out
    return [*[becomes.get(s, s) for s in slots if s in kept or s in becomes], *copied[::-1]]
