"""Archetype's types. Two types are equal when they are the same object."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from sagnac.languages.archetype.model import Binding, Node

# Where a record's fields go, in order: a field's annotation, or a right comb of shapes.
Shape: TypeAlias = "str | tuple[Shape, ...]"


class Type:
    """A predefined type, under its name in the source. A tuple is named `*`."""

    __slots__ = ("args", "name", "size")

    def __init__(self, name: str, args: tuple[Type, ...] = (), size: int = 0) -> None:
        self.name = name
        self.args = args
        self.size = size

    def __str__(self) -> str:
        if self.name == "*":
            return " * ".join(f"({arg})" if arg.name == "*" else str(arg) for arg in self.args)
        if self.name.startswith("sapling"):
            return f"{self.name}({self.size})"
        return f"{self.name}<{', '.join(map(str, self.args))}>" if self.args else self.name


class Declared(Type):
    """A type that the program declares. `args` has one type for each of `members`."""

    __slots__ = ("members", "module", "title")

    def __init__(self, kind: str, title: str, module: str | None = None) -> None:
        super().__init__(kind)
        self.title = title
        self.module = module
        self.members: list[str] = []

    def __str__(self) -> str:
        return self.title


class Record(Declared):
    """A `record` or an `event`."""

    __slots__ = ("defaults", "shape")

    def __init__(self, kind: str, title: str, module: str | None = None) -> None:
        super().__init__(kind, title, module)
        self.defaults: dict[int, Node] = {}
        self.shape: Shape | None = None


class Enum(Declared):
    """`args` has each case's payload, which is the tuple of its `arguments`."""

    __slots__ = ("arguments", "initial")

    def __init__(self, title: str, module: str | None = None) -> None:
        super().__init__("enum", title, module)
        self.arguments: list[tuple[Type, ...]] = []
        self.initial = 0

    @property
    def is_numbered(self) -> bool:
        """An enum none of whose cases has an argument is held as an `int`."""
        return not any(self.arguments)


class Asset(Record):
    """An asset with all of its fields. It is stored as a `kind` of map from `key` to `value`."""

    __slots__ = ("binding", "key", "keys", "kind", "value", "values")
    binding: Binding
    key: Type
    value: Type

    def __init__(self, title: str, module: str | None, kind: str) -> None:
        super().__init__("asset", title, module)
        self.kind = kind
        self.keys: list[int] = []
        self.values: list[int] = []

    @property
    def is_set(self) -> bool:
        return self.kind == "map" and not self.values


@cache
def applied(name: str, *args: Type) -> Type:
    return Type(name, args)


@cache
def sapling(name: str, size: int) -> Type:
    return Type(name, (), size)


def tuple_of(parts: Sequence[Type]) -> Type:
    """No parts make `unit`, and one part is itself."""
    if len(parts) < 2:
        return parts[0] if parts else UNIT
    return applied("*", *parts)


def option(item: Type) -> Type:
    return applied("option", item)


def list_of(item: Type) -> Type:
    return applied("list", item)


def record_of(title: str, names: Sequence[str], types: Sequence[Type]) -> Type:
    """The fields in a record of their own, where there are several."""
    if len(types) < 2:
        return tuple_of(types)
    record = Record("record", title)
    record.members, record.args = list(names), tuple(types)
    return record


UNIT, BOOL, NAT, INT = applied("unit"), applied("bool"), applied("nat"), applied("int")
RATIONAL, TEZ = applied("rational"), applied("tez")
DATE, DURATION = applied("date"), applied("duration")
STRING, BYTES, ADDRESS = applied("string"), applied("bytes"), applied("address")
KEY, KEY_HASH, SIGNATURE = applied("key"), applied("key_hash"), applied("signature")
CHAIN_ID, OPERATION, NEVER = applied("chain_id"), applied("operation"), applied("never")
FR, G1, G2 = applied("bls12_381_fr"), applied("bls12_381_g1"), applied("bls12_381_g2")
CHEST, CHEST_KEY = applied("chest"), applied("chest_key")
NAMED = (
    UNIT, BOOL, NAT, INT, RATIONAL, TEZ, DATE, DURATION, STRING, BYTES, ADDRESS, KEY, KEY_HASH,
    SIGNATURE, CHAIN_ID, OPERATION, NEVER, FR, G1, G2, CHEST, CHEST_KEY,
)  # fmt: skip
FAILURE = applied("a failure")
"""The type of `fail_expr(...)`, which fits wherever it stands."""

MAPS = ("map", "big_map", "iterable_big_map")
LINKS = ("aggregate", "partition")
KEY_SOURCES = ("collection", "asset_view", *LINKS)
"""The types that have the asset methods. A `collection` is all the assets of a kind."""


def asset_of(container: Type) -> Asset:
    asset = container.args[0]
    assert isinstance(asset, Asset)
    return asset


def plain(type_: Type) -> Type:
    """What a type that mentions an asset stands for; any other type is itself."""
    if len(type_.args) != 1 or not isinstance(asset := type_.args[0], Asset):
        return type_
    if type_.name == "asset_value":
        return plain(asset.value)
    if type_.name == "asset_view":
        return list_of(asset.key)
    if type_.name in LINKS or asset.is_set:
        return applied("set", asset.key)
    return applied(asset.kind, asset.key, asset.value)


_CONVERSIONS = {
    (NAT, INT): 1,
    (NAT, RATIONAL): 2,
    (INT, RATIONAL): 1,
    (DURATION, INT): 1,
    (FR, INT): 2,
    (ADDRESS, applied("contract", UNIT)): 1,
    **{(STRING, to): 1 for to in (KEY, KEY_HASH, SIGNATURE, CHAIN_ID)},
    **{(BYTES, to): 1 for to in (CHAIN_ID, CHEST, CHEST_KEY)},
}


def distance(origin: Type, to: Type) -> int | None:
    """The cost of converting implicitly, or None where that is not done."""
    if origin is to or origin is FAILURE:
        return 0
    if origin is BYTES and to.name == "sapling_transaction":
        return 1
    return _CONVERSIONS.get((origin, to))


_BIG = frozenset(("big_map", "iterable_big_map", "sapling_state"))
_EXCLUDED = {
    "comparable": _BIG
    | {"list", "set", "map", "lambda", "operation", "contract", "ticket", "sapling_transaction"}
    | {FR.name, G1.name, G2.name, "chest", "chest_key"},
    "passable": {"operation"},
    "storable": {"operation", "contract"},
    "packable": _BIG | {"operation", "ticket"},
    "allowed in a failure": _BIG | {"operation", "ticket", "contract"},
    "allowed in a big map": _BIG | {"operation"},
    "allowed in a view": _BIG | {"operation", "ticket"},
    "duplicable": {"ticket"},
}


@cache
def _ingredients(type_: Type) -> frozenset[str]:
    type_ = plain(type_)
    inner = () if type_.name in ("lambda", "contract") else map(_ingredients, type_.args)
    return frozenset((type_.name,)).union(*inner)


def is_(quality: str, type_: Type) -> bool:
    """Whether Michelson allows a use of the type: `is_("packable", type_)`."""
    return _ingredients(type_).isdisjoint(_EXCLUDED[quality])
