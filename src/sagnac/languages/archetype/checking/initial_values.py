"""What is worked out before origination: defaults, variables' first values, first assets."""

from __future__ import annotations

from collections.abc import Iterator

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking import records
from sagnac.languages.archetype.checking.context import Context
from sagnac.languages.archetype.checking.contracts import is_literal
from sagnac.languages.archetype.model import Binding, Node
from sagnac.languages.archetype.syntax import tree
from sagnac.source.diagnostics import Refusal


def defaults(c: Context, record: t.Record, fields: list[tree.Typed]) -> None:
    for position, field in enumerate(fields):
        if field.default:
            value = records.field_value(c, field.default, record.args[position])
            if value.type.name in t.LINKS and value.args:
                raise Refusal.at(value.span, f"the default of {value.type} can only be `[]`")
            record.defaults[position] = value


def variable(c: Context, binding: Binding, e: tree.Typed) -> None:
    if e.default:
        binding.value = c.check(e.default, binding.type)
    elif binding.type.name == "sapling_state":
        size = model.literal(binding.type.size, t.NAT, e.name.span)
        binding.value = Node("sapling_empty_state", binding.type, (size,), e.name.span)
    else:
        raise Refusal.at(e.name.span, f"`{binding.name}` needs a value")


def first_assets(c: Context, declared: dict[t.Asset, tree.Asset]) -> None:
    """Give each collection its first value: a list of assets, or a constant."""
    contents: dict[t.Asset, list[Node]] = {asset: [] for asset in declared}
    partitioned = {f.args[0] for asset in declared for f in asset.args if f.name == "partition"}
    for asset, e in declared.items():
        if e.initial and asset in partitioned:
            message = f"`{asset}` is in a partition, so it cannot be `initialized by`"
            c.diagnostics.error(e.initial[0].span, message)
        for written in e.initial:
            with c.recovering():
                contents[asset].append(records.asset_literal(c, written, asset))
    for asset, e in declared.items():
        with c.recovering():
            _require_distinct(asset, contents[asset])
            value = Node("first assets", asset.binding.type, tuple(contents[asset]), e.name.span)
            asset.binding.value = _named(c, asset, e.initial_name) if e.initial_name else value


def _named(c: Context, asset: t.Asset, name: tree.Name) -> Node:
    value = c.infer(name)
    if value.op != "read" or value.data.kind != "constant":
        raise Refusal.at(name.span, f"`{name.text}` must be a constant or a `const` parameter")
    values = t.tuple_of([asset.args[index] for index in asset.values])
    wanted = (
        t.applied("set", asset.key) if asset.is_set else t.applied(asset.kind, asset.key, values)
    )
    return Node("reshape", asset.binding.type, (c.convert(value, wanted),), name.span)


def _require_distinct(asset: t.Asset, values: list[Node]) -> None:
    def identity(node: Node) -> object:
        if node.op == "read" and node.data.value:
            node = node.data.value
        if node.op != "read" and not is_literal(node) and node.op not in ("product", "case"):
            raise Refusal.at(node.span, "the key of a first asset must be a literal or a name")
        return node.data, *map(identity, node.args)

    seen = set()
    for value in values:
        positions = asset.keys if value.op == "product" else [0]
        key = tuple([identity(value.args[position]) for position in positions])
        if key in seen:
            raise Refusal.at(value.span, f"`{asset}` already has an asset with this key")
        seen.add(key)


def require_static(c: Context, bindings: list[Binding]) -> None:
    """No first value may depend on itself, and none in the storage on the chain."""
    reads_chain: dict[Binding, Node | None] = {}
    open_bindings: set[Binding] = set()

    def chain_reads(node: Node) -> Iterator[Node]:
        if node.op in ("chain", "pack", "unpack", "contract", "view"):
            yield node
        elif node.op == "read" and node.data.kind in ("asset", "operations"):
            raise Refusal.at(node.span, f"a first value cannot depend on `{node.data.name}`")
        elif node.op == "read" and node.data in open_bindings:
            raise Refusal.at(node.span, f"the value of `{node.data.name}` depends on itself")
        elif node.op == "read" and first_chain_read(node.data):
            yield node
        elif node.op != "lambda":
            for arg in node.args:
                yield from chain_reads(arg)

    def first_chain_read(binding: Binding) -> Node | None:
        if binding.value and binding not in reads_chain:
            reads_chain[binding] = None
            open_bindings.add(binding)
            try:
                reads_chain[binding] = next(iter(list(chain_reads(binding.value))), None)
            finally:
                open_bindings.remove(binding)
        return reads_chain.get(binding)

    for binding in bindings:
        with c.recovering():
            found = first_chain_read(binding)
            if found and binding.is_stored:
                message = f"`{found.span.text}` is not known before the contract is originated"
                raise Refusal.at(found.span, message, "make it a parameter of the contract")
