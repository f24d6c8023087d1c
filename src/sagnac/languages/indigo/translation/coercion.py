"""Where a value of one type may stand for another: a nat for an int, a `T` for a `T | None`."""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.terms import Build, Builtin, Construct, Literal, Term
from sagnac.core.types import Type
from sagnac.languages.indigo.types import is_union, spell
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

MAYBE_NONE = "it may be None: test it with `is None` first, or use `unwrap(...)`"


def constant_number(term: Term) -> int | None:
    if isinstance(term, Literal) and term.type in (t.INT, t.NAT):
        assert isinstance(term.value, int)
        return term.value
    return None


def as_natural(term: Term) -> Term:
    """A number that is written out, and is not negative, serves as a nat."""
    number = constant_number(term)
    return term if number is None or number < 0 else Literal(number, t.NAT, term.span)


def convert(term: Term, wanted: Type) -> Term | None:
    found, span = term.type, term.span
    if found is wanted:
        return term
    if found is t.NEVER:
        if isinstance(term, Builtin) and term.name == "FAILWITH":
            return b.fail(term.args[0], wanted, span)
        return b.builtin("NEVER", term, result=wanted, span=span)
    if wanted is t.NAT:
        return natural if (natural := as_natural(term)).type is t.NAT else None
    if wanted is t.INT and found is t.NAT:
        number = constant_number(term)
        return b.builtin("INT", term, span=span) if number is None else Literal(number, t.INT, span)
    if wanted.name == "option":
        return _optional(term, wanted.args[0])
    if is_union(wanted) and found in wanted.args:
        return Construct(wanted.args.index(found), term, wanted, span)
    if found.name == wanted.name == "tuple" and len(found.args) == len(wanted.args):
        return _retupled(term, wanted)
    return None


def _optional(term: Term, item: Type) -> Term | None:
    span = term.span
    if term.type is t.UNIT:
        if item is t.UNIT and not isinstance(term, Literal):
            return b.some(term, span)
        return b.block([] if isinstance(term, Literal) else [term], b.none(item, span))
    if term.type.name != "option":
        inner = convert(term, item)
        return b.some(inner, span) if inner else None
    if not _fits(term.type.args[0], item):
        return None
    return b.if_some(term, lambda value: b.some(coerce(value, item, span)), b.none(item), span)


def _retupled(term: Term, wanted: Type) -> Term | None:
    if isinstance(term, Build):
        parts = [convert(part, wanted.args[index]) for index, part in term.fields]
        converted = [part for part in parts if part is not None]
        return b.product(wanted, converted, term.span) if len(converted) == len(parts) else None
    if not all(map(_fits, term.type.args, wanted.args)):
        return None

    def rebuilt(whole: Term) -> Term:
        return b.product(
            wanted, [coerce(b.access(whole, i), arg, None) for i, arg in enumerate(wanted.args)]
        )

    return b.with_values([term], rebuilt)


def _fits(found: Type, wanted: Type) -> bool:
    return convert(b.fail(b.UNIT, found), wanted) is not None


def coerce(term: Term, wanted: Type, span: Span | None) -> Term:
    converted = convert(term, wanted)
    if converted is None:
        message = f"expected `{spell(wanted)}`, but this is `{spell(term.type)}`"
        raise Refusal.at(span, message, mismatch_hint(term.type, wanted))
    return converted


def mismatch_hint(found: Type, wanted: Type) -> str | None:
    if found.name == "option" and wanted.name != "option":
        return MAYBE_NONE
    if found is t.INT and wanted in (t.NAT, t.option(t.NAT)):
        return "`as_nat(...)` fails if it is negative; a counter can start as `nat(0)`"
    if wanted is t.MUTEZ and found in (t.INT, t.NAT):
        return "say the unit: `mutez(...)` or `tez(...)`"
    return None


def common_type(terms: Sequence[Term]) -> Type | None:
    """The narrowest type that all can be given. Numbers alone are ints."""
    found = list(dict.fromkeys(term.type for term in terms if term.type is not t.NEVER))
    if len(found) < 2:
        return found[0] if found else t.NEVER
    candidates = sorted(found, key=lambda type_: type_ is not t.NAT)
    if t.UNIT in found:
        plain = [each for each in candidates if each is not t.UNIT and each.name != "option"]
        candidates += map(t.option, plain)
    return next((each for each in candidates if all(convert(term, each) for term in terms)), None)


def unified(terms: Sequence[Term], span: Span | None, expected: Type | None = None) -> list[Term]:
    suits = expected is not None and all(convert(term, expected) for term in terms)
    type_ = expected if suits else common_type(terms)
    if type_ is None:
        first = terms[0].type
        other = next(term.type for term in terms if term.type is not first)
        hint = mismatch_hint(other, first) or mismatch_hint(first, other)
        raise Refusal.at(span, f"`{spell(first)}` and `{spell(other)}` do not go together", hint)
    return [coerce(term, type_, span) for term in terms]


def inside_option(expected: Type | None) -> Type | None:
    return expected.args[0] if expected is not None and expected.name == "option" else expected


def expected_parts(expected: Type | None, *kinds: str) -> tuple[Type, ...]:
    """The arguments of the expected type, if it is of one of these kinds."""
    expected = inside_option(expected)
    return expected.args if expected is not None and expected.name in kinds else ()
