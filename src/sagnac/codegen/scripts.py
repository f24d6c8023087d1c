"""Contracts and expressions, from the core to Michelson."""

from __future__ import annotations

from collections.abc import Collection
from functools import cache
from itertools import islice

from sagnac.codegen.placement import place
from sagnac.codegen.script.verbatim import Verbatim
from sagnac.codegen.selection import select
from sagnac.codegen.views import check_view
from sagnac.core.contract import Contract
from sagnac.core.layout import michelson_type, stack_type
from sagnac.core.terms import Term
from sagnac.michelson import types as m
from sagnac.michelson.binary import size
from sagnac.michelson.micheline import Prim, Seq, String
from sagnac.optimise.flow.steps import Function, Step, all_steps
from sagnac.optimise.joins import pair_types
from sagnac.optimise.lowering.roots import lower_entries, lower_expression
from sagnac.optimise.pipeline import leave_as_written, optimise
from sagnac.source.diagnostics import Refusal

# In a function of so few steps every byte shows, and trying several choices costs no time.
_FEW_STEPS = 24
_BIASES = (0, 6, -4)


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

    main, *views = _lowered(contract, False)
    shown = [show_function("main", optimise(main, _opened(contract)))]
    for view, function in zip(contract.views, views, strict=True):
        shown.append(show_function(f"view {view.name}", optimise(function)))
    return "\n\n".join(shown)


def _lowered(contract: Contract, stepwise: bool) -> list[Function]:
    functions = [contract.main, *[view.function for view in contract.views]]
    return lower_entries(contract.declarations, functions, stepwise)


def _opened(contract: Contract) -> set[m.Type]:
    """The storage is opened once and put together once, so its records travel as fields."""
    return set(pair_types(m.pair(m.list_(m.OPERATION), stack_type(contract.storage))))


class _Generator:
    def __init__(self, optimising: bool) -> None:
        self._optimising = optimising

    def script(self, contract: Contract) -> Seq:
        main, *views = _lowered(contract, not self._optimising)
        sections = [
            Prim("parameter", (michelson_type(contract.parameter, root_annotation=True),)),
            Prim("storage", (michelson_type(contract.storage),)),
            Prim("code", (self.root(main, _opened(contract)),)),
        ]
        for view, function in zip(contract.views, views, strict=True):
            types = michelson_type(view.argument), michelson_type(view.result)
            code = self.root(function, (), is_view=True)
            sections.append(Prim("view", (String(view.name), *types, code)))
        return Seq(sections)

    def root(self, function: Function, opened: Collection[m.Type], is_view: bool = False) -> Seq:
        """Both levels accept the same programs, so what one must refuse is left to the other.

        As written, a dead variable may seem to copy a ticket, or a view to make an operation.
        """
        refusals = []
        for optimising in (self._optimising, not self._optimising):
            try:
                code = self._root(function, opened, optimising)
                if is_view:
                    check_view(code, function.span)
                return code
            except Refusal as refusal:
                refusals.append(refusal)
        raise refusals[0]

    def _root(self, function: Function, opened: Collection[m.Type], optimising: bool) -> Seq:
        if not optimising:
            return self._code(leave_as_written(function))
        choices = [optimise(function, opened)]
        if _passes_records_whole(choices[0], opened):
            choices.append(optimise(function, ()))
        return min(map(self._code, choices), key=size)

    def _code(self, function: Function) -> Seq:
        nested = cache(self._nested)
        small = (
            self._optimising
            and next(islice(all_steps(function.body), _FEW_STEPS, None), None) is None
        )
        choices = [
            place(select(function.body, nested, function.span, bias), function.span)
            for bias in (_BIASES if small else _BIASES[:1])
        ]
        return min(choices, key=size) if small else choices[0]

    def _nested(self, step: Step) -> Prim:
        inner = step.detail
        if isinstance(inner, Function):
            types = map(m.to_micheline, step.outs[0].type.args)
            return Prim("LAMBDA_REC" if inner.recursive else "LAMBDA", (*types, self._code(inner)))
        script = self.script(inner) if isinstance(inner, Contract) else Verbatim(inner.items)
        return Prim("CREATE_CONTRACT", (script,))


def _passes_records_whole(function: Function, opened: Collection[m.Type]) -> bool:
    """Whether lambdas hand back the storage, or a part of it. It may then be best left whole."""
    results = [
        out.type for step in all_steps(function.body) if step.op == "EXEC" for out in step.outs
    ]
    return any(type_ in opened for result in results for type_ in pair_types(result))
