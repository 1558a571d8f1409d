"""What the variants of Fishburn's algorithm share: running one, and building its certificate.

A descent is one run of such a variant. It starts every unknown at its top level, and lowers
unknowns until all constraints hold or the system is shown to be infeasible. A step is one lowering,
and the log is an array with the constraint that caused each step. A certificate is either the steps
that the answer depends on, for the checker to replay, or a negative cycle.
"""

import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.certificate import Certificate
from ..model.errors import InputError
from ..model.interrupting import interruptibly
from ..model.numbers.rationals import Array
from ..model.result import Result, Status
from ..model.sets.grid import Grid
from ..model.solution import Solution
from ..model.solver import SolveSettings
from ..model.system import System, columns_of
from .deadline import OutOfTime, seconds_left, within
from .jit import Kernel
from .parent_cycle import negative_parent_cycle

NO_LOG = np.empty(0, np.uint32)  # a log with no room, for when no certificate is wanted

Tally = tuple[bool, int, int]  # whether the system is feasible, the visits and the lowerings

QUICK_VISITS = 10**9  # Compiled code makes this many in about a second.
_SHORT_REPLAY = 16  # a replay of up to this many steps is a plainer proof than a cycle
_LOG_PER_UNKNOWN, _LEAST_LOG = 16, 1024  # the steps that a first log has room for
_LOG_GROWTH = 16  # the log of an infeasible system grows by this factor at a time


class Descended(NamedTuple):
    """How a descent ended."""

    levels: Array | None  # the greatest solution, or None if the system is infeasible
    work: int  # the number of constraint visits
    steps: int  # the number of lowerings, counting a last one that found no value left
    cycle: Array | None = None  # the constraints of a negative cycle, if one was found


class Assignment(NamedTuple):
    """The present value of each unknown, in the letters of the paper that `naive` cites.

    `d` lists the levels of the sets, each set in ascending order. Unknown `i` is at position `p[i]`
    of `d`, so its level is `s[i] = d[p[i]]`. Its lowest level, the paper's `d_1`, is `d[first[i]]`.
    """

    d: Array
    first: Array
    p: Array
    s: Array

    @staticmethod
    def at_the_top(grid: Grid) -> "Assignment":
        """Return the assignment that gives each unknown the top level of its set."""
        first, last, _, top = grid.listed.ends(grid.n)
        return Assignment(grid.listed.low, first, last.copy(), top.copy())


# A descent takes the grid and the log. Once the log is full, it goes on without logging.
Descent = Callable[[Grid, Array], Descended]


def may_be_stopped(most_visits: int) -> bool:
    """Return whether `run_published` may change the bounds of a job with this much work."""
    return most_visits >= QUICK_VISITS or seconds_left() < math.inf


def run_published(
    kernel: Callable[[], Tally], most_visits: int, bounds: Array, fatal_bound: int
) -> Tally:
    """Run a published algorithm, which never pauses, so that Ctrl-C or a time limit can end it.

    Either sets all of `bounds`, which must be the kernel's own copy, to a `fatal_bound` that makes
    the kernel return at its next step. Its answer is then thrown away.
    """
    if not may_be_stopped(most_visits):
        return kernel()
    stopped = threading.Event()

    def stop() -> None:
        stopped.set()
        bounds.fill(fatal_bound)

    alarm = threading.Timer(seconds_left(), stop)
    try:
        if alarm.interval < math.inf:
            alarm.start()
        tally = interruptibly(kernel, stop)
    finally:
        alarm.cancel()
    if stopped.is_set():
        raise OutOfTime
    return tally


def solve_by_descent(
    descent: Descent, system: System, settings: SolveSettings, by_value: bool = False
) -> Result:
    """Encode the system, run the descent, and add a certificate if the settings ask for one.

    `by_value` says that the descent needs every value of the sets listed. Listing them then counts
    as encoding time, and the status is `unsupported` if there are too many.
    """
    return within(settings.timeout, lambda: _solved(descent, system, settings, by_value))


def _solved(descent: Descent, system: System, settings: SolveSettings, by_value: bool) -> Result:
    started = time.perf_counter()
    columns = columns_of(system)
    grid = Grid.of(columns)
    try:
        if by_value:
            grid.list_values()
    except InputError as error:
        return Result(Status.UNSUPPORTED, message=str(error))
    encode_s = time.perf_counter() - started
    if settings.certificate:
        outcome, steps = descend_with_proof(descent, grid)
    else:
        outcome, steps = descent(grid, NO_LOG), None
    solution = None if outcome.levels is None else Solution(system, outcome.levels)
    status = Status.INFEASIBLE if solution is None else Status.FEASIBLE
    certificate = None
    if steps is not None and outcome.cycle is not None:
        # The cycle is negative with rounded bounds, but perhaps not with the bounds as given.
        negative_as_given = sum(columns.bounds.take(steps).tolist()) < 0
        kind = "cycle" if negative_as_given else "rounded-cycle"
        certificate = Certificate("infeasible", steps, kind=kind)
    elif steps is not None:
        certificate = Certificate(status.value, steps, solution)
    return Result(status, solution, certificate=certificate, work=outcome.work, encode_s=encode_s)


def descend_with_proof(descent: Descent, grid: Grid) -> tuple[Descended, Array]:
    """Run a descent with a log. Return its outcome, and the constraints that prove the answer.

    These constraints form a negative cycle if `outcome.cycle` is set. Otherwise they are the steps
    that the answer depends on, in the order in which they were taken.
    """
    log = np.empty(_LOG_PER_UNKNOWN * grid.n + _LEAST_LOG, np.uint32)
    outcome = descent(grid, log)
    # If the log overflowed, repeat the descent with a longer log. For an infeasible system the log
    # grows in stages, since its beginning may be enough to show a negative cycle. A repeat may have
    # turned to compiled code, and then takes other steps, so nothing is kept from the run before.
    while outcome.cycle is None and outcome.steps > len(log):
        if outcome.levels is None and (cycle := _cycle_in(grid, log)) is not None:
            return outcome._replace(cycle=cycle), cycle
        room = outcome.steps if outcome.levels is not None else _LOG_GROWTH * len(log)
        log = np.empty(min(room, outcome.steps), np.uint32)
        outcome = descent(grid, log)
    if outcome.cycle is None:
        log = _trimmed(grid, log[: outcome.steps], feasible=outcome.levels is not None)
        if outcome.levels is None and len(log) > _SHORT_REPLAY:
            distinct_constraints = np.count_nonzero(np.bincount(log))
            if len(log) > distinct_constraints:
                outcome = outcome._replace(cycle=_cycle_in(grid, log))
    return outcome, log if outcome.cycle is None else outcome.cycle


def _trimmed(grid: Grid, log: Array, feasible: bool) -> Array:
    """Drop the steps that the answer does not depend on.

    A solution depends on every unknown. Infeasibility depends only on the unknown that ran out of
    values in the last step.
    """
    needed = np.full(grid.n, feasible)
    if not feasible:
        needed[grid.left[log[-1]]] = True
    return steps_behind(grid.left, grid.right, log, needed)


def steps_behind(left: Array, right: Array, log: Array, needed: Array) -> Array:
    """Return the steps of a log that decide the final values of the unknowns marked in `needed`.

    `needed` has one flag for each unknown, and is overwritten.
    """
    keep = np.zeros(len(log), np.bool_)
    _mark_needed.for_job(len(log))(left, right, log, needed, keep)
    return log[keep]


@Kernel
def _mark_needed(left: Array, right: Array, log: Array, needed: Array, keep: Array) -> None:
    """Go through the log backwards, and set `keep` for each step that is needed.

    The result of a step depends only on the last earlier step that lowered its right side.
    """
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
    """Return the constraints of a negative cycle that the log shows, or None.

    A descent that uses the same constraints again and again may be going round a negative cycle,
    which proves infeasibility by itself. The search looks among the constraints that last lowered
    each unknown, with their bounds rounded down by `Grid.tightened`.
    """
    latest = np.full(grid.n, -1)  # the last step that lowered each unknown
    np.maximum.at(latest, grid.left[log], np.arange(len(log)))
    lowered = np.flatnonzero(latest >= 0)
    parents = log[latest[lowered]]
    # The search sees only the constraints in `parents`, so `parent` holds positions in that array.
    parent = np.full(grid.n, len(lowered), np.uint32)
    parent[lowered] = np.arange(len(lowered))
    cycle = negative_parent_cycle(grid.only(parents).tightened(), parent, lowered)
    return None if cycle is None else parents[cycle]
