"""The few classes that plain Python lacks for Michelson's values."""

from __future__ import annotations

import keyword
from collections.abc import Iterator, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from sagnac.source.diagnostics import did_you_mean


def field_name(name: str) -> str:
    """The field that a Python name stands for: `from_` is `from`."""
    return name[:-1] if name.endswith("_") and keyword.iskeyword(name[:-1]) else name


class Record(Mapping[str, Any]):
    """Named fields, read as `record.name` or `record["name"]`.

    It is immutable, equals a `dict` of the same fields, and can be the key of a map.
    """

    # Fields live in the instance's dictionary, where one named `items` hides the method.
    def __init__(self, /, **fields: object) -> None:
        vars(self).update({field_name(name): value for name, value in fields.items()})

    def __getitem__(self, name: str) -> Any:
        return vars(self)[field_name(name)]

    def __getattr__(self, name: str) -> Any:
        fields = vars(self)
        if field_name(name) in fields:
            return fields[field_name(name)]
        hint = did_you_mean(name, fields) or f"the fields are {', '.join(fields)}"
        raise AttributeError(f"the record has no field {name!r}; {hint}")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a record cannot be changed")

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping) or not all(isinstance(name, str) for name in other):
            return NotImplemented
        return vars(self) == {field_name(name): other[name] for name in other}

    def __hash__(self) -> int:
        return hash(frozenset(vars(self).items()))

    def __repr__(self) -> str:
        fields = (f"{name}={value!r}" for name, value in vars(self).items())
        return f"Record({', '.join(fields)})"


class Some(NamedTuple):
    """A present option whose content is itself an option. Elsewhere the content stands alone."""

    value: Any


class Ticket(NamedTuple):
    """An `amount` of the tickets with this `content` that the contract `ticketer` made."""

    ticketer: str
    content: Any
    amount: int


def tez(amount: int | float | str | Decimal) -> int:
    """An amount of tez in mutez, the unit of every amount here: `tez(1.5) == 1_500_000`."""
    try:
        mutez = Decimal(str(amount)) * 1_000_000
    except InvalidOperation:
        raise ValueError(f"{amount!r} is not an amount of tez") from None
    if not mutez.is_finite() or mutez < 0 or mutez != int(mutez):
        raise ValueError(f"{amount!r} tez is not a whole, non-negative number of mutez")
    return int(mutez)
