"""Phase 1 of `ordered`: sweeps over the constraint arrays, with no index.

A sweep costs what its mispredicted branches and its cache misses cost. An unsigned index spares a
loop the test for a negative one.
"""

from typing import Any

import numpy as np

from ..kernels.adjacency import Constraints
from ..kernels.jit import Kernel, helper
from ..kernels.lowering import RAN_OUT, SETTLED, UNFINISHED, State, lower
from ..kernels.prefetch import prefetch
from ..model.numbers.rationals import Array

MAX_SWEEPS = 32
BLOCK = 1024
LINE, AHEAD = 16, 512  # constraints in a cache line of sides, and fetched before their turn
FEW_MOVED = 5  # when less than one unknown in so many moved, a scattered sweep asks that first


@Kernel
def sweep_while_it_pays(
    constraints: Constraints, state: State, moved: Array, stalls: int
) -> tuple[int, int, int]:
    """Returns how it ended, and the numbers of visits and steps. `moved` has a bit for each
    unknown, which is left set if the last sweep lowered it.

    Unless the system is scattered, the direction turns each time, which suits chains, grids and
    pipelines listed either way.
    """
    (left, right, bound), levels = constraints, state.levels
    m, steps, sweep, before, earlier = len(bound), 0, 0, 0, 0
    found, scattered = np.empty(BLOCK, np.uint32), _is_scattered(right, len(levels))
    lately = moved.copy()  # lowered in this sweep or the one before
    while stalls and sweep < MAX_SWEEPS:
        sweep, mark = sweep + 1, steps
        stride = 1 if scattered or sweep % 2 else -1
        few = sweep > 1 and before * FEW_MOVED < len(levels)
        for word in range(len(moved)):
            lately[word], moved[word] = moved[word], 0
        e, end = (0, m) if stride > 0 else (m - 1, -1)
        while e != end:
            if scattered:
                stop = min(e + BLOCK, m)
                if few:
                    count = _moved_and_violated(constraints, levels, lately, e, stop, found)
                else:
                    count = _violated(constraints, levels, e, stop, found)
                e = stop
            else:
                if stride > 0:  # a constant stride makes the tighter loop
                    e = _next_violated(constraints, levels, e, end, 1)
                else:
                    e = _next_violated(constraints, levels, e, end, -1)
                if e == end:
                    break
                found[0], count, e = e, 1, e + stride
            for i in range(np.uint64(count)):
                x, ceiling = left[found[i]], levels[right[found[i]]] + bound[found[i]]
                if ceiling < levels[x]:
                    steps += 1
                    if not lower(state, x, ceiling, found[i], steps - 1):
                        return RAN_OUT, sweep * m - abs(end - e), steps
                    _put(moved, x)
                    _put(lately, x)
        if steps == mark:
            return SETTLED, sweep * m, steps
        stalls -= int(_has_stalled(steps - mark, before, 0 if scattered else earlier))
        earlier, before = before, steps - mark
    return UNFINISHED, sweep * m, steps


def all_bits(n: int) -> Array:
    return np.full(n // 8 + 1, 255, np.uint8)


def as_flags(bits: Array, n: int) -> Array:
    return np.unpackbits(bits, count=n, bitorder="little").view(np.bool_)


@helper
def _put(bits: Array, x: Any) -> None:
    bits[np.uint64(x >> 3)] |= np.uint8(1 << (x & 7))


@helper
def _has_stalled(lowered: int, before: int, same_way: int) -> bool:
    """A fall that fades is soon over, and so is one that spreads fast. Where sweeps turn, it is
    enough to gain on the last that went the `same_way`."""
    fades = 4 * lowered <= 3 * before or 3 * lowered <= same_way
    return not fades and 2 * lowered < 3 * before


@helper
def _is_scattered(right: Array, n: int) -> bool:
    """Whether, in a sample, neighbouring constraints mostly name unknowns that are far apart."""
    far = 0
    for sample in range(32 if len(right) > BLOCK else 0):
        e = sample * (len(right) // 32)
        far += max(right[e], right[e + 1]) - min(right[e], right[e + 1]) > (n + BLOCK) // 16
    return far > 20


@helper
def _violated(constraints: Constraints, levels: Array, start: int, stop: int, found: Array) -> int:
    """Sift a block without a branch, since each mispredicted one stalls the reads behind it.
    This misses what a lowering does to the rest of its block, so it is for scattered systems."""
    (left, right, bound), count = constraints, 0
    for line in range(start, stop, LINE):
        # The processor's own look-ahead stops at every page, and falls behind random reads.
        prefetch(left, line + AHEAD)
        prefetch(right, line + AHEAD)
        prefetch(bound, line + AHEAD)
        prefetch(bound, line + AHEAD + LINE // 2)
        for e in range(np.uint64(line), np.uint64(min(line + LINE, stop))):
            found[np.uint64(count)] = e
            count += int(levels[right[e]] + bound[e] < levels[left[e]])
    return count


@helper
def _moved_and_violated(
    constraints: Constraints, levels: Array, lately: Array, start: int, stop: int, found: Array
) -> int:
    """The same, after a test that reads one array of three, and bits that stay in cache."""
    (left, right, bound), suspects, count = constraints, 0, 0
    for line in range(start, stop, LINE):
        prefetch(right, line + AHEAD)
        for e in range(np.uint64(line), np.uint64(min(line + LINE, stop))):
            found[np.uint64(suspects)] = e
            suspects += int(lately[np.uint64(right[e] >> 3)] >> (right[e] & 7)) & 1
    for i in range(np.uint64(suspects)):
        found[np.uint64(count)] = at = found[i]
        count += int(levels[right[at]] + bound[at] < levels[left[at]])
    return count


@helper
def _next_violated(constraints: Constraints, levels: Array, e: int, end: int, stride: int) -> int:
    """The hot loop of other systems, kept apart so that it stays in registers."""
    left, right, bound = constraints
    while e != end:
        at = np.uint64(e)
        if levels[right[at]] + bound[at] < levels[left[at]]:
            break
        e += stride
    return e
