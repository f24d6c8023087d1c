"""Python's statements."""

from __future__ import annotations

import ast
import builtins
from copy import copy

from sagnac.core import build as b
from sagnac.core import exits
from sagnac.core import types as t
from sagnac.core.terms import Let, Literal, Term
from sagnac.core.types import Type
from sagnac.languages.indigo.sources import FunctionNode
from sagnac.languages.indigo.translation import methods, operators
from sagnac.languages.indigo.translation.branching import Branches
from sagnac.languages.indigo.translation.coercion import coerce
from sagnac.languages.indigo.translation.conditions import condition
from sagnac.languages.indigo.translation.context import Context, Host, Items, Nested
from sagnac.languages.indigo.translation.failures import failure_value, is_error
from sagnac.languages.indigo.translation.flow import UNREACHED
from sagnac.languages.indigo.translation.functions import return_statement
from sagnac.languages.indigo.translation.loops import for_each, while_loop
from sagnac.languages.indigo.translation.matching import match_statement
from sagnac.languages.indigo.translation.places import (
    assign,
    changed_place,
    define_alias,
    evaluated,
    note_store,
    rewritten,
    shared_place,
    store,
    type_of_name,
    value_at,
)
from sagnac.languages.indigo.translation.resolving import annotated, narrowed
from sagnac.languages.indigo.types import changeable_parts

_REFUSED: dict[type, tuple[str, str | None]] = {
    ast.Try: ("a failure cannot be caught: it undoes the whole call", "test beforehand"),
    ast.Global: ("a contract cannot change a global", "keep it in the storage"),
    ast.Nonlocal: ("`nonlocal` is not supported", "return the new value"),
    ast.Import: ("a contract's function cannot import", "move it to the top of the file"),
    ast.ImportFrom: ("a contract's function cannot import", "move it to the top of the file"),
    ast.ClassDef: ("a contract's function cannot define a class", "move it outside"),
}


def block_of(cx: Context, nodes: list[ast.stmt]) -> Items:
    items: Items = []
    for node in nodes:
        if not cx.flow.reached:
            cx.problems.warning(cx.span(node), "this is never reached")
            break
        mark = len(cx.held)
        items += _statement(cx, node)
        cx.take_held(mark)
    return items


def _statement(cx: Context, node: ast.stmt) -> Items:
    span = cx.span(node)
    match node:
        case ast.Pass() | ast.Expr(ast.Constant(value=str() | builtins.Ellipsis)):
            return []
        case ast.Expr(ast.Call() as call):
            return _call_statement(cx, call)
        case ast.Expr():
            cx.expression(node.value)
            hint = (
                "to assign write `=`, and to require it `assert`"
                if isinstance(node.value, ast.Compare)
                else None
            )
            cx.refuse(node, "the value of this expression is not used", hint)
        case ast.Assign():
            return _assignment(cx, node.targets, node.value)
        case ast.AnnAssign(target=ast.Name(id=name)):
            type_ = annotated(cx, node.annotation)
            if type_of_name(cx, name) not in (None, type_) and name in cx.frame.locals:
                cx.refuse(node, f"`{name}` already has another type", "use a new name")
            cx.frame.declared[name] = type_
            return _assignment(cx, [node.target], node.value) if node.value else []
        case ast.AugAssign():
            return _compound(cx, node)
        case ast.Delete():
            return [methods.delete(cx, each) for each in node.targets]
        case ast.If():
            return _if(cx, node)
        case ast.Assert():
            items, written = _without_walrus(cx, node.test)
            test, holds, cx.flow = condition(cx, written)
            value = failure_value(cx, node.msg or Host("AssertionError"), span)
            cx.flow = UNREACHED if isinstance(test, Literal) and not test.value else holds
            return [
                *items,
                b.if_(test, b.UNIT, b.fail(value, span=span), span)
                if cx.flow.reached
                else b.fail(value, span=span),
            ]
        case ast.Raise(exc=ast.expr() as error, cause=None):
            if not is_error(cx, error):
                cx.refuse(error, "this is not an exception", "`fail(value)` fails with any value")
            value = failure_value(cx, error, span)
            cx.flow = UNREACHED
            return [b.fail(value, span=span)]
        case ast.Return():
            return [return_statement(cx, node.value, node)]
        case ast.Break() | ast.Continue():
            loop = cx.frame.loops[-1]
            (loop.breaks if isinstance(node, ast.Break) else loop.continues).append(cx.flow)
            cx.flow = UNREACHED
            cx.frame.exits += 1
            return [exits.break_(span) if isinstance(node, ast.Break) else exits.continue_(span)]
        case ast.While(orelse=[first, *_]) | ast.For(orelse=[first, *_]):
            cx.refuse(first, "a loop cannot have an `else`", "set a flag before `break`")
        case ast.While():
            return [while_loop(cx, node)]
        case ast.For(body=inner):
            return [for_each(cx, node.target, node.iter, lambda _: cx.statements(inner))]
        case ast.Match():
            return match_statement(cx, node)
        case ast.FunctionDef(decorator_list=[]):
            return _local_function(cx, node.name, node)
    default = "this statement cannot be part of a contract", None
    return cx.refuse(node, *_REFUSED.get(type(node), default))


def _call_statement(cx: Context, call: ast.Call) -> Items:
    if is_error(cx, call):
        cx.refuse(call, "this exception is made and never raised", "write `raise` before it")
    writes, made = cx.writes, cx.flow.operations
    term = cx.expression(call)
    if term.type in (t.UNIT, t.NEVER):
        return [coerce(term, t.UNIT, term.span)]
    if term.type is t.OPERATION:
        cx.refuse(call, "this operation would never take effect", "give it to `perform`")
    if cx.writes == writes and not (made or cx.flow.operations):
        cx.problems.warning(
            cx.span(call),
            "the result of this call is not used",
            "assign it, to `_` if it is not needed",
        )
    return [Let(b.WILDCARD, term, term.span)]


def _local_function(cx: Context, name: str, node: FunctionNode) -> Items:
    if cx.frame.names.stores[name] > 1:
        cx.refuse(
            node,
            f"`{name}` names more than one thing",
            "use a new name, or annotate it as a `Callable`",
        )
    cx.frame.locals[name] = Host(Nested(node, cx.frame))
    return []


def _expected_by(cx: Context, node: ast.expr) -> Type | None:
    """The type of a target, found without evaluating any of it."""
    if isinstance(node, ast.Name):
        return type_of_name(cx, node.id)
    if isinstance(node, ast.Tuple):
        parts = [type_ for each in node.elts if (type_ := _expected_by(cx, each))]
        return t.tuple_type(parts) if len(parts) == len(node.elts) > 1 else None
    with cx.setting(flow=cx.flow, held=[], writes=cx.writes):
        return (
            changed_place(cx, node, []).type
            if isinstance(node, ast.Attribute | ast.Subscript)
            else None
        )


def _assignment(cx: Context, targets: list[ast.expr], node: ast.expr) -> Items:
    first, mark = targets[0], len(cx.held)
    expected = _expected_by(cx, first)
    if isinstance(first, ast.Name) and len(targets) == 1 and first.id not in cx.frame.locals:
        if isinstance(node, ast.Lambda) and expected is None:
            return _local_function(cx, first.id, node)
        if cx.frame.names.is_bound_once(first.id) and first.id in cx.frame.names.changed:
            keys: Items = []
            if place := shared_place(cx, node, expected, True, keys):
                define_alias(cx, first.id, place)
                return keys
    value = cx.expression(node, expected)
    held = cx.take_held(mark)
    items: Items = []
    if len(targets) > 1:
        if changeable_parts(value.type):
            cx.refuse(targets[1], "these targets would share one value", "assign each its own")
        value = evaluated(value, items)
    return items + [item for each in targets for item in assign(cx, each, value, held)]


def _compound(cx: Context, node: ast.AugAssign) -> Items:
    span, mark = cx.span(node), len(cx.held)
    items: Items = []
    declared = changed_place(cx, node.target, items)
    place = narrowed(cx, declared)
    type_, writes = place.type, cx.writes
    operand = cx.expression(node.value, type_ if changeable_parts(type_) else None)
    cx.copied(mark, type_)
    held = cx.take_held(mark)

    def combined(old: Term) -> Term:
        result = operators.binary(node.op, old, operand, span)
        if result.type is t.INT and type_ is t.NAT:
            cx.refuse(
                node,
                "this could make a `nat` negative",
                "write `x = as_nat(x - y)`, which fails if it would",
            )
        return coerce(result, type_, span)

    if type_.name in ("list", "set", "map"):
        return [*items, methods.change(cx, place, combined, held, writes, span)]
    # The old value is read first, so an operand that writes cannot run inside the update.
    value = evaluated(combined(value_at(place, span)), items) if cx.writes != writes else None
    if value is not None or place is not declared:
        value = value or combined(value_at(place, span))
        return [*items, store(cx, declared, coerce(value, declared.type, span), [], span)]
    note_store(cx, place, [], span)
    return [*items, rewritten(place, combined, span)]


def _without_walrus(cx: Context, test: ast.expr) -> tuple[Items, ast.expr]:
    """A `:=` that is evaluated before all else in a test is an assignment before the test."""
    if isinstance(test, ast.NamedExpr):
        name = ast.copy_location(ast.Name(test.target.id, ast.Load()), test.target)
        cx.frame.names.read.add(name.id)
        return _assignment(cx, [test.target], test.value), name
    test = copy(test)
    items: Items = []
    if isinstance(test, ast.Compare | ast.BinOp):
        items, test.left = _without_walrus(cx, test.left)
    elif isinstance(test, ast.UnaryOp):
        items, test.operand = _without_walrus(cx, test.operand)
    elif isinstance(test, ast.BoolOp):
        items, first = _without_walrus(cx, test.values[0])
        test.values = [first, *test.values[1:]]
    return items, test


def _if(cx: Context, node: ast.If) -> Items:
    items, written = _without_walrus(cx, node.test)
    test, yes, no = condition(cx, written)
    branches = Branches(cx, node)
    for flow, nodes in ((yes, node.body), (no, node.orelse)):
        cx.flow = flow
        with branches.branch() as block:
            block += cx.statements(nodes)
    return items + branches.joined(lambda both: b.if_(test, both[0], both[1], cx.span(node.test)))
