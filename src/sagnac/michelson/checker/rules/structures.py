"""Rules for pairs, options, variants, collections and tickets."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sagnac.michelson import types
from sagnac.michelson.checker.annotation_rules import (
    ACCESSOR,
    CONSTRUCTOR,
    NONE,
    UNPAIRING,
    VARIABLE_AND_TYPE,
)
from sagnac.michelson.checker.rules.table import count, parts, rule, same, take, wrong_stack
from sagnac.michelson.checker.type_reader import Deprecated, require
from sagnac.michelson.checker.typed import Instruction, Stack
from sagnac.michelson.types import Type
from sagnac.source.diagnostics import Refusal

if TYPE_CHECKING:
    from sagnac.michelson.checker.code_reader import CodeReader


@rule("PAIR", 2, CONSTRUCTOR)
def _pair(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    return Stack(types.pair(stack.top, stack.rest.top), stack.rest.rest)


@rule("PAIR", 0, arguments=1)
def _comb(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    instruction.operands = count(reader, instruction, 2)
    top, rest = take(instruction, instruction.operands)
    return Stack(types.pair(*top), rest)


@rule("CAR CDR", 1, ACCESSOR)
def _component(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    sides = parts(instruction, stack.top, "pair", "a pair")
    return Stack(sides[instruction.name == "CDR"], stack.rest)


@rule("UNPAIR", 1, UNPAIRING)
def _unpair(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    left, right = parts(instruction, stack.top, "pair", "a pair")
    return Stack(left, Stack(right, stack.rest))


def _spine(instruction: Instruction, comb: Type, steps: int) -> tuple[list[Type], Type]:
    """The first `steps` components of a comb, and what is left of it."""
    passed = []
    for _ in range(steps):
        if comb.name != "pair":
            raise wrong_stack(instruction, f"a pair of at least {steps + 1} components")
        left, comb = comb.args
        passed.append(left)
    return passed, comb


@rule("UNPAIR", 1, NONE, arguments=1)
def _uncomb(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    passed, last = _spine(instruction, stack.top, count(reader, instruction, 2) - 1)
    return stack.rest.under([*passed, last])


@rule("GET", 1, arguments=1)
def _comb_get(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    index = count(reader, instruction, 0, 2047)
    passed, last = _spine(instruction, stack.top, (index + 1) // 2)
    return Stack(passed[-1] if index % 2 else last, stack.rest)


@rule("UPDATE", 2, arguments=1)
def _comb_update(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    index = count(reader, instruction, 0, 2047)
    passed, last = _spine(instruction, stack.rest.top, (index + 1) // 2)
    items = [*passed[:-1], stack.top, last] if index % 2 else [*passed, stack.top]
    return Stack(types.pair(*items), stack.rest.rest)


@rule("SOME", 1, VARIABLE_AND_TYPE)
def _some(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    return Stack(types.option(stack.top), stack.rest)


@rule("LEFT RIGHT", 1, CONSTRUCTOR, arguments=1)
def _inject(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    other = reader.read(instruction.node.args[0])
    sides = (stack.top, other) if instruction.name == "LEFT" else (other, stack.top)
    return Stack(types.or_(*sides), stack.rest)


@rule("NONE NIL", 0, VARIABLE_AND_TYPE, arguments=1)
def _nothing(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    item = reader.read(instruction.node.args[0])
    return Stack(types.list_(item) if instruction.name == "NIL" else types.option(item), stack)


@rule("EMPTY_SET", 0, VARIABLE_AND_TYPE, arguments=1)
@rule("EMPTY_MAP EMPTY_BIG_MAP", 0, VARIABLE_AND_TYPE, arguments=2)
def _empty(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    name, args = instruction.name.removeprefix("EMPTY_").lower(), instruction.node.args
    key = reader.read_as(args[0], "comparable")
    values = [reader.read(node) for node in args[1:]]
    if name == "big_map":
        require(values[0], "big_map_value", args[1])
    return Stack(types.make(name, key, *values), stack)


@rule("CONS", 2)
def _cons(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    (item,) = parts(instruction, stack.rest.top, "list", "a value and a list")
    same(reader, instruction, stack.top, item)
    return Stack(stack.rest.top, stack.rest.rest)


@rule("SIZE", 1, VARIABLE_AND_TYPE)
def _size(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    if stack.top.name not in ("list", "set", "map", "string", "bytes"):
        raise wrong_stack(instruction, "a list, a set, a map, a string or bytes")
    _only_typed_for(reader, instruction, stack.top, "list")
    return Stack(types.NAT, stack.rest)


def _only_typed_for(reader: CodeReader, instruction: Instruction, found: Type, name: str) -> None:
    """The protocol allows a type annotation on just one variant of `SIZE` and of `MEM`."""
    for annot in instruction.node.annots:
        if annot.startswith(":") and found.name != name and not reader.legacy:
            message = f"`{instruction.name}` takes no type annotation here: `{annot}`"
            raise Refusal.at(instruction.node.span, message)


@rule("MEM", 2, VARIABLE_AND_TYPE)
def _mem(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    collection = stack.rest.top
    if collection.name not in ("set", "map", "big_map"):
        raise wrong_stack(instruction, "a key and a set, a map or a big map")
    same(reader, instruction, stack.top, collection.args[0])
    _only_typed_for(reader, instruction, collection, "set")
    return Stack(types.BOOL, stack.rest.rest)


@rule("GET", 2)
def _get(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    collection = stack.rest.top
    if collection.name not in ("map", "big_map"):
        raise wrong_stack(instruction, "a key and a map or a big map")
    same(reader, instruction, stack.top, collection.args[0])
    return Stack(types.option(collection.args[1]), stack.rest.rest)


@rule("UPDATE GET_AND_UPDATE", 3)
def _update(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    (key, change, collection), rest = stack.split(3)
    plain = instruction.name == "UPDATE"
    if collection.name in ("map", "big_map") and change.name == "option":
        same(reader, instruction, change.args[0], collection.args[1])
    elif not (plain and collection.name == "set" and change is types.BOOL):
        needs = "a key, an option and a map" + plain * ", or a key, a bool and a set"
        raise wrong_stack(instruction, needs)
    same(reader, instruction, key, collection.args[0])
    return rest.under([collection] if plain else [change, collection])


@rule("TICKET TICKET_DEPRECATED", 2)
def _ticket(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    parts(instruction, stack.rest.top, "nat", "the contents and a `nat`")
    ticket = types.ticket(require(stack.top, "comparable", instruction.node, "put in a ticket"))
    if instruction.name == "TICKET":
        return Stack(types.option(ticket), stack.rest.rest)
    if not reader.legacy:
        message = "`TICKET_DEPRECATED` is deprecated"
        raise Deprecated.at(instruction.node.span, message, "use `TICKET`")
    return Stack(ticket, stack.rest.rest)


@rule("READ_TICKET", 1)
def _read_ticket(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    (contents,) = parts(instruction, stack.top, "ticket", "a ticket")
    return Stack(types.pair(types.ADDRESS, contents, types.NAT), Stack(stack.top, stack.rest))


@rule("SPLIT_TICKET", 2)
def _split_ticket(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    if stack.top.name != "ticket" or stack.rest.top is not types.pair(types.NAT, types.NAT):
        raise wrong_stack(instruction, "a ticket and a `pair nat nat`")
    return Stack(types.option(types.pair(stack.top, stack.top)), stack.rest.rest)


@rule("JOIN_TICKETS", 1)
def _join_tickets(reader: CodeReader, instruction: Instruction, stack: Stack) -> Stack:
    tickets = parts(instruction, stack.top, "pair", "a pair of tickets")
    first, second = (parts(instruction, each, "ticket", "a pair of tickets") for each in tickets)
    same(reader, instruction, second[0], first[0])
    return Stack(types.option(tickets[0]), stack.rest)
