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


def generate(seed: int) -> Code:
    """The same seed gives the same contract. Most are small, because most faults show in those."""
    forget_types()
    return _Programs(seed).contract()


class _Programs(Statements):
    def __init__(self, seed: int):
        super().__init__(seed)
        self._size = self.pick([1] * 12 + [2] * 6 + [3, 5])
        self._declarations = []

    def contract(self) -> Code:
        self.pool += dict.fromkeys([INT, *[self.pick(_SCALARS) for _ in range(2)]])
        for _ in range(self.random.randint(1, 2 + self._size)):
            if (type_ := self._new_type()) not in self.pool:
                self.pool.append(type_)
        fields = [type_ for type_ in self.pool if type_ is INT or self.chance(0.8)]
        fields += [self._part(8) for _ in range(self.pick([0, 0, 1, 3, 2 * self._size]))]
        storage = self._declare_type("record", fields, "storage")
        count = self.random.randint(1, 1 + self._size)
        parameter = self._declare_type("variant", [self._payload() for _ in range(count)], "action")
        self.pool.append(storage)

        scope = Scope()
        for _ in range(self.pick([0, 0, 0, 1, 2])):
            type_, name = self._part(8, lambda type_: type_.pushable), self.fresh("c")
            value = self.expression(type_, scope, 0)
            self._declarations.append(fill(f"const {name} : {type_} = $", value))
            scope.bind(name, Name(type_))
        for _ in range(self.random.randint(0, 1 + self._size)):
            length = self.pick([0, 1, 2, 2 + self._size])
            self._declarations.append(self.function(scope, length, self.pick([0, 1, 1])))
        main = self._main(parameter, storage, scope)
        return Code([*[optional(line, "\n") for line in self._declarations], main])

    def _main(self, parameter: Type, storage: Type, outside: Scope) -> Code:
        scope = outside.captured(portable=False, assignable=False)
        scope.bind("s", Name(storage, mutable=True))
        operations = applied("list", OPERATION)
        if self.chance(0.2):
            scope.bind("ops", Name(operations, mutable=True))
        before = self.instructions(scope, self.pick([0, 0, 1, self._size]), 1)
        arms = []
        for label, type_ in zip(parameter.labels, parameter.args, strict=True):
            name = self.fresh()
            inner = scope.inner([(name, Name(type_))])
            depth = self.pick([1, 1, 2])
            body = self.instructions(inner, self.random.randint(1, 2 + self._size), depth)
            arms.append(fill(f"| {label} ({name}) -> {{\n$$}}\n", body, self._kept(inner, scope)))
        after = self.instructions(scope, self.pick([0, 0, 1]), 1)
        template = (
            "function main (const p : action; var s : storage) : list (operation) * storage is {\n"
            f"var ops : {operations} := nil;\n$;\ncase p of [\n$];\n$$}} with (ops, s)\n"
        )
        return fill(template, before, Code(arms), after, self._kept(scope, outside))

    def _kept(self, scope: Scope, outside: Scope) -> Code:
        """Instructions that save some of the local variables, which would otherwise be dead."""
        storage = scope.names["s"].type
        lines = []
        for name, meaning in scope.names.items():
            if meaning is outside.names.get(name) or name in ("s", "ops") or self.chance(0.2):
                continue
            places = [place for place in meaning.type.places if place[1] in storage.paths_to]
            if places:
                path, type_ = self.pick(places)
                target = "s" + self.pick(storage.paths_to[type_])
                value = {INT: f"{target} * 5 + ", NAT: f"{target} + ", STRING: f"{target} ^ "}
                lines.append(optional(f";\n{target} := {value.get(type_, '')}{name}{path}"))
        return Code(lines)

    def _part(self, size: int, allowed=lambda _: True) -> Type:
        return self.pick_late([t for t in self.pool if t.size <= size and allowed(t)])

    def _payload(self) -> Type:
        parts = [self._part(10, lambda type_: type_.pushable) for _ in range(self.pick([1, 2, 3]))]
        return tuple_of(*parts) if len(parts) > 1 else parts[0]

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
