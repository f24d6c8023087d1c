"""Mars's types, their unification and their printed form."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from sagnac.source.structs import Struct, field
from sagnac.source.text import Span


class Parameter(Struct, eq=False):
    """A type variable of a declaration. Inside that declaration it equals only itself."""

    name: str


class Unknown(Struct, eq=False):
    """A type that inference has yet to find."""

    found: Type | None = None


class DataType(Struct, eq=False):
    """What a `type` declares. `fields` has the type of each named field of any constructor."""

    name: str
    parameters: tuple[Parameter, ...] = ()
    span: Span | None = None
    constructors: list[Constructor] = field(default_factory=list)
    fields: dict[str, Type] = field(default_factory=dict)


class Constructor(Struct, eq=False):
    """`parameters` is None for a parameterless constructor; `places` numbers the named ones."""

    name: str
    owner: DataType
    index: int
    parameters: tuple[Type, ...] | None
    places: dict[str, int]
    span: Span


class Applied(Struct, eq=False):
    data: DataType
    args: tuple[Type, ...] = ()


class Function(Struct, eq=False):
    """The effect is `PURE`, `IO`, or unknown for a pure function that may yet serve as either."""

    parameters: tuple[Type, ...]
    result: Type
    effect: Type


Type: TypeAlias = Parameter | Unknown | Applied | Function

NUM = Applied(DataType("Num"))
ARRAY = DataType("Array", (Parameter("a"),))
STRING = Applied(ARRAY, (NUM,))
PURE = Applied(DataType("pure"))
IO = Applied(DataType("io"))

_MOST_PARTS_SHOWN = 200


def resolve(type_: Type) -> Type:
    while isinstance(type_, Unknown) and type_.found is not None:
        type_ = type_.found
    return type_


def parts(type_: Type) -> tuple[Type, ...]:
    if isinstance(type_, Function):
        return (*type_.parameters, type_.result, type_.effect)
    return type_.args if isinstance(type_, Applied) else ()


def walk(type_: Type) -> Iterator[Type]:
    """The type and everything inside it, each shared part once."""
    seen = set()
    pending = [type_]
    while pending:
        part = resolve(pending.pop())
        if part not in seen:
            seen.add(part)
            yield part
            pending += parts(part)


def substitute(type_: Type, parameters: Sequence[Parameter], args: Sequence[Type]) -> Type:
    """A declared type, with `args` for the declaration's type variables."""
    return _substitute(type_, dict(zip(parameters, args, strict=True))) if args else type_


def _substitute(type_: Type, chosen: Mapping[Parameter, Type]) -> Type:
    match type_:
        case Parameter():
            return chosen[type_]
        case Applied(data, args) if args:
            return Applied(data, tuple([_substitute(arg, chosen) for arg in args]))
        case Function(parameters, result, effect):
            inner = tuple([_substitute(parameter, chosen) for parameter in parameters])
            return Function(inner, _substitute(result, chosen), effect)
    return type_


class Unifier:
    """Makes types equal, and can take that back: the prompt forgets an entry that is refused."""

    def __init__(self) -> None:
        self._trail: list[Unknown] = []

    def undo(self) -> None:
        while self._trail:
            self._trail.pop().found = None

    def unify(self, first: Type, second: Type) -> bool:
        pending = [(first, second)]
        seen = set()
        while pending:
            left, right = map(resolve, pending.pop())
            if left is right or (left, right) in seen:
                continue
            seen.add((left, right))
            if isinstance(right, Unknown):
                left, right = right, left
            if isinstance(left, Unknown):
                if left in walk(right):
                    return False
                left.found = right
                self._trail.append(left)
            elif _same_head(left, right):
                pending += zip(parts(left), parts(right), strict=True)
            else:
                return False
        return True


def _same_head(left: Type, right: Type) -> bool:
    if isinstance(left, Applied) and isinstance(right, Applied):
        return left.data is right.data
    if isinstance(left, Function) and isinstance(right, Function):
        return len(left.parameters) == len(right.parameters)
    return False


def show_types(*types: Type) -> list[str]:
    """The types as they are written. What is unknown gets a letter, the same in all of them."""
    taken = {part.name for type_ in types for part in walk(type_) if isinstance(part, Parameter)}
    letters = (
        name
        for number in range(_MOST_PARTS_SHOWN)
        for letter in "abcdefgh"
        if (name := f"{letter}{number or ''}") not in taken
    )
    names: dict[Unknown, str] = {}
    budget = _MOST_PARTS_SHOWN * len(types)

    def show(type_: Type) -> str:
        nonlocal budget
        budget -= 1
        if budget < 0:
            return "..."
        match resolve(type_):
            case Parameter(name):
                return name
            case Unknown() as unknown:
                return names.get(unknown) or names.setdefault(unknown, next(letters))
            case Applied(data, args):
                return f"{data.name}({', '.join(map(show, args))})" if args else data.name
            case Function(parameters, result, effect):
                left = ", ".join(map(show, parameters))
                if len(parameters) != 1 or isinstance(resolve(parameters[0]), Function):
                    left = f"({left})"
                return f"{left} -> {'io ' if resolve(effect) is IO else ''}{show(result)}"

    return [show(type_) for type_ in types]


def show_type(type_: Type) -> str:
    return show_types(type_)[0]
