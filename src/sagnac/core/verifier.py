"""Checks that core is well formed: types, scopes, mutability and complete matches.

It judges the toolchain and not the user, so what it finds is an `InternalError`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NoReturn, assert_never

from sagnac.core import terms as c
from sagnac.core import types as t
from sagnac.core.builtins import BUILTINS, result_type
from sagnac.core.contract import Contract
from sagnac.core.layout import stack_type
from sagnac.core.patterns.typed import check_match, is_irrefutable
from sagnac.core.terms import Pattern, Scalar, Term, Variable
from sagnac.core.types import Type
from sagnac.core.variables import lambda_variables
from sagnac.michelson.values import MAX_MUTEZ
from sagnac.source.diagnostics import InternalError

_COMPARISONS = ("COMPARE", "EQ", "NEQ", "LT", "GT", "LE", "GE")
_SCALARS: dict[str, type] = {
    "unit": type(None),
    "bool": bool,
    **dict.fromkeys(("int", "nat", "mutez", "timestamp"), int),
    **dict.fromkeys(("string", "address", "key", "key_hash", "signature", "chain_id"), str),
    **dict.fromkeys(("bytes", "chest", "chest_key", "sapling_transaction"), bytes),
    **dict.fromkeys(("bls12_381_g1", "bls12_381_g2", "bls12_381_fr"), bytes),
}


def verify_term(term: Term, scope: Iterable[Variable] = ()) -> None:
    """`scope` holds the variables that may be free in the term."""
    _Verifier(scope).term(term)


def verify_contract(contract: Contract) -> None:
    verifier = _Verifier(())
    for declaration in contract.declarations:
        verifier.let(declaration, declaration.value)
    returned: Type = t.pair(t.list_of(t.OPERATION), contract.storage)
    functions = [(contract.main, contract.parameter, returned)]
    functions += [(view.function, view.argument, view.result) for view in contract.views]
    for function, argument, result in functions:
        verifier.term(function)
        expected = t.function(t.pair(argument, contract.storage), result)
        if stack_type(function.type) is not stack_type(expected):
            _mismatch(function, "the shape of this function", function.type, expected)
    if len({view.name for view in contract.views}) < len(contract.views):
        _reject(contract.main, "two views have one name")


def _reject(term: Term, problem: str) -> NoReturn:
    from sagnac.core.printer import show_line

    try:
        text = show_line(term)
    except (IndexError, KeyError):  # the printer trusts the indices that may be at fault
        text = type(term).__name__
    place = f" at {term.span}" if term.span else ""
    raise InternalError(f"ill-formed core{place}: {problem}, in `{text[:300]}`")


def _mismatch(term: Term, what: str, found: Type, expected: Type) -> NoReturn:
    from sagnac.core.printer import show_type

    shown = show_type(found), show_type(expected)
    remark = " (the layouts differ)" if shown[0] == shown[1] else ""
    _reject(term, f"{what} is {shown[0]}, not {shown[1]}{remark}")


def _expect(term: Term, what: str, found: Type, expected: Type) -> None:
    if found is not expected:
        _mismatch(term, f"the type of {what}", found, expected)


def _expect_kind(term: Term, what: str, found: Type, *kinds: str) -> None:
    if found.name not in kinds:
        _reject(term, f"{what} is a {found.name}, not a {' or '.join(kinds)}")
    if found.name in ("set", "map", "big_map") and not stack_type(found.args[0]).comparable:
        _reject(term, f"the keys of {what} cannot be compared")


def _field_type(term: Term, type_: Type, path: Sequence[int]) -> Type:
    for index in path:
        if not (isinstance(type_, t.Product) and 0 <= index < len(type_.args)):
            _reject(term, f"a {type_.name} has no field {index}")
        type_ = type_.args[index]
    return type_


def _payload_type(term: Term, type_: Type, index: int) -> Type:
    cases = t.cases_of(type_)
    if not 0 <= index < len(cases):
        _reject(term, f"a {type_.name} has no constructor {index}")
    return cases[index][1]


def _check_scalar(term: Term, value: Scalar, type_: Type) -> None:
    fits = type(value) is _SCALARS.get(type_.name)
    if fits and isinstance(value, int) and type_ in (t.NAT, t.MUTEZ):
        fits = value >= 0 and (type_ is t.NAT or value <= MAX_MUTEZ)
    if not fits:
        _reject(term, f"this literal is not a {type_.name}")


def _check_builtin(term: c.Builtin) -> None:
    if term.name not in BUILTINS:
        _reject(term, f"there is no built-in {term.name}")
    args = [arg.type for arg in term.args]
    result = result_type(term.name, args, term.type)
    if result is None:
        _reject(term, f"{term.name} does not take ({', '.join(arg.name for arg in args)})")
    _expect(term, "the result", term.type, result)
    if term.name in _COMPARISONS and not stack_type(args[0]).comparable:
        _reject(term, "these values cannot be compared")
    if term.name == "PACK" and not stack_type(args[0]).packable:
        _reject(term, "this value cannot be packed")
    if term.name == "CAST" and stack_type(args[0]) is not stack_type(result):
        _mismatch(term, "the shape of the argument", args[0], result)
    if term.name == "VIEW" and term.detail is None:
        _reject(term, "the view has no name")


def _check_originate(term: c.Originate) -> None:
    _expect(term, "the result", term.type, t.pair(t.OPERATION, t.ADDRESS))
    if len(term.args) != 3:
        _reject(term, "an origination takes three arguments")
    delegate, amount, storage = term.args
    _expect(term, "the delegate", delegate.type, t.option(t.KEY_HASH))
    _expect(term, "the amount", amount.type, t.MUTEZ)
    if isinstance(term.script, Contract):
        verify_contract(term.script)
        if stack_type(storage.type) is not stack_type(term.script.storage):
            _mismatch(term, "the shape of the storage", storage.type, term.script.storage)


class _Verifier:
    def __init__(self, scope: Iterable[Variable]) -> None:
        self._scope = set(scope)
        self._entered: list[Variable] = []

    def term(self, term: Term) -> None:
        """Check a term, and take what it binds out of scope again."""
        outside = len(self._entered)
        if isinstance(term, c.Lambda | c.Block | c.Match | c.ForEach | c.MapEach | c.Iterate):
            self._binder(term)
            self._leave(outside)
        else:
            for child in c.children(term):
                self.term(child)
            self._plain(term)

    def let(self, let: c.Let, where: Term) -> None:
        self.term(let.value)
        self._irrefutable(where, let.pattern, let.value.type)

    def _binder(
        self, term: c.Lambda | c.Block | c.Match | c.ForEach | c.MapEach | c.Iterate
    ) -> None:
        match term:
            case c.Lambda():
                self._enter(lambda_variables(term))
                self.term(term.body)
                expected = t.function(term.parameter.type, term.body.type)
                _expect(term, "the function", term.type, expected)
                if term.itself is not None:
                    _expect(term, "the function's own name", term.itself.type, expected)
            case c.Block():
                for item in term.items:
                    if isinstance(item, c.Let):
                        self.let(item, item.value)
                    else:
                        self.term(item)
                        _expect(item, "a statement", item.type, t.UNIT)
                self.term(term.result)
                _expect(term.result, "the block's result", term.result.type, term.type)
            case c.Match():
                self._match(term)
            case c.ForEach():
                self._each(term, "list", "set", "map")
                _expect(term, "the body", term.body.type, t.UNIT)
                _expect(term, "the loop", term.type, t.UNIT)
            case c.MapEach():
                self._each(term, "list", "option", "map")
                subject = term.subject.type
                expected = t.basic(subject.name, *subject.args[:-1], term.body.type)
                _expect(term, "the result", term.type, expected)
            case c.Iterate():
                self.term(term.initial)
                self._irrefutable(term, term.pattern, term.initial.type)
                self.term(term.body)
                _expect(term, "the body", term.body.type, t.either(term.initial.type, term.type))

    def _each(self, term: c.ForEach | c.MapEach, *kinds: str) -> None:
        self.term(term.subject)
        _expect_kind(term, "the subject", term.subject.type, *kinds)
        self._irrefutable(term, term.pattern, t.item_of(term.subject.type))
        self.term(term.body)

    def _match(self, term: c.Match) -> None:
        self.term(term.subject)
        outside = len(self._entered)
        for arm in term.arms:
            self._pattern(term, arm.pattern, term.subject.type, set())
            self.term(arm.body)
            _expect(arm.body, "this arm", arm.body.type, term.type)
            self._leave(outside)
        patterns = [arm.pattern for arm in term.arms]
        if check_match(patterns, term.subject.type, term.span).missing is not None:
            _reject(term, "the match is not complete")

    def _plain(self, term: Term) -> None:
        """A term that binds nothing, and whose children have been checked."""
        type_ = term.type
        match term:
            case c.Var():
                _expect(term, "the variable", type_, self._visible(term, term.variable).type)
            case c.Literal():
                _check_scalar(term, term.value, type_)
            case c.Builtin():
                _check_builtin(term)
            case c.Access():
                field = _field_type(term, term.subject.type, (term.index,))
                _expect(term, "the field", type_, field)
            case c.Apply():
                expected = t.function(term.argument.type, type_)
                _expect(term, "the function", term.function.type, expected)
            case c.Build():
                _expect_kind(term, "the result", type_, "tuple", "record")
                if sorted(index for index, _ in term.fields) != list(range(len(type_.args))):
                    _reject(term, "each field must be given once")
                for index, value in term.fields:
                    _expect(term, f"field {index}", value.type, type_.args[index])
            case c.Update():
                _expect(term, "the subject", term.subject.type, type_)
                _expect(term, "the value", term.value.type, _field_type(term, type_, term.path))
            case c.Assign():
                if not self._visible(term, term.variable).mutable:
                    _reject(term, f"`{term.variable.name}` is not mutable")
                field = _field_type(term, term.variable.type, term.path)
                _expect(term, "the value", term.value.type, field)
                _expect(term, "an assignment", type_, t.UNIT)
            case c.Construct():
                _expect_kind(term, "the result", type_, "variant", "option")
                payload = _payload_type(term, type_, term.index)
                _expect(term, "the payload", term.payload.type, payload)
            case c.Collection():
                _expect_kind(term, "the result", type_, "list", "set")
                for item in term.items:
                    _expect(term, "an item", item.type, type_.args[0])
            case c.Mapping():
                _expect_kind(term, "the result", type_, "map", "big_map")
                for key, value in term.entries:
                    _expect(term, "a key", key.type, type_.args[0])
                    _expect(term, "a value", value.type, type_.args[1])
            case c.Lookup():
                _expect_kind(term, "the subject", term.subject.type, "map", "big_map")
                _expect(term, "the key", term.key.type, term.subject.type.args[0])
                _expect(term, "the result", type_, t.option(term.subject.type.args[1]))
            case c.While():
                _expect(term, "the condition", term.condition.type, t.BOOL)
                _expect(term, "the body", term.body.type, t.UNIT)
                _expect(term, "the loop", type_, t.UNIT)
            case c.Skip():
                _expect(term, "skip", type_, t.UNIT)
            case c.Ascribe():
                _expect(term, "the subject", term.subject.type, type_)
            case c.Originate():
                _check_originate(term)
            case c.Encoded() | c.Embedded():
                pass  # Michelson is checked by the front end, and again in the finished script
            case _:
                _reject(term, "this is not a term")

    def _irrefutable(self, where: Term, pattern: Pattern, type_: Type) -> None:
        self._pattern(where, pattern, type_, set())
        if not is_irrefutable(pattern, type_):
            _reject(where, "the pattern that takes this may not match")

    def _pattern(self, where: Term, pattern: Pattern, type_: Type, seen: set[Variable]) -> None:
        match pattern:
            case c.Binding(variable):
                _expect(where, f"`{variable.name}`", variable.type, type_)
                if variable in seen:
                    _reject(where, f"a pattern binds `{variable.name}` twice")
                seen.add(variable)
                self._enter((variable,))
            case c.LiteralPattern(value):
                _check_scalar(where, value, type_)
            case c.ProductPattern(fields):
                if not isinstance(type_, t.Product) or len(fields) != len(type_.args):
                    _reject(where, f"a pattern of {len(fields)} fields meets a {type_.name}")
                for field, inner in zip(fields, type_.args, strict=True):
                    self._pattern(where, field, inner, seen)
            case c.CasePattern(index, payload):
                self._pattern(where, payload, _payload_type(where, type_, index), seen)
            case c.Wildcard():
                pass
            case _:
                assert_never(pattern)

    def _visible(self, term: Term, variable: Variable) -> Variable:
        if variable not in self._scope:
            _reject(term, f"`{variable.name}` is not in scope")
        return variable

    def _enter(self, variables: Iterable[Variable]) -> None:
        for variable in variables:
            if variable not in self._scope:
                self._scope.add(variable)
                self._entered.append(variable)

    def _leave(self, outside: int) -> None:
        self._scope.difference_update(self._entered[outside:])
        del self._entered[outside:]
