"""What callers and wallets see of a contract without running it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from sagnac.michelson import types
from sagnac.michelson.micheline import Node, Prim, children
from sagnac.michelson.printer import abridge
from sagnac.michelson.types import Type
from sagnac.source.structs import Struct
from sagnac.testing import shapes

if TYPE_CHECKING:
    from sagnac.michelson.checker.typed import Script


class Interfaces(Struct, frozen=True):
    """How two interfaces differ. They are `runnable` if the same values fit both."""

    differences: list[str]
    notes: list[str]
    runnable: bool


def declared_types(script: Node) -> dict[str, Prim]:
    """The annotated types in a script's sections, by what they are the type of."""
    found: dict[str, Node] = {}
    for section in children(script):
        match section:
            case Prim("parameter" | "storage" as name, (type_,)):
                found[name] = type_
            case Prim("view", (name, argument, result, _)):
                view = getattr(name, "value", "")
                found[f"argument of view {view}"] = argument
                found[f"result of view {view}"] = result
    return {name: type_ for name, type_ in found.items() if isinstance(type_, Prim)}


def compare_interfaces(a: Script, b: Script) -> Interfaces:
    differences = [
        _first_misfit(name, named, left, right)
        for name, named, left, right in (
            ("parameter", a.parameter_node, a.parameter, b.parameter),
            ("storage", a.storage_node, a.storage, b.storage),
        )
        if left is not right
    ]
    runnable = not differences
    differences += _compare_tables("entrypoint", _entrypoints(a), _entrypoints(b))
    if a.parameter is b.parameter:
        differences += [
            f"entrypoint {name} is at different places in the parameter"
            for name, entry in a.entrypoints.items()
            if (other := b.entrypoints.get(name)) and entry.path != other.path
        ]
    differences += _compare_tables("view", _views(a), _views(b))
    notes = []
    if not differences:
        theirs = declared_types(b.node)
        for what, type_ in declared_types(a.node).items():
            names = list(_differing_names(type_, theirs[what]))
            differences += [
                f"a field of the {what} is %{left} in A and %{right} in B"
                for left, right in names
                if left and right
            ]
            if lone := [f"%{left or right}" for left, right in names if not (left and right)]:
                notes.append(
                    f"Only one side names these fields of the {what}: {', '.join(lone)}. "
                    "The chain ignores such names, but wallets and indexers use them."
                )
    return Interfaces(differences, notes, runnable)


def _first_misfit(what: str, named: Node, a: Type, b: Type) -> str:
    """Names the innermost part that differs: whole types can run to pages."""
    whole, field = a, None
    while isinstance(named, Prim) and a.name == b.name and a.args:
        misfits = [n for n, part in enumerate(a.args) if part is not b.args[n]]
        if len(misfits) > 1:
            break
        (n,) = misfits
        named, a, b = shapes.arguments(named)[n], a.args[n], b.args[n]
        field = shapes.label(named) or field
    subject = f"%{field} of the {what}" if field else f"the {what}"
    verb = "has type" if a is whole else "has"
    return f"{subject} {verb} {_short(a)} in A and {_short(b)} in B"


def _short(type_: Type) -> str:
    return abridge(types.to_micheline(type_), 160)


def _entrypoints(script: Script) -> dict[str, str]:
    return {name: str(entry.type) for name, entry in script.entrypoints.items()}


def _views(script: Script) -> dict[str, str]:
    return {name: f"{view.input} -> {view.output}" for name, view in script.views.items()}


def _compare_tables(what: str, a: Mapping[str, str], b: Mapping[str, str]) -> Iterator[str]:
    for name in sorted(a.keys() | b.keys()):
        if name not in a or name not in b:
            yield f"only {'A' if name in a else 'B'} has the {what} {name}"
        elif a[name] != b[name] and name != "default":
            yield f"{what} {name} has type {a[name]} in A and {b[name]} in B"


def _differing_names(a: Prim, b: Prim) -> Iterator[tuple[str | None, str | None]]:
    for left, right in zip(shapes.arguments(a), shapes.arguments(b), strict=True):
        if shapes.label(left) != shapes.label(right):
            yield shapes.label(left), shapes.label(right)
        yield from _differing_names(left, right)
