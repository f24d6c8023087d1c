"""Chance, names, constants and patterns: the generator's lowest layer."""

import random

from sagnac.core.patterns.coverage import cover
from sagnac.core.patterns.shapes import Anything, Constant, Constructor, Fields
from tests.differential.generator.scopes import Name, Scope
from tests.differential.generator.types import ADDRESSES, UNIT, Type

# Inputs are drawn from the same few values, so that keys are found and comparisons go both ways.
STRINGS = ("", "a", "b", "ab", "NOT_ENOUGH_BALANCE_FOR_THIS")
MESSAGES = ("NOT_ENOUGH_BALANCE_FOR_THIS", "NOT_AN_ADMINISTRATOR_OF_THIS_CONTRACT", "a")
MAX_MUTEZ = 2**63 - 1

_CONSTANTS = {
    "unit": ["Unit"],
    "bool": ["True", "False"],
    "int": ["0", "1", "1", "2", "3", "(-1)", "(-7)", "100", "1_000_000_000_000"],
    "nat": ["0n", "1n", "1n", "2n", "3n", "10n", "257n"],
    "tez": ["0mutez", "1mutez", "1mutez", "2mutez", "3mutez", "1tez", f"{MAX_MUTEZ}mutez"],
    "string": [f'"{text}"' for text in (*STRINGS, *MESSAGES)],
    "bytes": ["0x00", "0x01", "0xff00", "0x050001"],
    "timestamp": ["(0 : timestamp)", '("2020-01-01T00:00:00Z" : timestamp)'],
    "address": [f'("{address}" : address)' for address in ADDRESSES],
}
_LITERAL_PATTERNS = {"int": ["0", "1", "2"], "nat": ["0n", "1n", "3n"], "string": ['""', '"a"']}


class Basics:
    """Each program has its own taste: it leaves out some features and overdoes others."""

    def __init__(self, seed: int):
        self.random = random.Random(seed)
        self.pool: list[Type] = []
        self.risk = self.pick([0.03, 0.1, 0.1, 0.3])
        self._shadowing = self.pick([0, 0.05, 0.3])
        self._names = 0

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, items):
        return items[int(self.random.random() * len(items))]

    def pick_late(self, items):
        """Later items more often: the newest variables are the ones that nothing has used yet."""
        return items[int(self.random.random() ** 0.5 * len(items))]

    def tastes(self, weights: dict[str, float]) -> tuple[list[str], list[float]]:
        """The choices, with running totals of their weights for this program."""
        total, totals = 0, []
        for weight in weights.values():
            total += weight * self.pick([0.05, 1, 1, 1, 3])
            totals.append(total)
        return list(weights), totals

    def attempt(self, choices, *args):
        """The result of a randomly chosen method, trying others while they give None."""
        names, totals = choices
        while True:
            (name,) = self.random.choices(names, cum_weights=totals)
            if (code := getattr(self, name)(*args)) is not None:
                return code

    def fresh(self, prefix: str = "x") -> str:
        self._names += 1
        return f"{prefix}{self._names}"

    def new_name(self, scope: Scope, taken=()) -> str:
        """Sometimes one that hides another. Only names that begin with `x` may be hidden."""
        if self.chance(self._shadowing):
            hideable = [name for name in scope.names if name[0] == "x" and name not in taken]
            if hideable:
                return self.pick(hideable)
        return self.fresh()

    def constant(self, type_: Type) -> str:
        return self.pick(_CONSTANTS.get(type_.kind) or [type_.simplest])

    def arms(self, type_: Type, scope: Scope) -> list[tuple[str, Scope]]:
        """Complete patterns without a redundant one, each with the scope of its arm."""
        depth = self.pick([1, 1, 2, 3])
        arms = []
        if depth == 1 and (count := len(_cases(type_))):
            for index in self.random.sample(range(count), count - self.chance(0.25) or 1):
                bound = {}
                arms.append((*self._case_pattern(type_, index, 0, scope, bound), bound))
        else:
            for _ in range(self.random.randint(1, 4)):
                bound = {}
                arms.append((*self._pattern(type_, max(depth, 2), scope, bound), bound))
        arms.append(("_", Anything(), {}))
        redundant = cover([shape for _, shape, _ in arms]).redundant
        return [
            (text, scope.inner(bound.items()))
            for position, (text, _, bound) in enumerate(arms)
            if position not in redundant
        ]

    def destructuring(self, type_: Type, scope: Scope) -> tuple[str, dict[str, Name]]:
        """A pattern for a tuple or record that always matches, and what it binds."""
        bound = {}
        return self._pattern(type_, 1, scope, bound)[0], bound

    def _pattern(self, type_, depth, scope, bound):
        def inner(arg):
            return self._pattern(arg, depth - 1 if self.chance(0.75) else 0, scope, bound)

        if depth > 0 and type_.kind in ("tuple", "record"):
            texts, shapes = zip(*map(inner, type_.args), strict=True)
            if type_.kind == "tuple":
                return f"({', '.join(texts)})", Fields(shapes)
            fields = list(map("{} = {}".format, type_.labels, texts))
            self.random.shuffle(fields)
            return f"record [{'; '.join(fields)}]", Fields(shapes)
        if depth > 0 and (cases := _cases(type_)):
            return self._case_pattern(
                type_, self.random.randrange(len(cases)), depth - 1, scope, bound
            )
        if depth > 0 and type_.kind in _LITERAL_PATTERNS and self.chance(0.6):
            text = self.pick(_LITERAL_PATTERNS[type_.kind])
            return text, Constant(text)
        if self.chance(0.2):
            return "_", Anything()
        name = self.new_name(scope, bound)
        bound[name] = Name(type_)
        return name, Anything()

    def _case_pattern(self, type_, index, depth, scope, bound):
        cases = _cases(type_)
        text, payload = cases[index]
        shape = Anything()
        if text == "#":
            head, tail = (self._pattern(arg, depth, scope, bound) for arg in (payload, type_))
            text, shape = f"({head[0]} # {tail[0]})", Fields((head[1], tail[1]))
        elif payload is not None:
            inner, shape = self._pattern(payload, depth, scope, bound)
            text = f"{text} ({inner})"
        return text, Constructor(index, len(cases), shape)


def _cases(type_: Type) -> list[tuple[str, Type | None]]:
    match type_.kind:
        case "bool":
            return [("False", None), ("True", None)]
        case "option":
            return [("None", None), ("Some", type_.args[0])]
        case "list":
            return [("nil", None), ("#", type_.args[0])]
        case "variant":
            cases = zip(type_.labels, type_.args, strict=True)
            return [(label, None if arg is UNIT else arg) for label, arg in cases]
    return []
