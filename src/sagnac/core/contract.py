"""A whole contract, as a front end hands it to the back end."""

from __future__ import annotations

from sagnac.core.terms import Let, Term
from sagnac.core.types import Type
from sagnac.source.structs import Struct


class View(Struct, frozen=True, eq=False):
    """An on-chain view. Its function takes a pair of the argument and the storage."""

    name: str
    argument: Type
    result: Type
    function: Term


class Contract(Struct, frozen=True, eq=False):
    """The declarations are in scope in `main` and in each view, and run before them.

    `main` is a function from a pair of parameter and storage to a pair of operations and
    storage. Only the Michelson shape of those pairs counts: any product laid out so will do.
    """

    parameter: Type
    storage: Type
    declarations: tuple[Let, ...]
    main: Term
    views: tuple[View, ...] = ()
