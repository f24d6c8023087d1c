"""LIGO's rules for laying out records and variants, and for annotating them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sagnac.core import types as core
from sagnac.languages.pascaligo.checking.types import Arrangement, Row, Type, positions
from sagnac.source.text import Span

OR_NAMES = ("M_left", "M_right")


def starting_small(name: str) -> str:
    return name[:1].lower() + name[1:]


def default_annotation(kind: str, name: str) -> str | None:
    if kind == "tuple" or name in OR_NAMES:
        return None
    return starting_small(name) if kind == "variant" else name


def arrange(
    kind: str,
    declared: Sequence[str],
    comb: bool = False,
    annotations: Mapping[str, str] | None = None,
    spans: Sequence[Span] = (),
) -> tuple[tuple[str, ...], Arrangement]:
    """The sorted names and their arrangement: a tree of those, or a comb of the declared order."""
    names = tuple(declared if kind == "tuple" else sorted(declared))
    order = [positions(names)[name] for name in declared]

    def layout(chosen: Mapping[str, str]) -> core.Layout:
        if len(names) == 1:
            return core.Leaf(0)
        leaves = [
            core.Leaf(index, chosen.get(name, default_annotation(kind, name)) or None)
            for index, name in enumerate(names)
        ]
        return core.comb([leaves[index] for index in order]) if comb else core.tree(leaves)

    annotated = layout(annotations) if annotations else None
    return names, Arrangement(layout({}), annotated, order, spans)


def michelson_row(kind: str, left: Type, left_name: str, right: Type, right_name: str) -> Row:
    """`michelson_pair` for a tuple, and `michelson_or` for a variant."""
    members = OR_NAMES if kind == "variant" else ("0", "1")
    annotations = dict(zip(members, (left_name, right_name), strict=True))
    names, arrangement = arrange(kind, members, annotations=annotations)
    return Row(kind, names, (left, right), arrangement)


def as_comb(row: Row, leftwards: bool, small: bool) -> Row:
    """A row of two members or more as nested `michelson_pair` or `michelson_or`."""
    kind = "variant" if row.name == "variant" else "tuple"
    order = row.arrangement.settled().order or range(len(row.names))
    names = [starting_small(name) if small else name for name in row.names]
    parts = [(row.args[i], "" if row.name == "tuple" else names[i]) for i in order]
    while len(parts) > 1:
        ends = slice(0, 2) if leftwards else slice(-2, None)
        left, right = parts[ends]
        parts[ends] = [(michelson_row(kind, *left, *right), "")]
    result = parts[0][0]
    assert isinstance(result, Row)
    return result
