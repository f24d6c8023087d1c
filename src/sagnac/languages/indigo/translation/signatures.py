"""What a function or a class takes, and which argument of a call goes where."""

from __future__ import annotations

import ast
from types import FunctionType
from typing import Any

from sagnac.core.terms import Term
from sagnac.core.types import Type
from sagnac.languages.indigo.translation.constants import exactly, lift
from sagnac.languages.indigo.translation.context import Context, Host
from sagnac.source.diagnostics import did_you_mean
from sagnac.source.structs import Struct, field
from sagnac.source.text import Span


class Signature(Struct, frozen=True):
    name: str
    positional: list[str]
    defaults: dict[str, Any] = field(default_factory=dict)
    keyword_only: list[str] = field(default_factory=list)
    positional_only: int = 0


def signature_of(function: FunctionType) -> Signature:
    code = function.__code__
    count = code.co_argcount
    positional = list(code.co_varnames[:count])
    defaults = dict(zip(positional[::-1], (function.__defaults__ or ())[::-1], strict=False))
    keyword_only = list(code.co_varnames[count : count + code.co_kwonlyargcount])
    defaults |= function.__kwdefaults__ or {}
    return Signature(function.__name__, positional, defaults, keyword_only, code.co_posonlyargcount)


def arguments(
    cx: Context, call: ast.Call, signature: Signature, given: int = 0
) -> dict[str, ast.expr | Host]:
    """By parameter, in the order of evaluation. The first `given` parameters are left out."""
    positional = signature.positional[given:]
    for each in (*call.args, *call.keywords):
        if isinstance(each, ast.Starred) or (isinstance(each, ast.keyword) and not each.arg):
            cx.refuse(each, "arguments cannot be unpacked", "pass them one by one")
    if len(call.args) > len(positional):
        cx.refuse(
            call,
            f"`{signature.name}` takes {len(positional)} by position, not {len(call.args)}",
        )
    bound: dict[str, ast.expr | Host] = dict(zip(positional, call.args, strict=False))
    named = signature.positional[max(given, signature.positional_only) :] + signature.keyword_only
    for keyword in call.keywords:
        name = keyword.arg or ""
        if name not in named:
            cx.refuse(keyword, f"`{signature.name}` takes no `{name}=`", did_you_mean(name, named))
        if name in bound:
            cx.refuse(keyword, f"`{name}` is given twice")
        bound[name] = keyword.value
    for name in positional + signature.keyword_only:
        if name not in bound:
            if name not in signature.defaults:
                cx.refuse(call, f"`{signature.name}` also needs `{name}`")
            bound[name] = Host(signature.defaults[name])
    return bound


def argument(cx: Context, given: ast.expr | Host, type_: Type | None, span: Span) -> Term:
    if isinstance(given, Host):
        return exactly(cx, given.value, type_, span) if type_ else lift(cx, given.value, None, span)
    return cx.check(given, type_) if type_ else cx.expression(given)


def plain_arguments(cx: Context, call: ast.Call, least: int, most: int) -> list[ast.expr]:
    if call.keywords or not least <= len(call.args) <= most:
        count = least if least == most else f"{least} or more" if most > 3 else f"{least} to {most}"
        cx.refuse(
            call, f"in a contract `{ast.unparse(call.func)}` takes {count} by position, and no more"
        )
    return call.args
