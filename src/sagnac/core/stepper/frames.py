"""Evaluation contexts. A frame is one congruence rule: a term with a hole where the work is."""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.core import terms as c
from sagnac.core.terms import Term, Variable
from sagnac.source.structs import Struct, replace

Environment = dict[Variable, Term]


class Operands(Struct):
    """A term whose operands are being evaluated, from left to right."""

    term: Term
    operands: Sequence[Term]
    values: list[Term]

    def around(self, hole: Term) -> Term:
        return with_operands(
            self.term, [*self.values, hole, *self.operands[len(self.values) + 1 :]]
        )


class Rest(Struct):
    """A block that waits for its item number `index`."""

    block: c.Block
    index: int

    def around(self, hole: Term) -> Term:
        item, *later = self.block.items[self.index :]
        first = replace(item, value=hole) if isinstance(item, c.Let) else hole
        return replace(self.block, items=(first, *later))


class Scope(Struct):
    """The reach of a variable. `hidden` is the value that it had outside, if it had one."""

    variable: Variable
    hidden: Term | None


class Call(Struct):
    """A function's body; `caller` is the environment to go back to."""

    caller: Environment


Frame = Operands | Rest | Scope | Call

_CONGRUENCES: dict[type, tuple[str, ...]] = {
    c.Builtin: ("E-OPERAND",),
    c.Embedded: ("E-OPERAND",),
    c.Originate: ("E-OPERAND",),
    c.Apply: ("E-APP1", "E-APP2"),
    c.Assign: ("E-ASSIGN1",),
    c.Ascribe: ("E-ASCR1",),
    c.Access: ("E-ACCESS",),
    c.Update: ("E-WITH1", "E-WITH2"),
    c.Lookup: ("E-LUP1", "E-LUP2"),
    c.Construct: ("E-CONST",),
    c.Match: ("E-MATCH1",),
    c.ForEach: ("E-FOR1",),
    c.MapEach: ("E-EACH1",),
    c.Iterate: ("E-ITERATE1",),
}
_CONGRUENCES_BY_TYPE = {
    "tuple": ("E-TUPLES",),
    "record": ("E-RECORDS",),
    "list": ("E-LIST",),
    "set": ("E-SET",),
    "map": ("E-MAP1", "E-MAP2"),
    "big_map": ("E-BIGMAP1", "E-BIGMAP2"),
}


def congruence(frame: Operands | Rest) -> str:
    """The rule that lets a step happen in the frame's hole."""
    if isinstance(frame, Rest):
        return "E-LET" if isinstance(frame.block.items[frame.index], c.Let) else "E-SEQ"
    rules = _CONGRUENCES.get(type(frame.term)) or _CONGRUENCES_BY_TYPE[frame.term.type.name]
    return rules[len(frame.values) % len(rules)]


def operands_of(term: Term) -> Sequence[Term]:
    """The parts that must be values before the term itself can take a step."""
    if isinstance(term, c.Builtin):
        return term.args
    if isinstance(term, c.Access | c.Match | c.ForEach | c.MapEach):
        return (term.subject,)
    if isinstance(term, c.Iterate):
        return (term.initial,)
    return c.children(term)


def with_operands(term: Term, parts: Sequence[Term]) -> Term:
    """The inverse of `operands_of`. The result is of a plain class, never of a value's."""
    match term:
        case c.Builtin() | c.Embedded() | c.Originate():
            return replace(term, args=tuple(parts))
        case c.Access() | c.Ascribe() | c.Match() | c.ForEach() | c.MapEach():
            return replace(term, subject=parts[0])
        case c.Iterate():
            return replace(term, initial=parts[0])
        case c.Apply():
            return replace(term, function=parts[0], argument=parts[1])
        case c.Update():
            return replace(term, subject=parts[0], value=parts[1])
        case c.Lookup():
            return replace(term, subject=parts[0], key=parts[1])
        case c.Assign():
            return replace(term, value=parts[0])
        case c.Construct():
            return c.Construct(term.index, parts[0], term.type, term.span)
        case c.Build():
            indices = [index for index, _ in term.fields]
            return c.Build(tuple(zip(indices, parts, strict=True)), term.type, term.span)
        case c.Collection():
            return c.Collection(tuple(parts), term.type, term.span)
        case c.Mapping():
            return c.Mapping(tuple(zip(parts[::2], parts[1::2], strict=True)), term.type, term.span)
        case c.Encoded():
            return c.Encoded(term.node, term.type, term.span)
    return replace(term)
