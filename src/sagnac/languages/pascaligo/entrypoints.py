"""The entrypoints that a parameter type has on the chain."""

from __future__ import annotations

from collections.abc import Iterator

from sagnac.core.types import Fork
from sagnac.languages.pascaligo.checking.types import Row, Type, resolve
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Span

MAX_NAME = 31


def entrypoints(parameter: Type, span: Span) -> dict[str, Type]:
    """By name, `default` included. Names that the protocol would reject are refused."""
    found: dict[str, Type] = {}
    unnamed = False
    for name, type_, place in _branches(parameter, False):
        if name is None:
            unnamed = True
            continue
        hint = "rename the constructor, or give it `[@annot:name]`"
        if len(name) > MAX_NAME:
            message = f"an entrypoint's name has at most {MAX_NAME} characters, not {len(name)}"
            raise Refusal.at(place or span, message, hint)
        if name in found:
            raise Refusal.at(place or span, f"the parameter has two entrypoints `{name}`", hint)
        found[name] = type_
    if unnamed and "default" in found:
        raise Refusal.at(span, "with an entrypoint `default`, every other needs a name too")
    found.setdefault("default", parameter)
    return found


def _branches(type_: Type, named: bool) -> Iterator[tuple[str | None, Type, Span | None]]:
    """The annotated branches, and with no name each leaf that lies under no annotation."""
    row = resolve(type_)
    while isinstance(row, Row) and len(row.args) == 1:
        row = resolve(row.args[0])
    if not (isinstance(row, Row) and row.name == "variant"):
        if not named:
            yield None, type_, None
        return
    arrangement = row.arrangement.settled()
    spans = dict(zip(arrangement.order, arrangement.spans, strict=False))
    pending = [arrangement.annotated]
    while pending:
        layout = pending.pop()
        if isinstance(layout, Fork):
            pending += layout.right, layout.left
        elif layout is not None:
            payload = row.args[layout.index]
            if layout.annotation:
                yield layout.annotation, payload, spans.get(layout.index)
            yield from _branches(payload, named or bool(layout.annotation))
