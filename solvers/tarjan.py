"""A queue with Tarjan's subtree disassembly, the strongest general method known for the reals.

Over finite sets it differs in one thing: an unknown that was rounded across a gap is tight to no
constraint, and hangs from the root. It has the adjacency lists of `worklist`, and the rounding and
the narrow levels of `ordered`, so that the three differ only in their order of scanning.
"""

import numpy as np

from .kernels.adjacency import lists_by
from .kernels.descent import Outcome, answer
from .kernels.jit import worth_compiling
from .kernels.lowering import State
from .kernels.rounding import prepare
from .kernels.tight_tree import SETTLED, all_under_the_root, cycle_closed_by, scan
from .model.numbers.rationals import Array
from .model.result import Result
from .model.sets.grid import Grid
from .model.solver import SolveSettings
from .model.system import System


def solve(system: System, settings: SolveSettings) -> Result:
    return answer(descend, system, settings)


def descend(grid: Grid, log: Array) -> Outcome:
    compiled = not grid.wide and worth_compiling(grid.n + min(grid.sets.k, 100) * grid.m)
    rounding, levels = prepare(grid, compiled)
    lists = lists_by(grid.right, grid.left, grid.bound, grid.n, compiled)
    state, parent = State(levels, rounding, log), np.empty(grid.n, np.uint32)
    end, work, steps = scan.pick(compiled)(lists, state, parent, all_under_the_root(grid.n))
    cycle = cycle_closed_by(end, grid.left, grid.right, parent) if end >= 0 else None
    return Outcome(levels if end == SETTLED else None, grid.m + work, steps, cycle)
