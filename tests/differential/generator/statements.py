"""Instructions, declarations and functions. Every loop and recursion is bounded."""

from tests.differential.generator.code import STATEMENT, Code, fill, joined, optional
from tests.differential.generator.expressions import Expressions
from tests.differential.generator.scopes import Function, Name, Scope
from tests.differential.generator.types import (
    BYTES,
    INT,
    NAT,
    STRING,
    TEZ,
    UNIT,
    Type,
    applied,
    function,
    tuple_of,
)


class Statements(Expressions):
    def __init__(self, seed: int):
        super().__init__(seed)
        self.richness = self.pick([1, 1, 2, 2, 3])
        self._statements = self.tastes(
            {
                "_declaration": 5,
                "_destructuring": 1,
                "_named_result": 5,
                "_local_function": 0.8,
                "_edit_entry": 2,
                "_assignment": 6,
                "_accumulation": 6,
                "_exchange": 0.7,
                "_keyed_change": 4,
                "_patch": 1,
                "_guard": 10 * self.risk,
                "_if": 3,
                "_case": 2,
                "_while": 0.8,
                "_for": 0.8,
                "_for_each": 1.5,
                "_again": 2,
            }
        )

    def block(self, scope: Scope, length: int, depth: int) -> Code:
        return fill("{\n$}", self.instructions(scope, length, depth))

    def instructions(self, scope: Scope, length: int, depth: int) -> Code:
        lines = []
        for _ in range(length):
            known = dict(scope.names), len(scope.functions)
            code = self.attempt(self._statements, scope, depth)
            line = Code([code, ";\n"], STATEMENT, "")
            if (scope.names, len(scope.functions)) == known and _repeatable(code):
                scope.written.append(line)
            lines.append(line)
        return Code([*lines, "skip"])

    def value(self, type_: Type, scope: Scope, depth: int) -> Code:
        return self.expression(type_, scope, min(self.random.randint(1, self.richness), depth + 1))

    def function(self, scope: Scope, length: int, depth: int, portable: bool = True) -> Code:
        """A named function, which is added to the scope."""
        name = self.fresh("f")
        types = [self.pick(self.pool) for _ in range(self.pick([1, 1, 2, 2, 3]))]
        result = self.pick(types if self.chance(0.5) else self.pool)
        if self.chance(0.15):
            result = tuple_of(result, self.pick(types))
        elif self.chance(0.06):
            result = function(self.pick([INT, NAT]), result)
        inner = scope.captured(portable, assignable=self.chance(0.2))
        if self.chance(0.15):
            code = self._recursive(name, types, result, inner, length, depth)
            scope.functions[name] = Function((NAT, *types), result, portable, counted=True)
            return code
        head = f"function {name} {self.parameters(types, inner)} : {result} is "
        block = self.block(inner, length, depth)
        body = self.outcome(result, inner, depth)
        scope.functions[name] = Function(tuple(types), result, portable)
        inline = optional("[@inline] ") if self.chance(0.1) else ""
        return fill(f"${head}$ with $", inline, block, body)

    def outcome(self, type_: Type, scope: Scope, depth: int) -> Code:
        """What a function returns: by preference, something that its instructions worked on."""
        holders = scope.paths_to(type_, mutable=True)
        if holders and self.chance(0.7):
            return Code([self.pick(self.pick_late(holders))], type_, type_.simplest)
        return self.value(type_, scope, depth)

    def _recursive(self, name, types, result, scope, length, depth) -> Code:
        count = self.fresh("n")
        parameters = f"(const {count} : nat; {self.parameters(types, scope)[1:]}"
        scope.bind(count, Name(NAT))
        block = self.block(scope, length // 2, depth)

        def tail(scope, nesting):
            if nesting and self.chance(0.3):
                stop = self.chance(0.5)
                other = self.outcome(result, scope, 1) if stop else tail(scope, nesting - 1)
                test = self.condition(scope, 1)
                return fill("(if $ then $ else $)", test, other, tail(scope, nesting - 1))
            if nesting and self.chance(0.2):
                subject, type_ = self.subject(scope, 1)
                arms = [
                    fill(f"{pattern} -> $", tail(inner, 0))
                    for pattern, inner in self.arms(type_, scope)
                ]
                return fill("(case $ of [ $ ])", subject, joined(" | ", arms))
            args = joined(", ", [self.value(type_, scope, 1) for type_ in types])
            return fill(f"{name} (abs ({count} - 1), $)", args)

        head = f"recursive function {name} {parameters} : {result} is"
        template = f"{head} $ with if {count} = 0n then $ else $"
        return fill(template, block, self.outcome(result, scope, 1), tail(scope, 2))

    def _declare(self, type_: Type, value: Code, scope: Scope) -> Code:
        name, mutable = self.new_name(scope), self.chance(0.6)
        scope.bind(name, Name(type_, mutable))
        typed = f"{name} : {type_}" if self.chance(0.8) else name
        return fill(f"var {typed} := $" if mutable else f"const {typed} = $", value)

    def _declaration(self, scope: Scope, depth: int) -> Code:
        if scope.names and self.chance(0.25):
            path, type_ = self.pick(scope.places())
            return self._declare(type_, Code([path]), scope)
        type_ = self.pick(self.pool)
        return self._declare(type_, self.value(type_, scope, depth), scope)

    def _destructuring(self, scope: Scope, depth: int) -> Code:
        products = [type_ for type_ in self.pool if type_.kind in ("tuple", "record")]
        type_ = self.pick([*products, tuple_of(self.pick(self.pool), self.pick(self.pool))])
        value, mutable = self.value(type_, scope, depth), self.chance(0.4)
        pattern, bound = self.destructuring(type_, scope)
        for name, meaning in bound.items():
            scope.bind(name, Name(meaning.type, mutable))
        return fill(f"var {pattern} := $" if mutable else f"const {pattern} = $", value)

    def _named_result(self, scope: Scope, depth: int) -> Code | None:
        if not scope.functions:
            return None
        name, callee = self.pick(list(scope.functions.items()))
        call = self.call(name, callee, scope, min(depth, 1))
        holders = scope.paths_to(callee.result, mutable=True)
        if holders and self.chance(0.75):
            return fill(f"{self.pick(self.pick(holders))} := $", call)
        if callee.result.kind == "function" and callee.result not in self.pool:
            argument = self.expression(callee.result.args[0], scope, 0)
            return self._declare(callee.result.args[1], fill("($) ($)", call, argument), scope)
        return self._declare(callee.result, call, scope)

    def _local_function(self, scope: Scope, depth: int) -> Code | None:
        if depth <= 0:
            return None
        return self.function(scope, self.pick([0, 1, 3]), depth - 1, portable=self.chance(0.5))

    def _edit_entry(self, scope: Scope, depth: int) -> Code | None:
        """Read a map's entry, change it and write it back, as a ledger does."""
        maps = scope.places("map", "big_map", mutable=True)
        if not maps:
            return None
        path, type_ = self.pick(maps)
        key, entry, item = self.key(type_, scope), self.fresh("e"), type_.args[1]
        absent = self.failure(scope) if self.chance(self.risk) else self.value(item, scope, 0)
        scope.bind(entry, Name(item, mutable=True))
        field, field_type = self.pick(item.places)
        template = (
            f"var {entry} : {item} := case {path}[$] of [ Some (found) -> found | None -> $ ];\n"
            f"{entry}{field} := $;\n{path}[$] := {entry}"
        )
        return fill(template, key, absent, self.value(field_type, scope, depth), key)

    def _assignment(self, scope: Scope, depth: int) -> Code | None:
        names = [(name, meaning.type) for name, meaning in scope.names.items() if meaning.mutable]
        if not names:
            return None
        name, whole = self.pick(names)
        path, type_ = self.pick(whole.places)
        return fill(f"{name}{path} := $", self.value(type_, scope, depth))

    def _accumulation(self, scope: Scope, depth: int) -> Code | None:
        """An assignment that keeps a trace of the old value, and so of the code before it."""
        places = scope.places("int", "nat", "tez", "string", "bytes", "list", mutable=True)
        if not places:
            return None
        path, type_ = self.pick(places)
        if type_.kind == "list":
            return fill(f"{path} := $ # {path}", self.value(type_.args[0], scope, depth))
        template = {
            INT: self.pick(["@ := @ * 3 + $", "@ := $ - @", "@ -= $"]),
            NAT: self.pick(["@ := @ * 2n + $", "@ += $"]),
            TEZ: "@ := @ + $",
            STRING: self.pick(["@ := @ ^ $", "@ := $ ^ @"]),
            BYTES: "@ := Bytes.concat ($, @)",
        }[type_]
        return fill(template.replace("@", path), self.value(type_, scope, depth))

    def _exchange(self, scope: Scope, depth: int) -> Code | None:
        places = scope.places(mutable=True)
        if not places:
            return None
        first, type_ = self.pick(places)
        second = self.pick([path for path, other in places if other is type_])
        kept = self.fresh("t")
        scope.bind(kept, Name(type_))
        return Code([f"const {kept} = {first}; {first} := {second}; {second} := {kept}"])

    def _keyed_change(self, scope: Scope, depth: int) -> Code | None:
        places = scope.places("set", "map", "big_map", mutable=True)
        if not places:
            return None
        path, type_ = self.pick(places)
        key, word = self.key(type_, scope), "set" if type_.kind == "set" else "map"
        if self.chance(0.25):
            return fill(f"remove $ from {word} {path}", key)
        if word == "set":
            return fill(f"patch {path} with set [$]", key)
        item = type_.args[1]
        if item.kind == "map" and self.chance(self.risk * 2):
            inner = self.key(item, scope)
            return fill(f"{path}[$][$] := $", key, inner, self.value(item.args[1], scope, depth))
        field, item = self.pick(item.places) if self.chance(self.risk * 2) else ("", item)
        value = self.value(item, scope, depth)
        if type_.kind == "map" and not field and self.chance(0.15):
            return fill(f"patch {path} with map [$ -> $]", key, value)
        return fill(f"{path}[$]{field} := $", key, value)

    def _patch(self, scope: Scope, depth: int) -> Code | None:
        places = scope.places("record", mutable=True)
        if not places:
            return None
        path, type_ = self.pick(places)
        updates = self.field_updates(type_, scope, min(depth, 1), nested=False)
        return fill(f"patch {path} with record [$]", updates)

    def _guard(self, scope: Scope, depth: int) -> Code:
        if self.chance(0.2):
            return fill("const _ = $", self.value(self.pick([UNIT, TEZ, INT]), scope, depth))
        test = self.condition(scope, 1)
        if self.chance(0.6):
            test = fill("($ and $)", test, self.condition(scope, 1))
        if self.chance(0.3):
            return fill("assert (not $)", test)
        return fill("if $ then $", test, self.failure(scope))

    def _body(self, scope: Scope, depth: int, bindings=()) -> Code:
        return self.block(scope.inner(bindings), self.pick([1, 1, 2, 2, 3]), depth - 1)

    def _arm(self, scope: Scope, depth: int) -> Code:
        if self.chance(self.risk / 2):
            return fill("{ $ }", self.failure(scope))
        return self._body(scope, depth) if self.chance(0.85) else Code(["skip"])

    def _if(self, scope: Scope, depth: int) -> Code | None:
        if depth <= 0:
            return None
        test, then = self.condition(scope, 2), self._body(scope, depth)
        otherwise = optional(" else ", self._arm(scope, depth)) if self.chance(0.6) else ""
        return fill("if $ then $$", test, then, otherwise)

    def _case(self, scope: Scope, depth: int) -> Code | None:
        if depth <= 0:
            return None
        subject, type_ = self.subject(scope, self.richness)
        arms = [
            fill(f"| {pattern} -> $\n", self._arm(inner, min(depth, 1)))
            for pattern, inner in self.arms(type_, scope)
        ]
        return fill("case $ of [\n$]", subject, Code(arms))

    def _while(self, scope: Scope, depth: int) -> Code | None:
        if depth <= 0:
            return None
        count = self.fresh("n")
        start = self.expression(NAT, scope, 0)
        scope.bind(count, Name(NAT))  # a constant for all but this loop
        test = optional(" and ", self.condition(scope, 1)) if self.chance(0.4) else ""
        body = self.instructions(scope.inner(), self.pick([1, 2, 3]), depth - 1)
        step = f"{count} := abs ({count} - 1)"
        inside = f"{step};\n$" if self.chance(0.5) else f"$; {step}"
        template = f"var {count} : nat := $ mod 4n;\nwhile ({count} > 0n)$ {{\n{inside}}}"
        return fill(template, start, test, body)

    def _for(self, scope: Scope, depth: int) -> Code | None:
        if depth <= 0:
            return None
        last, index = self.expression(INT, scope, 0), self.fresh("i")
        template = (
            f"for {index} := {self.pick('01')} to int ($ mod 4){self.pick(['', ' step 2'])} $"
        )
        return fill(template, last, self._body(scope, depth, [(index, Name(INT))]))

    def _for_each(self, scope: Scope, depth: int) -> Code | None:
        if depth <= 0:
            return None
        types = [type_ for _, type_ in scope.places("list", "set", "map")]
        type_ = self.pick(types or [applied("list", INT)])
        subject = self.expression(type_, scope, self.pick([0, 0, 1]))
        bound = {}
        for arg in type_.args:
            bound[self.new_name(scope, bound)] = Name(arg)
        template = f"for {' -> '.join(bound)} in {type_.kind} $ $"
        return fill(template, subject, self._body(scope, depth, bound.items()))

    def _again(self, scope: Scope, depth: int) -> Code | None:
        """An earlier instruction once more: the back end looks for such repeats."""
        earlier = [code for code in scope.written if code.kind is STATEMENT]
        return self.pick_late(earlier).parts[0] if earlier else None


def _repeatable(code: Code) -> bool:
    """Whether an instruction is short, and does not declare a name again at the same type."""
    text = str(code)
    return len(text) < 200 and not text.startswith(("var", "const"))
