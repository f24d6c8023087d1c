"""Early `return`, `break` and `continue`, which the core lacks, for the front ends that have them.

A front end puts `return_`, `break_` and `continue_` where a statement may stand: in a block, in an
arm of a match, or in the body of a `While` or a `ForEach`. `function_body` then removes them.

    if a: return 1               if a then 1
    x := f(x)            ==>     else x := f(x); x
    return x

What follows a statement moves into the one branch that goes on. Where several go on, the statement
says whether it left, and one test follows. A `While` stops by its own condition. Only a `ForEach`,
which cannot be stopped, needs a flag.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.terms import (
    Arm,
    Block,
    Builtin,
    CasePattern,
    Construct,
    ForEach,
    Iterate,
    Let,
    Literal,
    Match,
    Skip,
    Term,
    Var,
    Variable,
    While,
)
from sagnac.core.types import Type
from sagnac.source.diagnostics import InternalError
from sagnac.source.structs import Struct
from sagnac.source.text import Span

_RETURN, _BREAK, _CONTINUE = "return", "break", "continue"
_TRUE, _FALSE = Literal(True, t.BOOL), Literal(False, t.BOOL)


def return_(value: Term, span: Span | None = None) -> Term:
    """The statement that leaves the function with this value."""
    return Builtin(_RETURN, (value,), t.UNIT, span)


def break_(span: Span | None = None) -> Term:
    """The statement that leaves the innermost loop."""
    return Builtin(_BREAK, (), t.UNIT, span)


def continue_(span: Span | None = None) -> Term:
    """The statement that ends this turn of the innermost loop."""
    return Builtin(_CONTINUE, (), t.UNIT, span)


def is_return(term: Let | Term) -> bool:
    return isinstance(term, Builtin) and term.name == _RETURN


def function_body(statements: Sequence[Let | Term], end: Term | Type) -> Term:
    """The value of a function whose statements may leave early, as plain core.

    `end` is the result when the statements run out, and may use the variables that they bind. Give
    the result's type instead when the front end has shown that every path returns or fails.
    """
    if isinstance(end, t.Basic | t.Product | t.Variant):
        end = b.fail(b.UNIT, end)

    def leave(exit_: Builtin) -> Term:
        if exit_.name != _RETURN:
            raise InternalError(f"`{exit_.name}` outside a loop")
        return exit_.args[0]

    return _Remover(end.type).sequence(statements, end, leave)


class _Flow(Struct, frozen=True):
    """How control leaves a statement: at how many places it goes on, and exits in each way."""

    onward: int = 0
    returns: int = 0
    breaks: int = 0
    continues: int = 0

    @property
    def exits(self) -> int:
        return self.returns + self.breaks + self.continues


_PLAIN = _Flow(onward=1)
_BUILTIN_FLOWS = {
    _RETURN: _Flow(returns=1),
    _BREAK: _Flow(breaks=1),
    _CONTINUE: _Flow(continues=1),
    "FAILWITH": _Flow(),
    "NEVER": _Flow(),
}

# What an exit becomes, in the place where it is being removed.
_Leave = Callable[[Builtin], Term]


class _Remover:
    def __init__(self, result: Type) -> None:
        self._result = result
        self._flows: dict[Term, _Flow] = {}

    def sequence(self, statements: Sequence[Let | Term], rest: Term, leave: _Leave) -> Term:
        """The statements and then `rest`, as a term of `rest`'s type."""
        pending: list[Let | Term] = []
        for statement in reversed(statements):
            if isinstance(statement, Let):
                pending.append(statement)
                continue
            flow = self._flow(statement)
            if flow is _PLAIN:
                if not _does_nothing(statement):
                    pending.append(self._plain(statement))
                continue
            rest = b.block(pending[::-1], rest)
            pending = []
            if flow.onward > 1 and not _is_tiny(rest):
                rest = self._joined(statement, flow, rest, leave)
            else:
                rest = self._continued(statement, rest, leave)
        return b.block(pending[::-1], rest)

    def _flow(self, term: Term) -> _Flow:
        if isinstance(term, Builtin):
            return _BUILTIN_FLOWS.get(term.name, _PLAIN)
        if not isinstance(term, Block | Match | While | ForEach):
            return _PLAIN
        if term not in self._flows:
            flow = self._compound_flow(term)
            self._flows[term] = _PLAIN if flow.onward and not flow.exits else flow
        return self._flows[term]

    def _compound_flow(self, term: Block | Match | While | ForEach) -> _Flow:
        if isinstance(term, ForEach):
            return _Flow(1, min(1, self._flow(term.body).returns))
        if isinstance(term, While):
            body = self._flow(term.body)
            if not body.returns:
                return _PLAIN
            return _Flow(body.breaks + (not _is_true(term.condition)), body.returns)
        if isinstance(term, Match):
            parts = [self._flow(arm.body) for arm in term.arms]
            onward = sum(part.onward for part in parts)
        else:
            parts = []
            for item in _statements(term):
                parts.append(_PLAIN if isinstance(item, Let) else self._flow(item))
                if not parts[-1].onward:
                    break
            onward = parts[-1].onward if parts else 1
        return _Flow(
            onward,
            sum(part.returns for part in parts),
            sum(part.breaks for part in parts),
            sum(part.continues for part in parts),
        )

    def _continued(self, statement: Term, rest: Term, leave: _Leave) -> Term:
        """The statement, with `rest` at each place where it goes on."""
        match statement:
            case Builtin(name="FAILWITH" | "NEVER"):
                return Builtin(statement.name, statement.args, rest.type, statement.span)
            case Builtin():
                return leave(statement)
            case Block():
                return self.sequence(_statements(statement), rest, leave)
            case Match():
                arms = [
                    Arm(arm.pattern, self.sequence([arm.body], rest, leave))
                    for arm in statement.arms
                ]
                return Match(statement.subject, tuple(arms), rest.type, statement.span)
            case While():
                return self._returning_while(statement, rest, leave)
            case ForEach():
                return self._returning_for_each(statement, rest, leave)
        raise InternalError(f"{type(statement).__name__} is not a statement that can exit")

    def _joined(self, statement: Term, flow: _Flow, rest: Term, leave: _Leave) -> Term:
        """The statement tells whether it left, so that `rest` is written once."""
        if flow.exits in (flow.breaks, flow.continues):
            exit_ = Builtin(_BREAK if flow.breaks else _CONTINUE, (), t.UNIT)
            goes_on = self._continued(statement, _TRUE, lambda _: _FALSE)
            return b.if_(goes_on, rest, leave(exit_), statement.span)
        left = self._continued(statement, b.none(rest.type), lambda exit_: b.some(leave(exit_)))
        return b.if_some(left, lambda value: value, rest, statement.span)

    def _plain(self, statement: Term) -> Term:
        """A statement that nothing leaves, though the loops inside it may have exits."""
        match statement:
            case Block():
                return self._contained(statement)
            case Match():
                arms = [Arm(arm.pattern, self._contained(arm.body)) for arm in statement.arms]
                return Match(statement.subject, tuple(arms), t.UNIT, statement.span)
            case While() if self._flow(statement.body).breaks:
                turn = self.sequence(
                    [statement.body], _TRUE, lambda exit_: _FALSE if exit_.name == _BREAK else _TRUE
                )
                return While(_guarded(statement, turn, _FALSE), b.UNIT, t.UNIT, statement.span)
            case While():
                body = self._contained(statement.body)
                return While(statement.condition, body, t.UNIT, statement.span)
            case ForEach() if self._flow(statement.body).breaks:
                return self._flagged_for_each(statement, None)
            case ForEach():
                body = self._contained(statement.body)
                return ForEach(statement.pattern, statement.subject, body, t.UNIT, statement.span)
        return statement

    def _contained(self, body: Term) -> Term:
        """A unit term in which an exit only skips what is left of it."""
        statements = _statements(body) if isinstance(body, Block) else [body]
        return self.sequence(statements, b.UNIT, lambda _: b.UNIT)

    def _returning_while(self, loop: While, rest: Term, leave: _Leave) -> Term:
        step = t.either(t.UNIT, rest.type)
        again = Construct(t.LEFT, b.UNIT, step)
        done = Construct(t.RIGHT, rest, step)

        def leave_turn(exit_: Builtin) -> Term:
            if exit_.name == _RETURN:
                return Construct(t.RIGHT, leave(exit_), step, exit_.span)
            return done if exit_.name == _BREAK else again

        turn = self.sequence([loop.body], again, leave_turn)
        return Iterate(b.WILDCARD, b.UNIT, _guarded(loop, turn, done), rest.type, loop.span)

    def _returning_for_each(self, loop: ForEach, rest: Term, leave: _Leave) -> Term:
        found = Variable("returned", t.option(self._result), mutable=True)
        after = b.if_some(
            b.var(found), lambda value: leave(Builtin(_RETURN, (value,), t.UNIT)), rest, loop.span
        )
        search = self._flagged_for_each(loop, found)
        return b.block([b.let(found, b.none(self._result)), search], after)

    def _flagged_for_each(self, loop: ForEach, found: Variable | None) -> Term:
        """Skips the turns after an exit. Without a `break`, `found` serves as the flag."""
        breaks = self._flow(loop.body).breaks
        going = Variable("going", t.BOOL, mutable=True)

        def leave_turn(exit_: Builtin) -> Term:
            effects: list[Term] = []
            if found is not None and exit_.name == _RETURN:
                effects.append(b.assign(found, b.some(exit_.args[0]), span=exit_.span))
            if breaks and exit_.name != _CONTINUE:
                effects.append(b.assign(going, _FALSE, span=exit_.span))
            return b.block(effects)

        turn = self.sequence([loop.body], b.UNIT, leave_turn)
        if found is not None and not breaks:
            arms = Arm(CasePattern(t.NONE, b.WILDCARD), turn), Arm(b.WILDCARD, b.UNIT)
            body = Match(b.var(found), arms, t.UNIT)
            return ForEach(loop.pattern, loop.subject, body, t.UNIT, loop.span)
        each = ForEach(loop.pattern, loop.subject, b.if_(b.var(going), turn), t.UNIT, loop.span)
        return b.block([b.let(going, _TRUE), each])


def _statements(block: Block) -> Sequence[Let | Term]:
    return block.items if _does_nothing(block.result) else (*block.items, block.result)


def _guarded(loop: While, turn: Term, done: Term) -> Term:
    return turn if _is_true(loop.condition) else b.if_(loop.condition, turn, done, loop.span)


def _does_nothing(statement: Term) -> bool:
    return isinstance(statement, Literal | Skip)


def _is_true(condition: Term) -> bool:
    return isinstance(condition, Literal) and condition.value is True


def _is_tiny(term: Term) -> bool:
    """Whether writing it several times costs less than a test would."""
    if isinstance(term, Construct):
        return _is_tiny(term.payload)
    if isinstance(term, Literal):
        return not isinstance(term.value, str | bytes)
    return isinstance(term, Var | Skip)
