"""Strong components, by Tarjan's depth-first search."""

import numpy as np

from ..kernels.adjacency import Lists
from ..kernels.jit import Kernel
from ..model.numbers.rationals import Array

UNREACHED = -1
_VISIT_COST = 3  # a visit here costs the interpreter this many plain visits


def strong_components(lists: Lists, shift: Array, roots: Array) -> tuple[Array, Array, int]:
    """Find the components among the unknowns that `roots` reach through admissible arcs.

    The arc from `y` to `x` is *admissible* if its bound plus `shift[y] - shift[x]` is at most 0.

    Return the reached unknowns, the component of each unknown or UNREACHED, and the visits. The
    members of a component stand together, and its number is the position of its first member. A
    component comes after all those that it reaches.
    """
    order, component = np.empty(len(shift), np.int64), np.full(len(shift), UNREACHED)
    search = _search.for_job(_VISIT_COST * (len(shift) + len(lists.other)))
    size, visits = search(lists, shift, roots, order, component)
    return order[:size], component, int(visits)


@Kernel
def _search(
    lists: Lists, shift: Array, roots: Array, order: Array, component: Array
) -> tuple[int, int]:
    start, _, target, weight = lists
    n = len(shift)
    # `rank` is an unknown's position on `stack`, counted from 1, and is 0 until it is reached.
    # `lowest` is the least rank that it is known to reach.
    rank, lowest = np.zeros(n, np.int64), np.empty(n, np.int64)
    stack, path, cursor = np.empty(n, np.int64), np.empty(n, np.int64), start[:n].astype(np.int64)
    size = visits = height = 0
    for root in roots:
        depth = -1 if rank[root] else 0
        path[0] = root
        while depth >= 0:
            y = path[depth]
            if not rank[y]:
                stack[height] = y
                height += 1
                rank[y] = lowest[y] = height
            if cursor[y] < start[y + 1]:
                slot, x = cursor[y], target[cursor[y]]
                cursor[y] += 1
                visits += 1
                if component[x] != UNREACHED or weight[slot] + shift[y] > shift[x]:
                    continue
                if rank[x]:
                    lowest[y] = min(lowest[y], rank[x])
                else:
                    depth += 1
                    path[depth] = x
                continue
            depth -= 1
            if lowest[y] < rank[y]:
                lowest[path[depth]] = min(lowest[path[depth]], lowest[y])
                continue
            first = size
            while height >= rank[y]:
                height -= 1
                order[size] = stack[height]
                component[stack[height]] = first
                size += 1
    return size, visits
