"""Every well-typed script that one change to one instruction makes of a script."""

from collections.abc import Iterator

from sagnac.michelson.checker.scripts import check_script
from sagnac.michelson.micheline import Int, Node, Prim, Seq, String
from sagnac.michelson.printer import abridge
from sagnac.source.diagnostics import Refusal

FAMILIES = (
    ("EQ", "NEQ", "LT", "LE", "GT", "GE"),
    ("ADD", "SUB", "MUL"),
    ("AND", "OR", "XOR"),
    ("CAR", "CDR"),
    ("SENDER", "SOURCE", "SELF_ADDRESS"),
    ("AMOUNT", "BALANCE"),
)
COUNTED = ("DUP", "DIG", "DUG", "GET", "UPDATE")
BRANCHES = ("IF", "IF_NONE", "IF_LEFT", "IF_CONS")


def replacements(node: Prim) -> Iterator[list[Node]]:
    yield []
    yield [Prim("SWAP"), node]
    name, args = node.name, node.args
    for family in FAMILIES:
        if name in family:
            yield from ([Prim(other)] for other in family if other != name)
    if name == "DUP" and not args:
        yield [Prim("DUP", [Int(2)])]
    if name in COUNTED and args and isinstance(args[0], Int):
        yield from ([Prim(name, [Int(args[0].value + step)])] for step in (-1, 1, 2))
    if name in BRANCHES:
        yield [Prim(name, args[::-1])]
    if name == "PUSH":
        match args[1]:
            case Int(value):
                yield from ([Prim(name, [args[0], Int(value + step)])] for step in (-1, 1))
            case String(value):
                yield [Prim(name, [args[0], String(value + "!")])]
            case Prim("True" | "False" as truth):
                yield [Prim(name, [args[0], Prim(str(truth == "False"))])]


def _changed(node: Node) -> Iterator[tuple[str, Node]]:
    if isinstance(node, Seq):
        for n, item in enumerate(node.items):
            before, after = node.items[:n], node.items[n + 1 :]
            if isinstance(item, Prim) and item.name.isupper():
                for new in replacements(item):
                    what = f"{abridge(item, 30)} -> {abridge(Seq(new), 30)} at {item.span}"
                    yield what, Seq([*before, *new, *after])
            for what, inner in _changed(item):
                yield what, Seq([*before, inner, *after])
    elif isinstance(node, Prim):
        for n, argument in enumerate(node.args):
            for what, inner in _changed(argument) if isinstance(argument, Seq) else ():
                yield (
                    what,
                    Prim(node.name, [*node.args[:n], inner, *node.args[n + 1 :]], node.annots),
                )


def candidates(script: Seq) -> list[tuple[str, Node]]:
    """The changed scripts, well-typed or not, each once and with a description."""
    return [(what, mutant) for mutant, what in {m: w for w, m in _changed(script)}.items()]


def is_well_typed(script: Node) -> bool:
    try:
        check_script(script)
    except Refusal:
        return False
    return True
