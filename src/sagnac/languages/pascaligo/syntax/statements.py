"""Parses blocks and instructions."""

from __future__ import annotations

from abc import abstractmethod

from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.cursor import Stuck
from sagnac.languages.pascaligo.syntax.expressions import (
    BLOCK_STARTS,
    COMPOUND_OPERATORS,
    ExpressionParser,
)
from sagnac.languages.pascaligo.syntax.lexer import KEYWORDS
from sagnac.languages.pascaligo.syntax.recovery import next_statement
from sagnac.languages.pascaligo.syntax.tree import Expression, Statement, Word
from sagnac.source.diagnostics import did_you_mean

_AFTER_A_VARIABLE = (":=", ".", "[", *COMPOUND_OPERATORS)


class StatementParser(ExpressionParser):
    # What closes the innermost block.
    closer = "}"

    @abstractmethod
    def at_declaration(self) -> bool: ...

    @abstractmethod
    def declare(self, into: list[Statement]) -> None: ...

    def open_block(self) -> str:
        """Step over `begin`, `block {` or `{`, and give the closer."""
        if self.kind == "begin":
            self.styled("verbose", "block { … }")
            self.advance()
            return "end"
        if self.kind not in BLOCK_STARTS:
            raise self.stuck("`begin`, `block` or `{`")
        self.styled("terse", "begin … end")
        self.accept("block")
        self.expect("{")
        return "}"

    def block(self) -> tree.Block:
        span, outer, depth = self.here, self.closer, self.depth
        closer = self.closer = self.open_block()
        if self.kind == closer:
            self.diagnostics.error(span.to(self.here), "this block is empty", "write `skip` in it")
        statements: list[Statement] = []
        while self.kind != closer:
            start = self.index
            try:
                self.statement(statements)
                # A declaration starts with a keyword, so it needs no separator.
                if not (self.accept(";") or self.kind == closer or self.at_declaration()):
                    raise self.stuck(f"`;` or `{closer}`")
            except Stuck:
                resumption = next_statement(self.kinds, self.spans, start, self.index, closer)
                if resumption is None:
                    raise
                self.go_to(resumption)
                self.closer, self.depth = closer, depth
        self.advance()
        self.closer = outer
        return tree.Block(span, tuple(statements), None)

    def statement(self, into: list[Statement]) -> None:
        if self.at_declaration():
            self.declare(into)
        else:
            self.attributes()
            into.append(self.instruction())

    def instruction(self) -> Expression:
        start = self.index
        match self.kind:
            case "if":
                return self.conditional(self.branch, self.last_branch)
            case "case":
                return self.case(self.branch)
            case "begin" | "block" | "{":
                return self.body()
            case "skip":
                self.advance()
                return tree.Literal(self.since(start), "unit", None)
            case "while":
                self.advance()
                condition = self.expression()
                return tree.While(self.since(start), condition, self.body())
            case "for":
                return self.for_loop()
            case "patch":
                return self.patch()
            case "remove":
                self.advance()
                key = self.expression()
                self.expect("from")
                if self.kind not in ("set", "map"):
                    raise self.stuck("`set` or `map`")
                kind = self.advance()
                target = self.postfix()
                return tree.Removal(self.since(start), key, kind, target)
            case "<name>" if self.at_word("fail") and self.peek() not in _AFTER_A_VARIABLE:
                if self.peek() != "(":
                    self.spelt("fail")
                    keyword = tree.Name(self.here, (), "fail")
                    self.advance()
                    message = self.expression()
                    return tree.Call(self.since(start), keyword, message)
            case "<name>" if self.at_match():
                return self.case(self.branch)
            case "<name>" | "<constructor>" | "(":
                pass
            case _:
                raise self.stuck("an instruction")
        return self.assignment_or_call()

    def branch(self) -> Expression:
        return self.body() if self.kind in BLOCK_STARTS else self.nested_instruction()

    def last_branch(self) -> Expression:
        return self.instruction() if self.kind == "if" else self.branch()

    def nested_instruction(self) -> Expression:
        self.descend()
        result = self.instruction()
        self.depth -= 1
        return result

    def body(self) -> Expression:
        self.descend()
        result = self.block()
        self.depth -= 1
        return result

    def assignment_or_call(self) -> Expression:
        start = self.index
        target = self.postfix()
        if self.kind == ":=" or self.kind in COMPOUND_OPERATORS:
            operator = Word(self.here, self.kind[0]) if self.kind != ":=" else None
            self.advance()
            value = self.expression()
            return tree.Assignment(self.since(start), target, operator, value)
        if isinstance(tree.bare(target), tree.Call):
            return target
        hint = did_you_mean(target.span.text, KEYWORDS)
        raise self.stuck("`:=`", "`=` compares, and `:=` assigns" if self.kind == "=" else hint)

    def patch(self) -> Expression:
        start = self.index
        self.advance()
        target = self.postfix()
        self.expect("with")
        kind, keyword = self.kind, self.index
        if kind not in ("record", "set", "map", "big_map"):
            raise self.stuck("`record`, `set` or `map`")
        changes = None
        may_be_whole = self.closer == "}" and keyword not in self.literals
        if may_be_whole and self.peek() in ("(", "<name>", "<constructor>"):
            # `patch m with map (other)`, unless it turns out to be `map (key) -> value end`.
            self.advance()
            changes = self.postfix()
            if self.kind not in (";", "}", "]", "|", "else") or self.ends_verbosely(changes):
                changes = None
                self.literals.add(keyword)
                self.go_to(keyword)
        changes = changes or self.primary()
        return tree.Patch(self.since(start), target, kind.removeprefix("big_"), changes)

    def ends_verbosely(self, first: Expression) -> bool:
        """Whether this is the first item of `set a; b end`, and not a whole set."""
        enclosed = self.kinds[self.index - 1] == ")"
        return self.kind == ";" and (not enclosed or isinstance(first, tree.Tuple))

    def for_loop(self) -> Expression:
        start = self.index
        self.advance()
        if self.peek() == ":=":
            name = self.word()
            self.advance()
            first = self.expression()
            descending = self.at_word("down") and self.accept("<name>")
            self.expect("to")
            last = self.expression()
            step = self.expression() if self.at_word("step") and self.accept("<name>") else None
            counter = tree.NamePattern(name.span, name.text)
            span = self.since(start)
            return tree.ForRange(span, counter, first, last, step, descending, self.body())
        item = self.annotate(self.core_pattern())
        value = self.annotate(self.core_pattern()) if self.accept("->") else None
        self.expect("in")
        kind, subject = self.loop_subject()
        return tree.ForEach(self.since(start), item, value, kind, subject, self.body())

    def loop_subject(self) -> tuple[str | None, Expression]:
        """`list items`, or as in the manual the collection alone, which may be a literal."""
        keyword = self.index
        is_literal = keyword in self.literals or self.peek() in ("[", "end")
        if self.kind in ("list", "set", "map") and not is_literal:
            kind = self.advance()
            subject = self.expression()
            if self.kind not in (";", "end", "->"):
                return kind, subject
            self.literals.add(keyword)
            self.go_to(keyword)
        return None, self.expression()
