"""Declares each procedure that is used, once for each choice of its type variables.

A core function can name itself but not one declared later. So of two procedures that call each
other, the one reached second is declared inside the first.
"""

from __future__ import annotations

from sagnac.core import build as b
from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.languages.mars.chain.data import Representations, off_chain, packed_type
from sagnac.languages.mars.chain.operations import Operations
from sagnac.languages.mars.chain.statements import BodyLowering
from sagnac.languages.mars.checker.definitions import Procedure
from sagnac.languages.mars.checker.library import in_library
from sagnac.languages.mars.checker.statements import ensure_checked
from sagnac.source.diagnostics import Refusal
from sagnac.source.structs import Struct, field
from sagnac.source.text import Span

# Either is passed only by code that grows without end, or far beyond the size of a contract.
_MOST_TYPES_AT_ONCE = 8
_MOST_COPIES = 200

_Key = tuple[Procedure, tuple[t.Type, ...]]


class _Function(Struct, eq=False):
    key: _Key
    depth: int
    # Its name in its own body while that is being lowered, and its declared name afterwards.
    variable: c.Variable
    # The unfinished functions that it calls, directly or not.
    needs: set[_Function] = field(default_factory=set)
    inner: list[tuple[_Function, c.Let]] = field(default_factory=list)


class Linker:
    def __init__(self) -> None:
        self.declarations: list[c.Let] = []
        self.representations = Representations()
        self.operations = Operations(self.declarations)
        self._functions: dict[_Key, _Function] = {}
        self._unfinished: list[_Function] = []
        self._open_instances: dict[Procedure, int] = {}
        self._copies: dict[Procedure, int] = {}

    def function(self, procedure: Procedure, args: tuple[t.Type, ...], use: Span) -> c.Variable:
        """The core function for a procedure at these types. A constant's takes unit."""
        function = self._functions.get((procedure, args))
        if function is None:
            try:
                function = self._lower(procedure, args, use)
            except Refusal as refusal:
                if in_library(use) or not procedure.scope.is_library:
                    raise
                message = f"`{procedure.name}` cannot be compiled: {refusal.errors[0].message}"
                raise Refusal.at(use, message) from None
        if self._unfinished:
            is_open = self._unfinished[function.depth : function.depth + 1] == [function]
            self._unfinished[-1].needs |= {function} if is_open else function.needs
        return function.variable

    def _lower(self, procedure: Procedure, args: tuple[t.Type, ...], use: Span) -> _Function:
        written = procedure.declaration
        if written.io:
            raise off_chain(use, "input and output")
        self._count(procedure, use)
        ensure_checked(procedure)
        instance = dict(zip(procedure.type_parameters, args, strict=True))
        lowering = BodyLowering(self, procedure, instance)
        parameters = [
            lowering.core_type(procedure.variables[each.name].type, each.type.span)
            for each in written.parameters or ()
        ]
        argument = c.Variable("arguments", packed_type(parameters))
        result = lowering.core_type(procedure.result, written.result.span)
        type_ = t.function(argument.type, result)
        itself = c.Variable(procedure.name, type_)
        function = _Function((procedure, args), len(self._unfinished), itself)
        self._functions[function.key] = function
        self._unfinished.append(function)
        body = lowering.body(argument, result)
        self._unfinished.pop()
        self._open_instances[procedure] -= 1

        body = b.block([declaration for _, declaration in function.inner], body)
        for inner, _ in function.inner:
            del self._functions[inner.key]
        recursive = function in function.needs
        function.needs.discard(function)
        function.variable = c.Variable(procedure.name, type_, span=written.span)
        value = c.Lambda(argument, body, type_, written.extent, itself if recursive else None)
        declaration = b.let(function.variable, value)
        if function.needs:
            max(function.needs, key=lambda each: each.depth).inner.append((function, declaration))
        else:
            self.declarations.append(declaration)
        return function

    def _count(self, procedure: Procedure, use: Span) -> None:
        self._open_instances[procedure] = self._open_instances.get(procedure, 0) + 1
        self._copies[procedure] = self._copies.get(procedure, 0) + 1
        if self._open_instances[procedure] > _MOST_TYPES_AT_ONCE:
            raise Refusal.at(
                use,
                f"`{procedure.name}` calls itself at ever new types",
                "Michelson has no polymorphism, so each type needs a copy of the code",
            )
        if self._copies[procedure] > _MOST_COPIES:
            raise Refusal.at(
                use, f"the script would need more than {_MOST_COPIES} copies of `{procedure.name}`"
            )
