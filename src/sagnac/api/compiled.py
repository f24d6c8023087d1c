"""The public face of a compiled contract."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sagnac.api import formats
from sagnac.api.guarding import guarded
from sagnac.api.units import Unit
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.micheline import Node, Prim, Seq
from sagnac.michelson.printer import to_line
from sagnac.source.diagnostics import Diagnostic
from sagnac.source.text import Source


class Compiled:
    """A type-checked Michelson script. Made by `compile_file` and `compile_text`."""

    def __init__(self, unit: Unit, main: str | None) -> None:
        self._unit = unit
        self._main = main
        self._script = unit.compile(main)
        self._unoptimised: Seq | None = None

    def __repr__(self) -> str:
        return f"<Compiled {self._unit.source.name}: {self.size} bytes>"

    @property
    def script(self) -> Seq:
        """The script as a Micheline tree, for `sagnac.testing`."""
        return self._script.written

    @property
    def text(self) -> str:
        """The script in Michelson's own syntax, as `octez-client` takes it."""
        return guarded(formats.write_script, self.script, "text") + "\n"

    @property
    def json(self) -> Any:
        """The script as Micheline in lists and dictionaries, as Taquito and the RPC take it."""
        return guarded(formats.json_data, self.script)

    @property
    def hex(self) -> str:
        """The script's binary form, in hexadecimal."""
        return guarded(formats.write_script, self.script, "hex")

    @property
    def size(self) -> int:
        """The bytes that the script takes on the chain."""
        return guarded(lambda: self._script.size)

    @property
    def entrypoints(self) -> Mapping[str, str]:
        """Each entrypoint's Michelson type. `default` is listed only if it is named, or alone."""
        return {name: to_line(node) for name, node in entrypoint_types(self._script).items()}

    @property
    def views(self) -> Mapping[str, tuple[str, str]]:
        """The Michelson types of each on-chain view's argument and result."""
        return {
            name: (to_line(view.node.args[1]), to_line(view.node.args[2]))
            for name, view in self._script.views.items()
        }

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings."""
        return tuple(self._unit.warnings)

    def storage(self, expression: str | None = None) -> Node:
        """A storage written in the source's language, or without one the source's own."""
        from sagnac.api.arguments import read_storage

        text = None if expression is None else Source("<storage>", expression)
        return guarded(read_storage, self._unit, self._main, text).node

    def parameter(self, expression: str, entrypoint: str | None = None) -> Node:
        """A parameter written in the source's language: the whole, or one entrypoint's part."""
        from sagnac.api.arguments import read_parameter

        text = Source("<parameter>", expression)
        return guarded(read_parameter, self._unit, self._main, text, entrypoint).node

    def unoptimised_script(self) -> Seq | None:
        """The tree in which every source line has code of its own, for `sagnac.testing`."""
        if self._unoptimised is None and not self._unit.is_script:
            from sagnac.codegen import compile_contract

            self._unoptimised = guarded(compile_contract, self._unit.contract(self._main), False)
        return self._unoptimised

    def initial_storage(self) -> Node | None:
        """The tree of the storage that the source states, if it does, for `sagnac.testing`."""
        from sagnac.api.arguments import initial_storage

        found = guarded(initial_storage, self._unit, self._main)
        return found.node if found else None


def entrypoint_types(script: Script) -> dict[str, Node]:
    """The entrypoints as a node lists them: `default` only if it is named, or alone."""
    entries = script.entrypoints
    return {
        name: _without_name(entry.node)
        for name, entry in entries.items()
        if name != "default" or entry.path or len(entries) == 1
    }


def _without_name(node: Node) -> Node:
    if not isinstance(node, Prim):
        return node
    return Prim(node.name, node.args, [a for a in node.annots if not a.startswith("%")])
