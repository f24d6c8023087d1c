"""Micheline's binary form: what the chain stores, and what `PACK` writes after its 0x05."""

from __future__ import annotations

from sagnac.michelson.micheline import Bytes, Int, Node, Prim, Seq, String
from sagnac.michelson.primitives import CODES, MAX_ANNOTATION, MAX_DEPTH, NAMES
from sagnac.source.diagnostics import Refusal


def size(node: Node) -> int:
    """`len(encode(node))`, without building the bytes."""
    total = 0
    pending = [node]
    for node in pending:
        if isinstance(node, Prim):
            total += 2
            if node.args:
                pending += node.args
                if len(node.args) > 2:
                    total += 4 if node.annots else 8
            if node.annots:
                total += 3 + len(node.annots) + sum(map(len, node.annots))
        elif isinstance(node, Seq):
            total += 5
            pending += node.items
        elif isinstance(node, Int):
            total += 2 + node.value.bit_length() // 7
        else:
            total += 5 + len(_raw(node))
    return total


def encode(node: Node) -> bytes:
    """The bytes of a node that is free of macros."""
    out = bytearray()
    _write(node, out)
    return bytes(out)


def decode(data: bytes) -> Node:
    """The node that is exactly `data`; a `Refusal` that names the offset if there is none."""
    reader = _Reader(data)
    node = reader.node(len(data), 0)
    if reader.position != len(data):
        raise reader.refuse("bytes are left over")
    return node


def _raw(node: String | Bytes) -> bytes:
    return node.value if isinstance(node, Bytes) else _text_bytes(node.value)


def _text_bytes(text: str) -> bytes:
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text.encode("utf-8", "surrogatepass")


def _write(node: Node, out: bytearray) -> None:
    if isinstance(node, Prim):
        code = CODES.get(node.name)
        if code is None:
            raise Refusal.at(node.span, f"`{node.name}` is not a Michelson primitive")
        count = len(node.args)
        if count > 2:
            out += bytes((9, code))
            _write_items(node.args, out)
        else:
            out += bytes((3 + 2 * count + bool(node.annots), code))
            for argument in node.args:
                _write(argument, out)
        if node.annots or count > 2:
            text = _text_bytes(" ".join(node.annots))
            out += len(text).to_bytes(4) + text
    elif isinstance(node, Seq):
        out.append(2)
        _write_items(node.items, out)
    elif isinstance(node, Int):
        out.append(0)
        _write_integer(node.value, out)
    else:
        raw = _raw(node)
        out.append(1 if isinstance(node, String) else 10)
        out += len(raw).to_bytes(4) + raw


def _write_items(items: tuple[Node, ...], out: bytearray) -> None:
    out += bytes(4)
    start = len(out)
    for item in items:
        _write(item, out)
    out[start - 4 : start] = (len(out) - start).to_bytes(4)


def _write_integer(value: int, out: bytearray) -> None:
    magnitude = abs(value)
    out.append(magnitude & 63 | (64 if value < 0 else 0) | 128)
    if magnitude > 63:
        # Slicing the digits stays linear where repeated shifts would not.
        bits = f"{magnitude >> 6:b}"
        out.extend(int(bits[max(end - 7, 0) : end], 2) | 128 for end in range(len(bits), 0, -7))
    out[-1] &= 127


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0

    def refuse(self, problem: str) -> Refusal:
        return Refusal.at(None, f"malformed binary Micheline at byte {self.position}: {problem}")

    def byte(self, end: int) -> int:
        if self.position >= end:
            raise self.refuse("it ends too soon")
        self.position += 1
        return self.data[self.position - 1]

    def length_end(self, end: int) -> int:
        start = self.position + 4
        stop = start + int.from_bytes(self.data[self.position : start])
        if stop > end:
            raise self.refuse("it ends too soon")
        self.position = start
        return stop

    def block(self, end: int) -> bytes:
        stop = self.length_end(end)
        start, self.position = self.position, stop
        return self.data[start:stop]

    def items(self, end: int, depth: int) -> list[Node]:
        stop = self.length_end(end)
        items = []
        while self.position < stop:
            items.append(self.node(stop, depth + 1))
        return items

    def integer(self, end: int) -> int:
        last = first = self.byte(end)
        groups = [f"{first & 63:06b}"]
        while last & 128:
            last = self.byte(end)
            if not last:
                raise self.refuse("an integer ends with a zero byte")
            groups.append(f"{last & 127:07b}")
        magnitude = int("".join(reversed(groups)), 2)
        return -magnitude if first & 64 else magnitude

    def node(self, end: int, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise self.refuse(f"it nests more than {MAX_DEPTH:,} deep")
        tag = self.byte(end)
        if tag == 0:
            return Int(self.integer(end))
        if tag == 1:
            return String(self.block(end).decode("utf-8", "surrogateescape"))
        if tag == 2:
            return Seq(self.items(end, depth))
        if tag == 10:
            return Bytes(self.block(end))
        if tag > 10:
            raise self.refuse(f"unknown tag {tag}")
        code = self.byte(end)
        if code >= len(NAMES):
            raise self.refuse(f"unknown primitive {code}")
        if tag == 9:
            args = self.items(end, depth)
        else:
            args = [self.node(end, depth + 1) for _ in range((tag - 3) // 2)]
        text = self.block(end) if tag == 9 or tag % 2 == 0 else b""
        annots = text.decode("utf-8", "surrogateescape").split(" ") if text else []
        if any(len(annot) > MAX_ANNOTATION for annot in annots):
            raise self.refuse("an annotation is too long")
        return Prim(NAMES[code], args, annots)
