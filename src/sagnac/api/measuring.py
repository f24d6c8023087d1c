"""What a script costs to put on the chain, and where its bytes go."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sagnac.api.units import Unit
from sagnac.michelson.binary import size
from sagnac.michelson.checker.typed import Block, Script
from sagnac.michelson.micheline import Prim, Seq, String
from sagnac.michelson.types import Type
from sagnac.source.text import Source, Span

if TYPE_CHECKING:
    from sagnac.languages.interface import Declaration

OPERATION_LIMIT = 32_768
MUTEZ_PER_BYTE = 250
ORIGINATION_BYTES = 257
"""What the protocol charges for a new contract beyond its code and storage."""

SHARED = "(shared)"
OUTSIDE = "(other)"

# About the least that an origination holds beside its code: branch, source, fee, counter, limits,
# lengths, a `Unit` storage and the signature.
_ENVELOPE = 140
_SEQUENCE_HEADER = 5


def warn_if_too_large(unit: Unit, script: Script) -> None:
    if script.size + _ENVELOPE > OPERATION_LIMIT:
        unit.warn(
            f"the script is too large to deploy: it takes {script.size:,} bytes, and an operation "
            f"holds {OPERATION_LIMIT:,}, its storage and signature included",
            "`sagnac measure` shows where the bytes go",
        )


def origination_burn(script: Script) -> int:
    """The mutez burnt to store the script, before any initial storage."""
    return (script.size + ORIGINATION_BYTES) * MUTEZ_PER_BYTE


def bytes_by_section(script: Script) -> dict[str, int]:
    """These add up to the script's size: the enclosing sequence is counted with the code."""
    sections = Counter(parameter=0, storage=0, code=_SEQUENCE_HEADER)
    for section in script.written.items:
        name = section.name if isinstance(section, Prim) else "code"
        if isinstance(section, Prim) and name == "view" and isinstance(section.args[0], String):
            name = f"view {section.args[0].value}"
        sections[name] += size(section)
    return dict(sections)


def bytes_by_entrypoint(script: Script) -> dict[str, int]:
    """The code that only one entrypoint reaches, and under `SHARED` the rest of the code.

    An `IF_LEFT` on the type of the parameter, or of the part chosen so far, counts as dispatch.
    """
    named = {entry.path: name for name, entry in script.entrypoints.items()}
    forks = {path[:length] for path in named for length in range(len(path))}
    found = {name: 0 for path, name in named.items() if path not in forks}

    def visit(block: Block, type_: Type, path: tuple[int, ...]) -> None:
        if path not in forks:
            give(path, size(block.node))
            return
        for instruction in block.instructions:
            if path not in forks:
                give(path, size(instruction.node))
            elif instruction.name == "IF_LEFT" and instruction.before.top is type_:
                for side, branch in enumerate(instruction.blocks):
                    visit(branch, type_.args[side], (*path, side))
                # If one side always fails, what follows belongs to the other.
                going_on = [side for side in (0, 1) if instruction.blocks[side].after is not None]
                if len(going_on) == 1:
                    type_, path = type_.args[going_on[0]], (*path, going_on[0])
            elif not instruction.name.startswith("LAMBDA"):
                for inner in instruction.blocks:
                    visit(inner, type_, path)

    def give(path: tuple[int, ...], count: int) -> None:
        if path in named:
            found[named[path]] += count

    visit(script.code, script.parameter, ())
    shared = size(script.code.node) - sum(found.values())
    return _largest_first(found) | ({SHARED: shared} if shared else {})


def bytes_by_function(script: Script, declarations: Sequence[Declaration]) -> dict[str, int]:
    """The code and views, by the declaration that each instruction came from.

    Inlined code counts for its own function, at every copy. An instruction that has no place in
    the source, as a stack shuffle may not, goes with the one before it.
    """
    index = _DeclarationIndex(declarations)
    found: Counter[str] = Counter()

    def visit(block: Block, owner: str) -> int:
        """Gives the bytes of the block's instructions, without its own header."""
        total = 0
        for instruction in block.instructions:
            owner = index.owner(instruction.node.span) or owner
            if instruction.blocks:
                inside = sum(visit(inner, owner) for inner in instruction.blocks)
                node = instruction.node
                rest = node.args[: -len(instruction.blocks)]
                empty = (Seq(),) * len(instruction.blocks)
                own = size(Prim(node.name, rest + empty, node.annots))
            else:
                inside, own = 0, size(instruction.node)
            found[owner] += own
            total += own + inside
        return total

    for block in (script.code, *(view.code for view in script.views.values())):
        counted = visit(block, OUTSIDE)
        found[OUTSIDE] += size(block.node) - counted
    outside = found.pop(OUTSIDE)
    return _largest_first(found) | {OUTSIDE: outside}


class _DeclarationIndex:
    def __init__(self, declarations: Sequence[Declaration]) -> None:
        self.by_source: dict[Source, list[tuple[int, int, str]]] = {}
        for declaration in declarations:
            if (span := declaration.span) and declaration.kind in ("function", "value"):
                entry = span.start, span.end, declaration.name
                self.by_source.setdefault(span.source, []).append(entry)
        for entries in self.by_source.values():
            entries.sort()

    def owner(self, span: Span | None) -> str | None:
        if span is None:
            return None
        entries = self.by_source.get(span.source, [])
        position = bisect_right(entries, span.start, key=lambda entry: entry[0])
        if position and span.start < entries[position - 1][1]:
            return entries[position - 1][2]
        return None


def _largest_first(sizes: dict[str, int]) -> dict[str, int]:
    return dict(sorted(sizes.items(), key=lambda item: (-item[1], item[0])))
