"""TZT, the protocol's format for unit tests of Michelson code."""

from __future__ import annotations

from sagnac.michelson import types
from sagnac.michelson.chain import Account, Chain, StoredBigMap
from sagnac.michelson.checker.entrypoints import Parameter
from sagnac.michelson.checker.scripts import check_code, check_script, check_value
from sagnac.michelson.checker.type_reader import Deprecated, quote
from sagnac.michelson.checker.typed import Block
from sagnac.michelson.failure import Failure
from sagnac.michelson.machine.calls import run_code
from sagnac.michelson.machine.context import Context
from sagnac.michelson.micheline import Int, Node, Prim, Seq, String, children, walk
from sagnac.michelson.parser import parse_script
from sagnac.michelson.printer import abridge
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import EXHAUSTED_IN_LITERAL, to_micheline
from sagnac.michelson.values import Value
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source

_ACCOUNT = String("tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx")
_REQUIRED = ("input", "code", "output")
_DEFAULTS: dict[str, Node] = {
    "parameter": Prim("unit"),
    "self": String("KT1BEqzn5Wx8uJrZNvuS9DVHmLvG9td3fDLi"),
    "sender": _ACCOUNT,
    "source": _ACCOUNT,
    "chain_id": String("NetXdQprcVkpaWU"),
    "min_block_time": Int(Chain().min_block_time),
    **dict.fromkeys(("amount", "balance", "now", "level", "total_voting_power"), Int(0)),
    **dict.fromkeys(("other_contracts", "big_maps", "storages", "views", "voting_power"), Seq()),
}
_FAILURES = {
    "overflow": ("Overflow", "MutezOverflow", "GeneralOverflow"),
    "underflow": ("MutezUnderflow",),
    "gas": ("Gas_exhaustion",),
}
_SHOWN = 300


def run_test(source: Source) -> str | None:
    """Why the test in this text fails, or None if it passes. A malformed test fails."""
    try:
        return _Test(parse_script(source, aligned=False)).verdict()
    except Refusal as refusal:
        first = refusal.errors[0]
        place = f"line {first.span.line}: " if first.span else ""
        return place + first.message + (f" ({first.hint})" if first.hint else "")


def _entries(node: Node, name: str, count: int) -> list[tuple[Node, ...]]:
    if not isinstance(node, Seq):
        raise Refusal.at(node.span, f"expected `{{ {name} ... }}`, found {quote(node)}")
    for item in node.items:
        if not (isinstance(item, Prim) and item.name == name and len(item.args) == count):
            message = f"expected `{name}` with {count} arguments, found {quote(item)}"
            raise Refusal.at(item.span, message)
    return [children(item) for item in node.items]


def _is(node: Node, *names: str) -> bool:
    return isinstance(node, Prim) and node.name in names


def _binary(node: Node) -> Node:
    """A comb with just two arguments, so that both ways to write it match."""
    if isinstance(node, Prim) and node.name in ("Pair", "pair") and len(node.args) > 2:
        return Prim(node.name, (node.args[0], Prim(node.name, node.args[1:])))
    return node


def _matches(pattern: Node, node: Node) -> bool:
    if _is(pattern, "_"):
        if not children(pattern):
            return True
        if not isinstance(node, Prim):
            return False
    else:
        pattern, node = _binary(pattern), _binary(node)
        if isinstance(pattern, Prim) and isinstance(node, Prim):
            if pattern.name != node.name or (pattern.annots and pattern.annots != node.annots):
                return False
        elif not (isinstance(pattern, Seq) and isinstance(node, Seq)):
            return pattern == node
    wanted, found = children(pattern), children(node)
    return len(wanted) == len(found) and all(map(_matches, wanted, found))


class _Test:
    def __init__(self, test: Seq) -> None:
        given: dict[str, Node] = {}
        for item in test.items:
            known = _is(item, *_REQUIRED, *_DEFAULTS)
            if not (isinstance(item, Prim) and known and len(item.args) == 1):
                raise Refusal.at(item.span, f"{quote(item)} is not a section of a TZT test")
            if item.name in given:
                raise Refusal.at(item.span, f"the section `{item.name}` is given twice")
            given[item.name] = item.args[0]
        for name in _REQUIRED:
            if name not in given:
                raise Refusal.at(None, f"this test has no `{name}` section")
        self.sections = _DEFAULTS | given
        self.expected = given["output"]
        self.chain = Chain()

    def value(self, section: str, type_: Type) -> Value:
        return check_value(self.sections[section], type_, self.chain)

    def context(self) -> Context:
        chain, sections = self.chain, self.sections
        own = self.value("self", types.ADDRESS)
        chain.parameters[own[0]] = Parameter(sections["parameter"])
        for address, type_node in _entries(sections["other_contracts"], "Contract", 2):
            chain.parameters[check_value(address, types.ADDRESS)[0]] = Parameter(type_node)
        for number, key, item, contents in _entries(sections["big_maps"], "Big_map", 4):
            type_ = types.from_micheline(Prim("big_map", (key, item), span=key.span))
            stored = StoredBigMap(type_, check_value(contents, types.map_(*type_.args), chain))
            chain.big_maps[check_value(number, types.INT)] = stored
        self.add_accounts()
        powers = self.value("voting_power", types.map_(types.KEY_HASH, types.NAT))
        chain.voting_powers = dict(powers.items())
        chain.total_voting_power = self.value("total_voting_power", types.NAT)
        chain.min_block_time = self.value("min_block_time", types.NAT)
        return Context(
            amount=self.value("amount", types.MUTEZ),
            balance=self.value("balance", types.MUTEZ),
            sender=self.value("sender", types.ADDRESS),
            source=self.value("source", types.ADDRESS),
            self_address=own,
            now=self.value("now", types.TIMESTAMP),
            level=self.value("level", types.NAT),
            chain_id=self.value("chain_id", types.CHAIN_ID),
            chain=chain,
        )

    def add_accounts(self) -> None:
        views = {
            check_value(address, types.ADDRESS)[0]: _entries(declared, "View", 4)
            for address, declared in _entries(self.sections["views"], "Views", 2)
        }
        for address, type_node, storage in _entries(self.sections["storages"], "Storage", 3):
            destination = check_value(address, types.ADDRESS)[0]
            parameter = self.chain.parameters.get(destination)
            sections = [
                Prim("parameter", (parameter.node if parameter else Prim("unit"),)),
                Prim("storage", (type_node,)),
                Prim("code", (Seq((Prim("UNIT"), Prim("FAILWITH"))),)),
                *(Prim("view", parts) for parts in views.pop(destination, ())),
            ]
            script = check_script(Seq(sections))
            state = check_value(storage, script.storage, self.chain)
            self.chain.accounts[destination] = Account(script, state)
        if views:
            raise Refusal.at(self.sections["views"].span, "a contract with views needs a storage")

    def code(self, stack: list[Type]) -> Block:
        code, parameter = self.sections["code"], self.sections["parameter"]
        try:
            return check_code(code, stack, parameter=parameter)
        except Deprecated:
            if _is(self.expected, "StaticError"):
                raise
            return check_code(code, stack, legacy=True, parameter=parameter)

    def verdict(self) -> str | None:
        expected, context = self.expected, self.context()
        if expected == Prim("_"):
            return None
        elements = _entries(self.sections["input"], "Stack_elt", 2)
        try:
            stack = [types.from_micheline(type_node) for type_node, _ in elements]
            values = [
                check_value(literal, type_, self.chain)
                for (_, literal), type_ in zip(elements, stack, strict=True)
            ]
            block = self.code(stack)
        except Refusal:
            if _is(expected, "StaticError"):
                return None
            raise
        result = run_code(block, values, context)
        if result.failure:
            if self.failure_matches(result.failure):
                return None
            return f"expected {abridge(expected, _SHOWN)}, but got: {result.failure}"
        assert block.after is not None
        final = list(zip(block.after, result.stack, strict=True))
        wanted = children(expected) if isinstance(expected, Seq) else None
        if wanted is not None and len(wanted) == len(final):  # noqa: SIM102
            if all(map(self.element_matches, wanted, final)):
                return None
        found = Seq(
            Prim("Stack_elt", (types.to_micheline(type_), to_micheline(value, type_)))
            for type_, value in final
        )
        return f"expected {abridge(expected, _SHOWN)}, but got {abridge(found, _SHOWN)}"

    def failure_matches(self, failure: Failure) -> bool:
        expected, details = self.expected, children(self.expected)
        if failure.kind == "failwith":
            failed = _is(expected, "Failed") and len(details) == 1
            return failed and self.value_matches(details[0], failure.type, failure.value)
        if _is(expected, "StaticError"):
            # Octez files here every other error, and so too gas that runs out in its type checker.
            return failure.kind == "invalid" or failure.reason == EXHAUSTED_IN_LITERAL
        if not _is(expected, *_FAILURES.get(failure.kind, ())):
            return False
        if failure.kind == "underflow" and details:
            return _matches(Seq(details), Seq(map(Int, failure.value)))
        return True

    def element_matches(self, pattern: Node, element: tuple[Type, Value]) -> bool:
        type_, value = element
        if pattern == Prim("_"):
            return True
        if not _is(pattern, "Stack_elt", "_") or len(children(pattern)) != 2:
            return False
        type_node, literal = children(pattern)
        if any(_is(part, "_") for part in walk(type_node)):
            same_type = _matches(type_node, types.to_micheline(type_))
        else:
            same_type = types.from_micheline(type_node) is type_
        return same_type and self.value_matches(literal, type_, value)

    def value_matches(self, pattern: Node, type_: Type, value: Value) -> bool:
        try:
            wanted = check_value(pattern, type_, self.chain)
        except Refusal:
            # It has wildcards, or operations, which are not literals.
            return _matches(pattern, to_micheline(value, type_))
        return to_micheline(wanted, type_, True) == to_micheline(value, type_, True)
