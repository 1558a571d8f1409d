"""The lowerings of the scaling method: Dijkstra's method, in one component after another.

An unknown's *height* is its level minus its potential. The potentials satisfy the inner
constraints, so none of these lowers an unknown to below the height of its right side. If the lowest
unknown is always scanned first, each is therefore scanned once.

Only a fall through a gap can break that order. An unknown that is lowered after its scan waits for
the next round. The outer constraints of a component are applied once, after its last round.
"""

import heapq
import math
from typing import Any, NamedTuple

import numpy as np

from ..kernels.adjacency import Lists
from ..kernels.jit import Kernel
from ..kernels.lowering import OVER_BUDGET, RAN_OUT, SETTLED, UNFINISHED, State, lower
from ..kernels.stretches import run_in_stretches
from ..model.numbers.rationals import Array

# The positions in the array `counters`, which carries the progress from one call to the next.
VISITS, STEPS, ROUNDS = 0, 1, 2
FIRST, STOP = 3, 4  # the present component is `order[first:stop]`
WAITING_COUNT = 5


class Layout(NamedTuple):
    inner: Lists
    outer: Lists
    order: Array  # the unknowns, with each component before those that it reaches
    component: Array
    potential: Array


def settle(
    layout: Layout, state: State, level_type: type, steps: int, budget: float
) -> tuple[State, int, int, int]:
    """Lower unknowns until the system is decided, or `budget` visits are made.

    Return the final state, the ending, the visits, and the new total of lowerings. The ending is
    SETTLED, RAN_OUT or OVER_BUDGET.
    """
    n = len(layout.order)
    counters = np.array([0, steps, 0, 0, 0, 0])
    waiting, scanned_in = np.empty(n, np.int64), np.zeros(n, np.int64)

    def go_on(rounds: Any, state: State, visits: int) -> int:
        if counters[VISITS] >= budget:
            return OVER_BUDGET
        more = math.ceil(min(visits, budget - counters[VISITS]))
        return rounds(layout, state, waiting, scanned_in, counters, more)

    stretch = n + len(layout.inner.other) + len(layout.outer.other) + 1
    state, ending = run_in_stretches(_rounds, go_on, state, level_type, stretch)
    return state, ending, int(counters[VISITS]), int(counters[STEPS])


@Kernel
def _rounds(
    layout: Layout, state: State, waiting: Array, scanned_in: Array, counters: Array, more: int
) -> int:
    """Make rounds until an ending, which is UNFINISHED after `more` further visits.

    `scanned_in` has the round of each unknown's last scan, negated if it waits for the next round.
    """
    inner, outer, order, component, potential = layout
    levels = state.levels
    visits, steps, rounds, first, stop, count = counters
    limit, ending = visits + more, UNFINISHED
    heap = [(potential[x], np.int64(x)) for x in range(0)]  # this tells Numba what it will hold
    while ending == UNFINISHED and visits < limit:
        if count == 0:  # the component is finished, so pass on its lowerings and take the next
            for y in order[first:stop]:
                for slot in range(outer.start[y], outer.start[y + 1]):
                    visits += 1
                    x, ceiling = outer.other[slot], levels[y] + outer.bound[slot]
                    if ceiling < levels[x] and ending == UNFINISHED:
                        steps += 1
                        if not lower(state, x, ceiling, outer.constraint[slot], steps - 1):
                            ending = RAN_OUT
            first = stop
            while stop < len(order) and component[order[stop]] == component[order[first]]:
                waiting[count] = order[stop]
                count, stop = count + 1, stop + 1
            if count == 0 and ending == UNFINISHED:
                ending = SETTLED
            continue
        rounds += 1
        for x in waiting[:count]:
            heapq.heappush(heap, (levels[x] - potential[x], x))
        count = 0
        while len(heap) and ending == UNFINISHED:
            _, y = heapq.heappop(heap)
            if abs(scanned_in[y]) == rounds:
                continue
            scanned_in[y] = rounds
            for slot in range(inner.start[y], inner.start[y + 1]):
                visits += 1
                z, ceiling = np.int64(inner.other[slot]), levels[y] + inner.bound[slot]
                if ceiling >= levels[z]:
                    continue
                steps += 1
                if not lower(state, z, ceiling, inner.constraint[slot], steps - 1):
                    ending = RAN_OUT
                    break
                if scanned_in[z] == rounds:
                    scanned_in[z], waiting[count] = -rounds, z
                    count += 1
                elif scanned_in[z] != -rounds:
                    heapq.heappush(heap, (levels[z] - potential[z], z))
    counters[VISITS], counters[STEPS], counters[ROUNDS] = visits, steps, rounds
    counters[FIRST], counters[STOP], counters[WAITING_COUNT] = first, stop, count
    return ending
