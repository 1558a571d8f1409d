"""Fishburn's algorithm with the order of the lowerings chosen for speed. The default solver.

Any order reaches the same greatest solution. This one has two phases:

1. Sweep the constraint arrays while the number of lowerings keeps falling. Most systems settle
   here, in less time than building adjacency lists would take.
2. Index the constraints and propagate from the unknowns that moved, in topological order of the
   tight constraints (after Goldberg and Radzik), looking now and then for a negative cycle.

The work stays within O(n + km). There are at most `MAX_SWEEPS` sweeps. An unknown is scanned only
after it was lowered, so scans visit at most km constraints. Ordering may spend one visit a
constraint and then a fixed share of what scans spend; past that, passes are first-in-first-out.
Cycles are looked for each time that the work trebles.
"""

import numpy as np

from ..descent import Outcome, answer
from ..jit import worth_compiling
from ..model.grid import Grid
from ..model.rationals import Array
from ..model.result import Result
from ..model.system import System
from ..request import Request
from .passes import propagate
from .rounding import SETTLED, UNFINISHED, prepare
from .sweeps import sweep_while_it_pays

STALLS = 3  # sweeps that may fail to gain before phase 2 takes over
ORDERING_ALLOWANCE = 1  # visits a constraint that ordering may spend in advance


def solve(system: System, request: Request) -> Result:
    return answer(descend, system, request)


def descend(grid: Grid, log: Array) -> Outcome:
    compiled = not grid.wide and worth_compiling(20 * (grid.n + grid.m))
    rounding, levels = prepare(grid, compiled)
    # Where an unknown falls at most twice a queue is quick: ordering cannot save what it costs,
    # and stalled sweeps are a poorer gamble.
    few_values = grid.sets.k <= 3
    stalls = STALLS - few_values
    allowance = -grid.sets.k * grid.m if few_values else ORDERING_ALLOWANCE * grid.m

    stamp = np.zeros(grid.n, np.uint8)
    state, sweeps, work, steps = sweep_while_it_pays.pick(compiled)(
        grid.left, grid.right, grid.bound, levels, rounding, log, stamp, stalls
    )
    if state != UNFINISHED:
        return Outcome(levels if state == SETTLED else None, work, steps)
    outcome = propagate(grid, levels, rounding, log, stamp == sweeps, steps, allowance, compiled)
    return outcome._replace(work=outcome.work + work)
