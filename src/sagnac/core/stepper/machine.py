"""The small-step rules, run without rebuilding the term at each step.

The state is the term in focus, the frames around it, and an environment that stands for the
substitutions made so far. `reading` turns a state back into the one closed term that it means.
A method that applies a rule calls `_step` once; every other move leaves that term as it was.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.stepper import rewriting
from sagnac.core.stepper.builtins import apply_builtin, weight
from sagnac.core.stepper.chain import originate
from sagnac.core.stepper.frames import (
    Call,
    Environment,
    Frame,
    Operands,
    Rest,
    Scope,
    operands_of,
    with_operands,
)
from sagnac.core.stepper.values import (
    UNIT,
    VALUE_CLASSES,
    Closure,
    Failure,
    Items,
    Opaque,
    Record,
    Stuck,
    Tagged,
    field_of,
    map_of,
    replaced,
    set_of,
)
from sagnac.core.stepper.world import World
from sagnac.core.terms import Term, Variable
from sagnac.core.variables import free_variables
from sagnac.source.diagnostics import Refusal

# Called before each step with its rule and the part that reduces, which may have free variables.
Observer = Callable[["Machine", str, Term], None]

_captured_by = lru_cache(maxsize=1024)(free_variables)


class Machine:
    """Runs terms one after another in one environment, all within one limit on steps."""

    def __init__(self, world: World, limit: int) -> None:
        self.environment: Environment = {}
        self.frames: list[Frame] = []
        self.declared: set[Variable] = set()
        """Variables that stay in the term as names, until E-VARIABLE reads them."""
        self.observer: Observer | None = None
        self._world = world
        self._limit = limit
        self._spent = 0
        self._unrolled: dict[c.While, Term] = {}
        self._iteration_arms: dict[tuple[c.Pattern, Term], tuple[c.Arm, c.Arm]] = {}

    def declare(self, declaration: c.Let) -> None:
        """Evaluate a declaration, and add what it binds to the environment."""
        for variable, value in _irrefutable(declaration.pattern, self.run(declaration.value)):
            self.environment[variable] = value
            self.declared.add(variable)

    def run(self, term: Term) -> Term:
        frames = self.frames
        while True:
            kind = type(term)
            if kind not in VALUE_CLASSES:
                term = _STARTS.get(kind, Machine._start_operands)(self, term)
            elif not frames:
                return term
            elif type(frame := frames[-1]) is Operands:
                values = frame.values
                values.append(term)
                if len(values) < len(frame.operands):
                    term = frame.operands[len(values)]
                else:
                    frames.pop()
                    term = _REDUCTIONS[type(frame.term)](self, frame.term, values)
            else:
                term = self._resume(frames.pop(), term)

    def _step(self, rule: str, term: Term, operands: list[Term] | None = None) -> None:
        self._spent += 1
        if self._spent > self._limit:
            hint = "it may never end, or its values may have grown too large"
            raise Refusal.at(term.span, f"evaluation passed the limit of {self._limit} steps", hint)
        if self.observer is not None:
            self.observer(self, rule, with_operands(term, operands) if operands else term)

    # Terms that do not begin by evaluating operands.

    def _start_variable(self, term: c.Var) -> Term:
        variable = term.variable
        if variable.mutable or variable in self.declared:
            self._step("E-VARIABLE", term)
        return self._value_of(variable)

    def _start_skip(self, term: c.Skip) -> Term:
        self._step("E-SKIP", term)
        return UNIT

    def _start_encoded(self, term: c.Encoded) -> Term:
        return self._world.read(term)

    def _start_lambda(self, term: c.Lambda) -> Term:
        free = _captured_by(term)
        if any(variable.mutable for variable in free):
            self._step("E-CAPTURE", term)
        captured = {variable: self._value_of(variable) for variable in free}
        return Closure(
            term.parameter, term.body, term.type, term.span, term.itself, term.inline, captured
        )

    def _start_while(self, term: c.While) -> Term:
        self._step("E-LOOP", term)
        if term not in self._unrolled:
            self._unrolled[term] = rewriting.unroll_while(term)
        return self._unrolled[term]

    def _start_block(self, block: c.Block, index: int = 0) -> Term:
        if index == len(block.items):
            return block.result
        self.frames.append(Rest(block, index))
        item = block.items[index]
        return item.value if isinstance(item, c.Let) else item

    def _start_operands(self, term: Term) -> Term:
        operands = operands_of(term)
        if not operands:
            return _REDUCTIONS[type(term)](self, term, [])
        self.frames.append(Operands(term, operands, []))
        return operands[0]

    # A value has come back to a frame other than `Operands`.

    def _resume(self, frame: Frame, value: Term) -> Term:
        if isinstance(frame, Rest):
            return self._next_item(frame, value)
        if isinstance(frame, Call):
            self.environment = frame.caller
        elif isinstance(frame, Scope):
            variable = frame.variable
            last = self.environment.pop(variable)
            if frame.hidden is not None:
                self.environment[variable] = frame.hidden
            if variable.mutable:
                cell = c.Let(c.Binding(variable), last)
                self._step("E-VAREND", c.Block((cell,), value, value.type, variable.span))
        return value

    def _next_item(self, frame: Rest, value: Term) -> Term:
        block = frame.block
        item = block.items[frame.index]
        redex = block if self.observer is None else frame.around(value)
        if isinstance(item, c.Let):
            # `var x := v; e` is not reduced: it stays, as the cell that holds x.
            if not (isinstance(item.pattern, c.Binding) and item.pattern.variable.mutable):
                self._step("E-LETIN", redex)
            self._bind(_irrefutable(item.pattern, value))
        elif value.type is t.UNIT:
            self._step("E-SEQNEXT", redex)
        else:
            raise Stuck(f"a statement gave a {value.type.name}")
        return self._start_block(block, frame.index + 1)

    def _bind(self, bindings: Iterable[tuple[Variable, Term]]) -> None:
        environment, frames = self.environment, self.frames
        for variable, value in bindings:
            hidden = environment.get(variable)
            environment[variable] = value
            # A constant that hides nothing needs no frame. Nor does one that is bound again
            # just inside its own frame, so an `iterate` runs in constant space.
            if variable.mutable or (hidden is not None and not _is_scope_of(variable, frames)):
                frames.append(Scope(variable, hidden))

    def _value_of(self, variable: Variable) -> Term:
        value = self.environment.get(variable)
        if value is None:
            raise Stuck(f"`{variable.name}` has no value")
        return value

    # Terms whose operands are all values.

    def _reduce_builtin(self, term: c.Builtin, values: list[Term]) -> Term:
        if term.name == "FAILWITH":
            self._step("E-FAIL", term, values)
            raise Failure(values[0], span=term.span)
        self._step("E-BUILTIN", term, values)
        result = apply_builtin(term, values, self._world)
        self._spent += weight(result)
        return result

    def _reduce_apply(self, term: c.Apply, values: list[Term]) -> Term:
        function, argument = values
        if isinstance(function, Opaque):
            self._step("E-MICHELSON", term, values)
            return self._world.execute(function, argument, term)
        if not isinstance(function, Closure):
            raise Stuck(f"a {function.type.name} is not a function")
        self._step("E-LAMBDA", term, values)
        self.frames.append(Call(self.environment))
        self.environment = {} if function.itself is None else {function.itself: function}
        self._bind([(function.parameter, argument), *function.captured.items()])
        return function.body

    def _reduce_match(self, term: c.Match, values: list[Term]) -> Term:
        for arm in term.arms:
            bindings: list[tuple[Variable, Term]] = []
            if rewriting.matches(arm.pattern, values[0], bindings):
                self._step("E-MATCH2", term, values)
                self._bind(bindings)
                return arm.body
        raise Stuck("no arm matches")

    def _reduce_assign(self, term: c.Assign, values: list[Term]) -> Term:
        self._step("E-ASSIGN2", term, values)
        variable = term.variable
        self.environment[variable] = replaced(self._value_of(variable), term.path, values[0])
        return UNIT

    def _reduce_access(self, term: c.Access, values: list[Term]) -> Term:
        self._step("E-FIELD", term, values)
        return field_of(values[0], term.index)

    def _reduce_update(self, term: c.Update, values: list[Term]) -> Term:
        self._step("E-WITH3", term, values)
        return replaced(values[0], term.path, values[1])

    def _reduce_lookup(self, term: c.Lookup, values: list[Term]) -> Term:
        subject, key = values
        self._step("E-LUPMAP" if subject.type.name == "map" else "E-LUPBIGMAP", term, values)
        get = c.Builtin("GET", (term.key, term.subject), term.type, term.span)
        return apply_builtin(get, [key, subject], self._world)

    def _reduce_ascribe(self, term: c.Ascribe, values: list[Term]) -> Term:
        self._step("E-ASCR2", term, values)
        return values[0]

    def _reduce_for(self, term: c.ForEach, values: list[Term]) -> Term:
        self._step("E-FOR2", term, values)
        return rewriting.unroll_for(term, values[0])

    def _reduce_each(self, term: c.MapEach, values: list[Term]) -> Term:
        self._step("E-EACH2", term, values)
        return rewriting.unroll_each(term, values[0])

    def _reduce_iterate(self, term: c.Iterate, values: list[Term]) -> Term:
        self._step("E-ITERATE2", term, values)
        loop = term.pattern, term.body
        if loop not in self._iteration_arms:
            self._iteration_arms[loop] = rewriting.iteration_arms(term)
        return rewriting.unroll_iterate(term, values[0], self._iteration_arms[loop])

    def _reduce_embedded(self, term: c.Embedded, values: list[Term]) -> Term:
        self._step("E-MICHELSON", term, values)
        return self._world.run(term.code, values, term)

    def _reduce_originate(self, term: c.Originate, values: list[Term]) -> Term:
        self._step("E-BUILTIN", term, values)
        return originate(term, values, self._world)

    # A structure of values is itself a value, so these take no step.

    def _finish_build(self, term: c.Build, values: list[Term]) -> Term:
        fields = [(index, value) for (index, _), value in zip(term.fields, values, strict=True)]
        return Record(tuple(sorted(fields)), term.type)

    def _finish_construct(self, term: c.Construct, values: list[Term]) -> Term:
        return Tagged(term.index, values[0], term.type)

    def _finish_collection(self, term: c.Collection, values: list[Term]) -> Term:
        if term.type.name == "set":
            return set_of(values, term.type)
        return Items(tuple(values), term.type)

    def _finish_mapping(self, term: c.Mapping, values: list[Term]) -> Term:
        return map_of(zip(values[::2], values[1::2], strict=True), term.type)


def _irrefutable(pattern: c.Pattern, value: Term) -> list[tuple[Variable, Term]]:
    bindings: list[tuple[Variable, Term]] = []
    if not rewriting.matches(pattern, value, bindings):
        raise Stuck("the pattern of a `let` does not match")
    return bindings


def _is_scope_of(variable: Variable, frames: list[Frame]) -> bool:
    return bool(frames) and isinstance(frames[-1], Scope) and frames[-1].variable is variable


_STARTS: dict[type, Callable[[Machine, Any], Term]] = {
    c.Var: Machine._start_variable,
    c.Skip: Machine._start_skip,
    c.Encoded: Machine._start_encoded,
    c.Lambda: Machine._start_lambda,
    c.While: Machine._start_while,
    c.Block: Machine._start_block,
}
_REDUCTIONS: dict[type, Callable[[Machine, Any, list[Term]], Term]] = {
    c.Builtin: Machine._reduce_builtin,
    c.Apply: Machine._reduce_apply,
    c.Match: Machine._reduce_match,
    c.Assign: Machine._reduce_assign,
    c.Access: Machine._reduce_access,
    c.Update: Machine._reduce_update,
    c.Lookup: Machine._reduce_lookup,
    c.Ascribe: Machine._reduce_ascribe,
    c.ForEach: Machine._reduce_for,
    c.MapEach: Machine._reduce_each,
    c.Iterate: Machine._reduce_iterate,
    c.Embedded: Machine._reduce_embedded,
    c.Originate: Machine._reduce_originate,
    c.Build: Machine._finish_build,
    c.Construct: Machine._finish_construct,
    c.Collection: Machine._finish_collection,
    c.Mapping: Machine._finish_mapping,
}
