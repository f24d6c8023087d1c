"""What the checker knows as it goes: names in scope, where it is, and what went wrong."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.model import Binding, Module, Node
from sagnac.languages.archetype.syntax import tree
from sagnac.languages.archetype.types import Type
from sagnac.michelson.micheline import Seq
from sagnac.source.diagnostics import Diagnostics, InternalError, Refusal, did_you_mean
from sagnac.source.structs import Struct
from sagnac.source.text import Span


class Member(Struct):
    """A case of an enum or a field. A field is `in_hand` inside an asset's predicate or update."""

    owner: t.Declared
    position: int
    in_hand: bool = False


class ChainValue(Struct):
    instruction: str
    type: Type


class Place(Struct):
    """The body being checked: an `entry`, a `function`, a `view` or an `initial value`."""

    kind: str
    result: Type | None = None
    uses_storage: bool = False
    has_effects: bool = False
    # Whether the original compiler sees an effect, which it does not in every kind of write.
    declares_effects: bool = False
    lambda_depth: int = 0
    in_predicate: bool = False


class Broken:
    """Stands for a name whose declaration was refused, so that its uses are not reported too."""


BROKEN = Broken()
CHAIN_VALUES = {
    "balance": ChainValue("BALANCE", t.TEZ),
    "caller": ChainValue("SENDER", t.ADDRESS),
    "level": ChainValue("LEVEL", t.NAT),
    "min_block_time": ChainValue("MIN_BLOCK_TIME", t.NAT),
    "now": ChainValue("NOW", t.DATE),
    "self_address": ChainValue("SELF_ADDRESS", t.ADDRESS),
    "self_chain_id": ChainValue("CHAIN_ID", t.CHAIN_ID),
    "source": ChainValue("SOURCE", t.ADDRESS),
    "total_voting_power": ChainValue("TOTAL_VOTING_POWER", t.NAT),
    "transferred": ChainValue("AMOUNT", t.TEZ),
}


class Context(ABC):
    def __init__(
        self, module: Module, diagnostics: Diagnostics, load_script: Callable[[str, Span], Seq]
    ) -> None:
        self.module = module
        self.diagnostics = diagnostics
        self.load_script = load_script
        self.metadata = Binding("metadata", t.applied("big_map", t.STRING, t.BYTES), "variable")
        self.uses_metadata = False
        self.sandbox: str | None = None
        self.names = module.names
        self.names.update({type_.name: type_ for type_ in t.NAMED})
        self.names.update(CHAIN_VALUES, operations=model.OPERATIONS, metadata=self.metadata)
        self.place = Place("initial value")
        # At the command line, an asset's value or container is written as what it stands for.
        self.reads_values = False
        # For each declared type whose members are not known yet, what finds them.
        self.unresolved: dict[Type, Callable[[], None]] = {}
        self._shadowed: list[tuple[str, object]] = []

    @abstractmethod
    def infer(self, expression: tree.Expression, hint: Type | None = None) -> Node:
        """The expression with its own type. The hint types what has none, such as `[]`."""

    def check(self, expression: tree.Expression, expected: Type | None) -> Node:
        if expected is None:
            return self.infer(expression)
        if self.reads_values and t.plain(expected) is not expected:
            value = self.check(expression, t.plain(expected))
            return Node("convert", expected, (value,), value.span)
        return self.convert(self.infer(expression, expected), expected)

    def convert(self, value: Node, to: Type) -> Node:
        origin, span = value.type, value.span
        if origin is to:
            return value
        if origin.name == "asset_view" and t.plain(origin) is to:
            return Node("convert", to, (value,), span)
        if t.distance(origin, to) is None:
            raise Refusal.at(span, f"expected {to}, but found {origin}", _hint(origin, to))
        if origin in (t.STRING, t.BYTES):
            if value.op == "read" and value.data.kind == "constant" and value.data.value:
                value = value.data.value
            if value.op != "literal":
                raise Refusal.at(span, f"only a literal {origin} can stand for a {to}")
            return scalar(value.data, to, span)
        if value.op == "literal" and origin is t.NAT and to is t.INT:
            return model.literal(value.data, to, span)
        return Node("convert", to, (value,), span)

    def join(self, values: Sequence[Node], hint: Type | None) -> list[Node]:
        """The values of several branches, converted to one type."""
        common = values[0].type
        for value in values:
            if t.distance(common, value.type) is not None:
                common = value.type
        if hint and any(t.distance(value.type, common) is None for value in values):
            common = hint
        return [self.convert(value, common) for value in values]

    def require(self, quality: str, type_: Type, span: Span) -> None:
        if not t.is_(quality, type_):
            raise Refusal.at(span, f"the type {type_} is not {quality}")

    def failure(self, expression: tree.Expression) -> Node:
        value = self.value(expression)
        self.require("allowed in a failure", value.type, value.span)
        return value

    def value(self, expression: tree.Expression, hint: Type | None = None) -> Node:
        """An expression whose result can be kept, which an asset or its collection cannot."""
        value = self.infer(expression, hint)
        require_value(value.type, value.span)
        return value

    def lookup(self, name: tree.Name, kind: str = "name") -> object:
        names = self.names
        if name.scope is not None:
            module = names.get(name.scope)
            if module is BROKEN:
                raise Refusal(())
            if not isinstance(module, Module):
                raise Refusal.at(name.span, f"nothing is imported as `{name.scope}`")
            names = module.names
        found = names.get(name.text)
        if found is None:
            hint = did_you_mean(name.text, names)
            raise Refusal.at(name.span, f"unknown {kind} `{name.text}`", hint)
        if found is BROKEN:
            raise Refusal(())
        return found

    def declare(self, name: tree.Name, meaning: object) -> None:
        """Give a name its meaning for the rest of the file."""
        if name.text == "the" or name.text in self.names:
            hint = "variables, arguments, fields, labels and types all need names of their own"
            self.diagnostics.error(name.span, f"the name `{name.text}` is already taken", hint)
        self.names[name.text] = meaning

    def shadow(self, name: str, meaning: object) -> None:
        """Give a name a meaning until the current scope ends."""
        self._shadowed.append((name, self.names.get(name)))
        self.names[name] = meaning

    def local(self, name: tree.Name, type_: Type, kind: str, shadows: bool = False) -> Binding:
        require_value(type_, name.span)
        binding = Binding(name.text, type_, kind, name.span, lambda_depth=self.place.lambda_depth)
        self._shadowed.append((name.text, self.names.get(name.text)))
        if shadows:
            self.names[name.text] = binding
        else:
            self.declare(name, binding)
        return binding

    @contextmanager
    def scope(self) -> Iterator[None]:
        mark = len(self._shadowed)
        try:
            yield
        finally:
            while len(self._shadowed) > mark:
                name, meaning = self._shadowed.pop()
                if meaning is None:
                    self.names.pop(name, None)
                else:
                    self.names[name] = meaning

    @contextmanager
    def recovering(self) -> Iterator[None]:
        """Record a refusal, and go on."""
        try:
            yield
        except Refusal as refusal:
            self.report(refusal)

    def report(self, refusal: Refusal) -> None:
        """A refusal without a message is the echo of an earlier one, and must never stand alone."""
        self.diagnostics.extend(refusal.diagnostics)
        if not self.diagnostics.has_errors:
            raise InternalError("code was dropped without an error")

    def note_storage(self, span: Span, name: str) -> None:
        if self.place.lambda_depth:
            raise Refusal.at(span, f"a lambda cannot use the storage, as `{name}` does")
        self.place.uses_storage = True

    def note_effect(self, span: Span, declared: bool = True) -> None:
        if self.place.kind == "view":
            raise Refusal.at(span, "a view can neither change the storage nor make an operation")
        if self.place.lambda_depth or self.place.kind == "initial value":
            raise Refusal.at(span, "nothing can change the storage or emit an operation here")
        self.place.has_effects = True
        self.place.declares_effects |= declared

    def resolve(self, declared: Type) -> None:
        """Make sure that a declared type's members are known."""
        if declared in self.unresolved:
            self.unresolved[declared]()

    def type(self, written: tree.TypeExpression) -> Type:
        name, span = written.name, written.span
        if written.size > 0xFFFF:
            raise Refusal.at(span, "a memo size is at most 65535")
        if name in ("sapling_state", "sapling_transaction"):
            return t.sapling(name, written.size)
        if not written.arguments:
            found = self._named_type(written)
            if isinstance(found, t.Asset):
                hint = f"use `asset_key<{name}>` or `asset_value<{name}>`"
                raise Refusal.at(span, "an asset is not the type of a value", hint)
            self.resolve(found)
            return found
        if name in t.LINKS or name.startswith("asset_"):
            asset = self.asset(written.arguments[0])
            if name == "asset_key" and hasattr(asset, "key"):
                return asset.key
            self.resolve(asset)
            return asset.key if name == "asset_key" else t.applied(name, asset)
        args = [self.type(argument) for argument in written.arguments]
        for arg in args:
            require_value(arg, span)
        if name in ("set", "ticket", *t.MAPS):
            self.require("comparable", args[0], written.arguments[0].span)
        if name in ("big_map", "iterable_big_map"):
            self.require("allowed in a big map", args[1], written.arguments[1].span)
        if name == "contract":
            self.require("passable", args[0], span)
        return t.applied(name, *args)

    def value_type(self, written: tree.TypeExpression) -> Type:
        type_ = self.type(written)
        require_value(type_, written.span)
        return type_

    def asset(self, written: tree.TypeExpression) -> t.Asset:
        found = None if written.arguments else self._named_type(written)
        if not isinstance(found, t.Asset):
            raise Refusal.at(written.span, "expected the name of an asset")
        return found

    def _named_type(self, written: tree.TypeExpression) -> Type:
        found = self.lookup(tree.Name(written.span, written.name, written.scope), "type")
        if not isinstance(found, Type):
            raise Refusal.at(written.span, f"`{written.name}` is not a type")
        return found


def require_value(type_: Type, span: Span) -> None:
    if type_.name in ("asset", "collection", *t.LINKS) or type_ is t.FAILURE:
        what = str(type_) if type_ is t.FAILURE else f"an asset, or a collection of them ({type_}),"
        raise Refusal.at(span, f"{what} cannot be used as a value")


def require_count(span: Span, name: str, expected: int, found: int) -> None:
    if expected != found:
        plural = "" if expected == 1 else "s"
        raise Refusal.at(span, f"`{name}` takes {expected} argument{plural}, but is given {found}")


def member_index(owner: t.Declared, name: tree.Name) -> int:
    if name.text not in owner.members:
        hint = did_you_mean(name.text, owner.members)
        raise Refusal.at(name.span, f"`{owner}` has no field `{name.text}`", hint)
    return owner.members.index(name.text)


def scalar(value: object, type_: Type, span: Span) -> Node:
    """A literal, once it is known to be a value that the chain accepts."""
    if type_ is t.STRING:
        assert isinstance(value, str)
        if not (value.isascii() and value.replace("\n", "").isprintable()):
            raise Refusal.at(span, "a string holds only printable ASCII and line breaks")
    elif type_ in (t.ADDRESS, t.KEY, t.KEY_HASH, t.SIGNATURE, t.CHAIN_ID):
        from sagnac.michelson import domain

        try:
            if isinstance(value, bytes):
                value = domain.format_chain_id(domain.decode_chain_id(value))
            getattr(domain, f"parse_{type_.name}")(value)
        except ValueError:
            raise Refusal.at(span, f"this is not a valid {type_}") from None
    elif type_ is t.FR and isinstance(value, int):
        from sagnac.michelson.values import FR_ORDER

        value = (value % FR_ORDER).to_bytes(32, "little").rstrip(b"\0")
    return model.literal(value, type_, span)


def _hint(origin: Type, to: Type) -> str | None:
    if origin is t.INT and to is t.NAT:
        return "use `abs` or `int_to_nat`"
    if origin is t.option(to):
        return "unwrap the option with `?=`, `? :` or `match`"
    return None
