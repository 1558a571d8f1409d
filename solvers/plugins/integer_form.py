"""The integer form, in which `on_arrays` functions, libraries and programs all get a system.

Each value is replaced by its level, and the solver answers in levels too.
"""

from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..model.errors import InputError, excerpt
from ..model.numbers.rationals import Array, integers
from ..model.result import Result, Status
from ..model.sets.grid import Grid
from ..model.solution import Solution
from ..model.solver import Solver, SolveSettings
from ..model.system import System, columns_of
from .failures import describe_exception


class Arrays(NamedTuple):
    """A system of `n` unknowns and `m` constraints, in integer form.

    Constraint `e` is `value[left[e]] - value[right[e]] <= bound[e]`. Unknown `v` takes the integers
    `low[s]..high[s]` for each `s` in `first[v]..last[v]`. All of these ranges include both ends.
    """

    n: int
    m: int
    left: Array
    right: Array
    bound: Array
    first: Array
    last: Array
    low: Array
    high: Array


# A solver for the integer form. The solution in its result comes from `checked_levels`.
# It may raise InputError to say how the user's code broke its contract.
IntegerSolver = Callable[[Arrays, SolveSettings], Result]


def in_integer_form(integer_solver: IntegerSolver) -> Solver:
    """Wrap a solver for the integer form as a solver for a `System`. Conversion is not timed."""

    def solve(system: System, settings: SolveSettings) -> Result:
        grid = Grid.of(columns_of(system))
        if grid.wide:
            return Result(Status.UNSUPPORTED, message="the values span more than 61 bits")
        try:
            arrays = _arrays(grid)
        except InputError as error:
            return Result(Status.UNSUPPORTED, message=str(error))
        try:
            result = integer_solver(arrays, settings)
        except InputError as error:
            return Result(Status.ERROR, message=describe_exception(error))
        levels: Any = result.solution
        result.solution = None if levels is None else Solution(system, levels)
        return result

    return solve


def _arrays(grid: Grid) -> Arrays:
    """Build the integer form from copies, since nothing stops native code from writing to it."""
    bound = np.clip(grid.bound, -grid.sets.span - 1, grid.sets.span)
    arrays = [grid.left.copy(), grid.right.copy(), bound, *grid.sets.as_windows(grid.n)]
    for array in arrays:
        array.flags.writeable = False
    return Arrays(grid.n, grid.m, *arrays)


def checked_levels(values: object, n: int) -> Any:
    """Return a solver's solution as an array, or None if it gave none.

    Raise InputError unless the solution is `n` integers.
    """
    if values is None:
        return None
    array = np.asarray(values)
    if array.shape != (n,):
        got = f"{len(array):,} values" if array.ndim == 1 else excerpt(values)
        raise InputError(
            f"returned {got}, but must return the {n:,} integers of a solution, or None"
        )
    if array.dtype.kind not in "iu":
        items: Any = values if isinstance(values, list | tuple) else array.tolist()
        for value in items:
            if isinstance(value, bool) or not isinstance(value, Real) or value % 1:
                raise InputError(f"returned {excerpt(value)}, which is not an integer")
        array = np.array([int(value) for value in items], object)
    return integers(array.copy())
