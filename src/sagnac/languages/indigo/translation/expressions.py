"""Python's expressions, and the translator that ties them to the statements."""

from __future__ import annotations

import ast
from typing import Any

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.terms import Term
from sagnac.core.types import Type
from sagnac.languages.indigo import library
from sagnac.languages.indigo.sources import definition_of
from sagnac.languages.indigo.translation import operators, sequences
from sagnac.languages.indigo.translation.calls import call_of
from sagnac.languages.indigo.translation.coercion import (
    MAYBE_NONE,
    as_natural,
    coerce,
    expected_parts,
    unified,
)
from sagnac.languages.indigo.translation.conditions import condition
from sagnac.languages.indigo.translation.constants import (
    collection,
    lift,
    mapping,
    tuple_from,
    tuple_hints,
)
from sagnac.languages.indigo.translation.context import (
    Context,
    Host,
    Instance,
    Items,
    Method,
    Nested,
    Place,
)
from sagnac.languages.indigo.translation.flow import Holding, join
from sagnac.languages.indigo.translation.functions import as_value, callee_of, expand, is_function
from sagnac.languages.indigo.translation.intrinsics import is_intrinsic
from sagnac.languages.indigo.translation.loops import gathered
from sagnac.languages.indigo.translation.places import lookup, read
from sagnac.languages.indigo.translation.resolving import (
    class_member,
    field_index,
    host_value,
    narrowed,
    no_such_member,
    resolve,
)
from sagnac.languages.indigo.translation.sequences import ZERO
from sagnac.languages.indigo.translation.statements import block_of
from sagnac.languages.indigo.types import changeable_parts, spell
from sagnac.source.diagnostics import did_you_mean
from sagnac.source.text import Span


class Translator(Context):
    def expression(self, node: ast.expr, expected: Type | None = None) -> Term:
        mark = len(self.held)
        term = _expression(self, node, expected)
        if len(self.held) > mark:
            parts = changeable_parts(term.type)
            self.held[mark:] = [each for each in self.held[mark:] if each.type in parts]
        return term

    def statements(self, nodes: list[ast.stmt]) -> Items:
        return block_of(self, nodes)

    def function_value(self, function: Any, expected: Type | None, span: Span | None) -> Term:
        return as_value(self, function, expected, span or definition_of(function, None).span)


def _expression(cx: Context, node: ast.expr, expected: Type | None) -> Term:
    span, mark = cx.span(node), len(cx.held)
    match node:
        case ast.Constant():
            return lift(cx, node.value, expected, span)
        case ast.Name() | ast.Attribute() | ast.Subscript():
            return _named(cx, node, expected)
        case ast.BoolOp() | ast.Compare() | ast.UnaryOp(op=ast.Not()):
            test, yes, no = condition(cx, node, strict=True)
            cx.flow = join(yes, no)
            return test
        case ast.UnaryOp():
            return operators.unary(node.op, cx.expression(node.operand), span)
        case ast.BinOp():
            left = cx.expression(
                node.left, expected if expected_parts(expected, "list", "set", "map") else None
            )
            right = cx.expression(node.right, left.type if changeable_parts(left.type) else None)
            cx.copied(mark, left.type)
            return operators.binary(node.op, left, right, span)
        case ast.IfExp():
            test, cx.flow, no = condition(cx, node.test)
            first = cx.expression(node.body, expected)
            after, cx.flow = cx.flow, no
            second = cx.expression(node.orelse, expected or first.type)
            cx.flow = join(after, cx.flow)
            first, second = unified([first, second], span, expected)
            return b.if_(test, first, second, span)
        case ast.Call():
            return call_of(cx, node, expected)
        case ast.Lambda():
            return as_value(cx, Nested(node, cx.frame), expected, span)
        case ast.Tuple():
            hints = tuple_hints(len(node.elts), expected)
            return tuple_from(
                [cx.expression(x, hint) for x, hint in zip(node.elts, hints, strict=True)], span
            )
        case ast.List(elts=[*firsts, ast.Starred(value=rest)]):
            (item,) = expected_parts(expected, "list") or (None,)
            heads = [cx.expression(each, item) for each in firsts]
            tail = cx.expression(rest, expected)
            if tail.type.name != "list":
                cx.refuse(
                    rest, f"`*` takes a list here, not `{spell(tail.type)}`", "use `list(...)`"
                )
            cx.copied(mark, tail.type)
            return sequences.concatenate(
                collection("list", heads, tail.type.args[0], span), tail, span
            )
        case ast.List() | ast.Set():
            kind = "list" if isinstance(node, ast.List) else "set"
            (item,) = expected_parts(expected, kind) or (None,)
            return collection(kind, [cx.expression(each, item) for each in node.elts], item, span)
        case ast.Dict() if all(node.keys):
            key, item = expected_parts(expected, "map", "big_map") or (None, None)
            pairs = zip(node.keys, node.values, strict=True)
            return mapping(
                [(cx.expression(k, key), cx.expression(v, item)) for k, v in pairs if k],
                expected,
                span,
            )
        case ast.ListComp() | ast.SetComp() | ast.DictComp():
            kinds = {ast.ListComp: "list", ast.SetComp: "set", ast.DictComp: "map"}
            return gathered(cx, node, kinds[type(node)], expected)
    hints_by_kind = {
        ast.JoinedStr: "join strings with `+`, or fail with a tuple of values",
        ast.NamedExpr: "`:=` works at the very start of an `if` or an `assert`; elsewhere use `=`",
        ast.GeneratorExp: "give it to `sum`, `any`, `all`, `min`, `max`, `list` or `set`",
        ast.Starred: "`*` works last in a list, as in `[first, *rest]`; elsewhere use `+`",
    }
    return cx.refuse(
        node, "this expression cannot be part of a contract", hints_by_kind.get(type(node))
    )


def _named(
    cx: Context, node: ast.Name | ast.Attribute | ast.Subscript, expected: Type | None
) -> Term:
    span, found = cx.span(node), resolve(cx, node)
    if isinstance(found, Place):
        return read(cx, narrowed(cx, found, expected), span)
    if isinstance(found, Host):
        if is_intrinsic(found.value) or (
            isinstance(found.value, Method) and not expected_parts(expected, "lambda")
        ):
            cx.refuse(node, "this function is not called", "add the brackets")
        if is_function(found.value):
            return as_value(cx, found.value, expected, span)
        term = lift(cx, found.value, expected, span)
        cx.held += [Holding((cx.constants,), part) for part in changeable_parts(term.type)]
        return term
    assert not isinstance(node, ast.Name)
    return _attribute(cx, node) if isinstance(node, ast.Attribute) else _subscript(cx, node)


def _attribute(cx: Context, node: ast.Attribute) -> Term:
    span, owner = cx.span(node), host_value(cx, node.value)
    if owner is library.chain:
        known = library.Chain.__annotations__
        if node.attr not in known:
            cx.refuse(node, f"`chain` has no `{node.attr}`", did_you_mean(node.attr, known))
        return b.builtin(node.attr.upper(), span=span)
    mark, before = len(cx.held), cx.flow
    if isinstance(owner, Instance):
        member = class_member(owner.cls, node.attr, owner.above)
    else:
        subject = cx.expression(node.value)
        index = field_index(subject.type, node)
        if index is not None:
            return b.access(subject, index, span)
        if (subject.type.name, node.attr) == ("contract", "address"):
            return b.builtin("ADDRESS", subject, span=span)
        member = class_member(cx.types.classes.get(subject.type, object), node.attr)
        if member is None or not isinstance(member.value, property):
            no_such_member(cx, subject.type, node)
    assert member is not None
    cx.flow = before
    cx.take_held(mark)
    callee = callee_of(cx, member.value.fget, span)
    return expand(cx, callee, {callee.signature.positional[0]: node.value}, span)


def _subscript(cx: Context, node: ast.Subscript) -> Term:
    span, subject, index = cx.span(node), cx.expression(node.value), node.slice
    type_ = subject.type
    if isinstance(index, ast.Slice):
        if type_ not in (t.STRING, t.BYTES) or index.step:
            cx.refuse(
                node,
                "only text and bytes can be sliced, and without a step",
                "a list is taken apart with `case [first, *rest]`",
            )

        def bound(given: ast.expr) -> Term:
            value = as_natural(cx.expression(given))
            return value if value.type is t.NAT else coerce(value, t.INT, cx.span(given))

        return sequences.text_slice(
            subject,
            bound(index.lower) if index.lower else ZERO,
            bound(index.upper) if index.upper else None,
            span,
        )
    if type_.name in ("map", "big_map"):
        return b.unwrap(lookup(subject, cx.check(index, type_.args[0]), span), "KeyError", span)
    if type_.name == "list":
        return sequences.list_item(subject, cx.check(index, t.NAT), span)
    if (position := field_index(type_, node)) is not None:
        return b.access(subject, position, span)
    hints = {
        "tuple": f"the index is a number below {len(type_.args)}, written out",
        "option": MAYBE_NONE,
        "string": "take a slice",
        "bytes": "take a slice",
    }
    return cx.refuse(node, f"`{spell(type_)}` cannot be indexed like this", hints.get(type_.name))
