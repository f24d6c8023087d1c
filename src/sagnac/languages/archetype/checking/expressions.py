"""Expressions: the table that sends each form to its rule, and the rules for the small forms."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking import (
    assets,
    contracts,
    functions,
    matching,
    michelson,
    operators,
    records,
)
from sagnac.languages.archetype.checking.context import ChainValue, Context, Member, scalar
from sagnac.languages.archetype.model import Binding, Module, Node, Pattern
from sagnac.languages.archetype.syntax import tree
from sagnac.languages.archetype.types import Type
from sagnac.source.diagnostics import Refusal


class Checker(Context):
    def infer(self, expression: tree.Expression, hint: Type | None = None) -> Node:
        key = expression.keyword if isinstance(expression, tree.Form) else type(expression)
        rule = _RULES.get(key)
        if rule is None:
            raise Refusal.at(expression.span, "expected an expression, but found an instruction")
        return rule(self, expression, hint)


def _name(c: Context, e: tree.Name, hint: Type | None) -> Node:
    found = c.lookup(e)
    if isinstance(found, Binding):
        if found.is_stored or found is model.OPERATIONS:
            if e.scope:
                raise Refusal.at(e.span, f"`{e.text}` is in another contract's storage")
            c.note_storage(e.span, e.text)
            c.uses_metadata |= found is c.metadata
        elif found.kind != "constant" and found.lambda_depth < c.place.lambda_depth:
            hint_text = "pass it as an argument, with `apply_lambda`"
            raise Refusal.at(e.span, f"a lambda cannot capture `{e.text}`", hint_text)
        return model.read(found, e.span)
    if isinstance(found, ChainValue):
        return model.chain(found.instruction, found.type, e.span)
    if isinstance(found, t.Asset):
        assets.require_own(c, found, e.span)
        return model.read(found.binding, e.span)
    if isinstance(found, Member) and found.in_hand:
        c.note_storage(e.span, e.text)
        if found.position < 0:
            return Node("the", found.owner, (), e.span)
        return assets.field_in_hand(found.owner, found.position, e.span)
    if isinstance(found, Member) and isinstance(found.owner, t.Enum):
        return functions.call(c, tree.Call(e.span, e, []), hint)
    raise Refusal.at(e.span, f"`{e.text}` is not a value")


def _literal(c: Context, e: tree.Literal, hint: Type | None) -> Node:
    if e.kind == "HASH":
        raise Refusal.at(e.span, "the hash of a constant belongs in `global_constant<type>(...)`")
    return scalar(e.value, t.applied(e.kind), e.span)


def _call(c: Context, e: tree.Call, hint: Type | None) -> Node:
    if e.function.text == "create_contract" and e.function.scope is None:
        return contracts.create_contract(c, e)
    if e.function.text == "make_sandbox_exec_operation":
        return contracts.sandbox_call(c, e)
    return functions.call(c, e, hint)


def _method_call(c: Context, e: tree.MethodCall, hint: Type | None) -> Node:
    callee = e.receiver
    if isinstance(callee, tree.Call) and isinstance(c.names.get(callee.function.text), Module):
        return contracts.imported_view(c, callee, e)
    receiver = c.infer(e.receiver)
    if receiver.type.name in t.KEY_SOURCES:
        return assets.query(c, receiver, e)
    return functions.method_call(c, receiver, e.method, e.arguments, e.span)


def _branches(
    c: Context, then: Node, otherwise: tree.Expression, hint: Type | None
) -> tuple[Node, Node]:
    guess = hint if then.type is t.FAILURE else hint or then.type
    first, second = c.join([then, c.infer(otherwise, guess)], hint)
    return first, second


def _if(c: Context, e: tree.Form, hint: Type | None) -> Node:
    if len(e.arguments) < 3:
        raise Refusal.at(e.span, "an `if` that gives a value needs an `else`")
    condition = c.check(e.arguments[0], t.BOOL)
    both = _branches(c, c.infer(e.arguments[1], hint), e.arguments[2], hint)
    return Node("if", both[0].type, (condition, *both), e.span)


def _choice(c: Context, e: tree.Form, hint: Type | None) -> Node:
    """`condition ? a : b`, or `option ? ... the ... : b`."""
    subject = c.infer(e.arguments[0])
    if subject.type.name == "option":
        return _if_some(c, subject, tree.Name(e.span, "the"), e, hint)
    condition = c.convert(subject, t.BOOL)
    both = _branches(c, c.infer(e.arguments[1], hint), e.arguments[2], hint)
    return Node("if", both[0].type, (condition, *both), e.span)


def _if_some(c: Context, subject: Node, name: tree.Name, e: tree.Form, hint: Type | None) -> Node:
    with c.scope():
        binding = c.local(name, subject.type.args[0], "const", shadows=e.keyword == "?")
        then = c.infer(e.arguments[1], hint)
    both = _branches(c, then, e.arguments[2], hint)
    patterns = [[Pattern(1, [binding])], [Pattern(0, [])]]
    return Node("match", both[0].type, (subject, *both), e.span, patterns)


def _let(c: Context, e: tree.Form, hint: Type | None) -> Node:
    value = c.check(e.arguments[0], c.value_type(e.types[0]) if e.types[0] else None)
    if len(e.arguments) == 3:
        if value.type.name != "option":
            raise Refusal.at(value.span, f"`let some` needs an option, but found {value.type}")
        return _if_some(c, value, e.names[0], e, hint)
    with c.scope():
        binding = c.local(e.names[0], value.type, "const")
        body = c.infer(e.arguments[1], hint)
    declaration = model.instruction("declare", e.span, value, data=[binding])
    return Node("block", body.type, (declaration, body), e.span)


def _match(c: Context, e: tree.Match, hint: Type | None) -> Node:
    if e.detach:
        raise Refusal.at(e.span, "`match_detach` is an instruction, and has no value")
    subject = c.infer(e.subject)
    patterns, bodies = matching.arms(c, e, subject, lambda body: c.infer(body, hint))
    bodies = c.join(bodies, hint)
    return Node("match", bodies[0].type, (subject, *bodies), e.span, patterns)


def _payload(c: Context, written: tree.Expression, type_: Type | None) -> Node:
    return c.check(written, type_) if type_ else c.value(written)


def _some(c: Context, e: tree.Form, hint: Type | None) -> Node:
    value = _payload(c, e.arguments[0], hint.args[0] if hint and hint.name == "option" else None)
    return Node("case", t.option(value.type), (value,), e.span, 1)


def _none(c: Context, e: tree.Form, hint: Type | None) -> Node:
    type_ = t.option(contracts.stated_type(c, e)) if e.types else hint
    if type_ is None or type_.name != "option":
        if type_:
            raise Refusal.at(e.span, f"expected {type_}, but found an option")
        raise Refusal.at(e.span, "the type of this option is not known", "write `none<type>`")
    return Node("case", type_, (model.literal(None, t.UNIT, e.span),), e.span, 0)


def _injection(c: Context, e: tree.Form, hint: Type | None) -> Node:
    side = int(e.keyword == "right")
    value = _payload(c, e.arguments[0], hint.args[side] if hint and hint.name == "or" else None)
    sides = [value.type, contracts.stated_type(c, e)]
    return Node("case", t.applied("or", *sides[:: -1 if side else 1]), (value,), e.span, side)


def _lambda(c: Context, e: tree.Form, hint: Type | None) -> Node:
    guesses = hint.args if hint and hint.name == "lambda" else (None, None)
    argument, result = (
        c.value_type(written) if written else guess
        for written, guess in zip(e.types, guesses, strict=True)
    )
    if argument is None:
        message = "the type of this argument is not known"
        raise Refusal.at(e.names[0].span, message, "write `lambda((name : type) -> ...)`")
    c.place.lambda_depth += 1
    try:
        with c.scope():
            binding = c.local(e.names[0], argument, "argument", shadows=True)
            body = _payload(c, e.arguments[0], result)
    finally:
        c.place.lambda_depth -= 1
    return Node("lambda", t.applied("lambda", argument, body.type), (body,), e.span, [binding])


def _fold(c: Context, e: tree.Form, hint: Type | None) -> Node:
    start = c.infer(e.arguments[0])
    if start.type.name != "or":
        raise Refusal.at(start.span, f"`fold` starts from an or, but found {start.type}")
    with c.scope():
        binding = c.local(e.names[0], start.type.args[0], "loop index", shadows=True)
        body = c.check(e.arguments[1], start.type)
    return Node("fold", start.type.args[1], (start, body), e.span, [binding])


def _map(c: Context, e: tree.Form, hint: Type | None) -> Node:
    subject = c.infer(e.arguments[0])
    kind, args = subject.type.name, subject.type.args
    if kind not in ("list", "option", "map"):
        message = f"`map` needs a list, an option or a map, but found {subject.type}"
        raise Refusal.at(subject.span, message)
    with c.scope():
        binding = c.local(e.names[0], t.tuple_of(args), "loop index", shadows=True)
        body = c.value(e.arguments[1], hint.args[-1] if hint and hint.name == kind else None)
    return Node("map", t.applied(kind, *args[:-1], body.type), (subject, body), e.span, [binding])


def _make(c: Context, e: tree.Form, hint: Type | None) -> Node:
    arguments = tuple([written for written in e.types if written])
    return c.check(e.arguments[0], c.type(tree.TypeExpression(e.span, e.keyword[5:], arguments)))


def _unpack(c: Context, e: tree.Form, hint: Type | None) -> Node:
    type_ = contracts.stated_type(c, e, "allowed in a failure")
    return Node("unpack", t.option(type_), (c.check(e.arguments[0], t.BYTES),), e.span)


def _global_constant(c: Context, e: tree.Form, hint: Type | None) -> Node:
    (written,) = e.arguments
    if not (isinstance(written, tree.Literal) and written.kind == "HASH"):
        raise Refusal.at(written.span, "expected the hash of a global constant: `expr...`")
    type_ = contracts.stated_type(c, e, "allowed in a failure")
    return Node("global_constant", type_, (), e.span, written.value)


_RULES: dict[object, Callable[[Context, Any, Type | None], Node]] = {
    tree.Name: _name,
    tree.Literal: _literal,
    tree.Operation: operators.operation,
    tree.Comparisons: operators.comparisons,
    tree.Call: _call,
    tree.MethodCall: _method_call,
    tree.Field: records.field,
    tree.Record: records.record,
    tree.Match: _match,
    tree.Michelson: michelson.inline,
    "()": lambda c, e, hint: model.literal(None, t.UNIT, e.span),
    "fail_expr": lambda c, e, hint: Node("fail", t.FAILURE, (c.failure(e.arguments[0]),), e.span),
    ",": records.tuple_literal,
    "[": records.collection,
    "index": records.index,
    "make_asset": records.make_asset,
    "if": _if,
    "?": _choice,
    "let": _let,
    "some": _some,
    "none": _none,
    "left": _injection,
    "right": _injection,
    "lambda": _lambda,
    "lambda_michelson": michelson.lambda_,
    "fold": _fold,
    "map": _map,
    **dict.fromkeys(("make_set", "make_list", "make_map", "make_big_map"), _make),
    "unpack": _unpack,
    "global_constant": _global_constant,
    "address_to_contract": contracts.get_entrypoint,
    "get_entrypoint": contracts.get_entrypoint,
    "require_entrypoint": contracts.get_entrypoint,
    "self": contracts.own_entry,
    "self view": contracts.own_view,
    "self_contract": contracts.self_contract,
    "call_view": contracts.call_view,
    "make_event": contracts.make_event,
}
