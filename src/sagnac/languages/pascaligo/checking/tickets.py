"""Finds a ticket that is plainly used twice. The back end finds the subtler copies."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sagnac.core.layout import stack_type
from sagnac.languages.pascaligo.checking.scope import Symbol
from sagnac.languages.pascaligo.core_types import Converter
from sagnac.languages.pascaligo.syntax import tree
from sagnac.source.diagnostics import Diagnostics
from sagnac.source.text import Span


def check_tickets(statements: Sequence[tree.Statement]) -> None:
    types, diagnostics = Converter(), Diagnostics()
    # The uses on the path that is being walked, in order, so that a branch's can be taken back.
    used: dict[Symbol, Span] = {}

    def walk(node: tree.Statement) -> None:
        if isinstance(node, tree.Name) and isinstance(symbol := node.meaning, Symbol):
            if symbol.assigned or symbol.mutable or stack_type(types.convert(node.type)).duplicable:
                return
            if symbol in used and not symbol.parameters:
                message = f"`{symbol.name}` holds a ticket, so it cannot be used twice"
                diagnostics.error(symbol.span, message, f"see {used[symbol]} and {node.span}")
            used.setdefault(symbol, node.span)
            return
        before, branches = _parts(node)
        for part in before:
            walk(part)
        for branch in branches:
            count = len(used)
            walk(branch)
            while len(used) > count:
                used.popitem()

    for statement in statements:
        walk(statement)
    diagnostics.raise_errors()


def _parts(node: tree.Statement) -> tuple[Sequence[tree.Statement], Sequence[tree.Expression]]:
    """What surely runs, and what may. Projections are left out: each may take another field."""
    match node:
        case tree.Function():
            return (), [node.body]
        case tree.If():
            return [node.condition], list(_present(node.then, node.otherwise))
        case tree.Case():
            return [node.subject], [body for _, body in node.arms]
        case tree.Block():
            return [*node.statements, *_present(node.result)], ()
        case tree.ValueDeclaration() | tree.Assignment():
            return [node.value], ()
        case tree.ModuleDeclaration():
            return node.declarations, ()
        case tree.Call():
            return [node.argument], ()
        case tree.Tuple() | tree.Collection():
            return node.items, ()
        case tree.Record():
            return [field.value for field in node.fields], ()
        case tree.Constructor():
            return list(_present(node.payload)), ()
        case tree.Annotated():
            return [node.subject], ()
    return (), ()


def _present(*nodes: tree.Expression | None) -> Iterator[tree.Expression]:
    return (node for node in nodes if node is not None)
