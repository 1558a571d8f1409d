"""Tarjan's subtree disassembly: the tree of exactly tight constraints, as a ring in preorder.

When an unknown falls, all below it in the tree must fall too, so they leave the tree and are not
scanned until they have. If the unknown being scanned is among them, that is a negative cycle.
"""

from typing import Any, NamedTuple

import numpy as np

from ..model.numbers.rationals import Array
from .adjacency import Lists
from .jit import Kernel, helper
from .lowering import State, lower

# The columns of a tree, whose last row is the root. A node's fields share a cache line.
AFTER, BEFORE, DEPTH, QUEUED = 0, 1, 2, 3
OUT = -1  # the depth of an unknown that has left the tree
SETTLED, RAN_OUT = -1, -2  # how a scan ends, unless it finds a negative cycle


class Start(NamedTuple):
    tree: Array
    queue: Array  # a ring with room for every unknown


def all_under_the_root(n: int) -> Start:
    tree, queue = np.ones((n + 1, 4), np.int32), np.arange(n + 1, dtype=np.uint32)
    tree[:n, AFTER], tree[1:, BEFORE] = queue[1:], queue[:n]
    tree[n, AFTER], tree[0, BEFORE], tree[n, DEPTH] = 0, n, 0
    return Start(tree, queue)


@Kernel
def scan(lists: Lists, state: State, parent: Array, begun: Start) -> tuple[int, int, int]:
    """Returns how it ended or the constraint that closes a negative cycle, the visits and steps."""
    (start, constraint, target, weight), (tree, queue), levels = lists, begun, state.levels
    n = root = len(levels)
    head, tail, work, steps = 0, n, 0, 0
    while head != tail:
        y, head = queue[head], head + 1 if head < n else 0
        tree[y, QUEUED] = False
        if tree[y, DEPTH] == OUT:
            continue
        for slot in range(start[y], start[y + 1]):
            work += 1
            x, ceiling = target[slot], levels[y] + weight[slot]
            if ceiling >= levels[x]:
                continue
            if not detach(tree, x, y):
                return int(constraint[slot]), work, steps
            steps += 1
            if not lower(state, x, ceiling, constraint[slot], steps - 1):
                return RAN_OUT, work, steps
            parent[x] = constraint[slot]
            attach(tree, x, np.int64(y) if levels[x] == ceiling else root)
            if not tree[x, QUEUED]:
                tree[x, QUEUED], queue[tail], tail = True, x, tail + 1 if tail < n else 0
    return SETTLED, work, steps


@helper
def detach(tree: Array, x: Any, scanned: Any) -> bool:
    """Take `x` and its subtree out. False if that meets the scanned unknown."""
    if x == scanned:
        return False
    if tree[x, DEPTH] != OUT:
        z = tree[x, AFTER]
        while tree[z, DEPTH] > tree[x, DEPTH]:
            if z == scanned:
                return False
            tree[z, DEPTH], z = OUT, tree[z, AFTER]
        tree[tree[x, BEFORE], AFTER], tree[z, BEFORE] = z, tree[x, BEFORE]
    return True


@helper
def attach(tree: Array, x: Any, parent: Any) -> None:
    tree[x, AFTER], tree[x, BEFORE] = tree[parent, AFTER], parent
    tree[x, DEPTH] = tree[parent, DEPTH] + 1
    tree[tree[parent, AFTER], BEFORE] = x
    tree[parent, AFTER] = x


def cycle_closed_by(closing: int, left: Array, right: Array, parent: Array) -> Array:
    """`parent[x]` is the constraint by which `x` hangs in the tree."""
    cycle = [int(closing)]
    while right[cycle[-1]] != left[closing]:
        cycle.append(int(parent[right[cycle[-1]]]))
    return np.array(cycle[::-1])
