"""Running a user's Python function as a solver.

The function takes a `System`, or the integer form if it is marked with `on_arrays`.
"""

import inspect
from collections.abc import Callable, Mapping
from copy import copy
from functools import partial, update_wrapper
from numbers import Real
from typing import Any, Concatenate

import numpy as np
from numpy.typing import ArrayLike

from ..model.certificate import Certificate
from ..model.errors import InputError, excerpt
from ..model.numbers.exact import Number, exact
from ..model.result import Result, Status
from ..model.solution import Solution
from ..model.solver import NO_STOPWATCH, Solver, SolveSettings
from ..model.system import System, fill_caches
from .failures import guarded
from .integer_form import Arrays, checked_levels, in_integer_form


class _OnArrays:
    """A function that `on_arrays` has marked. Calling it calls the function unchanged."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        update_wrapper(self, function, updated=())

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.function(*arguments, **options)


def on_arrays(
    function: Callable[Concatenate[Arrays, ...], ArrayLike | Result | None],
) -> Callable[..., Any]:
    """Mark a function as a solver that takes NumPy arrays instead of a `System`.

    The function gets the system in integer form: the unknowns are numbered from 0, and the values
    are shifted and scaled to whole numbers from 0. Its answer is converted back. If those numbers
    would reach 2^61, the function is not called, and the result is `unsupported`.

    Args:
        function: The solver. Its argument is a named tuple, which Numba can also take, of `n`, `m`
            and seven read-only arrays. Constraint `e` is
            `value[left[e]] - value[right[e]] <= bound[e]`. Unknown `v` takes the integers
            `low[s]..high[s]` for each `s` in `first[v]..last[v]`, with all ends included. Options
            are passed as keyword arguments. The function returns the `n` integers of the greatest
            solution, None if the system is infeasible, or a `Result`.

    Returns:
        The marked function, which can be used wherever a solver is expected.

    >>> from fishburn.solvers import solve
    >>> @on_arrays
    ... def all_at_the_top(arrays):
    ...     return arrays.high[arrays.last]
    >>> solve(System([("x", "y", 0)], [0, 2, 5]), all_at_the_top).solution
    {'x': 5, 'y': 5}
    """
    return _OnArrays(function)


def function_solver(function: Callable[..., Any], options: Mapping[str, Any]) -> Solver:
    """Wrap a user's function as a solver, passing `options` to it as keyword arguments."""
    inner = function
    while isinstance(inner, partial):
        inner = inner.func
    _check_options(function, options)
    call = partial(function, **options) if options else function
    if isinstance(inner, _OnArrays):
        return in_integer_form(partial(_call_on_arrays, call))

    def solve(system: System, settings: SolveSettings) -> Result:
        if settings.stopwatch is not NO_STOPWATCH:
            fill_caches(system)  # building them is our work, and must not count against the solver
        return _call_on_system(call, system, settings)

    return solve


def _check_options(function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    """Raise InputError if the function's signature does not match the options."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # a function in native code may have no signature
        return
    try:
        if options:
            signature.bind(None, **options)
    except TypeError as error:
        raise InputError(f"the options do not match the function's parameters: {error}") from None


@guarded
def _call_on_arrays(
    function: Callable[[Arrays], Any], arrays: Arrays, settings: SolveSettings
) -> Result:
    with settings.stopwatch:
        answer = function(arrays)
    if not isinstance(answer, Result):
        answer = Result(Status.INFEASIBLE if answer is None else Status.FEASIBLE, answer)
    result = as_result(answer)
    result.solution = checked_levels(result.solution, arrays.n)
    return result


@guarded
def _call_on_system(
    function: Callable[[System], Any], system: System, settings: SolveSettings
) -> Result:
    with settings.stopwatch:
        answer = function(system)
        # A lazy mapping may do its solving when it is read, so read it while the clock runs.
        solution = answer.solution if isinstance(answer, Result) else answer
        if isinstance(solution, Mapping) and not isinstance(solution, dict | Solution):
            solution = dict(solution.items())
    result = as_result(answer)
    if result.solution is not None:
        result.solution = _exact_and_ordered(system, solution)
    return result


def as_result(answer: object) -> Result:
    """Return a function's answer as a new `Result`. It should be a mapping, None or a `Result`.

    A user can put anything into a `Result`, and may return the same one again. Our own code can
    read and change the copy that this returns. Only its `solution` is left unchecked.
    """
    if answer is None or isinstance(answer, Mapping):
        return Result(Status.INFEASIBLE if answer is None else Status.FEASIBLE, answer)
    if not isinstance(answer, Result):
        message = f"returned {excerpt(answer)}, not a mapping, None or a Result"
        if hasattr(answer, "__len__"):
            message += "; a solver that returns a list needs @on_arrays"
        return Result(Status.ERROR, message=message)
    result = copy(answer)
    result.status = Result(answer.status).status
    result.message = str(answer.message or "")
    result.details = str(answer.details or "")
    result.real_solution = _if_numbers(answer.real_solution)
    if answer.certificate is not None:
        result.certificate = _readable(answer.certificate)
    return result


def _readable(proof: object) -> Certificate:
    """Return a certificate that the checker can read, and rejects if `proof` is malformed.

    What stands in the place of the steps then becomes a single step, which is no constraint.
    """
    if not isinstance(proof, Certificate):
        return Certificate("", [excerpt(proof)])  # type: ignore[list-item]
    steps: Any = proof.steps
    if not isinstance(steps, np.ndarray) or steps.ndim != 1:
        steps = list(steps) if np.iterable(steps) else [excerpt(steps)]
    solution = _if_numbers(proof.solution)
    return Certificate(str(proof.status), steps, solution, str(proof.goal), str(proof.kind))


def _if_numbers(found: Any) -> Mapping[Any, Number] | None:
    """Return `found` if it is a mapping whose values are numbers, and otherwise None."""
    if isinstance(found, Solution):
        return found
    is_mapping = isinstance(found, Mapping)
    return found if is_mapping and all(isinstance(x, Real) for x in found.values()) else None


def _exact_and_ordered(system: System, solution: Any) -> Mapping[Any, Number]:
    """Make a solution's values exact numbers, and put them in the order of the unknowns."""
    if isinstance(solution, Solution) and solution.belongs_to(system):
        return solution
    given = dict(solution.items())
    # Missing names stay missing and extra names are kept, so that a later check can report them.
    order = {name: given[name] for name in system.unknowns if name in given}
    return {name: x if type(x) is int else exact(x) for name, x in (order | given).items()}
