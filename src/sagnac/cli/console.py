"""Where a command's result and diagnostics go: as text on two streams, or as one JSON object."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Literal

from sagnac.api.guarding import UsageError, guarded
from sagnac.cli.parsing import Parser
from sagnac.source.diagnostics import Diagnostic, Diagnostics, InternalError, Refusal

if TYPE_CHECKING:
    from sagnac.api.units import Unit

DONE, FAILED, INTERNAL_ERROR = 0, 1, 70

_SHOWN_AT_MOST = 50


class Console:
    def __init__(self, as_json: bool, warnings: Literal["show", "hide", "refuse"]) -> None:
        self.as_json = as_json
        self.warnings = warnings
        self.found = Diagnostics()
        self._shown = 0
        self._units: list[Unit] = []

    def watch(self, unit: Unit) -> Unit:
        """Report this unit's warnings, later ones too, ahead of any result."""
        self._units.append(unit)
        return unit

    def report(self, diagnostics: Iterable[Diagnostic] = ()) -> None:
        """Take these diagnostics and the watched units' new ones, and show them unless as JSON."""
        gathered = [warning for unit in self._units for warning in unit.warnings]
        for item in (*gathered, *diagnostics):
            if item.severity == "error" or self.warnings == "show":
                self.found.add(item)
            elif self.warnings == "refuse":
                self.found.add(Diagnostic("error", item.message, item.span, item.hint))
        if not self.as_json and self._shown < len(self.found.items):
            self._show(self.found.items[self._shown :])
            self._shown = len(self.found.items)

    def checkpoint(self) -> None:
        """Show what there is to say so far, and stop if warnings have become errors."""
        self.report()
        self.found.raise_errors()

    def result(
        self,
        text: Callable[[], str],
        fields: Callable[[], Mapping[str, object]],
        output: str | None = None,
    ) -> int:
        """Print a command's result, or write it to `output`. Only the form wanted is made."""
        self.checkpoint()
        if output not in (None, "-"):
            from sagnac.cli.files import is_same_file, replace_file

            for unit in self._units:
                if not unit.is_script and is_same_file(unit.source.name, str(output)):
                    raise UsageError(f"the output would replace the source {output}")
            replace_file(str(output), text() + "\n")
        elif not self.as_json and (lines := text()):
            print(lines)
        if self.as_json:
            self.print_json(fields())
        return DONE

    def failure(self, diagnostics: Iterable[Diagnostic], fields: Mapping[str, object] = {}) -> int:
        """End with errors. `fields` is what a JSON reader gets beside them."""
        self.report(diagnostics)
        if self.as_json:
            self.print_json(fields)
        return FAILED

    def refuse(self, refusal: Refusal, fields: Mapping[str, object] = {}) -> int:
        """End with a refusal, or with the failure of the program that ran."""
        details = _details(refusal) if self.as_json else {}
        return self.failure(refusal.diagnostics, {**details, **fields})

    def print_json(self, fields: Mapping[str, object]) -> None:
        from sagnac.api.formats import json_text
        from sagnac.source.rendering import to_json

        print(json_text({**fields, "diagnostics": [to_json(item) for item in self.found.items]}))

    def supervise(self, work: Callable[[], int], parser: Parser, deep: bool = True) -> int:
        """Do a command's work so that nothing ends in a traceback."""
        try:
            return guarded(self._attempt, work) if deep else self._attempt(work)
        except Refusal as refusal:
            return self.failure(refusal.diagnostics)
        except UsageError as error:
            parser.error(str(error))
        except InternalError as error:
            if os.environ.get("SAGNAC_TRACEBACK"):
                raise
            hint = (
                "this is a fault in Sagnac, not in your program: please report it, with the input\n"
                "        (set SAGNAC_TRACEBACK=1 to see where it happened)"
            )
            self.failure([Diagnostic("error", f"internal error: {error}", None, hint)])
            return INTERNAL_ERROR

    def _attempt(self, work: Callable[[], int]) -> int:
        """A failure's value may be deep, so it is reported while the stack still is."""
        try:
            return work()
        except Refusal as refusal:
            return self.refuse(refusal)

    def _show(self, diagnostics: list[Diagnostic]) -> None:
        from sagnac.source.rendering import render, wants_colour

        shown = diagnostics
        if len(diagnostics) > _SHOWN_AT_MOST:
            shown = sorted(diagnostics, key=lambda item: item.severity != "error")[:_SHOWN_AT_MOST]
        sys.stdout.flush()
        colour = wants_colour(sys.stderr)
        for diagnostic in shown:
            print(render(diagnostic, colour), file=sys.stderr)
        if left_out := len(diagnostics) - len(shown):
            print(f"... and {left_out} more, which --json lists", file=sys.stderr)


def _details(refusal: Refusal) -> dict[str, object]:
    from sagnac.api.failures import Failed
    from sagnac.api.formats import json_data

    if not isinstance(refusal, Failed):
        return {}
    fields: dict[str, object] = {"failure": refusal.message}
    if refusal.value is not None:
        fields["failed_with"] = json_data(refusal.value)
    return fields
