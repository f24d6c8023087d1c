"""Micheline in JSON, as the RPC and Taquito write it."""

from __future__ import annotations

import json
import re

from sagnac.michelson.micheline import Bytes, Int, Node, Prim, Seq, String
from sagnac.michelson.numerals import format_integer, parse_integer
from sagnac.michelson.primitives import ANNOTATION_PATTERN, MAX_DEPTH
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source, Span


def to_json(node: Node) -> object:
    """Lists, dictionaries and strings, ready for `json.dumps`."""
    if isinstance(node, Prim):
        result: dict[str, object] = {"prim": node.name}
        if node.args:
            result["args"] = [to_json(argument) for argument in node.args]
        if node.annots:
            result["annots"] = list(node.annots)
        return result
    if isinstance(node, Seq):
        return [to_json(item) for item in node.items]
    if isinstance(node, Int):
        return {"int": format_integer(node.value)}
    if isinstance(node, String):
        return {"string": node.value}
    return {"bytes": node.value.hex()}


def from_json(data: object, span: Span | None = None) -> Node:
    """The node that decoded JSON describes. Every node, and any refusal, gets `span`."""
    return _Reader(span).node(data)


def parse_json(source: Source | str) -> Node:
    """The node in a JSON text. Of an RPC script, `{"code": ..., "storage": ...}`, the code."""
    if isinstance(source, str):
        source = Source("<json>", source)
    start = Span(source, 0, min(1, len(source.text)))
    try:
        _check_depth(source)
        data = json.loads(source.text, parse_int=float)
    except json.JSONDecodeError as error:
        span = Span(source, error.pos, min(error.pos + 1, len(source.text)))
        raise Refusal.at(span, f"malformed JSON: {error.msg.lower()}") from None
    except RecursionError:
        raise Refusal.at(start, "this JSON is nested too deeply") from None
    if isinstance(data, dict) and "code" in data:
        data = data["code"]
    return from_json(data, start)


def _check_depth(source: Source) -> None:
    # The decoder recurses in C, where a raised recursion limit does not protect it.
    limit, depth = 2 * MAX_DEPTH, 0
    if source.text.count("[") + source.text.count("{") <= limit:
        return
    for mark in re.finditer(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', source.text):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        if depth > limit:
            raise RecursionError


class _Reader:
    def __init__(self, span: Span | None) -> None:
        self.span = span
        self.path: list[int] = []

    def refuse(self, problem: str) -> Refusal:
        place = "/".join(map(str, self.path[-30:]))
        hint = f"counting items and arguments from 0, it is at {place}" if place else None
        return Refusal.at(self.span, f"this JSON is not Micheline: {problem}", hint)

    def nodes(self, data: list[object]) -> list[Node]:
        if len(self.path) > MAX_DEPTH:
            raise self.refuse(f"it nests more than {MAX_DEPTH:,} deep")
        nodes = []
        self.path.append(0)
        for index, item in enumerate(data):
            self.path[-1] = index
            nodes.append(self.node(item))
        self.path.pop()
        return nodes

    def node(self, data: object) -> Node:
        if isinstance(data, list):
            return Seq(self.nodes(data), self.span)
        if not isinstance(data, dict):
            raise self.refuse("expected an object or an array")
        if "prim" in data:
            return self.primitive(data)
        if len(data) != 1 or not data.keys() <= {"int", "string", "bytes"}:
            raise self.refuse('expected exactly one of "prim", "int", "string" and "bytes"')
        ((kind, text),) = data.items()
        if not isinstance(text, str):
            raise self.refuse(f'"{kind}" takes a string')
        if kind == "string":
            return String(text, self.span)
        if kind == "int":
            if not re.fullmatch(r"-?[0-9]+", text):
                raise self.refuse('"int" takes decimal digits')
            return Int(parse_integer(text), self.span)
        if len(text) % 2 or not re.fullmatch(r"[0-9a-fA-F]*", text):
            raise self.refuse('"bytes" takes an even number of hexadecimal digits')
        return Bytes(bytes.fromhex(text), self.span)

    def primitive(self, data: dict[object, object]) -> Prim:
        name, args, annots = data["prim"], data.get("args", []), data.get("annots", [])
        if not data.keys() <= {"prim", "args", "annots"}:
            raise self.refuse('a primitive has only "prim", "args" and "annots"')
        if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
            raise self.refuse('"prim" takes the name of a primitive')
        if not isinstance(args, list) or not isinstance(annots, list):
            raise self.refuse('"args" and "annots" take arrays')
        for annot in annots:
            if not (isinstance(annot, str) and re.fullmatch(ANNOTATION_PATTERN, annot)):
                raise self.refuse(f"{annot!r:.40} is not an annotation")
        return Prim(name, self.nodes(args), annots, self.span)
