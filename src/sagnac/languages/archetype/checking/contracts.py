"""Dealings with contracts: entrypoints, transfers, views, events and originations."""

from __future__ import annotations

import re

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking import functions, michelson
from sagnac.languages.archetype.checking.context import Context, require_count, scalar
from sagnac.languages.archetype.model import Entry, Function, Module, Node
from sagnac.languages.archetype.syntax import tree
from sagnac.languages.archetype.types import Type
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.structs import replace
from sagnac.source.text import Span

MAX_NAME = 31
SANDBOX = "sandbox_exec_address"


def stated_type(c: Context, e: tree.Form, quality: str | None = None) -> Type:
    assert e.types[0] is not None
    type_ = c.value_type(e.types[0])
    if quality:
        c.require(quality, type_, e.types[0].span)
    return type_


def chain_name(name: str, span: Span) -> str:
    """A name for an entrypoint, a view or an event."""
    if len(name) > MAX_NAME or not re.fullmatch(r"(?a)(\w[\w.%@]*)?", name):
        message = f"a name on the chain has at most {MAX_NAME} letters, digits and underscores"
        raise Refusal.at(span, message)
    return name


def _quoted_name(written: tree.Expression) -> str:
    if not (isinstance(written, tree.Literal) and written.kind == "string"):
        raise Refusal.at(written.span, "expected a name between quotes")
    return chain_name(str(written.value).removeprefix("%"), written.span)


def _find(address: Node, type_: Type, name: str, span: Span) -> Node:
    entrypoint = None if name in ("", "default") else chain_name(name, span)
    return Node("contract", t.option(t.applied("contract", type_)), (address,), span, entrypoint)


def _entrypoint(address: Node, type_: Type, name: str, span: Span) -> Node:
    found = _find(address, type_, name, span)
    missing = model.failure(span, "ENTRY_NOT_FOUND", name)
    return Node("unwrap", found.type.args[0], (found, missing), span)


def get_entrypoint(c: Context, e: tree.Form, hint: Type | None) -> Node:
    """Also `require_entrypoint` and `address_to_contract`."""
    type_ = stated_type(c, e, "passable")
    if e.keyword == "address_to_contract":
        return _find(c.check(e.arguments[0], t.ADDRESS), type_, "", e.span)
    found = _find(c.check(e.arguments[1], t.ADDRESS), type_, _quoted_name(e.arguments[0]), e.span)
    if e.keyword == "get_entrypoint":
        return found
    return Node("unwrap", found.type.args[0], (found, c.failure(e.arguments[2])), e.span)


def _own_entry(c: Context, name: tree.Name) -> Entry:
    entry = c.names.get(name.text)
    if not isinstance(entry, Entry):
        hint = did_you_mean(name.text, [each.name for each in c.module.entries])
        message = f"no entry `{name.text}` is declared above this one"
        raise Refusal.at(name.span, message, hint)
    return entry


def own_entry(c: Context, e: tree.Form, hint: Type | None) -> Node:
    entry = _own_entry(c, e.names[0])
    type_ = t.tuple_of([argument.type for argument in entry.arguments])
    found = _entrypoint(model.chain("SELF_ADDRESS", t.ADDRESS, e.span), type_, entry.name, e.span)
    return found if entry.result else Node("own entry", found.type, (found,), e.span, entry.name)


def self_contract(c: Context, e: tree.Form, hint: Type | None) -> Node:
    if c.place.lambda_depth or c.place.kind in ("view", "initial value"):
        raise Refusal.at(e.span, "`self_contract` is only for entries")
    name = e.names[0].text if e.names else None
    return Node("self_contract", t.applied("contract", stated_type(c, e)), (), e.span, name)


def _imported(c: Context, name: tree.Name) -> Module:
    module = c.lookup(name, "import")
    if not isinstance(module, Module):
        raise Refusal.at(name.span, f"`{name.text}` is not an imported contract")
    return module


def _foreign_argument(c: Context, written: tree.Expression, type_: Type) -> Node:
    named = isinstance(written, tree.Form) and written.keyword == ","
    value = c.value(written, None if named and type_.name != "*" else type_)
    if t.distance(value.type, type_) is not None:
        return c.convert(value, type_)
    return michelson.same_shape(value, type_)


def _foreign(c: Context, written: tree.Expression, type_: Type) -> Node:
    """A value for a type that a script states, whose tuples may be the program's records."""
    try:
        return _foreign_argument(c, written, type_)
    except Refusal as first:
        try:
            return michelson.same_shape(c.value(written), type_)
        except Refusal:
            raise first from None


def transfer(c: Context, e: tree.Form) -> Node:
    c.note_effect(e.span)
    span, given = e.span, e.arguments
    if e.keyword == "transfer":
        return model.instruction("emit", span, c.check(given[0], t.OPERATION))
    amount = c.check(given[0], t.TEZ)
    if e.keyword == "transfer to":
        contract = c.convert(c.check(given[1], t.ADDRESS), t.applied("contract", t.UNIT))
        argument = model.literal(None, t.UNIT, span)
    elif e.keyword == "transfer call":
        type_ = stated_type(c, e, "passable")
        contract = _entrypoint(c.check(given[1], t.ADDRESS), type_, e.names[0].text, span)
        argument = c.check(given[2], type_)
    elif e.keyword == "transfer entry":
        contract = c.infer(given[1])
        if contract.type.name != "contract":
            raise Refusal.at(contract.span, f"expected a contract, but found {contract.type}")
        argument = c.check(given[2], contract.type.args[0])
    elif e.keyword == "transfer self":
        contract = own_entry(c, e, None)
        types = [each.type for each in _own_entry(c, e.names[0]).arguments]
        argument = model.product(functions.arguments(c, e.names[0], given[1:], types, span), span)
    else:
        entries, name = _imported(c, e.names[0]).entry_types, e.names[1]
        if name.text not in entries:
            hint = did_you_mean(name.text, entries)
            raise Refusal.at(name.span, f"`{e.names[0].text}` has no entry `{name.text}`", hint)
        contract = _entrypoint(c.check(given[1], t.ADDRESS), entries[name.text], name.text, span)
        argument = _foreign(c, given[2], entries[name.text])
    operation = Node("make_operation", t.OPERATION, (amount, contract, argument), span)
    return model.instruction("emit", span, operation)


def make_event(c: Context, e: tree.Form, hint: Type | None) -> Node:
    value = c.check(e.arguments[1], stated_type(c, e, "allowed in a failure"))
    return Node("event", t.OPERATION, (value,), e.span, _quoted_name(e.arguments[0]) or None)


def emit(c: Context, e: tree.Form) -> Node:
    c.note_effect(e.span)
    event = stated_type(c, e, "allowed in a failure")
    if event.name != "event":
        raise Refusal.at(e.span, f"`emit` needs an event, but {event} is not one")
    tag = chain_name(str(event), e.span)
    operation = Node("event", t.OPERATION, (c.check(e.arguments[0], event),), e.span, tag)
    return model.instruction("emit", e.span, operation)


def call_view(c: Context, e: tree.Form, hint: Type | None) -> Node:
    result = t.option(stated_type(c, e, "allowed in a view"))
    args = c.check(e.arguments[0], t.ADDRESS), c.value(e.arguments[2])
    return Node("view", result, args, e.span, _quoted_name(e.arguments[1]))


def own_view(c: Context, e: tree.Form, hint: Type | None) -> Node:
    (name,) = e.names
    view = c.lookup(name, "view")
    if not isinstance(view, Function) or view.kind not in ("view", "both") or not view.result:
        raise Refusal.at(name.span, f"`{name.text}` is not an on-chain view")
    require_count(e.span, name.text, len(view.arguments), len(e.arguments))
    given = list(map(c.check, e.arguments, [each.type for each in view.arguments]))
    args = model.chain("SELF_ADDRESS", t.ADDRESS, e.span), model.product(given, e.span)
    return Node("view", t.option(view.result), args, e.span, name.text)


def imported_view(c: Context, contract: tree.Call, e: tree.MethodCall) -> Node:
    """`contract(address).view(argument)`."""
    views, name = _imported(c, contract.function).view_types, e.method
    if name.text not in views:
        message = f"`{contract.function.text}` has no view `{name.text}`"
        raise Refusal.at(name.span, message, did_you_mean(name.text, views))
    argument, result = views[name.text]
    (address,) = functions.arguments(c, contract.function, contract.arguments, [t.ADDRESS], e.span)
    (given,) = functions.arguments(c, name, e.arguments, [argument], e.span)
    return Node("view", t.option(result), (address, given), e.span, name.text)


def create_contract(c: Context, e: tree.Call) -> Node:
    given, span = e.arguments, e.span
    if len(given) != 3:
        require_count(span, "create_contract", 4, len(given))
    args = [c.check(given[1], t.option(t.KEY_HASH)), c.check(given[2], t.TEZ)]
    result = t.tuple_of((t.OPERATION, t.ADDRESS))
    match given[0]:
        case tree.Michelson(code=code, type=None):
            script = michelson.checked_script(code)
        case tree.Literal(kind="string", value=str(path)) if path.endswith(".tz"):
            script = michelson.checked_script(c.load_script(path, given[0].span))
        case tree.Name() as name:
            module = _imported(c, name)
            if module.script is None:
                args += _parameters(c, module, given[3] if given[3:] else None, span)
                return Node("create_contract", result, tuple(args), span, _originated(module, span))
            script = module.script
        case other:
            message = "expected an imported contract, the path of a `.tz` file or `michelson {...}`"
            raise Refusal.at(other.span, message)
    require_count(span, "create_contract", 4, len(given))
    args.append(_foreign(c, given[3], michelson.type_from(michelson.section(script, "storage"))))
    return Node("create_contract", result, tuple(args), span, script)


def _originated(module: Module, span: Span) -> Module:
    """A contract as `create_contract` makes it, which is not quite as it compiles alone.

    The assets come first in its storage, after the parameters, and each leaves an unused copy in
    its own place. The original compiler's views then read the copy, which never changes.
    """
    if any(_reads_assets(view.body, set()) for view in module.views):
        message = f"`{module.name}` cannot be originated from source: a view reads its assets"
        hint = 'compile it, and `import name from "file.tz"`'
        raise Refusal.at(span, message, hint)
    first = [binding for binding in module.storage if binding in module.parameters]
    live = [binding for binding in module.storage if binding.kind == "asset"]
    rest = [
        replace(binding) if binding.kind == "asset" else binding
        for binding in module.storage[len(first) :]
    ]
    return replace(module, storage=[*first, *live, *rest])


def _reads_assets(node: Node, seen: set[Function]) -> bool:
    if node.op == "call" and node.data not in seen:
        seen.add(node.data)
        if _reads_assets(node.data.body, seen):
            return True
    return node.type.name in t.KEY_SOURCES or any(_reads_assets(arg, seen) for arg in node.args)


def sandbox_call(c: Context, e: tree.Call) -> Node:
    """The operation that has a sandbox contract run a lambda on some tickets."""
    if c.sandbox is None:
        hint = f"give it with `--set {SANDBOX}=KT1...`"
        raise Refusal.at(e.span, "this needs the address of the sandbox contract", hint)
    tickets = t.list_of(t.applied("ticket", t.tuple_of((t.NAT, t.option(t.BYTES)))))
    types = [t.applied("lambda", tickets, t.list_of(t.OPERATION)), tickets, t.TEZ]
    code, given, amount = functions.arguments(c, e.function, e.arguments, types, e.span)
    argument = model.product([given, code], e.span)
    contract = _entrypoint(scalar(c.sandbox, t.ADDRESS, e.span), argument.type, "default", e.span)
    if e.function.text != "sandbox_exec":
        contract.args = contract.args[0], model.failure(e.span, "ERROR")
    return Node("make_operation", t.OPERATION, (amount, contract, argument), e.span)


def _parameters(
    c: Context, module: Module, written: tree.Expression | None, span: Span
) -> list[Node]:
    given: dict[str, tree.Expression] = {}
    known = [parameter.name for parameter in module.parameters]
    if written is not None:
        if not isinstance(written, tree.Record) or written.base:
            raise Refusal.at(written.span, "expected the contract's parameters: `{ name = value }`")
        for item in written.items:
            if item.name is None or item.operator != ":=":
                raise Refusal.at(item.value.span, "expected `name = value`")
            name = item.name.text
            if name not in known:
                message = f"`{module.name}` has no parameter `{name}`"
                raise Refusal.at(item.name.span, message, did_you_mean(name, known))
            if given.setdefault(name, item.value) is not item.value:
                raise Refusal.at(item.name.span, f"the parameter `{name}` is given twice")
    values = []
    for parameter in module.parameters:
        value = parameter.value
        if parameter.name in given:
            value = c.check(given[parameter.name], parameter.type)
            if parameter.kind == "constant" and not is_literal(value):
                message = f"`{parameter.name}` is a `const` parameter, so it takes a literal"
                raise Refusal.at(value.span, message)
        if value is None:
            raise Refusal.at(span, f"the parameter `{parameter.name}` is missing")
        values.append(value)
    return values


def is_literal(node: Node) -> bool:
    plain = ("literal", "product", "collection", "case", "convert", "lambda_michelson")
    return node.op in plain and all(map(is_literal, node.args))
