"""Types, values and patterns as PascaLIGO that can be read back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sagnac.core import terms
from sagnac.core import types as core
from sagnac.languages.pascaligo.checking.types import BIG, Hole, Parameter, Row, Type, resolve
from sagnac.languages.pascaligo.core_types import from_core
from sagnac.languages.pascaligo.dialects import V2019, Dialect
from sagnac.languages.pascaligo.syntax.lexer import KEYWORDS
from sagnac.michelson import micheline
from sagnac.michelson.numerals import format_integer

_VARIANT, _FUNCTION, _TUPLE, _ATOM = range(4)


def describe(type_: Type, limit: int | None = 160) -> str:
    """A type, by the names of its parts where they have them, cut short at the limit."""
    text = []
    length = 0
    for piece in _type_pieces(type_, _VARIANT):
        text.append(piece)
        length += len(piece)
        if limit is not None and length > limit:
            return "".join(text) + " …"
    return "".join(text)


def show_type(type_: core.Type, limit: int | None = None) -> str:
    return describe(from_core(type_), limit)


def _type_pieces(type_: Type, floor: int) -> Iterator[str]:
    type_ = resolve(type_)
    if isinstance(type_, Hole | Parameter):
        yield "_" if isinstance(type_, Hole) else type_.name
        return
    if isinstance(type_, Row) and type_.label:
        yield type_.label
        return
    level = {"variant": _VARIANT, "lambda": _FUNCTION, "tuple": _TUPLE}.get(type_.name, _ATOM)
    if level < floor:
        yield "("
    if type_.name == "lambda":
        yield from _type_pieces(type_.args[0], _TUPLE)
        yield " -> "
        yield from _type_pieces(type_.args[1], _FUNCTION)
    elif isinstance(type_, Row):
        yield from _row_pieces(type_)
    else:
        big = type_.name == "map" and resolve(type_.args[2]) is BIG
        yield "big_map" if big else type_.name
        for index, arg in enumerate(type_.args[:2]):
            yield ", " if index else " ("
            yield from _type_pieces(arg, _VARIANT)
        yield ")" if type_.args else ""
    if level < floor:
        yield ")"


def _row_pieces(row: Row) -> Iterator[str]:
    layout = row.arrangement.settled().plain
    order = list(_leaves(layout)) if layout else list(range(len(row.names)))
    tree = core.tree([core.Leaf(index) for index in range(len(order))])
    comb = layout is not None and _outline(layout) != _outline(tree)
    if comb and row.name != "tuple":
        yield "[@layout:comb] " if row.name == "record" else "[@layout:comb] | "
    yield "record [" if row.name == "record" else ""
    for place, index in enumerate(order):
        name, member = row.names[index], row.args[index]
        if row.name == "tuple":
            yield " * " if place else ""
            yield from _type_pieces(member, _ATOM)
        elif row.name == "record":
            yield f"{'; ' if place else ''}{_field(name)} : "
            yield from _type_pieces(member, _VARIANT)
        else:
            yield f" | {name}" if place else name
            if describe(member, 5) != "unit":
                yield " of "
                yield from _type_pieces(member, _FUNCTION)
    yield "]" if row.name == "record" else ""


def _leaves(layout: core.Layout) -> Iterator[int]:
    pending = [layout]
    while pending:
        node = pending.pop()
        if isinstance(node, core.Leaf):
            yield node.index
        else:
            pending += node.right, node.left


def _outline(layout: core.Layout) -> object:
    if isinstance(layout, core.Leaf):
        return layout.index
    return _outline(layout.left), _outline(layout.right)


def _field(name: str) -> str:
    return f"@{name}" if name in KEYWORDS or name[0].isupper() else name


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


class Printer:
    def __init__(self, dialect: Dialect) -> None:
        self.verbose = dialect.style == "verbose"
        self.mutez = "mtz" if dialect.version == V2019 or dialect.strict else "mutez"

    def compound(self, keyword: str, items: Iterable[str]) -> str:
        inside = "; ".join(items)
        if self.verbose:
            return f"{keyword} {inside} end" if inside else f"{keyword} end"
        return f"{keyword} [{inside}]"

    def product(self, type_: core.Type, parts: list[str]) -> str:
        assert isinstance(type_, core.Product)
        if type_.is_tuple:
            return f"({', '.join(parts)})"
        fields = [f"{_field(type_.names[i])} = {parts[i]}" for i in _leaves(type_.layout)]
        return self.compound("record", fields)

    def constructed(self, type_: core.Type, index: int, payload: str) -> str:
        name, holds = core.cases_of(type_)[index]
        if holds is core.UNIT and name != "Some":
            return name
        is_tuple = isinstance(holds, core.Product) and holds.is_tuple and payload != "_"
        return f"{name} {payload}" if is_tuple else f"{name} ({payload})"

    def scalar(self, value: terms.Scalar, type_: core.Type) -> str:
        if value is None or isinstance(value, bool):
            return "Unit" if value is None else str(value)
        if type_ is core.TIMESTAMP and isinstance(value, int):
            from sagnac.michelson.domain import format_timestamp

            date = str(format_timestamp(value))
            return f"({_quoted(date) if 'T' in date else date} : timestamp)"
        if isinstance(value, int):
            return format_integer(value) + {"nat": "n", "mutez": self.mutez}.get(type_.name, "")
        text = _quoted(value) if isinstance(value, str) else f"0x{value.hex()}"
        return text if type_ in (core.STRING, core.BYTES) else f"({text} : {show_type(type_)})"

    def value(self, value: terms.Term) -> str:
        type_ = value.type
        match value:
            case terms.Literal():
                return self.scalar(value.value, type_)
            case terms.Build():
                fields = sorted(value.fields, key=lambda field: field[0])
                return self.product(type_, [self.value(field) for _, field in fields])
            case terms.Construct():
                return self.constructed(type_, value.index, self.value(value.payload))
            case terms.Collection():
                return self.compound(type_.name, map(self.value, value.items))
            case terms.Mapping():
                entries = [f"{self.value(k)} -> {self.value(v)}" for k, v in value.entries]
                return self.compound(type_.name, entries)
            case terms.Encoded():
                return self.encoded(value.node, type_)
            case terms.Skip():
                return "Unit"
        return f"<{show_type(type_)}>"

    def encoded(self, node: micheline.Node, type_: core.Type) -> str:
        from sagnac.michelson.printer import to_line

        if type_.name == "lambda":
            return f"[%Michelson ({{| {to_line(node)} |}} : {show_type(type_)})]"
        if isinstance(node, micheline.String | micheline.Int):
            return f"({to_line(node)} : {show_type(type_)})"
        return f"<{type_.name} {to_line(node)}>"

    def pattern(self, pattern: terms.Pattern, type_: core.Type) -> str:
        match pattern:
            case terms.LiteralPattern():
                return self.scalar(pattern.value, type_)
            case terms.ProductPattern():
                pairs = zip(pattern.fields, type_.args, strict=True)
                return self.product(type_, [self.pattern(*pair) for pair in pairs])
            case terms.CasePattern(index, payload) if type_.name == "list":
                if index == core.NIL:
                    return "nil"
                if not isinstance(payload, terms.ProductPattern):
                    return "_ # _"
                head = self.pattern(payload.fields[0], type_.args[0])
                head = f"({head})" if type_.args[0].name == "list" and "#" in head else head
                return f"{head} # {self.pattern(payload.fields[1], type_)}"
            case terms.CasePattern(index, payload):
                holds = core.cases_of(type_)[index][1]
                return self.constructed(type_, index, self.pattern(payload, holds))
        return "_"
