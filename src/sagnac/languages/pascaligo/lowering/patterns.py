"""Checked patterns as the core's."""

from __future__ import annotations

from collections.abc import Callable

from sagnac.core import terms
from sagnac.core import types as core
from sagnac.core.build import WILDCARD
from sagnac.languages.pascaligo.checking.scope import Symbol
from sagnac.languages.pascaligo.checking.types import Row, Type, positions, resolve
from sagnac.languages.pascaligo.syntax import tree

_PREDEFINED = {"None": core.NONE, "Some": core.SOME, "False": core.FALSE, "True": core.TRUE}


def member_index(type_: Type | None, name: str) -> int:
    """The core's index of a field or a constructor."""
    assert type_ is not None
    row = resolve(type_)
    return positions(row.names)[name] if isinstance(row, Row) else _PREDEFINED[name]


def lower_pattern(
    node: tree.Pattern, bind: Callable[[Symbol], terms.Variable] | None
) -> terms.Pattern:
    """Without `bind`, variables become wildcards."""
    match node:
        case tree.NamePattern():
            if node.symbol is None or bind is None:
                return WILDCARD
            return terms.Binding(bind(node.symbol), node.span)
        case tree.AnnotatedPattern():
            return lower_pattern(node.subject, bind)
        case tree.LiteralPattern():
            return terms.LiteralPattern(node.literal.value, node.span)
        case tree.TuplePattern():
            items = [lower_pattern(item, bind) for item in node.items]
            return terms.ProductPattern(tuple(items), node.span)
        case tree.RecordPattern():
            row = node.type and resolve(node.type)
            assert isinstance(row, Row)
            given = {name.text: lower_pattern(part, bind) for name, part in node.fields}
            fields = [given.get(name, WILDCARD) for name in row.names]
            return terms.ProductPattern(tuple(fields), node.span)
        case tree.ListPattern():
            items = [lower_pattern(item, bind) for item in node.items]
            result: terms.Pattern = terms.CasePattern(core.NIL, WILDCARD, node.span)
            if node.rest is not None:
                result = lower_pattern(node.rest, bind)
            for item in reversed(items):
                result = terms.CasePattern(
                    core.CONS, terms.ProductPattern((item, result)), node.span
                )
            return result
        case tree.ConstructorPattern():
            payload = lower_pattern(node.payload, bind) if node.payload else WILDCARD
            if node.name == "Unit" and node.type and not isinstance(resolve(node.type), Row):
                return payload
            return terms.CasePattern(member_index(node.type, node.name), payload, node.span)
