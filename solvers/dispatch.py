"""`solve`: one entry for every solver and every goal."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from . import registry
from .diagnosis.conflict import Diagnosis
from .model.limits import positive_limit
from .model.numbers.exact import Number
from .model.result import Result, Status, checked_goal, with_blame
from .model.solution import Solution
from .model.solver import Solver, SolveSettings
from .model.system import System, columns_of, system_of


def solve(
    system: System,
    solver: str | Callable[[System], Any] = registry.DEFAULT,
    goal: str = "greatest",
    *,
    certificate: bool = False,
    timeout: float | None = None,
    threads: int = 1,
    options: Mapping[str, Any] | None = None,
) -> Result:
    """Find the `"greatest"`, the `"least"` or `"any"` solution, or that there is none.

    `solver` is a name or a function. With `certificate`, the Fishburn solvers also prove their
    answer. `timeout`, in seconds, and `threads` go to the back ends that take them, and `options`
    to the solver.

    >>> solve(System([("x", "y", -1), ("y", "z", 3)], values=[0, 2, 5]))
    Result('feasible', {'x': 2, 'y': 5, 'z': 5})
    """
    columns_of(system)
    checked_goal(goal)
    timeout = None if timeout is None else positive_limit("timeout", timeout)
    threads = threads and positive_limit("threads", threads, whole=True)  # 0 lets CP-SAT choose
    function = registry.find(registry.Choice.of({"use": solver, "options": options}))
    settings = SolveSettings(goal == "any", certificate, timeout, threads)
    return diagnosed(solve_for_goal(function, system, goal, settings), system)


def diagnosed(result: Result, system: System) -> Result:
    """An infeasible result that can say why."""
    infeasible = result.status == Status.INFEASIBLE
    return with_blame(result, Diagnosis(columns_of(system))) if infeasible else result


def solve_for_goal(solver: Solver, system: System, goal: str, settings: SolveSettings) -> Result:
    """Run a solver, on the mirrored system if the goal is the least solution."""
    if goal != "least":
        return solver(system, settings)
    with settings.off_the_clock():
        mirror = system_of(columns_of(system).mirrored())
    result = solver(mirror, settings)
    with settings.off_the_clock():
        result.solution = _negated(system, result.solution)
        result.real_solution = _negated(system, result.real_solution)
        if (proof := result.certificate) is not None:
            solution = _negated(system, proof.solution)
            result.certificate = replace(proof, goal=goal, solution=solution)
    return result


def _negated(system: System, found: Mapping[Any, Number] | None) -> Mapping[Any, Number] | None:
    if isinstance(found, Solution):
        return found.mirrored(system)
    return None if found is None else {name: -value for name, value in found.items()}
