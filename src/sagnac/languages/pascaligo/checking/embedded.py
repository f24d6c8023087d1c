"""Reads and checks the Michelson that a program embeds."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.core import types as core
from sagnac.core.layout import stack_type
from sagnac.languages.pascaligo.syntax import tree
from sagnac.michelson.checker.constants import expand_constants, register
from sagnac.michelson.checker.scripts import check_code
from sagnac.michelson.micheline import Node, Seq
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.types import Type
from sagnac.source.diagnostics import Diagnostic, Diagnostics, Refusal
from sagnac.source.text import Source, Span


def _relocated(refusal: Refusal, origin: Span | None, whole: Span) -> list[Diagnostic]:
    """Errors in the embedded text, at their places in the file."""
    found = []
    for error in refusal.errors:
        span, hint = whole, error.hint
        if error.span is not None and origin is not None:
            end = min(origin.start + error.span.end, origin.end)
            span = Span(origin.source, min(origin.start + error.span.start, end), end)
        elif error.span is not None and hint is None:
            hint = f"it is at `{error.span.source.line_text(error.span.line).strip()[:80]}`"
        found.append(Diagnostic("error", f"in embedded Michelson: {error.message}", span, hint))
    return found


def read_code(node: tree.Michelson, diagnostics: Diagnostics) -> Seq | None:
    try:
        code = parse_expression(Source("embedded Michelson", node.text))
    except Refusal as refusal:
        diagnostics.extend(_relocated(refusal, node.origin, node.span))
        return None
    if not isinstance(code, Seq) or "{" not in node.text:
        diagnostics.error(node.span, "embedded Michelson must be a sequence, in braces")
        return None
    return code


def _expanded(code: Seq, constants: Sequence[str]) -> Node:
    table: dict[str, Node] = {}
    for text in constants:
        register(table, parse_expression(Source("<constant>", text)))
    return expand_constants(code, table)[0]


def _passes_as_legacy(code: Seq, parameter: Type) -> bool:
    try:
        check_code(code, [parameter], legacy=True)
    except Refusal:
        return False
    return True


def code_test(
    node: tree.Michelson, legacy: bool, constants: Sequence[str]
) -> Callable[[core.Type, Span], None]:
    """The test that the code has a function's type."""

    def test(type_: core.Type, span: Span) -> None:
        assert node.code is not None
        parameter, result = map(stack_type, type_.args)
        try:
            after = check_code(_expanded(node.code, constants), [parameter], legacy=legacy).after
        except Refusal as refusal:
            errors = _relocated(refusal, node.origin, span)
            if not legacy and _passes_as_legacy(node.code, parameter):
                hint = "the protocol has since dropped this; --legacy accepts it"
                errors = [Diagnostic("error", errors[0].message, errors[0].span, hint)]
            raise Refusal(errors) from None
        if after is not None and list(after) != [result]:
            left = " : ".join(map(repr, after)) or "nothing"
            raise Refusal.at(span, f"this Michelson leaves `{left}`, but `{result!r}` is expected")

    return test
