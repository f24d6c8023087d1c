"""How annotations turn nested `pair` and `or` types into records, tuples and variants."""

from __future__ import annotations

from sagnac.michelson import types
from sagnac.michelson.micheline import Node, Prim
from sagnac.michelson.types import Type


def label(type_: Node) -> str | None:
    """The type's field annotation, without its `%`."""
    for annotation in type_.annots if isinstance(type_, Prim) else ():
        if annotation.startswith("%") and len(annotation) > 1:
            return annotation[1:]
    return None


def arguments(type_: Prim) -> tuple[Prim, ...]:
    """The type's arguments, with `pair a b c` read as `pair a (pair b c)`."""
    found = tuple(argument for argument in type_.args if isinstance(argument, Prim))
    if type_.name == "pair" and len(found) > 2:
        return found[0], Prim("pair", found[1:])
    return found


def record_fields(type_: Prim) -> dict[str, Prim] | None:
    """The fields of a pair whose leaves all have distinct names; None for any other type."""
    if type_.name != "pair":
        return None
    fields: dict[str, Prim] = {}
    for part in arguments(type_):
        name = label(part)
        inner = record_fields(part) if name is None else {name: part}
        if inner is None or not fields.keys().isdisjoint(inner):
            return None
        fields.update(inner)
    return fields


def is_spliced(part: Prim, in_record: bool) -> bool:
    """Whether this half of a pair is only layout, so that its parts belong to the whole."""
    if part.name != "pair" or label(part) is not None:
        return False
    return in_record or record_fields(part) is None


def components(type_: Prim, in_record: bool) -> list[Prim]:
    """The items of a pair, left to right, whatever the tree that holds them."""
    found: list[Prim] = []
    for part in arguments(type_):
        found += components(part, in_record) if is_spliced(part, in_record) else [part]
    return found


def named_cases(type_: Prim) -> dict[str, tuple[tuple[int, ...], Prim]] | None:
    """Each case's path (0 left, 1 right) and type, if every case of the `or` has its own name."""
    cases: dict[str, tuple[tuple[int, ...], Prim]] = {}
    for side, part in enumerate(arguments(type_)):
        name = label(part)
        inner: dict[str, tuple[tuple[int, ...], Prim]] | None = None
        if name is not None:
            inner = {name: ((), part)}
        elif part.name == "or":
            inner = named_cases(part)
        if inner is None or not cases.keys().isdisjoint(inner):
            return None
        cases.update({key: ((side, *path), case) for key, (path, case) in inner.items()})
    return cases


def variant_cases(type_: Prim) -> dict[str, tuple[tuple[int, ...], Prim]]:
    """The cases of an `or`: by name, or else `Left` and `Right`."""
    left, right = arguments(type_)
    return named_cases(type_) or {"Left": ((0,), left), "Right": ((1,), right)}


def plain(type_: Prim) -> Type:
    """The type without its annotations, whatever field of a larger type it is."""
    return types.from_micheline(Prim(type_.name, type_.args), legacy=True)
