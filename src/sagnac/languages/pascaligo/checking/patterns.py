"""Types patterns, declares their variables, and finds the cases that a match lacks."""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.core import terms
from sagnac.core.patterns.typed import check_match
from sagnac.languages.pascaligo.checking.layouts import OR_NAMES, michelson_row
from sagnac.languages.pascaligo.checking.literals import LiteralChecker
from sagnac.languages.pascaligo.checking.scope import Symbol
from sagnac.languages.pascaligo.checking.state import instance
from sagnac.languages.pascaligo.checking.types import (
    BOOL,
    UNIT,
    Hole,
    Named,
    Row,
    Type,
    kind_of,
    option,
    resolve,
    tuple_of,
)
from sagnac.languages.pascaligo.checking.unify import unify
from sagnac.languages.pascaligo.core_types import Converter
from sagnac.languages.pascaligo.lowering.patterns import lower_pattern
from sagnac.languages.pascaligo.printing import Printer, describe
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.tree import Pattern, Word
from sagnac.source.diagnostics import did_you_mean
from sagnac.source.text import Span

PREDEFINED_CONSTRUCTORS = ("None", "Some", "True", "False", "Unit")


def payload_of(type_: Type, constructor: str) -> Type | None:
    """What a constructor holds, if it is one of this type's."""
    type_ = resolve(type_)
    if isinstance(type_, Row):
        return type_.member(constructor) if type_.name == "variant" else None
    if isinstance(type_, Named):
        match type_.name, constructor:
            case "option", "Some":
                return type_.args[0]
            case ("option", "None") | ("bool", "True" | "False") | ("unit", "Unit"):
                return UNIT
    return None


class PatternChecker(LiteralChecker):
    # The value that the patterns at hand are matched against.
    subject: tree.Expression | None = None

    def owners(self, node: tree.Constructor | tree.ConstructorPattern) -> list[Type]:
        """The types that have this constructor, the likeliest first. Reports if there is none."""
        name = node.name
        found: list[Type] = []
        if node.modules:
            module = self.module(node.modules)
            if module is None:
                return []
            types = [instance(each) for each in reversed(module.types.values())]
            found += [each for each in types if payload_of(each, name)]
        else:
            if name in PREDEFINED_CONSTRUCTORS:
                found.append(
                    {"Unit": UNIT, "True": BOOL, "False": BOOL}.get(name) or option(Hole())
                )
            elif name in OR_NAMES:
                found.append(michelson_row("variant", Hole(), "", Hole(), ""))
            found += self.candidates(self.constructors.get(name, ()))
        if not found:
            known = [*self.constructors, *PREDEFINED_CONSTRUCTORS]
            self.unknown("constructor", Word(node.span, name), known)
        return found

    def not_a_member(self, what: str, name: Word, type_: Type) -> None:
        known = row.names if isinstance(row := resolve(type_), Row) else ()
        message = f"the type `{describe(type_)}` has no {what} `{name.text}`"
        self.error(name.span, message, did_you_mean(name.text, known) or self._subject_hint())

    def _subject_hint(self) -> str | None:
        return f"the value that is matched is at {self.subject.span}" if self.subject else None

    def pattern(self, node: Pattern, type_: Type, mutable: bool, bound: dict[str, Symbol]) -> None:
        """Gathers the variables in `bound`: the caller decides when they come into scope."""
        self._part(node, type_, mutable, bound, node.span)

    def _part(
        self, node: Pattern, type_: Type, mutable: bool, bound: dict[str, Symbol], whole: Span
    ) -> None:
        node.type = type_
        match node:
            case tree.NamePattern():
                node.symbol = None
                if node.name == "_":
                    return
                if node.name in bound:
                    hint = f"see {bound[node.name].span} and {node.span}"
                    self.error(whole, f"`{node.name}` is bound twice", hint)
                node.symbol = Symbol(node.name, type_, node.span, mutable, self.frame)
                bound[node.name] = node.symbol
                return
            case tree.AnnotatedPattern():
                stated = self.evaluate(node.annotation)
                self.agree(stated, type_, node.span, "this pattern")
                parts: Sequence[tuple[Pattern, Type]] = [(node.subject, stated)]
            case tree.LiteralPattern():
                self.literal(node.literal, type_)
                return
            case tree.TuplePattern():
                shape = resolve(type_)
                fits = isinstance(shape, Row) and shape.name == "tuple"
                if not (fits and isinstance(shape, Row) and len(shape.args) == len(node.items)):
                    shape = tuple_of(*[Hole() for _ in node.items])
                    self._fits(shape, type_, node.span, f"a tuple of {len(node.items)}")
                assert isinstance(shape, Row)
                parts = list(zip(node.items, shape.args, strict=True))
            case tree.ListPattern():
                item: Type = Hole()
                self._fits(Named("list", item), type_, node.span, "a list")
                parts = [(each, item) for each in node.items]
                parts += [(node.rest, Named("list", item))] if node.rest else []
            case tree.RecordPattern():
                parts = self._record_parts(node, type_)
            case tree.ConstructorPattern():
                parts = self._constructor_parts(node, type_)
        for part, part_type in parts:
            self._part(part, part_type, mutable, bound, whole)

    def _fits(self, shape: Type, type_: Type, span: Span, what: str) -> None:
        if not unify(shape, type_):
            message = f"this pattern is {what}, but the value has type `{describe(type_)}`"
            self.error(span, message, self._subject_hint())

    def _record_parts(self, node: tree.RecordPattern, type_: Type) -> list[tuple[Pattern, Type]]:
        names = tuple(sorted({name.text for name, _ in node.fields}))
        if len(names) < len(node.fields):
            self.error(node.span, "this pattern names a field twice")
        if not names:
            self.error(node.span, "this pattern names no field")
        elif kind_of(type_) != "record":
            shape = self.open_row("record", names, [Hole() for _ in names])
            self._fits(shape, type_, node.span, "a record")
        row = resolve(type_)
        parts: list[tuple[Pattern, Type]] = []
        for name, part in node.fields:
            member = None
            if isinstance(row, Row) and row.name == "record":
                member = row.member(name.text)
                if member is None:
                    self.not_a_member("field", name, row)
            parts.append((part, member or Hole()))
        return parts

    def _constructor_parts(
        self, node: tree.ConstructorPattern, type_: Type
    ) -> list[tuple[Pattern, Type]]:
        if node.modules or kind_of(type_) is None:
            owners = self.owners(node)
            if owners and kind_of(type_) is None:
                unify(owners[0], type_)
        payload = payload_of(type_, node.name)
        if payload is None and kind_of(type_) is not None:
            self.not_a_member("constructor", Word(node.span, node.name), type_)
        if node.payload is not None:
            return [(node.payload, payload or Hole())]
        if payload is not None and not unify(payload, UNIT):
            hint = f"write `{node.name} (_)`"
            message = f"`{node.name}` holds a value of type `{describe(payload)}`"
            if node.name == "Some" or self.dialect.strict:
                self.error(node.span, message, hint)
            else:
                self.object_to("payloads are matched", node.span, message, hint)
        return []

    def check_coverage(
        self, patterns: Sequence[Pattern], span: Span, errors_before: int, is_case: bool = False
    ) -> None:
        """Is each value matched, and does each pattern match some? Only sound patterns count."""
        if self.diagnostics.error_count > errors_before:
            return
        if is_case or not _plainly_irrefutable(patterns[0]):
            self.whole_type_steps.append(lambda types: self._cover(types, patterns, span, is_case))

    def _cover(
        self, types: Converter, patterns: Sequence[Pattern], span: Span, is_case: bool
    ) -> None:
        type_ = types.convert(patterns[0].type)
        lowered = [lower_pattern(each, None) for each in patterns]
        report = check_match(lowered, type_, span)
        if report.missing is not None:
            missing = Printer(self.dialect).pattern(report.missing, type_)
            if is_case:
                self.error(span, f"this `case` is not complete: `{missing}` is missing")
            else:
                self.error(span, f"this pattern does not match `{missing}`", "use `case`")
        first_of_shape: dict[object, int] = {}
        for index, each in enumerate(lowered if report.redundant else ()):
            first_of_shape.setdefault(_shape(each), index)
        for index in report.redundant:
            pattern = patterns[index]
            line = pattern.span.line
            message = f"this `case` has a pattern that can never match, on line {line}"
            hint = "the patterns before it match all that it does"
            if isinstance(pattern, tree.NamePattern):
                self.object_to("no useless wildcard", span, message, hint)
            elif first_of_shape[_shape(lowered[index])] < index:
                self.error(span, message, hint)
            else:
                self.object_to("no covered pattern", span, message, hint)


def _shape(pattern: terms.Pattern) -> object:
    """Equal for patterns that differ only in their variables."""
    match pattern:
        case terms.LiteralPattern():
            return pattern.value
        case terms.CasePattern():
            return pattern.index, _shape(pattern.payload)
        case terms.ProductPattern():
            parts = tuple(map(_shape, pattern.fields))
            return parts if any(part is not None for part in parts) else None
    return None


def _plainly_irrefutable(pattern: Pattern) -> bool:
    if isinstance(pattern, tree.AnnotatedPattern):
        return _plainly_irrefutable(pattern.subject)
    if isinstance(pattern, tree.TuplePattern):
        return all(map(_plainly_irrefutable, pattern.items))
    return isinstance(pattern, tree.NamePattern)
