"""What lies outside the rules: the chain, and code that is written in Michelson."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from sagnac.core import types as t
from sagnac.core.layout import decode, encode_scalar, fold_layout, paths, stack_type
from sagnac.core.stepper.reading import closed
from sagnac.core.stepper.values import Closure, Entries, Failure, Items, Opaque, Record, Tagged
from sagnac.core.terms import Encoded, Literal, Term
from sagnac.core.types import Type
from sagnac.michelson import domain, failure
from sagnac.michelson import values as michelson
from sagnac.michelson.checker.scripts import check_code, check_script, check_value
from sagnac.michelson.machine.calls import run_code
from sagnac.michelson.machine.context import Context
from sagnac.michelson.micheline import Node, Prim, Seq, String
from sagnac.michelson.types import Type as StackType
from sagnac.michelson.unparse import Unparser
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

if TYPE_CHECKING:
    from sagnac.core.contract import Contract
    from sagnac.michelson.checker.typed import Script


class World:
    """One call's view of the chain. It counts operations, so use a new one for each evaluation.

    The rules give no code to a function or a contract. Where a program looks at that code, by
    packing, sending or originating it, the two compilers are asked; without them it is refused.
    """

    def __init__(
        self,
        context: Context | None = None,
        compile_term: Callable[[Term], Seq] | None = None,
        compile_contract: Callable[[Contract], Seq] | None = None,
    ) -> None:
        self.nonces = 0
        self.originations = 0
        self.address_indexes: dict[bytes, int] = {}
        self.context = context or Context()
        self._compile_term = compile_term
        self._compile_contract = compile_contract
        self._operations: dict[Node, michelson.Operation] = {}

    def read(self, term: Encoded) -> Term:
        """A Micheline literal as a term of the core, where the core can spell it."""
        if term.type.name not in ("lambda", "operation", "contract"):
            value = check_value(term.node, stack_type(term.type), self.context.chain)
            spelt = self.lift(value, term.type)
            if not isinstance(spelt, Encoded):
                return spelt
            term = spelt
        return Opaque(term.node, term.type)

    def execute(self, function: Opaque, argument: Term, where: Term) -> Term:
        return self.run(Seq([Prim("EXEC")]), [argument, function], where)

    def run(self, code: Seq, values: Sequence[Term], where: Term) -> Term:
        """What Michelson code leaves, given these values with the first on top."""
        return self.lift(self._run(code, values, where.span), where.type)

    def script(self, script: Contract | Seq, span: Span | None) -> Script:
        if not isinstance(script, Seq):
            if self._compile_contract is None:
                raise Refusal.at(span, "the code of this contract is needed, and needs a compiler")
            script = self._compile_contract(script)
        return check_script(script, constants=self.context.chain.constants)

    def lift(self, value: michelson.Value, type_: Type) -> Term:
        """A value of the Michelson machine, as a term that evaluates to a value in no steps."""
        return decode(_Writer(self._operations).data(value, stack_type(type_)), type_)

    def lower(self, value: Term) -> michelson.Value:
        """A value, as the Michelson machine holds it."""
        type_, lower = value.type, self.lower
        match value:
            case Literal():
                return check_value(encode_scalar(value.value), stack_type(type_))
            case Record(fields) if isinstance(type_, t.Product):
                return fold_layout(type_.layout, lambda i: lower(fields[i][1]), lambda *both: both)
            case Tagged(index, payload) if isinstance(type_, t.Variant):
                lowered = lower(payload)
                for side in reversed(paths(type_.layout)[index]):
                    lowered = side, lowered
                return lowered
            case Tagged(index, payload):
                return (lower(payload),) if index == t.SOME else ()
            case Items(items):
                make = michelson.make_list if type_.name == "list" else michelson.make_set
                return make(map(lower, items))
            case Entries(entries):
                map_ = michelson.make_map([(lower(key), lower(item)) for key, item in entries])
                if type_.name == "map":
                    return map_
                changes = [(key, (item,)) for key, item in map_.items()]
                return michelson.BigMap(changes=michelson.make_map(changes))
            case Closure() if self._compile_term is not None:
                return self._run(self._compile_term(closed(value)), [], value.span)
            case Opaque(String(text)) if type_.name == "contract":
                return domain.parse_address(text)
            case Opaque(node) if node in self._operations:
                return self._operations[node]
            case Opaque(node):
                return check_value(node, stack_type(type_), self.context.chain)
        raise Refusal.at(value.span, "the code of this function is needed, and needs a compiler")

    def _run(self, code: Seq, values: Sequence[Term], span: Span | None) -> michelson.Value:
        block = check_code(code, [stack_type(value.type) for value in values])
        try:
            return run_code(block, [self.lower(value) for value in values], self.context).value
        except failure.Failure as stop:
            if stop.kind == "failwith":
                raise Failure(decode(stop.node, _core_type(stop.type)), span=span) from None
            if stop.kind in ("gas", "unsupported"):
                raise Refusal.at(span, f"this Michelson cannot be run: {stop}") from None
            raise Failure(None, str(stop), span) from None


class _Writer(Unparser):
    """Micheline for an operation cannot be read back, so what it stands for is remembered."""

    def __init__(self, operations: dict[Node, michelson.Operation]) -> None:
        super().__init__("readable", big_map_contents=True)
        self._operations = operations

    def operation(self, operation: michelson.Operation) -> Node:
        node = super().operation(operation)
        self._operations[node] = operation
        return node


def _core_type(type_: StackType) -> Type:
    args = [_core_type(arg) for arg in type_.args]
    if type_.name == "pair":
        return t.pair(*args)
    if type_.name == "or":
        return t.either(*args)
    memo_size = type_.memo_size if type_.name.startswith("sapling") else None
    return t.basic(type_.name, *args, memo_size=memo_size)
