"""`solve`: one entry for every solver and every goal."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from . import registry
from .conflict import Diagnosis
from .model.errors import InputError, excerpt, not_known
from .model.numbers import Number
from .model.result import GOALS, Result, Status, with_blame
from .model.solution import Solution
from .model.system import System, columns_of, system_of
from .request import Request


def solve(
    system: System,
    solver: str | Callable[[System], Any] = registry.DEFAULT,
    goal: str = "greatest",
    *,
    certificate: bool = False,
    timeout: float | None = None,
    threads: int = 1,
) -> Result:
    """Find the `"greatest"`, the `"least"` or `"any"` solution, or that there is none.

    `solver` is a name or a function. With `certificate`, the Fishburn solvers also prove their
    answer. `timeout`, in seconds, and `threads` go to the back ends that take them.

    >>> solve(System([("x", "y", -1), ("y", "z", 3)], values=[0, 2, 5]))
    Result('feasible', {'x': 2, 'y': 5, 'z': 5})
    """
    columns_of(system)
    if goal not in GOALS:
        raise not_known("goal", goal, GOALS)
    if timeout is not None and not timeout > 0:
        raise InputError(f"timeout: {excerpt(timeout)} is not a positive number of seconds")
    if callable(solver):
        from .plugin import adapt

        function = adapt(solver)
    else:
        function = registry.find(str(solver))
    return pursue(function, system, goal, Request(goal == "any", certificate, timeout, threads))


def pursue(function: registry.Solver, system: System, goal: str, request: Request) -> Result:
    """Run a solver that has been found already."""
    columns = columns_of(system)
    if goal != "least":
        result = function(system, request)
    else:
        result = function(system_of(columns.mirrored()), request)
        result.solution = _negated(system, result.solution)
        result.real_solution = _negated(system, result.real_solution)
        if (proof := result.certificate) is not None:
            result.certificate = replace(
                proof, goal=goal, solution=_negated(system, proof.solution)
            )
    return with_blame(result, Diagnosis(columns)) if result.status == Status.INFEASIBLE else result


def _negated(system: System, found: Mapping[Any, Number] | None) -> Mapping[Any, Number] | None:
    if isinstance(found, Solution):
        return found.mirrored(system)
    return None if found is None else {name: -value for name, value in found.items()}
