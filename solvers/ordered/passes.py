"""Phase 2 of `ordered`: propagation in topological order of the tight constraints."""

from typing import NamedTuple

import numpy as np

from ..kernels.adjacency import Lists, lists_by
from ..kernels.descent import Outcome
from ..kernels.jit import Kernel, helper, worth_compiling
from ..kernels.lowering import RAN_OUT, SETTLED, UNFINISHED, State, lower
from ..kernels.parent_cycle import negative_parent_cycle
from ..kernels.prefetch import prefetch
from ..kernels.rounding import next_below
from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid

NEVER_ORDER = -1  # as an allowance: every pass is first in, first out
ORDERING_SHARE = 16  # past its allowance, ordering gets one visit for so many that scans make

AHEAD = 6  # scans by which a list is fetched before its own

SCANNED, ORDERED, STEPS, WAITING = 0, 1, 2, 3  # the counters in a tally
IDLE, LISTED, DONE = 0, 1, 2  # an unknown's part in the present pass


class _Front(NamedTuple):
    """What one spell of passes hands to the next."""

    waiting: Array  # the unknowns to scan in the next pass
    moved: Array  # whether each has fallen since it was last scanned
    parent: Array  # the constraint that last lowered each
    tally: Array


class _Search(NamedTuple):
    """The arrays of a pass, and of the depth-first search that orders it."""

    part: Array
    order: Array
    stack: Array
    cursor: Array
    likely_next: Array  # the first in each list: a search down a path fetches it one step early


def propagate(
    grid: Grid, state: State, moved: Array, steps: int, allowance: int, compiled: bool
) -> Outcome:
    """Run passes in spells of growing length with a search for a negative cycle between them."""
    n, m = grid.n, grid.m
    lists = _live_lists(grid, state.levels, compiled)
    roots, waiting = np.flatnonzero(moved), np.empty(n, np.uint32)
    waiting[: len(roots)] = roots
    parent, tally = np.full(n, m, np.uint32), np.array([0, 0, steps, len(roots)])
    front = _Front(waiting, moved, parent, tally)
    order, stack, cursor = np.empty((3, n), np.uint32)
    likely_next = lists.other.take(lists.start[:n], mode="clip") if len(lists.other) else waiting
    search = _Search(np.zeros(n, np.uint8), order, stack, cursor, likely_next)
    work, until = m, m + 1
    while True:
        ended = _passes.pick(compiled)(lists, state, front, search, allowance, until)
        scanned, ordered, steps, count = tally.tolist()
        if ended != UNFINISHED:
            levels = state.levels if ended == SETTLED else None
            return Outcome(levels, work + scanned + ordered, steps)
        cycle, visits = negative_parent_cycle(grid, parent, waiting[:count], compiled)
        work += visits
        if cycle is not None:
            return Outcome(None, work + scanned + ordered, steps, cycle)
        until = 3 * scanned
        compiled = compiled or (not grid.wide and worth_compiling(5 * until))


def _live_lists(grid: Grid, levels: Array, compiled: bool) -> Lists:
    """A constraint is dead once the lowest level of all would satisfy it. If a sample shows that
    most are, it pays to leave them out.

    `Grid.binding` does this for the peers, but cannot serve here: it looks at the sets and not at
    the levels that the sweeps have reached, and it costs several sweeps even if it drops nothing.
    """
    sample = slice(None, None, grid.m // 512 * 2 + 1)
    alive = grid.bound[sample] < levels[grid.left[sample]]
    if 2 * alive.sum() >= len(alive):
        return lists_by(grid.right, grid.left, grid.bound, grid.n, compiled)
    live = np.flatnonzero(grid.bound < levels[grid.left]).astype(np.uint32)
    part = grid.only(live)
    lists = lists_by(part.right, part.left, part.bound, grid.n, compiled)
    return lists._replace(constraint=live[lists.constraint])


@Kernel
def _passes(
    lists: Lists, state: State, front: _Front, search: _Search, allowance: int, until: int
) -> int:
    """Scan the unknowns that moved, pass by pass, until none is left or `until` visits are made.

    An unknown that falls joins the end of the pass unless it has been scanned in it. So a fall runs
    down a long path in one pass, while a hub that it lowers again and again waits for the next.
    """
    start, constraint, target, weight = lists
    (waiting, moved, parent, tally), part, order, levels = (
        front,
        search.part,
        search.order,
        state.levels,
    )
    scanned, steps, count = tally[SCANNED], tally[STEPS], tally[WAITING]
    ended = UNFINISHED
    while count and scanned < until and ended == UNFINISHED:
        if allowance != NEVER_ORDER and tally[ORDERED] <= allowance + scanned // ORDERING_SHARE:
            size, visits = _order(lists, state, waiting[:count], search)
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
    tally[SCANNED], tally[STEPS], tally[WAITING] = scanned, steps, count
    return SETTLED if count == 0 and ended == UNFINISHED else ended


@helper
def _fetch(lists: Lists, levels: Array, soon: int, later: int) -> None:
    prefetch(lists.start, later)
    prefetch(levels, later)
    prefetch(lists.other, lists.start[soon])
    prefetch(lists.bound, lists.start[soon])
    prefetch(lists.constraint, lists.start[soon])


@helper
def _order(lists: Lists, state: State, roots: Array, search: _Search) -> tuple[int, int]:
    """List in post-order what the roots reach through tight constraints: those that would be
    violated if their right side fell by one value.

    In reverse, a chain then takes one pass, where a queue takes one for each of k waves.
    """
    start, _, target, weight = lists
    (part, order, stack, cursor, likely_next), (levels, rounding, _) = search, state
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
