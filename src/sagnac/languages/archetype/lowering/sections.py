"""An entry's sections and transitions, as plain instructions.

called by owner                  if caller = owner then () else fail("INVALID_CALLER");
from Open to Shut          =>    if state = Open then () else fail("INVALID_STATE");
                                 state := Shut
"""

from __future__ import annotations

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.model import Entry, Module, Node, Section

# `no transfer` is written first, but checked after these three.
_FIRST = {"sourced by": 0, "called by": 1, "state is": 2}
_CALLERS = {"called by": ("SENDER", "INVALID_CALLER"), "sourced by": ("SOURCE", "INVALID_SOURCE")}


def instructions(module: Module, entry: Entry) -> Node:
    sections = sorted(entry.sections, key=lambda section: _FIRST.get(section.kind, len(_FIRST)))
    checks = [check for section in sections if (check := _check(module, section))]
    effect = entry.body
    for target in reversed(entry.targets):
        assert module.state is not None
        span = target.state.span
        move = model.instruction("assign", span, model.read(module.state, span), target.state)
        taken = model.instruction("block", span, target.effect, move)
        if target.condition:
            taken = model.instruction("if", span, target.condition, taken, effect)
        effect = taken
    return model.instruction("block", entry.span, *checks, effect)


def _check(module: Module, section: Section) -> Node | None:
    kind, span, values = section.kind, section.span, section.values
    words: tuple[str, ...]
    if kind == "constant":
        return values[0]
    if kind == "no transfer":
        amount = model.chain("AMOUNT", t.TEZ, span)
        tests, words = [_equal(amount, model.literal(0, t.TEZ, span))], ("NO_TRANSFER",)
    elif kind in _CALLERS:
        who = model.chain(_CALLERS[kind][0], t.ADDRESS, span)
        tests, words = [_has_role(who, role) for role in values], (_CALLERS[kind][1],)
    elif kind in ("state is", "from") and module.state:
        state = model.read(module.state, span)
        tests, words = [_equal(state, value) for value in values], ("INVALID_STATE",)
    else:
        tests, words = values, ("INVALID_CONDITION", section.label)
    if not tests:
        return None
    condition = tests[-1]
    for test in reversed(tests[:-1]):
        condition = Node("or", t.BOOL, (test, condition), span)
    fail = model.instruction("fail", span, section.failure or model.failure(span, *words))
    branches = [model.instruction("block", span), fail]
    return model.instruction("if", span, condition, *branches[:: -1 if kind == "fail if" else 1])


def _equal(left: Node, right: Node) -> Node:
    return Node("=", t.BOOL, (left, right), right.span)


def _has_role(who: Node, role: Node) -> Node:
    if role.type is t.ADDRESS:
        return _equal(who, role)
    return Node("asset contains", t.BOOL, (role, who), role.span)
