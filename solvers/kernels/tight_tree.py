"""Scanning from a queue with Tarjan's subtree disassembly, for `tarjan` and `bellman-ford`.

In the tree, `x` is a child of `y` if a constraint `x - y <= b` lowered `x` to exactly
`level[y] + b`. When an unknown is lowered, all its descendants will have to be lowered too. They
are therefore taken out of the tree, and are not scanned until that has happened. If the unknown
being scanned is one of these descendants, the constraints form a negative cycle.

The tree is stored as a circular, doubly linked list in preorder. The descendants of a node are the
nodes that follow it, up to the first that is no deeper than the node itself.
"""

from typing import Any, NamedTuple

import numpy as np

from ..model.numbers.rationals import Array
from .adjacency import Constraints, Lists, lists_by
from .jit import Kernel, helper
from .lowering import RAN_OUT, SETTLED, UNFINISHED, State, lower
from .stretches import run_in_stretches

# The tree is an array with a row for each unknown and a last row for the root, so that the fields
# of a node share a cache line. These are its columns.
NEXT, PREVIOUS, DEPTH, QUEUED = 0, 1, 2, 3
DETACHED = -1  # the depth of an unknown that has been taken out of the tree


class TreeAndQueue(NamedTuple):
    tree: Array
    queue: Array  # a ring buffer with room for every unknown
    parent: Array  # the constraint that last lowered each unknown, or m if none has
    counters: Array  # the queue's head and tail, the number of visits and the number of lowerings


class Scanned(NamedTuple):
    """How the scans ended."""

    levels: Array
    ending: int  # SETTLED, RAN_OUT, or the number of a constraint that closes a negative cycle
    work: int
    steps: int
    parent: Array
    cycle: Array | None  # the constraints of that cycle


def scan_until_done(constraints: Constraints, state: State, level_type: type) -> Scanned:
    """Scan unknowns, first in first out, until the system is solved or shown to be infeasible."""
    left, right, bound = constraints
    n, m = len(state.levels), len(bound)
    lists = lists_by(right, left, bound, n)
    progress = _initial_tree(n, m)

    def go_on(scan: Any, state: State, visits: int) -> int:
        return scan(lists, state, progress, visits)

    state, ending = run_in_stretches(_scan, go_on, state, level_type, n + m + 1)
    *_, work, steps = progress.counters.tolist()
    cycle = _cycle_closed_by(ending, left, right, progress.parent) if ending >= 0 else None
    return Scanned(state.levels, ending, m + work, steps, progress.parent, cycle)


def _initial_tree(n: int, m: int) -> TreeAndQueue:
    """Return the state before the first scan: every unknown is queued, and a child of the root."""
    tree = np.ones((n + 1, 4), np.int32)  # the ones set DEPTH and QUEUED
    queue = np.arange(n + 1, dtype=np.uint32)
    tree[:n, NEXT], tree[1:, PREVIOUS] = queue[1:], queue[:n]
    tree[n, NEXT], tree[0, PREVIOUS], tree[n, DEPTH] = 0, n, 0
    return TreeAndQueue(tree, queue, np.full(n, m, np.uint32), np.array([0, n, 0, 0]))


@Kernel
def _scan(lists: Lists, state: State, progress: TreeAndQueue, more: int) -> int:
    """Go on scanning, and return the ending, which is UNFINISHED after `more` further visits.

    `lists` groups the constraints by their right side.
    """
    start, constraint, target, weight = lists
    tree, queue, parent, counters = progress
    levels = state.levels
    n = root = len(levels)
    head, tail, work, steps = counters
    limit, ending = work + more, UNFINISHED
    while head != tail and work < limit and ending == UNFINISHED:
        y = queue[head]
        head = head + 1 if head < n else 0
        tree[y, QUEUED] = False
        if tree[y, DEPTH] == DETACHED:
            continue
        for slot in range(start[y], start[y + 1]):
            work += 1
            x, ceiling = target[slot], levels[y] + weight[slot]
            if ceiling >= levels[x]:
                continue
            if not detach(tree, x, y):
                ending = int(constraint[slot])
                break
            steps += 1
            if not lower(state, x, ceiling, constraint[slot], steps - 1):
                ending = RAN_OUT
                break
            parent[x] = constraint[slot]
            # If `x` was rounded to below the ceiling, lowering `y` need not lower `x` again.
            attach(tree, x, np.int64(y) if levels[x] == ceiling else root)
            if not tree[x, QUEUED]:
                tree[x, QUEUED] = True
                queue[tail] = x
                tail = tail + 1 if tail < n else 0
    counters[0], counters[1], counters[2], counters[3] = head, tail, work, steps
    return SETTLED if head == tail and ending == UNFINISHED else ending


@helper
def detach(tree: Array, x: Any, scanned: Any) -> bool:
    """Take `x` and its descendants out of the tree. Return False if `scanned` is among them."""
    if x == scanned:
        return False
    if tree[x, DEPTH] != DETACHED:
        z = tree[x, NEXT]
        while tree[z, DEPTH] > tree[x, DEPTH]:
            if z == scanned:
                return False
            tree[z, DEPTH] = DETACHED
            z = tree[z, NEXT]
        tree[tree[x, PREVIOUS], NEXT], tree[z, PREVIOUS] = z, tree[x, PREVIOUS]
    return True


@helper
def attach(tree: Array, x: Any, parent: Any) -> None:
    """Put `x` into the tree as the first child of the node `parent`."""
    tree[x, NEXT], tree[x, PREVIOUS] = tree[parent, NEXT], parent
    tree[x, DEPTH] = tree[parent, DEPTH] + 1
    tree[tree[parent, NEXT], PREVIOUS] = x
    tree[parent, NEXT] = x


def _cycle_closed_by(closing: int, left: Array, right: Array, parent: Array) -> Array:
    """Return the constraints of the negative cycle that the constraint `closing` closes."""
    cycle = [int(closing)]
    while right[cycle[-1]] != left[closing]:
        cycle.append(int(parent[right[cycle[-1]]]))
    return np.array(cycle[::-1])
