"""Valid programs that break an assumption which a pass could make, and that are rarely drawn."""

import random

import pytest

from sagnac.codegen import compile_contract
from sagnac.codegen.placement import place
from sagnac.codegen.selection import select
from sagnac.michelson.checker.scripts import check_script
from sagnac.michelson.printer import to_line
from sagnac.optimise.lowering.roots import lower_entries
from sagnac.optimise.pipeline import optimise as optimised
from sagnac.source.diagnostics import Refusal
from tests.cli.driver import output_of, sagnac
from tests.codegen.test_limits_of_michelson import both_levels, contract, instructions
from tests.differential.inputs import Call, random_context, random_value
from tests.differential.judging import contract_of
from tests.differential.outcomes import by_stepper, on_machine

either_level = pytest.mark.parametrize("level", [(), ("-O0",)])


def assert_agrees(made, optimise, calls=10):
    script = check_script(compile_contract(made, optimise))
    rng = random.Random(0)
    for _ in range(calls):
        values = [random_value(rng, type_) for type_ in (made.parameter, made.storage)]
        call = Call(*values, random_context(rng))
        assert on_machine(script, made, call) == by_stepper(made, call), call


def test_checks_of_a_head_and_of_a_tail_are_not_one_check():
    def side(pattern, size, result):
        return f"""case p.1 of [ nil -> (failwith ("empty") : nat)
            | {pattern} -> if {size} = 0n then (failwith ("zero") : nat) else {result} ]"""

    first = side("h # _", "String.length (h)", "s + 2n")
    second = side("_ # t", "List.length (t)", "s * 3n")
    made = contract("bool * list (string)", "nat", f"if p.0 then {first} else {second}")
    assert_agrees(made, True, calls=60)


@both_levels
def test_a_lambda_inside_embedded_code_packs_as_written(optimise):
    code = "{ DROP; LAMBDA int int { DUP; DROP; PUSH int 0; ADD }; PACK }"
    made = contract("int", "bytes", f"([%Michelson ({{| {code} |}} : int -> bytes)]) (p)")
    assert_agrees(made, optimise, calls=1)


def test_a_script_inside_embedded_code_is_originated_as_written():
    script = "{ parameter unit ; storage int ; code { DUP ; DROP ; CDR ; NIL operation ; PAIR } }"
    code = f"{{ PUSH mutez 0; NONE key_hash; CREATE_CONTRACT {script}; DROP }}"
    made = contract("int", "address", f"([%Michelson ({{| {code} |}} : int -> address)]) (p)")
    assert script in instructions(made, True)


@either_level
@pytest.mark.parametrize(
    ("type_", "use"),
    [
        ("int * int", "(k.0 + p, k.1)"),
        ("int * int * int", "{ var r := k; r.1 := p + k.2 } with r"),
        ("list (int)", "1 # 2 # k"),
    ],
)
def test_a_global_constant_is_taken_apart_and_extended(tmp_path, level, type_, use):
    name = "expruQN5r2umbZVHy6WynYM8f71F8zS4AERz9bugF8UkPBEqrHLuU8"
    source = tmp_path / "constant.ligo"
    source.write_text(f"""const k : {type_} = Tezos.constant ("{name}")
        function main (const p : int; const _ : {type_}) is ((nil : list (operation)), {use})""")
    assert name in output_of("compile", source, *level)


_CHECK = """function check (const t : ticket (int); const k : nat) : ticket (int) is
    if k * k + 12345n > k * 777n + 12000n then case Tezos.read_ticket (t) of [
      ((a, (c, n)), _) -> failwith ((a, c * 1234567 + 77, n * 1000n + 3n, "bad", Bytes.pack (n))) ]
    else t"""
_EITHER = "type either is A of nat | B of option (ticket (int))"
_LINEAR = {
    "consumed only on the way to a failure": (
        "ticket (int) * ticket (int) * ticket (int) * ticket (int) * nat",
        "list (ticket (int))",
        """case p of [ (a, b, c, d, k) ->
            check (a, k) # check (b, k + 1n) # check (c, k * 2n) # check (d, k * k) # s ]""",
        _CHECK,
    ),
    "made twice without a ticket": ("nat", "either * either", "(A (p), A (p))", _EITHER),
    "joined twice without a ticket": (
        "nat",
        "either * either * nat",
        "if p > 1n then (A (p), A (p), p + 1n) else (B (None), B (None), p * 2n)",
        _EITHER,
    ),
    "moved on from a variable in a branch": (
        "ticket (int) * nat",
        "option (ticket (int))",
        """{ var (t, n) := p;
             if n > 1n then { t := Option.unopt (Tezos.create_ticket (1, n)); s := Some (t) }
           } with s""",
    ),
    "moved on from a variable in a loop": (
        "list (nat)",
        "list (ticket (int))",
        """{ var t : option (ticket (int)) := None;
             for n in list p {
               t := Tezos.create_ticket (1, n);
               case t of [ None -> skip | Some (x) -> s := x # s ] }
           } with s""",
    ),
    "matched twice as one constant": (
        "unit",
        "option (ticket (int)) * option (ticket (int))",
        """case ((None : option (ticket (int))), (None : option (ticket (int)))) of [
             (Some (a), Some (b)) -> (Some (b), Some (a)) | (a, b) -> (b, a) ]""",
    ),
}


@both_levels
@pytest.mark.parametrize("name", _LINEAR)
def test_a_linear_program_is_accepted(name, optimise):
    assert "PAIR" in instructions(contract(*_LINEAR[name]), optimise)


@pytest.mark.parametrize("name", _LINEAR)
def test_the_optimiser_keeps_a_program_linear(name):
    made = contract(*_LINEAR[name])
    [main] = lower_entries(made.declarations, [made.main])

    def code(function):
        return place(select(function.body, lambda step: code(step.detail), None), None)

    assert code(optimised(main)).items


@both_levels
def test_a_function_that_reads_a_big_map_is_passed_far_down(optimise):
    functions = "function h0 (const g : int -> bool) : bool is g (1)\n" + "".join(
        f"function h{i + 1} (const g : int -> bool) is h{i} (function (const x : int) is g (x - 1))"
        for i in range(12)
    )
    body = "h12 (function (const k : int) is Big_map.mem (k + 12, p))"
    assert_agrees(contract("big_map (int, int)", "bool", body, functions), optimise)


@both_levels
def test_a_view_ignores_what_only_the_entry_point_uses(optimise):
    made = contract_of("""
        const me = Tezos.address ((Tezos.self ("%default") : contract (int)))
        const undelegate = Tezos.set_delegate ((None : option (key_hash)))
        function main (const _ : int; const _ : address) is (list [undelegate], me)
        [@view] function twice (const n : int; const _ : address) : int is n + n""")
    script = compile_contract(made, optimise)
    check_script(script)
    assert "SET_DELEGATE" in to_line(script.items[2])


@both_levels
def test_a_view_that_makes_an_operation_is_refused_where_it_does(optimise):
    made = contract_of("""function main (const p : int; const _ : int) is
          ((nil : list (operation)), p)
        [@view] function count (const _ : unit; const _ : int) : nat is
          List.length (list [Tezos.set_delegate ((None : option (key_hash)))])""")
    with pytest.raises(Refusal, match="a view cannot set a delegate") as refused:
        compile_contract(made, optimise)
    assert refused.value.errors[0].span.line == 4


@either_level
def test_a_type_that_the_back_end_makes_too_large_is_a_located_refusal(tmp_path, level):
    fields = ";".join(f"f{i} : int" for i in range(600))
    source = tmp_path / "large.ligo"
    source.write_text(f"""type r is record [{fields}]
        recursive function g (const a : r; const n : int) : r is
          if n < 0 then a else g (a with record [f1 = n], n - 1)
        function main (const p : int; const s : r) is ((nil : list (operation)), g (s, p))""")
    ran = sagnac("compile", source, *level)
    assert ran.status == 1 and "large.ligo:2:" in ran.err and "2001" in ran.err


@both_levels
def test_a_recursive_function_that_is_only_called_may_use_a_big_map(optimise):
    body = """{ recursive function count (const n : int) : int is
                  if n <= 0 then s else count (n - 1) + (if Big_map.mem (n, p) then 1 else 0)
              } with count (5)"""
    made = contract("big_map (int, int)", "int", body)
    assert_agrees(made, optimise)
    assert "APPLY" not in instructions(made, optimise)


@both_levels
def test_a_recursive_function_may_be_a_value_in_its_own_body(optimise):
    body = """{ recursive function g (const n : int) : int is
                  if n <= 0 or n > 3 then p else {
                    const h = if n = 2 then g else function (const m : int) is m + s
                  } with h (n - 1) + g (n - 1)
              } with g (3)"""
    assert_agrees(contract("int", "int", body), optimise)


@both_levels
def test_recursive_functions_that_call_each_other_are_each_written_once(optimise):
    functions = "function g0 (const x : int) is x * x\n" + "".join(
        f"""recursive function g{i + 1} (const x : int) : int is
              if x < 0 then g{i} (x) + 1 else g{i + 1} (x - 1) + g{i} (x + 1)\n"""
        for i in range(8)
    )
    assert instructions(contract("int", "int", "g8 (p)", functions), optimise).count("_REC") == 8


def test_a_function_may_call_more_functions_than_its_type_can_hold():
    declarations = "type r is record [" + ";".join(f"f{i} : int" for i in range(100)) + "]\n"
    through = "x"
    for i in range(6):
        declarations += f"function h{i} (const x : r) is x with record [f{i} = x.f{i + 1} + 1]\n"
        through = f"h{i} (h{i} ({through}))"
    declarations += f"function all (const x : r) is {through}"
    made = contract("int", "r", "{ const x = all (all (s)) } with " + through, declarations)
    assert_agrees(made, False, calls=1)


@both_levels
def test_functions_of_a_large_record_are_shared(optimise):
    declarations = "type r is record [" + ";".join(f"f{i} : int" for i in range(300)) + "]\n"
    declarations += "function g0 (const x : r) is x with record [f0 = x.f0 * x.f1]\n" + "".join(
        f"function g{i + 1} (const x : r) is g{i} (g{i} (x))\n" for i in range(10)
    )
    assert instructions(contract("int", "r", "g10 (s)", declarations), optimise).count("MUL") < 64


def test_a_function_that_is_handed_on_is_not_copied_without_end():
    parameters = "(const h : int -> int; const x : int)"
    functions = f"function g0 {parameters} is h (x)\n" + "".join(
        f"function g{i + 1} {parameters} is if x > {i} then g{i} (h, x - 1) else g{i} (h, x * 2)\n"
        for i in range(20)
    )
    made = contract("int", "int", "g20 (function (const y : int) is y * s, p)", functions)
    assert_agrees(made, True)
