"""Where two results first differ, if they do. Code in them is compared by what it does."""

from __future__ import annotations

from collections.abc import Callable
from itertools import zip_longest

from sagnac.michelson import domain, types
from sagnac.michelson.failure import Failure
from sagnac.michelson.micheline import Node, Prim
from sagnac.michelson.printer import abridge
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import Unparser, to_micheline
from sagnac.michelson.values import (
    Delegation,
    Event,
    Lambda,
    Operation,
    Origination,
    Transfer,
    Value,
    list_items,
)
from sagnac.testing import places, shapes


def show(value: Value, type_: Type) -> str:
    return abridge(to_micheline(value, type_, big_map_contents=True), 120)


def _either(where: str, a: object, b: object) -> str:
    return f"{where} is {a} in A and {b} in B"


class Sameness:
    """Each method gives a sentence on the first difference, or None; so do the two callbacks."""

    def __init__(
        self,
        lambdas: Callable[[Lambda, Lambda], str | None],
        originations: Callable[[Origination, Origination], str | None],
    ) -> None:
        self._lambdas = lambdas
        self._originations = originations

    def values(
        self, a: Value, b: Value, type_: Type, where: str, named: Prim | None = None
    ) -> str | None:
        """`named` is the type with its annotations, which name the fields in the sentence."""
        if a is b or a == b:
            return None
        kind, args = type_.name, type_.args
        named = named or types.to_micheline(type_)
        if kind == "pair":
            return self._part(a[0], b[0], type_, 0, where, named) or self._part(
                a[1], b[1], type_, 1, where, named
            )
        if kind == "or" and a[0] == b[0]:
            return self._part(a[1], b[1], type_, a[0], where, named)
        if kind == "option" and a and b:
            return self._part(a[0], b[0], type_, 0, where, named)
        if kind == "list" and args[0] is types.OPERATION:
            return self.operations(a, b)
        if kind == "list" and a and b and a[2] == b[2]:
            for n, (left, right) in enumerate(zip(list_items(a), list_items(b), strict=True)):
                if found := self._part(left, right, type_, 0, f"{where}[{n}]", named):
                    return found
            return None
        if kind == "map" or kind == "big_map":
            return self._maps(a, b, type_, where, named)
        if kind == "lambda":
            found = self._lambdas(a, b)
            return found and f"{where} holds lambdas that differ: {found}"
        if kind == "operation":
            return self._operation(a, b, where)
        return _either(where, show(a, type_), show(b, type_))

    def _part(self, a: Value, b: Value, whole: Type, n: int, where: str, named: Prim) -> str | None:
        if a is b:
            return None
        part = shapes.arguments(named)[n]
        name = shapes.label(part)
        if name is None and whole.name == "pair" and shapes.record_fields(named) is None:
            name = str(n)
        return self.values(a, b, whole.args[n], f"{where}.{name}" if name else where, part)

    def _maps(self, a: Value, b: Value, type_: Type, where: str, named: Prim) -> str | None:
        left, right = places.bindings(a), places.bindings(b)
        for key in sorted({*left.keys(), *right.keys()}):
            items = left.get(key), right.get(key)
            if items[0] == items[1]:
                continue
            entry = f"{where}[{show(key, type_.args[0])}]"
            if not all(items):
                shown = [show(item[0], type_.args[1]) if item else "absent" for item in items]
                return _either(entry, *shown)
            if found := self._part(items[0][0], items[1][0], type_, 1, entry, named):
                return found
        return None

    def operations(self, a: Value, b: Value) -> str | None:
        if a == b:
            return None
        for n, (left, right) in enumerate(zip_longest(list_items(a), list_items(b)), 1):
            if found := self._operation(left, right, f"operation {n}"):
                return found
        # The chain refuses a list that holds one operation twice.
        distinct = [len({operation.nonce for operation in list_items(side)}) for side in (a, b)]
        if distinct[0] != distinct[1]:
            return _either("the number of operations that are not copies", *distinct)
        return None

    def _operation(self, a: Operation | None, b: Operation | None, where: str) -> str | None:
        if _headline(a) != _headline(b):
            return _either(where, _headline(a), _headline(b))
        if isinstance(a, Transfer) and isinstance(b, Transfer):
            return self.values(a.parameter, b.parameter, a.type, f"the parameter of {where}")
        if isinstance(a, Event) and isinstance(b, Event):
            return self.values(a.value, b.value, a.type, f"the payload of {where}")
        if isinstance(a, Origination) and isinstance(b, Origination):
            if a.script != b.script and (found := self._originations(a, b)):
                return f"the contracts that {where} creates differ: {found}"
            return self.values(a.storage, b.storage, a.script.storage, f"the storage of {where}")
        return None

    def failures(self, a: Failure, b: Failure) -> str | None:
        """The chain reports a failure's value without its type, so `1` as an `int` or a `nat`."""
        if a.kind == b.kind == "failwith":
            if a.type is b.type and places.holds(a.type, "lambda"):
                return self.values(a.value, b.value, a.type, "the value of the failure")
            if (a.type is b.type and a.value == b.value) or _reported(a) == _reported(b):
                return None
        elif a.kind == b.kind:
            return None
        return f"A {ending(a)} and B {ending(b)}"


def ending(failure: Failure) -> str:
    if failure.kind == "failwith":
        return f"fails with {show(failure.value, failure.type)}"
    return f"fails ({failure})"


def _reported(failure: Failure) -> Node:
    return Unparser("packed").data(failure.value, failure.type)


def _headline(operation: Operation | None) -> str:
    """All that tells one operation from another, but for the values and code that it carries."""
    if operation is None:
        return "absent"
    if isinstance(operation, Transfer):
        target = domain.format_address(operation.destination)
        return f"a transfer of {operation.amount} mutez and a `{operation.type}` to {target}"
    if isinstance(operation, Event):
        return f"an event %{operation.tag} of type `{_declared(operation.type_node)}`"
    baker = domain.format_key_hash(operation.delegate) if operation.delegate else "nobody"
    if isinstance(operation, Delegation):
        return f"a delegation to {baker}"
    address = domain.format_address(operation.address)
    return f"the origination of {address} with {operation.amount} mutez, delegated to {baker}"


def _declared(type_: Node) -> str:
    """An annotated type's text, the same however its right combs are written."""
    assert isinstance(type_, Prim)
    name = shapes.label(type_)
    parts = [f"({_declared(part)})" for part in shapes.arguments(type_)]
    return " ".join([type_.name, *([f"%{name}"] if name else []), *parts])
