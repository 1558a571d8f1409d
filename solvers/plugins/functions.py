"""A user's Python function as a solver: on a `System`, or with `on_arrays` on the integer form."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import partial, update_wrapper
from typing import Any

from ..model.errors import InputError, excerpt
from ..model.numbers.exact import exact
from ..model.result import Result, Status
from ..model.solution import Solution
from ..model.solver import Solver, SolveSettings
from ..model.system import System, columns_of, system_of
from .failures import guarded
from .integer_form import Arrays, in_integer_form


class _OnArrays:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        update_wrapper(self, function, updated=())

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.function(*arguments, **options)


def on_arrays(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a solver that takes a system as NumPy arrays, and not as a `System`.

    Args:
        function: The solver. Its argument is a named tuple that Numba can take too, with `n`, `m`
            and the read-only arrays `left`, `right`, `bound`, `first`, `last`, `low` and `high`,
            which docs/own-solver.md explains. It returns `n` integers, or None for infeasible.

    Returns:
        The marked function, which can be given wherever a solver is named.

    >>> from fishburn.solvers import solve
    >>> @on_arrays
    ... def all_at_the_top(arrays):
    ...     return arrays.high[arrays.last]
    >>> solve(System([("x", "y", 0)], [0, 2, 5]), all_at_the_top).solution
    {'x': 5, 'y': 5}
    """
    return _OnArrays(function)


def function_solver(function: Callable[..., Any], options: Mapping[str, Any]) -> Solver:
    inner = function
    while isinstance(inner, partial):
        inner = inner.func
    _refuse_other_options(function, options)
    call = partial(function, **options) if options else function
    if isinstance(inner, _OnArrays):
        return guarded(in_integer_form(partial(_call_on_arrays, call)))
    return guarded(partial(_call_on_system, call))


def _refuse_other_options(function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # a function from native code has none
        return
    try:
        if options:
            signature.bind(None, **options)
    except TypeError as error:
        raise InputError(f"its options do not fit it: {error}") from None


def _call_on_arrays(function: Callable[[Arrays], Any], arrays: Arrays, _: SolveSettings) -> Result:
    answer = function(arrays)
    if isinstance(answer, Result):
        return answer
    return Result(Status.INFEASIBLE if answer is None else Status.FEASIBLE, answer)


def _call_on_system(
    function: Callable[[System], Any], system: System, settings: SolveSettings
) -> Result:
    if settings.off_the_clock is not nullcontext:
        # It is given a system whose tuples are built if it asks for them, and then at our cost.
        system = system_of(columns_of(system), settings.off_the_clock)
    answer = function(system)
    answer = as_result(answer)
    if not isinstance(answer.solution, dict | Solution | None):
        answer.solution = dict(answer.solution.items())  # it may work when it is read
    with settings.off_the_clock():
        result = _in_order(system, answer)
        del system, answer  # freeing its input takes time too
    return result


def as_result(answer: object) -> Result:
    """Read what a function on a `System` has returned."""
    if isinstance(answer, Result):
        return answer
    if answer is None or isinstance(answer, Mapping):
        return Result(Status.INFEASIBLE if answer is None else Status.FEASIBLE, answer)
    message = f"returned {excerpt(answer)}, not a mapping, None or a Result"
    if hasattr(answer, "__len__"):
        message += "; a solver that returns a list needs @on_arrays"
    return Result(Status.ERROR, message=message)


def _in_order(system: System, answer: Result) -> Result:
    solution = answer.solution
    if solution is None or (isinstance(solution, Solution) and solution.belongs_to(system)):
        return answer
    # In the order of the unknowns. Missing and foreign names stay as they are, to be judged.
    order = {name: solution[name] for name in system.unknowns if name in solution}
    answer.solution = {
        name: value if type(value) is int else exact(value)
        for name, value in (order | dict(solution.items())).items()
    }
    return answer
