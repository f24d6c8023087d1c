"""What the generated code may use at some place."""

import re
from typing import NamedTuple

from tests.differential.generator.code import Code
from tests.differential.generator.types import Type


class Name(NamedTuple):
    type: Type
    mutable: bool = False


class Function(NamedTuple):
    """One that is `counted` recurs on its first parameter, a nat which callers keep small.

    One that is `portable` captures only what a closure can, so it may be passed around.
    """

    parameters: tuple[Type, ...]
    result: Type
    portable: bool
    counted: bool = False


class Scope:
    """`written` holds expressions that are valid here and can be written again."""

    def __init__(self, names=(), functions=(), written=()):
        self.names: dict[str, Name] = dict(names)
        self.functions: dict[str, Function] = dict(functions)
        self.written: list[Code] = list(written)
        self.declarations = 0

    def inner(self, bindings=()) -> "Scope":
        scope = Scope(self.names, self.functions, self.written)
        scope.declarations = self.declarations
        for name, meaning in bindings:
            scope.bind(name, meaning)
        return scope

    def captured(self, portable: bool, assignable: bool) -> "Scope":
        """What the body of a function sees."""
        names = {
            name: Name(type_, mutable and assignable)
            for name, (type_, mutable) in self.names.items()
            if type_.pushable or not portable
        }
        functions = {name: f for name, f in self.functions.items() if f.portable or not portable}
        return Scope(names, functions)

    def bind(self, name: str, meaning: Name) -> None:
        if self.names.pop(name, None):
            self.written = []
        self.names[name] = meaning
        self.declarations += 1

    def define(self, name: str, function: Function) -> None:
        self.functions[name] = function
        self.declarations += 1

    def can_stand_for(self, other: "Scope", text: str) -> bool:
        """Whether text that is valid in the other scope is valid in this one."""
        return all(
            (word not in other.names or self.names.get(word) == other.names[word])
            and (word not in other.functions or word in self.functions)
            for word in set(re.findall(r"\w+", text))
        )

    def paths_to(self, type_: Type, mutable: bool = False) -> list[list[str]]:
        """For each variable that holds a value of this type, the ways to it. The newest is last."""
        return [
            [name + path for path in paths]
            for name, meaning in self.names.items()
            if (paths := meaning.type.paths_to.get(type_)) and (meaning.mutable or not mutable)
        ]

    def places(self, *kinds: str, mutable: bool = False) -> list[tuple[str, Type]]:
        """Every variable and field whose type is of one of these kinds, or of any."""
        return [
            (name + path, type_)
            for name, meaning in self.names.items()
            if meaning.mutable or not mutable
            for path, type_ in meaning.type.places
            if not kinds or type_.kind in kinds
        ]
