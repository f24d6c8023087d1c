"""Instructions and scripts, from Micheline. The typing rules are in `rules/`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sagnac.michelson import costs, types
from sagnac.michelson.checker import annotation_rules
from sagnac.michelson.checker.data_reader import DataReader
from sagnac.michelson.checker.entrypoints import Parameter
from sagnac.michelson.checker.rules import RULES
from sagnac.michelson.checker.rules.table import wrong_stack
from sagnac.michelson.checker.type_reader import bounded, quote, require
from sagnac.michelson.checker.typed import EMPTY, Block, Instruction, Script, Stack, View
from sagnac.michelson.micheline import Node, Prim, Seq, String
from sagnac.michelson.types import Type
from sagnac.michelson.values import Lambda
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.limits import BeyondLimit

if TYPE_CHECKING:
    from sagnac.michelson.chain import Chain

_MAX_VIEW_NAME = 31
_SECTIONS = {"parameter": 1, "storage": 1, "code": 1, "view": 4}


class CodeReader(DataReader):
    """`parameter` is what `SELF` names: None where it is forbidden."""

    def __init__(
        self, legacy: bool = False, chain: Chain | None = None, parameter: Parameter | None = None
    ) -> None:
        super().__init__(legacy, chain)
        self.parameter = parameter
        self.in_view = False

    def block(self, node: Node, stack: Stack) -> Block:
        instructions: list[Instruction] = []
        return Block(node, instructions, stack, self.extend(instructions, node, stack))

    def braced(self, node: Node, stack: Stack) -> Block:
        if not isinstance(node, Seq):
            raise Refusal.at(node.span, f"expected instructions in braces, found {quote(node)}")
        instructions: list[Instruction] = []
        return Block(node, instructions, stack, self.extend(instructions, node, stack))

    def extend(self, instructions: list[Instruction], node: Node, stack: Stack) -> Stack | None:
        """Checks a node onto the end of `instructions`, and gives the stack after it."""
        if isinstance(node, Seq):
            self.gas += costs.CHECK_INSTRUCTION * (len(node.items) or 1)
            after: Stack | None = stack
            for item in node.items:
                if after is None:
                    hint = "an instruction that always fails must end its sequence"
                    raise Refusal.at(item.span, f"{quote(item)} can never run", hint)
                after = self.extend(instructions, item, after)
            return after
        if not isinstance(node, Prim):
            raise Refusal.at(node.span, f"expected an instruction, found {quote(node)}")
        entry = RULES.get((node.name, len(node.args)))
        if entry is None:
            raise _unknown_instruction(node)
        rule, operands, allowed = entry
        self.gas += costs.CHECK_INSTRUCTION
        instruction = Instruction(node, stack, operands)
        if stack.depth < operands:
            raise wrong_stack(instruction, f"{operands} value{'s' * (operands > 1)}")
        if node.annots and not self.legacy:
            annotation_rules.check(node, node.annots, allowed)
        after = instruction.after = rule(self, instruction, stack)
        if after is not None and after.top.size > types.MAX_SIZE:
            bounded(after.top, node)
        instructions.append(instruction)
        return after

    def body(
        self,
        node: Node,
        stack: Stack,
        result: Type,
        parameter: Parameter | None = None,
        in_view: bool = False,
    ) -> Block:
        """The code of a lambda, a view or a contract, which must leave just its result."""
        outer = self.parameter, self.in_view
        self.parameter, self.in_view = parameter, in_view
        block = self.block(node, stack)
        self.parameter, self.in_view = outer
        if block.after is not None:
            if block.after.depth != 1 or block.after.top is not result:
                last = block.instructions[-1].node if block.instructions else node
                message = f"this code ends with the stack {block.after}"
                raise Refusal.at(last.span, message, f"it must leave {Stack(result, EMPTY)}")
            self.gas += costs.type_equality(result)
        return block

    def lambda_(self, node: Node, type_: Type, recursive: bool) -> Lambda:
        argument, result = type_.args
        stack = Stack(argument, Stack(type_, EMPTY) if recursive else EMPTY)
        return Lambda(type_, node, self.body(node, stack, result), recursive)

    def function(self, node: Node, type_: Type, recursive: bool) -> Lambda:
        from sagnac.michelson.unparse import Unparser

        start = self.gas
        function = self.lambda_(node, type_, recursive)
        unparser = Unparser("optimised")
        function.code = unparser.code(node)
        self.gas += unparser.gas + costs.serialisation(function.code)
        if self.gas - start > costs.GAS_LIMIT:
            message = "gas exceeded: this lambda costs too much to type-check"
            raise BeyondLimit.at(node.span, message)
        return function

    def view_name(self, node: Node) -> str:
        if not isinstance(node, String):
            raise Refusal.at(node.span, f"expected a view's name, found {quote(node)}")
        if len(node.value) > _MAX_VIEW_NAME or not annotation_rules.is_name(node.value):
            hint = f"a name has at most {_MAX_VIEW_NAME} letters, digits and `_.%@`"
            raise Refusal.at(node.span, f"{quote(node)} cannot name a view", hint)
        self.gas += costs.printable_check(node.value)
        return node.value

    def sections(self, script: Node) -> tuple[dict[str, Node], dict[str, Prim]]:
        if not isinstance(script, Seq):
            raise Refusal.at(script.span, "a script is a sequence of sections, in braces")
        sections: dict[str, Node] = {}
        views: dict[str, Prim] = {}
        for item in script.items:
            if not isinstance(item, Prim) or item.name not in _SECTIONS:
                hint = "a script has `parameter`, `storage`, `code` and any `view`s"
                raise Refusal.at(item.span, f"expected a section, found {quote(item)}", hint)
            if len(item.args) != _SECTIONS[item.name]:
                wanted = "a name, two types and code" if item.name == "view" else "one argument"
                raise Refusal.at(item.span, f"`{item.name}` takes {wanted}", "is a `;` missing?")
            if item.name == "view":
                name = self.view_name(item.args[0])
                self.gas += costs.map_update(len(name), len(views))
                if name in views:
                    raise Refusal.at(item.span, f'the view "{name}" is declared twice')
                views[name] = item
            elif item.name in sections:
                raise Refusal.at(item.span, f"the section `{item.name}` is given twice")
            else:
                sections[item.name] = self.section_argument(item)
        for name in ("parameter", "storage", "code"):
            if name not in sections:
                raise Refusal.at(script.span, f"this script has no `{name}` section")
        return sections, views

    def section_argument(self, section: Prim) -> Node:
        argument = section.args[0]
        if section.annots and not self.legacy:
            annotation_rules.check(section, section.annots, annotation_rules.NONE)
        elif section.annots and section.name == "parameter" and isinstance(argument, Prim):
            # Old scripts name the root entrypoint on the keyword.
            annots = argument.annots + section.annots
            return Prim(argument.name, argument.args, annots, argument.span)
        return argument

    def script(self, node: Seq) -> Script:
        start = self.gas
        sections, view_nodes = self.sections(node)
        parameter = Parameter(sections["parameter"], self.legacy)
        self.gas += parameter.gas
        storage_node = sections["storage"]
        storage = self.read_as(storage_node, "storable")
        given = bounded(types.pair(parameter.type, storage), storage_node)
        result = bounded(types.pair(types.list_(types.OPERATION), storage), storage_node)
        code = self.body(sections["code"], Stack(given, EMPTY), result, parameter)
        code_gas = self.gas - start
        views = {}
        for name, section in view_nodes.items():
            self.gas += costs.map_update(len(name), len(view_nodes))
            views[name] = self.view(name, section, storage)
        script = Script(node, parameter, storage, storage_node, code, views)
        script.code_gas, script.gas = code_gas, self.gas - start
        return script

    def view(self, name: str, section: Prim, storage: Type) -> View:
        start = self.gas
        takes, gives = (require(self.read(arg), "viewable", arg) for arg in section.args[1:3])
        stack = Stack(bounded(types.pair(takes, storage), section), EMPTY)
        code = self.body(section.args[3], stack, gives, in_view=True)
        return View(name, section, takes, gives, code, self.gas - start)


def _unknown_instruction(node: Prim) -> Refusal:
    counts = sorted(count for name, count in RULES if name == node.name)
    if counts:
        wanted = " or ".join(map(str, counts)) + (" argument" if counts == [1] else " arguments")
        hint = "is a `;` missing?" if len(node.args) > counts[-1] else None
        return Refusal.at(node.span, f"`{node.name}` takes {wanted}, not {len(node.args)}", hint)
    if node.name in ("CREATE_ACCOUNT", "STEPS_TO_QUOTA"):
        return Refusal.at(node.span, f"`{node.name}` was removed from Michelson")
    hint = did_you_mean(node.name, {name for name, _ in RULES})
    return Refusal.at(node.span, f"`{node.name}` is not an instruction", hint)
