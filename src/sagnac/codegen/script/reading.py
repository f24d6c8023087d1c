"""Reads well-typed Micheline into the passes' form, in its shortest spelling.

Annotations that are not interface, nested braces, `CAST` and `RENAME` are left out. `DIP` becomes
plain moves, and what follows a test whose other branch fails is lifted out of its braces:

    IF { fail } { a ; b }   ->  IF { fail } {} ; a ; b
    DIP { ADD }             ->  DUG 2 ; ADD ; SWAP
"""

from __future__ import annotations

from collections.abc import Callable

from sagnac.codegen.script import ops, signatures, spelling
from sagnac.codegen.script.ops import COSTLY, EFFECT, NOTHING, PURE, SHUFFLE, Op
from sagnac.codegen.script.signatures import Stack
from sagnac.codegen.script.spelling import BodyRewriter, read_type, spell_type
from sagnac.michelson import types as t
from sagnac.michelson.micheline import Int, Node, Prim, Seq
from sagnac.michelson.types import Type
from sagnac.source.text import Span

_COUNTED = {
    **{name: (make, 1) for name, make in ops.SHUFFLES.items()},
    "SWAP": (ops.dig, 1),
    "PAIR": (ops.pair, 2),
    "UNPAIR": (ops.unpair, 2),
    "CAR": (ops.field, 1),
    "CDR": (ops.field, 2),
}
_EMPTY = {
    "NIL": "list",
    "NONE": "option",
    "EMPTY_SET": "set",
    "EMPTY_MAP": "map",
    "EMPTY_BIG_MAP": "big_map",
}
_GUARDS = {loop: branch for branch, loop in ops.GUARD_LOOPS.items()}
_TWO_RESULTS = {"GET_AND_UPDATE": (COSTLY, 3), "READ_TICKET": (EFFECT, 1)}


class Reader:
    """`parameter` is the script's parameter type as written, which `SELF` needs."""

    def __init__(
        self,
        parameter: Node | None,
        rewrite_body: BodyRewriter,
        rewrite_script: Callable[[Seq], Seq],
    ) -> None:
        self._parameter = parameter
        self._rewrite_body = rewrite_body
        self._rewrite_script = rewrite_script
        self._signatures = signatures.signatures()
        self._loops = 0
        self.deepest = 0
        self.met_lambda = False

    def read(self, code: Node, stack: Stack) -> list[Op]:
        out: list[Op] = []
        self._read(code, stack, out)
        return out

    def _read(self, code: Node, stack: Stack, out: list[Op]) -> Stack:
        for node in code.items if isinstance(code, Seq) else (code,):
            if not isinstance(node, Prim):
                stack = self._read(node, stack, out)
                continue
            name = node.name
            if name in _COUNTED:
                make, n = _COUNTED[name]
                op = make(_count(node) if node.args else n, node.span)
                if op is not NOTHING:
                    out.append(op)
                    stack = signatures.after(op, stack)
            elif name in ops.HANDED:
                stack = self._nested(node, stack, out)
            elif name == "DIP":
                stack = self._dip(node, stack, out)
            elif name not in ("CAST", "RENAME"):
                for op in self._plain(node, stack):
                    out.append(op)
                    stack = signatures.after(op, stack)
                    self.met_lambda |= op.type is not None and op.type.name == "lambda"
            if len(stack) > self.deepest:
                self.deepest = len(stack)
        return stack

    def _nested(self, node: Prim, stack: Stack, out: list[Op]) -> Stack:
        if node.name in _GUARDS and _ends_in_failure(node.args[0]):
            node = Prim(_GUARDS[node.name], (node.args[0], Seq()), (), node.span)
        starts = [values + stack[1:] for values in signatures.handed(node.name, stack[0])]
        blocks: list[list[Op]] = [[] for _ in starts]
        failing = [_ends_in_failure(block) for block in node.args]
        if len(starts) == 2 and failing[0] != failing[1]:
            bad, good = failing[1], failing[0]
            self._read(node.args[bad], starts[bad], blocks[bad])
            out.append(ops.nested(node.name, blocks, node.span))
            return self._read(node.args[good], starts[good], out)
        self._loops += len(starts) == 1
        ends = [self._read(*each) for each in zip(node.args, starts, blocks, strict=True)]
        self._loops -= len(starts) == 1
        op = ops.nested(node.name, blocks, node.span)
        out.append(op)
        return signatures.joined(op, stack, ends)

    def _dip(self, node: Prim, stack: Stack, out: list[Op]) -> Stack:
        n = _count(node) if len(node.args) == 2 else 1
        inner: list[Op] = []
        end = self._read(node.args[-1], stack[n:], inner)
        self.deepest = max(self.deepest, n + len(end))
        pops, pushes = ops.effect(inner)
        movable = n < 2 or (n < 8 and all(op.kind == SHUFFLE for op in inner))
        if movable and n + max(pops, pushes) < 64:
            if n and inner:
                inner[:0] = [ops.dug(pops + n - 1, node.span)] * n
                inner += [ops.dig(pushes + n - 1, node.span)] * n
            out += [op for op in inner if op is not NOTHING]
        else:
            out += [ops.nested("DIP", [inner], node.span, n)] if n else inner
        return stack[:n] + end

    def _plain(self, node: Prim, stack: Stack) -> list[Op]:
        name, args, span = node.name, node.args, node.span
        if name == "PUSH":
            type_ = read_type(args[0])
            if is_global_constant(args[1]):
                return [ops.written(Prim(name, args, (), span), PURE, 0, 1, type_)]
            value = spelling.spell_value(args[1], type_, self._rewrite_body)
            return _in_parts(type_, value, span)
        if name in ("FAILWITH", "NEVER"):
            return [ops.failure(name, span)]
        if args and name == "GET":
            return [ops.field(_count(node), span)] if _count(node) else []
        if args and name == "UPDATE":
            n = _count(node)
            return [ops.set_field(n, span)] if n else [ops.dig(1, span), ops.drop(1, span)]
        if name in self._signatures:
            kind, pops, result = self._signatures[name]
            type_ = result if isinstance(result, Type) else result(stack)
            if type_ is t.MUTEZ and pops == 2:
                kind = EFFECT  # it may overflow
            elif name in ("MEM", "GET") and stack[1].name != "big_map":
                kind = PURE
            op = ops.bare(name, kind, pops, type_, span)
            op.n = _commutes(name, stack) or (name == "INT" and stack[0] is t.NAT)
            op.in_loop = self._loops > 0
            return [op]
        if name in _EMPTY:
            type_ = t.make(_EMPTY[name], *map(read_type, args))
            return [spelling.source(name, tuple(map(spell_type, type_.args)), type_, span)]
        if name in ("LAMBDA", "LAMBDA_REC"):
            type_ = t.lambda_(read_type(args[0]), read_type(args[1]))
            assert isinstance(args[2], Seq)
            if name == "LAMBDA":
                return spelling.push(type_, self._rewrite_body(args[2], type_.args[:1]), span)
            # The literal `Lambda_rec` is shorter, but pytezos cannot read it.
            body = self._rewrite_body(args[2], (type_.args[0], type_))
            return [spelling.source(name, (*map(spell_type, type_.args), body), type_, span)]
        if name == "CONCAT":
            if stack[0].name == "list":
                return [ops.bare(name, COSTLY, 1, stack[0].args[0], span)]
            return [ops.bare(name, COSTLY, 2, stack[0], span)]
        if name in _TWO_RESULTS:
            kind, pops = _TWO_RESULTS[name]
            return [ops.written(Prim(name, (), (), span), kind, pops, 2, None)]
        return [self._with_arguments(node, stack)]

    def _with_arguments(self, node: Prim, stack: Stack) -> Op:
        name, args, span = node.name, node.args, node.span
        entrypoint = [annot for annot in node.annots if annot[0] == "%" and len(annot) > 1]
        if name == "CREATE_CONTRACT":
            assert isinstance(args[0], Seq)
            script = self._rewrite_script(args[0])
            return ops.written(Prim(name, (script,), (), span), EFFECT, 3, 2, None)
        if name == "EMIT":
            return ops.written(Prim(name, args, entrypoint, span), EFFECT, 1, 1, t.OPERATION)
        if name == "SELF":
            assert self._parameter is not None
            found = _entrypoint(self._parameter, entrypoint[0] if entrypoint else "%default")
            type_ = t.contract(read_type(found or self._parameter))
            return ops.written(Prim(name, (), entrypoint, span), PURE, 0, 1, type_)
        if name == "SAPLING_EMPTY_STATE":
            type_ = t.make("sapling_state", memo_size=_count(node))
            return ops.written(Prim(name, args, (), span), PURE, 0, 1, type_)
        given = read_type(args[-1])
        kind, pops, type_ = {
            "LEFT": (PURE, 1, t.or_(stack[0], given)),
            "RIGHT": (PURE, 1, t.or_(given, stack[0])),
            "UNPACK": (COSTLY, 1, t.option(given)),
            "CONTRACT": (COSTLY, 1, t.option(t.contract(given))),
            "VIEW": (EFFECT, 2, t.option(given)),
        }[name]
        annots = entrypoint if name == "CONTRACT" else ()
        short = Prim(name, (*args[:-1], spell_type(given)), annots, span)
        return ops.written(short, kind, pops, 1, type_)


def _in_parts(type_: Type, value: Node, span: Span | None) -> list[Op]:
    """A pair of strings is pushed as two, which may then be shared apart, or be joined again."""
    if isinstance(value, Prim) and value.name == "Pair" and type_ is t.pair(t.STRING, t.STRING):
        parts = [spelling.push(t.STRING, part, span)[0] for part in value.args]
        return [*parts[::-1], ops.pair(2, span)]
    return spelling.push(type_, value, span)


def is_global_constant(node: Node) -> bool:
    return isinstance(node, Prim) and node.name == "constant"


def _count(node: Prim) -> int:
    assert isinstance(node.args[0], Int)
    return node.args[0].value


def _commutes(name: str, stack: Stack) -> bool:
    if name in ("ADD", "OR", "XOR"):
        return True
    if name == "MUL":
        return stack[0].name not in ("bls12_381_g1", "bls12_381_g2")
    return name == "AND" and stack[0] is stack[1]


def _ends_in_failure(code: Node) -> bool:
    while isinstance(code, Seq) and code.items:
        code = code.items[-1]
    return isinstance(code, Prim) and code.name in ("FAILWITH", "NEVER")


def _entrypoint(node: Node, annot: str) -> Node | None:
    if not isinstance(node, Prim):
        return None
    if annot in node.annots:
        return node
    if node.name != "or":
        return None
    return _entrypoint(node.args[0], annot) or _entrypoint(node.args[1], annot)
