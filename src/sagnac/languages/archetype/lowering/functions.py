"""Functions, lambdas and constants.

A function becomes a core function that is given the parts of the storage that it uses, and gives
back those that it changes. The optimiser decides whether to share it or to copy it.
"""

from __future__ import annotations

from sagnac.core import build, terms
from sagnac.core.terms import Let, Term, Variable
from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.lowering import constants
from sagnac.languages.archetype.lowering.context import Frame, Lowering, Routine, Rule, pattern_of
from sagnac.languages.archetype.model import Binding, Function, Node
from sagnac.languages.archetype.representation import core_type
from sagnac.languages.archetype.types import Type
from sagnac.source.diagnostics import Diagnostics, Refusal


def body(low: Lowering, function: Function) -> Term:
    """The function's result. A `return` sets the result and goes on, so the last one decides."""
    if function.result is None:
        return low.term(function.body)
    direct = _as_expression(function.body, function.result)
    if direct:
        return low.term(direct)

    def run(result: Variable) -> Term:
        low.frame.on_return = lambda value: low.assign(result, build.some(value))
        return low.term(function.body)

    return build.unwrap(low.accumulate(build.none(core_type(function.result)), run), build.UNIT)


def _as_expression(node: Node, result: Type) -> Node | None:
    """The instruction as an expression, if every way through it ends in its only `return`."""
    if node.op == "return":
        return node.args[0]
    if node.op == "fail":
        return Node("fail", result, node.args, node.span)
    if node.op not in ("block", "if", "match") or not node.args:
        return None
    kept = len(node.args) - 1 if node.op == "block" else 1
    if any(model.contains(item, "return") for item in node.args[:kept]):
        return None
    ends = [end for arg in node.args[kept:] if (end := _as_expression(arg, result))]
    if len(ends) < len(node.args) - kept:
        return None
    return Node(node.op, result, (*node.args[:kept], *ends), node.span, node.data)


def _routine(low: Lowering, function: Function) -> Routine:
    if function not in low.routines:
        span, low.span = low.span, function.span
        with low.inside(Frame("function")) as frame:
            parameters = [low.bind(argument) for argument in function.arguments]
            result = body(low, function)
            writes = [
                b for b in frame.written if function.has_effects or not t.is_("duplicable", b.type)
            ]
            if writes:
                changed = [low.read(binding) for binding in writes]
                result = low.held(
                    [result], lambda x: low.tuple([x, *changed] if function.result else changed)
                )
        declared = low.declare(
            function.name, low.function([*parameters, *frame.storage.values()], result)
        )
        low.routines[function] = Routine(declared, list(frame.storage), writes)
        low.span = span
    return low.routines[function]


def _call(low: Lowering, node: Node) -> Term:
    function: Function = node.data
    routine = _routine(low, function)

    def call(*args: Term) -> Term:
        outcome = low.call(routine.variable, [*args, *map(low.read, routine.reads)])
        if not routine.writes:
            return outcome
        changed = [Variable(binding.name, core_type(binding.type)) for binding in routine.writes]
        results = [Variable("result", core_type(node.type))] if function.result else []
        writes = map(low.write, routine.writes, map(low.var, changed))
        opened = Let(pattern_of([*results, *changed]), outcome)
        return build.block([opened, *writes], low.tuple([low.var(each) for each in results]))

    args = low.all(node.args)
    # The original compiler copies these functions to their calls, and then starts on the left.
    if function.has_effects or function.result is None or low.frame.kind == "view":
        return call(*args)
    return low.backwards(args, call)


def _lambda(low: Lowering, node: Node) -> Term:
    with low.inside(Frame("lambda")):
        return low.function([low.bind(node.data[0])], low.term(node.args[0]))


def _execute(low: Lowering, node: Node) -> Term:
    function, argument = low.all(node.args)
    return build.apply(function, argument, node.span)


def _partly_apply(low: Lowering, node: Node) -> Term:
    from sagnac.michelson.micheline import Prim, Seq

    function, argument = low.all(node.args)
    code, result = Seq([Prim("APPLY", span=node.span)]), core_type(node.type)
    return low.backwards(
        [argument, function], lambda *args: terms.Embedded(code, args, result, node.span)
    )


def missing(parameters: list[Binding]) -> Refusal:
    errors = Diagnostics()
    for each in parameters:
        hint = f"give it with `--set {each.name}=VALUE`"
        errors.error(each.span, f"the parameter `{each.name}` needs a value", hint)
    return Refusal(errors.items)


def first_value(low: Lowering, binding: Binding) -> Node:
    """What a constant stands for, or what a variable holds at origination."""
    if binding not in low.first_values:
        value = low.parameters.get(binding) or binding.value
        if value is None:
            raise missing([binding])

        def known(other: Binding) -> Node | None:
            is_global = other.is_stored or other.kind == "constant"
            return first_value(low, other) if is_global and other not in low.locals else None

        low.first_values[binding] = constants.fold(value, known)
    return low.first_values[binding]


def at_origination(low: Lowering, node: Node) -> Term:
    """An expression in which each variable has its first value."""
    with low.inside(Frame("first value")) as frame:
        value = low.term(node)
    return build.block(frame.prelude, value)


def read_first(low: Lowering, binding: Binding) -> Term:
    """A constant anywhere, or a variable in a first value."""
    if binding in low.locals:  # a parameter, given by `create_contract`
        return low.var(low.locals[binding])
    value, frame = first_value(low, binding), low.frame
    if value.op == "literal":
        return low.term(model.literal(value.data, value.type, low.span))
    if frame.kind != "first value":
        return low.shared((binding.name, binding), [], lambda: at_origination(low, value))
    if binding not in frame.storage:
        term = low.term(value)
        frame.storage[binding] = Variable(binding.name, term.type, mutable=True)
        frame.prelude.append(build.let(frame.storage[binding], term))
    return low.var(frame.storage[binding])


RULES: dict[str, Rule] = {
    "call": _call,
    "lambda": _lambda,
    "exec_lambda": _execute,
    "apply_lambda": _partly_apply,
}
