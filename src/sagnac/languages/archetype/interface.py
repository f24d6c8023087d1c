"""A contract's parameter and storage, as the chain sees them."""

from __future__ import annotations

from functools import cache

from sagnac.core import types as core
from sagnac.core.types import Fork, Layout, Leaf
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.model import Entry, Module
from sagnac.languages.archetype.representation import core_type, entry_tree, labelled
from sagnac.languages.archetype.types import Type


@cache
def storage_type(module: Module) -> Type:
    """A record of the variables, the assets and the state; or the one of them that there is."""
    names = [binding.name for binding in module.storage]
    types = [t.plain(binding.type) for binding in module.storage]
    record = t.record_of("storage", names, types)
    if isinstance(record, t.Record) and len(names) > 1:
        record.shape = tuple(names)
        if len(set(names)) < len(names):  # the unused copies in an originated contract
            record.members = [f"{name}_{index}" for index, name in enumerate(names)]
    return record


def argument_type(entry: Entry) -> Type:
    """What a caller writes: the arguments as a tuple, and for a getter the callback too."""
    arguments = t.tuple_of([argument.type for argument in entry.arguments])
    return (
        t.tuple_of((arguments, t.applied("contract", entry.result))) if entry.result else arguments
    )


def entry_type(entry: Entry) -> core.Type:
    """`argument_type`, with its annotations."""
    names = [argument.name for argument in entry.arguments]
    types = [core_type(argument.type) for argument in entry.arguments]
    if len(types) > 1:
        arguments: core.Type = labelled(names, types)
    else:
        arguments = types[0] if types else core.UNIT
    if entry.name == "update_operators" and len(types) == 1:
        arguments = _as_fa2(arguments)
    if entry.result is None:
        return arguments
    label = names[0] if len(names) == 1 and arguments is not core.UNIT else "_"
    return labelled((label, "callback"), (arguments, core.contract(core_type(entry.result))))


def _as_fa2(type_: core.Type) -> core.Type:
    """The two kinds of update go by their names in FA2, whatever the source calls them."""
    item = type_.args[0] if type_.name == "list" else None
    if not (isinstance(item, core.Variant) and isinstance(item.layout, Fork)):
        return type_
    sides = _named(item.layout.left, "add_operator"), _named(item.layout.right, "remove_operator")
    return core.list_of(core.variant(item.names, item.args, Fork(*sides)))


def _named(layout: Layout, name: str) -> Layout:
    return (
        Leaf(layout.index, name)
        if isinstance(layout, Leaf)
        else Fork(layout.left, layout.right, name)
    )


def parameter_type(module: Module) -> core.Type:
    if not module.entries:
        return core.UNIT
    names = [entry.name for entry in module.entries]
    layout = entry_tree([Leaf(index, name) for index, name in enumerate(names)])
    return core.variant(names, [entry_type(entry) for entry in module.entries], layout)
