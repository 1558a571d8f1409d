"""Finding a negative cycle by following parents.

The parent of an unknown is the constraint that last lowered it. Following a parent leads from that
unknown to the constraint's right side. Over the reals, every cycle of parents is negative. Over
finite sets it need not be, since rounding into a set also lowers an unknown. The search therefore
adds up the bounds of each cycle that it meets.
"""

import numpy as np

from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from .jit import Kernel, helper


def negative_parent_cycle(grid: Grid, parent: Array, roots: Array) -> Array | None:
    """Follow parents from each unknown in `roots`, to a negative cycle's constraints or None.

    `parent[x]` is a constraint with left side `x`, or `grid.m` if `x` has no parent.
    """
    search = _search.for_job(grid.n, grid.wide)
    found, _ = search(grid.right, grid.bound, parent, roots)
    return None if found < 0 else cycle_through(grid, parent, found)


def cycle_through(grid: Grid, parent: Array, unknown: int) -> Array:
    """Return the constraints of the cycle of parents on which an unknown lies."""
    return _cycle.for_job(grid.n)(grid.right, parent, unknown)


@helper
def on_a_negative_cycle(
    right: Array, bound: Array, parent: Array, roots: Array, walk: Array
) -> tuple[int, int]:
    """Follow parents from each unknown in `roots`, in search of a negative cycle.

    Returns an unknown on the cycle, or -1 if none was found, and the number of visits made. `walk`
    is scratch space with room for every unknown.
    """
    # `walk[x]` is i + 1 once the walk from root `i` has passed `x`, and 0 until some walk has.
    for x in range(len(walk)):
        walk[x] = 0
    visits = 0
    for i in range(len(roots)):
        x = roots[i]
        while walk[x] == 0 and parent[x] < len(bound):
            walk[x] = i + 1
            x = right[parent[x]]
            visits += 1
        if walk[x] != i + 1:  # the walk ended without meeting itself
            continue
        size, y = 0, x
        # The upper and the lower 32 bits of the bounds are summed apart, so neither sum overflows.
        high = low = bound[0] * 0  # a zero of the bounds' type
        while size == 0 or y != x:
            size += 1
            high += bound[parent[y]] >> 32
            low += bound[parent[y]] & 0xFFFFFFFF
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
    """List the cycle so that each constraint's right side is the left side of the one before."""
    cycle = np.empty(len(parent), np.uint32)
    size, y = 0, unknown
    while size == 0 or y != unknown:
        cycle[size] = parent[y]
        y = np.int64(right[parent[y]])
        size += 1
    return cycle[:size][::-1].copy()
