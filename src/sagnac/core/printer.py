"""The core as text, for people: `--emit core`, the stepper's lines and the verifier's messages.

A variable that would hide another of its name is printed with a number: `x`, `x'2`.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar, assert_never

from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.contract import Contract
from sagnac.core.patterns.typed import bound_variables
from sagnac.core.terms import Pattern, Scalar, Term, Variable
from sagnac.core.types import Type
from sagnac.core.variables import free_variables, lambda_variables
from sagnac.michelson.micheline import Int
from sagnac.michelson.printer import to_line

_T = TypeVar("_T")

_INFIX = {
    "ADD": "+", "SUB": "-", "MUL": "*", "CONCAT": "^", "CONS": "#",
    "EQ": "=", "NEQ": "=/=", "LT": "<", "GT": ">", "LE": "<=", "GE": ">=",
}  # fmt: skip
_SUFFIXES = {"int": "", "string": "", "bytes": "", "nat": "n", "mutez": "mutez"}
_TYPE_IS_STATED = ("UNPACK", "CONTRACT", "VIEW", "CAST", "SELF", "SAPLING_EMPTY_STATE")
_OPEN_ENDED = (c.Lambda, c.Match, c.While, c.ForEach, c.MapEach, c.Iterate, c.Assign, c.Ascribe)


def show_type(type_: Type) -> str:
    args = [show_type(arg) for arg in type_.args]
    if isinstance(type_, t.Variant):
        cases = zip(type_.names, type_.args, args, strict=True)
        written = [name if arg is t.UNIT else f"{name} of {text}" for name, arg, text in cases]
        return f"[{' | '.join(written)}]"
    if isinstance(type_, t.Product):
        if type_.is_tuple:
            return f"({' * '.join(args)})"
        return f"record [{'; '.join(map('{} : {}'.format, type_.names, args))}]"
    if type_.name == "lambda":
        return f"({args[0]} -> {args[1]})"
    if type_.memo_size is not None:
        args = [str(type_.memo_size)]
    return f"{type_.name}({', '.join(args)})" if args else type_.name


def show_line(term: Term) -> str:
    """A term on one line."""
    return "".join(show_around(term, None))


def show_around(term: Term, part: Term | None) -> tuple[str, str, str]:
    """A term on one line, cut before and after the sub-term that is `part`."""
    printer = _Printer(term, one_line=True, marked=part)
    printer.term(term)
    parts, (start, end) = printer.parts, printer.mark
    return "".join(parts[:start]), "".join(parts[start:end]), "".join(parts[end:])


def show_pattern(pattern: Pattern, type_: Type) -> str:
    printer = _Printer(None)
    printer.pattern(pattern, type_)
    return "".join(printer.parts)


def show_contract(contract: Contract) -> str:
    printer = _Printer(None)
    printer.contract(contract)
    return "".join(printer.parts)


def _scalar(value: Scalar, type_: Type) -> str:
    if value is None:
        return "unit"
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int):
        text = to_line(Int(value))
    else:
        text = json.dumps(value) if isinstance(value, str) else f"0x{value.hex()}"
    suffix = _SUFFIXES.get(type_.name)
    return f"{type_.name}({text})" if suffix is None else text + suffix


def _path(type_: Type, path: Sequence[int]) -> str:
    text = ""
    for index in path:
        text += f".{type_.names[index] if isinstance(type_, t.Product) else index}"
        type_ = type_.args[index]
    return text


def _is_infix(term: Term) -> bool:
    return isinstance(term, c.Builtin) and term.name in _INFIX and len(term.args) == 2


def _branches(term: c.Match) -> tuple[Term, Term] | None:
    """The two sides of a match that is a plain `if`."""
    match [arm.pattern for arm in term.arms]:
        case [c.CasePattern(t.TRUE, c.Wildcard()), c.CasePattern(t.FALSE, c.Wildcard())]:
            if term.subject.type is t.BOOL:
                return term.arms[0].body, term.arms[1].body
    return None


class _Printer:
    def __init__(
        self, whole: Term | None, *, one_line: bool = False, marked: Term | None = None
    ) -> None:
        self.parts: list[str] = []
        self.mark = (0, 0)
        self._write = self.parts.append
        self._one_line = one_line
        self._marked = marked
        self._depth = 0
        self._names: dict[Variable, str] = {}
        self._visible: Counter[str] = Counter()
        self._hidden: list[tuple[Variable, str]] = []
        if whole is not None:
            self._bind(free_variables(whole))

    def contract(self, contract: Contract) -> None:
        self._write(f"parameter {show_type(contract.parameter)}")
        self._line(f"storage {show_type(contract.storage)}")
        with self._scope(()):
            for declaration in contract.declarations:
                self._line("")
                self._let(declaration)
            self._line("main = ")
            self.term(contract.main)
            for view in contract.views:
                self._line(f"view {json.dumps(view.name)} = ")
                self.term(view.function)

    def pattern(self, pattern: Pattern, type_: Type) -> None:
        match pattern:
            case c.Wildcard():
                self._write("_")
            case c.Binding(variable):
                self._write(("var " if variable.mutable else "") + self._name(variable))
            case c.LiteralPattern(value):
                self._write(_scalar(value, type_))
            case c.ProductPattern(fields):
                self._product(type_, list(enumerate(fields)), self.pattern)
            case c.CasePattern(index, payload):
                name, inner = t.cases_of(type_)[index]
                self._write(name)
                if inner is not t.UNIT or isinstance(payload, c.Binding):
                    self._write("(")
                    self.pattern(payload, inner)
                    self._write(")")

    def term(self, term: Term) -> None:
        start = len(self.parts)
        self._term(term)
        if term is self._marked:
            self.mark = start, len(self.parts)

    def _term(self, term: Term) -> None:
        write, spell = self._write, self._spell
        match term:
            case c.Literal():
                write(_scalar(term.value, term.type))
            case c.Encoded():
                write(f"michelson({to_line(term.node)})")
            case c.Var():
                write(self._name(term.variable))
            case c.Skip():
                write("skip")
            case c.Builtin():
                self._builtin(term)
            case c.Lambda():
                self._lambda(term)
            case c.Apply():
                self._operand(term.function)
                self._argument(term.argument)
            case c.Block():
                self._block(term)
            case c.Build():
                self._product(term.type, term.fields, lambda field, _: self.term(field))
            case c.Access():
                self._operand(term.subject)
                write(_path(term.subject.type, (term.index,)))
            case c.Update():
                self._operand(term.subject)
                spell(f" with [{_path(term.type, term.path)[1:]} = ", term.value, "]")
            case c.Collection():
                self._listed(f"{term.type.name} [", term.items, self.term, "; ", "]")
            case c.Mapping():
                opening = f"{term.type.name} ["
                self._listed(opening, term.entries, lambda e: spell(e[0], " -> ", e[1]), "; ", "]")
            case c.Lookup():
                self._operand(term.subject)
                spell("[", term.key, "]")
            case c.Construct():
                name, payload = t.cases_of(term.type)[term.index]
                write(name)
                if payload is not t.UNIT or name == "Some" or type(term.payload) is not c.Literal:
                    self._argument(term.payload)
            case c.Match():
                self._match(term)
            case c.While():
                spell("while ", term.condition, " do ", term.body)
            case c.ForEach() | c.MapEach():
                keyword = "for " if isinstance(term, c.ForEach) else "each "
                self._loop(keyword, term, t.item_of(term.subject.type), " in ", term.subject)
            case c.Iterate():
                self._loop("iterate ", term, term.initial.type, " from ", term.initial)
            case c.Assign():
                place = self._name(term.variable) + _path(term.variable.type, term.path)
                spell(f"{place} := ", term.value)
            case c.Ascribe():
                self._operand(term.subject)
                write(f" as {show_type(term.type)}")
            case c.Embedded():
                self._listed(f"michelson {to_line(term.code)}(", term.args, self.term, ", ", ")")
            case c.Originate():
                self._originate(term)
            case _:
                assert_never(term)

    def _builtin(self, term: c.Builtin) -> None:
        if _is_infix(term):
            self._operand(term.args[0])
            self._write(f" {_INFIX[term.name]} ")
            self._operand(term.args[1])
            return
        name = term.name if term.detail is None else f"{term.name}%{term.detail}"
        if term.name in _TYPE_IS_STATED:
            name += f"<{show_type(term.type)}>"
        self._listed(f"{name}(", term.args, self.term, ", ", ")")

    def _lambda(self, term: c.Lambda) -> None:
        with self._scope(lambda_variables(term)):
            self._write("inline fun " if term.inline else "fun ")
            self._write("(" if term.itself is None else f"{self._name(term.itself)} (")
            self.pattern(c.Binding(term.parameter), term.parameter.type)
            self._spell(f" : {show_type(term.parameter.type)}) -> ", term.body)

    def _block(self, block: c.Block) -> None:
        self._write("{")
        rest: Term = block
        with self._scope(()), self._indented():
            while isinstance(rest, c.Block) and (rest is block or rest is not self._marked):
                for item in rest.items:
                    self._line("")
                    if isinstance(item, c.Let):
                        self._let(item)
                    else:
                        self.term(item)
                    self._write(";")
                rest = rest.result
            self._line("")
            self.term(rest)
        self._line("}")

    def _let(self, let: c.Let) -> None:
        mutable = isinstance(let.pattern, c.Binding) and let.pattern.variable.mutable
        self._write("" if mutable else "let ")
        self._bind_after(let.pattern, let.value.type, " := " if mutable else " = ", let.value)

    def _loop(
        self, keyword: str, loop: c.ForEach | c.MapEach | c.Iterate, item: Type, word: str, on: Term
    ) -> None:
        self._write(keyword)
        with self._scope(()):
            self._bind_after(loop.pattern, item, word, on)
            self._spell(" do ", loop.body)

    def _bind_after(self, pattern: Pattern, type_: Type, word: str, value: Term) -> None:
        """The pattern is written before the value, but is not in scope in it."""
        with self._scope(bound_variables(pattern)):
            self.pattern(pattern, type_)
        self._spell(word, value)
        self._bind(bound_variables(pattern))

    def _match(self, term: c.Match) -> None:
        if branches := _branches(term):
            self._spell("if ", term.subject, " then ", branches[0], " else ", branches[1])
            return
        self._spell("match ", term.subject, " {")
        with self._indented():
            for arm in term.arms:
                self._line("| ")
                with self._scope(bound_variables(arm.pattern)):
                    self.pattern(arm.pattern, term.subject.type)
                    self._spell(" -> ", arm.body)
        self._line("}")

    def _originate(self, term: c.Originate) -> None:
        if isinstance(term.script, Contract):
            self._write("originate {")
            with self._indented():
                self._line("")
                self.contract(term.script)
            self._line("}")
        else:
            self._write(f"originate {to_line(term.script)}")
        self._listed("(", term.args, self.term, ", ", ")")

    def _product(
        self, type_: Type, fields: Sequence[tuple[int, _T]], show: Callable[[_T, Type], None]
    ) -> None:
        plain = type_.name == "tuple" and all(at == field[0] for at, field in enumerate(fields))

        def field(entry: tuple[int, _T]) -> None:
            self._write("" if plain else f"{_path(type_, entry[:1])[1:]} = ")
            show(entry[1], type_.args[entry[0]])

        if plain:
            self._listed("(", fields, field, ", ", ")")
        else:
            self._listed("record [", fields, field, "; ", "]")

    def _argument(self, term: Term) -> None:
        if term.type.name == "tuple" and isinstance(term, c.Build):
            self.term(term)
        else:
            self._spell("(", term, ")")

    def _operand(self, term: Term) -> None:
        negative = isinstance(term, c.Literal) and isinstance(term.value, int) and term.value < 0
        if negative or isinstance(term, (c.Update, *_OPEN_ENDED)) or _is_infix(term):
            self._spell("(", term, ")")
        else:
            self.term(term)

    def _listed(
        self, opening: str, items: Iterable[_T], show: Callable[[_T], None], gap: str, closing: str
    ) -> None:
        self._write(opening)
        for position, item in enumerate(items):
            self._write(gap if position else "")
            show(item)
        self._write(closing)

    def _spell(self, *parts: str | Term) -> None:
        for part in parts:
            if isinstance(part, str):
                self._write(part)
            else:
                self.term(part)

    def _line(self, text: str) -> None:
        # Indentation stops growing, or a long chain of nested terms would print quadratically.
        self._write((" " if self._one_line else "\n" + "  " * min(self._depth, 40)) + text)

    @contextmanager
    def _indented(self) -> Iterator[None]:
        self._depth += 1
        yield
        self._depth -= 1

    def _name(self, variable: Variable) -> str:
        return self._names.get(variable, variable.name)

    def _bind(self, variables: Iterable[Variable]) -> None:
        for variable in variables:
            self._hidden.append((variable, self._name(variable)))
            self._visible[variable.name] += 1
            number = self._visible[variable.name]
            self._names[variable] = variable.name + (f"'{number}" if number > 1 else "")

    @contextmanager
    def _scope(self, variables: Iterable[Variable]) -> Iterator[None]:
        outside = len(self._hidden)
        self._bind(variables)
        yield
        while len(self._hidden) > outside:
            variable, name = self._hidden.pop()
            self._names[variable] = name
            self._visible[variable.name] -= 1
