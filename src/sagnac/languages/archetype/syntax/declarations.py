"""A file's declarations. After a syntax error, parsing resumes at the next declaration."""

from __future__ import annotations

from sagnac.languages.archetype.syntax.expressions import SEQUENCE, ExpressionParser
from sagnac.languages.archetype.syntax.tree import (
    Asset,
    Case,
    Declaration,
    Entry,
    Enum,
    Expression,
    File,
    Function,
    Import,
    Name,
    Record,
    RecordDeclaration,
    Section,
    Target,
    Typed,
)
from sagnac.source.diagnostics import Diagnostics, Refusal
from sagnac.source.text import Source, Span

_STARTS = frozenset(
    ("import", "constant", "variable", "enum", "states", "asset", "record", "event", "entry")
) | {"transition", "getter", "function", "view", "onchain", "offchain"}
_SECTIONS = frozenset(
    ("no transfer", "accept transfer", "sourced", "called", "state is", "constant", "require")
) | {"fail if", "function", "effect", "}"}
_MOST_ERRORS = 20


def parse_file(source: Source) -> File:
    return _Parser(source).file()


def parse_expression(source: Source) -> Expression:
    parser = ExpressionParser(source)
    expression = parser.expression()
    parser.accept(";")
    parser.expect("END", "the end of the expression")
    return expression


class _Parser(ExpressionParser):
    def file(self) -> File:
        file = File(self.here(), None, [], None, [])
        errors = Diagnostics()
        while self.kind != "END" and len(errors.items) < _MOST_ERRORS:
            first = self.index
            try:
                if first == 0 and self.accept("archetype"):
                    self._header(file)
                else:
                    file.declarations.append(self._declaration_at_top())
            except Refusal as refusal:
                errors.extend(refusal.diagnostics)
                self._recover(first)
        errors.raise_errors()
        return file

    def _recover(self, failed: int) -> None:
        self.depth = 0
        while self.kind != "END":
            if self.index > failed and self.kind in _STARTS and self.here().column == 1:
                return
            self.advance()

    def _header(self, file: File) -> None:
        file.name = self.name()
        if self.accept("("):
            file.parameters = self.separated(lambda: self._typed(self.accept("const")), ",", ")")
        if self.accept("with metadata"):
            if self.kind == "RAW":
                file.metadata = {"": b"tezos-storage:here", "here": self._utf8(self.advance())}
            else:
                uri = self.expect("STRING", "a URI in quotes, or JSON in backquotes")
                file.metadata = {"": self._utf8(uri)}

    @staticmethod
    def _utf8(text: object) -> bytes:
        return str(text).encode("utf-8", "replace")

    def _declaration_at_top(self) -> Declaration:
        start, kind = self.start(), self.kind
        if kind in ("type", "namespace"):
            raise Refusal.at(self.here(), f"`{kind}` is reserved, but declares nothing")
        if kind not in _STARTS:
            raise self.unexpected("a declaration")
        if kind in ("function", "view", "onchain", "offchain"):
            return self._function()
        self.advance()
        if kind == "import":
            name = None
            if self.kind == "NAME":
                name = self.name()
                self.expect("from")
            path = str(self.expect("STRING", "a path in quotes"))
            return Import(self.since(start), name, path)
        if kind in ("constant", "variable"):
            return self._typed(kind == "constant")
        if kind in ("enum", "states"):
            name = self.name() if kind == "enum" else None
            return Enum(self.since(start), name, self._cases())
        if kind == "asset":
            return self._asset()
        if kind in ("record", "event"):
            name, fields = self.name(), self._fields()
            layout = None
            if self.accept("as"):
                self.expect("(")
                layout = self.block(")")
            return RecordDeclaration(name, fields, layout, kind == "event")
        entry = self._entry(kind)
        entry.span = self.since(start)
        return entry

    def _typed(self, constant: bool = False) -> Typed:
        typed = self._argument_declaration()
        typed.constant = constant
        if self.accept("="):
            typed.default = self.expression(SEQUENCE)
        return typed

    def _argument_declaration(self) -> Typed:
        name = self.name()
        self.expect(":")
        return Typed(name, self.type())

    def _signature(self) -> list[Typed]:
        self.expect("(")
        return self.separated(self._argument_declaration, ",", ")")

    def _fields(self) -> list[Typed]:
        return self.separated(self._typed, ";", "}") if self.accept("{") else []

    def _cases(self) -> list[Case]:
        cases = []
        if self.accept("="):
            while self.accept("|"):
                case = Case(self.name(), [], 0)
                if self.accept("<"):
                    case.arguments = self.separated(self.simple_type, "*", ">")
                while self.accept("initial"):
                    case.initial += 1
                cases.append(case)
        return cases

    def _asset(self) -> Asset:
        asset = Asset(self.name(), [], [], [], "map", [], None)
        while self.kind in ("identified", "sorted", "to"):
            option = self.advance()
            if option == "to":
                if self.kind not in ("map", "big_map", "iterable_big_map"):
                    raise self.unexpected("`map`, `big_map` or `iterable_big_map`")
                asset.kind = str(self.advance())
                continue
            self.expect("by")
            (asset.sorted_by if option == "sorted" else asset.keys).append(self.name())
            while option == "identified" and self.kind == "NAME":
                asset.keys.append(self.name())
        asset.fields = self._fields()
        while self.accept("initialized"):
            if not self.accept("with"):
                self.expect("by")
            if self.accept("{"):
                asset.initial += self.separated(self._initial_asset, ";", "}")
            else:
                asset.initial_name = self.name()
        return asset

    def _initial_asset(self) -> Record:
        start, scope = self.start(), self.scope()
        self.expect("{")
        return self.record(start, scope)

    def _braced(self) -> Expression:
        self.expect("{")
        return self.block("}")

    def _function(self) -> Function:
        onchain, offchain = self.accept("onchain"), self.accept("offchain")
        if not (onchain or offchain) and self.accept("function"):
            kind = "function"
        else:
            self.expect("view")
            kind = "view" if not offchain else "both" if onchain else "offchain"
        return Function(kind, self.name(), self._signature(), self._annotation(), self._braced())

    def _entry(self, kind: str) -> Entry:
        entry = Entry(self.here(), self.name(), self._signature(), None, [], [], None, None, [])
        if kind == "getter":
            self.expect(":")
            entry.result = self.type()
        if kind == "entry" and self.kind != "{":
            return entry
        self.expect("{")
        if kind != "transition" and self.kind not in _SECTIONS:
            entry.body = self.block("}")
            return entry
        self._sections(entry)
        if kind == "transition":
            self.expect("from")
            entry.origin = self.expression(SEQUENCE)
            while self.kind == "to" or not entry.targets:
                entry.targets.append(self._target())
        elif kind == "getter" or self.kind == "effect":
            self.expect("effect")
            entry.body = self._braced()
        if self.kind != "}":
            order = (
                "no transfer, sourced by, called by, state is, constant, require, fail if, effect"
            )
            raise self.unexpected("`}`", f"sections come once each, in this order: {order}")
        self.advance()
        return entry

    def _target(self) -> Target:
        self.expect("to")
        target = Target(self.name(), self._braced() if self.accept("when") else None, None)
        if self.accept("with"):
            self.expect("effect")
            target.effect = self._braced()
        return target

    def _sections(self, entry: Entry) -> None:
        def add(span: Span, kind: str, label: Name | None, value: Expression | None) -> None:
            word = "with" if kind == "fail if" else "otherwise"
            if kind == "?is" and self.kind != word:
                raise self.unexpected("`otherwise`")
            failure = self.expression(SEQUENCE) if kind != "is" and self.accept(word) else None
            entry.sections.append(Section(span, kind, label, value, failure))

        def labelled(kind: str) -> None:
            label = self.name()
            if kind != "constant":
                self.expect(":")
            else:
                kind = str(self.advance() if self.kind == "?is" else self.expect("is"))
            add(label.span, kind, label, self.expression(SEQUENCE))

        if self.kind in ("no transfer", "accept transfer"):
            span, kind = self.here(), self.kind
            self.advance()
            add(span, kind, None, None)
        for word in ("sourced", "called"):
            if self.accept(word):
                self.expect("by")
                who = self.expression(SEQUENCE)
                add(who.span, f"{word} by", None, who)
        if self.accept("state is"):
            state = self.name()
            add(state.span, "state is", None, state)
        for word in ("constant", "require", "fail if"):
            if self.accept(word):
                self.expect("{")
                self.separated(lambda kind=word: labelled(kind), ";", "}")  # type: ignore[misc]
        while self.kind == "function":
            entry.functions.append(self._function())
