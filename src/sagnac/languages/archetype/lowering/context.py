"""The state of lowering, and the means to build core terms in Archetype's order of evaluation.

Archetype works out operands and arguments from right to left, and the core from left to right.
The difference shows only where two of them can fail, or one writes a variable.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.builtins import BUILTINS
from sagnac.core.terms import Let, Term, Variable
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.model import Binding, Function, Module, Node
from sagnac.languages.archetype.representation import core_type
from sagnac.source.structs import Struct
from sagnac.source.text import Span

FAILS, WRITES = 1, 2


class Frame(Struct):
    """The body being lowered: an `entry`, a `function`, a `lambda` or a `first value`."""

    kind: str
    # The parts of the storage that it uses, and those that it changes or may consume.
    storage: dict[Binding, Variable] = {}
    written: dict[Binding, None] = {}
    # For a first value: what it depends on, in order.
    prelude: list[Let] = []
    # What a `return` does with its value.
    on_return: Callable[[Term], Term] | None = None


class Routine(Struct):
    """A function that takes `reads` after its arguments, and gives `writes` after its result."""

    variable: Variable
    reads: list[Binding]
    writes: list[Binding]


class Row(Struct):
    """One asset, as `the`."""

    key: Term
    value: Variable
    value_is_used: bool = False


class Lowering(ABC):
    def __init__(self, module: Module, parameters: Mapping[Binding, Node]) -> None:
        self.module = module
        self.parameters = parameters
        self.span: Span = module.span
        self.frame = Frame("entry")
        self.declarations: list[Let] = []
        self.locals: dict[Binding, Variable] = {}
        self.rows: dict[t.Type, Row] = {}
        self.routines: dict[Function, Routine] = {}
        self.first_values: dict[Binding, Node] = {}
        # Whether the list of operations is kept last first, and turned round at the end.
        self.operations_are_reversed = False
        # Whether arithmetic on literal rationals is done now, which puts it in lowest terms.
        self.folds_rationals = True
        self._shared: dict[Hashable, Variable] = {}
        self._risks: dict[Term | Variable, int] = {}

    @abstractmethod
    def term(self, node: Node) -> Term: ...

    def all(self, nodes: Sequence[Node]) -> list[Term]:
        return [self.term(node) for node in nodes]

    @contextmanager
    def inside(self, frame: Frame) -> Iterator[Frame]:
        outer = self.frame, self.folds_rationals
        self.frame = frame
        self.folds_rationals |= frame.kind != "lambda"
        try:
            yield frame
        finally:
            self.frame, self.folds_rationals = outer

    def bind(self, binding: Binding) -> Variable:
        """A new variable for a local name. Reading a ticket puts it back, which is a write."""
        mutable = binding.assigned or not t.is_("duplicable", binding.type)
        variable = Variable(binding.name, core_type(binding.type), mutable, binding.span)
        self.locals[binding] = variable
        return variable

    def pattern(self, bindings: Sequence[Binding]) -> terms.Pattern:
        return pattern_of([self.bind(binding) for binding in bindings])

    def variable(self, binding: Binding, writes: bool = False) -> Variable:
        if not (binding.is_stored or binding.kind == "operations"):
            return self.locals[binding]
        storage = self.frame.storage
        if binding not in storage:
            storage[binding] = Variable(binding.name, core_type(binding.type), True, binding.span)
        if writes or not t.is_("duplicable", binding.type):
            self.frame.written[binding] = None
        return storage[binding]

    def read(self, binding: Binding) -> Term:
        return self.var(self.variable(binding))

    def write(self, binding: Binding, value: Term) -> Term:
        return self.assign(self.variable(binding, writes=True), value)

    def declare(self, name: str, function: terms.Lambda) -> Variable:
        variable = Variable(name, function.type)
        self._risks[variable] = self.risk(function.body) & FAILS
        self.declarations.append(build.let(variable, function))
        return variable

    def shared(
        self, key: tuple[Hashable, ...], args: Sequence[Term], body: Callable[..., Term]
    ) -> Term:
        """A call of a support function, declared on first use. `key` starts with its name."""
        if key not in self._shared:
            parameters = [Variable("operand", arg.type) for arg in args]
            function = self.function(parameters, body(*map(self.var, parameters)))
            self._shared[key] = self.declare(str(key[0]), function)
        return self.backwards(args, lambda *values: self.call(self._shared[key], values))

    def function(self, parameters: Sequence[Variable], body: Term) -> terms.Lambda:
        if len(parameters) == 1 and not parameters[0].mutable:
            return build.function(parameters[0], body, self.span)
        whole = Variable("arguments", self.tuple([self.var(each) for each in parameters]).type)
        opened = Let(pattern_of(parameters), self.var(whole))
        return build.function(whole, build.block([opened], body), self.span)

    def call(self, function: Variable, args: Sequence[Term]) -> Term:
        return build.apply(self.var(function), self.tuple(args), self.span)

    def risk(self, term: Term) -> int:
        """Whether the term `FAILS` or `WRITES`, or may."""
        if isinstance(term, terms.Var | terms.Literal | terms.Lambda):
            return 0
        risk = self._risks.get(term)
        if risk is None:
            risk = self._own_risk(term)
            for child in terms.children(term):
                risk |= self.risk(child)
            self._risks[term] = risk
        return risk

    def _own_risk(self, term: Term) -> int:
        if isinstance(term, terms.Builtin):
            return FAILS * (BUILTINS[term.name].effect_for(term.type.name) == "fails")
        if isinstance(term, terms.Apply) and isinstance(term.function, terms.Var):
            return self._risks.get(term.function.variable, FAILS)
        if isinstance(term, terms.Apply | terms.Embedded | terms.While | terms.Iterate):
            return FAILS
        return WRITES * isinstance(term, terms.Assign)

    def backwards(self, values: Sequence[Term], body: Callable[..., Term]) -> Term:
        """The values, from the last to the first, then a body that always uses each once."""
        risks = [risk for risk in map(self.risk, values) if risk]
        if len(values) < 2 or risks in ([], [FAILS]):
            return body(*values)
        return self.held(values, body)

    def held(self, values: Sequence[Term], body: Callable[..., Term]) -> Term:
        """The values, from the last to the first, then a body that uses them as it likes."""
        return build.with_values(values[::-1], lambda *names: body(*names[::-1]))

    def instruction(
        self, name: str, *args: Term, result: core.Type | None = None, detail: str | None = None
    ) -> Term:
        """A built-in on arguments of the program's, which are worked out from right to left."""
        return self.backwards(
            args,
            lambda *each: build.builtin(name, *each, result=result, detail=detail, span=self.span),
        )

    def op(self, name: str, *args: Term) -> Term:
        return build.builtin(name, *args, span=self.span)

    def var(self, variable: Variable) -> Term:
        return build.var(variable, self.span)

    def literal(self, value: terms.Scalar, type_: core.Type) -> Term:
        return terms.Literal(value, type_, self.span)

    def tuple(self, values: Sequence[Term]) -> Term:
        """No values make unit, and one is itself."""
        if len(values) < 2:
            return values[0] if values else build.UNIT
        return build.tuple_of(*values, span=self.span)

    def part(self, subject: Term, index: int) -> Term:
        return build.access(subject, index, self.span)

    def assign(self, variable: Variable, value: Term, *path: int) -> Term:
        return build.assign(variable, value, path, self.span)

    def if_(self, condition: Term, then: Term, otherwise: Term = build.UNIT) -> Term:
        return build.if_(condition, then, otherwise, self.span)

    def failure(self, *words: str) -> Term:
        return self.tuple([self.literal(word, core.STRING) for word in words])

    def fail(self, *words: str, type_: core.Type = core.UNIT) -> Term:
        return build.fail(self.failure(*words), type_, self.span)

    def unwrap(self, option: Term, *words: str) -> Term:
        return build.unwrap(option, self.failure(*words), self.span)

    def is_some(self, option: Term, answer: bool = True) -> Term:
        yes, no = self.literal(answer, core.BOOL), self.literal(not answer, core.BOOL)
        return build.if_some(option, lambda _: yes, no, self.span)

    def empty(self, type_: core.Type) -> Term:
        if type_.name in ("map", "big_map"):
            return terms.Mapping((), type_, self.span)
        return terms.Collection((), type_, self.span)

    def for_each(self, variables: Sequence[Variable], subject: Term, body: Term) -> Term:
        return terms.ForEach(pattern_of(variables), subject, body, core.UNIT, self.span)

    def accumulate(self, start: Term, loop: Callable[[Variable], Term]) -> Term:
        """What a variable holds after a loop has changed it."""
        result = Variable("result", start.type, mutable=True)
        return build.block([build.let(result, start), loop(result)], self.var(result))


def pattern_of(variables: Sequence[Variable]) -> terms.Pattern:
    """Binds what `Lowering.tuple` makes."""
    if len(variables) < 2:
        return terms.Binding(variables[0]) if variables else build.WILDCARD
    return terms.ProductPattern(tuple([terms.Binding(each) for each in variables]))


Rule = Callable[[Lowering, Node], Term]
