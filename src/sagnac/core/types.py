"""The core's types. They are interned, so two types are equal when they are the same object.

Build them with the functions here, never with the classes. A record or variant carries its
layout: the tree of `pair` or `or` nodes, with annotations, that holds it in Michelson.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TypeAlias

from sagnac.source.structs import Struct


class Leaf(Struct, frozen=True):
    """The place of one field or constructor. The annotation is written without its `%`."""

    index: int
    annotation: str | None = None


class Fork:
    """Two layouts side by side. It keeps its hash, since types are looked up by their layout."""

    __slots__ = ("_hash", "annotation", "left", "right")
    __match_args__ = ("left", "right", "annotation")

    def __init__(self, left: Layout, right: Layout, annotation: str | None = None) -> None:
        self.left = left
        self.right = right
        self.annotation = annotation
        self._hash = hash((left, right, annotation))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fork) and (self.annotation, self.left, self.right) == (
            other.annotation,
            other.left,
            other.right,
        )


Layout: TypeAlias = Leaf | Fork


class Basic(Struct, frozen=True, eq=False):
    """A Michelson type other than `pair` and `or`, under its Michelson name."""

    name: str
    args: tuple[Type, ...] = ()
    memo_size: int | None = None


class Product(Struct, frozen=True, eq=False):
    """A record, or a tuple, whose fields are named "0", "1" and so on."""

    names: tuple[str, ...]
    args: tuple[Type, ...]
    layout: Layout

    @property
    def name(self) -> str:
        return "tuple" if self.is_tuple else "record"

    @property
    def is_tuple(self) -> bool:
        return self.names[0] == "0"


class Variant(Struct, frozen=True, eq=False):
    """A sum type. A constructor without an argument holds `unit`."""

    names: tuple[str, ...]
    args: tuple[Type, ...]
    layout: Layout

    @property
    def name(self) -> str:
        return "variant"


Type: TypeAlias = Basic | Product | Variant


@cache
def _basic(name: str, args: tuple[Type, ...], memo_size: int | None) -> Basic:
    return Basic(name, args, memo_size)


@cache
def _product(names: tuple[str, ...], args: tuple[Type, ...], layout: Layout) -> Product:
    return Product(names, args, layout)


@cache
def _variant(names: tuple[str, ...], args: tuple[Type, ...], layout: Layout) -> Variant:
    return Variant(names, args, layout)


def basic(name: str, *args: Type, memo_size: int | None = None) -> Basic:
    return _basic(name, args, memo_size)


def record(names: Sequence[str], args: Sequence[Type], layout: Layout) -> Product:
    """A record of one field or more. One of a single field is laid out as that field."""
    return _product(tuple(names), tuple(args), layout)


def variant(names: Sequence[str], args: Sequence[Type], layout: Layout) -> Variant:
    return _variant(tuple(names), tuple(args), layout)


def tuple_type(args: Sequence[Type], layout: Layout | None = None) -> Product:
    """A tuple, laid out as a right comb unless told otherwise."""
    places = range(len(args))
    return record([str(i) for i in places], args, layout or comb([Leaf(i) for i in places]))


def comb(leaves: Sequence[Layout]) -> Layout:
    """A right comb: `(a (b (c d)))`."""
    layout = leaves[-1]
    for leaf in reversed(leaves[:-1]):
        layout = Fork(leaf, layout)
    return layout


def tree(leaves: Sequence[Layout]) -> Layout:
    """A tree whose left side takes the largest power of two below the count: `((a b) c)`."""
    if len(leaves) == 1:
        return leaves[0]
    half = 1 << (len(leaves) - 1).bit_length() - 1
    return Fork(tree(leaves[:half]), tree(leaves[half:]))


UNIT = basic("unit")
NEVER = basic("never")
BOOL = basic("bool")
INT = basic("int")
NAT = basic("nat")
MUTEZ = basic("mutez")
STRING = basic("string")
BYTES = basic("bytes")
TIMESTAMP = basic("timestamp")
ADDRESS = basic("address")
KEY = basic("key")
KEY_HASH = basic("key_hash")
SIGNATURE = basic("signature")
CHAIN_ID = basic("chain_id")
OPERATION = basic("operation")
BLS_G1 = basic("bls12_381_g1")
BLS_G2 = basic("bls12_381_g2")
BLS_FR = basic("bls12_381_fr")
CHEST = basic("chest")
CHEST_KEY = basic("chest_key")

_BOTH = Fork(Leaf(0), Leaf(1))


def pair(left: Type, right: Type) -> Product:
    return _product(("0", "1"), (left, right), _BOTH)


def either(left: Type, right: Type) -> Variant:
    return _variant(("Left", "Right"), (left, right), _BOTH)


def option(item: Type) -> Basic:
    return basic("option", item)


def list_of(item: Type) -> Basic:
    return basic("list", item)


def set_of(item: Type) -> Basic:
    return basic("set", item)


def map_of(key: Type, value: Type) -> Basic:
    return basic("map", key, value)


def big_map_of(key: Type, value: Type) -> Basic:
    return basic("big_map", key, value)


def function(parameter: Type, result: Type) -> Basic:
    return basic("lambda", parameter, result)


def contract(parameter: Type) -> Basic:
    return basic("contract", parameter)


def ticket(contents: Type) -> Basic:
    return basic("ticket", contents)


# Constructor indices of the predefined sum types.
FALSE, TRUE = 0, 1
NONE, SOME = 0, 1
NIL, CONS = 0, 1
LEFT, RIGHT = 0, 1


@cache
def cases_of(type_: Type) -> tuple[tuple[str, Type], ...]:
    """The name and payload of each constructor; none for a type that is not a sum."""
    if isinstance(type_, Variant):
        return tuple(zip(type_.names, type_.args, strict=True))
    match type_.name:
        case "bool":
            return ("False", UNIT), ("True", UNIT)
        case "option":
            return ("None", UNIT), ("Some", type_.args[0])
        case "list":
            return ("Nil", UNIT), ("Cons", pair(type_.args[0], type_))
    return ()


def item_of(collection: Type) -> Type:
    """What a loop over a list, set, option or map binds: for a map, a key and its value."""
    if collection.name == "map":
        return pair(*collection.args)
    return collection.args[0]
