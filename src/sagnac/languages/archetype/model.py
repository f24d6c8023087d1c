"""A checked program: names resolved, every conversion explicit, instructions of type `unit`.

One node class serves all the operations. Beside the operators and the built-in functions, which go
by their own names and have only arguments, they are:

| op | args | data |
|---|---|---|
| `literal` | | the value; a rational is a pair |
| `read` | | the `Binding` |
| `chain` | | the instruction that reads the chain |
| `convert` | value | |
| `product`, `collection` | the parts; a map's are pairs | |
| `field` | record or tuple | the index |
| `with` | record, new values | their indices |
| `case` | payload | the index of the constructor |
| `if` | condition, then, else | |
| `match` | subject, bodies | each body's `Pattern`s |
| `unwrap` | option, failure | |
| `block` | instructions, then perhaps a value | |
| `declare` | value | the `Binding`s |
| `assign` | place, value | |
| `for`, `iter`, `map`, `fold`, `lambda` | subject or bounds, body | the `Binding`s |
| `call` | arguments | the `Function` |
| `the` | | nothing: the type is the asset in hand |
| `asset update`, `asset add_update`, ... | receiver, key, new values | their `Effect`s |
"""

from __future__ import annotations

from typing import Any

from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.types import Type
from sagnac.michelson.micheline import Seq
from sagnac.source.structs import Struct
from sagnac.source.text import Span


class Node(Struct, eq=False):
    op: str
    type: Type
    args: tuple[Node, ...]
    span: Span
    data: Any = None


class Binding(Struct, eq=False):
    """A name for a value.

    The kinds at the top level are `variable`, `constant`, `asset`, `state` and `operations`; a
    contract parameter is a variable or a constant. The local ones are `var`, `const`, `argument`,
    `loop index` and `pattern variable`. `value` is a constant's, or a variable's first.
    """

    name: str
    type: Type
    kind: str
    span: Span | None = None
    value: Node | None = None
    assigned: bool = False
    lambda_depth: int = 0

    @property
    def is_stored(self) -> bool:
        return self.kind in ("variable", "asset", "state")


class Pattern(Struct):
    """A constructor's index, or None for `_`. Several bindings take a tuple apart."""

    case: int | None
    bindings: list[Binding]


class Effect(Struct):
    """What an update does to a field: `:=`, or `+=` or `-=` on an aggregate or a partition.

    Other operators are spelled out in the new value, and `written` keeps what the source had.
    """

    field: int
    operator: str
    written: str


class Function(Struct, eq=False):
    """A function or a view. `kind` is as in the syntax tree."""

    name: str
    kind: str
    span: Span
    arguments: list[Binding]
    result: Type | None
    body: Node
    uses_storage: bool = False
    has_effects: bool = False


class Section(Struct):
    """A check that an entry makes, or a constant that it declares, before its effect."""

    kind: str
    span: Span
    values: list[Node]
    failure: Node | None = None
    label: str = ""


class Target(Struct):
    state: Node
    condition: Node | None
    effect: Node


class Entry(Struct, eq=False):
    """An entry, a getter (with a `result`) or a transition (with `targets`)."""

    name: str
    span: Span
    arguments: list[Binding]
    result: Type | None
    sections: list[Section]
    body: Node
    targets: list[Target]


class Module(Struct, eq=False):
    """An Archetype file, or an imported Michelson `script`, which has only an interface."""

    name: str
    span: Span
    names: dict[str, object] = {}
    parameters: list[Binding] = []
    storage: list[Binding] = []
    state: Binding | None = None
    views: list[Function] = []
    entries: list[Entry] = []
    entry_types: dict[str, Type] = {}
    view_types: dict[str, tuple[Type, Type]] = {}
    script: Seq | None = None


OPERATIONS = Binding("operations", t.list_of(t.OPERATION), "operations")


def literal(value: object, type_: Type, span: Span) -> Node:
    return Node("literal", type_, (), span, value)


def read(binding: Binding, span: Span) -> Node:
    return Node("read", binding.type, (), span, binding)


def chain(instruction: str, type_: Type, span: Span) -> Node:
    return Node("chain", type_, (), span, instruction)


def product(parts: list[Node], span: Span) -> Node:
    """The tuple of the parts, as `types.tuple_of` has it."""
    if len(parts) < 2:
        return parts[0] if parts else literal(None, t.UNIT, span)
    return Node("product", t.tuple_of([part.type for part in parts]), tuple(parts), span)


def failure(span: Span, *words: str) -> Node:
    """One of the language's own failure values: a string, or a pair of them."""
    return product([literal(word, t.STRING, span) for word in words], span)


def instruction(op: str, span: Span, *args: Node, data: object = None) -> Node:
    return Node(op, t.UNIT, args, span, data)


def contains(node: Node, op: str) -> bool:
    return node.op == op or any(contains(arg, op) for arg in node.args)


def alike(one: Node, other: Node) -> bool:
    """Whether two expressions are written the same."""
    return (
        (one.op, one.type, len(one.args)) == (other.op, other.type, len(other.args))
        and one.data == other.data
        and all(map(alike, one.args, other.args))
    )
