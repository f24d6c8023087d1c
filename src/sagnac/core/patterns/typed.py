"""The pattern compiler on the core's own patterns."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import count

from sagnac.core import types as t
from sagnac.core.patterns.coverage import cover
from sagnac.core.patterns.decision import DecisionTree, Occurrence, decide
from sagnac.core.patterns.shapes import Anything, Constant, Constructor, Fields, OtherThan, Shape
from sagnac.core.terms import (
    Binding,
    CasePattern,
    LiteralPattern,
    Pattern,
    ProductPattern,
    Scalar,
    Variable,
    Wildcard,
)
from sagnac.core.types import Type
from sagnac.source.structs import Struct
from sagnac.source.text import Span

_ANYTHING = Anything()


class MatchReport(Struct, frozen=True):
    """`missing` is an example that no arm matches; `redundant` arms are never chosen."""

    missing: Pattern | None
    redundant: tuple[int, ...]


def check_match(patterns: Sequence[Pattern], type_: Type, span: Span | None = None) -> MatchReport:
    """Completeness and redundancy of well-typed patterns on a subject of this type."""
    coverage = cover([_shape(pattern, type_) for pattern in patterns], span)
    missing = None if coverage.missing is None else _example(coverage.missing, type_)
    return MatchReport(missing, coverage.redundant)


def compile_match(
    patterns: Sequence[Pattern], type_: Type, span: Span | None = None
) -> DecisionTree:
    """The decision tree. Its literals are the patterns' `Scalar`s, never booleans or unit."""
    return decide([_shape(pattern, type_) for pattern in patterns], span)


def type_at(occurrence: Occurrence, subject: Type) -> Type:
    """The type of a part of a subject."""
    for step, index in occurrence.path:
        subject = subject.args[index] if step == "field" else t.cases_of(subject)[index][1]
    return subject


def is_irrefutable(pattern: Pattern, type_: Type) -> bool:
    """Whether every value of the type matches."""
    match pattern:
        case ProductPattern():
            return all(map(is_irrefutable, pattern.fields, type_.args))
        case CasePattern():
            cases = t.cases_of(type_)
            return len(cases) == 1 and is_irrefutable(pattern.payload, cases[0][1])
        case LiteralPattern():
            return type_ is t.UNIT
    return True


def bound_variables(pattern: Pattern) -> Iterator[Variable]:
    """The variables that a pattern binds, from left to right."""
    match pattern:
        case Binding():
            yield pattern.variable
        case ProductPattern():
            for field in pattern.fields:
                yield from bound_variables(field)
        case CasePattern():
            yield from bound_variables(pattern.payload)


def _shape(pattern: Pattern, type_: Type) -> Shape:
    match pattern:
        case Binding():
            return Anything(pattern.variable)
        case CasePattern():
            cases = t.cases_of(type_)
            payload = _shape(pattern.payload, cases[pattern.index][1])
            return Constructor(pattern.index, len(cases), payload)
        case ProductPattern():
            return Fields(tuple(map(_shape, pattern.fields, type_.args)))
        case LiteralPattern() if type_ is t.BOOL:
            return Constructor(t.TRUE if pattern.value else t.FALSE, 2)
        case LiteralPattern() if type_ is not t.UNIT:
            return Constant(pattern.value)
    return _ANYTHING


def _example(shape: Shape, type_: Type) -> Pattern:
    match shape:
        case Constructor(index, _, payload):
            return CasePattern(index, _example(payload, t.cases_of(type_)[index][1]))
        case Fields(items):
            return ProductPattern(tuple(map(_example, items, type_.args)))
        case Constant(int() | str() | bytes() as value):
            return LiteralPattern(value)
        case OtherThan(values):
            other = _other_than(values, type_)
            if other is not None:
                return LiteralPattern(other)
    return Wildcard()


def _other_than(taken: frozenset[Hashable], type_: Type) -> Scalar:
    """A plain value outside `taken`; None for types such as `address` that have no plain value."""
    candidates: Iterator[Scalar]
    if type_ in (t.INT, t.NAT, t.MUTEZ, t.TIMESTAMP):
        candidates = count()
    elif type_ is t.STRING:
        candidates = (str(n) if n else "" for n in count())
    elif type_ is t.BYTES:
        candidates = (n.to_bytes((n.bit_length() + 7) // 8) for n in count())
    else:
        return None
    return next(value for value in candidates if value not in taken)
