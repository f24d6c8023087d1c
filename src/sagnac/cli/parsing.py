"""`argparse`, taught that `-1` and `-x + 2` are arguments and that options may stand anywhere."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from functools import partial
from typing import NoReturn

from sagnac.source.diagnostics import did_you_mean

# No real argument holds a zero byte, so one in front can mark a word as "not an option".
_SHIELD = "\0"
_JOINED = ("-I", "-D", "-O")


class Parser(argparse.ArgumentParser):
    def __init__(self, name: str, description: str | None) -> None:
        text, _, examples = (description or "").partition("\nexamples:")
        super().__init__(
            name,
            usage="%(prog)s [OPTION...]",
            description=text,
            epilog=examples and f"examples:{examples}",
            formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=100),
            allow_abbrev=False,
        )
        self.set_defaults(json=False, warnings="show")
        self.register("type", None, unshield)

    def positional(self, name: str, meaning: str, count: str | None = None) -> None:
        """Add an argument; `count` is `?` for an optional one and `+` for several."""
        shown = {None: "{}", "?": "[{}]", "+": "{}..."}[count].format(name)
        self.usage = f"{self.usage} {shown}"
        self.add_argument(name.lower(), metavar=name, help=meaning, nargs=count)

    def parse(
        self, words: Sequence[str], known: argparse.Namespace | None = None
    ) -> argparse.Namespace:
        """Read the words, on top of what is `known` already."""
        words = list(words)
        end = words.index("--") if "--" in words else len(words)
        prepared = [self._prepare(word) for word in words[:end]]
        prepared += [_SHIELD + word for word in words[end + 1 :]]
        return self.parse_intermixed_args(prepared, known)

    def error(self, message: str) -> NoReturn:
        message = message.replace(_SHIELD, "").replace("\\x00", "")
        self.exit(2, f"{self.format_usage()}{self.prog}: error: {message}\n")

    def _prepare(self, word: str) -> str:
        known = self._option_string_actions
        name = word.partition("=")[0]
        if not word.startswith("-") or name in known:
            return word
        if word[:2] in _JOINED and word[:2] in known:
            return word
        if word.startswith("--") and word[2:3].isalpha():
            hint = did_you_mean(name, known) or f"`{self.prog} --help` lists the options"
            self.error(f"unknown option {name}\n  hint: {hint}")
        return _SHIELD + word


def unshield(word: str) -> str:
    """A word as the user gave it. Every conversion of an option's value starts here."""
    return word.removeprefix(_SHIELD)
