"""`match`, as an instruction and as an expression. Patterns are one constructor deep."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sagnac.languages.archetype import types as t
from sagnac.languages.archetype.checking.context import Context, require_count
from sagnac.languages.archetype.model import Binding, Node, Pattern
from sagnac.languages.archetype.syntax import tree
from sagnac.languages.archetype.types import Type
from sagnac.source.diagnostics import Refusal, did_you_mean


def _cases(subject: Node) -> dict[str, Sequence[Type]]:
    type_ = subject.type
    if isinstance(type_, t.Enum):
        return dict(zip(type_.members, type_.arguments, strict=True))
    if type_.name == "option":
        return {"none": (), "some": type_.args}
    if type_.name == "or":
        return {"left": type_.args[:1], "right": type_.args[1:]}
    if type_.name == "list":
        return {"[]": (), "::": (type_.args[0], type_)}
    message = f"`match` needs an option, an or, a list, an enum or the state, but found {type_}"
    raise Refusal.at(subject.span, message)


def arms(
    c: Context, e: tree.Match, subject: Node, check_body: Callable[[tree.Expression], Node]
) -> tuple[list[list[Pattern]], list[Node]]:
    """The patterns and the body of each arm."""
    cases = _cases(subject)
    positions = {name: position for position, name in enumerate(cases)}
    missing = dict(positions)
    all_patterns, bodies = [], []
    for written, body in e.arms:
        patterns: list[Pattern] = []
        with c.scope():
            for pattern in written:
                if pattern.case != "_" and pattern.case not in cases:
                    message = f"`{pattern.case}` is not a case of {subject.type}"
                    raise Refusal.at(pattern.span, message, did_you_mean(pattern.case, cases))
                if not missing or (pattern.case != "_" and pattern.case not in missing):
                    raise Refusal.at(pattern.span, "this pattern is never reached")
                if pattern.case == "_":
                    missing.clear()
                else:
                    del missing[pattern.case]
                bindings = _bindings(c, pattern, cases.get(pattern.case, ()), patterns)
                patterns.append(Pattern(positions.get(pattern.case), bindings))
            bodies.append(check_body(body))
        all_patterns.append(patterns)
    if missing:
        names = ", ".join(f'"{name}"' for name in missing)
        raise Refusal.at(e.span, f"Partial match (missing {names})")
    return all_patterns, bodies


def _bindings(
    c: Context, pattern: tree.Pattern, types: Sequence[Type], earlier: list[Pattern]
) -> list[Binding]:
    names = pattern.names
    if len(types) == 1 and types[0].name == "*" and len(types[0].args) == len(names):
        types = types[0].args
    require_count(pattern.span, pattern.case, len(types), len(names))
    typed = list(zip(names, types, strict=True))
    if len({name.text for name in names}) < len(names):
        raise Refusal.at(pattern.span, "this pattern binds a name twice")
    if not earlier:
        return [c.local(name, type_, "pattern variable", shadows=True) for name, type_ in typed]
    shared = {binding.name: binding for binding in earlier[0].bindings}
    if {name.text: type_ for name, type_ in typed} != {n: b.type for n, b in shared.items()}:
        message = "the patterns of one arm must bind the same names, with the same types"
        raise Refusal.at(pattern.span, message)
    return [shared[name.text] for name in names]
