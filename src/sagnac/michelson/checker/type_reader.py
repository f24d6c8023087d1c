"""Types, from Micheline."""

from __future__ import annotations

from sagnac.michelson import costs, types
from sagnac.michelson.checker import annotation_rules
from sagnac.michelson.micheline import Int, Node, Prim
from sagnac.michelson.types import Type
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.limits import BeyondLimit

_ARITIES = {
    "option": 1,
    "list": 1,
    "set": 1,
    "ticket": 1,
    "contract": 1,
    "or": 2,
    "map": 2,
    "big_map": 2,
    "lambda": 2,
    "pair": 2,
    "sapling_state": 1,
    "sapling_transaction": 1,
    "sapling_transaction_deprecated": 1,
}
_ROLES = {
    "comparable": "compared",
    "packable": "packed",
    "pushable": "written as a constant",
    "storable": "stored",
    "passable": "passed to a contract",
    "duplicable": "duplicated",
    "big_map_value": "kept in a big map",
    "viewable": "passed to or from a view",
}


class Deprecated(Refusal):
    """A refusal of something that `legacy` admits."""


def quote(subject: Node | Type) -> str:
    """A node or a type, cut short if need be, for a message."""
    from sagnac.michelson.printer import abridge

    if isinstance(subject, Type):
        return f"`{abridge(types.to_micheline(subject), 200)}`"
    return f"`{abridge(subject)}`"


def require(type_: Type, attribute: str, node: Node, role: str = "") -> Type:
    """The type, which must have an attribute such as "comparable"."""
    if getattr(type_, attribute):
        return type_
    culprit = type_
    while culprit.name in ("pair", "or", "option", "list", "map"):
        inner = next((arg for arg in culprit.args if not getattr(arg, attribute)), None)
        if inner is None:
            break
        culprit = inner
    hint = None if culprit is type_ else f"because of its {quote(culprit)}"
    message = f"a value of type {quote(type_)} cannot be {role or _ROLES[attribute]}"
    raise Refusal.at(node.span, message, hint)


def _too_large(size: int, node: Node) -> Refusal:
    message = f"this makes a type of {size} nodes; the protocol allows {types.MAX_SIZE}"
    return BeyondLimit.at(node.span, message)


def bounded(type_: Type, node: Node) -> Type:
    if type_.size > types.MAX_SIZE:
        raise _too_large(type_.size, node)
    return type_


def memo_size(node: Node) -> int:
    if not isinstance(node, Int) or not 0 <= node.value <= 0xFFFF:
        raise Refusal.at(node.span, "a memo size is a number from 0 to 65535")
    return node.value


class TypeReader:
    """Adds the cost of its work to `gas`. `legacy` admits what only old scripts may contain."""

    def __init__(self, legacy: bool = False) -> None:
        self.legacy = legacy
        self.gas = 0

    def read(self, node: Node, is_field: bool = False) -> Type:
        self.gas += costs.CHECK_TYPE
        if not isinstance(node, Prim):
            raise Refusal.at(node.span, f"expected a type, found {quote(node)}")
        if node.annots and not self.legacy:
            self.check_annotations(node, is_field)
        name, args = node.name, node.args
        if not args and name in types.ATOMS:
            return types.ATOMS[name]
        if name == "pair" and len(args) >= 2:
            if len(args) > types.MAX_SIZE:
                raise _too_large(2 * len(args) - 1, node)
            self.gas += costs.CHECK_TYPE * (len(args) - 2)
            return bounded(types.pair(*[self.read(arg, True) for arg in args]), node)
        if len(args) != _ARITIES.get(name):
            raise self.malformed(node)
        if name.startswith("sapling"):
            if name.endswith("deprecated") and not self.legacy:
                raise Deprecated.at(node.span, f"`{name}` is deprecated")
            return types.make(name, memo_size=memo_size(args[0]))
        parts = [self.read(arg, name == "or") for arg in args]
        if name in ("set", "map", "big_map", "ticket"):
            require(parts[0], "comparable", args[0])
        if name == "big_map":
            self.gas += costs.CHECK_TYPE
            require(parts[1], "big_map_value", args[1])
        elif name == "contract":
            require(parts[0], "passable", args[0])
        return bounded(types.make(name, *parts), node)

    def read_as(self, node: Node, attribute: str) -> Type:
        return require(self.read(node), attribute, node)

    def check_annotations(self, node: Prim, is_field: bool) -> None:
        annots = node.annots
        name = annotation_rules.field(node) if is_field else None
        if name is not None:
            index = annots.index("%" + name)
            annotation_rules.check(node, annots[index : index + 1], "%")
            annots = annots[:index] + annots[index + 1 :]
        if annots:
            annotation_rules.check(node, annots, annotation_rules.TYPE)

    def malformed(self, node: Prim) -> Refusal:
        name = node.name
        if name in types.ATOMS:
            return Refusal.at(node.span, f"the type `{name}` takes no argument")
        if name in _ARITIES:
            wanted = "one argument" if _ARITIES[name] == 1 else "two arguments"
            return Refusal.at(node.span, f"the type `{name}` takes {wanted}")
        hint = did_you_mean(name, [*types.ATOMS, *_ARITIES])
        return Refusal.at(node.span, f"`{name}` is not a type", hint)
