"""Lambdas to pass to a contract. They show what they were given, by their result or by failing."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

from sagnac.michelson import types
from sagnac.michelson.checker.scripts import check_value
from sagnac.michelson.micheline import Int, Node, Prim, Seq
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import to_micheline
from sagnac.michelson.values import Value


class _Unbuildable(Exception):
    """No code makes a value of the type out of nothing."""


class LambdaWriter:
    def __init__(
        self, random: Random, literal: Callable[[Type], Value], inhabited: Callable[[Type], bool]
    ) -> None:
        self._random = random
        self._literal = literal
        self._inhabited = inhabited
        self._fields: list[tuple[Type, list[Node]]] = []

    def write(self, type_: Type) -> Value:
        argument, result = type_.args
        self._fields = _fields(argument) if argument.duplicable else []
        draw = self._random.random()
        if draw < 0.15:
            return _checked(self._failing(), type_)
        if argument is result and not self._fields and draw < 0.7:
            return _checked([], type_)
        try:
            return _checked([*self._build(result, 1), Prim("SWAP"), Prim("DROP")], type_)
        except _Unbuildable:
            return _checked(self._failing(), type_)

    def constant(self, type_: Type) -> Value:
        """A lambda that ignores its argument."""
        try:
            return _checked([Prim("DROP"), *self._build(type_.args[1], 0)], type_)
        except _Unbuildable:
            return _checked(self._failing(), type_)

    def _failing(self) -> list[Node]:
        shown = [path for field, path in self._fields if field.pushable]
        if not shown:
            return [Prim("UNIT"), Prim("FAILWITH")]
        whole_argument = not shown[0]
        return [*([] if whole_argument else self._random.choice(shown)), Prim("FAILWITH")]

    def _push(self, type_: Type) -> Node:
        return Prim("PUSH", [types.to_micheline(type_), to_micheline(self._literal(type_), type_)])

    def _build(self, type_: Type, depth: int) -> list[Node]:
        """Code that pushes a value of the type, when the argument is `depth`th on the stack."""
        name, args = type_.name, type_.args
        paths = [path for field, path in self._fields if field is type_]
        if paths and (self._random.random() < 0.8 or not type_.pushable):
            code = [Prim("DUP", [Int(depth)]), *self._random.choice(paths)]
            if name in ("int", "nat"):
                step = Int(self._random.randrange(1, 9))
                code += [Prim("PUSH", [Prim("nat"), step]), Prim("ADD")]
            return code
        ordered = [
            field for field in self._fields if field[0].comparable and self._inhabited(field[0])
        ]
        if name == "bool" and ordered and self._random.random() < 0.7:
            field, path = self._random.choice(ordered)
            test = Prim(self._random.choice(("LE", "GE")))
            return [Prim("DUP", [Int(depth)]), *path, self._push(field), Prim("COMPARE"), test]
        if name == "pair":
            return [*self._build(args[1], depth), *self._build(args[0], depth + 1), Prim("PAIR")]
        if type_.pushable and self._inhabited(type_):
            return [self._push(type_)]
        if name == "operation":
            return [*self._build(types.option(types.KEY_HASH), depth), Prim("SET_DELEGATE")]
        if name == "or":
            return [*self._build(args[0], depth), Prim("LEFT", [types.to_micheline(args[1])])]
        empty = {"list": "NIL", "option": "NONE", "map": "EMPTY_MAP", "big_map": "EMPTY_BIG_MAP"}
        if name not in empty:
            raise _Unbuildable
        code = [Prim(empty[name], map(types.to_micheline, args))]
        if name == "list" and args[0] is types.OPERATION and self._random.random() < 0.5:
            code += [*self._build(args[0], depth + 1), Prim("CONS")]
        return code


def _fields(type_: Type) -> list[tuple[Type, list[Node]]]:
    """The type and those inside its pairs, each with the code that reaches it."""
    found: list[tuple[Type, list[Node]]] = [(type_, [])]
    for part, path in found:
        if part.name == "pair":
            found += [(part.args[0], [*path, Prim("CAR")]), (part.args[1], [*path, Prim("CDR")])]
    return found


def _checked(code: list[Node], type_: Type) -> Value:
    return check_value(Seq(code), type_, legacy=True)
