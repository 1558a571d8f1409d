"""The end of phase 1 of `ordered`, for small systems and those that join only nearby unknowns.

In a grid or a pipeline the lowerings fade quickly, but half of the sweeps would only follow the
last few unknowns down. Linking the constraints by their right side costs such a system about two
sweeps, and a queue then finishes in next to no time.
"""

import numpy as np

from ..kernels.adjacency import Constraints
from ..kernels.jit import helper
from ..kernels.lowering import RAN_OUT, SETTLED, UNFINISHED, State, lower
from ..kernels.parent_cycle import on_a_negative_cycle
from ..model.numbers.rationals import Array
from .scratch import HEAD, ORDER, PARENT, WAITING, WALK, fill, has, list_members, put, take_out

FIRST_LOOK = 8  # rounds after which it looks for a negative cycle, and again each time they double


@helper
def follow_stragglers(
    constraints: Constraints, state: State, moved: Array, scratch: Array, after: Array, steps: int
) -> tuple[int, int, int]:
    """Scan from the unknowns that `moved`, first in first out, for at most m / 2 visits.

    `after` has room for every constraint. Returns how it ended, the visits and the steps so far.
    """
    (left, right, bound), levels, m = constraints, state.levels, len(constraints.bound)
    parent, head, now, later = scratch[PARENT], scratch[HEAD], scratch[WAITING], scratch[ORDER]
    fill(head, m)
    for e in range(np.uint64(m)):
        after[e], head[right[e]] = head[right[e]], e
    count, visits, rounds, look = list_members(moved, now), 0, 0, FIRST_LOOK
    while count and 2 * visits < m:
        size, count = count, 0
        for y in now[:size]:
            take_out(moved, y)
            e = head[y]
            while e != m:
                visits += 1
                x, ceiling = left[e], levels[y] + bound[e]
                if ceiling < levels[x]:
                    steps += 1
                    if not lower(state, x, ceiling, e, steps - 1):
                        return RAN_OUT, m + visits, steps
                    parent[x] = e
                    if not has(moved, x):
                        put(moved, x)
                        later[count], count = x, count + 1
                e = after[e]
        now, later, rounds = later, now, rounds + 1
        if count and rounds == look:
            found, walked = on_a_negative_cycle(right, bound, parent, now[:count], scratch[WALK])
            visits, look = visits + walked, 2 * look
            if found >= 0:
                return found, m + visits, steps
    return UNFINISHED if count else SETTLED, m + visits, steps
