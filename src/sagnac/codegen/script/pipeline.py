"""Orders the Michelson-to-Michelson passes. They take well-typed code without macros."""

from __future__ import annotations

from collections.abc import Callable

from sagnac.codegen.script import ops
from sagnac.codegen.script.affixes import split_messages
from sagnac.codegen.script.branches import merge_branches
from sagnac.codegen.script.finishing import finish
from sagnac.codegen.script.ops import Op
from sagnac.codegen.script.outlining import outline
from sagnac.codegen.script.pooling import pool
from sagnac.codegen.script.reading import Reader, is_global_constant
from sagnac.codegen.script.runs import forget_runs
from sagnac.codegen.script.signatures import Stack
from sagnac.codegen.script.spelling import read_type, respell_type
from sagnac.codegen.script.tidying import tidy
from sagnac.codegen.script.verbatim import Verbatim
from sagnac.codegen.script.writing import write
from sagnac.michelson import binary, types
from sagnac.michelson.micheline import Node, Prim, Seq, walk

# Sharing and moving values makes the stack deeper, and `DUP n` cannot reach past `MAX_DEPTH`.
_DEEPEST = ops.MAX_DEPTH - 200
_DEEPEST_INLINED = 64
_SMALLEST_SHARING = 24
# Below this size, the pool's own cost decides whether a lambda is worth having.
_SMALL = 400


def improve_script(script: Seq, *, own: bool) -> Seq:
    """A script with the same interface and behaviour, and no larger.

    `own` says that this compiler made it, so the code of its lambdas and of the scripts that it
    originates may change, unless that is `Verbatim`. In another's script such code changes only
    where nobody could tell.
    """
    if _has_unknown_parts(script, own):
        return script
    try:
        return _script(script, own)
    finally:
        _forget()


def improve_code(code: Seq, stack: Stack) -> Seq:
    """Code of our own making that does the same to a stack of these types, top first.

    Code that uses `SELF` stays as it is, since only a script tells that instruction's type.
    """
    names_itself = any(isinstance(node, Prim) and node.name == "SELF" for node in walk(code))
    if names_itself or _has_unknown_parts(code, own=True):
        return code
    try:
        return _Improver(None, bodies=True, scripts=True).code(code, tuple(stack))
    finally:
        _forget()


def _has_unknown_parts(code: Seq, own: bool) -> bool:
    """Whether a global constant stands for a type or for code, so that no stack can be known."""
    unknown = 0
    for node in walk(code):
        if isinstance(node, Prim):
            unknown += node.name == "constant"
            unknown -= own and node.name == "PUSH" and is_global_constant(node.args[1])
    return unknown > 0


def _forget() -> None:
    ops.forget_numbers()
    forget_runs()


def _script(script: Seq, own: bool) -> Seq:
    sections = [item for item in script.items if isinstance(item, Prim)]
    written = {section.name: section.args[0] for section in sections}
    parameter = read_type(written["parameter"])
    storage = read_type(written["storage"])

    def start(section: Prim) -> Stack:
        given = parameter if section.name == "code" else read_type(section.args[1])
        return (types.pair(given, storage),)

    bodies = own or not _exposes(sections, written["parameter"], start)
    improver = _Improver(written["parameter"], bodies=bodies, scripts=own)
    out = []
    for section in sections:
        args = list(section.args)
        if section.name in ("code", "view"):
            # A single instruction needs no braces here, and cannot be beaten without them.
            if isinstance(args[-1], Seq):
                args[-1] = improver.code(args[-1], start(section), in_view=section.name == "view")
            args[1:-1] = map(respell_type, args[1:-1])
        else:
            args[0] = respell_type(args[0])
        out.append(Prim(section.name, args, section.annots, section.span))
    return Seq(out, script.span)


def _exposes(sections: list[Prim], parameter: Node, start: Callable[[Prim], Stack]) -> bool:
    from sagnac.codegen.script.exposure import exposes_lambdas

    for section in sections:
        has_code = section.name in ("code", "view")
        for type_ in section.args[: -1 if has_code else None]:
            if any(isinstance(node, Prim) and node.name == "lambda" for node in walk(type_)):
                return True
        if has_code and exposes_lambdas(section.args[-1], start(section), parameter):
            return True
    return False


def _shared(code: list[Op], stack: Stack) -> list[Op]:
    """`code` with what it repeats kept on the stack, if all of that together pays."""
    if ops.size(code) < _SMALLEST_SHARING:
        return code
    calling, definitions = outline(code, stack)
    if definitions:
        calling = merge_branches(calling, stack)
    ways = [code, pool(calling, definitions)]
    if (split := split_messages(calling)) is not calling:
        ways.append(pool(split, definitions))
    if definitions and ops.size(code) < _SMALL:
        ways.append(pool(code, {}))
    return min(ways, key=ops.cost)


class _Improver:
    """`bodies` and `scripts` say whether lambdas and originated scripts may change."""

    def __init__(self, parameter: Node | None, *, bodies: bool, scripts: bool) -> None:
        self._parameter = parameter
        self._bodies = bodies
        self._scripts = scripts
        self._written: dict[tuple[Node, Stack], list[Op]] = {}

    def code(
        self, code: Seq, stack: Stack, *, in_lambda: bool = False, in_view: bool = False
    ) -> Seq:
        reader = Reader(self._parameter, self._body, self._originated)
        read = reader.read(code, stack)
        if reader.deepest <= _DEEPEST:
            read = merge_branches(tidy(read), stack)
            if reader.met_lambda:
                read = self._with_lambdas_moved(read, stack, in_view)
            read = finish(_shared(read, stack))
        written = write(read, in_lambda=in_lambda)
        if in_lambda and not ops.fails(read) and reader.deepest < _DEEPEST_INLINED:
            self._written[written, stack] = read
        return min(written, code, key=binary.size)

    def _with_lambdas_moved(self, code: list[Op], stack: Stack, in_view: bool) -> list[Op]:
        from sagnac.codegen.script.floating import float_lambdas, inline_lambdas

        floated = float_lambdas(code, len(stack))
        if floated is code:
            return code
        inlined = inline_lambdas(tidy(floated), self._written, in_view=in_view)
        return merge_branches(tidy(inlined), stack)

    def _body(self, body: Seq, stack: Stack) -> Seq:
        if self._bodies and not isinstance(body, Verbatim):
            return self.code(body, stack, in_lambda=True)
        return body

    def _originated(self, script: Seq) -> Seq:
        if self._scripts and not isinstance(script, Verbatim):
            return _script(script, own=True)
        return script
