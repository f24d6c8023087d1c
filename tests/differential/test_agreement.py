"""A few seeds of the long run, and proof that the run would notice a fault."""

from collections import Counter

import pytest

from sagnac.codegen import compile_contract
from sagnac.michelson.micheline import Prim, Seq, String
from tests.core.stepper.soundness import check_reduction
from tests.differential.generator.programs import generate
from tests.differential.inputs import calls_of
from tests.differential.judging import contract_of, judge, shrunk
from tests.differential.outcomes import as_term, by_stepper
from tests.differential.peer import is_within_reach, objection


@pytest.mark.parametrize("first", range(0, 100, 20))
def test_the_stepper_and_both_scripts_agree(first):
    calls = Counter()
    for seed in range(first, first + 20):
        if problem := judge(str(generate(seed)), seed, calls):
            text, problem = shrunk(generate(seed), seed, problem)
            pytest.fail(f"seed {seed}, {problem}\n\n{text}")
    assert calls["result"] > calls.total() / 2


@pytest.mark.parametrize("seed", [n for n in range(30) if len(str(generate(n))) < 2000])
def test_each_step_keeps_the_type_and_none_is_stuck(seed):
    contract = contract_of(str(generate(seed)))
    call = calls_of(contract, seed)[0]
    assert check_reduction(as_term(contract, call), contract.declarations, call.context, 40) > 3


def test_pytezos_agrees_on_a_sample():
    pytest.importorskip("pytezos")
    compared = 0
    for seed in range(40):
        contract = contract_of(str(generate(seed)))
        script = compile_contract(contract)
        if is_within_reach(script):
            for call in calls_of(contract, seed)[:3]:
                assert objection(script, contract, call, by_stepper(contract, call)) is None, seed
                compared += 1
    assert compared > 50


def test_a_seed_always_gives_the_same_program():
    assert str(generate(7)) == str(generate(7)) != str(generate(8))


def test_the_generator_uses_every_feature():
    text = "".join(str(generate(seed)) for seed in range(160))
    features = [
        *("record [", "with record", "patch ", "remove ", "big_map", "set [", " # ", "case "),
        *("while ", "for ", " in map ", "recursive ", "(function ", "(block ", "failwith"),
        *("Tezos.transaction", "[@view]", "[@inline]", "ticket", "%Michelson", "Bytes.pack"),
    ]
    assert [feature for feature in features if feature not in text] == []


def replacing(old, new):
    """A compiler with a fault: when it optimises, it writes one thing for another."""

    def rewritten(node):
        if node == old:
            return new
        if isinstance(node, Prim):
            return Prim(node.name, map(rewritten, node.args), node.annots)
        return Seq(map(rewritten, node.items)) if isinstance(node, Seq) else node

    def compile(contract, optimise):
        script = compile_contract(contract, optimise)
        return rewritten(script) if optimise else script

    return compile


def first_problem(compile, longest):
    for seed in range(1000):
        text = str(generate(seed))
        if len(text) < longest and (problem := judge(text, seed, Counter(), compile)):
            return seed, problem
    raise AssertionError("the fault went unnoticed")


@pytest.mark.parametrize(
    ("old", "new"),
    [(Prim("LT"), Prim("LE")), (String("NOT_AN_ADMINISTRATOR_OF_THIS_CONTRACT"), String(""))],
    ids=["comparison", "string"],
)
def test_a_planted_fault_is_found(old, new):
    _, problem = first_problem(replacing(old, new), longest=1500)
    assert (problem.stage, problem.kind) == ("optimised", "another outcome")


def test_a_disagreement_is_shrunk():
    faulty = replacing(Prim("ADD"), Prim("MUL"))
    seed, problem = first_problem(faulty, longest=1000)
    text, smaller = shrunk(generate(seed), seed, problem, faulty)
    assert smaller[:2] == problem[:2]
    assert len(text) < len(str(generate(seed)))
    assert judge(text, seed, Counter()) is None
