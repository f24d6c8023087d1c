"""Instructions. A refused one is reported, and checking goes on with the next."""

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
from sagnac.languages.archetype.checking.context import BROKEN, Context, require_value
from sagnac.languages.archetype.model import Binding, Effect, Function, Node
from sagnac.languages.archetype.syntax import tree
from sagnac.source.diagnostics import Refusal


def block(c: Context, body: tree.Expression) -> Node:
    """Instructions in a scope of their own."""
    items: list[Node] = []
    with c.scope():
        _extend(c, items, body)
    return model.instruction("block", body.span, *items)


def _extend(c: Context, items: list[Node], e: tree.Expression) -> None:
    key = e.keyword if isinstance(e, tree.Form) else type(e)
    if isinstance(e, tree.Form) and key in (";", "()"):
        for part in e.arguments:
            _extend(c, items, part)
        return
    try:
        if key not in _RULES:
            hint = (
                "assign with `:=`" if isinstance(e, tree.Operation) and e.operator == "=" else None
            )
            raise Refusal.at(e.span, "expected an instruction, but found an expression", hint)
        item = _RULES[key](c, e)
    except Refusal as refusal:
        c.report(refusal)
        for name in e.names if isinstance(e, tree.Declare | tree.Form) else ():
            if key in (tree.Declare, "detach") and name.text not in c.names:
                c.shadow(name.text, BROKEN)
        return
    merged = assets.merge_updates(c, items[-1], item) if items else None
    if merged:
        items[-1] = merged
    else:
        items.append(item)


def declaration(c: Context, e: tree.Declare) -> Node:
    type_ = c.value_type(e.type) if e.type else None
    value = c.check(e.value, t.option(type_) if type_ and e.unwraps else type_)
    if e.unwraps:
        value = _unwrapped(c, value, e.failure)
    count, types = len(e.names), [value.type]
    if count > 1:
        parts = value.type.args
        if value.type.name != "*" or len(parts) < count:
            raise Refusal.at(value.span, f"expected {count} parts or more, but found {value.type}")
        types = [*parts[: count - 1], t.tuple_of(parts[count - 1 :])]
        value = Node("reshape", t.tuple_of(types), (value,), value.span)
    kind = "const" if e.constant else "var"
    bindings = [c.local(name, each, kind) for name, each in zip(e.names, types, strict=True)]
    return model.instruction("declare", e.span, value, data=bindings)


def _unwrapped(c: Context, value: Node, failure: tree.Expression | None) -> Node:
    if value.type.name != "option":
        raise Refusal.at(value.span, f"expected an option, but found {value.type}")
    otherwise = c.failure(failure) if failure else model.failure(value.span, "OPTION_IS_NONE")
    return Node("unwrap", value.type.args[0], (value, otherwise), value.span)


def _writable(c: Context, place: Node, whole: bool) -> None:
    """Check a write to a variable, or to a part of one. Only a `var` can be assigned `whole`."""
    root = place
    while root.op == "field":
        root = root.args[0]
    if root.op != "read":
        raise Refusal.at(place.span, "this cannot be assigned")
    binding: Binding = root.data
    if binding.kind in ("variable", "operations"):
        c.note_effect(place.span, declared=whole)
    elif binding.kind in ("constant", "asset", "state") or (whole and binding.kind != "var"):
        hints = {"state": "change it in a `transition`", "const": "declare it with `var`"}
        what = "the state" if binding.kind == "state" else f"the {binding.kind} `{binding.name}`"
        raise Refusal.at(place.span, f"cannot assign {what}", hints.get(binding.kind))
    binding.assigned = True


def _assignment(c: Context, e: tree.Assign) -> Node:
    place = c.infer(e.target)
    stored = records.stored_field(place)
    if e.failure:
        value = _unwrapped(c, c.check(e.value, t.option(place.type)), e.failure)
        return _store(c, place, value, e)
    if stored:
        asset = t.asset_of(stored[0].type)
        effect, value = assets.field_effect(c, asset, place.data, e.operator, e.value)
        c.note_effect(e.span, declared=False)
        return model.instruction("asset update", e.span, *stored, value, data=[effect])
    return _store(c, place, operators.compound(c, e.operator, place, e.value, e.span), e)


def _store(c: Context, place: Node, value: Node, e: tree.Expression) -> Node:
    stored = records.stored_field(place)
    if stored is None:
        _writable(c, place, whole=place.op == "read" and isinstance(e, tree.Assign))
        return model.instruction("assign", e.span, place, value)
    c.note_effect(e.span, declared=False)
    effects = [Effect(place.data, ":=", ":=")]
    return model.instruction("asset update", e.span, *stored, value, data=effects)


def _method_call(c: Context, e: tree.MethodCall) -> Node:
    place = c.infer(e.receiver)
    if place.type.name in t.KEY_SOURCES:
        return assets.instruction(c, place, e)
    stored = records.stored_field(place)
    old = assets.field_in_hand(t.asset_of(stored[0].type), place.data, e.span) if stored else place
    value = functions.method_call(c, old, e.method, e.arguments, e.span)
    if e.method.text not in functions.CHANGING_METHODS:
        raise Refusal.at(e.span, f"`{e.method.text}` is an expression, and its value is not used")
    if place.op == "read" and place.data.kind == "const":
        message = f"cannot change the const `{place.data.name}`"
        raise Refusal.at(place.span, message, "declare it with `var`")
    return _store(c, place, value, e)


def _call(c: Context, e: tree.Call) -> Node:
    found = c.lookup(e.function, "function") if e.function.scope else c.names.get(e.function.text)
    if isinstance(found, Function) and found.result is None:
        return functions.function_call(c, found, e)
    if e.function.text == "sandbox_exec":
        c.note_effect(e.span)
        return model.instruction("emit", e.span, contracts.sandbox_call(c, e))
    c.infer(e)
    raise Refusal.at(e.span, f"the value of `{e.function.text}` is not used")


def _if(c: Context, e: tree.Form) -> Node:
    condition, then = c.check(e.arguments[0], t.BOOL), block(c, e.arguments[1])
    otherwise = block(c, e.arguments[2]) if e.arguments[2:] else model.instruction("block", e.span)
    return model.instruction("if", e.span, condition, then, otherwise)


def _detached(c: Context, written: tree.Expression) -> Node:
    """What an option or a map's entry holds, leaving nothing in its place."""
    origin = c.infer(written)
    if origin.op == "get" and origin.args[0].type.name in ("map", "big_map"):
        args = origin.args
    elif origin.type.name == "option" and origin.op in ("read", "field"):
        args = (origin,)
    else:
        raise Refusal.at(origin.span, "expected a variable that holds an option, or `map[key]`")
    _writable(c, args[0], whole=False)
    return Node("detach", origin.type, args, origin.span)


def _detach(c: Context, e: tree.Form) -> Node:
    origin = _detached(c, e.arguments[0])
    value = _unwrapped(c, origin, e.arguments[1])
    if len(origin.args) == 2:  # a missing key has a failure of its own
        value.args = origin, model.failure(e.span, "KEY_NOT_FOUND")
    return model.instruction(
        "declare", e.span, value, data=[c.local(e.names[0], value.type, "const")]
    )


def _match(c: Context, e: tree.Match) -> Node:
    subject = _detached(c, e.subject) if e.detach else c.infer(e.subject)
    patterns, bodies = matching.arms(c, e, subject, lambda body: block(c, body))
    return model.instruction("match", e.span, subject, *bodies, data=patterns)


def _for(c: Context, e: tree.Form) -> Node:
    subject = c.infer(e.arguments[0])
    kind, types = subject.type.name, subject.type.args
    if kind in t.KEY_SOURCES:
        assets.require_iterable(subject)
        types = (t.asset_of(subject.type).key,)
    elif kind not in ("list", "set", "map", "iterable_big_map"):
        raise Refusal.at(subject.span, f"`for` cannot go through {subject.type}")
    if len(e.names) != len(types):
        wanted = "one name" if len(types) == 1 else "a key and a value: `(k, v)`"
        raise Refusal.at(e.names[0].span, f"a loop over {subject.type} binds {wanted}")
    with c.scope():
        bindings = [c.local(*each, "loop index") for each in zip(e.names, types, strict=True)]
        body = block(c, e.arguments[1])
    return model.instruction("for", e.span, subject, body, data=bindings)


def _iter(c: Context, e: tree.Form) -> Node:
    bounds = [c.check(bound, t.INT) for bound in e.arguments[:-1]]
    if len(bounds) == 1:
        message = "this counts from 1, as the manual says, where Archetype 1.5.3 counts from 0"
        c.diagnostics.warning(e.names[0].span, message, "say which you mean with `from`")
        bounds.insert(0, model.literal(1, t.INT, e.span))
    with c.scope():
        index = c.local(e.names[0], t.INT, "loop index")
        body = block(c, e.arguments[-1])
    return model.instruction("iter", e.span, *bounds, body, data=[index])


def _while(c: Context, e: tree.Form) -> Node:
    condition = c.check(e.arguments[0], t.BOOL)
    return model.instruction("while", e.span, condition, block(c, e.arguments[1]))


def _guard(c: Context, e: tree.Form) -> Node:
    condition = c.check(e.arguments[0], t.BOOL)
    fail = model.instruction("fail", e.span, c.failure(e.arguments[1]))
    branches = [model.instruction("block", e.span), fail]
    if e.keyword == "do_fail_if":
        branches.reverse()
    return model.instruction("if", e.span, condition, *branches)


def _fail_some(c: Context, e: tree.Form) -> Node:
    subject = c.failure(e.arguments[0])
    if subject.type.name != "option":
        raise Refusal.at(subject.span, f"expected an option, but found {subject.type}")
    reason = Binding("reason", subject.type.args[0], "const")
    fail = model.instruction("fail", e.span, model.read(reason, e.span))
    patterns = [[model.Pattern(1, [reason])], [model.Pattern(0, [])]]
    nothing = model.instruction("block", e.span)
    return model.instruction("match", e.span, subject, fail, nothing, data=patterns)


def _return(c: Context, e: tree.Form) -> Node:
    if c.place.result is None:
        raise Refusal.at(e.span, "there is nothing to return here: no result type is declared")
    value = c.check(e.arguments[0], c.place.result)
    require_value(value.type, value.span)
    return model.instruction("return", e.span, value)


def _let(c: Context, e: tree.Form) -> Node:
    raise Refusal.at(e.span, "`let` is an expression", "declare with `const` or `var`")


_RULES: dict[object, Callable[[Context, Any], Node]] = {
    tree.Declare: declaration,
    tree.Assign: _assignment,
    tree.MethodCall: _method_call,
    tree.Call: _call,
    tree.Match: _match,
    tree.Michelson: michelson.instruction,
    "if": _if,
    "for": _for,
    "iter": _iter,
    "while": _while,
    "detach": _detach,
    "do_require": _guard,
    "do_fail_if": _guard,
    "fail": lambda c, e: model.instruction("fail", e.span, c.failure(e.arguments[0])),
    "fail_some": _fail_some,
    "return": _return,
    "let": _let,
    "emit": contracts.emit,
    "transfer": contracts.transfer,
    **{f"transfer {how}": contracts.transfer for how in ("to", "call", "entry", "self", "import")},
}
