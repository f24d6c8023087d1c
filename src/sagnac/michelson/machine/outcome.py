"""What a run gives back. Anything beyond the code's own result is worked out when first asked."""

from __future__ import annotations

from functools import cached_property

from sagnac.michelson import binary, costs, types
from sagnac.michelson.checker.entrypoints import Entrypoint
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.failure import Failure
from sagnac.michelson.machine import gas
from sagnac.michelson.machine.context import Run
from sagnac.michelson.machine.gas import Gas
from sagnac.michelson.machine.lazy_storage import BigMapDiff, Settlement, search, stored_form
from sagnac.michelson.micheline import Node
from sagnac.michelson.unparse import Unparser, to_micheline
from sagnac.michelson.values import Operation, Value, list_items


class Result:
    """`stack` is top first, and empty after a `failure`.

    `interpretation` is the code's milligas, without the fetching of big-map entries.
    """

    failure: Failure | None = None
    interpretation = 0

    def __init__(self, run: Run) -> None:
        self._run = run
        self.stack: list[Value] = []

    @property
    def value(self) -> Value:
        """The top of the stack. It raises the failure, if there was one."""
        if self.failure:
            raise self.failure
        return self.stack[0]

    @property
    def big_map_reads(self) -> int:
        """How many reads reached the chain's store. The protocol pays for each, repeated or not."""
        return len(self._run.big_map_reads)

    @property
    def big_map_keys_read(self) -> int:
        """How many of those were distinct."""
        return len(set(self._run.big_map_reads))

    @property
    def originations(self) -> int:
        """How many addresses `CREATE_CONTRACT` used up, for `Chain.originations`."""
        return self._run.originations

    @property
    def indexed(self) -> dict[bytes, int]:
        """What `INDEX_ADDRESS` added, for the caller to put in `Chain.address_indexes`."""
        return self._run.indexed


class Outcome(Result):
    """The result of a call. After a failure the storage is the old one, with no operations."""

    # The size and the checking gas of a value that came as a literal.
    written_parameter: tuple[int, int] | None = None
    written_storage: tuple[int, int] | None = None

    def __init__(
        self, run: Run, script: Script, entrypoint: Entrypoint, argument: Value, storage: Value
    ) -> None:
        self._run = run
        self.stack = []
        self.script = script
        self._context = run.context
        self._entrypoint = entrypoint
        self._argument = argument
        self._old_storage = storage

    @property
    def operations(self) -> list[Operation]:
        return [] if self.failure else list(list_items(self.stack[0][0]))

    @property
    def storage(self) -> Value:
        """The new storage. Each big map has an id, and its changes are now its stored contents."""
        if self.failure:
            return self._old_storage
        return self._settled[0] if self.script.storage.has_lazy_storage else self.stack[0][1]

    @property
    def big_map_diff(self) -> list[BigMapDiff]:
        return [] if self.failure else self._settled[1].diffs

    @property
    def big_map_writes(self) -> int:
        return 0 if self.failure else self._settled[1].writes

    def storage_node(self, *, big_map_contents: bool = False) -> Node:
        """The readable literal of the storage."""
        return to_micheline(self.storage, self.script.storage, big_map_contents=big_map_contents)

    def operation_nodes(self) -> list[Node]:
        return [to_micheline(operation, types.OPERATION) for operation in self.operations]

    @cached_property
    def _settled(self) -> tuple[Value, Settlement]:
        owned = search(self._old_storage, self.script.storage)[0]
        settlement = Settlement(self._context.chain, owned)
        return settlement.settle(self.stack[0][1], self.script.storage), settlement

    @cached_property
    def gas(self) -> Gas:
        script, entrypoint, old = self.script, self._entrypoint, self._old_storage
        size, checking = self.written_parameter or stored_form(self._argument, entrypoint.type)
        storage_size, storage_checking = self.written_storage or stored_form(old, script.storage)
        checking += search(entrypoint.wrap(self._argument), script.parameter)[1]
        storage_checking += search(old, script.storage)[1]
        written = not self.failure
        return Gas(
            operation=gas.OPERATION + gas.OPERATION_BYTE * size,
            reading=gas.reading_cost(script, storage_size),
            decoding=gas.decoding_cost(script, storage_size) + costs.DECODE_BYTE * size,
            type_checking=gas.checking_cost(script),
            arguments=entrypoint.gas + checking + storage_checking,
            interpretation=self.interpretation,
            big_maps=self._run.big_map_gas + (self._settled[1].write_gas if written else 0),
            writing=self._writing_cost() if written else 0,
        )

    def _writing_cost(self) -> int:
        (storage, settlement), type_ = self._settled, self.script.storage
        unparser = Unparser("optimised", costs.GAS_LIMIT)
        try:
            size = binary.size(unparser.serialised(storage, type_))
        except Failure:
            return unparser.gas
        measuring = costs.MEASURE_NODE * gas.value_nodes(storage, type_)
        return settlement.gas + unparser.gas + measuring + costs.store_write(size)

    def enforce_limit(self) -> None:
        """Fails the call if all its parts together pass the gas limit."""
        failure, left = self.failure, self._context.gas_limit - self.gas.total
        if failure and failure.kind == "gas":
            return
        if failure:
            # The failure's value is encoded too, and sharing can make it vast.
            try:
                Unparser("optimised", left).serialised(failure.value, failure.type)
            except Failure:
                left = -1
        if left < 0:
            self.failure, self.stack = Failure.out_of_gas(), []
