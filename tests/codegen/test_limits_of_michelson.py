"""Programs that Michelson's own rules make hard: tickets, closures, SELF and embedded code."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from sagnac.codegen import compile_contract, compile_term
from sagnac.core import build, types
from sagnac.core.terms import Variable
from sagnac.michelson.checker.scripts import check_script
from sagnac.michelson.printer import to_line
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source, Span
from tests.cli.driver import output_of
from tests.differential.judging import contract_of

both_levels = pytest.mark.parametrize("optimise", [False, True])


def contract(parameter, storage, body, declarations=""):
    return contract_of(f"""{declarations}
        function main (const p : {parameter}; var s : {storage}) : list (operation) * ({storage}) is
          ((nil : list (operation)), {body})""")


def instructions(made, optimise):
    script = compile_contract(made, optimise)
    check_script(script)
    return to_line(script.items[2])


@both_levels
@pytest.mark.parametrize(
    ("parameter", "storage", "body"),
    [
        ("ticket (int) * nat", "option (ticket (int)) * nat", "(Some (p.0), p.1 + s.1)"),
        ("option (ticket (int))", "option (ticket (int))", "case p of [ None -> s | any -> any ]"),
        (
            "option (ticket (int)) * bool",
            "option (ticket (int)) * bool",
            "case p of [ (Some (_), True) -> s | other -> other ]",
        ),
        (
            "list (nat)",
            "ticket (int) * nat",
            "{ for n in list p { s.1 := s.1 + n } } with s",
        ),
        (
            "ticket (int)",
            "option (ticket (int))",
            "case Tezos.read_ticket (p) of [ ((_, (_, n)), t) -> if n > 1n then Some (t) else s ]",
        ),
    ],
)
def test_a_ticket_is_moved_and_never_copied(parameter, storage, body, optimise):
    assert "PAIR" in instructions(contract(parameter, storage, body), optimise)


@both_levels
def test_a_ticket_that_is_used_twice_is_refused(optimise):
    span = Span(Source("twice", "p"), 0, 1)
    ticket = Variable("p", types.ticket(types.INT))
    twice = build.tuple_of(build.var(ticket), build.var(ticket))
    with pytest.raises(Refusal, match="used more than once") as refused:
        compile_term(build.function(ticket, twice, span), optimise)
    assert refused.value.errors[0].span == span


@both_levels
def test_a_stored_closure_cannot_hold_a_big_map(optimise):
    made = contract(
        "big_map (int, int)", "int -> bool", "function (const k : int) is Big_map.mem (k, p)"
    )
    with pytest.raises(Refusal, match="captures a value of type big_map int int"):
        compile_contract(made, optimise)


@both_levels
def test_a_function_that_is_only_called_may_use_a_big_map(optimise):
    body = """{ function has (const k : int) : bool is Big_map.mem (k, p) }
              with both (has, s.0, s.1)"""
    both = "function both (const f : int -> bool; const a : int; const b : int) is"
    both += " (if f (a) then b else a, if f (b) then a else 0)"
    assert "MEM" in instructions(contract("big_map (int, int)", "int * int", body, both), optimise)


@both_levels
def test_self_is_never_left_inside_a_lambda(optimise):
    me = """function me (const _ : unit) is
              Tezos.address ((Tezos.self ("%default") : contract (unit)))"""
    code = instructions(contract("unit", "address * address", "(me (p), me (Unit))", me), optimise)
    assert "SELF" in code and "lambda" not in code.lower()


@both_levels
def test_nothing_follows_embedded_code_that_always_fails(optimise):
    body = "s + ([%Michelson ({| { FAILWITH } |} : int -> int)]) (p)"
    assert "FAILWITH" in instructions(contract("int", "int", body), optimise)


@both_levels
def test_a_stored_lambda_in_michelson_keeps_its_code(optimise):
    body = "[%Michelson ({| { DUP; DROP; PUSH int 0; ADD } |} : int -> int)]"
    code = instructions(contract("unit", "int -> int", body), optimise)
    assert "{ DUP ; DROP ; PUSH int 0 ; ADD }" in code


@pytest.mark.parametrize("level", [(), ("-O0",)])
def test_more_live_values_than_an_instruction_reaches(tmp_path, level):
    count = 1030
    lets = "".join(f"const x{i} : tez = p + {i}mutez;" for i in range(count))
    total = " + ".join(f"x{i} + x{i}" for i in range(count))
    source = tmp_path / "wide.ligo"
    source.write_text(f"""function main (const p : tez; const _ : tez) : list (operation) * tez is
        {{ {lets} }} with ((nil : list (operation)), {total})""")
    ran = output_of("run", source, "1mutez", "0mutez", "--json", *level)
    assert f'"{count * (count + 1)}"' in ran


def test_the_script_is_the_same_under_every_hash_seed():
    example = Path(__file__).parents[2] / "examples" / "auction.ligo"
    scripts = {
        subprocess.run(
            [sys.executable, "-m", "sagnac", "compile", example, "--format", "hex"],
            env=os.environ | {"PYTHONHASHSEED": seed},
            capture_output=True,
            check=True,
        ).stdout
        for seed in ("1", "2", "3")
    }
    assert len(scripts) == 1
