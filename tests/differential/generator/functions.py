"""Named functions. Those that recur count down, so they end."""

from tests.differential.generator.blocks import Blocks
from tests.differential.generator.code import Code, fill, joined, optional
from tests.differential.generator.scopes import Function, Name, Scope
from tests.differential.generator.types import INT, NAT, Type, function, tuple_of


class Functions(Blocks):
    def function(self, scope: Scope, length: int, depth: int, portable: bool = True) -> Code:
        """A named function, which is added to the scope."""
        name = self.fresh("f")
        types = [self.pick(self.pool) for _ in range(self.pick([1, 1, 2, 2, 3]))]
        if not any(INT in type_.paths_to for type_ in types) and self.chance(0.6):
            types.append(INT)
        result = self.pick(types if self.chance(0.5) else self.pool)
        if self.chance(0.15):
            result = tuple_of(result, self.pick(types))
        elif self.chance(0.06):
            result = function(self.pick([INT, NAT]), result)
        recursive = self.chance(0.15)
        portable = portable or recursive
        inner = scope.captured(portable, assignable=self.chance(0.2))
        if recursive:
            code = self._recursive(name, types, result, inner, length, depth)
            scope.define(name, Function((NAT, *types), result, portable, counted=True))
            return code
        head = f"function {name} {self.parameters(types, inner)} : {result} is "
        if self.chance(0.6):
            block, body = self._working_on_result(result, inner, length, depth)
        else:
            block, body = self.block(inner, length, depth), self.outcome(result, inner, depth)
        scope.define(name, Function(tuple(types), result, portable))
        inline = optional("[@inline] ") if self.chance(0.1) else ""
        return fill(f"${head}$ with $", inline, block, body)

    def _working_on_result(self, type_, scope, length, depth) -> tuple[Code, str]:
        """A block that starts from a result, and leaves in it a trace of all that it has."""
        name, start = self.fresh("r"), self.expression(type_, scope, 0)
        scope.bind(name, Name(type_, mutable=True))
        work, saving = self.instructions(scope, length, depth), self.saving(scope, Scope(), name)
        return fill(f"{{\nvar {name} : {type_} := $;\n$;\n$}}", start, work, saving), name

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
            call = fill(f"{name} (abs ({count} - 1), $)", args)
            if self.chance(0.15):
                # Not a tail call, so this recursion cannot become a loop.
                kept = self.fresh("r")
                after = self.value(result, scope.inner([(kept, Name(result))]), 1)
                return fill(f"(block {{ const {kept} : {result} = $ }} with $)", call, after)
            return call

        head = f"recursive function {name} {parameters} : {result} is"
        template = f"{head} $ with if {count} = 0n then $ else $"
        return fill(template, block, self.outcome(result, scope, 1), tail(scope, 2))
