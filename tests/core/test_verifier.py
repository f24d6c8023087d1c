"""The verifier refuses each kind of ill-formed core. The stepper's tests show what it accepts."""

import pytest

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.contract import Contract, View
from sagnac.core.verifier import verify_contract, verify_term
from sagnac.source.diagnostics import InternalError
from tests.core.stepper.notation import (
    POINT,
    SHAPE,
    SKIP,
    assign,
    block,
    collection,
    fun,
    let,
    mapping,
    match,
    op,
    point,
    term,
)

x, v = c.Variable("x", t.INT), c.Variable("v", POINT, mutable=True)
ONE, ORIGIN, ANY = term(1), point(0, 0), b.WILDCARD
IDENTITY = fun(x, x)

ILL_FORMED = [
    (term(x), "`x` is not in scope"),
    (term((block(let(x, 1), x), x)), "`x` is not in scope"),
    (block(let(x, x), 1), "`x` is not in scope"),
    (match(1, (c.Binding(x), 0), (ANY, x)), "`x` is not in scope"),
    (block(let(x, 1), c.Var(x, t.NAT)), "the variable is nat, not int"),
    (block(let(x, "a"), 1), "`x` is int, not string"),
    (block(let(x, 1), assign(x, 2), 1), "`x` is not mutable"),
    (block(let(v, ORIGIN), assign(v, "a", 0), 1), "the value is string, not int"),
    (block(let(v, ORIGIN), assign(v, 1, 2), 1), "has no field 2"),
    (block(ONE, 1), "a statement is int, not unit"),
    (c.Block((SKIP,), ONE, t.NAT), "result is int, not nat"),
    (block(c.Let(c.LiteralPattern(1), ONE), 1), "may not match"),
    (block(c.Let(c.ProductPattern((c.Binding(x),) * 2), ORIGIN), 1), "binds `x` twice"),
    (block(c.Let(c.ProductPattern((ANY,)), ORIGIN), 1), "a pattern of 1 fields"),
    (c.Literal(-1, t.NAT), "not a nat"),
    (c.Literal(2**63, t.MUTEZ), "not a mutez"),
    (c.Literal(True, t.INT), "not a int"),
    (c.Builtin("ADD", (ONE, term("a")), t.INT), r"ADD does not take \(int, string\)"),
    (c.Builtin("ADD", (ONE, ONE), t.NAT), "the result is nat, not int"),
    (c.Builtin("PLUS", (), t.NAT), "no built-in PLUS"),
    (op("EQ", [1], [1]), "cannot be compared"),
    (op("PACK", mapping("big_map", (1, 1))), "cannot be packed"),
    (b.cast(ONE, t.NAT), "the shape of the argument"),
    (c.Apply(IDENTITY, term("a"), t.INT), "the function is"),
    (c.Lambda(x, ONE, t.function(t.INT, t.NAT)), "the function is"),
    (c.Build(((0, ONE), (0, ONE)), POINT), "each field must be given once"),
    (point(1, "a"), "field 1 is string"),
    (c.Access(ORIGIN, 0, t.NAT), "the field is nat"),
    (c.Update(ORIGIN, (0,), SKIP, POINT), "the value is unit"),
    (c.Construct(1, SKIP, SHAPE), "the payload is unit"),
    (c.Construct(2, ONE, SHAPE), "no constructor 2"),
    (c.Construct(1, b.UNIT, t.BOOL), "not a variant or option"),
    (collection("list", 1, "a"), "an item is string"),
    (collection("set", [1]), "cannot be compared"),
    (mapping("map", (1, 1), (2, "a")), "a value is string"),
    (c.Lookup(mapping("map", (1, 1)), ONE, t.INT), "the result is int"),
    (match(1, (c.LiteralPattern(0), 0)), "not complete"),
    (match(1, (c.LiteralPattern("a"), 0), (ANY, 0)), "not a int"),
    (b.if_(term(True), ONE, b.fail("no")), "this arm is unit, not int"),
    (c.While(ONE, SKIP, t.UNIT), "the condition is int"),
    (c.ForEach(ANY, ONE, SKIP, t.UNIT), "not a list or set or map"),
    (c.MapEach(ANY, term([1]), SKIP, t.list_of(t.INT)), r"not list\(unit\)"),
    (c.Iterate(ANY, ONE, ONE, t.INT), "the body is int"),
    (c.Ascribe(ONE, t.NAT), "the subject is int"),
]


@pytest.mark.parametrize(("ill_formed", "problem"), ILL_FORMED)
def test_refuses(ill_formed, problem):
    with pytest.raises(InternalError, match=problem):
        verify_term(ill_formed)


def test_a_contract_needs_only_the_michelson_shape_of_its_functions():
    where = c.Variable("where", POINT)
    main = fun(where, (c.Collection((), t.list_of(t.OPERATION)), x))
    view = View("first", t.INT, t.INT, fun(where, x))
    verify_contract(Contract(t.INT, t.INT, (let(x, 1),), main, (view,)))
    for contract, problem in [
        (Contract(t.NAT, t.INT, (let(x, 1),), main), "the shape of this function"),
        (Contract(t.INT, t.INT, (), main), "not in scope"),
        (Contract(t.INT, t.INT, (let(x, 1),), main, (view, view)), "two views"),
    ]:
        with pytest.raises(InternalError, match=problem):
            verify_contract(contract)
