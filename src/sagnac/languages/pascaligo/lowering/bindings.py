"""Variables and declarations.

A function is lowered only if it is used, and once for each list of type arguments. A use asks the
declaration's `Slot` for an instance. When a block's statements are done, its slots are filled
from last to first, since an instance can ask only for earlier ones.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from sagnac.core import build
from sagnac.core import types as core
from sagnac.core.terms import Let, Term, Variable
from sagnac.languages.pascaligo.checking.scope import Symbol
from sagnac.languages.pascaligo.checking.types import Type
from sagnac.languages.pascaligo.core_types import MAX_INSTANCES, Converter, too_many_instances
from sagnac.languages.pascaligo.dialects import Dialect
from sagnac.languages.pascaligo.library import Predefined
from sagnac.languages.pascaligo.lowering.patterns import lower_pattern
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.tree import Expression, ValueDeclaration
from sagnac.source.diagnostics import Refusal
from sagnac.source.structs import Struct, field
from sagnac.source.text import Span

# The type arguments, and whether this is embedded Michelson that is only called.
Instance = tuple[tuple[core.Type, ...], bool]
_ONLY: Instance = (), False


class Slot(Struct, eq=False):
    declaration: ValueDeclaration
    wanted: dict[Instance, Variable | None] = field(default_factory=dict)


def value_declarations(
    statements: Sequence[tree.Statement], seen: set[tree.File] | None = None
) -> Iterator[ValueDeclaration | Expression]:
    """The statements that run, with modules opened out. With `seen`, imported files come too."""
    for statement in statements:
        if isinstance(statement, tree.ModuleDeclaration):
            file = statement.file
            if file is not None and seen is not None and file not in seen:
                seen.add(file)
                yield from value_declarations(file.declarations, seen)
            yield from value_declarations(statement.declarations, seen)
        elif not isinstance(statement, tree.TypeDeclaration):
            yield statement


def is_inert(node: Expression | None) -> bool:
    """Whether evaluating this plainly cannot fail."""
    match node:
        case None | tree.Literal() | tree.Name() | tree.Function() | tree.Michelson():
            return True
        case tree.Annotated() | tree.Projection():
            return is_inert(node.subject)
        case tree.Constructor():
            return is_inert(node.payload)
        case tree.Tuple() | tree.Collection():
            return all(map(is_inert, node.items))
        case tree.Record():
            return all(is_inert(each.value) for each in node.fields)
        case tree.Mapping():
            return all(is_inert(key) and is_inert(value) for key, value in node.entries)
    return False


class Bindings(ABC):
    def __init__(self, dialect: Dialect, types: Converter | None = None) -> None:
        self.dialect = dialect
        self.types = types or Converter()
        self.variables: dict[Symbol, Variable] = {}
        self.slots: dict[ValueDeclaration, Slot] = {}
        # The slots of the blocks that are being lowered, outermost first.
        self.open_slots: list[Slot] = []
        # The parameter of the contract that the code belongs to, if it belongs to one.
        self.parameter: Type | None = None

    @abstractmethod
    def lower(self, node: Expression) -> Term: ...

    @abstractmethod
    def declared_value(self, declaration: ValueDeclaration, called: bool = False) -> Term: ...

    def type_of(self, node: Expression) -> core.Type:
        return self.types.convert(node.uncurried or node.type)

    def bind(self, symbol: Symbol) -> Variable:
        type_ = self.types.convert(symbol.type)
        variable = self.variables[symbol] = Variable(
            symbol.name, type_, symbol.assigned, symbol.span
        )
        return variable

    def reference(
        self, symbol: Symbol, type_args: Sequence[Type], span: Span, called: bool = False
    ) -> Term:
        declaration = symbol.declaration
        slot = self.slots.get(declaration) if declaration else None
        variable = self.variables.get(symbol)
        if variable is not None:
            return build.var(variable, span)
        if declaration is None or slot is None:
            hint = "pass it in the initial storage, or declare it at the top level"
            raise Refusal.at(
                span, f"a new contract's code cannot use the local `{symbol.name}`", hint
            )
        if tree.declared_symbol(declaration) is not symbol:
            slot.wanted[_ONLY] = None
            return build.var(self.bind(symbol), span)
        value = tree.bare(declaration.value)
        args = tuple([self.types.convert(arg) for arg in type_args])
        instance = args, called and isinstance(value, tree.Michelson)
        if self.dialect.strict and isinstance(value, tree.Function) and value.reads_variables:
            # The manual copies a function's environment where it is called.
            return self._instance(declaration, instance)
        variable = slot.wanted.get(instance)
        if variable is None:
            if len(slot.wanted) >= MAX_INSTANCES:
                raise too_many_instances(symbol.span)
            type_ = self._converter(symbol, args).convert(symbol.type)
            variable = slot.wanted[instance] = Variable(symbol.name, type_, False, symbol.span)
        return build.var(variable, span)

    def _converter(self, symbol: Symbol | None, args: Sequence[core.Type]) -> Converter:
        if symbol is None or not args:
            return self.types
        return Converter({**self.types.given, **dict(zip(symbol.parameters, args, strict=True))})

    def _instance(self, declaration: ValueDeclaration, instance: Instance) -> Term:
        outer = self.types
        self.types = self._converter(tree.declared_symbol(declaration), instance[0])
        value = self.declared_value(declaration, instance[1])
        self.types = outer
        return value

    def open_slot(self, declaration: ValueDeclaration) -> Slot:
        slot = self.slots[declaration] = Slot(declaration)
        self.open_slots.append(slot)
        return slot

    def open_top_level(self, declarations: Sequence[ValueDeclaration], run: int = 0) -> list[Slot]:
        """Among the first `run`, a constant that may fail is evaluated even if it is not used."""
        slots = [self.open_slot(declaration) for declaration in declarations]
        for slot in slots[:run]:
            symbol = tree.declared_symbol(slot.declaration)
            if not self._on_demand(slot.declaration) and not is_inert(slot.declaration.value):
                slot.wanted[_ONLY] = self.bind(symbol) if symbol else None
        return slots

    def _on_demand(self, declaration: ValueDeclaration) -> bool:
        symbol = tree.declared_symbol(declaration)
        if symbol is None or symbol.assigned:
            return False
        value = tree.bare(declaration.value)
        if isinstance(value, tree.Call) and isinstance(value.function, tree.Name):
            meaning = value.function.meaning
            if isinstance(meaning, Predefined) and meaning.recipe == "self":
                return not self.dialect.has("every self is checked")
        return bool(symbol.parameters) or isinstance(value, tree.Function | tree.Michelson)

    def fill(self, entries: Sequence[Slot | Let | Term]) -> list[Let | Term]:
        """A block's items, with each slot's instances in its place."""
        items: list[Let | Term] = []
        for entry in reversed(entries):
            if not isinstance(entry, Slot):
                items.append(entry)
                continue
            declaration = self.open_slots.pop().declaration
            for instance, variable in reversed(entry.wanted.items()):
                value = self._instance(declaration, instance)
                if variable is None:
                    pattern = lower_pattern(declaration.pattern, self._bind_once)
                    items.append(Let(pattern, value, declaration.span))
                else:
                    items.append(build.let(variable, value, declaration.span))
        return items[::-1]

    def _bind_once(self, symbol: Symbol) -> Variable:
        return self.variables.get(symbol) or self.bind(symbol)

    def statements(self, statements: Sequence[tree.Statement]) -> list[Slot | Let | Term]:
        entries: list[Slot | Let | Term] = []
        for statement in value_declarations(statements):
            if isinstance(statement, Expression):
                if not isinstance(statement, tree.Literal):
                    entries.append(self.lower(statement))
            elif self._on_demand(statement):
                entries.append(self.open_slot(statement))
            else:
                value = self.declared_value(statement)
                pattern = lower_pattern(statement.pattern, self.bind)
                entries.append(Let(pattern, value, statement.span))
        return entries

    def copy(
        self, symbols: Sequence[Symbol], span: Span
    ) -> tuple[list[Let], list[Variable | None]]:
        """Give these their own variables. Returns the copying, and what `restore` needs."""
        items, hidden = [], []
        for symbol in symbols:
            value = self.reference(symbol, (), span)
            hidden.append(self.variables.get(symbol))
            self.variables[symbol] = Variable(symbol.name, value.type, True, symbol.span)
            items.append(build.let(self.variables[symbol], value))
        return items, hidden

    def restore(self, symbols: Sequence[Symbol], hidden: Sequence[Variable | None]) -> None:
        for symbol, variable in zip(symbols, hidden, strict=True):
            if variable is None:
                del self.variables[symbol]
            else:
                self.variables[symbol] = variable
