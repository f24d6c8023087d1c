import random

import pytest

from sagnac.codegen.shuffle import instructions, shuffle
from sagnac.michelson import types
from sagnac.michelson.binary import size
from sagnac.michelson.checker.scripts import check_code
from sagnac.michelson.micheline import Seq


def distinct_types(count):
    return [types.make("sapling_state", memo_size=index) for index in range(count)]


def code_for(source, target):
    """Michelson's own type checker tells where each value ends up."""
    cost, moves = shuffle(source, target)
    code = Seq([node for move in moves for node in instructions(move, None)])
    assert list(check_code(code, source[::-1]).after) == target[::-1]
    return cost, code


def test_any_arrangement_is_reached_at_the_stated_size():
    rng = random.Random(0)
    for _ in range(1500):
        source = distinct_types(rng.randint(1, 9))
        target = [value for value in source if rng.random() < 0.7]
        target += rng.choices(source, k=rng.randint(0, 3))
        for _ in range(rng.randint(0, 3) if target else 0):
            moved = target.pop(rng.randrange(len(target)))
            target.insert(rng.randint(0, len(target)), moved)
        cost, code = code_for(source, target)
        assert cost == size(code) - 5


@pytest.mark.parametrize(
    ("source", "target", "cost"),
    [
        ("abc", "abc", 0),
        ("abc", "acb", 2),
        ("abcdef", "fabcde", 4),
        ("abcdef", "bcdefa", 4),
        ("abcdef", "f", 8),
        ("abc", "abca", 4),
    ],
)
def test_the_plain_cases_take_the_shortest_code(source, target, cost):
    named = dict(zip(source, distinct_types(len(source)), strict=True))
    assert code_for(list(named.values()), [named[name] for name in target])[0] == cost


def test_a_value_is_reached_deeper_than_one_instruction_goes():
    source = distinct_types(2300)
    bottom, *rest = source
    for target in ([*rest, bottom], [*source, bottom], [source[-1], *source[:-1]], rest, [bottom]):
        assert code_for(source, target)[1].items
