"""Changing a case so that one decision goes another way.

Most values that a contract tests come straight from its inputs. So when `COMPARE` sees `x` and
`y`, we look for `x` among the inputs and put `y` there; when a key is missing from a map, we add
it; when a signature is wrong, we sign what was checked. Fuzzers call this input-to-state matching.
"""

from __future__ import annotations

from sagnac.michelson import types
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import pack
from sagnac.michelson.values import Value
from sagnac.testing import places
from sagnac.testing.equivalence.cases import STORAGE, Case
from sagnac.testing.equivalence.mutation import Mutator, size
from sagnac.testing.equivalence.sites import Observation, Site
from sagnac.testing.generation import CONTRACTS, fit, inhabited
from sagnac.testing.places import NUMERIC, Place
from sagnac.testing.standins import signature_for

_LONGEST = 300
_LOOK_BACK = 24


class Steering:
    """The changes that one case allows. Each method gives None if it sees no way."""

    def __init__(self, case: Case, mutator: Mutator, sites: list[Site]) -> None:
        self.case = case
        self.mutator = mutator
        self.generator = mutator.generator
        self.sites = sites
        call, stored = mutator.open_places(case)
        self.open = call + stored

    def near(self, trace: list[Observation], last: int) -> Case | None:
        """Turns the decision at `last`, or one of those just before, on which it may rest."""
        for observation in trace[last::-1][:_LOOK_BACK] if last >= 0 else ():
            site = self.sites[observation[0] >> 2]
            if not site.derived or site.kind not in ("branch", "loop"):
                if self.generator.chance() < 0.25:
                    continue
                if turned := self.turn(site, observation):
                    return turned
        return None

    def turn(self, site: Site, observation: Observation) -> Case | None:
        feature, first, second = observation
        match site.kind:
            case "order":
                return self._order(first, second, site.type)
            case "lookup":
                return self._lookup(first, second, site.type, present=bool(feature & 1))
            case "guard":
                return None
            case "signature":
                return self.sign(observation)
            case "unpack" if inhabited(site.type):
                packed = pack(self.generator.value(site.type), site.type)
                return self._substitute(first, packed, types.BYTES)
            case "callee" if feature & 1:
                return self.mutator.other_stand_ins(self.case, 1)
            case "callee":
                return self._substitute(first, self.generator.pick(CONTRACTS), types.ADDRESS)
        return self._vary(first, site.type)

    def sign(self, observation: Observation) -> Case | None:
        _, signature, (key, message) = observation
        right = signature_for(key, message)
        return None if right == signature else self._substitute(signature, right, types.SIGNATURE)

    def _holding(self, value: Value, type_: Type) -> list[Place]:
        return [place for place in self.open if place[2] is type_ and place[1] == value]

    def _vary(self, value: Value, type_: Type) -> Case | None:
        found = self._holding(value, type_)
        if not found:
            return None
        return self.case.with_part(self.generator.pick(found)[0], self.mutator.varied(value, type_))

    def _substitute(self, old: Value, new: Value, type_: Type) -> Case | None:
        found = self._holding(old, type_)
        if not found:
            return self._substitute_parts(old, new, type_)
        draw, case = self.generator.chance(), self.case
        if draw < 0.25:
            # An owner is often both the sender and an argument, and must stay both.
            chosen = [place for place in found if place[0][0] != STORAGE] or found
        else:
            chosen = [self.generator.pick(found)]
        for path, _, _ in chosen:
            case = case.with_part(path, new)
        return case

    def _substitute_parts(self, old: Value, new: Value, type_: Type) -> Case | None:
        """The same for a pair or an option that the code put together from several inputs."""
        if type_.name == "option" and old and new:
            return self._substitute(old[0], new[0], type_.args[0])
        if type_.name != "pair":
            return None
        case = None
        for left, right, part in zip(old, new, type_.args, strict=True):
            if left != right:
                steering = Steering(case, self.mutator, self.sites) if case else self
                case = steering._substitute(left, right, part) or case
        return case

    def _order(self, a: Value, b: Value, type_: Type) -> Case | None:
        if self.generator.chance() < 0.5:
            a, b = b, a
        if type_ in NUMERIC:
            return self._numbers(a, b)
        if a == b:
            return self._vary(a, type_)
        self.generator.learn(a, type_)
        return self._substitute(a, b, type_) or self._substitute(b, a, type_)

    def _numbers(self, a: int, b: int) -> Case | None:
        generator = self.generator
        now = (a > b) - (a < b)
        gap = generator.pick([sign for sign in (-1, 0, 1) if sign != now])
        if gap and generator.chance() < 0.3:
            gap *= 1 + generator.number(types.NAT) % 1000
        numbers = [place for place in self.open if place[2] in NUMERIC]
        exact = [place for place in numbers if place[1] == a or place[1] == b]
        if generator.chance() < (0.1 if exact else 0.4):
            resized = self._length(a, b + gap) or self._length(b, a - gap)
            if resized:
                return resized
        if not gap and not a * b and numbers and generator.chance() < 0.3:
            return self._zeroed(numbers)
        if exact and generator.chance() < 0.75:
            path, value, type_ = generator.pick(exact)
            wanted = b + gap if value == a else a - gap
        elif numbers:
            # No input is compared as it is, so guess that one of them adds to either side.
            path, value, type_ = generator.pick(numbers)
            wanted = value + generator.pick((1, -1)) * (b + gap - a)
            if a and generator.chance() < 0.2:
                wanted = value * b // a + gap
        else:
            return None
        wanted = fit(wanted, type_)
        return None if wanted == value else self.case.with_part(path, wanted)

    def _zeroed(self, numbers: list[Place]) -> Case:
        """A sum of products is zero only if several of its inputs are at once."""
        case = self.case
        for path, _, _ in self.generator.random.sample(numbers, min(len(numbers), 12)):
            if self.generator.chance() < 0.6:
                case = case.with_part(path, 0)
        return case

    def _length(self, length: int, wanted: int) -> Case | None:
        if not 0 <= wanted <= _LONGEST:
            return None
        found = [place for place in self.open if size(place[1], place[2]) == length]
        if not found:
            return None
        path, value, type_ = self.generator.pick(found)
        return self.case.with_part(path, self.mutator.resized(value, type_, wanted))

    def _lookup(self, key: Value, collection: Value, type_: Type, present: bool) -> Case | None:
        generator, key_type = self.generator, type_.args[0]
        contents = places.bindings(collection)
        if not present and key_type not in NUMERIC:
            generator.learn(key, key_type)
        alike = [place for place in self.open if place[2] is type_]
        if contents.size and (not alike or generator.chance() < 0.3):
            other = generator.value(key_type) if present else generator.pick(contents.items())[0]
            if other != key and (changed := self._substitute(key, other, key_type)):
                return changed
        if not alike or not all(map(inhabited, type_.args)):
            return None
        same = [place for place in alike if places.bindings(place[1]) == contents]
        path, value, _ = generator.pick(same or alike)
        item = () if present else (generator.item(type_),)
        return self.case.with_part(
            path, places.from_bindings(places.bindings(value).update(key, item), type_)
        )
