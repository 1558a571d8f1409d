"""Finds a negative cycle among the constraints that last lowered each unknown.

Over the reals every such cycle is negative. Over a finite set it need not be, since rounding into
the set also lowers unknowns, so each cycle's bounds are added up.
"""

import numpy as np

from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from .jit import Kernel


def negative_parent_cycle(
    grid: Grid, parent: Array, roots: Array, compiled: bool
) -> tuple[Array | None, int]:
    """The constraints of a cycle above one of the roots, if any, and the visits made.

    `parent[x]` is a constraint with left side `x`, or `m` where there is none.
    """
    cycle = np.empty(grid.n, np.uint32)
    size, visits = _search.pick(compiled)(grid.right, grid.bound, parent, roots, cycle)
    return cycle[:size][::-1].copy() if size else None, visits


@Kernel
def _search(
    right: Array, bound: Array, parent: Array, roots: Array, cycle: Array
) -> tuple[int, int]:
    walk = np.zeros(len(parent), np.uint32)
    visits = 0
    for i in range(len(roots)):
        x = roots[i]
        while walk[x] == 0 and parent[x] < len(bound):
            walk[x] = i + 1
            x = right[parent[x]]
            visits += 1
        if walk[x] != i + 1:
            continue
        size, y = 0, x
        high = low = bound[0] * 0  # the sum in two halves, neither of which can overflow
        while size == 0 or y != x:
            cycle[size] = parent[y]
            size += 1
            high, low = high + (bound[parent[y]] >> 32), low + (bound[parent[y]] & 0xFFFFFFFF)
            y = right[parent[y]]
        visits += size
        if high + (low >> 32) < 0:
            return size, visits
    return 0, visits
