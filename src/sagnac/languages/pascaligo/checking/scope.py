"""What names mean at a place in the program."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from sagnac.core import types as core
from sagnac.languages.pascaligo.checking.types import Parameter, Type
from sagnac.languages.pascaligo.syntax import tree
from sagnac.source.structs import Struct, field
from sagnac.source.text import Span

T = TypeVar("T")


class Demand(Struct):
    """A test of a type, made once inference is over. It raises a refusal at the span."""

    span: Span
    type: Type
    test: Callable[[core.Type, Span], None]
    # The name whose code depends on the type, so that it cannot be left open.
    determines: tree.Name | None = None


class Frame(Struct, eq=False):
    """A stretch of code whose assignments stay inside it."""

    parent: Frame | None
    # The innermost function, which is None at the top level.
    function: tree.Function | None
    copies: dict[Symbol, None] = field(default_factory=dict)


class Symbol(Struct, eq=False):
    """A variable, a constant or a function."""

    name: str
    type: Type
    span: Span
    mutable: bool
    frame: Frame
    declaration: tree.ValueDeclaration | None = None
    parameters: tuple[Parameter, ...] = ()
    # What each use of a polymorphic function must meet.
    demands: list[Demand] = field(default_factory=list)
    uses: int = 0
    assigned: bool = False
    is_counter: bool = False


class TypeDefinition(Struct, eq=False):
    parameters: tuple[Parameter, ...]
    type: Type


class Module(Struct, eq=False):
    values: dict[str, Symbol] = field(default_factory=dict)
    types: dict[str, TypeDefinition] = field(default_factory=dict)
    modules: dict[str, Module] = field(default_factory=dict)
    # The module of the standard library that it is, or that it adds to.
    library: str | None = None


class Region(Struct, eq=False):
    """A block or a module: it holds what is declared in it, and knows what that hides."""

    declared: Module = field(default_factory=Module)
    hidden: list[tuple[dict[str, Any], str, Any]] = field(default_factory=list)
    open: bool = True


class Scope:
    """One table for each kind of name, so that a look-up takes one step at any depth."""

    def __init__(self) -> None:
        self.visible = Module()
        self.regions = [Region()]

    def enter(self) -> None:
        self.regions.append(Region())

    def leave(self) -> Module:
        region = self.regions.pop()
        region.open = False
        for table, name, previous in reversed(region.hidden):
            if previous is None:
                del table[name]
            else:
                table[name] = previous
        return region.declared

    def _add(self, table: dict[str, T], own: dict[str, T], name: str, meaning: T) -> None:
        self.regions[-1].hidden.append((table, name, table.get(name)))
        table[name] = own[name] = meaning

    def add_value(self, symbol: Symbol) -> None:
        self._add(self.visible.values, self.regions[-1].declared.values, symbol.name, symbol)

    def add_type(self, name: str, definition: TypeDefinition) -> None:
        self._add(self.visible.types, self.regions[-1].declared.types, name, definition)

    def add_module(self, name: str, module: Module) -> None:
        self._add(self.visible.modules, self.regions[-1].declared.modules, name, module)
