"""The cost of one unknown when it is a function or a mapping of the unknown's value."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ..model.errors import InputError
from ..model.inputs.foreign import items_of
from ..model.numbers.exact import Number, exact, infinity

CostFunction = Callable[[Number], Number]


class Value(Fraction):
    """A fraction that compares with a float as with the decimal that the float prints as.

    A plain `Fraction(3, 10)` is greater than the float 0.3, which no author of a cost expects.
    """

    __hash__ = Fraction.__hash__


def _like_fraction(name: str, compares: bool) -> Callable[..., Any]:
    """Return a method for `Value`. Arithmetic gives a `Value` again, so `2 * v > 0.6` works too."""
    method = getattr(Fraction, name)

    def call(value: Value, *others: Any) -> Any:
        if compares and isinstance(others[0], float | np.floating) and np.isfinite(others[0]):
            others = (exact(others[0]),)
        result = method(value, *others)
        return Value(result) if type(result) is Fraction else result

    return call


_COMPARISONS = ("eq", "lt", "le", "gt", "ge")
_ARITHMETIC = "add radd sub rsub mul rmul truediv rtruediv mod pow neg abs"
for _name in (*_COMPARISONS, *_ARITHMETIC.split()):
    setattr(Value, f"__{_name}__", _like_fraction(f"__{_name}__", _name in _COMPARISONS))


def cost_function(given: Any) -> CostFunction:
    """Return a function that gives exact costs, from a user's function or mapping of values.

    It calls the user's function once for each value, and raises InputError for a bad cost.
    """
    if callable(given):
        return cache(lambda value: _as_cost(given(value if type(value) is int else Value(value))))
    table = {exact(value): cost for value, cost in items_of(given)}

    def look_up(value: Number) -> Number:
        if value not in table:
            raise InputError("the mapping has no cost for it")
        return _as_cost(table[value])

    return look_up


def _as_cost(given: Any) -> Number:
    if isinstance(given, np.ndarray) and given.ndim == 0:  # as `np.where` returns
        given = given[()]
    if type(given) is int or isinstance(given, bool | np.bool_):
        return int(given)
    if infinity(given) > 0:
        raise InputError("a cost must be finite; to forbid a value, leave it out of the set")
    return exact(given)
