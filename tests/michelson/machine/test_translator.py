"""Random programs on integers, against an interpreter that keeps a real stack."""

import random

import pytest

from sagnac.michelson.checker.rules.operators import OVERLOADS
from sagnac.michelson.checker.scripts import check_code
from sagnac.michelson.machine import translator
from sagnac.michelson.machine.calls import run_code
from sagnac.michelson.micheline import Prim
from tests.michelson.running import block, evaluate


class Failed(Exception):
    pass


class Generator:
    """Makes code that keeps the stack's depth, with the function that it should compute."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def code(self, depth, nesting):
        parts = [self.step(depth, nesting) for _ in range(self.random.randrange(4))]

        def effect(stack):
            for _, step in parts:
                stack = step(stack)
            return stack

        return "{ " + " ; ".join(text for text, _ in parts) + " }", effect

    def step(self, depth, nesting):
        n, k = self.random.randrange(depth), self.random.randrange(1, 9)
        kind = self.random.randrange(12 if nesting else 4)
        if kind == 0:
            return f"DIG {n}", lambda s: [s[n], *s[:n], *s[n + 1 :]]
        if kind == 1:
            return f"DUG {n}", lambda s: [*s[1 : n + 1], s[0], *s[n + 1 :]]
        if kind == 2:
            return f"DUP {n + 1} ; DIP {{ DROP }}", lambda s: [s[n], *s[1:]]
        if kind == 3:
            return f"PUSH int {k} ; SUB", lambda s: [k - s[0], *s[1:]]
        if kind == 4:
            body, f = self.code(depth - n, nesting - 1)
            return f"DIP {n} {body}", lambda s: s[:n] + f(s[n:])
        if kind == 5:
            body, f = self.code(depth + 1, nesting - 1)

            def mapped(s):
                total = 0
                for item in (k, 2):
                    result, *s = f([item, *s])
                    total += result
                return [s[0] + total, *s[1:]]

            return f"PUSH (list int) {{ {k} ; 2 }} ; MAP {body} ; ITER {{ ADD }}", mapped
        (body, f), (other, g) = self.code(depth, nesting - 1), self.code(depth, nesting - 1)
        if kind in (6, 7):
            return f"DUP {n + 1} ; GT ; IF {body} {other}", lambda s: f(s) if s[n] > 0 else g(s)
        if kind == 8:
            text = f"PUSH (set int) {{ 1 ; 2 }} ; ITER {{ DROP ; {body} }}"
            return text, lambda s: f(f(s))
        if kind == 9:
            turn = f"PUSH int -1 ; ADD ; DIP {body} ; DUP ; GT"
            return f"PUSH int 2 ; DUP ; GT ; LOOP {{ {turn} }} ; DROP", lambda s: f(f(s))
        if kind == 10:
            text = f"DUP ; ISNAT ; MAP {{ DIP {body} }} ; DROP"
            return text, lambda s: f(s) if s[0] >= 0 else s

        def guarded(s):
            if s[0] == k:
                raise Failed(f(s)[0])
            return g(s)

        return f"DUP ; PUSH int {k} ; IFCMPEQ {{ {body} ; FAILWITH }} {other}", guarded


@pytest.mark.parametrize("max_indent", [60, 2])
def test_translation_keeps_the_meaning_and_the_gas(max_indent, monkeypatch):
    monkeypatch.setattr(translator, "_MAX_INDENT", max_indent)
    for seed in range(150):
        text, effect = Generator(seed).code(5, 4)
        checked = block("".join(f"PUSH int {n} ; " for n in (50, -40, 3, -20, 10)) + text)
        try:
            expected = effect([10, -20, 3, -40, 50])
        except Failed as failed:
            expected = failed.args[0]
        steps = []
        plain, traced = run_code(checked), run_code(checked, trace=steps.append)
        for result in (plain, traced):
            assert (result.failure.value if result.failure else result.stack) == expected, text
        assert plain.interpretation == traced.interpretation, text
        if not plain.failure:
            assert sum(step.gas for step in steps) + 30 == plain.interpretation, text


@pytest.mark.parametrize(
    ("opening", "closing"),
    [
        ("DUP ; GT ; IF { PUSH int 1 ; ADD ;", "} {} ;"),
        ("DUP ; DIP {", "} ; DROP ; PUSH int 1 ; ADD ;"),
        ("PUSH bool True ; LOOP { PUSH int 1 ; ADD ;", "PUSH bool False } ;"),
    ],
)
def test_deep_nesting(opening, closing):
    assert evaluate("PUSH int 1 ;" + opening * 1500 + closing * 1500) == "1501"


def test_every_overload_that_checks_is_translated():
    for name, rows in OVERLOADS.items():
        for operands in rows:
            function = translator.PLAIN.function(check_code(Prim(name), operands))
            assert function.__code__.co_argcount == 2 + len(operands)


def test_wide_combs():
    code = "UNIT ;" * 999 + "PAIR 999 ; PUSH int 7 ; UPDATE 1995 ; GET 1995"
    assert evaluate(code) == "7"


def test_a_probe_sees_operands():
    seen = []

    def probe(instruction):
        if instruction.name in ("COMPARE", "LOOP"):
            return lambda *operands: seen.append((instruction.name, *operands))
        return None

    inner = "LAMBDA int bool { PUSH int 2 ; COMPARE ; EQ } ; PUSH int 5 ; EXEC"
    run_code(block(f"PUSH bool True ; LOOP {{ {inner} }}"), probe=probe)
    assert seen == [("LOOP", True), ("COMPARE", 2, 5), ("LOOP", False)]


def test_a_trace_shows_instruction_stack_and_gas():
    steps = []
    run_code(block("PUSH nat 1 ; UNIT ; DIP { SOME }"), trace=steps.append)
    assert [(s.instruction_text(), s.event, s.stack_text(), s.gas) for s in steps] == [
        ("PUSH nat 1", "done", "[ 1 ]", 10),
        ("UNIT", "done", "[ Unit : 1 ]", 10),
        ("DIP", "enters", "[ 1 ]", 10),
        ("SOME", "done", "[ Some 1 ]", 10),
        ("DIP", "done", "[ Unit : Some 1 ]", 35),
    ]
