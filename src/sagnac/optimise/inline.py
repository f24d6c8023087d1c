"""Chooses, for each function, between copying its body to every call and sharing one lambda."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

from sagnac.michelson.types import MAX_SIZE, Type
from sagnac.optimise.estimate import region_bytes, type_bytes
from sagnac.optimise.flow import values as v
from sagnac.optimise.flow.renaming import Renaming
from sagnac.optimise.flow.steps import Diverged, Function, Region, Step, all_steps, fresh, operands
from sagnac.optimise.flow.values import Value
from sagnac.optimise.prune import prune
from sagnac.optimise.signature import narrow
from sagnac.optimise.simplify import simplify

# `LAMBDA` and its braces, taking the argument apart, and dropping the lambda in the end.
_DEFINITION = 22
# Fetching the lambda, and `EXEC`.
_CALL = 6
# Copies shrink: they fold with their arguments, and repeated code is shared again in the script.
_KEPT_OF_A_COPY = 0.7
# A function of this size or less is copied to a call that hands it a known function.
_LARGEST_SPECIALISED = 400
# And all its copies together, since each may hand that function on to several more calls.
_ALL_SPECIALISED = 8000


def calls_from(root: Function) -> dict[Function, list[Step]]:
    """Each function that the root reaches by calls, with those calls; callees come first."""
    calls: dict[Function, list[Step]] = {}

    def visit(function: Function) -> None:
        for step in all_steps(function.body):
            if step.op == "CALL":
                if step.detail not in calls:
                    visit(step.detail)
                    calls[step.detail] = []
                calls[step.detail].append(step)

    visit(root)
    return calls


def lambda_size(function: Function) -> int:
    """The nodes in its type as a lambda."""
    sides = [param.type for param in function.body.params], function.result_types
    return 1 + sum([max(1, sum([type_.size + 1 for type_ in side]) - 1) for side in sides])


def cannot_be_shared(function: Function) -> bool:
    """Whether Michelson would refuse it as a lambda, or its caller must see what it returns."""
    body = function.body
    return (
        lambda_size(function) > MAX_SIZE
        or any(result.holds_closure for result in body.results or ())
        or any(step.names_itself for step in all_steps(body))
    )


def _cannot_be_passed(value: Value) -> bool:
    """Whether it holds a closure that has captured what `APPLY` cannot take."""
    if value.op == "CLOSURE" and not all(arg.type.pushable for arg in value.args):
        return True
    return value.holds_closure and any(_cannot_be_passed(arg) for arg in value.args)


def awaits_inlining(root: Function) -> bool:
    """Whether a call remains that Michelson could not make."""
    return any(
        cannot_be_shared(function)
        or any(_cannot_be_passed(arg) for call in calls for arg in call.ins)
        for function, calls in calls_from(root).items()
    )


class Inliner:
    """Answers for one round of calls. A shared function is given to `restructure` first."""

    def __init__(
        self,
        root: Function,
        opened: Collection[Type],
        restructure: Callable[[Function], Function] | None,
    ) -> None:
        self._restructure = restructure
        self._opened = opened
        self._calls = calls_from(root)
        self._mentioned: set[Value | Function] | None = None
        self._root = root
        self._plans: dict[Function, tuple[Function, Function, int]] = {}

    def __call__(self, function: Function, args: Sequence[Value]) -> Function | None:
        calls = self._calls.get(function)
        if calls is None:
            return None
        if len(calls) == 1:
            return function
        if function not in self._plans:
            self._plans[function] = self._plan(function, calls)
        chosen, copied, size = self._plans[function]
        small = size <= _LARGEST_SPECIALISED and size * len(calls) <= _ALL_SPECIALISED
        for arg in args:
            if arg.holds_closure and (small or _cannot_be_passed(arg)):
                return copied
        return chosen

    def _plan(self, function: Function, calls: Sequence[Step]) -> tuple[Function, Function, int]:
        """What stands for the function at a call, its own simplified body, and that body's size."""
        # A function that is also used as a value may gain calls that are not in the list.
        complete = not self._is_mentioned(function)
        if complete:
            function = _specialised(function, calls)
        if self._restructure is not None:
            function = self._restructure(function)
        function = prune(simplify(function, self, self._opened))
        if cannot_be_shared(function):
            return function, function, 0
        wanted = [
            not complete or any(self._is_mentioned(call.outs[index]) for call in calls)
            for index in range(len(function.result_types))
        ]
        wrapper, worker = narrow(function, [call.ins for call in calls], wanted, self._opened)
        size = region_bytes(worker.body)
        count = len(calls)
        params, results = len(worker.body.params), len(worker.result_types)
        types = [*[param.type for param in worker.body.params], *worker.result_types]
        call = _CALL + (2 * params if params else 2) + (2 if results != 1 else 0)
        shared = size + _DEFINITION + sum(map(type_bytes, types)) + 2 * len(types) + count * call
        copies = count * size * _KEPT_OF_A_COPY
        return (function if copies <= shared else wrapper), function, size

    def _is_mentioned(self, thing: Value | Function) -> bool:
        """Whether anything takes this value, or a closure of this function, as an operand."""
        if self._mentioned is None:
            self._mentioned = set()
            pending = [value for f in (self._root, *self._calls) for value in operands(f.body)]
            while pending:
                value = pending.pop()
                if not value.constant and value not in self._mentioned:
                    self._mentioned.add(value)
                    pending += value.args
                    if value.op == "CLOSURE":
                        self._mentioned.add(value.detail)
        return thing in self._mentioned


def _specialised(function: Function, calls: Sequence[Step]) -> Function:
    """The function with each argument that is the same constant at every call written into it."""

    def common(param: Value, args: Sequence[Value]) -> Value:
        if not args[0].local and all(arg is args[0] for arg in args):
            return args[0]
        if all(arg.op == "PAIR" for arg in args):
            return v.pair(*[common(v.half(param, i), [a.args[i] for a in args]) for i in (0, 1)])
        return param

    params = function.body.params
    known = [common(param, [call.ins[i] for call in calls]) for i, param in enumerate(params)]
    if known == list(params):
        return function
    copy = Renaming().region(function.body, known)
    return function.with_body(Region(params, copy.steps, copy.results))


def inline_required(root: Function) -> Function:
    """Inlines, and nothing more, the functions that are called once or cannot be lambdas."""
    calls = calls_from(root)
    shared: dict[Function, Function] = {}

    def splice(
        region: Region, args: Sequence[Value], names: Renaming, steps: list[Step]
    ) -> list[Value]:
        names.bind(region.params, args)
        for step in region.steps:
            ins, callee = names.values(step.ins), step.detail
            if step.op == "EXEC" and v.is_known_function(ins[1]):
                copy = Step(
                    "CALL", [*ins[1].args, ins[0]], fresh(step.outs), step.span, ins[1].detail
                )
            elif step.op == "CALL":
                once = len(calls.get(callee, ())) == 1
                if not once and callee in calls:
                    if callee not in shared:
                        shared[callee] = callee.with_body(copied(callee.body, Renaming()))
                    callee = shared[callee]
                if once or cannot_be_shared(callee) or any(map(_cannot_be_passed, ins)):
                    names.bind(step.outs, splice(callee.body, ins, Renaming(), steps))
                    continue
                copy = Step("CALL", ins, fresh(step.outs), step.span, callee)
            else:
                regions = [copied(inner, names) for inner in step.regions]
                copy = Step(step.op, ins, fresh(step.outs), step.span, step.detail, regions)
            steps.append(copy)
            names.bind(step.outs, copy.outs)
            if copy.diverges:
                raise Diverged
        if region.results is None:
            raise Diverged
        return names.values(region.results)

    def copied(region: Region, names: Renaming) -> Region:
        params = fresh(region.params)
        steps: list[Step] = []
        try:
            results = splice(region, params, names, steps)
        except Diverged:
            return Region(params, steps, None)
        return Region(params, steps, results)

    return root.with_body(copied(root.body, Renaming()))
