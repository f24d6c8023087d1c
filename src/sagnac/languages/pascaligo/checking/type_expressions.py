"""Gives written types their meaning."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sagnac.languages.pascaligo.checking import layouts
from sagnac.languages.pascaligo.checking.scope import Region, TypeDefinition
from sagnac.languages.pascaligo.checking.state import MAX_CANDIDATES, State
from sagnac.languages.pascaligo.checking.types import (
    ATOMS,
    UNIT,
    Arrangement,
    Hole,
    Named,
    Parameter,
    Row,
    Type,
    function,
    kind_of,
    resolve,
    substitute,
)
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.tree import TypeExpression, Word
from sagnac.source.diagnostics import did_you_mean

# The predefined type constructors, and how many arguments each takes.
CONSTRUCTORS = {
    **dict.fromkeys(("list", "set", "option", "contract", "ticket"), 1),
    **dict.fromkeys(("map", "big_map"), 2),
    **dict.fromkeys(("sapling_state", "sapling_transaction"), 1),
    **dict.fromkeys(("michelson_pair", "michelson_or"), 4),
    **dict.fromkeys(("michelson_pair_right_comb", "michelson_pair_left_comb"), 1),
    **dict.fromkeys(("michelson_or_right_comb", "michelson_or_left_comb"), 1),
}
_ARGUMENT_RULES = {
    "set": ("comparable",),
    "ticket": ("comparable",),
    "contract": ("passable",),
    "map": ("comparable",),
    "big_map": ("comparable", "big_map_value"),
}
_ATTRIBUTES = {
    "declaration": (
        "inline",
        "view",
        "entry",
        "private",
        "public",
        "hidden",
        "thunk",
        "no_mutation",
    ),
    "type": ("layout",),
    "member": ("annot",),
}
_OUTCOMES, _OUTCOME_ARRANGEMENT = layouts.arrange(
    "variant", ("Fail_decrypt", "Fail_timelock", "Ok_opening")
)
CHEST_OPENING = Row("variant", _OUTCOMES, (UNIT, UNIT, ATOMS["bytes"]), _OUTCOME_ARRANGEMENT)
_MAX_ANNOTATION = 254
_MAX_MEMO = 65535


class TypeChecker(State):
    # Where a declaration's signature is being read: the variables such as `_a` that it brings in.
    implicit: list[Parameter] | None = None
    # Whether a record or variant without a layout of its own takes that of the value.
    loose_layouts = False
    # The parameters of the type that is being declared, and where it is declared.
    type_parameters: tuple[Parameter, ...] = ()
    home: Region | None = None

    def check_attributes(self, attributes: tree.Attributes, place: str) -> None:
        known = _ATTRIBUTES[place]
        for attribute in attributes:
            if attribute.name in known:
                if attribute.name in ("view", "entry") and not self.dialect.has(attribute.name):
                    message = f"{self.dialect.name} ignores the attribute `{attribute.name}`"
                    self.diagnostics.warning(attribute.span, message)
                continue
            elsewhere = any(attribute.name in names for names in _ATTRIBUTES.values())
            problem = "has no effect here" if elsewhere else "is unknown, and has no effect"
            message = f"the attribute `{attribute.name}` {problem}"
            self.diagnostics.warning(attribute.span, message, did_you_mean(attribute.name, known))

    def evaluate(self, node: TypeExpression) -> Type:
        match node:
            case tree.TypeName():
                return self.bounded(self._named(node), node.span)
            case tree.RowType():
                return self.bounded(self._row(node), node.span)
            case tree.FunctionType():
                return function(self.evaluate(node.parameter), self.evaluate(node.result))
        self.error(node.span, "expected a type, found a literal")
        return Hole()

    def _named(self, node: tree.TypeName) -> Type:
        module = self.module(node.modules)
        if module is None:
            return Hole()
        name = node.name
        definition = module.types.get(name)
        if definition is None and not node.modules:
            if name in ATOMS or name == "mutez":
                definition = TypeDefinition((), ATOMS.get(name, ATOMS["tez"]))
            elif name in CONSTRUCTORS:
                return self._predefined(node) if self._takes(node, CONSTRUCTORS[name]) else Hole()
            elif name == "chest_opening_result":
                return CHEST_OPENING
            elif name == "_":
                return Hole()
            elif name[0] == "_" and self.implicit is not None and not node.args:
                self.implicit.append(self.add_parameter(name))
                return self.implicit[-1]
        if definition is None:
            known = [*module.types, *(() if node.modules else (*ATOMS, *CONSTRUCTORS))]
            self.unknown("type", Word(node.span, name), known)
            return Hole()
        if not self._takes(node, len(definition.parameters)):
            return Hole()
        args = [self.evaluate(arg) for arg in node.args]
        result = substitute(definition.type, dict(zip(definition.parameters, args, strict=True)))
        if isinstance(result, Named) and result.name == "map" and isinstance(result.args[2], Hole):
            return self.map_type(result.args[0], result.args[1])
        return result

    def _takes(self, node: tree.TypeName, count: int) -> bool:
        if len(node.args) != count:
            wanted = f"{count or 'no'} argument{'' if count == 1 else 's'}"
            self.error(node.span, f"the type `{node.name}` takes {wanted}, not {len(node.args)}")
        return len(node.args) == count

    def _predefined(self, node: tree.TypeName) -> Type:
        name = node.name
        self.has_tickets |= name == "ticket"
        if name in ("michelson_pair", "michelson_or"):
            left, right = self.evaluate(node.args[0]), self.evaluate(node.args[2])
            first, second = self._annotation(node.args[1]), self._annotation(node.args[3])
            kind = "tuple" if name == "michelson_pair" else "variant"
            return self._like_its_twin(layouts.michelson_row(kind, left, first, right, second))
        if name.startswith("sapling") and isinstance(memo := node.args[0], tree.TypeConstant):
            if not isinstance(memo.value, int) or memo.value > _MAX_MEMO:
                self.error(memo.span, f"a memo size is a number up to {_MAX_MEMO}")
                return Hole()
            return Named(name, Named(str(memo.value)))
        args = [self.evaluate(arg) for arg in node.args]
        if name.startswith("sapling") and not isinstance(args[0], Hole | Parameter):
            self.error(node.args[0].span, "expected a memo size, such as 8")
        if name.endswith("_comb"):
            row = self.comb_source(args[0], node, "variant" if "_or_" in name else "record")
            return self.comb_of(row, name) if row else Hole()
        for index, attribute in enumerate(_ARGUMENT_RULES.get(name, ())):
            self.demand(attribute, args[index], node.args[index].span)
        if name.endswith("map"):
            return self.map_type(args[0], args[1], big=name == "big_map")
        return Named(name, *args)

    def comb_of(self, row: Row, converter: str) -> Row:
        small = self.dialect.has("comb annotations start small")
        return layouts.as_comb(row, "left" in converter, small)

    def comb_source(self, type_: Type, node: tree.Node, kind: str | None = None) -> Row | None:
        row = resolve(type_)
        fits = kind is None or (kind_of(row) == "variant") == (kind == "variant")
        if isinstance(row, Row) and len(row.names) > 1 and fits:
            return row
        what = kind or "record or variant"
        self.error(node.span, f"a comb is made from a {what} of two members or more")
        return None

    def _annotation(self, node: TypeExpression) -> str:
        if isinstance(node, tree.TypeConstant) and isinstance(node.value, str):
            return self._valid_annotation(node.value, node)
        self.error(node.span, 'expected an annotation in quotes, or `""` for none')
        return ""

    def _valid_annotation(self, text: str, node: tree.Node) -> str:
        if text and not re.fullmatch(r"\w[\w.%@]*", text, re.ASCII):
            hint = "it may hold letters, digits, `_` and `.`"
            self.error(node.span, f"`{text}` cannot be a Michelson annotation", hint)
        elif len(text) > _MAX_ANNOTATION:
            self.error(node.span, f"an annotation has at most {_MAX_ANNOTATION} characters")
        return layouts.starting_small(text) if self.dialect.has("annotations start small") else text

    def _row(self, node: tree.RowType) -> Type:
        members: dict[str, Type] = {}
        annotations: dict[str, str] = {}
        for member in node.members:
            if member.name in members:
                self.error(member.span, f"`{member.name}` is declared twice in this {node.kind}")
            members[member.name] = self.evaluate(member.type) if member.type else UNIT
            self.check_attributes(member.attributes, "member")
            for attribute in member.attributes:
                ignored = not attribute.value and self.dialect.has("empty annotations are ignored")
                if attribute.name == "annot" and not ignored:
                    annotations[member.name] = self._valid_annotation(attribute.value or "", member)
            if len(member.name) > _MAX_ANNOTATION and member.name not in annotations:
                self._valid_annotation(member.name, member)
        if not members:
            return UNIT
        spans = [member.span for member in node.members]
        comb = self._is_comb(node.attributes)
        names, arrangement = layouts.arrange(node.kind, list(members), comb, annotations, spans)
        row = Row(node.kind, names, [members[name] for name in names], arrangement)
        if self.loose_layouts and node.kind != "tuple" and not node.attributes and not annotations:
            row = self.open_row(row.name, names, row.args)
        else:
            row = self._like_its_twin(row)
        if node.kind == "variant":
            self._note_constructors(row)
        return row

    def _like_its_twin(self, row: Row) -> Row:
        """Older versions gave a type the layout and annotations of an earlier one like it."""
        if not (row.closed and self.dialect.has("twins share a layout")):
            return row
        if row.name == "variant" and self.dialect.has("variants have no twins"):
            return row
        twin = self.twin(row, self.lookalikes.get(_outline(row), ()))
        return Row(row.name, row.names, twin.args, twin.arrangement) if twin else row

    def _is_comb(self, attributes: tree.Attributes) -> bool:
        self.check_attributes(attributes, "type")
        comb = False
        for attribute in attributes:
            if attribute.name == "layout":
                comb = attribute.value == "comb"
                if attribute.value not in ("comb", "tree"):
                    message = "this layout is unknown, and has no effect"
                    self.diagnostics.warning(attribute.span, message, "write `comb` or `tree`")
        return comb

    def open_row(self, kind: str, names: tuple[str, ...], args: Sequence[Type]) -> Row:
        """A row that is laid out as its use asks, or else as the last declared type like it."""
        row = Row(kind, names, args, Arrangement())
        declared = self.rows.get(names, [])[-MAX_CANDIDATES:]

        def close() -> None:
            arrangement = row.arrangement.settled()
            if arrangement.plain is None:
                twin = self.twin(row, declared)
                arrangement.same_as = twin.arrangement if twin else layouts.arrange(kind, names)[1]

        self.last_steps.append(close)
        return row

    def _note_constructors(self, row: Row) -> None:
        entry = TypeDefinition(self.type_parameters, row), self.home or self.scope.regions[-1]
        for name in row.names:
            self.constructors.setdefault(name, []).append(entry)

    def add_parameter(self, name: str) -> Parameter:
        parameter = Parameter(name)
        self.scope.add_type(name, TypeDefinition((), parameter))
        return parameter

    def add_parameters(self, words: Sequence[Word]) -> tuple[Parameter, ...]:
        seen = set()
        for word in words:
            if word.text in seen and word.text != "_":
                self.error(word.span, f"the type parameter `{word.text}` is named twice")
            seen.add(word.text)
        return tuple([self.add_parameter(word.text) for word in words])

    def declare_type(self, declaration: tree.TypeDeclaration) -> None:
        self.check_attributes(declaration.attributes, "declaration")
        name = declaration.name.text
        self.home = self.scope.regions[-1]
        self.scope.enter()
        parameters = self.type_parameters = self.add_parameters(declaration.parameters)
        type_ = self.evaluate(declaration.definition)
        self.type_parameters, self.home = (), None
        self.scope.leave()
        definition = TypeDefinition(parameters, type_)
        if isinstance(type_, Row):
            entry = definition, self.scope.regions[-1]
            self.rows.setdefault(type_.names, []).append(entry)
            if type_.closed:
                self.lookalikes.setdefault(_outline(type_), []).append(entry)
            bare = type_.name == "tuple" and type_.arrangement.annotated is type_.arrangement.plain
            if not parameters and type_.label is None and not bare:
                type_.label = name
        self.scope.add_type(name, definition)


def _outline(row: Row) -> tuple[str | None, ...]:
    return (*row.names, *map(kind_of, row.args))
