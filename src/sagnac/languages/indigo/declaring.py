"""The base classes and decorators with which a file declares its records and contracts."""

from __future__ import annotations

import sys
from collections import ChainMap
from collections.abc import Callable
from copy import deepcopy
from itertools import count
from types import FunctionType
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar, dataclass_transform, overload

from sagnac.languages.indigo import sources
from sagnac.source.structs import Struct

_F = TypeVar("_F", bound=Callable[..., Any])
_Action = TypeVar("_Action", bound=Callable[..., None])
_P = TypeVar("_P")
_S = TypeVar("_S")

Role = Literal["entrypoint", "view", "contract", "function"]

_SERIALS = count()


class Mark(Struct, frozen=True):
    """What a decorator says of a function. `name` is the one on the chain, if it was given."""

    role: Role
    name: str | None = None


class Origin(Struct, frozen=True):
    """Where a class was defined, and the names that its annotations may use."""

    serial: int
    file_name: str
    line: int
    globals: dict[str, Any]
    names: ChainMap[str, Any]


def mark_of(value: object) -> Mark | None:
    return vars(value).get("__indigo__") if isinstance(value, FunctionType) else None


def role_of(value: object) -> Role | None:
    mark = mark_of(value)
    return mark.role if mark else None


def origin_of(cls: type) -> Origin | None:
    origin: Origin | None = vars(cls).get("__indigo_origin__")
    return origin


def annotations_of(cls: type) -> dict[str, type]:
    """Each annotated name, inherited ones first, with the class that annotates it last."""
    bases = filter(origin_of, reversed(cls.__mro__))
    return {
        name: base
        for base in bases
        for name, annotation in base.__annotations__.items()
        if not str(annotation).removeprefix("typing.").startswith("ClassVar")
    }


def fields_of(cls: type) -> list[str]:
    return list(annotations_of(cls))


def _note_origin(cls: type) -> None:
    frame = sys._getframe(1)
    while frame.f_back and frame.f_code.co_name in ("__init_subclass__", "__new__"):
        frame = frame.f_back
    file_name, scope = frame.f_code.co_filename, frame.f_globals
    names = ChainMap({} if frame.f_locals is scope else dict(frame.f_locals), scope)
    sources.keep_file(file_name, scope)
    origin = Origin(next(_SERIALS), file_name, frame.f_lineno, scope, names)
    cls.__indigo_origin__ = origin  # type: ignore[attr-defined]


@dataclass_transform()
class Record:
    """A class with annotated fields. A union of records, `A | B`, is a variant.

    The fields form a right comb, in their order, or a balanced tree with `__layout__ = "tree"`.
    """

    __layout__: ClassVar[str] = "comb"

    def __init_subclass__(cls) -> None:
        _note_origin(cls)
        cls.__match_args__ = tuple(annotations_of(cls))  # type: ignore[attr-defined, misc]

    def __init__(self, /, *values: object, **named: object) -> None:
        cls = type(self)
        fields = fields_of(cls)
        given = dict(zip(fields, values, strict=False))
        defaults = {name: deepcopy(getattr(cls, name)) for name in fields if hasattr(cls, name)}
        found = defaults | given | named
        if len(values) > len(fields) or given.keys() & named or found.keys() != set(fields):
            raise TypeError(f"`{cls.__name__}` takes each of ({', '.join(fields)}) once")
        vars(self).update({name: found[name] for name in fields})

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({fields})"

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    # Hidden, so that `mypy` goes on rejecting a comparison with another type.
    if not TYPE_CHECKING:

        def __eq__(self, other):
            return type(other) is type(self) and vars(other) == vars(self)


@dataclass_transform()
class Error(Exception):
    """Raising a subclass fails with its name, paired with its fields if it has any."""

    def __init_subclass__(cls) -> None:
        _note_origin(cls)


class Contract:
    """A class with an annotated `storage`, and methods marked `@entrypoint` or `@view`.

    The entrypoints form a balanced tree, in their order, or a comb with `__layout__ = "comb"`.
    """

    __layout__: ClassVar[str] = "tree"

    def __init_subclass__(cls) -> None:
        _note_origin(cls)

    def before_call(self) -> None:
        """Override it with what every entrypoint does first."""


def _marking(role: Role, target: object, name: str | None = None) -> Any:
    if target is None:
        return lambda later: _marking(role, later, name)
    if not isinstance(target, FunctionType):
        named = f', and a name is given as `@{role}(name="{target}")`' * isinstance(target, str)
        raise TypeError(f"`@{role}` goes directly on a `def`{named}")
    if mark_of(target):
        raise TypeError(f"`{target.__name__}` already has one of Indigo's decorators")
    vars(target)["__indigo__"] = Mark(role, name)
    sources.keep_function(target)
    return target


@overload
def entrypoint(method: _Action, /) -> _Action: ...
@overload
def entrypoint(*, name: str) -> Callable[[_Action], _Action]: ...
def entrypoint(method: object = None, /, *, name: str | None = None) -> Any:
    """Marks a method that can be called on the chain, under its own name or under `name`."""
    return _marking("entrypoint", method, name)


@overload
def view(method: _F, /) -> _F: ...
@overload
def view(*, name: str) -> Callable[[_F], _F]: ...
def view(method: object = None, /, *, name: str | None = None) -> Any:
    """Marks a method as an on-chain view. It reads the storage and gives a value."""
    return _marking("view", method, name)


def contract(main: Callable[[_P, _S], _S], /) -> Callable[[_P, _S], _S]:
    """Makes a contract of a function that takes a parameter and the storage, and gives the new."""
    _marking("contract", main)
    return main


def function(definition: _F, /) -> _F:
    """A named lambda: compiled once and not at each call, so it may call itself."""
    _marking("function", definition)
    return definition
