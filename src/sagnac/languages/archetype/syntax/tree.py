"""The syntax tree. Instructions and expressions share one grammar; the checker tells them apart."""

from __future__ import annotations

from sagnac.michelson.micheline import Node
from sagnac.source.structs import Struct
from sagnac.source.text import Span


class TypeExpression(Struct):
    """`name<arguments>`. A tuple is named `*`; `size` is a Sapling type's memo size."""

    span: Span
    name: str
    arguments: tuple[TypeExpression, ...] = ()
    scope: str | None = None
    size: int = 0


class Expression(Struct):
    span: Span


class Name(Expression):
    """`text`, or `scope::text` for a name in an imported file."""

    text: str
    scope: str | None = None


class Literal(Expression):
    """`kind` is the name of the literal's type."""

    kind: str
    value: object


class Operation(Expression):
    operator: str
    operands: tuple[Expression, ...]


class Comparisons(Expression):
    """`a < b <= c`."""

    operators: list[str]
    operands: list[Expression]


class Call(Expression):
    function: Name
    arguments: list[Expression]


class MethodCall(Expression):
    receiver: Expression
    method: Name
    arguments: list[Expression]


class Form(Expression):
    """A construct that a keyword or a bracket introduces, and that needs no node of its own."""

    keyword: str
    arguments: tuple[Expression, ...] = ()
    types: tuple[TypeExpression | None, ...] = ()
    names: tuple[Name, ...] = ()


class Field(Expression):
    """`record.name`, or `record?.name` when `optional`."""

    record: Expression
    name: Name
    optional: bool


class Item(Struct):
    """One entry between braces: `value`, `name = value` or `name += value`."""

    name: Name | None
    operator: str
    value: Expression


class Record(Expression):
    """`{ items }`, or `{ base with items }`."""

    items: list[Item]
    scope: str | None = None
    base: Expression | None = None


class Pattern(Struct):
    """`case` is a constructor's name, `_`, or one of `some none left right [] ::`."""

    span: Span
    case: str
    names: list[Name]


class Match(Expression):
    subject: Expression
    arms: list[tuple[list[Pattern], Expression]]
    detach: bool


class Declare(Expression):
    """`var names : type = value`; with `?=` it `unwraps` an option, or fails with `failure`."""

    names: list[Name]
    type: TypeExpression | None
    value: Expression
    constant: bool
    unwraps: bool = False
    failure: Expression | None = None


class Assign(Expression):
    """`target := value`, `target += value` or `target ?:= value : failure`."""

    operator: str
    target: Expression
    value: Expression
    failure: Expression | None = None


class Michelson(Expression):
    """`michelson { code }` or `michelson<type> { code } [arguments]`."""

    code: Node
    type: TypeExpression | None = None
    arguments: tuple[Expression, ...] = ()


class Typed(Struct):
    """`name : type = default`: a parameter, variable, constant, field or argument."""

    name: Name
    type: TypeExpression
    default: Expression | None = None
    constant: bool = False


class Import(Struct):
    span: Span
    name: Name | None
    path: str


class Case(Struct):
    name: Name
    arguments: list[TypeExpression]
    initial: int


class Enum(Struct):
    """An enum, or the contract's states when it has no name."""

    span: Span
    name: Name | None
    cases: list[Case]


class RecordDeclaration(Struct):
    name: Name
    fields: list[Typed]
    layout: Expression | None
    event: bool


class Asset(Struct):
    name: Name
    fields: list[Typed]
    keys: list[Name]
    sorted_by: list[Name]
    kind: str
    initial: list[Record]
    initial_name: Name | None


class Function(Struct):
    """`kind` is `function`, `view` (on chain), `offchain` or `both`."""

    kind: str
    name: Name
    arguments: list[Typed]
    result: TypeExpression | None
    body: Expression


class Section(Struct):
    """One check or constant of an entry.

    `kind` is the words that introduce it, and `is` or `?is` for a constant.
    """

    span: Span
    kind: str
    label: Name | None
    value: Expression | None
    failure: Expression | None


class Target(Struct):
    """`to state when { condition } with effect { effect }`."""

    state: Name
    condition: Expression | None
    effect: Expression | None


class Entry(Struct):
    """An entry; a getter when it has a `result`; a transition when it has an `origin`."""

    span: Span
    name: Name
    arguments: list[Typed]
    result: TypeExpression | None
    sections: list[Section]
    functions: list[Function]
    body: Expression | None
    origin: Expression | None
    targets: list[Target]


Declaration = Typed | Import | Enum | RecordDeclaration | Asset | Function | Entry


class File(Struct):
    """`name` is None when the header is missing; `metadata` is the big map's first contents."""

    span: Span
    name: Name | None
    parameters: list[Typed]
    metadata: dict[str, bytes] | None
    declarations: list[Declaration]
