"""How a function uses its names, read from its syntax alone."""

from __future__ import annotations

import ast
from collections import Counter
from functools import lru_cache

from sagnac.languages.indigo.sources import FunctionNode, Located

_READING_METHODS = ("get", "items", "keys", "values", "copy")


class Names:
    def __init__(self, function: FunctionNode | None = None) -> None:
        # How many places give each name a value. As in Python, these names are the local ones.
        self.stores: Counter[str] = Counter()
        # How many of those are compound, such as `+=`, which changes a collection in place.
        self.compounds: Counter[str] = Counter()
        # Where each variable is first given a value. Parameters and functions are not listed.
        self.first_store: dict[str, Located] = {}
        self.last_use: dict[str, tuple[int, int]] = {}
        self.read: set[str] = set()
        # Names through which something may be changed in place.
        self.changed: set[str] = set()
        if function is not None:
            self.stores.update(argument.arg for argument in parameters(function))
            for node in function.body if isinstance(function.body, list) else [function.body]:
                self._visit(node, own=True)

    def used_after(self, name: str, statement: ast.stmt) -> bool:
        end = statement.end_lineno or 0, statement.end_col_offset or 0
        return self.last_use.get(name, (0, 0)) >= end

    def is_bound_once(self, name: str) -> bool:
        return self.stores[name] - self.compounds[name] == 1

    def _store(self, name: str, node: Located) -> None:
        if not self.stores[name]:
            self.first_store[name] = node
        self.stores[name] += 1

    def _use(self, node: ast.Name) -> None:
        place = node.lineno, node.col_offset
        self.last_use[node.id] = max(place, self.last_use.get(node.id, place))

    def _change(self, changed: ast.expr, own: bool) -> None:
        """Writing into a variable is not a use of its value."""
        while isinstance(changed, ast.Attribute | ast.Subscript):
            if isinstance(changed, ast.Subscript):
                self._visit(changed.slice, own)
            changed = changed.value
        if isinstance(changed, ast.Name):
            self.changed.add(changed.id)
            self._use(changed)
        else:
            self._visit(changed, own)

    def _visit(self, node: ast.AST, own: bool) -> None:
        match node:
            case ast.Name(ctx=ast.Load()):
                self.read.add(node.id)
                self._use(node)
            case ast.Name() if own:
                self._store(node.id, node)
            case ast.Attribute() | ast.Subscript() if not isinstance(node.ctx, ast.Load):
                self._change(node, own)
                return
            case ast.AugAssign(target=ast.Name() as changed):
                self._change(changed, own)
                self.compounds[changed.id] += own
            case ast.AnnAssign(value=None):
                return
            case ast.MatchAs(name=str(name)) | ast.MatchStar(name=str(name)) if own:
                self._store(name, node)
            case ast.Call(func=ast.Attribute() as method) if method.attr not in _READING_METHODS:
                self._change(method, own)
            case ast.Call(func=ast.Name(id="update"), args=[first, *_]):
                self._change(first, own)
            case ast.FunctionDef():
                self.stores[node.name] += own
                own = False
            case ast.Lambda() | ast.comprehension():
                own = False
        for child in ast.iter_child_nodes(node):
            self._visit(child, own)


@lru_cache(maxsize=256)
def names_of(function: FunctionNode) -> Names:
    return Names(function)


def parameters(function: FunctionNode) -> list[ast.arg]:
    return [*function.args.posonlyargs, *function.args.args, *function.args.kwonlyargs]
