"""Short ways to write core terms in tests."""

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.core import types as t

POINT = t.record(["x", "y"], [t.INT, t.INT], t.Fork(t.Leaf(1, "y"), t.Leaf(0, "x")))
SHAPE = t.variant(["Dot", "Line"], [t.UNIT, t.INT], t.Fork(t.Leaf(1), t.Leaf(0)))
SKIP = c.Skip(t.UNIT)
_TYPES = {bool: t.BOOL, int: t.INT, str: t.STRING, bytes: t.BYTES, type(None): t.UNIT}


def term(value):
    """A Python value as a term: a tuple is a tuple, a list a list; a term stays as it is."""
    if isinstance(value, c.Variable):
        return b.var(value)
    if isinstance(value, tuple):
        return b.tuple_of(*map(term, value))
    if isinstance(value, list):
        return collection("list", *value)
    return c.Literal(value, _TYPES[type(value)]) if type(value) in _TYPES else value


def nat(value):
    return c.Literal(value, t.NAT)


def mutez(value):
    return c.Literal(value, t.MUTEZ)


def op(name, *args, **details):
    return b.builtin(name, *map(term, args), **details)


def add(left, right):
    return op("ADD", left, right)


def collection(kind, *items):
    items = tuple(map(term, items))
    return c.Collection(items, t.basic(kind, items[0].type if items else t.INT))


def mapping(kind, *entries):
    entries = tuple((term(key), term(value)) for key, value in entries)
    return c.Mapping(entries, t.basic(kind, *[part.type for part in entries[0]]))


def look_up(subject, key):
    return c.Lookup(subject, term(key), t.option(subject.type.args[1]))


def point(x, y):
    return b.product(POINT, [term(x), term(y)])


def let(variable, value):
    return b.let(variable, term(value))


def block(*items):
    return b.block(items[:-1], term(items[-1]))


def assign(variable, value, *path):
    return b.assign(variable, term(value), path)


def fun(parameter, body):
    return b.function(parameter, term(body))


def call(function, argument):
    return b.apply(term(function), term(argument))


def match(subject, *arms):
    arms = tuple(c.Arm(pattern, term(body)) for pattern, body in arms)
    return c.Match(term(subject), arms, arms[0].body.type)
