"""Whole contracts: the storage, the entries, the views, and the contracts that they originate."""

from __future__ import annotations

from collections.abc import Mapping

from sagnac.core import build, terms
from sagnac.core import types as core
from sagnac.core.contract import Contract, View
from sagnac.core.layout import stack_type
from sagnac.core.terms import Let, Term, Variable
from sagnac.languages.archetype import interface, model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering import (
    asset_queries,
    asset_updates,
    assets,
    control,
    functions,
    lists,
    maps,
    operations,
    operators,
    rationals,
    sections,
    values,
)
from sagnac.languages.archetype.lowering.context import Frame, Lowering, Rule, pattern_of
from sagnac.languages.archetype.model import Binding, Entry, Function, Module, Node
from sagnac.languages.archetype.representation import core_type
from sagnac.source.diagnostics import Refusal

Parameters = Mapping[Binding, Node]


class _Lowering(Lowering):
    def term(self, node: Node) -> Term:
        outer, self.span = self.span, node.span
        result = _RULES[node.op](self, node)
        self.span = outer
        return result


def contract(module: Module, parameters: Parameters) -> Contract:
    low = _Lowering(module, parameters)
    parameter, storage = interface.parameter_type(module), core_type(interface.storage_type(module))
    main = _main(low, parameter, storage)
    views = tuple([_view(low, view, storage) for view in module.views])
    return Contract(parameter, storage, tuple(low.declarations), main, views)


def expression(module: Module, parameters: Parameters, node: Node) -> Term:
    """A closed term for an expression that is worked out on the storage at origination."""
    low = _Lowering(module, parameters)
    low.operations_are_reversed = True
    value = low.term(node)
    start = []
    for binding, variable in low.frame.storage.items():
        if binding is model.OPERATIONS:
            start.append(build.let(variable, low.empty(variable.type)))
        else:
            start.append(
                build.let(variable, functions.at_origination(low, model.read(binding, node.span)))
            )
    return build.block([*low.declarations, *start], value)


def initial_storage(module: Module, parameters: Parameters) -> Term:
    stored = [each for each in module.parameters if each.is_stored]
    absent = [each for each in stored if each not in parameters and each.value is None]
    if absent:
        raise functions.missing(absent)
    return _first_storage(_Lowering(module, parameters))


def _first_storage(low: Lowering) -> Term:
    module = low.module
    reads = tuple([model.read(binding, module.span) for binding in module.storage])
    whole = Node("product", interface.storage_type(module), reads, module.span)
    value = functions.at_origination(low, reads[0] if len(reads) == 1 else whole)
    return build.block(low.declarations, value)


def _open_storage(low: Lowering, storage: Term) -> Let:
    return Let(pattern_of([low.variable(binding) for binding in low.module.storage]), storage)


def _main(low: Lowering, parameter_type: core.Type, storage_type: core.Type) -> Term:
    module = low.module
    parameter, storage = Variable("parameter", parameter_type), Variable("storage", storage_type)
    bodies = [sections.instructions(module, entry) for entry in module.entries]
    low.operations_are_reversed = any(
        operations.needs_reversal(body, entry.result is not None)
        for entry, body in zip(module.entries, bodies, strict=True)
    )
    emitted = low.variable(model.OPERATIONS)
    steps: list[Let | Term] = [
        _open_storage(low, low.var(storage)),
        build.let(emitted, low.empty(emitted.type)),
    ]
    arms = [_arm(low, index, entry, bodies[index]) for index, entry in enumerate(module.entries)]
    if arms:
        steps.append(terms.Match(low.var(parameter), tuple(arms), core.UNIT, module.span))
    fields = [low.read(binding) for binding in module.storage]
    closed = build.product(storage_type, fields) if len(fields) > 1 else low.tuple(fields)
    return low.function(
        [parameter, storage], build.block(steps, low.tuple([operations.in_order(low), closed]))
    )


def _arm(low: Lowering, index: int, entry: Entry, body: Node) -> terms.Arm:
    low.span = entry.span
    payload = Variable("arguments", interface.entry_type(entry))
    plain = build.cast(low.var(payload), core_type(interface.argument_type(entry)))
    pattern = low.pattern(entry.arguments)
    if entry.result:
        callback = Variable("callback", plain.type.args[1])
        pattern = terms.ProductPattern((pattern, terms.Binding(callback)))
        low.frame.on_return = lambda value: operations.emit(
            low, low.op("TRANSFER_TOKENS", value, low.op("AMOUNT"), low.var(callback))
        )
    code = build.block([Let(pattern, plain)], low.term(body))
    low.span = low.module.span
    return terms.Arm(terms.CasePattern(index, terms.Binding(payload)), code)


def _view(low: Lowering, view: Function, storage_type: core.Type) -> View:
    low.span = view.span
    argument = Variable("argument", core_type(t.tuple_of([each.type for each in view.arguments])))
    storage = Variable("storage", storage_type)
    with low.inside(Frame("view")) as frame:
        steps = [
            _open_storage(low, low.var(storage)),
            Let(low.pattern(view.arguments), low.var(argument)),
        ]
        result = functions.body(low, view)
        if emitted := frame.storage.get(model.OPERATIONS):
            steps.append(build.let(emitted, low.empty(emitted.type)))
    function = low.function([argument, storage], build.block(steps, result))
    return View(view.name, argument.type, result.type, function)


def _own_entry(low: Lowering, node: Node) -> Term:
    if low.frame.kind == "lambda" or not low.frame.storage.get(model.OPERATIONS):
        return low.term(node.args[0])  # `SELF` is only for a contract's main code
    return _self(low, node)


def _self(low: Lowering, node: Node) -> Term:
    name, wanted = node.data or "default", core_type(node.type)
    entry = next((each for each in low.module.entries if each.name == name), None)
    if entry is None and name != "default":
        raise Refusal.at(node.span, f"this contract has no entry `{name}`")
    actual = core.contract(
        interface.entry_type(entry) if entry else interface.parameter_type(low.module)
    )
    if stack_type(actual) is not stack_type(wanted):
        raise Refusal.at(node.span, f"this is not the type of the entrypoint `{name}`")
    detail = None if name == "default" else name
    return build.builtin("SELF", result=wanted, detail=detail, span=node.span)


def _create_contract(low: Lowering, node: Node) -> Term:
    result = core_type(node.type)
    if not isinstance(node.data, Module):
        return low.backwards(
            low.all(node.args), lambda *args: terms.Originate(node.data, args, result, node.span)
        )
    given = dict(zip(node.data.parameters, node.args[2:], strict=True))
    # A value that the other file states, as a default, is left for it to work out.
    passed = {
        p: value
        for p, value in given.items()
        if p.kind == "variable" and value is not p.value and value.op != "literal"
    }
    fixed = {p: value for p, value in given.items() if p not in passed}
    child = _Lowering(node.data, fixed)
    bound = [build.let(child.bind(p), low.term(value)) for p, value in reversed(passed.items())]
    storage = build.block(bound, _first_storage(child))
    script = contract(node.data, fixed)
    args = [*low.all(node.args[:2]), storage]
    return low.backwards(args, lambda *args: terms.Originate(script, args, result, node.span))


_RULES: dict[str, Rule] = {
    **values.RULES,
    **control.RULES,
    **operators.RULES,
    **rationals.RULES,
    **lists.RULES,
    **maps.RULES,
    **asset_queries.RULES,
    **assets.RULES,
    **asset_updates.RULES,
    **functions.RULES,
    "own entry": _own_entry,
    "self_contract": _self,
    "create_contract": _create_contract,
}
