"""The meaning of each function in `library`."""

from __future__ import annotations

import ast
from types import FunctionType
from typing import Any

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.builtins import result_type
from sagnac.core.terms import Let, Literal, Originate, Term, Variable
from sagnac.core.types import Type
from sagnac.languages.indigo import library
from sagnac.languages.indigo.translation import methods
from sagnac.languages.indigo.translation.coercion import as_natural, expected_parts, mismatch_hint
from sagnac.languages.indigo.translation.conditions import subject_of, truth
from sagnac.languages.indigo.translation.context import Context, Items, Method
from sagnac.languages.indigo.translation.failures import failure_value
from sagnac.languages.indigo.translation.flow import UNREACHED
from sagnac.languages.indigo.translation.operators import negate
from sagnac.languages.indigo.translation.places import changed_place, evaluated
from sagnac.languages.indigo.translation.resolving import annotated, host_value, narrowed
from sagnac.languages.indigo.translation.sequences import ONE, ZERO
from sagnac.languages.indigo.translation.signatures import argument, arguments, signature_of
from sagnac.languages.indigo.types import annotation_for, generic, require, spell

_INSTRUCTIONS: dict[str, tuple[str, *tuple[Type, ...]]] = {
    **{name: (name.upper(), t.BYTES) for name in ("blake2b", "sha256", "sha512", "sha3", "keccak")},
    "is_nat": ("ISNAT", t.INT),
    "bytes_to_nat": ("NAT", t.BYTES),
    "bytes_to_int": ("INT", t.BYTES),
    "hash_key": ("HASH_KEY", t.KEY),
    "check_signature": ("CHECK_SIGNATURE", t.KEY, t.SIGNATURE, t.BYTES),
    "voting_power": ("VOTING_POWER", t.KEY_HASH),
    "implicit_account": ("IMPLICIT_ACCOUNT", t.KEY_HASH),
}
_BAKER = t.option(t.KEY_HASH)


def is_intrinsic(value: object) -> bool:
    return isinstance(value, FunctionType) and value.__module__ == library.__name__


class Intrinsic:
    """One call. Each public method is named after the function that it translates."""

    def __init__(
        self, cx: Context, call: ast.Call, function: FunctionType, expected: Type | None
    ) -> None:
        self._cx, self._call, self._span = cx, call, cx.span(call)
        self._name, self._expected = function.__name__, expected
        self._signature = signature_of(function)
        self._given = arguments(cx, call, self._signature)
        self._lets: dict[str, Let] = {}
        self._mark = len(cx.held)

    def translate(self, *extra: Any) -> Term:
        if self._name in _INSTRUCTIONS:
            name, *kinds = _INSTRUCTIONS[self._name]
            names = self._signature.positional
            term = self._builtin(
                name, *[self._get(x, kind) for x, kind in zip(names, kinds, strict=True)]
            )
        else:
            term = getattr(self, self._name)(*extra)
        # Arguments are evaluated in the order in which they are written.
        lets = [self._lets[name] for name in self._given if name in self._lets]
        return b.block(lets, term, self._span)

    def _get(self, name: str, type_: Type | None = None, hint: Type | None = None) -> Term:
        given = self._given[name]
        if hint and isinstance(given, ast.expr):
            term = self._cx.expression(given, hint)
        else:
            term = argument(self._cx, given, type_, self._span)
        if isinstance(term, Literal) or len(self._given) == 1:
            return term
        variable = Variable(name, term.type)
        self._lets[name] = b.let(variable, term, self._span)
        return b.var(variable, term.span)

    def _node(self, name: str) -> ast.expr:
        node = self._given[name]
        assert isinstance(node, ast.expr)
        return node

    def _of_kind(self, name: str, *kinds: str) -> Term:
        term = self._get(name)
        if term.type.name not in kinds:
            message = f"`{self._name}` does not take `{spell(term.type)}`"
            self._cx.refuse(self._node(name), message, mismatch_hint(term.type, t.INT))
        return term

    def _label(self, name: str, limit: int = 31) -> str:
        term = self._get(name, t.STRING)
        if not isinstance(term, Literal) or len(text := str(term.value)) > limit:
            self._cx.refuse(
                self._call, f"`{name}` must be a constant of {limit} characters at most"
            )
        annotation_for(text, self._span)
        return text

    def _builtin(
        self, name: str, *args: Term, result: Type | None = None, detail: str | None = None
    ) -> Term:
        if result_type(name, [arg.type for arg in args], result) is None:
            self._cx.refuse(
                self._call,
                f"`{self._name}` does not take `{'`, `'.join(spell(arg.type) for arg in args)}`",
            )
        return b.builtin(name, *args, result=result, detail=detail, span=self._span)

    def _error(self) -> Term:
        return failure_value(self._cx, self._given["error"], self._span)

    def new(self) -> Term:
        term = self._get("value", hint=self._expected)
        self._cx.take_held(self._mark)
        return term

    def fail(self) -> Term:
        value = failure_value(self._cx, self._given["value"], self._span)
        self._cx.flow = UNREACHED
        return b.fail(value, t.NEVER, self._span)

    def unwrap(self) -> Term:
        value, _ = subject_of(self._cx, self._node("value"))
        if value.type.name != "option":
            self._cx.refuse(self._node("value"), f"`{spell(value.type)}` is never None")
        return b.unwrap(value, self._error(), self._span)

    def as_nat(self) -> Term:
        return b.unwrap(
            self._builtin("ISNAT", self._get("value", t.INT)), self._error(), self._span
        )

    def non_zero(self) -> Term:
        value = self._of_kind("value", "int", "nat")
        return b.with_values(
            [value], lambda x: b.if_(truth(x, self._span), b.some(x), b.none(x.type))
        )

    def even(self) -> Term:
        return self._builtin(
            "EQ", self._builtin("AND", self._of_kind("value", "int", "nat"), ONE), ZERO
        )

    def odd(self) -> Term:
        return negate(self.even(), self._span)

    def ediv(self) -> Term:
        return self._builtin(
            "EDIV", as_natural(self._get("dividend")), as_natural(self._get("divisor"))
        )

    def slice_of(self) -> Term:
        return self._builtin(
            "SLICE", self._get("offset", t.NAT), self._get("length", t.NAT), self._get("text")
        )

    def update(self) -> Term:
        cx = self._cx
        keys: Items = []
        place = narrowed(cx, changed_place(cx, self._node("entries"), keys))
        if place.type.name not in ("map", "big_map"):
            cx.refuse(self._call, f"`update` takes a map, not `{spell(place.type)}`")
        key = evaluated(cx.check(self._node("key"), place.type.args[0]), keys)
        value = evaluated(
            cx.check(self._node("value"), generic("option", place.type.args[1:], self._span)), keys
        )
        held = cx.take_held(self._mark)
        return b.block(
            [
                *keys,
                methods.change(
                    cx,
                    place,
                    lambda old: self._builtin("UPDATE", key, value, old),
                    held,
                    cx.writes,
                    self._span,
                ),
            ]
        )

    def pack(self) -> Term:
        value = self._get("value")
        require("packable", value.type, self._span)
        return self._builtin("PACK", value)

    def unpack(self) -> Term:
        type_ = annotated(self._cx, self._node("result"))
        require("pushable", type_, self._span)
        return self._builtin(
            "UNPACK", self._get("data", t.BYTES), result=generic("option", [type_], self._span)
        )

    def to_bytes(self) -> Term:
        return self._builtin("BYTES", self._get("value"))

    def at(self, reference: object) -> Term:
        type_ = self._cx.types.of(reference, self._cx.frame.globals, self._span)
        name = self._label("entrypoint")
        return self._builtin(
            "CONTRACT",
            self._get("target", t.ADDRESS),
            result=t.option(type_),
            detail=None if name == "default" else name,
        )

    def own_entrypoint(self) -> Term:
        cx = self._cx
        method = host_value(cx, self._node("method"))
        if not isinstance(method, Method) or method.function not in cx.entrypoints:
            cx.refuse(self._call, "this takes an entrypoint, as in `own_entrypoint(self.receive)`")
        if cx.operations is None:
            cx.refuse(self._call, "a view or a lambda cannot do this", "use `chain.self_address`")
        name, type_ = cx.entrypoints[method.function]
        return self._builtin(
            "SELF", result=t.contract(type_), detail=None if name == "default" else name
        )

    def call_view(self) -> Term:
        given, type_ = self._get("argument"), annotated(self._cx, self._node("result"))
        for each in (given.type, type_):
            require("viewable", each, self._span)
        return self._builtin(
            "VIEW",
            given,
            self._get("target", t.ADDRESS),
            result=generic("option", [type_], self._span),
            detail=self._label("name"),
        )

    def transfer_operation(self) -> Term:
        receiver = self._of_kind("target", "contract")
        return self._builtin(
            "TRANSFER_TOKENS",
            self._get("argument", receiver.type.args[0]),
            self._get("amount", t.MUTEZ),
            receiver,
        )

    def transfer(self) -> Term:
        return self._cx.perform(self.transfer_operation(), self._span)

    def send(self) -> Term:
        found = self._builtin(
            "CONTRACT", self._get("target", t.ADDRESS), result=t.option(t.contract(t.UNIT))
        )
        receiver = b.unwrap(found, "ContractNotFound", self._span)
        return self._cx.perform(
            self._builtin("TRANSFER_TOKENS", b.UNIT, self._get("amount", t.MUTEZ), receiver),
            self._span,
        )

    def delegate_operation(self) -> Term:
        return self._builtin("SET_DELEGATE", self._get("baker", _BAKER))

    def set_delegate(self) -> Term:
        return self._cx.perform(self.delegate_operation(), self._span)

    def perform(self) -> Term:
        items: Items = []
        operation = evaluated(self._get("operation", t.OPERATION), items)
        return b.block([*items, self._cx.perform(operation, self._span)])

    def emit(self) -> Term:
        value = self._get("value")
        require("pushable", value.type, self._span)
        return self._cx.perform(self._builtin("EMIT", value, detail=self._label("tag")), self._span)

    def create_contract(self) -> Term:
        code = self._cx.contract_of(host_value(self._cx, self._node("code")), self._span)
        args = (
            self._get("delegate", _BAKER),
            self._get("amount", t.MUTEZ),
            self._get("storage", code.storage),
        )
        items: Items = []
        both = evaluated(Originate(code, args, t.pair(t.OPERATION, t.ADDRESS), self._span), items)
        return b.block([*items, self._cx.perform(b.access(both, 0), self._span)], b.access(both, 1))

    def create_ticket(self) -> Term:
        (type_,) = expected_parts(self._expected, "ticket") or (None,)
        contents = self._get("contents", type_)
        require("comparable", contents.type, self._span)
        return self._builtin("TICKET", contents, self._get("amount", t.NAT))

    def read_ticket(self) -> Term:
        return self._builtin("READ_TICKET", self._get("ticket"))

    def split_ticket(self) -> Term:
        return self._builtin(
            "SPLIT_TICKET", self._get("ticket"), self._get("amounts", t.pair(t.NAT, t.NAT))
        )

    def join_tickets(self) -> Term:
        return self._builtin("JOIN_TICKETS", self._get("tickets"))
