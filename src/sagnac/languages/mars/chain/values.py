"""Values, between the evaluator's form and the core's."""

from __future__ import annotations

from typing import Any

from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.languages.mars.chain import data
from sagnac.languages.mars.checker import types as m
from sagnac.languages.mars.checker.expressions import parameter_types
from sagnac.languages.mars.evaluator.values import format_value
from sagnac.source.text import Span

_STRING_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n"})


def show_value(value: c.Term, type_: m.Type) -> str:
    return format_value(_from_core(value, type_))


def show_untyped(value: c.Term) -> str:
    """A value whose Mars type is not known. A script fails only with a string."""
    if isinstance(value, c.Literal) and isinstance(value.value, str):
        return f'"{value.value.translate(_STRING_ESCAPES)}"'
    from sagnac.core.printer import show_line

    return show_line(value)


def _from_core(value: c.Term, type_: m.Type) -> object:
    type_ = m.resolve(type_)
    if not isinstance(type_, m.Applied):
        return lambda: None  # all functions print alike
    constructors = type_.data.constructors
    if not constructors:
        assert isinstance(value, c.Literal)
        return value.value
    constructor = constructors[0]
    if len(constructors) > 1 and isinstance(value, c.Collection):
        result: list[Any] = [constructors[t.NIL]]
        for item in reversed(value.items):
            result = [constructors[t.CONS], _from_core(item, type_.args[0]), result]
        return result
    if len(constructors) > 1:
        assert isinstance(value, c.Construct)
        constructor, value = constructors[value.index], value.payload
    types = parameter_types(constructor, type_)
    fields = [value]
    if len(types) > 1:
        assert isinstance(value, c.Build)
        fields = [field for _, field in sorted(value.fields, key=lambda each: each[0])]
    return [constructor, *map(_from_core, fields, types)]


def to_core(value: Any, type_: t.Type, span: Span) -> c.Term:
    """A value of the evaluator as a term, for a variable of the prompt."""
    if callable(value):
        raise data.off_chain(span, "functions that the evaluator made", "name it with `def`")
    if isinstance(value, float):
        raise data.off_chain(span, "fractions")
    if isinstance(value, int):
        return c.Literal(int(value), t.INT, span)
    if type_.name != "list" or len(value[0].owner.constructors) == 1:
        types = data.field_types(value[0], type_)
        fields = [to_core(*each, span) for each in zip(value[1:], types, strict=True)]
        return data.construct(value[0], fields, type_, span)
    items: dict[int, c.Term] = {}
    while value[0].index == t.CONS:
        if id(value) in items:
            raise data.off_chain(span, "lists that contain themselves")
        items[id(value)] = to_core(value[1], type_.args[0], span)
        value = value[2]
    return c.Collection(tuple(items.values()), type_, span)
