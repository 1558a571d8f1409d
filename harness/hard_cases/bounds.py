"""A claimed bound on a solver's cost: reading its formula, and deciding whether it is exceeded."""

import ast
import math
import operator
from collections.abc import Callable, Sequence
from itertools import pairwise

from ...solvers import InputError
from ...solvers.model.errors import at, excerpt, not_known

# Under a true bound, the ratio of the cost to it can grow for a while, toward the bound's constant.
# So the ratio must exceed CONSTANT, and must also have grown in each of the last GROWING_STEPS, at
# least like the size to the power _LEAST_GROWTH.
CONSTANT, GROWING_STEPS, _LEAST_GROWTH = 500, 3, 0.3

_NAMES = ("n", "m", "k", "w")
_LONGEST = 200  # characters
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
# A logarithm is at least 1, so that a factor such as log(k) does not vanish for k = 1.
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "log": lambda x: math.log2(max(x, 2)),
    "sqrt": math.sqrt,
    "min": min,
    "max": max,
}
_ADVICE = (
    "write a formula such as n + k*m, with + - * / ^, log(x), sqrt(x), min(x, y) and max(x, y)"
)


class Formula:
    """A formula in n, m, k and w. It is parsed, and never run as code."""

    def __init__(self, text: str) -> None:
        with at(f"bound {excerpt(text)}"):
            if not isinstance(text, str) or len(text) > _LONGEST:
                raise InputError(f"must be text of at most {_LONGEST} characters")
            try:
                self._tree = ast.parse(text.strip().replace("^", "**"), mode="eval").body
                sample = _value(self._tree, dict(zip(_NAMES, (30, 70, 20, 2), strict=True)))
            except InputError:
                raise
            except (SyntaxError, ValueError, TypeError):
                raise InputError(f"cannot be read; {_ADVICE}") from None
            if not sample > 0:
                raise InputError("is not a positive number for n = 30, m = 70, k = 20 and w = 2")

    def of(self, n: int, m: int, k: int, w: int) -> float:
        """Return the value, which is infinite where the formula has none that is positive."""
        value = _value(self._tree, dict(zip(_NAMES, (n, m, k, w), strict=True)))
        return value if value > 0 else math.inf


def is_exceeded(sizes: Sequence[int], ratios: Sequence[float]) -> bool:
    """Return whether the ratios of cost to bound, at these ascending sizes, refute the bound."""
    last_steps = list(pairwise(zip(sizes, ratios, strict=True)))[-GROWING_STEPS:]
    growing = (b > a * (larger / size) ** _LEAST_GROWTH for (size, a), (larger, b) in last_steps)
    return sum(growing) == GROWING_STEPS and ratios[-1] > CONSTANT


def _value(node: ast.expr, sizes: dict[str, int]) -> float:
    match node:
        case ast.Constant(int() | float() as number):
            return float(number)
        case ast.Name(name):
            if name not in sizes:
                raise not_known("name", name, sizes)
            return float(sizes[name])
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            function, arguments = _OPERATORS[type(sign)], [left, right]
        case ast.Call(ast.Name(name), arguments, []):
            if name not in _FUNCTIONS:
                raise not_known("function", name, _FUNCTIONS)
            function = _FUNCTIONS[name]
        case _:
            raise InputError(f"cannot have {excerpt(ast.unparse(node))}; {_ADVICE}")
    numbers = [_value(each, sizes) for each in arguments]
    try:
        return function(*numbers)
    except OverflowError:
        return math.inf
    except (ValueError, ZeroDivisionError):
        return math.nan
