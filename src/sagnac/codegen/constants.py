"""The instruction that makes a constant, or applies a constructor."""

from __future__ import annotations

from sagnac.codegen.script.verbatim import Verbatim
from sagnac.core.layout import encode_scalar
from sagnac.michelson import types as m
from sagnac.michelson.micheline import Node, Prim, Seq
from sagnac.optimise.flow.tables import entries_of
from sagnac.optimise.flow.values import CONTEXT, Value
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

_DATA = {"PAIR": "Pair", "NONE": "None", "SOME": "Some", "LEFT": "Left", "RIGHT": "Right"}


def pushing(value: Value, span: Span | None) -> Prim | None:
    """One instruction that makes the value from nothing, if it is best made so."""
    op, type_ = value.op, value.type
    if op in CONTEXT:
        return Prim(op)
    if type_ is m.UNIT and value.constant:
        return Prim("UNIT")
    if op in ("NONE", "NIL", "TABLE") and not value.args:
        return emptying(type_)
    if op == "ENCODED" and type_.name == "lambda" and isinstance(value.detail, Seq):
        return Prim("LAMBDA", (*map(m.to_micheline, type_.args), _data(value)))
    if op == "ENCODED" and not type_.pushable:
        raise Refusal.at(span, f"a value of type {type_} cannot be written in code")
    long_list = op == "CONS" and value.constant and type_.pushable and value.args[1].op != "NIL"
    if long_list or op in ("LITERAL", "ENCODED", "TABLE"):
        return Prim("PUSH", (m.to_micheline(type_), _data(value)))
    return None


def emptying(type_: m.Type) -> Prim:
    name = {"option": "NONE", "list": "NIL"}.get(type_.name) or f"EMPTY_{type_.name.upper()}"
    return Prim(name, map(m.to_micheline, type_.args))


def constructing(value: Value) -> Prim:
    if value.op in ("LEFT", "RIGHT"):
        return Prim(value.op, (m.to_micheline(value.type.args[value.op == "LEFT"]),))
    return Prim(value.op)


def _data(value: Value) -> Node:
    match value.op:
        case "LITERAL":
            return encode_scalar(value.detail)
        case "ENCODED":
            return as_written(value.detail)
        case "TABLE" if value.type.name == "set":
            return Seq(map(_data, value.args))
        case "TABLE":
            return Seq([Prim("Elt", map(_data, entry)) for entry in entries_of(value)])
        case "NIL" | "CONS":
            items = []
            while value.op == "CONS":
                items.append(_data(value.args[0]))
                value = value.args[1]
            return Seq(items)
    return Prim(_DATA[value.op], map(_data, value.args))


def as_written(code: Node) -> Node:
    """The user's Michelson, marked so that the lambdas and scripts in it keep their text."""
    if isinstance(code, Prim):
        return Prim(code.name, map(as_written, code.args), code.annots, code.span)
    return Verbatim(map(as_written, code.items), code.span) if isinstance(code, Seq) else code
