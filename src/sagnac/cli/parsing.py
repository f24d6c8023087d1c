"""Reads a command's words.

Arguments here are expressions, so `-1` and `-x + 2` must be arguments, wherever the options stand.
`argparse` cannot be told so, and loading it takes a thirtieth of a small compilation.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from types import SimpleNamespace
from typing import NoReturn

from sagnac.source.diagnostics import did_you_mean
from sagnac.source.structs import Struct

Arguments = SimpleNamespace

# As for a C compiler, these may be joined to their value: `-O0`, `-Ilib`.
_JOINED = ("-I", "-D", "-O")


class Option(Struct, frozen=True):
    """A switch stores `const`; any other takes a value. One without `meaning` is unlisted."""

    flags: tuple[str, ...]
    meaning: str | None
    group: str
    dest: str
    value: str | None
    choices: Sequence[str]
    convert: Callable[[str], object]
    repeats: bool
    const: object


class Positional(Struct, frozen=True):
    """`count` is `?` for an optional argument, `+` for one or more, and otherwise empty."""

    name: str
    meaning: str
    count: str


class Parser:
    """What a command takes. `description` may end in a paragraph that starts `examples:`."""

    def __init__(self, name: str, description: str | None) -> None:
        self.name = name
        self.description = description or ""
        self.options: dict[str, Option] = {}
        self.positionals: list[Positional] = []
        self.defaults: dict[str, object] = {"json": False, "warnings": "show"}

    def positional(self, name: str, meaning: str, count: str = "") -> None:
        self.positionals.append(Positional(name, meaning, count))
        self.defaults[name.lower()] = None

    def option(
        self,
        flags: str,
        meaning: str | None,
        *,
        group: str = "options",
        dest: str | None = None,
        value: str | None = None,
        choices: Sequence[str] = (),
        convert: Callable[[str], object] = str,
        repeats: bool = False,
        const: object = True,
        default: object = None,
    ) -> None:
        """`flags` are its spellings, with spaces between; the first long one names the result.

        It is a switch unless it has a `value` (the name that help shows) or `choices`. `convert`
        raises `ValueError` with the reason. One that `repeats` gives a tuple.
        """
        names = tuple(flags.split())
        dest = dest or next(name for name in names if name.startswith("--"))[2:].replace("-", "_")
        value = value or "|".join(choices) or None
        option = Option(names, meaning, group, dest, value, choices, convert, repeats, const)
        self.options |= dict.fromkeys(names, option)
        is_plain_switch = value is None and const is True
        self.defaults.setdefault(dest, () if repeats else False if is_plain_switch else default)

    def parse(self, words: Sequence[str], known: Arguments | None = None) -> Arguments:
        """Read the words, on top of what is `known` already. Help and errors raise `SystemExit`."""
        found = self.defaults | (vars(known) if known else {})
        plain: list[str] = []
        remaining = iter(words)
        for word in remaining:
            flag, equals, joined = word.partition("=")
            if word == "--":
                plain += remaining
            elif word in ("-h", "--help"):
                from sagnac.cli.help import help_text

                print(help_text(self))
                raise SystemExit(0)
            elif flag in self.options:
                self._store(flag, joined if equals else None, remaining, found)
            elif word[:2] in _JOINED and word[:2] in self.options:
                self._store(word[:2], word[2:], remaining, found)
            elif word.startswith("--") and word[2:3].isalpha():
                hint = did_you_mean(flag, self.options) or f"`{self.name} --help` lists them"
                self.error(f"unknown option {flag}\n  hint: {hint}")
            else:
                plain.append(word)
        return Arguments(**found | self._place(plain))

    def error(self, message: str) -> NoReturn:
        from sagnac.cli.help import usage

        print(f"{usage(self)}\n{self.name}: error: {message}", file=sys.stderr)
        raise SystemExit(2)

    def _store(
        self, flag: str, text: str | None, remaining: Iterator[str], found: dict[str, object]
    ) -> None:
        option = self.options[flag]
        if option.value is None:
            if text is not None:
                self.error(f"{flag} takes no value")
            found[option.dest] = option.const
            return
        if text is None:
            text = next(remaining, None)
            if text is None or text in self.options:
                self.error(f"{flag} needs a value: {option.value}")
        if option.choices and text not in option.choices:
            self.error(f"{flag} takes one of {', '.join(option.choices)}, not `{text}`")
        try:
            value = option.convert(text)
        except ValueError as error:
            self.error(f"{flag} cannot be `{text}`: {error}")
        earlier = found[option.dest]
        if option.repeats and isinstance(earlier, tuple):
            value = (*earlier, value)
        found[option.dest] = value

    def _place(self, words: list[str]) -> dict[str, object]:
        """Words beyond the required ones go to the optional arguments, from the left."""
        required = [item.name for item in self.positionals if item.count != "?"]
        spare = len(words) - len(required)
        if spare < 0:
            self.error(f"missing {' and '.join(required[spare:])}")
        placed: dict[str, object] = {}
        for item in self.positionals:
            if item.count == "+":
                placed[item.name.lower()], words, spare = words[: spare + 1], words[spare + 1 :], 0
            elif not item.count or spare:
                placed[item.name.lower()], words = words[0], words[1:]
                spare -= item.count == "?"
        if words:
            hint = "quote an expression that has spaces, as one argument"
            self.error(f"too many arguments: {' '.join(words)}\n  hint: {hint}")
        return placed
