"""Finds a contract among a program's functions: its main function or its entries, and its views."""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.core import build as b
from sagnac.core import terms
from sagnac.core import types as core
from sagnac.core.contract import Contract, View
from sagnac.languages.pascaligo.checking.layouts import arrange
from sagnac.languages.pascaligo.checking.scope import Module, Symbol
from sagnac.languages.pascaligo.checking.types import (
    ATOMS,
    BIG,
    Hole,
    Named,
    Row,
    Type,
    function,
    resolve,
    tuple_of,
)
from sagnac.languages.pascaligo.checking.unify import could_unify, unify
from sagnac.languages.pascaligo.core_types import require
from sagnac.languages.pascaligo.dialects import Dialect
from sagnac.languages.pascaligo.lowering.calls import check_view_name, parts_of
from sagnac.languages.pascaligo.lowering.lowerer import Lowerer, with_interface
from sagnac.languages.pascaligo.printing import describe
from sagnac.languages.pascaligo.syntax.tree import ValueDeclaration
from sagnac.source.diagnostics import Refusal, did_you_mean
from sagnac.source.structs import Struct
from sagnac.source.text import Span


class Main(Struct):
    """One main function or, with `entries`, one function for each constructor of the parameter."""

    functions: Sequence[Symbol]
    entries: bool
    parameter: Type
    storage: Type
    module: Module


def find_value(top: Module, path: str, start: Span) -> Symbol:
    """A value by the name that the command line gives, such as `main` or `Token.main`."""
    module = _home(top, path, start)
    name = path.rpartition(".")[2]
    if name not in module.values:
        raise Refusal.at(start, f"there is no function `{path}`", did_you_mean(name, module.values))
    return module.values[name]


def _home(top: Module, path: str, start: Span) -> Module:
    for name in path.split(".")[:-1]:
        if name not in top.modules:
            raise Refusal.at(start, f"there is no module `{name}`", did_you_mean(name, top.modules))
        top = top.modules[name]
    return top


def _marked(module: Module, attribute: str, dialect: Dialect) -> list[Symbol]:
    if not dialect.has(attribute):
        return []
    return [
        symbol
        for symbol in module.values.values()
        if symbol.declaration and any(a.name == attribute for a in symbol.declaration.attributes)
    ]


def _main_type(parameter: Type, storage: Type) -> Type:
    operations = Named("list", ATOMS["operation"])
    return function(tuple_of(parameter, storage), tuple_of(operations, storage))


def _could_be_main(symbol: Symbol) -> bool:
    return not symbol.parameters and could_unify(_main_type(Hole(), Hole()), symbol.type)


def _parameter_of(symbol: Symbol, storage: Type) -> Type:
    parameter = Hole()
    if symbol.parameters or not unify(_main_type(parameter, storage), symbol.type):
        message = f"`{symbol.name}` has type `{describe(symbol.type)}`, so it cannot be a contract"
        hint = "it must take a parameter and a storage, and give `list (operation) * storage`"
        raise Refusal.at(symbol.span, message, hint)
    return parameter


def find_main(top: Module, wanted: str | None, start: Span, dialect: Dialect) -> Main:
    """`wanted` is a function, a module, or several functions with commas between them."""
    module, storage = top, Hole()
    if wanted and wanted.rpartition(".")[2][:1].isupper():
        module, wanted = _home(top, f"{wanted}.", start), None
    entries = _marked(module, "entry", dialect)
    if wanted and "," in wanted:
        entries = [find_value(top, name.strip(), start) for name in wanted.split(",")]
    elif wanted and not (wanted == "main" and entries and wanted not in module.values):
        module, entries = _home(top, wanted, start), []
    if entries:
        takes = {
            each.name[0].upper() + each.name[1:]: _parameter_of(each, storage) for each in entries
        }
        names, arrangement = arrange("variant", list(takes), spans=[each.span for each in entries])
        ordered = sorted(entries, key=lambda each: each.name[0].upper() + each.name[1:])
        parameter = Row("variant", names, [takes[name] for name in names], arrangement)
        return Main(ordered, True, parameter, storage, module)
    symbol = find_value(top, wanted, start) if wanted else _only_main(module, start)
    return Main([symbol], False, _parameter_of(symbol, storage), storage, module)


def _only_main(module: Module, start: Span) -> Symbol:
    if "main" in module.values:
        return module.values["main"]
    candidates = [symbol for symbol in module.values.values() if _could_be_main(symbol)]
    if len(candidates) == 1:
        return candidates[0]
    names = ", ".join(f"`{symbol.name}`" for symbol in candidates[:8])
    hint = f"choose one with `-e`: {names}" if candidates else did_you_mean("main", module.values)
    raise Refusal.at(start, "there is no function `main`", hint)


def make_big_maps(top: Module, fields: Sequence[str], start: Span) -> None:
    """Make these fields big maps, in the storage of whichever functions can be contracts."""
    mains = [symbol for symbol in top.values.values() if _could_be_main(symbol)] if fields else []
    storages = [resolve(parts_of(parts_of(symbol.type)[0])[1]) for symbol in mains]
    for path in fields:
        found = [part for storage in storages if (part := _field(storage, path)) is not None]
        if not found:
            known = [name for row in storages if isinstance(row, Row) for name in row.names]
            raise Refusal.at(start, f"the storage has no field `{path}`", did_you_mean(path, known))
        for part in found:
            if not unify(Named("map", Hole(), Hole(), BIG), part):
                message = f"`{path}` cannot be a big map: it has type `{describe(part)}`"
                raise Refusal.at(start, message)


def _field(type_: Type, path: str) -> Type | None:
    found: Type | None = type_
    for name in path.split("."):
        row = found and resolve(found)
        found = row.member(name) if isinstance(row, Row) else None
    return found


def lower_contract(
    lowerer: Lowerer,
    declarations: Sequence[ValueDeclaration],
    main: Main,
    views: Sequence[Symbol] | None,
) -> Contract:
    """Without `views`, they are the functions marked `[@view]` beside the main function."""
    # No version ran what follows the main function, where projects keep their tests.
    own = {symbol.declaration for symbol in main.functions}
    before = max([index for index, each in enumerate(declarations) if each in own])
    dropped = lowerer.dialect.surely_has("unused constants are dropped")
    slots = lowerer.open_top_level(declarations, run=0 if dropped else before)
    lowerer.parameter = main.parameter
    functions = [lowerer.reference(symbol, (), symbol.span) for symbol in main.functions]
    code = (
        _dispatch(functions, lowerer.types.convert(main.parameter))
        if main.entries
        else functions[0]
    )
    chosen = (
        _marked(main.module, "view", lowerer.dialect)
        if views is None
        else list(dict.fromkeys(views))
    )
    lowered = [_view(lowerer, symbol, main.storage) for symbol in chosen]
    return lowerer.contract(
        slots, code, main.parameter, main.storage, main.functions[0].span, lowered
    )


def _dispatch(functions: Sequence[terms.Term], parameter: core.Type) -> terms.Term:
    both = terms.Variable("arguments", core.pair(parameter, functions[0].type.args[0].args[1]))
    chosen, storage = [terms.Variable(name, both.type.args[i]) for i, name in enumerate("ps")]
    arms = []
    for index, entry in enumerate(functions):
        argument = terms.Variable("argument", parameter.args[index])
        call = b.apply(entry, b.tuple_of(b.var(argument), b.var(storage)), entry.span)
        arms.append(terms.Arm(terms.CasePattern(index, terms.Binding(argument)), call))
    split = terms.Let(
        terms.ProductPattern((terms.Binding(chosen), terms.Binding(storage))), b.var(both)
    )
    dispatch = terms.Match(b.var(chosen), tuple(arms), arms[0].body.type)
    return b.function(both, b.block([split], dispatch))


def _view(lowerer: Lowerer, symbol: Symbol, storage: Type) -> View:
    argument, result = Hole(), Hole()
    if symbol.parameters or not unify(function(tuple_of(argument, storage), result), symbol.type):
        message = f"`{symbol.name}` has type `{describe(symbol.type)}`, so it cannot be a view"
        hint = f"it must take an argument and the storage, `{describe(storage)}`"
        raise Refusal.at(symbol.span, message, hint)
    check_view_name(symbol.name, symbol.span)
    takes, gives = lowerer.interface_type(argument), lowerer.interface_type(result)
    require("viewable", takes, symbol.span)
    require("viewable", gives, symbol.span)
    both = core.pair(takes, lowerer.interface_type(storage))
    code = with_interface(lowerer.reference(symbol, (), symbol.span), both, gives)
    return View(symbol.name, takes, gives, code)
