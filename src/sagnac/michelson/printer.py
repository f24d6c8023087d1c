"""Micheline as text that Octez reads back, indentation rule included."""

from __future__ import annotations

from sagnac.michelson.micheline import Bytes, Int, Node, Prim, Seq, String
from sagnac.michelson.numerals import format_integer

_WIDTH = 100
# Past this column a node stays on one line, which keeps the text linear in the tree.
_LAST_INDENT = 400
_ESCAPES = {10: "\\n", 13: "\\r", 9: "\\t", 8: "\\b", 34: '\\"', 92: "\\\\"}


def to_line(node: Node, *, wrap: bool = False) -> str:
    """The node on one line; with `wrap`, in parentheses if it needs them as an argument."""
    out: list[str] = []
    pending: list[Node | str] = [")", node, "("] if wrap and _is_applied(node) else [node]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            out.append(item)
        elif isinstance(item, Prim):
            out.append(_head(item))
            for argument in reversed(item.args):
                pending += (")", argument, " (") if _is_applied(argument) else (argument, " ")
        elif not isinstance(item, Seq):
            out.append(_literal(item))
        elif item.items:
            pending.append(" }")
            for part in reversed(item.items):
                pending += (part, " ; ")
            pending[-1] = "{ "
        else:
            out.append("{}")
    return "".join(out)


def to_text(node: Node) -> str:
    """The node over as many lines as it needs, with no final newline."""
    out: list[str] = []
    _lay_out(node, 0, False, out)
    return "".join(out)


def script_to_text(script: Seq) -> str:
    """A script in braces, each section on its own line, with a final newline."""
    if not script.items:
        return "{}\n"
    out: list[str] = []
    _lay_out_items(script, 0, out)
    return "".join(out) + "\n"


def abridge(node: Node, width: int = 70) -> str:
    """The start of the node's line, for a message."""
    line = to_line(node)
    return line if len(line) <= width else line[: width - 3] + "..."


def _is_applied(node: Node) -> bool:
    return isinstance(node, Prim) and bool(node.args or node.annots)


def _head(node: Prim) -> str:
    return " ".join((node.name, *node.annots)) if node.annots else node.name


def _literal(node: Int | String | Bytes) -> str:
    if isinstance(node, Int):
        return format_integer(node.value)
    if isinstance(node, String):
        return f'"{node.value.translate(_ESCAPES)}"'
    return "0x" + node.value.hex()


def _room_after(node: Node, room: int) -> int:
    """What the node's line leaves of `room`; it stops looking once that is negative."""
    if isinstance(node, Prim):
        room -= len(_head(node))
        for argument in node.args:
            if room < 0:
                break
            room = _room_after(argument, room - (3 if _is_applied(argument) else 1))
        return room
    if isinstance(node, Seq):
        room -= 1 if node.items else 2
        for item in node.items:
            if room < 0:
                break
            room = _room_after(item, room - 3)
        return room
    return room - len(_literal(node))


def _lay_out(node: Node, column: int, wrap: bool, out: list[str]) -> None:
    if column > _LAST_INDENT or _room_after(node, max(_WIDTH - column, 40) - 4) >= 0:
        out.append(to_line(node, wrap=wrap))
    elif isinstance(node, Seq):
        _lay_out_items(node, column, out)
    elif isinstance(node, Prim) and node.args:
        head = "(" * wrap + _head(node)
        hanging = len(head) <= 5
        inner = column + (len(head) + 1 if hanging else 2 + wrap)
        newline = "\n" + " " * inner
        out.append(head)
        for index, argument in enumerate(node.args):
            out.append(" " if hanging and not index else newline)
            _lay_out(argument, inner, True, out)
        out.append(")" * wrap)
    else:
        out.append(to_line(node, wrap=wrap))


def _lay_out_items(node: Seq, column: int, out: list[str]) -> None:
    separator = " ;\n" + " " * (column + 2)
    for index, item in enumerate(node.items):
        out.append(separator if index else "{ ")
        _lay_out(item, column + 2, False, out)
    out.append(" }")
