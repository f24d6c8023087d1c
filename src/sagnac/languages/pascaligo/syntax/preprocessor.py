"""The directives: conditions, symbols, and the files that `#include` and `#import` name.

The lexer hands over each line that is a directive, so tokens keep their places in their own files.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from sagnac.source.diagnostics import Refusal, describe_character
from sagnac.source.limits import MAX_INCLUDE_DEPTH, MAX_NESTING, too_deep
from sagnac.source.reading import check_source_size, read_source
from sagnac.source.structs import Struct
from sagnac.source.text import Source, Span

# `#` is also the list operator, so only these make a line a directive.
DIRECTIVE = (
    r"\#(?:[ \t]*(?:include|import|if|elif|else|endif|define|undef)\b"
    r"|(?:error|region|endregion)\b|[ \t]+\d+[ \t]+\")"
)
_WORD = r'"[^"\n]*"|\w+|&&|\|\||[=!]=|//.*|\(\*.*?\*\)|\S'
_OTHER_SYNTAXES = {".mligo": "CameLIGO", ".religo": "ReasonLIGO", ".jsligo": "JsLIGO"}
_BINARY = ("||",), ("&&",), ("==", "!=")
# Reading a file costs something however short it is.
_LEAST_CHARGE = 64


class Include(Struct):
    source: Source


class Import(Struct):
    source: Source
    module: str


class Condition(Struct):
    """An open `#if`."""

    span: Span
    active: bool
    # Whether no later branch may be taken.
    settled: bool
    had_else: bool = False


class Files:
    """Finds and reads files, within the limits and without cycles."""

    def __init__(self, root: Source, include_dirs: Sequence[str]) -> None:
        self.include_dirs = include_dirs
        self.size = len(root.text)
        self.open: list[Source] = [root]
        self.known: dict[str, Source] = {}
        self.identities: dict[Source, str] = {root: os.path.realpath(root.name)}

    def read(self, name: str, span: Span) -> Source:
        syntax = _OTHER_SYNTAXES.get(os.path.splitext(name)[1])
        if syntax:
            raise Refusal.at(span, f"{name} is {syntax}, which is not supported")
        # Early versions of LIGO also looked beside the main file and in the working folder.
        beside = os.path.dirname(span.source.name)
        folders = [beside, *self.include_dirs, os.path.dirname(self.open[0].name), ""]
        paths = [os.path.join(folder, name) for folder in folders]
        if name.startswith("/"):
            # LIGO put the folder before any name, so projects have `#include "/types.ligo"`.
            paths.insert(0, os.path.join(beside, name.lstrip("/")))
        path = next((path for path in paths if os.path.isfile(path)), os.path.join(beside, name))
        if os.path.exists(path) and not os.path.isfile(path):
            raise Refusal.at(span, f"cannot read {path}: it is not a regular file")
        identity = os.path.realpath(path)
        if identity not in self.known:
            tidy = os.path.normpath(path)
            source = read_source(tidy if os.path.realpath(tidy) == identity else path, span)
            self.known[identity] = source
            self.identities[source] = identity
        return self.known[identity]

    def enter(self, source: Source, span: Span) -> None:
        """Start on a file. One may include itself behind a guard, so a cycle shows as depth."""
        self.open.append(source)
        if len(self.open) > MAX_INCLUDE_DEPTH + 1:
            raise Refusal.at(span, self._cycle() or f"includes nest over {MAX_INCLUDE_DEPTH} deep")
        self.size += max(len(source.text), _LEAST_CHARGE)
        if self.open.count(source) > 2:
            raise Refusal.at(span, self._cycle() or "")
        check_source_size(self.size, span)

    def leave(self) -> None:
        self.open.pop()

    def _cycle(self) -> str | None:
        identities = [self.identities[source] for source in self.open]
        for end, identity in enumerate(identities):
            start = identities.index(identity)
            if start < end:
                names = " -> ".join(source.name for source in self.open[start : end + 1])
                return f"these files include each other in a cycle: {names}"
        return None


class Preprocessor:
    """The symbols of one file and all that it includes. An imported file has its own."""

    def __init__(self, files: Files, defines: Sequence[str]) -> None:
        self.files = files
        self.symbols = set(defines)

    def obey(self, line: Span, conditions: list[Condition]) -> Include | Import | None:
        """Carry out a directive. `conditions` are those that are open in its file."""
        name, *words = [
            Span(line.source, line.start + 1 + found.start(), line.start + 1 + found.end())
            for found in re.finditer(_WORD, line.text[1:])
            if not found[0].startswith(("//", "(*"))
        ]
        active = not conditions or conditions[-1].active
        match name.text:
            case "if":
                holds = _ConditionReader(words, line, self.symbols).whole() and active
                conditions.append(Condition(line, holds, holds or not active))
            case "elif" | "else" | "endif":
                self._branch(name.text, words, line, conditions)
            case _ if not active:
                pass
            case "define" | "undef":
                (symbol,) = _arguments(words, line, "a symbol")
                if not _is_symbol(symbol.text):
                    raise Refusal.at(symbol, "a symbol is a letter, then letters, digits or `_`")
                (self.symbols.add if name.text == "define" else self.symbols.discard)(symbol.text)
            case "error":
                message = line.source.text[name.end : line.end].strip()
                raise Refusal.at(line, f"#error: {message}" if message else "#error is reached")
            case "include":
                (file,) = _arguments(words, line, "a file name in quotes")
                return Include(self.files.read(_quoted(file), file))
            case "import":
                file, module = _arguments(words, line, "a file name in quotes", "a module name")
                if not re.fullmatch(r"[A-Z]\w*", _quoted(module), re.ASCII):
                    raise Refusal.at(module, "a module's name starts with a capital letter")
                return Import(self.files.read(_quoted(file), file), _quoted(module))
            case "region" | "endregion":
                pass
            case _:
                for flag in words[1:]:
                    if not flag.text.isdecimal():
                        raise Refusal.at(flag, "the flags of a line marker are numbers")
        return None

    def _branch(
        self, name: str, words: list[Span], line: Span, conditions: list[Condition]
    ) -> None:
        if not conditions:
            raise Refusal.at(line, f"`#{name}` has no `#if`")
        condition = conditions[-1]
        if name == "endif":
            conditions.pop()
            return
        if condition.had_else:
            raise Refusal.at(line, f"`#{name}` cannot follow `#else`")
        condition.had_else = name == "else"
        holds = name == "else" or _ConditionReader(words, line, self.symbols).whole()
        condition.active = holds and not condition.settled
        condition.settled |= holds


def _is_symbol(text: str) -> bool:
    return text[0].isalpha() and text.isascii()


def _quoted(word: Span) -> str:
    text = word.text
    if len(text) < 3 or text[0] != '"' or not text.isprintable():
        odd = "" if text.isascii() else f", not {describe_character(text[0])}"
        raise Refusal.at(word, f"expected a name in double quotes{odd}")
    return text[1:-1]


def _arguments(words: list[Span], line: Span, *wanted: str) -> list[Span]:
    if len(words) < len(wanted):
        raise Refusal.at(line, f"this directive lacks {wanted[len(words)]}")
    # LIGO let a semicolon follow a directive.
    extra = [word for word in words[len(wanted) :] if word.text != ";"]
    if extra:
        if "quotes" in wanted[0]:
            _quoted(words[0])
        raise Refusal.at(extra[0], "this directive takes no more arguments")
    return words[: len(wanted)]


class _ConditionReader:
    def __init__(self, words: list[Span], line: Span, symbols: set[str]) -> None:
        self.words = [Span(line.source, line.end, line.end), *reversed(words)]
        self.symbols = symbols

    def whole(self) -> bool:
        value = self.binary(0, 0)
        if len(self.words) > 1:
            raise Refusal.at(self.words[-1], "expected `&&`, `||`, `==` or `!=` in this condition")
        return value

    def binary(self, level: int, depth: int) -> bool:
        if level == len(_BINARY):
            return self.operand(depth)
        value = self.binary(level + 1, depth)
        while self.words[-1].text in _BINARY[level]:
            operator = self.words.pop().text
            other = self.binary(level + 1, depth)
            if level < 2:
                value = (value or other) if operator == "||" else (value and other)
            else:
                value = (value == other) == (operator == "==")
        return value

    def operand(self, depth: int) -> bool:
        word = self.words.pop()
        text = word.text
        if depth > MAX_NESTING:
            raise too_deep(word)
        if text == "!":
            return not self.operand(depth + 1)
        if text == "(":
            value = self.binary(0, depth + 1)
            if self.words[-1].text != ")":
                raise Refusal.at(self.words[-1], "expected `)` in this condition")
            self.words.pop()
            return value
        if not text or not _is_symbol(text):
            raise Refusal.at(word, "expected a symbol, `true`, `false`, `!` or `(` in a condition")
        return text == "true" or text in self.symbols
