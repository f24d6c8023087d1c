"""Core to Michelson: instructions, their places on the stack, and a pass over the script."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sagnac.core.contract import Contract
    from sagnac.core.terms import Term
    from sagnac.michelson.micheline import Seq


def compile_contract(contract: Contract, optimise: bool = True) -> Seq:
    from sagnac.codegen import scripts

    return scripts.compile_contract(contract, optimise)


def compile_term(term: Term, optimise: bool = True) -> Seq:
    from sagnac.codegen import scripts

    return scripts.compile_term(term, optimise)


def show_optimised(contract: Contract) -> str:
    from sagnac.codegen import scripts

    return scripts.show_optimised(contract)
