"""Calls, by what is called."""

from __future__ import annotations

import ast
from contextlib import suppress
from types import FunctionType
from typing import Any

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.layout import stack_type
from sagnac.core.terms import Build, Encoded, Literal, Term, Update
from sagnac.core.types import Type
from sagnac.languages.indigo import library, values
from sagnac.languages.indigo.declaring import Record, fields_of, role_of
from sagnac.languages.indigo.translation import methods
from sagnac.languages.indigo.translation.coercion import inside_option
from sagnac.languages.indigo.translation.conditions import condition
from sagnac.languages.indigo.translation.context import Context, Host, Items, Method
from sagnac.languages.indigo.translation.flow import join
from sagnac.languages.indigo.translation.functions import callee_of, expand, is_function, named
from sagnac.languages.indigo.translation.intrinsics import Intrinsic, is_intrinsic
from sagnac.languages.indigo.translation.places import define
from sagnac.languages.indigo.translation.resolving import class_member, no_such_member, resolve
from sagnac.languages.indigo.translation.signatures import (
    Signature,
    argument,
    arguments,
    plain_arguments,
)
from sagnac.languages.indigo.translation.standard import standard_call
from sagnac.languages.indigo.types import field_names, spell
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.text import Span


def call_of(cx: Context, call: ast.Call, expected: Type | None) -> Term:
    span, mark = cx.span(call), len(cx.held)
    match call.func, call.args:
        case ast.Attribute(ast.Constant(str(text)), "encode"), []:
            return Literal(text.encode(errors="surrogatepass"), t.BYTES, span)
        case ast.Name("michelson"), [ast.Constant(str(text))] if cx.on_command_line and expected:
            return _in_michelson(text, inside_option(expected) or expected, span)
    found = resolve(cx, call.func)
    if isinstance(found, Host):
        return _host_call(cx, found.value, call, expected)
    if found or not isinstance(call.func, ast.Attribute):
        return _apply(cx, cx.expression(call.func), call)
    method = call.func
    if methods.is_changing(cx, method):
        return methods.changing(cx, call, method)
    before = cx.flow
    subject = cx.expression(method.value)
    cls = cx.types.classes.get(subject.type)
    if cls is None:
        return methods.reading(cx, subject, call, method, mark)
    held, member = cx.take_held(mark), class_member(cls, method.attr)
    items: Items = []
    with cx.scope(""):
        receiver = method.value
        if isinstance(receiver, ast.Call):
            receiver = ast.copy_location(ast.Name(f"receiver {len(cx.ages)}", ast.Load()), receiver)
            items = define(cx, receiver.id, subject, held, span)
        else:
            # It is translated afresh, as an argument, since the method may change it in place.
            cx.flow = before
        if method.attr in field_names(subject.type):
            stored = ast.copy_location(ast.Attribute(receiver, method.attr, ast.Load()), method)
            return b.block(items, _apply(cx, cx.expression(stored), call))
        if member is None or not isinstance(member.value, FunctionType):
            no_such_member(cx, subject.type, method)
        plain = ast.copy_location(ast.Call(method, [receiver, *call.args], call.keywords), call)
        return b.block(items, _function_call(cx, member.value, plain))


def _in_michelson(text: str, type_: Type, span: Span) -> Term:
    """A value that Python cannot spell, such as a stored lambda, as it is printed."""
    from sagnac.michelson.checker.scripts import check_value
    from sagnac.michelson.parser import parse_expression

    node = parse_expression(text)
    if not stack_type(type_).pushable:
        raise Refusal.at(span, f"`{spell(type_)}` cannot be written here", "use `--michelson`")
    check_value(node, stack_type(type_))
    return Encoded(node, type_, span)


def _host_call(cx: Context, function: Any, call: ast.Call, expected: Type | None) -> Term:
    span = cx.span(call)
    if function is library.replace:
        return _replaced(cx, call)
    if is_intrinsic(function):
        return Intrinsic(cx, call, function, expected).translate()
    if isinstance(function, Method) and function.function.__module__ == values.__name__:
        return Intrinsic(cx, call, function.function, expected).translate(function.receiver.value)
    if function is values.ContractRef.at:
        cx.refuse(call, "say what the entrypoint takes, as in `ContractRef[nat].at(...)`")
    if function is isinstance and len(call.args) == 2:
        test, yes, no = condition(cx, call)
        cx.flow = join(yes, no)
        return test
    if function == bytes.fromhex:
        with suppress(ValueError, TypeError):
            return Literal(
                bytes.fromhex(ast.literal_eval(plain_arguments(cx, call, 1, 1)[0])), t.BYTES, span
            )
        cx.refuse(call, "this takes a string of hexadecimal digits, written out")
    if is_function(function) and function is not values.tez:
        return _function_call(cx, function, call)
    if isinstance(function, type) and issubclass(function, Record):
        type_, fields = cx.types.of_class(function, span), fields_of(function)
        defaults = {name: getattr(function, name) for name in fields if hasattr(function, name)}
        given = arguments(cx, call, Signature(function.__name__, fields, defaults))
        parts = [
            (fields.index(name), argument(cx, each, type_.args[fields.index(name)], span))
            for name, each in given.items()
        ]
        return Build(tuple(parts) or ((0, b.UNIT),), type_, span)
    return standard_call(cx, function, call, expected)


def _function_call(cx: Context, function: Any, call: ast.Call) -> Term:
    span, callee = cx.span(call), callee_of(cx, function, cx.span(call))
    given = arguments(cx, call, callee.signature, callee.receiver is not None)
    if role_of(function) != "function":
        return expand(cx, callee, given, span)
    lambda_ = b.var(named(cx, function, span), span)
    parts = {
        name: argument(cx, each, callee.annotations[name], span) for name, each in given.items()
    }
    order = [each.arg for each in callee.parameters]
    whole: Term = Build(
        tuple((order.index(name), part) for name, part in parts.items()), lambda_.type.args[0]
    )
    return b.apply(lambda_, whole if len(parts) > 1 else next(iter(parts.values()), b.UNIT), span)


def _apply(cx: Context, function: Term, call: ast.Call) -> Term:
    if function.type.name != "lambda":
        hint = "write `transfer(target, argument)`" if function.type.name == "contract" else None
        cx.refuse(call, f"`{spell(function.type)}` cannot be called", hint)
    nodes = plain_arguments(cx, call, 0, 999)
    whole = nodes[0] if len(nodes) == 1 else ast.copy_location(ast.Tuple(nodes, ast.Load()), call)
    return b.apply(function, cx.check(whole, function.type.args[0]), cx.span(call))


def _replaced(cx: Context, call: ast.Call) -> Term:
    mark = len(cx.held)
    record = cx.expression(call.args[0]) if len(call.args) == 1 else None
    if record is None or record.type.name != "record":
        cx.refuse(call, "`replace` takes a record, then its new fields by name")
    type_, fields = record.type, field_names(record.type)
    cx.copied(mark, type_)
    for each in call.keywords:
        if each.arg not in fields:
            cx.refuse(
                each,
                f"`{spell(type_)}` has no field `{each.arg}`",
                did_you_mean(each.arg or "", fields),
            )
        index = fields.index(each.arg)
        record = Update(
            record, (index,), cx.check(each.value, type_.args[index]), type_, cx.span(call)
        )
    return record
