"""Phase 2 of `ordered`: passes over the lowered unknowns, in topological order where that pays.

A constraint is called tight here if it would be violated were its right side lowered to its next
value. Lowerings spread along tight constraints, so a pass that follows them in topological order
settles a whole chain at once, where a first-in-first-out queue can need k passes.
"""

import math
from typing import Any

import numpy as np

from ..kernels.adjacency import Lists, lists_by
from ..kernels.jit import Kernel, helper
from ..kernels.lowering import OVER_BUDGET, RAN_OUT, SETTLED, UNFINISHED, State, lower
from ..kernels.parent_cycle import on_a_negative_cycle
from ..kernels.prefetch import prefetch
from ..kernels.rounding import level_type, next_below
from ..kernels.stretches import run_in_stretches
from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from .scratch import CURSOR, LIKELY_NEXT, ORDER, PARENT, STACK, WAITING, WALK, fill

NEVER_ORDER = -1  # an allowance that makes every pass first in, first out
ORDERING_SHARE = 16  # the budget for ordering grows by one visit per this many visits by scans

AHEAD = 6  # an unknown's adjacency list is prefetched this many turns before its scan

MIN_FOR_PRUNING = 4096  # with fewer constraints, looking for dead ones costs more than it can save

# The positions in the array `counters`, which carries the progress from one call of `_passes` to
# the next.
SCAN_VISITS, ORDER_VISITS, SEARCH_VISITS = 0, 1, 2  # visits by scans, ordering and cycle searches
STEPS = 3  # the number of lowerings
WAITING_COUNT = 4  # the number of unknowns in `scratch[WAITING]`
NEXT_SEARCH = 5  # the next search for a cycle is due when SCAN_VISITS reaches this

# The stages of an unknown in the present pass: not in the pass, awaiting its turn, and past it.
IDLE, LISTED, DONE = 0, 1, 2


def propagate(
    grid: Grid,
    state: State,
    scratch: Array,
    waiting: int,
    steps: int,
    allowance: int,
    budget: float,
) -> tuple[State, int, int, int]:
    """Run passes until the system is decided, or their scans have made `budget` visits.

    The first pass starts from the first `waiting` unknowns in `scratch[WAITING]`. `steps` is the
    number of lowerings so far. `allowance` is the initial budget of visits for ordering, or
    NEVER_ORDER.

    Returns the final state, the ending, the number of visits made here, and the new total of
    lowerings. The ending is SETTLED, RAN_OUT, OVER_BUDGET or an unknown on a negative cycle.
    """
    lists = _live_lists(grid, state.levels)
    counters = np.array([0, 0, 0, steps, waiting, grid.m])
    arcs = (grid.right, grid.bound)

    def go_on(passes: Any, state: State, visits: int) -> int:
        if counters[SCAN_VISITS] >= budget:
            return OVER_BUDGET
        more = math.ceil(min(visits, budget - counters[SCAN_VISITS]))
        return passes(lists, arcs, state, scratch, counters, allowance, more)

    # Ordering a pass visits about as many constraints as scanning it.
    state, ending = run_in_stretches(_passes, go_on, state, level_type(grid), 2 * grid.m + grid.n)
    scan_visits, order_visits, search_visits, steps, *_ = counters.tolist()
    return state, ending, grid.m + scan_visits + order_visits + search_visits, steps


def _live_lists(grid: Grid, levels: Array) -> Lists:
    """Return the constraints grouped by their right side, perhaps without the dead ones.

    A constraint is dead if it would hold even with its right side at level 0, so that it can never
    be violated again. Dead constraints are left out if a sample shows that they are the majority.

    `Grid.binding` does a similar job for the peers, but cannot serve here. It looks at the sets and
    not at the levels that the sweeps have reached, and it costs several sweeps even if it drops
    nothing.
    """
    sample = slice(None, None, grid.m // 512 * 2 + 1)  # a few hundred constraints
    if grid.m < MIN_FOR_PRUNING or (grid.bound[sample] < levels[grid.left[sample]]).mean() >= 0.5:
        return lists_by(grid.right, grid.left, grid.bound, grid.n)
    live = np.flatnonzero(grid.bound < levels[grid.left]).astype(np.uint32)
    pruned = grid.only(live)
    lists = lists_by(pruned.right, pruned.left, pruned.bound, grid.n)
    return lists._replace(constraint=live[lists.constraint])  # back to the original numbers


@Kernel
def _passes(
    lists: Lists,
    arcs: tuple[Array, Array],
    state: State,
    scratch: Array,
    counters: Array,
    allowance: int,
    more: int,
) -> int:
    """Scan the waiting unknowns, pass by pass, and return an ending as `propagate` does.

    No pass begins once the scans have made `more` further visits. The ending is then UNFINISHED,
    and another call goes on from there. `arcs` holds the right sides and the bounds of all
    constraints.

    A lowered unknown that is not yet in the pass joins its end, so lowerings travel down a long
    path in one pass. An unknown that has had its turn waits for the next pass, so a hub that is
    lowered again and again is still scanned only once in each.
    """
    start, constraint, target, weight = lists
    right, bound = arcs
    levels = state.levels
    parent, waiting, order = scratch[PARENT], scratch[WAITING], scratch[ORDER]
    scanned, steps, count = counters[SCAN_VISITS], counters[STEPS], counters[WAITING_COUNT]
    limit = scanned + more
    stage = np.zeros(len(levels), np.uint8)  # IDLE, LISTED or DONE
    moved = np.zeros(len(levels), np.bool_)  # whether an unknown was lowered since its last scan
    for x in waiting[:count]:
        moved[x] = True
    if not scanned:  # this is the first call
        fill(parent, len(bound))
        if allowance != NEVER_ORDER:
            for y in range(len(levels)):
                scratch[LIKELY_NEXT, y] = target[start[y]] if start[y] < len(target) else 0
    ending = UNFINISHED
    while count and scanned < limit and ending == UNFINISHED:
        # List the pass in `order[:size]`: in topological order if the budget allows, or as queued.
        budget = allowance + scanned // ORDERING_SHARE
        if allowance != NEVER_ORDER and counters[ORDER_VISITS] <= budget:
            size, visits = _post_order(lists, state, waiting[:count], stage, scratch)
            counters[ORDER_VISITS] += visits
            for i in range(size // 2):
                order[i], order[size - 1 - i] = order[size - 1 - i], order[i]
        else:
            size = count
            for i in range(count):
                order[i] = waiting[i]
                stage[waiting[i]] = LISTED

        # Make the pass, and collect the unknowns for the next one in `waiting[:count]`.
        count = turn = 0
        while turn < size and ending == UNFINISHED:
            if turn + 2 * AHEAD < size:
                _prefetch_scans(lists, levels, order[turn + AHEAD], order[turn + 2 * AHEAD])
            y = order[turn]
            turn += 1
            stage[y] = DONE
            if not moved[y]:
                continue
            moved[y] = False
            for slot in range(start[y], start[y + 1]):
                scanned += 1
                x, ceiling = target[slot], levels[y] + weight[slot]
                if ceiling >= levels[x]:
                    continue
                steps += 1
                if not lower(state, x, ceiling, constraint[slot], steps - 1):
                    ending = RAN_OUT
                    break
                parent[x] = constraint[slot]
                if stage[x] == IDLE:
                    order[size] = x
                    stage[x] = LISTED
                    size += 1
                elif stage[x] == DONE and not moved[x]:
                    waiting[count] = x
                    count += 1
                moved[x] = True
        for i in range(size):
            stage[order[i]] = IDLE

        if count and ending == UNFINISHED and scanned >= counters[NEXT_SEARCH]:
            found, visits = on_a_negative_cycle(
                right, bound, parent, waiting[:count], scratch[WALK]
            )
            counters[SEARCH_VISITS] += visits
            counters[NEXT_SEARCH] = 3 * scanned
            if found >= 0:
                ending = found
    counters[SCAN_VISITS], counters[STEPS], counters[WAITING_COUNT] = scanned, steps, count
    return SETTLED if count == 0 and ending == UNFINISHED else ending


@helper
def _prefetch_scans(lists: Lists, levels: Array, soon: int, later: int) -> None:
    """Prefetch the list of the unknown `soon`, and the level and the list's start of `later`."""
    prefetch(lists.start, later)
    prefetch(levels, later)
    prefetch(lists.other, lists.start[soon])
    prefetch(lists.bound, lists.start[soon])
    prefetch(lists.constraint, lists.start[soon])


@helper
def _post_order(
    lists: Lists, state: State, roots: Array, stage: Array, scratch: Array
) -> tuple[int, int]:
    """List the unknowns that the roots reach through tight constraints, by depth-first search.

    They are written to `scratch[ORDER]` in post-order, and marked as LISTED. The reverse of that
    order is topological, except on cycles. Returns their number, and the number of visits made.
    """
    start, _, target, weight = lists
    levels, rounding, _ = state
    order, stack, cursor = scratch[ORDER], scratch[STACK], scratch[CURSOR]
    likely_next = scratch[LIKELY_NEXT]
    size = visits = 0
    for root in roots:
        if stage[root] != IDLE:
            continue
        stage[root] = LISTED
        depth = 0
        stack[0], cursor[0] = root, start[root]
        while depth >= 0:
            y, slot = stack[depth], cursor[depth]
            if slot == start[y + 1]:
                order[size] = y
                size += 1
                depth -= 1
                continue
            cursor[depth] = slot + 1
            visits += 1
            x = target[slot]
            if stage[x] == IDLE and next_below(rounding, y, levels[y]) + weight[slot] < levels[x]:
                stage[x] = LISTED
                depth += 1
                # The search will probably go on to the first unknown in the list of `x`.
                prefetch(start, likely_next[x])
                prefetch(likely_next, likely_next[x])
                stack[depth], cursor[depth] = x, start[x]
    return size, visits
