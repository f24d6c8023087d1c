"""The types that Michelson has and Python lacks.

Their signatures are for `mypy` and editors. Their instances are constants, which a contract may
name. Inside a contract nothing here runs: the compiler reads the call and makes Michelson of it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, NoReturn, Self, TypeAlias, TypeVar, overload

from sagnac.source.structs import Struct

_K = TypeVar("_K")
_V = TypeVar("_V")
_T = TypeVar("_T")


def on_chain_only(name: str) -> NoReturn:
    raise RuntimeError(
        f"`{name}` has a meaning only while a contract runs: "
        "move it into an entrypoint, or into a function that one calls"
    )


if TYPE_CHECKING:
    # To `mypy` a nat is an int, or it would reject `count += 1` and `len(items)`.
    nat: TypeAlias = int
else:

    class nat(int):
        """A whole number that is never negative."""


class _Ordered(Struct, frozen=True):
    if TYPE_CHECKING:

        def __lt__(self, other: Self) -> bool: ...
        def __le__(self, other: Self) -> bool: ...
        def __gt__(self, other: Self) -> bool: ...
        def __ge__(self, other: Self) -> bool: ...


class Unit(Struct, frozen=True):
    """Michelson's `unit`, for where `None` would mean an absent value: `Unit | None`."""


class mutez(_Ordered, frozen=True):
    """An amount of money, in millionths of a tez."""

    _value: int

    def __add__(self, other: mutez) -> mutez:
        return mutez(self._value + other._value)

    def __sub__(self, other: mutez) -> mutez:
        return mutez(self._value - other._value)

    def __mul__(self, other: nat) -> mutez:
        return mutez(self._value * other)

    def __rmul__(self, other: nat) -> mutez:
        return self * other

    @overload
    def __floordiv__(self, other: mutez) -> nat: ...
    @overload
    def __floordiv__(self, other: nat) -> mutez: ...
    def __floordiv__(self, other: mutez | nat) -> mutez | nat:
        if isinstance(other, mutez):
            return nat(self._value // other._value)
        return mutez(self._value // other)

    def __mod__(self, other: mutez | nat) -> mutez:
        return mutez(self._value % (other._value if isinstance(other, mutez) else other))


def tez(amount: nat | str) -> mutez:
    """Whole tez, or a constant with up to six decimals, as text: `tez("0.25")`."""
    whole, _, decimals = str(amount).partition(".")
    if not (whole + decimals).isdecimal() or len(decimals) > 6:
        raise ValueError(f"{amount!r} is not an amount in tez with at most six decimals")
    return mutez(int(whole + decimals.ljust(6, "0")))


class timestamp(_Ordered, frozen=True):
    """Seconds since 1970, or a constant such as `timestamp("2030-01-01T00:00:00Z")`."""

    _value: int | str

    if TYPE_CHECKING:

        def __add__(self, seconds: int) -> timestamp: ...
        def __radd__(self, seconds: int) -> timestamp: ...
        @overload
        def __sub__(self, other: timestamp) -> int: ...
        @overload
        def __sub__(self, other: int) -> timestamp: ...
        def __sub__(self, other: Any) -> Any: ...


class address(_Ordered, frozen=True):
    """An account or a contract: `address("tz1...")`."""

    _value: str


class key(_Ordered, frozen=True):
    """A public key: `key("edpk...")`."""

    _value: str


class key_hash(_Ordered, frozen=True):
    """The hash of a public key, which names a baker: `key_hash("tz1...")`."""

    _value: str


class signature(_Ordered, frozen=True):
    """A signature: `signature("edsig...")`."""

    _value: str


class chain_id(_Ordered, frozen=True):
    """The name of a chain: `chain_id("Net...")`."""

    _value: str


class BigMap(Generic[_K, _V]):
    """A map whose entries are read one at a time. It has no length and cannot be iterated."""

    def __init__(self, entries: dict[_K, _V] | None = None, /) -> None:
        self._entries = dict(entries or {})

    if TYPE_CHECKING:
        __iter__: None

        def __getitem__(self, key: _K) -> _V: ...
        def __setitem__(self, key: _K, value: _V) -> None: ...
        def __delitem__(self, key: _K) -> None: ...
        def __contains__(self, key: _K) -> bool: ...
        @overload
        def get(self, key: _K, default: None = None, /) -> _V | None: ...
        @overload
        def get(self, key: _K, default: _V, /) -> _V: ...
        def get(self, key: _K, default: Any = None, /) -> Any: ...
        @overload
        def pop(self, key: _K, default: _V = ..., /) -> _V: ...
        @overload
        def pop(self, key: _K, default: None, /) -> _V | None: ...
        def pop(self, key: _K, default: Any = None, /) -> Any: ...
        def clear(self) -> None: ...


class ContractRef(Generic[_T]):
    """An entrypoint of some contract, known to take a `T`."""

    @staticmethod
    def at(target: address, entrypoint: str = "default") -> ContractRef[_T] | None:
        """`ContractRef[nat].at(target, "deposit")` is None unless that entrypoint takes a nat."""
        on_chain_only("ContractRef.at")

    @property
    def address(self) -> address:
        on_chain_only("ContractRef.address")


class Ticket(Generic[_T]):
    """An amount of something that a contract has issued. It cannot be copied."""


class Operation:
    """A transfer or a delegation as a value, which takes effect once it is given to `perform`."""
