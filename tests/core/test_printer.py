"""The printer's layout and naming. The stepper's reductions show each form on one line."""

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.contract import Contract
from sagnac.core.printer import show_contract, show_line, show_pattern, show_type
from sagnac.core.variables import free_variables
from tests.core.stepper.notation import POINT, SHAPE, add, assign, block, fun, let, match, op, term

x, other = c.Variable("x", t.INT), c.Variable("x", t.INT, mutable=True)


def test_a_contract_is_indented():
    given = c.Variable("given", t.pair(SHAPE, t.INT))
    chosen = match(
        b.access(term(given), 0), (c.CasePattern(1, c.Binding(other)), other), (b.WILDCARD, x)
    )
    main = fun(given, block(let(other, 0), (c.Collection((), t.list_of(t.OPERATION)), chosen)))
    assert show_contract(Contract(SHAPE, t.INT, (let(x, 1),), main)).splitlines() == [
        "parameter [Dot | Line of int]",
        "storage int",
        "let x = 1",
        "main = fun (given : ([Dot | Line of int] * int)) -> {",
        "  var x'2 := 0;",
        "  (list [], match given.0 {",
        "    | Line(var x'3) -> x'3",
        "    | _ -> x",
        "  })",
        "}",
    ]


def test_a_bound_variable_never_looks_like_a_free_one():
    assert show_line(block(let(other, x), add(other, x))) == "{ var x'2 := x; x'2 + x }"


def test_operands_are_bracketed():
    assert show_line(op("SUB", 1, op("SUB", -2, 3))) == "1 - ((-2) - 3)"


def test_a_huge_number_is_printed():
    assert show_line(term(10**5000)) == "1" + "0" * 5000


def test_types_and_patterns():
    assert show_type(t.map_of(t.NAT, POINT)) == "map(nat, record [x : int; y : int])"
    pattern = c.ProductPattern((c.LiteralPattern(1), b.WILDCARD))
    assert show_pattern(pattern, POINT) == "record [x = 1; y = _]"


def test_free_variables_are_those_read_or_assigned_outside_their_scope():
    assert free_variables(block(assign(other, 1), let(x, x), x)) == (other, x)
    assert free_variables(term((fun(x, x), block(let(other, 1), other)))) == ()
    assert free_variables(term((fun(x, x), x))) == (x,)
