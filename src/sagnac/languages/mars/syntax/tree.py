"""The tree of a Mars program. The fields that have defaults are filled in by the checker."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from sagnac.source.structs import Struct

if TYPE_CHECKING:
    from sagnac.languages.mars.checker.definitions import Procedure, Variable
    from sagnac.languages.mars.checker.types import Constructor, DataType, Type
    from sagnac.languages.mars.numbers import Num
    from sagnac.source.text import Span


class _Node(Struct, eq=False):
    span: Span


class TypeName(_Node):
    """A type such as `List(a)`, or a type variable."""

    name: str
    args: tuple[TypeExpression, ...]


class Arrow(_Node):
    parameters: tuple[TypeExpression, ...]
    result: TypeExpression
    io: bool


TypeExpression: TypeAlias = TypeName | Arrow


class Number(_Node):
    """A number or a character, in an expression or a pattern."""

    value: Num


class Text(_Node):
    value: bytes


class ArrayLiteral(_Node):
    items: list[Expression]


class Name(_Node):
    """A variable, procedure or constructor, and the types that its type variables stand for."""

    name: str
    target: Variable | Procedure | Constructor | None = None
    instance: tuple[Type, ...] = ()


class Call(_Node):
    """`f(a)`, or `f(a, ...)`, which leaves `remaining` parameters for later."""

    callee: Expression
    args: list[Expression]
    partial: bool
    remaining: int = 0


class Field(_Node):
    subject: Expression
    name: str
    name_span: Span
    owner: DataType | None = None


class Replace(_Node):
    """`x.field := value`."""

    field: Field
    value: Expression


class Negate(_Node):
    operand: Expression


class Link(_Node):
    """An operator and its right operand. The span is the operator's."""

    operator: str
    operand: Expression


class Arithmetic(_Node):
    """Operators of one strength, applied from the left. Flat, because long is not deep."""

    first: Expression
    links: list[Link]


class Comparison(_Node):
    operator: str
    left: Expression
    right: Expression
    operand_type: Type | None = None


Expression: TypeAlias = (
    Number | Text | ArrayLiteral | Name | Call | Field | Replace | Negate | Arithmetic | Comparison
)


class Wildcard(_Node):
    pass


class Bind(_Node):
    name: str


class Deconstruct(_Node):
    """`args` is None for `Nil`, and empty for `Nullary()`."""

    name: str
    args: list[Pattern] | None
    constructor: Constructor | None = None


Pattern: TypeAlias = Wildcard | Bind | Number | Deconstruct


class Evaluate(_Node):
    value: Expression


class Assign(_Node):
    pattern: Pattern
    value: Expression


class Mutate(_Node):
    """`x.field =! value`."""

    field: Field
    value: Expression


class Pass(_Node):
    pass


class Return(_Node):
    value: Expression


class If(_Node):
    """The `if` and each `elif`, then the `else`, which may be empty.

    It `sets` the variables that are sure to be set after it, and were not before.
    """

    branches: list[tuple[Expression, list[Statement]]]
    otherwise: list[Statement]
    sets: tuple[str, ...] = ()


class While(_Node):
    condition: Expression
    body: list[Statement]


class Case(_Node):
    pattern: Pattern
    body: list[Statement]
    reachable: bool = True


class Switch(_Node):
    subject: Expression
    cases: list[Case]
    sets: tuple[str, ...] = ()


Statement: TypeAlias = Evaluate | Assign | Mutate | Pass | Return | If | While | Switch


class Typed(_Node):
    """`name :: type`. Only a constructor's parameter may lack the name."""

    name: str
    type: TypeExpression


class Import(_Node):
    name: str


class ConstructorDeclaration(_Node):
    name: str
    parameters: list[Typed] | None


class TypeDeclaration(_Node):
    name: str
    parameters: list[TypeName]
    constructors: list[ConstructorDeclaration]


class ProcedureDeclaration(_Node):
    """A constant has None for its parameters. A built-in has an empty body.

    The span is the name's; `extent` covers the whole declaration.
    """

    name: str
    parameters: list[Typed] | None
    result: TypeExpression
    io: bool
    variables: list[Typed]
    body: list[Statement]
    extent: Span


Declaration: TypeAlias = Import | TypeDeclaration | ProcedureDeclaration
