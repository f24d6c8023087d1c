"""Text to tokens.

A keyword's or symbol's kind is its own text. The other kinds are capitalised: `NAME`, `END`, and
one for each sort of literal, whose value is already decoded.
"""

from __future__ import annotations

import re
from math import gcd

from sagnac.michelson.numerals import parse_integer
from sagnac.michelson.values import MAX_MUTEZ
from sagnac.source.diagnostics import Refusal, describe_character
from sagnac.source.text import Source, Span

KEYWORDS = frozenset(
    """address_to_contract aggregate and any archetype as asset asset_container asset_key
    asset_value asset_view begin big_map by call called call_view const constant contract detach
    div do do_fail_if done do_require effect else emit end entry get_entrypoint enum event fail
    fail_expr fail_some false fold for from function getter global_constant identified if import in
    initial initialized is iter iterable_big_map lambda lambda_michelson left let list map match
    match_detach make_asset make_big_map make_event make_list make_map make_set michelson namespace
    none not offchain onchain option or otherwise partition record require_entrypoint require
    return right sapling_state sapling_transaction self self_contract set some sorted sourced states
    then ticket to transfer transition true type unpack Unit var variable view when while with
    xor""".split()  # noqa: SIM905
)

_TOKEN = re.compile(
    r"""(?:[ \t\r\n]+|//[^\n]*)*(?:
    ((?:(?:accept|no)[ \t]+transfer|fail[ \t]+if|state[ \t]+is|with[ \t]+metadata)\b)
    |([a-zA-Z]\w*)
    |(\(\*|/\*)
    |(%\w+)
    |(\?:=|\|>>|<<\||<=>|\?is\b|::|[-:+*/&|<>?]=|->|<>|/%|\?\.|[][(){},:;%|.=<>+*/_?-])
    |(\d)
    |("(?:[^"\\]|\\.)*"|`[^`]*`)
    |(@\w+)
    |(.|\Z))""",
    re.VERBOSE | re.ASCII | re.DOTALL,
)
_NUMBER = r"""(?ax)
    0x(?P<hex>[0-9a-fA-F]*?)(?:(?P<curve>fr|g1|g2)|(?![0-9a-fA-F]))
    |(?P<date>(\d{4})-(\d\d)-(\d\d)(?:T(\d\d):(\d\d)(?::(\d\d))?(?:([-+])(\d\d):(\d\d)|Z)?)?)
    |(?P<whole>\d{1,3}(?:_\d{3})+|\d+)(?:\.(?P<fraction>\d+))?
     (?P<unit>[mu]?tz|fr|i|%|[wdhms](?:\d+[dhms])*)?
"""
_MUTEZ = {"tz": 1_000_000, "mtz": 1_000, "utz": 1}
_SECONDS = {"w": 604_800, "d": 86_400, "h": 3_600, "m": 60, "s": 1}
_ADDRESS_PREFIXES = frozenset(("tz1", "tz2", "tz3", "tz4", "KT1"))

Token = tuple[str, object, int, int]
"""Kind, value, start and end."""


def tokenise(source: Source) -> list[Token]:
    text = source.text
    tokens: list[Token] = []
    add = tokens.append
    position = 0
    while True:
        found = _TOKEN.match(text, position)
        assert found is not None  # the last alternative matches anything
        group = found.lastindex or 0
        word = found[group]
        position = found.end()
        start = position - len(word)
        if group == 2:
            if word in KEYWORDS:
                add((word, word, start, position))
            elif len(word) > 30:
                add((_long_word(word, Span(source, start, position)), word, start, position))
            else:
                add(("NAME", word, start, position))
        elif group == 5:
            add((word, word, start, position))
        elif group == 1:
            add((" ".join(word.split()), word, start, position))
        elif group == 3:
            position = _skip_comment(source, start, word)
        elif group == 4:
            add(("NAME", word[1:], start, position))
        elif group == 6:
            add(_number(source, start))
            position = tokens[-1][3]
        elif group == 7:
            add(("STRING" if word[0] == '"' else "RAW", _unquote(word), start, position))
        elif group == 8:
            add(("address", word[1:], start, position))
        elif not word:
            add(("END", "", start, start))
            return tokens
        elif word in '"`':
            raise Refusal.at(Span(source, start, position), "this string is never closed")
        else:
            message = f"unexpected character {describe_character(word)}"
            raise Refusal.at(Span(source, start, position), message)


def _long_word(word: str, span: Span) -> str:
    if word[:3] in _ADDRESS_PREFIXES and "_" not in word:
        return "address"
    if word.startswith("expr") and len(word) == 54 and "_" not in word:
        return "HASH"
    if len(word) > 254:
        raise Refusal.at(span, "a name has at most 254 characters")
    return "NAME"


def _unquote(word: str) -> str:
    body = word[1:-1]
    if word[0] == "`" or "\\" not in body:
        return body
    return re.sub(r"(?s)\\(.)", lambda m: {"n": "\n", "r": "\r"}.get(m[1], m[1]), body)


def _skip_comment(source: Source, start: int, opener: str) -> int:
    depth = 0
    marks = re.compile(r"\(\*|\*\)" if opener == "(*" else r"/\*|\*/")
    for mark in marks.finditer(source.text, start):
        depth += 1 if mark[0] == opener else -1
        if depth == 0:
            return mark.end()
    raise Refusal.at(Span(source, start, start + 2), "this comment is never closed")


def _number(source: Source, start: int) -> Token:
    found = re.compile(_NUMBER).match(source.text, start)
    assert found is not None  # it starts with a digit
    end = found.end()
    span = Span(source, start, end)
    if found["hex"] is not None:
        if len(found["hex"]) % 2:
            raise Refusal.at(span, "a bytes literal needs an even number of digits")
        kind = f"bls12_381_{found['curve']}" if found["curve"] else "bytes"
        return kind, bytes.fromhex(found["hex"]), start, end
    if found["date"]:
        return "date", _timestamp(found, span), start, end
    fraction, unit = found["fraction"] or "", found["unit"]
    number, scale = parse_integer(found["whole"].replace("_", "") + fraction), 10 ** len(fraction)
    if unit in _MUTEZ:
        mutez, rest = divmod(number * _MUTEZ[unit], scale)
        if rest:
            raise Refusal.at(span, "an amount of tez cannot be finer than 1utz")
        if mutez > MAX_MUTEZ:
            raise Refusal.at(span, f"an amount of tez is at most {MAX_MUTEZ}utz")
        return "tez", mutez, start, end
    if unit == "%" or (fraction and not unit):
        scale *= 100 if unit else 1
        common = gcd(number, scale)
        return "rational", (number // common, scale // common), start, end
    if fraction:
        raise Refusal.at(span, f"a number that ends in `{unit}` must be whole")
    if unit in (None, "i", "fr"):
        return {None: "nat", "i": "int", "fr": "bls12_381_fr"}[unit], number, start, end
    parts = re.findall(r"(\d+)(\D)", found[0].replace("_", ""))
    scales = [_SECONDS[letter] for _, letter in parts]
    if scales != sorted(set(scales), reverse=True):
        raise Refusal.at(span, "a duration gives its units once each, in the order w, d, h, m, s")
    return (
        "duration",
        sum(parse_integer(count) * _SECONDS[letter] for count, letter in parts),
        start,
        end,
    )


def _timestamp(found: re.Match[str], span: Span) -> int:
    from datetime import UTC, datetime, time

    year, month, day, hour, minute, second = (int(part or 0) for part in found.groups()[3:9])
    sign, hours, minutes = found.groups()[9:12]
    try:
        moment = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
        zone = time(int(hours or 0), int(minutes or 0))
    except ValueError:
        raise Refusal.at(span, f"there is no date {span.text}") from None
    offset = zone.hour * 3600 + zone.minute * 60
    return int(moment.timestamp()) + (offset if sign == "-" else -offset)
