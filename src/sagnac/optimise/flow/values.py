"""Values of the flow form. Equal descriptions are the same object.

A *named* value is defined by a step or is a parameter. Any other is a *form*: it describes how
to make the value, has no place in the program, and is built wherever code finally needs it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any
from weakref import WeakValueDictionary

from sagnac.michelson import types as m
from sagnac.michelson.micheline import Node
from sagnac.michelson.types import Type

# Readings of the call's context that are cheaper to repeat than to keep.
CONTEXT = frozenset(
    (
        "AMOUNT", "BALANCE", "NOW", "LEVEL", "SENDER", "SOURCE", "SELF_ADDRESS", "CHAIN_ID",
        "MIN_BLOCK_TIME",
    )
)  # fmt: skip


class Value:
    """`op` is empty for a named value. For a form it is one of:

    LITERAL and ENCODED (`detail` is the scalar or the Micheline), PAIR, CAR, CDR, NONE, SOME,
    LEFT, RIGHT, NIL, CONS, TABLE (a constant set or map: its items, or keys and values in turn),
    CLOSURE (`detail` is the function, `args` what it captures), or a name in `CONTEXT`.
    """

    __slots__ = (
        "__weakref__", "args", "constant", "detail", "forms", "holds_closure", "local", "op",
        "type",
    )  # fmt: skip

    def __init__(self, type_: Type, op: str = "", args: tuple[Value, ...] = ()) -> None:
        self.type = type_
        self.op = op
        self.args = args
        # For a named value, the plain step that defines it, where a pass has recorded that.
        self.detail: Any = None
        self.constant = False
        # Whether it depends on a named value, and so means something in one scope only.
        self.local = True
        self.holds_closure = False
        self.forms: dict[tuple[object, ...], Value] | None = None


_scopeless: WeakValueDictionary[tuple[object, ...], Value] = WeakValueDictionary()


def form(op: str, type_: Type, args: tuple[Value, ...] = (), detail: object = None) -> Value:
    # A form is remembered by a value that it is made of, so it is freed with its program.
    key = (op, type_, args, detail)
    for arg in args:
        if arg.local:
            if arg.forms is None:
                arg.forms = {}
            found = arg.forms.get(key)
            if found is None:
                found = arg.forms[key] = _new_form(op, type_, args, detail)
            return found
    found = _scopeless.get(key)
    if found is None:
        found = _scopeless[key] = _new_form(op, type_, args, detail)
    return found


def _new_form(op: str, type_: Type, args: tuple[Value, ...], detail: object) -> Value:
    value = Value(type_, op, args)
    value.detail = detail
    closure = op == "CLOSURE"
    constant = not closure and op not in CONTEXT and op != "CAR" and op != "CDR"
    # No literal can spell a list whose tail is a global constant.
    constant = constant and not (op == "CONS" and args[1].op == "ENCODED")
    local = False
    for arg in args:
        constant = constant and arg.constant
        local = local or arg.local
        closure = closure or arg.holds_closure
    value.constant, value.local, value.holds_closure = constant, local, closure
    return value


def literal(scalar: object, type_: Type) -> Value:
    return form("LITERAL", type_, (), scalar)


def encoded(node: Node, type_: Type) -> Value:
    return form("ENCODED", type_, (), node)


UNIT = literal(None, m.UNIT)
TRUE = literal(True, m.BOOL)
FALSE = literal(False, m.BOOL)


def boolean(truth: bool) -> Value:
    return TRUE if truth else FALSE


def half(whole: Value, side: int) -> Value:
    if whole.op == "PAIR":
        return whole.args[side]
    type_ = whole.type.args[side]
    return UNIT if type_ is m.UNIT else form("CDR" if side else "CAR", type_, (whole,))


def pair(left: Value, right: Value) -> Value:
    type_ = m.pair(left.type, right.type)
    for part, op in ((left, "CAR"), (right, "CDR")):
        if part.op == op:
            whole = part.args[0]
            if whole.type is type_ and half(whole, 0) is left and half(whole, 1) is right:
                return whole
    return form("PAIR", type_, (left, right))


def at(whole: Value, path: Iterable[int]) -> Value:
    for side in path:
        whole = half(whole, side)
    return whole


def replaced(whole: Value, path: Sequence[int], part: Value) -> Value:
    trail = []
    for side in path:
        trail.append((side, half(whole, 1 - side)))
        whole = half(whole, side)
    for side, other in reversed(trail):
        part = pair(other, part) if side else pair(part, other)
    return part


def comb(parts: Sequence[Value]) -> Value:
    """Any number of values as one."""
    if not parts:
        return UNIT
    whole = parts[-1]
    for part in parts[-2::-1]:
        whole = pair(part, whole)
    return whole


def comb_type(parts: Sequence[Type]) -> Type:
    return m.pair(*parts) if parts else m.UNIT


def uncomb(whole: Value, count: int) -> list[Value]:
    parts = []
    for _ in range(count - 1):
        parts.append(half(whole, 0))
        whole = half(whole, 1)
    return [*parts, whole] if count else []


def some(value: Value) -> Value:
    return form("SOME", m.option(value.type), (value,))


def cons(head: Value, tail: Value) -> Value:
    return form("CONS", tail.type, (head, tail))


def empty(type_: Type) -> Value:
    return form({"option": "NONE", "list": "NIL"}.get(type_.name, "TABLE"), type_)


def remade(value: Value, args: tuple[Value, ...]) -> Value:
    """The same form, of other parts."""
    op = value.op
    if op == "CAR" or op == "CDR":
        return half(args[0], op == "CDR")
    return pair(*args) if op == "PAIR" else form(op, value.type, args, value.detail)


def is_half(value: Value) -> bool:
    return value.op == "CAR" or value.op == "CDR"


def is_known_function(value: Value) -> bool:
    """Whether running it can be a direct call."""
    return value.op == "CLOSURE" and not value.detail.recursive


def whole_of(value: Value) -> Value:
    """The value that this is a field of, however deep; or itself."""
    while value.op == "CAR" or value.op == "CDR":
        value = value.args[0]
    return value


def origin_of(built: Value) -> Value | None:
    """The pair that a PAIR form is an updated copy of, where it keeps some field in place."""
    if built.detail is None:
        built.detail = False
        for side, op in ((1, "CDR"), (0, "CAR")):
            part: Value | None = built.args[side]
            if part is not None and part.op == "PAIR":
                part = origin_of(part)
            if part is not None and part.op == op and part.args[0].type is built.type:
                built.detail = part.args[0]
                break
    return built.detail or None


def names_in(values: Iterable[Value], seen: set[Value] | None = None) -> Iterator[Value]:
    """The named values that these depend on, once each, but for those already `seen`."""
    seen = set() if seen is None else seen
    pending = list(values)
    while pending:
        value = pending.pop()
        if value.local and value not in seen:
            seen.add(value)
            if value.op:
                pending += value.args
            else:
                yield value


_CONSTRUCTORS = {
    "IF_NONE": ("NONE", "SOME"),
    "IF_LEFT": ("LEFT", "RIGHT"),
    "IF_CONS": ("CONS", "NIL"),
}
_SIDES = {"NONE": 0, "SOME": 1, "LEFT": 0, "RIGHT": 1, "CONS": 0, "NIL": 1}


def constructed(branch: str, side: int, type_: Type, payload: Sequence[Value]) -> Value:
    """What the subject of a branch is known to be on one side of it."""
    if branch == "IF":
        return boolean(side == 0)
    return form(_CONSTRUCTORS[branch][side], type_, tuple(payload))


def side_taken(subject: Value) -> int | None:
    """The side that a branch on this value takes, where that is known. Its `args` go there."""
    if subject is TRUE or subject is FALSE:
        return 0 if subject is TRUE else 1
    return _SIDES.get(subject.op)
