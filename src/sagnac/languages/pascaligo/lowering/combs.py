"""`Layout.convert_to_right_comb` and its kin."""

from __future__ import annotations

from sagnac.core import build as b
from sagnac.core import terms
from sagnac.core import types as core
from sagnac.core.terms import Arm, Binding, CasePattern, Term, Variable
from sagnac.languages.pascaligo.checking.types import Row
from sagnac.languages.pascaligo.lowering.library import shared


def convert_comb(recipe: str, value: Term, result: core.Type, plain: Row) -> Term:
    """Moves the members between the plain type and the same type laid out as the comb."""
    to_comb = recipe.startswith("to")
    plain_type = value.type if to_comb else result
    assert not isinstance(plain_type, core.Basic)
    leaves = [core.Leaf(index) for index in plain.arrangement.settled().order]
    layout = core.comb(leaves)
    if "left" in recipe:
        layout = leaves[0]
        for leaf in leaves[1:]:
            layout = core.Fork(layout, leaf)
    make = core.variant if plain.name == "variant" else core.record
    comb = make(plain_type.names, plain_type.args, layout)
    if to_comb:
        return b.cast(_moved(value, comb), result)
    return _moved(b.cast(value, comb), result)


def _moved(value: Term, type_: core.Type) -> Term:
    places = range(len(type_.args))
    if isinstance(type_, core.Product):
        return shared(
            (value,), lambda whole: b.product(type_, [b.access(whole, i) for i in places])
        )
    arms = []
    for index in places:
        payload = Variable("payload", type_.args[index])
        body = terms.Construct(index, b.var(payload), type_)
        arms.append(Arm(CasePattern(index, Binding(payload)), body))
    return terms.Match(value, tuple(arms), type_, value.span)
