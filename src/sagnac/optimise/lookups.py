"""Look-ups in sets and maps whose answer is already at hand.

n = UPDATE k, SOME(x), m         n = UPDATE k, SOME(x), m
r = GET k, n               =>    (r is SOME(x))
"""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.michelson.types import Type, option
from sagnac.optimise.algebra import Rule
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.tables import constant_table, entries_of, fits_table, sort_key
from sagnac.optimise.flow.values import Value
from sagnac.optimise.scope import Scope, defined_by

# Beyond this a constant table is not searched or rebuilt, which keeps long programs linear.
_LARGEST_TABLE = 64


def _stored(scope: Scope, key: Value, table: Value) -> Value | None:
    """What the table is known to hold: an option for a map, a boolean for a set."""
    update = defined_by(table, "UPDATE")
    if update is not None and update.ins[0] is key:
        return update.ins[1]
    if table.op == "TABLE" and len(table.args) <= _LARGEST_TABLE:
        wanted = sort_key(key)
        if wanted is not None or not table.args:
            found = [entry for entry in entries_of(table) if sort_key(entry[0]) == wanted]
            if table.type.name == "set":
                return v.boolean(bool(found))
            return v.some(found[0][1]) if found else v.empty(option(table.type.args[1]))
    return scope.known.get(("GET", None, key, table))


def _get(scope: Scope, op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    key, table = ins
    member = scope.known.get(("MEM", None, key, table))
    if member is not None and scope.shape(member) is v.FALSE:
        return v.empty(type_)
    return _stored(scope, key, table)


def _member(scope: Scope, op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    stored = _stored(scope, *ins)
    if stored is None or stored.type is type_:
        return stored
    side = v.side_taken(scope.shape(stored))
    return None if side is None else v.boolean(side == 1)


def _update(scope: Scope, op: str, ins: Sequence[Value], type_: Type) -> Value | None:
    key, value, table = ins
    earlier = defined_by(table, "UPDATE")
    if earlier is not None and earlier.ins[0] is key:
        return scope.compute(op, (key, value, earlier.ins[2]), type_)
    if table.op == "TABLE" and len(table.args) < _LARGEST_TABLE:
        entry = (key, *value.args)
        if (value is v.TRUE or value.op == "SOME") and fits_table(type_, entry):
            return constant_table(type_, [*entries_of(table), entry])
    return None


RULES: dict[str, Rule] = {"GET": _get, "MEM": _member, "UPDATE": _update}
