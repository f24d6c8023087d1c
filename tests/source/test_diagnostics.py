import pytest

from sagnac.source.diagnostics import Diagnostic, Diagnostics, Refusal, describe_character, nearest
from sagnac.source.rendering import render, to_json
from sagnac.source.text import Source, Span


def error_at(text: str, marked: str, hint: str | None = None) -> Diagnostic:
    start = text.index(marked)
    return Diagnostic("error", "wrong", Span(Source("f", text), start, start + len(marked)), hint)


def test_a_diagnostic_shows_place_line_marker_and_hint() -> None:
    assert render(error_at("a\n\tb + totl\n", "totl", "try `total`")).splitlines() == [
        "f:2:6: error: wrong",
        "   2 |     b + totl",
        "     |         ^^^^",
        "  hint: try `total`",
    ]


def test_the_marker_counts_wide_characters_twice() -> None:
    assert render(error_at("\u4e16\u754c x", "x")).endswith("|      ^")


def test_a_long_line_is_cut_around_the_span() -> None:
    _, line, marker = render(error_at("a" * 9000 + "X" + "b" * 9000, "X")).splitlines()
    assert len(line) < 140
    assert line.index("X") == marker.index("^")


def test_escapes_come_from_colour_never_from_the_source() -> None:
    diagnostic = error_at("\x1b[2J x", "x")
    assert "\x1b" not in render(diagnostic)
    assert "\x1b[1;31merror:" in render(diagnostic, colour=True)


def test_json_has_both_ends() -> None:
    assert to_json(error_at("a\nbc\nd", "c\nd")) == {
        "severity": "error",
        "message": "wrong",
        "file": "f",
        "line": 2,
        "column": 2,
        "end_line": 3,
        "end_column": 2,
    }


def test_the_collector_drops_repeats_and_raises_only_for_errors() -> None:
    found = Diagnostics()
    found.warning(None, "odd")
    found.raise_errors()
    found.error(None, "bad")
    found.error(None, "bad")
    with pytest.raises(Refusal) as caught:
        found.raise_errors()
    assert str(caught.value) == "warning: odd\nerror: bad"


def test_nearest() -> None:
    assert nearest("totl", ["sum", "total"]) == "total"
    assert nearest("OWNER", ["owner", "other"]) == "owner"
    assert nearest("ledger", ["sum", "total"]) is None


@pytest.mark.parametrize(
    ("character", "description"),
    [
        ("@", "`@`"),
        ("\u201c", 'U+201C (left double quotation mark), which looks like `"`'),
        ("\u00a0", "U+00A0 (no-break space), which looks like a space"),
        ("\u200b", "U+200B (zero width space), which is invisible"),
        ("\uff1b", "U+FF1B (fullwidth semicolon), which looks like `;`"),
        ("\u0430", "U+0430 (cyrillic small letter a), which looks like `a`"),
        ("\u00e9", "U+00E9 (latin small letter e with acute)"),
        ("\udcff", "the byte 0xFF, which is not UTF-8"),
        ("\x07", "U+0007 (a control character)"),
    ],
)
def test_characters_are_named(character: str, description: str) -> None:
    assert describe_character(character) == description
