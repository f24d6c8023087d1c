"""How core types and values are written in Michelson, and read back."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TypeVar

from sagnac.core import types as t
from sagnac.core.terms import Build, Collection, Construct, Encoded, Literal, Mapping, Scalar, Term
from sagnac.core.types import Fork, Layout, Leaf, Product, Type, Variant
from sagnac.michelson import types as michelson
from sagnac.michelson.micheline import Bytes, Int, Node, Prim, Seq, String
from sagnac.source.diagnostics import InternalError

T = TypeVar("T")

BASE58_TYPES = ("address", "key", "key_hash", "signature", "chain_id")


def fold_layout(layout: Layout, leaf: Callable[[int], T], fork: Callable[[T, T], T]) -> T:
    if isinstance(layout, Leaf):
        return leaf(layout.index)
    return fork(fold_layout(layout.left, leaf, fork), fold_layout(layout.right, leaf, fork))


@cache
def paths(layout: Layout) -> dict[int, tuple[int, ...]]:
    """For each field or constructor, the way to it: 0 is left and 1 is right."""
    found: dict[int, tuple[int, ...]] = {}
    pending: list[tuple[Layout, tuple[int, ...]]] = [(layout, ())]
    while pending:
        node, path = pending.pop()
        if isinstance(node, Leaf):
            found[node.index] = path
        else:
            pending += (node.right, (*path, 1)), (node.left, (*path, 0))
    return found


@cache
def stack_type(type_: Type) -> michelson.Type:
    """The Michelson type without annotations: it tells what is `comparable`, `packable`, …"""
    args = [stack_type(arg) for arg in type_.args]
    if isinstance(type_, t.Basic):
        return michelson.make(type_.name, *args, memo_size=type_.memo_size or 0)
    join = michelson.pair if isinstance(type_, Product) else michelson.or_
    return fold_layout(type_.layout, args.__getitem__, join)


@cache
def michelson_type(type_: Type, root_annotation: bool = False) -> Prim:
    """The type with its annotations, in binary pairs.

    Only a parameter may carry an annotation on its root, so it is left out unless asked for.
    """
    if isinstance(type_, t.Basic):
        if type_.memo_size is not None:
            return Prim(type_.name, (Int(type_.memo_size),))
        return Prim(type_.name, [michelson_type(arg) for arg in type_.args])
    name = "pair" if isinstance(type_, Product) else "or"

    def written(layout: Layout, annotated: bool) -> Prim:
        if isinstance(layout, Fork):
            node = Prim(name, (written(layout.left, True), written(layout.right, True)))
        else:
            node = michelson_type(type_.args[layout.index])
        if annotated and layout.annotation:
            return Prim(node.name, node.args, (f"%{layout.annotation}",))
        return node

    return written(type_.layout, root_annotation)


def encode_scalar(value: Scalar) -> Node:
    if value is None:
        return Prim("Unit")
    if isinstance(value, bool):
        return Prim(str(value))
    if isinstance(value, int):
        return Int(value)
    return String(value) if isinstance(value, str) else Bytes(value)


def encode(value: Term) -> Node:
    """A value in Micheline. Sets and maps must already be in order, as `decode` gives them."""
    type_ = value.type
    match value:
        case Literal():
            return encode_scalar(value.value)
        case Encoded():
            return value.node
        case Build() if isinstance(type_, Product):
            fields = {index: encode(field) for index, field in value.fields}
            return fold_layout(type_.layout, fields.__getitem__, lambda *both: Prim("Pair", both))
        case Construct() if isinstance(type_, Variant):
            node = encode(value.payload)
            for side in reversed(paths(type_.layout)[value.index]):
                node = Prim("Right" if side else "Left", (node,))
            return node
        case Construct():
            return Prim("Some", (encode(value.payload),)) if value.index else Prim("None")
        case Collection():
            return Seq([encode(item) for item in value.items])
        case Mapping():
            return Seq([Prim("Elt", (encode(key), encode(item))) for key, item in value.entries])
    raise InternalError(f"{type(value).__name__} is not a value")


def decode(node: Node, type_: Type) -> Term:
    """A well-typed Micheline value, readable or optimised, as a core value.

    What the core cannot spell stays `Encoded`: lambdas, operations, contracts, tickets, Sapling
    states, and a big map that is given by its id.
    """
    if isinstance(type_, Product):
        fields: dict[int, Term] = {}
        pending = [(type_.layout, node)]
        while pending:
            layout, part = pending.pop()
            if isinstance(layout, Leaf):
                fields[layout.index] = decode(part, type_.args[layout.index])
            else:
                first, *rest = _parts(part)
                second = rest[0] if len(rest) == 1 else Seq(rest)
                pending += (layout.left, first), (layout.right, second)
        return Build(tuple([(index, fields[index]) for index in sorted(fields)]), type_)
    if isinstance(type_, Variant):
        layout = type_.layout
        while isinstance(layout, Fork):
            assert isinstance(node, Prim)
            layout = layout.left if node.name == "Left" else layout.right
            node = node.args[0]
        return Construct(layout.index, decode(node, type_.args[layout.index]), type_)
    match type_.name, node:
        case "option", Prim("None"):
            return Construct(t.NONE, Literal(None, t.UNIT), type_)
        case "option", Prim("Some", (payload,)):
            return Construct(t.SOME, decode(payload, type_.args[0]), type_)
        case "list" | "set", Seq(items):
            return Collection(tuple([decode(item, type_.args[0]) for item in items]), type_)
        case "map" | "big_map", Seq(items):
            key, value = type_.args
            entries = [(decode(k, key), decode(v, value)) for k, v in map(_parts, items)]
            return Mapping(tuple(entries), type_)
        case "unit", _:
            return Literal(None, type_)
        case "bool", Prim(name):
            return Literal(name == "True", type_)
        case _, Int() | String() | Bytes() if not type_.args and type_.name != "sapling_state":
            if type_ is not t.OPERATION:
                return Literal(_scalar(node.value, type_.name), type_)
    return Encoded(node, type_)


def _parts(node: Node) -> tuple[Node, ...]:
    assert isinstance(node, Prim | Seq)
    return node.args if isinstance(node, Prim) else node.items


def _scalar(value: int | str | bytes, kind: str) -> Scalar:
    from sagnac.michelson import domain
    from sagnac.michelson.values import FR_ORDER

    if kind == "timestamp" and isinstance(value, str):
        return domain.parse_timestamp(value)
    if kind == "address" and isinstance(value, bytes):
        return domain.format_address((value[:22], value[22:].decode() or "default"))
    if kind in BASE58_TYPES and isinstance(value, bytes):
        text: str = getattr(domain, f"format_{kind}")(value)
        return text
    if kind == "bls12_381_fr" and isinstance(value, int):
        return (value % FR_ORDER).to_bytes(32, "little")
    return value
