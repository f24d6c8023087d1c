"""Types patterns, and asks the shared pattern compiler what they leave out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

from sagnac.core.patterns import shapes
from sagnac.core.patterns.coverage import cover
from sagnac.languages.mars.checker.declarations import counted, unknown_name
from sagnac.languages.mars.checker.expressions import (
    ExpressionChecker,
    fresh_instance,
    parameter_types,
)
from sagnac.languages.mars.checker.types import NUM, Applied, Constructor, Type, resolve
from sagnac.languages.mars.numbers import format_number
from sagnac.languages.mars.syntax import tree
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span


def bindings(pattern: tree.Pattern) -> Iterator[tree.Bind]:
    if isinstance(pattern, tree.Bind):
        yield pattern
    elif isinstance(pattern, tree.Deconstruct):
        for arg in pattern.args or ():
            yield from bindings(arg)


def check_pattern(checker: ExpressionChecker, pattern: tree.Pattern, matched: Type) -> None:
    seen = set()
    for bind in bindings(pattern):
        if bind.name in seen:
            raise Refusal.at(
                bind.span,
                f"`{bind.name}` is bound twice in this pattern",
                "a pattern does not compare its parts; use two names and `==`",
            )
        seen.add(bind.name)
    _check(checker, pattern, matched)


def _check(checker: ExpressionChecker, pattern: tree.Pattern, matched: Type) -> None:
    match pattern:
        case tree.Bind(name=name):
            declared = checker.variables[name].type
            checker.agree(matched, declared, pattern.span, f"a value for the variable `{name}`")
        case tree.Number():
            checker.agree(matched, NUM, pattern.span, "a value matched against a number")
        case tree.Deconstruct(name=name):
            constructor = checker.scope.value(name)
            if not isinstance(constructor, Constructor):
                raise unknown_name("constructor", name, pattern.span, checker.scope.value_names())
            pattern.constructor = constructor
            built = fresh_instance(constructor.owner)
            checker.agree(matched, built, pattern.span, f"a value matched against `{name}`")
            _check_arity(pattern, constructor)
            types = parameter_types(constructor, built)
            for arg, type_ in zip(pattern.args or (), types, strict=True):
                _check(checker, arg, type_)


def _check_arity(pattern: tree.Deconstruct, constructor: Constructor) -> None:
    wanted, given = constructor.parameters, pattern.args
    if wanted is None:
        if given is None:
            return
        problem = "is parameterless, so its pattern has no parentheses"
    elif given is not None and len(given) == len(wanted):
        return
    elif wanted:
        problem = f"has {counted(len(wanted), 'parameter')}, not {len(given or ())}"
    else:
        problem = "is nullary, so its pattern has empty parentheses"
    example = _written(constructor, ["_"] * len(wanted or ()))
    raise Refusal.at(pattern.span, f"`{pattern.name}` {problem}", f"write `{example}`")


def coverage(
    patterns: Sequence[tree.Pattern], matched: Type, span: Span
) -> tuple[str | None, tuple[int, ...]]:
    """A value that no pattern matches, if there is one, and the patterns that are never chosen."""
    found = cover([_shape(pattern) for pattern in patterns], span)
    return None if found.missing is None else _describe(found.missing, matched), found.redundant


def _shape(pattern: tree.Pattern) -> shapes.Shape:
    match pattern:
        case tree.Number(value=value):
            return shapes.Constant(value)
        case tree.Deconstruct(constructor=Constructor(index=index, owner=owner), args=args):
            payload = shapes.Fields(tuple([_shape(arg) for arg in args or ()]))
            return shapes.Constructor(index, len(owner.constructors), payload)
    return shapes.Anything()


def _describe(shape: shapes.Shape, type_: Type) -> str:
    match shape, resolve(type_):
        case shapes.Constant(int() | float() as value), _:
            return format_number(value)
        case shapes.OtherThan(values), _:
            return str(next(number for number in count() if number not in values))
        case shapes.Constructor(index, _, payload), Applied() as built:
            constructor = built.data.constructors[index]
            types = parameter_types(constructor, built)
            items = payload.items if isinstance(payload, shapes.Fields) else (payload,) * len(types)
            return _written(constructor, list(map(_describe, items, types)))
    return "_"


def _written(constructor: Constructor, args: list[str]) -> str:
    return constructor.name + ("" if constructor.parameters is None else f"({', '.join(args)})")
