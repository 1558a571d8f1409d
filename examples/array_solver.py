"""A solver on arrays, compiled by Numba: a queue of the unknowns that have fallen.

fishburn bench --solver worklist --solver examples/array_solver.py:solve
"""

from typing import Any

import numpy as np
from numba import njit

from fishburn.solvers import on_arrays


@on_arrays
@njit
def solve(a: Any) -> np.ndarray | None:
    head, after = np.full(a.n, -1), np.empty(a.m, np.int64)  # the constraints by right side
    for e in range(a.m):
        after[e], head[a.right[e]] = head[a.right[e]], e
    window = a.last.copy()
    value = a.high[window]
    queue, queued = np.arange(a.n), np.ones(a.n, np.bool_)
    taken, added = 0, a.n
    while taken < added:
        y = queue[taken % a.n]
        taken, queued[y], e = taken + 1, False, head[y]
        while e >= 0:
            x, ceiling = a.left[e], value[y] + a.bound[e]
            e = after[e]
            if ceiling < value[x]:
                if ceiling < a.low[a.first[x]]:
                    return None
                while ceiling < a.low[window[x]]:
                    window[x] -= 1
                value[x] = min(ceiling, a.high[window[x]])
                if not queued[x]:
                    queue[added % a.n], queued[x], added = x, True, added + 1
    return value
