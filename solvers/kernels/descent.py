"""What the Fishburn solvers share: running a descent, and turning its log into a certificate."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.certificate import Certificate
from ..model.errors import InputError
from ..model.numbers.rationals import Array
from ..model.result import Result, Status
from ..model.sets.grid import Grid
from ..model.solution import Solution
from ..model.solver import SolveSettings
from ..model.system import System, columns_of
from .jit import Kernel, worth_compiling
from .parent_cycle import negative_parent_cycle

NO_LOG = np.empty(0, np.uint32)

_SHORT = 16  # steps up to which a walk down a cycle is the plainer proof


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
        first, last, _, top = grid.listed.ends(grid.n)
        return Assignment(grid.listed.low, first, last.copy(), top.copy())


# A descent writes the constraint behind each step into the log, for as long as there is room.
Descent = Callable[[Grid, Array], Outcome]


def answer(
    descent: Descent, system: System, settings: SolveSettings, by_value: bool = False
) -> Result:
    """For a descent that needs the sets `by_value`, listing them is a part of the encoding."""
    started = time.perf_counter()
    columns = columns_of(system)
    grid = Grid.of(columns)
    try:
        if by_value:
            grid.list_values()
    except InputError as error:
        return Result(Status.UNSUPPORTED, message=str(error))
    encode_s = time.perf_counter() - started
    outcome, steps = (
        traced(descent, grid) if settings.certificate else (descent(grid, NO_LOG), None)
    )
    solution = None if outcome.levels is None else Solution(system, outcome.levels)
    status = Status.INFEASIBLE if solution is None else Status.FEASIBLE
    certificate = None
    if steps is not None and outcome.cycle is not None:
        as_given = sum(columns.bounds.take(steps).tolist()) < 0
        certificate = Certificate(
            "infeasible", steps, kind="cycle" if as_given else "rounded-cycle"
        )
    elif steps is not None:
        certificate = Certificate(status.value, steps, solution)
    return Result(status, solution, certificate=certificate, work=outcome.work, encode_s=encode_s)


def traced(descent: Descent, grid: Grid) -> tuple[Outcome, Array]:
    """Run a descent, and return the steps that its answer rests on, or its cycle."""
    log = np.empty(16 * grid.n + 1024, np.uint32)
    outcome = descent(grid, log)
    cycle = outcome.cycle
    while cycle is None and outcome.steps > len(log):
        if outcome.levels is None and (cycle := _cycle_in(grid, log)) is not None:
            break
        room = outcome.steps if outcome.levels is not None else 16 * len(log)
        log = np.empty(min(room, outcome.steps), np.uint32)
        outcome = descent(grid, log)  # a descent is deterministic, so it can be run again
    if cycle is None:
        log = _trimmed(grid, log[: outcome.steps], feasible=outcome.levels is not None)
        if outcome.levels is None and len(log) > max(_SHORT, np.count_nonzero(np.bincount(log))):
            cycle = _cycle_in(grid, log)
    return outcome._replace(cycle=cycle), log if cycle is None else cycle


def _trimmed(grid: Grid, log: Array, feasible: bool) -> Array:
    needed = np.full(grid.n, feasible)
    if not feasible:
        needed[grid.left[log[-1]]] = True
    return steps_behind(grid.left, grid.right, log, needed)


def steps_behind(left: Array, right: Array, log: Array, needed: Array) -> Array:
    """Return the steps of a log that decide the last values of the unknowns marked as `needed`."""
    keep = np.zeros(len(log), np.bool_)
    _mark_needed.pick(worth_compiling(len(log)))(left, right, log, needed, keep)
    return log[keep]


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


def _cycle_in(grid: Grid, log: Array) -> Array | None:
    """A descent that takes the same steps again may be walking down a cycle that is a
    proof by itself. Such a cycle is among the constraints that last lowered each unknown."""
    latest = np.full(grid.n, -1)
    np.maximum.at(latest, grid.left[log], np.arange(len(log)))
    lowered = np.flatnonzero(latest >= 0)
    parents, parent = log[latest[lowered]], np.full(grid.n, len(lowered), np.uint32)
    parent[lowered] = np.arange(len(lowered))
    compiled = not grid.wide and worth_compiling(grid.n)
    cycle, _ = negative_parent_cycle(grid.only(parents).tightened(), parent, lowered, compiled)
    return None if cycle is None else parents[cycle]
