"""The public function `solve`, which runs any solver for any goal."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from . import registry
from .diagnosis.conflict import Diagnosis
from .model.limits import positive_limit
from .model.numbers.exact import Number
from .model.result import Goal, Result, Status, checked_goal, with_diagnosis
from .model.solution import Solution
from .model.solver import Solver, SolveSettings
from .model.system import System, columns_of, system_of


def solve(
    system: System,
    solver: str | PathLike[str] | Callable[..., object] = registry.DEFAULT,
    goal: Goal = "greatest",
    *,
    certificate: bool = False,
    timeout: float | None = None,
    threads: int = 1,
    options: Mapping[str, object] | None = None,
) -> Result:
    """Solve a system, or find that it has no solution.

    Args:
        system: The system to solve.
        solver: The name of a built-in solver, the name of your own (such as `"mine.py:solve"`), or
            a function. The default is `"ordered"`, the fastest.
        goal: `"greatest"`, the default, gives the solution in which every unknown is as large as it
            can be, and `"least"` the opposite. With `"any"`, the solver may stop at the first
            solution that it finds.
        certificate: Whether to return a proof that `check` can verify. It is off by default. Only
            `ordered`, `scaling`, `tarjan`, `worklist` and `naive` prove every answer.
        timeout: The seconds that the solver may take, after which the status is `timeout`. By
            default there is no limit. Compiling is not interrupted, nor is a function or a library
            of your own; `bench` enforces a limit on any solver.
        threads: The threads that CP-SAT may use, 1 by default. With 0, CP-SAT chooses.
        options: The solver's own options, by name. By default there are none.

    Returns:
        A `Result`. An infeasible system raises no error: its result has the status `infeasible`
        and a `conflict`.

    Raises:
        InputError: The solver, the goal or an option is not known, or a limit is not positive.

    >>> solve(System([("x", "y", -1), ("y", "z", 3)], values=[0, 2, 5]))
    Result('feasible', {'x': 2, 'y': 5, 'z': 5})
    """
    columns_of(system)  # This raises InputError if `system` is not a System.
    checked_goal(goal)
    timeout = None if timeout is None else positive_limit("timeout", timeout)
    threads = threads and positive_limit("threads", threads, whole=True)  # 0 lets CP-SAT choose
    function = registry.find(registry.Choice.of({"use": solver, "options": options}))
    settings = SolveSettings(goal == "any", certificate, timeout, threads)
    return diagnosed(solve_for_goal(function, system, goal, settings), system)


def diagnosed(result: Result, system: System) -> Result:
    """Return the result. If it is infeasible, first attach a diagnosis that can say why."""
    infeasible = result.status == Status.INFEASIBLE
    return with_diagnosis(result, Diagnosis(columns_of(system))) if infeasible else result


def solve_for_goal(solver: Solver, system: System, goal: str, settings: SolveSettings) -> Result:
    """Run a solver for a goal.

    Solvers only find the greatest solution. For the least, the solver gets the system with every
    unknown negated, and its answer is negated back.
    """
    if goal != "least":
        return solver(system, settings)
    mirror = system_of(columns_of(system).mirrored())
    result = solver(mirror, settings)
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
