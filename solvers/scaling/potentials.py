"""Potentials, or a negative cycle, after Goldberg's "Scaling algorithms for the shortest paths
problem" (1995).

A *potential* is a number for each unknown, of any size. An arc's *reduced* bound is its bound plus
the potential of its tail minus that of its head. We want no reduced bound to be negative.

The bounds are brought in one bit at a time, rounded up. After each bit, no reduced bound is below
-1. An unknown is *improvable* while an arc with -1 leads to it. Rounds then lower potentials, in
such a way that no arc becomes negative, until no unknown is improvable.

A round finds the strong components of the arcs whose reduced bound is at most 0. A negative arc
inside one closes a negative cycle. Otherwise, a component's *depth* is the most negative arcs on a
path to it. Usually each component is lowered by its depth, which mends most of the c improvable
unknowns. If that mends fewer than sqrt(c), the next round takes one of Goldberg's two steps:

- It lowers the components along one deepest path, of depth r. That mends r unknowns, or leaves a
  negative cycle among the arcs that the next round looks at.
- It lowers by 1 everything that is at least as deep as the depth with the most improvable unknowns.
  That mends those, which are at least c / r.

The better one mends sqrt(c), so a bit takes O(sqrt(n)) rounds of O(n + m) each.
"""

from collections.abc import Generator

import numpy as np

from ..kernels.adjacency import Lists
from ..kernels.jit import Kernel
from ..model.numbers.rationals import SAFE, Array, holding, peak
from .components import strong_components

GREEDY = True  # whether rounds may lower every component; Goldberg's steps alone are far slower
_NONE = -1


class NegativeCycle(Exception):
    def __init__(self, constraints: Array) -> None:
        self.constraints = constraints


def find_potentials(lists: Lists, levels: Array) -> Generator[int, None, Array]:
    """Return the greatest potentials under `levels`, or raise NegativeCycle.

    `lists` groups the arcs by their tail. This generator yields the visits of each bit and round.
    """
    tail = np.repeat(np.arange(len(levels)), np.diff(lists.start))
    head = lists.other.astype(np.int64)
    slack = lists.bound + levels[tail] - levels[head]
    shift = np.zeros_like(levels)  # the potentials minus the levels, in units of the present bit
    for bit in reversed(range(peak(np.minimum(slack, 0)).bit_length())):
        shift = holding(2 * shift, max(2 * peak(shift), peak(levels)))
        reduced = -(-slack >> bit) + shift[tail] - shift[head]
        # Within one bit no potential falls nearly as far as SAFE, so 64 bits are always enough.
        small = lists._replace(bound=np.minimum(reduced, SAFE).astype(np.int64))
        yield len(tail)
        shift = shift + (yield from _without_negative_arcs(small, tail, head))
    return holding(levels, max(peak(levels), peak(shift))) + shift


def _without_negative_arcs(lists: Lists, tail: Array, head: Array) -> Generator[int, None, Array]:
    """Return potentials for bounds that are all at least -1, and yield each round's visits."""
    n, m = len(lists.start) - 1, len(tail)
    shift = np.zeros(n, np.int64)
    negative = np.flatnonzero(lists.bound < 0)  # their slots
    improvable, is_greedy = _distinct(head[negative], n), GREEDY
    while len(negative):
        order, component, visits = strong_components(lists, shift, improvable)
        inside = negative[component[tail[negative]] == component[head[negative]]]
        if len(inside):
            raise NegativeCycle(_cycle_closed_by(inside[0], lists, shift, tail))
        depth, above = np.zeros(len(order), np.int64), np.full(len(order), _NONE)
        depth[component[improvable]] = 1
        _find_depths.for_job(len(order) + visits)(lists, shift, order, component, depth, above)
        fall = np.zeros(n, np.int64)
        fall[order] = depth[component[order]]
        if not is_greedy:
            fall = _goldbergs_step(fall, improvable, order, above, int(depth.argmax()))
        spread_visits = _spread.for_job(len(order) + visits)(lists, shift, order, fall, m)
        shift -= fall

        yield 2 * visits + int(spread_visits) + len(negative)
        negative = negative[shift[tail[negative]] <= shift[head[negative]]]
        before, improvable = len(improvable), _distinct(head[negative], n)
        has_paid = (before - len(improvable)) ** 2 >= before
        is_greedy = GREEDY and (has_paid or not is_greedy)
    return shift


def _distinct(unknowns: Array, n: int) -> Array:
    return np.flatnonzero(np.bincount(unknowns, minlength=n))


def _goldbergs_step(
    depths: Array, improvable: Array, order: Array, above: Array, deepest: int
) -> Array:
    """Return how far to lower each unknown, for one deepest path or for one whole layer."""
    layers = np.bincount(depths[improvable])
    if layers.max() >= depths.max():
        return (depths >= layers.argmax()).astype(np.int64)
    path = _path_to.for_job(int(depths.max()))(above, deepest)
    fall = np.zeros_like(depths)
    fall[order[path]] = depths[order[path]]  # one member of a component takes the others along
    return fall


@Kernel
def _path_to(above: Array, component: int) -> Array:
    path, size = np.empty(len(above), np.int64), 0
    while component != _NONE:
        path[size], component = component, above[component]
        size += 1
    return path[:size]


@Kernel
def _find_depths(
    lists: Lists, shift: Array, order: Array, component: Array, depth: Array, above: Array
) -> None:
    """Fill in each component's depth, and the component before it on a path of that depth."""
    start, _, target, weight = lists
    for y in order[::-1]:
        for slot in range(start[y], start[y + 1]):
            x = target[slot]
            reduced = weight[slot] + shift[y] - shift[x]
            if reduced <= 0 and depth[component[y]] - reduced > depth[component[x]]:
                depth[component[x]] = depth[component[y]] - reduced
                above[component[x]] = component[y]


@Kernel
def _spread(lists: Lists, shift: Array, sources: Array, fall: Array, m: int) -> int:
    """Raise `fall` as far as is needed to make no arc negative, and return the visits.

    This is Dijkstra's method, with negative bounds counted as 0. The unknowns that fall equally far
    wait in a linked list, which starts at `first` and goes on in `following`.
    """
    start, _, target, weight = lists
    first = np.full(fall.max() + 1, _NONE)
    unknown, following = np.empty(len(sources) + m, np.int64), np.empty(len(sources) + m, np.int64)
    entries = visits = 0
    for y in sources:
        unknown[entries], following[entries], first[fall[y]] = y, first[fall[y]], entries
        entries += 1
    for amount in range(len(first) - 1, 0, -1):
        while first[amount] != _NONE:
            y, first[amount] = unknown[first[amount]], following[first[amount]]
            if fall[y] != amount:
                continue
            for slot in range(start[y], start[y + 1]):
                visits += 1
                x = target[slot]
                needed = amount - max(weight[slot] + shift[y] - shift[x], 0)
                if needed > fall[x]:
                    unknown[entries], following[entries] = x, first[needed]
                    fall[x], first[needed] = needed, entries
                    entries += 1
    return visits


def _cycle_closed_by(slot: int, lists: Lists, shift: Array, tail: Array) -> Array:
    """Return the constraints of a cycle of admissible arcs that ends with the one in `slot`."""
    search = _slots_of_cycle.for_job(len(tail))
    return lists.constraint[search(lists, shift, tail, slot)]


@Kernel
def _slots_of_cycle(lists: Lists, shift: Array, tail: Array, closing: int) -> Array:
    start, _, target, weight = lists
    arrival, queue = np.full(len(shift), _NONE), np.empty(len(shift), np.int64)
    arrival[target[closing]], queue[0] = closing, target[closing]
    taken, size = 0, 1
    while arrival[tail[closing]] == _NONE:  # search breadth first, so that the cycle is short
        y = queue[taken]
        taken += 1
        for slot in range(start[y], start[y + 1]):
            x = target[slot]
            if arrival[x] == _NONE and weight[slot] + shift[y] <= shift[x]:
                arrival[x], queue[size] = slot, x
                size += 1
    queue[0], size = closing, 1
    while tail[queue[size - 1]] != target[closing]:
        queue[size] = arrival[tail[queue[size - 1]]]
        size += 1
    return queue[:size][::-1].copy()
