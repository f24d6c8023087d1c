"""What can be read off two scripts before they run: ways in, inputs used, and constants."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from sagnac.michelson import binary, types
from sagnac.michelson.checker.scripts import check_value
from sagnac.michelson.micheline import Bytes, Node, Prim, walk
from sagnac.michelson.types import Type
from sagnac.source.diagnostics import Refusal
from sagnac.testing import places
from sagnac.testing.equivalence.cases import Entry
from sagnac.testing.equivalence.judge import Side
from sagnac.testing.generation import Generator, inhabited


def entries(a: Side, b: Side) -> list[Entry]:
    """The cases of the parameter, and the views, that both sides offer."""
    storage = a.script.storage
    found = [
        Entry(type_, storage, path)
        for path, type_ in _leaves(a.script.parameter, ())
        if a.route(path) and b.route(path)
    ]
    for name, view in a.script.views.items():
        other, named = b.script.views.get(name), view.node.args[2]
        if other and other.input is view.input and other.output is view.output:
            assert isinstance(named, Prim)
            found.append(Entry(view.input, storage, view=name, gives=(view.output, named)))
    return [entry for entry in found if inhabited(entry.takes) and inhabited(storage)]


def _leaves(type_: Type, path: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], Type]]:
    if type_.name != "or":
        yield path, type_
    else:
        for side, case in enumerate(type_.args):
            yield from _leaves(case, (*path, side))


def primitives(nodes: Iterable[Node]) -> Iterator[Prim]:
    """Every primitive in the trees, and in the packed code that they hold."""
    for node in nodes:
        for part in walk(node):
            if isinstance(part, Prim):
                yield part
            elif isinstance(part, Bytes) and part.value[:2] == b"\5\2":
                with suppress(Refusal):
                    yield from primitives([binary.decode(part.value[1:])])


def learn_constants(generator: Generator, found: Iterable[Prim]) -> None:
    """Teaches the generator what the code pushes, but for lambdas: they would run in any place."""
    for push in dict.fromkeys(prim for prim in found if prim.name == "PUSH"):
        with suppress(Refusal, IndexError):
            type_ = types.from_micheline(push.args[0], legacy=True)
            if not places.holds(type_, "lambda"):
                for _, value, of in places.places(check_value(push.args[1], type_), type_):
                    generator.learn(value, of)
