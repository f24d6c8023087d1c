"""Expressions and instructions, by precedence climbing."""

from __future__ import annotations

from sagnac.languages.archetype.syntax.cursor import Cursor
from sagnac.languages.archetype.syntax.tree import (
    Assign,
    Call,
    Comparisons,
    Declare,
    Expression,
    Field,
    Form,
    Item,
    Literal,
    Match,
    MethodCall,
    Michelson,
    Name,
    Operation,
    Pattern,
    Record,
    TypeExpression,
)

# An expression parsed "above" a level takes only the operators that bind more tightly.
ANYTHING, SEQUENCE, ASSIGNMENT, CHOICE, EQUALITY, ALTERNATIVE, ORDER = 0, 1, 2, 3, 6, 7, 10
_ASSIGNMENTS = (":=", "+=", "-=", "*=", "/=", "&=", "|=")
_LEVELS = {
    ";": SEQUENCE,
    **dict.fromkeys((*_ASSIGNMENTS, "?:="), ASSIGNMENT),
    "?": CHOICE,
    "or": 4,
    "xor": 4,
    "and": 5,
    "=": EQUALITY,
    "<>": EQUALITY,
    "<<|": 8,
    "|>>": 8,
    "<=>": 9,
    **dict.fromkeys(("<", "<=", ">", ">="), ORDER),
    "+": 11,
    "-": 11,
    **dict.fromkeys(("*", "/", "%", "div", "/%"), 12),
}
_CLOSERS = frozenset(("}", ")", "end", "done", "END"))
_LITERALS = frozenset(
    ("nat", "int", "rational", "tez", "address", "duration", "date", "bytes", "HASH")
) | {"bls12_381_fr", "bls12_381_g1", "bls12_381_g2"}
# For each keyword that is written like a call: its numbers of type arguments and of arguments.
_CALL_LIKE = {
    "some": (0, 1),
    "fail": (0, 1),
    "fail_expr": (0, 1),
    "fail_some": (0, 1),
    "do_require": (0, 2),
    "do_fail_if": (0, 2),
    "address_to_contract": (1, 1),
    "global_constant": (1, 1),
    "make_set": (1, 1),
    "make_list": (1, 1),
    "make_map": (2, 1),
    "make_big_map": (2, 1),
    "make_asset": (1, 2),
    "make_event": (1, 2),
    "unpack": (1, 1),
    "emit": (1, 1),
    "get_entrypoint": (1, 2),
    "require_entrypoint": (1, 3),
    "call_view": (1, 3),
}
_PREFIXES = frozenset(
    (
        "-",
        "not",
        "if",
        "var",
        "const",
        "let",
        "for",
        "iter",
        "while",
        "transfer",
        "detach",
        "return",
    )
)


class ExpressionParser(Cursor):
    def block(self, closer: str) -> Expression:
        """Instructions, up to and including `closer`."""
        body = self.expression()
        self.accept(";")
        self.expect(closer, f"`;` or `{closer}`")
        return body

    def expression(self, above: int = ANYTHING) -> Expression:
        start = self.start()
        left = self._prefixed(start) if self.kind in _PREFIXES else self.simple()
        while (level := _LEVELS.get(self.kind, 0)) > above:
            if level == SEQUENCE:
                items = [left]
                while self.kind == ";" and self.peek() not in _CLOSERS:
                    self.advance()
                    items.append(self.expression(SEQUENCE))
                return left if len(items) == 1 else Form(self.since(start), ";", tuple(items))
            left = self._infix(start, left, level)
        return left

    def _infix(self, start: int, left: Expression, level: int) -> Expression:
        if level == ORDER:
            operators, operands = [], [left]
            while _LEVELS.get(self.kind) == ORDER:
                operators.append(str(self.advance()))
                operands.append(self.expression(ORDER))
            return Comparisons(self.since(start), operators, operands)
        operator = str(self.advance())
        if level == CHOICE:
            self.descend()
            then = self.expression()
            self.depth -= 1
            self.expect(":")
            otherwise = self.expression(ALTERNATIVE)
            return Form(self.since(start), "?", (left, then, otherwise))
        right = self.expression(level)
        if level in (ASSIGNMENT, EQUALITY) and _LEVELS.get(self.kind) == level:
            raise self.unexpected("the end of the expression", "add parentheses")
        if level != ASSIGNMENT:
            return Operation(self.since(start), operator, (left, right))
        failure = None
        if operator == "?:=":
            self.expect(":")
            failure = self.simple()
        return Assign(self.since(start), operator, left, right, failure)

    def _prefixed(self, start: int) -> Expression:
        keyword = str(self.advance())
        self.descend()
        result: Expression
        if keyword in ("-", "not"):
            operand = self.expression(_LEVELS.get(keyword, 13))
            result = Operation(self.since(start), keyword, (operand,))
        elif keyword == "if":
            result = self._conditional(start)
        elif keyword in ("var", "const"):
            result = self._declaration(start, keyword == "const")
        elif keyword == "let":
            result = self._let(start)
        elif keyword == "transfer":
            result = self._transfer(start)
        elif keyword == "detach":
            origin = self.simple()
            self.expect("as")
            name = self.name()
            self.expect(":")
            failure = self.simple()
            result = Form(self.since(start), keyword, (origin, failure), (), (name,))
        elif keyword == "return":
            value = self.simple()
            if _LEVELS.get(self.kind, 0) > ASSIGNMENT:
                raise self.unexpected("the end of the instruction", "write `return (...)`")
            result = Form(self.since(start), keyword, (value,))
        else:
            result = self._loop(start, keyword)
        self.depth -= 1
        return result

    def _conditional(self, start: int) -> Expression:
        condition = self.expression()
        self.expect("then")
        parts = [condition, self.expression(SEQUENCE)]
        if self.accept("else"):
            chained = self.kind == "if"  # a chain of `else if` is long, not deep
            self.depth -= chained
            parts.append(self.expression(SEQUENCE))
            self.depth += chained
        return Form(self.since(start), "if", tuple(parts))

    def _annotation(self) -> TypeExpression | None:
        return self.type() if self.accept(":") else None

    def _names(self) -> list[Name]:
        if self.accept("("):
            return [self.name()] if self.kind == ")" else self.separated(self.name, ",", ")")
        names = [self.name()]
        while self.accept(","):
            names.append(self.name())
        return names

    def _declaration(self, start: int, constant: bool) -> Expression:
        names, declared = self._names(), self._annotation()
        unwraps = self.accept("?=")
        if not unwraps:
            self.expect("=", "`=` or `?=`")
        value = self.expression(SEQUENCE)
        failure = self.expression(SEQUENCE) if unwraps and self.accept(":") else None
        return Declare(self.since(start), names, declared, value, constant, unwraps, failure)

    def _let(self, start: int) -> Expression:
        optional = self.accept("some")
        name, declared = self.name(), self._annotation()
        self.expect("=")
        parts = [self.expression()]
        self.expect("in")
        parts.append(self.expression())
        if optional:
            self.expect("otherwise")
            parts.append(self.expression(SEQUENCE))
        return Form(self.since(start), "let", tuple(parts), (declared,), (name,))

    def _loop(self, start: int, keyword: str) -> Expression:
        names, parts = [], []
        if keyword == "for":
            names = self._names()
            self.expect("in")
        elif keyword == "iter":
            names = [self.name()]
            if self.accept("from"):
                parts.append(self.expression())
            self.expect("to")
        parts.append(self.expression())
        self.expect("do")
        parts.append(self.block("done"))
        return Form(self.since(start), keyword, tuple(parts), (), tuple(names))

    def _transfer(self, start: int) -> Expression:
        amount = self.simple()
        if not self.accept("to"):
            return Form(self.since(start), "transfer", (amount,))
        if not self.accept("entry"):
            target = self.simple()
            if not self.accept("call"):
                return Form(self.since(start), "transfer to", (amount, target))
            name, types = self.name(), self._type_arguments(1)
            parts = (amount, target, self._argument())
            return Form(self.since(start), "transfer call", parts, types, (name,))
        if self.accept("self"):
            self.expect(".")
            name, arguments = self.name(), self._arguments()
            return Form(self.since(start), "transfer self", (amount, *arguments), (), (name,))
        name, argument = self.name(), self._argument()
        if not self.accept("."):
            return Form(self.since(start), "transfer entry", (amount, name, argument))
        names, parts = (name, self.name()), (amount, argument, self._argument())
        return Form(self.since(start), "transfer import", parts, (), names)

    def _arguments(self) -> list[Expression]:
        self.expect("(")
        self.descend()
        arguments = self.separated(self.expression, ",", ")")
        self.depth -= 1
        return arguments

    def _argument(self) -> Expression:
        self.expect("(")
        argument = self.expression()
        if self.kind == ",":
            raise self.unexpected("`)`", "a tuple needs its own parentheses: `((a, b))`")
        self.expect(")")
        return argument

    def _type_arguments(self, count: int) -> tuple[TypeExpression, ...]:
        self.expect("<")
        types = [self.type()]
        while len(types) < count:
            self.expect(",")
            types.append(self.type())
        self.close_angle()
        return tuple(types)

    def simple(self) -> Expression:
        """An expression without an operator at its top."""
        start = self.start()
        if self.kind == "NAME" and self.peek() not in ("::", "("):
            result: Expression = self.name()
        else:
            self.descend()
            result = self._atom(start)
            self.depth -= 1
        while self.kind in (".", "?.", "["):
            opener = self.advance()
            if opener == "[":
                self.descend()
                index = self.expression()
                self.depth -= 1
                self.expect("]")
                result = Form(self.since(start), "index", (result, index))
                continue
            self.scope()
            name = self.name()
            if opener == "." and self.kind == "(":
                arguments = self._arguments()
                result = MethodCall(self.since(start), result, name, arguments)
            else:
                result = Field(self.since(start), result, name, opener == "?.")
        return result

    def _atom(self, start: int) -> Expression:
        kind = self.kind
        if kind in _LITERALS or kind == "STRING":
            return Literal(self.here(), "string" if kind == "STRING" else kind, self.advance())
        if kind in ("NAME", "::", "[", "{"):
            return self._scoped(start)
        if kind in ("true", "false"):
            return Literal(self.here(), "bool", self.advance() == "true")
        if kind in _CALL_LIKE:
            return self._call_like(start, kind)
        if self.accept("("):
            return self._parenthesised(start)
        if self.accept("begin"):
            return self.block("end")
        if self.accept("Unit"):
            return Literal(self.since(start), "unit", None)
        if self.accept("any"):
            return Form(self.since(start), kind)
        if self.accept("none"):
            types = self._type_arguments(1) if self.kind == "<" else ()
            return Form(self.since(start), kind, (), types)
        if kind in ("match", "match_detach"):
            return self._match(start)
        if kind in ("left", "right"):
            return self._injection(start)
        if kind in ("fold", "map"):
            self.advance()
            self.expect("(")
            subject = self.expression()
            self.expect(",")
            name = self.name()
            self.expect("->")
            body = self.block(")")
            return Form(self.since(start), kind, (subject, body), (), (name,))
        if self.accept("lambda"):
            return self._lambda(start)
        if kind in ("michelson", "lambda_michelson"):
            return self._inline_michelson(start)
        if self.accept("self"):
            self.expect(".")
            name = self.name()
            if self.kind != "(":
                return Form(self.since(start), "self", (), (), (name,))
            arguments = tuple(self._arguments())
            return Form(self.since(start), "self view", arguments, (), (name,))
        if self.accept("self_contract"):
            names = (self.name(),) if self.accept(".") else ()
            types = self._type_arguments(1)
            return Form(self.since(start), kind, (), types, names)
        hint = "put it in parentheses" if kind in _PREFIXES else None
        raise self.unexpected("a simple expression" if hint else "an expression", hint)

    def _scoped(self, start: int) -> Expression:
        scope = self.scope()
        if self.accept("["):
            items = self.separated(lambda: self.expression(SEQUENCE), ";", "]")
            return Form(self.since(start), "[", tuple(items))
        if self.accept("{"):
            return self.record(start, scope)
        text = self.name().text
        name = Name(self.since(start), text, scope)
        if self.kind != "(":
            return name
        arguments = self._arguments()
        return Call(self.since(start), name, arguments)

    def record(self, start: int, scope: str | None) -> Record:
        """What follows `{`."""
        base, items = None, []
        if self.kind != "}":
            items.append(self._item())
            if items[0].name is None and self.accept("with"):
                base = items.pop().value
            elif self.kind != "}":
                self.expect(";", "`;` or `}`")
        items += self.separated(self._item, ";", "}")
        return Record(self.since(start), items, scope, base)

    def _item(self) -> Item:
        name, operator = None, ":="
        if self.kind == "NAME" and (self.peek() == "=" or self.peek() in _ASSIGNMENTS):
            name, operator = self.name(), str(self.advance())
        return Item(name, ":=" if operator == "=" else operator, self.expression(ASSIGNMENT))

    def _parenthesised(self, start: int) -> Expression:
        if self.accept(")"):
            return Form(self.since(start), "()")
        items = [self.expression()]
        while self.accept(","):
            items.append(self.expression())
        self.accept(";")
        self.expect(")")
        return items[0] if len(items) == 1 else Form(self.since(start), ",", tuple(items))

    def _call_like(self, start: int, keyword: str) -> Expression:
        self.advance()
        type_count, count = _CALL_LIKE[keyword]
        types = self._type_arguments(type_count) if type_count else ()
        self.expect("(")
        arguments = [self.expression()]
        while len(arguments) < count:
            self.expect(",")
            arguments.append(self.expression())
        self.expect(")")
        return Form(self.since(start), keyword, tuple(arguments), types)

    def _injection(self, start: int) -> Expression:
        """`left<right type>(x)` or `left<left type or _, right type>(x)`; likewise `right`."""
        side = str(self.advance())
        self.expect("<")
        types = [None if self.accept("_") else self.type()]
        if self.accept(","):
            types.append(None if self.accept("_") else self.type())
        other = types[-1 if side == "left" else 0]
        if other is None:
            raise self.unexpected("the type of the other side")
        self.close_angle()
        value = self._argument()
        return Form(self.since(start), side, (value,), (other,))

    def _lambda(self, start: int) -> Expression:
        result = self._type_arguments(1)[0] if self.kind == "<" else None
        self.expect("(")
        typed = self.accept("(")
        name, argument = self.name(), None
        if typed:
            self.expect(":")
            argument = self.type()
            self.expect(")")
        self.expect("->")
        body = self.block(")")
        return Form(self.since(start), "lambda", (body,), (argument, result), (name,))

    def _inline_michelson(self, start: int) -> Expression:
        if self.advance() == "lambda_michelson":
            types = self._type_arguments(2)
            self.expect("(")
            code = self.michelson()
            self.expect(")")
            span = self.since(start)
            return Form(span, "lambda_michelson", (Michelson(span, code),), types)
        if self.kind != "<":
            code = self.michelson()
            return Michelson(self.since(start), code)
        (result,), code = self._type_arguments(1), self.michelson()
        self.expect("[")
        arguments = tuple(self.separated(self.simple, ":", "]"))
        return Michelson(self.since(start), code, result, arguments)

    def _match(self, start: int) -> Expression:
        detach = self.advance() == "match_detach"
        subject = self.expression()
        self.expect("with")
        arms: list[tuple[list[Pattern], Expression]] = []
        while self.kind == "|" or not arms:
            patterns = [self._pattern()]
            while self.kind == "|":
                patterns.append(self._pattern())
            self.expect("->")
            arms.append((patterns, self.expression()))
            self.accept(";")
        self.expect("end", "`|` or `end`")
        return Match(self.since(start), subject, arms, detach)

    def _pattern(self) -> Pattern:
        self.expect("|")
        start = self.start()
        names: list[Name] = []
        if self.accept("_"):
            case = "_"
        elif self.accept("["):
            self.expect("]")
            case = "[]"
        elif self.kind == "NAME" and self.peek() == "::":
            names.append(self.name())
            case = str(self.advance())
            names.append(self.name())
        elif self.kind in ("NAME", "some", "none", "left", "right"):
            case = str(self.advance())
            if self.kind == "NAME":
                names.append(self.name())
            elif self.accept("("):
                names = self.separated(self.name, ",", ")")
        else:
            raise self.unexpected("a pattern")
        return Pattern(self.since(start), case, names)
