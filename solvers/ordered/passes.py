"""Phase 2 of `ordered`: propagation in topological order of the tight constraints."""

import numpy as np

from ..kernels.adjacency import Lists, lists_by
from ..kernels.jit import Kernel, helper, worth_compiling
from ..kernels.lowering import RAN_OUT, SETTLED, UNFINISHED, State, lower
from ..kernels.parent_cycle import on_a_negative_cycle
from ..kernels.prefetch import prefetch
from ..kernels.rounding import next_below
from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from .scratch import CURSOR, LIKELY_NEXT, ORDER, PARENT, STACK, WAITING, WALK, fill

NEVER_ORDER = -1  # as an allowance: every pass is first in, first out
ORDERING_SHARE = 16  # past its allowance, ordering gets one visit for so many that scans make

AHEAD = 6  # scans by which a list is fetched before its own

SAMPLED = 4096  # constraints, below which looking for dead ones costs more than it can save

SCANNED, ORDERED, WALKED, STEPS, COUNT, NEXT_LOOK = range(6)  # the counters in a tally
IDLE, LISTED, DONE = 0, 1, 2  # an unknown's part in the present pass


def propagate(
    grid: Grid,
    state: State,
    scratch: Array,
    waiting: int,
    steps: int,
    allowance: int,
    compiled: bool,
) -> tuple[int, int, int]:
    """Run passes from the unknowns that wait in `scratch`. Returns the ending, visits and steps."""
    lists = _live_lists(grid, state.levels, compiled)
    tally = np.array([0, 0, 0, steps, waiting, grid.m])
    sides, until, ended = (grid.right, grid.bound), grid.m + 1, UNFINISHED
    while ended == UNFINISHED:
        # The interpreter stops now and then, to see whether compiling has become worth its cost.
        limit = 2**62 if compiled else until
        ended = _passes.pick(compiled)(lists, sides, state, scratch, tally, allowance, limit)
        until *= 3
        compiled = compiled or (
            ended == UNFINISHED and not grid.wide and worth_compiling(5 * until)
        )
    scanned, ordered, walked, steps, *_ = tally.tolist()
    return ended, grid.m + scanned + ordered + walked, steps


def _live_lists(grid: Grid, levels: Array, compiled: bool) -> Lists:
    """A constraint is dead once the lowest level of all would satisfy it. If a sample shows that
    most are, it pays to leave them out.

    `Grid.binding` does this for the peers, but cannot serve here: it looks at the sets and not at
    the levels that the sweeps have reached, and it costs several sweeps even if it drops nothing.
    """
    sample = slice(None, None, grid.m // 512 * 2 + 1)
    if grid.m < SAMPLED or (grid.bound[sample] < levels[grid.left[sample]]).mean() >= 0.5:
        return lists_by(grid.right, grid.left, grid.bound, grid.n, compiled)
    live = np.flatnonzero(grid.bound < levels[grid.left]).astype(np.uint32)
    part = grid.only(live)
    lists = lists_by(part.right, part.left, part.bound, grid.n, compiled)
    return lists._replace(constraint=live[lists.constraint])


@Kernel
def _passes(
    lists: Lists,
    sides: tuple[Array, Array],
    state: State,
    scratch: Array,
    tally: Array,
    allowance: int,
    until: int,
) -> int:
    """Scan the unknowns that moved, pass by pass, until none is left or `until` visits are made.

    An unknown that falls joins the end of the pass unless it has been scanned in it. So a fall runs
    down a long path in one pass, while a hub that it lowers again and again waits for the next.
    """
    start, constraint, target, weight = lists
    (right, bound), levels = sides, state.levels
    parent, waiting, order = scratch[PARENT], scratch[WAITING], scratch[ORDER]
    scanned, steps, count = tally[SCANNED], tally[STEPS], tally[COUNT]
    # `moved` says whether an unknown has fallen since it was last scanned.
    part, moved = np.zeros(len(levels), np.uint8), np.zeros(len(levels), np.bool_)
    for x in waiting[:count]:
        moved[x] = True
    if not scanned:
        fill(parent, len(bound))
        for y in range(len(levels) if allowance != NEVER_ORDER else 0):
            scratch[LIKELY_NEXT, y] = target[start[y]] if start[y] < len(target) else 0
    ended = UNFINISHED
    while count and scanned < until and ended == UNFINISHED:
        if allowance != NEVER_ORDER and tally[ORDERED] <= allowance + scanned // ORDERING_SHARE:
            size, visits = _order(lists, state, waiting[:count], part, scratch)
            tally[ORDERED] += visits
            for i in range(size // 2):
                order[i], order[size - 1 - i] = order[size - 1 - i], order[i]
        else:
            size = count
            for i in range(count):
                order[i], part[waiting[i]] = waiting[i], LISTED

        count = turn = 0
        while turn < size and ended == UNFINISHED:
            if turn + 2 * AHEAD < size:
                _fetch(lists, levels, order[turn + AHEAD], order[turn + 2 * AHEAD])
            y, turn = order[turn], turn + 1
            part[y] = DONE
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
                    ended = RAN_OUT
                    break
                parent[x] = constraint[slot]
                if part[x] == IDLE:
                    order[size], part[x], size = x, LISTED, size + 1
                elif part[x] == DONE and not moved[x]:
                    waiting[count], count = x, count + 1
                moved[x] = True
        for i in range(size):
            part[order[i]] = IDLE
        if count and ended == UNFINISHED and scanned >= tally[NEXT_LOOK]:
            found, visits = on_a_negative_cycle(
                right, bound, parent, waiting[:count], scratch[WALK]
            )
            tally[WALKED], tally[NEXT_LOOK] = tally[WALKED] + visits, 3 * scanned
            ended = found if found >= 0 else ended
    tally[SCANNED], tally[STEPS], tally[COUNT] = scanned, steps, count
    return SETTLED if count == 0 and ended == UNFINISHED else ended


@helper
def _fetch(lists: Lists, levels: Array, soon: int, later: int) -> None:
    prefetch(lists.start, later)
    prefetch(levels, later)
    prefetch(lists.other, lists.start[soon])
    prefetch(lists.bound, lists.start[soon])
    prefetch(lists.constraint, lists.start[soon])


@helper
def _order(
    lists: Lists, state: State, roots: Array, part: Array, scratch: Array
) -> tuple[int, int]:
    """List in post-order what the roots reach through tight constraints: those that would be
    violated if their right side fell by one value.

    In reverse, a chain then takes one pass, where a queue takes one for each of k waves.
    """
    start, _, target, weight = lists
    order, stack, cursor, (levels, rounding, _) = (
        scratch[ORDER],
        scratch[STACK],
        scratch[CURSOR],
        state,
    )
    likely_next = scratch[LIKELY_NEXT]  # the first in each list, which is fetched one step early
    size = visits = 0
    for root in roots:
        if part[root] != IDLE:
            continue
        part[root] = LISTED
        depth, stack[0], cursor[0] = 0, root, start[root]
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
            if part[x] == IDLE and next_below(rounding, y, levels[y]) + weight[slot] < levels[x]:
                part[x] = LISTED
                depth += 1
                prefetch(start, likely_next[x])
                prefetch(likely_next, likely_next[x])
                stack[depth], cursor[depth] = x, start[x]
    return size, visits
