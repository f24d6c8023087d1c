"""The checker's entry points. Each raises a located `Refusal` for what is ill-typed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from sagnac.michelson.checker.code_reader import CodeReader
from sagnac.michelson.checker.constants import expand_constants
from sagnac.michelson.checker.entrypoints import Parameter
from sagnac.michelson.checker.typed import Block, Script, Stack, make_stack
from sagnac.michelson.micheline import Node, Seq
from sagnac.michelson.types import Type
from sagnac.michelson.values import Value
from sagnac.source.diagnostics import Refusal

if TYPE_CHECKING:
    from sagnac.michelson.chain import Chain


def check_script(
    node: Node, legacy: bool = False, constants: Mapping[str, Node] | None = None
) -> Script:
    """Checks a script whose macros are expanded.

    `legacy` admits what only scripts already on the chain may have: deprecated instructions and
    types, unreachable or repeated entrypoints, and annotations anywhere.
    """
    expanded, gas = expand_constants(node, constants or {})
    if not isinstance(node, Seq) or not isinstance(expanded, Seq):
        raise Refusal.at(node.span, "a script is a sequence of sections, in braces")
    script = CodeReader(legacy).script(expanded)
    script.written = node
    script.gas += gas
    script.code_gas += gas
    return script


def check_code(
    node: Node,
    stack: Iterable[Type] | Stack = (),
    legacy: bool = False,
    parameter: Node | Parameter | None = None,
) -> Block:
    """Checks instructions from a stack given top first. `SELF` needs the `parameter` type."""
    if parameter is not None and not isinstance(parameter, Parameter):
        parameter = Parameter(parameter, legacy)
    start = stack if isinstance(stack, Stack) else make_stack(stack)
    return CodeReader(legacy, parameter=parameter).block(node, start)


def check_value(node: Node, type_: Type, chain: Chain | None = None, legacy: bool = False) -> Value:
    """The machine's value for a literal. `chain` resolves contracts and big-map ids."""
    if chain and chain.constants:
        node = expand_constants(node, chain.constants)[0]
    return CodeReader(legacy, chain).data(node, type_)
