"""Phase 1 of `ordered`: sweeps over the constraint arrays, without adjacency lists.

The time of a sweep goes into mispredicted branches and cache misses, so there are two kinds of
sweep. A system is called scattered if constraints that are neighbours in the arrays mostly have
right sides whose numbers are far apart. Such a system is swept in blocks, each tested without
branches. Any other system is swept one constraint at a time, forwards and backwards in turn.

Indices are cast to `np.uint64` because Numba then omits its test for a negative index.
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
BLOCK = 1024  # the constraints in one block of a scattered system
LINE = 16  # the entries of `left` or `right` in one cache line
AHEAD = 512  # data is prefetched this many constraints ahead
# If a sweep made fewer than n / FEW_MOVED lowerings, the next sweep of a scattered system tests
# only the constraints whose right side was lowered in one of those two sweeps.
FEW_MOVED = 5
# The first sweep that may record parents. The sweeps before it make most of the lowerings.
FIRST_WITH_PARENTS = 3
CYCLE_SEARCH_SHARE = 16  # searches for a cycle get about one visit in this many
IN_CACHE = 2**15  # with up to this many unknowns, even a scattered system is cheap for the queue
# The queue may take over once a sweep makes fewer than m / STRAGGLING lowerings. With more than
# IN_CACHE unknowns its visits cost about eight times as much, so it waits for eight times fewer.
STRAGGLING, STRAGGLING_OUT_OF_CACHE = 40, 320
# Fewer than HANDFUL lowerings do not call for the queue before sweep LATE_SWEEP, since the next
# sweep or two will most likely finish. In a scattered system they never do: they may be the front
# of a long chain, which phase 2 handles.
HANDFUL, LATE_SWEEP = 16, 6
# These are ratios of a sweep's lowerings to those of the sweep before it.
HALVED = 1 / 2  # in a scattered system, the queue waits until they shrink faster than this
STEADY_FROM, STEADY_TO = 2 / 3, 5 / 3  # a negative cycle keeps them between these
SHRINKS, GROWS = 3 / 4, 3 / 2  # beyond either of these, the sweeps will soon be over
SHRINKS_IN_TWO = 1 / 3  # so they will with this ratio to the last sweep in the same direction
STILL_SHRINKS = 0.95  # below this, a stall with many lowerings counts only half
MOST_IN_HALF_STALL = 1 / 4  # but not if more than this share of the constraints lowered something
STALL, HALF_STALL = 2, 1  # what each takes from the patience
# A system is scattered if over FAR_SAMPLES of SAMPLES pairs of neighbouring constraints have right
# sides that are more than n / FAR_APART apart.
SAMPLES, FAR_SAMPLES, FAR_APART = 32, 20, 16
ALL_BITS = 255
COMPLETE = -1  # a sweep's result if no unknown ran out of values


@Kernel
def sweep_while_it_pays(
    constraints: Constraints, state: State, scratch: Array, links: Array, stalls: int, k: int
) -> tuple[int, int, int, int]:
    """Sweep until the system is decided, or `stalls` sweeps have stalled, or MAX_SWEEPS are made.

    `links` is scratch space with room for every constraint, and `k` is the size of the largest set.

    Returns the ending, the number of visits, the number of lowerings, and the number of unknowns
    left in `scratch[WAITING]` for phase 2. The ending is SETTLED, RAN_OUT, UNFINISHED, or the
    number of an unknown on a negative cycle.
    """
    _, right, bound = constraints
    n, m = len(state.levels), len(bound)
    visits = search_visits = steps = sweep = 0
    previous = before_previous = 0  # the numbers of lowerings in the last two sweeps
    scattered = _is_scattered(right, n)
    may_queue = not scattered or n <= IN_CACHE
    found = np.empty(BLOCK, np.uint32)
    # Two bit sets. `moved` has the unknowns that this sweep has lowered, and at first has them all.
    # In a scattered system, `lately` has those that this sweep or the previous one has lowered.
    moved, lately = np.full(n // 8 + 1, ALL_BITS, np.uint8), np.empty(n // 8 + 1, np.uint8)
    patience = STALL * stalls
    sweeps_with_parents = 0
    while patience > 0 and sweep < MAX_SWEEPS:
        sweep += 1
        steps_before = steps
        for word in range(len(moved)):
            lately[word], moved[word] = moved[word], 0
        # Parents serve only to find a negative cycle. They are not recorded in the first sweeps,
        # nor while lowerings are so many that all k * n values would be used up within MAX_SWEEPS.
        with_parents = sweep >= FIRST_WITH_PARENTS and previous * MAX_SWEEPS < k * n
        parent = scratch[PARENT, : n if with_parents else 0]
        if with_parents:
            if sweeps_with_parents == 0:
                fill(parent, m)
            sweeps_with_parents += 1
        if not scattered:
            # Changing direction suits chains, lattices and pipelines, however they are listed.
            forward = sweep % 2
            unvisited, steps = _sweep_one_by_one(constraints, state, moved, parent, forward, steps)
        else:
            few_moved = sweep > 1 and previous * FEW_MOVED < n
            unvisited, steps = _sweep_in_blocks(
                constraints, state, (moved, lately), parent, found, few_moved, steps
            )
        lowered = steps - steps_before
        if unvisited != COMPLETE:
            return RAN_OUT, visits + m - unvisited, steps, 0
        visits += m
        if not lowered:
            return SETTLED, visits, steps, 0

        steady = STEADY_FROM * previous < lowered < STEADY_TO * previous
        may_search = with_parents and sweeps_with_parents > 1
        if may_queue and with_parents and _is_straggling(n, m, scattered, sweep, lowered, previous):
            may_queue = False
            ending, more, steps = follow_stragglers(
                constraints, state, moved, scratch, links, steps
            )
            visits += more
            if ending != UNFINISHED:
                return ending, visits, steps, 0
        elif may_search and steady and CYCLE_SEARCH_SHARE * (search_visits + lowered) < visits:
            roots = scratch[WAITING, : list_members(moved, scratch[WAITING])]
            ending, more = on_a_negative_cycle(right, bound, parent, roots, scratch[WALK])
            visits += more
            search_visits += more
            if ending >= 0:
                return ending, visits, steps, 0
        if _has_stalled(lowered, previous, 0 if scattered else before_previous):
            many = n / FEW_MOVED < lowered < MOST_IN_HALF_STALL * m
            patience -= HALF_STALL if many and lowered < STILL_SHRINKS * previous else STALL
        before_previous, previous = previous, lowered
    return UNFINISHED, visits, steps, list_members(moved, scratch[WAITING])


@helper
def _sweep_one_by_one(
    constraints: Constraints, state: State, moved: Array, parent: Array, forward: int, steps: int
) -> tuple[int, int]:
    """Make one sweep, forwards or backwards, and lower at each violated constraint as it is met.

    Each lowered unknown is added to `moved`, and its parent is recorded unless `parent` is empty.
    The first result is COMPLETE or, if an unknown ran out of values, the number of constraints not
    yet visited. The second is the new total of lowerings.
    """
    left, right, bound = constraints
    levels = state.levels
    e, end = (0, len(bound)) if forward else (len(bound) - 1, -1)
    while True:
        if forward:  # two calls, because a constant stride compiles to a tighter loop
            e = _next_violated(constraints, levels, e, end, 1)
        else:
            e = _next_violated(constraints, levels, e, end, -1)
        if e == end:
            return COMPLETE, steps
        at = np.uint64(e)
        e += 1 if forward else -1
        steps += 1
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
    bit_sets: tuple[Array, Array],
    parent: Array,
    found: Array,
    few_moved: bool,
    steps: int,
) -> tuple[int, int]:
    """Make one sweep of a scattered system, and return what `_sweep_one_by_one` returns.

    For each block, the violated constraints are first collected in `found`, and then applied.
    """
    left, right, bound = constraints
    levels = state.levels
    moved, lately = bit_sets
    for start in range(0, len(bound), BLOCK):
        stop = min(start + BLOCK, len(bound))
        if few_moved:
            count = _moved_and_violated(constraints, levels, lately, start, stop, found)
        else:
            count = _violated(constraints, levels, start, stop, found)
        for i in range(np.uint64(count)):
            x, ceiling = left[found[i]], levels[right[found[i]]] + bound[found[i]]
            if ceiling < levels[x]:  # an earlier lowering in this block may have satisfied it
                steps += 1
                if not lower(state, x, ceiling, found[i], steps - 1):
                    return len(bound) - stop, steps
                put(moved, x)
                put(lately, x)
                if len(parent):
                    parent[x] = found[i]
    return COMPLETE, steps


@helper
def _is_straggling(
    n: int, m: int, scattered: bool, sweep: int, lowered: int, previous: int
) -> bool:
    """Return whether the queue should take over after a sweep with `lowered` lowerings."""
    if lowered < HANDFUL and (scattered or sweep < LATE_SWEEP):
        return False
    if scattered and lowered >= HALVED * previous:
        return False
    return lowered * (STRAGGLING if n <= IN_CACHE else STRAGGLING_OUT_OF_CACHE) < m


@helper
def _has_stalled(lowered: int, previous: int, same_direction: int) -> bool:
    """Return whether the number of lowerings neither shrinks quickly nor grows quickly.

    `same_direction` is their number in the last sweep that went the same way, or 0 if the sweeps do
    not alternate.
    """
    shrinks = lowered <= SHRINKS * previous or lowered <= SHRINKS_IN_TWO * same_direction
    return not shrinks and lowered < GROWS * previous


@helper
def _is_scattered(right: Array, n: int) -> bool:
    """Return whether the right sides of neighbouring constraints are mostly far apart.

    A system that fits into one block never counts as scattered.
    """
    if len(right) <= BLOCK:
        return False
    far = 0
    for sample in range(SAMPLES):
        e = sample * (len(right) // SAMPLES)
        distance = max(right[e], right[e + 1]) - min(right[e], right[e + 1])
        far += distance > (n + BLOCK) // FAR_APART
    return far > FAR_SAMPLES


@helper
def _violated(constraints: Constraints, levels: Array, start: int, stop: int, found: Array) -> int:
    """Write the violated constraints of a block to `found`, and return their number.

    The test has no branch, since each mispredicted branch holds up the reads behind it. The price
    is that it misses the violations which a lowering causes later in the same block, so it suits
    only scattered systems.
    """
    left, right, bound = constraints
    count = 0
    for line in range(start, stop, LINE):
        # The processor's own prefetching stops at every page, and falls behind random reads.
        prefetch(left, line + AHEAD)
        prefetch(right, line + AHEAD)
        prefetch(bound, line + AHEAD)
        prefetch(bound, line + AHEAD + LINE // 2)  # bounds are twice as wide, so take two lines
        for e in range(np.uint64(line), np.uint64(min(line + LINE, stop))):
            found[np.uint64(count)] = e
            count += int(levels[right[e]] + bound[e] < levels[left[e]])
    return count


@helper
def _moved_and_violated(
    constraints: Constraints, levels: Array, lately: Array, start: int, stop: int, found: Array
) -> int:
    """Do as `_violated` does, but test only the constraints whose right side is in `lately`.

    Picking these out is cheap. It reads only one of the three constraint arrays, and a bit set
    that stays in cache.
    """
    left, right, bound = constraints
    suspects = count = 0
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
    """Return the first violated constraint from `e` on, in steps of `stride`, or else `end`.

    This is the hot loop of `_sweep_one_by_one`. It is a function of its own so that its variables
    stay in registers.
    """
    left, right, bound = constraints
    while e != end:
        at = np.uint64(e)
        if levels[right[at]] + bound[at] < levels[left[at]]:
            break
        e += stride
    return e
