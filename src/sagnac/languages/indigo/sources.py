"""Finds the text and the syntax tree of a live Python function."""

from __future__ import annotations

import ast
import linecache
import warnings
from contextlib import suppress
from functools import cached_property
from types import CodeType, FunctionType
from typing import Any, TypeAlias

from sagnac.source.diagnostics import Refusal, describe_character
from sagnac.source.structs import Struct
from sagnac.source.text import Source, Span

FunctionNode: TypeAlias = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
Located: TypeAlias = ast.expr | ast.stmt | ast.pattern | ast.arg | ast.keyword

# A module keeps the text that it was run from, in case its file is edited afterwards.
TEXT = "__indigo_text__"


class Text:
    """Python source, parsed on first use."""

    def __init__(self, source: Source) -> None:
        self.source = source

    def parse(self, mode: str = "exec") -> Any:
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self.source.text, self.source.name, mode)
        except SyntaxError as error:
            raise self.syntax_refusal(error) from None
        except (ValueError, MemoryError, RecursionError) as error:
            reason = str(error) or "it is nested too deeply"
            start = Span(self.source, 0, 0)
            raise Refusal.at(start, f"Python cannot read this: {reason}") from None

    def syntax_refusal(self, error: SyntaxError) -> Refusal:
        text, starts = self.source.text, self.source.line_starts
        line = min(max(error.lineno or 1, 1), len(starts))
        start = min(starts[line - 1] + max((error.offset or 1) - 1, 0), len(text))
        message = error.msg
        if message.startswith("invalid") and "U+" in message and start < len(text):
            message = f"unexpected character {describe_character(text[start])}"
        return Refusal.at(Span(self.source, start, min(start + 1, len(text))), message)

    def offset(self, line: int, column: int) -> int:
        """Python counts columns in bytes of UTF-8."""
        starts = self.source.line_starts
        start = starts[min(line, len(starts)) - 1]
        before = self.source.text[start : start + column]
        if before.isascii():
            return start + len(before)
        return start + len(before.encode()[:column].decode(errors="ignore"))

    def span(self, node: Located) -> Span:
        end = self.offset(node.end_lineno or node.lineno, node.end_col_offset or 0)
        return Span(self.source, self.offset(node.lineno, node.col_offset), end)

    @cached_property
    def definitions(self) -> dict[tuple[int, str], list[FunctionNode | ast.ClassDef]]:
        """By name and first line, both with and without the decorators."""
        found: dict[tuple[int, str], list[FunctionNode | ast.ClassDef]] = {}
        for node in ast.walk(self.parse()):
            if isinstance(node, ast.Lambda):
                found.setdefault((node.lineno, "<lambda>"), []).append(node)
            elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                for line in {node.lineno, *(each.lineno for each in node.decorator_list[:1])}:
                    found.setdefault((line, node.name), []).append(node)
        return found

    def function_node(self, code: CodeType) -> FunctionNode | None:
        nodes = self.definitions.get((code.co_firstlineno, code.co_name), [])
        return None if len(nodes) != 1 or isinstance(nodes[0], ast.ClassDef) else nodes[0]


class Definition(Struct, frozen=True):
    text: Text
    node: FunctionNode

    @property
    def span(self) -> Span:
        return self.text.span(self.node)


def keep_file(file_name: str, scope: dict[str, Any]) -> None:
    """Notes a module's text, at the first chance after the module is run."""
    if file_name.startswith("<") or scope.get("__file__") != file_name:
        return
    # Reloading a module keeps its globals, but gives it a new spec.
    if TEXT not in scope or scope.get("__indigo_spec__") is not scope.get("__spec__"):
        linecache.checkcache(file_name)
        if text := _cached_text(file_name, scope):
            scope[TEXT], scope["__indigo_spec__"] = text, scope.get("__spec__")


def keep_function(function: FunctionType) -> None:
    """What was typed at a prompt is easiest to find straight away."""
    keep_file(function.__code__.co_filename, function.__globals__)
    if function.__code__.co_filename == "<stdin>":
        with suppress(Refusal):
            definition_of(function, None)


def text_of(file_name: str, scope: dict[str, Any]) -> Text | None:
    keep_file(file_name, scope)
    kept: Text | None = scope.get(TEXT)
    if kept is not None and kept.source.name == file_name:
        return kept
    return _cached_text(file_name, scope)


def _cached_text(file_name: str, scope: dict[str, Any]) -> Text | None:
    # Many texts share these two names, so the name alone does not find one.
    if file_name in ("<stdin>", "<string>"):
        return None
    lines = linecache.getlines(file_name, scope)
    text = "".join(line if line.endswith("\n") else line + "\n" for line in lines)
    return Text(Source(file_name, text)) if lines else None


def definition_of(function: FunctionType, wanted_at: Span | None) -> Definition:
    code = function.__code__
    known: tuple[CodeType, Definition] | None = vars(function).get("__indigo_definition__")
    if known and known[0] is code:
        return known[1]
    text = text_of(code.co_filename, function.__globals__)
    if text is None:
        from sagnac.languages.indigo.prompt import recover

        typed = recover(code)
        text = None if typed is None else Text(Source(code.co_filename, typed))
    node = text.function_node(code) if text else None
    if not text or not node:
        raise Refusal.at(
            wanted_at,
            f"the source of `{function.__qualname__}` cannot be found",
            "write it as a `def`: in a file, at a terminal's prompt, or after `python -c`",
        )
    definition = Definition(text, node)
    vars(function)["__indigo_definition__"] = code, definition
    return definition
