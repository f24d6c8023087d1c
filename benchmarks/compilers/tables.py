"""The figures as Markdown tables. A ratio is ours over theirs, so less is better."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean

from benchmarks.compilers.cases import SUITES
from benchmarks.compilers.measuring import Both, Row
from benchmarks.compilers.scaling import Scaling

Figure = Callable[[Row], Both | None]


def _used(command: str, resource: str) -> Figure:
    def figure(row: Row) -> Both | None:
        ours = getattr(row, command)
        return (getattr(ours, resource), getattr(row.peer, resource)) if row.peer else None

    return figure


COSTS: dict[str, Figure] = {"bytes": lambda row: row.bytes, "gas": lambda row: row.gas}
TIMES = {
    "`compile`, wall clock": _used("compile", "wall"),
    "`compile`, CPU time": _used("compile", "cpu"),
    "`compile`, peak memory": _used("compile", "memory"),
    "`check`, wall clock": _used("check", "wall"),
    "`check`, CPU time": _used("check", "cpu"),
}


def ratios(rows: Iterable[Row], figure: Figure) -> dict[str, float]:
    return {row.name: both[0] / both[1] for row in rows if (both := figure(row)) and both[1]}


def _table(head: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    rule = ["---", *["---:"] * (len(head) - 1)]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in (head, rule, *lines))


def _mean_and_worst(rows: Sequence[Row], figure: Figure) -> list[str]:
    found = ratios(rows, figure)
    if not found:
        return ["", ""]
    worst = max(found, key=found.__getitem__)
    return [f"**{geometric_mean(found.values()):.3f}**", f"{found[worst]:.3f} (`{worst}`)"]


def is_larger(row: Row) -> bool:
    return bool(row.bytes and row.bytes[0] > row.bytes[1])


def reads_more(row: Row) -> bool:
    """Whether any one call does, whatever the others save."""
    return row.calls_with_more_accesses > 0


def summary(rows: Sequence[Row]) -> str:
    lines = []
    for suite, title in SUITES.items():
        if part := [row for row in rows if row.suite == suite]:
            compared = [row.equivalent for row in part if row.equivalent is not None]
            costs = [cell for figure in COSTS.values() for cell in _mean_and_worst(part, figure)]
            count = sum(row.bytes is not None for row in part)
            lines.append(
                [
                    title,
                    count if count == len(part) else f"{count} of {len(part)}",
                    *costs,
                    sum(map(is_larger, part)),
                    sum(map(reads_more, part)) if compared else "",
                    f"{sum(compared)} of {len(compared)}" if compared else "",
                ]
            )
    head = ["against", "contracts", "bytes", "worst", "gas", "worst"]
    return _table([*head, "larger", "more big-map accesses", "pass `equiv`"], lines)


def times(rows: Sequence[Row]) -> str:
    rows = [row for row in rows if row.peer]
    lines = [[title, *_mean_and_worst(rows, figure)] for title, figure in TIMES.items()]
    return _table(["against the Archetype compiler", "mean", "worst"], lines)


def scaling(measured: Scaling) -> str:
    once, tenfold = measured.once, measured.tenfold
    lines = [
        [title, f"{a:.{digits}f}", f"{b:.{digits}f}", f"**{b / a:.1f}**"]
        for title, a, b, digits in (
            ("wall clock, s", once.wall, tenfold.wall, 2),
            ("CPU time, s", once.cpu, tenfold.cpu, 2),
            ("peak memory, MB", once.memory, tenfold.memory, 0),
        )
    ]
    return _table(["", "FA2", f"{measured.source_ratio:.1f} times the source", "ratio"], lines)


def details(rows: Sequence[Row]) -> str:
    columns: list[tuple[str, Figure, int]] = [
        ("bytes", COSTS["bytes"], 0),
        ("gas a call", COSTS["gas"], 0),
        ("big-map accesses", lambda row: row.accesses, 0),
        ("compile, s", TIMES["`compile`, wall clock"], 2),
        ("memory, MB", TIMES["`compile`, peak memory"], 0),
    ]
    columns = [column for column in columns if any(map(column[1], rows))]

    def cell(both: Both | None, digits: int) -> str:
        if not both or not any(both):
            return ""
        ratio = f" ({both[0] / both[1]:.2f})" if both[1] else ""
        return f"{both[0]:,.{digits}f} / {both[1]:,.{digits}f}{ratio}"

    lines = [
        [f"`{row.name}`", *[cell(figure(row), digits) for _, figure, digits in columns]]
        for row in rows
    ]
    return _table(["ours / theirs", *[title for title, _, _ in columns]], lines)


def problems(rows: Sequence[Row]) -> list[str]:
    lines = [f"{row.name}: {row.problem}" for row in rows if row.problem]
    lines += [f"{row.name}: larger, {row.bytes}" for row in rows if is_larger(row)]
    return lines + [
        f"{row.name}: more big-map accesses in {row.calls_with_more_accesses} calls"
        for row in rows
        if reads_more(row)
    ]
