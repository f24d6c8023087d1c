"""Host functions, which are expanded at each call, and functions as values, which are lambdas."""

from __future__ import annotations

import ast
import builtins
import os
import sys
from collections import ChainMap
from collections.abc import Sequence
from contextlib import suppress
from types import FunctionType
from typing import Any

from sagnac.core import build as b
from sagnac.core import exits
from sagnac.core import types as t
from sagnac.core.terms import Binding, Builtin, Lambda, Let, Literal, ProductPattern, Term, Variable
from sagnac.core.types import Type
from sagnac.languages.indigo import declaring
from sagnac.languages.indigo.declaring import role_of
from sagnac.languages.indigo.sources import FunctionNode, Text, definition_of
from sagnac.languages.indigo.translation.coercion import coerce, convert, expected_parts, unified
from sagnac.languages.indigo.translation.context import (
    Context,
    Frame,
    Host,
    Instance,
    Items,
    Local,
    Method,
    Nested,
    Place,
)
from sagnac.languages.indigo.translation.flow import UNREACHED, Flow, Holding, join
from sagnac.languages.indigo.translation.names import names_of, parameters
from sagnac.languages.indigo.translation.places import define, define_alias, shared_place
from sagnac.languages.indigo.translation.resolving import resolve
from sagnac.languages.indigo.translation.signatures import Signature, argument, signature_of
from sagnac.languages.indigo.types import (
    changeable_parts,
    evaluate,
    is_open,
    packed_arguments,
    spell,
)
from sagnac.source.diagnostics import Refusal
from sagnac.source.structs import Struct, replace
from sagnac.source.text import Span

_MAX_EXPANSIONS = 20_000
_CALLER_UNAWARE = (
    "a lambda works on a copy of its argument, so its caller would not see this change",
    "change a copy made with `new(...)`, and return that",
)


class Callee(Struct, frozen=True):
    """A function, ready to be translated. A type that is None is inferred."""

    text: Text
    node: FunctionNode
    globals: ChainMap[str, Any]
    signature: Signature
    annotations: dict[str, Type | None]
    parent: Frame | None = None
    receiver: Host | None = None

    @property
    def span(self) -> Span:
        return self.text.span(self.node)

    @property
    def parameters(self) -> list[ast.arg]:
        return parameters(self.node)[self.receiver is not None :]

    def frame(self) -> Frame:
        frame = Frame(self.text, self.globals, names_of(self.node), self.parent)
        if self.receiver:
            frame.locals[self.signature.positional[0]] = self.receiver
        return frame

    def stated(self, parameter: ast.arg) -> Type:
        type_ = self.annotations.get(parameter.arg)
        if type_ is None:
            hint = f"annotate it, as in `{parameter.arg}: int`"
            raise Refusal.at(self.text.span(parameter), f"`{parameter.arg}` needs a type", hint)
        return type_


class OtherResult(Exception):
    """The `return`s of a function without an annotation need a wider type than its first."""


def is_function(value: object) -> bool:
    return isinstance(value, FunctionType | Method | Nested)


def callee_of(cx: Context, value: Any, used_at: Span | None) -> Callee:
    function, receiver = (
        (value.function, value.receiver) if isinstance(value, Method) else (value, None)
    )
    if isinstance(value, Nested):
        text, node, scope, parent = value.frame.text, value.node, value.frame.globals, value.frame
        args = node.args
        if args.defaults or any(args.kw_defaults):
            raise Refusal.at(text.span(node), "a function inside another cannot have defaults")
        positional = [each.arg for each in args.posonlyargs + args.args]
        signature = Signature(
            getattr(node, "name", "lambda"), positional, {}, [each.arg for each in args.kwonlyargs]
        )
        evaluated_already: dict[str, Any] = {}
    else:
        if (function.__module__ or "").partition(".")[
            0
        ] in sys.stdlib_module_names and function.__code__.co_filename.startswith(
            (os.path.dirname(os.__file__), "<frozen")
        ):
            hint = "compute a constant with it outside the contract's functions"
            raise Refusal.at(used_at, f"`{function.__name__}` cannot run on the chain", hint)
        definition = definition_of(function, used_at)
        text, node, scope, parent = definition.text, definition.node, _scope_of(function), None
        signature = signature_of(function)
        # `functools.wraps` gives a wrapper the annotations of another function.
        evaluated_already = {} if hasattr(function, "__wrapped__") else function.__annotations__
    if isinstance(node, ast.AsyncFunctionDef):
        raise Refusal.at(text.span(node), "a contract's functions cannot be `async`")
    if rest := node.args.vararg or node.args.kwarg:
        raise Refusal.at(text.span(rest), "a contract's functions take a fixed number of arguments")
    if receiver and not signature.positional:
        raise Refusal.at(text.span(node), "a method takes `self` first")
    written = {each.arg: each.annotation for each in parameters(node)[receiver is not None :]}
    annotations: dict[str, Type | None] = {}
    for name, each in (written | {"return": getattr(node, "returns", None)}).items():
        if each is not None:
            annotation = evaluated_already.get(name, ast.unparse(each))
            while isinstance(annotation, str):
                annotation = evaluate(annotation, scope, text.span(each))
            is_self = isinstance(annotation, type) and issubclass(annotation, declaring.Contract)
            if not is_self and not is_open(annotation):
                annotations[name] = cx.types.of(annotation, scope, text.span(each))
    return Callee(text, node, scope, signature, annotations, parent, receiver)


def _scope_of(function: FunctionType) -> ChainMap[str, Any]:
    closure = {each.__name__: each for each in getattr(function, "__type_params__", ())}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):
            closure[name] = cell.cell_contents
    return ChainMap(closure, function.__globals__, vars(builtins))


def body(cx: Context, callee: Callee, frame: Frame, result: Type | None, span: Span) -> Term:
    """The value of a function whose parameters are in the frame. Its result stays in `cx.held`."""
    node = callee.node
    cx.expansions += 1
    if node in cx.expanding or cx.expansions > _MAX_EXPANSIONS:
        problem = "calls itself" if node in cx.expanding else "is called in too many places"
        message = f"`{callee.signature.name}` {problem} to be expanded in place"
        raise Refusal.at(span, message, "mark it `@function`, to compile it once as a lambda")
    with cx.setting(frame=frame, expanding=[*cx.expanding, node]):
        if isinstance(node, ast.Lambda):
            return cx.check(node.body, result) if result else cx.expression(node.body)
        frame.result, frame.infers_result = result, result is None
        start, mark, given = cx.flow, len(cx.held), dict(frame.locals)
        while True:
            try:
                items = cx.statements(node.body)
                end = return_statement(cx, None, node) if cx.flow.reached else None
                break
            except OtherResult:
                cx.flow, frame.locals, frame.returns, frame.loops = start, dict(given), [], []
                cx.take_held(mark)
        _warn_of_unused(cx, frame)
    cx.flow = join(*frame.returns)
    cx.held += dict.fromkeys(frame.returned)
    return exits.function_body(items, end.args[0] if end else frame.result or t.NEVER)


def return_statement(cx: Context, value: ast.expr | None, node: ast.stmt) -> Builtin:
    frame, span, mark = cx.frame, cx.span(value or node), len(cx.held)
    term = cx.expression(value, frame.result) if value else Literal(None, t.UNIT)
    if frame.infers_result and frame.result is None:
        frame.result = None if term.type is t.NEVER else term.type
    elif frame.infers_result and frame.result and not convert(term, frame.result):
        frame.result = unified([b.fail(b.UNIT, frame.result), term], span)[0].type
        raise OtherResult
    if not isinstance(node, ast.Return) and frame.result and not convert(term, frame.result):
        cx.refuse(node, f"this function can end without returning its `{spell(frame.result)}`")
    if frame.result:
        term = coerce(term, frame.result, span)
    frame.returned += cx.take_held(mark)
    frame.returns.append(cx.flow)
    frame.exits += 1
    cx.flow = UNREACHED
    leaving = exits.return_(term, span) if frame.result else coerce(term, t.UNIT, span)
    assert isinstance(leaving, Builtin)
    return leaving


def _warn_of_unused(cx: Context, frame: Frame) -> None:
    for name, node in frame.names.first_store.items():
        if not (name.startswith("_") or name in frame.names.read or name in frame.aliases):
            hint = f"remove it, or call it `_{name}`"
            cx.problems.warning(cx.span(node), f"the value of `{name}` is never used", hint)


def expand(cx: Context, callee: Callee, given: dict[str, ast.expr | Host], span: Span) -> Term:
    """A call of a host function. It shares what Python would share with it."""
    frame = callee.frame()
    items: Items = []
    for name, each in given.items():
        type_ = callee.annotations.get(name)
        found = each if isinstance(each, Host) else resolve(cx, each)
        if frame.names.is_bound_once(name):
            if isinstance(each, ast.Lambda):
                found = Host(Nested(each, cx.frame))
            known = found.value if isinstance(found, Host) and type_ is None else None
            if is_function(known) or isinstance(known, Instance | type):
                frame.locals[name] = Host(known)
                continue
            changed = name in frame.names.changed
            if isinstance(each, ast.expr) and (
                place := shared_place(cx, each, type_, changed, items)
            ):
                with cx.setting(frame=frame):
                    define_alias(cx, name, place)
                continue
        mark = len(cx.held)
        value = argument(cx, each, type_, span)
        if isinstance(each, Host):
            # Python shares a default between calls.
            cx.held += [Holding((cx.constants,), part) for part in changeable_parts(value.type)]
        with cx.setting(frame=frame):
            items += define(cx, name, value, cx.take_held(mark), span)
    return b.block(items, body(cx, callee, frame, callee.annotations.get("return"), span), span)


def receive(cx: Context, callee: Callee, frame: Frame, whole: Term, kinds: Sequence[Type]) -> Items:
    """Binds the parameters to one value, which is a tuple if they are several."""
    variables = [
        cx.variable(each.arg, type_, callee.text.span(each))
        for each, type_ in zip(callee.parameters, kinds, strict=True)
    ]
    frame.locals |= {each.name: Local(each, Place(each)) for each in variables}
    if len(variables) > 1:
        return [Let(ProductPattern(tuple(map(Binding, variables))), whole)]
    return [b.let(each, whole) for each in variables]


def as_value(cx: Context, value: Any, expected: Type | None, span: Span) -> Term:
    if role_of(value) == "function":
        return b.var(named(cx, value, span), span)
    callee = callee_of(cx, value, span)
    taken, result = expected_parts(expected, "lambda") or (None, None)
    count = len(callee.parameters)
    if taken is None:
        kinds = [callee.stated(each) for each in callee.parameters]
        taken = packed_arguments(kinds)
    else:
        kinds = [taken] * count if count < 2 else list(taken.args) if taken.name == "tuple" else []
        stated = [callee.annotations.get(each.arg) for each in callee.parameters]
        if (
            len(kinds) != count
            or (not count and taken is not t.UNIT)
            or any(x not in (None, y) for x, y in zip(stated, kinds, strict=True))
        ):
            raise Refusal.at(span, f"expected a function that takes `{spell(taken)}`")
    return _lambda(cx, callee, taken, kinds, result or callee.annotations.get("return"))


def _lambda(
    cx: Context, callee: Callee, taken: Type, kinds: Sequence[Type], result: Type | None
) -> Lambda:
    outside, frame, whole = cx.flow, callee.frame(), Variable("argument", taken)
    # What a test has shown of a captured variable holds of the lambda's copy for ever.
    with cx.setting(held=[], storage=None, operations=None, lambda_start=len(cx.ages)):
        items = receive(cx, callee, frame, b.var(whole), kinds)
        cx.fixed |= {
            x.variable: _CALLER_UNAWARE for x in frame.locals.values() if isinstance(x, Local)
        }
        term = b.block(items, body(cx, callee, frame, result, callee.span))
    cx.flow = replace(outside, captured=outside.captured | cx.flow.captured)
    return b.function(whole, term, callee.span)


def named(cx: Context, function: FunctionType, span: Span) -> Variable:
    """The declaration of an `@function`."""
    if function in cx.naming:
        if function is not next(reversed(cx.naming)):
            raise Refusal.at(span, "two functions cannot call each other", "make them one")
        cx.naming[function] = True
    if function not in cx.named:
        callee = callee_of(cx, function, span)
        kinds, result = (
            [callee.stated(each) for each in callee.parameters],
            callee.annotations.get("return"),
        )
        if result is None:
            raise Refusal.at(callee.span, "an `@function` states its result, as in `-> int`")
        type_ = t.function(packed_arguments(kinds), result)
        itself = cx.named[function] = Variable(function.__name__, type_)
        cx.naming[function] = False
        try:
            with cx.setting(flow=Flow(), expanding=[]):
                term = _lambda(cx, callee, type_.args[0], kinds, result)
        finally:
            recursive = cx.naming.pop(function)
            del cx.named[function]
        cx.named[function] = Variable(function.__name__, type_, span=callee.span)
        if recursive:
            term = Lambda(term.parameter, term.body, term.type, term.span, itself)
        cx.declarations.append(b.let(cx.named[function], term, callee.span))
    return cx.named[function]
