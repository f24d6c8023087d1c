"""Contracts and expressions, from the core to Michelson."""

from __future__ import annotations

from collections.abc import Collection

from sagnac.codegen.placement import place
from sagnac.codegen.script.verbatim import Verbatim
from sagnac.codegen.selection import select
from sagnac.core.contract import Contract
from sagnac.core.layout import michelson_type, stack_type
from sagnac.core.terms import Term
from sagnac.michelson import types as m
from sagnac.michelson.binary import size
from sagnac.michelson.micheline import Prim, Seq, String
from sagnac.optimise.flow.steps import Function, Step
from sagnac.optimise.joins import pair_types
from sagnac.optimise.lowering.roots import lower_entry, lower_expression
from sagnac.optimise.pipeline import leave_as_written, optimise


def compile_contract(contract: Contract, optimise: bool = True) -> Seq:
    """The whole script. Its instructions carry the spans of their source."""
    script = _Generator(optimise).script(contract)
    if optimise:
        from sagnac.codegen.script.pipeline import improve_script

        return improve_script(script, own=True)
    return script


def compile_term(term: Term, optimise: bool = True) -> Seq:
    """Code that leaves the value of a closed term on an empty stack."""
    code = _Generator(optimise).root(lower_expression(term, not optimise), ())
    if optimise:
        from sagnac.codegen.script.pipeline import improve_code

        return improve_code(code, ())
    return code


def show_optimised(contract: Contract) -> str:
    """The entry point and the views in the flow form, after the optimiser."""
    from sagnac.optimise.flow.printer import show_function

    roots = [("main", contract.main), *[(f"view {v.name}", v.function) for v in contract.views]]
    return "\n\n".join(
        show_function(title, optimise(lower_entry(contract.declarations, function)))
        for title, function in roots
    )


class _Generator:
    def __init__(self, optimising: bool) -> None:
        self._optimising = optimising

    def script(self, contract: Contract) -> Seq:
        def code(function: Term, opened: Collection[m.Type]) -> Seq:
            return self.root(
                lower_entry(contract.declarations, function, not self._optimising), opened
            )

        storage = stack_type(contract.storage)
        opened = {m.pair(m.list_(m.OPERATION), storage), *pair_types(storage)}
        sections = [
            Prim("parameter", (michelson_type(contract.parameter, root_annotation=True),)),
            Prim("storage", (michelson_type(contract.storage),)),
            Prim("code", (code(contract.main, opened),)),
        ]
        for view in contract.views:
            types = michelson_type(view.argument), michelson_type(view.result)
            sections.append(Prim("view", (String(view.name), *types, code(view.function, ()))))
        return Seq(sections)

    def root(self, function: Function, opened: Collection[m.Type]) -> Seq:
        if not self._optimising:
            return self._code(leave_as_written(function))
        choices = (opened, ()) if opened else ((),)
        return min([self._code(optimise(function, choice)) for choice in choices], key=size)

    def _code(self, function: Function) -> Seq:
        return place(select(function.body, self._nested, function.span), function.span)

    def _nested(self, step: Step) -> Prim:
        inner = step.detail
        if isinstance(inner, Function):
            types = map(m.to_micheline, step.outs[0].type.args)
            return Prim("LAMBDA_REC" if inner.recursive else "LAMBDA", (*types, self._code(inner)))
        script = self.script(inner) if isinstance(inner, Contract) else Verbatim(inner.items)
        return Prim("CREATE_CONTRACT", (script,))
