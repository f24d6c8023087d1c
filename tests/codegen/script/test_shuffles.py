"""The planner against an exhaustive search."""

from heapq import heappop, heappush

from sagnac.codegen.script import ops
from sagnac.codegen.script.runs import perform
from sagnac.codegen.script.shuffles import arrange


def _shortest(start, most):
    """The fewest bytes to each stack that is at most `most` bytes away."""
    found, queue = {}, [(0, start)]
    while queue:
        size, stack = heappop(queue)
        if stack in found:
            continue
        found[stack] = size
        for make in ops.SHUFFLES.values():
            for op in (make(n, None) for n in range(1, len(stack) + 1)):
                if op.pops <= len(stack) and size + op.size <= most:
                    heappush(queue, (size + op.size, ops.shuffled(op, stack)))
    return found


def _planned(start, goal):
    code = perform(arrange(start, goal)[1], (), None)
    for op in code:
        start = ops.shuffled(op, start)
    assert start == goal
    return ops.size(code)


def test_plans_arrive_and_are_nearly_always_the_shortest():
    start = (0, 1, 2, 3, 4)
    shortest = _shortest(start, 12)
    longer = [goal for goal, size in shortest.items() if _planned(start, goal) > size]
    assert all(shortest[goal] > 6 for goal in longer)
    assert len(longer) < 0.06 * len(shortest)


def test_a_deep_stack():
    start = tuple(range(200))
    assert _planned(start, (*start[2:150], 0, *start[150:])) == 7
