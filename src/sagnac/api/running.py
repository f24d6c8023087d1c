"""One call of a contract, on values written in its own language."""

from __future__ import annotations

from collections.abc import Callable

from sagnac.api.arguments import Argument, read_michelson, read_parameter, read_storage
from sagnac.api.evaluating import evaluate
from sagnac.api.failures import Failed, explain
from sagnac.api.guarding import UsageError
from sagnac.api.units import Unit
from sagnac.core.contract import View
from sagnac.core.layout import decode
from sagnac.michelson.machine.context import Tracer
from sagnac.michelson.micheline import Node, Prim
from sagnac.michelson.printer import to_line
from sagnac.michelson.types import UNIT
from sagnac.source.structs import Struct
from sagnac.source.text import Source
from sagnac.testing.calls import CallResult, CallSettings, find_type, run_call


class Call(Struct, frozen=True, kw_only=True):
    """Without a parameter it is `Unit`, and without a storage the one that the source states."""

    main: str | None = None
    parameter: Source | None = None
    storage: Source | None = None
    entrypoint: str | None = None
    view: str | None = None
    michelson: bool = False
    settings: CallSettings = CallSettings()


class Ran(Struct, frozen=True):
    """`show` writes the new storage, or the view's result, as the arguments were written."""

    result: CallResult
    show: Callable[[Node], str]
    failed: Failed | None


def run(unit: Unit, call: Call, trace: Tracer | None = None) -> Ran:
    script = unit.runnable(call.main)
    in_source = not (call.michelson or unit.is_script)
    entrypoint = (call.entrypoint or "default").removeprefix("%")
    takes = find_type(script, call.view or entrypoint, view=bool(call.view))
    if call.parameter is None:
        if takes is not UNIT:
            raise UsageError("PARAMETER is needed, since its type is not unit")
        parameter = Argument(Prim("Unit"))
    elif call.view is None:
        parameter = read_parameter(
            unit, call.main, call.parameter, entrypoint, call.settings, call.michelson
        )
    elif in_source:
        expression = unit.program.expression(call.parameter, _view(unit, call).argument)
        parameter = Argument(evaluate(unit, expression, call.settings, trusting=True).node)
    else:
        parameter = read_michelson(unit, call.parameter, takes)
    storage = read_storage(unit, call.main, call.storage, call.settings, call.michelson)
    result = run_call(
        script,
        parameter.node,
        storage.node,
        entrypoint=entrypoint,
        view=call.view,
        settings=call.settings,
        trace=trace,
        legacy=unit.options.legacy,
        constants=unit.constants,
    )
    if not in_source:
        return Ran(result, to_line, explain(result.failure, (), None) if result.failure else None)

    contract, show = unit.contract(call.main), unit.program.show
    terms = [contract.main, *(let.value for let in contract.declarations)]
    terms += [view.function for view in contract.views]
    failed = explain(result.failure, terms, show) if result.failure else None
    if call.view is None:
        return Ran(result, storage.show_alike, failed)
    return Ran(result, lambda node: show(decode(node, _view(unit, call).result)), failed)


def _view(unit: Unit, call: Call) -> View:
    return next(view for view in unit.contract(call.main).views if view.name == call.view)
