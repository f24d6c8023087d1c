"""Runs of instructions: how they repeat one another, and how their work is kept from being dead."""

import re

from tests.differential.generator.code import STATEMENT, Code, fill, optional
from tests.differential.generator.expressions import Expressions
from tests.differential.generator.scopes import Scope
from tests.differential.generator.types import INT, NAT, STRING, Type

# A number that says something about a value.
_DIGESTS = {
    "int": "$",
    "nat": "$",
    "tez": "$ / 1mutez",
    "bool": "(if $ then 1 else 2)",
    "string": "String.length ($)",
    "bytes": "Bytes.length ($)",
    "timestamp": "($ - (0 : timestamp))",
    "option": "(case $ of [ Some (_) -> 1 | None -> 2 ])",
    "list": "List.size ($)",
    "set": "Set.size ($)",
    "map": "Map.size ($)",
}
_BINDERS = re.compile(r"\b(function|case|var|const|for)\b")


class Blocks(Expressions):
    def __init__(self, seed: int):
        super().__init__(seed)
        self.richness = self.pick([1, 1, 2, 2, 3])
        # Instructions that declare nothing, each with the scope that it was written in.
        self._earlier: list[tuple[Code, Scope]] = []

    def instruction(self, scope: Scope, depth: int) -> Code:
        raise NotImplementedError

    def value(self, type_: Type, scope: Scope, depth: int) -> Code:
        return self.expression(type_, scope, min(self.random.randint(1, self.richness), depth + 1))

    def block(self, scope: Scope, length: int, depth: int, outside: Scope | None = None) -> Code:
        return fill("{\n$}", self.instructions(scope, length, depth, outside))

    def instructions(self, scope: Scope, length: int, depth: int, outside=None) -> Code:
        """They end by saving what is not in `outside`, by default the scope at their start."""
        start = scope.inner()
        lines = []
        for _ in range(length):
            before = scope.inner()
            line = Code([self.instruction(scope, depth), ";\n"], STATEMENT, "")
            if scope.declarations == before.declarations:
                self._earlier.append((line, before))
            lines.append(line)
        if length > 1 and scope.declarations == start.declarations:
            self._earlier.append((Code(lines), start))
        return Code([*lines, self.saving(scope, outside or start), "skip"])

    def saving(self, scope: Scope, outside: Scope, target: str | None = None) -> Code:
        """Assignments that leave a trace of the new variables in the target, or in an older one."""
        older = [
            name for name, meaning in scope.names.items() if outside.names.get(name) is meaning
        ]
        targets = [target] if target else [name for name in older if scope.names[name].mutable]
        lines = []
        for name, meaning in scope.names.items():
            if targets and name not in older and name not in targets and self.chance(0.8):
                into = self.pick(targets)
                path, type_ = self.pick(meaning.type.places)
                if line := self._save(name + path, type_, into, scope.names[into].type):
                    lines.append(optional(line, ";\n"))
        return Code(lines)

    def _save(self, value: str, type_: Type, into: str, whole: Type) -> str | None:
        if type_ is not INT and type_ in whole.paths_to and self.chance(0.7):
            place = into + self.pick(whole.paths_to[type_])
            return (
                f"{place} := " + {NAT: f"{place} + ", STRING: f"{place} ^ "}.get(type_, "") + value
            )
        if INT in whole.paths_to and type_.kind in _DIGESTS:
            place = into + self.pick(whole.paths_to[INT])
            return f"{place} := {place} * 5 + {_DIGESTS[type_.kind].replace('$', value)}"
        return None

    def again(self, scope: Scope, depth: int) -> Code | None:
        """Earlier instructions from anywhere, as they were or nearly, for the back end to share."""
        for _ in range(4 if self._earlier else 0):
            code, written_in = self.pick_late(self._earlier)
            text = str(code)
            if len(text) < 500 and scope.can_stand_for(written_in, text):
                if self.chance(0.5):
                    code = self._varied(code, scope, _BINDERS.search(text) is None)
                return Code([code, "skip"])
        return None

    def _varied(self, code: Code, scope: Scope, binds_nothing: bool) -> Code:
        leaves = [
            part for part in code.walk() if isinstance(part.kind, Type) and not part.kind.args
        ]
        if not leaves:
            return code
        old = self.pick_late(leaves)
        if binds_nothing and self.chance(0.6):
            return code.with_part(old, self.expression(old.kind, scope, 0))
        return code.with_part(old, Code([self.constant(old.kind)], old.kind))
