"""Phase 1 of `ordered`: sweeps over the constraint arrays, with no index."""

import numpy as np

from ..kernels.adjacency import Constraints
from ..kernels.jit import Kernel, helper
from ..kernels.lowering import RAN_OUT, SETTLED, UNFINISHED, State, lower
from ..model.rationals import Array

MAX_SWEEPS = 32
BLOCK = 1024
FEW_MOVED = 32  # when less than one unknown in so many moved, a sweep asks that first


@Kernel
def sweep_while_it_pays(
    constraints: Constraints, state: State, stamp: Array, stalls: int
) -> tuple[int, int, int, int]:
    """Returns how it ended, and the numbers of sweeps, visits and steps.

    A sweep stalls if it lowers nearly as much as the one before. Unless the system is scattered,
    the direction turns after the first sweep and after a poor gain, which suits chains, grids and
    pipelines listed either way. `stamp[x]` is the last sweep that lowered `x`.
    """
    (left, right, bound), levels = constraints, state.levels
    m, steps, sweep = len(bound), 0, 0
    lowered, stride = len(levels) + m, 1
    found, scattered = np.empty(BLOCK, np.uint32), _is_scattered(right, len(levels))
    while stalls and sweep < MAX_SWEEPS:
        sweep += 1
        mark, sparse = steps, lowered * FEW_MOVED < len(levels)
        e, end = (0, m) if stride > 0 else (m - 1, -1)
        while e != end:
            if scattered and not sparse:
                e, count = _violated_in_block(constraints, levels, e, found)
            else:
                if sparse and stride > 0:  # a constant stride makes the tighter loop
                    e = _next_stamped(right, stamp, sweep - 1, e, end, 1)
                elif sparse:
                    e = _next_stamped(right, stamp, sweep - 1, e, end, -1)
                else:
                    e = _next_violated(constraints, levels, e, end, stride)
                if e == end:
                    break
                found[0], count, e = e, 1, e + stride
            for i in range(count):
                x, ceiling = left[found[i]], levels[right[found[i]]] + bound[found[i]]
                if ceiling < levels[x]:
                    steps += 1
                    if not lower(state, x, ceiling, found[i], steps - 1):
                        return RAN_OUT, sweep, sweep * m - abs(end - e), steps
                    stamp[x] = sweep
        if steps == mark:
            return SETTLED, sweep, sweep * m, steps
        if 4 * (steps - mark) > 3 * lowered:
            stalls -= 1
        if not scattered and (sweep == 1 or 4 * (steps - mark) > lowered):
            stride = -stride
        lowered = steps - mark
    return UNFINISHED, sweep, sweep * m, steps


@helper
def _is_scattered(right: Array, n: int) -> bool:
    """Whether, in a sample, neighbouring constraints mostly name unknowns that are far apart."""
    far = 0
    for sample in range(32 if len(right) > BLOCK else 0):
        e = sample * (len(right) // 32)
        far += max(right[e], right[e + 1]) - min(right[e], right[e + 1]) > (n + BLOCK) // 16
    return far > 20


@helper
def _violated_in_block(
    constraints: Constraints, levels: Array, start: int, found: Array
) -> tuple[int, int]:
    """Test a block without a branch, since each mispredicted one stalls the reads behind it.
    This misses what a lowering does to the rest of its block, so it is for scattered systems."""
    left, right, bound = constraints
    count, end = 0, min(start + BLOCK, len(bound))
    for e in range(np.uint64(start), np.uint64(end)):
        found[np.uint64(count)] = e
        count += int(levels[right[e]] + bound[e] < levels[left[e]])
    return end, count


@helper
def _next_violated(constraints: Constraints, levels: Array, e: int, end: int, stride: int) -> int:
    """The hot loop, kept apart so that it stays in registers. An unsigned index spares it the test
    for a negative one."""
    left, right, bound = constraints
    while e != end:
        at = np.uint64(e)
        if levels[right[at]] + bound[at] < levels[left[at]]:
            break
        e += stride
    return e


@helper
def _next_stamped(right: Array, stamp: Array, since: int, e: int, end: int, stride: int) -> int:
    """Once few unknowns move, this halves the cost of a sweep: it reads one array of three."""
    while e != end and stamp[right[np.uint64(e)]] < since:
        e += stride
    return e
