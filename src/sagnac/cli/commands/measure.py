"""Show a contract's size, what it costs to store, and where its bytes go.

An entrypoint is given the code that only it reaches. A function is given every copy of its code.

examples:
  sagnac measure token.ligo
"""

from collections.abc import Iterator, Mapping

from sagnac.api import measuring
from sagnac.api.units import load_deployed
from sagnac.cli import options
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser
from sagnac.cli.tez import format_tez


def configure(parser: Parser) -> None:
    parser.positional("FILE", options.CONTRACT_FILE)
    options.add_main(parser)
    options.add_level(parser)
    options.add_reading(parser)
    options.add_reporting(parser)


def run(arguments: Arguments, console: Console) -> int:
    unit = options.open_unit(arguments.file, arguments, console, load_deployed)
    script = unit.compile(arguments.main)
    measuring.warn_if_too_large(unit, script)
    size, limit, burn = script.size, measuring.OPERATION_LIMIT, measuring.origination_burn(script)
    tables = {
        "sections": measuring.bytes_by_section(script),
        "entrypoints": measuring.bytes_by_entrypoint(script),
    }
    if not unit.is_script:
        tables["functions"] = measuring.bytes_by_function(script, unit.program.declarations())

    def lines() -> Iterator[str]:
        yield f"{size} bytes, {size / limit:.1%} of the {limit} that an operation holds"
        yield f"{format_tez(burn)} tez burnt at origination, before the initial storage"
        for title, table in tables.items():
            yield from _table(title, table, size)

    summary = {"size": size, "limit": limit, "share": size / limit, "burn_mutez": burn}
    return console.result(lambda: "\n".join(lines()), lambda: {**summary, **tables})


def _table(title: str, sizes: Mapping[str, int], whole: int) -> Iterator[str]:
    yield f"\n{title}"
    for name, size in sizes.items():
        yield f"{size:>8}  {size / whole:>6.1%}  {name}"
