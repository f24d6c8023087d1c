"""Michelson in an Archetype program: the interface of a script, and inline code."""

from __future__ import annotations

from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking.context import Context
from sagnac.languages.archetype.model import Module, Node
from sagnac.languages.archetype.syntax import tree
from sagnac.languages.archetype.types import Type
from sagnac.michelson import micheline
from sagnac.michelson.micheline import Prim, Seq
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

_RENAMED = {"mutez": "tez", "timestamp": "date", "pair": "*"}


def type_from(node: micheline.Node) -> Type:
    """The Archetype type for a well-formed Michelson one. A right comb is one tuple."""
    assert isinstance(node, Prim)
    if node.name.startswith("sapling"):
        assert isinstance(node.args[0], micheline.Int)
        return t.sapling(node.name, node.args[0].value)
    args = [type_from(arg) for arg in node.args]
    if node.name == "pair" and args[-1].name == "*":
        args[-1:] = args[-1].args
    return t.applied(_RENAMED.get(node.name, node.name), *args)


def section(script: Seq, name: str) -> Prim:
    """The type in a checked script's `parameter` or `storage`."""
    found = next(item for item in script.items if isinstance(item, Prim) and item.name == name)
    assert isinstance(found.args[0], Prim)
    return found.args[0]


def checked_script(script: micheline.Node) -> Seq:
    from sagnac.michelson.checker.scripts import check_script
    from sagnac.michelson.macros import expand

    expanded = expand(script)
    assert isinstance(expanded, Seq)
    check_script(expanded)
    return expanded


def script_module(name: str, script: Seq, span: Span) -> Module:
    module = Module(name, span, script=checked_script(script))
    root = section(script, "parameter")
    module.entry_types["default"] = type_from(root)
    pending: list[micheline.Node] = [root]
    for node in pending:
        assert isinstance(node, Prim)
        for annotation in node.annots:
            if annotation.startswith("%"):
                module.entry_types[annotation[1:]] = type_from(node)
        if node.name == "or":
            pending += node.args
    for item in script.items:
        match item:
            case Prim("view", (micheline.String(view), argument, result, _)):
                module.view_types[view] = type_from(argument), type_from(result)
    return module


def inline(c: Context, e: tree.Michelson, hint: Type | None) -> Node:
    if e.type is None:
        raise Refusal.at(
            e.span, "this has no value", "write `michelson<type> { code } [arguments]`"
        )
    args = tuple([c.value(argument) for argument in e.arguments])
    return _checked(Node("michelson", c.value_type(e.type), args, e.span, e.code))


def instruction(c: Context, e: tree.Michelson) -> Node:
    assert isinstance(e.code, Seq)
    code = Seq((*e.code.items, Prim("UNIT", span=e.span)), e.code.span)
    return _checked(Node("michelson", t.UNIT, (), e.span, code))


def lambda_(c: Context, e: tree.Form, hint: Type | None) -> Node:
    (body,) = e.arguments
    assert isinstance(body, tree.Michelson)
    types = [c.value_type(written) for written in e.types if written]
    return _checked(Node("lambda_michelson", t.applied("lambda", *types), (), e.span, body.code))


def _checked(node: Node) -> Node:
    """The node with its macros expanded, once its code is known to leave what it says."""
    from sagnac.core.layout import stack_type
    from sagnac.languages.archetype.representation import core_type
    from sagnac.michelson.checker.scripts import check_code
    from sagnac.michelson.macros import expand

    node.data = expand(node.data)
    if node.op == "michelson":
        types = [*[arg.type for arg in reversed(node.args)], node.type]
    else:
        types = list(node.type.args)
    *stack, result = [stack_type(core_type(type_)) for type_ in types]
    after = check_code(node.data, stack).after
    if after is not None and list(after) != [result]:
        wanted = "nothing" if types[-1] is t.UNIT and not stack else f"just one {types[-1]}"
        raise Refusal.at(node.span, f"this Michelson must leave {wanted} on the stack")
    return node


def same_shape(value: Node, to: Type) -> Node:
    """The value as a type that another contract states: records and tuples may stand in."""
    from sagnac.core.layout import stack_type
    from sagnac.languages.archetype.representation import core_type

    if stack_type(core_type(value.type)) is not stack_type(core_type(to)):
        raise Refusal.at(value.span, f"expected {to}, but found {value.type}")
    return Node("reshape", to, (value,), value.span)
