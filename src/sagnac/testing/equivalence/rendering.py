"""A report as text and as JSON, with each counter-example as a `sagnac run` command."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from decimal import Decimal

from sagnac.michelson import domain
from sagnac.michelson.printer import to_line
from sagnac.source.structs import asdict
from sagnac.testing.calls import CallSettings
from sagnac.testing.equivalence.report import Call, Difference, Figures, Report

_HEADINGS = {
    "outcome": "One side fails where the other succeeds",
    "storage": "The storages differ",
    "operations": "The operations differ",
    "result": "A view's results differ",
    "gas": "One side runs out of gas",
    "failure": "Both sides fail, with different values",
}


def command(call: Call, words: Sequence[str], legacy: bool = False) -> list[str]:
    """The command line of a call. `words` are the side's file and the options that load it."""
    return [
        *("sagnac", "run", words[0], to_line(call.parameter), to_line(call.storage)),
        *words[1:],
        "--michelson",
        *(["--legacy"] if legacy and "--legacy" not in words else []),
        *_options(call),
    ]


def _options(call: Call) -> list[str]:
    settings, usual = call.settings, CallSettings()
    options = {
        "--entrypoint": None if call.entrypoint == "default" else call.entrypoint,
        "--view": call.view,
        "--sender": settings.sender,
        "--source": settings.source,
        "--amount": _in_tez(settings.amount) if settings.amount else None,
        "--balance": None if settings.balance is None else _in_tez(settings.balance),
        "--now": None if settings.now == usual.now else domain.format_timestamp(settings.now),
        "--level": None if settings.level == usual.level else settings.level,
        "--self": settings.self_address,
        "--chain-id": settings.chain_id,
        "--stand-ins": settings.stand_ins,
    }
    return [str(word) for option in options.items() if option[1] is not None for word in option]


def _in_tez(mutez: int) -> str:
    return format(Decimal(mutez).scaleb(-6).normalize(), "f")


def _commands(
    difference: Difference, report: Report, run_a: Sequence[str], run_b: Sequence[str]
) -> list[str]:
    sides = zip(difference.calls or (), (run_a, run_b), (report.a, report.b), strict=False)
    return [shlex.join(command(call, words, side.legacy)) for call, words, side in sides]


def _step(call: Call) -> str:
    return shlex.join([to_line(call.parameter), *_options(call)])


def render(report: Report, run_a: Sequence[str], run_b: Sequence[str]) -> str:
    """The report, without a final newline. Each side comes as its words after `sagnac run`."""
    lines = [f"A: {run_a[0]}", f"B: {run_b[0]}", ""]
    if misfits := [f"  {each.detail}" for each in report.differences if each.kind == "interface"]:
        lines += ["The interfaces differ:", *misfits, ""]
    for difference in report.differences[len(misfits) :]:
        lines.append(f"{_HEADINGS[difference.kind]}: {difference.detail}.")
        lines += ["  " + line for line in _commands(difference, report, run_a, run_b)]
        if difference.history:
            lines.append("That storage follows from the given one by these calls:")
            lines += ["  " + _step(call) for call in difference.history]
        lines.append("")
    if report.equivalent:
        lines += _summary(report)
    lines += [f"note: {note}" for note in report.notes]
    return "\n".join(lines).rstrip()


def _summary(report: Report) -> list[str]:
    calls = f"{report.calls:,} call{'s' * (report.calls != 1)}"
    rows = [("", "A", "B")]
    rows += zip(
        ("branches reached", "bytes", "gas a call", "big-map accesses a call"),
        _column(report.a, report.successes),
        _column(report.b, report.successes),
        strict=False,
    )
    widths = [max(len(row[n]) for row in rows) for n in range(3)]
    return [
        f"No difference found in {calls}, of which {report.successes:,} succeeded.",
        "",
        *(f"{name:{widths[0]}}  {a:>{widths[1]}}  {b:>{widths[2]}}" for name, a, b in rows),
        "",
        "Gas is for decoding, type-checking and running the code, as a mean over successful calls.",
        "This is testing, not proof: a call that was not tried may still differ.",
    ]


def _column(side: Figures, successes: int) -> list[str]:
    share = 100 * side.branches_reached // side.branches if side.branches else 100
    cells = [f"{side.branches_reached}/{side.branches} ({share}%)", f"{side.bytes:,}"]
    if not successes:
        return cells
    return [
        *cells,
        f"{side.gas / successes / 1000:,.1f}",
        f"{side.big_map_accesses / successes:.2f}",
    ]


def as_json(report: Report, run_a: Sequence[str], run_b: Sequence[str]) -> dict[str, object]:
    """The report for `json.dumps`. Gas is in milligas, summed over the successful calls."""
    return {
        "equivalent": report.equivalent,
        "differences": [
            {
                "kind": difference.kind,
                "detail": difference.detail,
                "commands": _commands(difference, report, run_a, run_b),
                "history": [_step(call) for call in difference.history],
            }
            for difference in report.differences
        ],
        "calls": report.calls,
        "successes": report.successes,
        "undecided": report.undecided,
        "a": asdict(report.a),
        "b": asdict(report.b),
        "notes": report.notes,
    }
