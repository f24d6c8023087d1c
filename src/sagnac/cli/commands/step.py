"""Reduce an expression by the formal rules, one line a step.

Each line has the rules of the step's derivation, then the term with the part that reduces marked.
The last line is the value.

examples:
  sagnac step '(1 + 2) * 3'
  sagnac step 'factorial (2n)' --in maths.ligo
"""

import sys

from sagnac.api import stepping
from sagnac.cli import context, options
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser
from sagnac.source.diagnostics import Refusal
from sagnac.source.rendering import wants_colour

_HIGHLIGHT = ("\x1b[1;4m", "\x1b[0m")


def configure(parser: Parser) -> None:
    options.add_scope(parser)
    limit = stepping.SHOWN_STEP_LIMIT
    meaning = f"stop after this many steps (default: {limit})"
    parser.option("--limit", meaning, value="N", convert=context.whole_number(1), default=limit)
    options.add_reading(parser)
    context.add_context(parser)
    options.add_reporting(parser)


def run(arguments: Arguments, console: Console) -> int:
    unit = options.open_unit(arguments.file, arguments, console)
    console.checkpoint()
    steps: list[object] = []
    colour = wants_colour(sys.stdout)

    def tell(step: stepping.Step) -> None:
        if console.as_json:
            steps.append(step.as_json())
        else:
            print(step.line(_HIGHLIGHT) if colour else step.line())

    text = options.expression(arguments.expr, "expression")
    try:
        value = stepping.reduce(unit, text, tell, context.settings_from(arguments), arguments.limit)
    except Refusal as refusal:
        return console.refuse(refusal, {"steps": steps})
    return console.result(lambda: value, lambda: {"steps": steps, "value": value})
