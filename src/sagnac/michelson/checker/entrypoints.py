"""A contract's parameter type, and the entrypoints that its annotations name."""

from __future__ import annotations

from sagnac.michelson import costs
from sagnac.michelson.checker import annotation_rules
from sagnac.michelson.checker.type_reader import TypeReader, require
from sagnac.michelson.micheline import Node, Prim
from sagnac.michelson.types import Type
from sagnac.michelson.values import Value
from sagnac.source.diagnostics import Refusal

MAX_NAME = 31


class Entrypoint:
    """`path` leads to it from the root: 0 for `Left`, 1 for `Right`. `gas` is spent finding it."""

    __slots__ = ("gas", "name", "node", "path", "type")

    def __init__(self, name: str, type_: Type, node: Node, path: tuple[int, ...], gas: int) -> None:
        self.name = name
        self.type = type_
        self.node = node
        self.path = path
        self.gas = gas

    def wrap(self, argument: Value) -> Value:
        """The whole parameter for this entrypoint's argument."""
        for side in reversed(self.path):
            argument = (side, argument)
        return argument


class Parameter:
    """`entrypoints` always has "default". `gas` is the cost of reading the type."""

    __slots__ = ("entrypoints", "gas", "node", "type")

    def __init__(self, node: Node, legacy: bool = False) -> None:
        reader = TypeReader(legacy)
        self.node = node
        self.type = require(reader.read(node, True), "passable", node)
        self.gas = reader.gas
        self.entrypoints: dict[str, Entrypoint] = {}
        unreachable = None
        search = 0
        pending: list[tuple[Node, Type, tuple[int, ...], bool]] = [(node, self.type, (), False)]
        while pending:
            part, type_, path, reachable = pending.pop()
            assert isinstance(part, Prim)
            search += costs.FIND_ENTRYPOINT_STEP
            name = annotation_rules.field(part)
            if name is not None and len(name) <= MAX_NAME:
                if name in self.entrypoints and not legacy:
                    raise Refusal.at(part.span, f"the entrypoint `%{name}` is declared twice")
                self.entrypoints.setdefault(name, Entrypoint(name, type_, part, path, search))
                reachable = True
            if type_.name == "or":
                for side in (1, 0):
                    pending.append((part.args[side], type_.args[side], (*path, side), reachable))
            elif not reachable:
                unreachable = unreachable or part
        if "default" not in self.entrypoints:
            self.entrypoints["default"] = Entrypoint("default", self.type, node, (), search)
        elif unreachable and not legacy:
            hint = "with a `%default` entrypoint, every other case needs a name"
            raise Refusal.at(unreachable.span, "no entrypoint reaches this case", hint)

    def find(self, name: str) -> Entrypoint | None:
        return self.entrypoints.get(name)
