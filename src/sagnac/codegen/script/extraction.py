"""Turns one repeat into a definition, and into the code that uses it at each site.

The definition is a lambda from just the values that the stretch reads to just those that outlive
it, since its types are paid for too. A stretch that reads only constants becomes a value.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sagnac.codegen.script import ops, slots, spelling
from sagnac.codegen.script.dataflow import COPY_COST, Flow, Values
from sagnac.codegen.script.finishing import finish
from sagnac.codegen.script.ops import DIP, EFFECT, LOOP, SHUFFLE, SOURCE, Op
from sagnac.codegen.script.repeats import Site, built_in, is_plain_value
from sagnac.codegen.script.runs import perform
from sagnac.codegen.script.shuffles import arrange
from sagnac.codegen.script.tidying import tidy
from sagnac.codegen.script.writing import write
from sagnac.michelson import types
from sagnac.michelson.types import Type

if TYPE_CHECKING:
    from sagnac.source.text import Span

_UNIT = spelling.unit(None)
_SAMPLE = 8
# Labels of the shared value, of `Unit`, and of what the lambda gives when it has nothing to give.
_SHARED, _NO_ARGUMENT, _NO_RESULT = -(10**9), -(10**9) - 1, 10**9


class Extraction:
    """`definition` pushes the shared value, of type `type`. `sites` are those that can use it."""

    def __init__(self, flow: Flow, sites: list[Site], length: int, reads: int) -> None:
        self._flow = flow
        self.length = length
        outputs = [self._outputs(site) for site in sites]
        kinds = list(dict.fromkeys(map(frozenset, outputs)))[:4]
        widest = max(kinds, key=lambda kind: (sum(map(kind.issuperset, outputs)), -len(kind)))
        self.sites = [s for s, made in zip(sites, outputs, strict=True) if widest.issuperset(made)]
        model = next(s for s, made in zip(sites, outputs, strict=True) if set(made) == widest)
        self._results = self._outputs(model)
        self._fails = model.block.code[model.core(length)[1] - 1].fails

        inputs = model.inputs[:reads]
        self.constants = built_in(flow, self.sites, reads)
        made = self._values(model, self._results)
        self.is_value = (
            len(made) == 1
            and flow.types[made[0]].duplicable
            and is_plain_value(self.sites, length, reads)
        )
        if self.is_value:
            self.constants = dict.fromkeys(inputs, 0)
        self._model, self._inputs = model, inputs
        stack = model.before
        later = model.block.stacks[model.extent(length)[1]]
        arguments = [value for value in inputs if value not in self.constants]
        # What is copied can come last at no cost. What is moved comes cheapest as it lies.
        arguments.sort(key=lambda v: stack.index(v) if v in stack and v not in later else -1)
        self._define(arguments)

    def _define(self, arguments: list[int]) -> None:
        flow, model = self._flow, self._model
        self._arguments = [model.met[value] for value in arguments]
        made = self._values(model, self._results)
        body = self._body(model, self._inputs, tuple(arguments), made)
        if self.is_value:
            self.definition, self.type = body, flow.types[made[0]]
            self.cost = sum(min(op.cost, COPY_COST) for op in body)
            return
        result = types.NEVER if self._fails else self._comb(made)
        self.type = types.lambda_(self._comb(arguments), result)
        body = finish(body)
        written = write(body, in_lambda=True)
        self.definition = spelling.push(self.type, written, body[0].span if body else None)
        self.cost = ops.cost(self.definition) + ops.cost(body) - ops.size(body) * ops.BYTE
        for value, extra in self.constants.items():
            self.cost += extra - max(0, flow.constants[~value].cost - COPY_COST)

    def reorder(self, sites: list[Site]) -> None:
        """Tries other orders of the arguments, and keeps the best for these sites."""
        first = list(self._values(self._model, self._arguments))
        if len(first) < 2:
            return
        stack = self._model.block.stacks[self._model.core(self.length)[0]]
        used = [value for value in self._inputs if value in first]
        lying = sorted(used, key=lambda value: stack.index(value) if value in stack else len(stack))
        best = None
        for order in dict.fromkeys(map(tuple, (first, lying, used, first[::-1]))):
            if list(order) != first:
                self._define(list(order))
            total = self.cost - sum(self.call(site, 0)[0] for site in sites[:_SAMPLE])
            if best is None or total < best[0]:
                best = total, self._arguments, self.definition, self.type, self.cost
        assert best
        _, self._arguments, self.definition, self.type, self.cost = best

    def _comb(self, values: Sequence[int]) -> Type:
        return types.pair(*[self._flow.types[value] for value in values]) if values else types.UNIT

    def _outputs(self, site: Site) -> list[int]:
        """The site's numbers for the values that it makes and that are still needed after it."""
        start, end = site.core(self.length)
        block = site.block
        if block.code[end - 1].fails:
            return []
        mark, later = block.marks[start], block.stacks[site.extent(self.length)[1]]
        made = [value for value in block.stacks[end] if value >= mark and value in later]
        return [site.met[value] for value in dict.fromkeys(made)]

    @staticmethod
    def _values(site: Site, numbers: list[int]) -> Values:
        met = list(site.met)
        return tuple([met[number] for number in numbers])

    def _body(self, model: Site, inputs: list[int], arguments: Values, made: Values) -> list[Op]:
        start, end = model.core(self.length)
        block, read = model.block, set(inputs)
        span, mark = block.code[start].span, block.marks[start]
        # Constants that have become arguments wait at the bottom, and are copied from there.
        waiting = tuple([value for value in arguments if value < 0])
        first = tuple([value for value in block.stacks[start] if value in read]) + waiting
        spare = () if arguments or self.is_value else (_NO_RESULT,)
        code = [ops.unpair(len(arguments), span)]
        code += self._moves(arguments + spare, first + spare, span, waiting)[1]
        eraser = _Eraser(self._flow, read, waiting)
        code += eraser.erase(block.code[start:end], [v in read for v in block.stacks[start]])[0]
        if not self._fails:
            last = [value for value in block.stacks[end] if value in read or value >= mark]
            goal = made or spare or (_NO_ARGUMENT,)
            code += self._moves((*last, *waiting, *spare), goal, span, waiting)[1]
            code.append(ops.pair(len(made), span))
        return tidy(code)

    def _moves(
        self, start: Values, goal: Values, span: Span | None, held: Values = (), use: Op = _UNIT
    ) -> tuple[int, list[Op]]:
        """Shuffles, and their cost. Constants may be pushed, but for those that are `held`."""
        labels: dict[int, int] = {}
        sources: list[Op] = []
        for value in start + goal:
            if value in labels:
                continue
            if value >= 0 or value in held:
                labels[value] = len(labels)
            else:
                labels[value] = ~len(sources)
                special = {_SHARED: use, _NO_ARGUMENT: _UNIT}.get(value)
                sources.append(special or self._flow.constants[~value])
        price, moves = arrange(
            tuple([labels[value] for value in start]),
            tuple([labels[value] for value in goal]),
            tuple([min(op.cost, COPY_COST) for op in sources]),
        )
        return price, perform(moves, sources, span)

    def call(self, site: Site, index: int, earliest: int = 0) -> tuple[int, list[Op]]:
        """What using shared value `index` saves at `site`, and the code for the site's extent.

        The extent starts no sooner than `earliest`, where another's may end.
        """
        block = site.block
        start, end = site.extent(self.length)
        start = max(start, earliest)
        span = block.code[site.core(self.length)[0]].span
        before, after = block.stacks[start], block.stacks[end]
        arguments, made = self._values(site, self._arguments), self._values(site, self._results)
        if self._fails:
            after = tuple([value for value in before if value not in arguments])
        before, after = _tops(before, after, arguments)
        kept = _survivors(before, after)
        use = ops.shared(index, self.type, span)
        if self.is_value:
            price, code, kept = use.cost, [use], before
        else:
            price, code = self._hand_over(before, arguments, kept, use)
            run = [ops.bare("EXEC", EFFECT, 2, self.type.args[1], span)]
            run.append(ops.failure("NEVER", span) if self._fails else ops.unpair(len(made), span))
            price += ops.cost(run)
            code += run
        if not self._fails:
            more, moves = self._moves((*(made or (_NO_RESULT,)), *kept), after, span)
            price += more
            code += moves
        return block.spent[end] - block.spent[start] - price, code

    def _hand_over(
        self, stack: Values, arguments: Values, kept: Values, use: Op
    ) -> tuple[int, list[Op]]:
        """Puts the argument on top of the lambda, which is fetched first or last."""
        span = use.span
        pair = ops.pair(len(arguments), span)
        goal = (*(arguments or (_NO_ARGUMENT,)), _SHARED, *kept)
        price, code = self._moves(stack, goal, span, (), use)
        if len(arguments) > 1:
            last = [use, ops.dig(1, span)]
            other, moves = self._moves(stack, arguments + kept, span)
            if other + ops.cost(last) < price:
                return other + ops.cost(last) + pair.cost, [*moves, pair, *last]
        return price + pair.cost, [*code, pair]


def _tops(before: Values, after: Values, arguments: Values) -> tuple[Values, Values]:
    """The two stacks without the bottom that they share and that nothing is copied from."""
    grown = len(after) - len(before)
    depth = max(0, -grown)
    while before[depth:] != after[depth + grown :]:
        depth += 1
    for value in (*arguments, *after[: depth + grown]):
        if value in before:
            depth = max(depth, before.index(value) + 1)
    return before[:depth], after[: depth + grown]


def _survivors(before: Values, after: Values) -> Values:
    """The values of `before` that `after` still holds, the deepest copies first."""
    wanted: dict[int, int] = {}
    for value in after:
        wanted[value] = wanted.get(value, 0) + 1
    kept = []
    for value in reversed(before):
        if wanted.get(value):
            wanted[value] -= 1
            kept.append(value)
    return tuple(kept[::-1])


class _Eraser:
    """Rewrites code for a stack that holds only the values that its steps read."""

    def __init__(self, flow: Flow, read: set[int], waiting: Values) -> None:
        self._flow = flow
        self._read = read
        self._waiting = waiting

    def erase(self, code: list[Op], kept: list[bool]) -> tuple[list[Op], list[bool]]:
        """`kept` says which slots remain, before `code`; the second result says so after it."""
        out = []
        for op in code:
            if op.kind == SHUFFLE:
                out.append(slots.among(op, kept))
                kept = list(ops.shuffled(op, tuple(kept)))
            elif op.kind == SOURCE:
                value = self._flow.constant_of[op.key]
                if value in self._waiting:
                    out.append(ops.dup(sum(kept) + self._waiting.index(value) + 1, op.span))
                elif value in self._read:
                    out.append(op)
                kept = [value in self._read, *kept]
            elif op.blocks:
                kept = self._nested(op, kept, out)
            else:
                out.append(op)
                kept = [True] * op.pushes + kept[op.pops :]
        return out, kept

    def _nested(self, op: Op, kept: list[bool], out: list[Op]) -> list[bool]:
        if op.kind == DIP:
            inner, end = self.erase(op.blocks[0], kept[op.n :])
            n = sum(kept[: op.n])
            out += [ops.nested("DIP", [inner], op.span, n)] if n else inner
            return kept[: op.n] + end
        handed = zip(op.blocks, ops.HANDED[op.name], strict=True)
        erased = [self.erase(block, [True] * n + kept[1:]) for block, n in handed]
        out.append(ops.rebuilt(op, [block for block, _ in erased]))
        if op.kind == LOOP:
            return [True] * (op.pushes - op.pops + 1) + kept[1:]
        return erased[ops.fails(op.blocks[0])][1]
