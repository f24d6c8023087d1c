"""The rewrite table. A row names a few neighbouring instructions and proposes a replacement.

A proposal is taken only if it costs less, so no two rules can undo each other. No rule makes a
block that could return always fail, since Michelson allows nothing after such a block.
"""

from __future__ import annotations

from collections.abc import Callable

from sagnac.codegen.script import ops, slots, spelling
from sagnac.codegen.script.ops import NOTHING, PURE, SHUFFLE, Op
from sagnac.codegen.script.runs import mirrored, squeeze
from sagnac.michelson.micheline import Bytes, Int, Prim, String
from sagnac.michelson.types import BOOL, BYTES, INT, NAT, STRING, Type
from sagnac.optimise.algebra import MIRRORED, OPPOSITE

Rule = Callable[..., list[Op] | None]

_TESTS = "|".join(MIRRORED)
_FETCHES = "DUP|DIG|PUSH|UNIT|NIL|NONE|SENDER|SOURCE|AMOUNT|BALANCE|NOW|LEVEL|SELF_ADDRESS|SHARED"
_LONGEST_EXPRESSION = 10

# By the name of the last instruction: the names that may stand at each place, and the rule.
TABLE: dict[str, list[tuple[list[list[str]], Rule]]] = {}


def _row(pattern: str) -> Callable[[Rule], Rule]:
    def enter(rule: Rule) -> Rule:
        *before, last = (place.split("|") for place in pattern.split())
        for name in last:
            TABLE.setdefault(name, []).append((before, rule))
        return rule

    return enter


def rewrite(code: list[Op]) -> list[Op]:
    """Applies the table until nothing matches. Blocks inside instructions are left alone."""
    out: list[Op] = []
    pending = code[::-1]
    while pending:
        op = pending.pop()
        if op is NOTHING:
            continue
        out.append(op)
        for before, rule in TABLE.get(op.name, ()):
            start = len(out) - 1 - len(before)
            if start < 0 or (before and out[-2].name not in before[-1]):
                continue
            window = out[start:]
            if len(before) > 1 and any(
                o.name not in n for o, n in zip(window, before, strict=False)
            ):
                continue
            proposal = rule(*window)
            if proposal is not None and ops.cost(proposal) < ops.cost(window):
                del out[start:]
                pending += proposal[::-1]
                break
    return out


def is_expression(code: list[Op]) -> bool:
    """Whether `code` cheaply works out one value, cannot fail, and moves nothing beneath it."""
    pops = ops.effect(code)[0]
    return _beneath_result(code, pops) == tuple(range(pops))


def _beneath_result(code: list[Op], depth: int) -> tuple[int, ...] | None:
    """Which of the top `depth` values lie beneath the result of cheap code that cannot fail."""
    if len(code) > _LONGEST_EXPRESSION or any(op.kind > PURE for op in code):
        return None
    stack = tuple(range(depth))
    for op in code:
        stack = (
            ops.shuffled(op, stack) if op.kind == SHUFFLE else (-1,) * op.pushes + stack[op.pops :]
        )
    return stack[1:] if stack and -1 not in stack[1:] else None


def truth(code: list[Op]) -> bool | None:
    """The value of code that only pushes a Boolean."""
    if len(code) == 1 and code[0].name == "PUSH" and code[0].type is BOOL:
        value = code[0].args[1]
        if isinstance(value, Prim) and value.name != "constant":
            return value.name == "True"
    return None


def integer(op: Op) -> int | None:
    """The `int` or the `nat` that `op` pushes."""
    value = op.args[1] if op.name == "PUSH" and (op.type is INT or op.type is NAT) else None
    return value.value if isinstance(value, Int) else None


def unary(name: str, type_: Type | None, at: Op) -> Op:
    return ops.bare(name, PURE, 1, type_, at.span)


def logical(name: str, at: Op) -> Op:
    """`NOT`, `AND` or `OR` of Booleans."""
    op = ops.bare(name, PURE, 1 if name == "NOT" else 2, BOOL, at.span)
    op.n = name != "NOT"
    return op


# Pairs


@_row("FIELD FIELD")
def _one_path(first: Op, second: Op) -> list[Op] | None:
    """CDR ; GET 3  ->  GET 5"""
    return None if first.n % 2 else [ops.field(first.n + second.n, first.span)]


@_row("PAIR UNPAIR")
def _pair_then_unpair(pair: Op, unpair: Op) -> list[Op] | None:
    return [] if pair.n == unpair.n else None


@_row("UNPAIR PAIR")
def _unpair_then_pair(unpair: Op, pair: Op) -> list[Op] | None:
    return [] if pair.n == unpair.n else None


@_row("PAIR FIELD")
def _field_of_new_pair(pair: Op, field: Op) -> list[Op] | None:
    """PAIR ; CDR  ->  DROP"""
    if pair.n == 2 and field.n > 1:
        return [ops.drop(1, field.span), ops.field(field.n - 2, field.span)]
    return None


@_row(f"PAIR {_FETCHES} PAIR")
def _longer_comb(inner: Op, fetch: Op, outer: Op) -> list[Op] | None:
    """PAIR 3 ; NIL operation ; PAIR  ->  NIL operation ; PAIR 4"""
    if outer.n != 2 or (fetch.name == "DUP" and fetch.n == 1):
        return None
    if fetch.kind == SHUFFLE:
        fetch = ops.SHUFFLES[fetch.name](fetch.n + inner.n - 1, fetch.span)
    fits = max(inner.n, fetch.pops) < ops.MAX_DEPTH
    return [fetch, ops.pair(inner.n + 1, outer.span)] if fits else None


@_row("DUG|DIG PAIR DIG PAIR")
def _comb_beneath(sink: Op, inner: Op, swap: Op, outer: Op) -> list[Op] | None:
    """DUG 2 ; PAIR ; SWAP ; PAIR  ->  PAIR 3"""
    if sink.key == ("DUG", inner.n) and swap.n == 1 and outer.n == 2:
        return [ops.pair(inner.n + 1, outer.span)]
    return None


@_row("UNPAIR DIG UNPAIR")
def _longer_uncomb(outer: Op, fetch: Op, inner: Op) -> list[Op] | None:
    """UNPAIR ; SWAP ; UNPAIR 4  ->  UNPAIR 5 ; DUG 4"""
    if outer.n != 2 or fetch.n != 1 or inner.n >= ops.MAX_DEPTH:
        return None
    return [ops.unpair(inner.n + 1, outer.span), ops.dug(inner.n, fetch.span)]


@_row("UNPAIR DIG UNPAIR DIG")
def _uncomb_beneath(outer: Op, swap: Op, inner: Op, back: Op) -> list[Op] | None:
    """UNPAIR ; SWAP ; UNPAIR ; DIG 2  ->  UNPAIR 3"""
    if outer.n == 2 and swap.n == 1 and back.n == inner.n < ops.MAX_DEPTH:
        return [ops.unpair(inner.n + 1, outer.span)]
    return None


@_row("DUP FIELD DIG FIELD")
def _both_halves(copy: Op, first: Op, swap: Op, second: Op) -> list[Op] | None:
    """DUP ; CDR ; SWAP ; CAR  ->  UNPAIR"""
    if copy.n != 1 or swap.n != 1 or first.n == second.n == 1:
        return None
    if shared := min(first.n, second.n) // 2 * 2:
        ends = [ops.field(op.n - shared, op.span) for op in (first, second)]
        return squeeze([ops.field(shared, first.span), copy, ends[0], swap, ends[1]])
    halves = [ops.unpair(2, first.span), ops.dig(1, swap.span)]
    if first.n == 1:
        return [*halves, ops.field(second.n - 2, second.span)]
    return halves[:1] if first.n == 2 else None


@_row("FIELD DIG PAIR")
def _new_first(rest: Op, fetch: Op, pair: Op) -> list[Op] | None:
    """CDR ; SWAP ; PAIR  ->  SWAP ; UPDATE 1"""
    return [fetch, ops.set_field(1, pair.span)] if rest.n == pair.n == 2 else None


@_row("DIG FIELD PAIR")
def _new_second(swap: Op, first: Op, pair: Op) -> list[Op] | None:
    """SWAP ; CAR ; PAIR  ->  UPDATE 2"""
    return [ops.set_field(2, pair.span)] if swap.n == first.n == 1 and pair.n == 2 else None


# Tests and arithmetic


@_row(f"{_TESTS} NOT")
def _opposite_test(test: Op, _: Op) -> list[Op]:
    return [opposite(test)]


def opposite(test: Op) -> Op:
    return unary(OPPOSITE[test.name], BOOL, test)


@_row("NOT NOT")
def _double_negation(first: Op, _: Op) -> list[Op] | None:
    return [] if first.type is BOOL else None


@_row(f"PUSH COMPARE {_TESTS}")
def _against_constant(push: Op, compare: Op, test: Op) -> list[Op] | None:
    """PUSH nat 0 ; COMPARE ; LT  ->  INT ; GT"""
    if (sign := sign_against(push, compare)) is not None:
        return [*sign, mirrored(test)]
    if truth([push]) is not None and test.name in ("EQ", "NEQ"):
        return [] if truth([push]) == (test.name == "EQ") else [logical("NOT", test)]
    return None


def sign_against(push: Op, at: Op) -> list[Op] | None:
    """Code for an integer whose sign tells how a value compares with what `push` pushes."""
    if push.name != "PUSH" or push.args[1] not in (Int(0), String(""), Bytes(b"")):
        return None
    convert = unary("INT", INT, at)
    convert.n = 1
    if push.type is STRING or push.type is BYTES:
        return [unary("SIZE", NAT, at), convert]
    return [] if push.type is INT else [convert] if push.type is NAT else None


@_row("PUSH ADD|MUL")
def with_constant(push: Op, op: Op) -> list[Op] | None:
    """PUSH nat 1 ; ADD  ->  NOT ; ABS, since NOT x is -x - 1."""
    value = integer(push)
    # This form may run a few milligas slower than the addition.
    if op.name == "ADD" and value == 1 and op.type in (NAT, INT) and not op.in_loop:
        return [unary("NOT", INT, op), unary("ABS" if op.type is NAT else "NEG", op.type, op)]
    if op.name == "SUB" and value == 1 and op.type is INT:
        return [unary("NEG", INT, op), unary("NOT", INT, op)]
    if push.type is not NAT:
        return None
    if (op.name, value) in (("ADD", 0), ("MUL", 1)):
        return []
    if (op.name, value) != ("MUL", 2):
        return None
    add = ops.bare("ADD", op.kind, 2, op.type, op.span)
    add.n = 1
    return [ops.dup(1, op.span), add]


@_row("INT SUB|NEG")
def _needless_conversion(convert: Op, op: Op) -> list[Op] | None:
    """These take a natural number as they do an integer. `n` says that it was one."""
    return [op] if convert.n else None


# Branches and loops


@_row(f"NOT|{_TESTS} IF")
def _swapped_branches(test: Op, branch: Op) -> list[Op] | None:
    """NOT ; IF a b  ->  IF b a"""
    if test.name in ("EQ", "LT", "GT") and branch.blocks[0]:
        return None
    swapped = ops.rebuilt(branch, branch.blocks[::-1])
    swapped.tidy = branch.tidy
    return [swapped] if test.name == "NOT" else [opposite(test), swapped]


@_row("PUSH IF")
def _known_condition(push: Op, branch: Op) -> list[Op] | None:
    known = truth([push])
    return None if known is None else _taken(branch, not known)


@_row("SOME|NONE IF_NONE")
def _known_option(made: Op, branch: Op) -> list[Op] | None:
    return _taken(branch, made.name == "SOME")


@_row("LEFT|RIGHT IF_LEFT")
def _known_side(made: Op, branch: Op) -> list[Op] | None:
    return _taken(branch, made.name == "RIGHT")


def _taken(branch: Op, side: int) -> list[Op] | None:
    block = branch.blocks[side]
    return block if ops.fails(block) == branch.fails else None


@_row("IF")
def _logic(branch: Op) -> list[Op] | None:
    """IF { DUP 2 ; EQ } { PUSH bool False }  ->  DUP 3 ; EQ ; AND"""
    yes, no = truth(branch.blocks[0][-1:]), truth(branch.blocks[1][-1:])
    if yes is None and no is None:
        return None
    side = yes is None
    known, other = bool(no if side else yes), branch.blocks[not side]
    if all(len(block) == 1 for block in branch.blocks) and yes is not None and no is not None:
        return None if yes == no else [] if yes else [logical("NOT", branch)]
    rest = _beneath_result(other, branch.pops - 1)
    if rest is None or rest != _beneath_result(branch.blocks[side], branch.pops - 1):
        return None
    negate = [logical("NOT", branch)] if known == side else []
    both = [logical("OR" if known else "AND", branch)]
    return negate + (slots.beneath_top(other, both) if other else both)


@_row("IF")
def _one_or_zero(branch: Op) -> list[Op] | None:
    """IF { PUSH nat 1 } { PUSH nat 0 }  ->  PUSH bool False ; COMPARE ; ABS"""
    if any(len(block) != 1 for block in branch.blocks):
        return None
    (yes,), (no,) = branch.blocks
    if {integer(yes), integer(no)} != {0, 1}:
        return None
    code = spelling.push(BOOL, Prim(str(integer(no) == 1)), branch.span)
    code.append(ops.bare("COMPARE", PURE, 2, INT, branch.span))
    if yes.type is NAT:
        return [*code, unary("ABS", NAT, branch)]
    return code if integer(no) else [*code, unary("NEG", INT, branch)]


@_row("IF_NONE")
def _equal_options(branch: Op) -> list[Op] | None:
    """IF_NONE { PUSH bool False } { SENDER ; COMPARE ; EQ }  ->  SENDER ; SOME ; COMPARE ; EQ"""
    none, some = truth(branch.blocks[0]), branch.blocks[1]
    if none is None or [op.name for op in some[-2:]] != ["COMPARE", "NEQ" if none else "EQ"]:
        return None
    other = some[:-2]
    if not is_expression(other) or not slots.through(other, 0, slots.skipping):
        return None
    return [*other, unary("SOME", None, branch), *some[-2:]]


@_row("IF|IF_NONE|IF_LEFT|IF_CONS|ITER")
def _idle(op: Op) -> list[Op] | None:
    """IF_NONE {} { DROP }  ->  DROP"""
    for block, handed in zip(op.blocks, ops.HANDED[op.name], strict=True):
        if len(block) != bool(handed) or (block and block[0].key != ("DROP", handed)):
            return None
    return [ops.drop(1, op.span)]
