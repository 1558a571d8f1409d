"""Running a user's Python function as a solver.

The function takes a `System`, or the integer form if it is marked with `on_arrays`.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import partial, update_wrapper
from typing import Any, Concatenate

from numpy.typing import ArrayLike

from ..model.errors import InputError, excerpt
from ..model.numbers.exact import exact
from ..model.result import Result, Status
from ..model.solution import Solution
from ..model.solver import NO_STOPWATCH, Solver, SolveSettings
from ..model.system import System, fill_caches
from .failures import guarded
from .integer_form import Arrays, in_integer_form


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
        return guarded(in_integer_form(partial(_call_on_arrays, call)))
    return guarded(partial(_call_on_system, call))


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


def _call_on_arrays(
    function: Callable[[Arrays], Any], arrays: Arrays, settings: SolveSettings
) -> Result:
    with settings.stopwatch:
        answer = function(arrays)
    if isinstance(answer, Result):
        return answer
    return Result(Status.INFEASIBLE if answer is None else Status.FEASIBLE, answer)


def _call_on_system(
    function: Callable[[System], Any], system: System, settings: SolveSettings
) -> Result:
    if settings.stopwatch is not NO_STOPWATCH:
        fill_caches(system)  # building them is our work, and must not count against the solver
    with settings.stopwatch:
        answer = as_result(function(system))
        if not isinstance(answer.solution, dict | Solution | None):
            # A lazy mapping may do its solving when it is read, so read it while the clock runs.
            answer.solution = dict(answer.solution.items())
    return _with_exact_ordered_solution(system, answer)


def as_result(answer: object) -> Result:
    """Return a function's answer as a `Result`. It should be a mapping, None or a `Result`."""
    if isinstance(answer, Result):
        return answer
    if answer is None or isinstance(answer, Mapping):
        return Result(Status.INFEASIBLE if answer is None else Status.FEASIBLE, answer)
    message = f"returned {excerpt(answer)}, not a mapping, None or a Result"
    if hasattr(answer, "__len__"):
        message += "; a solver that returns a list needs @on_arrays"
    return Result(Status.ERROR, message=message)


def _with_exact_ordered_solution(system: System, answer: Result) -> Result:
    """Make the solution's values exact numbers, and put them in the order of the unknowns."""
    solution = answer.solution
    if solution is None or (isinstance(solution, Solution) and solution.belongs_to(system)):
        return answer
    # Missing names stay missing and extra names are kept, so that a later check can report them.
    order = {name: solution[name] for name in system.unknowns if name in solution}
    answer.solution = {
        name: value if type(value) is int else exact(value)
        for name, value in (order | dict(solution.items())).items()
    }
    return answer
