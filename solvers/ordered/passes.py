"""Phase 2 of `ordered`: propagation in topological order of the tight constraints."""

from typing import NamedTuple

import numpy as np

from ..kernels.adjacency import Lists, lists_by
from ..kernels.descent import Outcome
from ..kernels.jit import Kernel, helper, worth_compiling
from ..kernels.lowering import RAN_OUT, SETTLED, UNFINISHED, State, lower
from ..kernels.parent_cycle import negative_parent_cycle
from ..kernels.rounding import next_below
from ..model.grid import Grid
from ..model.rationals import Array

NEVER_ORDER = -1  # as an allowance: every pass is first in, first out
ORDERING_SHARE = 16  # past its allowance, ordering gets one visit for so many that scans make

SCANNED, ORDERED, STEPS, WAITING = 0, 1, 2, 3  # the counters in a tally


class _Front(NamedTuple):
    """What one spell of passes hands to the next."""

    waiting: Array  # the unknowns to scan in the next pass
    moved: Array  # whether each has fallen since it was last scanned
    parent: Array  # the constraint that last lowered each
    tally: Array


class _Search(NamedTuple):
    """The arrays of the depth-first search that orders a pass."""

    listed: Array
    order: Array
    stack: Array
    cursor: Array


def propagate(
    grid: Grid, state: State, moved: Array, steps: int, allowance: int, compiled: bool
) -> Outcome:
    """Run passes in spells of growing length with a search for a negative cycle between them."""
    n, m = grid.n, grid.m
    lists = lists_by(grid.right, grid.left, grid.bound, n, compiled)
    roots, waiting = np.flatnonzero(moved), np.empty(n, np.uint32)
    waiting[: len(roots)] = roots
    parent, tally = np.full(n, m, np.uint32), np.array([0, 0, steps, len(roots)])
    front = _Front(waiting, moved, parent, tally)
    work, until = m, m + 1
    while True:
        ended = _passes.pick(compiled)(lists, state, front, allowance, until)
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


@Kernel
def _passes(lists: Lists, state: State, front: _Front, allowance: int, until: int) -> int:
    """Scan the unknowns that moved, pass by pass, until none is left or `until` visits are made."""
    start, constraint, target, weight = lists
    (waiting, moved, parent, tally), levels = front, state.levels
    n = len(levels)
    order, stack, cursor = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(n, np.uint32)
    listed = np.zeros(n, np.bool_)
    search = _Search(listed, order, stack, cursor)
    scanned, steps, count = tally[SCANNED], tally[STEPS], tally[WAITING]
    ended = UNFINISHED
    while count and scanned < until and ended == UNFINISHED:
        if allowance != NEVER_ORDER and tally[ORDERED] <= allowance + scanned // ORDERING_SHARE:
            size, visits = _order(lists, state, waiting[:count], search)
            tally[ORDERED] += visits
        else:
            size = count
            for i in range(count):
                order[count - 1 - i] = waiting[i]
                listed[waiting[i]] = True

        count = 0
        for i in range(size - 1, -1, -1):
            y = order[i]
            listed[y] = False
            if not moved[y]:
                continue
            moved[y] = False
            for slot in range(start[y], start[y + 1]):
                scanned += 1
                x, ceiling = target[slot], levels[y] + weight[slot]
                if ceiling < levels[x]:
                    steps += 1
                    if not lower(state, x, ceiling, constraint[slot], steps - 1):
                        ended = RAN_OUT
                        break
                    parent[x] = constraint[slot]
                    if not (moved[x] or listed[x]):  # or else its turn is still to come
                        waiting[count] = x
                        count += 1
                    moved[x] = True
            if ended == RAN_OUT:
                break
    tally[SCANNED], tally[STEPS], tally[WAITING] = scanned, steps, count
    return SETTLED if count == 0 and ended == UNFINISHED else ended


@helper
def _order(lists: Lists, state: State, roots: Array, search: _Search) -> tuple[int, int]:
    """List in post-order what the roots reach through tight constraints: those that would be
    violated if their right side fell by one value.

    Scanned backwards, a chain then takes one pass, where a queue takes one for each of k waves.
    """
    start, _, target, weight = lists
    (listed, order, stack, cursor), (levels, rounding, _) = search, state
    size = visits = 0
    for root in roots:
        if listed[root]:
            continue
        listed[root] = True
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
            if not listed[x] and next_below(rounding, y, levels[y]) + weight[slot] < levels[x]:
                listed[x] = True
                depth += 1
                stack[depth], cursor[depth] = x, start[x]
    return size, visits
