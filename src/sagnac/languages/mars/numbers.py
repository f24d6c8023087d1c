"""`Num`: an `int` when it is whole, and a `Fractional` double when it is not.

Whole numbers are Python's own, so they cost nothing extra. Every operation on a `Fractional` gives
an `int` again when its result is whole. So there is no `1.0`, no infinity and no NaN.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from sagnac.michelson.numerals import format_integer, parse_integer

Num: TypeAlias = int | float
_Operation: TypeAlias = Callable[[Any, Any], Any]

# From here up, a double has no fraction and may have lost digits.
_COARSE = 2.0**52


def _exactly(operation: _Operation, left: Num, right: Num) -> Num:
    from fractions import Fraction

    result = operation(Fraction(left), Fraction(right))
    return int(round(result)) if abs(result) >= _COARSE else _from_double(float(result))


def _from_double(value: float) -> Num:
    return int(value) if value.is_integer() else Fractional(value)


def _method(name: str, reflected: bool) -> _Operation:
    on_doubles = getattr(float, f"__r{name}__" if reflected else f"__{name}__")
    operation = getattr(operator, name)

    def method(self: float, other: Num) -> Num:
        if -_COARSE < other < _COARSE:
            result = on_doubles(self, other)
            if -_COARSE < result < _COARSE:
                return int(result) if result.is_integer() else Fractional(result)
        return _exactly(operation, other, self) if reflected else _exactly(operation, self, other)

    return method


class Fractional(float):
    """A number that is not whole."""

    __slots__ = ()

    def __neg__(self) -> Fractional:
        return Fractional(-float(self))


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod"):
    setattr(Fractional, f"__{_name}__", _method(_name, reflected=False))
    setattr(Fractional, f"__r{_name}__", _method(_name, reflected=True))


def divide(left: Num, right: Num) -> Num:
    """`left / right`, exact whenever the quotient of two whole numbers is whole."""
    if -_COARSE < left < _COARSE or isinstance(right, float):
        result = left / right
        return _from_double(result) if type(result) is float else result
    return _exactly(operator.truediv, left, right)


def parse_number(text: str) -> Num:
    """The value of a literal. One that is whole, such as `1e30`, is exact."""
    if text.isdigit():
        return parse_integer(text)
    from decimal import Decimal

    exact = Decimal(text)
    whole = exact.to_integral_value()
    if whole == exact or whole >= int(_COARSE):
        return int(whole)
    return _from_double(float(text))


def format_number(value: Num) -> str:
    if isinstance(value, float):
        return float.__repr__(value)
    return format_integer(int(value))  # a comparison's result is a `bool`
