"""The syntax tree of every dialect.

The parser fills in what was written. The fields that have defaults after a blank line are the
checker's notes, which lowering reads.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from sagnac.source.structs import Struct
from sagnac.source.text import Span

if TYPE_CHECKING:
    from sagnac.core.terms import Scalar
    from sagnac.languages.pascaligo.checking.scope import Symbol
    from sagnac.languages.pascaligo.checking.types import Type
    from sagnac.languages.pascaligo.library import Predefined
    from sagnac.michelson.micheline import Seq


class Node(Struct, eq=False):
    span: Span


class Word(Node):
    """A name where it stands. The index of a tuple's component is a name too."""

    text: str


class Attribute(Node):
    name: str
    value: str | None


Attributes: TypeAlias = tuple[Attribute, ...]


# Types


class TypeName(Node):
    modules: tuple[Word, ...]
    name: str
    args: tuple[TypeExpression, ...]


class TypeConstant(Node):
    """An annotation of `michelson_pair`, or the memo size of a Sapling type."""

    value: str | int


class Member(Node):
    """A field or a constructor."""

    name: str
    type: TypeExpression | None
    attributes: Attributes


class RowType(Node):
    """A `record`, a `variant`, or a `tuple`, whose members are named by position."""

    kind: str
    members: tuple[Member, ...]
    attributes: Attributes = ()


class FunctionType(Node):
    parameter: TypeExpression
    result: TypeExpression


TypeExpression: TypeAlias = TypeName | TypeConstant | RowType | FunctionType


# Patterns


class Typed(Node, kw_only=True):
    type: Type | None = None


class NamePattern(Typed):
    """A variable, or the wildcard `_`."""

    name: str

    symbol: Symbol | None = None


class LiteralPattern(Typed):
    literal: Literal


class TuplePattern(Typed):
    items: tuple[Pattern, ...]


class RecordPattern(Typed):
    fields: tuple[tuple[Word, Pattern], ...]


class ConstructorPattern(Typed):
    modules: tuple[Word, ...]
    name: str
    payload: Pattern | None


class ListPattern(Typed):
    """`a # b # rest`, or without a rest `list [a; b]`."""

    items: tuple[Pattern, ...]
    rest: Pattern | None


class AnnotatedPattern(Typed):
    subject: Pattern
    annotation: TypeExpression


Pattern: TypeAlias = (
    NamePattern
    | LiteralPattern
    | TuplePattern
    | RecordPattern
    | ConstructorPattern
    | ListPattern
    | AnnotatedPattern
)


# Expressions. An instruction is an expression of type unit.


class Expression(Typed, kw_only=True):
    # For a function of several parameters that is to take them one at a time: its own type.
    uncurried: Type | None = None


class Literal(Expression):
    """`kind` is the name of the type that the spelling gives."""

    kind: str
    written: int | str | bytes | None

    value: Scalar = None


class Name(Expression):
    modules: tuple[Word, ...]
    name: str

    meaning: Symbol | Predefined | None = None
    type_args: tuple[Type, ...] = ()
    # Whether its code depends on a type that nothing has told.
    undetermined: bool = False


class Constructor(Expression):
    modules: tuple[Word, ...]
    name: str
    payload: Expression | None


class Tuple(Expression):
    items: tuple[Expression, ...]


class Field(Node):
    """`a.b = value` in a record, an update or a patch. The operator of `+=` is `+`."""

    path: tuple[Word, ...]
    operator: str | None
    value: Expression

    result: Type | None = None


class Record(Expression):
    fields: tuple[Field, ...]


class RecordUpdate(Expression):
    subject: Expression
    fields: tuple[Field, ...]


class Collection(Expression):
    """A `list` or a `set`."""

    kind: str
    items: tuple[Expression, ...]


class Mapping(Expression):
    """A `map` or a `big_map`."""

    kind: str
    entries: tuple[tuple[Expression, Expression], ...]


class Projection(Expression):
    subject: Expression
    field: Word


class Lookup(Expression):
    subject: Expression
    key: Expression


class Operation(Expression):
    operator: Word
    operands: tuple[Expression, ...]


class Call(Expression):
    """Several arguments are one tuple, and none is `unit`."""

    function: Expression
    argument: Expression

    # With currying, the components of the argument are given one at a time.
    one_by_one: bool = False


class Annotated(Expression):
    subject: Expression
    annotation: TypeExpression


class Parameter(Node):
    mutable: bool
    pattern: Pattern


class Function(Expression):
    type_parameters: tuple[Word, ...]
    parameters: tuple[Parameter, ...]
    result: TypeExpression | None
    body: Expression

    # The outer variables that it assigns, and of which it therefore has its own copies.
    copies: tuple[Symbol, ...] = ()
    reads_variables: bool = False
    # How it calls itself, if it does: `loop` or `stack`.
    recursion: str | None = None


class Michelson(Expression):
    """Embedded code. `origin` is where the text starts, if it stands in the file unchanged."""

    text: str
    origin: Span | None
    annotation: TypeExpression | None

    code: Seq | None = None


class If(Expression):
    condition: Expression
    then: Expression
    otherwise: Expression | None


class Case(Expression):
    subject: Expression
    arms: tuple[tuple[Pattern, Expression], ...]


class Block(Expression):
    statements: tuple[Statement, ...]
    result: Expression | None

    copies: tuple[Symbol, ...] = ()


class Assignment(Expression):
    target: Expression
    operator: Word | None
    value: Expression


class Patch(Expression):
    """`kind` is `record`, `set` or `map`."""

    target: Expression
    kind: str
    changes: Expression


class Removal(Expression):
    key: Expression
    kind: str
    target: Expression


class While(Expression):
    condition: Expression
    body: Expression


class ForRange(Expression):
    counter: NamePattern
    first: Expression
    last: Expression
    step: Expression | None
    descending: bool
    body: Expression


class ForEach(Expression):
    """`kind` is the word after `in`, where there is one."""

    item: Pattern
    value: Pattern | None
    kind: str | None
    subject: Expression
    body: Expression


# Declarations


class ValueDeclaration(Node):
    """`keyword` is `const`, `var` or `function`."""

    keyword: str
    pattern: Pattern
    type_parameters: tuple[Word, ...]
    value: Expression
    attributes: Attributes = ()
    recursive: bool = False


class TypeDeclaration(Node):
    name: Word
    parameters: tuple[Word, ...]
    definition: TypeExpression
    attributes: Attributes = ()


class File(Struct, eq=False):
    """An imported file. All the imports of one file share one of these."""

    declarations: tuple[Declaration, ...]


class ModuleDeclaration(Node):
    """A module is its declarations, an imported file, or else the path of another."""

    name: Word
    declarations: tuple[Declaration, ...] = ()
    file: File | None = None
    alias: tuple[Word, ...] = ()
    attributes: Attributes = ()


Declaration: TypeAlias = ValueDeclaration | TypeDeclaration | ModuleDeclaration
Statement: TypeAlias = Declaration | Expression


# The method that the checker, and likewise the lowerer, has for each kind of expression.
_RULES: dict[type[Expression], str] = {
    Literal: "literal",
    Name: "name",
    Constructor: "constructor",
    Tuple: "product",
    Record: "record",
    RecordUpdate: "record_update",
    Collection: "collection",
    Mapping: "mapping",
    Projection: "projection",
    Lookup: "lookup",
    Operation: "operation",
    Call: "call",
    Annotated: "annotated",
    Function: "function",
    Michelson: "michelson",
    If: "conditional",
    Case: "case",
    Block: "block",
    Assignment: "assignment",
    Patch: "patch",
    Removal: "removal",
    While: "while_loop",
    ForRange: "for_range",
    ForEach: "for_each",
}


def rules_of(stage: object) -> dict[type[Expression], Any]:
    return {kind: getattr(stage, name) for kind, name in _RULES.items()}


def bare(expression: Expression) -> Expression:
    """An expression without the annotations around it."""
    while isinstance(expression, Annotated):
        expression = expression.subject
    return expression


def declared_symbol(declaration: ValueDeclaration) -> Symbol | None:
    """What a checked declaration binds, if its pattern is one name."""
    pattern = declaration.pattern
    while isinstance(pattern, AnnotatedPattern):
        pattern = pattern.subject
    return pattern.symbol if isinstance(pattern, NamePattern) else None


def bound_symbols(pattern: Pattern | None) -> list[Symbol]:
    """What a checked pattern binds."""
    parts: Sequence[Pattern | None] = ()
    match pattern:
        case NamePattern():
            return [pattern.symbol] if pattern.symbol else []
        case AnnotatedPattern():
            parts = [pattern.subject]
        case TuplePattern():
            parts = pattern.items
        case ListPattern():
            parts = [*pattern.items, pattern.rest]
        case RecordPattern():
            parts = [part for _, part in pattern.fields]
        case ConstructorPattern():
            parts = [pattern.payload]
    return [symbol for part in parts for symbol in bound_symbols(part)]
