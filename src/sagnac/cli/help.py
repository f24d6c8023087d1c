"""A command's `--help`."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sagnac.cli.parsing import Parser

_WIDTH, _COLUMN = 100, 26


def usage(parser: Parser) -> str:
    shapes = {"": "{}", "?": "[{}]", "+": "{}..."}
    arguments = [shapes[item.count].format(item.name) for item in parser.positionals]
    return " ".join(["usage:", parser.name, "[OPTION...]", *arguments])


def help_text(parser: Parser) -> str:
    groups = {"arguments": [_row(item.name, item.meaning) for item in parser.positionals]}
    for flag, option in parser.options.items():
        if option.meaning and flag == option.flags[0]:
            spelling = f"{', '.join(option.flags)} {option.value or ''}".rstrip()
            groups.setdefault(option.group, []).append(_row(spelling, option.meaning))
    tables = ["\n".join([f"{title}:", *rows]) for title, rows in groups.items() if rows]
    summary, heading, examples = parser.description.partition("examples:")
    parts = [usage(parser), summary, *tables, heading + examples]
    return "\n\n".join(part.strip("\n") for part in parts if part)


def _row(spelling: str, meaning: str) -> str:
    indent = " " * _COLUMN
    text = textwrap.fill(meaning, _WIDTH, initial_indent=indent, subsequent_indent=indent)
    if len(spelling) + 4 > _COLUMN:
        return f"  {spelling}\n{text}"
    return f"  {spelling}".ljust(_COLUMN) + text[_COLUMN:]
