"""Finds short code that turns one arrangement of the stack into another.

A stack is a tuple of labels, top first. The values that keep their order, the skeleton, need no
instruction. Each other value is sunk into place while it is on top, or else fetched. The search
tries the few longest skeletons, each with a few ways to drop what is not wanted:

    a b c d -> b c d a      the skeleton is `b c d`, so `DUG 3`, not `DIG 3 ; DIG 3 ; DIG 3`
"""

from __future__ import annotations

from bisect import bisect_left
from functools import lru_cache

from sagnac.codegen.script.ops import BYTE, INSTRUCTION

Labels = tuple[int, ...]
# ("DIG", 2), or ("PUSH", label). A negative label is a constant, which can be pushed.
Move = tuple[str, int]
Plan = tuple[int, tuple[Move, ...]]

# A plan takes time by the depth of its stacks, so callers ask for none deeper than this.
DEEPEST_PLAN = 200

_SHORT = 2 * BYTE + INSTRUCTION
_LONG = 4 * BYTE + INSTRUCTION
_SKELETONS = 3
_MOST_MATCHES = 64
_DEAD = -1


@lru_cache(maxsize=8192)
def arrange(start: Labels, goal: Labels, prices: tuple[int, ...] = ()) -> Plan:
    """The cost and the moves from `start` to `goal`. Pushing label `~i` costs `prices[i]`."""
    common = 0
    while common < len(start) and common < len(goal) and start[~common] == goal[~common]:
        common += 1
    best: Plan | None = None
    skeletons = _skeletons(start[: len(start) - common], goal[: len(goal) - common])
    # Sinking a few values beneath many dead ones beats digging the dead out.
    wanted = set(goal)
    dead = [i for i, label in enumerate(start) if label not in wanted]
    if len(dead) > 1 and skeletons[0] and skeletons[0][0][0] < dead[-1]:
        skeletons.append([match for match in skeletons[0] if match[0] > dead[-1]])
    for skeleton in skeletons:
        skeleton += [(len(start) - k, len(goal) - k) for k in range(common, 0, -1)]
        for sink_all in (False, True):
            builder = _Builder(start, goal, prices, skeleton)
            stopped_early = builder.build(sink_all)
            if best is None or builder.cost < best[0]:
                best = builder.cost, tuple(builder.moves)
            if not stopped_early:
                break
    assert best is not None
    return best


def _skeletons(start: Labels, goal: Labels) -> list[list[tuple[int, int]]]:
    """Long common subsequences, as pairs of depths, each beginning with a different pair."""
    places: dict[int, list[int]] = {}
    for j, label in enumerate(goal):
        places.setdefault(label, []).append(j)
    matches = [(i, j) for i, label in enumerate(start) for j in places.get(label, ())]
    if len(matches) > _MOST_MATCHES:
        return [_longest_chain(matches)]
    chains: list[list[tuple[int, int]]] = []
    for match in reversed(matches):
        i, j = match
        longest: list[tuple[int, int]] = []
        for chain in chains:
            if len(chain) > len(longest) and chain[0][0] > i and chain[0][1] > j:
                longest = chain
        chains.append([match, *longest])
    chains.append([])
    chains.sort(key=len, reverse=True)
    return [chain for chain in chains[:_SKELETONS] if len(chain) >= len(chains[0]) - 1]


def _longest_chain(matches: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """One longest increasing chain, by patience sorting, for stacks too deep to try several."""
    ends: list[int] = []
    tops: list[tuple[int, int]] = []
    previous: dict[tuple[int, int], tuple[int, int] | None] = {}
    for match in sorted(matches, key=lambda pair: (pair[0], -pair[1])):
        pile = bisect_left(ends, match[1])
        previous[match] = tops[pile - 1] if pile else None
        ends[pile : pile + 1] = [match[1]]
        tops[pile : pile + 1] = [match]
    chain = []
    link: tuple[int, int] | None = tops[-1]
    while link:
        chain.append(link)
        link = previous[link]
    return chain[::-1]


def _price(n: int) -> int:
    return 0 if n == 0 else _SHORT if n == 1 else _LONG + n + (BYTE if n >= 64 else 0)


class _Builder:
    """Carries out one plan. `stack` holds each value's depth in the goal, or `_DEAD`."""

    __slots__ = ("cost", "goal", "moves", "prices", "settled", "stack")

    def __init__(
        self, start: Labels, goal: Labels, prices: tuple[int, ...], skeleton: list[tuple[int, int]]
    ) -> None:
        self.goal = goal
        self.prices = prices
        self.cost = 0
        self.moves: list[Move] = []
        self.stack = stack = [_DEAD] * len(start)
        self.settled = settled = [False] * len(goal)
        for i, j in skeleton:
            stack[i] = j
            settled[j] = True
        wanted: dict[int, list[int]] = {}
        for j, label in enumerate(goal):
            if not settled[j]:
                wanted.setdefault(label, []).append(j)
        for i, label in enumerate(start):
            if stack[i] == _DEAD and wanted.get(label):
                stack[i] = wanted[label].pop()

    def _move(self, name: str, n: int) -> None:
        if n:
            self.cost += _price(n)
            self.moves.append((name, n))

    def build(self, sink_all: bool) -> bool:
        """Tells whether `sink_all` would have made a difference."""
        stack, settled = self.stack, self.settled
        stopped_early = False
        first_settled = settled.index(True) if True in settled else len(settled)
        while True:
            top = 0
            while top < len(stack) and stack[top] == _DEAD:
                top += 1
            if top == len(stack) or settled[stack[top]]:
                break
            if stack[top] < first_settled and not sink_all:
                stopped_early = True
                break
            self._move("DROP", top)
            del stack[:top]
            self._sink_deep()
        if _DEAD in stack:
            self._drop_dead()
        for j in range(len(settled) - 1, -1, -1):
            if not settled[j]:
                self._fetch(j)
        return stopped_early

    def _sink_deep(self) -> None:
        """Sinks the top to just above its lower neighbour, which keeps the dead together."""
        stack, settled = self.stack, self.settled
        j = stack.pop(0)
        depth = 0
        for other in stack:
            if other > j and settled[other]:
                break
            depth += 1
        stack.insert(depth, j)
        settled[j] = True
        self._move("DUG", depth)

    def _drop_dead(self) -> None:
        dead = [depth for depth, j in enumerate(self.stack) if j == _DEAD]
        self.stack[:] = [j for j in self.stack if j != _DEAD]
        top = 0
        while top < len(dead) and dead[top] == top:
            top += 1
        deep = [depth - top for depth in dead[top:]]
        ways = [
            [*[("DIG", depth) for depth in dead[top:]], ("DROP", len(dead))],
            [("DROP", top), *[("DIG", depth) for depth in deep], ("DROP", len(deep))],
            [
                ("DROP", top),
                *[m for k, d in enumerate(deep) for m in (("DIG", d - k), ("DROP", 1))],
            ],
        ]
        for name, n in min(ways, key=lambda way: sum([_price(n) for _, n in way])):
            self._move(name, n)

    def _fetch(self, j: int) -> None:
        stack, settled, goal = self.stack, self.settled, self.goal
        label = goal[j]
        if j in stack:
            depth = stack.index(j)
            del stack[depth]
            self._move("DIG", depth)
        else:
            copy = next((n for n, other in enumerate(stack, 1) if goal[other] == label), 0)
            if label < 0 and (not copy or self.prices[~label] <= _price(copy)):
                self.cost += self.prices[~label]
                self.moves.append(("PUSH", label))
            else:
                self._move("DUP", copy)
        depth = 0
        if True in settled[:j]:
            depth = max(n for n, other in enumerate(stack, 1) if other < j and settled[other])
        stack.insert(depth, j)
        settled[j] = True
        self._move("DUG", depth)
