"""What a front end gives the API.

Each language has `load(source: Source, options: Options) -> Program` in its `frontend.py`. Loading
parses and checks the whole source, which may be empty or hold no contract. Errors, there and in
every method here, are raised as a `Refusal`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal

from sagnac.languages.options import Options
from sagnac.source.diagnostics import Diagnostic
from sagnac.source.structs import Struct
from sagnac.source.text import Source, Span

if TYPE_CHECKING:
    from sagnac.core.contract import Contract
    from sagnac.core.terms import Term
    from sagnac.core.types import Type

__all__ = ["Declaration", "Expression", "Options", "Program"]


class Expression(Struct, frozen=True):
    """An expression that the user wrote, ready to be compiled or stepped."""

    term: Term
    """Closed: it binds whichever of the program's declarations it uses."""

    show: Callable[[Term], str]
    """Spells a core value of the term's type as source that can be read back."""

    type_name: str
    """The expression's type, as the language spells it."""


class Declaration(Struct, frozen=True):
    """A top-level name. One inside a module is qualified, as `Module.name`."""

    name: str
    kind: Literal["function", "value", "type", "module", "constructor"]
    span: Span | None = None
    """The whole declaration, body included: `measure` gives it the bytes of the code within."""


class Program(ABC):
    """A checked source. `main` chooses among its contracts; None is the language's default."""

    @property
    @abstractmethod
    def warnings(self) -> Sequence[Diagnostic]:
        """Every warning so far, from loading and from the methods called since."""

    @abstractmethod
    def declarations(self) -> Sequence[Declaration]:
        """What the source declares, includes and all, in order."""

    @abstractmethod
    def contract(self, main: str | None = None) -> Contract:
        """The contract, with its views."""

    @abstractmethod
    def expression(self, text: Source, expected: Type | None = None) -> Expression:
        """An expression in the scope of the source's end, of type `expected` if that is given."""

    @abstractmethod
    def call(self, function: str, argument: Source) -> Expression:
        """A function applied to one expression, which is a tuple for several parameters."""

    @abstractmethod
    def parameter(
        self, text: Source, main: str | None = None, entrypoint: str | None = None
    ) -> Expression:
        """A value of the whole parameter type or, given one, of the entrypoint's own type.

        The entrypoint is named as on the chain, and the API has made sure that it exists.
        """

    @abstractmethod
    def storage(self, text: Source, main: str | None = None) -> Expression:
        """A value of the storage type. Its `show` also prints the storage after a call."""

    def initial_storage(self, main: str | None = None) -> Expression | None:
        """The storage to originate with, in a language whose sources state it."""
        return None

    @abstractmethod
    def show(self, value: Term) -> str:
        """Any core value as source, by its core type alone: a failure, or a view's result."""

    def built_in_names(self) -> Sequence[str]:
        """The predefined names, for completion at the prompt."""
        return ()
