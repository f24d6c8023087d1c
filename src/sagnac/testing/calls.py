"""One call of one contract: the step that `sagnac run` takes once and the chain takes often."""

from __future__ import annotations

from collections.abc import Mapping

from sagnac.michelson import costs, domain
from sagnac.michelson.chain import Account, Chain
from sagnac.michelson.checker.scripts import check_script, check_value
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.failure import Failure
from sagnac.michelson.machine.calls import Contract
from sagnac.michelson.machine.context import Context, Tracer
from sagnac.michelson.machine.gas import Gas
from sagnac.michelson.machine.lazy_storage import BigMapDiff, as_stored
from sagnac.michelson.machine.outcome import Outcome
from sagnac.michelson.micheline import Node
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import to_micheline
from sagnac.michelson.values import Operation, Value
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.structs import Struct


class CallSettings(Struct, frozen=True, kw_only=True):
    """What a call can observe. Amounts are in mutez, `now` in seconds, `gas_limit` in milligas.

    `balance` includes the amount, and is by default just that. `source` is by default the sender,
    if that is a user. `stand_ins` is the seed of the stand-ins for other contracts, if any.
    """

    amount: int = 0
    balance: int | None = None
    sender: str | None = None
    source: str | None = None
    now: int = 0
    level: int = 1
    self_address: str | None = None
    chain_id: str | None = None
    gas_limit: int = costs.GAS_LIMIT
    stand_ins: int | None = None

    def context(self, constants: Mapping[str, Node] | None = None) -> Context:
        """The machine's context; a `ValueError` for a malformed address or chain id."""
        if self.stand_ins is None:
            chain = Chain()
        else:
            from sagnac.testing.standins import StandIns

            chain = StandIns()
            chain.seed = self.stand_ins
        chain.constants = dict(constants or {})
        usual = Context(chain=chain)
        source = domain.parse_address(self.source) if self.source else None
        sender = domain.parse_address(self.sender) if self.sender else source or usual.sender
        return Context(
            amount=self.amount,
            balance=self.amount if self.balance is None else self.balance,
            sender=sender,
            source=source or (sender if domain.is_implicit(sender) else usual.source),
            self_address=(
                domain.parse_address(self.self_address) if self.self_address else usual.self_address
            ),
            now=self.now,
            level=self.level,
            chain_id=domain.parse_chain_id(self.chain_id) if self.chain_id else usual.chain_id,
            gas_limit=self.gas_limit,
            chain=chain,
        )


class CallResult(Struct, frozen=True):
    """A `failure`, or the `value`: the new storage, big maps written out, or a view's result.

    `operation_nodes` are the `operations` as TZT writes them.
    """

    gas: Gas
    failure: Failure | None = None
    value: Node | None = None
    operations: tuple[Operation, ...] = ()
    operation_nodes: tuple[Node, ...] = ()
    big_map_diff: tuple[BigMapDiff, ...] = ()

    @property
    def storage(self) -> Node | None:
        return self.value


class TrustingChain(Chain):
    """Whoever writes a contract's address in a value vouches that it exists."""

    def find_contract(self, address: domain.Address, wanted: Type) -> domain.Address | None:
        return super().find_contract(address, wanted) if domain.is_implicit(address) else address


def read_literal(
    node: Node, type_: Type, constants: Mapping[str, Node] | None = None, legacy: bool = False
) -> Value:
    """A value for a contract that runs alone; a `Refusal` if it is ill-typed."""
    chain = TrustingChain()
    chain.constants = dict(constants or {})
    return check_value(node, type_, chain, legacy)


def find_type(script: Script, name: str, *, view: bool = False) -> Type:
    """The type that an entrypoint or a view takes; a `Refusal` if there is none of that name."""
    names = script.views if view else script.entrypoints
    if name not in names:
        hint = did_you_mean(name, names) or ("it has " + ", ".join(names) if names else None)
        what = "view" if view else "entrypoint"
        raise Refusal.at(None, f"this contract has no {what} `{name}`", hint)
    return script.views[name].input if view else script.entrypoints[name].type


def perform(
    contract: Contract,
    entrypoint: str,
    argument: Value,
    storage: Value,
    context: Context,
    trace: Tracer | None = None,
) -> Outcome:
    """Runs an entrypoint. Its own views see the old storage, and all its gas counts."""
    hosted = Account(contract.script, storage, context.balance)
    context.chain.accounts[context.self_address[0]] = hosted
    outcome = contract.call(argument, storage, context, entrypoint, trace)
    outcome.enforce_limit()
    return outcome


def run_call(
    script: Node | Script,
    parameter: Node,
    storage: Node,
    *,
    entrypoint: str = "default",
    view: str | None = None,
    settings: CallSettings | None = None,
    trace: Tracer | None = None,
    legacy: bool = False,
    constants: Mapping[str, Node] | None = None,
) -> CallResult:
    """Runs an entrypoint or a view on literals; a `Refusal` if anything is ill-typed."""
    if not isinstance(script, Script):
        script = check_script(script, legacy, constants)
    context = (settings or CallSettings()).context(constants)
    takes = find_type(script, entrypoint if view is None else view, view=view is not None)
    argument = read_literal(parameter, takes, constants, legacy)
    state = as_stored(read_literal(storage, script.storage, constants, legacy), script.storage)
    if view is not None:
        return _run_view(script, view, argument, state, context, trace)
    outcome = perform(Contract(script), entrypoint, argument, state, context, trace)
    if outcome.failure:
        return CallResult(outcome.gas, outcome.failure)
    return CallResult(
        outcome.gas,
        value=outcome.storage_node(big_map_contents=True),
        operations=tuple(outcome.operations),
        operation_nodes=tuple(outcome.operation_nodes()),
        big_map_diff=tuple(outcome.big_map_diff),
    )


def _run_view(
    script: Script, name: str, argument: Value, state: Value, context: Context, trace: Tracer | None
) -> CallResult:
    from sagnac.michelson.machine.calls import run_code

    context.chain.accounts[context.self_address[0]] = Account(script, state, context.balance)
    view = script.views[name]
    result = run_code(view.code, [(argument, state)], context, trace)
    gas = Gas(type_checking=view.gas, interpretation=result.interpretation)
    if result.failure:
        return CallResult(gas, result.failure)
    return CallResult(gas, value=to_micheline(result.value, view.output))
