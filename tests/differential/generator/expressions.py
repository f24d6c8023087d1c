"""Expressions of a given type. `depth` is how much further they may nest."""

from tests.differential.generator.basics import MESSAGES, Basics
from tests.differential.generator.code import Code, fill, joined
from tests.differential.generator.operators import FALLIBLE, always_useful, forms_giving
from tests.differential.generator.scopes import Function, Name, Scope
from tests.differential.generator.types import BOOL, INT, NAT, UNIT, Type, option, tuple_of

_MATCHABLE = ("variant", "option", "list", "tuple", "record", "bool", "int", "nat", "string")

_ORDERED = ("int", "nat", "tez", "string", "timestamp", "address", "bytes")
# With no variable of its own type at hand, a leaf can still be unknown to the compiler.
_FROM_A_NUMBER = {BOOL: ["($ < 2)", "($ > 1)", "($ = 1)", "(3 <= $)"], NAT: ["abs ($)"]}
_FROM_THE_CONTEXT = {"tez": ["amount", "balance"], "address": ["sender", "source"]}
_BOTH_WAYS = {"int": "($ * 3 + $)", "nat": "($ * 2n + $)", "string": "($ ^ $)", "bool": "($ = $)"}
_COMPARED = "two operands"


class Expressions(Basics):
    def __init__(self, seed: int):
        super().__init__(seed)
        self._forms = {}
        self._repetition = self.pick([0.05, 0.2, 0.4])
        self._expressions = self.tastes(
            {
                "_operation": 10,
                "_construction": 4,
                "_call": 8,
                "_conditional": 2.5,
                "_selection": 1.5,
                "_look_up": 4,
                "_look_up_or_default": 3,
                "_record_update": 5,
                "_block_expression": 0.8,
                "_immediate_call": 0.2,
            }
        )

    def block(self, scope: Scope, length: int, depth: int) -> Code:
        """Instructions in braces; what they declare is added to the scope."""
        raise NotImplementedError

    def expression(self, type_: Type, scope: Scope, depth: int) -> Code:
        if self.chance(self._repetition):
            earlier = [code for code in scope.written if code.kind is type_]
            if earlier:
                return self.pick_late(earlier)
        if depth <= 0 or self.chance(0.25):
            code = self._leaf(type_, scope, depth)
        else:
            code = self.attempt(self._expressions, type_, scope, depth - 1)
        code = Code(code.parts, type_, type_.simplest)
        if depth <= 2:
            scope.written.append(code)
        return code

    def condition(self, scope: Scope, depth: int) -> Code:
        """Often about what an earlier test compared, which may or may not decide this one."""
        compared = [code for code in scope.written if code.kind is _COMPARED]
        if compared and self.chance(0.3):
            operands = self.random.sample(self.pick_late(compared).parts, 2)
        elif self.chance(0.55) and (places := scope.places(*_ORDERED)):
            path, type_ = self.pick(places)
            other = self.expression(type_, scope, self.pick([0, depth - 1]))
            operands = [path, self.constant(type_) if str(other) == path else other]
            scope.written.append(Code(operands, _COMPARED))
        else:
            return self.expression(BOOL, scope, max(depth, 1))
        test = self.pick(["=", "=/=", "<", "<=", ">", ">="])
        return Code(fill(f"($ {test} $)", *operands).parts, BOOL, "True")

    def failure(self, scope: Scope) -> Code:
        if self.chance(0.7):
            return Code([f'failwith ("{self.pick(MESSAGES)}")'])
        type_ = self.pick([type_ for type_ in self.pool if type_.is_data])
        return fill("failwith ($)", self.expression(type_, scope, 1))

    def subject(self, scope: Scope, depth: int) -> tuple[Code, Type]:
        """Something for a `case` to take apart."""
        places = scope.places("variant", "option", "list")
        if places and self.chance(0.4):
            path, type_ = self.pick_late(places)
            return Code([path], type_, type_.simplest), type_
        types = [type_ for type_ in self.pool if type_.kind in _MATCHABLE and type_.size < 12]
        types += [option(type_.args[1]) for type_ in self.pool if type_.kind.endswith("map")]
        type_ = self.pick(types if self.chance(0.8) else always_useful())
        if self.chance(0.2):
            type_ = tuple_of(type_, self.pick(types))
        return self.expression(type_, scope, max(depth, 1)), type_

    def call(self, name: str, function: Function, scope: Scope, depth: int) -> Code:
        args = [self.expression(type_, scope, depth) for type_ in function.parameters]
        if self.chance(0.15):
            # The same constant at every call may be moved into the function.
            args[-1] = function.parameters[-1].simplest
        if function.counted:
            args[0] = fill("($ mod 4n)", args[0])
        return fill(f"{name} ($)", joined(", ", args))

    def parameters(self, types, scope: Scope) -> str:
        """A parameter list; its names are added to the scope."""
        names = {}
        for type_ in types:
            # With one name for the storage, a function can repeat the instructions of another.
            is_storage = type_.text == "storage" and "s" not in names
            name = "s" if is_storage else self.new_name(scope, names)
            names[name] = Name(type_, self.chance(0.9 if is_storage else 0.5))
        for name, meaning in names.items():
            scope.bind(name, meaning)
        written = [
            f"{'var' if mutable else 'const'} {name} : {type_}"
            for name, (type_, mutable) in names.items()
        ]
        return f"({'; '.join(written)})"

    def _leaf(self, type_: Type, scope: Scope, depth: int) -> Code:
        holders = scope.paths_to(type_)
        if holders and self.chance(0.8 if not type_.args else 0.92):
            return Code([self.pick(self.pick_late(holders))])
        if type_ in _FROM_A_NUMBER and self.chance(0.6) and (numbers := scope.paths_to(INT)):
            return fill(self.pick(_FROM_A_NUMBER[type_]), self.pick(self.pick(numbers)))
        if type_.kind in _FROM_THE_CONTEXT and self.chance(0.5):
            return Code([f"Tezos.get_{self.pick(_FROM_THE_CONTEXT[type_.kind])} ()"])
        if depth < -2 and type_.kind not in ("record", "tuple"):
            return Code([self.constant(type_)])
        return self._construction(type_, scope, depth - 1) or Code([self.constant(type_)])

    def _construction(self, type_: Type, scope: Scope, depth: int) -> Code | None:
        def part(inner):
            return self.expression(inner, scope, depth - (len(type_.args) > 3))

        kind, args = type_.kind, type_.args
        count = self.pick([0, 1, 1, 2, 3]) if depth >= 0 else self.pick([0, 1])
        if kind == "tuple":
            return fill("($)", joined(", ", map(part, args)))
        if kind == "record":
            fields = self.random.sample(list(zip(type_.labels, args, strict=True)), len(args))
            written = [fill(f"{label} = $", part(arg)) for label, arg in fields]
            return fill(f"(record [$] : {type_})", joined("; ", written))
        if kind == "variant":
            label, arg = self.pick(list(zip(type_.labels, args, strict=True)))
            return Code([f"({label})"]) if arg is UNIT else fill(f"{label} ($)", part(arg))
        if kind == "function":
            return self._function_value(type_, scope, depth)
        if args and count == 0:
            return Code([type_.simplest])
        if kind == "option":
            return fill("Some ($)", part(args[0]))
        if kind in ("list", "set"):
            return fill(f"({kind} [$])", joined("; ", [part(args[0]) for _ in range(count)]))
        if kind in ("map", "big_map"):
            entries = [fill("$ -> $", *map(part, args)) for _ in range(count)]
            return fill(f"({kind} [$])", joined("; ", entries))
        return self._leaf(type_, scope, 0) if depth >= 0 else None

    def _function_value(self, type_: Type, scope: Scope, depth: int) -> Code:
        parameter, result = type_.args
        several = parameter.args if parameter.kind == "tuple" else (parameter,)
        named = [
            name
            for name, f in scope.functions.items()
            if f == Function(several, result, portable=True)
        ]
        if named and self.chance(0.6):
            return Code([self.pick(named)])
        inner = scope.captured(portable=True, assignable=self.chance(0.2))
        parameters = self.parameters(several if self.chance(0.7) else (parameter,), inner)
        body = self.expression(result, inner, max(depth, 1) if depth >= -1 else depth)
        return fill(f"(function {parameters} : {result} is $)", body)

    def _operation(self, type_: Type, scope: Scope, depth: int) -> Code | None:
        if type_ not in self._forms:
            self._forms[type_] = forms_giving(type_, self.pool)
        if not self._forms[type_]:
            return None
        form = self.pick(self._forms[type_])
        if form.may_fail and not self.chance(2 * self.risk):
            return None
        operands = [self.expression(arg, scope, depth) for arg in form.operands]
        code = fill(form.template, *operands)
        if form.operands[::-1] == form.operands and len(operands) == 2 and self.chance(0.2):
            swapped = fill(form.template, *operands[::-1])
            return fill(_BOTH_WAYS.get(type_.kind, "(block { const _ = $ } with $)"), code, swapped)
        return code

    def fallible(self, scope: Scope) -> Code:
        """Something that fails for some inputs, and so must run even if nothing needs its value."""
        template, *types = self.pick(FALLIBLE)
        return fill(template, *[self.expression(type_, scope, 0) for type_ in types])

    def _call(self, type_: Type, scope: Scope, depth: int) -> Code | None:
        callees = [
            (name, function, path)
            for name, function in scope.functions.items()
            for path in function.result.paths_to.get(type_, ())[:1]
        ]
        if not callees:
            return None
        name, function, path = self.pick(callees)
        code = self.call(name, function, scope, depth)
        return fill(f"($){path}", code) if path else code

    def _branch(self, type_: Type, scope: Scope, depth: int) -> Code:
        if self.chance(self.risk):
            return fill(f"($ : {type_})", self.failure(scope))
        return self.expression(type_, scope, depth)

    def _conditional(self, type_: Type, scope: Scope, depth: int) -> Code:
        test = self.condition(scope, depth)
        branches = [self._branch(type_, scope, depth) for _ in range(2)]
        return fill("(if $ then $ else $)", test, *branches)

    def _selection(self, type_: Type, scope: Scope, depth: int) -> Code:
        subject, subject_type = self.subject(scope, depth)
        arms = [
            fill(f"{pattern} -> $", self._branch(type_, inner, depth))
            for pattern, inner in self.arms(subject_type, scope)
        ]
        return fill("(case $ of [ $ ])", subject, joined(" | ", arms))

    def _look_up(self, type_: Type, scope: Scope, depth: int) -> Code | None:
        maps = [(p, m) for p, m in scope.places("map", "big_map") if option(m.args[1]) is type_]
        if not maps:
            return None
        path, map_ = self.pick(maps)
        return fill(f"{path}[$]", self.key(map_, scope))

    def key(self, collection: Type, scope: Scope) -> Code:
        """Often a key that was used before, so that a look-up meets an update."""
        type_ = collection.args[0]
        earlier = [code for code in scope.written if code.kind is type_]
        if earlier and self.chance(0.5):
            return self.pick_late(earlier)
        return self.expression(type_, scope, self.pick([0, 0, 1]))

    def _look_up_or_default(self, type_: Type, scope: Scope, depth: int) -> Code | None:
        maps = [(p, m) for p, m in scope.places("map", "big_map") if type_ in m.args[1].paths_to]
        if not maps:
            return None
        path, map_ = self.pick(maps)
        key, absent = self.key(map_, scope), self._branch(type_, scope, 0)
        field, module = self.pick(map_.args[1].paths_to[type_]), map_.kind.capitalize()
        if self.chance(0.3):
            found = f"({module}.find ($, {path})){field}"
            return fill(f"(if {module}.mem ($, {path}) then {found} else $)", key, key, absent)
        return fill(f"(case {path}[$] of [ Some (v) -> v{field} | None -> $ ])", key, absent)

    def _record_update(self, type_: Type, scope: Scope, depth: int) -> Code | None:
        if type_.kind != "record":
            return None
        subject = self.expression(type_, scope, depth)
        return fill("($ with record [$])", subject, self.field_updates(type_, scope, depth, True))

    def field_updates(self, record: Type, scope: Scope, depth: int, nested: bool) -> Code:
        updates = []
        count = min(len(record.args), self.pick([1, 1, 2, 3]))
        for index in self.random.sample(range(len(record.args)), count):
            path, type_ = record.labels[index], record.args[index]
            while nested and type_.kind == "record" and self.chance(0.6):
                label, type_ = self.pick(list(zip(type_.labels, type_.args, strict=True)))
                path += f".{label}"
            updates.append(fill(f"{path} = $", self.expression(type_, scope, depth)))
        return joined("; ", updates)

    def _block_expression(self, type_: Type, scope: Scope, depth: int) -> Code:
        """Its instructions may assign to variables that the operands around it read."""
        inner = scope.inner()
        block = self.block(inner, self.pick([1, 1, 2]), min(depth, 1))
        return fill("(block $ with $)", block, self.expression(type_, inner, depth))

    def _immediate_call(self, type_: Type, scope: Scope, depth: int) -> Code:
        argument_type = self.pick([*self.pool, INT, NAT])
        argument = self.expression(argument_type, scope, depth)
        inner = scope.captured(portable=True, assignable=True)
        parameters = self.parameters([argument_type], inner)
        body = self.expression(type_, inner, depth)
        return fill(f"(function {parameters} : {type_} is $) ($)", body, argument)
