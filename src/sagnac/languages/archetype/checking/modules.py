"""A whole file: its imports, then its declarations, kind by kind."""

from __future__ import annotations

import os

from sagnac.languages.archetype import model
from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking import declared_types, initial_values, michelson, routines
from sagnac.languages.archetype.checking.context import BROKEN, CHAIN_VALUES, Context, Member, Place
from sagnac.languages.archetype.checking.contracts import SANDBOX
from sagnac.languages.archetype.checking.expressions import Checker
from sagnac.languages.archetype.model import Binding, Module, Node
from sagnac.languages.archetype.syntax import tree
from sagnac.languages.archetype.syntax.declarations import parse_file
from sagnac.languages.options import Options
from sagnac.michelson.micheline import Seq
from sagnac.source.diagnostics import Diagnostics, Refusal
from sagnac.source.limits import MAX_INCLUDE_DEPTH
from sagnac.source.reading import check_source_size, read_source
from sagnac.source.text import Source, Span


class Loader:
    """Checks a file and those that it imports, each of them once."""

    def __init__(self, options: Options, diagnostics: Diagnostics) -> None:
        self.options = options
        self.diagnostics = diagnostics
        self.loaded: dict[str, Module] = {}
        self.open_paths: list[str] = []
        self.size = 0

    def check(self, source: Source, file: tree.File) -> Context:
        self.open_paths.append(os.path.realpath(source.name))
        module = Module(file.name.text if file.name else "", file.span)
        c = Checker(module, self.diagnostics, self._script)
        c.sandbox = self.options.parameters.get(SANDBOX)
        try:
            for e in file.declarations:
                if isinstance(e, tree.Import):
                    with c.recovering():
                        self._import(c, e)
            self.diagnostics.raise_errors()
        finally:
            self.open_paths.pop()
        _data(c, file)
        _code(c, file)
        self.diagnostics.raise_errors()
        return c

    def _read(self, path: str, span: Span) -> Source:
        folders = [os.path.dirname(span.source.name), *self.options.include_dirs]
        candidates = [os.path.normpath(os.path.join(folder, path)) for folder in folders]
        source = read_source(next(filter(os.path.exists, candidates), candidates[0]), span)
        self.size += len(source.text)
        check_source_size(self.size, span)
        return source

    def _script(self, path: str, span: Span) -> Seq:
        from sagnac.michelson.loading import load_script

        return load_script(self._read(path, span), aligned=False)

    def _import(self, c: Context, e: tree.Import) -> None:
        if e.name and e.path.endswith(".tz"):
            script = self._script(e.path, e.span)
            c.declare(e.name, michelson.script_module(e.name.text, script, e.span))
            return
        if e.name or not e.path.endswith(".arl"):
            hint = 'write `import "file.arl"` or `import name from "file.tz"`'
            raise Refusal.at(e.span, "this cannot be imported so", hint)
        source = self._read(e.path, e.span)
        path = os.path.realpath(source.name)
        if path in self.open_paths:
            raise Refusal.at(e.span, f"`{e.path}` imports itself, directly or through others")
        if len(self.open_paths) > MAX_INCLUDE_DEPTH:
            raise Refusal.at(e.span, f"imports are nested more than {MAX_INCLUDE_DEPTH} deep")
        if path not in self.loaded:
            file = parse_file(source)
            require_header(file.name is not None, file.span)
            self.loaded[path] = self.check(source, file).module
        c.declare(tree.Name(e.span, self.loaded[path].name), self.loaded[path])


def require_header(present: bool, span: Span) -> None:
    if not present:
        raise Refusal.at(span, "a contract starts with `archetype` and its name")


def _data(c: Context, file: tree.File) -> None:
    """Types, parameters, variables, constants and assets."""
    module = c.module
    declarations = [*file.parameters, *file.declarations]
    types = {
        index: declared_types.announce(c, e)
        for index, e in enumerate(declarations)
        if isinstance(e, declared_types.TypeDeclaration)
    }
    for declared in types.values():
        with c.recovering():
            c.resolve(declared)
    c.diagnostics.raise_errors()
    variables: dict[Binding, tree.Typed] = {}
    assets: dict[t.Asset, tree.Asset] = {}
    for index, e in enumerate(declarations):
        declared_here = types.get(index)
        if isinstance(e, tree.Typed):
            if index < len(file.parameters) and e.name.text in CHAIN_VALUES:
                c.names.pop(e.name.text)  # a parameter may take such a name over
            meaning: object = BROKEN
            with c.recovering():
                kind = "constant" if e.constant else "variable"
                binding = Binding(e.name.text, c.value_type(e.type), kind, e.name.span)
                c.require("storable", binding.type, e.type.span)
                meaning, variables[binding] = binding, e
                if index < len(file.parameters):
                    module.parameters.append(binding)
                if not e.constant:
                    module.storage.append(binding)
            c.declare(e.name, meaning)
        elif isinstance(e, tree.Asset) and isinstance(declared_here, t.Asset):
            assets[declared_here] = e
            module.storage.append(declared_here.binding)
        elif module.state and module.state.type is declared_here:
            assert isinstance(declared_here, t.Enum)
            unit = model.literal(None, t.UNIT, file.span)
            module.state.value = Node(
                "case", declared_here, (unit,), file.span, declared_here.initial
            )
            module.storage.append(module.state)
    for declared in types.values():
        for position, name in enumerate(declared.members if declared.name == "event" else ()):
            # Events may share the names of their fields, with each other and with the rest.
            known = c.names.get(name)
            if known is None or (isinstance(known, Member) and known.owner.name == "event"):
                c.names[name] = Member(declared, position)
    for index, declared in sorted(types.items(), key=lambda each: each[1].name == "asset"):
        e = declarations[index]
        if isinstance(declared, t.Record) and isinstance(e, tree.Asset | tree.RecordDeclaration):
            with c.recovering():
                initial_values.defaults(c, declared, e.fields)
    for binding, typed in variables.items():
        if typed.default or binding not in module.parameters:
            with c.recovering():
                initial_values.variable(c, binding, typed)
    initial_values.first_assets(c, assets)
    initial_values.require_static(c, [*variables, *[asset.binding for asset in assets]])


def _code(c: Context, file: tree.File) -> None:
    """Functions, views and entries, and the metadata that they may ask for."""
    module = c.module
    for e in file.declarations:
        if isinstance(e, tree.Function):
            meaning: object = BROKEN
            with c.recovering():
                function = meaning = routines.function(c, e)
                c.uses_metadata |= e.kind in ("offchain", "both")
                if e.kind in ("view", "both"):
                    module.views.append(function)
                    argument = t.tuple_of([each.type for each in function.arguments])
                    module.view_types[function.name] = argument, function.result or t.UNIT
            c.declare(e.name, meaning)
    for e in file.declarations:
        if isinstance(e, tree.Entry):
            with c.recovering():
                entry = routines.entry(c, e)
                c.declare(e.name, entry)
                module.entries.append(entry)
                module.entry_types[entry.name] = t.tuple_of([a.type for a in entry.arguments])
    routines.require_distinct_entrypoints(c)
    module.entries.sort(key=lambda each: each.result is None)  # getters come first
    c.place = Place("initial value")
    span = file.span
    pairs = [
        model.product(
            [model.literal(key, t.STRING, span), model.literal(data, t.BYTES, span)], span
        )
        for key, data in (file.metadata or {}).items()
    ]
    c.metadata.value = Node("collection", c.metadata.type, tuple(pairs), span)
    if c.uses_metadata or file.metadata:
        module.storage.append(c.metadata)
