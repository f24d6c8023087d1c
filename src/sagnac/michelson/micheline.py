"""Micheline, the tree in which Michelson code, types and data are written.

Nodes are immutable by convention. Equality and hashing ignore spans.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sagnac.source.text import Span


class Prim:
    """A primitive applied to arguments: `PUSH nat 1`, `pair %a int int`, `Unit`."""

    __slots__ = ("_hash", "annots", "args", "name", "span")
    __match_args__ = ("name", "args", "annots")
    _hash: int

    def __init__(
        self,
        name: str,
        args: Iterable[Node] = (),
        annots: Iterable[str] = (),
        span: Span | None = None,
    ) -> None:
        self.name = name
        self.args = tuple(args)
        self.annots = tuple(annots)
        self.span = span

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Prim)
            and self.name == other.name
            and self.annots == other.annots
            and self.args == other.args
        )

    def __hash__(self) -> int:
        try:
            return self._hash
        except AttributeError:
            self._hash = hash((self.name, self.args, self.annots))
            return self._hash

    def __repr__(self) -> str:
        return _describe(self)


class Seq:
    """A sequence: `{ a ; b }`."""

    __slots__ = ("_hash", "items", "span")
    __match_args__ = ("items",)
    _hash: int

    def __init__(self, items: Iterable[Node] = (), span: Span | None = None) -> None:
        self.items = tuple(items)
        self.span = span

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Seq) and self.items == other.items)

    def __hash__(self) -> int:
        try:
            return self._hash
        except AttributeError:
            self._hash = hash(self.items)
            return self._hash

    def __repr__(self) -> str:
        return _describe(self)


class Int:
    """An integer literal."""

    __slots__ = ("span", "value")
    __match_args__ = ("value",)

    def __init__(self, value: int, span: Span | None = None) -> None:
        self.value = value
        self.span = span

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Int) and self.value == other.value

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return _describe(self)


class String:
    """A string literal."""

    __slots__ = ("span", "value")
    __match_args__ = ("value",)

    def __init__(self, value: str, span: Span | None = None) -> None:
        self.value = value
        self.span = span

    def __eq__(self, other: object) -> bool:
        return isinstance(other, String) and self.value == other.value

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return _describe(self)


class Bytes:
    """A byte-string literal."""

    __slots__ = ("span", "value")
    __match_args__ = ("value",)

    def __init__(self, value: bytes, span: Span | None = None) -> None:
        self.value = value
        self.span = span

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Bytes) and self.value == other.value

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return _describe(self)


Node = Prim | Seq | Int | String | Bytes


def children(node: Node) -> tuple[Node, ...]:
    """A primitive's arguments or a sequence's items."""
    if isinstance(node, Prim):
        return node.args
    return node.items if isinstance(node, Seq) else ()


def walk(node: Node) -> Iterator[Node]:
    """Every node in pre-order, which is the order of the protocol's locations."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Prim):
            if node.args:
                pending.extend(node.args[::-1])
        elif isinstance(node, Seq):
            pending.extend(node.items[::-1])


def always_fails(code: Node) -> bool:
    """Whether the type checker would let nothing follow this code, which has no macros."""
    if isinstance(code, Seq):
        return bool(code.items) and always_fails(code.items[-1])
    if isinstance(code, Prim) and code.name in ("IF", "IF_NONE", "IF_LEFT", "IF_CONS"):
        return all(map(always_fails, code.args))
    return isinstance(code, Prim) and code.name in ("FAILWITH", "NEVER")


def _describe(node: Node) -> str:
    from sagnac.michelson.printer import to_line

    return f"<{to_line(node)}>"
