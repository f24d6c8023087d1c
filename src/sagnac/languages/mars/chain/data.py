"""How Mars's types and constructors are held on the chain.

`Num` is `int`, `List` is `list` and `Maybe` is `option`. A constructor's parameters make a right
comb of pairs, and a type's constructors a right comb of `or`s, so Michelson orders values as Mars
does.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.languages.mars.checker import types as m
from sagnac.languages.mars.checker.library import in_library, prelude
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

Instance = Mapping[m.Parameter, t.Type]

ARRAYS = "arrays and strings"


def off_chain(span: Span | None, things: str, hint: str | None = None) -> Refusal:
    return Refusal.at(span, f"{things} do not exist on the chain", hint)


class Representations:
    def __init__(self) -> None:
        self._known: dict[tuple[m.DataType, tuple[t.Type, ...]], t.Type] = {}
        self._open: set[m.DataType] = set()

    def of(self, type_: m.Type, instance: Instance, span: Span) -> t.Type:
        """The core type. One that inference left open has no values, so any will do."""
        done: dict[m.Type, t.Type] = {}

        def convert(part: m.Type) -> t.Type:
            part = m.resolve(part)
            if part not in done:
                done[part] = convert_new(part)
            return done[part]

        def convert_new(part: m.Type) -> t.Type:
            match part:
                case m.Parameter():
                    return instance[part]
                case m.Function(parameters, result, effect):
                    if m.resolve(effect) is m.IO:
                        raise off_chain(span, "input and output")
                    return t.function(packed_type(list(map(convert, parameters))), convert(result))
                case m.Applied(data, args):
                    return self._data(data, tuple(map(convert, args)), span)
            return t.UNIT

        return convert(type_)

    def _data(self, data: m.DataType, args: tuple[t.Type, ...], span: Span) -> t.Type:
        if data is m.NUM.data:
            return t.INT
        if data is m.ARRAY:
            raise off_chain(span, ARRAYS, "use a `List`")
        if data is prelude().types["List"]:
            return t.list_of(*args)
        if data is prelude().types["Maybe"]:
            return t.option(*args)
        if data in self._open:
            raise off_chain(span, f"recursive types, such as `{data.name}`,", "only `List` does")
        if (data, args) not in self._known:
            self._open.add(data)
            try:
                self._known[data, args] = self._declared(data, args, span)
            finally:
                self._open.remove(data)
        return self._known[data, args]

    def _declared(self, data: m.DataType, args: tuple[t.Type, ...], span: Span) -> t.Type:
        instance = dict(zip(data.parameters, args, strict=True))
        payloads = [self._payload(each, instance, span) for each in data.constructors]
        if len(payloads) == 1:
            return payloads[0]
        names = [each.name for each in data.constructors]
        leaves = [t.Leaf(index, entrypoint_name(name)) for index, name in enumerate(names)]
        return t.variant(names, payloads, t.comb(leaves))

    def _payload(self, constructor: m.Constructor, instance: Instance, span: Span) -> t.Type:
        fields = [self.of(each, instance, span) for each in constructor.parameters or ()]
        if len(fields) < 2 or in_library(constructor.span):
            return packed_type(fields)
        names = {place: name for name, place in constructor.places.items()}
        leaves = [t.Leaf(place, names.get(place)) for place in range(len(fields))]
        return t.tuple_type(fields, t.comb(leaves))


def entrypoint_name(constructor: str) -> str:
    return constructor[0].lower() + constructor[1:]


def packed_type(types: Sequence[t.Type]) -> t.Type:
    """Any number of parameters as one."""
    return t.tuple_type(types) if len(types) > 1 else types[0] if types else t.UNIT


def packed(values: Sequence[c.Term], type_: t.Type, span: Span | None = None) -> c.Term:
    return b.product(type_, values, span) if len(values) > 1 else values[0] if values else b.UNIT


def packed_pattern(parts: Sequence[c.Pattern]) -> c.Pattern:
    return c.ProductPattern(tuple(parts)) if len(parts) > 1 else parts[0] if parts else b.WILDCARD


def unpacked_types(type_: t.Type, count: int) -> Sequence[t.Type]:
    return type_.args if count > 1 else [type_] * count


def payload_type(constructor: m.Constructor, type_: t.Type) -> t.Type:
    alone = len(constructor.owner.constructors) == 1
    return type_ if alone else t.cases_of(type_)[constructor.index][1]


def field_types(constructor: m.Constructor, type_: t.Type) -> Sequence[t.Type]:
    return unpacked_types(payload_type(constructor, type_), len(constructor.parameters or ()))


def construct(
    constructor: m.Constructor, fields: Sequence[c.Term], type_: t.Type, span: Span | None
) -> c.Term:
    if constructor.owner is prelude().types["List"]:
        return b.builtin("CONS", *fields, span=span) if fields else c.Collection((), type_, span)
    payload = packed(fields, payload_type(constructor, type_), span)
    if len(constructor.owner.constructors) == 1:
        return payload
    return c.Construct(constructor.index, payload, type_, span)


def deconstruct(constructor: m.Constructor, fields: Sequence[c.Pattern]) -> c.Pattern:
    payload = packed_pattern(fields)
    if len(constructor.owner.constructors) == 1:
        return payload
    return c.CasePattern(constructor.index, payload)


def placeholder(type_: t.Type) -> c.Term:
    """Some value of the type, for a variable that is sure to be assigned before it is read."""
    match type_.name:
        case "int":
            return c.Literal(0, type_)
        case "list":
            return c.Collection((), type_)
        case "tuple":
            return b.product(type_, [placeholder(field) for field in type_.args])
        case "option" | "variant":
            return c.Construct(0, placeholder(t.cases_of(type_)[0][1]), type_)
        case "lambda":
            return b.function(c.Variable("unused", type_.args[0]), b.fail(b.UNIT, type_.args[1]))
    return b.UNIT
