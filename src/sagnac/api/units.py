"""A loaded source or script: where every command starts."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING

from sagnac.api.guarding import UsageError
from sagnac.api.languages import MICHELSON, language_of
from sagnac.languages.options import Options
from sagnac.source.diagnostics import Diagnostic, Refusal
from sagnac.source.reading import read_source
from sagnac.source.structs import replace
from sagnac.source.text import Source, Span

if TYPE_CHECKING:
    from sagnac.api.evaluating import Evaluated
    from sagnac.core.contract import Contract
    from sagnac.languages.interface import Expression, Program
    from sagnac.michelson.checker.typed import Script
    from sagnac.michelson.micheline import Node
    from sagnac.testing.calls import CallSettings


def load(source: Source, options: Options) -> Unit:
    """Parse and check a text, in the language that the options or its name give."""
    return Unit(source, options, language_of(source.name, options.language))


def load_deployed(source: Source, options: Options) -> Unit:
    """Like `load`, but a script that could only be on the chain already gets just a warning."""
    try:
        return load(source, options)
    except _Deprecated as refusal:
        unit = load(source, replace(options, legacy=True))
        problem = refusal.diagnostics[0].message.partition("\n")[0]
        unit.warn(
            f"this script can no longer be originated: {problem}", "--legacy accepts it quietly"
        )
        return unit


def load_file(path: str | os.PathLike[str], options: Options) -> Unit:
    return load(read_source(path), options)


def load_nothing(options: Options) -> Unit:
    """The scope of an expression that is given without a file."""
    language = language_of(None, options.language)
    if language == MICHELSON:
        raise UsageError("Michelson has no expressions: `sagnac run` calls a script")
    return Unit(Source("<empty>", ""), options, language)


class _Deprecated(Refusal):
    """The script is well typed only by the rules for those that are on the chain already."""


class Unit:
    """`main` chooses among a source's contracts; None is the language's default."""

    def __init__(self, source: Source, options: Options, language: str) -> None:
        self.source = source
        self.options = options
        self.language = language
        self._program: Program | None = None
        self._contracts: dict[str | None, Contract] = {}
        self._scripts: dict[str | None, Script] = {}
        self._warnings: list[Diagnostic] = []
        if self.is_script:
            self._scripts[None] = self._read_script()
        else:
            front_end = import_module(f"sagnac.languages.{language}.frontend")
            self._program = front_end.load(source, options)

    @property
    def is_script(self) -> bool:
        return self.language == MICHELSON

    @property
    def start(self) -> Span:
        return Span(self.source, 0, 0)

    @property
    def program(self) -> Program:
        if self._program is None:
            hint = "`sagnac run` calls a script"
            raise Refusal.at(None, f"{self.source.name} is Michelson, not a source", hint)
        return self._program

    @property
    def warnings(self) -> Sequence[Diagnostic]:
        """Every warning so far."""
        return [*(self._program.warnings if self._program else ()), *self._warnings]

    def warn(self, message: str, hint: str | None = None) -> None:
        """Add a warning about the file as a whole."""
        place = Span(Source(self.source.name, ""), 0, 0)
        self._warnings.append(Diagnostic("warning", message, place, hint))

    @cached_property
    def constants(self) -> dict[str, Node]:
        """The registered global constants, by hash."""
        table: dict[str, Node] = {}
        for text in self.options.constants:
            from sagnac.michelson.checker.constants import register
            from sagnac.michelson.parser import parse_expression

            register(table, parse_expression(Source("<constant>", text)))
        return table

    def contract(self, main: str | None = None) -> Contract:
        if main not in self._contracts:
            self._contracts[main] = self.program.contract(main)
        return self._contracts[main]

    def compile(self, main: str | None = None) -> Script:
        """The type-checked script."""
        if self.is_script:
            return self._scripts[None]
        if main not in self._scripts:
            from sagnac.api.checking import check_made_script
            from sagnac.codegen import compile_contract

            made = compile_contract(self.contract(main), self.options.optimise)
            self._scripts[main] = check_made_script(made, self)
        return self._scripts[main]

    def runnable(self, main: str | None = None) -> Script:
        """The script, refused unless the value of every global constant in it is known."""
        from sagnac.michelson.checker.constants import expand_constants

        script = self.compile(main)
        expand_constants(script.written, self.constants)
        return script

    def intermediate_form(self, main: str | None, optimised: bool) -> str:
        """The contract in the core, or as the optimiser leaves it, for people to read."""
        if optimised:
            from sagnac.codegen import show_optimised

            return show_optimised(self.contract(main)).rstrip("\n")
        from sagnac.core.printer import show_contract

        return show_contract(self.contract(main)).rstrip("\n")

    def evaluate(self, expression: Expression, settings: CallSettings | None = None) -> Evaluated:
        """Compile an expression of this unit's program, and run it on the machine."""
        from sagnac.api.evaluating import evaluate

        return evaluate(self, expression, settings)

    def _read_script(self) -> Script:
        from sagnac.michelson.checker.scripts import check_script
        from sagnac.michelson.loading import load_script

        legacy = self.options.legacy
        node = load_script(self.source, aligned=False)
        try:
            return check_script(node, legacy, self.constants)
        except Refusal as refusal:
            if legacy:
                raise
            try:
                check_script(node, True, self.constants)
            except Refusal:
                raise refusal from None
            first, *rest = refusal.diagnostics
            hint = "a script like this can no longer be originated; --legacy accepts it"
            hint = f"{first.hint}\n        {hint}" if first.hint else hint
            raise _Deprecated([replace(first, hint=hint), *rest]) from None
