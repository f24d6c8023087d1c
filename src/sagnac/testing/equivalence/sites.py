"""Watching a script run: which way each decision went, and on what values.

A comparison has three outcomes, not two. A search that keeps whatever reaches a new outcome
therefore finds the boundary between `<` and `<=`, which branch coverage alone never asks for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal

from sagnac.michelson import types
from sagnac.michelson.checker.typed import Block, Instruction
from sagnac.michelson.failure import Failure
from sagnac.michelson.types import Type
from sagnac.michelson.values import BigMap, Value
from sagnac.testing import places

Kind = Literal["branch", "loop", "order", "lookup", "unpack", "signature", "callee", "guard"]

Observation = tuple[int, Value, Value]
"""A feature, which is four times a site's number plus its outcome, and up to two operands."""

_LONGEST_TRACE = 3000
_LARGEST_PRODUCT = 1 << 17
_LONGEST_TEXT = 1 << 20

_BRANCHES = ("IF", "IF_NONE", "IF_LEFT", "IF_CONS")
_LOOPS = ("LOOP", "LOOP_LEFT", "ITER", "MAP")
_SIGN_TESTS = ("EQ", "NEQ", "LT", "GT", "LE", "GE", "ISNAT", "ABS")
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(_BRANCHES, "branch"),
    **dict.fromkeys(_LOOPS, "loop"),
    **dict.fromkeys((*_SIGN_TESTS, "COMPARE", "SUB", "SUB_MUTEZ", "EDIV"), "order"),
    **dict.fromkeys(("GET", "MEM", "GET_AND_UPDATE", "UPDATE"), "lookup"),
    **dict.fromkeys(("CONTRACT", "VIEW"), "callee"),
    **dict.fromkeys(("EXEC", "MUL", "CONCAT"), "guard"),
    "UNPACK": "unpack",
    "CHECK_SIGNATURE": "signature",
}
# A branch on the result of one of these is steered there, not by changing what it tests.
_DECIDERS = {*_KINDS, "AND", "OR", "XOR", "NOT"} - {*_BRANCHES, *_LOOPS, "EXEC"}


class Site:
    """An instruction that decides something. `type` is that of what it decides on."""

    __slots__ = ("derived", "kind", "name", "number", "reached", "type", "wanted")

    def __init__(self, number: int, kind: Kind, instruction: Instruction, derived: bool) -> None:
        self.number = number
        self.kind = kind
        self.name = instruction.name
        self.derived = derived
        self.type = _subject(kind, instruction)
        three = (kind == "order" and self.type in places.NUMERIC) or self.name in ("ITER", "MAP")
        self.wanted = 3 if three and self.type.name != "option" else 2
        if kind in ("guard", "signature"):
            self.wanted = 1
        self.reached: set[int] = set()


def _subject(kind: Kind, instruction: Instruction) -> Type:
    if kind == "lookup":
        return list(instruction.before.split(instruction.operands)[0])[-1]
    if kind == "unpack" and instruction.after is not None:
        return instruction.after.top.args[0]
    return instruction.before.top


def _kind(instruction: Instruction, previous: str) -> Kind | None:
    name = instruction.name
    if name in _SIGN_TESTS and previous == "COMPARE":
        return None
    if name in ("GET", "UPDATE") and instruction.node.args:
        return None
    if name == "MUL" and instruction.before.top not in (types.INT, types.NAT):
        return None
    return _KINDS.get(name)


def _with_previous(block: Block) -> Iterator[tuple[Instruction, str]]:
    """Every instruction, those of pushed lambdas too, with the name of the one before it."""
    pending = [block]
    while pending:
        previous = ""
        for instruction in pending.pop().instructions:
            yield instruction, previous
            previous = instruction.name
            pending += instruction.blocks
            if previous == "PUSH" and instruction.after is not None:
                pushed = places.collect(instruction.detail, instruction.after.top, "lambda")
                pending += [function.body for function, _ in pushed]


class Watcher:
    """The sites of both scripts, and the `log` that their hooks write."""

    def __init__(self) -> None:
        self.sites: list[Site] = []
        self.log: list[Observation] = []
        self._own: dict[Instruction, Site | None] = {}
        self._shared: dict[tuple[str, Type], Site] = {}

    def register(self, block: Block) -> list[Site]:
        """Gives each decision in the code a site of its own."""
        start = len(self.sites)
        for instruction, previous in _with_previous(block):
            kind = _kind(instruction, previous)
            self._own[instruction] = kind and self._add(kind, instruction, previous in _DECIDERS)
        return self.sites[start:]

    def _add(self, kind: Kind, instruction: Instruction, derived: bool) -> Site:
        self.sites.append(Site(len(self.sites), kind, instruction, derived))
        return self.sites[-1]

    def probe(self, instruction: Instruction) -> Callable[..., object] | None:
        if instruction in self._own:
            site = self._own[instruction]
            return self._hook(site) if site else None
        # Code that came as data has no end of instructions, so alike ones share a site.
        kind = _kind(instruction, "COMPARE")
        if kind is None:
            return None
        key = instruction.name, _subject(kind, instruction)
        if key not in self._shared:
            self._shared[key] = self._add(kind, instruction, instruction.name == "IF")
        return self._hook(self._shared[key])

    def _hook(self, site: Site) -> Callable[..., object]:
        base, note, name = 4 * site.number, self.log.append, site.name
        if site.kind == "guard":
            limit = _check_product if name == "MUL" else _check_text
            return partial(self._count_call, base) if name == "EXEC" else limit
        if site.kind == "loop":
            return self._loop_hook(site)
        if name == "IF_LEFT":
            return lambda value: note((base + value[0], value, None))
        if site.kind == "branch":
            return lambda value: note((base + 1 if value else base, value, None))
        if name == "EDIV":
            return lambda a, b: note((base + (b > 0) + 2 * (b < 0), b, 0))
        if site.kind == "order" and site.wanted == 3:
            return lambda a, b=0: note((base + (a > b) + 2 * (a < b), a, b))
        if site.kind == "order":
            return lambda a, b: note((base + (a != b), a, b))
        if site.kind == "lookup":
            return lambda key, *rest: note((base + _has(rest[-1], key), key, rest[-1]))
        if site.kind == "unpack":
            return lambda data: note((base + (data[:1] == b"\5"), data, None))
        if site.kind == "signature":
            return lambda key, signature, message: note((base, signature, (key, message)))
        return lambda *operands: note((base + (operands[-1][0][0] == 1), operands[-1], None))

    def _loop_hook(self, site: Site) -> Callable[[Value], None]:
        base, kind = 4 * site.number, site.type.name

        def hook(value: Value) -> None:
            self._check_length()
            if kind == "bool" or kind == "or":
                outcome = int(value) if kind == "bool" else 1 - value[0]
            elif kind == "list":
                outcome = value[2] if value else 0
            else:
                outcome = len(value) if kind == "option" else value.size
            self.log.append((base + min(outcome, 2), value, None))

        return hook

    def _count_call(self, feature: int, argument: Value, function: Value) -> None:
        self._check_length()
        self.log.append((feature, argument, None))

    def _check_length(self) -> None:
        if len(self.log) > _LONGEST_TRACE:
            raise Failure.out_of_gas()


def _has(collection: Value, key: Value) -> bool:
    if not isinstance(collection, BigMap):
        return bool(collection.get(key))
    changed = collection.changes.get(key)
    return bool(changed[0] if changed else collection.stored and collection.stored.get(key))


def _check_product(a: int, b: Value) -> None:
    # The protocol's gas allows products that would take Python minutes.
    if a.bit_length() > _LARGEST_PRODUCT and b.bit_length() > _LARGEST_PRODUCT:
        raise Failure("unsupported", "its numbers grow too large to follow")


def _check_text(first: Value, *_: Value) -> None:
    if len(first) > _LONGEST_TEXT:
        raise Failure("unsupported", "its strings grow too long to follow")


def branch_counts(sites: list[Site]) -> tuple[int, int]:
    """How many arms were taken, of how many. A loop has two: going round, and not."""
    forks = [site for site in sites if site.kind in ("branch", "loop")]
    return sum(len({bool(outcome) for outcome in site.reached}) for site in forks), 2 * len(forks)
