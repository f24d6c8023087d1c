"""Whole contracts. What they compute ends up in the storage, an operation or a failure."""

from tests.differential.generator.code import Code, fill, optional
from tests.differential.generator.scopes import Name, Scope
from tests.differential.generator.statements import Statements
from tests.differential.generator.types import (
    ADDRESS,
    BOOL,
    BYTES,
    INT,
    NAT,
    OPERATION,
    STRING,
    TEZ,
    TIMESTAMP,
    UNIT,
    Type,
    applied,
    forget_types,
    function,
    option,
    tuple_of,
)

_SCALARS = [INT, NAT, NAT, TEZ, TEZ, STRING, STRING, BOOL, BOOL, ADDRESS, BYTES, TIMESTAMP, UNIT]
_SHAPES = ["record"] * 3 + ["map"] * 3 + ["big_map", "variant", "list"] * 2
_SHAPES += ["option", "tuple", "set", "function"]


def generate(seed: int, size: int | None = None) -> Code:
    """The same seed gives the same contract. Unless told, its size is from 0 to 5, mostly small."""
    forget_types()
    return _Programs(seed, size).contract()


class _Programs(Statements):
    def __init__(self, seed: int, size: int | None):
        super().__init__(seed)
        usual = self.pick([0] * 53 + [1] * 20 + [2] * 5 + [3, 5])
        self._size = usual if size is None else size
        self._declarations = []

    def contract(self) -> Code:
        self.pool += dict.fromkeys([INT, *[self.pick(_SCALARS) for _ in range(2)]])
        for _ in range(self.random.randint(1, 2 + self._size)):
            if (type_ := self._new_type()) not in self.pool:
                self.pool.append(type_)
        fields = [type_ for type_ in self.pool if type_ is INT or self.chance(0.8)]
        fields += [self._part(8) for _ in range(self.pick([0, 0, 1, 3, 2 * self._size]))]
        storage = self._declare_type("record", fields, "storage")
        parameter = self._declare_type("variant", self._payloads(), "action")
        self.pool.append(storage)

        scope = Scope()
        for _ in range(self.pick([0, 0, 0, 1, 2])):
            type_, name = self._part(8, lambda type_: type_.pushable), self.fresh("c")
            value = self.expression(type_, scope, 0)
            self._declarations.append(fill(f"const {name} : {type_} = $", value))
            scope.bind(name, Name(type_))
        for _ in range(self.random.randint(0, self._size + self.chance(0.5))):
            length = self.pick([0, 1, 2, 2 + self._size])
            self._declarations.append(self.function(scope, length, self.pick([0, 1, 1])))
        if self.chance(0.1):
            self._declarations.append(self._view(storage, scope))
        main = self._main(parameter, storage, scope)
        return Code([*[optional(line, "\n") for line in self._declarations], main])

    def _main(self, parameter: Type, storage: Type, outside: Scope) -> Code:
        scope = outside.inner([("s", Name(storage, mutable=True))])
        operations = applied("list", OPERATION)
        if self.chance(0.2):
            scope.bind("ops", Name(operations, mutable=True))
        start = scope.inner()
        before = self.instructions(scope, self.pick([0, 0, 1, self._size]), 1, scope)
        # Functions are called from several places, so that they are worth sharing.
        calls = [name for name in outside.functions for _ in range(self.pick([0, 1, 2, 2, 3]))]
        callers = [self.pick(parameter.labels) for _ in calls]
        arms = []
        for label, type_ in zip(parameter.labels, parameter.args, strict=True):
            inner = scope.inner([("given", Name(type_))])
            own = [name for name, caller in zip(calls, callers, strict=True) if caller == label]
            results = [optional(self.result_of(name, inner, 1), ";\n") for name in own]
            length = self.random.randint(0 if own else 1, max(2, 1 + self._size))
            body = self.instructions(inner, length, self.pick([1, 1, 2]), scope)
            arms.append(fill(f"| {label} (given) -> {{\n$$}}\n", Code(results), body))
        after = self.instructions(scope, self.pick([0, 0, 0, 1]), 1, start)
        template = (
            "function main (const p : action; var s : storage) : list (operation) * storage is {\n"
            f"var ops : {operations} := nil;\n$;\ncase p of [\n$];\n$}} with (ops, s)\n"
        )
        return fill(template, before, Code(arms), after)

    def _view(self, storage: Type, outside: Scope) -> Code:
        takes, gives = (self._part(8, lambda type_: type_.pushable) for _ in range(2))
        scope = outside.inner([("given", Name(takes)), ("s", Name(storage, mutable=True))])
        head = f"[@view] function look (const given : {takes}; var s : storage) : {gives} is"
        return fill(f"{head} $ with $", self.block(scope, 1, 1), self.expression(gives, scope, 2))

    def _payloads(self) -> list[Type]:
        """A variant stands alone at most once: its constructors become entrypoints."""
        payloads = []
        for _ in range(self.random.randint(1, 1 + self._size)):
            count = self.pick([1, 2, 3])
            parts = [self._part(10, lambda type_: type_.pushable) for _ in range(count)]
            if payloads and self.chance(0.4):
                parts = payloads[0].args if payloads[0].kind == "tuple" else payloads[:1]
            named = [type_.kind in ("variant", "record") for type_ in (parts[0], *parts[0].args)]
            if len(parts) == 1 and named[0] and (payloads or any(named[1:])):
                parts = [*parts, INT]
            payloads.append(tuple_of(*parts) if len(parts) > 1 else parts[0])
        return payloads

    def _part(self, size: int, allowed=lambda _: True) -> Type:
        return self.pick_late([t for t in self.pool if t.size <= size and allowed(t)])

    def _new_type(self) -> Type:
        shape = self.pick(_SHAPES)
        if shape == "record":
            width = self.pick([1, 2, 2, 3, 3, 4, 3 + 2 * self._size])
            return self._declare_type(shape, [self._part(10 // width + 3) for _ in range(width)])
        if shape == "variant":
            cases = [self.pick([UNIT, self._part(6)]) for _ in range(self.pick([1, 2, 3, 3, 5]))]
            return self._declare_type(shape, cases)
        if shape == "tuple":
            return tuple_of(*[self._part(5) for _ in range(self.pick([2, 2, 3, 4]))])
        item = self._part(10, lambda type_: type_.pushable)
        if shape == "function":
            return function(self._part(4, lambda type_: type_.is_data), item)
        if shape in ("option", "list"):
            return option(item) if shape == "option" else applied(shape, item)
        key = self._part(self.pick([1, 1, 5]), lambda type_: type_.comparable)
        return applied(shape, key) if shape == "set" else applied(shape, key, item)

    def _declare_type(self, kind: str, args: list[Type], name: str = "") -> Type:
        name = name or self.fresh("t")
        # The first letter is random, because the default layout sorts by name.
        letters = "abcd" if kind == "record" else "ABCD"
        labels = [self.fresh(self.pick(letters) + "_") for _ in args]
        layout = "[@layout:comb] " if self.chance(0.4) else ""
        if kind == "record":
            body = f"record [{'; '.join(map('{} : {}'.format, labels, args))}]"
        else:
            cases = zip(labels, args, strict=True)
            body = " ".join(
                f"| {label}" if arg is UNIT and name != "action" else f"| {label} of {arg}"
                for label, arg in cases
            )
        self._declarations.append(f"type {name} is {layout}{body}")
        return Type(kind, name, args, labels)
