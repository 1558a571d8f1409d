"""Fishburn's algorithm with the order of the lowerings chosen for speed. The default solver.

Any order reaches the same greatest solution. This one has two phases:

1. Sweep the constraint arrays while the number of lowerings keeps falling. Most systems settle
   here, in less time than building adjacency lists would take.
2. Index the constraints and propagate from the unknowns that moved, in topological order of the
   tight constraints (after Goldberg and Radzik), looking now and then for a negative cycle.

The work stays within O(n + km). There are at most `MAX_SWEEPS` sweeps. An unknown is scanned only
after it was lowered, so scans visit at most km constraints. Ordering may spend a few visits a
constraint and then a fixed share of what scans spend; past that, passes are first-in-first-out.
Cycles are looked for each time that the work doubles.
"""

from typing import Any

import numpy as np

from .adjacency import Lists, lists_by
from .descent import Outcome, answer
from .jit import Kernel, helper, worth_compiling
from .model.grid import Grid
from .model.rationals import Array
from .model.result import Result
from .model.system import System
from .parent_cycle import negative_parent_cycle
from .request import Request

MAX_SWEEPS = 32
STALLS = 3  # sweeps that may fail to gain before phase 2 takes over
FEW_MOVED = 32  # when less than one unknown in so many moved, a sweep asks that first
ORDERING_ALLOWANCE = 3  # visits a constraint that ordering may spend in advance
ORDERING_SHARE = 8  # and then one visit for so many that scans make

SETTLED, RAN_OUT, UNFINISHED = 0, 1, 2
SCANNED, ORDERED, STEPS, WAITING = 0, 1, 2, 3  # the counters in a tally

# table, points, first, position: see `_rounding`
Rounding = tuple[Array, Array, Array, Array]

_NONE = np.empty(0, np.int64)


def solve(system: System, request: Request) -> Result:
    return answer(descend, system, request)


def descend(grid: Grid, log: Array) -> Outcome:
    compiled = not grid.wide and worth_compiling(20 * (grid.n + grid.m))
    rounding, levels = _rounding(grid, compiled)
    # Where an unknown falls at most twice a queue is quick: ordering cannot save what it costs,
    # and stalled sweeps are a poorer gamble.
    few_values = grid.sets.k <= 3
    stalls = STALLS - few_values
    allowance = -grid.sets.k * grid.m if few_values else ORDERING_ALLOWANCE * grid.m

    stamp = np.zeros(grid.n, np.uint8)
    state, sweeps, work, steps = _sweeps.pick(compiled)(
        grid.left, grid.right, grid.bound, levels, rounding, log, stamp, stalls
    )
    if state != UNFINISHED:
        return Outcome(levels if state == SETTLED else None, work, steps)
    outcome = _propagate(grid, levels, rounding, log, stamp == sweeps, steps, allowance, compiled)
    return outcome._replace(work=outcome.work + work)


def _rounding(grid: Grid, compiled: bool) -> tuple[Rounding, Array]:
    """The cheapest way to round down into the sets, and the levels at the top.

    An even set needs no rounding, and a shared set of modest span takes a table. Anything else is
    searched from each unknown's position. Levels take the narrowest type, because the random reads
    of a sweep are over three times faster when they stay in cache.
    """
    sets, points = grid.sets, grid.sets.points
    kind = points.dtype
    if compiled and sets.span < 2**15:
        kind = np.int8 if sets.span < 2**7 else np.int16
    if sets.windows is not None or sets.span > max(len(points), grid.m):
        first, last = sets.ends(grid.n)
        return (_NONE, points, first, last.copy()), points[last].astype(kind, copy=False)
    table = _NONE if sets.span < len(points) else np.repeat(points[:-1], points[1:] - points[:-1])
    return (table, points, _NONE, _NONE), np.full(grid.n, sets.span, kind)


@helper
def _round_down(rounding: Rounding, x: int, ceiling: int) -> Any:
    """The greatest level of `x` at or under a ceiling that is below its present one, or -1."""
    table, points, first, position = rounding
    if len(position) == 0:
        if ceiling < 0:
            return -1
        return table[ceiling] if len(table) else ceiling
    if points[first[x]] > ceiling:
        return -1
    # Gallop down, then bisect: the cost is the logarithm of the drop, and not of k.
    high, stride = position[x], 1
    while high - stride > first[x] and points[high - stride] > ceiling:
        high -= stride
        stride *= 2
    low = max(high - stride, first[x])
    while high - low > 1:
        middle = (low + high) // 2
        if points[middle] <= ceiling:
            low = middle
        else:
            high = middle
    position[x] = low
    return points[low]


@helper
def _next_below(rounding: Rounding, x: int, level: Any) -> Any:
    """The level of `x` under its present one, or the present one if that is the lowest."""
    table, points, first, position = rounding
    if len(position):
        return points[max(position[x] - 1, first[x])]
    if level == 0:
        return level
    return table[level - 1] if len(table) else level - 1


@Kernel
def _sweeps(
    left: Array,
    right: Array,
    bound: Array,
    levels: Array,
    rounding: Rounding,
    log: Array,
    stamp: Array,
    stalls: int,
) -> tuple[int, int, int, int]:
    """Phase 1. Returns the state and the numbers of sweeps, visits and steps.

    The second sweep goes backwards, and so does any that follows a poor gain: that suits chains,
    grids and pipelines listed either way. `stamp[x]` is the last sweep that lowered `x`.
    """
    m, steps, sweep = len(bound), 0, 0
    lowered, stride = len(levels) + m, 1
    while stalls and sweep < MAX_SWEEPS:
        sweep += 1
        mark, sparse = steps, lowered * FEW_MOVED < len(levels)
        e, end = (0, m) if stride > 0 else (m - 1, -1)
        while True:
            if sparse:
                e = _next_stamped(right, stamp, sweep - 1, e, end, stride)
            else:
                e = _next_violated(left, right, bound, levels, e, end, stride)
            if e == end:
                break
            x, ceiling = left[e], levels[right[e]] + bound[e]
            if ceiling < levels[x]:
                if steps < len(log):
                    log[steps] = e
                steps += 1
                level = _round_down(rounding, x, ceiling)
                if level < 0:
                    return RAN_OUT, sweep, sweep * m + 1 - abs(end - e), steps
                levels[x], stamp[x] = level, sweep
            e += stride
        if steps == mark:
            return SETTLED, sweep, sweep * m, steps
        if 4 * (steps - mark) > 3 * lowered:
            stalls -= 1
        if sweep == 1 or 4 * (steps - mark) > lowered:
            stride = -stride
        lowered = steps - mark
    return UNFINISHED, sweep, sweep * m, steps


@helper
def _next_violated(
    left: Array, right: Array, bound: Array, levels: Array, e: int, end: int, stride: int
) -> int:
    """The hot loop, kept apart so that it stays in registers. An unsigned index spares it the test
    for a negative one."""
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


def _propagate(
    grid: Grid,
    levels: Array,
    rounding: Rounding,
    log: Array,
    moved: Array,
    steps: int,
    allowance: int,
    compiled: bool,
) -> Outcome:
    """Phase 2, in spells of doubling length with a search for a negative cycle between them."""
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
        until = 2 * scanned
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
                    level = _round_down(rounding, x, ceiling)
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
            if not listed[x] and _next_below(rounding, y, levels[y]) + weight[slot] < levels[x]:
                listed[x] = True
                depth += 1
                stack[depth], cursor[depth] = x, start[x]
    return size, visits
