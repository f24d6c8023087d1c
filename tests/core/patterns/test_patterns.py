"""The pattern compiler against brute force, and on long and hard matches."""

import itertools
import random

import pytest

from sagnac.core import types as t
from sagnac.core.patterns.coverage import cover
from sagnac.core.patterns.decision import CaseSwitch, Leaf, LiteralSwitch, NoMatch, decide
from sagnac.core.patterns.shapes import Anything, Constant, Constructor, Fields, OtherThan
from sagnac.core.patterns.typed import (
    bound_variables,
    check_match,
    compile_match,
    is_irrefutable,
    type_at,
)
from sagnac.core.terms import (
    Binding,
    CasePattern,
    LiteralPattern,
    ProductPattern,
    Variable,
    Wildcard,
)
from sagnac.source.diagnostics import Refusal

COLOUR = t.variant(
    ["Red", "Green", "Grey"], [t.UNIT, t.BOOL, t.NAT], t.comb([t.Leaf(i) for i in range(3)])
)
SINGLE = t.variant(["Only"], [t.BOOL], t.Leaf(0))
TYPES = [
    t.pair(t.option(t.NAT), t.BOOL),
    t.tuple_type([t.BOOL, COLOUR, t.NAT]),
    t.pair(t.list_of(t.BOOL), SINGLE),
    t.option(t.pair(COLOUR, t.option(t.UNIT))),
]
ANY = Anything()


def values_of(type_, depth=4):
    """Enough values to tell apart any two of the random patterns. A case is (index, payload)."""
    if isinstance(type_, t.Product):
        return list(itertools.product(*[values_of(arg, depth) for arg in type_.args]))
    if cases := t.cases_of(type_):
        cases = cases if depth else cases[:1]
        return [(i, v) for i, (_, arg) in enumerate(cases) for v in values_of(arg, depth - 1)]
    return [None] if type_ is t.UNIT else [0, 1, 2]


def random_pattern(rng, type_, depth=5):
    if depth == 0 or rng.random() < 0.25 or type_ is t.UNIT:
        return rng.choice([Wildcard(), Binding(Variable("x", type_))])
    if isinstance(type_, t.Product):
        return ProductPattern(tuple(random_pattern(rng, arg, depth - 1) for arg in type_.args))
    if cases := t.cases_of(type_):
        index = rng.randrange(len(cases))
        return CasePattern(index, random_pattern(rng, cases[index][1], depth - 1))
    return LiteralPattern(rng.randrange(2))


def matches(pattern, value, bound):
    match pattern:
        case Binding():
            bound[pattern.variable] = value
        case LiteralPattern():
            return pattern.value == value
        case ProductPattern():
            return all(matches(p, v, bound) for p, v in zip(pattern.fields, value, strict=True))
        case CasePattern():
            return pattern.index == value[0] and matches(pattern.payload, value[1], bound)
    return True


def first_match(patterns, value):
    for arm, pattern in enumerate(patterns):
        bound = {}
        if matches(pattern, value, bound):
            return arm, bound
    return None


def part_of(value, occurrence):
    for step, index in occurrence.path:
        assert step == "field" or value[0] == index
        value = value[index if step == "field" else 1]
    return value


def follow(node, value):
    tested = set()
    while not isinstance(node, Leaf | NoMatch):
        assert node.occurrence not in tested
        tested.add(node.occurrence)
        part = part_of(value, node.occurrence)
        node = node.branches.get(part[0] if isinstance(node, CaseSwitch) else part, node.default)
    if isinstance(node, NoMatch):
        return None
    return node.arm, {variable: part_of(value, place) for variable, place in node.bindings}


@pytest.mark.parametrize("type_", TYPES)
def test_tree_completeness_and_redundancy_agree_with_brute_force(type_):
    rng = random.Random(4)
    values = values_of(type_)
    verdicts = set()
    for _ in range(150):
        patterns = [random_pattern(rng, type_) for _ in range(rng.randrange(1, 7))]
        tree, report = compile_match(patterns, type_), check_match(patterns, type_)
        chosen = [first_match(patterns, value) for value in values]
        assert [follow(tree.root, value) for value in values] == chosen
        used = {choice[0] for choice in chosen if choice}
        assert report.redundant == tuple(arm for arm in range(len(patterns)) if arm not in used)
        assert (report.missing is None) == (None not in chosen)
        if report.missing is not None:
            described = [value for value in values if matches(report.missing, value, {})]
            assert described
            assert all(first_match(patterns, value) is None for value in described)
        alone = all(matches(patterns[0], value, {}) for value in values)
        assert is_irrefutable(patterns[0], type_) == alone
        verdicts.add((report.missing is None, bool(report.redundant)))
    assert len(verdicts) == 4


@pytest.mark.parametrize(
    ("type_", "taken", "example"),
    [(t.INT, [0, 1, 3], 2), (t.STRING, [""], "1"), (t.BYTES, [b"", b"\1"], b"\2")],
)
def test_missing_literal_is_a_real_value(type_, taken, example):
    assert check_match([LiteralPattern(value) for value in taken], type_).missing.value == example


def test_unit_and_boolean_literals_can_complete_a_match():
    assert check_match([LiteralPattern(None)], t.UNIT).missing is None
    assert check_match([LiteralPattern(True), LiteralPattern(False)], t.BOOL).missing is None


def test_a_match_without_arms_misses_everything():
    assert isinstance(check_match([], t.INT).missing, Wildcard)


def test_leaves_place_each_variable():
    head = Variable("head", t.NAT)
    pattern = CasePattern(t.CONS, ProductPattern((Binding(head), Wildcard())))
    tree = compile_match([pattern, Wildcard()], t.list_of(t.NAT))
    ((variable, place),) = tree.root.branches[t.CONS].bindings
    assert [variable] == list(bound_variables(pattern)) == [head]
    assert place.path == (("case", t.CONS), ("field", 0))
    assert type_at(place, t.list_of(t.NAT)) is t.NAT


def test_recursive_types_need_no_description():
    nil = Constructor(0, 2)

    def cons(head, tail):
        return Constructor(1, 2, Fields((head, tail)))

    coverage = cover([nil, cons(Constant("a"), ANY), cons(ANY, cons(ANY, ANY)), nil])
    assert coverage.missing == cons(OtherThan(frozenset("a")), nil)
    assert coverage.redundant == (3,)


def test_ten_thousand_arms_make_one_switch():
    literals = decide([Fields((ANY, Constant(n))) for n in range(10_000)] + [ANY]).root
    assert isinstance(literals, LiteralSwitch)
    assert [leaf.arm for leaf in literals.branches.values()] == list(range(10_000))
    cases = decide([Constructor(n, 10_000) for n in range(10_000)]).root
    assert (len(cases.branches), cases.default) == (10_000, None)


def booleans(width, fixed):
    return Fields(tuple(Constructor(fixed[i], 2) if i in fixed else ANY for i in range(width)))


def test_equal_sub_matches_are_shared():
    # As a tree this has 2**40 paths.
    arms = [booleans(80, {2 * n: 1, 2 * n + 1: 1}) for n in range(40)]
    assert cover([*arms, ANY]).missing is None


def test_a_match_that_encodes_a_hard_problem_is_refused():
    rng = random.Random(0)
    arms = [
        booleans(60, {i: rng.randrange(2) for i in rng.sample(range(60), 3)}) for _ in range(250)
    ]
    with pytest.raises(Refusal, match="too many ways"):
        cover(arms)
