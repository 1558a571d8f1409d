"""A queue with Tarjan's subtree disassembly, the strongest general method known for the reals.

Over finite sets it differs in one thing: an unknown that was rounded across a gap is tight to no
constraint, and hangs from the root. It has the adjacency lists of `worklist`, and the rounding and
the narrow levels of `ordered`, so that the three differ only in their order of scanning.
"""

import numpy as np

from .kernels.adjacency import Lists, lists_by
from .kernels.descent import Outcome, answer
from .kernels.jit import Kernel, worth_compiling
from .kernels.lowering import State, lower
from .kernels.rounding import prepare
from .kernels.tight_tree import (
    DEPTH,
    OUT,
    QUEUED,
    Start,
    all_under_the_root,
    attach,
    cycle_closed_by,
    detach,
)
from .model.numbers.rationals import Array
from .model.result import Result
from .model.sets.grid import Grid
from .model.solver import SolveSettings
from .model.system import System

_SETTLED, _RAN_OUT = -1, -2


def solve(system: System, settings: SolveSettings) -> Result:
    return answer(descend, system, settings)


def descend(grid: Grid, log: Array) -> Outcome:
    compiled = not grid.wide and worth_compiling(grid.n + min(grid.sets.k, 100) * grid.m)
    rounding, levels = prepare(grid, compiled)
    lists = lists_by(grid.right, grid.left, grid.bound, grid.n, compiled)
    state, parent = State(levels, rounding, log), np.empty(grid.n, np.uint32)
    end, work, steps = _scan.pick(compiled)(lists, state, parent, all_under_the_root(grid.n))
    cycle = cycle_closed_by(end, grid.left, grid.right, parent) if end >= 0 else None
    return Outcome(levels if end == _SETTLED else None, grid.m + work, steps, cycle)


@Kernel
def _scan(lists: Lists, state: State, parent: Array, begun: Start) -> tuple[int, int, int]:
    """Returns how it ended or the constraint that closes a negative cycle, the visits and steps."""
    (start, constraint, target, weight), (tree, queue), levels = lists, begun, state.levels
    n = root = len(levels)
    head, tail, work, steps = 0, n, 0, 0
    while head != tail:
        y, head = queue[head], head + 1 if head < n else 0
        tree[y, QUEUED] = False
        if tree[y, DEPTH] == OUT:
            continue
        for slot in range(start[y], start[y + 1]):
            work += 1
            x, ceiling = target[slot], levels[y] + weight[slot]
            if ceiling >= levels[x]:
                continue
            if not detach(tree, x, y):
                return int(constraint[slot]), work, steps
            steps += 1
            if not lower(state, x, ceiling, constraint[slot], steps - 1):
                return _RAN_OUT, work, steps
            parent[x] = constraint[slot]
            attach(tree, x, np.int64(y) if levels[x] == ceiling else root)
            if not tree[x, QUEUED]:
                tree[x, QUEUED], queue[tail], tail = True, x, tail + 1 if tail < n else 0
    return _SETTLED, work, steps
