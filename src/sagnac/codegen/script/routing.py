"""Finds a cheaper way for one value through a block, leaving the order of the work as it is.

    DUP 3 ; SOME ; DIG 3 ; DROP       ->  DIG 2 ; SOME            the last use moves it
    DROP ; SENDER ; FAILWITH          ->  SENDER ; FAILWITH       no clean-up before a failure
    PUSH nat 1 ; DIG 2 ; CAR ; SWAP   ->  SWAP ; CAR ; PUSH nat 1 pushed where it is needed
    DUP 2 ; CAR ; NIL nat ; SWAP      ->  NIL nat ; DUP 3 ; CAR   or before what goes above it

Each move looks at a bounded number of instructions, and is kept only if the cost falls.
"""

from __future__ import annotations

from collections.abc import Callable

from sagnac.codegen.script import ops, rules, slots, spelling
from sagnac.codegen.script.ops import BRANCH, COSTLY, SHUFFLE, SOURCE, Op
from sagnac.codegen.script.runs import squeeze
from sagnac.michelson.micheline import Int
from sagnac.optimise.algebra import MIRRORED

_FAR = 48
_NEAR = 12
_SMALL_BRANCH = 160


class Router:
    """`tidy` is the whole clean-up, for the branches into which a `DROP` is moved."""

    def __init__(self, code: list[Op], tidy: Callable[[list[Op]], list[Op]]) -> None:
        self.code = code
        self._tidy = tidy
        self._resume = 0

    def improve(self) -> bool:
        """Changes `code` in place, and tells whether it did."""
        code, at, changed = self.code, 0, False
        while at < len(code):
            op = code[at]
            name = op.name
            if name == "DROP":
                done = self._drop_earlier(at) or self._drop_later(at)
            elif name == "DIG":
                done = self._fetch_later(at) or (op.n == 1 and self._fetch_earlier(at))
            elif name == "DUG":
                done = self._fetch_earlier(at)
            elif name in ("COMPARE", "ADD", "SUB", "MUL", "EDIV"):
                done = self._constant_operand(at)
            else:
                done = name == "IF" and (self._join_guards(at) or self._negate_both(at))
            changed |= done
            at = self._resume if done else at + 1
        return changed

    def _replace(self, start: int, end: int, new: list[Op]) -> bool:
        """Puts `new` for `code[start:end]` if that costs less, with the runs at both ends."""
        code, left, right = self.code, start, end
        while left and code[left - 1].kind <= SOURCE and start - left < _NEAR:
            left -= 1
        while right < len(code) and code[right].kind <= SOURCE and right - end < _NEAR:
            right += 1
        for _ in range(2):
            if right < len(code) and code[right].kind > SOURCE:
                right += 1
        candidate = squeeze(code[left:start] + new + code[end:right])
        if ops.cost(candidate) >= ops.cost(code[left:right]):
            return False
        code[left:right] = candidate
        self._resume = left
        return True

    def _drop_earlier(self, at: int) -> bool:
        drop = self.code[at]
        for slot in range(min(drop.n, _NEAR)):
            start, depth = at, slot
            tail = [ops.drop(drop.n - 1, drop.span)]
            while True:
                start, depth, passed = slots.trace_back(
                    self.code, start, depth, _FAR - (at - start)
                )
                tail[:0] = passed
                op = self.code[start - 1] if start else None
                if op is None or at - start >= _FAR:
                    break
                if op.name == "DIG" and depth == 0:
                    start, depth = start - 1, op.n
                elif op.name == "DUG" and depth == op.n:
                    start, depth = start - 1, 0
                else:
                    break
            instead = self._without_result(op, depth) if op and depth < op.pushes else None
            if instead is not None and self._replace(start - 1, at + 1, instead + tail):
                return True
            early = [ops.dig(depth, drop.span), ops.drop(1, drop.span)]
            if depth < 2 and start < at - 1 and self._replace(start, at + 1, early + tail):
                return True
        return False

    def _without_result(self, op: Op, depth: int) -> list[Op] | None:
        """Code that does what `op` does, but does not leave the value at `depth`."""
        if op.name == "DUP":
            return [] if depth == 0 else [ops.dig(op.n - 1, op.span)] if depth == op.n else None
        if op.name == "UNPAIR":
            if op.n == 2:
                return [ops.field(2 - depth, op.span)]
            return [ops.field(2, op.span), ops.unpair(op.n - 1, op.span)] if depth == 0 else None
        if SHUFFLE < op.kind <= COSTLY and op.pushes == 1:
            return [ops.drop(op.pops, op.span)]
        if op.kind == BRANCH and op.size < _SMALL_BRANCH:
            clean = [ops.dig(depth, op.span), ops.drop(1, op.span)]
            blocks = [b if ops.fails(b) else self._tidy(b + clean) for b in op.blocks]
            return [ops.rebuilt(op, blocks)]
        return None

    def _drop_later(self, at: int) -> bool:
        """Leaves a dead value where it is, until a failure or until another `DROP`."""
        code = self.code
        drop = code[at]
        start, depth, head = at, 0, [ops.drop(drop.n - 1, drop.span)]
        if at and code[at - 1].name == "DIG":
            start, depth = at - 1, code[at - 1].n + 1 - drop.n
            if depth < 0:
                return False
        for end in range(at + 1, min(len(code), at + _FAR)):
            op = code[end]
            if op.name == "DROP" and depth <= op.n:
                return self._replace(start, end + 1, [*head, ops.drop(op.n + 1, op.span)])
            moved = slots.carrying(op, depth)
            if moved is None:
                return False
            head.append(moved[0])
            depth = moved[1]
            if op.fails:
                return self._replace(start, end + 1, head) or self._keep_all(at)
        return False

    def _keep_all(self, at: int) -> bool:
        """`DROP n` before a failure, where dropping one fewer would cost the same."""
        rest: list[Op] | None = self.code[at + 1 :]
        for _ in range(self.code[at].n):
            moved = None if rest is None else slots.through(rest, 0, slots.carrying)
            rest = moved[0] if moved else None
        return rest is not None and self._replace(at, len(self.code), rest)

    def _fetch_later(self, at: int) -> bool:
        """`code[at]` digs out a value that could have been left alone until now."""
        fetch = self.code[at]
        start, depth, passed = slots.trace_back(self.code, at, fetch.n, _NEAR * 2)
        if start in (0, at):
            return False
        origin = self.code[start - 1]
        if depth == 0 and origin.kind == SOURCE:
            return self._replace(start - 1, at + 1, [*passed, origin])
        if depth == 0 and origin.name == "DUP":
            still = slots.through(passed, origin.n - 1, slots.skipping)
            return bool(
                still
                and self._replace(start - 1, at + 1, [*passed, ops.dup(still[1] + 1, origin.span)])
            )
        if (depth == 0 and origin.name == "DIG") or (origin.name == "DUG" and depth == origin.n):
            left = slots.through(passed, origin.n - depth, slots.carrying)
            return bool(
                left and self._replace(start - 1, at + 1, [*left[0], ops.dig(left[1], fetch.span)])
            )
        return False

    def _fetch_earlier(self, at: int) -> bool:
        """`code[at]` sinks a value that could have come before the values above it were made."""
        code = self.code
        fetch, above = code[at - 1], code[at].n
        if at < 2 or not (fetch.kind == SOURCE or fetch.name in ("DUP", "DIG")):
            return False
        depth = fetch.pops - 1
        between: list[Op] = []
        growth = 0
        for start in range(at - 2, max(-1, at - 2 - _NEAR), -1):
            op = code[start]
            growth += op.pushes - op.pops
            if fetch.kind == SHUFFLE:
                moved = slots.skipping_back(op, depth)
                if moved is None:
                    return False
                op, depth = moved[0] if fetch.name == "DIG" else op, moved[1]
            between.insert(0, op)
            if growth == above:
                over = slots.through(between, 0, slots.carrying)
                if over and over[1] == above:
                    if fetch.kind == SHUFFLE:
                        fetch = ops.SHUFFLES[fetch.name](depth + (fetch.name == "DUP"), fetch.span)
                    return self._replace(start, at + 1, [fetch, *over[0]])
        return False

    def _constant_operand(self, at: int) -> bool:
        """The second operand of `code[at]` may be a constant that makes for shorter code.

        PUSH int 0 ; DUP 2 ; CAR ; COMPARE ; LT  ->  DUP ; CAR ; LT
        """
        code = self.code
        op, following = code[at], code[at + 1] if at + 1 < len(code) else ops.NOTHING
        start, depth, passed = slots.trace_back(self.code, at, 1, _NEAR)
        if not start or depth or code[start - 1].name != "PUSH":
            return False
        push = code[start - 1]
        if op.name == "EDIV":
            return self._never_none(at + 1, push)
        if op.name != "COMPARE":
            short = rules.with_constant(push, op)
        else:
            short = rules.sign_against(push, op) if following.name in MIRRORED else None
        return short is not None and self._replace(start - 1, at + 1, passed + short)

    def _never_none(self, at: int, divisor: Op) -> bool:
        """The failure after dividing by a constant other than zero needs no message."""
        value = divisor.args[1]
        if at == len(self.code) or not isinstance(value, Int) or not value.value:
            return False
        guard = self.code[at]
        if guard.name != "IF_NONE" or not ops.fails(guard.blocks[0]):
            return False
        failure = [spelling.unit(guard.span), ops.failure("FAILWITH", guard.span)]
        return self._replace(at, at + 1, [ops.rebuilt(guard, [failure, guard.blocks[1]])])

    def _join_guards(self, at: int) -> bool:
        """IF { fail } {} ; test ; IF { fail } {}  ->  test ; OR ; IF { fail } {}"""
        code = self.code
        second = code[at]
        failure = second.blocks[0] or second.blocks[1]
        if second.pops != 1 or all(second.blocks) or not ops.fails(failure):
            return False
        start = at - 1
        while start > 0 and at - start <= _NEAR and not code[start].blocks:
            start -= 1
        first = code[start]
        if start < 0 or first.name != "IF" or all(first.blocks):
            return False
        test = code[start + 1 : at]
        same = [op.key for op in first.blocks[0] or first.blocks[1]] == [op.key for op in failure]
        over = (
            slots.through(test, 0, slots.carrying) if same and rules.is_expression(test) else None
        )
        if over is None:
            return False
        flip = [rules.logical("NOT", second)] * (bool(first.blocks[0]) != bool(second.blocks[0]))
        both = rules.logical("OR" if first.blocks[0] else "AND", first)
        return self._replace(start, at + 1, [*over[0], *flip, both, first])

    def _negate_both(self, at: int) -> bool:
        """LT ; ... ; EQ ; AND ; IF {} { fail }  ->  GE ; ... ; NEQ ; OR ; IF { fail } {}"""
        code = self.code
        guard = code[at]
        if at < 3 or guard.blocks[0] or code[at - 1].name not in ("AND", "OR"):
            return False
        start, depth, _ = slots.trace_back(self.code, at - 1, 1, _NEAR)
        if depth or not start or not {code[start - 1].name, code[at - 2].name} <= MIRRORED.keys():
            return False
        dual = rules.logical("AND" if code[at - 1].name == "OR" else "OR", code[at - 1])
        tests = [
            rules.opposite(code[start - 1]),
            *code[start : at - 2],
            rules.opposite(code[at - 2]),
        ]
        return self._replace(
            start - 1, at + 1, [*tests, dual, ops.rebuilt(guard, guard.blocks[::-1])]
        )
