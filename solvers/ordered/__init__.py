"""Fishburn's algorithm with the order of the lowerings chosen for speed. The default solver.

Any order reaches the same greatest solution. This one has two phases:

1. Sweep the constraint arrays while the number of lowerings falls or soars. Most systems settle
   here, in less time than building adjacency lists would take. If the lowerings fail to fade, look
   for a negative cycle. If only a few are left, follow them with a queue.
2. Index the constraints and propagate from the unknowns that moved, in topological order of the
   tight constraints (after Goldberg and Radzik) and on through whatever else falls, looking now and
   then for a negative cycle.

The work stays within O(n + km). There are at most `MAX_SWEEPS` sweeps, each with at most one search
for a cycle, and the queue makes O(m) visits. In phase 2 an unknown is scanned only after it was
lowered, so scans visit at most km constraints. Ordering may spend one visit a constraint and then a
fixed share of what scans spend; past that, passes are first in, first out. Cycles are looked for
each time that the work trebles.
"""

import numpy as np

from ..kernels.adjacency import Constraints
from ..kernels.descent import Outcome, answer
from ..kernels.jit import worth_compiling
from ..kernels.lowering import SETTLED, UNFINISHED, State
from ..kernels.parent_cycle import cycle_through
from ..kernels.rounding import prepare
from ..model.numbers.rationals import Array
from ..model.result import Result
from ..model.sets.grid import Grid
from ..model.solver import SolveSettings
from ..model.system import System
from .passes import NEVER_ORDER, propagate
from .scratch import PARENT, scratch_for
from .sweeps import sweep_while_it_pays

STALLS = 3  # sweeps that may fail to gain before phase 2 takes over
ORDERING_ALLOWANCE = 1  # visits a constraint that ordering may spend in advance


def solve(system: System, settings: SolveSettings) -> Result:
    return answer(descend, system, settings)


def descend(grid: Grid, log: Array) -> Outcome:
    compiled = not grid.wide and worth_compiling(20 * (grid.n + grid.m))
    rounding, levels = prepare(grid, compiled)
    state = State(levels, rounding, log)
    if (k := grid.sets.k) <= 3:
        # An unknown falls at most twice, so a plain queue is quick. Ordering cannot save what it
        # costs, and a sweep that stalls is less likely to be followed by one that settles.
        stalls, allowance = STALLS - 1, NEVER_ORDER
    else:
        stalls, allowance = STALLS, ORDERING_ALLOWANCE * grid.m

    scratch, constraints = scratch_for(grid.n), Constraints(grid.left, grid.right, grid.bound)
    links = np.empty(grid.m, np.uint32)  # from NumPy, whose large pages are far cheaper to touch
    sweep = sweep_while_it_pays.pick(compiled)
    ended, work, steps, waiting = sweep(constraints, state, scratch, links, stalls, min(k, 2**30))
    if ended == UNFINISHED:
        ended, more, steps = propagate(grid, state, scratch, waiting, steps, allowance, compiled)
        work += more
    if ended >= 0:
        return Outcome(None, work, steps, cycle_through(grid, scratch[PARENT], ended, compiled))
    return Outcome(levels if ended == SETTLED else None, work, steps)
