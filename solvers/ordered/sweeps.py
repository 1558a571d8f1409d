"""Phase 1 of `ordered`: sweeps over the constraint arrays, with no index.

A sweep costs what its mispredicted branches and its cache misses cost. An unsigned index spares a
loop the test for a negative one.
"""

import numpy as np

from ..kernels.adjacency import Constraints
from ..kernels.jit import Kernel, helper
from ..kernels.lowering import RAN_OUT, SETTLED, UNFINISHED, State, lower
from ..kernels.parent_cycle import on_a_negative_cycle
from ..kernels.prefetch import prefetch
from ..model.numbers.rationals import Array
from .scratch import PARENT, WAITING, WALK, fill, has, list_members, put
from .stragglers import follow_stragglers

MAX_SWEEPS = 32
BLOCK = 1024
LINE, AHEAD = 16, 512  # constraints in a cache line of sides, and fetched before their turn
FEW_MOVED = 5  # when less than one unknown in so many moved, a scattered sweep asks that first
FIRST_TRACED = 3  # the first sweep to note parents; the ones before it make most of the lowerings
WALKING_SHARE = 16  # searches for a cycle get about one visit for so many that sweeps make
IN_CACHE = 2**15  # unknowns, up to which even a scattered system is cheap to link for the queue
# A queue takes over once a sweep lowers for less than one constraint in so many. Out of the cache
# its visits cost about eight times as much, so it then waits for eight times fewer.
STRAGGLING = 40


@Kernel
def sweep_while_it_pays(
    constraints: Constraints, state: State, scratch: Array, after: Array, stalls: int, k: int
) -> tuple[int, int, int, int]:
    """Sweep until the system settles, or until `stalls` sweeps have failed to gain.

    Returns how it ended, the numbers of visits and of steps, and how many unknowns it has left
    waiting in `scratch` for phase 2. `after` is scratch space with room for every constraint, and
    `k` is the size of the largest set.
    """
    (_, right, bound), n = constraints, len(state.levels)
    m, visits, walked, steps, sweep, before, earlier = len(bound), 0, 0, 0, 0, 0, 0
    scattered = _is_scattered(right, n)
    may_queue, found = not scattered or n <= IN_CACHE, np.empty(BLOCK, np.uint32)
    # Bits for the unknowns that this sweep has lowered, and for those of the sweep before as well.
    moved, lately = np.full(n // 8 + 1, 255, np.uint8), np.empty(n // 8 + 1, np.uint8)
    patience, traced = 2 * stalls, 0
    while patience > 0 and sweep < MAX_SWEEPS:
        sweep, mark = sweep + 1, steps
        for word in range(len(moved)):
            lately[word], moved[word] = moved[word], 0
        # Parents are noted only once they may be needed, and not while the unknowns fall so fast
        # that they would use up all their values before the sweeps end.
        tracing = sweep >= FIRST_TRACED and before * MAX_SWEEPS < k * n
        parent = scratch[PARENT, : n if tracing else 0]
        if tracing and not traced:
            fill(parent, m)
        traced += int(tracing)
        if not scattered:  # turning suits chains, grids and pipelines that are listed either way
            left_over, steps = _sweep_in_turn(constraints, state, moved, parent, sweep % 2, steps)
        else:
            few = sweep > 1 and before * FEW_MOVED < n
            marks = (moved, lately)
            left_over, steps = _sweep_in_blocks(
                constraints, state, marks, parent, found, few, steps
            )
        lowered, visits = steps - mark, visits + m - max(left_over, 0)
        if left_over >= 0 or not lowered:
            return RAN_OUT if lowered else SETTLED, visits, steps, 0

        # A handful of lowerings will most likely settle in the next sweep or two. In a scattered
        # system they may also be the front of a long chain, which is a matter for phase 2.
        handful = lowered < 16 and (scattered or sweep < 2 * FIRST_TRACED)
        share = STRAGGLING if n <= IN_CACHE else 8 * STRAGGLING
        straggling = lowered * share < m and (not scattered or 2 * lowered < before)
        # The lowerings of a negative cycle neither fade nor soar.
        lasting = 2 * before < 3 * lowered < 5 * before
        if may_queue and tracing and straggling and not handful:
            may_queue = False
            ended, more, steps = follow_stragglers(constraints, state, moved, scratch, after, steps)
            visits += more
            if ended != UNFINISHED:
                return ended, visits, steps, 0
        elif tracing and traced > 1 and lasting and WALKING_SHARE * (walked + lowered) < visits:
            roots = scratch[WAITING, : list_members(moved, scratch[WAITING])]
            ended, more = on_a_negative_cycle(right, bound, parent, roots, scratch[WALK])
            visits, walked = visits + more, walked + more
            if ended >= 0:
                return ended, visits, steps, 0
        if _has_stalled(lowered, before, 0 if scattered else earlier):
            # Many lowerings that still grow fewer are worth twice the patience.
            patience -= 1 if n / FEW_MOVED < lowered < min(0.95 * before, m / 4) else 2
        earlier, before = before, lowered
    return UNFINISHED, visits, steps, list_members(moved, scratch[WAITING])


@helper
def _sweep_in_turn(
    constraints: Constraints, state: State, moved: Array, parent: Array, forward: int, steps: int
) -> tuple[int, int]:
    """Make one sweep. Returns -1, or the constraints left if an unknown ran out; and the steps."""
    (left, right, bound), levels = constraints, state.levels
    e, end = (0, len(bound)) if forward else (len(bound) - 1, -1)
    while True:
        if forward:  # a constant stride makes the tighter loop
            e = _next_violated(constraints, levels, e, end, 1)
        else:
            e = _next_violated(constraints, levels, e, end, -1)
        if e == end:
            return -1, steps
        at, e, steps = np.uint64(e), e + (1 if forward else -1), steps + 1
        x = left[at]
        if not lower(state, x, levels[right[at]] + bound[at], at, steps - 1):
            return abs(end - e), steps
        put(moved, x)
        if len(parent):
            parent[x] = at


@helper
def _sweep_in_blocks(
    constraints: Constraints,
    state: State,
    marks: tuple[Array, Array],
    parent: Array,
    found: Array,
    few: bool,
    steps: int,
) -> tuple[int, int]:
    """The same for a scattered system, whose violated constraints are sifted out block by block."""
    (left, right, bound), levels, (moved, lately) = constraints, state.levels, marks
    for start in range(0, len(bound), BLOCK):
        stop = min(start + BLOCK, len(bound))
        if few:
            count = _moved_and_violated(constraints, levels, lately, start, stop, found)
        else:
            count = _violated(constraints, levels, start, stop, found)
        for i in range(np.uint64(count)):
            x, ceiling = left[found[i]], levels[right[found[i]]] + bound[found[i]]
            if ceiling < levels[x]:
                steps += 1
                if not lower(state, x, ceiling, found[i], steps - 1):
                    return len(bound) - stop, steps
                put(moved, x)
                put(lately, x)
                if len(parent):
                    parent[x] = found[i]
    return -1, steps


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
            suspects += has(lately, right[e])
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
