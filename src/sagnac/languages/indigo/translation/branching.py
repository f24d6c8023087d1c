"""The branches of an `if` or a `match`, and the variables that outlive them.

In Python a variable that every branch assigns has a value afterwards. In the core it would end
with its block, so the branches hand their values out.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sagnac.core import build as b
from sagnac.core import exits
from sagnac.core import types as t
from sagnac.core.terms import Term, Variable
from sagnac.languages.indigo.translation.coercion import coerce, common_type
from sagnac.languages.indigo.translation.context import Context, Host, Items, Local
from sagnac.languages.indigo.translation.flow import Flow, Holding, join
from sagnac.languages.indigo.translation.places import define, evaluated, holdings, value_at
from sagnac.languages.indigo.types import packed_arguments
from sagnac.source.structs import Struct
from sagnac.source.text import Span


class _Branch(Struct, frozen=True):
    items: Items
    defined: dict[str, Local | Host]
    flow: Flow


class Branches:
    def __init__(self, cx: Context, node: ast.stmt) -> None:
        self._cx = cx
        self._node = node
        self._exits = cx.frame.exits
        self._branches: list[_Branch] = []

    @contextmanager
    def branch(self) -> Iterator[Items]:
        items: Items = []
        with self._cx.scope(f"not every branch of line {self._node.lineno} assigns it") as defined:
            yield items
        self._branches.append(_Branch(items, defined, self._cx.flow))

    def joined(self, assemble: Callable[[list[Term]], Term]) -> Items:
        """`assemble` makes the statement from the bodies of its branches, all of one type."""
        cx, span = self._cx, self._cx.span(self._node)
        onward = [each for each in self._branches if each.flow.reached]
        cx.flow = join(*[each.flow for each in onward])
        kept = self._outliving(onward, span)
        if not kept:
            return [assemble([b.block(each.items) for each in self._branches])]
        handed = iter(
            b.tuple_of(*row) if len(row) > 1 else row[0]
            for row in zip(*[x for x, _ in kept.values()], strict=True)
        )
        results = [next(handed) if each.flow.reached else None for each in self._branches]
        type_ = packed_arguments([terms[0].type for terms, _ in kept.values()])
        pairs = list(zip(self._branches, results, strict=True))
        items: Items = []
        if cx.frame.exits == self._exits:
            value = assemble(
                [exits.function_body(each.items, result or type_) for each, result in pairs]
            )
        else:
            box = Variable("assigned", t.option(type_), True)
            bodies = [
                b.block([*each.items, *([b.assign(box, b.some(result))] if result else [])])
                for each, result in pairs
            ]
            items += [b.let(box, b.none(type_)), assemble(bodies)]
            value = b.unwrap(b.var(box), b.UNIT, span)
        whole = evaluated(value, items)
        for index, (name, (_, held)) in enumerate(kept.items()):
            items += define(
                cx, name, b.access(whole, index) if len(kept) > 1 else whole, held, span
            )
        return items

    def _outliving(
        self, onward: list[_Branch], span: Span
    ) -> dict[str, tuple[list[Term], list[Holding]]]:
        """For each such variable, its value at the end of each branch, and what it shares."""
        cx = self._cx
        kept = {}
        for name in onward[0].defined if onward else ():
            found = [local for each in onward if isinstance(local := each.defined.get(name), Local)]
            if len(found) < len(onward) or not cx.frame.names.used_after(name, self._node):
                continue
            terms = [value_at(local.place, span) for local in found]
            type_ = common_type(terms)
            if type_ is None:
                cx.frame.ended[name] = (
                    f"the branches of line {self._node.lineno} give it different types"
                )
            elif any(local.variable in cx.flow.stale for local in found):
                cx.frame.ended[name] = "a value that it shares has been changed; copy it with `new`"
            else:
                held = [each for local in found for each in holdings(local.place)]
                kept[name] = [coerce(term, type_, span) for term in terms], held
        return kept
