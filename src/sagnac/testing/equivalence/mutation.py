"""New cases, from nothing or from a small change to an old one."""

from __future__ import annotations

from sagnac.michelson import types
from sagnac.michelson.types import Type
from sagnac.michelson.values import Value, list_items, make_list
from sagnac.testing import places
from sagnac.testing.equivalence.cases import (
    AMOUNT,
    ARGUMENT,
    CHAIN_ID,
    CONTEXT,
    STORAGE,
    Case,
    storage_places,
)
from sagnac.testing.generation import Generator, fit, index, inhabited
from sagnac.testing.places import KEYED, NUMERIC, Place

_QUANTITIES = (types.NAT, types.INT, types.MUTEZ)


class Mutator:
    """`context` lists the inputs that the scripts read; the others never change."""

    def __init__(
        self, generator: Generator, context: list[int], any_storage: bool, calls_out: bool
    ) -> None:
        self.generator = generator
        self.context = context
        self.any_storage = any_storage
        self.calls_out = calls_out

    def fresh_storage(self, case: Case) -> Case:
        generator = self.generator
        generator.near, generator.ample = {}, generator.chance() < 0.3
        storage, generator.ample = generator.value(case.entry.storage), False
        return case.with_part((STORAGE,), storage)

    def fresh_call(self, case: Case) -> Case:
        """Another argument and context, for the same entry and storage."""
        generator, inputs = self.generator, list(case.inputs)
        stored = generator.near = storage_places(case)[1]
        for position in self.context:
            if position == AMOUNT and generator.chance() < 0.6:
                inputs[AMOUNT] = 0
            elif position != CHAIN_ID or generator.chance() < 0.2:
                inputs[position] = generator.value(CONTEXT[position][1])
        if self.context and generator.chance() < 0.4:
            generator.near = stored | index(self._context_places(inputs))
        inputs[ARGUMENT] = generator.value(case.entry.takes)
        return self.other_stand_ins(case.with_inputs(inputs), 0.3)

    def other_stand_ins(self, case: Case, odds: float) -> Case:
        generator = self.generator
        if not self.calls_out or generator.chance() > odds:
            return case
        return case.with_stand_ins(generator.pick((0, generator.random.randrange(100))))

    def _context_places(self, inputs: list[Value] | tuple[Value, ...]) -> list[Place]:
        return [((n,), inputs[n], CONTEXT[n][1]) for n in self.context]

    def open_places(self, case: Case) -> tuple[list[Place], list[Place]]:
        """What may change: the parts of the call, and those of the storage."""
        call = places.places(case.inputs[ARGUMENT], case.entry.takes, (ARGUMENT,))
        call += self._context_places(case.inputs)
        stored, self.generator.near = storage_places(case)
        return call, stored if self.any_storage else []

    def mutate(self, case: Case) -> Case:
        generator = self.generator
        call, stored = self.open_places(case)
        if generator.chance() < 0.06:
            return self._magnified(case, call + stored)
        if generator.chance() < 0.3:
            generator.near = generator.near | index(call)
        group = stored if stored and generator.chance() < 0.45 else call
        path, value, type_ = generator.pick(group)
        if type_.name in ("pair", "unit"):
            path, value, type_ = generator.pick(group)
        return self.other_stand_ins(case.with_part(path, self.varied(value, type_)), 0.15)

    def _magnified(self, case: Case, found: list[Place]) -> Case:
        """The case with its quantities scaled up: division rounds away an error in small ones."""
        generator = self.generator
        factor = generator.pick((10**3, 10**6, 10**9))
        scaled = [place for place in found if place[2] in _QUANTITIES and place[1]]
        for path, value, type_ in generator.random.sample(scaled, min(len(scaled), 24)):
            is_key = any(isinstance(step, tuple) and not step[1] for step in path)
            if not is_key and abs(value) < factor and generator.chance() < 0.85:
                noise = generator.random.randrange(factor)
                case = case.with_part(path, fit(value * factor + noise, type_))
        return case

    def varied(self, value: Value, type_: Type) -> Value:
        """A value of the type that is usually another, and often close."""
        generator, name = self.generator, type_.name
        if name == "bool":
            return not value
        if name == "option" and inhabited(type_.args[0]):
            return () if value else (generator.value(type_.args[0]),)
        if generator.chance() < 0.4:
            return generator.value(type_)
        if type_ in NUMERIC:
            step = generator.pick(
                (1, -1, 1, -1, 2, value, -value // 2, generator.number(types.INT))
            )
            return fit(value + step, type_)
        if name in ("string", "bytes"):
            return value[1:] if generator.chance() < 0.4 else value + generator.value(type_)
        if (name == "list" or name in KEYED) and all(map(inhabited, type_.args)):
            length = size(value, type_) or 0
            return self.resized(
                value, type_, length + generator.pick((1, 1, -1) if length else (1,))
            )
        return generator.value(type_)

    def resized(self, value: Value, type_: Type, length: int) -> Value:
        """A string, bytes or collection grown or cut towards this length."""
        generator, name = self.generator, type_.name
        if name in ("string", "bytes"):
            return value[:length] + ("x" if name == "string" else b"x") * (length - len(value))
        if not all(map(inhabited, type_.args)):
            return value
        if name == "list":
            items = list(list_items(value))
            while len(items) > length:
                del items[generator.random.randrange(len(items))]
            while len(items) < length:
                again = items and generator.chance() < 0.4
                item = generator.pick(items) if again else generator.value(type_.args[0], 1)
                items.insert(generator.random.randrange(len(items) + 1), item)
            return make_list(items)
        contents = places.bindings(value)
        for key in generator.random.sample(contents.keys(), max(contents.size - length, 0)):
            contents = contents.update(key, ())
        for _ in range(3 * (length - contents.size)):
            if contents.size < length:
                key = generator.value(type_.args[0], 1)
                contents = contents.update(key, (generator.item(type_),))
        return places.from_bindings(contents, type_)


def size(value: Value, type_: Type) -> int | None:
    """What `SIZE` would give, for the types that have a length."""
    if type_.name in ("string", "bytes"):
        return len(value)
    if type_.name == "list":
        return int(value[2]) if value else 0
    return places.bindings(value).size if type_.name in KEYED else None
