"""What the API calls: `load` for the chain, and the rest for Mars's own evaluator."""

from __future__ import annotations

from typing import BinaryIO

from sagnac.languages.interface import Options
from sagnac.languages.mars.checker.definitions import Procedure, Scope
from sagnac.languages.mars.checker.expressions import ExpressionChecker
from sagnac.languages.mars.checker.library import prelude
from sagnac.languages.mars.checker.modules import check_program
from sagnac.languages.mars.checker.types import NUM
from sagnac.languages.mars.errors import MarsRuntimeError
from sagnac.languages.mars.evaluator.values import format_value
from sagnac.languages.mars.program import MarsProgram
from sagnac.languages.mars.syntax import tree
from sagnac.languages.mars.syntax.parser import parse_expression
from sagnac.source.diagnostics import Diagnostics, Refusal
from sagnac.source.text import Source, Span


def load(source: Source, options: Options) -> MarsProgram:
    problems = Diagnostics()
    own = check_program(source, options.include_dirs, problems)
    # What is typed on the command line sees the prelude, whether or not the file imports it.
    return MarsProgram(Scope(prelude()).including(own), Span(source, 0, 0), problems.items)


def run_main(source: Source, options: Options, stdin: BinaryIO, stdout: BinaryIO) -> int:
    """Run `main`. Its result is the exit status."""
    program = load(source, options)
    main = program.scope.values.get("main")
    hint = "a program starts at `def main() :: io Num`"
    if not isinstance(main, Procedure):
        raise Refusal.at(program.start, "there is no procedure `main`", hint)
    span = main.declaration.span
    if main.parameters != () or main.result is not NUM:
        raise Refusal.at(span, "`main` must take no arguments and return a `Num`", hint)
    call = tree.Call(span, tree.Name(span, "main"), [], partial=False)
    status = _run(program, call, stdin, stdout, prints_result=False)
    if not isinstance(status, int):
        raise MarsRuntimeError(f"main returned {format_value(status)}, which is not whole", span)
    return status if 0 <= status <= 255 else 255


def evaluate(
    expression: Source, within: Source | None, options: Options, stdin: BinaryIO, stdout: BinaryIO
) -> str:
    program = load(within or Source(expression.name, ""), options)
    return format_value(_run(program, parse_expression(expression), stdin, stdout))


def call(
    source: Source,
    function: str,
    argument: Source,
    options: Options,
    stdin: BinaryIO,
    stdout: BinaryIO,
) -> str:
    program = load(source, options)
    return format_value(_run(program, program.application(function, argument), stdin, stdout))


def _run(
    program: MarsProgram,
    node: tree.Expression,
    stdin: BinaryIO,
    stdout: BinaryIO,
    prints_result: bool = True,
) -> object:
    # Compiling for the chain does not pay for the import of Python's `ast`.
    from sagnac.languages.mars.evaluator.machine import Machine
    from sagnac.languages.mars.evaluator.natives import Console

    ExpressionChecker(program.scope, {}, io=True).infer(node)
    console = Console(stdin, stdout)
    machine = Machine(console)
    value = machine.run(machine.prepare(tree.Evaluate(node.span, node)))
    if prints_result:
        console.end_line()
    return value
