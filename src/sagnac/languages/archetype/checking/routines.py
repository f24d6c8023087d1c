"""Functions, views, entries, getters and transitions."""

from __future__ import annotations

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking import instructions, tickets
from sagnac.languages.archetype.checking.context import BROKEN, Context, Place
from sagnac.languages.archetype.checking.contracts import MAX_NAME, chain_name
from sagnac.languages.archetype.model import Binding, Entry, Function, Node, Section, Target
from sagnac.languages.archetype.syntax import tree
from sagnac.source.diagnostics import Refusal

_LABEL = object()


def _arguments(c: Context, written: list[tree.Typed], quality: str | None) -> list[Binding]:
    arguments = []
    for argument in written:
        type_ = c.value_type(argument.type)
        if quality:
            c.require(quality, type_, argument.type.span)
        arguments.append(c.local(argument.name, type_, "argument"))
    return arguments


def function(c: Context, e: tree.Function) -> Function:
    name, is_view = e.name.text, e.kind != "function"
    errors = c.diagnostics.error_count
    result = c.value_type(e.result) if e.result else None
    place = c.place = Place("view" if is_view else "function", result)
    quality = "allowed in a view" if e.kind in ("view", "both") else None
    if quality:
        chain_name(name, e.name.span)
        c.require(quality, result or t.UNIT, e.name.span)
    with c.scope():
        arguments = _arguments(c, e.arguments, quality)
        body = instructions.block(c, e.body)
    if result and c.diagnostics.error_count == errors and _has_result(body, False) is False:
        raise Refusal.at(e.name.span, f"`{name}` can end without a `return`")
    tickets.require_single_use(body, keeps_storage=not is_view)
    keeps_effects = place.declares_effects or result is None
    if place.has_effects and not keeps_effects:
        message = f"what `{name}` changes in the storage is lost when it returns"
        hint = "a function with a result keeps its changes only if it also assigns a variable"
        c.diagnostics.warning(e.name.span, message, hint)
    span = e.name.span.to(e.body.span)
    effects = place.has_effects and keeps_effects
    return Function(name, e.kind, span, arguments, result, body, place.uses_storage, effects)


def _has_result(node: Node, before: bool) -> bool | None:
    """Whether a result is set after the instruction; None if it always fails."""
    if node.op in ("return", "fail"):
        return True if node.op == "return" else None
    if node.op == "block":
        for item in node.args:
            after = _has_result(item, before)
            if after is None:
                return None
            before = after
        return before
    if node.op in ("if", "match"):
        outcomes = {_has_result(branch, before) for branch in node.args[1:]} - {None}
    elif node.op in ("for", "iter", "while"):
        outcomes = {before, _has_result(node.args[-1], before)} - {None}
    else:
        return before
    if len(outcomes) > 1:
        hint = "`return` sets the result but does not leave: put the rest in an `else`"
        raise Refusal.at(node.span, "only some ways through this reach a `return`", hint)
    return outcomes.pop() if outcomes else None


def entry(c: Context, e: tree.Entry) -> Entry:
    name = chain_name(e.name.text, e.name.span)
    result = c.value_type(e.result) if e.result else None
    c.require("passable", result or t.UNIT, e.name.span)
    place = c.place = Place("entry", result)
    nothing = model.instruction("block", e.name.span)
    checked = Entry(name, e.span, [], result, [], nothing, [])
    with c.scope():
        checked.arguments = _arguments(c, e.arguments, "passable")
        for section in e.sections:
            with c.recovering():
                checked.sections.append(_section(c, section))
            if section.label and section.label.text not in c.names:
                c.shadow(section.label.text, BROKEN)
        if e.body:
            checked.body = instructions.block(c, e.body)
            tickets.require_single_use(checked.body, keeps_storage=True)
        if e.origin:
            origins = [_state(c, state) for state in _alternatives(e.origin)]
            checked.sections.append(Section("from", e.origin.span, origins))
        for target in e.targets:
            condition = c.check(target.condition, t.BOOL) if target.condition else None
            effect = instructions.block(c, target.effect) if target.effect else nothing
            checked.targets.append(Target(_state(c, target.state), condition, effect))
        for inner in e.functions:
            function(c, inner)
            c.place = place
    return checked


def _alternatives(e: tree.Expression) -> list[tree.Expression]:
    """The parts of `a or b or c`; none if one of them is `any`."""
    found, pending = [], [e]
    while pending:
        part = pending.pop()
        if isinstance(part, tree.Operation) and part.operator == "or":
            pending += reversed(part.operands)
        elif isinstance(part, tree.Form) and part.keyword == "any":
            return []
        else:
            found.append(part)
    return found


def _state(c: Context, written: tree.Expression) -> Node:
    state = c.infer(written, c.module.state.type if c.module.state else None)
    if not (state.op == "case" and c.module.state and state.type is c.module.state.type):
        raise Refusal.at(written.span, "expected one of the contract's states")
    return state


def _role(c: Context, written: tree.Expression) -> Node:
    role = c.infer(written)
    if role.type.name != "collection":
        return c.convert(role, t.ADDRESS)
    if t.asset_of(role.type).key is not t.ADDRESS:
        raise Refusal.at(role.span, "only an asset whose key is an address can name callers")
    return role


def _section(c: Context, e: tree.Section) -> Section:
    label, value = e.label, e.value
    if label and value and e.kind in ("is", "?is"):
        declare = tree.Declare(e.span, [label], None, value, True, e.kind == "?is", e.failure)
        return Section("constant", e.span, [instructions.declaration(c, declare)])
    section = Section(e.kind, e.span, [], c.failure(e.failure) if e.failure else None)
    if label and value:
        c.declare(label, _LABEL)
        section.label = label.text
        section.values.append(c.check(value, t.BOOL))
    elif value:
        rule = _state if e.kind == "state is" else _role
        section.values = [rule(c, part) for part in _alternatives(value)]
    return section


def require_distinct_entrypoints(c: Context) -> None:
    """The cases of an enum that is an entry's only argument are entrypoints too."""
    taken = {each.name for each in c.module.entries}
    for each in c.module.entries:
        pending = [] if each.result else [c.module.entry_types[each.name]]
        for type_ in pending:
            if isinstance(type_, t.Enum) and len(type_.args) > 1 and not type_.is_numbered:
                for name in type_.members:
                    if name in taken or len(name) > MAX_NAME:
                        problem = "a second entrypoint" if name in taken else "too long a name"
                        message = f"the case `{name}` of `{type_}` would be {problem}"
                        c.diagnostics.error(each.arguments[0].span, message)
                    taken.add(name)
            if type_.name in ("enum", "or") or (type_.name == "record" and len(type_.args) == 1):
                pending += type_.args
