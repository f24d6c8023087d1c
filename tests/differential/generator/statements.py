"""Instructions and declarations. Every loop is bounded."""

from tests.differential.generator.code import Code, fill, optional
from tests.differential.generator.functions import Functions
from tests.differential.generator.scopes import Name, Scope
from tests.differential.generator.types import (
    BYTES,
    INT,
    NAT,
    OPERATION,
    STRING,
    TEZ,
    UNIT,
    Type,
    applied,
    tuple_of,
)


class Statements(Functions):
    def __init__(self, seed: int):
        super().__init__(seed)
        self._statements = self.tastes(
            {
                "_declaration": 4,
                "_destructuring": 1,
                "_named_result": 5,
                "_local_function": 0.8,
                "_edit_entry": 4,
                "_assignment": 6,
                "_accumulation": 6,
                "_exchange": 0.7,
                "_keyed_change": 6,
                "_patch": 1,
                "_guard": 15 * self.risk,
                "_unused": 1,
                "_sending": 5,
                "_if": 9,
                "_case": 4,
                "_while": 0.8,
                "_for": 0.8,
                "_for_each": 2,
                "_tickets": 0.2,
                "again": 5,
            }
        )

    def instruction(self, scope: Scope, depth: int) -> Code:
        return self.attempt(self._statements, scope, depth)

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
        return self.result_of(self.pick(list(scope.functions)), scope, depth)

    def result_of(self, name: str, scope: Scope, depth: int) -> Code:
        callee = scope.functions[name]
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
        if self.chance(0.1):
            return fill("const _ = $", self.value(UNIT, scope, depth))
        test = self.condition(scope, 1)
        if self.chance(0.6):
            test = fill("($ and $)", test, self.condition(scope, 1))
        if self.chance(0.3):
            return fill("assert (not $)", test)
        return fill("if $ then $", test, self.failure(scope))

    def _sending(self, scope: Scope, depth: int) -> Code | None:
        operations = scope.names.get("ops")
        if operations is None or not operations.mutable:
            return None
        return fill("ops := $ # ops", self._operation(OPERATION, scope, 1))

    def _unused(self, scope: Scope, depth: int) -> Code:
        """A value that is needed on one side of a test at most, but may fail before it."""
        name, value = self.fresh("u"), self.fallible(scope)
        if self.chance(0.5):
            return fill("const _ = $", value)
        template = f"const {name} = $; if $ then failwith ({name})"
        return fill(template, value, self.condition(scope, 1))

    def _body(self, scope: Scope, depth: int, bindings=()) -> Code:
        return self.block(scope.inner(bindings), self.pick([1, 1, 1, 2, 3]), depth - 1, scope)

    def _arm(self, scope: Scope, depth: int, outside: Scope) -> Code:
        if self.chance(self.risk / 2):
            return fill("{ $ }", self.failure(scope))
        return self.block(scope.inner(), self.pick([0, 1, 1, 1, 2]), depth - 1, outside)

    def _if(self, scope: Scope, depth: int) -> Code | None:
        if depth <= 0:
            return None
        test, then = self.condition(scope, 2), self._body(scope, depth)
        otherwise = optional(" else ", self._arm(scope, depth, scope)) if self.chance(0.6) else ""
        return fill("if $ then $$", test, then, otherwise)

    def _case(self, scope: Scope, depth: int) -> Code | None:
        if depth <= 0:
            return None
        subject, type_ = self.subject(scope, self.richness)
        arms = [
            fill(f"| {pattern} -> $\n", self._arm(inner, min(depth, 1), scope))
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

    def _tickets(self, scope: Scope, depth: int) -> Code:
        """A ticket, which cannot be copied, lives through other instructions and then is read."""
        ticket, amount = self.fresh("k"), self.fresh()
        made = fill("Option.unopt (Tezos.create_ticket (1, $ + 2n))", self.value(NAT, scope, 0))
        joined_ = fill(f"{ticket} := Option.unopt (Tezos.join_tickets (({ticket}, $)))", made)
        split = (
            f"case Tezos.read_ticket ({ticket}) of [ ((_, (_, n)), whole) ->"
            f" {ticket} := case Tezos.split_ticket (whole, (1n, abs (n - 1))) of"
            ' [ Some ((_, rest)) -> rest | None -> failwith ("not split") ] ]'
        )
        template = self.pick(["$;", "if $ then { $ };", "for _ := 1 to 2 { if $ then { $ } };"])
        tests = [self.condition(scope, 1) for _ in range(template.count("$") - 1)]
        change = fill(template, *tests, self.pick([joined_, joined_, split]))
        between = self.instructions(scope, self.pick([0, 1, 2]), max(depth - 1, 0))
        scope.bind(amount, Name(NAT))
        template = (
            f"var {ticket} : ticket (int) := $;\n$\n$;\n"
            f"const ((_, (_, {amount})), _) = Tezos.read_ticket ({ticket})"
        )
        return fill(template, made, optional(change), between)
