"""What names stand for: variables, procedures, and the scopes that hold them."""

from __future__ import annotations

from collections.abc import Iterator

from sagnac.languages.mars.checker.types import (
    IO,
    PURE,
    Constructor,
    DataType,
    Function,
    Parameter,
    Type,
)
from sagnac.languages.mars.syntax import tree
from sagnac.source.structs import Struct, field


class Variable(Struct, eq=False):
    """A local variable, which has one type throughout its procedure."""

    name: str
    type: Type


class Procedure(Struct, eq=False):
    """A function, or a constant, whose `parameters` are None.

    Checking the body fills in `variables` and the `types` of its expressions.
    """

    declaration: tree.ProcedureDeclaration
    scope: Scope
    type_parameters: tuple[Parameter, ...]
    parameters: tuple[Variable, ...] | None
    result: Type
    variables: dict[str, Variable] = field(default_factory=dict)
    types: dict[tree.Expression, Type] = field(default_factory=dict)
    checked: bool = False

    @property
    def name(self) -> str:
        return self.declaration.name

    @property
    def is_builtin(self) -> bool:
        return not self.declaration.body

    @property
    def library_name(self) -> str | None:
        """The name, if this is a built-in or the prelude's, and not a user's of the same name."""
        return self.name if self.scope.is_library else None

    @property
    def type(self) -> Type:
        if self.parameters is None:
            return self.result
        effect = IO if self.declaration.io else PURE
        return Function(tuple(each.type for each in self.parameters), self.result, effect)


class Scope:
    """The top-level names of a program. They hide those of the `outer` scope."""

    def __init__(self, outer: Scope | None, is_library: bool = False) -> None:
        self.outer = outer
        self.is_library = is_library
        self.types: dict[str, DataType] = {}
        self.values: dict[str, Procedure | Constructor] = {}

    def including(self, other: Scope) -> Scope:
        """A copy, in which the other scope's own names replace those of this one."""
        merged = Scope(self.outer)
        merged.types, merged.values = self.types | other.types, self.values | other.values
        return merged

    def chain(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.outer

    def value(self, name: str) -> Procedure | Constructor | None:
        return next((scope.values[name] for scope in self.chain() if name in scope.values), None)

    def data_type(self, name: str) -> DataType | None:
        return next((scope.types[name] for scope in self.chain() if name in scope.types), None)

    def value_names(self) -> set[str]:
        return {name for scope in self.chain() for name in scope.values}

    def type_names(self) -> set[str]:
        return {name for scope in self.chain() for name in scope.types}


def called_library_name(expression: tree.Expression) -> str | None:
    """The built-in or prelude function that the expression calls in full, if it does."""
    match expression:
        case tree.Call(callee=tree.Name(target=Procedure() as target), partial=False):
            return target.library_name
    return None
