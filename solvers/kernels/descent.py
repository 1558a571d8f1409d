"""What the Fishburn solvers share: running a descent, and turning its log into a certificate."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.certificate import Certificate
from ..model.columns import Columns
from ..model.grid import Grid
from ..model.rationals import Array
from ..model.result import Result, Status
from ..model.solution import Solution
from ..model.solver import SolveSettings
from ..model.system import System, columns_of
from .jit import Kernel, worth_compiling

NO_LOG = np.empty(0, np.uint32)


class Outcome(NamedTuple):
    levels: Array | None  # None if infeasible
    work: int
    steps: int  # lowerings, and the failing one if there is one
    cycle: Array | None = None  # constraints that were shown infeasible without a walk down


class Assignment(NamedTuple):
    """The paper's letters: unknown `i` holds `s[i] = d[p[i]]`, and its `d_1` is `d[first[i]]`."""

    d: Array
    first: Array
    p: Array
    s: Array

    @staticmethod
    def at_the_top(grid: Grid) -> "Assignment":
        d, (first, last) = grid.sets.points, grid.sets.ends(grid.n)
        return Assignment(d, first, last.copy(), d[last])


# A descent writes the constraint behind each step into the log, for as long as there is room.
Descent = Callable[[Grid, Array], Outcome]


def answer(
    descent: Descent, system: System, settings: SolveSettings, walk_down: Descent | None = None
) -> Result:
    """A descent that can stop at a cycle comes with `walk_down`, one that never does."""
    started = time.perf_counter()
    columns = columns_of(system)
    grid = Grid.of(columns)
    encode_s = time.perf_counter() - started
    outcome, steps = (
        traced(descent, grid) if settings.certificate else (descent(grid, NO_LOG), None)
    )
    solution = None if outcome.levels is None else Solution(system, outcome.levels)
    status = Status.INFEASIBLE if solution is None else Status.FEASIBLE
    certificate = None
    if steps is not None and outcome.cycle is not None:
        certificate = _from_cycle(columns, steps, walk_down or descent)
    elif steps is not None:
        certificate = Certificate(status.value, steps, solution)
    return Result(status, solution, certificate=certificate, work=outcome.work, encode_s=encode_s)


def traced(descent: Descent, grid: Grid) -> tuple[Outcome, Array]:
    """Run a descent, and return the steps that its answer rests on, or its cycle."""
    log = np.empty(16 * grid.n + 1024, np.uint32)
    outcome = descent(grid, log)
    if outcome.cycle is not None:
        return outcome, outcome.cycle
    if outcome.steps > len(log):  # the descent is deterministic, so now the size is known
        log = np.empty(outcome.steps, np.uint32)
        outcome = descent(grid, log)
    log = log[: outcome.steps]
    needed = np.full(grid.n, outcome.levels is not None)
    if outcome.levels is None:
        needed[grid.left[log[-1]]] = True
    keep = np.zeros(len(log), np.bool_)
    _mark_needed.pick(worth_compiling(len(log)))(grid.left, grid.right, log, needed, keep)
    return outcome, log[keep]


@Kernel
def _mark_needed(left: Array, right: Array, log: Array, needed: Array, keep: Array) -> None:
    """A step's outcome depends only on the last earlier step that lowered its right side."""
    for step in range(len(log) - 1, -1, -1):
        x, y = left[log[step]], right[log[step]]
        if needed[x]:
            keep[step] = True
            needed[x] = False
            needed[y] = True
            if x == y:  # a self-loop that lowers anything is a contradiction by itself
                keep[step + 1 :] = False
                return


def _from_cycle(columns: Columns, cycle: Array, descend: Descent) -> Certificate:
    if sum(columns.bounds.take(cycle).tolist()) < 0:
        return Certificate("infeasible", cycle, kind="cycle")
    # The cycle is negative only once its bounds are rounded to the grid, and the checker takes
    # bounds as given. So walk down it after all.
    return Certificate("infeasible", cycle[traced(descend, Grid.of(columns.subsystem(cycle)))[1]])
