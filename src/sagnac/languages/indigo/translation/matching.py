"""The `match` statement."""

from __future__ import annotations

import ast
import itertools
from collections.abc import Iterator
from math import prod

from sagnac.core import build as b
from sagnac.core import types as t
from sagnac.core.patterns.typed import check_match
from sagnac.core.terms import (
    Arm,
    Binding,
    CasePattern,
    Construct,
    Literal,
    LiteralPattern,
    Match,
    Pattern,
    ProductPattern,
    Term,
    Variable,
)
from sagnac.core.types import Type
from sagnac.languages.indigo.printing import show_pattern
from sagnac.languages.indigo.translation.branching import Branches
from sagnac.languages.indigo.translation.conditions import condition, subject_of
from sagnac.languages.indigo.translation.constants import exactly
from sagnac.languages.indigo.translation.context import Context, Items, Place, Step
from sagnac.languages.indigo.translation.flow import join
from sagnac.languages.indigo.translation.places import assign_name, evaluated, follow
from sagnac.languages.indigo.translation.resolving import annotated
from sagnac.languages.indigo.translation.sequences import FALSE
from sagnac.languages.indigo.types import field_names, is_union, spell
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.structs import Struct
from sagnac.source.text import Span

_MAX_ALTERNATIVES = 4096


class _Case:
    """The core patterns of one `case`: one for each way through its `|`s."""

    def __init__(self, cx: Context) -> None:
        self.cx = cx
        self.captures: dict[str, Variable] = {}

    def patterns(self, node: ast.pattern, type_: Type) -> list[Pattern]:
        cx = self.cx
        match node:
            case ast.MatchAs(pattern=None) | ast.MatchStar():
                return [self._capture(node.name, type_, node) if node.name else b.WILDCARD]
            case ast.MatchAs():
                cx.refuse(node, "`as` works only on a whole `case`", "name the fields")
            case ast.MatchOr():
                return [each for part in node.patterns for each in self.patterns(part, type_)]
            case ast.MatchSingleton(value=None) if type_.name == "option":
                return [CasePattern(t.NONE, b.WILDCARD)]
            case _ if type_.name == "option":
                return [CasePattern(t.SOME, each) for each in self.patterns(node, type_.args[0])]
            case ast.MatchSingleton():
                return [self._value(exactly(cx, node.value, type_, cx.span(node)), node)]
            case ast.MatchValue():
                return [self._value(cx.check(node.value, type_), node)]
            case ast.MatchSequence(parts) if type_.name == "tuple" and len(parts) == len(
                type_.args
            ):
                if not any(isinstance(part, ast.MatchStar) for part in parts):
                    return self._product(dict(enumerate(parts)), type_)
            case ast.MatchSequence(parts) if type_.name == "list":
                return self._list(parts, type_)
            case ast.MatchClass():
                return self._class(node, type_)
        return cx.refuse(node, f"this pattern cannot match `{spell(type_)}`")

    def _capture(self, name: str, type_: Type, node: ast.pattern) -> Pattern:
        variable = self.captures.setdefault(name, Variable(name, type_, span=self.cx.span(node)))
        if variable.type is not type_:
            self.cx.refuse(node, f"`{name}` has another type in an earlier alternative")
        return Binding(variable)

    def _value(self, term: Term, node: ast.pattern) -> Pattern:
        if isinstance(term, Construct) and term.payload.type is t.UNIT:
            return CasePattern(term.index, b.WILDCARD)
        if not isinstance(term, Literal):
            self.cx.refuse(node, "a `case` compares only with simple constants", "use `if`")
        if term.type is t.BOOL:
            return CasePattern(int(bool(term.value)), b.WILDCARD)
        return b.WILDCARD if term.type is t.UNIT else LiteralPattern(term.value, term.span)

    def _combined(self, choices: list[list[Pattern]]) -> list[Pattern]:
        if prod(map(len, choices)) > _MAX_ALTERNATIVES:
            raise Refusal.at(choices[0][0].span, "this pattern has too many alternatives")
        return [ProductPattern(fields) for fields in itertools.product(*choices)]

    def _product(self, parts: dict[int, ast.pattern], type_: Type) -> list[Pattern]:
        return self._combined(
            [
                self.patterns(parts[i], arg) if i in parts else [b.WILDCARD]
                for i, arg in enumerate(type_.args)
            ]
        )

    def _list(self, parts: list[ast.pattern], type_: Type) -> list[Pattern]:
        if not parts:
            return [CasePattern(t.NIL, b.WILDCARD)]
        if isinstance(parts[0], ast.MatchStar):
            if len(parts) > 1:
                self.cx.refuse(parts[0], "a list is taken apart from the front, so `*` comes last")
            return self.patterns(parts[0], type_)
        both = [self.patterns(parts[0], type_.args[0]), self._list(parts[1:], type_)]
        return [CasePattern(t.CONS, each) for each in self._combined(both)]

    def _class(self, node: ast.MatchClass, type_: Type) -> list[Pattern]:
        cx = self.cx
        own = annotated(cx, node.cls)
        if is_union(type_) and own in type_.args:
            return [CasePattern(type_.args.index(own), each) for each in self._class(node, own)]
        if own is not type_ and (own, type_) != (t.INT, t.NAT):
            cx.refuse(node, f"`{spell(type_)}` is never `{spell(own)}`")
        if own.name != "record":
            if node.kwd_attrs or len(node.patterns) > 1:
                cx.refuse(node, f"`{spell(own)}` has no fields")
            return self.patterns(node.patterns[0], type_) if node.patterns else [b.WILDCARD]
        fields, parts = field_names(own), dict(enumerate(node.patterns))
        if len(parts) > len(fields):
            cx.refuse(node, f"`{spell(own)}` has {len(fields)} fields")
        for name, part in zip(node.kwd_attrs, node.kwd_patterns, strict=True):
            if name not in fields or fields.index(name) in parts:
                cx.refuse(
                    part,
                    f"`{spell(own)}` has no further field `{name}`",
                    did_you_mean(name, fields),
                )
            parts[fields.index(name)] = part
        return self._product(parts, own)


class _Choice(Struct, frozen=True):
    node: ast.match_case
    patterns: list[Pattern]
    guard: Term | None


def match_statement(cx: Context, node: ast.Match) -> Items:
    mark, span = len(cx.held), cx.span(node.subject)
    subject, place = subject_of(cx, node.subject)
    held, type_ = cx.take_held(mark), subject.type
    setup: Items = []
    if any(each.guard for each in node.cases):
        subject = evaluated(subject, setup)
    branches, choices = Branches(cx, node), []
    # What a test before the `match` has ruled out need not be covered.
    possible = cx.flow.cases.get(place.path) if place else None
    covered: list[Pattern] = [
        CasePattern(i, b.WILDCARD)
        for i in range(len(t.cases_of(type_)))
        if possible and i not in possible
    ]
    written: list[Pattern] = []
    for each in node.cases:
        case, pattern, items = _Case(cx), each.pattern, []
        whole = pattern.name if isinstance(pattern, ast.MatchAs) else None
        if isinstance(pattern, ast.MatchAs) and pattern.pattern:
            pattern = pattern.pattern
            if subject.type is type_ and not setup:
                subject = evaluated(subject, setup)
        elif whole and (
            whole in cx.frame.locals or (whole.isupper() and whole in cx.frame.globals)
        ):
            cx.refuse(
                pattern,
                f"this would match anything and overwrite `{whole}`",
                f"to compare, write `case other if other == {whole}:`",
            )
        seen_none = any(isinstance(x, CasePattern) and x.index == t.NONE for x in covered + written)
        if type_.name == "option" and seen_none and pattern is each.pattern and whole:
            patterns: list[Pattern] = [
                CasePattern(t.SOME, x) for x in case.patterns(pattern, type_.args[0])
            ]
        else:
            patterns = case.patterns(pattern, type_)
        otherwise = cx.flow
        with branches.branch() as block:
            for name, variable in case.captures.items():
                if each.guard and name in cx.frame.locals:
                    cx.refuse(pattern, f"`{name}` is already a variable", "use a new name")
                items += assign_name(
                    cx, name, b.var(variable, variable.span), held, variable.span or span
                )
            if whole and pattern is not each.pattern:
                items += assign_name(cx, whole, _as_matched(subject, patterns, span), held, span)
            if place:
                _note_case(cx, place, patterns)
            guard = None
            if each.guard:
                writes = cx.writes
                test, cx.flow, failed = condition(cx, each.guard)
                if cx.writes != writes:
                    cx.refuse(each.guard, "a guard cannot change anything", "do it in the body")
                guard, otherwise = b.block(items, test), join(otherwise, failed)
            block += [*items, *cx.statements(each.body)]
        cx.flow = otherwise
        choices.append(_Choice(each, patterns, guard))
        written += [] if guard else patterns
    _check_coverage(cx, choices, covered, type_, span)
    return setup + branches.joined(lambda bodies: _assemble(subject, choices, bodies, span))


def _constructors(patterns: list[Pattern], type_: Type) -> Iterator[tuple[Step, set[int]]]:
    """The constructors that all of the patterns require, from the outside in."""
    while type_.name == "option" or is_union(type_):
        cases = [each for each in patterns if isinstance(each, CasePattern)]
        if len(cases) < len(patterns):
            return
        indices, type_ = {each.index for each in cases}, t.cases_of(type_)[cases[0].index][1]
        yield Step("case", type_, cases[0].index), indices
        if len(indices) > 1:
            return
        patterns = [each.payload for each in cases]


def _note_case(cx: Context, place: Place, patterns: list[Pattern]) -> None:
    for step, indices in _constructors(patterns, place.type):
        cx.flow, place = cx.flow.knowing(place.path, indices), place.then(step)


def _as_matched(subject: Term, patterns: list[Pattern], span: Span) -> Term:
    for step, indices in _constructors(patterns, subject.type):
        if len(indices) == 1 and step.type is not t.UNIT:
            subject = follow(subject, step, span)
    return subject


def _check_coverage(
    cx: Context, choices: list[_Choice], covered: list[Pattern], type_: Type, span: Span
) -> None:
    plain = [(choice, each) for choice in choices if not choice.guard for each in choice.patterns]
    report = check_match([each for _, each in plain] + covered, type_, span)
    if report.missing is not None:
        hint = "add that case, or `case _: pass`"
        raise Refusal.at(span, f"no case matches `{show_pattern(report.missing, type_)}`", hint)
    for index in report.redundant:
        if index < len(plain):
            cx.problems.warning(
                cx.span(plain[index][0].node.pattern), "earlier cases already match this"
            )


def _assemble(subject: Term, choices: list[_Choice], bodies: list[Term], span: Span) -> Term:
    """A guarded case is tested and then taken apart, so that what follows is written once."""
    type_ = bodies[0].type
    never = b.fail(b.UNIT, type_, span)

    def matching(arms: list[Arm], rest: Term) -> Term:
        if check_match([arm.pattern for arm in arms], subject.type, span).missing is not None:
            arms = [*arms, Arm(b.WILDCARD, rest)]
        return Match(subject, tuple(arms), rest.type, span)

    rest: Term = never
    arms: list[Arm] = []
    for choice, block in reversed(list(zip(choices, bodies, strict=True))):
        own = [Arm(pattern, block) for pattern in choice.patterns]
        if choice.guard is None:
            arms = own + arms
        else:
            test = matching([Arm(pattern, choice.guard) for pattern in choice.patterns], FALSE)
            rest = b.if_(test, matching(own, never), matching(arms, rest) if arms else rest, span)
            arms = []
    return matching(arms, rest) if arms else rest
