"""A bar chart of each contract's bytes and gas, as shares of the other compiler's."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from benchmarks.compilers.cases import SUITES
from benchmarks.compilers.measuring import Row
from benchmarks.compilers.tables import COSTS, ratios

_LEFT, _SCALE, _TOP, _BAR = 130, 500, 46, 9
_COLOURS = {"bytes": "#1f6fb2", "gas": "#e08a1e"}


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(words)}</text>'


def _bar(x: float, y: float, width: float, figure: str) -> str:
    return f'<rect x="{x}" y="{y}" width="{width:.1f}" height="{_BAR}" fill="{_COLOURS[figure]}"/>'


def chart(rows: Sequence[Row]) -> str:
    parts, y, widest = [], _TOP, 1.0
    for suite, title in SUITES.items():
        part = [row for row in rows if row.suite == suite and row.bytes]
        if part:
            parts.append(_text(8, y + 12, title, 'font-weight="bold"'))
            y += 22
        for row in sorted(part, key=lambda row: -row.bytes[1] if row.bytes else 0):
            parts.append(_text(_LEFT - 8, y + 13, row.name, 'text-anchor="end"'))
            for figure, of in COSTS.items():
                for ratio in ratios([row], of).values():
                    widest = max(widest, ratio)
                    parts.append(_bar(_LEFT, y, ratio * _SCALE, figure))
                    x = _LEFT + ratio * _SCALE + 4
                    parts.append(_text(x, y + 8, f"{ratio:.2f}", 'font-size="9"'))
                y += _BAR + 1
            y += 6
    frame = []
    for quarter in range(5):
        x = _LEFT + quarter * _SCALE // 4
        colour = "#444" if quarter == 4 else "#e4e4e4"
        frame.append(f'<path d="M{x} {_TOP}V{y}" stroke="{colour}"/>')
        frame.append(_text(x, y + 15, f"{quarter / 4:g}", 'text-anchor="middle"'))
    frame.append(
        _text(8, 20, "Sagnac's output as a share of the other compiler's", 'font-size="14"')
    )
    for index, figure in enumerate(COSTS):
        x = _LEFT + _SCALE - 120 + 70 * index
        frame += [_bar(x, 11, 14, figure), _text(x + 18, 20, figure)]
    width, height = round(_LEFT + widest * _SCALE + 40), y + 24
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="#222">',
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
            *frame,
            *parts,
            "</svg>\n",
        ]
    )
