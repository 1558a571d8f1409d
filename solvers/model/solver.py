"""The interface of a solver: a function `solve(system, settings) -> Result`.

A solver looks for the greatest solution only. For the least solution, `dispatch.solve_for_goal`
gives it the system with every unknown negated, and negates the answer.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from .result import Result
from .system import System

NO_STOPWATCH = nullcontext()


@dataclass(frozen=True)
class SolveSettings:
    any_solution: bool = False  # the solver may stop at the first solution
    certificate: bool = False  # the solver should prove its answer, if it can
    timeout: float | None = None  # seconds, for back ends that can stop themselves
    threads: int = 1
    # The harness measures time and memory only inside `with settings.stopwatch:`. That block holds
    # the call of the solver itself. Preparing its input comes before, and converting its answer
    # comes after.
    stopwatch: AbstractContextManager[object] = NO_STOPWATCH


Solver = Callable[[System, SolveSettings], Result]


def timed_as_a_whole(solver: Solver) -> Solver:
    """Wrap a solver that takes a `System` as it is, so that all of its work is measured."""

    def solve(system: System, settings: SolveSettings) -> Result:
        with settings.stopwatch:
            return solver(system, settings)

    return solve
