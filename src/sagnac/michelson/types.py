"""Michelson types without annotations. They are interned: `a is b` is type equality.

Build them with the constants and functions here, or with `make`, never with `Type(...)`.
"""

from __future__ import annotations

from sagnac.michelson.micheline import Int, Node, Prim

MAX_SIZE = 2001

_COMPARABLE, _PACKABLE, _PUSHABLE, _STORABLE, _PASSABLE, _DUPLICABLE = 1, 2, 4, 8, 16, 32
_BIG_MAP_VALUE, _VIEWABLE, _NO_LAZY_STORAGE, _NO_TICKET = 64, 128, 256, 512
_ALL = 1023
_PLAIN = _ALL & ~_COMPARABLE

# What each constructor allows, provided that its arguments allow it too.
_ATTRIBUTES = {
    "list": _PLAIN,
    "set": _PLAIN,
    "map": _PLAIN,
    "lambda": _PLAIN,
    "bls12_381_g1": _PLAIN,
    "bls12_381_g2": _PLAIN,
    "bls12_381_fr": _PLAIN,
    "chest": _PLAIN,
    "chest_key": _PLAIN,
    "sapling_transaction": _PLAIN,
    "sapling_transaction_deprecated": _PLAIN,
    "contract": _PLAIN & ~(_PUSHABLE | _STORABLE | _BIG_MAP_VALUE),
    "operation": _DUPLICABLE | _NO_LAZY_STORAGE | _NO_TICKET,
    "big_map": _STORABLE | _PASSABLE | _DUPLICABLE | _NO_TICKET,
    "sapling_state": _STORABLE | _PASSABLE | _DUPLICABLE | _NO_TICKET,
    "ticket": _STORABLE | _PASSABLE | _BIG_MAP_VALUE | _NO_LAZY_STORAGE,
}


class Type:
    """A type: `name`, `args` (a `pair` has exactly two) and `size` in nodes.

    `memo_size` is that of a Sapling type, and 0 for any other.
    """

    __slots__ = ("_attributes", "_node", "args", "memo_size", "name", "size")
    __match_args__ = ("name", "args")

    def __init__(self, name: str, args: tuple[Type, ...], memo_size: int) -> None:
        self.name = name
        self.args = args
        self.memo_size = memo_size
        self._node: Prim | None = None
        attributes = _ATTRIBUTES.get(name, _ALL)
        size = 1
        for argument in args:
            size += argument.size
            if name != "lambda" and name != "contract":
                attributes &= argument._attributes
        self.size: int = size
        self._attributes: int = attributes

    @property
    def comparable(self) -> bool:
        return bool(self._attributes & _COMPARABLE)

    @property
    def packable(self) -> bool:
        """Whether `PACK` takes it. `UNPACK`, `FAILWITH`, `APPLY` and `EMIT` need `pushable`."""
        return bool(self._attributes & _PACKABLE)

    @property
    def pushable(self) -> bool:
        return bool(self._attributes & _PUSHABLE)

    @property
    def storable(self) -> bool:
        return bool(self._attributes & _STORABLE)

    @property
    def passable(self) -> bool:
        return bool(self._attributes & _PASSABLE)

    @property
    def duplicable(self) -> bool:
        return bool(self._attributes & _DUPLICABLE)

    @property
    def big_map_value(self) -> bool:
        return bool(self._attributes & _BIG_MAP_VALUE)

    @property
    def viewable(self) -> bool:
        """Whether a view may take or return it."""
        return bool(self._attributes & _VIEWABLE)

    @property
    def has_lazy_storage(self) -> bool:
        """Whether a value may hold a big map or a Sapling state."""
        return not self._attributes & _NO_LAZY_STORAGE

    @property
    def has_tickets(self) -> bool:
        return not self._attributes & _NO_TICKET

    def __reduce__(self) -> tuple[object, ...]:
        return _intern, (self.name, self.args, self.memo_size)

    def __repr__(self) -> str:
        from sagnac.michelson.printer import to_line

        return to_line(to_micheline(self))


_interned: dict[tuple[str, tuple[Type, ...], int], Type] = {}


def _intern(name: str, args: tuple[Type, ...], memo_size: int) -> Type:
    key = (name, args, memo_size)
    return _interned.get(key) or _interned.setdefault(key, Type(name, args, memo_size))


def make(name: str, *args: Type, memo_size: int = 0) -> Type:
    """The type with this constructor and these arguments. Nothing is checked."""
    return _intern(name, args, memo_size)


UNIT = make("unit")
NEVER = make("never")
BOOL = make("bool")
INT = make("int")
NAT = make("nat")
STRING = make("string")
BYTES = make("bytes")
MUTEZ = make("mutez")
TIMESTAMP = make("timestamp")
ADDRESS = make("address")
KEY = make("key")
KEY_HASH = make("key_hash")
SIGNATURE = make("signature")
CHAIN_ID = make("chain_id")
OPERATION = make("operation")
BLS12_381_G1 = make("bls12_381_g1")
BLS12_381_G2 = make("bls12_381_g2")
BLS12_381_FR = make("bls12_381_fr")
CHEST = make("chest")
CHEST_KEY = make("chest_key")

ATOMS: dict[str, Type] = {atom.name: atom for atom in _interned.values()}


def pair(*items: Type) -> Type:
    """The right comb of two or more types."""
    result = items[-1]
    for item in items[-2::-1]:
        result = _intern("pair", (item, result), 0)
    return result


def or_(left: Type, right: Type) -> Type:
    return _intern("or", (left, right), 0)


def option(item: Type) -> Type:
    return _intern("option", (item,), 0)


def list_(item: Type) -> Type:
    return _intern("list", (item,), 0)


def map_(key: Type, value: Type) -> Type:
    return _intern("map", (key, value), 0)


def big_map(key: Type, value: Type) -> Type:
    return _intern("big_map", (key, value), 0)


def lambda_(argument: Type, result: Type) -> Type:
    return _intern("lambda", (argument, result), 0)


def contract(parameter: Type) -> Type:
    return _intern("contract", (parameter,), 0)


def ticket(contents: Type) -> Type:
    return _intern("ticket", (contents,), 0)


def to_micheline(type_: Type) -> Prim:
    """The type as the protocol writes it, with right combs flattened: `pair a b c`."""
    if type_._node is None:
        args: list[Node]
        if type_.name == "pair":
            args, rest = [], type_
            while rest.name == "pair":
                args.append(to_micheline(rest.args[0]))
                rest = rest.args[1]
            args.append(to_micheline(rest))
        elif type_.name.startswith("sapling"):
            args = [Int(type_.memo_size)]
        else:
            args = [to_micheline(argument) for argument in type_.args]
        type_._node = Prim(type_.name, args)
    return type_._node


def from_micheline(node: Node, *, legacy: bool = False) -> Type:
    """The type that `node` writes, without its annotations; a `Refusal` if it is ill-formed."""
    from sagnac.michelson.checker.type_reader import TypeReader

    return TypeReader(legacy).read(node)
