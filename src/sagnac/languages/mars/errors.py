"""How a running Mars program fails."""

from __future__ import annotations

from sagnac.source.text import Span


class MarsRuntimeError(Exception):
    """Ends the program. `span` is the innermost place in the user's own code."""

    def __init__(self, message: str, span: Span | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.span = span

    def __str__(self) -> str:
        return f"Runtime Error: {self.message}"
