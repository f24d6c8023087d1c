"""Checked code to Python functions, in which the stack's values are local variables.

    DUP ; PUSH nat 1 ; ADD ; PAIR        def code(run, g, v1):
                                          if (g := g - 55 - (...)) < 0: out_of_gas()
                                          v2 = (1) + v1
                                          v3 = (v2, v1)
                                          return g - 10, v3

A function takes the run, the gas left and its stack, and returns the gas left and its stack.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sagnac.michelson.checker.typed import Block, Instruction, Stack
from sagnac.michelson.machine import straight
from sagnac.michelson.machine.context import Probe
from sagnac.michelson.machine.emitter import Emitter, Names, assignment, pop, push

# The protocol's costs for ending a block, and for each continuation that it then passes through.
HALT, RESUME = 15, 10

# Python nests at most 100 blocks and 20 loops; anything deeper becomes a function of its own.
_MAX_INDENT, _MAX_LOOPS = 60, 15


class Translator:
    """One way of translating: plain, with a probe, with a trace, or with both."""

    __slots__ = ("probe", "traces")

    def __init__(self, probe: Probe | None = None, traces: bool = False) -> None:
        self.probe = probe
        self.traces = traces

    def function(self, block: Block) -> Callable[..., Any]:
        """The block's function, written on first use."""
        found = block.translations.get(self)
        if found is None:
            found = block.translations[self] = _Function(self).write(block)
        return found


PLAIN = Translator()
TRACING = Translator(traces=True)


class _Function(Emitter):
    """Translating code gives the names on the stack after it, or anything if it always fails."""

    def __init__(self, translator: Translator) -> None:
        super().__init__()
        self.translator = translator
        self.loops = 0

    def write(self, block: Block) -> Callable[..., Any]:
        parameters = self.fresh(block.before.depth)
        self.line(f"def code({', '.join(['run', 'g', *parameters])}):")
        self.indent = 1
        names = self.block(block, push(parameters, None))
        if block.after:
            self.line(f"return g - {self.owed}, {', '.join(pop(names, block.after.depth)[0])}")
        return self.finish()

    def block(self, block: Block, names: Names) -> Names:
        if self.indent > _MAX_INDENT or self.loops > _MAX_LOOPS:
            return self.outlined(block, names)
        outer, instructions = self.instruction, block.instructions
        fuses = not (self.translator.traces or self.translator.probe)
        index = 0
        while index < len(instructions):
            instruction = self.instruction = instructions[index]
            index += 1
            if fuses and instruction.name == "COMPARE" and index < len(instructions):
                test = straight.TESTS.get(instructions[index].name)
                if test:
                    (left, right), names = pop(names, 2)
                    self.owed += 10
                    straight.charge_comparison(self, instruction.before.top, left, right)
                    names = self.define(f"{left} {test} {right}"), names
                    index += 1
                    continue
            names = self.translate(instruction, names)
        self.instruction = outer
        return names

    def outlined(self, block: Block, names: Names) -> Names:
        self.pay()
        arguments = ", ".join(["run", "g", *pop(names, block.before.depth)[0]])
        call = f"run.translator.function({self.constant(block)})({arguments})"
        if block.after is None:
            self.line(call)
            return None
        results = self.fresh(block.after.cells_above(block.before))
        self.line(f"g, {''.join(result + ', ' for result in results)}*_ = {call}")
        kept = block.after.depth - len(results)
        return push(results, pop(names, block.before.depth - kept)[1])

    def translate(self, instruction: Instruction, names: Names) -> Names:
        name = instruction.name
        hook = self.translator.probe(instruction) if self.translator.probe else None
        if name in ("LOOP", "LOOP_LEFT"):
            names = self.loop(instruction, names, hook)
        else:
            if hook:
                self.line(
                    f"{self.constant(hook)}({', '.join(pop(names, instruction.operands)[0])})"
                )
            if name in ("RENAME", "CAST"):
                return names
            special = _SPECIAL.get(name, straight.translate)
            names = special(self, instruction, names)
        if instruction.after:
            self.step(instruction, "done", instruction.after, names)
        return names

    def step(self, instruction: Instruction, event: str, stack: Stack, names: Names) -> None:
        if self.translator.traces:
            self.pay()
            place = f"{self.constant(instruction)}, {event!r}, {self.constant(stack)}"
            self.line(f"step(run, g, {place}, {', '.join(pop(names, stack.depth)[0])})")

    def enter(self, instruction: Instruction, index: int, names: Names) -> Names:
        block = instruction.blocks[index]
        self.step(instruction, "enters", block.before, names)
        names = self.block(block, names)
        self.owed += HALT
        return names

    def fail(self, instruction: Instruction, names: Names) -> Names:
        # `NEVER` comes here too: there is no value that it could be reached with.
        self.line(f"raise failed({self.constant(instruction)}, g - {self.owed}, {names[0]})")
        return None

    def execute(self, instruction: Instruction, names: Names) -> Names:
        (argument, function), rest = pop(names, 2)
        result = self.variable()
        self.line(f"g, {result} = execute(run, g - {self.owed + 10}, {argument}, {function})")
        self.owed = HALT + 2 * RESUME
        return result, rest

    def dip(self, instruction: Instruction, names: Names) -> Names:
        count = instruction.detail
        self.owed += 10 if count is None else 15 + 4 * count
        top, rest = pop(names, 1 if count is None else count)
        rest = self.enter(instruction, 0, rest)
        self.owed += RESUME * (len(top) + 1)
        return push(top, rest)

    def arm(self, instruction: Instruction, index: int, names: Names) -> Names:
        """A branch, from the stack that still has the value tested."""
        name, (subject, rest) = instruction.name, names
        if name == "IF_LEFT":
            rest = self.define(f"{subject}[1]"), rest
        elif name == "IF_NONE" and index == 1:
            rest = self.define(f"{subject}[0]"), rest
        elif name == "IF_CONS" and index == 0:
            rest = self.define(f"{subject}[0]"), (self.define(f"{subject}[1]"), rest)
        rest = self.enter(instruction, index, rest)
        self.owed += RESUME
        return rest

    def branch(self, instruction: Instruction, names: Names) -> Names:
        self.owed += 10
        test = names[0] + "[0]" * (instruction.name == "IF_LEFT")
        conditions = [test, f"not {test}"][:: 1 if instruction.name in ("IF", "IF_CONS") else -1]
        first, second = instruction.blocks
        if first.after and second.after:
            arms = [lambda index=index: self.arm(instruction, index, names) for index in (0, 1)]
            return self.join(instruction, conditions[0], *arms)
        # After a branch that fails, the other needs no `else`.
        failing = 1 if first.after else 0
        owed, variables = self.owed, self.variables
        self.line(f"if {conditions[failing]}:")
        self.indent += 1
        self.arm(instruction, failing, names)
        self.indent -= 1
        self.owed, self.variables = owed, variables
        return self.arm(instruction, 1 - failing, names)

    def join(self, instruction: Instruction, condition: str, *arms: Callable[[], Names]) -> Names:
        """Writes two alternatives, and has them leave their results under the same names."""
        assert instruction.after is not None
        changed = instruction.after.cells_above(instruction.before)
        start, ends = (self.owed, self.variables), []
        for header, arm in zip((f"if {condition}:", "else:"), arms, strict=True):
            self.owed, self.variables = start
            self.line(header)
            self.indent += 1
            top, rest = pop(arm(), changed)
            ends.append((top, self.line(""), self.owed, self.variables))
            self.indent -= 1
        self.owed = min(end[2] for end in ends)
        self.variables = max(end[3] for end in ends)
        pairs = zip(ends[0][0], ends[1][0], strict=True)
        results = [first if first == second else self.variable() for first, second in pairs]
        for top, line, owed, _ in ends:
            payment = f"; g -= {owed - self.owed}" if owed > self.owed else ""
            self.lines[line] += assignment(results, top) + payment
        return push(results, rest)

    def carry(
        self, instruction: Instruction, names: Names, results: int
    ) -> tuple[list[str], Names]:
        """Moves what a loop's body changes under its operand into variables of their own."""
        assert instruction.after is not None
        top, rest = pop(names, instruction.after.cells_above(instruction.before) - results)
        carried = [self.define(name) for name in top]
        self.pay()
        return carried, push(carried, rest)

    def open_loop(self, header: str) -> None:
        self.line(header)
        self.indent += 1
        self.loops += 1

    def close_loop(self, body: Block, carried: list[str], names: Names) -> None:
        if body.after:
            self.line(assignment(carried, pop(names, len(carried))[0]))
            self.charge("")
        self.owed = 0
        self.indent -= 1
        self.loops -= 1

    def loop(
        self, instruction: Instruction, names: Names, hook: Callable[..., object] | None
    ) -> Names:
        left = instruction.name == "LOOP_LEFT"
        self.owed += 10
        subject = self.define(names[0])
        carried, rest = self.carry(instruction, names[1], left)
        test = f"not {subject}[0]" if left else subject
        if hook:
            test = f"({self.constant(hook)}({subject}), {test})[1]"
        self.open_loop(f"while {test}:")
        self.owed += RESUME
        end = self.enter(instruction, 0, (self.define(f"{subject}[1]"), rest) if left else rest)
        self.close_loop(instruction.blocks[0], [subject, *carried], end)
        self.owed += 2 * RESUME
        return (self.define(f"{subject}[1]"), rest) if left else rest

    def elements(self, instruction: Instruction, collection: str) -> tuple[str, str]:
        """Pays to start a traversal; gives the loop's variable and its header."""
        kind, item, size = instruction.before.top.name, self.variable(), f"{collection}.size"
        if kind == "list":
            self.owed += 20
            return item, f"for {item} in list_items({collection}):"
        if instruction.name == "MAP":
            self.charge(f"40 + 8 * {size} + ({size} >> 1)")
        else:
            self.charge(f"50 + 7 * {size} + ({size} >> 1) + ({size} >> 3)")
        return item, f"for {item} in {collection}.{'keys' if kind == 'set' else 'items'}():"

    def iterate(self, instruction: Instruction, names: Names) -> Names:
        item, header = self.elements(instruction, names[0])
        carried, rest = self.carry(instruction, names[1], 0)
        self.open_loop(header)
        self.owed += RESUME
        self.close_loop(instruction.blocks[0], carried, self.enter(instruction, 0, (item, rest)))
        self.owed += 2 * RESUME
        return rest

    def map(self, instruction: Instruction, names: Names) -> Names:
        type_ = instruction.before.top
        if type_.name == "option":
            return self.map_option(instruction, names)
        item, header = self.elements(instruction, names[0])
        carried, rest = self.carry(instruction, names[1], 1)
        made = self.define("[]")
        entry = "30" if type_.name == "list" else f"80 if {made} else 10"
        self.open_loop(header)
        self.line(f"g -= {entry}")
        result, end = self.enter(instruction, 0, (item, rest))
        if type_.name == "list":
            self.owed += 10
        else:
            key_size = f"key_size({self.constant(type_.args[0])}, {item}[0])"
            self.line(f"g -= map_update({key_size}, len({made}))")
            result = f"({item}[0], {result})"
        self.line(f"{made}.append({result})")
        self.close_loop(instruction.blocks[0], carried, end)
        if type_.name == "list":
            entry = f"30 + (t := len({made})) + (t >> 1) + (t >> 2) + (t >> 4)"
        self.owed += RESUME
        self.charge(entry)
        return self.define(f"make_{type_.name}({made})"), rest

    def map_option(self, instruction: Instruction, names: Names) -> Names:
        def present() -> Names:
            result, rest = self.enter(instruction, 0, (self.define(f"{names[0]}[0]"), names[1]))
            self.owed += 20 + RESUME
            return self.define(f"({result},)"), rest

        self.owed += 10
        return self.join(instruction, names[0], present, lambda: names)


_SPECIAL: dict[str, Callable[[_Function, Instruction, Names], Names]] = {
    **dict.fromkeys(("IF", "IF_NONE", "IF_LEFT", "IF_CONS"), _Function.branch),
    **dict.fromkeys(("FAILWITH", "NEVER"), _Function.fail),
    "EXEC": _Function.execute,
    "DIP": _Function.dip,
    "ITER": _Function.iterate,
    "MAP": _Function.map,
}
