"""The state of one translation, which every part of it reads and changes."""

from __future__ import annotations

import ast
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from types import FunctionType
from typing import Any, Literal, NoReturn, TypeAlias

from sagnac.core import build as b
from sagnac.core.contract import Contract
from sagnac.core.terms import Let, Term, Variable
from sagnac.core.types import Type
from sagnac.languages.indigo.sources import FunctionNode, Located, Text
from sagnac.languages.indigo.translation.coercion import coerce
from sagnac.languages.indigo.translation.flow import Flow, Holding, Path
from sagnac.languages.indigo.translation.names import Names
from sagnac.languages.indigo.types import Types
from sagnac.source.diagnostics import Diagnostics, Refusal
from sagnac.source.structs import Struct, field, replace
from sagnac.source.text import Span

Items: TypeAlias = list[Let | Term]
# A test, with what is known where it holds and where it does not.
Test: TypeAlias = tuple[Term, Flow, Flow]


class Step(Struct, frozen=True):
    """Into a field, into a constructor that the value is known to have, or into a map's entry."""

    kind: Literal["field", "case", "key"]
    type: Type
    index: int = 0
    key: Term | None = None


class Place(Struct, frozen=True):
    root: Variable
    steps: tuple[Step, ...] = ()

    @property
    def type(self) -> Type:
        return self.steps[-1].type if self.steps else self.root.type

    @property
    def is_exact(self) -> bool:
        return all(step.kind != "key" for step in self.steps)

    @property
    def path(self) -> Path:
        """As far as the first key, which is known only when the contract runs."""
        return (self.root, *[s.index for s in takewhile(lambda s: s.kind != "key", self.steps)])

    def then(self, step: Step) -> Place:
        return Place(self.root, (*self.steps, step))


class Local(Struct, frozen=True):
    """A variable, or another name for a place. Then `variable` only stands for the name."""

    variable: Variable
    place: Place
    in_loop: bool = False


class Host(Struct, frozen=True):
    """A Python object, known while compiling."""

    value: Any


class Instance(Struct, frozen=True):
    """A contract's `self`. Through `super()`, attributes are looked for after the class `above`."""

    cls: type
    above: type | None = None


class Method(Struct, frozen=True):
    function: Any
    receiver: Host


class Nested(Struct, frozen=True):
    """A `def` or a `lambda` inside a function."""

    node: FunctionNode
    frame: Frame


class Loop(Struct):
    breaks: list[Flow] = field(default_factory=list)
    continues: list[Flow] = field(default_factory=list)


class Frame(Struct, eq=False):
    """One expansion of a function."""

    text: Text
    globals: ChainMap[str, Any]
    names: Names
    parent: Frame | None = None
    result: Type | None = None
    infers_result: bool = False
    locals: dict[str, Local | Host] = field(default_factory=dict)
    declared: dict[str, Type] = field(default_factory=dict)
    # Why a name that had a value no longer has one.
    ended: dict[str, str] = field(default_factory=dict)
    aliases: set[str] = field(default_factory=set)
    loops: list[Loop] = field(default_factory=list)
    exits: int = 0
    returns: list[Flow] = field(default_factory=list)
    returned: list[Holding] = field(default_factory=list)


class Context(ABC):
    def __init__(
        self,
        types: Types,
        problems: Diagnostics,
        frame: Frame,
        contract_of: Callable[[Any, Span], Contract],
    ) -> None:
        self.types = types
        self.problems = problems
        self.frame = frame
        self.contract_of = contract_of
        self.flow = Flow()
        # The changeable objects that the expressions now being evaluated have in hand.
        self.held: list[Holding] = []
        self.ages: dict[Variable, int] = {}
        # Variables from this age on belong to the innermost lambda.
        self.lambda_start = 0
        self.aliases: dict[Variable, list[Local]] = {}
        # Variables that must not be changed in place, with the message and the hint.
        self.fixed: dict[Variable, tuple[str, str]] = {}
        # Stands for every constant of the host, so that nothing is changed that shares with one.
        self.constants = self.variable("constants", b.UNIT.type)
        self.fixed[self.constants] = (
            "in Python this would change a constant",
            "take a copy of it with `new(...)`",
        )
        self.writes = 0
        self.storage: Variable | None = None
        self.operations: Variable | None = None
        self.entrypoints: dict[object, tuple[str, Type]] = {}
        self.declarations: list[Let] = []
        self.named: dict[FunctionType, Variable] = {}
        # The named lambdas now being translated, each with whether it has called itself.
        self.naming: dict[FunctionType, bool] = {}
        self.expanding: list[object] = []
        self.expansions = 0
        self.on_command_line = False

    @abstractmethod
    def expression(self, node: ast.expr, expected: Type | None = None) -> Term:
        """`expected` guides literals. The term may still have another type."""

    @abstractmethod
    def statements(self, nodes: list[ast.stmt]) -> Items: ...

    @abstractmethod
    def function_value(self, function: Any, expected: Type | None, span: Span | None) -> Term: ...

    def check(self, node: ast.expr, expected: Type) -> Term:
        return coerce(self.expression(node, expected), expected, self.span(node))

    def span(self, node: Located) -> Span:
        return self.frame.text.span(node)

    def refuse(self, node: Located, message: str, hint: str | None = None) -> NoReturn:
        raise Refusal.at(self.span(node), message, hint)

    def variable(self, name: str, type_: Type, span: Span | None = None) -> Variable:
        variable = Variable(name, type_, True, span)
        self.ages[variable] = len(self.ages)
        return variable

    def take_held(self, mark: int) -> list[Holding]:
        taken = self.held[mark:]
        del self.held[mark:]
        return taken

    def copied(self, mark: int, type_: Type) -> None:
        """The value is a new object, though what it contains may not be."""
        self.held[mark:] = [each for each in self.held[mark:] if each.type is not type_]

    def forget_since(self, age: int, flow: Flow) -> Flow:
        return flow.without(lambda path: self.ages[path[0]] >= age)

    @contextmanager
    def scope(self, ending: str) -> Iterator[dict[str, Local | Host]]:
        """A block. Gives the names that it defined, once it has ended."""
        frame = self.frame
        outside = len(frame.locals)
        defined: dict[str, Local | Host] = {}
        yield defined
        while len(frame.locals) > outside:
            name, local = frame.locals.popitem()
            defined[name] = local
            frame.ended[name] = ending

    @contextmanager
    def setting(self, **attributes: object) -> Iterator[None]:
        before = {name: getattr(self, name) for name in attributes}
        vars(self).update(attributes)
        try:
            yield
        finally:
            vars(self).update(before)

    def perform(self, operation: Term, span: Span) -> Term:
        """Operations are gathered last first. The contract turns them round if there are two."""
        if self.operations is None:
            raise Refusal.at(
                span,
                "only an entrypoint, or a plain function that it calls, can make an operation",
                "a lambda can give back a `transfer_operation`, for the entrypoint to `perform`",
            )
        self.flow = replace(self.flow, operations=min(2, self.flow.operations + 1))
        longer = b.builtin("CONS", operation, b.var(self.operations), span=span)
        return b.assign(self.operations, longer, span=span)
