"""Global constants: `constant "expr..."` stands for a registered expression."""

from __future__ import annotations

from collections.abc import Mapping

from sagnac.michelson import costs
from sagnac.michelson.micheline import Bytes, Int, Node, Prim, Seq, String, walk
from sagnac.source.diagnostics import Refusal
from sagnac.source.limits import BeyondLimit

_MAX_NODES = _MAX_LITERAL_BYTES = 50_000
_LOOKUP = 4096
_PATH = 3


def register(constants: dict[str, Node], node: Node) -> str:
    """Adds an expression to a table of constants, and gives its `expr...` name."""
    from sagnac.michelson.binary import encode
    from sagnac.michelson.unparse import expression_hash

    node = expand_constants(node, constants)[0]
    name = expression_hash(encode(node))
    constants[name] = node
    return name


def expand_constants(root: Node, constants: Mapping[str, Node]) -> tuple[Node, int]:
    """The node without constants, and the milligas that takes."""
    nodes, found = [root], False
    for node in nodes:
        if isinstance(node, Prim):
            nodes += node.args
            found = found or node.name == "constant"
        elif isinstance(node, Seq):
            nodes += node.items
    gas = costs.constant_search(len(nodes))
    if not found:
        return root, gas
    expansion = _Expansion(constants)
    result = expansion.expand(root)
    count = literal_bytes = 0
    for node in walk(result):
        count += 1
        if isinstance(node, Prim):
            count += len(node.annots)
            literal_bytes += sum(map(len, node.annots))
        elif isinstance(node, String | Bytes):
            literal_bytes += len(node.value)
        elif isinstance(node, Int):
            literal_bytes += costs.int_bytes(node.value)
        if count > _MAX_NODES or literal_bytes > _MAX_LITERAL_BYTES:
            raise BeyondLimit.at(root.span, "this is too large once its constants are expanded")
    return result, gas + expansion.gas


class _Expansion:
    def __init__(self, constants: Mapping[str, Node]) -> None:
        self.constants = constants
        self.search_costs: dict[str, int] = {}
        self.gas = 0

    def expand(self, node: Node) -> Node:
        if isinstance(node, Seq):
            return Seq([self.expand(item) for item in node.items], node.span)
        if not isinstance(node, Prim):
            return node
        args = [self.expand(arg) for arg in node.args]
        if node.name != "constant":
            return Prim(node.name, args, node.annots, node.span)
        if len(args) != 1 or not isinstance(args[0], String) or node.annots:
            raise Refusal.at(node.span, '`constant` takes one hash: `constant "expr..."`')
        name = args[0].value
        value = self.constants.get(name)
        if value is None:
            raise Refusal.at(node.span, f"the global constant {name[:60]!a} is not registered")
        if name not in self.search_costs:
            from sagnac.michelson.binary import size

            self.gas += costs.store_find(_PATH, size(value))
            self.search_costs[name] = costs.constant_search(sum(1 for _ in walk(value)))
        self.gas += _LOOKUP + self.search_costs[name]
        return value
