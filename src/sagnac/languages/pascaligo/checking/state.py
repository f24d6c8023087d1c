"""What every part of the checker shares: scopes, errors, and the work that must wait."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from itertools import islice

from sagnac.core import types as core
from sagnac.languages.options import Options
from sagnac.languages.pascaligo.checking.scope import (
    Demand,
    Frame,
    Module,
    Region,
    Scope,
    Symbol,
    TypeDefinition,
)
from sagnac.languages.pascaligo.checking.types import (
    BIG,
    SMALL,
    Hole,
    Named,
    Parameter,
    Row,
    Type,
    holes_in,
    kind_of,
    node_count,
    resolve,
    substitute,
    unknowns,
)
from sagnac.languages.pascaligo.checking.unify import Unifier, could_unify
from sagnac.languages.pascaligo.core_types import MAX_TYPE_NODES, Converter, require, too_large
from sagnac.languages.pascaligo.dialects import Dialect
from sagnac.languages.pascaligo.library import library_modules
from sagnac.languages.pascaligo.printing import describe
from sagnac.languages.pascaligo.syntax.tree import Word
from sagnac.source.diagnostics import Diagnostics, Refusal, did_you_mean
from sagnac.source.text import Span

MAX_ERRORS = 100
# How many earlier types with the same names are tried, so that time stays linear.
MAX_CANDIDATES = 64

# A step of inference that needs a type which is not known yet. It tells whether it is done, and
# it must finish, by a default or with an error, when its argument is true.
Waiting = Callable[[bool], bool]


@cache
def _attribute_test(attribute: str) -> Callable[[core.Type, Span], None]:
    return partial(require, attribute)


def _iterable(type_: core.Type, span: Span) -> None:
    if type_.name == "big_map":
        raise Refusal.at(span, "a big map cannot be counted or looped over")


class State:
    def __init__(self, dialect: Dialect, options: Options) -> None:
        self.dialect = dialect
        self.curries = dialect.has("currying")
        self.legacy = options.legacy
        self.constants = options.constants
        # Under `--big-map`, inference decides which of the declared maps are big.
        self.open_map_sizes = bool(options.big_maps)
        self.diagnostics = Diagnostics()
        self.scope = Scope()
        self.frame = Frame(None, None)
        self.locals: list[Symbol] = []
        # What the top-level declaration at hand uses of the others.
        self.top_level_uses: set[Symbol] = set()
        self.has_tickets = False
        # The declared result of the function at hand.
        self.promised: tuple[Type, Span] | None = None
        self.waiting: list[Waiting] = []
        self.demands: list[Demand] = []
        # Types that become part of an instruction, in the top-level declaration at hand.
        self.determining: list[Type] = []
        self.last_steps: list[Callable[[], None]] = []
        self.whole_type_steps: list[Callable[[Converter], None]] = []
        # Declared rows by their members' names, and variants by each constructor, oldest first.
        self.rows: dict[tuple[str, ...], list[tuple[TypeDefinition, Region]]] = {}
        self.constructors: dict[str, list[tuple[TypeDefinition, Region]]] = {}
        # Declared rows by their members' names and the heads of their types.
        self.lookalikes: dict[tuple[str | None, ...], list[tuple[TypeDefinition, Region]]] = {}
        # The meanings on which the outcome may have depended.
        self.consulted: set[str] = set()

    def error(self, span: Span, message: str, hint: str | None = None) -> None:
        self.diagnostics.error(span, message, hint)
        if self.diagnostics.error_count >= MAX_ERRORS:
            self.diagnostics.raise_errors()

    def object_to(self, feature: str, span: Span, message: str, hint: str | None = None) -> None:
        """An error in a dialect that refused this, and a warning where none is chosen."""
        if self.dialect.refuses(feature):
            self.error(span, message, hint)
        elif self.dialect.has(feature) or feature.endswith("constants are fixed"):
            self.diagnostics.warning(span, message, hint)

    def means(self, feature: str) -> bool:
        self.consulted.add(feature)
        return self.dialect.has(feature)

    def unknown(self, what: str, name: Word, known: Iterable[str]) -> None:
        # Looking for a near name takes time, and later errors often follow from the first.
        hint = did_you_mean(name.text, known) if self.diagnostics.error_count < 10 else None
        self.error(name.span, f"there is no {what} `{name.text}`", hint)

    def agree(self, found: Type, expected: Type, span: Span, what: str = "this") -> bool:
        found, expected = resolve(found), resolve(expected)
        if found is expected:
            return True
        if isinstance(expected, Hole) and found.closed:
            expected.filled = found
            return True
        unifier = Unifier()
        if unifier.attempt(found, expected):
            return True
        have, want = describe(found), describe(expected)
        if "lambda" in (kind_of(found), kind_of(expected)) or kind_of(expected) == "tuple":
            self.consulted.add("currying")
        hint = _CONVERSIONS.get((have, want))
        if hint is None and self.promised and self.promised[0] is expected:
            hint = f"the function's result is declared at {self.promised[1]}"
        if unifier.layouts_differ:
            self.consulted.add("twins share a layout")
            hint = "the members are the same, but they are laid out differently"
        self.error(span, f"{what} has type `{have}`, but `{want}` is expected", hint)
        return False

    def bounded(self, type_: Type, span: Span) -> Type:
        if node_count(type_, {}) > MAX_TYPE_NODES:
            raise too_large(span)
        return type_

    def map_type(self, key: Type, value: Type, big: bool = False) -> Named:
        return Named("map", key, value, BIG if big else Hole() if self.open_map_sizes else SMALL)

    def wait(self, step: Waiting) -> None:
        if not step(False):
            self.waiting.append(step)

    def once_known(self, type_: Type, span: Span, step: Callable[[Type], object]) -> None:
        """Take a step as soon as the head of a type is known."""

        def attempt(last_chance: bool) -> bool:
            known = resolve(type_)
            if not isinstance(known, Hole):
                step(known)
            elif not last_chance:
                return False
            else:
                self.cannot_infer(span)
            return True

        self.wait(attempt)

    def cannot_infer(self, span: Span, what: str = "the type of this") -> None:
        # After another error, a type is often unknown only because of that one.
        if not self.diagnostics.has_errors:
            self.error(span, f"{what} cannot be inferred", "annotate it: `(… : type)`")

    def settle(self) -> None:
        """Finish the steps that wait, using defaults only when nothing else moves."""
        while self.waiting:
            steps, self.waiting = self.waiting, []
            left = [step for step in steps if not step(False)]
            if len(left) == len(steps):
                for step in left:
                    step(True)
            else:
                self.waiting = left + self.waiting
        self.determining = []

    def demand(self, attribute: str, type_: Type, span: Span) -> None:
        self.demands.append(Demand(span, type_, _attribute_test(attribute)))

    def demand_iterable(self, type_: Type, span: Span) -> None:
        self.demands.append(Demand(span, type_, _iterable))

    def finish(self) -> None:
        """Make the tests that need whole types, and refuse the program if anything is wrong."""
        self.settle()
        steps, self.last_steps = self.last_steps, []
        for step in steps:
            step()
        demands, self.demands = self.demands, []
        converter = Converter()
        tests, self.whole_type_steps = self.whole_type_steps, []
        for test in tests:
            test(converter)
        for demand in demands:
            open_parts = () if resolve(demand.type).closed else unknowns(demand.type)
            if demand.determines and open_parts and holes_in(demand.type, set()):
                demand.determines.undetermined = True
            elif not any(isinstance(part, Parameter) for part in open_parts):
                try:
                    demand.test(converter.convert(demand.type), demand.span)
                except Refusal as refusal:
                    self.diagnostics.extend(refusal.diagnostics)
        self.diagnostics.raise_errors()

    def module(self, path: Sequence[Word]) -> Module | None:
        found = self.scope.visible
        for word in path:
            inner = found.modules.get(word.text)
            if inner is None and word is path[0] and word.text in library_modules():
                inner = Module(library=word.text)
            if inner is None and word.text == "Test":
                self.error(word.span, "LIGO's `Test` module is not supported")
                return None
            if inner is None:
                self.unknown("module", word, [*found.modules, *library_modules()])
                return None
            found = inner
        return found

    def candidates(self, entries: Sequence[tuple[TypeDefinition, Region]]) -> Iterable[Row]:
        """Declared types, newest first, and those in scope before those of other modules."""
        for wanted in (True, False):
            for definition, region in islice(reversed(entries), MAX_CANDIDATES):
                if region.open == wanted:
                    row = instance(definition)
                    assert isinstance(row, Row)
                    yield row

    def twin(self, row: Row, entries: Sequence[tuple[TypeDefinition, Region]]) -> Row | None:
        """The declared type with the same members, whatever its layout."""
        for other in self.candidates(entries):
            if could_unify(Row(row.name, row.names, row.args, other.arrangement), other):
                return other
        return None


def instance(definition: TypeDefinition) -> Type:
    return substitute(definition.type, {each: Hole() for each in definition.parameters})


_CONVERSIONS = {
    ("int", "nat"): "write a literal as `1n`, or convert with `abs` or `is_nat`",
    ("nat", "int"): "convert it with `int`",
    ("int", "tez"): "write an amount as `1tez` or `1mutez`",
    ("nat", "tez"): "multiply it by `1mutez` or `1tez`",
    ("option (tez)", "tez"): "subtracting amounts gives an option, `None` if it goes below zero",
}
