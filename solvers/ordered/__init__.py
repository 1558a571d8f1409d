"""The default solver: Fishburn's algorithm, with the order of the lowerings chosen for speed.

Every order reaches the same greatest solution. This solver has three phases:

1. `sweeps` goes over the constraint arrays again and again, as long as the number of lowerings in a
   sweep shrinks or grows quickly. Most systems are solved here, in less time than building
   adjacency lists would take. If the number stays about the same, it looks for a negative cycle.
   If only a few lowerings are left, `stragglers` finishes them with a queue. Until compiling
   repays its cost, `array_sweeps` does this phase in NumPy.
2. `passes` builds adjacency lists and scans the unknowns that were lowered. A pass takes them in
   topological order of the tight constraints (after Goldberg and Radzik), and goes on to any other
   unknown that it lowers. Now and then it looks for a negative cycle.
3. If the passes have done far more work than usual, they take turns with `scaling`, and each turn
   is twice as long as the one before. Both lower the same unknowns, so either may finish.

The work stays within O(n + km). There are at most `MAX_SWEEPS` sweeps, each with at most one search
for a cycle, and the queue makes O(m) visits. In phase 2 an unknown is scanned only after it was
lowered, so the scans make at most km visits. Finding the topological order may cost m visits plus a
fixed share of the scans' visits; beyond that budget, a pass is first in, first out. Phase 2 looks
for a cycle each time that the scans' visits have trebled. Phase 3 gives `scaling` a fixed
multiple of the passes' visits, so `ordered` keeps the bounds of both.

The `kernels` package defines the words level, ceiling, visit and scan, and `passes` defines tight.
"""

import math

import numpy as np

from ..kernels.adjacency import Constraints
from ..kernels.descent import Descended, solve_by_descent
from ..kernels.lowering import OVER_BUDGET, SETTLED, UNFINISHED, State
from ..kernels.parent_cycle import cycle_through
from ..kernels.rounding import choose_rounding, level_type
from ..model.numbers.rationals import Array
from ..model.result import Result
from ..model.sets.grid import Grid
from ..model.solver import SolveSettings
from ..model.system import System
from ..scaling import Scaling
from .array_sweeps import sweep_in_numpy
from .passes import NEVER_ORDER, propagate
from .scratch import PARENT, WAITING, scratch_for
from .sweeps import sweep_while_it_pays

STALLS = 3  # phase 2 takes over after this many sweeps that make too little progress
ORDERING_ALLOWANCE = 1  # the initial budget for topological ordering, in visits per constraint
NUMPY_FROM = 3000  # a system is small if it has fewer unknowns and fewer constraints than this
TYPICAL_VISITS = 10  # what the sweeps usually cost for each unknown and constraint
LARGE_K = 2**30
FEW_VALUES = 3  # with at most this many, an unknown is lowered so seldom that order matters little
MANY_VALUES = 256  # with at most this many, the passes cannot take much longer than `scaling` would
PASSES_FIRST = 24  # their first turn, in visits for each unknown and constraint
SCALING_SHARE = 16  # a turn of `scaling` is this many times as long


def solve(system: System, settings: SolveSettings) -> Result:
    return solve_by_descent(descend, system, settings)


def is_small(grid: Grid) -> bool:
    """Return whether the system is cheap enough to sweep in the interpreter, without NumPy."""
    return max(grid.n, grid.m) < NUMPY_FROM


def descend(grid: Grid, log: Array) -> Descended:
    """Run phase 1, and then phase 2 if the system is still undecided."""
    sweeps, form = sweep_while_it_pays, level_type(grid)
    if is_small(grid) or grid.wide:
        sweeps.charge(TYPICAL_VISITS * (grid.n + grid.m), form)
        return _by_kernel(grid, log, compiled=not grid.wide and sweeps.repays(form))
    # The compiled sweeps are so much faster that they may as well start from the top again.
    outcome = None if sweeps.repays(form) else _by_numpy(grid, log)
    return outcome or _by_kernel(grid, log, compiled=True)


def _by_kernel(grid: Grid, log: Array, compiled: bool) -> Descended:
    rounding, levels = choose_rounding(grid, compiled)
    state = State(levels, rounding, log)
    # With few values, a sweep that stalls is less likely to be followed by one that finishes.
    stalls = STALLS - 1 if grid.sets.k <= FEW_VALUES else STALLS
    constraints = Constraints(grid.left, grid.right, grid.bound)
    scratch = scratch_for(grid.n)
    # This is allocated outside the kernel, because NumPy's large pages are far cheaper to touch.
    links = np.empty(grid.m, np.uint32)
    # The sweeps use k only in a rule of thumb, where the cap keeps k * n within 64 bits.
    capped_k = min(grid.sets.k, LARGE_K)
    sweep = sweep_while_it_pays.pick(compiled, level_type(grid))
    progress = sweep(constraints, state, scratch, links, stalls, capped_k)
    return _finished(grid, state, scratch, *progress)


def _by_numpy(grid: Grid, log: Array) -> Descended | None:
    rounding, levels = choose_rounding(grid, compiled=False)
    state = State(levels, rounding, log)
    scratch = scratch_for(grid.n)
    if (progress := sweep_in_numpy(grid, state, scratch[PARENT])) is None:
        return None
    ending, work, steps, waiting = progress
    scratch[WAITING, : len(waiting)] = waiting
    return _finished(grid, state, scratch, ending, work, steps, len(waiting))


def _finished(
    grid: Grid, state: State, scratch: Array, ending: int, work: int, steps: int, waiting: int
) -> Descended:
    """Return the outcome after phase 1, running the other phases first if that is needed."""
    allowance = NEVER_ORDER if grid.sets.k <= FEW_VALUES else ORDERING_ALLOWANCE * grid.m
    budget = PASSES_FIRST * (grid.n + grid.m) if grid.sets.k > MANY_VALUES else math.inf
    scaling = None
    while ending in (UNFINISHED, OVER_BUDGET):
        state, ending, more, steps = propagate(
            grid, state, scratch, waiting, steps, allowance, budget
        )
        work += more
        if ending == OVER_BUDGET:
            scaling = scaling or Scaling(grid, state.levels)
            work -= scaling.visits
            state, ending, steps = scaling.take_turn(state, steps, SCALING_SHARE * budget)
            work += scaling.visits
            if scaling.cycle is not None:
                return Descended(None, work, steps, scaling.cycle)
            # The passes cannot know which unknowns `scaling` has lowered.
            scratch[WAITING], waiting, budget = np.arange(grid.n), grid.n, 2 * budget
    if ending >= 0:  # the number of an unknown on a negative cycle
        return Descended(None, work, steps, cycle_through(grid, scratch[PARENT], ending))
    return Descended(state.levels if ending == SETTLED else None, work, steps)
