"""Parses types and patterns."""

from __future__ import annotations

from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.cursor import Cursor
from sagnac.languages.pascaligo.syntax.tree import Member, Pattern, RowType, TypeExpression, Word

LITERALS = {
    "<int>": "int",
    "<nat>": "nat",
    "<tez>": "tez",
    "<string>": "string",
    "<verbatim>": "string",
    "<bytes>": "bytes",
}
_PATTERN_STARTS = frozenset([*LITERALS, "<name>", "<constructor>", "(", "nil", "list", "record"])


class TypeParser(Cursor):
    # In a `case`, `true` is the boolean. A declaration may give the name a meaning of its own.
    in_arm = False

    def arm_pattern(self) -> Pattern:
        self.in_arm = True
        try:
            return self.pattern()
        finally:
            self.in_arm = False

    def type_expression(self) -> TypeExpression:
        self.descend()
        start = self.index
        attributes = self.attributes()
        result: TypeExpression
        if self.kind == "|" or (self.kind == "<constructor>" and self.peek() != "."):
            if not self.accept("|"):
                # Without a leading bar, the attributes are the first constructor's.
                self.go_to(start)
                attributes = ()
            members = [self.variant()]
            while self.accept("|"):
                members.append(self.variant())
            result = RowType(self.since(start), "variant", tuple(members), attributes)
        else:
            self.go_to(start)
            result = self.function_type()
        self.depth -= 1
        return result

    def variant(self) -> Member:
        attributes = self.attributes()
        name = self.word("<constructor>")
        payload = self.function_type() if self.accept("of") else None
        return Member(name.span, name.text, payload, attributes)

    def function_type(self) -> TypeExpression:
        start = self.index
        parameter = self.product_type()
        if not self.accept("->"):
            return parameter
        self.descend()
        result = self.function_type()
        self.depth -= 1
        return tree.FunctionType(self.since(start), parameter, result)

    def product_type(self) -> TypeExpression:
        start = self.index
        items = [self.core_type()]
        while self.accept("*"):
            items.append(self.core_type())
        if len(items) == 1:
            return items[0]
        members = [Member(item.span, str(index), item, ()) for index, item in enumerate(items)]
        return RowType(self.since(start), "tuple", tuple(members))

    def core_type(self) -> TypeExpression:
        attributes = self.attributes()
        start = self.index
        if self.kind == "record":
            return RowType(self.here, "record", self.compound(self.field_declaration), attributes)
        if attributes:
            # LIGO dropped it before a parenthesis too, so a tuple is never a comb.
            message = "this attribute has no effect: it is not directly on a record or a variant"
            self.diagnostics.warning(attributes[0].span, message)
        result: TypeExpression
        if self.accept("("):
            result = self.type_expression()
            self.expect(")")
        elif self.kind in ("<string>", "<int>"):
            result = tree.TypeConstant(self.here, self.advance())
        else:
            modules = self.module_path()
            if self.kind not in ("<name>", "list", "set", "map", "big_map"):
                raise self.stuck("a type")
            name = self.advance()
            args = self.series(self.type_expression, ",", ")") if self.accept("(") else ()
            result = tree.TypeName(self.since(start), modules, name, args)
        return result

    def field_declaration(self) -> Member:
        attributes = self.attributes()
        name = self.word()
        if self.kind in (";", "]"):
            # A field alone has the type of the same name.
            return Member(
                name.span, name.text, tree.TypeName(name.span, (), name.text, ()), attributes
            )
        self.expect(":")
        return Member(name.span, name.text, self.type_expression(), attributes)

    def literal(self) -> tree.Literal:
        span, kind = self.here, LITERALS[self.kind]
        if kind == "tez":
            self.spelt("mtz" if span.text.endswith("mtz") else "tez")
        return tree.Literal(span, kind, self.advance())

    def pattern(self) -> Pattern:
        self.descend()
        start = self.index
        items = [self.core_pattern()]
        while self.accept("#"):
            items.append(self.core_pattern())
        self.depth -= 1
        if len(items) == 1:
            return items[0]
        return tree.ListPattern(self.since(start), tuple(items[:-1]), items[-1])

    def annotated_pattern(self) -> Pattern:
        return self.annotate(self.pattern())

    def annotate(self, pattern: Pattern) -> Pattern:
        """The pattern, with the `: type` that may follow it."""
        if not self.accept(":"):
            return pattern
        return tree.AnnotatedPattern(pattern.span, pattern, self.type_expression())

    def core_pattern(self) -> Pattern:
        self.attributes()
        start, span = self.index, self.here
        match self.kind:
            case "<name>" if self.in_arm and span.text in ("true", "false"):
                return tree.ConstructorPattern(span, (), self.advance().title(), None)
            case "<name>":
                return tree.NamePattern(span, self.advance())
            case "<constructor>":
                modules = self.module_path()
                name = self.expect("<constructor>")
                payload = None
                if self.kind in _PATTERN_STARTS:
                    bare = self.peek(0) != "("
                    if bare:
                        self.spelt("bare payload")
                        self.descend()
                    payload = self.core_pattern()
                    self.depth -= bare
                return tree.ConstructorPattern(self.since(start), modules, name, payload)
            case "(" if self.peek() != ")":
                self.advance()
                items = self.series(self.annotated_pattern, ",", ")")
                return items[0] if len(items) == 1 else tree.TuplePattern(self.since(start), items)
            case "nil":
                self.advance()
                return tree.ListPattern(span, (), None)
            case "list":
                items = self.compound(self.pattern)
                return tree.ListPattern(self.since(start), items, None)
            case "record":
                fields = self.compound(self.field_pattern)
                return tree.RecordPattern(self.since(start), fields)
            case "-" if self.peek() == "<int>":
                self.advance()
                value = -self.advance()
                return tree.LiteralPattern(self.since(start), tree.Literal(span, "int", value))
            case kind if kind in LITERALS:
                return tree.LiteralPattern(span, self.literal())
        raise self.stuck("a name" if self.here.text.isalpha() else "a pattern")

    def field_pattern(self) -> tuple[Word, Pattern]:
        name = self.word()
        return name, self.pattern() if self.accept("=") else tree.NamePattern(name.span, name.text)
