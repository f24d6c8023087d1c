"""Runs PascaLIGO three ways: by the stepper, optimised, and at -O0."""

from collections.abc import Callable
from typing import Any

import pytest

from sagnac.codegen import compile_contract, compile_term
from sagnac.core.layout import decode, encode
from sagnac.core.stepper.running import Failure, World, evaluate
from sagnac.core.terms import Term
from sagnac.core.verifier import verify_contract, verify_term
from sagnac.languages.interface import Expression, Options, Program
from sagnac.languages.pascaligo.frontend import load
from sagnac.michelson.checker.scripts import check_code, check_script
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.machine.calls import run_code
from sagnac.michelson.machine.context import Context
from sagnac.michelson.micheline import Node, Prim
from sagnac.michelson.printer import to_line
from sagnac.michelson.unparse import to_micheline
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source


def program(text: str, **options: Any) -> Program:
    return load(Source("test.ligo", text), Options(**options))


def on_machine(expression: Expression, optimise: bool, context: Context | None = None) -> str:
    """The printed value, or `fails with` and the failure in Michelson."""
    block = check_code(compile_term(expression.term, optimise))
    outcome = run_code(block, [], context or Context())
    if outcome.failure:
        node = outcome.failure.node
        return f"fails with {to_line(node)}" if node else "fails"
    assert block.after is not None
    node = to_micheline(outcome.value, block.after.top)
    return expression.show(decode(node, expression.term.type))


def by_stepper(expression: Expression, context: Context | None = None) -> str:
    verify_term(expression.term)
    try:
        world = World(context or Context(), compile_term, compile_contract)
        return expression.show(evaluate(expression.term, world))
    except Failure as failure:
        value: Term | None = failure.value
        return f"fails with {to_line(encode(value))}" if value else "fails"


def outcome(expression: Expression, context: Context | None = None) -> str:
    """What all three ways agree on."""
    stepped = by_stepper(expression, context)
    assert on_machine(expression, False, context) == stepped, "at -O0"
    assert on_machine(expression, True, context) == stepped, "optimised"
    return stepped


def value(expression: str, text: str = "", **options: Any) -> str:
    return outcome(program(text, **options).expression(Source("<expression>", expression)))


def compiled(loaded: Program, main: str | None = None, optimise: bool = True) -> Script:
    contract = loaded.contract(main)
    verify_contract(contract)
    return check_script(compile_contract(contract, optimise))


def binary_pairs(type_: Node) -> Node:
    """A type with `pair a b c` spelt out as `pair a (pair b c)`."""
    if not isinstance(type_, Prim):
        return type_
    args = [binary_pairs(arg) for arg in type_.args]
    while type_.name == "pair" and len(args) > 2:
        args[-2:] = [Prim("pair", args[-2:])]
    return Prim(type_.name, args, type_.annots)


def section(script: Script, name: str) -> str:
    """The `parameter` or `storage` type, on one line."""
    (found,) = [item for item in script.node.items if isinstance(item, Prim) and item.name == name]
    return to_line(binary_pairs(found.args[0]))


def refusal_of(action: Callable[[], object]) -> list[str]:
    """Each error as `LINE:COLUMN: message`, with its hint after a bar."""
    with pytest.raises(Refusal) as caught:
        action()
    return [
        f"{each.span.line}:{each.span.column}: {each.message}" + f" | {each.hint}" * bool(each.hint)
        if each.span
        else each.message
        for each in caught.value.errors
    ]


def errors(text: str, **options: Any) -> list[str]:
    return refusal_of(lambda: program(text, **options))


def warnings(text: str, **options: Any) -> list[str]:
    return [each.message for each in program(text, **options).warnings]
