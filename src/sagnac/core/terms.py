"""The core's terms: the language of the formal description, typed and with spans.

Terms are immutable and evaluate left to right. Each has a `type` and a `span`; a term that
only fails may have any type. `core.build` makes them without spelling out the types.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from sagnac.source.structs import Struct

if TYPE_CHECKING:
    from sagnac.core.contract import Contract
    from sagnac.core.types import Type
    from sagnac.michelson.micheline import Node, Seq
    from sagnac.source.text import Span

# `None` is unit. Timestamps and mutez are numbers. Addresses, keys, key hashes, signatures and
# chain ids are base58 text. BLS points and scalars, chests and Sapling transactions are bytes.
Scalar: TypeAlias = None | bool | int | str | bytes


class Variable(Struct, frozen=True, eq=False):
    """A variable is its identity: the name is only for people. Only a mutable one is assigned."""

    name: str
    type: Type
    mutable: bool = False
    span: Span | None = None


class _Node(Struct, frozen=True, eq=False):
    pass


class Wildcard(_Node, frozen=True):
    span: Span | None = None


class Binding(_Node, frozen=True):
    variable: Variable
    span: Span | None = None


class LiteralPattern(_Node, frozen=True):
    """Matches one value of a comparable scalar type. Booleans use `CasePattern`."""

    value: Scalar
    span: Span | None = None


class ProductPattern(_Node, frozen=True):
    """One pattern for each field, in the order of the type's `names`."""

    fields: tuple[Pattern, ...]
    span: Span | None = None


class CasePattern(_Node, frozen=True):
    """A constructor, by its index in `types.cases_of`, and a pattern for its payload."""

    index: int
    payload: Pattern
    span: Span | None = None


Pattern: TypeAlias = Wildcard | Binding | LiteralPattern | ProductPattern | CasePattern


class Literal(_Node, frozen=True):
    value: Scalar
    type: Type
    span: Span | None = None


class Encoded(_Node, frozen=True):
    """A value given in Micheline: a lambda's code, a global constant, a ticket, a big map's id."""

    node: Node
    type: Type
    span: Span | None = None


class Var(_Node, frozen=True):
    variable: Variable
    type: Type
    span: Span | None = None


class Skip(_Node, frozen=True):
    type: Type
    span: Span | None = None


class Builtin(_Node, frozen=True):
    """A row of `core.builtins`. The detail is an entrypoint, a view's name or an event's tag."""

    name: str
    args: tuple[Term, ...]
    type: Type
    span: Span | None = None
    detail: str | None = None


class Lambda(_Node, frozen=True):
    """A function of one argument.

    It copies the variables that it captures when it is evaluated. Each call starts from those
    copies, and its assignments stay inside. `itself` names the function in its own body, for
    recursion that is not a loop. `inline` is the user's wish, which the optimiser may overrule.
    """

    parameter: Variable
    body: Term
    type: Type
    span: Span | None = None
    itself: Variable | None = None
    inline: bool = False


class Apply(_Node, frozen=True):
    function: Term
    argument: Term
    type: Type
    span: Span | None = None


class Let(_Node, frozen=True):
    """Binds an irrefutable pattern for the rest of its block."""

    pattern: Pattern
    value: Term
    span: Span | None = None


class Block(_Node, frozen=True):
    """Nested `let … in` and `;`, kept flat. An item that is a term has type unit."""

    items: tuple[Let | Term, ...]
    result: Term
    type: Type
    span: Span | None = None


class Build(_Node, frozen=True):
    """A tuple or record: each field's index and value, in the order of evaluation."""

    fields: tuple[tuple[int, Term], ...]
    type: Type
    span: Span | None = None


class Access(_Node, frozen=True):
    subject: Term
    index: int
    type: Type
    span: Span | None = None


class Update(_Node, frozen=True):
    """A copy of a tuple or record with the field at a path replaced. The subject runs first."""

    subject: Term
    path: tuple[int, ...]
    value: Term
    type: Type
    span: Span | None = None


class Collection(_Node, frozen=True):
    """A list or a set."""

    items: tuple[Term, ...]
    type: Type
    span: Span | None = None


class Mapping(_Node, frozen=True):
    """A map or a big map. Of two entries with one key, the later wins."""

    entries: tuple[tuple[Term, Term], ...]
    type: Type
    span: Span | None = None


class Lookup(_Node, frozen=True):
    """`subject[key]` on a map or big map, as an option."""

    subject: Term
    key: Term
    type: Type
    span: Span | None = None


class Construct(_Node, frozen=True):
    """A constructor of a variant or an option, by its index in `types.cases_of`.

    Booleans are literals; lists are made by `Collection` and the built-in `CONS`.
    """

    index: int
    payload: Term
    type: Type
    span: Span | None = None


class Arm(_Node, frozen=True):
    pattern: Pattern
    body: Term


class Match(_Node, frozen=True):
    """Runs the first arm that matches. The arms are complete. `if` is a match on a boolean."""

    subject: Term
    arms: tuple[Arm, ...]
    type: Type
    span: Span | None = None


class While(_Node, frozen=True):
    condition: Term
    body: Term
    type: Type
    span: Span | None = None


class ForEach(_Node, frozen=True):
    """Runs a unit body on each `types.item_of` a list, set or map, which is evaluated once."""

    pattern: Pattern
    subject: Term
    body: Term
    type: Type
    span: Span | None = None


class MapEach(_Node, frozen=True):
    """A list, option or map like the subject, with the body's result for each item."""

    pattern: Pattern
    subject: Term
    body: Term
    type: Type
    span: Span | None = None


class Iterate(_Node, frozen=True):
    """A tail-recursive loop: the body gives `Left state` to go on, or `Right result` to end."""

    pattern: Pattern
    initial: Term
    body: Term
    type: Type
    span: Span | None = None


class Assign(_Node, frozen=True):
    """Evaluates the value, then stores it in a variable, or in the field at a path inside it."""

    variable: Variable
    path: tuple[int, ...]
    value: Term
    type: Type
    span: Span | None = None


class Ascribe(_Node, frozen=True):
    subject: Term
    type: Type
    span: Span | None = None


class Embedded(_Node, frozen=True):
    """The user's Michelson, macros expanded and already type-checked by the front end.

    It takes the arguments from the stack, the first on top, and leaves one value. A whole lambda
    written in Michelson is an `Encoded` instead, and keeps its code to the letter.
    """

    code: Seq
    args: tuple[Term, ...]
    type: Type
    span: Span | None = None


class Originate(_Node, frozen=True):
    """`CREATE_CONTRACT` on a delegate, an amount and a storage: an operation and an address.

    The script is a closed contract, or Michelson that is kept to the letter.
    """

    script: Contract | Seq
    args: tuple[Term, ...]
    type: Type
    span: Span | None = None


Term: TypeAlias = (
    Literal
    | Encoded
    | Var
    | Skip
    | Builtin
    | Lambda
    | Apply
    | Block
    | Build
    | Access
    | Update
    | Collection
    | Mapping
    | Lookup
    | Construct
    | Match
    | While
    | ForEach
    | MapEach
    | Iterate
    | Assign
    | Ascribe
    | Embedded
    | Originate
)


def children(term: Term) -> tuple[Term, ...]:
    """The terms directly inside one, in the order in which they first run."""
    match term:
        case Var() | Literal() | Encoded() | Skip():
            return ()
        case Builtin() | Embedded() | Originate():
            return term.args
        case Access() | Ascribe():
            return (term.subject,)
        case Block():
            inner = [item.value if isinstance(item, Let) else item for item in term.items]
            return (*inner, term.result)
        case Match():
            return (term.subject, *[arm.body for arm in term.arms])
        case Apply():
            return term.function, term.argument
        case Build():
            return tuple([value for _, value in term.fields])
        case Construct():
            return (term.payload,)
        case Assign():
            return (term.value,)
        case Lambda():
            return (term.body,)
        case Update():
            return term.subject, term.value
        case Collection():
            return term.items
        case Mapping():
            return tuple([part for entry in term.entries for part in entry])
        case Lookup():
            return term.subject, term.key
        case While():
            return term.condition, term.body
        case ForEach() | MapEach():
            return term.subject, term.body
        case Iterate():
            return term.initial, term.body
