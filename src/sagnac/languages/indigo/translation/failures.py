"""The value that an exception or a message fails with."""

from __future__ import annotations

import ast

from sagnac.core import build as b
from sagnac.core.terms import Term
from sagnac.languages.indigo import declaring
from sagnac.languages.indigo.declaring import annotations_of
from sagnac.languages.indigo.translation.constants import lift
from sagnac.languages.indigo.translation.context import Context, Host, Items
from sagnac.languages.indigo.translation.places import evaluated
from sagnac.languages.indigo.translation.resolving import class_member, host_value
from sagnac.languages.indigo.translation.signatures import (
    Signature,
    argument,
    arguments,
    plain_arguments,
)
from sagnac.languages.indigo.types import refuse_hooks, require
from sagnac.source.text import Span


def is_error(cx: Context, node: ast.expr) -> bool:
    found = host_value(cx, node.func if isinstance(node, ast.Call) else node)
    return isinstance(found, type) and issubclass(found, BaseException)


def failure_value(cx: Context, given: ast.expr | Host, span: Span) -> Term:
    """Evaluated only on the way to a failure, so nothing that it does is known afterwards."""
    with cx.setting(flow=cx.flow, held=[]):
        if isinstance(given, ast.expr) and is_error(cx, given):
            call = given if isinstance(given, ast.Call) else ast.Call(given, [], [])
            value = _exception(cx, ast.copy_location(call, given), span)
        else:
            value = argument(cx, given, None, span)
    require("pushable", value.type, span)
    return value


def _exception(cx: Context, call: ast.Call, span: Span) -> Term:
    cls = host_value(cx, call.func)
    name = lift(cx, cls.__name__, None, span)
    if not issubclass(cls, declaring.Error) or cls is declaring.Error:
        parts = [cx.expression(each) for each in plain_arguments(cx, call, 0, 99)]
        return b.tuple_of(*parts, span=span) if len(parts) > 1 else parts[0] if parts else name
    refuse_hooks(cls, span)
    fields = list(annotations_of(cls))
    defaults = {each: found.value for each in fields if (found := class_member(cls, each))}
    setup: Items = []
    given = {
        field: evaluated(argument(cx, each, cx.types.of_member(cls, field, span), span), setup)
        for field, each in arguments(cx, call, Signature(cls.__name__, fields, defaults)).items()
    }
    return b.block(setup, b.tuple_of(name, *[given[field] for field in fields])) if fields else name
