"""The shortest way to write each type and literal.

PUSH address "tz1..."    ->  PUSH address 0x0000...
PUSH (option nat) None   ->  NONE nat
LAMBDA nat nat { ... }   ->  PUSH (lambda nat nat) { ... }
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

from sagnac.codegen.script import ops
from sagnac.codegen.script.ops import PURE, SOURCE, Op
from sagnac.michelson import binary, types
from sagnac.michelson.micheline import Bytes, Int, Node, Prim, Seq, String, always_fails
from sagnac.michelson.types import Type

if TYPE_CHECKING:
    from sagnac.source.text import Span

# Given a lambda's body and the stack that it starts from, the body to write.
BodyRewriter = Callable[[Seq, tuple[Type, ...]], Seq]

_LONGEST_LITERAL_LAMBDA = 120
_EMPTY = {"list": "NIL", "set": "EMPTY_SET", "map": "EMPTY_MAP"}


@lru_cache(maxsize=4096)
def read_type(node: Node) -> Type:
    """The type that a well-formed `node` writes."""
    assert isinstance(node, Prim)
    if node.args and isinstance(node.args[0], Int):
        return types.make(node.name, memo_size=node.args[0].value)
    args = map(read_type, node.args)
    return types.pair(*args) if node.name == "pair" else types.make(node.name, *args)


def respell_type(node: Node) -> Node:
    """The same type with the same annotations, each comb nested or flat as is shorter."""
    if not isinstance(node, Prim) or not node.args:
        return node
    if node.name != "pair":
        return Prim(node.name, map(respell_type, node.args), node.annots, node.span)
    items = list(node.args)
    while isinstance(last := items[-1], Prim) and last.name == "pair" and not last.annots:
        items[-1:] = last.args
    return _comb_type([respell_type(item) for item in items], node.annots)


def _comb_type(items: list[Node], annots: tuple[str, ...]) -> Prim:
    # A flat comb takes 10 bytes. A nested one takes 2 a level, and 4 to say it has annotations.
    if 2 * (len(items) - 1) + (4 if annots else 0) >= 10:
        return Prim("pair", items, annots)
    rest = items[-1]
    for item in items[-2:0:-1]:
        rest = Prim("pair", (item, rest))
    return Prim("pair", (items[0], rest), annots)


@lru_cache(maxsize=4096)
def spell_type(type_: Type) -> Prim:
    if type_.name == "pair":
        items: list[Node] = []
        while type_.name == "pair":
            items.append(spell_type(type_.args[0]))
            type_ = type_.args[1]
        return _comb_type([*items, spell_type(type_)], ())
    if type_.name == "lambda" and type_.args[0].name == "pair":
        # Taquito's type checker cannot `APPLY` a lambda whose argument is a flat comb.
        argument = Prim("pair", map(spell_type, type_.args[0].args))
        return Prim("lambda", (argument, spell_type(type_.args[1])))
    if type_.name.startswith("sapling"):
        return Prim(type_.name, (Int(type_.memo_size),))
    return Prim(type_.name, map(spell_type, type_.args))


@lru_cache(maxsize=4096)
def type_size(type_: Type) -> int:
    return binary.size(spell_type(type_))


def spell_value(node: Node, type_: Type, rewrite: BodyRewriter) -> Node:
    name = type_.name
    if isinstance(node, String):
        return node if name == "string" else _optimised(node, name)
    if isinstance(node, Int | Bytes):
        return node
    parts = node.items if isinstance(node, Seq) else node.args
    if name == "pair":
        return _comb_value(list(parts), type_, rewrite)
    if name == "lambda":
        if isinstance(node, Seq):
            return rewrite(node, type_.args[:1])
        assert isinstance(parts[0], Seq)
        return Prim(node.name, (rewrite(parts[0], (type_.args[0], type_)),))
    if isinstance(node, Seq):
        item = type_ if name == "map" else type_.args[0]
        return Seq(
            _entry(p, item, rewrite) if name == "map" else spell_value(p, item, rewrite)
            for p in parts
        )
    if not parts:
        return Prim(node.name)
    return Prim(node.name, (spell_value(parts[0], type_.args[node.name == "Right"], rewrite),))


def _entry(node: Node, map_type: Type, rewrite: BodyRewriter) -> Node:
    assert isinstance(node, Prim)
    halves = zip(node.args, map_type.args, strict=True)
    return Prim("Elt", [spell_value(half, type_, rewrite) for half, type_ in halves])


def _comb_value(parts: list[Node], type_: Type, rewrite: BodyRewriter) -> Node:
    items: list[Node] = []
    while type_.name == "pair":
        if len(parts) == 1:
            last = parts[0]
            assert isinstance(last, Prim | Seq)
            parts = list(last.items if isinstance(last, Seq) else last.args)
        items.append(spell_value(parts.pop(0), type_.args[0], rewrite))
        type_ = type_.args[1]
    rest = spell_value(parts[0], type_, rewrite)
    if len(items) >= 3:
        return Seq([*items, rest])
    for item in reversed(items):
        rest = Prim("Pair", (item, rest))
    return rest


def _optimised(node: String, type_name: str) -> Node:
    from sagnac.michelson import domain

    short: Node
    if type_name == "timestamp":
        short = Int(domain.parse_timestamp(node.value))
    elif type_name == "address":
        short = Bytes(domain.encode_address(domain.parse_address(node.value)))
    else:
        parse = {
            "key": domain.parse_key,
            "key_hash": domain.parse_key_hash,
            "signature": domain.parse_signature,
            "chain_id": domain.parse_chain_id,
        }[type_name]
        short = Bytes(bytes(parse(node.value)))
    return short


def source(name: str, args: tuple[Node, ...], type_: Type, span: Span | None) -> Op:
    """An instruction that pushes a constant. One that holds no ticket may be copied instead."""
    kind = SOURCE if type_.duplicable else PURE
    return ops.written(Prim(name, args, (), span), kind, 0, 1, type_)


def _suits_a_literal(body: Seq) -> bool:
    """A literal saves 6 bytes, but its code costs half as much again to check.

    Taquito's type checker also refuses a literal that always fails.
    """
    return binary.size(body) <= _LONGEST_LITERAL_LAMBDA and not always_fails(body)


def unit(span: Span | None) -> Op:
    return ops.bare("UNIT", SOURCE, 0, types.UNIT, span)


def push(type_: Type, value: Node, span: Span | None) -> list[Op]:
    """The shortest code that pushes `value`, which is already spelt."""
    name = type_.name
    if name == "unit":
        return [unit(span)]
    if isinstance(value, Seq) and not value.items and name in _EMPTY:
        return [source(_EMPTY[name], tuple(map(spell_type, type_.args)), type_, span)]
    if name == "lambda" and isinstance(value, Seq) and not _suits_a_literal(value):
        return [source("LAMBDA", (*map(spell_type, type_.args), value), type_, span)]
    if name == "option" and isinstance(value, Prim):
        if not value.args:
            return [source("NONE", (spell_type(type_.args[0]),), type_, span)]
        return [*push(type_.args[0], value.args[0], span), ops.bare("SOME", PURE, 1, type_, span)]
    if name == "or" and isinstance(value, Prim):
        side = value.name == "Right"
        wrap = Prim(value.name.upper(), (spell_type(type_.args[not side]),), (), span)
        return [*push(type_.args[side], value.args[0], span), ops.written(wrap, PURE, 1, 1, type_)]
    return [source("PUSH", (spell_type(type_), value), type_, span)]
