"""Core values and patterns as Python that can be read back."""

from __future__ import annotations

import json

from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.types import Type
from sagnac.languages.indigo.types import field_names, is_union, spell
from sagnac.michelson import domain
from sagnac.michelson.printer import to_line


def show_value(value: c.Term) -> str:
    type_ = value.type
    match value:
        case c.Literal():
            return _scalar(value.value, type_)
        case c.Build():
            parts = [show_value(part) for _, part in sorted(value.fields, key=lambda f: f[0])]
            return _product(parts, type_)
        case c.Construct() if type_ is t.option(t.UNIT):
            return "Unit()" if value.index else "None"
        case c.Construct():
            return _case(value.index, show_value(value.payload), type_)
        case c.Collection():
            items = ", ".join(map(show_value, value.items))
            return f"[{items}]" if type_.name == "list" else f"{{{items}}}" if items else "set()"
        case c.Mapping():
            entries = ", ".join(f"{show_value(k)}: {show_value(v)}" for k, v in value.entries)
            if type_.name == "map":
                return f"{{{entries}}}"
            return f"BigMap({{{entries}}})" if entries else "BigMap()"
        case c.Encoded():
            return f"michelson({to_line(value.node)!r})"
    return f"<{spell(type_)}>"


def show_pattern(pattern: c.Pattern, type_: Type) -> str:
    match pattern:
        case c.LiteralPattern():
            return _scalar(pattern.value, type_)
        case c.ProductPattern():
            return _product(list(map(show_pattern, pattern.fields, type_.args)), type_)
        case c.CasePattern() if type_.name == "list":
            items = []
            while isinstance(pattern, c.CasePattern) and pattern.index == t.CONS:
                head, pattern = getattr(pattern.payload, "fields", (c.Wildcard(), c.Wildcard()))
                items.append(show_pattern(head, type_.args[0]))
            return f"[{', '.join(items + ['*_'] * (not isinstance(pattern, c.CasePattern)))}]"
        case c.CasePattern():
            inner = t.cases_of(type_)[pattern.index][1]
            payload = show_pattern(pattern.payload, inner)
            if payload == "_" and inner.name == "record":
                payload = f"{spell(inner)}()"
            return _case(pattern.index, payload, type_)
    return "_"


def _product(parts: list[str], type_: Type) -> str:
    if type_.name == "tuple":
        return f"({', '.join(parts)})"
    fields = zip(field_names(type_), parts, strict=False)
    return f"{spell(type_)}({', '.join(f'{name}={part}' for name, part in fields)})"


def _case(index: int, payload: str, type_: Type) -> str:
    name, inner = t.cases_of(type_)[index]
    if type_.name == "option":
        return payload if index == t.SOME else "None"
    if is_union(type_) and name == spell(inner):
        return payload
    if type_ is t.BOOL or field_names(type_):
        return name.replace("'", "")
    return f"{name}({'' if inner is t.UNIT else payload})"


def _scalar(value: c.Scalar, type_: Type) -> str:
    if type_ is t.TIMESTAMP and isinstance(value, int) and domain.has_date(value):
        value = domain.format_timestamp(value)
    if isinstance(value, bytes):
        return 'b"' + "".join(f"\\x{byte:02x}" for byte in value) + '"'
    text = json.dumps(value) if isinstance(value, str) else str(value)
    return (
        text if type_.name in ("unit", "bool", "int", "nat", "string") else f"{type_.name}({text})"
    )
