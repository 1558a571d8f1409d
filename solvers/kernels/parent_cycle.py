"""Finds a negative cycle among the constraints that last lowered each unknown.

Over the reals every such cycle is negative. Over a finite set it need not be, since rounding into
the set also lowers unknowns, so each cycle's bounds are added up.
"""

import numpy as np

from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from .jit import Kernel, helper


def negative_parent_cycle(
    grid: Grid, parent: Array, roots: Array, compiled: bool
) -> tuple[Array | None, int]:
    """The constraints of a cycle above one of the roots, if any, and the visits made.

    `parent[x]` is a constraint with left side `x`, or `m` where there is none.
    """
    found, visits = _search.pick(compiled)(grid.right, grid.bound, parent, roots)
    return None if found < 0 else cycle_through(grid, parent, found, compiled), visits


def cycle_through(grid: Grid, parent: Array, unknown: int, compiled: bool) -> Array:
    """Return the constraints of the cycle of parents on which an unknown lies."""
    return _cycle.pick(compiled)(grid.right, parent, unknown)


@helper
def on_a_negative_cycle(
    right: Array, bound: Array, parent: Array, roots: Array, walk: Array
) -> tuple[int, int]:
    """Return an unknown on a negative cycle above one of the roots, or -1, and the visits made.

    `walk` is scratch space, with room for every unknown.
    """
    for x in range(len(walk)):
        walk[x] = 0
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
            size += 1
            high, low = high + (bound[parent[y]] >> 32), low + (bound[parent[y]] & 0xFFFFFFFF)
            y = right[parent[y]]
        visits += size
        if high + (low >> 32) < 0:
            return int(np.int64(x)), visits
    return -1, visits


@Kernel
def _search(right: Array, bound: Array, parent: Array, roots: Array) -> tuple[int, int]:
    return on_a_negative_cycle(right, bound, parent, roots, np.empty(len(parent), np.uint32))


@Kernel
def _cycle(right: Array, parent: Array, unknown: int) -> Array:
    cycle, size, y = np.empty(len(parent), np.uint32), 0, unknown
    while size == 0 or y != unknown:
        cycle[size], y = parent[y], np.int64(right[parent[y]])
        size += 1
    return cycle[:size][::-1].copy()
