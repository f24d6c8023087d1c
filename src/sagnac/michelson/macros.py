"""Macro expansion, node for node as `octez-client` does it. The result keeps the macro's span."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sagnac.michelson.micheline import Int, Node, Prim, Seq
from sagnac.michelson.primitives import CODES
from sagnac.source.diagnostics import Refusal

_TESTS = ("EQ", "NEQ", "LT", "GT", "LE", "GE")
_ROMAN = {"M": 1000, "D": 500, "C": 100, "L": 50, "X": 10, "V": 5, "I": 1}
_LONGEST_NAME = 500


def expand(node: Node) -> Node:
    """The node without macros. A name that is no macro stays, for the type checker to refuse."""
    if isinstance(node, Seq):
        return Seq([expand(item) for item in node.items], node.span)
    if not isinstance(node, Prim):
        return node
    if node.args:
        node = Prim(node.name, [expand(arg) for arg in node.args], node.annots, node.span)
    if node.name in CODES and not (node.args and node.name in ("CAR", "CDR")):
        return node
    if len(node.name) > _LONGEST_NAME:
        return node
    return _Macro(node).expansion() or node


class _Macro:
    def __init__(self, node: Prim) -> None:
        self.node = node
        self.fields = [annot for annot in node.annots if annot.startswith("%")]
        self.others = [annot for annot in node.annots if not annot.startswith("%")]

    def op(self, name: str, *parts: Node | str) -> Prim:
        args = [part for part in parts if not isinstance(part, str)]
        annots = [part for part in parts if isinstance(part, str)]
        return Prim(name, args, annots, self.node.span)

    def seq(self, *items: Node) -> Seq:
        return Seq(items, self.node.span)

    def number(self, value: int) -> Int:
        return Int(value, self.node.span)

    def dip(self, depth: int, *parts: Node | str) -> Prim:
        return self.op("DIP", *parts) if depth == 1 else self.op("DIP", self.number(depth), *parts)

    def blocks(self, count: int) -> tuple[Node, ...]:
        args = self.node.args
        if len(args) != count or not all(isinstance(arg, Seq) for arg in args):
            wanted = ("no argument", "one block in braces", "two blocks in braces")[count]
            raise Refusal.at(self.node.span, f"the macro `{self.node.name}` takes {wanted}")
        return args

    def expansion(self) -> Node | None:
        name, annots, op, seq = self.node.name, self.node.annots, self.op, self.seq
        if name in ("CAR", "CDR"):
            index = self.node.args[0]
            if len(self.node.args) > 1 or not isinstance(index, Int):
                return None
            return seq(op("GET", self.number(2 * index.value + (name == "CAR")), *annots))
        if name == "FAIL" or name.startswith("ASSERT"):
            return self.assertion()
        if name in ("IF_SOME", "IF_RIGHT"):
            first, second = self.blocks(2)
            return seq(op("IF_NONE" if name == "IF_SOME" else "IF_LEFT", second, first, *annots))
        if name.startswith("CMP") and name[3:] in _TESTS:
            self.blocks(0)
            return seq(op("COMPARE"), op(name[3:], *annots))
        if name.startswith("IFCMP") and name[5:] in _TESTS:
            return seq(op("COMPARE"), op(name[5:]), op("IF", *self.blocks(2), *annots))
        if name.startswith("IF") and name[2:] in _TESTS:
            return seq(op(name[2:]), op("IF", *self.blocks(2), *annots))
        if re.fullmatch("C[AD]{2,}R", name):
            self.blocks(0)
            kept = [annot for annot in annots if annot in ("@%", "@%%")]
            steps = [op(f"C{side}R", *kept) for side in name[1:-2]]
            return seq(*steps, op(f"C{name[-2]}R", *annots))
        if re.fullmatch("(SET|MAP)_C[AD]+R", name):
            return self.replacement()
        if re.fullmatch("DUU+P", name):
            self.blocks(0)
            return op("DUP", self.number(len(name) - 2), *annots)
        if re.fullmatch("D[MDCLXVI]{2,}P", name):
            digits = [_ROMAN[letter] for letter in name[1:-1]]
            signed = (-a if a < b else a for a, b in zip(digits, [*digits[1:], 0], strict=True))
            return self.dip(sum(signed), *self.blocks(1), *annots)
        if re.fullmatch("(UN)?P[PAI]{3,}R", name):
            return self.pairing()
        return None

    def assertion(self) -> Node | None:
        name, annots, op, seq = self.node.name, self.node.annots, self.op, self.seq
        fail = seq(op("UNIT"), op("FAILWITH"))
        carry_on = seq(op("RENAME", *annots)) if annots else seq()
        subject = name.removeprefix("ASSERT_")
        if name == "FAIL":
            result = fail
        elif name == "ASSERT":
            result = seq(op("IF", carry_on, seq(fail)))
        elif subject in ("NONE", "LEFT"):
            result = seq(op("IF_" + subject, carry_on, seq(fail)))
        elif subject in ("SOME", "RIGHT"):
            result = seq(op("IF_NONE" if subject == "SOME" else "IF_LEFT", seq(fail), carry_on))
        elif subject in _TESTS:
            result = seq(op(subject), op("IF", carry_on, seq(fail)))
        elif subject.startswith("CMP") and subject[3:] in _TESTS:
            result = seq(seq(op("COMPARE"), op(subject[3:])), op("IF", carry_on, seq(fail)))
        else:
            return None
        self.blocks(0)
        if annots and subject not in ("SOME", "LEFT", "RIGHT"):
            raise Refusal.at(self.node.span, f"the macro `{name}` takes no annotation")
        return result

    def replacement(self) -> Node:
        """`SET_C..R` and `MAP_C..R`: the innermost step, then one wrapper for each step above."""
        name, op, seq = self.node.name, self.op, self.seq
        if len(self.fields) > 1:
            raise Refusal.at(self.node.span, f"the macro `{name}` takes one field annotation")
        path, field = name[5:-1], self.fields[0] if self.fields else "%"
        read = f"C{path[-1]}R"
        car, cdr, swap = op("CAR", "@%%"), op("CDR", "@%%"), op("SWAP")
        rebuild = op("PAIR", field, "%@") if read == "CAR" else op("PAIR", "%@", field)
        if name.startswith("SET"):
            self.blocks(0)
            probe = [op("DUP"), op(read, field), op("DROP")] if self.fields else []
            result = seq(*probe, *([cdr, swap] if read == "CAR" else [car]), rebuild)
        else:
            change = (op(read, *("@" + annot[1:] for annot in self.fields)), *self.blocks(1))
            if read == "CAR":
                result = seq(op("DUP"), cdr, op("DIP", seq(*change)), swap, rebuild)
            else:
                result = seq(op("DUP"), *change, swap, car, rebuild)
        for index in reversed(range(len(path) - 1)):
            rebuild = op("PAIR", "%@", "%@", *(() if index else self.others))
            if path[index] == "A":
                result = seq(op("DUP"), op("DIP", seq(car, result)), cdr, swap, rebuild)
            else:
                result = seq(op("DUP"), op("DIP", seq(cdr, result)), car, rebuild)
        return result

    def pairing(self) -> Node | None:
        """`PAPAIR` and `UNPAPAIR`: one step for each `P`, under the leaves to its left."""
        building = not self.node.name.startswith("UN")
        letters = iter(self.node.name.removeprefix("UN")[1:-1])
        pairs: list[tuple[int, list[str]]] = []
        if _read_pair(letters, iter(self.fields), 0, pairs) is None or next(letters, None):
            return None
        self.blocks(0)
        pairs[0][1].extend(self.others)
        steps = []
        for depth, annots in pairs:
            step = self.op("PAIR", *annots) if building else self.op("UNPAIR")
            steps.append(self.dip(depth, self.seq(step)) if depth else step)
        return self.seq(*(reversed(steps) if building else steps))


def _read_pair(
    letters: Iterator[str], fields: Iterator[str], leaves: int, pairs: list[tuple[int, list[str]]]
) -> int | None:
    """Reads both sides of a `P`; gives the number of leaves so far, or None if it is malformed."""
    annots: list[str] = []
    pairs.append((leaves, annots))
    for leaf in "AI":
        letter = next(letters, None)
        if letter == leaf:
            leaves += 1
            if field := next(fields, None):
                annots += ["%", field] if leaf == "I" and not annots else [field]
        elif letter == "P" and (after := _read_pair(letters, fields, leaves, pairs)):
            leaves = after
        else:
            return None
    return leaves
