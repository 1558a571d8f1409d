"""Phase 2 of `ordered`: propagation in topological order of the tight constraints."""

import numpy as np

from ..adjacency import Lists, lists_by
from ..descent import Outcome
from ..jit import Kernel, helper, worth_compiling
from ..model.grid import Grid
from ..model.rationals import Array
from .parent_cycle import negative_parent_cycle
from .rounding import RAN_OUT, SETTLED, UNFINISHED, Rounding, next_below, round_down

ORDERING_SHARE = 16  # past its allowance, ordering gets one visit for so many that scans make

SCANNED, ORDERED, STEPS, WAITING = 0, 1, 2, 3  # the counters in a tally


def propagate(
    grid: Grid,
    levels: Array,
    rounding: Rounding,
    log: Array,
    moved: Array,
    steps: int,
    allowance: int,
    compiled: bool,
) -> Outcome:
    """Run passes in spells of growing length with a search for a negative cycle between them."""
    n, m = grid.n, grid.m
    lists = lists_by(grid.right, grid.left, grid.bound, n, compiled)
    roots, waiting = np.flatnonzero(moved), np.empty(n, np.uint32)
    waiting[: len(roots)] = roots
    parent, tally = np.full(n, m, np.uint32), np.array([0, 0, steps, len(roots)])
    work, until = m, m + 1
    while True:
        state = _passes.pick(compiled)(
            lists, levels, rounding, log, waiting, moved, parent, tally, allowance, until
        )
        scanned, ordered, steps, count = tally.tolist()
        if state != UNFINISHED:
            return Outcome(levels if state == SETTLED else None, work + scanned + ordered, steps)
        cycle, visits = negative_parent_cycle(grid, parent, waiting[:count], compiled)
        work += visits
        if cycle is not None:
            return Outcome(None, work + scanned + ordered, steps, cycle)
        until = 3 * scanned
        compiled = compiled or (not grid.wide and worth_compiling(5 * until))


@Kernel
def _passes(
    lists: Lists,
    levels: Array,
    rounding: Rounding,
    log: Array,
    waiting: Array,
    moved: Array,
    parent: Array,
    tally: Array,
    allowance: int,
    until: int,
) -> int:
    """Scan the unknowns that moved, pass by pass, until none is left or `until` visits are made."""
    start, constraint, target, weight = lists
    n = len(levels)
    order, stack, cursor = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(n, np.uint32)
    listed = np.zeros(n, np.bool_)
    scanned, steps, count = tally[SCANNED], tally[STEPS], tally[WAITING]
    state = UNFINISHED
    while count and scanned < until and state == UNFINISHED:
        if tally[ORDERED] <= allowance + scanned // ORDERING_SHARE:
            roots = waiting[:count]
            size, visits = _order(lists, levels, rounding, roots, listed, order, stack, cursor)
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
                    if steps < len(log):
                        log[steps] = constraint[slot]
                    steps += 1
                    level = round_down(rounding, x, ceiling)
                    if level < 0:
                        state = RAN_OUT
                        break
                    levels[x], parent[x] = level, constraint[slot]
                    if not (moved[x] or listed[x]):  # or else its turn is still to come
                        waiting[count] = x
                        count += 1
                    moved[x] = True
            if state == RAN_OUT:
                break
    tally[SCANNED], tally[STEPS], tally[WAITING] = scanned, steps, count
    return SETTLED if count == 0 and state == UNFINISHED else state


@helper
def _order(
    lists: Lists,
    levels: Array,
    rounding: Rounding,
    roots: Array,
    listed: Array,
    order: Array,
    stack: Array,
    cursor: Array,
) -> tuple[int, int]:
    """List in post-order what the roots reach through tight constraints: those that would be
    violated if their right side fell by one value.

    Scanned backwards, a chain then takes one pass, where a queue takes one for each of k waves.
    """
    start, _, target, weight = lists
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
