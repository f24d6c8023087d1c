"""Splits error messages that begin or end alike, so that pooling can share the common part.

    PUSH string "Only the admin may mint" ; FAILWITH
    PUSH string "mint" ; PUSH string "Only the admin may " ; CONCAT ; FAILWITH

Only code that is about to fail is touched, so no successful call runs the `CONCAT`.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from itertools import pairwise
from os.path import commonprefix

from sagnac.codegen.script import ops, spelling
from sagnac.codegen.script.ops import COSTLY, Op
from sagnac.michelson.micheline import String
from sagnac.michelson.types import STRING

# The bytes of `DUP n ; CONCAT`, and those of a push beside its text.
_JOINING, _PUSH = 6, 9
_LEAST_GAIN = 8
_MOST_AFFIXES = 16


def split_messages(code: list[Op]) -> list[Op]:
    """The same list if no message is worth splitting."""
    everywhere: Counter[str] = Counter()
    failing: set[str] = set()
    _collect(code, False, everywhere, failing)
    # A message that is used twice is shared whole.
    messages = sorted(text for text in failing if everywhere[text] == 1)
    found = _prefixes(messages, everywhere, 1) + _prefixes(messages, everywhere, -1)
    splits: dict[str, tuple[str, str]] = {}
    for _, affix, step, group in sorted(found, reverse=True)[: 4 * _MOST_AFFIXES]:
        free = [text for text in group if text not in splits]
        if _gain(affix, len(free), everywhere) >= _LEAST_GAIN:
            for text in free:
                cut = len(affix) * step
                splits[text] = text[:cut], text[cut:]
    return _split(code, splits) if splits else code


def _text(op: Op) -> str | None:
    value = op.args[1] if op.name == "PUSH" and op.type is STRING else None
    return value.value if isinstance(value, String) else None


def _collect(code: list[Op], doomed: bool, everywhere: Counter[str], failing: set[str]) -> None:
    for op in code:
        if (text := _text(op)) is not None:
            everywhere[text] += 1
            if doomed:
                failing.add(text)
        for block in op.blocks:
            _collect(block, doomed or ops.fails(block), everywhere, failing)


def _gain(affix: str, count: int, everywhere: Counter[str]) -> int:
    """In bytes. An affix that is pushed anyway needs a `DUP n` there, but no push of its own."""
    return count * (len(affix) - _JOINING) - (4 if affix in everywhere else _PUSH + len(affix))


def _prefixes(
    messages: list[str], everywhere: Counter[str], step: int
) -> list[tuple[int, str, int, list[str]]]:
    """Each gain, prefix and the messages that it begins; with a `step` of -1, suffixes."""
    texts = sorted(text[::step] for text in messages)
    found = []
    for prefix in dict.fromkeys(map(commonprefix, pairwise(texts))):
        if len(prefix) > _JOINING:
            group = texts[bisect_left(texts, prefix) : bisect_left(texts, prefix + "\x7f")]
            group = [text[::step] for text in group if text != prefix]
            found.append(
                (_gain(prefix[::step], len(group), everywhere), prefix[::step], step, group)
            )
    return found


def _split(code: list[Op], splits: dict[str, tuple[str, str]]) -> list[Op]:
    out: list[Op] = []
    for op in code:
        blocks = [_split(block, splits) for block in op.blocks]
        if any(new is not old for new, old in zip(blocks, op.blocks, strict=True)):
            out.append(ops.rebuilt(op, blocks))
            out[-1].tidy = True
        elif (text := _text(op)) is not None and text in splits:
            for part in reversed(splits[text]):
                out += spelling.push(STRING, String(part), op.span)
            out.append(ops.bare("CONCAT", COSTLY, 2, STRING, op.span))
        else:
            out.append(op)
    return code if all(new is old for new, old in zip(out, code, strict=False)) else out
