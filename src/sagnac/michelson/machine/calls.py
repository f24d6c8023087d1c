"""The machine's entry points. A failure is a result, and no run changes its inputs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any

from sagnac.michelson import binary
from sagnac.michelson.chain import Account
from sagnac.michelson.checker.code_reader import CodeReader
from sagnac.michelson.checker.constants import expand_constants
from sagnac.michelson.checker.entrypoints import Entrypoint
from sagnac.michelson.checker.typed import Block, Script
from sagnac.michelson.failure import Failure
from sagnac.michelson.machine import runtime
from sagnac.michelson.machine.context import Context, Probe, Run, Tracer
from sagnac.michelson.machine.emitter import locate
from sagnac.michelson.machine.lazy_storage import as_stored
from sagnac.michelson.machine.outcome import Outcome, Result
from sagnac.michelson.machine.translator import HALT, PLAIN, TRACING, Translator
from sagnac.michelson.micheline import Node
from sagnac.michelson.types import Type
from sagnac.michelson.values import Lambda, Value
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.structs import replace

_END = HALT + 15
_TOO_DEEP = (
    "calls nest deeper than this machine can follow; "
    "on the chain, calls that never return end with gas exceeded"
)


class Contract:
    """A script to call many times. Each part of it is translated when it first runs.

    `probe` also sees the lambdas and the views of other contracts that its calls run.
    """

    def __init__(self, script: Script, probe: Probe | None = None) -> None:
        self.script = script
        self._plain = Translator(probe) if probe else PLAIN
        self._tracing = Translator(probe, traces=True) if probe else TRACING

    def call(
        self,
        parameter: Value,
        storage: Value,
        context: Context | None = None,
        entrypoint: str = "default",
        trace: Tracer | None = None,
    ) -> Outcome:
        """One call on machine values. The gas limit bounds the code's run, not the other parts."""
        target = _entrypoint(self.script, entrypoint)
        run = Run(context or Context(), self._tracing if trace else self._plain, trace)
        outcome = Outcome(run, self.script, target, parameter, storage)
        code = run.translator.function(self.script.code)
        _execute(outcome, run, code, (target.wrap(parameter), storage))
        return outcome

    def view(
        self, name: str, argument: Value, storage: Value, context: Context | None = None
    ) -> Result:
        """One of the script's views, alone."""
        run = Run(context or Context(), self._plain, None)
        code = run.translator.function(self.script.views[name].code)
        return _execute(Result(run), run, code, (argument, storage))

    def execute(self, function: Lambda, argument: Value, context: Context | None = None) -> Result:
        """A lambda, alone, under this contract's probe."""
        run = Run(context or Context(), self._plain, None)
        return _execute(Result(run), run, runtime.execute, argument, function)


class _LiteralReader(CodeReader):
    def contract(self, address: Value, wanted: Type) -> Value:
        # A parameter that reaches a contract names contracts that exist, known here or not.
        unknown = address[0][0] and self.chain and not self.chain.parameter(address[0])
        return address if unknown else super().contract(address, wanted)


def run_script(
    script: Script,
    parameter: Node,
    storage: Node,
    context: Context | None = None,
    entrypoint: str = "default",
    trace: Tracer | None = None,
    *,
    on_chain: bool = True,
) -> Outcome:
    """One call on literals; a `Refusal` if they are ill-typed. The gas limit bounds every part.

    The contract exists at its own address. A `contract` literal may name an unknown `KT1`.
    With `on_chain`, big maps written out in the storage are paid for as if the chain held them.
    Without it they are new and free to read, as in `octez-client run script`.
    """
    context = context or Context()
    chain = copy(context.chain)
    context = replace(context, chain=chain)

    def read(node: Node, type_: Type) -> tuple[Value, int]:
        reader = _LiteralReader(chain=chain)
        return reader.data(expand_constants(node, chain.constants)[0], type_), reader.gas

    state, state_gas = read(storage, script.storage)
    if on_chain:
        state = as_stored(state, script.storage)
    own = Account(script, state, context.balance)
    chain.accounts = {context.self_address[0]: own, **chain.accounts}
    argument, argument_gas = read(parameter, _entrypoint(script, entrypoint).type)
    outcome = Contract(script).call(argument, state, context, entrypoint, trace)
    outcome.written_parameter = binary.size(parameter), argument_gas
    if not on_chain:
        outcome.written_storage = binary.size(storage), state_gas
    outcome.enforce_limit()
    return outcome


def run_code(
    block: Block,
    stack: Sequence[Value] = (),
    context: Context | None = None,
    trace: Tracer | None = None,
    probe: Probe | None = None,
) -> Result:
    """Checked code on values of its `before` types, top first."""
    translator = Translator(probe, bool(trace)) if probe else TRACING if trace else PLAIN
    run = Run(context or Context(), translator, trace)
    return _execute(Result(run), run, translator.function(block), *stack)


def run_lambda(function: Lambda, argument: Value, context: Context | None = None) -> Result:
    run = Run(context or Context(), PLAIN, None)
    return _execute(Result(run), run, runtime.execute, argument, function)


def _entrypoint(script: Script, name: str) -> Entrypoint:
    found = script.interface.find(name)
    if found is None:
        hint = did_you_mean(name, script.entrypoints) or "it has " + ", ".join(script.entrypoints)
        raise Refusal.at(None, f"this contract has no entrypoint `{name}`", hint)
    return found


def _execute(result: Result, run: Run, code: Callable[..., Any], *stack: Value) -> Result:
    limit = run.context.gas_limit
    failure = None
    try:
        left, *result.stack = code(run, limit, *stack)
        left -= _END
    except Failure as raised:
        failure = raised
        if failure.instruction is None:
            locate(failure, raised)
        failure.__traceback__ = None
        left = failure.gas_left or 0
    except RecursionError as error:
        failure = Failure("unsupported", _TOO_DEEP)
        locate(failure, error)
        left = failure.gas_left or 0
    if failure and failure.kind == "gas":
        left = 0
    elif left < 0:
        instruction = failure.instruction if failure else None
        failure, left, result.stack = Failure.out_of_gas(), 0, []
        failure.instruction = instruction
    result.failure = failure
    result.interpretation = max(limit - left - run.big_map_gas, 0)
    return result
